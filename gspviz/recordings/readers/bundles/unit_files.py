"""A folder with a file of spike times for each unit."""

from pathlib import Path

import numpy as np

from gspviz.arrays import Floats
from gspviz.errors import InputError
from gspviz.recordings.importing import clocks, discovery, spike_times
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.contents import Contents, Variable
from gspviz.recordings.readers import formats

_SOME, _MOST_BYTES = 4, 1 << 20  # the files that are opened to tell


def recognizes(folder: Path) -> bool:
    sizes = {file: file.stat().st_size for file in discovery.recording_files(folder)}
    files = sorted((f for f in sizes if 0 < sizes[f] < _MOST_BYTES), key=sizes.__getitem__)
    if len(files) < 2 or any(entry.is_dir() for entry in discovery.entries(folder)):
        return False
    try:
        with Reading({}) as reading:
            trains = [_train(file, reading)[1] for file in files[:1] + files[1:][-_SOME:]]
    except InputError:
        return False
    return spike_times.are_trains(spike_times.padded(trains))


def read(path: Path, reading: Reading) -> Contents:
    reading.inputs = discovery.recording_files(path)
    reading.beside = discovery.companions_of(reading.inputs[0], alone=True)
    titles, trains = zip(*(_train(file, reading) for file in reading.inputs), strict=True)
    ticks = clocks.ticks_in(max(titles), 0.0) or None
    return Contents(
        format="A file for each unit, spike times",
        activity=spike_times.in_seconds(spike_times.of_trains(trains), reading, ticks),
        variables={
            "file names": Variable.of(
                np.array(discovery.distinct_names(reading.inputs)), role="names"
            )
        },
    )


def _train(file: Path, reading: Reading) -> tuple[str, Floats]:
    """The title of a file's one vector, and its values. An empty file is a silent unit."""
    if not file.stat().st_size:
        return "", np.empty(0)
    with formats.naming(file), Reading({}) as own:
        found = dict(formats.variables_in(file, own))
        if "rows" in found:  # the numbers of a table with very few rows
            found = {next(iter(found)): found["rows"]}
        vectors = [name for name, v in found.items() if v.size > 1 or len(found) == 1]
        if len(vectors) != 1 or found[vectors[0]].text or len(found[vectors[0]].sizes) > 1:
            raise InputError("It is not one list of spike times, as the others are. Move it away.")
        reading.warnings += own.warnings
        return vectors[0], found[vectors[0]].load().astype(np.float64).ravel()
