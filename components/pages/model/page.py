"""Model: what it predicts, its shape, its assemblies, and which groups of neurons it joins."""

from typing import Any

from dash import html

from gspviz.components import controls
from gspviz.components.page import Page
from gspviz.components.pages.model import assemblies, groups, networks, predictions
from gspviz.components.view import View

_TABS = {
    "predictions": ("Predictions", predictions),
    "network": ("Structure", networks),
    "assemblies": ("Assemblies", assemblies),
    "groups": ("Who couples with whom", groups),
}


def _layout(view: View) -> list[Any]:
    if view.path == "/structure" and view.text("tab") not in _TABS:
        view = View(view.workspace, view.path, {**view.params, "tab": "network"})
    tab = view.choice("tab", _TABS)
    is_plain = view.with_contexts and tab == "predictions"
    return [
        controls.tabs(view, "tab", {name: title for name, (title, _) in _TABS.items()}),
        html.P("These are the paper’s model’s, without contexts.", className="aside")
        if is_plain
        else None,
        *_TABS[tab][1].layout(view),
    ]


PAGE = Page(
    path="/model",
    also=("/predictions", "/structure"),
    title="Model",
    question="How good is it, and what is its shape?",
    layout=_layout,
    panels=[panel for _, module in _TABS.values() for panel in module.PANELS],
    order=30,
    one_recording=True,
)
