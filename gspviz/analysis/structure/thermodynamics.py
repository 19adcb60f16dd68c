"""A model's energy and specific heat against temperature."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gspviz import progress
from gspviz.analysis.result import Result, analysis
from gspviz.arguments import checked
from gspviz.arrays import Floats
from gspviz.display import significant
from gspviz.engine.exact.population import energy_moments, independent_model
from gspviz.engine.model import Model
from gspviz.errors import InputError

_EXTRA_POINTS = 24


@dataclass(frozen=True, eq=False, repr=False)
class Thermodynamics(Result):
    """Exact values per neuron, for E = −Σ h x − Σ J x x. The fitted model is at temperature 1.

    Attributes:
        energy: ⟨E⟩ / N, in nats.
        specific_heat: Var(E) / (N T²), the slope of `energy`.
        independent_energy: the same for independent neurons with the same means.
        n_saturated: saturated edges. Away from 1, the curves depend on their stand-in couplings.
    """

    temperatures: Floats
    energy: Floats
    specific_heat: Floats
    independent_energy: Floats
    independent_specific_heat: Floats
    n_saturated: int

    @property
    def sentence(self) -> str:
        peak = self.specific_heat.argmax()
        return (
            f"The specific heat is greatest, {significant(self.specific_heat[peak])} a neuron, at "
            f"temperature {significant(self.temperatures[peak])}; the fitted model is at 1. A "
            "peak near 1 is no evidence of criticality."
        )

    def _cautions(self) -> list[str]:
        saturated = f"Saturated edges ({self.n_saturated:,}) shape the curves away from 1."
        return [saturated] if self.n_saturated else []

    def _table(self) -> dict[str, Any]:
        names = ("energy", "specific_heat", "independent_energy", "independent_specific_heat")
        return {"temperature": self.temperatures, **{name: getattr(self, name) for name in names}}


@analysis
@checked
def thermodynamics(model: Model, *, temperatures: ArrayLike | None = None) -> Thermodynamics:
    """Solve the model with its h and J divided by each of many temperatures.

    A peak of the specific heat near 1 is no evidence of criticality: uncoupled neurons that follow
    a stimulus give one too.

    Args:
        model: from `fit`.
        temperatures: above 0; the fitted model is at 1. By default from 0.2 to 5, most finely at
            any peak.

    Returns:
        At each of `temperatures`, the `energy` in nats and the `specific_heat`, per neuron, and the
        same for independent neurons.

    Examples:
        >>> import gspviz
        >>> gspviz.thermodynamics(gspviz.plant(20), temperatures=[0.5, 1, 2]).specific_heat.shape
        (3,)
    """
    is_default = temperatures is None
    given = np.array(np.geomspace(0.2, 5, 41) if is_default else temperatures, float, ndmin=1)
    if given.ndim != 1 or not len(given) or not (np.isfinite(given) & (given > 0)).all():
        raise InputError("Temperatures must be a list of finite numbers above 0.")
    models, total = (model, independent_model(model)), len(given) + is_default * _EXTRA_POINTS
    rows: list[list[float]] = []  # temperature, then each model's energy and specific heat
    for done in range(total):
        progress.report("Heating the model", done / total)
        temperature = given[done] if done < len(given) else _least_known(np.array(sorted(rows)))
        moments = np.array([energy_moments(each, temperature) for each in models])
        rows.append([temperature, *(moments / [1, temperature**2] / len(model.h)).ravel()])
    grid, energy, heat, *independent = np.array(sorted(rows) if is_default else rows).T
    n_saturated = int(model.saturated.sum())
    return Thermodynamics(grid, energy, heat, independent[0], independent[1], n_saturated)


def _least_known(rows: Floats) -> float:
    """The middle of the interval where a straight line strays furthest from the specific heat.

    The energy tells: across an interval it rises by the area under the true curve.
    """
    temperature, energy, heat = rows.T[:3]
    gap = abs(np.diff(energy) / np.diff(temperature) - (heat[1:] + heat[:-1]) / 2).argmax()
    return float(np.sqrt(temperature[gap] * temperature[gap + 1]))
