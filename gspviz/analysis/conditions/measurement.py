"""What differs between recordings besides their networks, and could pass for a change in them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gspviz.arrays import Ints
from gspviz.recordings.recording import Recording

UNEQUAL_LENGTHS = 1.25  # ratios that deserve a warning
UNEQUAL_RATES = 1.1
_UNEQUAL_DURATIONS = 1.1


@dataclass(frozen=True, kw_only=True)
class Measurement:
    """
    Attributes:
        rate: the share of samples in which the mean neuron is active.
        event_duration: the mean length in samples of a stretch of activity.
        burstiness: that over what samples drawn independently at the same rates would give.
        threshold: in SD, if the bits were cut from traces.
        bin_width: in seconds: that of the spike bins, or else the time between samples, if known.
        from_spikes: whether the bits are binned spike times.
    """

    n_samples: int
    rate: float
    event_duration: float = np.nan
    burstiness: float = np.nan
    threshold: float | None = None
    bin_width: float | None = None
    from_spikes: bool = False

    @classmethod
    def of(cls, recording: Recording, rows: Ints) -> "Measurement":
        bits, choices = recording.bits[rows], recording.provenance.get("choices", {})
        before = bits << np.uint64(1)
        before[:, 1:] |= bits[:, :-1] >> np.uint64(63)
        counts, n_onsets = recording.counts[rows], int(np.bitwise_count(bits & ~before).sum())
        n_active, by_chance = counts.sum(), (counts * (1 - counts / recording.n_samples)).sum()
        width = choices.get("bin_width")
        if width is None and recording.times is not None and recording.n_samples > 1:
            width = float(np.median(np.diff(recording.times)))
        return cls(
            n_samples=recording.n_samples,
            rate=float(n_active / max(len(rows) * recording.n_samples, 1)),
            event_duration=float(n_active / n_onsets) if n_onsets else np.nan,
            burstiness=float(by_chance / n_onsets) if by_chance else np.nan,
            threshold=choices.get("threshold"),
            bin_width=width,
            from_spikes=choices.get("bin_width") is not None,
        )


def imbalance(named: Mapping[str, Sequence[Measurement]]) -> list[str]:
    """How the conditions differ in length, rate and threshold. Each has one or more recordings."""
    said = []
    if found := _extremes(named, "n_samples", UNEQUAL_LENGTHS):
        (short, least), (long, most) = found
        said.append(
            f"{long} is {most / least:.1f} times as long as {short}, and a shorter recording gets "
            "more information by chance."
        )
    if gap := rate_gap(named):
        said.append(f"{gap}, which by itself lowers information and can raise J².")
    if found := _extremes(named, "threshold", 1.001):
        (low, least), (high, most) = found
        said.append(f"The threshold is {least:.3g} SD in {low} and {most:.3g} SD in {high}.")
    return said


def rate_gap(named: Mapping[str, Sequence[Measurement]], ratio: float = UNEQUAL_RATES) -> str:
    """Such as "B is 40% less active than A", or nothing if they are within this `ratio`."""
    if not (found := _extremes(named, "rate", ratio)):
        return ""
    (low, least), (high, most) = found
    return f"{low} is {1 - least / most:.0%} less active than {high}"


def other_explanation(named: Mapping[str, Sequence[Measurement]]) -> str:
    """A difference in time scale, which no matching of rates allows for; else nothing."""
    if found := _extremes(named, "bin_width", _UNEQUAL_DURATIONS):
        (short, least), (long, most) = found
        return (
            f"Samples last {1000 * most:.3g} ms in {long} and {1000 * least:.3g} ms in {short}, "
            "which alone could explain this."
        )
    if found := _extremes(named, "burstiness", _UNEQUAL_DURATIONS):
        (short, least), (long, most) = found
        return (
            f"For their rates, events last {most / least - 1:.0%} longer in {long} than in "
            f"{short}, so bursts or a slower indicator could explain this."
        )
    return ""


def _extremes(
    named: Mapping[str, Sequence[Measurement]], field: str, ratio: float
) -> tuple[tuple[str, float], tuple[str, float]] | None:
    """The conditions with the least and the most of `field`, if they are this `ratio` apart."""
    values = {name: [getattr(each, field) for each in group] for name, group in named.items()}
    means = {name: float(np.mean(np.array(v, float))) for name, v in values.items() if v}
    known = sorted((item for item in means.items() if item[1] >= 0), key=lambda item: item[1])
    if len(known) < 2 or not known[-1][1] or known[-1][1] < ratio * known[0][1]:
        return None
    return known[0], known[-1]
