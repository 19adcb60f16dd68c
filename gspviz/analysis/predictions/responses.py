"""Does the rest of the population predict when a neuron is active?"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.special import expit

from gspviz import progress
from gspviz.analysis.fitted_activity import fitted_activity
from gspviz.analysis.predictions.curves import Bins, Curve
from gspviz.analysis.result import Result, analysis
from gspviz.arguments import checked
from gspviz.engine.model import Model
from gspviz.recordings.recording import unpack

_BLOCK_CELLS = 1 << 18
_REACH = 12.0  # nats; beyond this the curve is flat, and fields share the outermost bins
_CONFIDENT = 0.9  # a predicted chance of being active
_OVERCONFIDENT = 0.05  # how far the share that is active may fall short of that prediction


@dataclass(frozen=True, eq=False, repr=False)
class Responses(Result):
    """The share of samples in which a neuron is active (y) against its effective field (x, nats).

    Attributes:
        n_samples: the samples used, of `total_samples`.
        n_saturated: neurons left out, since their field or one of their edges is saturated.
    """

    curve: Curve
    n_samples: int
    total_samples: int
    n_saturated: int

    @property
    def sentence(self) -> str:
        curve = self.curve
        if not curve.n_points:
            return "Every neuron has a saturated field or edge, so no response can be predicted."
        miss = abs(curve.y - expit(curve.x)) @ curve.counts / curve.n_points
        return (
            "Given the rest of the population, the model's chance that a neuron is active is off "
            f"by {100 * miss:.2f} percentage points on average."
        )

    def _cautions(self) -> list[str]:
        sure = expit(self.curve.x) > _CONFIDENT
        if not (count := (weights := self.curve.counts[sure]).sum()):
            return []
        predicted, seen = expit(self.curve.x[sure]) @ weights, self.curve.y[sure] @ weights
        if predicted - seen < _OVERCONFIDENT * count + np.sqrt(count):
            return []
        return [
            "The model is overconfident about hubs. Where it gives a neuron a "
            f"{predicted / count:.0%} chance of being active, it is active {seen / count:.0%} of "
            "the time: a hub's neighbours repeat each other, and the model adds them all up."
        ]

    def _table(self) -> dict[str, Any]:
        curve = self.curve
        shares = {"measured": curve.y, "predicted": expit(curve.x)}
        return {"field_nats": curve.x, **shares, "count": curve.counts}


@analysis
@checked
def predict_responses(
    recording_or_array: Any, model: Model, *, most_states: int = 100_000_000
) -> Responses:
    """Bin every neuron in every sample by its effective field, h_i + Σ J_ij x_j.

    Args:
        recording_or_array: the `Recording`, or binary neurons × samples matrix, that was fitted.
        model: from `fit`.
        most_states: beyond this many neurons × samples, evenly spaced runs of 64 samples are used.

    Returns:
        A `curve` of the share of samples that are active (`y`) against the field in nats (`x`). The
        model expects the logistic curve.

    Examples:
        >>> import gspviz
        >>> recording = gspviz.simulate(12, 1000)
        >>> model = gspviz.fit(recording)
        >>> curve = gspviz.predict_responses(recording, model).curve
        >>> bool(curve.y[0] < curve.y[-1])
        True
    """
    activity, n = fitted_activity(recording_or_array, model), len(model.h)
    upper = sparse.coo_array((model.J, model.edges.T), shape=(n, n))
    couplings = (upper + upper.T).tocsr()
    saturated = model.saturated_fields.copy()
    saturated[model.edges[model.saturated]] = True

    n_words = activity.bits.shape[1]
    wanted = min(n_words, max(1, most_states // (64 * n)))
    words = np.linspace(0, n_words - 1, wanted).round().astype(np.int64)
    bins, step, used = Bins(1, -_REACH, _REACH), max(1, _BLOCK_CELLS // (64 * n)), 0
    for start in range(0, wanted, step):
        progress.report("Computing effective fields", start / wanted)
        block = words[start : start + step]
        length = int(np.minimum(activity.n_samples - 64 * block, 64).sum())
        states = unpack(activity.bits[:, block], length).astype(np.float64)
        fields = couplings @ states
        fields += model.h[:, None]
        bins.add(
            np.broadcast_to(-saturated[:, None].astype(np.int32), fields.shape), fields, states
        )
        used += length
    return Responses(bins.curves(48)[0], used, activity.n_samples, int(saturated.sum()))
