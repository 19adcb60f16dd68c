"""xarray's DataArray and Dataset, whose axes are told by the names of their dimensions."""

import re
from typing import Any

import numpy as np

from gspviz.arrays import Array
from gspviz.errors import InputError
from gspviz.recordings.importing import variables
from gspviz.recordings.importing.choices import Reading, listed
from gspviz.recordings.importing.contents import Contents, Variable
from gspviz.recordings.importing.matrix import from_array
from gspviz.recordings.objects import plain
from gspviz.recordings.readers.tables.frame import ArrayTable

_DIMENSIONS = {
    "trials": r"trial|repeat|presentation|sweep",
    "neurons": r"unit|neuron|cell|roi|cluster|component|channel|^id$",
    "samples": r"time|frame|sample|bin|^t$",
}


def has_known_axes(array: Any) -> bool:
    return hasattr(array, "data_vars") or bool(_roles(array))


def contents(thing: Any, reading: Reading) -> Contents:
    array, beside = thing, {}
    if hasattr(thing, "data_vars"):
        array = _activity_of(thing, reading)
        beside = {name: values for name, values in thing.data_vars.items() if name != array.name}
    array = array.squeeze()
    roles = _roles(array)
    if not roles:
        return plain.contents(array.values, reading)
    neurons, samples, trials = (roles.get(role) for role in ("neurons", "samples", "trials"))
    array = array.transpose(*filter(None, (neurons, trials, samples)))
    shape = array.shape[1:]
    found: dict[str, Variable] = {}
    known: dict[str, Any] = {}
    for name, other in {**beside, **array.coords}.items():
        if other.dims == (neurons,) and name == neurons:
            found[name] = Variable.of(_plain(other), along="rows", role="names")
        elif other.dims == (neurons,):
            known[name] = _plain(other)
        elif neurons in other.dims and other.ndim == 2 and not {samples, trials} & set(other.dims):
            found[name] = Variable.of(_plain(other), along="rows")
        elif other.dims and set(other.dims) <= {samples, trials} and name != trials:
            each = _plain(other.broadcast_like(array[0]).transpose(*array.dims[1:])).ravel()
            is_time = name == samples and re.search("time|^t$", name, re.I)
            found[name] = Variable.of(each, along="columns", role="times" if is_time else None)
    if trials:
        numbers = np.repeat(np.arange(shape[0]), shape[1])
        found[trials] = Variable.of(numbers, along="columns", role="trials")
    if {"x", "y"} <= set(known):
        places = np.column_stack([known.pop(axis) for axis in "xyz" if axis in known])
        found["x, y"] = Variable.of(places, along="rows", role="positions")
    return Contents(
        format="xarray",
        activity=from_array(array.values.reshape(len(array), -1)),
        axis=("rows", f"the dimension {neurons} holds the neurons"),
        variables=found,
        attributes=plain.as_attributes(known),
    )


def _roles(array: Any) -> dict[str, str]:
    """The dimension of the neurons, of the samples and perhaps of trials; or nothing if unclear."""
    roles: dict[str, str] = {}
    dimensions = [name for name, size in array.sizes.items() if size > 1]
    for name in dimensions:
        # "time_relative_to_trial_onset" is time, and "trial_id" is no neuron.
        starts = {
            role: match.start()
            for role, pattern in _DIMENSIONS.items()
            if (match := re.search(pattern, str(name), re.I))
        }
        if starts:
            roles.setdefault(min(starts, key=starts.__getitem__), name)
    missing = [
        role for role in ("neurons", "samples", "trials")[: len(dimensions)] if role not in roles
    ]
    unnamed = [name for name in dimensions if name not in roles.values()]
    if len(missing) == len(unnamed) == 1:
        roles[missing[0]] = unnamed[0]
    is_whole = len(roles) == len(dimensions) and {"neurons", "samples"} <= set(roles)
    return roles if is_whole else {}


def _activity_of(dataset: Any, reading: Reading) -> Any:
    arrays = {str(name): array for name, array in dataset.data_vars.items()}
    named = {name: array for name, array in arrays.items() if _roles(array)}
    if reading.options.get("var") in arrays:
        named = arrays
    candidates = {
        name: Variable(array.shape, array.to_numpy, array.dtype.kind not in "biuf")
        for name, array in (named or arrays).items()
    }
    if not candidates:
        raise InputError(f"This Dataset holds no data, only {listed(dataset.coords) or 'nothing'}.")
    trial = Reading({name: value for name, value in reading.options.items() if name == "var"})
    variables.contents_of("xarray", candidates, trial)
    reading.choices["var"] = trial.choices["var"]
    reading.warnings += [warning for warning in trial.warnings if "`var=`" in warning]
    return arrays[str(trial.choices["var"].value)]


def _plain(other: Any) -> Array:
    """Numbers or text, with dates as seconds."""
    values = np.asarray(other.values)
    if values.dtype.kind in "biuf":
        return values
    return ArrayTable({"": values.ravel()}).column(0).reshape(values.shape)
