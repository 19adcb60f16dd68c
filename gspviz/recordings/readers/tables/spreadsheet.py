"""Excel workbooks, .xlsx and .xls. Only stored values are read: no formula or macro runs."""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from python_calamine import CalamineWorkbook, SheetTypeEnum

from gspviz.errors import InputError
from gspviz.recordings.importing.choices import Reading, listed
from gspviz.recordings.importing.contents import Contents, Variable
from gspviz.recordings.importing.evidence.names import named
from gspviz.recordings.readers.tables import columns
from gspviz.recordings.readers.tables.table import Rows

_OTHER_OFFICE = {"xl/workbook.bin", "content.xml", "word/document.xml"}
_MOST_BYTES = 2**31
_MOST_CELLS = 50_000_000  # a sheet is held whole, from its first cell to its last
_TOO_LARGE = f"A workbook may span at most {_MOST_CELLS:,} cells. Save the sheet as CSV."


def recognizes(path: Path) -> bool:
    if not zipfile.is_zipfile(path):
        return True
    with zipfile.ZipFile(path) as archive:
        names = set(archive.namelist())
    if "xl/workbook.xml" not in names and names & _OTHER_OFFICE:
        raise InputError("This kind of office document is not read. Save it as .xlsx or CSV.")
    return "xl/workbook.xml" in names


def read(path: Path, reading: Reading) -> Contents:
    return columns.contents_of_rows(_rows(path, reading), reading)


def variables(path: Path, reading: Reading) -> dict[str, Variable]:
    return columns.variables_of_rows(_rows(path, reading), reading)


def _rows(path: Path, reading: Reading) -> Rows:
    if zipfile.is_zipfile(path):
        _check_size(path)
    try:
        with path.open("rb") as stream:
            book = CalamineWorkbook.from_filelike(stream)
        names = [s.name for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        sheets = {name: book.get_sheet_by_name(name) for name in names}
    except BaseException as error:
        if type(error).__name__ == "PanicException":  # how the parser fails on some damage
            raise ValueError(str(error)) from None
        raise
    sizes = {name: sheet.height * sheet.width for name, sheet in sheets.items() if sheet.height}
    if not sizes:
        raise InputError("Every sheet is empty. Check that it is the right workbook.")
    best = max(sizes, key=lambda name: (named(name) >= 0 and sizes[name] > 200, sizes[name]))
    name = reading.choose("var", best, "the largest sheet that may be activity", sizes)
    rivals = [
        other
        for other, size in sizes.items()
        if other != best and size > sizes[best] / 10 and named(other) >= max(named(best), 0)
    ]
    if rivals and "var" not in reading.options:
        reading.warn(
            f"The sheet {name} was read, but the activity could be {listed(rivals)} (`var=`)."
        )
    rows: Iterator[list[str]] = (list(map(str, row)) for row in sheets[name].iter_rows())
    return Rows("Excel", rows, None)


def _check_size(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MOST_BYTES:
            raise InputError(_TOO_LARGE)
        cells = 0
        for name in archive.namelist():
            with archive.open(name) as part:
                cells += _span(part)
    if cells > _MOST_CELLS:
        raise InputError(_TOO_LARGE)


def _span(part: IO[bytes]) -> int:
    """The cells from A1 to the furthest row and column that a sheet mentions."""
    rows, letters, rest = 0, {b""}, b""
    while piece := part.read(2**22):
        piece, rest = rest + piece, piece[-40:]
        letters.update(re.findall(rb"""\sr=["']([A-Z]{1,7})[0-9]""", piece))
        numbers = set(re.findall(rb"""\sr=["'][A-Z]*([0-9]{1,12})""", piece))
        rows = max([rows, *map(int, numbers)])
    widest = max(letters, key=lambda name: (len(name), name))
    return rows * sum((letter - 64) * 26**at for at, letter in enumerate(reversed(widest)))
