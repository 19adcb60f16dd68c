"""The most synergy that three Ising neurons can have at a given frustration.

The paper's supplement maximises synergy over fields and couplings with F = −J_ij·J_ik·J_jk held
fixed. Here the constraint is built into the parameters, so no Lagrange multiplier is needed.
Flipping a neuron flips two couplings and changes neither quantity, so when F > 0 all three may
be taken negative. When F ≤ 0 the bound is 0: strong fields bring synergy up to it, never past.

Two branches compete. Below F ≈ 10 the best triplet shuns "all silent" and "all active" alike, and
tends to log₂(9/8) bits. Above it, winner takes all: one neuron or none is active, and the bound
tends to log₂(4/3).
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax

from gspviz.analysis.result import Result, analysis
from gspviz.arrays import Floats
from gspviz.display import significant
from gspviz.engine.exact.information import synergy

_STATES = np.array(list(product((0.0, 1.0), repeat=3)))
_PAIRS = np.array([(0, 1), (0, 2), (1, 2)])
_STEP = 1e-5


@dataclass(frozen=True, eq=False, repr=False)
class SynergyBound(Result):
    """The largest synergy in bits at each frustration in nats³, from 0 upwards."""

    frustration: Floats
    synergy: Floats

    @property
    def sentence(self) -> str:
        return (
            "Three neurons can have positive synergy only if they are frustrated, and then at most "
            f"{significant(self.synergy[-1])} bits up to a frustration of "
            f"{self.frustration[-1]:,.0f} nats³."
        )

    def _table(self) -> dict[str, Any]:
        return {"frustration": self.frustration, "synergy_bits": self.synergy}


@cache
@analysis
def synergy_bound() -> SynergyBound:
    """The most synergy that three Ising neurons can have, at each frustration.

    Returns:
        `frustration`, −J_ij·J_ik·J_jk in nats³ from 0 to 10,000, and the `synergy` in bits that no
        triplet exceeds there. At negative frustration the bound is 0.

    Examples:
        >>> import gspviz
        >>> import numpy as np
        >>> bound = gspviz.synergy_bound()
        >>> round(float(np.interp(1000, bound.frustration, bound.synergy)), 2)
        0.39
    """
    frustrations = np.geomspace(1e-3, 1e4, 85)
    best = [max(_climb(each, start) for start in _starts(each)) for each in frustrations]
    return SynergyBound(np.append(0.0, frustrations), np.append(0.0, best))


def _starts(frustration: float) -> list[Floats]:
    """A point on each branch, and a lopsided one."""
    winner = np.array([0, 0, 1, 1, 1]) * -np.cbrt(frustration) / 2
    return [np.zeros(5), winner, winner * 1.5, np.array([0.7, 0.6, 0.1, -0.1, 0.2])]


def _climb(frustration: float, start: Floats) -> float:
    nudges = np.vstack([np.zeros(5), _STEP * np.eye(5), -_STEP * np.eye(5)])
    scale = min(frustration, 1.0) * 0.01

    def loss(point: Floats) -> tuple[float, Floats]:
        values = -_synergy_at(frustration, point + nudges) / scale
        return float(values[0]), (values[1:6] - values[6:]) / (2 * _STEP)

    reach = 6 + 2 * np.cbrt(frustration)
    bounds = [(-6, 6)] * 2 + [(-reach, reach)] * 3
    found = minimize(loss, start, jac=True, method="L-BFGS-B", bounds=bounds)
    return float(-found.fun * scale)


def _synergy_at(frustration: float, points: Floats) -> Floats:
    """Each point holds two log ratios of couplings, then three fields from the balanced state."""
    ratios = np.column_stack([points[:, :2], -points[:, :2].sum(axis=1)])
    couplings = -np.cbrt(frustration) * np.exp(ratios)
    centred = _STATES - 0.5
    energies = couplings @ centred[:, _PAIRS].prod(axis=2).T + points[:, 2:] @ centred.T
    return synergy(softmax(energies, axis=1).reshape(-1, 2, 2, 2))
