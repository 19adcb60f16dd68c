"""Delimited text as people save it: any encoding, separator, decimal mark and line end."""

import codecs
import csv
import io
import math
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

from gspviz import progress
from gspviz.errors import InputError
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.contents import Contents, Variable
from gspviz.recordings.readers.tables import columns
from gspviz.recordings.readers.tables.cells import either_number
from gspviz.recordings.readers.tables.heading import COMMENTS, Row, is_ignored
from gspviz.recordings.readers.tables.table import Rows

_SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8"),
)
_PIECE = 1 << 20
_LONGEST_LINE = 1 << 27
_UNKNOWN = (
    "It is not in a format that is read here: NumPy, MATLAB, HDF5, NWB, Parquet, text, Excel, "
    "or the folder that a tool wrote. If it is text, name its encoding (`encoding=`)."
)


def read(path: Path, reading: Reading) -> Contents:
    with _opened(path, reading, needs_numbers=True) as rows:
        return columns.contents_of_rows(rows, reading)


def variables(path: Path, reading: Reading) -> dict[str, Variable]:
    with _opened(path, reading, needs_numbers=False) as rows:
        return columns.variables_of_rows(rows, reading)


@contextmanager
def _opened(path: Path, reading: Reading, *, needs_numbers: bool) -> Iterator[Rows]:
    likely, reason, errors = _encoding(path, reading)
    encoding = reading.choose("encoding", likely, reason)
    try:
        stream = reading.enter_context(path.open(encoding=encoding, errors=errors))
    except (LookupError, ValueError):
        raise InputError(f"There is no encoding {encoding!r}. Try utf-8 or cp1252.") from None
    try:
        pieces = _lines(stream, path.stat().st_size)
        head = next(pieces, [])
        while len(head) < 5 and (more := next(pieces, None)):
            head += more
        start = "".join(head)[:4096]
        if len(re.findall(r"[\x00-\x08\x0e-\x1f]", start)) > len(start) / 50:
            raise InputError(_UNKNOWN)
        if re.match(r'\s*(\{\s*"|\[\s*[\[{])', start):
            raise InputError("It is JSON, which is not read. Save the matrix as CSV or .npy.")
        separator = reading.choose("separator", *_separator(head, needs_numbers))
        rows = _rows(chain(head, chain.from_iterable(pieces)), separator)
        yield Rows("Text table", rows, separator)
    except UnicodeError:
        raise InputError(
            f"It is not valid {encoding} text: it may be cut short. Check it, or set `encoding=`."
        ) from None
    except csv.Error:
        raise InputError(
            "A cell never ends. Look for an unclosed quote, or check `separator=`."
        ) from None


def _encoding(path: Path, reading: Reading) -> tuple[str, str, str]:
    """The likely encoding, why, and what to do about bytes that do not belong to it."""
    with path.open("rb") as stream:
        piece = stream.read(_PIECE)
        for marks, encoding in _MARKS:
            if piece.startswith(marks):
                return encoding, "from its byte-order mark", "strict"
        for zeros, encoding in ((piece[1::2], "utf-16-le"), (piece[::2], "utf-16-be")):
            if zeros.count(0) > 0.6 * len(zeros) > 0:
                return encoding, "every other byte is zero", "strict"
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            while piece:
                decoder.decode(piece)
                piece = stream.read(_PIECE)
        except UnicodeDecodeError:
            read = piece.decode(errors="replace")
            strays = read.count("\ufffd")
            mostly = len(read) - len(read.encode("ascii", "ignore")) > 3 * strays
            encoding = "utf-8" if mostly else _code_page(piece)
            if "encoding" not in reading.options:
                reading.warn(
                    f"It is not valid UTF-8, and was read as {encoding}. That changes no number, "
                    "but check any accented names (`encoding=`)."
                )
            return encoding, "a guess", "replace"
    return "utf-8", "it is valid UTF-8", "strict"


def _code_page(piece: bytes) -> str:
    """Western unless whole words lie outside ASCII: a few accents are too little to go by."""
    words = b" ".join(re.findall(rb"[A-Za-z]{0,20}[\x80-\xff][\x40-\xff]*", piece)[:2000])
    if re.search(rb"[\x80-\xff]{3}", words):
        from charset_normalizer import from_bytes

        pages = ["cp1252", "cp1251", "cp932", "gb18030", "cp949", "cp1253"]
        if (best := from_bytes(words, cp_isolation=pages).best()) is not None:
            return best.encoding
    return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", words) else "cp1252"


def _lines(stream: io.TextIOWrapper, n_bytes: int) -> Iterator[list[str]]:
    while piece := stream.read(_PIECE):
        rest = stream.readline(_LONGEST_LINE)
        if len(rest) == _LONGEST_LINE:
            raise InputError("A line is over 128 MB long. Save the matrix as .npy instead.")
        piece = (piece + rest).replace("\ufeff", "").replace("\x1a", "")
        lines = piece.removesuffix("\n").split("\n")
        if '"' in piece:  # a quote in a comment must not swallow the rows after it
            lines = [(t.replace('"', "") if t.startswith(COMMENTS) else t) + "\n" for t in lines]
        yield lines
        progress.report("Reading the table", os.lseek(stream.fileno(), 0, os.SEEK_CUR) / n_bytes)


def _rows(lines: Iterable[str], separator: str) -> Iterator[Row]:
    if separator == "space":
        lines = map(_single_spaced, lines)
    return csv.reader(lines, delimiter=_SEPARATORS[separator], skipinitialspace=True)


def _single_spaced(line: str) -> str:
    """A unit such as "Time (s)" stays with its word."""
    line = line.replace("\t", " ").strip()
    if " (" not in line or '"' in line:
        return line
    return line.replace(" (", "\u00a0(")


def _separator(head: list[str], needs_numbers: bool) -> tuple[str, str]:
    """The separator that leaves the largest share of the cells as numbers."""
    lines = [line[:4000] for line in head[:200] if not is_ignored([line])]
    lines = lines[len(lines) // 2 :][:40]
    for name in () if needs_numbers else ("tab", "semicolon"):  # a comma may then be decimal
        if len(counts := {line.count(_SEPARATORS[name]) for line in lines}) == 1 and min(counts):
            return name, "every row has as many of them"
    scores = {}
    for name in _SEPARATORS:
        rows = [row for line in lines for row in _rows([line], name)]
        widths = Counter(len(row) > 1 for row in rows)
        if widths[True] >= max(1, widths[False]):
            values = [either_number(cell) for row in rows for cell in row[:40] if cell.strip()]
            share = sum(v is not None and not math.isnan(v) for v in values) / max(len(values), 1)
            if name != "space" or share > (0.0 if needs_numbers else 0.5):
                scores[name] = share
    if not scores:
        return "comma", "there is only one column"
    return max(scores, key=scores.__getitem__), "it splits the rows into numbers"
