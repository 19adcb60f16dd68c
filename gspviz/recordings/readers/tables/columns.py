"""What a table's columns are: neurons or samples, an index, times, labels or positions."""

import re
from functools import partial

import numpy as np

from gspviz.arrays import Floats
from gspviz.errors import InputError
from gspviz.recordings.importing import spike_times
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.companions import PER_NEURON, unit_in
from gspviz.recordings.importing.contents import Contents, Variable
from gspviz.recordings.importing.roles import DESCRIBING
from gspviz.recordings.readers import layouts
from gspviz.recordings.readers.imaging import imagej
from gspviz.recordings.readers.tables import event_list, list_columns
from gspviz.recordings.readers.tables.cells import either_number
from gspviz.recordings.readers.tables.frame import AnyTable, ArrayTable
from gspviz.recordings.readers.tables.heading import INDEX, NEURON, TIME
from gspviz.recordings.readers.tables.table import Rows, TextTable

_LABEL = re.compile(
    r"(stim(ulus)?|cond(ition)?|label|context|epoch|state|trial|session)s?([ _]\D*)?", re.I
)
_AXIS = re.compile(r"(?:centroid|cent(?:er|re)|pos(?:ition)?)?[ _]?([xyz])(?:[ _]?[(\[].*)?", re.I)
_SAMPLE_NAME = re.compile(r"(t|time|frame|sample|bin)[ _.=]?[0-9.]+", re.I)
_MEASURED = re.compile(r"[-+]?[0-9.,]+ ?\D+")
_R_NAME = re.compile(r"(V|X|Var|Column)([0-9]+)")


def contents_of_rows(rows: Rows, reading: Reading) -> Contents:
    if (known := layouts.known("rows", rows, reading)) is not None:
        return known
    table = TextTable(iter(rows), reading, rows.separator, needs_numbers=True)
    return contents_of(rows.format, table, reading)


def variables_of_rows(rows: Rows, reading: Reading) -> dict[str, Variable]:
    return variables_of(TextTable(iter(rows), reading, rows.separator, needs_numbers=False))


def contents_of(format: str, table: AnyTable, reading: Reading) -> Contents:
    reading.arrays = {table.title(c): _column(table, c) for c in _first_and_last(table)}
    if trains := _padded_trains(format, table, reading):
        return trains
    if (events := event_list.contents(format, table, reading)) is not None:
        return events
    variables, axis, aside = _describing_columns(table, reading)
    for role in DESCRIBING:
        for name, column in list_columns.stated(role, table, reading, needed=False).items():
            if name not in variables or variables[name].role != role:
                variables[name] = _column(table, column)
            aside.add(column)
            lines = "rows" if role in PER_NEURON else "columns"
            axis = lines, f"the column {name!r} has an entry for each row"
    columns = [column for column in table.numeric_columns.tolist() if column not in aside]
    if not columns:
        raise InputError(
            "It has no columns of activity. Check `separator=`, `header=` and `index=`."
        )
    verdicts = {}
    if table.names:
        names = [table.names[column] for column in columns]
        if (measured := imagej.contents(table, columns, variables, reading)) is not None:
            return measured
        axis = _use_header(names, variables, axis)
    if table.status:
        format = "Inscopix CSV"
        status = np.char.lower([table.status[column] for column in columns])
        verdicts["accepted"] = status == "accepted", "the status row"
        verdicts["unrejected"] = status != "rejected", "the status row, with the undecided"
    return Contents(
        format=format,
        activity=table.matrix(columns),
        axis=axis,
        variables=variables,
        verdicts=verdicts,
    )


def _padded_trains(format: str, table: AnyTable, reading: Reading) -> Contents | None:
    """A column of spike times for each neuron, filled out with NaN."""
    columns = list(list_columns.stated("spike_times", table, reading).values())
    if len(columns) > 1:
        reading.choose("spike_times", None, "")
    elif layouts.is_stated(reading) or table.text_columns or not isinstance(table, ArrayTable):
        return None
    else:
        columns = [c for c in table.numeric_columns.tolist() if table.names and table.names[c]]
        if not spike_times.are_trains(spike_times.padded(list(map(table.numbers, columns[:16])))):
            return None
        if reading.choose("layout", "trains", "its columns rise as spike times do") != "trains":
            return None
    events = spike_times.of_padded(np.stack(list(map(table.numbers, columns))))
    names = Variable.of(np.array([table.title(column) for column in columns]), role="names")
    activity = spike_times.in_seconds(events, reading)
    return Contents(format=f"{format}, spike times", activity=activity, variables={"header": names})


def _column(table: AnyTable, column: int, role: str | None = None) -> Variable:
    text = column in table.text_columns
    return Variable((table.n_rows,), partial(table.column, column), text, along="rows", role=role)


def _first_and_last(table: AnyTable) -> list[int]:
    return sorted({*range(table.width)[:256], *range(table.width)[-8:]})


def variables_of(table: AnyTable) -> dict[str, Variable]:
    """The columns of a second file."""
    found = {}
    for column in range(min(table.width, 256)):
        text, name = column in table.text_columns, table.title(column)
        role = "names" if NEURON.fullmatch(name) else None
        if table.names and INDEX.fullmatch(table.names[column]) and not text and table.width > 1:
            continue
        found[name] = _column(table, column, role)
    numeric = [c for c in table.numeric_columns.tolist() if table.title(c) in found]
    numeric = [c for c in numeric if found[table.title(c)].role is None]
    if coordinates := _coordinates(table) or (numeric if len(numeric) in (2, 3) else []):
        found[", ".join(map(table.title, coordinates))] = _positions(table, coordinates, None)
        if 0 in table.text_columns:
            found[table.title(0)] = Variable.of(table.column(0), role="names")
    elif table.n_rows <= 3:  # laid out sideways
        every = table.numeric_columns.tolist()
        if every:
            found["rows"] = Variable.of(table.matrix(every).read(0, table.n_rows))
    return found


def _describing_columns(
    table: AnyTable, reading: Reading
) -> tuple[dict[str, Variable], tuple[str, str] | None, set[int]]:
    """The columns that are not activity, what they hold, and what they say of the axis."""
    variables: dict[str, Variable] = {}
    axes: list[tuple[str, str]] = []
    roles = dict.fromkeys(table.text_columns, "labels")
    for column, name in enumerate(table.names or ()):
        if column > 8 and column < table.width - 8:
            continue
        for role, words in (("times", TIME), ("names", NEURON), ("labels", _LABEL)):
            if words.fullmatch(name) and (len(name) > 1 or column < 2):
                roles[column] = role
    index = _index_role(table, roles.get(0), reading)
    roles.pop(0, None)
    roles = roles if index is None else {0: index, **roles}
    for column, role in roles.items():
        name, text = table.title(column), column in table.text_columns
        if text and role in ("times", "labels") and _MEASURED.fullmatch(table.coded(column)[1][-1]):
            reading.warn(f"The column {name!r} has words among its numbers, so it is read as text.")
        if role == "times" and not text:
            variables[name] = Variable.of(table.numbers(column), along="rows", role=role)
        elif role in ("names", "labels"):
            variables[name] = Variable.of(table.column(column), along="rows", role=role)
        if role in ("times", "samples") or _LABEL.fullmatch(name):
            axes.append(("columns", f"the column {name!r} has an entry for each sample"))
        elif role == "names":
            axes.append(("rows", f"the column {name!r} names each row"))
    aside = set(roles)
    if axes and axes[0][0] == "rows" and (coordinates := _coordinates(table)):
        variables[", ".join(map(table.title, coordinates))] = _positions(table, coordinates, "rows")
        aside.update(coordinates)
    if axes and axes[0][0] == "rows" and table.names:
        # Beside columns that are headed as samples, the few with other names describe the neurons.
        rest = [column for column in table.numeric_columns.tolist() if column not in aside]
        described = [c for c in rest if not _heads_a_sample(table.names[c])]
        for column in described if len(described) < len(rest) / 5 else ():
            variables[table.title(column)] = Variable.of(table.numbers(column), along="rows")
            aside.add(column)
    return variables, axes[0] if axes else None, aside


def _heads_a_sample(name: str) -> bool:
    return not name or bool(_SAMPLE_NAME.fullmatch(name)) or either_number(name) is not None


def _index_role(table: AnyTable, role: str | None, reading: Reading) -> str | None:
    """What the first column is, if not activity: "index" when it tells nothing of the axis."""
    name = table.names[0] if table.names else None
    counts_samples = bool(name and INDEX.fullmatch(name) and name.lower()[0] in "fsb")
    if 0 in table.text_columns:
        words = table.coded(0)[1]
        clock = all(re.match(r"\d+[-:/.]\d+[-:/.]\d", word) for word in words[:20].tolist())
        if clock or counts_samples or all(map(_SAMPLE_NAME.fullmatch, words[:20].tolist())):
            return "samples"
        named = role == "labels" and len(words) == table.n_rows and not _LABEL.fullmatch(name or "")
        return "names" if named else role
    values = table.numbers(0)
    reason = f"it is headed {name!r}"
    if role is None and counts_samples:
        role = "samples"
    elif role is None and name is not None and INDEX.fullmatch(name):
        role = "index" if (values == np.rint(values)).all() else "times"
        reason = reason if name else "it has no name"
    elif role is None and _rises(values):
        whole = (values == np.rint(values)).all()
        role, reason = "index" if whole else "times", "it rises steadily from row to row"
    if reading.choose("index", "yes" if role else "no", reason if role else "it is data") == "no":
        return None
    return role or "index"


def _rises(values: Floats) -> bool:
    steps = np.diff(values)
    if len(values) < 3 or not (steps > 0).all():
        return False
    return len(values) >= 12 or bool(np.allclose(steps, steps[0], rtol=0.05))


def _use_header(
    names: list[str], variables: dict[str, Variable], axis: tuple[str, str] | None
) -> tuple[str, str] | None:
    if all(map(_SAMPLE_NAME.fullmatch, names)):
        return "rows", "the header names the samples"
    if all(
        (match := _R_NAME.fullmatch(n)) and int(match[2]) == at for at, n in enumerate(names, 1)
    ):
        return axis  # made up by R, MATLAB or Excel
    if any(either_number(name) is None for name in names):
        variables["header"] = Variable.of(np.array(names), along="columns", role="names")
        return axis or ("columns", "the header names the columns")
    values = np.array([either_number(name) for name in names], np.float64)
    if (values != np.rint(values)).any() and _rises(values):
        variables["header"] = Variable.of(values, along="columns", role="times")
        return axis or ("rows", "the header holds times")
    if not np.array_equal(values, np.arange(len(values))):
        variables["header"] = Variable.of(values, along="columns", role="names")
    return axis


def _coordinates(table: AnyTable) -> list[int]:
    found = {
        match[1].lower(): column
        for column in reversed(table.numeric_columns[:256].tolist())
        if (match := _AXIS.fullmatch(table.title(column)))
    }
    return [found[axis] for axis in "xyz" if axis in found] if {"x", "y"} <= set(found) else []


def _positions(table: AnyTable, columns: list[int], along: str | None) -> Variable:
    values = np.column_stack([table.numbers(column) for column in columns])
    unit = unit_in(table.title(columns[0]))
    return Variable.of(values, along=along, role="positions", unit=unit)
