"""Simulated populations that are hard for a search that sees only each neuron's best partners."""

import numpy as np


def _thresholded(drive, random, rates=0.05):
    drive = drive + random.standard_normal(drive.shape, np.float32)
    ranks = np.clip(np.multiply(rates, drive.shape[1]), 1, drive.shape[1] - 1).astype(int)
    levels = np.sort(drive)[np.arange(len(drive)), -ranks]
    return drive >= levels[:, None]


def _signals(n, n_samples, random):
    return random.standard_normal((n, n_samples), np.float32)


def independent(n, n_samples, random):
    return random.random((n, n_samples)) < 0.05


def one_shared_input(n, n_samples, random):
    """Everybody's best partners are the same few neurons."""
    gains = random.lognormal(-0.7, 0.5, (n, 1)).astype(np.float32)
    return _thresholded(gains * _signals(1, n_samples, random), random)


def nested_clusters(n, n_samples, random):
    """Tight clusters of 20 fill their own lists, and hide their weaker ties to four others.

    One neuron in ten belongs to none.
    """
    neurons = np.arange(n)
    drive = 1.5 * _signals(n // 20 + 1, n_samples, random)[neurons // 20]
    drive += _signals(n // 100 + 1, n_samples, random)[neurons // 100]
    drive[::10] = 0
    return _thresholded(drive, random)[random.permutation(n)]


def unequal_rates(n, n_samples, random):
    """From one event to nearly always active, with mixed tuning of both signs."""
    tuning = 0.4 * _signals(n, 10, random)
    rates = np.minimum(random.lognormal(-4, 2, n), 0.95)
    return _thresholded(tuning @ _signals(10, n_samples, random), random, rates)


def place_cells(n, n_samples, random):
    apart = random.random((n, 1)) - random.random(n_samples)
    return _thresholded(3 * np.exp(-((apart / 0.03) ** 2)), random)


HARD = (independent, one_shared_input, nested_clusters, unequal_rates, place_cells)
