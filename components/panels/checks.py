"""The checks on the fit in view, as calls, and what is known of them without starting any."""

from typing import Any, Generic, NamedTuple

from gspviz.analysis.resampling import affordable
from gspviz.analysis.shared_input.artefacts import Artefacts, artefacts
from gspviz.analysis.shared_input.survival import SharedInput, shared_input
from gspviz.analysis.validation.held_out import FOLDS, CrossValidation, cross_validate
from gspviz.analysis.validation.null import SHIFTS, ShiftNull, shift_null
from gspviz.analysis.validation.stability import RUNS, EdgeStability, edge_stability
from gspviz.analysis.validation.verdict import Verdict, verdict
from gspviz.arrays import Floats
from gspviz.components.panels.network_in_view import context, context_argument, contexts
from gspviz.components.view import Result, View
from gspviz.compute import estimate
from gspviz.compute.calls import Call, call
from gspviz.networks import SEARCHED

SEARCHES_A_CONTEXT_FIT = 15  # a fit with contexts takes about as long as this many plain searches


class Job(NamedTuple, Generic[Result]):
    """A call, and about how many seconds it takes. A long one waits to be asked for."""

    call: Call[Result]
    seconds: float

    @property
    def offer(self) -> str:
        is_long = estimate.is_long(self.seconds)
        return f"This will take {estimate.describe_duration(self.seconds)}." if is_long else ""

    def result(self, view: View, *, partial: bool = False) -> Result:
        return view.need(self.call, offer=self.offer, partial=partial)


def job(view: View, searches: float, wanted: Call[Result]) -> Job[Result]:
    """`wanted`, which takes as long as this many searches of the recording in view."""
    entry = view.entry
    one = estimate.estimate_fit(entry.n_neurons, entry.n_samples, entry.active_share, view.network)
    return Job(wanted, searches * one.seconds)


def settings(view: View) -> dict[str, Any]:
    """Those of the fit in view, as a check's arguments."""
    return {
        "network": view.network,
        "pseudocount": view.pseudocount,
        "min_distance": view.min_distance,
    }


def held_out(view: View) -> Job[CrossValidation]:
    return job(view, 2 * FOLDS, call(cross_validate, view.recording, **settings(view)))


def shifted_null(view: View) -> Job[ShiftNull]:
    wanted = call(shift_null, view.recording, **settings(view))
    return job(view, _repeats(view, SHIFTS) + 1, wanted)


def shared(view: View, kind: str | None = None) -> Job[SharedInput]:
    """With the contexts of that `kind`, or else those in view."""
    wanted = call(shared_input, view.recording, context_argument(view, kind), **settings(view))
    return job(view, FOLDS * (1 + SEARCHES_A_CONTEXT_FIT), wanted)


def at_hand(view: View, *kinds: str) -> list[str]:
    """The networks that are quick or known already. The shortlist stands for the exact search."""
    size = view.entry.n_neurons, view.entry.n_samples, view.entry.active_share
    return [
        kind
        for kind in kinds
        if (kind, view.network) != ("greedy", "shortlist")
        and (
            not estimate.estimate_fit(*size, kind).is_long or view.peek(view.fit(kind)) is not None
        )
    ]


def suspects(view: View) -> Job[Artefacts]:
    """Only a network that follows the activity is sure to join duplicates."""
    model = view.model if view.network in SEARCHED else view.fit("greedy")
    return job(view, 1, call(artefacts, view.recording, model))


def stability(view: View) -> Job[EdgeStability]:
    return job(view, _repeats(view, RUNS), call(edge_stability, view.recording, view.model))


def known_verdict(view: View) -> Verdict | None:
    """The verdict on the fit in view, if it has been reached. This starts nothing.

    Of several checks of shared input it quotes the least favourable: one cause is enough.
    """
    folds, null = view.peek(held_out(view).call), view.peek(shifted_null(view).call)
    if folds is None or null is None:
        return None
    order = ("explained", "cannot tell", "survives")
    scores = min(known_shared_input(view), key=lambda s: order.index(s.outcome), default=None)
    return verdict(folds, null, scores, view.peek(suspects(view).call))


def known_shared_input(view: View) -> list[SharedInput]:
    """The checks that have been run on the fit in view, with any context. This starts nothing."""
    kinds = dict.fromkeys([context(view), *contexts(view)])
    found = (view.peek(shared(view, kind).call) for kind in kinds)
    return [scores for scores in found if scores is not None]


def known_stability(view: View) -> Floats | None:
    """For each edge of the fit in view, the share of bootstrap runs that found it, if known."""
    result = view.peek(stability(view).call)
    return None if result is None else result.share


def _repeats(view: View, choices: tuple[int, int, int, int]) -> int:
    return affordable(view.entry.n_neurons, view.entry.n_samples, choices)
