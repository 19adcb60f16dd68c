"""Arrays, sparse matrices, lists of spike trains, and dicts of either."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from gspviz.arrays import Array
from gspviz.errors import InputError
from gspviz.recordings.importing import variables
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.contents import Contents, Events, Variable
from gspviz.recordings.importing.matrix import from_sparse
from gspviz.recordings.importing.spike_times import in_seconds
from gspviz.recordings.recording import as_attribute

_WHAT_IS_READ = (
    "Give a path, a matrix, a list of spike trains, or an object of pandas, xarray, pynapple, Neo "
    "or SpikeInterface."
)


def contents(thing: Any, reading: Reading) -> Contents:
    if hasattr(thing, "tocsr"):
        return Contents(format="sparse matrix", activity=from_sparse(thing.tocsr()))
    if isinstance(thing, Mapping):
        named = {
            str(name): value for name, value in thing.items() if not str(name).startswith("__")
        }
        arrays = {name: _array(value) for name, value in named.items()}
        if all(array is not None and array.ndim <= 1 for array in arrays.values()) and (
            len({np.size(value) for value in named.values()}) > 1
            or all(_rises(array) for array in arrays.values())
        ):
            return of_trains("spike trains", [list(named.values())], reading, ids=list(named))
        return _of_variables(named, reading)
    if (
        isinstance(thing, Sequence | np.ndarray)
        and not isinstance(thing, bytes)
        and _array(thing) is None
    ):
        return of_trains("spike trains", [list(thing)], reading)
    array = _array(thing)
    if array is None or array.ndim < 2 or array.dtype.kind not in "biuf":
        shape = (
            "" if array is None or not array.ndim else f" of {array.dtype}, shape {array.shape},"
        )
        raise InputError(f"A {type(thing).__name__}{shape} is no recording. {_WHAT_IS_READ}")
    return _of_variables({"array": array}, reading)


def of_trains(
    format: str,
    trials: Sequence[Sequence[Any]],
    reading: Reading,
    *,
    ids: Iterable[Any] | None = None,
    ticks: float | None = None,
    attributes: Mapping[str, Any] | None = None,
) -> Contents:
    """`trials[k][i]` holds neuron i's spike times in trial k. Most recordings are one such trial.

    `ticks` of the clock make a second, where the object tells.
    """
    if len({len(trial) for trial in trials}) > 1:
        raise InputError("The segments hold different numbers of neurons. Load one at a time.")
    events = _events(trials)
    names = None if ids is None else np.array([str(name) for name in ids])
    return Contents(
        format=format,
        activity=in_seconds(events, reading, ticks),
        variables={} if names is None else {"names": Variable.of(names, role="names")},
        attributes=as_attributes(attributes or {}),
    )


def as_attributes(columns: Mapping[Any, Any]) -> dict[str, Array]:
    """The columns that hold one plain value a neuron."""
    return {
        str(name): as_attribute(values)
        for name, values in columns.items()
        if all(np.ndim(value) == 0 for value in values)
    }


def _events(trials: Sequence[Sequence[Any]]) -> Events:
    trains = []
    for trial in trials:
        for neuron, train in enumerate(trial):
            times = _array(getattr(train, "t", train))  # pynapple's Ts keep their times there
            if (
                times is None
                or times.dtype.kind not in "iuf"
                or times.size != max(times.shape or [1])
            ):
                raise InputError(f"Item {neuron} is not a list of spike times. {_WHAT_IS_READ}")
            trains.append(times.astype(np.float64).ravel())
    if not trains:
        raise InputError(f"It holds no neurons. {_WHAT_IS_READ}")
    trial_of, neuron_of = np.divmod(
        np.repeat(np.arange(len(trains)), [len(train) for train in trains]), len(trials[0])
    )
    return Events(
        np.concatenate(trains), neuron_of, len(trials[0]), trial_of if len(trials) > 1 else None
    )


def _of_variables(named: Mapping[str, Any], reading: Reading) -> Contents:
    found, trains = {}, {}
    for name, value in named.items():
        if hasattr(value, "tocsr"):
            found[name] = Variable(value.shape, value.toarray, stream=_streaming(value))
        elif (array := _array(value)) is not None:
            found[name] = Variable.of(array)
        elif isinstance(value, Sequence | np.ndarray):
            trains[name] = _events([list(np.ravel(value) if hasattr(value, "shape") else value)])
    return variables.contents_of("array", found, reading, trains)


def _streaming(sparse: Any) -> Any:
    return lambda: from_sparse(sparse.tocsr())


def _array(values: Any) -> Array | None:
    """A regular array of numbers or text, in which what is masked is NaN; else None."""
    if isinstance(values, np.ma.MaskedArray):
        return np.ma.filled(values.astype(np.float64), np.nan)
    try:
        array = np.asarray(values)
        if array.dtype.kind == "O":
            array = np.asarray(array.tolist())
    except ValueError:
        return None
    return array if array.dtype.kind in "biufUS" else None


def _rises(times: Any) -> bool:
    return times.dtype.kind in "iuf" and bool((np.diff(np.ravel(times)) > 0).all())
