"""The trial of each sample."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from gspviz.arrays import Array, Floats, Ints
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.companions import NONE, interval_at, last_part
from gspviz.recordings.importing.contents import Contents, Variable

TRIAL = re.compile(
    r"(trial|sweep|repeat|repetition|rep)s?[ _.]?(ids?|idx|index|num|numbers?|no\.?|nr|#)?", re.I
)


def numbered(values: Array) -> Ints:
    """Each run of one value is a trial. What is empty, NaN or negative lies between trials."""
    values = np.asarray(values).ravel()
    inside = values != values.dtype.type() if values.dtype.kind in "US" else values >= 0
    begins = inside & np.r_[True, values[1:] != values[:-1]]
    return np.where(inside, np.cumsum(begins) - 1, -1)


def trials_of(
    contents: Contents, n_samples: int, times: Floats | None, axis: str, reading: Reading
) -> Ints | None:
    """From a variable with an entry for each sample, or from a table of intervals."""
    if "trials" in reading.choices:  # the reader has settled it
        found = contents.variables.get("trial")
        return found.load() if found and found.role == "trials" else None
    fitting = _fitting(contents.variables, n_samples, axis)
    tables = [name for name in contents.intervals if "/" not in name and times is not None]
    likely = [name for name in fitting if _names_trials(name, fitting[name])]
    likely = [
        name
        for name in likely
        if fitting[name].role == "trials" or numbered(fitting[name].load()).max() < n_samples / 2
    ]
    likely += [name for name in tables if TRIAL.fullmatch(name)]
    if not likely and not tables and "trials" not in reading.options:
        return None
    reason = "it gives each sample's trial" if likely else "nothing in the file is clearly trials"
    name = reading.choose("trials", next(iter(likely), NONE), reason, [*fitting, *tables, NONE])
    if name == NONE:
        return None
    if name in fitting:
        trials = numbered(fitting[name].load())
    else:
        reading.intervals["trials"] = contents.intervals[name]()
        trials = interval_at(times, reading.intervals["trials"])
    return trials if trials.max() >= 0 else None


def _fitting(variables: Mapping[str, Variable], n_samples: int, axis: str) -> dict[str, Variable]:
    return {
        name: variable
        for name, variable in variables.items()
        if variable.sizes == (n_samples,)
        and variable.along in (None, axis)
        and variable.role in (None, "labels", "trials")
    }


def _names_trials(name: str, variable: Variable) -> bool:
    return variable.role == "trials" or bool(TRIAL.fullmatch(last_part(name)))


def per_trial(
    variables: Mapping[str, Variable], n_trials: int, other_lengths: tuple[int, ...]
) -> dict[str, Variable]:
    """Mark the vectors that have an entry for each trial, where their length can tell."""
    return {
        name: replace(variable, along="trials")
        if variable.sizes == (n_trials,) and n_trials not in other_lengths
        else variable
        for name, variable in variables.items()
    }


def with_trials(contents: Contents, trials: Ints) -> Contents:
    """Add each sample's trial, and spread what has an entry a trial over that trial's samples."""
    variables = {"trial": Variable.of(trials, role="trials")}
    for name, variable in contents.variables.items():
        if variable.along == "trials":
            load = partial(_spread, variable, trials)
            variable = Variable(trials.shape, load, variable.text, role=variable.role)
        variables.setdefault(name, variable)
    return replace(contents, variables=variables)


def _spread(variable: Variable, trials: Ints) -> Array:
    values = variable.load().ravel()
    return np.where(trials >= 0, values[trials], "" if variable.text else np.nan)


def on_one_clock(times: Floats, variables: Mapping[str, Variable], axis: str) -> Floats:
    """Sample times that start again in each trial, with the trials end to end. Others stay."""
    for name, variable in _fitting(variables, len(times), axis).items():
        if _names_trials(name, variable):
            steps, within = np.diff(times), np.diff(numbered(variable.load())) == 0
            if within.any() and (steps[within] > 0).all():
                return np.r_[0, np.cumsum(np.where(within, steps, np.median(steps[within])))]
    return times
