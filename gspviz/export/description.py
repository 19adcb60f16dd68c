"""What every export says about itself, and the ±1 convention."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from gspviz import __version__
from gspviz.analysis.evidence.result import EdgeEvidence
from gspviz.analysis.methods import constant_rows, n_left_out
from gspviz.arrays import Floats
from gspviz.engine.contexts.model import ContextModel
from gspviz.engine.model import Model

AnyModel: TypeAlias = Model | ContextModel

# Format 2 is a model with contexts. One without is still format 1, which every release opens.
FORMAT_VERSION = 2
CITATION = (
    "David P. Carcamo and Christopher W. Lynn, “Statistical physics of large-scale neural "
    "activity with loops”, arXiv:2412.18115 (2024)."
)


class Export(NamedTuple):
    """A model, and what is to be written with it."""

    model: AnyModel
    positions: Floats | None
    spins: bool
    evidence: EdgeEvidence | None


def summary(model: AnyModel) -> dict[str, Any]:
    """The headline numbers, as JSON values."""
    numbers = {
        "neurons": len(model.neurons),
        "samples": model.n_samples,
        "edges": len(model.edges),
        "independent_entropy_bits": model.independent_entropy,
        "information_bits": model.information,
        "network": model.kind,
        "pseudocount": model.pseudocount,
        "rows": model.n_rows,
        "set_aside": constant_rows(model).tolist(),
        "saturated_edges": int(model.saturated.sum()) if isinstance(model, Model) else 0,
    }
    if left_out := n_left_out(model):
        numbers["left_out"] = left_out
    if isinstance(model, ContextModel):
        numbers |= {
            "context": model.context_kind,
            "contexts": len(model.contexts),
            "prior": model.prior,
        }
    return numbers


def description(model: AnyModel, evidence: EdgeEvidence | None = None) -> dict[str, Any]:
    """The summary, with the version, the conventions, and the input's hash and settings."""
    about = {
        "format": 1 if isinstance(model, Model) else FORMAT_VERSION,
        "gspviz": __version__,
        **summary(model),
        "conventions": "h and J are in nats for states 0/1; h_spin and J_spin are for states -1/+1",
        "source": dict(model.source),
    }
    if evidence is not None:
        names = ("sentence", "warnings", "methods")
        about["evidence"] = {name: getattr(evidence, name) for name in names}
    return about


def spin_parameters(model: AnyModel) -> tuple[Floats, Floats]:
    """h and J for s = 2x − 1, in P(s) ∝ exp(Σ h_i s_i + Σ J_ij s_i s_j)."""
    summed = np.bincount(model.edges.ravel(), np.repeat(model.J, 2), len(model.h))
    return (model.h.T / 2 + summed / 4).T, model.J / 4
