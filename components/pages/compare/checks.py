"""The Compare page's checks: the noise ceiling, transfer, and held-out information."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go
from dash import html

from gspviz.analysis.conditions.ceiling import NoiseCeiling, noise_ceiling
from gspviz.analysis.conditions.transfer import Transfer, transfer
from gspviz.analysis.result import Result
from gspviz.analysis.validation.held_out import CrossValidation, cross_validate
from gspviz.components.figures import comparison_checks as figures
from gspviz.components.pages.compare.sides import Sides
from gspviz.components.panel import Panel
from gspviz.components.view import View
from gspviz.compute import estimate
from gspviz.compute.calls import call
from gspviz.recordings.importing.options import in_page_words


def _need_ceiling(sides: Sides) -> NoiseCeiling:
    a, b = sides.require_match().recordings
    wanted = call(noise_ceiling, a, b, network=sides.fits()[0], match="row")
    return sides.view.need(wanted, offer=_offer(sides, 2))


def _need_transfers(sides: Sides) -> list[Transfer]:
    (a, b), (model_a, model_b) = sides.require_match().recordings, sides.fits()
    return sides.view.need_all(
        call(transfer, model_b, a, model_a, match="row"),
        call(transfer, model_a, b, model_b, match="row"),
    )


def _need_held_out(sides: Sides) -> list[CrossValidation]:
    both = zip(sides.recordings, sides.fits(), strict=True)
    wanted = [call(cross_validate, recording, model, baselines=()) for recording, model in both]
    if offer := _offer(sides, 5):
        sides.view.need(call(_together, wanted), offer=offer)
    return sides.view.need_all(*wanted)


def _together(results: Sequence[Any]) -> list[Any]:
    """One job that stands for several, so that one Start button starts them all."""
    return list(results)


def _offer(sides: Sides, rounds: int) -> str:
    return estimate.offer(2 * rounds, rounds * sides.estimate.seconds)


def _ceiling(view: View) -> go.Figure:
    return figures.noise_ceiling(_need_ceiling(Sides(view)))


def _transfer(view: View) -> go.Figure:
    sides = Sides(view)
    transfers = _need_transfers(sides)
    floors = [model.information for model in view.need_all(*sides.fits("random"))]
    return figures.transfer(transfers, floors, sides.names)


def _held_out(view: View) -> go.Figure:
    sides = Sides(view)
    return figures.held_out(_need_held_out(sides), sides.names)


def _in_words(view: View) -> list[Any]:
    sides = Sides(view)
    results: dict[str, Result] = (
        {"Noise ceiling": _need_ceiling(sides)} if sides.pairing.matched else {}
    )
    results |= dict(zip(("Held out, A", "Held out, B"), _need_held_out(sides), strict=True))
    return [
        html.Div([html.H3(heading), html.P(in_page_words(" ".join([r.sentence, *r.warnings])))])
        for heading, r in results.items()
    ]


CHECKS = (
    Panel(
        "compare-ceiling",
        "Noise ceiling",
        "Halves of one condition differ only by noise and drift, so judge the overlap across "
        "conditions against theirs, not against 100%.",
        _ceiling,
    ),
    Panel(
        "compare-held-out",
        "Held-out information",
        "Scored on blocks of time that the fit never saw. Very slow signals inflate it; "
        "the result warns of those.",
        _held_out,
    ),
    Panel(
        "compare-transfer",
        "Transfer",
        "The other condition’s edges, with h and J fitted anew; only a condition’s own network "
        "was also chosen to fit its noise.",
        _transfer,
    ),
    Panel("compare-in-words", "In words", "", _in_words, kind="text"),
)
