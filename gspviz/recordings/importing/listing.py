"""What a file holds, used or not: each array's shape, and a thumbnail."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gspviz.arrays import Array, Floats
from gspviz.errors import InputError
from gspviz.recordings.importing import roles
from gspviz.recordings.importing.choices import Reading, listed
from gspviz.recordings.importing.companions import as_text
from gspviz.recordings.importing.contents import Events, Variable
from gspviz.recordings.importing.evidence import values
from gspviz.recordings.readers import formats

_HEIGHT, _WIDTH = 24, 96  # of a thumbnail, in pixels
_MOST_ITEMS, _MOST_LINES, _MOST_CELLS = 120, 6, 1 << 24
ROLES = ("var", "spike_times", "unit_ids", *roles.DESCRIBING)


@dataclass(frozen=True)
class Item:
    """One array, one column of a table, or one row or column of an array.

    Attributes:
        name: as an option takes it.
        place: the names of the groups that hold it, and then its own.
        kind: "numbers", "text", "trains" (its shape is units and spikes) or "cells".
        role: the option that names it, or "".
        thumbnail: ink from 0 to 255; or else `words`, its first values.
    """

    name: str
    place: tuple[str, ...]
    shape: tuple[int, ...]
    kind: str
    role: str
    is_column: bool = False
    thumbnail: Array | None = None
    words: str = ""

    @property
    def size(self) -> str:
        if self.kind == "trains":
            return f"{self.shape[0]:,} lists, {self.shape[1]:,} values"
        return " × ".join(f"{length:,}" for length in self.shape)


def items_in(path: Path, reading: Reading) -> tuple[tuple[Item, ...], int]:
    """The items while the file is open, and how many more it holds. Those in use are all given."""
    said = {name: choice.value for name, choice in reading.choices.items()} | dict(reading.options)
    said.setdefault("var", roles.ACTIVITY)
    role_of = {
        name: role
        for role in reversed(ROLES)  # of two roles, the first is shown
        for name in roles.split(str(said.get(role) or ""), reading.arrays)
    }
    arrays = {n: v for n, v in reading.arrays.items() if isinstance(v, Events) or v.size}
    names = sorted(arrays, key=lambda name: (name not in role_of, name.count("/")))
    shown, items, cells = set(names[:_MOST_ITEMS]), [], 0
    for name in filter(shown.__contains__, arrays):
        is_column = isinstance(array := arrays[name], Variable) and array.along is not None
        place = (name,) if is_column else tuple(filter(None, name.replace("/", ".").split(".")))
        parts = [(name, place or (name,), array)]
        if isinstance(array, Variable):  # a column is read by going through its whole table
            cells += min(array.size, _MOST_CELLS) * (len(arrays) if is_column else 1)
        is_drawn = name in role_of or cells < 8 * _MOST_CELLS
        if isinstance(array, Variable) and _can_load(array):
            axis = str(said.get("neurons")) if role_of.get(name) == "var" else ""
            for line, variable in _lines(array, axis):
                bare = role_of.get(name) == "var" and role_of.get(line, "names") != "names"
                parts.append((line if bare else f"{name} {line}", (*place, line), variable))
        for own, where, part in parts:
            look = _shown(path, part) if is_drawn else (None, "")
            items.append(Item(own, where, *_shape(part), role_of.get(own, ""), is_column, *look))
    return tuple(items), len(arrays) - len(shown)


def _lines(array: Variable, axis: str) -> Iterator[tuple[str, Variable]]:
    """Each line of a narrow matrix, and the first and last "neurons" of the activity."""
    if len(array.sizes) != 2 or array.text or array.role == "cells":
        return
    narrow = min(array.sizes) <= _MOST_LINES
    if not narrow and axis not in ("rows", "columns"):
        return
    by_rows = array.sizes[0] <= array.sizes[1] if narrow else axis == "rows"
    count, length = array.sizes if by_rows else array.sizes[::-1]
    for at in range(count) if narrow else (0, count - 1):

        def start(at: int = at) -> Floats:
            matrix = array.matrix() if by_rows else array.matrix().transposed
            return matrix.rows(np.array([at]), range(length if narrow else min(length, 512)))[0]

        yield f"{'row' if by_rows else 'column'} {at + 1}", Variable((length,), start)


def _shape(array: Variable | Events) -> tuple[tuple[int, ...], str]:
    if isinstance(array, Events):
        return (int(array.n_neurons), len(array.times)), "trains"
    kind = "cells" if array.role == "cells" else "text" if array.text else "numbers"
    return tuple(map(int, array.sizes)), kind


def _can_load(array: Variable) -> bool:
    return array.size <= _MOST_CELLS or (array.stream is not None and len(array.shape) == 2)


def _shown(path: Path, array: Variable | Events) -> tuple[Array | None, str]:
    """An array that is too large, or cannot be read, is listed without its values."""
    with suppress(InputError), formats.naming(path), np.errstate(all="ignore"):
        if isinstance(array, Events):
            times, units = array.times[:_MOST_CELLS], array.neurons[:_MOST_CELLS]
            some = np.flatnonzero(np.isfinite(times) & (units < _HEIGHT))
            first = some[np.argsort(times[some])[:200]]
            return _dots(times[first], -units[first]), ""
        if array.role == "cells" or not _can_load(array):
            return None, ""
        if array.text or array.size <= 3:
            return None, listed(as_text(array.load().ravel()[:4]))[:60]
        if len(array.sizes) == 1:
            line = array.load().ravel()
            line = line[:: -(-len(line) // 400)].astype(np.float64)
            return _dots(np.flatnonzero(np.isfinite(line)), line[np.isfinite(line)]), ""
        if len(array.sizes) == 2:
            return _image(values.piece_of(array.matrix(), 0, 1 << 20)), ""
        whole = array.load().squeeze()
        return _image(whole[(0,) * (whole.ndim - 2)].astype(np.float64)), ""
    return None, ""


def _dots(x: Array, y: Array) -> Array:
    ink = np.zeros((_HEIGHT, _WIDTH), np.uint8)
    if len(x):
        ink[_HEIGHT - 1 - _scaled(y, _HEIGHT - 1), _scaled(x, _WIDTH - 1)] = 255
    return ink


def _image(piece: Floats) -> Array:
    """The top left corner, with the largest value of each block of cells."""
    piece = values.filled(piece[: 4 * _HEIGHT, : 4 * _WIDTH])
    for axis, pixels in enumerate((_HEIGHT, _WIDTH)):
        piece = np.maximum.reduceat(piece, np.arange(pixels) * piece.shape[axis] // pixels, axis)
    return _scaled(piece, 255)


def _scaled(numbers: Array, top: int) -> Array:
    share = (numbers - numbers.min()) / (np.ptp(numbers) or 1)
    return np.asarray(np.rint(top * np.nan_to_num(share)), np.uint8)
