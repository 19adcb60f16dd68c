"""pandas' DataFrame, read as a table in a file is, and a Series of spike trains."""

from dataclasses import replace
from typing import Any

import numpy as np

from gspviz.errors import InputError
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.contents import Contents
from gspviz.recordings.objects import plain
from gspviz.recordings.readers.tables import columns
from gspviz.recordings.readers.tables.frame import ArrayTable


def contents(thing: Any, reading: Reading) -> Contents:
    if not hasattr(thing, "to_numpy") or not thing.size:
        raise InputError(f"This pandas {type(thing).__name__} holds no data. Give a DataFrame.")
    if not hasattr(thing, "columns"):
        return _of_trains(thing, {}, reading)
    for name, column in thing.items():
        if "time" in str(name).lower() and np.ndim(column.iloc[0]) == 1:  # as NWB's units table
            return _of_trains(column, dict(thing.drop(columns=name).items()), reading)
    if _is_default(thing.columns) and _is_default(thing.index):
        return plain.contents(thing.to_numpy(np.float64, na_value=np.nan), reading)
    headed = [(_heading(name), _values(column)) for name, column in thing.items()]
    return columns.contents_of("DataFrame", ArrayTable([*_index(thing.index), *headed]), reading)


def _of_trains(trains: Any, beside: dict[Any, Any], reading: Reading) -> Contents:
    if np.ndim(trains.iloc[0]) != 1:
        raise InputError("A Series of numbers is one neuron. Give a DataFrame of them all.")
    ids = None if _is_default(trains.index) else trains.index
    found = plain.of_trains("spike trains", [list(trains)], reading, ids=ids, attributes=beside)
    if "obs_intervals" not in beside:
        return found
    observed = [np.asarray(spans, np.float64).reshape(-1, 2) for spans in beside["obs_intervals"]]
    return replace(found, observed=observed)


def _is_default(index: Any) -> bool:
    return index.names == [None] and index.dtype.kind == "i" and list(index) == [*range(len(index))]


def _index(index: Any) -> list[tuple[str, Any]]:
    """The index as leading columns. One of dates or of fractions is time, even with no name."""
    levels = [] if _is_default(index) else map(index.get_level_values, range(index.nlevels))
    return [
        (_heading(level.name) or "time" * (level.dtype.kind in "mMf"), _values(level))
        for level in levels
    ]


def _heading(name: Any) -> str:
    return "" if name is None else " ".join(map(str, name if isinstance(name, tuple) else [name]))


def _values(column: Any) -> Any:
    """pandas has types of its own for nullable numbers, text and dates with a zone."""
    if isinstance(column.dtype, np.dtype):
        return column.to_numpy()
    if column.dtype.kind == "M":
        return column.to_numpy("datetime64[ns]")
    if column.dtype.kind in "biuf":
        return column.to_numpy(np.float64, na_value=np.nan)
    return column.to_numpy(object, na_value=None)
