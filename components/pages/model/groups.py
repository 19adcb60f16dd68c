"""Who couples with whom, for the groups of one attribute."""

from typing import Any

import plotly.graph_objects as go
from dash import html

from gspviz.analysis.groups.categories import categories
from gspviz.analysis.groups.listing import coupling_table
from gspviz.analysis.groups.mixing import LEVEL, GroupCoupling, group_coupling
from gspviz.components import controls
from gspviz.components.figures import groups
from gspviz.components.panel import Panel
from gspviz.components.panels.attributes import given_attributes
from gspviz.components.panels.evidence import answer, needed_evidence
from gspviz.components.panels.evidence import evidence as evidence_call
from gspviz.components.panels.network_in_view import drawn_label, drawn_model
from gspviz.components.view import Nothing, View
from gspviz.compute.calls import call

_MEASURES = {"edges": "Edges", "information": "Information"}
_COUNTED = {"all": "All edges", "supported": "Beyond shared input"}
_STARS = "A star marks p ≤ 0.05, corrected for all pairs of groups."


def _choices(view: View) -> dict[str, str]:
    """Assemblies are not offered: they are made from the edges that they would be tested on."""
    known = given_attributes(view)
    return {name: name for name in known if len(categories(known[name]).names) > 1}


def _found(view: View) -> GroupCoupling:
    if not (choices := _choices(view)):
        raise Nothing("This recording has no attribute that divides its neurons.")
    values = given_attributes(view)[view.choice("by", choices)]
    evidence = None
    if view.choice("count", _COUNTED) == "supported":
        needed_evidence(view)
        evidence = evidence_call(view)
    return view.need(
        call(group_coupling, view.recording, drawn_model(view), values, evidence=evidence)
    )


def _answer(view: View) -> Any:
    found, note = _found(view), None
    if found.p_value <= LEVEL and view.choice("by", _choices(view)) not in view.entry.attributes:
        note = "Neurons that prefer one label share its drive, which alone would join them."
    return answer(drawn_label(view), found, note)


def _against(view: View, chance: str) -> go.Figure:
    return groups.group_coupling(_found(view), view.choice("measure", _MEASURES), chance)


ANSWER = Panel("groups-answer", "", "", _answer, kind="text")
SHUFFLED = Panel(
    "groups-shuffled",
    "Against neurons of like rate",
    f"Near 1, the groups are joined as other equally active neurons are. {_STARS}",
    lambda view: _against(view, "shuffled"),
)
DISTANCE = Panel(
    "groups-distance",
    "Against distance alone",
    f"Near 1, the groups are joined as any neurons that far apart are. {_STARS}",
    lambda view: _against(view, "distance"),
)
TABLE = Panel(
    "groups-table",
    "Each pair of groups",
    "Information is the mutual information of the edges, added up.",
    lambda view: coupling_table(_found(view)),
    kind="table",
)
PANELS = (ANSWER, SHUFFLED, DISTANCE, TABLE)


def layout(view: View) -> list[Any]:
    adding = view.url("/library", details=view.entry.id)
    if not (choices := _choices(view)):
        text = (
            "Give a table with a row for each neuron and a column for its cell type, layer, area "
            "or anything else. The recording need not be uploaded again."
        )
        add = controls.link("Add attributes", adding, "button primary")
        return [controls.choice_card("No attribute divides these neurons yet", text, add)]
    second: Any = DISTANCE.card(view)
    if not view.entry.dimensions:
        text = "Groups that lie together may be joined only because they are close."
        add = controls.link("Add positions", adding, "button")
        second = controls.choice_card("Against distance alone", text, add)
    settings = controls.toolbar(
        controls.select(view, "by", "Group by", choices),
        controls.select(view, "count", "Count", _COUNTED),
        controls.select(view, "measure", "Show", _MEASURES),
    )
    return [
        html.Div([settings, ANSWER.card(view, classes="bare")], className="settings-and-answer"),
        controls.columns(SHUFFLED.card(view), second),
        TABLE.card(view),
    ]
