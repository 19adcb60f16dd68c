"""The unit of a file's times, and whether the times are plausible in it."""

import re
from collections.abc import Mapping

import numpy as np

from gspviz.errors import InputError
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.contents import Events

_CLOCKS = {"s": 1.0, "ms": 1e3, "us": 1e6}
_TICKS = _CLOCKS | {"sec": 1.0, "seconds": 1.0, "msec": 1e3, "µs": 1e6, "μs": 1e6, "min": 1 / 60}
_TICKS |= {"milliseconds": 1e3, "microseconds": 1e6}
_USUAL = {f'`clock="{unit}"`': ticks for unit, ticks in _CLOCKS.items()}
_USUAL |= {f"`sample_rate={hertz}`": float(hertz) for hertz in (20_000, 30_000)}
_DAY = 86_400


def ticks_in(title: str, default: float) -> float:
    """How many of the unit in a title such as "Time (ms)" or "timesMs" make a second."""
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", title).lower())
    return next((_TICKS[word] for word in words if word in _TICKS), default)


def stated(options: Mapping[str, str | float]) -> float | None:
    """Ticks a second, if the user has said. Either option at its default gives way to the other."""
    said = {_CLOCKS.get(str(options.get("clock"))), options.get("sample_rate")}
    ticks = {float(each) for each in said if each is not None}
    if len(ticks - {1.0}) > 1:
        raise InputError("`clock=` and `sample_rate=` disagree. Give one of them.")
    return next(iter(ticks - {1.0} or ticks), None)


def chosen(reading: Reading, told: float | None) -> float:
    """Ticks a second: as the user says, or else as the file has `told`, or else seconds."""
    ticks = stated(reading.options) or told or 1.0
    unit = next((unit for unit, each in _CLOCKS.items() if each == ticks), "ticks")
    reason = "unless the file or you say otherwise" if told is None else "as the file says"
    reason = "as you asked" if stated(reading.options) else reason
    if reading.choose("clock", unit, reason) != unit and "sample_rate" not in reading.options:
        reading.choose("sample_rate", None, "ticks a second")
        raise InputError("Say how many ticks make a second, such as `sample_rate=30000`.")
    return ticks


def check(events: Events, ticks: float, reading: Reading, *, uncertain: bool, whole: bool) -> None:
    """Offer the likely clocks, if at `ticks` a second the duration or the rates are implausible."""
    span = float(np.fmax.reduce(events.times) - np.fmin.reduce(events.times))
    n_trials = 1 if events.trials is None else events.trials.max() + 1
    each, seconds = len(events.times) / events.n_neurons / n_trials, span / ticks
    if not 0 < seconds < np.inf:
        return
    whole, rate = whole and uncertain, each / seconds
    slow = seconds > (10_000 if n_trials == 1 else 200) and rate < (0.05 if uncertain else 0.005)
    if not (whole or slow or rate > 500):
        return
    likely = [
        f"{option} ({_duration(span / other)} in all)"
        for option, other in _USUAL.items()
        if 0.05 <= each * other / span <= 100 and (whole or "clock" in option) and other != ticks
    ]
    message = (
        f"{'Every time is a whole number. ' * whole}"
        f"{'Read as seconds' if ticks == 1 else 'In the unit that the file gives'}, "
        f"the times span {_duration(seconds)}, and a neuron fires once in {_duration(1 / rate)}. "
        "Are they milliseconds, or other ticks of a clock? "
        + (f"Try {' or '.join(likely)}." if likely else "Set `clock=` or `sample_rate=`.")
    )
    if seconds > 2 * _DAY and rate < 0.001 and "bin_width" not in reading.options and likely:
        raise InputError(message)
    reading.warn(message)


def _duration(seconds: float) -> str:
    for unit, size in (("days", _DAY), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.0f} {unit}"
    return f"{seconds:.3g} s"
