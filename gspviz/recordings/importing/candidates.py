"""Every way in which a file's variables could be activity."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from gspviz.arrays import Array, Floats, Ints
from gspviz.errors import InputError
from gspviz.recordings.importing import event_arrays, spike_times, trial_arrays
from gspviz.recordings.importing.binning import events_of
from gspviz.recordings.importing.choices import Reading, listed
from gspviz.recordings.importing.companions import NONE, last_part
from gspviz.recordings.importing.contents import Contents, Events, Variable
from gspviz.recordings.importing.discovery import natural_order
from gspviz.recordings.importing.evidence import values
from gspviz.recordings.importing.evidence.names import NameScore, named
from gspviz.recordings.importing.evidence.values import Look
from gspviz.recordings.importing.matrix import Matrix
from gspviz.recordings.importing.trials import TRIAL

_TIMES = re.compile(
    r"((spike|spk|event)s?_?(times?|timestamps?|frames|samples|indexes|indices)|"
    r"^(st|t|ts|times?|timestamps?|"
    r"spikes?|sample_index|frameno))(_?(s|sec|ms|us))?(_seg\d+)?$",
    re.I,
)
_IDS = re.compile(
    r"clu(ster)?s?$|(neuron|unit|cell|sender)s?(_?(index|idx|labels?))?$|ids?$|^(i|index)$|assigns$|"
    r"^(spike_)?labels(_seg\d+)?$",
    re.I,
)
_CHANNELS = re.compile(r"(chan(nel)?|electrode|tetrode|shank|probe)s?(_?(ids?|index|idx))?$", re.I)
_IS_CELL = re.compile(r"is_?cell", re.I)
_MOST_UNNAMED = 1 << 25  # values in a vector that is loaded only to see if it holds times
_MOST_VECTORS = 200  # that are tried against each other


@dataclass(frozen=True)
class Candidate:
    """One possible reading.

    Attributes:
        shape: of a matrix; for spike times, the neurons (0 if not yet known) and the spikes.
        contents: takes the format's name, and reads it.
        variable: the array, when it is a single one.
        events: the spike times as they are stored, when they are one plain train a neuron.
        joins: whether it is matrices end to end, which are also candidates one by one.
    """

    name: str
    shape: tuple[int, ...]
    look: Callable[[], Look]
    contents: Callable[[str, Reading], Contents]
    variable: Variable | None = None
    joins: bool = False
    events: Events | None = None


@dataclass
class Store:
    """The named arrays of a file.

    Attributes:
        nested: what cell arrays and the like hold, which is no single array.
        unread: the kind of each object that cannot be read, by its name.
    """

    format: str
    variables: dict[str, Variable] = field(default_factory=dict)
    nested: dict[str, Candidate] = field(default_factory=dict)
    unread: dict[str, str] = field(default_factory=dict)

    def holders(self, *fields: str) -> list[str]:
        """The prefixes, such as "results." or "", under which all these fields are found."""
        names = {**self.variables, **self.nested}
        found = [name.removesuffix(fields[0]) for name in names if last_part(name) == fields[0]]
        return [prefix for prefix in found if all(prefix + other in names for other in fields)]

    def number(self, *names: str) -> float | None:
        """The first of these that is a single number."""
        for name in names:
            if (found := self.variables.get(name)) and found.size == 1 and not found.text:
                return float(found.load().item())
        return None


def candidates_in(store: Store) -> dict[str, Candidate]:
    variables = store.variables
    found = [
        Candidate(name, v.sizes, partial(_look, v), partial(_array, name, variables), v)
        for name, v in variables.items()
        if not v.text and len(v.sizes) in (2, 3) and v.size
    ]
    vectors = {name: v for name, v in variables.items() if len(v.sizes) == 1 and v.size}
    lists = list(_lists(vectors, variables))
    found += [*lists, *store.nested.values(), *_vector_a_neuron(vectors, variables)]
    return {candidate.name: candidate for candidate in found}


def of_events(
    name: str, events: Events, variables: Mapping[str, Variable], look: Look = values.SPIKE_TIMES
) -> Candidate:
    """Spike times whose unit is not yet known."""
    shape = events.n_neurons, len(events.times)
    return Candidate(
        name, shape, lambda: look, partial(timed, name, events, variables), events=events
    )


def timed(
    name: str, events: Events, variables: Mapping[str, Variable], format: str, reading: Reading
) -> Contents:
    ticks = spike_times.clock_of(name, events.times, variables)
    activity = spike_times.in_seconds(events, reading, ticks)
    return Contents(format=format, activity=activity, variables=variables)


def layout_of(matrix: Matrix) -> tuple[str, str | None]:
    """Whether a 2-D array is a "matrix", "events" or "trains", and for trains along which axis."""
    narrow = min(matrix.shape) <= event_arrays.WIDEST
    piece = values.piece_of(matrix, 0, 1 << 18 if narrow else 1 << 14)
    if narrow and event_arrays.columns_of(_upright(piece)[: 1 << 16]):
        return "events", None
    axis = spike_times.axis_of_trains(piece)
    return "trains" if axis else "matrix", axis


def _upright(array: Array) -> Floats:
    return np.asarray(array if array.shape[0] >= array.shape[1] else array.T, np.float64)


def _look(variable: Variable) -> Look:
    if len(variable.sizes) == 2 and layout_of(variable.matrix())[0] != "matrix":
        return values.SPIKE_TIMES
    return values.look_of(variable)


def _array(name: str, variables: Mapping[str, Variable], format: str, reading: Reading) -> Contents:
    variable = variables[name]
    others = {other: v for other, v in variables.items() if other != name}
    if len(variable.sizes) == 3:
        whole = variable.load().squeeze()
        start = whole[:16, :16].reshape(-1, whole.shape[2]).astype(np.float64)
        if spike_times.are_trains(start):
            return _padded_trials(name, whole, format, reading)
        return trial_arrays.joined(format, whole, others, reading)
    matrix = variable.matrix()
    layout, axis = layout_of(matrix)
    if layout != "matrix" or "layout" in reading.options:
        reasons = {
            "events": "one column holds times and another neurons",
            "trains": f"its {axis} rise as spike times do",
        }
        layout = reading.choose("layout", layout, reasons.get(layout, "it holds no spike times"))
    if layout == "events":
        table = _upright(variable.load().squeeze())
        columns = event_arrays.columns_of(table[: 1 << 16]) or event_arrays.columns_of(
            table, forced=True
        )
        if columns is None:
            raise InputError(
                "An event list needs a column of neurons and one of times (`layout=`)."
            )
        ticks = spike_times.clock_of(name, table[:, columns.time], others)
        return event_arrays.contents(format, table, columns, reading, ticks)
    if layout == "trains":
        return of_padded(name, variable, axis, others, format, reading)
    verdicts = {}
    for other, flags in others.items():
        if _IS_CELL.fullmatch(last_part(other)) and len(flags.sizes) == 1 and not flags.text:
            verdicts["accepted"] = flags.load().ravel() > 0, other
    return Contents(format=format, activity=matrix, variables=others, verdicts=verdicts)


def of_padded(
    name: str,
    variable: Variable,
    axis: str | None,
    others: Mapping[str, Variable],
    format: str,
    reading: Reading,
) -> Contents:
    axis = reading.choose("neurons", axis or "rows", "each holds one neuron's spike times")
    lines = variable.load().squeeze()
    events = spike_times.of_padded(lines if axis == "rows" else lines.T)
    return timed(name, events, others, f"{format}, spike times", reading)


def _padded_trials(name: str, times: Array, format: str, reading: Reading) -> Contents:
    """Spike times along the third axis, for each neuron and trial."""
    trial_axis = reading.choose("repeats", "second", "a guess", ("first", "second"))
    times = times if trial_axis == "second" else times.swapaxes(0, 1)
    if "repeats" not in reading.options:
        reading.warn(
            f"{name} was read as the spike times of {times.shape[0]:,} neurons in "
            f'{times.shape[1]:,} trials. If it is the other way round, set `repeats="first"`.'
        )
    lines = spike_times.of_padded(times.reshape(-1, times.shape[2]))
    neurons, trials = np.divmod(lines.neurons, times.shape[1])
    events = Events(lines.times, neurons, len(times), trials)
    return timed(name, events, {}, f"{format}, spike times", reading)


def _lists(
    vectors: Mapping[str, Variable], variables: Mapping[str, Variable]
) -> Iterator[Candidate]:
    """Each vector of spike times that has neuron ids, or the trains' lengths, beside it."""
    numeric = [name for name, vector in vectors.items() if not vector.text]
    numeric.sort(key=lambda name: not _TIMES.search(last_part(name)))
    for name in numeric[:_MOST_VECTORS]:
        holder, size = name.removesuffix(last_part(name)), vectors[name].size
        near = sorted(vectors, key=lambda other: other != holder + last_part(other))
        near.sort(key=lambda other: re.findall(r"\d+", other) != re.findall(r"\d+", name))
        alike = [other for other in near if vectors[other].size == size and other != name][:12]
        trial = next((other for other in alike if TRIAL.fullmatch(last_part(other))), None)
        keys, unsure = _keys(name, [other for other in alike if other != trial], vectors)
        if keys:
            parts = {key: vectors[key] for key in keys}
            read = partial(of_list, name, vectors[name], parts, trial, variables, unsure)
            yield Candidate(name, (0, size), partial(_look_of_ids, vectors[keys[-1]]), read)
        if keys or not (_TIMES.search(last_part(name)) or named(name) == NameScore.ACTIVITY):
            continue
        shorter = [other for other in near if vectors[other].size <= size / 2]
        for other in shorter[:_MOST_VECTORS]:
            if not vectors[other].text and (counts := _counts(vectors[other].load(), size)).size:
                events = spike_times.of_counts(vectors[name].load(), counts)
                back, within = np.diff(events.times) < 0, np.diff(events.neurons) == 0
                divides = within.any() and not within.all()
                if divides and back[within].mean() < 0.01 and back[~within].mean() > 0.5:
                    others = {n: v for n, v in variables.items() if n not in (name, other)}
                    yield of_events(name, events, others)
                    break


def _keys(
    name: str, others: list[str], vectors: Mapping[str, Variable]
) -> tuple[list[str], list[str]]:
    """The vectors that name the unit of each time in `name`, and others that might as well."""
    told = bool(_TIMES.search(last_part(name)))
    if not others or not (told or 20 <= vectors[name].size <= _MOST_UNNAMED):
        return [], []
    times = vectors[name].load().ravel()[: 1 << 16].astype(np.float64)
    if not told and np.mean(np.diff(times) > 0) < 0.5:
        return [], []
    fitting = [other for other in others if spike_times.is_list(times, vectors[other].load())]
    if told and not fitting and not spike_times.is_even(times):
        # Too few to tell, or out of order.
        fitting = [o for o in others if vectors[o].text or spike_times.are_whole(vectors[o].load())]
        fitting = [o for o in fitting if any(w.search(last_part(o)) for w in (_IDS, _CHANNELS))]
    ids, channels = (
        next((other for other in fitting if words.search(last_part(other))), None)
        for words in (_IDS, _CHANNELS)
    )
    if ids is None and channels and len(fitting) == 2:  # a channel and its sort code
        ids = next(other for other in fitting if other != channels)
    if ids or channels:
        return list(dict.fromkeys(key for key in (channels, ids) if key)), []
    fitting.sort(key=lambda other: -len(np.unique(vectors[other].load())))
    return fitting[:1], fitting[1:]


def _look_of_ids(ids: Variable) -> Look:
    return values.SPIKE_TIMES if len(np.unique(ids.load())) < ids.size else values.PLAIN


def _counts(numbers: Array, total: int) -> Ints:
    """The trains' lengths, if `numbers` gives them, their ends or their starts. Else empty."""
    if np.isfinite(numbers).all() and spike_times.are_whole(numbers := numbers.ravel()):
        whole = numbers.astype(np.int64)
        readings = [whole, np.diff(whole, prepend=0)]
        if whole[0] in (0, 1):
            starts = whole - whole[0]
            readings[1:1] = [
                np.diff(starts) if starts[-1] == total else np.diff(starts, append=total)
            ]
        for counts in readings:
            if counts.sum() == total and counts.min() >= 0:
                return counts
    return np.empty(0, np.int64)


def of_list(
    name: str,
    vector: Variable,
    parts: Mapping[str, Variable],
    trial: str | None,
    variables: Mapping[str, Variable],
    unsure: list[str],
    format: str,
    reading: Reading,
) -> Contents:
    times, keys = vector.load(), list(parts)
    reading.choose("unit_ids", ",".join(keys), "it gives each spike's unit")
    if unsure:
        reading.warn(f"{keys[0]} was read as `unit_ids=`, but it could be {listed(unsure)} too.")
    if trial and reading.choose("trials", trial, "it gives each spike's trial") == NONE:
        trial = None
    known: dict[str, Array] = {}
    if len(keys) == 1 and trial is None:
        events, ids = events_of(times, parts[keys[0]].load())
    else:
        columns = {last_part(key): part.load() for key, part in parts.items()}
        trials = None if trial is None else variables[trial].load()
        events, ids, known = spike_times.of_keys(times, columns, trials)
    # Other variables are not known to list the neurons in this order, unless they count from 0.
    in_order = ids.dtype.kind in "iuf" and np.array_equal(ids - ids[0], np.arange(len(ids)))
    others = {
        n: v for n, v in variables.items() if v.size == 1 or (in_order and v.size != times.size)
    }
    described = {keys[-1]: Variable.of(ids, role="names"), **others}
    return replace(timed(name, events, described, format, reading), attributes=known)


def _vector_a_neuron(
    vectors: Mapping[str, Variable], variables: Mapping[str, Variable]
) -> Iterator[Candidate]:
    """Rising vectors whose names differ in a number, such as unit_3 or sig001a."""
    families: dict[str, list[str]] = {}
    for name, variable in variables.items():
        if not variable.text and (len(variable.sizes) < 2 or not variable.size):
            families.setdefault(re.sub(r"\d+([a-zA-Z]\b)?", "*", name), []).append(name)
    if all(len(names) == 1 for names in families.values()) and len(vectors) == len(variables) > 3:
        families = {"*": [names[0] for names in families.values()]}
    for pattern, names in families.items():
        some = [vectors[name] for name in names if name in vectors][:8]
        if len(some) > 1 and spike_times.are_trains(spike_times.padded([v.load() for v in some])):
            names.sort(key=natural_order)
            head, tail = pattern.partition("*")[0], pattern.rpartition("*")[2]
            head = head.removesuffix(last_part(head))
            ids = np.array([name.removeprefix(head).removesuffix(tail) for name in names])
            members = set(names)
            others = {name: v for name, v in variables.items() if name not in members}
            events = spike_times.of_trains([variables[name].load() for name in names])
            yield of_events(
                pattern, events, {"their names": Variable.of(ids, role="names"), **others}
            )
