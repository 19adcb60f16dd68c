"""From scores to q-values, by decoys: the edges that the same search finds in shifted activity."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gspviz.analysis.evidence.scores import Spectra, edge_scores
from gspviz.analysis.resampling import affordable
from gspviz.analysis.settings import Settings
from gspviz.arrays import Bits, Floats, Ints
from gspviz.engine.contexts.tally import Tally
from gspviz.engine.counts import Counts
from gspviz.fitting import find_network
from gspviz.recordings.recording import Recording, pack, row_blocks, unpack
from gspviz.repeats import repeat

_TAIL = 20  # the highest decoys, from which the tail is continued


class _Null(NamedTuple):
    activity: Recording
    settings: Settings
    contexts: Ints
    factors: Floats | None
    spectra: Spectra  # all but the same for every copy


def decoy_scores(
    activity: Recording, settings: Settings, contexts: Ints, seed: int
) -> list[Floats]:
    """For each of several shifted copies, the |z| of the edges that the search finds in it."""
    n_copies = affordable(activity.n_neurons, activity.n_samples, (10, 5, 2, 1))
    tally = Tally.of_contexts(activity.bits, contexts, contexts.max() + 1)
    spectra = Spectra.of(shifted(activity.bits, contexts, np.random.default_rng(seed)), contexts)
    null = _Null(activity, settings, contexts, tally.factors() if contexts.any() else None, spectra)
    return list(repeat(_score_copy, null, [(seed, n) for n in range(n_copies)], "Shifted copy"))


def _score_copy(null: _Null, seed: tuple[int, int]) -> Floats:
    activity, settings, contexts, factors, spectra = null
    bits = shifted(activity.bits, contexts, np.random.default_rng(seed))
    counts = Counts.from_bits(bits, activity.n_samples, settings.pseudocount)
    choice = settings.network, settings.seed, settings.min_distance
    network = find_network(activity, np.arange(len(bits)), counts, *choice, factors)
    return abs(edge_scores(bits, network, contexts, spectra))


def shifted(bits: Bits, contexts: Ints, random: np.random.Generator) -> Bits:
    """Each neuron's samples in each context, moved round in time by an amount of their own."""
    order, sizes = np.argsort(contexts, kind="stable"), np.bincount(contexts)
    moved, back = np.empty_like(bits), np.argsort(order)
    for rows in row_blocks(len(bits), len(contexts)):
        states = unpack(bits[rows], len(contexts)).take(order, axis=1)
        for group in np.split(states, sizes.cumsum()[:-1], axis=1):
            n_rows, size = group.shape
            turns = sliding_window_view(np.tile(group, 2), size, axis=1)
            group[:] = turns[np.arange(n_rows), random.integers(size, size=n_rows)]
        moved[rows] = pack(states.take(back, axis=1))
    return moved


def q_values(scores: Floats, decoys: list[Floats]) -> Floats:
    """The least false discovery rate of any cut that keeps each score.

    The rate at a cut is the decoys above it in one copy, over the scores above it. Half a decoy is
    added, since the best cut is one where they happen to be few. Past the last decoy the tail is
    continued as an exponential, which falls more slowly than a z's does.
    """
    pooled, order = np.sort(np.concatenate(decoys)), np.argsort(scores)
    if not len(pooled):
        return np.ones(len(scores))
    cuts, tail = scores[order], pooled[-_TAIL:]
    expected = (len(pooled) - np.searchsorted(pooled, cuts)) / len(decoys) + 0.5
    expected *= np.exp(-np.maximum(cuts - tail[-1], 0) / max(tail.mean() - tail[0], 0.2))
    kept = len(cuts) - np.searchsorted(cuts, cuts)
    rates = np.minimum.accumulate(np.where(cuts > 0, np.minimum(expected / kept, 1.0), 1.0))
    return np.asarray(rates[np.argsort(order)])
