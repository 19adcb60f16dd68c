"""The part of a difference in correlation that no plain change of rate explains.

A correlation moves with its neurons' rates, by an amount that depends on why they changed:

- If events are missed at random, p_ij / (p_i p_j) stays as it is.
- If excitability changes, the fields move and the couplings stay.
- A threshold or a gain does less than missed events do, and more than nothing.
- With traces, a threshold can be undone: at equal rates, it makes no difference.

Each account predicts a difference. What lies between the predictions is explained, and only what
lies beyond them all counts as a change, if it comes to one joint event or more.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from scipy.optimize import minimize
from scipy.special import logit

from gspviz.analysis.conditions.block_counts import BlockCounts, EdgeMoments
from gspviz.analysis.conditions.blocks import Blocks
from gspviz.analysis.conditions.equal_rates import cut_again
from gspviz.arrays import Floats
from gspviz.engine.exact.decimation import decimate, model_tables
from gspviz.engine.model import Model
from gspviz.recordings.recording import Recording

_RATE_TOLERANCE = 1e-3  # in SDs of a neuron's state
_MOST_STEPS = 200


def raw_changes(counts: BlockCounts) -> Floats:
    """(pairs, E): for each pair of conditions k < m, the change in correlation from k to m."""
    sides = [counts.of_condition(k) for k in range(len(counts.pairs))]
    return np.concatenate([b.minus(a, False) for a, b in combinations(sides, 2)])


def changes_to_test(
    recordings: Sequence[Recording], blocks: Blocks, common: Model, match_rates: bool
) -> tuple[BlockCounts, Floats, bool]:
    """The counts to permute, their changes, and whether they come from traces cut again."""
    cuts = cut_again(recordings, common.neurons, blocks) if match_rates else None
    versions = cuts or [[each.bits[common.neurons] for each in recordings]]
    counts, *equal = (BlockCounts.of(bits, blocks, common.edges) for bits in versions)
    changes = unexplained_changes(counts, common) if match_rates else raw_changes(counts)
    return counts, _least([changes, *map(raw_changes, equal)]), cuts is not None


def unexplained_changes(counts: BlockCounts, common: Model) -> Floats:
    """The `raw_changes`, less what the change of rates explains.

    Rates are compared pair by pair, so a neuron silent in one condition still tells others apart.
    """
    places = range(len(counts.pairs))
    sides = [counts.of_condition(k) for k in places]
    rates = (counts.singles.sum(axis=1) + 0.5) / (counts.lengths.sum(axis=1)[:, None] + 1)
    excited = [_correlations_at(common, each) for each in rates]
    spreads = np.sqrt(rates * (1 - rates))[:, counts.edges].prod(axis=2)
    one_event = 1 / (counts.lengths.sum(axis=1)[:, None] * spreads)
    changes = []
    for k, m in combinations(places, 2):
        a, b = sides[k], sides[m]
        raw = b.minus(a, False)
        accounts = [
            b.minus(a, True),
            # Events may be missed from one neuron of the two.
            (b.lift * b.first - a.lift * a.first) * np.minimum(a.second, b.second),
            (b.lift * b.second - a.lift * a.second) * np.minimum(a.first, b.first),
            raw - (excited[m] - excited[k]),
            raw,
        ]
        # A pair that hardly ever fires together has so little noise that rounding would stand out.
        least = _least(accounts)
        changes.append(least * (abs(least) >= np.maximum(one_event[k], one_event[m])))
    return np.concatenate(changes)


def _least(changes: Sequence[Floats]) -> Floats:
    """The smallest where all have one sign, and else 0."""
    return np.asarray(
        np.maximum(np.min(changes, axis=0), 0) + np.minimum(np.max(changes, axis=0), 0), np.float64
    )


def _correlations_at(model: Model, rates: Floats) -> Floats:
    """Each edge's correlation when the fields, and no coupling, are moved to give these rates."""
    network, scale = model.network, 1 / np.sqrt(rates * (1 - rates))
    start = model.h + (logit(rates) - logit(model.means.clip(1e-9, 1 - 1e-9))) / 2

    def cost(step: Floats) -> tuple[float, Floats]:
        """Minus the log-likelihood of the rates, which is convex, and its gradient."""
        h = start + scale * step
        effective, log_partition = decimate(network, h, model.J)
        means = model_tables(network, effective)[:, 1].sum(axis=(1, 2))
        return log_partition - float((h * rates).sum()), scale * (means - rates)

    options = {"gtol": _RATE_TOLERANCE, "ftol": 0.0, "maxiter": _MOST_STEPS}
    step = minimize(cost, np.zeros(len(rates)), jac=True, method="L-BFGS-B", options=options).x
    moved = Model.on_network(network, start + scale * step, model.J)
    first, second = moved.means[model.edges].T
    return EdgeMoments.of(first, second, moved.edge_moments).correlation
