"""The inverse problem on a network with chordless loops, by Newton's method.

It is convex: minimise ln Z − Σ h·⟨x⟩ − Σ J·⟨xx⟩. The Hessian is a covariance matrix, which is
dense, but decimation factors it as Uᵀ D U with D block diagonal and U⁻¹ sparse. So each step is
one sparse solve, whose unknowns are the fill-in links.

Every vector here has three *slots* for each neuron: its field, and its two links.
"""

from math import exp, log1p

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.special import expit

from gspviz import progress
from gspviz.arrays import Bools, Floats, Ints
from gspviz.engine.counts import Counts
from gspviz.engine.decimation import (
    effective_parameters,
    measured_tables,
    model_tables,
    undecimate,
)
from gspviz.engine.information import SOFTENING
from gspviz.engine.inverse import Solution
from gspviz.engine.kernel import inline, kernel
from gspviz.engine.network import Network
from gspviz.engine.triplet import soften
from gspviz.errors import InputError

_MOST_STEPS = 200
_LONGEST_STEP = 4.0  # nats
# 1, x_first and x_second in each state of the parents: what a neuron's three slots multiply.
_TERMS = np.array([[1.0, 0, 0], [1, 0, 1], [1, 1, 0], [1, 1, 1]])
# From a function of the parents' state to its weights on x_first, x_second and their product.
_DIFFERENCES = np.array([[-1.0, 0, 1, 0], [-1, 1, 0, 0], [1, -1, -1, 1]])


def solve_loops(counts: Counts, network: Network) -> Solution:
    """The maximum entropy model on a network that decimates through fill-in links.

    As on other networks, a parameter is saturated if it keeps moving while a little uniform
    noise in the moments is taken away. If none does, the last of the noise goes too.
    """
    is_edge = network.is_edge.reshape(-1, 2)
    triplets = np.column_stack([np.arange(len(is_edge)), np.where(is_edge, network.parents, -1)])
    local = measured_tables(counts, triplets)
    problem = _Problem(network, _moments(local))
    effective = effective_parameters(network, soften((local + 1e-4 / 8) / (1 + 1e-4), 1e-4))

    for done, noise in enumerate((1e-4, SOFTENING * 1e3)):
        progress.report("Solving the loops", done / 4)
        effective = problem.solve(effective, noise, tolerance=noise * 1e-2)
    near_h, near_J = undecimate(network, effective)
    progress.report("Solving the loops", 0.5)
    effective = problem.solve(effective, SOFTENING, tolerance=SOFTENING * 1e-2)
    h, J = undecimate(network, effective)
    saturated_neurons, saturated_edges = abs(h - near_h) > 0.5, abs(J - near_J) > 0.5

    saturated = saturated_neurons.any() or saturated_edges.any()
    if not saturated:
        effective = problem.solve(effective, 0.0, tolerance=1e-14)
        h, J = undecimate(network, effective)
    tables = model_tables(network, effective)
    if saturated:
        tables[tables < SOFTENING] = 0.0
    return Solution(h, J, tables, saturated_neurons, saturated_edges)


def _moments(tables: Floats) -> Floats:
    """⟨x_i⟩, ⟨x_i x_first⟩ and ⟨x_i x_second⟩."""
    return tables[:, 1].reshape(-1, 4) @ _TERMS


class _Problem:
    """Steps are taken in effective parameters, where a hub does not feel its many children move."""

    def __init__(self, network: Network, measured: Floats) -> None:
        self.network, self.measured = network, measured
        n, is_edge = network.n_neurons, network.is_edge.reshape(-1, 2)
        self.given = np.column_stack([np.ones(n, bool), is_edge])
        self.is_fill = (network.parents >= 0) & ~is_edge
        fill = np.flatnonzero(np.column_stack([np.zeros(n, bool), self.is_fill]))
        # Youngest first, so that elimination adds no entries.
        self.fill = fill[np.argsort(-np.argsort(network.order)[fill // 3])]
        base = network.base_links
        above = np.column_stack([3 * network.parents, 3 * (base // 2) + 1 + base % 2])
        self.above = np.repeat(above, 3)  # the slots that summing out each neuron changes
        self.own = np.tile(np.arange(3 * n).reshape(n, 3), 3).ravel()

    def solve(self, effective: Floats, noise: float, tolerance: float) -> Floats:
        target = (1 - noise) * self.measured + noise * np.array([0.5, 0.25, 0.25])
        effective, cost = self._settle(effective, target)
        stalled, least = 0, np.inf
        for _ in range(_MOST_STEPS):
            tables = model_tables(self.network, effective)
            missing = np.where(self.given, target - _moments(tables), 0.0)
            error = float(abs(missing).max())
            stalled = stalled + 1 if 0.9 * least < error < 1e-10 else 0  # at rounding error
            least = min(least, error)
            if error <= tolerance or stalled == 3:
                return effective
            step = self._newton_step(effective, tables, missing, damping=1e-3 * error + 1e-14)
            step *= min(1.0, _LONGEST_STEP / abs(step).max())
            for _ in range(40):
                trial, trial_cost = self._settle(effective + step, target)
                if trial_cost <= cost + 1e-13 * len(effective):
                    break
                step /= 2
            effective, cost = trial, trial_cost
        if error > 1e-7:
            raise InputError(
                "No model on this network meets these moments: they contradict each other around "
                "a loop. Compute all moments from the same samples, or remove edges from the loops."
            )
        return effective

    def _settle(self, effective: Floats, target: Floats) -> tuple[Floats, float]:
        """Give the fill-in links J = 0, and return those parameters with their cost."""
        network, settled = self.network, np.array(effective, order="C")
        settled[:, 1:][~self.given[:, 1:]] = 0.0
        _renormalize_fill(network.order, network.base_links, self.is_fill, settled)
        h, J = undecimate(network, settled)
        gain = (h * target[:, 0]).sum() + (J * target[:, 1:].ravel()[network.edge_links]).sum()
        return settled, float(np.logaddexp(0.0, settled[:, 0]).sum() - gain)

    def _newton_step(
        self, effective: Floats, tables: Floats, missing: Floats, damping: float
    ) -> Floats:
        n, fields = len(effective), effective @ _TERMS.T
        weights = tables.sum(axis=1).reshape(-1, 4) * expit(fields) * expit(-fields)
        blocks = np.einsum("ns,sa,sb->nab", weights, _TERMS, _TERMS) + damping * np.eye(3)
        # An absent parent's slot is no parameter: cut it off from the others.
        present = np.column_stack([np.ones(n, bool), self.network.parents >= 0])
        blocks = np.where(present[:, :, None] & present[:, None], blocks, np.eye(3))
        d_inverse = sparse.bsr_array((np.linalg.inv(blocks), np.arange(n), np.arange(n + 1)))

        passed_up = np.einsum("as,ns,sb->nab", _DIFFERENCES, expit(fields), _TERMS).ravel()
        kept = (self.above >= 0) & present.ravel()[self.own]
        u_inverse = sparse.eye_array(3 * n, format="csr") - sparse.csr_array(
            (passed_up[kept], (self.above[kept], self.own[kept])), shape=(3 * n, 3 * n)
        )
        # Move the fill-in links' moments by just what keeps their couplings at zero.
        step = d_inverse @ (u_inverse.T @ missing.ravel())
        to_fill = u_inverse[self.fill]
        from_fill = d_inverse.tocsr() @ to_fill.T
        system = splu((to_fill @ from_fill).tocsc(), permc_spec="NATURAL", diag_pivot_thresh=0.0)
        for _ in range(2):  # the second round removes rounding error
            step -= from_fill @ system.solve(to_fill @ step)
        return np.asarray(step).reshape(n, 3)


@inline
def _softplus(x: float) -> float:
    return max(x, 0.0) + log1p(exp(-abs(x)))


@kernel
def _renormalize_fill(order: Ints, base_links: Ints, is_fill: Bools, effective: Floats) -> None:
    """Decimation, for the fill-in links alone."""
    for step in range(len(order) - 1, -1, -1):
        i = order[step]
        base = base_links[i]
        if base >= 0 and is_fill[base // 2, base % 2]:
            field, first, second = effective[i, 0], effective[i, 1], effective[i, 2]
            effective[base // 2, 1 + base % 2] += (
                _softplus(field + first + second) + _softplus(field)
                - _softplus(field + first) - _softplus(field + second)
            )  # fmt: skip
