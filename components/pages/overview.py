"""Overview: the headline numbers and the four main plots."""

from typing import Any

from dash import html

from gspviz.analysis.validation import checklist
from gspviz.components import controls
from gspviz.components.page import Page
from gspviz.components.panel import Panel
from gspviz.components.panels import checks
from gspviz.components.panels.evidence import EVIDENCE, known_evidence, needed_evidence
from gspviz.components.panels.headline import headline
from gspviz.components.panels.main_plots import NETWORK, PLOTS
from gspviz.components.tour import against_the_truth, is_demo
from gspviz.components.view import View
from gspviz.networks import SEARCHED


def _summary(view: View) -> list[Any]:
    model = view.need(view.model)
    others = [
        kind for kind in checks.at_hand(view, "greedy", "tree", "random") if kind != model.kind
    ]
    baselines, cautions = view.need_all(*map(view.fit, others)), _cautions(view)
    return [*headline(model, baselines), *cautions]


def _cautions(view: View) -> list[Any]:
    """The verdict if it is known, and any duplicates that matter."""
    judged = checks.known_verdict(view)
    words = "These figures are measured on the data that was fitted, which flatters them."
    label = "Check how much of it is real" if judged is None else "Checks"
    said: list[Any] = [judged.sentence if judged else words, " ", _to_checks(view, label)]
    content: list[Any] = [html.P(said, className="aside live")]
    if view.network not in SEARCHED and not checks.at_hand(view, "greedy"):
        return content
    duplicates = view.need(checks.suspects(view).call)
    if checklist.artefacts(duplicates).outcome != "passed":
        listed = _to_checks(view, "See them", "artefacts")
        content.append(controls.notice([duplicates.sentence, " ", listed], "warning live"))
    return content


def _to_checks(view: View, label: str, row: str | None = None) -> html.A:
    return controls.link(label, view.url("/checks", open=row))


def _planted(view: View) -> html.P:
    return html.P(against_the_truth(view.entry, needed_evidence(view)), className="answer")


PLANTED = Panel("planted-found", "", "", _planted, kind="text")
SUMMARY = Panel("summary", "", "", _summary, kind="text")


def _layout(view: View) -> list[Any]:
    starts_none = view.flag("report") and not view.flag("evidence")
    is_told = not starts_none or known_evidence(view) is not None
    return [
        EVIDENCE.card(view, classes="bare lead") if is_told else None,
        PLANTED.card(view, classes="bare run") if is_told and is_demo(view.entry) else None,
        SUMMARY.card(view, classes="bare"),
        controls.columns(*(plot.card(view, classes="roomy" * (plot is NETWORK)) for plot in PLOTS)),
    ]


PAGE = Page(
    path="/overview",
    title="Overview",
    question="What did it find?",
    layout=_layout,
    panels=(EVIDENCE, PLANTED, SUMMARY, *PLOTS),
    order=10,
    one_recording=True,
)
