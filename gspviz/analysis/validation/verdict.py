"""What the validation results amount to, in plain sentences."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from gspviz import progress
from gspviz.analysis.result import Result, analysis
from gspviz.analysis.settings import Settings
from gspviz.analysis.shared_input.artefacts import Artefacts, artefacts
from gspviz.analysis.shared_input.survival import SharedInput, shared_input
from gspviz.analysis.validation import checklist
from gspviz.analysis.validation.held_out import CrossValidation, cross_validate, too_slow
from gspviz.analysis.validation.learning_curve import LearningCurve
from gspviz.analysis.validation.null import ShiftNull, shift_null
from gspviz.arguments import checked
from gspviz.display import significant
from gspviz.engine.contexts.model import ContextModel
from gspviz.engine.model import Model
from gspviz.errors import InputError
from gspviz.recordings.importing.options import in_python
from gspviz.repeats import repeating

UNCHECKED = "Whether the network survives shared input has not been checked."


@dataclass(frozen=True, repr=False, kw_only=True)
class Verdict(Result):
    """How much of a fit is real.

    Attributes:
        finding: the first of these that applies. "chance": shifted neurons give as much.
            "overfit": neither the network nor the tree reliably predicts held-out samples.
            "no loops": it does, and has no loops to test. "tree": its loops do not reliably
            beat the tree. "loops": they do.
        sentence: the same for a reader, with the figures, and then what is known of shared input.
        network_survives: whether the network survives shared input, or None if that was not
            checked. `finding` does not depend on it: a stimulus alone can give "loops".
        validation: the `CrossValidation` that it rests on.
        null: the `ShiftNull`.
        shared: the `SharedInput`, or None if that was not checked.
        artefacts: the `Artefacts`, likewise.

    Examples:
        >>> import gspviz
        >>> x = gspviz.simulate(20, 2000)
        >>> judged = gspviz.verdict(gspviz.cross_validate(x), gspviz.shift_null(x, shifts=9))
        >>> judged.sentence.startswith("The fit beats chance"), judged.network_survives
        (True, None)
    """

    finding: str
    sentence: str
    network_survives: bool | None = None
    validation: CrossValidation = field(compare=False)
    null: ShiftNull = field(compare=False)
    shared: SharedInput | None = field(default=None, compare=False)
    artefacts: Artefacts | None = field(default=None, compare=False)

    @property
    def methods(self) -> str:
        """Sentences for a paper on how chance and held-out information were measured."""
        folds = self.validation
        return (
            f"Chance was measured by repeating the search on {self.null.n_shifts} copies in which "
            "each neuron was shifted circularly in time. Held-out information was the gain in "
            f"log-likelihood over independent neurons in {folds.n_folds} folds, made of contiguous "
            f"blocks of {folds.block_length:,} samples, with the search repeated in each. "
            f"{_judged(folds, self.null)[1]}"
        )

    def _cautions(self) -> list[str]:
        parts = (self.validation, self.null, self.shared, self.artefacts)
        found = [warning for part in parts if part is not None for warning in part.warnings]
        if self.artefacts is not None and checklist.artefacts(self.artefacts).outcome != "passed":
            found.append(self.artefacts.sentence)
        return found

    def _facts(self) -> dict[str, Any]:
        shared = "not checked" if self.shared is None else self.shared.outcome
        return {"finding": self.finding, "shared_input": shared}

    def _table(self) -> dict[str, Any]:
        rows = [
            checklist.reading([in_python(each) for each in self.origin.warnings]),
            checklist.chance(self.null),
            checklist.unseen_samples(self.validation),
            *([] if self.shared is None else [checklist.shared_input(self.shared)]),
            *([] if self.artefacts is None else [checklist.artefacts(self.artefacts)]),
        ]
        return dict(zip(checklist.Row._fields, zip(*rows, strict=True), strict=True))


@repeating
@analysis
@checked
def check(
    recording: Any,
    model: Model | ContextModel | None = None,
    *,
    context: Any = "population",
    seed: int = 0,
) -> Verdict:
    """Run the checks of a fit in one call: chance, held-out data, shared input and artefacts.

    Args:
        recording: a `Recording`, or a binary neurons × samples matrix.
        model: a model of it, whose settings every check repeats. By default, that of `fit`.
        context: the shared input to allow for, as for `shared_input`.
        seed: for the shifts and the contexts.

    Returns:
        A `Verdict`. It holds each check's own result, and `to_frame()` is the checklist: an
        outcome, a sentence and a next step for each.

    Examples:
        >>> import gspviz
        >>> checks = gspviz.check(gspviz.simulate(10, 2000))
        >>> checks.to_frame()["check"].tolist()
        ['The reading', 'Chance', 'Unseen samples', 'Shared input', 'Artefacts']
    """
    with progress.part(0.0, 0.02):
        plain = Settings.of(model or "greedy", recording).fit(recording)
    with progress.part(0.02, 0.15):
        folds = cross_validate(recording, plain)
    with progress.part(0.15, 0.4):
        null = shift_null(recording, plain, seed=seed)
    with progress.part(0.4, 1.0):
        shared = shared_input(recording, context, network=plain, seed=seed)
    return verdict(folds, null, shared, artefacts(recording, plain))


@analysis
def verdict(
    validation: CrossValidation,
    null: ShiftNull,
    shared: SharedInput | None = None,
    artefacts: Artefacts | None = None,
) -> Verdict:
    """Say how much of a fit is real, from its checks.

    The null is read first, since slow neurons can fool held-out blocks but not it.

    Args:
        validation: from `cross_validate`, with the tree among its baselines.
        null: from `shift_null`, of the same recording and network.
        shared: from `shared_input`, likewise. Without it the sentence says that shared input has
            not been checked.
        artefacts: from `artefacts`, of the same recording.

    Returns:
        A `Verdict`: a `finding` for programs, and a `sentence` with the figures in bits.

    Examples:
        >>> import gspviz
        >>> triangle = gspviz.Model.from_parameters([-2] * 3, [(0, 1), (0, 2), (1, 2)], [2] * 3)
        >>> x = triangle.sample(4000)
        >>> gspviz.verdict(gspviz.cross_validate(x), gspviz.shift_null(x, shifts=9)).finding
        'loops'
    """
    if not (isinstance(validation, CrossValidation) and isinstance(null, ShiftNull)):
        raise InputError("A verdict takes the results of cross_validate and shift_null, in order.")
    if not isinstance(shared, SharedInput | None) or not isinstance(artefacts, Artefacts | None):
        raise InputError(
            "After those two, a verdict takes the results of shared_input and artefacts."
        )
    _require_alike([part for part in (validation, null, shared) if part is not None], artefacts)
    if "tree" not in validation.scores:
        raise InputError("A verdict needs a cross-validation with the tree among its baselines.")
    if len(validation.per_fold) < validation.n_folds or len(null.values) < null.n_shifts:
        raise InputError("A verdict needs every fold and every shift. Let both finish.")
    finding, sentence = _judged(validation, null)
    return Verdict(
        finding=finding,
        sentence=f"{sentence} {UNCHECKED if shared is None else shared.sentence}",
        network_survives=None if shared is None else shared.network_survives,
        validation=validation,
        null=null,
        shared=shared,
        artefacts=artefacts,
    )


def _require_alike(parts: list[Any], found: Artefacts | None) -> None:
    origins = [part.origin for part in (*parts, found) if part is not None]
    if len({origin.activity for origin in origins if origin.activity}) > 1:
        raise InputError(
            "These results are of different recordings. A verdict needs every check of the same "
            "one: gspviz.check(recording) runs them all."
        )
    distances = {part.origin.settings.get("min_distance", 0.0) for part in parts}
    if len({part.network for part in parts}) > 1 or len(distances) > 1:
        raise InputError(
            "A verdict needs every check of the same network, with the same min_distance. Give "
            "each the fitted model, or use gspviz.check(recording, model)."
        )


def _judged(folds: CrossValidation, null: ShiftNull) -> tuple[str, str]:
    if not null.above_chance:
        return "chance", null.sentence
    own, tree = folds.held_out, float(folds.scores["tree"].mean())
    beats = (
        f"The fit beats chance ({significant(null.observed)} bits against {significant(null.mean)})"
    )
    if not folds.predicts:
        return "overfit", (
            f"{beats}, but it does not reliably predict held-out data better than independent "
            f"neurons do ({significant(own)} ± {significant(folds.spread, 2)} bits over the folds)."
        )
    if not folds.has_loops:
        kept = f"keeps {significant(own)} bits on held-out data"
        return "no loops", f"{beats} and {kept}; it has no loops to test."
    scores = f"{significant(own)} bits against {significant(tree)} on held-out data"
    if folds.beats_tree:
        return "loops", f"{beats}, and its loops beat the tree: {scores}."
    close = ", within error" if own > tree else ""
    return "tree", f"{beats}, but loops do not beat the tree here: {scores}{close}."


def outlook(curve: LearningCurve) -> str:
    """Whether a longer recording would help: the curve's `sentence`."""
    return curve.sentence


def caution(validation: CrossValidation, null: ShiftNull) -> str | None:
    """A warning, also in the verdict's `warnings`, if activity is too slow for the blocks."""
    return too_slow(null.memory, validation.block_length)
