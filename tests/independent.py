"""Simulated neurons that have nothing to do with one another, from memoryless to very slow."""

import numpy as np
from scipy.signal import lfilter
from scipy.stats import norm


def switching(n_neurons, n_samples, tau, seed, rate=0.2):
    """Stationary two-state Markov neurons with autocorrelation exp(−lag/tau); tau 0 is none."""
    random = np.random.default_rng(seed)
    shape = n_neurons, n_samples
    keep = np.exp(-1 / np.maximum(np.reshape(tau, (-1, 1)), 1e-3))
    redrawn = np.where(random.random(shape) >= keep, np.arange(n_samples), 0)
    latest = np.maximum.accumulate(redrawn, axis=1)
    return np.take_along_axis(random.random(shape) < rate, latest, axis=1)


def calcium_like(n_neurons, n_samples, tau, seed):
    """Stationary slow Gaussian traces plus white noise, above a different threshold each."""
    random = np.random.default_rng(seed)
    keep = np.exp(-1 / tau)
    steps = random.normal(size=(n_neurons, n_samples))
    steps[:, 1:] *= np.sqrt(1 - keep**2)
    traces = 0.9 * lfilter([1], [1, -keep], steps) + 0.436 * random.normal(size=steps.shape)
    return traces > norm.isf(random.uniform(0.01, 0.3, (n_neurons, 1)))
