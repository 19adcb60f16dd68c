"""Slow, obvious references: sums over all 2^N states, and small recordings to try them on."""

from itertools import product

import numpy as np
from scipy.special import logsumexp, xlogy


class Enumerated:
    """An Ising model on any graph, solved by listing its states."""

    def __init__(self, h, edges, J):
        edges = np.asarray(edges, int).reshape(-1, 2)
        self.states = np.array(list(product((0, 1), repeat=len(h))), float)
        self.log_weights = (
            self.states @ h + (self.states[:, edges[:, 0]] * self.states[:, edges[:, 1]]) @ J
        )
        self.log_partition = logsumexp(self.log_weights)
        self.p = np.exp(self.log_weights - self.log_partition)
        self.means = self.p @ self.states
        self.second_moments = self.states.T @ (self.p[:, None] * self.states)
        self.entropy = self.entropy_of(*range(len(h)))

    def marginal(self, *neurons):
        codes = self.states[:, neurons] @ (2 ** np.arange(len(neurons))[::-1])
        return np.bincount(codes.astype(int), self.p).reshape((2,) * len(neurons))

    def entropy_of(self, *neurons):
        marginal = self.marginal(*neurons)
        return -xlogy(marginal, marginal).sum() / np.log(2)


# One small graph of each kind: (neurons, edges).
GRAPHS = {
    "pair": (2, [(0, 1)]),
    "triangle": (3, [(0, 1), (1, 2), (0, 2)]),
    "no edges": (3, []),
    "tree": (7, [(3, 0), (3, 1), (1, 2), (1, 6), (6, 4), (5, 6)]),
    "forest": (7, [(0, 4), (4, 2), (1, 5), (5, 6)]),
    "ring": (7, [(0, 3), (3, 5), (5, 1), (1, 6), (6, 2), (2, 4), (4, 0)]),
    "ladder": (8, [(0, 1), (2, 3), (4, 5), (6, 7), (0, 2), (2, 4), (4, 6), (1, 3), (3, 5), (5, 7)]),
    "three paths": (7, [(0, 2), (2, 1), (0, 3), (3, 4), (4, 1), (0, 5), (5, 1), (5, 6)]),
    "bow tie": (6, [(0, 1), (1, 2), (0, 2), (2, 3), (3, 4), (2, 4), (4, 5)]),
    "2-tree": (
        8,
        [(5, 2), (0, 5), (0, 2), (7, 0), (7, 2), (1, 0), (1, 2), (3, 7), (3, 0), (6, 5), (6, 2),
         (4, 3), (4, 7)],
    ),
}  # fmt: skip


def random_parameters(kind, seed=0, scale=1.0):
    """h, edges and J on one of `GRAPHS`."""
    n, edges = GRAPHS[kind]
    random = np.random.default_rng(seed)
    edges = np.array(edges, int).reshape(-1, 2)
    return scale * random.normal(size=n), edges, scale * random.normal(size=len(edges))


def correlated_activity(n_neurons, n_samples, seed=0, rate=0.15):
    """Simulated neurons × samples activity, driven by a few shared inputs."""
    random = np.random.default_rng(seed)
    drive = random.normal(size=(n_neurons, 4)) @ random.normal(size=(4, n_samples))
    drive += 2 * random.normal(size=drive.shape)
    return drive > np.quantile(drive, 1 - rate)


def paper_moments(activity):
    """Means and second moments with the paper's pseudo-count."""
    x = np.asarray(activity, float)
    return (x.sum(axis=1) + 1) / (x.shape[1] + 1), (x @ x.T + 1) / (x.shape[1] + 1)
