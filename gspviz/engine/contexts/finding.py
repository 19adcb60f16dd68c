"""Find contexts in the activity itself, as a mixture of independent neurons.

Samples are clustered on their principal components, and the clusters polished by expectation
maximisation. Their number doubles for as long as that predicts samples that were set aside.
"""

from typing import TypeAlias

import numpy as np
from scipy.sparse import csc_array

from gspviz import progress
from gspviz.arrays import Bits, Floats, Ints
from gspviz.engine.contexts.products import sum_over_neurons, sum_over_samples
from gspviz.engine.contexts.tally import Mixture, Tally, posterior

Activity: TypeAlias = tuple[Bits, int]  # packed rows, and their samples

MOST_FOUND = 128
WORTHWHILE = 0.01  # the share of the information so far that a doubling must add

_LEAST_SAMPLES = 16  # on average, in a context whose number is not the user's choice
_COMPONENTS = 64
_COUNT_SHARE = 0.35  # the variance given to the active count, over that of all the components
_ENOUGH_EVENTS, _WORDS = 500_000, (192, 512)  # a word holds 64 samples
_SETTLED = 0.003  # the share of the information that a step of expectation maximisation must add
_MOST_STEPS = 15
_KMEANS_STEPS = _POWER_STEPS = 5


def context_ladder(
    training: Activity, aside: Activity, n_contexts: int | None, most: int, seed: int
) -> list[Mixture]:
    """Mixtures of 1, 2, 4… contexts, up to the one that best predicts the samples set `aside`.

    None has more than `most`. With `n_contexts` there is that one alone. Contexts that no sample
    needs are dropped.
    """
    progress.report("Finding contexts", 0.0)
    bits, n_samples = _thinned(*training)
    points = _principal_components(bits, n_samples, np.random.default_rng(seed))
    points = np.hstack([points, _active_count(bits, n_samples, points.var(axis=0).sum())])
    clusters: Ints = np.zeros(n_samples, np.int64)
    ladder = [Mixture.independent(Tally.of_contexts(bits, clusters, 1))]
    baseline = _mean_score(ladder[0], bits, n_samples)
    if n_contexts is not None:
        return [_polished(bits, _grow(points, clusters, n_contexts), baseline)]
    aside = _thinned(*aside)
    scores, best = [_mean_score(ladder[0], *aside)], 0
    for done in range(min(doublings(training[1] + aside[1]), most.bit_length() - 1)):
        clusters = _grow(points, clusters, 2 << done)
        ladder.append(_polished(bits, clusters, baseline))
        scores.append(_mean_score(ladder[-1], *aside))
        if scores[-1] - scores[0] > (1 + WORTHWHILE) * (scores[best] - scores[0]):
            best = done + 1
        # A few contexts can all miss a structure that more would find.
        elif done >= 3 or done > best:
            break
    return ladder[: best + 1]


def doublings(n_samples: int) -> int:
    """How many times the number of contexts may double, starting from one."""
    return int(np.log2(max(min(MOST_FOUND, n_samples // _LEAST_SAMPLES), 1)))


def _thinned(bits: Bits, n_samples: int) -> Activity:
    """Enough samples to find contexts on, spread evenly: more of them if events are rare."""
    events = max(int(np.bitwise_count(bits).sum()), 1)
    words = int(np.clip(bits.shape[1] * _ENOUGH_EVENTS // events, *_WORDS))
    if bits.shape[1] > words:
        bits, n_samples = bits[:, np.linspace(0, bits.shape[1] - 2, words).astype(int)], 64 * words
    return np.require(bits, None, ["C", "W"]), n_samples


def _polished(bits: Bits, clusters: Ints, baseline: float) -> Mixture:
    """Expectation maximisation, until the gain over `baseline` has settled."""
    tally, before = Tally.of_contexts(bits, clusters, int(clusters.max()) + 1), -np.inf
    for _ in range(_MOST_STEPS):
        tally, now = Mixture.independent(tally.ordered()).tally(bits, len(clusters))
        if now - before <= _SETTLED * abs(now - baseline):
            break
        before = now
    return Mixture.independent(tally.ordered())


def _mean_score(mixture: Mixture, bits: Bits, n_samples: int) -> float:
    return float(posterior(mixture.scores(bits, n_samples))[1].mean())


def _principal_components(bits: Bits, n_samples: int, random: np.random.Generator) -> Floats:
    """(samples, components) by subspace iteration, each faded by the share of it that is noise."""
    rates = np.bitwise_count(bits).sum(axis=1)[:, None] / n_samples
    variances = rates * (1 - rates)
    scales = (1 / np.sqrt(variances + 0.1 * variances.mean() + 1e-12)).astype(np.float32)
    width = min(_COMPONENTS, len(bits), n_samples)
    points: Floats = random.standard_normal((n_samples, width), np.float32)
    points -= points.mean(axis=0)
    for _ in range(3):
        axes = _orthonormal(scales * sum_over_samples(bits, points))
        points = sum_over_neurons(bits, scales * axes, n_samples)
        points -= points.mean(axis=0)
    powers, rotation = np.linalg.eigh(points.T.astype(np.float64) @ points / n_samples)
    # Marchenko and Pastur's edge: the most variance that independent neurons would give.
    noise = max(min(powers[0], (1 + np.sqrt(len(bits) / n_samples)) ** 2), 0.0)
    fading = np.maximum(1 - noise / np.maximum(powers, 1e-12), 0.05)
    return np.asarray(points @ (rotation * fading).astype(np.float32))


def _active_count(bits: Bits, n_samples: int, variance: float) -> Floats:
    """One more coordinate, faded likewise, so that contexts also tell population-wide events."""
    counts = sum_over_neurons(bits, np.ones((len(bits), 1), np.float32), n_samples)
    rates, spread = np.bitwise_count(bits).sum(axis=1) / n_samples, float(counts.var()) + 1e-12
    fading = max(1 - float(rates @ (1 - rates)) / spread, 0.0)
    return (counts - counts.mean()) * np.float32(fading * np.sqrt(_COUNT_SHARE * variance / spread))


def _orthonormal(columns: Floats) -> Floats:
    """Columns with the same span. This is several times quicker than QR for a tall matrix."""
    powers, rotation = np.linalg.eigh(columns.T.astype(np.float64) @ columns)
    lengths = np.sqrt(np.maximum(powers, 1e-10 * powers[-1] + 1e-30))
    return np.asarray(columns @ (rotation / lengths).astype(np.float32))


def _grow(points: Floats, clusters: Ints, wanted: int) -> Ints:
    """Split the widest clusters first: one may hide many contexts, and another none."""
    while (count := int(clusters.max()) + 1) < wanted:
        progress.report("Finding contexts", np.log2(count) / np.log2(max(wanted, MOST_FOUND)))
        clusters = _split(points, clusters, min(wanted - count, count // 2 or 1))
        if clusters.max() < count:  # the samples of every cluster are all alike
            break
    return clusters


def _split(points: Floats, clusters: Ints, most: int) -> Ints:
    """Halve up to `most` clusters across their longest axes, then let k-means settle them."""
    means, reaches, gains = [], [], []
    for cluster in range(clusters.max() + 1):
        members = points[clusters == cluster]
        means.append(members.mean(axis=0))
        members -= means[-1]
        axis = members[np.einsum("tc,tc->t", members, members).argmax()]
        for _ in range(_POWER_STEPS):
            axis = (members @ axis) @ members
            axis /= (power := np.linalg.norm(axis)) + 1e-20
        reaches.append(axis * np.sqrt(power / len(members)))
        gains.append(power)
    centres, halved = np.array(means), np.argsort(gains)[::-1][:most]
    moves = 0.8 * np.array(reaches, np.float32)[halved]
    centres = np.vstack([centres, centres[halved] + moves])
    centres[halved] -= moves
    for _ in range(_KMEANS_STEPS):
        clusters = (points @ centres.T - 0.5 * (centres**2).sum(axis=1)).argmax(axis=1)
        belonging = csc_array(
            (np.ones(len(points), np.float32), clusters, np.arange(len(points) + 1))
        )
        sizes = belonging.sum(axis=1)
        centres = (belonging @ points)[sizes > 0] / sizes[sizes > 0, None]
    return np.asarray((np.cumsum(sizes > 0) - 1)[clusters])
