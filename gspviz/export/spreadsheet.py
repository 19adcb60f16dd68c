"""Tables as CSV that a spreadsheet opens safely."""

import csv
import io
from collections.abc import Iterable

import numpy as np

from gspviz.analysis.tables import Table
from gspviz.arrays import Array

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_text(text: str) -> str:
    """Keep a spreadsheet from running a cell as a formula."""
    return "'" + text if text.lstrip(" ").startswith(_FORMULA_STARTS) else text


def table_csv(table: Table, notes: Iterable[str] = ()) -> bytes:
    """UTF-8 with a byte-order mark, which Excel needs. `notes` go first, as ``#`` comments."""
    text = io.StringIO()
    for note in notes:
        # A separator in a comment would start a new cell, which could be a formula.
        text.write("# " + " ".join(note.translate({44: " ", 59: " ", 34: "'"}).split()) + "\r\n")
    writer = csv.writer(text)
    writer.writerow(map(as_text, table.columns))
    writer.writerows(zip(*map(_cells, table.columns.values()), strict=True))
    return text.getvalue().encode("utf-8-sig")


def _cells(column: Array) -> list[str]:
    column = np.asarray(column)
    if column.dtype.kind == "f":
        return list(np.where(np.isfinite(column), column.astype(str), ""))
    if column.dtype.kind in "biu":
        return list(column.astype(np.int64).astype(str))
    return [
        as_text(cell)
        if isinstance(cell, str)
        else ""
        if cell is None or cell != cell
        else str(cell)
        for cell in column.tolist()
    ]
