"""The top of a table: titles, header rows, and where the data begins."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from gspviz.errors import InputError
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.readers.tables.cells import MISSING, cleaned, either_number

Row: TypeAlias = list[str]

COMMENTS = ("#", "%", "//", "```")
TIME = re.compile(
    r"(t|(\w+[ _])?(time(stamp)?s?)|spiketimes?|sec(ond)?s?|ms|zeit|temps|tiempo)"
    r"([ _]*[(\[].*|[ _](in[ _])?(s|sec|seconds|ms|msec|us|min))?",
    re.I,
)
INDEX = re.compile(r"|#|no\.?|index|idx|unnamed: 0|row|(frame|sample|slice|bin)s?([ _]\D*)?", re.I)
NEURON = re.compile(
    r"(neuron|cell|unit|cluster|roi|channel|sender)s?"
    r"[ _]?(id|name|label|number|num|no\.?|index|idx|#)?"
    r"|id|name",
    re.I,
)
_SAMPLED_COLUMNS = 256  # the rest of a wider table is taken to be numbers
_HEADS_WORDS = re.compile(r"label|cond|stim|name|state|area|region|layer|type|class|group", re.I)
_STATUS = {"accepted", "rejected", "undecided"}


@dataclass(frozen=True)
class Heading:
    """`start` is the first row of data, from 0. `names` and `status` have a cell a column."""

    start: int
    width: int
    text_columns: tuple[int, ...]
    names: Row | None
    status: Row | None


def is_ignored(row: Row) -> bool:
    """Whether the row is empty or a comment."""
    first = cleaned(row[0]).lower() if row else ""
    if first.startswith(COMMENTS):
        return first not in MISSING and not is_numbered(row)
    return not first and not any(map(cleaned, row))


def is_numbered(row: Row) -> bool:
    """Whether it starts with a name such as #4 and goes on with numbers, as no comment does."""
    name, *rest = re.split(r"[\s,;|]+", " ".join(row[:8]).strip(), maxsplit=8)
    return bool(re.fullmatch(r"#\d+[a-z]?", name)) and "n" in map(_kind, rest[:2])


def filled_width(row: Row) -> int:
    return next((at + 1 for at in range(len(row) - 1, -1, -1) if cleaned(row[at])), 0)


def heading_of(head: Sequence[Row], reading: Reading, *, needs_numbers: bool) -> Heading:
    """Work out a table's shape from its first rows."""
    used = [at for at, row in enumerate(head) if not is_ignored(row)]
    if not used:
        raise InputError("It has no rows of data. Check that it was saved in full.")
    kinds = {at: "".join(map(_kind, head[at][:_SAMPLED_COLUMNS])) for at in used}
    if not needs_numbers:  # a layer such as 2/3 or 5a is data, and no row of units
        coded = {at: [re.sub(r"^\s*\d.*", "0", cell) for cell in head[at]] for at in used[1:]}
        kinds |= {at: "".join(map(_kind, row[:_SAMPLED_COLUMNS])) for at, row in coded.items()}
    with_numbers = [at for at in used if "n" in kinds[at]]
    if needs_numbers and not with_numbers:
        raise InputError(
            "It holds no numbers. Give a table of activity, or check `separator=` and `encoding=`."
        )
    body = with_numbers or used
    stored = Counter(len(head[at]) for at in body[::-1][: len(body) // 2 + 2][::-1])
    usual = stored.most_common(1)[0][0]
    body = [at for at in body if len(head[at]) == usual]
    width = max(filled_width(head[at]) for at in body)
    late = body[len(body) // 2 :]
    text = tuple(
        column
        for column in range(min(width, _SAMPLED_COLUMNS))
        if (cells := [kinds[at][column] for at in late]).count("w") > cells.count("n")
    )
    counts = {
        at: Counter(kind for column, kind in enumerate(kinds[at][:width]) if column not in text)
        for at in used
    }
    clean = (at for at in body if not counts[at]["w"] and counts[at]["n"] >= counts[at]["-"])
    start = next(clean, body[0])
    # A row of units, with dashes where there are none, is neither header nor data.
    used = [at for at in used if at >= start or "n" in kinds[at] or "-" not in head[at]]
    first = used.index(start)
    words = {cleaned(head[at][column]) for at in body for column in text if at >= used[first]}
    while first and _is_data(counts[used[first - 1]], head[used[first - 1]], text, words):
        first -= 1
    above, below = [head[at] for at in used[:first]], [head[at] for at in used[first:]]
    headers = _header_rows(above, width, 0 in text or _counts_up(below))
    if not headers and first == 0 and used[0]:
        headers = _commented_header(head[used[0] - 1], width)
    inline = not headers and len(below) > 1 and _is_header(below[0], below[1:], width, text)
    reason = "it names the columns" if headers or inline else "the first row is data"
    wanted = reading.choose("header", "yes" if headers or inline else "no", reason) == "yes"
    if wanted and not headers:
        headers, first = [_fitted(below[0], width)], first + 1
    elif not headers and above and "header" not in reading.options:
        _check_title(above[-1], used[first - 1], width, reading)
    start = used[first] if first < len(used) else len(head)
    if not wanted:
        return Heading(start, width, text, None, None)
    status = next((row for row in headers[1:] if set(map(str.lower, row[1:])) <= _STATUS), None)
    distinct = [row for row in headers if row is not status and len(set(row)) == len(row)]
    known = [row for row in distinct if any(w.fullmatch(row[0]) for w in (TIME, NEURON))]
    names = list((known[:1] or distinct or headers)[-1])  # a row of units may follow the names
    if status is not None:
        names[0] = status[0].partition("/")[0]  # "Time(s)/Cell Status"
    return Heading(start, len(names), text, names, status)


def _kind(cell: str) -> str:
    value = either_number(cell)
    return "w" if value is None else "-" if math.isnan(value) else "n"


def _is_data(counts: Counter[str], row: Row, text: tuple[int, ...], words: set[str]) -> bool:
    """Whether a row just above the data is data too, if faulty. Faults must not pass as titles."""
    if counts["w"]:
        recurs = any(cleaned(row[at]) in words - {""} for at in text if at < len(row))
        return recurs or counts["n"] > counts["w"]
    return counts["n"] > 0 or not text or filled_width(row) > 1


def _fitted(row: Row, width: int) -> Row:
    cells = [cleaned(cell) for cell in row[: max(width, filled_width(row))]]
    return cells + [""] * (width - len(cells))


def _counts_up(rows: list[Row]) -> bool:
    return [cleaned(row[0]) for row in rows[:3]] in (["0", "1", "2"], ["1", "2", "3"])


def _header_rows(above: list[Row], width: int, has_row_names: bool) -> list[Row]:
    headers: list[Row] = []
    for row in reversed(above):
        filled = filled_width(row)
        if has_row_names and filled == len(row) == width - 1 > 1 and not headers:
            row = ["", *row]  # R leaves out the cell above its row names
        elif filled < width or (filled > width and headers):
            if not headers and width > 2 and filled == 1 and len(row) >= width:
                continue  # pandas puts the name of the index on a row of its own
            break
        headers.insert(0, _fitted(row, width))
    return headers


def _commented_header(row: Row, width: int) -> list[Row]:
    """numpy.savetxt writes its header as a comment."""
    cells = [cleaned(row[0]).lstrip("#%/ "), *row[1:]] if row else []
    cells = cells[1:] if len(cells) > width and not cells[0] else cells
    if filled_width(cells) != width:
        return []
    cells = _fitted(cells, width)
    named = sum(bool(re.fullmatch(r"\D+\d+", cell)) for cell in cells) >= max(2, width - 1)
    known = any(words.fullmatch(cells[0]) for words in (TIME, INDEX, NEURON))
    return [cells] if named or known else []


def _is_header(row: Row, rest: list[Row], width: int, text: tuple[int, ...]) -> bool:
    """Whether a row that passes for data is a header: pandas' 0, 1, 2, say, or cell numbers."""
    cells = _fitted(row, width)
    if len(text) == width:
        return all(cells[0] != cleaned(other[0]) for other in rest) and bool(
            (_HEADS_WORDS.search(cells[0]) or NEURON.fullmatch(cells[0]))
            and not cells[0][-1].isdigit()
        )
    corner = cells[0]
    labelled = either_number(corner) is None or not corner
    if labelled and corner and any(words.fullmatch(corner) for words in (TIME, INDEX, NEURON)):
        return True
    values = np.array([either_number(cell) for cell in cells[labelled:]], np.float64)
    if len(values) < 3 or not np.isfinite(values).all() or len(set(values)) < len(values):
        return False
    steps = np.diff(values)
    if values[0] in (0, 1) and (steps == 1).all():
        return True
    if labelled and len(values) > 4 and steps[0] > 0 and np.allclose(steps, steps[0], rtol=0.05):
        return True
    below = {either_number(cell) for other in rest for cell in other[1:_SAMPLED_COLUMNS]}
    return len(rest) > 2 and below <= {0, 1} and len(set(values[1:]) - {0, 1}) > 0


def _check_title(row: Row, at: int, width: int, reading: Reading) -> None:
    """A title is passed over, but a header that has lost a cell must not be."""
    if filled_width(row) > max(3, width / 2) and not any(" " in cleaned(cell) for cell in row[1:]):
        reading.warn(
            f"Row {at + 1:,} has {filled_width(row):,} cells and the data has {width:,}, "
            "so it was taken for a title and not a header."
        )
