"""The time in which a file says that its neurons were not observed."""

import numpy as np

from gspviz.arrays import Array, Bits, Bools, Floats, Ints
from gspviz.errors import InputError
from gspviz.recordings.bits import unpack
from gspviz.recordings.importing.binarizing import settle_missing
from gspviz.recordings.importing.choices import Reading, counted
from gspviz.recordings.importing.contents import Contents
from gspviz.recordings.importing.matrix import Matrix, Window

_SLACK = 1e-6  # seconds


def valid_samples(contents: Contents, times: Floats, width: float, reading: Reading) -> Bools:
    """The samples, each `width` seconds long, that touch no stretch marked as invalid."""
    valid = np.ones(len(times), np.bool_)
    if contents.invalid is not None:
        starts, stops = contents.invalid.T
        valid = ~_between(times, starts - width + (_SLACK if width else -_SLACK), stops - _SLACK)
    return unless_kept(valid, "that the file marks as invalid", reading)


def observed(
    contents: Contents, rows: Ints, times: Floats, width: float, reading: Reading
) -> tuple[Bools, Bools]:
    """Which of the neurons `rows` and of the bins to keep, so that nothing kept is unobserved."""
    neurons = np.ones(len(rows), np.bool_)
    samples = valid_samples(contents, times, width, reading)
    if contents.observed is None:
        return neurons, samples
    kinds: dict[bytes, int] = {}  # most units share their intervals
    masks: list[Array] = []
    which = np.empty(len(rows), np.int64)
    for at, row in enumerate(rows):
        intervals = contents.observed[row]
        which[at] = kinds.setdefault(intervals.tobytes(), len(masks))
        if which[at] == len(masks):
            masks.append(np.packbits(_within(times, width, intervals), bitorder="little"))
    seen: Bits = np.array(masks)
    by_any = unpack(np.bitwise_or.reduce(seen)[None], len(times))[0]
    samples &= unless_kept(by_any | ~samples, "in which no neuron was observed", reading)
    if unpack(np.bitwise_and.reduce(seen)[None], len(times))[0, samples].all():
        return neurons, samples

    def read(start: int, stop: int) -> Array:
        known = unpack(seen[which[start:stop]], len(times))[:, samples]
        return np.where(known, np.float32(0), np.float32(np.nan))

    shape = len(rows), int(samples.sum())
    window = Window(Matrix(shape, read), np.arange(shape[0]), range(shape[1]))
    neurons, samples[np.flatnonzero(samples)] = settle_missing(
        window, "outside a neuron's observed intervals", reading
    )
    return neurons, samples


def unless_kept(samples: Bools, which: str, reading: Reading) -> Bools:
    if samples.all():
        return samples
    found = f"{counted(int((~samples).sum()), 'sample')} {which}"
    if reading.choose("missing", "drop-samples", f"there are {found}") == "silent":
        reading.warn(f"Kept {found} (`missing=`).")
        return np.ones_like(samples)
    if not samples.any():
        raise InputError(
            f'There are only {found}. Check the time range, or set `missing="silent"`.'
        )
    reading.warn(f"Left out {found} (`missing=`).")
    return samples


def _within(times: Floats, width: float, intervals: Floats) -> Bools:
    """The bins that lie wholly inside the intervals. A neuron with none was always observed."""
    intervals = intervals[np.isfinite(intervals).all(axis=1)]
    if not len(intervals):
        return np.ones(len(times), np.bool_)
    starts, stops = intervals[np.argsort(intervals[:, 0])].T
    stops = np.maximum.accumulate(stops)
    apart = starts[1:] > stops[:-1] + _SLACK
    starts, stops = starts[np.r_[True, apart]], stops[np.r_[apart, True]]
    inside = _between(times, starts - _SLACK, stops - width + _SLACK)
    # A recording seldom starts or stops on the edge of a bin.
    inside[[0, -1]] = _between(times[[0, -1]], starts - width + _SLACK, stops + _SLACK)
    return inside


def _between(times: Floats, starts: Floats, stops: Floats) -> Bools:
    """Which of the rising `times` lie in any of the intervals."""
    sound = starts < stops
    opened, closed = (
        np.bincount(np.searchsorted(times, edges[sound]), minlength=len(times) + 1)
        for edges in (starts, stops)
    )
    return np.cumsum(opened - closed)[:-1] > 0
