"""The network beside one neuron, edge or triangle in detail."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
from dash import html

from gspviz.analysis.exploring.closeup import describe, neighbourhood, patterns, raster, response
from gspviz.analysis.shared_input.effects import sample_contexts
from gspviz.arrays import Ints
from gspviz.components import controls
from gspviz.components.figures import closeup, signals
from gspviz.components.figures.timing import correlogram
from gspviz.components.panel import Panel
from gspviz.components.panels.attributes import known_attributes
from gspviz.components.panels.evidence import known_evidence, known_timing
from gspviz.components.panels.main_plots import NETWORK
from gspviz.components.panels.network_in_view import context_model, drawn_model
from gspviz.components.view import Nothing, View
from gspviz.compute.calls import call
from gspviz.engine.contexts.model import AveragedModel
from gspviz.engine.model import Model


def _focus(view: View) -> tuple[Model, Ints]:
    """The model, and the places in it of the selected item's neurons, or else its best neuron.

    These panels read a handful of rows, so they are computed on the spot and not as jobs.
    """
    model = view.need(drawn_model(view))
    words = view.text("focus").split("-")
    if not all(word.isdecimal() and len(word) < 10 for word in words) or len(words) > 3:
        return model, np.array([model.information_shares.argmax()])
    rows = np.array(words, np.int64)
    if not np.isin(rows, model.neurons).all():
        raise Nothing("That neuron is not in this model. It may never change state.")
    return model, np.searchsorted(model.neurons, rows)


def _answer(view: View) -> html.P:
    model, chosen = _focus(view)
    data: dict[str, Any] = {"data-row": int(model.neurons[chosen[0]])}  # where the arrows step from
    words = describe(
        model, chosen, known_attributes(view), known_evidence(view), known_timing(view)
    )
    return html.P(words, className="answer", **data)


def _neighbourhood(view: View) -> go.Figure:
    model, chosen = _focus(view)
    around = neighbourhood(model, chosen)
    return closeup.neighbourhood(around, model, known_evidence(view), known_timing(view))


def _raster(view: View) -> go.Figure:
    model, chosen = _focus(view)
    return closeup.raster(raster(view.recording.load(), model, chosen), model)


def _response(view: View) -> go.Figure:
    model, chosen = _focus(view)
    recording = view.recording.load()
    if len(chosen) > 1:
        return closeup.patterns(patterns(recording, model, chosen), model)
    neuron, h = int(chosen[0]), None
    if isinstance(model, AveragedModel):
        contexts = view.need(call(sample_contexts, view.recording, context_model(view)))
        h = model.full.h[neuron, contexts]
    return closeup.response(response(recording, model, neuron, h), model)


def _traces(view: View) -> go.Figure:
    model, chosen = _focus(view)
    return signals.traces(view.recording.load(), model.neurons[chosen])


def _spikes(view: View) -> go.Figure:
    model, chosen = _focus(view)
    recording, rows = view.recording.load(), model.neurons[chosen]
    if len(rows) == 2:
        return correlogram(recording, int(rows[0]), int(rows[1]), known_timing(view))
    return signals.spikes(recording, rows)


ANSWER = Panel("closeup-answer", "", "", _answer, kind="text", follows_focus=True)
NEIGHBOURHOOD = Panel(
    "neighbourhood",
    "Neighbourhood",
    "Thicker lines are stronger couplings; click a neighbour to move to it.",
    _neighbourhood,
    follows_focus=True,
)
RASTER = Panel(
    "raster",
    "Activity",
    "The selection is on top, then its neighbours, the most informative first.",
    _raster,
    follows_focus=True,
)
RESPONSE = Panel(
    "response",
    "Data and model",
    "A neuron’s response to its neighbours, or an edge’s or triangle’s patterns.",
    _response,
    follows_focus=True,
)
SIGNALS = {
    "traces": Panel(
        "traces",
        "Trace",
        "A sample is active where the trace is above its threshold.",
        _traces,
        follows_focus=True,
    ),
    "spikes": Panel(
        "spikes",
        "Spikes",
        "For a neuron, a dot for each spike; for an edge, its correlogram.",
        _spikes,
        follows_focus=True,
    ),
}
PANELS = (ANSWER, NEIGHBOURHOOD, RASTER, RESPONSE, *SIGNALS.values())


def layout(view: View) -> list[Any]:
    beside, below = NEIGHBOURHOOD, [RASTER.card(view), RESPONSE.card(view)]
    if view.entry.keeps:
        beside = SIGNALS[view.entry.keeps]
        below = [NEIGHBOURHOOD.card(view), RESPONSE.card(view), RASTER.card(view, classes="wide")]
    return [
        ANSWER.card(view, classes="bare lead"),
        html.Div([NETWORK.card(view), beside.card(view)], className="columns closeup-columns"),
        controls.columns(*below),
    ]
