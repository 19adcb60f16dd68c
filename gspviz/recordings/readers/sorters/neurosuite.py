"""Neurosuite and KlustaKwik: for each shank, ticks in ``.res.N`` and clusters in ``.clu.N``."""

import re
from pathlib import Path

import numpy as np

from gspviz.arrays import Ints
from gspviz.errors import InputError
from gspviz.recordings.importing import discovery, limits, spike_times
from gspviz.recordings.importing.choices import Reading, listed
from gspviz.recordings.importing.contents import Contents, Variable
from gspviz.recordings.readers.sorters import phy_tables

_TIMES = re.compile(r"(.*?)(?:\.res\.(\d+)|\.(\d+)\.res|\.res)")
_RATE = re.compile(r"<acquisitionSystem>.*?<samplingRate>\s*(\d+\.?\d*(?:e\+?\d+)?)", re.S)


def recognizes(folder: Path) -> bool:
    return bool(_sortings(folder))


def read(path: Path, reading: Reading) -> Contents:
    sortings = _sortings(path)
    base = reading.choose("var", next(iter(sortings)), "the first sorting", sortings)
    if len(sortings) > 1 and "var" not in reading.options:
        reading.warn(f"It holds the sortings {listed(sortings)}. The first was read (`var=`).")
    times, clusters, shanks = [], [], []
    for shank, (res, clu) in sortings[base].items():
        reading.inputs += [res, clu]
        times.append(_numbers(res))
        clusters.append(_numbers(clu)[1:])  # the first line counts the clusters
        shanks.append(np.full(len(times[-1]), shank))
        if len(times[-1]) != len(clusters[-1]):
            raise InputError(
                f"{res.name} has {len(times[-1]):,} spikes but {clu.name} has "
                f"{len(clusters[-1]):,}. Both must come from the same sorting."
            )
    keys = {"shank": np.concatenate(shanks), "cluster": np.concatenate(clusters)}
    events, ids, known = spike_times.of_keys(np.concatenate(times), keys)
    cluster = keys["cluster"][np.unique(events.neurons, return_index=True)[1]]
    notes = next((e for e in discovery.entries(path) if e.name == f"{base}.xml"), None)
    told = _RATE.search(phy_tables.text_of(notes)) if notes else None
    reading.inputs += [notes] if notes else []
    rate = (float(told[1]) or None) if told else None
    if reading.choose("sample_rate", rate, f"from {base}.xml" if rate else "needed") is None:
        raise InputError(
            f"Neurosuite counts time in samples, and no {base}.xml gives their rate. "
            "Set the sample rate (`sample_rate=`)."
        )
    return Contents(
        format="Neurosuite",
        activity=spike_times.in_seconds(events, reading, rate),
        variables={"cluster": Variable.of(ids, role="names")},
        verdicts={
            "accepted": (cluster > 1, "number: cluster 0 is artefacts and 1 is multi-unit"),
            "unrejected": (cluster > 0, "number: cluster 0 is artefacts"),
        },
        attributes=known,
    )


def _sortings(folder: Path) -> dict[str, dict[int, tuple[Path, Path]]]:
    """The files of times and of clusters, by the session's name and then by shank."""
    files = {entry.name: entry for entry in discovery.entries(folder)}
    found: dict[str, dict[int, tuple[Path, Path]]] = {}
    for name, res in files.items():
        match, clu = _TIMES.fullmatch(name), files.get(".clu".join(name.rsplit(".res", 1)))
        if match and clu:
            found.setdefault(match[1], {})[int(match[2] or match[3] or 1)] = res, clu
    return found


def _numbers(path: Path) -> Ints:
    limits.check_whole(path.name, 4 * path.stat().st_size)
    if not path.stat().st_size:
        return np.empty(0, np.int64)
    return np.loadtxt(path, ndmin=1, encoding="utf-8-sig").astype(np.int64)
