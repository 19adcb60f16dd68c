"""The inverse problem with contexts: h_i(z) and J from each context's rates and the edges' counts.

It is convex: minimise Σ_z n_z (ln Z(z) − Σ r_iz h_i(z)) − Σ n_ij J_ij, plus a Gaussian prior that
draws J towards 0. L-BFGS finds the minimum, from exact gradients.
"""

from collections import deque
from typing import NamedTuple

import numpy as np
from scipy.special import logit

from gspviz import progress
from gspviz.arrays import Floats
from gspviz.engine.contexts.sweep import Sweep
from gspviz.engine.network import Network

_MEMORY = 6
_MOST_STEPS = 2000
_LONGEST_STEP = 2.0  # nats of J


class Parameters(NamedTuple):
    h: Floats  # (N, K)
    J: Floats


class Targets(NamedTuple):
    """What a fit must match."""

    sizes: Floats  # (K,) samples in each context
    rates: Floats  # (N, K), strictly between 0 and 1
    pairs: Floats  # (E,) each edge's coincidences in all contexts


def solve_contexts(
    targets: Targets,
    network: Network,
    precision: float | None,
    tolerance: float,
    start: Parameters | None = None,
) -> Parameters:
    """The most probable parameters, given the `precision` of J's prior in 1/nats².

    With None, J stays as in `start`. `tolerance` is what the cost may still have to fall by, in
    nats a parameter. Sampling noise is worth 0.5.
    """
    if not len(targets.pairs):
        return Parameters(logit(targets.rates), np.empty(0))
    problem = _ContextProblem(targets, network, precision)
    x = np.concatenate([part.ravel() for part in start or problem.first_guess()])
    cost, gradient = problem.evaluate(x)
    history: deque[tuple[Floats, Floats, float]] = deque(maxlen=_MEMORY)
    for done in range(_MOST_STEPS):
        progress.report("Solving for h and J", done / (done + 10))
        step = _descent(problem, gradient, history)
        slope = _dot(gradient, step)
        if -slope <= len(x) * tolerance:
            break
        length = _LONGEST_STEP / abs(problem.unpack(step).J).max(initial=_LONGEST_STEP)
        for _ in range(30):
            moved = x + length * step
            new_cost, new_gradient = problem.evaluate(moved)
            if new_cost <= cost + 1e-4 * length * slope + 1e-12 * abs(cost):
                break
            length /= 3
        else:  # only rounding error is left
            break
        move, change = (length * step).astype(np.float32), new_gradient - gradient
        if (curvature := _dot(move, change)) > 0:
            history.append((move, change, curvature))
        x, cost, gradient = moved, new_cost, new_gradient
    return problem.unpack(x)


def edge_response(first: Floats, second: Floats, both: Floats) -> tuple[Floats, Floats]:
    """Split x_i·x_j in two, from the means of x_i, x_j and x_i·x_j.

    Returns the variance of the part that is uncorrelated with x_i and x_j, which is the information
    on J in one sample, and the (2, …) slopes of the rest on each.
    """
    cells = [1 - first - second + both, first - both, second - both, both]
    inverse = 1 / np.maximum(cells, 1e-12)
    variance = 1 / inverse.sum(axis=0)
    return variance, variance * (inverse[0] + inverse[1:3])


def _dot(first: Floats, second: Floats) -> float:
    """Not BLAS, whose sum depends on its threads, and whose threads would compete with ours."""
    return float(np.einsum("i,i->", first, second))


def _descent(
    problem: "_ContextProblem", gradient: Floats, history: deque[tuple[Floats, Floats, float]]
) -> Floats:
    """The two loops of L-BFGS. A direction needs no more than float32."""
    step, amounts = -gradient, []
    for move, change, curvature in reversed(history):
        amounts.append(_dot(move, step) / curvature)
        step -= amounts[-1] * change
    step = problem.precondition(step)
    if history:
        _, change, curvature = history[-1]
        step *= curvature / _dot(change, problem.precondition(change))
    for (move, change, curvature), amount in zip(history, reversed(amounts), strict=True):
        step += (amount - _dot(change, step) / curvature) * move
    return step


class _ContextProblem:
    """The parameters are h, row by row, and then J, in one vector."""

    def __init__(self, targets: Targets, network: Network, precision: float | None) -> None:
        sizes, rates, pairs = self.targets = targets
        self.network, self.precision = network, precision or 0.0
        self.sweep, self.active = Sweep(network, len(sizes)), (rates * sizes).ravel()
        # Each edge's table in all contexts together, with two samples added so that none is empty.
        total, (first, second) = sizes.sum() + 2, (rates @ sizes + 1)[network.edges].T
        variance, slopes = edge_response(first / total, second / total, (pairs + 0.5) / total)
        self.slopes = slopes.T
        self.coupling_scales = (precision is not None) / (total * variance + self.precision)
        self.field_scales = (1 / (sizes * rates * (1 - rates) + 1e-12)).astype(np.float32)

    def unpack(self, x: Floats) -> Parameters:
        cells = len(self.active)
        return Parameters(x[:cells].reshape(self.targets.rates.shape), x[cells:])

    def first_guess(self) -> Parameters:
        return Parameters(logit(self.targets.rates), np.zeros(len(self.targets.pairs)))

    def evaluate(self, x: Floats) -> tuple[float, Floats]:
        """The cost in nats, and its gradient in float32."""
        (h, J), (sizes, rates, pairs) = self.unpack(x), self.targets
        log_partitions, moments = self.sweep(h, J)
        pull = self.precision * J
        cost = (
            _dot(sizes, log_partitions) - _dot(self.active, h.ravel()) - _dot(pairs - pull / 2, J)
        )
        gradient = np.empty(len(x), np.float32)
        by_h, by_J = self.unpack(gradient)
        np.multiply(moments[:, 0] - rates, sizes, out=by_h)
        by_J[:] = self.sweep.on_edges(np.einsum("isz,z->is", moments, sizes)) - pairs + pull
        return cost, gradient

    def precondition(self, gradient: Floats) -> Floats:
        """Roughly the inverse Hessian times `gradient`: J moves with the h that keeps the means."""
        by_h, by_J = self.unpack(gradient)
        edges, rows = self.network.edges, by_h.sum(axis=1)
        J = self.coupling_scales * (by_J - (self.slopes * rows[edges]).sum(axis=1))
        offset = np.bincount(edges.ravel(), (self.slopes * J[:, None]).ravel(), len(rows))
        h = self.field_scales * by_h
        h -= offset.astype(np.float32)[:, None]
        return np.concatenate([h.ravel(), J.astype(np.float32)])
