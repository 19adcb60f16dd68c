"""NWB's table of sorted units."""

from collections.abc import Mapping

import numpy as np

from gspviz.arrays import Array
from gspviz.errors import InputError
from gspviz.recordings.importing import spike_times
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.contents import Contents, Variable
from gspviz.recordings.readers.nwb import intervals, tables
from gspviz.recordings.readers.trees.tree import Tree

_ELECTRODES = "general/extracellular_ephys/electrodes"


def contents(tree: Tree, name: str, spans: intervals.Tables, reading: Reading) -> Contents:
    table = tree.variables(f"{name}/")
    times, ends = table["spike_times"].load(), table["spike_times_index"].load().astype(np.int64)
    lengths = np.diff(ends, prepend=0)
    if (lengths < 0).any() or lengths.sum() != len(times):
        raise InputError(f"{name}/spike_times_index does not match its spikes. Write it again.")
    events = spike_times.in_seconds(spike_times.of_counts(times, lengths), reading)
    ticks, last = reading.options.get("sample_rate", 1.0), np.nanmax(events.times, initial=0)

    def clock(edges: Array) -> float:
        """Intervals are in seconds, unless they too only make sense on the spikes' clock."""
        return float(ticks) if np.nanmax(edges, initial=0) > last * np.sqrt(ticks) > last else 1.0

    observed = None
    if {"obs_intervals", "obs_intervals_index"} <= table.keys():
        edges = table["obs_intervals"].load().reshape(-1, 2).astype(np.float64)
        cuts = table["obs_intervals_index"].load().astype(np.int64)
        observed = np.split(edges / clock(edges), cuts)[:-1] if len(cuts) == len(ends) else None
    columns = tables.columns_of(table, len(ends))
    sites = _electrodes(tree, table, columns, len(ends))
    columns.pop("electrodes", None)
    variables = tables.names_of(columns) | tables.coordinates(columns, "{}", None)
    variables |= _other_positions(table, columns, sites)
    about_sites: dict[str, Array] = {
        name: sites[name] for name in ("location", "group_name") if name in sites
    }
    about_sites |= {"electrode": sites["id"]} if "id" in sites else {}
    scale = clock(intervals.spans(spans, list(spans))) if spans else 1.0
    return Contents(
        format="NWB",
        activity=events,
        variables=variables,
        intervals=intervals.labellings(spans, scale),
        attributes=about_sites | tables.attributes_of(columns),
        observed=observed,
        invalid=intervals.invalid(spans, scale),
    )


def _electrodes(
    tree: Tree, table: Mapping[str, Variable], columns: Mapping[str, Array], n_units: int
) -> dict[str, Array]:
    """What the table of electrodes says of each unit's peak channel, or else of its first."""
    listed = tree.variables(f"{_ELECTRODES}/")
    if "id" not in listed:
        return {}
    sites, rows = tables.columns_of(listed, listed["id"].size), np.full(n_units, -1)
    if "peak_channel_id" in columns:
        row_of = {site: row for row, site in enumerate(sites["id"].tolist())}
        rows = np.array([row_of.get(site, -1) for site in columns["peak_channel_id"].tolist()])
    elif "electrodes" in columns:
        rows = columns["electrodes"].astype(np.int64)
    elif {"electrodes", "electrodes_index"} <= table.keys():
        edges = np.r_[0, table["electrodes_index"].load().astype(np.int64)]
        if (np.diff(edges) > 0).all():
            rows = table["electrodes"].load().astype(np.int64)[edges[:-1]]
    known = len(rows) == n_units > 0 and rows.min() >= 0 and rows.max() < listed["id"].size
    return tables.taken(sites, rows) if known else {}


def _other_positions(
    table: Mapping[str, Variable], columns: Mapping[str, Array], sites: Mapping[str, Array]
) -> dict[str, Variable]:
    """The unit's own estimated place, or else its electrode's, where every unit has one."""
    found: dict[str, Variable] = {}
    for pattern in ("estimated_{}", "{}_position", "position_{}", "pos_{}", "{}_pos", "rel_{}"):
        found |= tables.coordinates(columns, pattern, "µm" if "estimated" in pattern else None)
    for name in ("unit_location", "unit_locations", "location", "position"):
        if name in table and not table[name].text and table[name].shape[1:] in ((2,), (3,)):
            found[name] = Variable.of(table[name].load(), role="positions")
    probes = len(np.unique(sites.get("group_name", [""])))  # rel_x counts from each probe's own tip
    for pattern in ("{}", "rel_{}")[: 1 + (probes == 1)]:
        for name, variable in tables.coordinates(sites, pattern, "µm").items():
            found[f"{name} of the electrodes"] = variable
    return {
        name: variable
        for name, variable in found.items()
        if np.isfinite(variable.load()).all() and np.ptp(variable.load(), axis=0).any()
    }
