"""The figures behind the rows on chance, unseen samples and the stability of edges."""

from typing import Any

import plotly.graph_objects as go

from gspviz.analysis.validation.held_out import FOLDS
from gspviz.analysis.validation.learning_curve import TRAINING_BLOCKS, learning_curve
from gspviz.analysis.validation.stability import EdgeStability
from gspviz.components import controls
from gspviz.components.figures import validation
from gspviz.components.panel import Panel
from gspviz.components.panels import checks, main_plots
from gspviz.components.view import Nothing, View
from gspviz.compute.calls import call
from gspviz.networks import SEARCHED


def _learning(view: View) -> go.Figure:
    wanted = call(learning_curve, view.recording, **checks.settings(view))
    job = checks.job(view, 2 * FOLDS * len(TRAINING_BLOCKS), wanted)
    return validation.learning_curve(job.result(view, partial=True))


def _bootstrap(view: View, *, partial: bool = True) -> EdgeStability:
    if view.network not in SEARCHED:
        raise Nothing(
            "This network's edges do not depend on the activity, so they have no stability to "
            "measure. Choose the optimal network, the refined one or the tree."
        )
    return checks.stability(view).result(view, partial=partial)


def _stable_network(view: View) -> go.Figure:
    _bootstrap(view, partial=False)
    plain = View(view.workspace, view.path, {**view.params, "network": view.network})
    return main_plots.network_figure(plain, "stability")


HELD_OUT = Panel(
    "held-out",
    "Held-out information",
    "The filled part holds on unseen samples; below 0, independent neurons predict better.",
    lambda view: validation.held_out(checks.held_out(view).result(view, partial=True)),
)
NULL = Panel(
    "shift-null",
    "Chance level",
    "With each neuron shifted in time, whatever the search still finds is chance.",
    lambda view: validation.shifted_null(checks.shifted_null(view).result(view, partial=True)),
)
LEARNING = Panel(
    "learning-curve",
    "Learning curve",
    "The steeper the solid lines (held out, mean ± SD) end, the more samples would help.",
    _learning,
)
STABILITY = Panel(
    "edge-stability",
    "Edge stability",
    "How often an edge returns when the recording is redrawn. Shared input returns too.",
    lambda view: validation.stability(_bootstrap(view), view.network),
)
NETWORK = Panel(
    "stable-network",
    "Network by stability",
    "Raise the stability filter to keep only the edges that the search finds again and again.",
    _stable_network,
)
PANELS = (HELD_OUT, NULL, LEARNING, STABILITY, NETWORK)


def chance(view: View) -> list[Any]:
    return [NULL.card(view, classes="short")]


def unseen_samples(view: View) -> list[Any]:
    return [controls.columns(HELD_OUT.card(view), LEARNING.card(view))]
