"""Which neurons and samples of a file to keep."""

import re

import numpy as np

from gspviz.arrays import Bools, Floats, Strings
from gspviz.errors import InputError
from gspviz.recordings.importing.choices import Reading, counted
from gspviz.recordings.importing.companions import NONE, fits, looks_like, pick
from gspviz.recordings.importing.contents import Contents
from gspviz.recordings.importing.matrix import Matrix
from gspviz.recordings.importing.verdicts import stated, verdicts_of

_MOST_FLAGS = 32


def without_flags(matrix: Matrix, contents: Contents, axis: str, reading: Reading) -> int:
    """The number of neurons before any trailing stimulus flags.

    A flag is 1 in exactly the samples that carry one of the file's labels.
    """
    n_neurons, n_samples = matrix.shape
    sources = [
        name
        for name, variable in contents.variables.items()
        if fits("labels", variable, n_samples) and looks_like("labels", name, variable)
    ]
    if not sources or n_neurons < 3:
        return n_neurons
    labels = contents.variables[sources[0]].load().ravel()
    rows = np.arange(max(2, n_neurons - _MOST_FLAGS), n_neurons)
    flags = 0
    for row in matrix.rows(rows)[::-1]:
        if row.all() or not np.array_equal(row, labels == labels[np.argmax(row)]):
            break
        flags += 1
    if not flags:
        return n_neurons
    reason = f"the last {counted(flags, axis[:-1])} of the activity only repeat {sources[0]}"
    return n_neurons - flags if reading.choose("flags", "drop", reason) == "drop" else n_neurons


def kept_neurons(
    contents: Contents, n_neurons: int, ids: Strings | None, reading: Reading
) -> Bools:
    kept = np.ones(n_neurons, np.bool_)
    if "verdicts" not in reading.options:
        verdicts = verdicts_of(contents, n_neurons, ids, reading)
    elif (name := pick("verdicts", contents.variables, n_neurons, None, reading)) == NONE:
        verdicts = {}
    else:
        verdicts = stated(contents.variables[name].load().ravel(), name)
    if verdicts:
        default = next((rule for rule, (mask, _) in verdicts.items() if mask.sum() > 1), "all")
        reason = "the file accepts fewer than two"
        if default != "all":
            mask, source = verdicts[default]
            reason = f"{mask.sum():,} of {n_neurons:,}, by {source}"
        rule = reading.choose("cells", default, reason, [*verdicts, "all"])
        if rule != "all":
            kept &= verdicts[rule][0]
        elif default == "all":
            reading.warn("The file accepts fewer than two cells, so all were kept (`cells=`).")
    known = "by name" if ids is not None else "by number, from 0"
    if excluded := reading.choose("exclude", None, f"neurons {known}, such as 3,10-15"):
        names = np.arange(n_neurons).astype(np.str_) if ids is None else ids
        for word in filter(None, map(str.strip, excluded.split(","))):
            kept &= ~_named(word, names, known)
    return kept


def _named(word: str, names: Strings, known: str) -> Bools:
    found: Bools = names == word
    if not found.any() and (run := re.fullmatch(r"([0-9]{1,15}) *- *([0-9]{1,15})", word)):
        numbers = np.array([float(name) if name.isdecimal() else -1 for name in names.tolist()])
        found = (numbers >= int(run[1])) & (numbers <= int(run[2]))
    if not found.any():
        raise InputError(
            f"There is no neuron {word!r} to leave out (`exclude=`). They are known {known}: "
            f"{names[0]} to {names[-1]}."
        )
    return found


def kept_samples(n_samples: int, times: Floats | None, reading: Reading) -> range:
    unit = "samples, counted from 0" if times is None else "seconds"
    start, stop = (reading.choose(end, reading.options.get(end), unit) for end in ("start", "stop"))
    if start is None and stop is None:
        return range(n_samples)
    clock = np.arange(n_samples) if times is None else times
    first = 0 if start is None else int(np.searchsorted(clock, start - 1e-9))
    last = n_samples if stop is None else int(np.searchsorted(clock, stop - 1e-9))
    if last - first < 2:
        raise InputError(
            f"The time range holds fewer than two samples: the recording runs from {clock[0]:g} "
            f"to {clock[-1]:g} ({unit}). Change `start=` or `stop=`."
        )
    return range(first, last)
