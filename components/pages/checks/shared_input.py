"""The figures behind the row on shared input: the scores, and what the contexts change."""

from typing import Any

import plotly.graph_objects as go

from gspviz.analysis.shared_input import effects
from gspviz.components import controls
from gspviz.components.figures import shared_input as plots
from gspviz.components.panel import Panel
from gspviz.components.panels import checks, main_plots
from gspviz.components.panels.network_in_view import (
    context,
    context_argument,
    context_model,
    contexts,
)
from gspviz.components.view import CONTEXT_NETWORK, View
from gspviz.compute.calls import Call, call
from gspviz.engine.contexts.model import ContextModel


def _model(view: View) -> Call[ContextModel]:
    """The call, once it has been run."""
    job = checks.job(view, checks.SEARCHES_A_CONTEXT_FIT, context_model(view))
    job.result(view)
    return job.call


def _network(view: View) -> go.Figure:
    _model(view)
    chosen = {"network": CONTEXT_NETWORK, "context": context(view)}
    return main_plots.network_figure(View(view.workspace, view.path, view.params | chosen))


def _couplings(view: View) -> go.Figure:
    _model(view)
    wanted = call(effects.coupling_change, view.recording, view.model, context_argument(view))
    return plots.coupling_change(view.need(wanted))


def _timeline(view: View) -> go.Figure:
    wanted = call(effects.context_timeline, view.recording, _model(view))
    return plots.context_timeline(view.need(wanted))


def _counts(view: View) -> go.Figure:
    wanted = call(effects.active_counts, view.recording, view.model, _model(view))
    return plots.active_counts(view.need(wanted))


BARS = Panel(
    "shared-bars",
    "What predicts unseen samples",
    "The network survives if both together pass the dashed line.",
    lambda view: plots.shared_input(checks.shared(view).result(view, partial=True)),
)
NETWORK = Panel(
    "shared-network",
    "The context network",
    "Heavier lines carry more information once the context is known. A search always finds some.",
    _network,
)
COUPLINGS = Panel(
    "shared-couplings",
    "Couplings before and after",
    "Each dot is an edge of the plain network: one that falls to 0 was shared input.",
    _couplings,
)
TIMELINE = Panel(
    "shared-timeline",
    "Contexts over time",
    "Darker is more often. Found contexts run from the quietest (0) to the most active.",
    _timeline,
)
COUNTS = Panel(
    "shared-counts",
    "Population-wide events",
    "How many neurons fire at once, in the data and exactly in the two models.",
    _counts,
)
PANELS = (BARS, NETWORK, COUPLINGS, TIMELINE, COUNTS)


def figures(view: View) -> list[Any]:
    drawn = view.url("/explore", network=CONTEXT_NETWORK, context=context(view))
    return [
        controls.toolbar(
            controls.select(view, "context", "Contexts", contexts(view)),
            controls.link("Explore the context network", drawn, "button"),
        ),
        BARS.card(view, classes="short"),
        controls.columns(*(panel.card(view) for panel in PANELS[1:])),
    ]
