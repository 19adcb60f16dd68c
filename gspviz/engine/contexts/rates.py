"""Each neuron's rate in each context, from counts that are too few to be taken at their word.

`sizes` (K,) and `active` (N, K) are those of a `Tally`. A count is drawn towards what the neuron's
other contexts predict, by empirical Bayes: the whole population shows which contexts are alike.
"""

import numpy as np

from gspviz.arrays import Floats

_TUNING_RANGE = 0.005, 20.0
# A neuron's own estimate of a variance is pooled with the population's, which counts for as many
# contexts as this.
_POOLING = 8.0


def shrunk_rates(sizes: Floats, active: Floats, dispersions: Floats) -> Floats:
    """(N, K) rates between 0 and 1 that add up to each neuron's count."""
    own = (active.sum(axis=1) + 0.5) / (sizes.sum() + 1.0)
    sizes, active = sizes.astype(np.float32), active.astype(np.float32)
    worth = (1 / dispersions[:, None]).astype(np.float32)
    expected = _predicted(sizes, active, worth, _untuned(sizes, active, own))
    variance = expected * (1 - expected)
    tuning = _tuning(worth * (active - sizes * expected), worth * sizes * variance)
    extra = 1 / (worth * tuning * variance)  # samples
    rates = np.clip((active + extra * expected) / (sizes + extra), 1e-9, 1 - 1e-6, dtype=np.float64)
    return _with_means(rates, sizes / sizes.sum(dtype=np.float64), own)


def dispersion(sizes: Floats, active: Floats) -> Floats:
    """The variance of each neuron's counts over that of independent samples: 1, or more if slow.

    It is measured between two halves of the recording, which the first axis holds.
    """
    total = sizes.sum(axis=0) + 1e-9
    first, second = sizes / total
    rates = active.sum(axis=0) / total
    scatter = (active[0] * second - active[1] * first) ** 2 @ (1 / total)
    sampling = rates * (1 - rates) @ (first * second)
    weight = _POOLING / len(total) * sampling.mean() + 1e-12
    common = scatter.sum() / (sampling.sum() + 1e-12)
    return np.asarray(np.maximum((scatter + weight * common) / (sampling + weight), 1.0))


def _untuned(sizes: Floats, active: Floats, own: Floats) -> Floats:
    """Each neuron's rate if a context scaled the odds of all neurons alike."""
    overall = own.mean()
    each = (active.sum(axis=0, dtype=np.float64) + overall) / (len(own) * sizes.astype(float) + 1.0)
    odds = np.outer(own / (1 - own), each / (1 - each) * (1 - overall) / overall)
    return np.minimum(odds / (1 + odds), 1 - 1e-6, dtype=np.float32)


def _predicted(sizes: Floats, active: Floats, worth: Floats, untuned: Floats) -> Floats:
    """Each rate as the same neuron's other contexts predict it.

    In units of sampling noise, a neuron's departures from `untuned` are taken to be Gaussian, with
    the covariance between contexts that the population shows, scaled to that neuron.
    """
    errors = np.sqrt((sizes + np.float32(1e-6)) * untuned * (1 - untuned) / worth)
    departures = (active - sizes * untuned) / errors
    powers = np.maximum((departures**2).mean(axis=1), 1)
    covariance = departures.T @ (departures / powers[:, None]) / len(powers)
    spectrum, axes = np.linalg.eigh(covariance)
    # Directions under Marchenko and Pastur's edge cannot be told apart, and are given one variance.
    levels = np.cumsum(spectrum) / np.arange(1, len(sizes) + 1)
    is_bulk = spectrum <= levels * (1 + np.sqrt(len(sizes) / len(powers))) ** 2
    n_bulk = np.flatnonzero(is_bulk).max(initial=0) + 1
    spectrum[:n_bulk] = levels[n_bulk - 1]
    signal = np.maximum(spectrum - (1 / powers).mean(), 0)
    if n_bulk == len(sizes) or not signal.any():
        return untuned
    scales = 0.8 * powers + 0.2 * np.median(powers) - 1
    precisions = 1 / (1 + np.outer(scales, signal / signal.mean()))
    others = departures - (departures @ axes * precisions) @ axes.T / (precisions @ axes.T**2)
    change = others * errors / ((sizes + 1) * untuned)
    factors = np.maximum(change, 0) + np.exp(np.clip(1.5 * change, -5, 0))  # never below zero
    return np.asarray(np.minimum(untuned * factors, (1 + untuned) / 2))


def _tuning(residuals: Floats, noise: Floats) -> Floats:
    """(N, 1) about the variance over contexts of each neuron's log odds, around those expected.

    It is what the counts' scatter exceeds sampling noise by: the method of moments.
    """
    excess, scale = (residuals**2 - noise).sum(axis=1), (noise**2).sum(axis=1)
    common = max(excess.sum() / scale.sum(), _TUNING_RANGE[0])
    weight = _POOLING / noise.shape[1] * scale.mean()
    return np.asarray(
        np.clip((excess + weight * common) / (scale + weight), *_TUNING_RANGE)[:, None]
    )


def _with_means(rates: Floats, weights: Floats, means: Floats) -> Floats:
    """Scale each neuron's odds, by Newton's method. A wrong mean would pass for a coupling."""
    for _ in range(2):
        step = (means - rates @ weights) / (rates * (1 - rates) @ weights)
        odds = np.exp(np.clip(step, -1, 1))[:, None] * rates
        rates = odds / (odds + 1 - rates)
    return rates
