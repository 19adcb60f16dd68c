"""A methods paragraph for a paper, with the numbers and settings of the fit."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from gspviz import __version__
from gspviz.arrays import Ints
from gspviz.engine.contexts.model import CONTEXT_KINDS, AveragedModel, ContextModel
from gspviz.engine.model import Model
from gspviz.networks import KINDS

_PSEUDOCOUNTS = {
    "paper": "one pseudo-count in which every neuron is active",
    "uniform": "one pseudo-count spread evenly over all patterns",
}


def constant_rows(model: Model | ContextModel) -> Ints:
    """The rows that were not fitted because they never change state."""
    if "constant_neurons" in model.source:  # only some rows were asked for
        return np.array(model.source["constant_neurons"], np.int64)
    return np.setdiff1d(np.arange(model.n_rows), model.neurons)


def n_left_out(model: Model | ContextModel) -> int:
    """How many rows were not fitted because they were not asked for."""
    return model.n_rows - len(model.neurons) - len(constant_rows(model))


def fit_paragraph(model: Model | ContextModel, *checks: str) -> str:
    """`checks` describe the tests that were run on the model."""
    model = model.full if isinstance(model, AveragedModel) else model
    aside, others = len(constant_rows(model)), n_left_out(model)
    extra, distance = model.source.get("duplicates_removed"), model.source.get("min_distance")
    saturated = int(model.saturated.sum()) if isinstance(model, Model) else 0
    kind = "simulated activity" if model.source.get("simulated") else "activity"
    unit = model.source.get("position_unit") or "position units"
    within = " within a context" * isinstance(model, ContextModel)
    sentences = [
        f"The binary {kind} of {len(model.neurons):,} neurons in {model.n_samples:,} samples was "
        f"analysed with gspviz {__version__}.",
        *import_methods(model.source.get("choices", {})),
        extra and f"Likely duplicates of other cells ({extra:,}) were removed.",
        others and f"Other neurons of the recording ({others:,}) were not chosen.",
        aside and f"Neurons that never changed state ({aside:,}) were set aside.",
        model_methods(model),
        distance and f"Pairs closer than {distance:g} {unit} were never joined.",
        f"It has {len(model.edges):,} edges and captures {model.information:.4g} bits{within}, "
        f"{model.information / model.independent_entropy:.1%} of the independent entropy, "
        "measured on the data that was fitted.",
        saturated
        and f"Couplings made infinite by a pattern that never occurs ({saturated:,}) were left "
        "out of averages.",
        *checks,
        "A coupling is a statistical dependence, not a synapse.",
    ]
    return " ".join(str(sentence) for sentence in sentences if sentence)


def import_methods(choices: Mapping[str, Any]) -> Iterator[str]:
    """How the activity was chosen and binarized."""
    if choices.get("cells") == "accepted":
        yield "Only cells accepted in the source file were used."
    signal = f" ({choices['var']})" if "var" in choices else ""
    if "bin_width" in choices:
        yield f"A neuron was active in each {1000 * choices['bin_width']:g} ms bin with an event."
    elif choices.get("binarize") == "traces":
        cut = choices["threshold"]
        yield f"A neuron was active when its trace{signal} exceeded its mean by {cut:g} SD."
    elif choices.get("binarize") == "counts":
        yield f"A neuron was active when its count{signal} was at least one."


def model_methods(model: Model | ContextModel) -> str:
    solved = (
        "generalized series-parallel network, was solved exactly by renormalization (Carcamo and "
        f"Lynn, 2024), with states 0 and 1. {KINDS[model.kind].methods}."
    )
    if isinstance(model, ContextModel):
        return (
            f"Each neuron's field followed {len(model.weights):,} contexts "
            f"{CONTEXT_KINDS[model.context_kind]}{', with Gaussian priors' * model.prior}. The "
            f"maximum entropy model of each context, with the same couplings on a {solved}"
        )
    return (
        f"Means and pairwise moments included {_PSEUDOCOUNTS[model.pseudocount or 'paper']}. The "
        f"maximum entropy model that matches every mean, and the moments on a {solved}"
    )
