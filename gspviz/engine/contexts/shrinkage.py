"""Shrink the couplings of a searched network by as much as they fail to recur in other samples.

A search picks the edges whose noise flatters them, and slow signals make that noise larger. So the
edges are ranked by their evidence, and samples set aside say what share of J each rank keeps.
"""

from typing import NamedTuple

import numpy as np

from gspviz.arrays import Floats
from gspviz.engine.contexts.inverse import edge_response
from gspviz.engine.contexts.model import ContextModel
from gspviz.engine.counts import Counts

_SHARES = np.linspace(0.1, 1.0, 10)
_LEAST_GAIN = 3.0  # nats; choosing the thresholds on noise alone gains 1 or 2


class Shrinkage(NamedTuple):
    thresholds: Floats  # the evidence, in nats, at which an edge keeps the next of `_SHARES`
    gain: float  # what shrinking adds to ln P of all the samples set aside

    @classmethod
    def learned(cls, model: ContextModel, aside: Counts, sizes: Floats) -> "Shrinkage | None":
        """None if it would not help. `sizes` counts the samples set aside in each context."""
        if not len(model.J):
            return None
        evidence = _evidence(model)
        ranked = np.argsort(-evidence, kind="stable")
        table, effect = _pooled(model, (sizes + 1e-9) / (sizes + 1e-9).sum())
        first, second = aside.singles[model.edges.T] / aside.total
        seen = _cells(first, second, aside.pairs(*model.edges.T) / aside.total)
        likelihoods = [
            aside.total * (seen * np.log(_shifted(table, (share - 1) * effect, seen))).sum(axis=0)
            for share in _SHARES
        ]
        # Each is concave in the share, so the best thresholds can be found one by one.
        steps = np.pad(np.diff(likelihoods, axis=0)[:, ranked], ((0, 0), (1, 0))).cumsum(axis=1)
        between = np.convolve(evidence[ranked], [0.5, 0.5])
        between[0] = 1.5 * evidence.max()
        gain = float((steps.max(axis=1) - steps[:, -1]).sum())
        return cls(between[steps.argmax(axis=1)], gain) if gain > _LEAST_GAIN else None

    def couplings(self, model: ContextModel) -> Floats:
        return np.asarray(model.J * _SHARES[(_evidence(model)[:, None] >= self.thresholds).sum(1)])


def _evidence(model: ContextModel) -> Floats:
    """About how much ln P of all the fitted samples would fall without each coupling."""
    table, effect = _pooled(model, model.weights)
    without = _shifted(table, -effect, table)
    return np.asarray(model.n_samples * (table * np.log(table / without)).sum(axis=0))


def _pooled(model: ContextModel, weights: Floats) -> tuple[Floats, Floats]:
    """Each edge's table over all contexts, and about what its J adds to that table's log odds."""
    moments = (*model.context_means[model.edges.T], model.context_edge_moments)
    pooled = [each @ weights for each in moments]
    share = edge_response(*moments)[0] @ weights / edge_response(*pooled)[0]
    return _cells(*pooled), np.minimum(share, 1.0) * model.J


def _cells(first: Floats, second: Floats, both: Floats) -> Floats:
    return np.maximum([1 - first - second + both, first - both, second - both, both], 1e-12)


def _shifted(table: Floats, shift: Floats, margins: Floats) -> Floats:
    """The table with the log odds ratio of `table` plus `shift`, and the means of `margins`."""
    odds = table[0] * table[3] / (table[1] * table[2]) * np.exp(shift)
    first, second = margins[1:3] + margins[3]
    middle = 1 + (odds - 1) * (first + second)
    root = np.sqrt(np.maximum(middle**2 - 4 * odds * (odds - 1) * first * second, 0.0))
    return _cells(first, second, 2 * odds * first * second / np.maximum(middle + root, 1e-300))
