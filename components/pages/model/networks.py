"""The information, shape, scaling and thermodynamics of each kind of network."""

from collections.abc import Callable, Sequence
from typing import Any

import plotly.graph_objects as go
from dash import html

from gspviz.analysis.structure.information_parts import information_parts
from gspviz.analysis.structure.scaling import scaling
from gspviz.analysis.structure.thermodynamics import thermodynamics
from gspviz.analysis.structure.topology import topology
from gspviz.components import controls
from gspviz.components.figures import information, style
from gspviz.components.figures import thermodynamics as heat
from gspviz.components.figures import topology as shapes
from gspviz.components.panel import Panel
from gspviz.components.panels.checks import at_hand
from gspviz.components.panels.evidence import known_evidence
from gspviz.components.panels.network_in_view import drawn_label
from gspviz.components.view import View
from gspviz.compute.calls import call
from gspviz.networks import is_possible

_QUICK_SCALING = 500  # neurons; with more, scaling waits to be asked


def _kinds(view: View, *usual: str) -> list[str]:
    """The usual networks that this recording allows, after the one in view if that is another."""
    kinds = [kind for kind in at_hand(view, *usual) if is_possible(kind, view.entry.dimensions > 0)]
    return kinds if view.network in kinds else [view.network, *kinds]


def _each(
    view: View, kinds: Sequence[str], analysis: Callable[..., Any], *before: Any
) -> dict[str, Any]:
    results = view.need_all(*(call(analysis, *before, view.fit(kind)) for kind in kinds))
    return dict(zip(kinds, results, strict=True))


def _parts(view: View) -> dict[str, Any]:
    return _each(view, _kinds(view, "greedy", "tree", "nearest", "random"), information_parts)


def _shapes(view: View) -> dict[str, Any]:
    return _each(view, _kinds(view, "greedy", "nearest", "random"), topology, view.recording)


def _heat(view: View) -> dict[str, Any]:
    return _each(view, view.network_and_baseline, thermodynamics)


def _answer(view: View) -> html.P:
    model = view.need(view.model)
    degrees = model.network.degrees
    words = (
        f"On the data fitted, this network holds {model.information / len(degrees):.3g} bits a "
        f"neuron. Its largest hub has {degrees.max():,} edges, and "
        f"{(degrees <= 2).mean():.0%} of neurons have at most two."
    )
    if (found := known_evidence(view)) is not None:
        words += (
            f" Counting only the {drawn_label(view).lower()}’s edges that stand out from shared "
            f"input, the largest hub has {found.degrees.max():,}."
            if found.beyond_shared_input.any()
            else " No edge stands out from shared input, so its hubs may mean little."
        )
    return html.P(words, className="answer")


def _per_neuron(view: View) -> go.Figure:
    figure = information.information_per_neuron(_parts(view))
    if not view.entry.dimensions:
        style.add_note(figure, "The minimum-distance network needs the neurons’ positions")
    return figure


def _entropies(view: View) -> go.Figure:
    parts = _each(view, view.network_and_baseline, information_parts)
    return information.entropy_field(parts, view.need(view.model).ids)


def _scaling(view: View) -> go.Figure:
    offer = "This takes thousands of searches, so it waits to be asked."
    wanted = call(scaling, view.recording, pseudocount=view.pseudocount)
    is_quick = view.entry.n_neurons <= _QUICK_SCALING
    return information.scaling(view.need(wanted, offer="" if is_quick else offer, partial=True))


PLOTS = (
    Panel(
        "information-per-neuron",
        "Information per neuron",
        "A longer bar explains more of each neuron, on the data that was fitted.",
        _per_neuron,
    ),
    Panel(
        "information-split",
        "Mutual information and synergy",
        "Negative synergy is what a triangle’s edges repeat of each other; a tree has none.",
        lambda view: information.information_split(_parts(view)),
    ),
    Panel(
        "information-growth",
        "Information as the network grows",
        "The slope is each new neuron’s entropy drop: it is steep where a cluster is reached.",
        lambda view: information.information_growth(_parts(view)),
    ),
    Panel(
        "entropy-field",
        "Entropy and field",
        "Each dot is a neuron: the further from the curve, the more its neighbours drive it.",
        _entropies,
    ),
    Panel(
        "degrees",
        "Degree",
        "A curve that reaches further right has larger hubs.",
        lambda view: shapes.degrees(_shapes(view), known_evidence(view)),
    ),
    Panel(
        "hops",
        "Hops",
        "Further left is a smaller world: fewer edges lead from any neuron to any other.",
        lambda view: shapes.hops(_shapes(view)),
    ),
    Panel(
        "edge-lengths",
        "Edge length",
        "A network to the left of the random one prefers neurons that lie close together.",
        lambda view: shapes.lengths(_shapes(view), view.entry.provenance.get("position_unit")),
    ),
    Panel(
        "scaling",
        "Scaling with population size",
        "Mean ± SD over groups: information per neuron rises while better partners turn up.",
        _scaling,
    ),
    Panel(
        "energy",
        "Energy",
        "The exact mean energy, with every h and J divided by the temperature.",
        lambda view: heat.energy(_heat(view)),
    ),
    Panel(
        "specific-heat",
        "Specific heat",
        "A peak near T = 1 is no evidence of criticality: uncoupled neurons that share a stimulus "
        "peak there too.",
        lambda view: heat.specific_heat(_heat(view)),
    ),
)


ANSWER = Panel("structure-answer", "", "", _answer, kind="text")
PANELS = (ANSWER, *PLOTS)


def layout(view: View) -> list[Any]:
    wide = ("edge-lengths", "scaling")
    cards: dict[str, Any] = {
        plot.id: plot.card(view, classes="wide" if plot.id in wide else "") for plot in PLOTS
    }
    if not view.entry.dimensions:
        add = controls.link(
            "add the neurons’ positions", view.url("/library", details=view.entry.id)
        )
        text = ["For the length of edges, ", add, "."]
        cards["edge-lengths"] = html.Div(controls.notice(text), className="wide")
    return [ANSWER.card(view, classes="bare lead"), controls.columns(*cards.values())]
