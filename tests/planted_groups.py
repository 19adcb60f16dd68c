"""Simulated recordings whose groups are known, and a score for an order of rows."""

import numpy as np

import gspviz
from gspviz.analysis.groups.ordering import neuron_order
from tests.circuits import _gibbs


def planted_assemblies(seed, count, size, loose, *, strength=0.3, slow=1, samples=4000):
    """Shuffled rows of `count` assemblies and `loose` independent neurons, and each row's truth.

    An assembly's event raises its members' chance of being active from 3% by `strength`. Each
    state lasts `slow` samples.
    """
    random = np.random.default_rng(seed)
    truth = random.permutation(np.r_[np.repeat(np.arange(count), size), np.full(loose, -1)])
    events = random.random((count + 1, samples // slow)) < 0.04
    events[-1] = False
    chance = 0.03 + strength * events[truth]
    return np.repeat(random.random(chance.shape) < chance, slow, axis=1), truth


def spatial_activity(seed, neurons=300, samples=2000):
    """Neurons in a square, driven by events at random places: only distance correlates them."""
    random = np.random.default_rng(seed)
    positions, centres = random.random((neurons, 2)), random.uniform(-0.2, 1.2, (samples, 3, 2))
    gaps = np.linalg.norm(positions[:, None, None] - centres, axis=3)
    gain = random.uniform(0.3, 0.9, (neurons, 1))
    chance = 0.02 + gain * np.exp(-0.5 * (gaps / 0.1) ** 2).max(axis=2)
    return gspviz.Recording.from_array(random.random(chance.shape) < chance, positions=positions)


def held_out_order_scores(recording):
    """Sort on every other of 20 blocks. On the rest: the mean correlation of adjacent rows, and
    of rows in the same run of 50."""
    is_odd = np.arange(recording.n_samples) * 20 // recording.n_samples % 2 == 1
    learnt_on = recording.select(samples=~is_odd)
    order = neuron_order(learnt_on, gspviz.fit(learnt_on))
    z = recording.select(samples=is_odd).to_array(order).astype(np.float32)
    z -= z.mean(axis=1, keepdims=True)
    z /= np.maximum(np.linalg.norm(z, axis=1, keepdims=True), 1e-9)
    runs = z[: len(z) // 50 * 50].reshape(-1, 50, z.shape[1])
    within = (runs.sum(axis=1) ** 2).sum(axis=1) - (runs**2).sum(axis=(1, 2))
    return float(np.einsum("it,it->i", z[1:], z[:-1]).mean()), float(within.mean() / (50 * 49))


def overlapping_assemblies(seed, count=5, size=30, shared=10, loose=40, *, varied=False, **options):
    """Each assembly shares `shared` neurons with the next. Activity, and assemblies × rows.

    If `varied`, neurons differ in rate and in how strongly they are recruited, under one gain.
    """
    random = np.random.default_rng(seed)
    place = random.permutation(count * (size - shared) + shared + loose)
    first = np.arange(count)[:, None] * (size - shared)
    truth = (first <= place) & (place < first + size)
    samples = options.get("samples", 4000)
    events = random.random((count, samples)) < 0.04
    if options.get("exclusive"):
        events = random.integers(count + 1, size=samples) == np.arange(count)[:, None]
    weights, rates = truth * options.get("strength", 0.3), np.full((len(place), 1), 0.03)
    if varied:
        weights = weights * random.uniform(0.6, 1.4, truth.shape)
        rates = rates * random.lognormal(0, 0.5, rates.shape) * random.gamma(4, 0.25, samples)
    return random.random((len(place), samples)) < rates + weights.T @ events, truth


def tuned_cells(seed, neurons=120, samples=6000, sharpness=4.0, dimensions=1, turn=1.0):
    """Cells tuned to a wandering angle, or to two. A `turn` under 1 opens the ring into a track."""
    random = np.random.default_rng(seed)
    angle = turn * (random.normal(0, 0.5, (samples, dimensions)).cumsum(axis=0) % (2 * np.pi))
    best = random.uniform(0, 2 * np.pi * turn, (neurons, 1, dimensions))
    tuning = np.exp(sharpness * (np.cos(angle - best) - 1).sum(axis=2))
    return random.random(tuning.shape) < 0.02 + random.uniform(0.2, 0.5, (neurons, 1)) * tuning


def typed_circuit(seed, *, faster=3.0, spread=0.4, preference=1.0, gain=0.0, neurons=150):
    """Activity, and a type for each neuron. The third that are "fast" fire `faster` times as often.

    Pairs are coupled at random, but two of one type with `preference` times the odds. `spread` is
    the SD of the fields within a type, and `gain` that of an input that all share, in nats.
    """
    random = np.random.default_rng(seed)
    is_fast = random.permutation(neurons) < neurons // 3
    pairs = np.column_stack(np.triu_indices(neurons, 1))
    odds = np.where(np.equal(*is_fast[pairs.T]), preference, 1.0)
    edges = pairs[random.choice(len(pairs), neurons, replace=False, p=odds / odds.sum())]
    fields = random.normal(-3.6, spread, neurons) + np.log(faster) * is_fast
    fields = fields[:, None] + gain * random.normal(size=4000)
    activity = _gibbs(fields, edges, np.full(neurons, 1.0), random)
    return activity, np.where(is_fast, "fast", "slow")


def jaccard(found, truth):
    """The mean over the planted assemblies of each one's overlap with its best match."""
    found = np.array([np.isin(range(truth.shape[1]), found.members(k)) for k in range(len(found))])
    found = found.reshape(-1, truth.shape[1])
    shared = truth.astype(int) @ found.T
    union = truth.sum(axis=1)[:, None] + found.sum(axis=1) - shared
    return float((shared / union).max(axis=1, initial=0).mean())
