"""Is the model near a transition? Energy and specific heat against temperature."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gspviz import progress
from gspviz.arrays import Floats
from gspviz.engine.model import Model
from gspviz.engine.population import energy_moments, independent_model
from gspviz.errors import InputError


@dataclass(frozen=True)
class Thermodynamics:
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


def thermodynamics(model: Model, *, temperatures: ArrayLike | None = None) -> Thermodynamics:
    """Solve the model at each temperature; by default at 61 from 0.2 to 5."""
    grid = (
        np.geomspace(0.2, 5, 61) if temperatures is None else np.array(temperatures, float, ndmin=1)
    )
    if grid.ndim != 1 or not (np.isfinite(grid) & (grid > 0)).all():
        raise InputError("Temperatures must be a list of finite numbers above 0.")
    models, moments = (model, independent_model(model)), np.empty((len(grid), 2, 2))
    for done, temperature in enumerate(grid):
        progress.report("Heating the model", done / len(grid))
        moments[done] = [energy_moments(each, temperature) for each in models]
    energy, variance = moments.T / len(model.h)
    heat = variance / grid**2
    return Thermodynamics(grid, energy[0], heat[0], energy[1], heat[1], int(model.saturated.sum()))
