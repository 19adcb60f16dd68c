"""Does the information come from a few duplicated cells, or from cross-talk between neighbours?"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from gspviz.analysis.evidence.neuropil import pair_distances
from gspviz.analysis.evidence.scores import joint_counts
from gspviz.analysis.fitted_activity import fitted_activity
from gspviz.analysis.origin import ids_of
from gspviz.analysis.result import Result, analysis
from gspviz.arrays import Bools, Floats, Ints
from gspviz.engine.model import Model
from gspviz.errors import InputError
from gspviz.recordings.recording import Recording

# Two cells are likely one if their correlation reaches `_ALIKE`. From `_SUSPECT` on it is enough
# that they touch, or that it is twice that of any other edge of either.
_ALIKE, _SUSPECT = 0.8, 0.5
_LEAST_EVENTS = 10  # together; fewer coincide by chance in a large population
_TOUCHING_MICRONS = 20.0  # a little more than a cell body's width
_TOUCHING_SPACINGS = 1.5  # otherwise, times the median distance to the nearest cell


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Artefacts(Result):
    """Where a model's information lies. Arrays about edges follow `model.edges`.

    Attributes:
        edges: (E, 2) rows of the recording.
        information: each edge's part of I_G, in bits. A neuron's stronger edge to its parents
            gets their mutual information, and the other the rest of its entropy drop.
        correlations: each edge's measured correlation coefficient.
        is_duplicate: whether each edge's two cells are likely one.
        extra_cells: the rows to leave out: all but the most active of each set of duplicates.
        lengths: each edge's length, or None without positions. So are the next three.
        touching: the distance under which cells count as touching.
        touching_pairs: the share of all pairs that touch.
        pair_lengths: the distances between randomly drawn pairs.
        unit: the unit of distances, if it is known.

    Examples:
        >>> import gspviz
        >>> recording = gspviz.simulate(30, 2000)
        >>> gspviz.artefacts(recording, gspviz.fit(recording)).information.shape
        (57,)
    """

    edges: Ints
    information: Floats
    correlations: Floats
    is_duplicate: Bools
    extra_cells: Ints
    lengths: Floats | None = None
    touching: float | None = None
    touching_pairs: float | None = None
    pair_lengths: Floats | None = None
    unit: str | None = None

    @property
    def duplicates(self) -> Ints:
        """(D, 2) rows of the recording that are likely one cell."""
        return self.edges[self.is_duplicate]

    @property
    def duplicate_share(self) -> float:
        """The share of I_G between likely duplicates, from 0 to 1."""
        return self._share(self.information[self.is_duplicate])

    @property
    def n_top(self) -> int:
        """The number of top edges: 1% of all, and at least one."""
        return -(-len(self.edges) // 100)

    @property
    def top_share(self) -> float:
        """The share of I_G in the `n_top` most informative edges, from 0 to 1."""
        return self._share(np.sort(self.information)[::-1][: self.n_top])

    @property
    def touching_share(self) -> float | None:
        """The share of I_G between touching cells, or None without positions."""
        if self.lengths is None or self.touching is None:
            return None
        return self._share(self.information[self.lengths < self.touching])

    @property
    def sentence(self) -> str:
        """What there is to say about duplicates."""
        if not (count := len(self.duplicates)):
            return "No edge joins two cells that look like duplicates."
        pairs = "1 pair of cells looks" if count == 1 else f"{count:,} pairs of cells look"
        return f"{pairs} like duplicates, with {self.duplicate_share:.1%} of the information."

    def _share(self, part: Floats) -> float:
        return float(part.sum() / (self.information.sum() or 1.0))

    def _table(self) -> Mapping[str, Any]:
        first, second = ids_of(self.origin, self.edges).T
        columns = {"information_bits": self.information, "correlation": self.correlations}
        columns |= {} if self.lengths is None else {"length": self.lengths}
        return {"neuron_i": first, "neuron_j": second, **columns, "duplicate": self.is_duplicate}

    def _facts(self) -> Mapping[str, Any]:
        names = ("duplicates", "duplicate_share", "n_top", "top_share", "touching_share")
        return {name: getattr(self, name) for name in names}


@analysis
def artefacts(recording_or_array: Any, model: Model, *, touching: float | None = None) -> Artefacts:
    """List likely duplicates, and measure how much of I_G lies in few edges or short ones.

    Two cells are likely duplicates if they fire together 10 times or more and correlate at 0.8
    or more; or at 0.5, if they touch or no other edge of either correlates half as well.

    Args:
        recording_or_array: what `model` was fitted to.
        model: from `fit`. Duplicates are looked for among its edges, where a greedy, refined or
            tree search puts them first.
        touching: the distance under which cells touch. By default 20 if positions are in µm,
            and otherwise 1.5 times the median distance to the nearest cell.

    Returns:
        An `Artefacts`: `duplicates` and `extra_cells` as rows of the recording, and
        `duplicate_share`, `top_share` and `touching_share` as shares of I_G.

    Examples:
        >>> import gspviz
        >>> activity = gspviz.simulate(30, 2000).to_array()
        >>> activity[7] = activity[3]
        >>> found = gspviz.artefacts(activity, gspviz.fit(activity))
        >>> found.duplicates.tolist(), found.extra_cells.tolist()
        ([[3, 7]], [7])
    """
    if not isinstance(model, Model):
        raise InputError("Artefacts are measured on the paper's model. Give one from gspviz.fit.")
    if touching is not None and not (isinstance(touching, Real) and 0 < touching < np.inf):
        raise InputError(f"touching is {touching!r}. Give a distance above 0.")
    activity, edges = fitted_activity(recording_or_array, model), model.edges
    together = joint_counts(activity.bits, edges)
    first, second = activity.counts[edges.T] / activity.n_samples
    spread = np.sqrt(first * (1 - first) * second * (1 - second))
    correlations = (together / activity.n_samples - first * second) / np.maximum(spread, 1e-300)

    places = _distances(activity, edges, touching)
    touches = places["lengths"] < places["touching"] if places else False
    stands_out = correlations >= 2 * _best_other(edges, correlations, activity.n_neurons)
    is_duplicate = (together >= _LEAST_EVENTS) & (
        correlations >= np.where(touches | stands_out, _SUSPECT, _ALIKE)
    )
    return Artefacts(
        edges=model.neurons[edges],
        information=_edge_information(model),
        correlations=correlations,
        is_duplicate=is_duplicate,
        extra_cells=model.neurons[_extra_cells(edges[is_duplicate], activity.counts)],
        **places,
    )


def _edge_information(model: Model) -> Floats:
    """The chain rule: ΔS = I(i, stronger parent) + I(i, other parent | it)."""
    children, mutual = model.network.edge_links // 2, model.mutual_information
    order = np.lexsort((-mutual, children))
    stronger = np.ones(len(order), bool)
    stronger[order[1:]] = np.diff(children[order]) != 0
    taken = np.bincount(children[stronger], mutual[stronger], len(model.h))
    return np.where(stronger, mutual, np.maximum(model.entropy_drops - taken, 0.0)[children])


def _best_other(edges: Ints, correlations: Floats, n_neurons: int) -> Floats:
    """For each edge, the highest correlation on another edge at either of its ends."""
    ends, values = edges.ravel(), np.repeat(correlations, 2)
    order = np.lexsort((-values, ends))
    is_best = np.ones(len(ends), bool)
    is_best[order[1:]] = np.diff(ends[order]) != 0
    best, runner_up = np.zeros((2, n_neurons))
    best[ends[is_best]] = values[is_best]
    np.maximum.at(runner_up, ends[~is_best], values[~is_best])
    return np.asarray(np.where(is_best, runner_up[ends], best[ends]).reshape(-1, 2).max(axis=1))


def _extra_cells(pairs: Ints, events: Ints) -> Ints:
    graph = coo_array((np.ones(len(pairs)), pairs.T), (len(events),) * 2)
    cells = connected_components(graph, directed=False)[1]
    order = np.lexsort((-events, cells))
    return np.sort(order[1:][np.diff(cells[order]) == 0])


def _distances(activity: Recording, edges: Ints, touching: float | None) -> dict[str, Any]:
    points, n = activity.positions, activity.n_neurons
    if points is None or n < 2:
        return {}
    from scipy.spatial import KDTree

    tree = KDTree(points)
    if touching is None and activity.position_unit == "µm":
        touching = _TOUCHING_MICRONS
    elif touching is None:
        gaps = tree.query(points, k=2)[0][:, 1]
        touching = _TOUCHING_SPACINGS * float(np.median(gaps[gaps > 0])) if gaps.any() else 1.0
    return {
        "lengths": np.linalg.norm(points[edges[:, 0]] - points[edges[:, 1]], axis=1),
        "touching": float(touching),
        "touching_pairs": float(tree.count_neighbors(tree, np.nextafter(touching, 0)) - n)
        / (n * (n - 1)),
        "pair_lengths": pair_distances(points),
        "unit": activity.position_unit,
    }
