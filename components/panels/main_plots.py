"""The four main plots of the fit in view. Other pages draw the same of other models."""

import plotly.graph_objects as go

from gspviz.analysis.exploring.layout import network_layout
from gspviz.analysis.structure.entropy_drops import entropy_drops
from gspviz.analysis.structure.synergy_bound import synergy_bound
from gspviz.components.figures import couplings, drops, network, style
from gspviz.components.panel import Panel
from gspviz.components.panels.attributes import known_attributes
from gspviz.components.panels.checks import known_stability
from gspviz.components.panels.evidence import known_evidence, known_timing
from gspviz.components.panels.network_in_view import drawn_model
from gspviz.components.view import View
from gspviz.compute.calls import call


def _drops(view: View) -> go.Figure:
    found, model = view.need_all(call(entropy_drops, view.recording, view.model), view.model)
    return _of_the_paper(view, drops.entropy_drops(found, model))


def network_figure(view: View, colour: str | None = None) -> go.Figure:
    """The network in view, with all that is known of it."""
    drawn = drawn_model(view)
    model, layout = view.need_all(drawn, call(network_layout, drawn))
    return network.network(
        model,
        positions=view.positions,
        layout=layout,
        stability=None if view.with_contexts else known_stability(view),
        attributes=known_attributes(view),
        colour=colour,
        evidence=known_evidence(view),
        timing=known_timing(view),
    )


def _couplings(view: View) -> go.Figure:
    model, random = view.need_all(view.model, view.fit("random"))
    baseline = None if model.kind == "random" else random
    return _of_the_paper(view, couplings.coupling_information(model, baseline))


def _synergy(view: View) -> go.Figure:
    model, random, bound = view.need_all(view.model, view.fit("random"), call(synergy_bound))
    baseline = None if model.kind == "random" else random
    return _of_the_paper(view, couplings.synergy_frustration(model, baseline, bound=bound))


def _of_the_paper(view: View, figure: go.Figure) -> go.Figure:
    if view.with_contexts:
        style.add_note(figure, "This is the paper’s model, not the context network")
    return figure


DROPS = Panel(
    "entropy-drops",
    "Entropy drops",
    "Further right is more informative: the search picks its triangles (dots) from the far tail.",
    _drops,
)
NETWORK = Panel(
    "network",
    "Network",
    "Heavier lines are more informative correlations; click a neuron or an edge.",
    network_figure,
)
COUPLINGS = Panel(
    "coupling-information",
    "Coupling and information",
    "Each dot is an edge, shaded by density: further right, its neurons fire together more.",
    _couplings,
)
SYNERGY = Panel(
    "synergy-frustration",
    "Synergy and frustration",
    "Each dot is a triangle, shaded by density: below 0 it is redundant.",
    _synergy,
)
PLOTS = (DROPS, NETWORK, COUPLINGS, SYNERGY)
