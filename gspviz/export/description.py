"""What every export says about itself, and the ±1 convention."""

from typing import Any

import numpy as np

from gspviz import __version__
from gspviz.arrays import Floats
from gspviz.engine.model import Model

FORMAT_VERSION = 1
CITATION = (
    "David P. Carcamo and Christopher W. Lynn, “Statistical physics of large-scale neural "
    "activity with loops”, arXiv:2412.18115 (2024)."
)


def summary(model: Model) -> dict[str, Any]:
    """The headline numbers, as JSON values."""
    return {
        "neurons": len(model.neurons),
        "samples": model.n_samples,
        "edges": len(model.edges),
        "independent_entropy_bits": model.independent_entropy,
        "information_bits": model.information,
        "network": model.kind,
        "pseudocount": model.pseudocount,
        "rows": model.n_rows,
        "set_aside": np.setdiff1d(np.arange(model.n_rows), model.neurons).tolist(),
        "saturated_edges": int(model.saturated.sum()),
    }


def description(model: Model) -> dict[str, Any]:
    """The summary, with the version, the conventions, and the input's hash and settings."""
    return {
        "format": FORMAT_VERSION,
        "gspviz": __version__,
        **summary(model),
        "conventions": "h and J are in nats for states 0/1; h_spin and J_spin are for states -1/+1",
        "source": dict(model.source),
    }


def spin_parameters(model: Model) -> tuple[Floats, Floats]:
    """h and J for s = 2x − 1, in P(s) ∝ exp(Σ h_i s_i + Σ J_ij s_i s_j)."""
    summed = np.bincount(model.edges.ravel(), np.repeat(model.J, 2), len(model.h))
    return model.h / 2 + summed / 4, model.J / 4
