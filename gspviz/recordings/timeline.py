"""Put a series that has its own clock on a recording's samples."""

import numpy as np

from gspviz.arrays import Array, Floats, Ints


def nearest(wanted: Array, rising: Array) -> Ints:
    """For each of `wanted`, the place of the nearest in `rising`."""
    return np.searchsorted((rising[:-1] + rising[1:]) / 2, wanted)


def resampled(times: Floats, series_times: Floats, values: Floats) -> Floats:
    """The nearest value at each of `times`, and NaN where the series has a gap or has ended.

    Interpolating would invent values where an angle wraps round, or a track starts again.
    """
    order = np.argsort(series_times, kind="stable")[: np.isfinite(series_times).sum()]
    clock = series_times[order]
    steps = np.diff(clock)
    if not steps.any():
        return np.full(len(times), np.nan)
    at = nearest(times, clock)
    is_close = abs(clock[at] - times) <= 2 * np.median(steps[steps > 0])
    return np.where(is_close & np.isfinite(values[order[at]]), values[order[at]], np.nan)
