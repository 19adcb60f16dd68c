"""The variables of a MATLAB file of either version, out of its structs and cells."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from gspviz.arrays import Array
from gspviz.recordings.importing import nests, spike_times
from gspviz.recordings.importing.candidates import Store
from gspviz.recordings.importing.contents import Variable
from gspviz.recordings.importing.evidence.names import SPIKES, NameScore, named

DEPTH = 8  # of nested structs and cells
_MOST_LISTED = 200  # from one cell array of matrices
_MOST_CELL_BYTES = 2**31  # a cell array of vectors is read whole


@dataclass(frozen=True)
class Cells:
    """A cell array, or an array of structs. `items` are in MATLAB's order, down the columns."""

    shape: tuple[int, ...]
    items: list["Value"]


# A dict is a struct, and a str is the class of an object that is not read.
Value: TypeAlias = Variable | Cells | dict[str, "Value"] | str
_Slots: TypeAlias = list[tuple[tuple[int, ...], Value]]


def add(store: Store, name: str, value: Value) -> None:
    """Variables go by their MATLAB expressions, such as ``stim.resp`` or ``runs{2}``."""
    if isinstance(value, Variable):
        store.variables[name] = value
    elif isinstance(value, str):
        store.unread[name] = value
    elif isinstance(value, dict):
        for field, inner in value.items():
            add(store, f"{name}.{field}", inner)
    else:
        _add_slots(store, name, [((), value)])


def _add_slots(store: Store, name: str, slots: _Slots) -> None:
    slots = _opened(slots)
    structs = [(place, value) for place, value in slots if isinstance(value, dict)]
    arrays = [value for _, value in slots if isinstance(value, Variable)]
    if len(slots) == 1:
        add(store, name, slots[0][1])
    elif structs and len(structs) + sum(not array.size for array in arrays) == len(slots):
        for field in dict.fromkeys(field for _, struct in structs for field in struct):
            inner = [(place, struct[field]) for place, struct in structs if field in struct]
            _add_slots(store, f"{name}.{field}", inner)
    elif slots and not (len(arrays) == len(slots) and _add_arrays(store, name, slots, arrays)):
        for place, value in slots[:_MOST_LISTED]:
            add(store, name + "".join(f"{{{at}}}" for at in place), value)


def _opened(slots: _Slots) -> _Slots:
    """What the innermost cells hold. An empty cell that stands for a missing branch is dropped."""
    while any(isinstance(value, Cells) for _, value in slots):
        inner: _Slots = []
        sizes = {len(value.items) for _, value in slots if isinstance(value, Cells)}
        for place, value in slots:
            if isinstance(value, Cells):
                is_grid = len(slots) == 1 and sum(size > 1 for size in value.shape) == 2
                rows = value.shape[0]
                for at, item in enumerate(value.items):
                    index = (at % rows + 1, at // rows + 1) if is_grid else (at + 1,)
                    inner.append((place + index * (sizes != {1}), item))
            elif not (isinstance(value, Variable) and not value.size):
                inner.append((place + (1,) * (sizes != {1}), value))
        slots = inner
    return slots


def _add_arrays(store: Store, name: str, slots: _Slots, arrays: list[Variable]) -> bool:
    """Take in words, vectors or spike times. False if the arrays are also worth listing singly."""
    if all(not array.size or (array.text and array.size == 1) for array in arrays):
        words = [array.load().item() if array.size else "" for array in arrays]
        store.variables[name] = Variable.of(np.array(words, np.str_))
        return True
    filled = [array for array in arrays if array.size]
    if any(array.text for array in filled) or 8 * sum(a.size for a in filled) > _MOST_CELL_BYTES:
        return False
    places = np.array([place for place, _ in slots])
    if all(len(array.sizes) < 2 for array in filled):
        _add_vectors(store, name, places, [array.load().ravel() for array in arrays])
        return True
    if (trains := _first_columns(arrays)) is not None:
        store.nested[name] = nests.of_trains(name, places, trains, store.variables)
        return True
    alike = len(filled) > 1 and all(len(array.sizes) == 2 for array in filled)
    if alike and (joined := nests.of_matrices(f"{name}{{:}}", filled, store.variables)):
        store.nested[joined.name] = joined
    return False


def _add_vectors(store: Store, name: str, places: Array, vectors: list[Array]) -> None:
    vectors = [vector if vector.size else np.empty(0) for vector in vectors]
    lengths = {vector.size for vector in vectors}
    if lengths == {0, 1} and named(name) != NameScore.ACTIVITY:
        vectors, lengths = [v if v.size else np.full(1, np.nan) for v in vectors], {1}
    rising = not any((vector[1:] < vector[:-1]).any() for vector in vectors)
    if len(lengths) == 1 and not (rising and max(lengths) > 3):
        store.variables[name] = Variable.of(np.stack(vectors))
    elif rising or name.endswith(".time") or (SPIKES.search(name) and "time" in name.lower()):
        store.nested[name] = nests.of_trains(name, places, vectors, store.variables)


def _first_columns(arrays: list[Variable]) -> list[Array] | None:
    """The times, if each cell is a table with a row for each spike that starts with its time."""
    filled = [array for array in arrays if array.size]
    widths, heights = ({array.shape[axis] for array in filled} for axis in (-1, 0))
    if len(widths) > 1 or max(widths) > 12 or len(heights) < 2:
        return None
    trains = [a.load().reshape(-1, max(widths))[:, 0] if a.size else np.empty(0) for a in arrays]
    some = [train for train in trains if train.size][:64]
    return trains if spike_times.are_trains(spike_times.padded(some)) else None
