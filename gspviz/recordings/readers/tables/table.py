"""Rows of text become columns of numbers, a batch at a time, kept in a temporary file."""

import re
import tempfile
from bisect import bisect_right
from collections.abc import Iterator
from itertools import chain, islice
from operator import itemgetter

import numpy as np
import pyarrow as pa

from gspviz.arrays import Array, Floats, Ints, Strings
from gspviz.errors import InputError
from gspviz.recordings.importing import limits
from gspviz.recordings.importing.choices import Reading, counted
from gspviz.recordings.importing.matrix import Matrix
from gspviz.recordings.readers.tables.cells import (
    Converter,
    NotANumber,
    cleaned,
    decimal_of,
    either_number,
)
from gspviz.recordings.readers.tables.heading import (
    Row,
    filled_width,
    heading_of,
    is_ignored,
    is_numbered,
)

_BATCH_ROWS, _BATCH_CELLS = 1 << 11, 1 << 17
_HEAD_ROWS, _HEAD_CELLS = 200, 1 << 20
_ODD_START = re.compile(r"\n[#%/`\s]")
SUMMARIES = {
    spelt(word)
    for word in ("total", "totals", "grand total", "sum", "mean", "average", "sd", "stdev")
    for spelt in (str.lower, str.upper, str.title)
}


class Rows:
    """A table's rows before anything is known of them. `head` can be looked at freely."""

    def __init__(self, format: str, rows: Iterator[Row], separator: str | None) -> None:
        self.format, self.separator = format, separator
        self.head, self._rest = first_rows(rows), rows

    def __iter__(self) -> Iterator[Row]:
        return chain(self.head, self._rest)


class TextTable:
    """Columns count from 0. `separator` is None for a spreadsheet, which has no decimal commas."""

    def __init__(
        self, rows: Iterator[Row], reading: Reading, separator: str | None, *, needs_numbers: bool
    ) -> None:
        head = first_rows(rows)
        heading = heading_of(head, reading, needs_numbers=needs_numbers)
        self.names, self.status, self.width = heading.names, heading.status, heading.width
        self.text_columns = heading.text_columns
        if not needs_numbers:
            head += rows
            words = _with_words(head[heading.start :], self.width)
            self.text_columns = tuple(sorted({*self.text_columns, *words}))
        self.numeric_columns = np.setdiff1d(np.arange(self.width), self.text_columns)
        self.n_rows = 0
        self._reading = reading
        self._words: dict[int, list[pa.Array]] = {column: [] for column in self.text_columns}
        self._file = reading.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        self._batches: list[tuple[int, int, np.dtype]] = []  # first row, offset and type
        self._commented: list[int] = []  # rows that would be data but for their first character
        self._last_note: tuple[int, Row] | None = None
        body = head[heading.start :]
        decimal = "point"
        if separator is not None:
            shown = self.numeric_columns[:256].tolist()
            cells = (
                row[at] for row in body if not is_ignored(row) for at in shown if at < len(row)
            )
            decimal = decimal_of(cells, separator, reading)
        self._convert = Converter(decimal)
        self._fill(chain(body, rows), heading.start + 1)

    def _fill(self, rows: Iterator[Row], row_number: int) -> None:
        width = self.width
        while batch := list(islice(rows, max(1, min(_BATCH_ROWS, _BATCH_CELLS // width)))):
            numbers: range | list[int] = range(row_number, row_number + len(batch))
            row_number += len(batch)
            if self._last_note or not _is_regular(batch, width):
                tidied = [self._tidied(row, n) for row, n in zip(batch, numbers, strict=True)]
                numbers = [n for row, n in zip(tidied, numbers, strict=True) if row]
                batch = [row for row in tidied if row]
            if batch:
                self._store(batch, numbers)
        if not self.n_rows:
            raise InputError(
                "It has a header but no rows of data. Check that it was saved in full."
            )
        if self._commented:
            self._reading.warn(
                f"Left out {counted(len(self._commented), 'row')} of numbers as comments, from row "
                f"{self._commented[0]:,}. If they are data, remove the sign that starts them."
            )
        if self._last_note:
            self._reading.warn(f"Left out the note below the table, in row {self._last_note[0]:,}.")

    def _tidied(self, row: Row, row_number: int) -> Row | None:
        if is_ignored(row) or (0 not in self.text_columns and is_numbered(row)):
            if len(row) == self.width > 1 and _is_number(row[-1]) and len(row[0].split()) == 1:
                self._commented.append(row_number)
            return None
        if row[0] in SUMMARIES:
            self._reading.warn(f"Left out row {row_number:,}, {row[0]!r}, as a summary.")
            return None
        if _is_note(row, self.width):
            self._last_note = self._last_note or (row_number, row[:1])  # fine, if nothing follows
            return None
        if self._last_note:
            row_number, row = self._last_note
        if len(row) < self.width or filled_width(row) > self.width:
            size = len(row) if len(row) < self.width else filled_width(row)
            raise InputError(
                f"Row {row_number:,} has {counted(size, 'cell')} where {self.width:,} are expected "
                f"(see column {min(size, self.width) + 1:,}). Make every row the same length; "
                "if it is the last row, the file may be cut short."
            )
        return row[: self.width]

    def _store(self, batch: list[Row], row_numbers: range | list[int]) -> None:
        cells = pa.array(list(chain.from_iterable(batch)), pa.string())
        if self._words:
            starts = np.arange(len(batch)) * self.width
            for column, pieces in self._words.items():
                pieces.append(cells.take(starts + column))
            cells = cells.take((starts[:, None] + self.numeric_columns).ravel())
        try:
            values: Array = self._convert(cells)
        except NotANumber as word:
            row, at = divmod(word.index, len(self.numeric_columns))
            column = int(self.numeric_columns[at])
            cell = cleaned(batch[row][column])
            marked = "decimal" in self._reading.choices and re.fullmatch(r"[-\d]+[.,;\s].*\d", cell)
            raise InputError(
                f"Row {row_numbers[row]:,}, column {column + 1:,} holds {cell[:40]!r}, which is "
                "not a number. Correct it, or leave it empty if it is missing"
                + (", or check `decimal=` and `separator=`." if marked else ".")
            ) from None
        with np.errstate(invalid="ignore"):
            small = values.astype(np.int8)
        values = small if (small == values).all() else values
        self._batches.append((self.n_rows, self._file.tell(), values.dtype))
        self._file.write(values.tobytes())
        self.n_rows += len(batch)
        limits.check_shape(min(self.n_rows, self.width), max(self.n_rows, self.width))

    def _rows(self, start: int, stop: int) -> Array:
        pieces, line = [], len(self.numeric_columns)
        at = bisect_right(self._batches, start, key=lambda batch: batch[0]) - 1
        while start < stop:
            first, offset, dtype = self._batches[at]
            at += 1
            until = min(stop, self._batches[at][0] if at < len(self._batches) else self.n_rows)
            self._file.seek(offset + (start - first) * line * dtype.itemsize)
            data = self._file.read((until - start) * line * dtype.itemsize)
            pieces.append(np.frombuffer(data, dtype).reshape(-1, line))
            start = until
        return np.concatenate(pieces)

    def matrix(self, columns: list[int]) -> Matrix:
        """Some of the numeric columns."""
        places = np.searchsorted(self.numeric_columns, columns)
        return Matrix((self.n_rows, len(columns)), lambda a, b: self._rows(a, b).take(places, 1))

    def numbers(self, column: int) -> Floats:
        read, step = self.matrix([column]).read, max(1, 8 * _BATCH_CELLS // self.width)
        values = np.empty(self.n_rows)
        for start in range(0, self.n_rows, step):
            values[start : start + step] = read(start, min(start + step, self.n_rows))[:, 0]
        return values

    def coded(self, column: int) -> tuple[Ints, Strings]:
        """A text column as its distinct words, and which of them each row holds."""
        coded = pa.concat_arrays(self._words[column]).dictionary_encode()
        words = np.array([cleaned(word)[:200] for word in coded.dictionary.to_pylist()], np.str_)
        distinct, which = np.unique(words, return_inverse=True)
        return which[coded.indices.to_numpy()], distinct

    def column(self, column: int) -> Array:
        if column not in self.text_columns:
            return self.numbers(column)
        which, words = self.coded(column)
        return words[which]

    def title(self, column: int) -> str:
        return (self.names[column] if self.names else "") or f"column {column + 1}"


def _is_note(row: Row, width: int) -> bool:
    return filled_width(row) == 1 < width and len(cleaned(row[0]).split()) > 2


def _is_number(cell: str) -> bool:
    return bool(np.isfinite(np.float64(either_number(cell))))


def _with_words(rows: list[Row], width: int) -> set[int]:
    """The columns that hold a word in any row, as a layer called 2/3 is."""
    rows = [row for row in rows if len(row) >= width and not is_ignored(row)]
    rows = [row for row in rows if row[0] not in SUMMARIES and not _is_note(row, width)]
    distinct = ({row[at] for row in rows} for at in range(min(width, 256)))
    some = (map(either_number, sorted(cells)[:: 1 + len(cells) // 1000]) for cells in distinct)
    return {at for at, numbers in enumerate(some) if None in numbers}


def _is_regular(batch: list[Row], width: int) -> bool:
    """Whether no row can be ragged, empty, a comment or a summary."""
    if set(map(len, batch)) != {width}:
        return False
    firsts = list(map(itemgetter(0), batch))
    return SUMMARIES.isdisjoint(firsts) and not _ODD_START.search("\n".join(["", *firsts, ""]))


def first_rows(rows: Iterator[Row]) -> list[Row]:
    """Enough rows to tell a table's shape. Empty ones and comments do not count."""
    head, n_rows, n_cells = [], 0, 0
    for row in rows:
        head.append(row)
        if not is_ignored(row):
            n_rows, n_cells = n_rows + 1, n_cells + len(row)
        elif len(head) > 100 * _HEAD_ROWS:
            break
        if n_rows >= _HEAD_ROWS or (n_rows >= 5 and n_cells >= _HEAD_CELLS):
            break
    return head
