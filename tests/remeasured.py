"""One simulated circuit, recorded in the ways that change a measurement and leave the wiring."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.signal import lfilter

import gspviz
from gspviz.engine.network import Network, random_network
from tests.differing import slow_noise


@dataclass(frozen=True)
class Circuit:
    """A network of 2N − 3 couplings in nats, under one slow shared input of these `weights`."""

    network: Network
    J: np.ndarray
    h: np.ndarray
    weights: np.ndarray

    @classmethod
    def drawn(cls, random, n_neurons=100, coupling=1.2, field=-3.6, shared=0.4):
        network = random_network(n_neurons, int(random.integers(1 << 31)))
        edges = network.edges
        # A hub's field is lower, or its neighbours would keep it active.
        degrees = np.bincount(edges.ravel())
        h = random.normal(field, 0.3, n_neurons) - 0.04 * coupling * (degrees - 4)
        weights = shared * random.uniform(0.5, 1.5, n_neurons)
        return cls(network, np.full(len(edges), coupling), h, weights)

    @property
    def edges(self):
        return self.network.edges

    def without(self, removed):
        return replace(self, J=np.where(np.isin(np.arange(len(self.J)), removed), 0.0, self.J))

    def states(self, random, n_samples=10_000, excitability=0.0):
        """Exact samples at each of five levels of the input. `excitability` adds to every field."""
        levels = np.clip(np.rint(slow_noise(random, 1, n_samples, 10)[0]), -2, 2)
        active = np.empty((len(self.h), n_samples), bool)
        for level in np.unique(levels):
            fields = self.h + excitability + level * self.weights
            model = gspviz.Model.on_network(self.network, fields, self.J)
            at = levels == level
            active[:, at] = model.sample(int(at.sum()), int(random.integers(1 << 31)))
        return active

    def potentials(self, random, n_samples=10_000):
        """Unit Gaussians, in which the two neurons of each edge have a source in common."""
        mixing = np.zeros((len(self.h), len(self.J)), np.float32)
        for ends in self.edges.T:
            mixing[ends, np.arange(len(ends))] = np.sqrt(self.J)
        values = mixing @ random.standard_normal((len(self.J), n_samples), np.float32)
        values += random.standard_normal(values.shape, np.float32)
        values += 2 * self.weights[:, None] * slow_noise(random, 1, n_samples, 10)
        return values / np.sqrt(1 + (mixing**2).sum(axis=1) + 4 * self.weights**2)[:, None]

    def spikes(self, random, n_samples=10_000, gain=1.0):
        """Whether a Poisson count is at least one. `gain` multiplies every rate."""
        rates = gain * np.exp(self.h[:, None] + 1.5 * self.potentials(random, n_samples))
        return random.random(rates.shape) < -np.expm1(-rates)


def in_bursts(activity, random, chance=0.5):
    """Each active sample is followed by another with this `chance`."""
    active, goes_on = activity.copy(), random.random(activity.shape) < chance
    latest = active
    while (latest := np.roll(latest, 1, axis=1) & goes_on & ~active).any():
        active |= latest
    return active


def calcium(activity, random, tau=3.0, noise=0.2):
    """Traces in which each event decays over `tau` samples."""
    traces = lfilter([1], [1, -np.exp(-1 / tau)], activity.astype(np.float32), axis=1)
    return traces + noise * random.standard_normal(activity.shape, np.float32)


def thresholded(traces, spread=2.0):
    return traces > (traces.mean(axis=1) + spread * traces.std(axis=1))[:, None]
