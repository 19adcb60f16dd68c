"""Explore: the network beside one neuron, edge or triangle, or beside the whole raster."""

from typing import Any

from dash import Dash

from gspviz.components import controls
from gspviz.components.page import Page
from gspviz.components.pages.explore import choosing, closeups, listing, raster
from gspviz.components.panels.main_plots import NETWORK
from gspviz.components.view import View
from gspviz.compute.workspace import Workspace

_TABS = {"closeup": "Up close", "raster": "Whole raster"}


def _layout(view: View) -> list[Any]:
    tools = choosing.beside(controls.tabs(view, "tab", _TABS))
    if view.choice("tab", _TABS) == "raster":
        return [tools, *raster.layout(view)]
    return [tools, *closeups.layout(view), *listing.layout(view)]


def _register(app: Dash, workspace: Workspace) -> None:
    choosing.register(app, workspace)
    raster.register(app.server, workspace)


PAGE = Page(
    path="/explore",
    title="Explore",
    question="What about this neuron, or this edge?",
    layout=_layout,
    panels=(NETWORK, *closeups.PANELS, *listing.PANELS, raster.WHOLE_RASTER),
    order=15,
    one_recording=True,
    register=_register,
)
