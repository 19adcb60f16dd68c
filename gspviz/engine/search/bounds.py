"""Upper bounds on the entropy drop, which let the search skip nearly every exact solve.

Of all tables with the given pair moments, the maximum entropy one has the least information
between a neuron and its parents. So any feasible table bounds ΔS from above, and so does
anything above that table's information.
"""

from math import sqrt
from typing import NamedTuple

import numpy as np

from gspviz.arrays import Array, Floats
from gspviz.engine.exact.triplet import DROP_GRID
from gspviz.engine.intrinsics import greater, lesser
from gspviz.engine.kernel import fused, inline
from gspviz.engine.search.tiles import TILE

# Float32 moves each cell of a screened table by less than this share of the neuron's count:
# a few dozen roundings of 2**-24, on terms no larger than that count.
_ROUNDING = 2e-6


class Parents(NamedTuple):
    """The counts of an edge's four states: neither parent active, only k, only j, both."""

    neither: float
    only_k: float
    only_j: float
    both: float


@inline
def parent_states(total: float, n_j: float, n_k: float, n_jk: float) -> Parents:
    return Parents(total - n_j - n_k + n_jk, n_k - n_jk, n_j - n_jk, n_jk)


@inline
def hurdle(total: float, n_i: float, drop: float) -> float:
    """What `screen` must see to allow that a neuron beats `drop`, lowered for rounding."""
    return np.sqrt(np.maximum(drop, 0.0) * n_i * (total - n_i) / total) * (1.0 - 1e-5)


@inline
def _inverse(count: float) -> float:
    return 1.0 / greater(count, 1e-30) if count > 0.0 else 0.0


@inline
def _inverses(parents: Parents) -> tuple[float, float, float, float]:
    neither, only_k, only_j, both = parents
    return _inverse(neither), _inverse(only_k), _inverse(only_j), _inverse(both)


@inline
def triple_slopes(parents: Parents) -> tuple[float, float, float]:
    """The t that minimises χ² is the first × n_ij, plus the second × n_ik, less the third × n_i."""
    neither, only_k, only_j, both = _inverses(parents)
    weight = neither + only_k + only_j + both
    return (neither + only_j) / weight, (neither + only_k) / weight, neither / weight


@fused
def screen(
    parents: Parents,
    n_i: Floats,
    n_ij: Floats,
    n_ik: Floats,
    hurdles: Floats,
    passed: Array,
    triples: Floats,
) -> None:
    """Flag the neurons of a tile whose χ² bound might clear their hurdle, in float32.

    Information is at most χ²/n, which needs no logarithm. The t that minimises χ² is linear in
    the counts, and is clipped to where the table is feasible; `triples` receives it. There is no
    branch and no division in the loop, so it vectorises.
    """
    f32 = np.float32
    total = parents.neither + parents.only_k + parents.only_j + parents.both
    exact, slopes = _inverses(parents), triple_slopes(parents)
    weight = exact[0] + exact[1] + exact[2] + exact[3]
    w_neither, w_k, w_j, w_both = f32(exact[0]), f32(exact[1]), f32(exact[2]), f32(exact[3])
    by_j, by_k, by_i = f32(slopes[0]), f32(slopes[1]), f32(slopes[2])
    neither, only_k = f32(parents.neither), f32(parents.only_k)
    only_j, both = f32(parents.only_j), f32(parents.both)
    per_sample, slack, zero = f32(1.0 / total), f32(_ROUNDING * sqrt(weight)), f32(0.0)

    for place in range(TILE):
        n, with_j, with_k = n_i[place], n_ij[place], n_ik[place]
        excess = with_j + with_k - n
        t = by_j * with_j + by_k * with_k - by_i * n
        t = greater(greater(t, zero), greater(excess, greater(with_j - only_j, with_k - only_k)))
        t = lesser(lesser(t, both), lesser(excess + neither, lesser(with_j, with_k)))
        rate = n * per_sample
        d_neither, d_both = t - excess - rate * neither, t - rate * both
        d_j, d_k = with_j - t - rate * only_j, with_k - t - rate * only_k
        distance = (w_neither * d_neither * d_neither + w_both * d_both * d_both) + (
            w_j * d_j * d_j + w_k * d_k * d_k
        )
        needed = greater(hurdles[place] - slack * n, zero)
        passed[place], triples[place] = distance >= needed * needed, t


@inline
def _divergence_bound(observed: float, expected: float) -> tuple[float, float]:
    """A fraction that, times (o − e)², is at least o·ln(o/e) − o + e.

    It follows from ln x ≤ (x − 1)(x + 5)/(4x + 2), which holds for every x > 0.
    """
    return observed + 2.0 * expected, expected * (4.0 * observed + 2.0 * expected)


@inline
def _state_bound(active: float, count: float, rate: float) -> float:
    """The bound for the two cells of one state of the parents, with one division."""
    active = lesser(greater(active, 0.0), count)
    gap = active - count * rate
    over, under = _divergence_bound(active, count * rate)
    silent_over, silent_under = _divergence_bound(count - active, count * (1.0 - rate))
    bound = gap * gap * (over * silent_under + silent_over * under) / (under * silent_under)
    return bound if count > 0.0 else 0.0


@inline
def tight_bound(
    parents: Parents, total: float, n_i: float, n_ij: float, n_ik: float, t: float
) -> float:
    """A closer bound in nats, for the few that pass `screen`, from the t that it found."""
    excess = n_ij + n_ik - n_i
    t = greater(
        greater(t, 0.0), greater(excess, greater(n_ij - parents.only_j, n_ik - parents.only_k))
    )
    t = lesser(lesser(t, parents.both), lesser(excess + parents.neither, lesser(n_ij, n_ik)))
    per_sample = 1.0 / total
    rate = n_i * per_sample
    bound = (
        _state_bound(t - excess, parents.neither, rate)
        + _state_bound(n_ik - t, parents.only_k, rate)
        + _state_bound(n_ij - t, parents.only_j, rate)
        + _state_bound(t, parents.both, rate)
    )
    return bound * per_sample * (1.0 + 1e-9) + DROP_GRID


@fused
def bound_each(parents: Parents, total: float, exact: Floats, count: int, bounds: Floats) -> None:
    """`tight_bound` of the first `count` columns of `exact`: n_i, n_ij, n_ik and t."""
    n_i, n_ij, n_ik, t = exact[0], exact[1], exact[2], exact[3]
    for at in range((count + 7) & ~7):  # whole vectors, so that none is left to a scalar loop
        bounds[at] = tight_bound(parents, total, n_i[at], n_ij[at], n_ik[at], t[at])
