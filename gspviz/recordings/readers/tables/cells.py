"""What the text of a table's cell means."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gspviz.arrays import Floats
from gspviz.errors import InputError
from gspviz.recordings.importing.choices import Reading

MISSING = frozenset(
    ("", "nan", "-nan", "na", "n/a", "n.a.", "#n/a", "<na>", "null", "none", "\\n", "-", "–", "—")
) | {"?", ".", "inf", "+inf", "-inf", "infinity", "-infinity", "#div/0!", "#value!", "#num!"}
_TRUTH = dict.fromkeys(("true", "wahr", "vrai", "verdadero", "yes"), 1.0)
_TRUTH |= dict.fromkeys(("false", "falsch", "faux", "falso", "no"), 0.0)
_MARKS = {"point": ".", "comma": ","}
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.A)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,' ’])\d{3}(\1\d{3})*(?!\d)", re.A)
_PADDING = " \t\u00a0\u200b\ufeff"
_LOOKALIKES: dict[int, int | None] = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}
_LOOKALIKES |= {0x200B: None, 0xFEFF: None}


def cleaned(cell: str) -> str:
    """The cell without its padding, and with one spelling for what looks the same."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_LOOKALIKES))
    return " ".join(cell.split())


def number(cell: str, decimal: str = "point") -> float | None:
    """The cell's value, NaN if it is missing, or None if it is a word."""
    text = cleaned(cell).lower().replace("−", "-")
    if text in MISSING:
        return math.nan
    if text in _TRUTH:
        return _TRUTH[text]
    mark = _MARKS[decimal]
    if (grouped := _GROUPED.match(text)) and grouped[1] != mark:
        text = grouped[0].replace(grouped[1], "") + text[grouped.end() :]
    if mark == ",":
        text = text.translate({ord(","): ".", ord("."): ","})
    return float(text) if len(text) < 400 and _PLAIN.fullmatch(text) else None


def either_number(cell: str) -> float | None:
    """`number`, before the decimal mark is known."""
    value = number(cell)
    return number(cell, "comma") if value is None else value


def decimal_of(cells: Iterable[str], separator: str, reading: Reading) -> str:
    """The decimal mark that a sample of the numeric cells shows."""
    texts = sorted({cleaned(cell) for cell in cells})
    values = [(text, number(text), number(text, "comma")) for text in texts]
    points = sum(point is not None and comma is None for _, point, comma in values)
    commas = sum(point is None and comma is not None for _, point, comma in values)
    if points or commas:
        mark = "point" if points >= commas else "comma"
        return str(reading.choose("decimal", mark, "as the numbers are written"))
    # What is left reads either way, as 1,234 does.
    twofold = [text for text, a, b in values if a is not None and b is not None and abs(a - b) > 0]
    mark = "comma" if ("," in twofold[0] if twofold else separator == "semicolon") else "point"
    hundreds = any(re.fullmatch(r"-?[1-9]\d\d", text) for text in texts)
    doubtful = twofold and hundreds and (mark == "comma" or separator == "semicolon")
    chosen = reading.choose("decimal", None if doubtful else mark, "as the numbers are written")
    if chosen is None:
        raise InputError(
            f"In {twofold[0]!r} the {mark} could mark decimals or thousands. "
            'Say which the decimal mark is: `decimal="point"` or `decimal="comma"`.'
        )
    return str(chosen)


class NotANumber(ValueError):
    """The cell at `index` holds a word."""

    def __init__(self, index: int) -> None:
        self.index = index


class Converter:
    """Turns many cells into numbers as `number` would, by the quickest way that has not failed."""

    def __init__(self, decimal: str) -> None:
        self._decimal = decimal
        self._ways = [self._plain, self._padded]

    def __call__(self, cells: pa.Array) -> Floats:
        while self._ways:
            try:
                return np.asarray(self._ways[0](cells).to_numpy(zero_copy_only=False))
            except pa.ArrowInvalid:
                del self._ways[0]
        coded = cells.dictionary_encode()
        values: Sequence[float | None] = [
            number(cell, self._decimal) for cell in coded.dictionary.to_pylist()
        ]
        codes = coded.indices.to_numpy()
        if None in values:
            raise NotANumber(int(np.argmax(codes == values.index(None))))
        return np.array(values, np.float64)[codes]

    def _plain(self, cells: pa.Array) -> pa.Array:
        if self._decimal == "comma":
            if pc.any(pc.match_substring(cells, ".")).as_py():
                raise pa.ArrowInvalid("a point among decimal commas")
            cells = pc.replace_substring(cells, ",", ".")
        cells[:64].cast(pa.float64())  # failing is slow, so fail on a few
        return cells.cast(pa.float64())

    def _padded(self, cells: pa.Array) -> pa.Array:
        cells = pc.ascii_lower(pc.utf8_trim(cells, _PADDING))
        return self._plain(pc.if_else(pc.is_in(cells, pa.array(sorted(MISSING))), None, cells))
