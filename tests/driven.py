"""Simulated populations under a shared input, with a planted network or with no coupling."""

from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter
from scipy.special import expit

from gspviz.engine.exact.decimation import decimate
from gspviz.engine.network import edgeless_network, random_network

INPUTS = ("stimuli", "shared gain", "gain by neuron")
_LEVELS = 61  # of a gain, from 3 SD below its mean to 3 above
_TRIAL = 10


class Driven(NamedTuple):
    activity: np.ndarray
    labels: np.ndarray  # each sample's stimulus, or level of gain
    edges: np.ndarray


def driven(kind, n_neurons, n_samples, seed, *, coupling=0.0, strength=1.0, n_stimuli=16):
    """Stimuli come in trials of 10 samples, and gains drift over about 20.

    A stimulus adds N(0, strength²) nats to each field, and one SD of gain adds 0.6 × strength on
    average. Planted couplings are ±`coupling` times U(0.7, 1.3), on a random 2-tree.
    """
    random = np.random.default_rng([seed, INPUTS.index(kind)])
    if kind == "stimuli":
        labels = np.repeat(random.integers(n_stimuli, size=-(-n_samples // _TRIAL)), _TRIAL)
        drive = random.normal(size=(n_neurons, n_stimuli))
    else:
        gain = lfilter([np.sqrt(1 - 0.95**2)], [1, -0.95], random.normal(size=n_samples + 100))
        labels = np.clip(np.rint(10 * gain[100:]) + _LEVELS // 2, 0, _LEVELS - 1).astype(int)
        slopes = random.normal(0.6, 0.6 * (kind == "gain by neuron"), (n_neurons, 1))
        drive = slopes * np.linspace(-3, 3, _LEVELS)
    labels = labels[:n_samples]
    fields = random.normal(-2.3, 0.3, (n_neurons, 1)) + strength * drive

    network = random_network(n_neurons, seed) if coupling else edgeless_network(n_neurons)
    J = coupling * random.uniform(0.7, 1.3, len(network.edges))
    J *= random.choice([-1, 1], len(J), p=[0.2, 0.8])
    # Lower the fields of hubs, which their many partners would otherwise keep always active.
    fields -= 0.15 * np.bincount(network.edges.ravel(), np.repeat(J, 2), n_neurons)[:, None]
    effective = np.stack([decimate(network, h, J)[0] for h in fields.T], axis=2)
    states = np.zeros((n_neurons + 1, n_samples), bool)
    for i in network.order:
        own, first, second = effective[i][:, labels]
        parents = states[network.parents[i]]
        states[i] = random.random(n_samples) < expit(own + first * parents[0] + second * parents[1])
    return Driven(states[:-1], labels, network.edges)


def slow_place_cells(n_neurons, n_samples, seed, decay=30.0):
    """Imaged place cells: rare events on laps of 400 frames, each lasting about `decay` frames.

    Half are tuned, and a fifth share some events with a partner.
    """
    random = np.random.default_rng(seed)
    place = np.cumsum(random.exponential(1 / 400, n_samples)) % 1
    away = (place - random.random((n_neurons, 1)) + 0.5) % 1 - 0.5
    tuning = (random.random((n_neurons, 1)) < 0.5) * np.exp(-((away / 0.05) ** 2) / 2)
    events = random.random(tuning.shape) < 0.001 + 0.02 * tuning
    pairs = n_neurons // 10
    events[:pairs] |= events[pairs : 2 * pairs] & (random.random((pairs, n_samples)) < 0.5)
    traces = lfilter([1], [1, -np.exp(-1 / decay)], events, axis=1)
    return traces + 0.05 * random.normal(size=traces.shape) > 0.35


def share_found(planted, model):
    """The share of the planted edges that a model has."""
    codes = [model.n_rows, 1]
    return float(np.isin(planted @ codes, model.neurons[model.edges] @ codes).mean())
