"""From a file's contents to a `Recording`, the same way for every format."""

from dataclasses import replace
from typing import Any

import numpy as np

from gspviz import progress
from gspviz.arrays import Floats, Ints, Strings
from gspviz.errors import InputError
from gspviz.recordings.importing import (
    attributes,
    clocks,
    companions,
    cutting,
    limits,
    roles,
    second_files,
    selection,
    trials,
)
from gspviz.recordings.importing.behaviour import behaviour_of
from gspviz.recordings.importing.binarizing import Trace
from gspviz.recordings.importing.choices import Reading, counted, listed
from gspviz.recordings.importing.companions import NONE
from gspviz.recordings.importing.contents import Contents, Events, Variable
from gspviz.recordings.importing.evidence import checks, orientation
from gspviz.recordings.importing.matrix import Matrix, Window
from gspviz.recordings.importing.second_files import Neurons
from gspviz.recordings.recording import Recording

_OTHER = {"rows": "columns", "columns": "rows"}


def assemble(contents: Contents, reading: Reading) -> tuple[Recording, tuple[Trace, ...]]:
    """The recording, and a few of its traces if it had any. No file is needed."""
    contents = roles.with_stated(contents, reading)
    if isinstance(contents.activity, Events):
        return _from_events(contents.activity, contents, reading), ()
    return _from_matrix(contents.activity, contents, reading)


def _from_matrix(
    matrix: Matrix, contents: Contents, reading: Reading
) -> tuple[Recording, tuple[Trace, ...]]:
    checks.refuse_symmetric(matrix, reading)
    axis = orientation.neuron_axis(matrix, contents, reading)
    matrix = matrix if axis == "rows" else matrix.transposed
    cutting.check_enough(*matrix.shape)
    limits.check_shape(*matrix.shape, "Check which axis holds the neurons (`neurons=`).")
    matrix, contents = _without_clock(matrix, contents, axis, reading)
    with progress.part(0.0, 0.0):
        n_neurons = selection.without_flags(matrix, contents, axis, reading)
    n_samples = matrix.shape[1]
    ids = _ids(contents, n_neurons, matrix.shape[0], axis, reading)
    rows = np.flatnonzero(selection.kept_neurons(contents, n_neurons, ids, reading))
    times = _times(contents, n_samples, _OTHER[axis], reading)
    window = Window(matrix, rows, selection.kept_samples(n_samples, times, reading))
    cutting.check_enough(*window.shape)
    run = slice(window.samples.start, window.samples.stop)
    by_sample = _by_sample(contents, n_samples, times, _OTHER[axis], reading, run)
    cut = cutting.cut_matrix(window, by_sample.get("times"), contents, reading)
    if "threshold" in reading.choices:
        checks.of_traces(replace(window, neurons=cut.rows), reading)
    by_neuron = _by_neuron(contents, (n_neurons, n_samples), cut.rows, ids, axis, reading)
    return _recording(cut, by_neuron | by_sample, reading), cut.traces


def _without_clock(
    matrix: Matrix, contents: Contents, axis: str, reading: Reading
) -> tuple[Matrix, Contents]:
    """A "neuron" that only rises is the clock, or counts the frames."""
    rising = {} if reading.options.get("index") == "no" else checks.rising_rows(matrix)
    if not rising:
        return matrix, contents
    lines = {f"{axis[:-1]} {row + 1}": line for row, line in rising.items()}
    reading.choose("index", "yes", f"{listed(lines)} only rises, as no neuron does")
    contents = roles.without_lines(contents, axis, list(rising))
    times = {
        name: Variable.of(line, along=_OTHER[axis], role="times")
        for name, line in lines.items()
        if (np.diff(line) != 1).any()
    }
    return matrix.without(list(rising)), replace(
        contents, variables={**contents.variables, **times}
    )


def _from_events(events: Events, contents: Contents, reading: Reading) -> Recording:
    n_neurons = events.n_neurons
    ids = _ids(contents, n_neurons, n_neurons, "rows", reading)
    rows = np.flatnonzero(selection.kept_neurons(contents, n_neurons, ids, reading))
    if not len(rows):
        raise InputError("No neuron is left. Check `cells=` and `exclude=`.")
    cut = cutting.cut_events(events, rows, contents, reading)
    checks.of_spikes(
        events, rows, (rows if ids is None else ids[rows]).astype(str).tolist(), reading
    )
    if cut.trials is not None:
        contents = trials.with_trials(contents, cut.trials)
    by_neuron = _by_neuron(contents, (n_neurons, len(cut.kept)), cut.rows, ids, "rows", reading)
    by_sample = _by_sample(contents, len(cut.kept), cut.times, "columns", reading)
    return _recording(cut, by_neuron | by_sample, reading)


def _recording(cut: cutting.Cut, known: dict[str, Any], reading: Reading) -> Recording:
    checks.of_bits(cut.bits, cut.kept, reading)
    signal = cut.signal_with(reading.intervals)
    recording = Recording(bits=cut.bits, n_samples=len(cut.kept), signal=signal, **known)
    recording = recording if cut.kept.all() else recording.select(samples=cut.kept)
    companions.warn_of_lookalikes(recording.labels, reading)
    return recording


def _by_neuron(
    contents: Contents,
    shape: tuple[int, int],
    rows: Ints,
    ids: Strings | None,
    axis: str,
    reading: Reading,
) -> dict[str, Any]:
    """The names, positions and attributes of the kept `rows`."""
    neurons = Neurons(shape[0], rows, None if ids is None else ids[rows])
    positions = _positions(contents, neurons, axis, reading)
    used: set[object] = {reading.choices["names"].value} if ids is not None else set()
    known = {**attributes.beside(contents.variables, shape, axis, used), **contents.attributes}
    known = attributes.tidied({n: v[rows] for n, v in known.items() if len(v) == shape[0]})
    if path := second_files.path_of("attributes", reading):
        with second_files.optional_unless_named("attributes", reading):
            known |= second_files.attributes(path, neurons, reading)
    names = neurons.ids
    if len(rows) < shape[0]:
        reading.file_neurons = shape[0]
        # Whichever rows were dropped, matching by row could now pair the wrong neurons.
        names = rows.astype(np.str_) if names is None else names
    return {"ids": names, "positions": positions, "attributes": known}


def _by_sample(
    contents: Contents,
    n_samples: int,
    times: Floats | None,
    axis: str,
    reading: Reading,
    run: slice = slice(None),
) -> dict[str, Any]:
    """The times, trials, labels and behaviour that are known, over a `run` of the samples."""
    numbers = trials.trials_of(contents, n_samples, times, axis, reading)
    labels = _labels(contents, n_samples, times, numbers, axis, reading)
    found = {"times": times, "trials": numbers, "labels": labels}
    known = {name: values[run] for name, values in found.items() if values is not None}
    series = behaviour_of(contents, n_samples, times, reading)
    return {**known, "behaviour": {name: values[run] for name, values in series.items()}}


def _ids(
    contents: Contents, n_neurons: int, with_flags: int, axis: str, reading: Reading
) -> Strings | None:
    variables = contents.variables
    covers_flags = any(companions.fits("names", v, with_flags) for v in variables.values())
    length = with_flags if covers_flags else n_neurons
    name = companions.pick("names", variables, length, axis, reading)
    if name == NONE:
        return None
    ids = companions.as_text(variables[name].load())[:n_neurons]
    if len(np.unique(ids)) < n_neurons or (ids == "").any():
        reading.warn(f"Some names in {name} are empty or repeated, so neurons are known by row.")
        return None
    return ids


def _positions(contents: Contents, neurons: Neurons, axis: str, reading: Reading) -> Floats | None:
    positions = None
    if path := second_files.path_of("positions", reading):
        with second_files.optional_unless_named("positions", reading):
            positions = second_files.positions(path, neurons, reading)
    if "positions_file" not in reading.second_files:
        name = companions.pick("positions", contents.variables, neurons.total, axis, reading)
        if name == NONE:
            return None
        variable = contents.variables[name]
        positions = companions.as_positions(variable.load(), neurons.total)[neurons.rows]
        reading.position_unit = variable.unit or companions.unit_in(name)
    if positions is not None and (unknown := int((~np.isfinite(positions)).any(axis=1).sum())):
        reading.warn(f"No position is given for {counted(unknown, 'neuron')}, so none are used.")
        reading.position_unit = None
        return None
    return positions


def _labels(
    contents: Contents,
    n_samples: int,
    times: Floats | None,
    numbers: Ints | None,
    axis: str,
    reading: Reading,
) -> Strings | None:
    if path := second_files.path_of("labels", reading):
        with second_files.optional_unless_named("labels", reading):
            return second_files.labels(path, n_samples, times, numbers, reading)
    tables = tuple(contents.intervals)
    name = companions.pick("labels", contents.variables, n_samples, axis, reading, tables)
    if name == NONE:
        return None
    if name in tables:
        reading.intervals["labels"] = contents.intervals[name]()
        return companions.labels_at(times, reading.intervals["labels"])
    values = contents.variables[name].load()
    if "labels" not in reading.options and len(np.unique(values)) > max(20, n_samples / 4):
        reason = f"{name} has too many different values to be conditions"
        reading.choose("labels", NONE, reason, reading.choices["labels"].alternatives)
        return None
    return companions.as_labels(values)


def _times(contents: Contents, n_samples: int, axis: str, reading: Reading) -> Floats | None:
    name = companions.pick("times", contents.variables, n_samples, axis, reading)
    of_frames = "sample_rate" in reading.options and reading.options.get("clock", "s") == "s"
    if name != NONE and not of_frames:
        times: Floats = np.asarray(contents.variables[name].load(), np.float64).ravel()
        own = name if contents.variables[name].along else companions.last_part(name)
        times = times / (ticks := clocks.chosen(reading, clocks.ticks_in(own, 0.0) or None))
        if reading.choices["clock"].value == "ticks":
            reading.choose("sample_rate", ticks, "ticks a second")
        if (np.diff(times) < 0).any():
            times = trials.on_one_clock(times, contents.variables, axis)
        if np.isfinite(times).all() and ((steps := np.diff(times)) >= 0).all() and steps.any():
            gaps = np.flatnonzero(steps > 100 * np.median(steps[steps > 0]))
            if gaps.size:
                reading.warn(
                    f"The times have {counted(gaps.size, 'long gap')}, the first after "
                    f"{times[gaps[0]]:,.1f} s. If recordings were joined, `start=` and `stop=` "
                    "pick one."
                )
            return times
        reading.warn(f"{name} has gaps or does not rise, so it is not used for sample times.")
    told = contents.rate is not None and np.isfinite(contents.rate) and contents.rate > 0
    reason = "from the file" if told else "unknown; the fit does not need it"
    rate = reading.choose("sample_rate", contents.rate if told else None, reason)
    if rate is not None and not n_samples / rate < 1e300:
        raise InputError(f"A sample rate of {rate:g} Hz is too low. Check `sample_rate=`.")
    return None if rate is None else contents.origin + np.arange(n_samples) / rate
