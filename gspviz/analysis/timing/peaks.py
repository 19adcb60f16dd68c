"""Test correlograms for a peak or a dip shortly after lag 0.

A window of lags is set against a flank on either side. Where the correlogram is a straight line,
the window's share of the three counts is binomial, whatever the rates. Everything here works on
pairs × lags, and gives z-scores: positive for a peak and negative for a dip.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import log_ndtr

from gspviz.analysis.timing.correlograms import LAGS, REACH
from gspviz.arrays import Array, Floats, Ints

_WIDTHS = np.array([1, 2, 3, 5, 8])  # ms
_FLANKS = _WIDTHS + 4
_KIND, STARTS = np.array(
    [(kind, start) for kind, width in enumerate(_WIDTHS) for start in range(1, min(24, 29 - width))]
).T
STOPS = STARTS + _WIDTHS[_KIND]
# Each window's share of the error rate. Half goes to those that start within 4 ms, as most do.
_SHARES = np.where(STARTS <= 4, 0.5 / (STARTS <= 4).sum(), 0.5 / (STARTS > 4).sum())

_FLANK_COUNT, _WIDEST_FLANK = 75, 24  # a sparse flank grows to hold this count, up to this many ms
_ONE_FLANK = 1.8  # against one flank alone, z need only be the whole's over this
_MARGIN = 3.0  # standard errors by which a correlogram must be rougher than Poisson counts
_TINY = np.float32(1e-6)


@dataclass(frozen=True, eq=False)
class Noise:
    """How much more than Poisson counts the recording's correlograms vary.

    Attributes:
        spectra: units × frequencies: each train's power over a Poisson train's. Bursts raise it.
        shared: for each width, the extra variance for each count in a bin. Fast rhythms and
            sources that were not recorded leave bumps in proportion to the counts.
    """

    spectra: Floats
    shared: Floats

    @classmethod
    def of(cls, own: Floats, sample: Ints) -> "Noise":
        """From each unit's autocorrelogram over its spike count, and some pairs' correlograms."""
        beyond_slow = (own - np.median(own, axis=1, keepdims=True)) * np.hanning(len(LAGS))
        spectra = 1 + np.fft.rfft(np.fft.ifftshift(beyond_slow, axes=1)).real
        level = sample.mean(axis=1) + _TINY
        dense = level >= np.quantile(level, 0.75)
        rough = _roughness(without_hole(sample[dense]), max(dense.sum() / 2, 1)).clip(0)
        shared = np.median((rough**2 - 1) / level[dense, None], axis=0)
        return cls(spectra.clip(0), shared.clip(0))

    def spread(self, counts: Array, sources: Ints, targets: Ints) -> Array:
        """Pairs × windows: the standard deviation of z with no link. It is never under 1."""
        by_bursts = (self.spectra[targets] * self.spectra[sources]) @ _PASSED.T
        by_others = 1 + counts.mean(axis=1, keepdims=True) * self.shared
        spread = np.maximum(np.sqrt(np.maximum(by_bursts, by_others)), _roughness(counts))
        return np.asarray(spread.astype(np.float32)[:, _KIND])


def window_scores(counts: Array) -> Array:
    """Pairs × windows. Where the clearest peak is at lag 0, a window must beat its mirror image.

    Shared input and duplicated spikes make that peak, and bursts repeat it on both sides. The
    mirror may be out by a bin, as the peak is seldom at exactly 0.
    """
    sums = _running_sums(counts)
    z = _against_flanks(sums, STARTS, STOPS)
    z[(z < 0) & (STOPS <= 3)] = 0  # inhibition lasts longer than a sorting hole
    halves = np.array([0, 1, 2, 4])
    at_zero = _against_flanks(sums, -halves, halves + 1).max(axis=1)
    rows = at_zero > 0.8 * abs(z).max(axis=1)
    after = _between(sums[rows], STARTS, STOPS)
    mirrored = (_between(sums[rows], slip - STOPS, slip - STARTS) for slip in (0, 1, 2))
    z[rows] = weakest(z[rows], *(binomial_z(after, before, 0.5) for before in mirrored))
    return z


def best_windows(z: Array) -> tuple[Ints, Floats]:
    """Each pair's best window, and −log₁₀ of its two-sided p-value, allowing for the search."""
    best = (z**2 / 2 + np.log(_SHARES)).argmax(axis=1)
    size = abs(z[np.arange(len(z)), best]).astype(np.float64)
    return best, -(log_ndtr(-size) + np.log(2 / _SHARES[best])) / np.log(10)


def without_hole(counts: Array) -> Array:
    """Bridge the hole of up to ±2 ms that sorting leaves between units of one electrode."""
    found = counts.astype(np.float32)
    around = counts[:, (abs(LAGS) > 5) & (abs(LAGS) <= 15)].sum(axis=1)
    for half in (0, 1, 2):
        inside = counts[:, REACH - half : REACH + half + 1]
        is_low = binomial_z(inside.sum(axis=1), around, (2 * half + 1) / (2 * half + 21)) < -2.5
        holed = is_low & (inside[:, [0, -1]].max(axis=1) < 0.8 * around / 20)
        rims = counts[holed][:, [REACH - half - 2, REACH + half + 2]]
        found[holed, REACH - half : REACH + half + 1] = rims.mean(axis=1, keepdims=True)
    return found


def binomial_z(inside: Array, outside: Array, share: Any) -> Array:
    """The signed root of the deviance, which is near to normal even for a few counts."""
    inside, outside = (np.maximum(each, _TINY, dtype=np.float32) for each in (inside, outside))
    total, share = inside + outside, np.asarray(share, np.float32)
    expected = total * share
    excess = inside - expected
    deviance = inside * np.log(inside / expected) + outside * np.log(outside / (total - expected))
    # Large counts lose the deviance to rounding, and there Pearson's statistic is as good.
    pearson = excess**2 / (expected * (1 - share))
    return np.asarray(
        np.copysign(np.sqrt(np.where(total > 1e4, pearson, abs(2 * deviance))), excess)
    )


def weakest(z: Array, *others: Array) -> Array:
    """`z`, cut down to the least of the others. It is 0 where any has the other sign."""
    sign = np.sign(z)
    return np.asarray(sign * np.minimum.reduce([abs(z), *(sign * each for each in others)]).clip(0))


def _against_flanks(sums: Array, starts: Ints, stops: Ints) -> Array:
    """A window must also stand out from each flank alone, so that a shoulder does not count."""
    width = stops - starts
    flank = width + 4
    inside = _between(sums, starts, stops)
    before, after = _between(sums, starts - flank, starts), _between(sums, stops, stops + flank)
    z = binomial_z(inside, before + after, width / (width + 2 * flank))

    # Few counts give a poor baseline. Widen the flanks, unless they lie on the same hill.
    level = _between(sums, np.array([-10]), np.array([26])) / 36
    wide = np.minimum(_FLANK_COUNT / (level + _TINY), _WIDEST_FLANK).astype(np.int64)
    rows = np.flatnonzero(wide > flank.min())
    wide, near = np.maximum(wide[rows], flank), (before + after)[rows]
    ends = (sums[rows[:, None], REACH + lag] for lag in (stops + wide, starts - wide))
    both = np.subtract(*ends) - inside[rows]
    hill = np.sign(z[rows]) * binomial_z(near, both - near, flank / (wide + 0.001))
    z[rows] = np.where(
        hill > 2, z[rows], binomial_z(inside[rows], both, width / (width + 2 * wide))
    )

    share = width / (width + flank)
    return weakest(z, *(_ONE_FLANK * binomial_z(inside, side, share) for side in (before, after)))


def _roughness(counts: Array, pooled: float = 1.0) -> Floats:
    """Pairs × widths: the spread of z over all lags, less its margin. A link is in few of them."""
    sums, found = _running_sums(counts), []
    for width, flank in zip(_WIDTHS, _FLANKS, strict=True):
        starts = LAGS[flank : 1 - width - flank : 1 + width // 3]
        inside = _between(sums, starts, starts + width)
        total = _between(sums, starts - flank, starts + width + flank)
        share = float(width / (width + 2 * flank))
        z = np.sort(abs(inside - total * share) / np.sqrt((total + 1) * share * (1 - share)))
        independent = pooled * np.ptp(starts) / (width + 1)
        found.append(z[:, len(starts) // 2] / 0.6745 - _MARGIN / np.sqrt(independent))
    return np.column_stack(found)


def _passed(width: int, flank: int) -> Floats:
    """The share of a window's variance that comes from each frequency."""
    weights = np.repeat([-0.5 / flank, 1 / width, -0.5 / flank], [flank, width, flank])
    power = abs(np.fft.rfft(weights, len(LAGS))) ** 2
    return np.asarray(power / power.sum())


def _running_sums(counts: Array) -> Array:
    sums = np.zeros((len(counts), len(LAGS) + 1), np.float32)
    np.cumsum(counts, axis=1, out=sums[:, 1:])
    return sums


def _between(sums: Array, starts: Ints, stops: Ints) -> Array:
    """The counts from each start up to, but not including, its stop."""
    return np.asarray(sums.take(REACH + stops, axis=1) - sums.take(REACH + starts, axis=1))


_PASSED = np.array(list(map(_passed, _WIDTHS, _FLANKS)))
