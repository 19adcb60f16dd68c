"""Overview: the headline numbers and the four main plots."""

from typing import Any

import plotly.graph_objects as go
from dash import html

from gspviz.analysis.entropy_drops import entropy_drops
from gspviz.analysis.layout import network_layout
from gspviz.analysis.synergy_bound import synergy_bound
from gspviz.components import controls
from gspviz.components.figures import couplings, drops, network
from gspviz.components.headline import headline
from gspviz.components.page import Page
from gspviz.components.pages.validation import known_stability, known_verdict
from gspviz.components.panel import Panel
from gspviz.components.view import View
from gspviz.compute.calls import call


def _summary(view: View) -> list[Any]:
    model = view.need(view.model)
    others = [kind for kind in ("greedy", "tree", "random") if kind != view.network]
    content = headline(model, view.need_all(*map(view.fit, others)))
    if verdict := known_verdict(view):
        content.append(
            controls.notice([verdict, " ", controls.link("Validation", view.url("/validation"))])
        )
    else:
        check = controls.link("Check how much of it is real", view.url("/validation"))
        content.append(
            html.P(
                ["This information is measured on the data that was fitted. ", check],
                className="aside",
            )
        )
    return content


def _drops(view: View) -> go.Figure:
    return drops.entropy_drops(
        *view.need_all(call(entropy_drops, view.recording, view.model), view.model)
    )


def _network(view: View) -> go.Figure:
    model, layout = view.need_all(view.model, call(network_layout, view.model))
    return network.network(
        model, positions=view.positions, layout=layout, stability=known_stability(view)
    )


def _couplings(view: View) -> go.Figure:
    model, random = view.need_all(view.model, view.fit("random"))
    return couplings.coupling_information(model, None if model.kind == "random" else random)


def _synergy(view: View) -> go.Figure:
    model, random, bound = view.need_all(view.model, view.fit("random"), call(synergy_bound))
    return couplings.synergy_frustration(
        model, None if model.kind == "random" else random, bound=bound
    )


SUMMARY = Panel("summary", "", "", _summary, kind="text")
DROPS = Panel(
    "entropy-drops",
    "Entropy drops",
    "Further right is more informative: the search picks its triangles (dots) from the far tail.",
    _drops,
)
NETWORK = Panel(
    "network",
    "Network",
    "Each line is a correlation in the model; click a neuron to see its neighbours.",
    _network,
)
COUPLINGS = Panel(
    "coupling-information",
    "Coupling and information",
    "Each dot is an edge: the further right, the more its two neurons are active together.",
    _couplings,
)
SYNERGY = Panel(
    "synergy-frustration",
    "Synergy and frustration",
    "Each dot is a triangle: below 0 it is redundant, and only frustrated ones rise above.",
    _synergy,
)
PLOTS = (DROPS, NETWORK, COUPLINGS, SYNERGY)


def _layout(view: View) -> list[Any]:
    return [
        SUMMARY.card(view, classes="bare"),
        controls.columns(*(plot.card(view) for plot in PLOTS)),
    ]


PAGE = Page(
    path="/overview",
    title="Overview",
    question="What did the fit find?",
    layout=_layout,
    panels=(SUMMARY, *PLOTS),
    order=10,
    one_recording=True,
)
