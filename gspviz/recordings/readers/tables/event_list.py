"""Tables with a row for each event, or for each neuron at each time."""

import re
from dataclasses import dataclass, replace

import numpy as np

from gspviz.arrays import Array, Bools, Ints
from gspviz.errors import InputError
from gspviz.recordings.importing import clocks, event_arrays, spike_times
from gspviz.recordings.importing.choices import Reading, counted, listed
from gspviz.recordings.importing.companions import as_text
from gspviz.recordings.importing.contents import Contents, Events, Variable
from gspviz.recordings.readers import layouts
from gspviz.recordings.readers.tables import list_columns, long_form
from gspviz.recordings.readers.tables.frame import AnyTable
from gspviz.recordings.readers.tables.list_columns import ListColumns, numbered

_IN_WELL = re.compile(r"([A-Z]\d{1,2})_\d\d")
_UNSORTED = re.compile(r"unsorted|noise|invalid|artefact|artifact", re.I)


@dataclass(frozen=True)
class _Neurons:
    """Row k of the table belongs to neuron `of_row[k]`, or to none if that is −1."""

    of_row: Ints
    ids: Array


def contents(format: str, table: AnyTable, reading: Reading) -> Contents | None:
    """None if the table is a matrix."""
    asked = reading.options.get("layout")
    found = list_columns.by_header(table, forced=asked == "events")
    stated = layouts.is_stated(reading)
    if found is None and table.width > list_columns.WIDEST and asked is None and not stated:
        return None
    unnamed = None if found or stated else _unnamed_columns(table)
    found = found or (None if unnamed else list_columns.by_values(table, forced=asked == "events"))
    found = list_columns.as_stated(table, found, reading)
    default = "events" if found or unnamed else "matrix"
    reason = (
        "it has a neuron and a time in each row"
        if default == "events"
        else "it is no list of events"
    )
    if reading.choose("layout", default, reason) == "matrix":
        return None
    if unnamed:
        rows = np.column_stack([table.numbers(column) for column in range(table.width)])
        return event_arrays.contents(format, rows, unnamed, reading)
    if found is None:
        raise InputError("An event list needs a column of neurons and one of times (`layout=`).")
    reading.choose("unit_ids", ",".join(map(table.title, found.keys)), "it gives each row's unit")
    neurons = _in_one_well(table, found, reading)
    known = neurons.of_row >= 0
    title = " and ".join(map(table.title, found.keys))
    variables = {title: Variable.of(neurons.ids, role="names")}
    described = _described(table, found, neurons)
    base = Contents(
        format=format,
        activity=Events(np.empty(0), np.empty(0, int), 0),
        variables=variables,
        attributes=described,
    )
    times = table.numbers(found.time)
    trials = None
    if found.trial is not None:
        name = table.title(found.trial)
        if reading.choose("trials", name, "it gives each row's trial") != "none":
            trials = numbered(table, found.trial)[0]
            if (lost := known & (trials < 0)).any():
                reading.warn(f"Left out {counted(int(lost.sum()), 'row')} with no trial.")
            known &= trials >= 0
    if (
        matrix := long_form.contents(base, table, found, neurons.of_row, trials, known, reading)
    ) is not None:
        if "spike_times" in reading.options:
            reading.choose("spike_times", None, "")
        return matrix
    reading.choose("spike_times", table.title(found.time), "it gives each row's time")
    if found.value is not None:
        values = table.numbers(found.value)
        if (values == 0).any():
            reading.warn(f"Rows whose {table.title(found.value)} is 0 do not count as events.")
        known &= values != 0
    kept = slice(None) if known.all() else known
    events = Events(
        times[kept],
        neurons.of_row[kept],
        len(neurons.ids),
        None if trials is None else trials[kept],
    )
    if trials is not None:
        variables |= _by_trial(table, found, trials, known)
    ticks = clocks.ticks_in(table.title(found.time), 0.0) or None
    return replace(
        base,
        format=f"{format}, list of events",
        activity=spike_times.in_seconds(events, reading, ticks),
        verdicts=_verdicts(table, found, neurons),
    )


def _unnamed_columns(table: AnyTable) -> event_arrays.EventColumns | None:
    if not 2 < table.width <= event_arrays.WIDEST or table.text_columns:
        return None
    start = [table.numbers(column)[: 1 << 16] for column in range(table.width)]
    return event_arrays.columns_of(np.column_stack(start))


def _in_one_well(table: AnyTable, found: ListColumns, reading: Reading) -> _Neurons:
    """The neurons of the chosen well. Wells are separate cultures, so are never mixed."""
    keys = [numbered(table, column) for column in found.keys]
    of_row, ids = keys[-1]
    named: Bools = np.logical_and.reduce([codes >= 0 for codes, _ in keys])
    if not named.all():
        reading.warn(f"Left out {counted(int((~named).sum()), 'row')} with no neuron.")
    inside, (well_of, wells) = named, _wells(table, found, keys[0])
    if len(wells):
        only = wells[0] if len(wells) == 1 else None
        if (well := reading.choose("well", only, "each well is a recording", wells)) is None:
            raise InputError(
                f"It holds {len(wells):,} wells, each a recording of its own: {listed(wells)}. "
                "Choose one (`well=`), or fit them all with `gspviz batch`."
            )
        inside = named & (well_of == wells.index(well))
    if len(keys) == 1 and len(wells) < 2:
        return _Neurons(of_row, ids)
    codes = np.ravel_multi_index([c[inside] for c, _ in keys], [len(names) for _, names in keys])
    _, first, which = np.unique(codes, return_index=True, return_inverse=True)
    of_row = np.full(table.n_rows, -1)
    of_row[inside] = which
    return _Neurons(of_row, spike_times.joined_names([n[c[inside][first]] for c, n in keys]))


def _wells(table: AnyTable, found: ListColumns, key: tuple[Ints, Array]) -> tuple[Ints, list[str]]:
    """Each row's well, from a column of wells or from names such as B3_42."""
    if found.well is not None:
        of_row, values = numbered(table, found.well)
        return of_row, as_text(values).tolist()
    matches = [_IN_WELL.fullmatch(str(name)) for name in key[1].tolist()]
    names = [match[1] for match in matches if match]
    if len(names) < len(matches) or "electrode" not in table.title(found.keys[0]).lower():
        return key[0], []
    wells = list(dict.fromkeys(names))
    return np.array([wells.index(name) for name in names])[key[0]], wells


def _steady(table: AnyTable, columns: list[int], groups: Ints, size: int) -> dict[str, Array]:
    """The columns that have one value in each group of rows, and that value."""
    rows = np.flatnonzero(groups >= 0)
    first = np.zeros(size, np.int64)
    first[groups[rows][::-1]] = rows[::-1]
    found = {}
    for column in columns:
        values = table.column(column)
        if np.array_equal(values[first][groups[rows]], values[rows], values.dtype.kind == "f"):
            found[table.title(column)] = values[first]
    return found


def _described(table: AnyTable, found: ListColumns, neurons: _Neurons) -> dict[str, Array]:
    columns = [*found.keys[:-1], *found.others]
    return _steady(table, columns, neurons.of_row, len(neurons.ids)) if columns else {}


def _by_trial(
    table: AnyTable, found: ListColumns, trials: Ints, known: Bools
) -> dict[str, Variable]:
    steady = _steady(table, list(found.others), np.where(known, trials, -1), trials.max() + 1)
    return {name: Variable.of(values, along="trials") for name, values in steady.items()}


def _verdicts(
    table: AnyTable, found: ListColumns, neurons: _Neurons
) -> dict[str, tuple[Bools, str]]:
    if found.keys[-1] not in table.text_columns:
        return {}
    sound = np.array([not _UNSORTED.search(str(name)) for name in neurons.ids.tolist()], np.bool_)
    return {} if sound.all() else {"accepted": (sound, "name: not unsorted or noise")}
