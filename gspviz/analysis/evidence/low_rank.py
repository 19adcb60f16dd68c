"""The low-rank null: uncoupled neurons that share a few continuous latents.

Each neuron has a loading on each latent, and a pair's dependence is the dot product of their
loadings. That dependence is either the tetrachoric correlation, which gives a twin of the whole
population, or the log odds ratio within contexts, which covers what the contexts leave.

The loadings are fitted to the pairs' counts by weighted least squares. A pair that lies far from
the fit loses its weight, so a coupling is not taken for shared input, and no network is needed.
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np
from scipy.special import exprel, ndtr, ndtri

from gspviz import progress
from gspviz.analysis.evidence.scores import Spectra, joint_counts, signed_root
from gspviz.arrays import Bits, Bools, Floats, Ints
from gspviz.engine.contexts.tally import Tally
from gspviz.recordings.recording import unpack

_RANKS = (1, 2, 3, 4, 6, 8, 11, 15, 20, 28, 40)
_ANCHORS = 384  # in a larger population, only the pairs that hold one of so many neurons are fitted
_FOLDS, _ENOUGH_HELD_OUT = 8, 2500  # folds are fitted until they have held out so many pairs
_OUTLYING = 3.0  # robust SDs at which a pair has half its weight
_MOST_SHARED = 0.95  # of a neuron's variance
_RIDGE = 8.0  # the precision of a loading's prior
_STEPS = 6
_LOGISTIC_VARIANCE = np.pi**2 / 3  # puts log odds on about the scale of correlations
_ROWS = 1024  # fitted at a time
_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(5)


class LowRank(NamedTuple):
    """Neuron i is active when ``loadings[i] @ latents`` and its own noise pass its threshold."""

    thresholds: Floats  # (N,) in SDs
    loadings: Floats  # (N, rank)

    @property
    def rank(self) -> int:
        return int(self.loadings.shape[1])


class Residuals(NamedTuple):
    """How far joint counts lie from what contexts and latents give."""

    rank: int
    spread: float  # of held-out pairs, in SDs of sampling: above 1 if some shared input is missed
    z: Floats  # of the pairs asked about, in units of that spread


class _Counts(Protocol):
    def against(self, products: Floats) -> tuple[Floats, Floats]:
        """Each pair's z, given its loadings' product, and the precision of that product."""


class _Tetrachoric(NamedTuple):
    together: Floats
    first: Floats  # thresholds, which broadcast
    second: Floats
    n_samples: int

    def against(self, products: Floats) -> tuple[Floats, Floats]:
        one, other = (self.n_samples * ndtr(-limit) for limit in (self.first, self.second))
        both = self.n_samples * joint_rate(self.first, self.second, products)
        neither = self.n_samples - one - other + both
        cells = np.maximum([both, neither, one - both, other - both], 0.1)
        variance = 1 / (1 / cells).sum(axis=0)
        skew = variance**2 * ((cells[:2] ** -2).sum(axis=0) - (cells[2:] ** -2).sum(axis=0))
        slope = self.n_samples * _density(self.first, self.second, products)
        return signed_root(self.together - both, variance, skew), slope**2 / variance + 1e-6


class _LogOdds(NamedTuple):
    """The arguments of `signed_root`, for neurons that are independent within contexts."""

    excess: Floats
    variance: Floats
    skew: Floats

    def against(self, products: Floats) -> tuple[Floats, Floats]:
        log_odds = _LOGISTIC_VARIANCE * products
        added = self.variance * log_odds * exprel(log_odds * self.skew)
        variance = self.variance * np.exp(log_odds * self.skew)
        z = signed_root(self.excess - added, variance, self.skew)
        return z, _LOGISTIC_VARIANCE**2 * variance + 1e-6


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


def _robust_sd(z: Floats) -> float:
    """The SD of the bulk of `z`, and never less than sampling alone would give."""
    return max(float(np.quantile(abs(z), 0.68)), 1.0) if z.size else 1.0


def fit_low_rank(bits: Bits, n_samples: int, seed: int = 0) -> LowRank:
    """The rank is the one that best predicts pairs held out. It may be 0."""
    rates = (np.bitwise_count(bits).sum(axis=1) + 0.01) / (n_samples + 0.02)
    thresholds = -ndtri(rates).astype(np.float32)

    def counts(rows: Ints, columns: Ints) -> _Tetrachoric:
        together = _joint_counts(bits[rows], bits[columns])
        return _Tetrachoric(together, thresholds[rows, None], thresholds[columns], n_samples)

    return LowRank(thresholds, _loadings(counts, rates, seed, _RANKS[-1])[0])


def beyond_latents(
    bits: Bits, contexts: Ints, pairs: Ints, spectra: Spectra, seed: int, most: int = _RANKS[-1]
) -> Residuals:
    """Fit up to `most` latents to what the `contexts` leave, and measure `pairs` against both."""
    tally = Tally.of_contexts(bits, contexts, contexts.max() + 1)
    sizes, rates = tally.sizes, tally.active / tally.sizes
    spreads = rates * (1 - rates) * sizes / np.sqrt(np.maximum(sizes - 1, 1))
    # A hypergeometric count's first three cumulants, each a product of a term for either neuron.
    terms = np.array([rates * np.sqrt(sizes), spreads, spreads * (1 - 2 * rates)], np.float32)

    def log_odds(together: Floats, cumulants: Floats) -> _LogOdds:
        mean, variance, third = cumulants
        return _LogOdds(together - mean, variance, third / np.maximum(variance, 1e-9))

    def counts(rows: Ints, columns: Ints) -> _LogOdds:
        together = _joint_counts(bits[rows], bits[columns])
        return log_odds(together, terms[:, rows] @ terms[:, columns].mT)

    loadings, held_out, held_out_z = _loadings(counts, rates @ sizes / sizes.sum(), seed, most)
    first, second = pairs.T
    cumulants = np.array([np.vecdot(term[first], term[second]) for term in terms])
    asked = log_odds(joint_counts(bits, pairs), cumulants)
    z = asked.against(np.vecdot(loadings[first], loadings[second]))[0]
    spread = _robust_sd(held_out_z / np.sqrt(spectra.inflation(held_out)))
    return Residuals(loadings.shape[1], spread, z / np.sqrt(spectra.inflation(pairs)) / spread)


def _loadings(
    counts: Callable[[Ints, Ints], _Counts], rates: Floats, seed: int, most: int
) -> tuple[Floats, Ints, Floats]:
    """Every neuron's loadings, the pairs that were held out, and those pairs' z."""
    random = np.random.default_rng(seed)
    # The busier half say the most about the latents.
    busiest = np.argsort(abs(rates - 0.5), kind="stable")[: max(len(rates) // 2, _ANCHORS)]
    anchors = np.sort(random.permutation(busiest)[:_ANCHORS])
    with progress.part(0.0, 0.5):
        core, held_out, z = _best_rank(counts(anchors, anchors), len(anchors), most, random)
    loadings = np.zeros((len(rates), core.shape[1]), np.float32)
    loadings[anchors] = core
    others = np.setdiff1d(np.arange(len(rates)), anchors)
    for start in range(0, len(others) if core.size else 0, _ROWS):
        progress.report("Fitting shared latents", 0.5 + 0.5 * start / len(others))
        rows = others[start : start + _ROWS]
        pairs = counts(rows, anchors)
        for _ in range(4):
            loadings[rows] = _regressed(*_linearized(pairs, loadings[rows] @ core.T), core)
    return loadings, anchors[held_out], z


def _joint_counts(first: Bits, second: Bits) -> Floats:
    counts = np.zeros((len(first), len(second)), np.float32)
    for word in range(0, first.shape[1], 64):
        one, other = (np.ascontiguousarray(bits[:, word : word + 64]) for bits in (first, second))
        length = 64 * one.shape[1]
        counts += unpack(one, length).astype(np.float32) @ unpack(other, length).T.astype(
            np.float32
        )
    return counts


def _best_rank(
    pairs: _Counts, n: int, most: int, random: np.random.Generator
) -> tuple[Floats, Ints, Floats]:
    """`_loadings`, of the `n` anchors."""
    folds = np.triu(random.integers(_FOLDS, size=(n, n)), 1)
    folds, is_pair = folds + folds.T, ~np.eye(n, dtype=bool)
    n_folds = min(-(-_ENOUGH_HELD_OUT * _FOLDS // max(n * (n - 1) // 2, 1)), _FOLDS)
    is_held_out = np.triu(folds < n_folds, 1)
    fits = [np.zeros((n, 0), np.float32)] * n_folds
    best, best_z, misses = fits[0], pairs.against(np.zeros((n, n), np.float32))[0][is_held_out], 0
    for done, rank in enumerate(rank for rank in _RANKS if rank <= min(n // 3, most)):
        progress.report("Fitting shared latents", done / len(_RANKS))
        z = np.zeros((n, n), np.float32)
        for fold in range(n_folds):
            fits[fold] = _refined(pairs, is_pair & (folds != fold), fits[fold], rank)
            z[folds == fold] = pairs.against(fits[fold] @ fits[fold].T)[0][folds == fold]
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
    limit = _OUTLYING * _robust_sd(before)
    gains = np.arctan((before / limit) ** 2) - np.arctan((z / limit) ** 2)
    return bool(gains.sum() > np.sqrt((gains**2).sum()))


def _refined(pairs: _Counts, is_fitted: Bools, loadings: Floats, rank: int) -> Floats:
    """Add latents along the residuals' leading eigenvectors, then alternate least squares."""
    for _ in range(2):
        products = loadings @ loadings.T
        targets, weights = _linearized(pairs, products)
        weights *= is_fitted
        if added := rank - loadings.shape[1]:
            powers, axes = np.linalg.eigh(weights * (targets - products) / (weights.mean() or 1))
            loadings = np.hstack([loadings, axes[:, -added:] * np.sqrt(abs(powers[-added:]))])
        for _ in range(_STEPS):
            # Both ends of a pair move at once, so each goes half way.
            loadings = _bounded((loadings + _regressed(targets, weights, loadings)) / 2)
    return loadings


def _linearized(pairs: _Counts, products: Floats) -> tuple[Floats, Floats]:
    """The products that would meet the counts, and the weight of each."""
    z, precisions = pairs.against(products)
    spread = _robust_sd(z)
    weights = precisions / spread**2 / (1 + np.square(np.square(z / (_OUTLYING * spread))))
    return products + np.clip(z / np.sqrt(precisions), -0.6, 0.6), weights


def _regressed(targets: Floats, weights: Floats, loadings: Floats) -> Floats:
    """For each row of `targets`, the loadings that best give it with these partners' `loadings`."""
    rank = loadings.shape[1]
    products = (loadings[:, :, None] * loadings[:, None]).reshape(len(loadings), -1)
    grams = (weights @ products).reshape(-1, rank, rank) + _RIDGE * np.eye(rank, dtype=np.float32)
    return _bounded(np.linalg.solve(grams, ((weights * targets) @ loadings)[:, :, None])[:, :, 0])


def _bounded(loadings: Floats) -> Floats:
    shared = (loadings**2).sum(axis=1, keepdims=True)
    return np.asarray(loadings / np.sqrt(np.maximum(shared / _MOST_SHARED, 1)))
