"""From spike times and event lists to bits: a bin is active if it holds at least one event."""

import math
from dataclasses import dataclass, replace

import numpy as np

from gspviz import progress
from gspviz.arrays import Array, Bits, Bools, Floats, Ints
from gspviz.errors import InputError
from gspviz.recordings.importing import limits, spike_times
from gspviz.recordings.importing.choices import Reading, counted
from gspviz.recordings.importing.companions import interval_at
from gspviz.recordings.importing.contents import Events, Intervals
from gspviz.recordings.signals import SLACK, bin_of

_STEP = 1 << 21


@dataclass(frozen=True)
class Binned:
    """Bin k is `width` seconds long, starts at `times[k]`, and lies in trial `trials[k]`.

    Where trials were joined end to end, `shifts` says what that added to each one's times.
    Where their spans are known, `recorded` marks the bins that lie wholly inside one.
    """

    bits: Bits
    times: Floats
    width: float
    trials: Ints | None
    shifts: Floats | None
    recorded: Bools | None = None


def events_of(times: Array, neurons: Array) -> tuple[Events, Array]:
    """Number the neurons of an event list from 0, and give their own names in that order."""
    if times.size != neurons.size:
        raise InputError(
            f"There are {times.size:,} spike times but {neurons.size:,} neuron ids. "
            "Both must come from the same sorting."
        )
    ids = np.unique(neurons)
    rows = np.searchsorted(ids, neurons.ravel())
    return Events(np.asarray(times, np.float64).ravel(), rows, len(ids)), ids


def bin_events(events: Events, neurons: Ints, reading: Reading) -> Binned:
    """Bin the events of the given neurons.

    Trials whose times overlap count from their own starts, and are joined end to end.
    """
    width = reading.choose("bin_width", *_usual_width(events.times))
    timed = np.isfinite(events.times)
    if not timed.any():
        raise InputError("It holds no spike or event times. Check that it is the right file.")
    if not timed.all():
        reading.warn(f"Left out {counted(int((~timed).sum()), 'event')} with a missing time.")
    spans = shifts = None
    if events.trials is not None:
        times, spans, shifts = _end_to_end(events, events.trials, width)
        events = replace(events, times=times)
    first = float(events.times.min(where=timed, initial=np.inf))
    last = float(events.times.max(where=timed, initial=-np.inf))
    if not (abs(first) + abs(last)) / width < 2**62:
        raise InputError("The times are too large to bin. Check `sample_rate=` and `bin_width=`.")
    if last < 0 or first > last - first:
        origin = math.floor(first / width) * width
        start = reading.choose("start", origin, "seconds: the first event is far from time 0")
    else:
        start = reading.choose("start", 0.0, "seconds")
        if first < 0 and "start" not in reading.options:
            early = counted(int((events.times < 0).sum()), "event")
            reading.warn(f"Left out {early} before time 0 (`start=`).")
    stop = reading.choose("stop", None, "seconds: up to the last event")
    span = min(((last if stop is None else stop) - start) / width, 2.0**62)
    if span < 0 or last < start:
        raise InputError(
            f"The time range is empty: events run from {first:g} to {last:g} s. "
            "Change `start=` or `stop=`."
        )
    n_bins = math.floor(span + SLACK) + (stop is None)
    limits.check_shape(
        len(neurons), n_bins, "Widen the bins (`bin_width=`), or check the clock (`sample_rate=`)."
    )
    row_of = np.full(events.n_neurons, -1)
    row_of[neurons] = np.arange(len(neurons))
    bits = np.zeros((len(neurons), -(-n_bins // 64)), np.uint64)
    for at in range(0, len(events.times), _STEP):
        progress.report("Binning", at / len(events.times))
        rows = row_of[events.neurons[at : at + _STEP]]
        bins = bin_of(events.times[at : at + _STEP], start, width)
        inside = (rows >= 0) & (bins >= 0) & (bins < n_bins)
        samples = bins[inside].astype(np.uint64)
        np.bitwise_or.at(bits, (rows[inside], samples >> 6), np.uint64(1) << (samples & 63))
    times = start + width * np.arange(n_bins)
    if spans is None:
        return Binned(bits, times, width, None, None)
    if events.spans is not None:
        spans = events.spans + (0.0 if shifts is None else shifts[:, None])
    intervals = Intervals(spans[:, 0], spans[:, 1], np.arange(len(spans)))
    trials, recorded = interval_at(times, intervals), None
    if events.spans is not None:
        recorded = (trials >= 0) & (times + width * (1 - SLACK) <= spans[trials, 1] + 1e-9)
    return Binned(bits, times, width, trials, shifts, recorded)


def _usual_width(times: Floats) -> tuple[float, str]:
    """20 ms, unless the events come from slower frames, which would leave most bins empty."""
    if (frame := frame_length(times)) > 0.021:
        return frame, "one frame; active means at least one event"
    return 0.02, "the usual 20 ms; active means at least one event"


def frame_length(times: Floats) -> float:
    """The step of the coarse clock on which events lie, in seconds, or 0 if they lie on none."""
    some = times[:_STEP]
    steps = np.diff(np.unique(some[np.isfinite(some)]))
    if 20 <= len(steps) < 0.95 * len(some) and 0.002 < steps.min() < 1:
        return float(f"{np.median(steps[steps < 1.5 * steps.min()]):.9g}")
    return 0.0


def _end_to_end(events: Events, trials: Ints, width: float) -> tuple[Floats, Floats, Floats | None]:
    """The events' times on one clock, each trial's start and stop on it, and each one's shift."""
    spans = spike_times.spans(events.times, trials) if events.spans is None else events.spans
    firsts, lasts = spans.T
    order = np.argsort(firsts)[: np.isfinite(firsts).sum()]
    if (firsts[order][1:] >= lasts[order][:-1]).mean() > 0.75 or len(order) < 2:
        return events.times, np.column_stack([firsts - width * (1 - 2 * SLACK), lasts + 2e-9]), None
    first, last = firsts[order[0]], lasts[order].max()
    origin = 0.0 if 0 <= first < last / 10 else math.floor(first / width + SLACK) * width
    length = (math.floor((last - origin) / width + SLACK) + 1) * width
    starts = length * np.arange(len(firsts))
    shifts = starts - origin
    return events.times + shifts[trials], np.column_stack([starts, starts + length]), shifts
