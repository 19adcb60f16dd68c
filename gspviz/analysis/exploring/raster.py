"""The part of a whole raster that a screen can show, and who is active in a stretch of it."""

from dataclasses import dataclass

import numpy as np

from gspviz.analysis.time_blocks import Span
from gspviz.arrays import Bits, Floats, Ints
from gspviz.engine.intrinsics import lowest_bit, popcount
from gspviz.engine.kernel import kernel
from gspviz.recordings.recording import Recording

_EVEN_TO = 0.5  # of a step: frames may jitter, but a gap must not be drawn as if it were none
_FINEST_STEP = 1e-8  # of the first time; a browser could not zoom in on less


@dataclass(frozen=True)
class TimeAxis:
    """Sample t covers ``origin + step * t`` up to the next. `unit` is "s" or "samples"."""

    origin: float
    step: float
    unit: str

    @classmethod
    def of(cls, recording: Recording) -> "TimeAxis":
        """In seconds if the samples are evenly spaced in time, and else in samples."""
        times = recording.times
        if times is not None and len(times) > 1:
            step = float(times[-1] - times[0]) / (len(times) - 1)
            drift = abs(times - times[0] - step * np.arange(len(times))).max()
            if step > _FINEST_STEP * abs(times[0]) and drift < _EVEN_TO * step:
                return cls(float(times[0]), step, "s")
        return cls(0.0, 1.0, "samples")

    def at(self, samples: Ints | Floats) -> Floats:
        return np.asarray(self.origin + self.step * samples)


@dataclass(frozen=True, eq=False)
class RasterWindow:
    """A raster's rows `places` and samples `samples`, in cells of `cell` = (rows, samples).

    Attributes:
        events: in each cell. The last row and column of cells may be cut short.
        population: for each column of cells, the share of all neurons active in a sample.
    """

    places: Span
    samples: Span
    cell: tuple[int, int]
    events: Ints
    population: Floats


def raster_window(
    recording: Recording, rows: Ints, places: Span, samples: Span, screen: tuple[int, int]
) -> RasterWindow:
    """Count events into at most `screen` = (height, width) cells. `rows` are in the order drawn."""
    places, samples = clipped(places, len(rows)), clipped(samples, recording.n_samples)
    tall, wide = (
        -(-(stop - start) // most)
        for (start, stop), most in zip((places, samples), screen, strict=True)
    )
    shown = rows[slice(*places)]
    events = _events(recording, shown, tall, samples, wide)
    if len(shown) == recording.n_neurons:
        totals = events.sum(axis=0)
    else:
        everyone = np.arange(recording.n_neurons)
        (totals,) = _events(recording, everyone, len(everyone), samples, wide)
    widths = np.diff(np.append(np.arange(*samples, wide), samples[1]))
    return RasterWindow(
        places, samples, (tall, wide), events, totals / (widths * recording.n_neurons)
    )


def active_in(recording: Recording, samples: Span) -> Ints:
    """The rows active in a stretch at twice their usual rate or more.

    In a short stretch that is every neuron with an event. One that is usually active over a third
    of the time need only be halfway from there to always.
    """
    start, stop = clipped(samples, recording.n_samples)
    events = _events(recording, np.arange(recording.n_neurons), 1, (start, stop), stop - start)
    usual = recording.counts / recording.n_samples
    needed = np.minimum(2 * usual, (1 + usual) / 2) * (stop - start)
    return np.flatnonzero((events[:, 0] > 0) & (events[:, 0] >= needed))


def clipped(span: Span, length: int) -> Span:
    """The nearest span within 0 to `length` that is not empty."""
    start = min(max(span[0], 0), length - 1)
    return start, min(max(span[1], start + 1), length)


def _events(recording: Recording, rows: Ints, tall: int, samples: Span, wide: int) -> Ints:
    start, stop = samples
    events = np.zeros((-(-len(rows) // tall), -(-(stop - start) // wide)), np.int64)
    columns = np.pad(np.arange(stop - start) // wide, (start % 64, -stop % 64), constant_values=-1)
    bits = np.require(recording.bits, None, ["C", "W"])
    _count_events(bits, np.array(rows, np.int64), tall, start // 64, columns, events)
    return events


@kernel
def _count_events(
    bits: Bits, rows: Ints, tall: int, first_word: int, columns: Ints, events: Ints
) -> None:
    """`columns` has the column of each sample from `first_word` on, or −1 outside the window."""
    for place in range(len(rows)):
        cells = events[place // tall]
        for at in range(0, len(columns), 64):
            word = bits[rows[place], first_word + at // 64]
            if columns[at] >= 0 and columns[at] == columns[at + 63]:
                cells[columns[at]] += popcount(word)
                continue
            while word:
                column = columns[at + lowest_bit(word)]
                if column >= 0:
                    cells[column] += 1
                word &= word - np.uint64(1)
