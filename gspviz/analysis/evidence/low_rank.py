"""The low-rank null: uncoupled neurons that share a few Gaussian latents.

Neuron i is active when ``loadings[i] @ latents``, plus noise of its own, passes a threshold. The
tetrachoric correlation of i and j is then ``loadings[i] @ loadings[j]``. The loadings are fitted to
the pairs' counts by weighted least squares. A pair that lies far from the fit loses its weight, so
a coupling is not taken for shared input, and the fit does not depend on any network.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from gspviz import progress
from gspviz.analysis.evidence.scores import signed_root
from gspviz.arrays import Bits, Bools, Floats, Ints
from gspviz.recordings.recording import pack, row_blocks, unpack

_RANKS = (1, 2, 3, 4, 6, 8, 11, 15, 20, 28, 40)
_ANCHORS = 384  # in a larger population, only the pairs that hold one of so many neurons are fitted
_FOLDS, _ENOUGH_HELD_OUT = 8, 2500  # folds are fitted until they have held out so many pairs
_OUTLYING = 3.0  # robust SDs at which a pair has half its weight
_MOST_SHARED = 0.95  # of a neuron's variance
_RIDGE = 8.0  # the precision of a loading's prior
_STEPS = 6
_ROWS = 1024  # fitted at a time
_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(5)


class LowRank(NamedTuple):
    thresholds: Floats  # (N,) in SDs
    loadings: Floats  # (N, rank)
    held_out: Ints  # (P, 2) the pairs on which the rank was chosen
    held_out_z: Floats  # `z` of each, from a fit that had not seen it

    @property
    def rank(self) -> int:
        return int(self.loadings.shape[1])

    def z(self, pairs: Ints, together: Floats, n_samples: int) -> Floats:
        """How far each pair's count of joint events lies from the fit, in sampling SDs."""
        first, second = pairs.T
        correlations = (self.loadings[first] * self.loadings[second]).sum(axis=1)
        counts = _Pairs(self.thresholds[first], self.thresholds[second], together, n_samples)
        return counts.compared(correlations).z

    def sample(self, n_samples: int, seed: int) -> Bits:
        """Independent samples of the uncoupled twin, as packed rows."""
        random = np.random.default_rng(seed)
        latents = random.standard_normal((self.rank, n_samples), np.float32)
        own = np.sqrt(1 - (self.loadings**2).sum(axis=1, keepdims=True))
        blocks = []
        for rows in row_blocks(len(own), n_samples):
            noise = own[rows] * random.standard_normal((len(own[rows]), n_samples), np.float32)
            blocks.append(pack(self.loadings[rows] @ latents + noise > self.thresholds[rows, None]))
        return np.concatenate(blocks)


class _Comparison(NamedTuple):
    """Counts against some correlations, and the problem made linear about those."""

    z: Floats
    targets: Floats  # the correlations that would meet the counts
    precisions: Floats  # of the targets


class _Pairs(NamedTuple):
    """The two thresholds and the joint count of each pair, as arrays that broadcast."""

    first: Floats
    second: Floats
    together: Floats
    n_samples: int

    def compared(self, correlations: Floats) -> _Comparison:
        one, other = (self.n_samples * ndtr(-limit) for limit in (self.first, self.second))
        both = self.n_samples * joint_rate(self.first, self.second, correlations)
        cells = np.maximum(
            [both, self.n_samples - one - other + both, one - both, other - both], 0.1
        )
        variance = 1 / (1 / cells).sum(axis=0)
        skew = variance**2 * ((cells[:2] ** -2).sum(axis=0) - (cells[2:] ** -2).sum(axis=0))
        z = signed_root(self.together - both, variance, skew)
        slope = self.n_samples * _density(self.first, self.second, correlations)
        precisions = slope**2 / variance + 1e-6
        return _Comparison(
            z, correlations + np.clip(z / np.sqrt(precisions), -0.6, 0.6), precisions
        )


def joint_rate(first: Floats, second: Floats, correlations: Floats) -> Floats:
    """The chance that two standard normals both pass their thresholds, by Plackett's integral."""
    angles, added = np.arcsin(correlations), np.zeros_like(correlations)
    for node, weight in zip(_NODES.tolist(), _NODE_WEIGHTS.tolist(), strict=True):
        sine = np.sin(angles * (node + 1) / 2)
        added += weight / 2 * _density(first, second, sine) * np.sqrt(1 - sine**2)
    return np.asarray(ndtr(-first) * ndtr(-second) + angles * added)


def _density(first: Floats, second: Floats, correlations: Floats) -> Floats:
    rest = 1 - correlations**2
    exponent = (first * second * correlations - (first**2 + second**2) / 2) / rest
    return np.asarray(np.exp(np.maximum(exponent, -30)) / (2 * np.pi * np.sqrt(rest)))


def robust_sd(z: Floats) -> float:
    """The SD of the bulk of `z`, and never less than sampling alone would give."""
    return max(float(np.quantile(abs(z), 0.68)), 1.0) if z.size else 1.0


def fit_low_rank(bits: Bits, n_samples: int, seed: int = 0) -> LowRank:
    """The rank is the one that best predicts pairs held out of the fit. It may be 0."""
    random = np.random.default_rng(seed)
    rates = (np.bitwise_count(bits).sum(axis=1) + 0.01) / (n_samples + 0.02)
    thresholds = -ndtri(rates).astype(np.float32)
    # The busier half say the most about the latents.
    busiest = np.argsort(abs(thresholds), kind="stable")[: max(len(bits) // 2, _ANCHORS)]
    anchors = np.sort(random.permutation(busiest)[:_ANCHORS])

    def with_anchors(rows: Ints) -> _Pairs:
        together = _joint_counts(bits[rows], bits[anchors])
        return _Pairs(thresholds[rows, None], thresholds[anchors], together, n_samples)

    with progress.part(0.0, 0.5):
        core, held_out, z = _best_rank(with_anchors(anchors), random)
    loadings = np.zeros((len(bits), core.shape[1]), np.float32)
    loadings[anchors] = core
    others = np.setdiff1d(np.arange(len(bits)), anchors)
    for start in range(0, len(others) if core.size else 0, _ROWS):
        progress.report("Fitting shared latents", 0.5 + 0.5 * start / len(others))
        rows = others[start : start + _ROWS]
        pairs = with_anchors(rows)
        for _ in range(4):
            fit = pairs.compared(loadings[rows] @ core.T)
            weights = fit.precisions * _trust(fit.z, np.quantile(abs(fit.z), 0.68, 1)[:, None])
            loadings[rows] = _regressed(fit.targets, weights, core)
    return LowRank(thresholds, loadings, anchors[held_out], z)


def _joint_counts(first: Bits, second: Bits) -> Floats:
    counts = np.zeros((len(first), len(second)), np.float32)
    for word in range(0, first.shape[1], 64):
        one, other = (np.ascontiguousarray(bits[:, word : word + 64]) for bits in (first, second))
        length = 64 * one.shape[1]
        counts += unpack(one, length).astype(np.float32) @ unpack(other, length).T.astype(
            np.float32
        )
    return counts


def _best_rank(pairs: _Pairs, random: np.random.Generator) -> tuple[Floats, Ints, Floats]:
    """The anchors' loadings, the pairs that were held out, and those pairs' z."""
    n = len(pairs.together)
    folds = np.triu(random.integers(_FOLDS, size=(n, n)), 1)
    folds, is_pair = folds + folds.T, ~np.eye(n, dtype=bool)
    n_folds = min(-(-_ENOUGH_HELD_OUT * _FOLDS // max(n * (n - 1) // 2, 1)), _FOLDS)
    is_held_out = np.triu(folds < n_folds, 1)
    fits = [np.zeros((n, 0), np.float32)] * n_folds
    best, best_z, misses = fits[0], pairs.compared(np.zeros((n, n), np.float32)).z[is_held_out], 0
    for done, rank in enumerate(rank for rank in _RANKS if rank <= n // 3):
        progress.report("Fitting shared latents", done / len(_RANKS))
        z = np.zeros((n, n), np.float32)
        for fold in range(n_folds):
            fits[fold] = _refined(pairs, is_pair & (folds != fold), fits[fold], rank)
            z[folds == fold] = pairs.compared(fits[fold] @ fits[fold].T).z[folds == fold]
        misses += 1
        if _is_better(z[is_held_out], best_z):
            best, best_z, misses = fits[0], z[is_held_out], 0
        if misses == 3:
            break
    if best.size:
        best = _refined(pairs, is_pair, best, best.shape[1])
    return best, np.argwhere(is_held_out), best_z


def _is_better(z: Floats, before: Floats) -> bool:
    """By more than a standard error, with a loss that a few coupled pairs cannot sway."""
    limit = _OUTLYING * robust_sd(before)
    gains = np.arctan((before / limit) ** 2) - np.arctan((z / limit) ** 2)
    return bool(gains.sum() > np.sqrt((gains**2).sum()))


def _refined(pairs: _Pairs, is_fitted: Bools, loadings: Floats, rank: int) -> Floats:
    """Add latents along the residuals' leading eigenvectors, then alternate least squares."""
    for _ in range(2):
        predicted = loadings @ loadings.T
        fit = pairs.compared(predicted)
        spread = robust_sd(fit.z[is_fitted])
        weights = is_fitted * fit.precisions * _trust(fit.z, spread)
        if added := rank - loadings.shape[1]:
            residuals = weights * (fit.targets - predicted) / weights.mean()
            powers, axes = np.linalg.eigh(residuals)
            loadings = np.hstack([loadings, axes[:, -added:] * np.sqrt(abs(powers[-added:]))])
        for _ in range(_STEPS):
            # Both ends of a pair move at once, so each goes half way.
            loadings = _bounded(
                loadings + _regressed(fit.targets, weights / spread**2, loadings), 2
            )
    return loadings


def _trust(z: Floats, spread: Floats | float) -> Floats:
    return np.asarray(1 / (1 + (z / (_OUTLYING * np.maximum(spread, np.float32(1)))) ** 4), z.dtype)


def _regressed(targets: Floats, weights: Floats, loadings: Floats) -> Floats:
    """For each row of `targets`, the loadings that best give it with these partners' `loadings`."""
    rank = loadings.shape[1]
    products = (loadings[:, :, None] * loadings[:, None]).reshape(len(loadings), -1)
    grams = (weights @ products).reshape(-1, rank, rank) + _RIDGE * np.eye(rank, dtype=np.float32)
    return _bounded(np.linalg.solve(grams, ((weights * targets) @ loadings)[:, :, None])[:, :, 0])


def _bounded(loadings: Floats, divisor: int = 1) -> Floats:
    loadings = loadings / divisor
    shared = (loadings**2).sum(axis=1, keepdims=True)
    return np.asarray(loadings / np.sqrt(np.maximum(shared / _MOST_SHARED, 1)))
