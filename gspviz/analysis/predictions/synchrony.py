"""How many neurons are active together?"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from gspviz import progress
from gspviz.analysis.fitted_activity import fitted_activity
from gspviz.analysis.result import Result, analysis
from gspviz.arguments import checked
from gspviz.arrays import Floats
from gspviz.display import significant
from gspviz.engine.exact.population import count_distribution, independent_model
from gspviz.engine.model import Model
from gspviz.recordings.recording import row_blocks


@dataclass(frozen=True, eq=False, repr=False)
class Synchrony(Result):
    """P(K neurons are active in one sample), for K = 0 … N. Predictions under 1e-12 are 0."""

    measured: Floats
    predicted: Floats
    independent: Floats
    n_samples: int

    @property
    def sentence(self) -> str:
        return (
            f"The number active at once has an SD of {significant(count_spread(self.measured))} "
            f"neurons, and the model predicts {significant(count_spread(self.predicted))}."
        )

    def _table(self) -> dict[str, Any]:
        columns = {name: getattr(self, name) for name in ("measured", "predicted", "independent")}
        return {"active": np.arange(len(self.measured)), **columns}


def count_spread(chances: Floats) -> float:
    """The standard deviation of the number of active neurons, from its distribution."""
    counts = np.arange(len(chances))
    return float(np.sqrt(chances @ (counts - chances @ counts) ** 2))


@analysis
@checked
def predict_synchrony(recording_or_array: Any, model: Model) -> Synchrony:
    """Find how many neurons are active together, in the data and in the model.

    Args:
        recording_or_array: the `Recording`, or binary neurons × samples matrix, that was fitted.
        model: from `fit`.

    Returns:
        P(K neurons are active in a sample) for K from 0 to N: `measured`, and exactly as
        `predicted` by the model and by `independent` neurons.

    Examples:
        >>> import gspviz
        >>> recording = gspviz.simulate(12, 1000)
        >>> model = gspviz.fit(recording)
        >>> round(float(gspviz.predict_synchrony(recording, model).predicted.sum()), 6)
        1.0
    """
    activity, n = fitted_activity(recording_or_array, model), len(model.h)
    together = np.zeros(activity.n_samples, np.int64)
    for block in row_blocks(n, activity.n_samples):
        progress.report("Counting active neurons", 0.2 * block.start / n)
        together += activity.to_array(block).sum(axis=0, dtype=np.int32)
    with progress.part(0.2, 0.7):
        predicted = count_distribution(model)
    with progress.part(0.7, 1.0):
        independent = count_distribution(independent_model(model))
    measured = np.bincount(together, minlength=n + 1) / activity.n_samples
    return Synchrony(measured, predicted, independent, activity.n_samples)
