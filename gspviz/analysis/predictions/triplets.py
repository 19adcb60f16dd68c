"""Does the model predict the cumulants of triplets, none of which it was given?"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations, product
from math import comb
from typing import Any

import numpy as np

from gspviz import progress
from gspviz.analysis.fitted_activity import fitted_counts
from gspviz.analysis.predictions.curves import Bins, Curve, curves_table
from gspviz.analysis.result import Result, analysis
from gspviz.arguments import checked
from gspviz.arrays import Floats, Ints
from gspviz.display import significant
from gspviz.engine.counts import Counts
from gspviz.engine.model import Model

_STATES = np.array(list(product((0.0, 1.0), repeat=3)))
_BLOCK_WORDS = 1 << 17
_MOST_WORDS = 1 << 26  # read for each kind of triplet, so that long recordings use fewer


@dataclass(frozen=True, eq=False, repr=False)
class TripletPredictions(Result):
    """Predicted (y) against measured (x) cumulants ⟨δx_i δx_j δx_k⟩, where δx = x − ⟨x⟩.

    Attributes:
        by_constraints: triplets with 0, 1, 2 and 3 of their pairs in the network.
        totals: how many of each kind there are. The curves hold all of them or a random sample.
        error: the standard error (y) of the measured cumulants (x), for independent samples.
    """

    by_constraints: tuple[Curve, ...]
    totals: tuple[int, ...]
    error: Curve

    @property
    def sentence(self) -> str:
        if not (triangles := self.by_constraints[3]).n_points:
            return "The network has no triangle, so it constrains no triplet in full."
        return (
            f"The triangles' cumulants have a typical size of {significant(triangles.rms_x, 2)}, "
            f"and the model misses them by {significant(triangles.rms_difference, 2)} "
            "(root mean squares)."
        )

    def _table(self) -> dict[str, Any]:
        return curves_table("edges", dict(enumerate(self.by_constraints)), "measured", "predicted")


@analysis
@checked
def predict_triplets(
    recording_or_array: Any, model: Model, *, most_triplets: int = 30_000, seed: int = 0
) -> TripletPredictions:
    """Compare triplets' predicted cumulants ⟨δx_i δx_j δx_k⟩ with the measured ones.

    Args:
        recording_or_array: the `Recording`, or binary neurons × samples matrix, that was fitted.
        model: from `fit`.
        most_triplets: the most to draw of each kind.
        seed: for the random sample.

    Returns:
        `by_constraints`: a curve each for triplets with 0, 1, 2 and 3 of their pairs in the
        network, with the mean prediction `y` in bins of the measured `x`; and the standard `error`.

    Examples:
        >>> import gspviz
        >>> recording = gspviz.simulate(12, 1000)
        >>> model = gspviz.fit(recording)
        >>> gspviz.predict_triplets(recording, model).totals[3]  # the triangles
        10
    """
    counts = fitted_counts(recording_or_array, model)
    most = min(most_triplets, max(_MOST_WORDS // counts.bits.shape[1], 1000))
    chosen = _choose(model, most, np.random.default_rng(seed))
    triplets = np.concatenate(chosen)
    measured, error, predicted = np.zeros((3, len(triplets)))
    step = max(1, min(_BLOCK_WORDS // counts.bits.shape[1], 4096))
    for start in range(0, len(triplets), step):
        progress.report("Predicting triplets", start / len(triplets))
        block = slice(start, start + step)
        measured[block], error[block] = _measure(counts, triplets[block])
        predicted[block] = model.cumulant(*triplets[block].T)

    kinds = np.repeat(np.arange(4), [len(group) for group in chosen])
    bins = Bins(5, measured.min(initial=0.0), measured.max(initial=0.0))
    bins.add(kinds, measured, predicted)
    bins.add(np.full(len(kinds), 4), measured, error)
    curves = bins.curves(24)
    return TripletPredictions(curves[:4], _totals(model), curves[4])


def _measure(counts: Counts, triplets: Ints) -> tuple[Floats, Floats]:
    """Each triplet's cumulant, and its standard error by the delta method."""
    i, j, k = triplets.T
    table = np.empty((len(triplets), 2, 2, 2))  # counts with a 1 for active and a 0 for either
    table[:, 0, 0, 0] = counts.total
    table[:, 1, 0, 0], table[:, 0, 1, 0], table[:, 0, 0, 1] = counts.singles[triplets].T
    table[:, 1, 1, 0], table[:, 1, 0, 1] = counts.pairs(i, j), counts.pairs(i, k)
    table[:, 0, 1, 1] = counts.pairs(j, k)
    all_three = np.bitwise_count(counts.bits[i] & counts.bits[j] & counts.bits[k]).sum(axis=1)
    table[:, 1, 1, 1] = all_three + counts.pair_pseudocount**1.5  # 1, or 1/8 if it is uniform
    for axis in (1, 2, 3):
        either, active = np.moveaxis(table, axis, 0)
        either -= active
    p = table.reshape(-1, 8) / counts.total

    a, b, c = _STATES.T[:, None] - counts.singles[triplets.T, None] / counts.total

    def mean(values: Floats) -> Floats:
        return (p * values).sum(axis=1, keepdims=True)

    cumulant = mean(a * b * c)
    influence = a * b * c - cumulant - a * mean(b * c) - b * mean(a * c) - c * mean(a * b)
    return cumulant[:, 0], np.sqrt(mean(influence**2)[:, 0] / counts.total)


def _totals(model: Model) -> tuple[int, ...]:
    n, degrees, three = len(model.h), model.network.degrees, len(model.triangles)
    two = int((degrees * (degrees - 1) // 2).sum()) - 3 * three
    one = len(model.J) * (n - 2) - 2 * two - 3 * three
    return comb(n, 3) - one - two - three, one, two, three


def _choose(model: Model, most: int, random: np.random.Generator) -> list[Ints]:
    """Distinct triplets of each kind, each as likely as any other of its kind."""
    n, edges = len(model.h), model.edges
    if comb(n, 3) <= 4 * most:
        candidates = [np.array(list(combinations(range(n), 3)), np.int64).reshape(-1, 3)] * 4
    else:
        draws = 2 * most
        some_edges = edges[random.integers(len(edges), size=draws)] if len(edges) else edges
        candidates = [
            random.integers(n, size=(draws, 3)),
            np.column_stack([some_edges, random.integers(n, size=len(some_edges))]),
            _paths(model, draws, random),
            model.triangles,
        ]
    known, chosen = edges[:, 0] * n + edges[:, 1], list[Ints]()
    for kind, drawn in enumerate(candidates):
        i, j, k = np.sort(drawn, axis=1).T
        constrained = np.isin([i * n + j, i * n + k, j * n + k], known).sum(axis=0)
        codes = np.unique(((i * n + j) * n + k)[(i < j) & (j < k) & (constrained == kind)])
        chosen.append(np.column_stack(np.unravel_index(random.permutation(codes)[:most], (n,) * 3)))
    return chosen


def _paths(model: Model, draws: int, random: np.random.Generator) -> Ints:
    """A neuron and two of its neighbours."""
    degrees, ends = model.network.degrees, model.edges.ravel()
    weights = degrees * (degrees - 1)
    if not weights.any():
        return np.empty((0, 3), np.int64)
    neighbours = ends[np.argsort(ends, kind="stable") ^ 1]
    middle = random.choice(len(degrees), draws, p=weights / weights.sum())
    degree, start = degrees[middle], (np.cumsum(degrees) - degrees)[middle]
    first = random.integers(degree)
    second = (first + random.integers(1, degree)) % degree
    return np.column_stack([middle, neighbours[start + first], neighbours[start + second]])
