"""The assemblies: where they lie in the network, when they are active, and what they hold."""

from typing import Any

import plotly.graph_objects as go

from gspviz.analysis.exploring.tables import Table
from gspviz.analysis.groups.assemblies import Assemblies
from gspviz.analysis.groups.listing import assembly_table
from gspviz.components import controls
from gspviz.components.figures import groups
from gspviz.components.panel import Panel
from gspviz.components.panels.attributes import (
    assemblies_call,
    assembly_attribute,
    given_attributes,
)
from gspviz.components.panels.evidence import answer
from gspviz.components.panels.main_plots import network_figure
from gspviz.components.view import Nothing, View
from gspviz.compute.estimate import estimate_fit, offer
from gspviz.networks import SEARCHED
from gspviz.recordings.importing.companions import UNLABELLED


def _found(view: View) -> Assemblies:
    entry = view.entry
    kind = view.network if view.network in SEARCHED else "greedy"
    half = estimate_fit(entry.n_neurons, entry.n_samples // 2, entry.active_share, kind)
    return view.need(assemblies_call(view), offer=offer(2, 2 * half.seconds))


def _some(view: View) -> Assemblies:
    if not (found := _found(view)):
        raise Nothing("There are no assemblies to show. A longer recording may reveal faint ones.")
    return found


def _answer(view: View) -> Any:
    return answer("Assemblies", _found(view))


def _network(view: View) -> go.Figure:
    return network_figure(view, assembly_attribute(view) if _found(view) else None)


def _table(view: View) -> Table:
    return assembly_table(_some(view), given_attributes(view))


ANSWER = Panel("assemblies-answer", "", "", _answer, kind="text")
NETWORK = Panel(
    "assemblies-network",
    "Network",
    "A neuron has the colour of its main assembly. Select one here, then open Explore to "
    "see its raster or fit it alone.",
    _network,
)
ACTIVITY = Panel(
    "assemblies-activity",
    "Activity under each label",
    "Each row is a multiple of that assembly’s own mean. The largest assembly is on top.",
    lambda view: groups.assembly_activity(_some(view)),
)
SIZES = Panel(
    "assemblies-sizes",
    "Size and repeatability",
    "Each dot is an assembly: the higher, the more of it is found again in both halves.",
    lambda view: groups.assembly_sizes(_some(view)),
)
TABLE = Panel(
    "assemblies-table",
    "Each assembly",
    "Repeats is the overlap of an assembly’s counterparts in two halves of the recording, from 0 "
    "to 1: trust those near 1.",
    _table,
    kind="table",
)
PANELS = (ANSWER, NETWORK, ACTIVITY, SIZES, TABLE)


def layout(view: View) -> list[Any]:
    second = ACTIVITY if len(view.entry.labels.keys() - {UNLABELLED}) > 1 else SIZES
    return [
        ANSWER.card(view, classes="bare"),
        controls.columns(NETWORK.card(view, classes="tall"), second.card(view, classes="tall")),
        TABLE.card(view),
    ]
