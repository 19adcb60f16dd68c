"""The animal's position, speed and the like, put on the recording's samples."""

from collections.abc import Mapping

import numpy as np

from gspviz.arrays import Floats
from gspviz.errors import InputError
from gspviz.recordings.importing import clocks, companions, roles, second_files, spike_times
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.companions import NONE
from gspviz.recordings.importing.contents import Contents, Variable
from gspviz.recordings.timeline import resampled

_WIDEST = 16  # series in one array


def behaviour_of(
    contents: Contents, n_samples: int, times: Floats | None, reading: Reading
) -> dict[str, Floats]:
    """What the user names; by default, what a second file or the format itself gives."""
    arrays: Mapping[str, Variable] = roles.known_arrays(contents, reading)
    timed = {} if times is None else contents.behaviour
    usual = list(timed)
    if path := second_files.path_of("behaviour", reading):
        arrays = second_files.opened("behaviour_file", path, reading)[1]
        usual = [n for n, v in arrays.items() if v.sizes and not v.text and v.role is None]
        usual = [name for name in usual if name != _clock_of(max(arrays[name].sizes), arrays)]
        if not usual:
            raise InputError(f"{path.name} holds no series of numbers. Check `behaviour_file=`.")
    elif not usual and "behaviour" not in reading.options:
        return {}
    asked = reading.choose("behaviour", ",".join(usual), "series over time, for shared input")
    found = {}
    for name in [] if asked == NONE else roles.split(asked, [*arrays, *timed]):
        if name in timed and times is not None:
            found[name] = resampled(times, *timed[name]())
            continue
        (variable,) = roles.found("behaviour", name, arrays, "").values()
        sizes = sorted((1, 1, *variable.sizes))
        if variable.text or sizes[-3] > 1 or sizes[-2] > _WIDEST:
            raise InputError(f"{name} is not a few series of numbers. Check `behaviour=`.")
        values = np.atleast_2d(variable.load().squeeze().astype(np.float64))
        series = list(values if values.shape[1] == sizes[-1] else values.T)
        clock = _clock_of(sizes[-1], {n: v for n, v in arrays.items() if n != name})
        if clock and times is not None and (path or sizes[-1] != n_samples):
            seconds = arrays[clock].load().ravel() / clocks.ticks_in(clock, 1.0)
            series = [resampled(times, seconds, each) for each in series]
            if np.isnan(series[0]).mean() > 0.5:
                reading.warn(f"{name} covers under half the samples. Is {clock} in seconds?")
        elif sizes[-1] != n_samples:
            raise InputError(
                f"{name} has {sizes[-1]:,} values for {n_samples:,} samples. Give one for each, or "
                "its times in seconds beside it, and the samples' times or `sample_rate=`."
            )
        numbered = {f"{name} {at}": each for at, each in enumerate(series, 1)}
        found |= numbered if len(series) > 1 else {name: series[0]}
    return found


def _clock_of(length: int, arrays: Mapping[str, Variable]) -> str | None:
    """The vector of this length that rises evenly and is no count of rows, or is named as times."""
    fitting = [n for n, v in arrays.items() if v.sizes == (length,) and not v.text]
    named = [name for name in fitting if "time" in name.lower()]
    for name in (*named, *fitting):
        values = arrays[name].load().ravel().astype(np.float64)
        steps = np.diff(values[np.isfinite(values)])
        told = name in named or companions.looks_like("times", name, arrays[name])
        if (steps >= 0).all() and (told or (spike_times.is_even(values) and (steps != 1).any())):
            return name
    return None
