"""A matrix in long form: a row for each neuron at each time, with its value."""

from dataclasses import replace

import numpy as np

from gspviz.arrays import Bools, Ints
from gspviz.errors import InputError
from gspviz.recordings.importing.choices import Reading, listed
from gspviz.recordings.importing.contents import Contents, Variable
from gspviz.recordings.importing.evidence.names import SPIKES, named
from gspviz.recordings.importing.matrix import from_array
from gspviz.recordings.readers.tables.frame import AnyTable
from gspviz.recordings.readers.tables.heading import TIME
from gspviz.recordings.readers.tables.list_columns import ListColumns


def contents(
    base: Contents,
    table: AnyTable,
    found: ListColumns,
    neurons: Ints,
    trials: Ints | None,
    known: Bools,
    reading: Reading,
) -> Contents | None:
    """`base` with the matrix, or None unless nearly every neuron has a row at every time."""
    others = [column for column in found.others if table.title(column) not in base.attributes]
    if all(column in table.text_columns for column in others) or not known.any():
        return None
    times, neurons = table.numbers(found.time)[known], neurons[known]
    moments, sample = np.unique(times, return_inverse=True)
    trial = None
    if trials is not None:
        pairs, sample = np.unique(trials[known] * len(moments) + sample, return_inverse=True)
        trial, moments = pairs // len(moments), moments[pairs % len(moments)]
    shape = int(neurons.max()) + 1, len(moments)
    if shape[0] < 2 or len(times) <= 0.9 * shape[0] * shape[1]:
        return None
    filled = np.zeros(shape, np.bool_)
    filled[neurons, sample] = True
    if filled.sum() < 0.99 * len(times):
        raise InputError(
            "Neurons have several values at one time, so it may hold several sessions. Save them "
            "apart, or head the column that tells them apart 'trial'."
        )
    variables, series = dict(base.variables), {}
    for column in others:
        values = table.column(column)[known]
        by_sample = np.empty(shape[1], values.dtype)
        by_sample[sample] = values
        if (by_sample[sample] == values).all():  # the same for all neurons, as a stimulus is
            variables[table.title(column)] = Variable.of(by_sample, along="columns")
        elif column not in table.text_columns:
            series[table.title(column)] = values
    if not series:
        return None
    usual = None if found.value is None else table.title(found.value)
    best = max(series, key=lambda n: (n == usual, n == "S" or bool(SPIKES.search(n)), named(n)))
    name = reading.choose("var", best, "the column of values", series)
    if (
        len(series) > 1
        and "var" not in reading.options
        and best not in (usual, "S")
        and named(best) < 3
    ):
        rivals = listed(other for other in series if other != best)
        reading.warn(f"{best} was read, but the activity could be {rivals} (`var=`).")
    grid = np.full(shape, np.nan)
    grid[neurons, sample] = series[name]
    clock = table.title(found.time)
    if TIME.fullmatch(clock) or moments[0] != 0:
        variables[clock] = Variable.of(moments, along="columns", role="times")
    if trial is not None:
        variables["trial"] = Variable.of(trial, role="trials")
    axis = "rows", "each row gives one neuron's value at one time"
    return replace(base, activity=from_array(grid), axis=axis, variables=variables)
