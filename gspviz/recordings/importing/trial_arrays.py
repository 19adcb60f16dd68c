"""Activity that is stored a trial at a time, joined end to end."""

from collections.abc import Mapping

import numpy as np

from gspviz.arrays import Array
from gspviz.recordings.importing import companions
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.contents import Contents, Variable
from gspviz.recordings.importing.evidence.axes import axes_of
from gspviz.recordings.importing.matrix import from_array
from gspviz.recordings.importing.trials import per_trial, with_trials

AXES = ("first", "second", "third")


def joined(
    format: str, values: Array, variables: Mapping[str, Variable], reading: Reading
) -> Contents:
    """A 3-D array as neurons × samples."""
    asked = AXES.index(reading.options["repeats"]) if "repeats" in reading.options else None
    axes = axes_of(values, variables, asked, trials_last=format.startswith("MATLAB"))
    why = f"by {axes.reason}" if axes.reason else "a guess"
    trials = AXES.index(reading.choose("repeats", AXES[axes.trials], why))
    reason = f"within each repeat, {why}; the repeats are joined end to end"
    rows, columns = (axis for axis in range(3) if axis != trials)
    by_rows = reading.choose("neurons", "rows" if axes.neurons == rows else "columns", reason)
    neurons, bins = (rows, columns) if by_rows == "rows" else (columns, rows)
    if axes.reason is None and asked is None:
        words = {neurons: "neurons", bins: "bins", trials: "trials"}
        shape = " × ".join(f"{size:,} {words[at]}" for at, size in enumerate(values.shape))
        reading.warn(
            f"The axes of the 3-D array are a guess: it was read as {shape}. If that is wrong, "
            "name the axis of trials (`repeats=`) and of neurons (`neurons=`)."
        )
    values = values.transpose(trials, bins, neurons)
    n_trials, n_bins, n_neurons = values.shape
    matrix = from_array(values.reshape(-1, n_neurons))
    described = per_trial(variables, n_trials, (n_bins, n_neurons))
    for name, other in variables.items():
        if companions.fits("times", other, n_bins) and companions.looks_like("times", name, other):
            described[name] = Variable.of(np.tile(other.load().ravel(), n_trials), role="times")
    contents = Contents(
        format=format,
        activity=matrix.transposed if by_rows == "rows" else matrix,
        axis=(by_rows, reason),
        variables=described,
    )
    return with_trials(contents, np.repeat(np.arange(n_trials), n_bins))
