"""Text or a sheet with a line, or a column, of spike times for each neuron."""

import re
from itertools import zip_longest

import numpy as np
import pyarrow as pa

from gspviz.arrays import Floats
from gspviz.errors import InputError
from gspviz.recordings.importing import clocks, spike_times
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.contents import Contents, Variable
from gspviz.recordings.readers import layouts
from gspviz.recordings.readers.tables import cells
from gspviz.recordings.readers.tables.heading import Row, filled_width, is_ignored
from gspviz.recordings.readers.tables.table import SUMMARIES, Rows

_SOME = 64  # rows and columns that are enough to tell


def contents(rows: Rows, reading: Reading) -> Contents | None:
    if layouts.is_stated(reading):
        return None
    asked = reading.options.get("layout")
    head = [row[:_SOME] for row in rows.head[: 4 * _SOME] if _is_data(row)][:_SOME]
    indexed = bool(head) and _counts_up(head[0])  # pandas heads its columns 0, 1, 2
    head = head[indexed:]
    axis = None if asked in ("matrix", "events") else _axis(_without_unit(head)[0])
    if axis is None and asked != "trains":
        return None
    reading.choose("layout", "trains", f"its {axis} rise as spike times do")
    axis = reading.choose("neurons", axis or "rows", "each holds one neuron's spike times")
    every = [(number, row) for number, row in enumerate(rows, 1) if _is_data(row)][indexed:]
    plain, unit = _without_unit([row for _, row in every])
    every = [(number, row) for (number, _), row in zip(every, plain, strict=True)]
    if not any(map(_has_numbers, plain)):
        raise InputError("It holds no spike times. Check `layout=` and `separator=`.")
    first = next((at for at, (_, row) in enumerate(every) if _has_numbers(row)), 0)
    if axis == "rows":
        # A line with no times is a silent neuron if it is named as the others are.
        kinds = {re.sub(r"\d+", "", row[0]) for _, row in every if _has_numbers(row)}
        every = [
            (n, row) for n, row in every if _has_numbers(row) or re.sub(r"\d+", "", row[0]) in kinds
        ]
        lines = [row for _, row in every]
    else:
        body = [row for _, row in every[max(first - 1, 0) :]]
        body = body[first and filled_width(body[0]) == 1 :]  # a title, and not a header
        lines = [list(line) for line in zip_longest(*body, fillvalue="") if any(line)]
        lines = [line for line in lines if _has_numbers(line) or not any(line[1:])]
        lines = [line for line in lines if not _counts_up(line[:_SOME])]
    named = any(_is_name(line[0]) for line in lines) or _are_numbered(_numbers(head, axis))
    decimal = "point"
    if rows.separator is not None:
        shown = (cell for line in lines[:_SOME] for cell in line[1:_SOME])
        decimal = cells.decimal_of(shown, rows.separator, reading)
    convert, trains = cells.Converter(decimal), []
    for at, line in enumerate(lines):
        try:
            times = convert(pa.array(line[named:], pa.string()))
        except cells.NotANumber as word:
            where = f"Row {every[at][0]:,}" if axis == "rows" else f"Column {at + 1:,}"
            raise InputError(
                f"{where} holds {line[named + word.index][:40]!r} among its spike times. "
                "Correct it, or leave it empty."
            ) from None
        trains.append(times[spike_times.unpadded(times[None])[0]])
    names = np.array([cells.cleaned(line[0]).rstrip(":") for line in lines])
    ticks = clocks.ticks_in(names[0], 0.0) if named and "(" in names[0] else unit
    return Contents(
        format=f"{rows.format}, spike times",
        activity=spike_times.in_seconds(spike_times.of_trains(trains), reading, ticks or None),
        variables={"first cell": Variable.of(names, role="names")} if named else {},
    )


def _without_unit(lines: list[Row]) -> tuple[list[Row], float]:
    """Neo writes the unit after each time. Gives how many of it make a second, or 0."""
    word = (lines[-1][1:2] or lines[-1])[0].rpartition(" ")[2] if lines else ""
    if not (word.isalpha() and (ticks := clocks.ticks_in(word, 0.0))):
        return lines, 0.0
    return [[cell.removesuffix(word) for cell in line] for line in lines], ticks


def _axis(head: list[Row]) -> str | None:
    for axis in ("rows", "columns"):
        lines = _numbers(head, axis)
        if spike_times.are_trains(lines[:, 1:] if _are_numbered(lines) else lines):
            return axis
    return None


def _numbers(head: list[Row], axis: str) -> Floats:
    """The first cells of each line, with NaN for a word."""
    values = [np.array([cells.either_number(cell) for cell in row], np.float64) for row in head]
    grid = spike_times.padded(values, max(map(len, head), default=1))
    lines = grid if axis == "rows" else grid.T
    return lines[np.isfinite(lines).any(axis=1)]


def _are_numbered(lines: Floats) -> bool:
    """Whether each line starts with its neuron's number, and goes on with fractions."""
    if lines.shape[0] < 2 or lines.shape[1] < 2:
        return False
    first, rest = lines[:, 0], lines[:, 1:]
    distinct = np.isfinite(first).all() and len(np.unique(first)) == len(first)
    counting = (np.diff(first) == 1).all() and first[0] in (0, 1)
    fractions = not spike_times.are_whole(rest.ravel())
    return bool(distinct and spike_times.are_whole(first) and (counting or fractions))


def _counts_up(line: Row) -> bool:
    """Whether it is an index, perhaps after a heading."""
    numbers = [cells.either_number(cell) for cell in line[1:]]
    return len(numbers) > 3 and any(numbers == list(range(n, n + len(numbers))) for n in (0, 1, 2))


def _is_data(row: Row) -> bool:
    return not is_ignored(row) and row[0] not in SUMMARIES


def _is_name(cell: str) -> bool:
    return cells.either_number(cell) is None and len(cell.split()) < 3


def _has_numbers(row: Row) -> bool:
    values = np.array([cells.either_number(cell) for cell in row[:_SOME]], np.float64)
    return np.isfinite(values).sum() > sum(map(_is_name, row[1:_SOME]))
