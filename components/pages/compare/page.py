"""Compare: do the conditions differ, where, and is it more than rate?"""

from contextlib import suppress
from typing import Any
from urllib.parse import urlencode

from dash import Dash, html
from flask import Response, request

from gspviz.components import controls
from gspviz.components.page import Page
from gspviz.components.pages.compare import common, panels
from gspviz.components.pages.compare.answer import ANSWER, MEASUREMENTS
from gspviz.components.pages.compare.checks import CHECKS
from gspviz.components.pages.compare.choosing import choosers
from gspviz.components.pages.compare.sides import RATES, Sides, with_defaults
from gspviz.components.pages.compare.summary import FIGURES, SUMMARY
from gspviz.components.panel import Panel
from gspviz.components.report import report
from gspviz.components.serving.downloads import attachment
from gspviz.components.view import Nothing, View, Waiting
from gspviz.compute.workspace import Workspace
from gspviz.errors import InputError
from gspviz.export.methods import comparison_methods

_TESTED = {"common": "Common network", "changes": "What changes"}
# These share the third tab. ``tab`` holds which of them it shows.
_SEPARATE = {
    "differences": "Overlap and information",
    "networks": "Networks side by side",
    "plots": "Plots side by side",
    "checks": "Noise ceiling and held-out data",
}
_REPORT = "/download/comparison-report.html"
_MATCHES = {"auto": "By name, else row", "row": "By row", "none": "Not at all"}


def _views(sides: Sides) -> dict[str, str]:
    return _TESTED | _SEPARATE if len(sides.conditions) == 2 else _TESTED


def _layout(view: View) -> list[Any]:
    entries = view.workspace.library.entries()
    if not entries:
        words = "Add two recordings of the same neurons, or one with two conditions. "
        return [controls.notice([words, controls.link("Add a recording or try the demo", "/")])]
    view = with_defaults(view, entries)
    matching = controls.select(view, "match", "Match neurons", _MATCHES)
    top: list[Any] = [controls.fit_settings(view, matching), choosers(view)]
    try:
        sides = Sides(view)
    except InputError as error:
        return [*top, controls.notice(str(error), "failed")]
    if (question := _ask_before_long_fits(sides)) is not None:
        return [*top, question]
    tab = view.choice("tab", _views(sides))
    options = [controls.select(view, "rates", "Rates", RATES)]
    tabs = dict(_TESTED)
    if len(sides.conditions) == 2:
        tabs[tab if tab in _SEPARATE else "differences"] = "Separate searches"
    if tab in _SEPARATE:
        equal = controls.checkbox(view, "equal", "Equal sample counts")
        options = [controls.select(view, "tab", "Show", _SEPARATE), equal]
    if sides.min_distance:
        options.append(controls.text_box(view, "apart", "Least distance", width=5))
    return [
        *top,
        (ANSWER if tab in _TESTED else SUMMARY).card(view, classes="bare"),
        html.Div([controls.tabs(view, "tab", tabs), *options], className="compare-tabs"),
        controls.columns(*_cards(sides, tab)),
    ]


def _cards(sides: Sides, tab: str) -> list[Any]:
    view = sides.view

    def side_by_side(*pairs: tuple[Panel, ...], classes: str = "") -> list[Any]:
        return [
            panel.card(view, title=f"{letter}: {name} · {panel.title}", classes=classes)
            for pair in pairs
            for panel, letter, name in zip(pair, "AB", sides.names, strict=True)
        ]

    if tab == "common":
        n = len(sides.conditions)
        cards = [common.COMMON.card(view, classes="wide many-facets" if n > 3 else "wide leading")]
        cards.append(MEASUREMENTS.card(view, classes="wide"))
        return cards if n == 2 else [*cards, common.DISTANCES.card(view, classes="wide")]
    if tab == "networks":
        layout = controls.select(view, "layout", "Lay out by", panels.LAYOUTS)
        kept = controls.select(view, "kept", "In the overlay, show", panels.KEPT)
        return [
            *side_by_side(panels.NETWORKS, classes="leading"),
            html.Div([layout, kept], className="wide toolbar layout-choice"),
            panels.OVERLAY.card(view, classes="wide tall"),
        ]
    if tab == "plots":
        return side_by_side(panels.DROPS, panels.COUPLINGS, panels.SYNERGIES)
    if tab == "changes":
        return [
            *(panel.card(view, classes="leading") for panel in (common.CHANGED, common.EDGES)),
            common.ASSEMBLIES_IN_WORDS.card(view, classes="wide bare"),
            *(panel.card(view) for panel in (common.ASSEMBLIES, common.NEURONS)),
        ]
    if tab == "checks":
        return [panel.card(view) for panel in CHECKS]
    return [*(panel.card(view) for panel in panels.DIFFERENCES), FIGURES.card(view, classes="wide")]


def _ask_before_long_fits(sides: Sides) -> html.Div | None:
    """Asking is over once the fits have been started, or ``fit`` names this very choice."""
    view, estimate = sides.view, sides.estimate
    choice = " ".join([sides.network, *(side.name for side in sides.conditions)])
    if not estimate.is_long or view.text("fit") == choice:
        return None
    with suppress(Waiting):
        is_tested = view.choice("tab", _views(sides)) in _TESTED
        wanted: list[Any] = [sides.difference] if is_tested else sides.fits()
        if all(view.workspace.jobs.status(each).state != "absent" for each in wanted):
            return None
    return html.Div(
        [
            html.P(f"Fitting the conditions will take up to {estimate}."),
            controls.link("Fit", view.url(None, fit=choice), "button primary"),
        ],
        className="card message",
    )


def _register(app: Dash, workspace: Workspace) -> None:
    @app.server.get(_REPORT)
    def comparison_report() -> Response:
        asked = View(workspace, "/compare", request.args.to_dict())
        view = with_defaults(asked, workspace.library.entries())
        sides, sections = Sides(view), []
        methods = []
        with suppress(Nothing):
            methods.append(sides.need_difference().methods)
        if len(sides.conditions) == 2:
            methods.append(comparison_methods(*sides.models()))
        for tab, heading in _views(sides).items():
            # The checks take many more fits, so they are included only if they have been run.
            action = "look" if tab == "checks" else ""
            tabbed = View(workspace, view.path, {**view.params, "tab": tab}, action)
            sections.append((heading, tabbed, _layout(tabbed)))
        title = " and ".join(side.name for side in sides.conditions)
        return attachment(report(view, title, sections, " ".join(methods)).encode(), title, ".html")


PAGE = Page(
    path="/compare",
    title="Compare",
    question="Do these conditions differ?",
    layout=_layout,
    panels=(
        ANSWER,
        MEASUREMENTS,
        common.COMMON,
        common.DISTANCES,
        common.CHANGED,
        common.EDGES,
        common.NEURONS,
        common.ASSEMBLIES_IN_WORDS,
        common.ASSEMBLIES,
        SUMMARY,
        FIGURES,
        *panels.DIFFERENCES,
        *panels.NETWORKS,
        panels.OVERLAY,
        *panels.DROPS,
        *panels.COUPLINGS,
        *panels.SYNERGIES,
        *CHECKS,
    ),
    order=50,
    exports=lambda view: {"Report of this comparison": f"{_REPORT}?{urlencode(view.params)}"},
    register=_register,
)
