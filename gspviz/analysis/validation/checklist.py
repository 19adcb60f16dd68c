"""Each check as one row of a checklist: its outcome, a sentence, and what to do next."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from gspviz.analysis.evidence.result import EdgeEvidence
from gspviz.analysis.shared_input.artefacts import Artefacts
from gspviz.analysis.shared_input.survival import SharedInput
from gspviz.analysis.validation.held_out import CrossValidation
from gspviz.analysis.validation.null import ShiftNull

NEGLIGIBLE_DUPLICATES = 0.05  # their share of the information


class Row(NamedTuple):
    check: str
    outcome: Literal["passed", "caution", "failed", "cannot tell"]
    sentence: str
    next_step: str = ""


def reading(warnings: Sequence[str]) -> Row:
    if not warnings:
        return Row("The reading", "passed", "Reading the recording raised no doubt.")
    step = "Look at the raster. If it is wrong, read the file again with other choices."
    return Row("The reading", "caution", " ".join(warnings), step)


def chance(null: ShiftNull) -> Row:
    if null.above_chance:
        return Row("Chance", "passed", null.sentence)
    step = "Claim no network. Record for longer, or try wider bins or a lower threshold."
    return Row("Chance", "failed", null.sentence, step)


def unseen_samples(folds: CrossValidation) -> Row:
    name, sentence = "Unseen samples", folds.sentence
    if not folds.predicts:
        step = "The fit is mostly noise. Record for longer, or keep only the more active neurons."
        return Row(name, "failed", sentence, step)
    if folds.has_loops and not folds.beats_tree:
        step = "The loops do not reliably beat the tree: report the tree, or record for longer."
        return Row(name, "caution", sentence, step)
    if folds.slowness:
        return Row(name, "caution", f"{sentence} {folds.slowness}", "Use fewer, longer blocks.")
    return Row(name, "passed", sentence, "Report the held-out figure, not the in-sample one.")


def shared_input(scores: SharedInput) -> Row:
    name = "Shared input"
    if scores.outcome == "survives":
        return Row(
            name, "passed", scores.sentence, "See which edges carry that, in the context network."
        )
    if scores.outcome == "explained":
        step = "Describe the edges as shared input, and not as coupling."
        return Row(name, "failed", scores.sentence, step)
    step = "Claim neither. Record for longer, or give the stimulus or behaviour as the context."
    return Row(name, "cannot tell", scores.sentence, step)


def artefacts(found: Artefacts) -> Row:
    if found.duplicate_share < NEGLIGIBLE_DUPLICATES:
        return Row("Artefacts", "passed", found.sentence)
    step = "Keep one cell of each pair, or set a minimum distance, and fit again."
    return Row("Artefacts", "caution", found.sentence, step)


def single_edges(found: EdgeEvidence) -> Row:
    name = "Single edges"
    if found.beyond_shared_input.any():
        step = "Point only at those that stand out from shared input, and give their q-values."
        return Row(name, "caution" if found.neuropil else "passed", found.sentence, step)
    return Row(
        name, "cannot tell", found.sentence, "Point at no single edge or hub of this network."
    )
