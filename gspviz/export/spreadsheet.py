"""Tables as CSV that a spreadsheet opens safely."""

import csv
import io
from collections.abc import Iterable
from itertools import zip_longest

import numpy as np

from gspviz.analysis.exploring.tables import Table
from gspviz.arrays import Array

_ROWS_AT_ONCE = 50_000  # a cell takes far more memory as a string than in the text
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_text(text: str) -> str:
    """Keep a spreadsheet from running a cell as a formula."""
    return "'" + text if text.lstrip(" ").startswith(_FORMULA_STARTS) else text


def table_csv(table: Table, notes: Iterable[str] = ()) -> bytes:
    """`notes` go in the first cell of a last column, "Source", where no reader trips on them."""
    headings = [as_text(heading) for heading in table.columns]
    source = [as_text(joined)] if (joined := " | ".join(notes)) else []
    buffer = io.StringIO()
    last = "Source"
    while last.lower() in map(str.lower, headings):  # a table may have a source of its own
        last += " of this table"
    csv.writer(buffer).writerow(headings + [last] * len(source))
    for start in range(0, max(len(table), 1), _ROWS_AT_ONCE):
        columns = [_cells(each[start : start + _ROWS_AT_ONCE]) for each in table.columns.values()]
        if source:
            columns.append([] if start else source)
        csv.writer(buffer).writerows(zip_longest(*columns, fillvalue=""))
    text = buffer.getvalue()
    encoding = "ascii" if text.isascii() else "utf-8-sig"  # Excel needs the mark
    return text.encode(encoding, "backslashreplace")


def _cells(column: Array) -> list[str]:
    column = np.asarray(column)
    if column.dtype.kind == "f":
        cells = list(map(str, column.tolist() if column.itemsize == 8 else column))
        for row in np.flatnonzero(~np.isfinite(column)):
            cells[row] = ""
        return cells
    if column.dtype.kind in "biu":
        return list(map(str, column.astype(np.int64).tolist()))
    return [
        as_text(cell)
        if isinstance(cell, str)
        else ""
        if cell is None or cell != cell
        else str(cell)
        for cell in column.tolist()
    ]
