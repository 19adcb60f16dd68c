"""The folder that Kilosort writes and phy curates. Spike times are in clock ticks."""

import re
from pathlib import Path

import numpy as np

from gspviz.arrays import Array
from gspviz.errors import InputError
from gspviz.recordings.importing import discovery
from gspviz.recordings.importing.binning import events_of
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.contents import Contents, Events, Variable
from gspviz.recordings.readers.arrays import npy
from gspviz.recordings.readers.sorters import phy_tables

_CLUSTERS = ("spike_clusters.npy", "spike_templates.npy")
_RATE = re.compile(
    r"^\s*sample_rate\s*=\s*(?:[\w.]+\()?(\d[\d_]*\.?\d*(?:[eE][-+]?\d{1,2})?)\)?[\s;]*(?:#.*)?$",
    re.M | re.A,
)


def read(path: Path, reading: Reading) -> Contents:
    files = {entry.name: entry for entry in discovery.entries(path)}

    def first(*names: str) -> Path | None:
        found = next((files[name] for name in names if name in files), None)
        reading.inputs += [found] if found else []
        return found

    times, clusters = first("spike_times.npy"), first(*_CLUSTERS)
    if times is None or clusters is None:
        raise InputError("It needs spike_times.npy and spike_clusters.npy. Give the whole folder.")
    ticks = npy.opened(times, reading).load()
    if ticks.dtype == np.uint64:  # a spike just before the start wraps around
        ticks = ticks.view(np.int64)
    events, ids = events_of(ticks, npy.opened(clusters, reading).load())
    rate = _rate(first("params.py"), events.times, reading)
    variables = {"cluster id": Variable.of(ids, role="names")}
    if places := first("spike_positions.npy"):
        spikes = npy.opened(places, reading)
        if spikes.shape == (len(events.times), 2):
            variables["mean of spike_positions"] = Variable(
                (len(ids), 2), lambda: _means(spikes.load(), events), role="positions", unit="µm"
            )
    tables = [file for name, file in files.items() if phy_tables.NAME.fullmatch(name)]
    tables.sort(key=lambda file: (file.name != "cluster_info.tsv", file.stem == "cluster_group"))
    reading.inputs += tables
    known = phy_tables.columns_of(tables, ids)
    if not (verdicts := phy_tables.verdicts_of(known, reading)):
        reading.warn("No cluster_group.tsv tells good clusters from noise, so all are included.")
    return Contents(
        format="Kilosort",
        activity=Events(events.times / rate, events.neurons, events.n_neurons),
        variables=variables,
        verdicts=verdicts,
        attributes=known,
    )


def _rate(params: Path | None, times: Array, reading: Reading) -> float:
    """params.py is searched as text, and never run."""
    if (times[:1000] != np.rint(times[:1000])).any():
        return float(reading.choose("sample_rate", 1.0, "the times have fractions, so are seconds"))
    found = _RATE.findall(phy_tables.text_of(params)) if params else []
    told = (float(found[-1]) or None) if found else None
    rate = reading.choose("sample_rate", told, "from params.py" if told else "needed")
    if rate is None:
        raise InputError(
            "Kilosort counts time in samples, and no params.py gives their rate. "
            "Set the sample rate (`sample_rate=`); Neuropixels probes use 30000."
        )
    return float(rate)


def _means(places: Array, events: Events) -> Array:
    sums = [np.bincount(events.neurons, axis) for axis in places.T]
    return np.column_stack(sums) / np.bincount(events.neurons)[:, None]
