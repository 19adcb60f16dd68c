"""The ALF layout of the International Brain Laboratory: ``object.attribute.npy``, in seconds."""

import re
from pathlib import Path

import numpy as np

from gspviz.arrays import Array
from gspviz.errors import InputError
from gspviz.recordings.importing import discovery, spike_times
from gspviz.recordings.importing.binning import events_of
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.contents import Contents, Intervals, Variable
from gspviz.recordings.importing.verdicts import Verdicts
from gspviz.recordings.readers import formats
from gspviz.recordings.readers.arrays import npy
from gspviz.recordings.readers.sorters import phy_tables

# A namespace may come before the name, and a UUID after it.
_NAME = re.compile(r"(?:_[a-z]+_)?([a-zA-Z]+\.\w+)(?:\..*)?\.(?:npy|pqt|csv|tsv)")


def read(path: Path, reading: Reading) -> Contents:
    entries = discovery.entries(path)
    files = {match[1]: entry for entry in entries if (match := _NAME.fullmatch(entry.name))}

    def opened(name: str) -> Variable:
        reading.inputs.append(files[name])
        return npy.opened(files[name], reading)

    if not {"spikes.times", "spikes.clusters"} <= files.keys():
        raise InputError(
            "It needs spikes.times.npy and spikes.clusters.npy. Give the whole folder."
        )
    events, ids = events_of(opened("spikes.times").load(), opened("spikes.clusters").load())
    rows = ids.astype(np.int64)  # a cluster's number is its row in every clusters.* file
    known = phy_tables.columns_of((e for e in entries if phy_tables.NAME.fullmatch(e.name)), ids)
    for name, file in files.items():
        if name.startswith("clusters.") and file.stat().st_size < 2**24:
            for column, values in _columns(name, file, reading).items():
                if rows.min(initial=0) >= 0 and len(values) > rows.max(initial=0):
                    known[column] = values[rows]
    intervals = {}
    if "trials.intervals" in files and (spans := opened("trials.intervals").load()).ndim == 2:
        trials = Intervals(spans[:, 0], spans[:, 1], np.full(len(spans), "trial"))
        intervals["trials"] = lambda: trials
    return Contents(
        format="ALF",
        activity=spike_times.in_seconds(events, reading),
        variables={"cluster id": Variable.of(ids, role="names")},
        intervals=intervals,
        verdicts=_verdicts(known) or phy_tables.verdicts_of(known, reading),
        attributes=known,
    )


def _columns(name: str, file: Path, reading: Reading) -> dict[str, Array]:
    try:
        with formats.naming(file):
            found = formats.variables_in(file, reading)
    except InputError:  # a description that cannot be read is no reason to refuse the spikes
        return {}
    reading.inputs.append(file)
    return {
        name.partition(".")[2] if len(found) == 1 else column: variable.load().ravel()
        for column, variable in found.items()
        if len(variable.sizes) == 1 and column != "cluster_id" and "uuid" not in name
    }


def _verdicts(known: dict[str, Array]) -> Verdicts:
    """`label` is the share of IBL's checks passed. phy marks 0 noise, 1 multi-unit, 2 good."""
    for column, good in (("label", 1), ("_phy_annotation", 2)):
        if column in known and known[column].dtype.kind in "iuf":
            return {
                "accepted": (known[column] >= good, f"{column} of at least {good}"),
                "unrejected": (known[column] > 0, f"{column} above 0"),
            }
    return {}
