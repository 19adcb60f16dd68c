"""A stored matrix of any size, read a block at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import IO, Any

import numpy as np

from gspviz import progress
from gspviz.arrays import Array, Floats, Ints
from gspviz.errors import InputError
from gspviz.recordings.importing import limits

_BLOCK_CELLS = 1 << 21


@dataclass(frozen=True)
class Matrix:
    """`read(a, b)` gives stored lines a to b: the user's rows, or columns if not `by_rows`."""

    shape: tuple[int, int]
    read: Callable[[int, int], Array]
    by_rows: bool = True

    @property
    def transposed(self) -> "Matrix":
        return replace(self, shape=self.shape[::-1], by_rows=not self.by_rows)

    def rows(self, rising: Ints, samples: range | None = None) -> Floats:
        """A few rows, whichever way they are stored."""
        window = Window(self, rising, range(self.shape[1]) if samples is None else samples)
        found = np.empty(window.shape)
        with progress.part(0.0, 0.0):
            for rows, columns, values in window.blocks("Reading"):
                found[rows, columns] = values
        return found

    def without(self, rows: list[int]) -> "Matrix":
        kept = np.delete(np.arange(self.shape[0]), rows)

        def read(start: int, stop: int) -> Array:
            if not self.by_rows:
                return self.read(start, stop)[:, kept]
            wanted = kept[start:stop]
            return self.read(int(wanted[0]), int(wanted[-1]) + 1)[wanted - wanted[0]]

        return Matrix((len(kept), self.shape[1]), read, self.by_rows)

    def in_rows(self) -> "Matrix":
        """The same matrix read by rows, which means holding it whole if it is not stored so."""
        if self.by_rows:
            return self
        limits.check_whole("The matrix", 4 * self.shape[0] * self.shape[1])
        values = self.read(0, self.shape[1]).T
        return Matrix(self.shape, lambda start, stop: values[start:stop])


def stacked(parts: list[Matrix]) -> Matrix:
    """One matrix above the next, cut to the narrowest."""
    if len(parts) == 1:
        return parts[0]
    shape = sum(part.shape[0] for part in parts), min(part.shape[1] for part in parts)
    if not any(part.by_rows for part in parts):
        return Matrix(shape, lambda a, b: np.hstack([part.read(a, b) for part in parts]), False)
    parts = [part.in_rows() for part in parts]

    def read(start: int, stop: int) -> Array:
        pieces = []
        for part in parts:
            if start < part.shape[0] and stop > 0:
                pieces.append(part.read(max(start, 0), min(stop, part.shape[0]))[:, : shape[1]])
            start, stop = start - part.shape[0], stop - part.shape[0]
        return np.concatenate(pieces)

    return Matrix(shape, read)


def from_array(values: Any) -> Matrix:
    """Wrap a NumPy array, or anything that slices like one."""
    if isinstance(values, np.ndarray) and np.isfortran(values):
        return from_array(values.T).transposed
    return Matrix(values.shape, lambda start, stop: values[start:stop])


def from_stream(stream: IO[bytes], shape: tuple[int, int], dtype: np.dtype) -> Matrix:
    """Wrap the rows that begin at the stream's present position."""
    origin, line = stream.tell(), shape[1] * dtype.itemsize

    def read(start: int, stop: int) -> Array:
        stream.seek(origin + start * line)
        return np.frombuffer(stream.read((stop - start) * line), dtype).reshape(-1, shape[1])

    return Matrix(shape, read)


def from_sparse(sparse: Any) -> Matrix:
    limits.check_shape(*sorted(sparse.shape))
    if sparse.format == "csc":
        return from_sparse(sparse.T).transposed
    if hasattr(sparse, "check_format"):
        sparse.check_format(full_check=True)  # SciPy's kernels trust the indices
    rows = sparse.tocsr()
    if rows.has_canonical_format and (rows.data == 1).all():
        rows = rows.astype(np.uint8)
    return Matrix(rows.shape, lambda start, stop: rows[start:stop].toarray())


@dataclass(frozen=True)
class Window:
    """Some rows of a neurons × samples matrix, in rising order, over a run of samples."""

    matrix: Matrix
    neurons: Ints
    samples: range

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.neurons), len(self.samples)

    def blocks(self, stage: str) -> Iterator[tuple[slice, slice, Array]]:
        """Yield (neurons, samples, values). Each block starts on a multiple of 64 samples."""
        for rows, columns, values in self._blocks():
            if values.dtype.kind not in "biuf":
                raise InputError(f"The activity holds {values.dtype} values, not real numbers.")
            yield rows, columns, values
            progress.report(stage, rows.stop * columns.stop / (self.shape[0] * self.shape[1]))

    def _blocks(self) -> Iterator[tuple[slice, slice, Array]]:
        n_neurons, n_samples = self.shape
        first, last = self.samples.start, self.samples.stop
        if self.matrix.by_rows:
            step = max(1, _BLOCK_CELLS // self.matrix.shape[1])
            done = 0
            while done < n_neurons:
                top = int(self.neurons[done])
                until = int(np.searchsorted(self.neurons, top + step))
                lines = self.matrix.read(top, int(self.neurons[until - 1]) + 1)[:, first:last]
                if len(lines) > until - done:
                    lines = lines[self.neurons[done:until] - top]
                yield slice(done, until), slice(0, n_samples), lines
                done = until
        else:
            step = max(1, _BLOCK_CELLS // self.matrix.shape[0] // 64) * 64
            for start in range(0, n_samples, step):
                stop = min(start + step, n_samples)
                lines = self.matrix.read(first + start, first + stop)
                if lines.shape[1] > n_neurons:
                    lines = lines.take(self.neurons, axis=1)
                yield slice(0, n_neurons), slice(start, stop), lines.T
