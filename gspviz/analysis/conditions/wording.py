"""The parts of a comparison that are put in words: p-values, headings, drift and methods."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from gspviz import __version__
from gspviz.analysis.conditions.blocks import Blocks
from gspviz.analysis.conditions.permutation import LEVEL
from gspviz.arrays import Array, Floats
from gspviz.engine.model import Model
from gspviz.networks import KINDS
from gspviz.recordings.conditions import letter
from gspviz.recordings.importing.choices import counted

_BEYOND_DRIFT = 1.25


def p_text(p_value: float) -> str:
    """Such as "p = 0.002". It is rounded up, so it never looks smaller than it is."""
    digits = 2 if p_value >= 0.1 else max(3, -int(np.floor(np.log10(max(p_value, 1e-4)))))
    rounded = np.ceil(p_value * 10**digits - 1e-9) / 10**digits
    return "p < 0.0001" if p_value < 1e-4 else f"p = {rounded:.{digits}f}"


def titled(columns: Mapping[str, Any]) -> dict[str, Array]:
    """A result's columns under headings for a page: "tree_bits" becomes "Tree (bits)"."""

    def heading(name: str) -> str:
        words = name.replace("_", " ").replace("J squared", "J² (nats²)")
        words = re.sub(
            r"^J in \w+$", r"\g<0> (nats)", re.sub(r"bits( per neuron)?$", r"(\g<0>)", words)
        )
        return "q-value" if name == "q_value" else words[0].upper() + words[1:]

    return {heading(name): np.asarray(values) for name, values in columns.items()}


def drift_sentence(between: float, drifts: Floats, p_values: Floats) -> str:
    """Set the distance `between` conditions against that between the halves of each."""
    drifting = p_values * len(p_values) <= LEVEL
    if np.isnan(p_values).all():
        return "There are too few blocks to test for drift within a condition."
    if not drifting.any():
        return "The same test finds no drift between the halves of a condition."
    drifts = drifts * drifting
    most = letter(int(np.argmax(drifts + drifting)))
    if between >= 10 * drifts.max() and between:
        return f"The halves of {most} differ too, by under a tenth as much."
    ratio = between / drifts.max() if between else 0.0
    size = f"{ratio:.1f} times the drift between the halves of {most}"
    if ratio >= _BEYOND_DRIFT:
        return f"The difference is {size}, which drifts most."
    return f"The difference is only {size}: unless the conditions alternate, it may be drift."


def methods_paragraph(
    common: Model, blocks: Blocks, match_rates: bool, recut: bool, outcome: str
) -> str:
    kind = "simulated activity" if common.source.get("simulated") else "activity"
    n_conditions, n_blocks = blocks.starts.shape
    apart = common.source.get("min_distance")
    search = (
        f"The binary {kind} of {len(common.neurons):,} neurons was compared across "
        f"{n_conditions} conditions with gspviz {__version__}. From each condition, "
        f"{blocks.n_samples:,} samples were taken in {n_blocks} blocks spread evenly over it. One "
        f"network of {counted(len(common.edges), 'edge')} was searched on the pooled blocks, "
        "without their labels, and its maximum entropy model was refitted to each condition "
        f"(Carcamo and Lynn, 2024). {KINDS[common.kind].methods}."
    ) + (f" No edge joined neurons closer than {apart:g}." if apart else "")
    if blocks.shortage:
        return f"{search} There were too few independent blocks to test for a difference."
    sentences = [
        search,
        "No trial was divided between blocks."
        if blocks.by_trial
        else f"Blocks held at least {blocks.lengths.min():,} samples, against an autocorrelation "
        f"time (summed squared autocorrelation) of {blocks.autocorrelation_time:.2g}, and the test "
        f"skipped the last {blocks.gap:,} of each run of blocks.",
        "For the test, each trace was cut at one threshold for all conditions, in units of its "
        "noise. A change also had to hold with the traces cut at equal rates in each run." * recut,
        "An edge's change was the part of its difference in Pearson correlation that lay beyond "
        "every prediction from the change in rates: no effect, events missed at random from either "
        "neuron or both, and new fields at fixed couplings. The remainder was taken off the data. "
        "Where permutation gave an edge under half the variance of independent samples, Gaussian "
        "noise made up the shortfall."
        if match_rates
        else "An edge's change was its difference in Pearson correlation, with rates as they were.",
        "Labels were permuted among the blocks at the same place in each condition, and an edge's "
        "score was its change, as a root mean square over pairs of conditions, divided by the root "
        "mean square of that under permutation. The whole network was tested by the sums of the "
        "scores' second, eighth and sixteenth powers, combined by their smallest p-value, with "
        f"blocks moving in {blocks.runs[-1] + 1} runs. Observed statistics were first reduced by "
        "the part that a regression over the labellings attributed to neighbouring blocks. Edges' "
        "p-values came from the permuted scores of all edges, and went through the "
        "Benjamini–Hochberg procedure at 5%.",
        outcome,
        "Neurons were tested by Simes's combination of their edges. Intervals of information are "
        "95% jackknife intervals over stretches of time, with the network fixed. The test concerns "
        "correlations, which shared input can alter at fixed couplings.",
    ]
    return " ".join(filter(None, sentences))
