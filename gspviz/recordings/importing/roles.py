"""The roles that the user gives to arrays, columns and rows, in any format."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fnmatch import fnmatchcase

import numpy as np

from gspviz.errors import InputError
from gspviz.recordings.importing import spike_times
from gspviz.recordings.importing.choices import Reading, listed
from gspviz.recordings.importing.companions import NONE
from gspviz.recordings.importing.contents import Contents, Variable
from gspviz.recordings.importing.discovery import natural_order
from gspviz.recordings.importing.matrix import Matrix

ACTIVITY = "activity"  # its name, in a file that gives it none
DESCRIBING = ("names", "positions", "labels", "times", "trials", "verdicts", "behaviour")
_LINE = re.compile(r"(?:(.+) )?(row|column) ([1-9][0-9]{0,8})")


def split(asked: str, names: Iterable[str]) -> list[str]:
    """The names in a list such as "x,y" or "unit_*". A name of the file's may hold commas."""
    known, parts, found = set(names), asked.split(","), []
    while parts:
        runs = range(len(parts), 0, -1)
        count = next((n for n in runs if ",".join(parts[:n]).strip() in known), 1)
        name, parts = ",".join(parts[:count]).strip(), parts[count:]
        pattern = name.replace("[", "[[]").lower()
        matches = [] if name in known else [n for n in known if fnmatchcase(n.lower(), pattern)]
        found += sorted(matches, key=natural_order) or [name]
    return found


def found(option: str, asked: str, arrays: Mapping[str, Variable], own: str) -> dict[str, Variable]:
    """Everything that `asked` names. A bare "row 2" is one of the array `own`."""
    variables = {}
    for name in split(asked, arrays):
        if (variable := arrays.get(name) or _line_of(name, arrays, own)) is None:
            raise InputError(f"`{option}=` cannot be {name!r} here. Choose from {listed(arrays)}.")
        variables[name] = variable
    return variables


def _line_of(name: str, arrays: Mapping[str, Variable], own: str) -> Variable | None:
    line = _LINE.fullmatch(name)
    whole = arrays.get(line[1] or own) if line else None
    if line is None or whole is None or whole.text or len(whole.sizes) != 2:
        return None
    matrix = whole.matrix() if line[2] == "row" else whole.matrix().transposed
    at = np.array([int(line[3]) - 1])
    return Variable.of(matrix.rows(at)[0]) if at[0] < matrix.shape[0] else None


def known_arrays(contents: Contents, reading: Reading) -> dict[str, Variable]:
    """Whatever could be given a role. What the reader has prepared comes before the raw array."""
    arrays = {n: v for n, v in reading.arrays.items() if isinstance(v, Variable)}
    arrays |= {name: Variable.of(values) for name, values in contents.attributes.items()}
    return arrays | dict(contents.variables)


def with_stated(contents: Contents, reading: Reading) -> Contents:
    """Make each stated role a variable, and take its rows or columns out of the activity."""
    arrays, own = known_arrays(contents, reading), ""
    if not reading.arrays:  # a tool's folder, of which only the reader knows the parts
        reading.arrays |= arrays
    read = str(reading.choices["var"].value) if "var" in reading.choices else ACTIVITY
    if not isinstance(matrix := contents.activity, Matrix):
        if "spike_times" not in reading.choices:
            reading.arrays.setdefault(read, matrix)
    else:
        own = read
        arrays[own] = Variable(matrix.shape, lambda: np.empty(0), stream=lambda: matrix)
        reading.arrays.setdefault(own, arrays[own])
    variables: dict[str, Variable] = {}
    lines: dict[str, list[int]] = {"rows": [], "columns": []}
    for role in DESCRIBING:
        asked = reading.options.get(role, NONE)
        elsewhere = f"{role}_file" in reading.options or role in reading.beside
        if asked == NONE or role in reading.choices or elsewhere or asked in contents.intervals:
            continue
        if role == "behaviour":
            asked = ",".join(n for n in split(asked, arrays) if n not in contents.behaviour)
        parts = found(role, asked, arrays, own) if asked else {}
        for name in parts.keys() - arrays.keys():
            if (line := _LINE.fullmatch(name)) and own and line[1] in (None, own):
                lines[f"{line[2]}s"].append(int(line[3]) - 1)
                parts[name] = replace(parts[name], along="rows" if line[2] != "row" else "columns")
        for name, part in (parts if role == "behaviour" else {asked: _joined(role, parts)}).items():
            variables[name] = part if part.role in (None, role) else replace(part, role=None)
    contents = replace(contents, variables={**contents.variables, **variables})
    for axis, taken in lines.items():
        contents = without_lines(contents, axis, taken) if taken else contents
    return contents


def _joined(role: str, parts: Mapping[str, Variable]) -> Variable:
    first, *others = parts.values()
    if not others:
        return first
    check_alike(role, parts)
    columns = [part.load().ravel() for part in parts.values()]
    values = np.column_stack(columns) if role == "positions" else spike_times.joined_names(columns)
    return Variable.of(values, along=first.along)


def check_alike(option: str, parts: Mapping[str, Variable]) -> None:
    if len({part.sizes for part in parts.values()}) > 1 or any(
        len(part.sizes) > 1 for part in parts.values()
    ):
        shapes = listed(f"{n} ({' × '.join(map(str, v.shape))})" for n, v in parts.items())
        raise InputError(f"`{option}=` needs vectors of one length, and these are {shapes}.")


def without_lines(contents: Contents, axis: str, lines: list[int]) -> Contents:
    """Take some "rows" or "columns" out of the activity, and out of what has an entry for each."""
    assert isinstance(contents.activity, Matrix)
    matrix = contents.activity if axis == "rows" else contents.activity.transposed
    length, rest = matrix.shape[0], matrix.without(lines)
    variables = dict(contents.variables)
    for name, variable in variables.items():
        if variable.sizes == (length,) and variable.along in (None, axis):
            values = np.delete(variable.load().ravel(), lines)
            variables[name] = Variable.of(values, along=variable.along, role=variable.role)
    return replace(
        contents,
        activity=rest if axis == "rows" else rest.transposed,
        variables=variables,
        verdicts={
            rule: (np.delete(mask, lines) if len(mask) == length else mask, source)
            for rule, (mask, source) in contents.verdicts.items()
        },
    )
