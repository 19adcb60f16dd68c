"""From scores to q-values, by decoys: the edges that the same search finds in shifted activity."""

import numpy as np

from gspviz.analysis.evidence.scores import Spectra, edge_scores
from gspviz.analysis.resampling import affordable, rotated
from gspviz.analysis.settings import Settings
from gspviz.arrays import Floats
from gspviz.recordings.recording import Recording
from gspviz.repeats import repeat

_TAIL = 20  # the highest decoys, from which the tail is continued


def decoy_scores(activity: Recording, settings: Settings, seed: int) -> list[Floats]:
    """For each of several copies, with every neuron shifted in time, the |z| of its edges."""
    n_copies = affordable(activity.n_neurons, activity.n_samples, (20, 8, 3, 2))
    spectra = Spectra.of(activity.bits, np.zeros(activity.n_samples, int))  # no shift changes them
    plan = [(seed, copy) for copy in range(n_copies)]
    return list(repeat(_score_copy, (activity, settings, spectra), plan, "Shifted copy"))


def _score_copy(shared: tuple[Recording, Settings, Spectra], seed: tuple[int, int]) -> Floats:
    activity, settings, spectra = shared
    shifts = np.random.default_rng(seed).integers(activity.n_samples, size=activity.n_neurons)
    copy = rotated(activity, shifts)
    network = settings.fit(copy).network
    return abs(edge_scores(copy.bits, network, np.zeros(copy.n_samples, int), spectra))


def q_values(scores: Floats, decoys: list[Floats]) -> Floats:
    """The least false discovery rate of any cut that keeps each score.

    The rate at a cut is the decoys above it in one copy, over the scores above it. The score at
    the cut counts as a decoy too. Past the last decoy the tail is continued as an exponential,
    which falls more slowly than a z's does.
    """
    pooled, order = np.sort(np.concatenate(decoys)), np.argsort(scores)
    if not len(pooled):
        return np.ones(len(scores))
    cuts, tail = scores[order], pooled[-_TAIL:]
    expected = (1 + len(pooled) - np.searchsorted(pooled, cuts)) / len(decoys)
    expected *= np.exp(-np.maximum(cuts - tail[-1], 0) / max(tail.mean() - tail[0], 0.2))
    kept = len(cuts) - np.searchsorted(cuts, cuts)
    rates = np.minimum.accumulate(np.where(cuts > 0, np.minimum(expected / kept, 1.0), 1.0))
    return np.asarray(rates[np.argsort(order)])
