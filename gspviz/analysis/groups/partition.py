"""Put each neuron in the one group that it follows best, or in none, starting from the network."""

import numpy as np

from gspviz.analysis.groups.communities import communities
from gspviz.analysis.groups.traces import GroupTraces, correlations, regrouped, renumbered
from gspviz.arrays import Floats, Ints
from gspviz.engine.model import Model
from gspviz.recordings.recording import Recording

SMALLEST = 3
_ROUNDS = 12
_BY_CHANCE = 0.01  # the share of independent neurons that follow some group well enough to join
_SAME_DRIVE, _SAME_EXCESS, _TWO_DRIVES = 0.9, 0.5, 0.2  # values of `_likeness`
_LARGEST_SPLIT = 300  # the network has communities enough for larger groups


def partition(activity: Recording, model: Model, random: np.random.Generator) -> Ints:
    group = regrouped(activity, communities(model, random), _ROUNDS)
    for _ in range(2):
        group = regrouped(activity, _merged(activity, _followers(activity, group)), 2)
    return _followers(activity, regrouped(activity, _split(activity, group), 2))


def _followers(activity: Recording, group: Ints) -> Ints:
    """Leave out the neurons that follow their group no better than chance follows the best."""
    if group.max() < 0:
        return group
    traces = GroupTraces.of(activity, group)
    chance = traces.by_chance().max(axis=2)
    following = traces.following()
    own = following[np.arange(len(group)), group]
    if len(traces.sizes) >= 3:  # a gain that all share makes a neuron follow every group a little
        with_each = traces.with_members()
        with_any = np.quantile(with_each, 0.25, axis=1, method="lower").clip(0)
        own = own * (1 - with_any / with_each[np.arange(len(group)), group].clip(1e-9)).clip(0)
    return renumbered(np.where(own > np.quantile(chance, 1 - _BY_CHANCE), group, -1), SMALLEST)


def _merged(activity: Recording, group: Ints) -> Ints:
    """Join groups whose members are nearly as correlated across the two as within each.

    A sparse network's communities split a large assembly at random. What the whole population
    shares is discounted first, or it would join everything.
    """
    traces = GroupTraces.of(activity, group)
    sizes, correlations = traces.sizes, traces.mean_correlations()
    if len(sizes) < 2:
        return group
    shared = max(float(np.quantile(correlations[np.triu_indices(len(sizes), 1)], 0.25)), 0.0)
    totals = correlations * (np.outer(sizes, sizes) - np.diag(sizes))
    home = np.append(np.arange(len(sizes)), -1)
    while True:
        correlations = totals / np.maximum(np.outer(sizes, sizes) - np.diag(sizes), 1)
        likeness = np.maximum(
            _likeness(correlations) / _SAME_DRIVE, _likeness(correlations - shared) / _SAME_EXCESS
        )
        keep, drop = np.unravel_index(likeness.argmax(), likeness.shape)
        if likeness[keep, drop] < 1:
            return renumbered(home[group])
        for values in (totals, totals.T, sizes):
            values[keep] += values[drop]
            values[drop] = 0
        home[home == drop] = keep


def _split(activity: Recording, group: Ints) -> Ints:
    """Part two assemblies that are held together by the neurons that they share."""
    group = _followers(activity, group)
    for number in range(group.max() + 1):
        members = np.flatnonzero(group == number)
        if 2 * SMALLEST <= len(members) <= _LARGEST_SPLIT:
            matrix = correlations(activity, members)
            np.fill_diagonal(matrix, matrix.mean(axis=1).clip(0))
            values, vectors = np.linalg.eigh(matrix)
            ranked, third = np.argsort(vectors[:, -2]), len(members) // 3
            ends = ranked[:third], ranked[-third:]
            between = np.array(
                [[matrix[np.ix_(one, other)].mean() for one in ends] for other in ends]
            )
            is_clear = values[-2] > -2 * values[0]  # the most negative shows what noise gives
            if is_clear and _likeness(between)[0, 1] < _TWO_DRIVES:
                group[members[vectors[:, -2] > 0]] = group.max() + 1
    return group


def _likeness(correlations: Floats) -> Floats:
    """Correlation between two groups over that within: about 1 for two parts of one assembly."""
    within = correlations.diagonal()
    usable = np.outer(within > 0, within > 0) & ~np.eye(len(within), dtype=bool)
    scale = np.sqrt(np.where(usable, np.outer(within, within), 1.0))
    return np.where(usable, correlations / scale, 0.0)
