"""Simulated circuits with known couplings, under the inputs that real populations share.

Sampling is by Gibbs sweeps and uses nothing of gspviz, so the couplings may form any graph.
"""

from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

INPUTS = ("none", "track", "arena", "head direction", "up and down", "five latents", "ten latents")
# The first two are "none" as a microscope sees it.
DESIGNS = ("calcium", "neuropil", *INPUTS)
GRAPHS = ("sparse", "loops", "hubs")
_SWEEPS = 8
_FIELD_OF_VIEW = 400.0  # µm


class Circuit(NamedTuple):
    activity: np.ndarray  # (neurons, samples) bool
    edges: np.ndarray  # (couplings, 2), the lower neuron first
    J: np.ndarray
    variables: np.ndarray  # (samples, k): the shared input, as an experimenter might record it
    positions: np.ndarray  # (neurons, 2) µm, unrelated to the couplings

    def is_coupled(self, pairs):
        """For each pair of rows, whether it is one of the couplings."""
        codes = [len(self.activity), 1]
        return np.isin(np.sort(pairs, axis=1) @ codes, self.edges @ codes)


def circuit(
    design,
    seed,
    *,
    n_couplings=97,
    n_neurons=150,
    n_samples=12_000,
    coupling=1.0,
    negative=0.3,
    graph="sparse",
    field=-2.8,
    strength=1.0,
    timescale=20.0,
    calcium=False,
):
    """One of `DESIGNS`, with couplings of ±`coupling` nats, a share `negative` of them below 0.

    `field` is the mean field in nats, `strength` scales the input, and `timescale` is the samples
    over which it changes. With `calcium`, any input is seen through an indicator and a threshold.
    """
    random = np.random.default_rng([seed, DESIGNS.index(design)])
    drive, variables = _input(design, n_neurons, n_samples, timescale, random)
    fields = random.normal(field, 0.4, (n_neurons, 1)) + strength * drive
    edges = _graph(graph, n_neurons, n_couplings, random)
    J = coupling * random.choice([-1.0, 1.0], len(edges), p=[negative, 1 - negative])
    activity = _gibbs(fields, edges, J, random)
    positions = random.uniform(0, _FIELD_OF_VIEW, (n_neurons, 2))
    if calcium or design not in INPUTS:
        activity = _imaged(activity, positions if design == "neuropil" else None, random)
    return Circuit(activity, edges, J, variables, positions)


def _drifting(count, n_samples, timescale, random):
    """(count, samples) standard normal signals with this autocorrelation time."""
    kept, lead = np.exp(-1 / timescale), int(5 * timescale)
    noise = random.normal(size=(count, n_samples + lead))
    return lfilter([np.sqrt(1 - kept**2)], [1, -kept], noise)[:, lead:]


def _input(design, n, n_samples, timescale, random):
    """What the input adds to each field in each sample, and the variables behind it."""
    if design in ("track", "arena"):
        axes = 1 if design == "track" else 2
        speed = (0.1 * (axes == 1) + 0.05 * axes * _drifting(axes, n_samples, 20, random)).T
        place = abs(np.cumsum(speed / timescale, axis=0) % 2 - 1)  # turning at the walls
        squares = ((place - random.random((n, 1, axes))) ** 2).sum(axis=2)
        widths = axes * random.uniform(0.04, 0.08, (n, 1))
        return 3.5 * np.exp(-squares / (2 * widths**2)) - 1.0, place
    if design == "head direction":
        angle = np.cumsum(random.normal(0, timescale**-0.5, n_samples)) % (2 * np.pi)
        tuning = np.exp(2 * (np.cos(angle - random.uniform(0, 2 * np.pi, (n, 1))) - 1))
        return 3.0 * tuning - 1.0, angle[:, None]
    if design == "up and down":
        is_up = np.cumsum(random.random(n_samples) < 1 / timescale) % 2
        return random.uniform(1.5, 2.5, (n, 1)) * (is_up - 0.6), is_up[:, None].astype(float)
    if design in ("five latents", "ten latents"):
        count, spread = (5, 1.0) if design == "five latents" else (10, 1.5)
        latents = _drifting(count, n_samples, timescale, random)
        return random.normal(0, spread / np.sqrt(count), (n, count)) @ latents, latents.T
    return np.zeros((n, n_samples)), np.empty((n_samples, 0))


def _graph(kind, n, count, random):
    """Part of a random 2-tree; pairs within groups of six; or pairs that hold one of six hubs."""
    if kind == "sparse":
        pairs = [(0, 1)]
        for new in range(2, n):
            pairs += [(old, new) for old in pairs[random.integers(len(pairs))]]
    else:
        pairs = np.transpose(np.triu_indices(n, 1))
        first, second = pairs.T
        is_grouped = (first // 6 == second // 6) & (second < max(0.6 * count, 6))
        pairs = pairs[is_grouped if kind == "loops" else first < 6]
    chosen = random.permutation(np.array(pairs))[:count]
    return np.sort(random.permutation(n)[chosen], axis=1)


def _gibbs(fields, edges, J, random):
    """Every sample is a chain of its own, so only the input links one to the next."""
    couplings = np.zeros((len(fields),) * 2, np.float32)
    couplings[tuple(edges.T)] = couplings[tuple(edges.T[::-1])] = J
    # Lower the fields of hubs, which their many partners would otherwise keep always active.
    fields = (fields - 0.05 * couplings.sum(axis=1, keepdims=True)).astype(np.float32)
    states = random.random(fields.shape, np.float32) * (1 + np.exp(-fields)) < 1
    for i in np.tile(np.unique(edges), _SWEEPS):
        partners = np.flatnonzero(couplings[i])
        total = fields[i] + couplings[i, partners] @ states[partners]
        states[i] = random.random(len(total), np.float32) * (1 + np.exp(-total)) < 1
    return states


def _imaged(spikes, positions, random):
    """Decay over 3 to 6 samples, add noise and, given positions, neuropil; cut at 1.5 SD."""
    decays = np.exp(-1 / random.uniform(3, 6, len(spikes)))
    traces = np.array([lfilter([1], [1, -d], row) for d, row in zip(decays, spikes, strict=True)])
    traces += 0.15 * random.standard_normal(traces.shape, np.float32)
    if positions is not None:
        sources = random.uniform(0, _FIELD_OF_VIEW, (400, 2))
        reach = np.exp(-((positions[:, None] - sources) ** 2).sum(axis=2) / (2 * 20.0**2))
        reach /= np.linalg.norm(reach, axis=1, keepdims=True)
        traces += 0.2 * reach @ _drifting(len(sources), traces.shape[1], 4, random)
    return traces > traces.mean(axis=1, keepdims=True) + 1.5 * traces.std(axis=1, keepdims=True)
