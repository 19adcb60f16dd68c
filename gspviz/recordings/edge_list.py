"""Read a network that the user wrote down: one edge a line, by neuron number or name."""

import csv
import re
from unicodedata import normalize

import numpy as np

from gspviz.arrays import Ints
from gspviz.errors import InputError
from gspviz.recordings.recording import Recording

_CELL_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A")  # a spreadsheet's, which is no comment
_NUMBER = re.compile(r"[+-]?\d+(\.\d*)?([eE][+-]?\d+)?", re.ASCII)
_HEADING = re.compile(
    r"(neuron|cell|node|unit|roi|row|id|name)?[ _]?(\d|[a-z]|first|second|source|target|from|to)?",
    re.IGNORECASE,
)


def read_edge_list(text: str, recording: Recording) -> Ints:
    """The (E, 2) rows of `recording` that `text` joins, each pair once, in the order given.

    A line holds two neurons, parted by a comma, semicolon, tab or spaces. Further columns, a line
    of headings, blank lines and lines that start with # are passed over. A neuron is given by its
    name, or by its row counting from 0. Where names are themselves numbers, a number is a name.
    """
    names = [] if recording.ids is None else recording.ids.tolist()
    rows = {normalize("NFC", name): row for row, name in enumerate(names)}
    numbers_are_names = any(_NUMBER.fullmatch(name) for name in names)

    def row_of(word: str) -> int | None:
        if word not in rows and _NUMBER.fullmatch(word) and float(word).is_integer():
            number = int(float(word))
            if numbers_are_names:
                return rows.get(str(number))
            return number if 0 <= number < recording.n_neurons else None
        return rows.get(word)

    lines = [
        (number, line.strip())
        for number, line in enumerate(normalize("NFC", text).removeprefix("\ufeff").splitlines(), 1)
        if line.strip().strip(" \t,;")
    ]
    edges: dict[frozenset[int], tuple[int, int]] = {}
    may_be_headings = True
    for number, line in lines:
        words = _words(line)
        if line.startswith("#") and words[0] not in rows and not _CELL_ERROR.fullmatch(words[0]):
            continue
        if len(words) < 2:
            raise InputError(
                f"Line {number} of the edge list, {line[:40]!r}, does not hold two neurons. "
                "Write one edge a line, such as 0, 1."
            )
        first, second = row_of(words[0]), row_of(words[1])
        is_headings = may_be_headings and first is None and second is None
        may_be_headings = False
        if is_headings and all(_HEADING.fullmatch(w) and not _NUMBER.match(w) for w in words[:2]):
            if any(re.fullmatch("name[ _]i", word, re.IGNORECASE) for word in words[2:]):
                names, rows, numbers_are_names = [], {}, False  # an exported table: rows come first
            continue
        if first is None or second is None:
            known = f"numbers from 0 to {recording.n_neurons - 1}"
            if names:
                example = f"names, such as {names[0]!r}"
                known = example if numbers_are_names else f"{example}, or {known}"
            unknown = words[0] if first is None else words[1]
            raise InputError(
                f"Line {number} of the edge list names {unknown[:40]!r}, which is no neuron of "
                f"this recording. Use {known}; start a line with # to skip it."
            )
        if first == second:
            raise InputError(
                f"Line {number} of the edge list joins neuron {words[0]} to itself. Remove it: "
                "the list needs one pair of different neurons a line."
            )
        edges.setdefault(frozenset((first, second)), (first, second))
    if not edges:
        raise InputError("The edge list is empty. Write one edge a line, such as 0, 1.")
    return np.array(list(edges.values()), np.int64)


def _words(line: str) -> list[str]:
    outside_quotes = re.sub(r'"[^"]*"|\{.*\}', "", line)  # NetworkX ends a line with {…}
    separator = next((mark for mark in "\t;," if mark in outside_quotes), " ")
    try:
        words = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]
    return [word.strip() for word in words]
