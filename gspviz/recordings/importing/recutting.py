"""Cut a kept signal again, and carry over what is known of its samples.

Each function gives the fields of a `Recording` that change.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gspviz.arrays import Array, Floats, Ints, Strings
from gspviz.recordings.bits import take_samples
from gspviz.recordings.importing import cutting
from gspviz.recordings.importing.binarizing import packed
from gspviz.recordings.importing.binning import Binned
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.companions import UNLABELLED, interval_at
from gspviz.recordings.importing.contents import Contents, Events, Intervals
from gspviz.recordings.importing.matrix import Matrix, Window
from gspviz.recordings.importing.options import OPTIONS, checked
from gspviz.recordings.mapped import release
from gspviz.recordings.signals import SLACK, Spikes, Traces, bin_of, checksum, thresholds_at
from gspviz.recordings.timeline import nearest


@dataclass(frozen=True)
class BySample:
    labels: Strings | None
    trials: Ints | None
    behaviour: Mapping[str, Floats]


def at_threshold(traces: Traces, threshold: Any, provenance: Mapping[str, Any]) -> dict[str, Any]:
    reading = Reading(checked({"threshold": threshold}))
    threshold = reading.choose("threshold", None, "")
    traces.values.verify()
    values = traces.values.open()

    def read(start: int, stop: int) -> Array:
        release(values)
        return np.asarray(values[start:stop])

    matrix = Matrix((len(values), values.shape[1]), read)
    matrix = matrix if traces.by_rows else matrix.transposed
    rows, order = np.unique(traces.rows, return_inverse=True)
    n_samples = matrix.shape[1]
    thresholds = thresholds_at(traces.mean, traces.sd, threshold)[rows]
    whole = packed(Window(matrix, rows, range(n_samples)), np.ones(n_samples, np.bool_), thresholds)
    bits = take_samples(whole.bits[order], n_samples, traces.samples)
    return _changes(replace(traces, threshold=threshold), bits, reading, provenance)


def at_bin_width(
    spikes: Spikes, bin_width: Any, known: BySample, provenance: Mapping[str, Any]
) -> tuple[Ints, dict[str, Any]]:
    """Also the rows that are left: a neuron may turn out to be unobserved in one of these bins."""
    reading = Reading(checked({**spikes.options, "bin_width": bin_width}))
    spikes.values.verify()
    events = _events(spikes)
    source = Contents(
        format="", activity=events, observed=_observed(spikes), invalid=spikes.invalid
    )
    with np.errstate(all="ignore"):
        binned, seen, sound = cutting.sound_bins(events, spikes.population, source, reading)
    first, last = _old_bins(spikes, binned)
    had = np.cumsum(np.r_[0, np.bincount(spikes.samples, minlength=spikes.n_bins) > 0])
    is_selection = had[-1] < spikes.n_imported
    wholly_selected = had[last + 1] - had[first] == last + 1 - first
    samples = np.flatnonzero(sound & wholly_selected if is_selection else sound)
    rows = np.flatnonzero(np.isin(spikes.rows, seen))
    cutting.check_enough(len(rows), len(samples))
    bits = binned.bits[np.searchsorted(seen, spikes.rows[rows])]
    grid = cutting.grid_of(binned, sound)
    new = replace(spikes, rows=spikes.rows[rows], samples=samples, **grid)
    order = np.argsort(spikes.samples, kind="stable")
    closest = order[nearest(first[samples], spikes.samples[order])]
    return rows, {
        **_changes(new, take_samples(bits, len(sound), samples), reading, provenance),
        **_carried(known, spikes, new, closest),
        "times": binned.times[samples],
    }


def _changes(
    signal: Spikes | Traces, bits: Array, reading: Reading, provenance: Mapping[str, Any]
) -> dict[str, Any]:
    n_samples = len(signal.samples)
    cutting.judge(bits, n_samples, reading)
    remade = cutting.BINNING_OPTIONS if isinstance(signal, Spikes) else ()
    choices = {k: v for k, v in provenance.get("choices", {}).items() if k not in remade}
    choices |= {k: each.value for k, each in reading.choices.items() if each.value is not None}
    lasting = [text for text in provenance.get("warnings", ()) if text not in signal.warnings]
    return {
        "bits": bits,
        "n_samples": n_samples,
        "signal": replace(
            signal, checksum=checksum(bits, n_samples), warnings=tuple(reading.warnings)
        ),
        "provenance": {
            **provenance,
            "choices": {name: choices[name] for name in (*OPTIONS, *choices) if name in choices},
            "warnings": [*lasting, *reading.warnings],
        },
    }


def _events(spikes: Spikes) -> Events:
    values = np.asarray(spikes.values.open())
    trials = values["trial"] if "trial" in (values.dtype.names or ()) else None
    return Events(values["time"], values["neuron"], spikes.n_neurons, trials, spikes.recorded)


def _observed(spikes: Spikes) -> list[Floats] | None:
    if (table := spikes.observed) is None or spikes.schedules is None:
        return None
    distinct = [table[table[:, 2] == number, :2] for number in range(spikes.schedules.max() + 1)]
    return [distinct[number] for number in spikes.schedules]


def _old_bins(old: Spikes, new: Binned) -> tuple[Ints, Ints]:
    """The first and the last old bin that each new bin touches."""
    edges = new.times + np.array([[0.0], [new.width - 2 * SLACK * old.bin_width]])
    if old.shifts is not None and new.shifts is not None and new.trials is not None:
        # Joined trials are padded to whole bins, so each width has a clock of its own.
        length = old.shifts[1] - old.shifts[0]
        trials = np.where(new.trials < 0, len(old.shifts) - 1, new.trials)
        edges += (old.shifts - new.shifts)[trials]
        edges = edges.clip(length * trials, length * (trials + 1) - old.bin_width / 2)
    first, last = bin_of(edges, old.start, old.bin_width).clip(0, old.n_bins - 1).astype(np.int64)
    return first, last


def _carried(known: BySample, old: Spikes, new: Spikes, closest: Ints) -> dict[str, Any]:
    """Trials and labels follow the intervals that gave them, and else the `closest` old sample."""
    trials = labels = None
    if known.trials is not None:
        trials = known.trials[closest]
        if (before := _trials(old)) is not None and (after := _trials(new)) is not None:
            unseen = after if np.array_equal(before, known.trials) else trials
            trials = _by_interval(known.trials, before, after, unseen, trials)
    if known.labels is not None:
        labels = known.labels[closest]
        if known.trials is not None and trials is not None:
            labels = _by_interval(known.labels, known.trials, trials, labels, labels)
        if old.label_spans is not None and old.labels is not None:
            before, after = (_interval(each, old.label_spans) for each in (old, new))
            unseen = np.append(old.labels, UNLABELLED)[after]
            labels = _by_interval(known.labels, before, after, unseen, labels)
    behaviour = {name: values[closest] for name, values in known.behaviour.items()}
    return {"trials": trials, "labels": labels, "behaviour": behaviour}


def _trials(spikes: Spikes) -> Ints | None:
    if spikes.trial_spans is not None:
        return _interval(spikes, spikes.trial_spans)
    return None if spikes.trials is None else spikes.trials[spikes.samples]


def _interval(spikes: Spikes, spans: Floats) -> Ints:
    times = spikes.start + spikes.bin_width * spikes.samples
    return interval_at(times, Intervals(spans[:, 0], spans[:, 1], np.arange(len(spans))))


def _by_interval(values: Array, before: Ints, after: Ints, unseen: Array, failing: Array) -> Array:
    """The old samples' `values` on the new ones, by the interval that each lies in.

    An interval too brief to hold an old sample gives `unseen`. If the values change inside an
    interval they do not come from these intervals, and `failing` stands.
    """
    intervals, first, which = np.unique(before, return_index=True, return_inverse=True)
    if not np.array_equal(values[first][which], values):
        return failing
    at = np.searchsorted(intervals, after).clip(max=len(intervals) - 1)
    return np.where(intervals[at] == after, values[first[at]], unseen)
