"""Lists of events whose columns have no names: a time, a neuron, and perhaps more."""

from dataclasses import dataclass

import numpy as np

from gspviz.arrays import Floats
from gspviz.recordings.importing import clocks, spike_times
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.contents import Contents, Variable
from gspviz.recordings.importing.spike_times import are_whole

WIDEST = 4
_LONGEST_TRIAL = 30.0  # seconds


@dataclass(frozen=True)
class EventColumns:
    """The column of times, and the columns of whole numbers that repeat."""

    time: int
    keys: tuple[int, ...]


def columns_of(table: Floats, *, forced: bool = False) -> EventColumns | None:
    """None unless the events × columns `table`, or its first rows, is a list of events."""
    table = table[np.isfinite(table).all(axis=1)]
    if len(table) < (2 if forced else 10):
        return None
    distinct = [len(np.unique(column)) for column in table.T]
    whole = [are_whole(column) for column in table.T]
    rising = [float((np.diff(column) >= 0).mean()) for column in table.T]
    time = max(
        range(len(whole)),
        key=lambda c: (rising[c] > 0.7 and distinct[c] > len(table) / 4, not whole[c], distinct[c]),
    )
    keys = [c for c in range(len(whole)) if c != time and whole[c] and table[:, c].min() >= -1]
    if forced:
        return EventColumns(time, tuple(keys[:2])) if keys else None
    keys = [c for c in keys if distinct[c] <= distinct[time] / 2]
    keys = [c for c in keys if distinct[c] > 1] or (keys if rising[time] > 0.7 else [])
    steps = np.diff(table[:, time])
    sampled = np.mean(abs(steps - np.median(steps)) <= 0.02 * abs(np.median(steps))) > 0.9
    # Without order, only two columns of which one plainly holds ids are taken for a list.
    ordered = rising[time] > 0.7 or (len(whole) == 2 and not whole[time] and min(distinct) > 2)
    if not keys or len(keys) > 2 or sampled or not ordered or distinct[time] < len(table) / 4:
        return None
    return EventColumns(time, tuple(keys))


def contents(
    format: str, table: Floats, columns: EventColumns, reading: Reading, ticks: float | None = None
) -> Contents:
    table = table[np.isfinite(table[:, columns.keys]).all(axis=1)]
    times, keys, trials = table[:, columns.time], list(columns.keys), None
    if len(keys) == 2:
        seconds = float(np.nanmax(times)) / (clocks.stated(reading.options) or ticks or 1.0)
        if (trial := _trial_column(table, columns, seconds, reading)) is not None:
            keys.remove(trial)
            trials = table[:, trial]
    named = {f"column {key + 1}": table[:, key] for key in keys}
    events, ids, known = spike_times.of_keys(times, named, trials)
    return Contents(
        format=f"{format}, list of events",
        activity=spike_times.in_seconds(events, reading, ticks),
        variables={" and ".join(named): Variable.of(ids, role="names")},
        attributes=known,
    )


def _trial_column(
    table: Floats, columns: EventColumns, seconds: float, reading: Reading
) -> int | None:
    """Of two columns of numbers, either one counts trials or the pair names a neuron."""
    times = table[:, columns.time]
    changes = {key: int(np.count_nonzero(np.diff(table[:, key]))) for key in columns.keys}
    slow = min(changes, key=changes.__getitem__)
    n_pairs = len(np.unique(table[:, columns.keys], axis=0))
    if (np.diff(times) >= 0).all() and changes[slow] < len(np.unique(table[:, slow])):
        guess: int | None = slow  # it only ever moves on
    elif seconds < _LONGEST_TRIAL or len(times) < 30 * n_pairs:
        guess = slow
    else:
        guess = None
    names: dict[str, int | None] = {f"column {key + 1}": key for key in columns.keys}
    names["none"] = None
    default = next(name for name, key in names.items() if key == guess)
    chosen = reading.choose("trials", default, "a guess from the order of the rows", names)
    if "trials" not in reading.options:
        first, second, _ = names
        meaning = f"{chosen} counts trials" if guess is not None else "each pair is a neuron"
        reading.warn(
            f"Both {first} and {second} hold whole numbers, and the guess is that {meaning}. "
            "If that is wrong, set `trials=` to the column that counts trials, or to none."
        )
    return names[chosen]
