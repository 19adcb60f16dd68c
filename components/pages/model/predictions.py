"""Predictions: what the model says of statistics that it was not given, beside a random network."""

from collections.abc import Callable
from functools import partial
from typing import Any

import plotly.graph_objects as go
from dash import html

from gspviz.analysis.predictions.pairs import predict_pairs
from gspviz.analysis.predictions.responses import predict_responses
from gspviz.analysis.predictions.synchrony import predict_synchrony
from gspviz.analysis.predictions.triplets import predict_triplets
from gspviz.analysis.result import own_warnings
from gspviz.components import controls
from gspviz.components.figures import predictions, style
from gspviz.components.panel import Panel
from gspviz.components.panels import captions
from gspviz.components.view import View
from gspviz.compute.calls import call


def _both(view: View, analysis: Callable[..., Any]) -> dict[str, Any]:
    kinds = view.network_and_baseline
    results = view.need_all(*(call(analysis, view.recording, view.fit(kind)) for kind in kinds))
    return dict(zip(kinds, results, strict=True))


def _pairs(side: int, view: View) -> go.Figure:
    figures = [predictions.pair_predictions(each) for each in _both(view, predict_pairs).values()]
    return style.share_axes(figures, "pairs")[side]


def _triplets(side: int, view: View) -> go.Figure:
    model = view.fit(view.network_and_baseline[side])
    return predictions.triplet_predictions(view.need(call(predict_triplets, view.recording, model)))


def _answer(view: View) -> list[Any]:
    analyses: list[Callable[..., Any]] = [predict_pairs, predict_synchrony, predict_responses]
    results = view.need_all(*(call(each, view.recording, view.model) for each in analyses))
    return [
        html.P(f"{results[0].sentence} {results[1].sentence}", className="answer"),
        *(controls.notice(each, "warning") for each in own_warnings(results[2])),
    ]


ANSWER = Panel("predictions-answer", "", "", _answer, kind="text")
PAIRS = Panel(
    "pairs",
    "Pairs",
    captions.PAIRS,
    partial(_pairs, 0),
)
RANDOM_PAIRS = Panel(
    "random-pairs",
    "Pairs",
    "The same for edges chosen at random, which explain little but themselves.",
    partial(_pairs, 1),
)
TRIPLETS = Panel(
    "triplets",
    "Triplets",
    "Mean ± SD by how many pairs are edges; in the grey band is within error.",
    partial(_triplets, 0),
)
RANDOM_TRIPLETS = Panel(
    "random-triplets",
    "Triplets",
    "The same for edges chosen at random, on axes of its own.",
    partial(_triplets, 1),
)
RESPONSES = Panel(
    "responses",
    "Response to the population",
    "Where dots follow the curve, a neuron’s neighbours predict its activity.",
    lambda view: predictions.responses(_both(view, predict_responses)),
)
SYNCHRONY = Panel(
    "synchrony",
    "Neurons active together",
    "Data wider than a model is synchrony that the network does not explain.",
    lambda view: predictions.synchrony(_both(view, predict_synchrony)),
)
_PAIRED = (PAIRS, RANDOM_PAIRS, TRIPLETS, RANDOM_TRIPLETS)


PANELS = (ANSWER, *_PAIRED, RESPONSES, SYNCHRONY)


def layout(view: View) -> Any:
    names = [style.NETWORK_NAMES[kind].lower() for kind in view.network_and_baseline] * 2
    cards = [
        panel.card(view, title=f"{panel.title}: {name}")
        for panel, name in zip(_PAIRED, names, strict=True)
    ]
    return [
        ANSWER.card(view, classes="bare lead"),
        controls.columns(*cards, RESPONSES.card(view), SYNCHRONY.card(view)),
    ]
