"""Activity in nested containers: a cell for each unit, tetrode, trial or plane."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from gspviz.arrays import Array, Ints
from gspviz.recordings.importing import attributes, candidates, limits, spike_times, trials
from gspviz.recordings.importing.candidates import Candidate
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.companions import NONE
from gspviz.recordings.importing.contents import Contents, Events, Variable
from gspviz.recordings.importing.evidence import values
from gspviz.recordings.importing.evidence.axes import axes_of
from gspviz.recordings.importing.matrix import from_array

_BRIEF = 15.0  # seconds: longer than most trials, and shorter than any recording


def of_trains(
    name: str, places: Ints, trains: Sequence[Array], variables: Mapping[str, Variable]
) -> Candidate:
    """Train k lies at the indices `places[k]`, counted from 1, of cells within cells."""
    events = spike_times.of_trains(trains)
    places = places[:, np.ptp(places, axis=0) > 0]
    # Lists of members, such as of assemblies, also rise, but are a few small whole numbers.
    few = len(events.times) < 20 * len(trains) and spike_times.are_whole(events.times)
    look = values.PLAIN if few else values.SPIKE_TIMES
    if places.shape[1] > 1:
        read = partial(_nested_trains, name, places, events, variables)
        return Candidate(name, (0, len(events.times)), lambda: look, read)
    if places.size and places[-1, 0] > len(trains):
        variables = {**variables, "cell number": Variable.of(places[:, 0], role="names")}
    return candidates.of_events(name, events, variables, look)


def _nested_trains(
    name: str,
    places: Ints,
    events: Events,
    variables: Mapping[str, Variable],
    format: str,
    reading: Reading,
) -> Contents:
    """A neuron is one filled place, or one place in every trial."""
    level = _level_of_trials(name, places, events, reading)
    levels = [at for at in range(places.shape[1]) if at != level]
    keys, which = np.unique(places[events.neurons][:, levels], axis=0, return_inverse=True)
    ids = np.array([":".join(map(str, key)) for key in keys.tolist()])
    described = {name: variable for name, variable in variables.items() if variable.size == 1}
    known = {}
    if level is None:
        filled = events.neurons[np.unique(which, return_index=True)[1]]
        fields = attributes.beside(variables, (len(places), 0), "rows", set())
        known = {field: values[filled] for field, values in fields.items()}
        events = Events(events.times, which.ravel(), len(keys))
    else:
        numbers, trial = np.unique(places[:, level], return_inverse=True)
        described = trials.per_trial(variables, len(numbers), (len(keys),))
        events = Events(events.times, which.ravel(), len(keys), trial[events.neurons])
    if len(levels) > 1:
        known["group"] = keys[:, -2]
    described = {"place in the cells": Variable.of(ids, role="names"), **described}
    return replace(candidates.timed(name, events, described, format, reading), attributes=known)


def _level_of_trials(name: str, places: Ints, events: Events, reading: Reading) -> int | None:
    """The index that counts trials or epochs, if one does. The others name the neuron."""
    depth = places.shape[1]
    counts = np.bincount(events.neurons, minlength=len(places))
    apart = [at for at in range(depth) if _follow_each_other(places[events.neurons, at], events)]
    is_grid = len(places) == np.prod([len(np.unique(index)) for index in places.T])
    guess = None
    if apart:
        guess = apart[0]
    elif is_grid and (np.nanmax(events.times) < _BRIEF or np.median(counts[counts > 0]) < 30):
        # Neurons differ in rate more than trials do.
        means = [np.bincount(index, counts) / np.bincount(index) for index in places.T]
        spreads = [np.nanvar(mean) for mean in means]
        guess = 0 if spreads[-1] > 3 * spreads[0] else depth - 1
    names: dict[str, int | None] = {f"index {at + 1}": at for at in range(depth)}
    names[NONE] = None
    default = next(title for title, at in names.items() if at == guess)
    sure = bool(apart) or (depth == 2 and not is_grid)
    reason = "its cells follow each other in time" if apart else "by the times in the cells"
    chosen = reading.choose("trials", default, reason, names)
    if not sure and "trials" not in reading.options:
        meaning = "every cell is a neuron" if guess is None else f"{chosen} counts trials"
        reading.warn(
            f"{name} has {depth} indices, and the guess is that {meaning}. If that is wrong, set "
            f"`trials=` to the index that counts trials, such as 'index 1', or to none."
        )
    return names[chosen]


def _follow_each_other(groups: Ints, events: Events) -> bool:
    firsts, lasts = spike_times.spans(events.times, groups).T
    filled = np.isfinite(firsts)
    return filled.sum() > 1 and bool((firsts[filled][1:] > lasts[filled][:-1]).all())


def of_matrices(
    name: str, parts: Sequence[Variable], variables: Mapping[str, Variable]
) -> Candidate | None:
    """Matrices that agree in one length, as trials do in neurons and planes in frames."""
    shapes = np.array([part.sizes for part in parts])
    shared = [axis for axis in (0, 1) if np.ptp(shapes[:, axis]) == 0]
    if not shared:
        return None
    shape = int(shapes[0, shared[0]]), int(shapes[:, 1 - shared[0]].sum())
    largest = max(parts, key=lambda part: part.size)
    if min(largest.sizes) <= 3:  # outlines, colours and the like
        shape = min(largest.sizes), math.prod(shape) // min(largest.sizes)
    read = partial(_joined_matrices, name, parts, shared, variables)
    return Candidate(name, shape, partial(values.look_of, largest), read, joins=True)


def _joined_matrices(
    name: str,
    parts: Sequence[Variable],
    shared: list[int],
    variables: Mapping[str, Variable],
    format: str,
    reading: Reading,
) -> Contents:
    limits.check_whole(name, 8 * sum(part.size for part in parts))
    blocks = [part.load().squeeze() for part in parts]
    lengths = np.array([block.shape for block in blocks])
    long_and_shared = (
        len(shared) == 1 and lengths[0, shared[0]] > 3 * lengths[:, 1 - shared[0]].max()
    )
    planes = "plane" in name.lower() or (long_and_shared and len(blocks) <= 16)
    # In trials, the same neurons keep their rates from one cell to the next.
    rows, columns = lengths.min(axis=0)
    axes = axes_of(np.stack([b[:rows, :columns] for b in blocks]), {}, 0, trials_last=False)
    sure = axes.reason is not None and axes.neurons - 1 in shared and "plane" not in name.lower()
    guess = NONE if planes and not sure else "each cell"
    why = f"by {axes.reason}" if sure else "a guess"
    as_trials = reading.choose("trials", guess, why, ("each cell", NONE)) != NONE
    neurons = shared[0] if as_trials else 1 - shared[0]
    axis, reason = ("rows", "columns")[neurons], "by the lengths in which the cells agree"
    if len(shared) == 2:
        axis, reason = ("rows", "columns")[sure and axes.neurons == 2], why
    axis = reading.choose(
        "neurons", axis, reason, ("rows", "columns") if len(shared) == 2 else [axis]
    )
    along = int((axis == "rows") == as_trials)
    if not sure and "trials" not in reading.options:
        reading.warn(
            f"The {len(blocks):,} matrices in {name} were read as "
            f"{'trials, end to end' if as_trials else 'different neurons at the same times'}. "
            "If that is wrong, set `trials=`, or choose one of them with `var=`."
        )
    matrix = from_array(np.concatenate(blocks, axis=along))
    cell = np.repeat(np.arange(len(blocks)), lengths[:, along])
    contents = Contents(format=format, activity=matrix, axis=(axis, reason), variables=variables)
    if not as_trials:
        return replace(contents, attributes={"plane": cell + 1})
    described = trials.per_trial(variables, len(blocks), matrix.shape)
    return trials.with_trials(replace(contents, variables=described), cell)
