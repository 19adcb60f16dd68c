"""Which columns of a list hold the neuron, the time, the trial and the well."""

import re
from dataclasses import dataclass, replace

import numpy as np

from gspviz.arrays import Array, Floats, Ints
from gspviz.errors import InputError
from gspviz.recordings.importing import roles
from gspviz.recordings.importing.choices import Reading, listed
from gspviz.recordings.importing.discovery import natural_order
from gspviz.recordings.importing.trials import TRIAL
from gspviz.recordings.readers.tables.frame import AnyTable
from gspviz.recordings.readers.tables.heading import INDEX, NEURON, TIME

WIDEST = 12  # columns; a wider table is a list only if its neurons repeat
_VALUE = re.compile(r"value|amplitude|activity|active|counts?|spikes?|dff|df/f|signal", re.I)
_SUFFIX = r"s?[ _.]?(id|name|label|number|num|no\.?|index|idx|#)?"
_PLACE = re.compile(
    rf"(channel|chan|ch|electrode|tetrode|shank|probe|plane|(electrode|spike)[ _]group){_SUFFIX}",
    re.I,
)
_SESSION = re.compile(rf"(session|segment|run|recording|day){_SUFFIX}", re.I)
_WELL = re.compile(rf"well{_SUFFIX}", re.I)


@dataclass(frozen=True)
class ListColumns:
    """`keys` together name a neuron, from the widest, such as a channel, to the narrowest."""

    keys: tuple[int, ...]
    time: int
    trial: int | None = None
    well: int | None = None
    value: int | None = None
    others: tuple[int, ...] = ()


def stated(
    option: str, table: AnyTable, reading: Reading, *, needed: bool = True
) -> dict[str, int]:
    """The columns that an option names, by their titles or as "column 3"."""
    if option not in reading.options or f"{option}_file" in reading.options:
        return {}
    titles = {table.title(at): at for at in range(table.width)}
    known = {f"column {at + 1}": at for at in range(table.width)} | titles
    names = roles.split(reading.options[option], titles)
    for name in names if needed else ():
        if name not in known:
            raise InputError(f"`{option}=` cannot be {name!r} here. Choose from {listed(titles)}.")
        if option == "spike_times" and known[name] in table.text_columns:
            raise InputError(f"{name} holds text, and not times. Check `spike_times=`.")
    return {name: known[name] for name in names if name in known}


def as_stated(table: AnyTable, guess: ListColumns | None, reading: Reading) -> ListColumns | None:
    """The `guess`, with the columns that the user has named in place of its own."""
    keys, time = (tuple(stated(o, table, reading).values()) for o in ("unit_ids", "spike_times"))
    trial = next(iter(stated("trials", table, reading, needed=False).values()), None)
    if guess is None and not keys and not time:
        return None
    if guess is not None:
        time = time or tuple({guess.time} - {*keys})
        keys = keys or tuple(key for key in guess.keys if key not in (*time, trial))
    if not keys or not time:
        raise InputError(f"Say also which are the `{'unit_ids' if time else 'spike_times'}=`.")
    guess = guess or ListColumns(keys, time[0])
    trial = guess.trial if trial is None and guess.trial not in (*keys, *time) else trial
    rest = {*range(min(table.width, 2 * WIDEST))} - {*keys, *time, trial, guess.well}
    others = sorted(at for at in rest if not (table.names and INDEX.fullmatch(table.names[at])))
    value = guess.value if guess.value in others else None
    return replace(guess, keys=keys, time=time[0], trial=trial, value=value, others=tuple(others))


def by_header(table: AnyTable, *, forced: bool) -> ListColumns | None:
    names = (table.names or [])[:256]

    def headed(words: re.Pattern[str]) -> list[int]:
        return [at for at, name in enumerate(names) if name and words.fullmatch(name)]

    places = headed(_PLACE)
    units = [at for at in headed(NEURON) if at not in places]
    if len(units) + len(places) > 1:  # a bare "id" beside them numbers the rows
        units = [at for at in units if names[at].lower() != "id" or _repeats(table, at)]
    clocks = sorted(headed(TIME), key=lambda at: not re.search("spike|event", names[at], re.I))
    clocks = [
        at for at in clocks if not re.match("(start|stop|end|trial)[ _]", names[at], re.I)
    ] or clocks
    clocks += [at for at in headed(INDEX) if names[at][0] in "fFsSbB"]
    time = next((at for at in clocks if at not in table.text_columns), None)
    keys = (*places, *units[:1])
    if time is None or not keys:
        return None
    if (
        (table.width > WIDEST or not headed(NEURON))
        and not forced
        and not _is_list(table, keys, time)
    ):
        return None
    trial, well = (next(iter(headed(words)), None) for words in (TRIAL, _WELL))
    if trial is None and headed(_SESSION) and (np.diff(table.numbers(time)) < 0).any():
        trial = headed(_SESSION)[0]  # its clock may start again, as a trial's does
    value = next((at for at in headed(_VALUE) if at not in table.text_columns), None)
    if not units and table.width <= WIDEST:
        rest = sorted({*range(table.width)} - {*keys, time, trial, well, value})
        keys += tuple(at for at in rest if _is_sort_code(table, at, keys[-1], time, trial))[:1]
    return ListColumns(keys, time, trial, well, value)


def _is_sort_code(table: AnyTable, column: int, channel: int, time: int, trial: int | None) -> bool:
    """Whether it takes a few values that alternate on a channel. A condition's come in blocks."""
    codes, values = numbered(table, column)
    if len(values) > 12 or (values.dtype.kind == "f" and (values % 1).any()):
        return False
    channels = numbered(table, channel)[0]
    trials = np.zeros(table.n_rows) if trial is None else numbered(table, trial)[0]
    order = np.lexsort((table.numbers(time), trials))
    by_channel = order[np.argsort(channels[order], kind="stable")]
    within = np.diff(channels[by_channel]) == 0
    changes = np.count_nonzero(np.diff(codes[by_channel])[within])
    return bool(changes > 2 * len(values) and np.mean(np.diff(codes[order]) != 0) > 0.1)


def _repeats(table: AnyTable, column: int) -> bool:
    return len(numbered(table, column)[1]) <= table.n_rows / 2


def _is_list(table: AnyTable, keys: tuple[int, ...], time: int) -> bool:
    """Whether several neurons each have many rows, and the rows are not evenly timed samples."""
    n_neurons = max(len(numbered(table, key)[1]) for key in keys)
    steps = np.diff(table.numbers(time))
    sampled = len(steps) > 0 and steps[0] > 0 and np.allclose(steps, steps[0], rtol=0.05)
    return n_neurons <= table.n_rows / 2 and not sampled


def by_values(table: AnyTable, *, forced: bool) -> ListColumns | None:
    """Of two columns, the neurons are the words or whole numbers that repeat."""
    if table.width < 2 or (table.width > 2 and not forced) or {0, 1} <= set(table.text_columns):
        return None
    columns = [table.coded(c)[0] if c in table.text_columns else table.numbers(c) for c in (0, 1)]
    distinct = [len(np.unique(values)) for values in columns]
    whole = [bool((values == np.rint(values)).all()) for values in columns]
    neuron = min((0, 1), key=lambda c: (c not in table.text_columns, not whole[c], distinct[c]))
    steps = np.diff(columns[1 - neuron])
    sampled = len(steps) > 0 and steps[0] > 0 and np.allclose(steps, steps[0], rtol=0.01)
    likely = whole[neuron] and distinct[neuron] < distinct[1 - neuron] and not sampled
    if whole[1 - neuron]:  # clock ticks, unless they look like a second neuron's counts
        likely = likely and 2 * distinct[1 - neuron] > max(table.n_rows, 4 * distinct[neuron], 10)
    return ListColumns((neuron,), 1 - neuron) if likely or forced else None


def numbered(table: AnyTable, column: int) -> tuple[Ints, Array]:
    """Each row's value as a number from 0, or -1 where it is missing, and the values."""
    if column in table.text_columns:
        which, words = table.coded(column)
        order = sorted(np.flatnonzero(words != ""), key=lambda at: natural_order(str(words[at])))
        rank = np.full(len(words), -1)
        rank[order] = np.arange(len(order))
        return rank[which], words[order]
    values: Floats = table.numbers(column)
    ids = np.unique(values[np.isfinite(values)])
    return np.where(np.isfinite(values), np.searchsorted(ids, values), -1), ids
