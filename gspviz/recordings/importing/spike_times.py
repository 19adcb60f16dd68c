"""Spike times in the many shapes that labs give them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from gspviz.arrays import Array, Bools, Floats, Ints
from gspviz.recordings.importing import clocks
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.clocks import ticks_in
from gspviz.recordings.importing.companions import as_text, last_part
from gspviz.recordings.importing.contents import Events, Variable

_RATE = re.compile(r"fs|sr|sampl(e|ing)_?(rate|freq(uency)?)(_?hz)?", re.I)
_SOME = 1 << 16  # events that are enough to tell


def clock_of(name: str, times: Floats, variables: Mapping[str, Variable]) -> float | None:
    """Ticks a second, from a unit in or beside `name` or, for whole numbers, from a rate."""
    if len(last_part(name)) > 1 and (ticks := ticks_in(last_part(name), 0.0)):
        return ticks
    told = variables.get(f"{name}_units") or variables.get(f"{name}_unit")
    units = set(as_text(told.load()).tolist()) if told and told.text else set()
    if len(units) == 1 and (ticks := ticks_in(units.pop(), 0.0)):
        return ticks
    if are_whole(times):
        for other, variable in variables.items():
            if _RATE.fullmatch(last_part(other)) and variable.size == 1 and not variable.text:
                return rate if 0 < (rate := float(variable.load().item())) < np.inf else None
    return None


def in_seconds(events: Events, reading: Reading, ticks: float | None = None) -> Events:
    """Divide event times by the clock rate: `ticks`, if the file tells their unit."""
    rate = clocks.chosen(reading, ticks)
    reading.choose("sample_rate", rate, "ticks a second")
    if len(events.times) > 20 and not reading.options.keys() & {"clock", "sample_rate"}:
        clocks.check(events, rate, reading, uncertain=ticks is None, whole=are_whole(events.times))
    return events if rate == 1 else replace(events, times=events.times / rate)


def are_whole(values: Array) -> bool:
    return all(not (part % 1 > 0).any() for part in (values[:_SOME], values[-_SOME:]))


def of_trains(trains: Sequence[Array]) -> Events:
    """From one vector of times for each neuron."""
    times = np.concatenate([np.ravel(train) for train in trains], dtype=np.float64)
    return of_counts(times, np.array([np.size(train) for train in trains]))


def of_counts(times: Array, counts: Ints) -> Events:
    """From trains laid end to end, and their lengths."""
    neurons = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
    return Events(np.asarray(times, np.float64).ravel(), neurons, len(counts))


def padded(trains: Sequence[Array], most: int = 512) -> Floats:
    """The start of each train as a row, padded with NaN."""
    lines = np.full((len(trains), most), np.nan)
    for line, train in zip(lines, trains, strict=True):
        line[: train.size] = train.ravel()[:most]
    return lines


def spans(times: Floats, groups: Ints) -> Floats:
    """The first and last time of each group from 0: infinite for a group with none."""
    edges = np.full((2, groups.max(initial=0) + 1), [[np.inf], [-np.inf]])
    times = np.where(np.isfinite(times), times, np.nan)
    np.fmin.at(edges[0], groups, times)
    np.fmax.at(edges[1], groups, times)
    return edges.T


def unpadded(lines: Floats) -> Bools:
    """What is not padding: NaN or infinity anywhere, and a run of 0 or of −1 at a line's end."""
    real = np.isfinite(lines)
    for filler in (0, -1):
        real &= ~np.logical_and.accumulate((~real | (lines == filler))[:, ::-1], axis=1)[:, ::-1]
    return real


def are_trains(lines: Floats) -> bool:
    """Whether each padded line rises by uneven steps, as spike times do and no trace does."""
    lines = lines[:512, :512]
    real = unpadded(lines)
    steps = np.diff(lines[real])[np.diff(np.nonzero(real)[0]) == 0]
    if len(steps) < 12 or (real.sum(axis=1) > 2).sum() < 2 or real.sum(axis=1).max() < 5:
        return False
    return bool((steps >= 0).all() and (steps > 0).mean() > 0.9 and steps.std() > steps.mean() / 5)


def is_list(times: Array, ids: Array) -> bool:
    """Whether two vectors, by their values alone, hold spike times and each spike's unit."""
    times, ids = times.ravel()[:_SOME].astype(np.float64), ids.ravel()[:_SOME]
    units, which = np.unique(ids, return_inverse=True)
    if len(times) < 20 or len(units) > len(times) / 3 or len(np.unique(times)) <= len(units):
        return False
    if ids.dtype.kind == "f" and not are_whole(ids):
        return False
    steps = np.diff(times)
    # A clock ticks evenly, and laps or blocks follow each other where units fire side by side.
    in_turn = (steps >= 0).all() and 1 < len(units) > np.count_nonzero(np.diff(which)) / 2
    is_smooth = np.nanmean(abs(np.diff(steps))) < np.nanmean(abs(steps)) / 2  # as distance run is
    if in_turn or is_smooth or is_even(times):
        return False
    order = np.argsort(which, kind="stable")
    within = np.diff(times[order])[np.diff(which[order]) == 0]
    return bool((within > 0).mean() > 0.9)


def is_even(times: Floats) -> bool:
    """Whether it rises as a sample clock does, with at most some jitter and a few gaps."""
    steps = np.diff(times[:_SOME])
    usual = np.median(steps) if len(steps) > 3 else 0.0
    return bool(usual > 0 and np.mean(abs(steps - usual) <= usual / 4) > 0.8)


def axis_of_trains(piece: Floats) -> str | None:
    """Whether the "rows" or the "columns" of a matrix's first piece are trains of spikes."""
    fitting = [axis for axis, lines in (("rows", piece), ("columns", piece.T)) if are_trains(lines)]
    if len(fitting) == 2:
        return "rows" if piece.shape[0] <= piece.shape[1] else "columns"
    return fitting[0] if fitting else None


def of_padded(lines: Array) -> Events:
    lines = np.asarray(lines, np.float64)
    real = unpadded(lines)
    return of_counts(lines[real], real.sum(axis=1))


def of_keys(
    times: Array, keys: Mapping[str, Array], trials: Array | None = None
) -> tuple[Events, Array, dict[str, Array]]:
    """From a list in which each neuron is one combination of `keys`, such as channel and unit.

    Returns the events, the neurons' names, and each key's value for each neuron.
    """
    codes = np.zeros(times.size, np.int64)
    for values in keys.values():
        distinct, which = np.unique(values.ravel(), return_inverse=True)
        codes = codes * len(distinct) + which
    _, first, neurons = np.unique(codes, return_index=True, return_inverse=True)
    known = {name: values.ravel()[first] for name, values in keys.items()}
    ids = joined_names(list(known.values()))
    numbers = None if trials is None else np.unique(trials.ravel(), return_inverse=True)[1]
    events = Events(np.asarray(times, np.float64).ravel(), neurons, len(first), numbers)
    return events, ids, {name: known[name] for name in list(known)[:-1]}


def joined_names(keys: list[Array]) -> Array:
    """Each neuron's last key if that tells them apart, and else all its keys, as in 3:1."""
    if len(np.unique(keys[-1])) == len(keys[-1]):
        return keys[-1]
    return np.array([":".join(key) for key in zip(*map(as_text, keys), strict=True)])
