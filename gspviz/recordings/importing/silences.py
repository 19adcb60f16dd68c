"""Stretches in which no neuron is active, and which the firing rates cannot explain.

Time that was never recorded makes every neuron silent together, which a fit takes for coupling.
A silent start is left out. Silence further on may be real, so it goes only when the user asks.
"""

import numpy as np

from gspviz.arrays import Bits, Bools, Floats, Ints
from gspviz.recordings.bits import unpack
from gspviz.recordings.importing.choices import Reading, counted

_SURPRISE = 20.0  # nats: steady firing gives such a silence once in 500 million tries
_SHORTEST = 10  # samples
_FEW = 5  # silences; with more of one length, they are how this tissue behaves


def without_silences(bits: Bits, kept: Bools, times: Floats | None, reading: Reading) -> Bools:
    """`kept`, less a silent start, and less the gaps if the user asks."""
    samples = np.flatnonzero(kept)
    busy = np.flatnonzero(unpack(np.bitwise_or.reduce(bits)[None], len(kept))[0, samples])
    if len(busy) < 20:
        return kept
    lengths = np.diff(busy, append=len(samples)) - 1  # of the silence after each busy sample
    chance = _longest_by_chance(lengths)
    usual = 3 * np.partition(lengths, -_FEW)[-_FEW]
    step = None if times is None else float(np.median(np.diff(times[:1000])))
    kept, lead = kept.copy(), int(busy[0])
    matters = lead >= len(samples) / 100 or lead * (step or 0) >= 1
    if lead > max(chance, usual) and matters and "start" not in reading.options:
        kept[: samples[lead]] = False
        clock = np.arange(len(kept)) if times is None else times
        reading.choose("start", float(clock[samples[lead]]), "no neuron is active before this")
        reading.warn(
            f"Left out the first {_duration(lead, step)}, in which no neuron is active: at these "
            f"rates it was probably not recorded. To keep it, set `start={clock[0]:.10g}`."
        )
    gaps = np.flatnonzero(lengths > chance)
    if not gaps.size and "gaps" not in reading.options:
        return kept
    found = f"{counted(len(gaps), 'silence')} that the rates cannot explain"
    total = _duration(int(lengths[gaps].sum()), step)
    if reading.choose("gaps", "keep", f"{found}, {total} in all") == "drop":
        for gap in gaps:
            kept[samples[busy[gap] + 1 : busy[gap] + 1 + lengths[gap]]] = False
    elif "gaps" not in reading.options:
        if _like_trials(busy[gaps], lengths[gaps], len(samples), step):
            reading.warn(
                f"No neuron is active in {len(gaps):,} stretches, {total} in all, which look like "
                "gaps between trials. If they were not recorded they inflate every correlation: "
                'set `gaps="drop"`.'
            )
        elif lengths[lengths > max(chance, usual)].sum() > len(samples) / 25:
            reading.warn(
                f"No neuron is active for about {_duration(int(lengths.max()), step)}. If that is "
                'a gap between recordings it will inflate every correlation: set `gaps="drop"`, '
                "or use `start=` and `stop=`."
            )
    return kept


def _longest_by_chance(lengths: Ints) -> float:
    """The limit for steady firing, at the rate that is found outside silences over the limit."""
    limit = _SURPRISE * (float(np.quantile(lengths, 0.9)) + 1)
    for _ in range(3):
        mean = max(float(lengths[lengths <= limit].mean()), 1e-3)
        limit = max(_SHORTEST, _SURPRISE / np.log1p(1 / mean))
    return float(limit)


def _like_trials(before: Ints, lengths: Ints, n_samples: int, step: float | None) -> bool:
    """Bursts are brief, and natural pauses and bouts come in every length.

    Trials and the gaps between them may vary too, but each has a least length.
    """
    if len(lengths) < _FEW or lengths.sum() < n_samples / 25:
        return False
    stretches = before[1:] - (before + lengths)[:-1]
    stretch, gap = np.median(stretches), np.median(lengths)
    regular = np.median(abs(lengths - gap)) < gap / 10
    regular |= np.median(abs(stretches - stretch)) < stretch / 20
    if step is None:
        return bool(regular and stretch >= 25)
    has_floor = all(np.quantile(each, 0.1) > np.median(each) / 2 for each in (lengths, stretches))
    is_slow = min(stretch, gap) * step >= 0.9
    return bool(stretch * step >= 0.45 and (regular or (is_slow and has_floor)))


def _duration(n_samples: int, step: float | None) -> str:
    if not step:
        return counted(n_samples, "sample")
    seconds = n_samples * step
    return f"{seconds:,.0f} s" if seconds >= 10 else f"{seconds:.3g} s"
