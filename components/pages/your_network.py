"""Your network: fit the edges that the user lists, and set them beside those of the search."""

from typing import Any

import plotly.graph_objects as go
from dash import Dash, html
from flask import Response, request

from gspviz.analysis.exploring.layout import network_layout
from gspviz.analysis.exploring.tables import edge_table
from gspviz.analysis.predictions.pairs import predict_pairs
from gspviz.analysis.structure.synergy_bound import synergy_bound
from gspviz.components import controls
from gspviz.components.figures import couplings, network, predictions
from gspviz.components.page import Page
from gspviz.components.panel import Panel
from gspviz.components.panels import captions, main_plots
from gspviz.components.panels.headline import headline
from gspviz.components.panels.simulation_tabs import simulation_tabs
from gspviz.components.view import Nothing, View, Waiting
from gspviz.compute.calls import Call, call
from gspviz.compute.storage.edge_lists import edge_list_rows, edge_list_text, keep_edge_list
from gspviz.compute.workspace import Workspace
from gspviz.engine.model import Model
from gspviz.errors import InputError
from gspviz.files import describe_os_error
from gspviz.recordings.edge_list import read_edge_list

_PATH = "/your-network"
_MOST_BYTES = 32 << 20


def _rows(view: View) -> Any:
    return edge_list_rows(view.workspace.home, view.text("edges"), view.recording)


def _fitted(view: View) -> tuple[Model, Call[Model]]:
    """The model and its call. A refusal is spelled out once, by the summary."""
    wanted = view.fit(_rows(view))
    try:
        return view.need(wanted), wanted
    except Waiting as waiting:
        if waiting.status.failure is not None and not waiting.status.failure.retry:
            raise Nothing("This network cannot be fitted; the reason is above.") from None
        raise


def _summary(view: View) -> list[Any]:
    rows = _rows(view)
    model = view.need(view.fit(rows))
    content = headline(model, view.need_all(*map(view.fit, view.network_and_baseline)))
    if dropped := len(rows) - len(model.edges):
        text = f"Edges left out because a neuron of theirs never changes state: {dropped:,}."
        content.append(controls.notice(text, "warning"))
    return content


def _network(view: View) -> go.Figure:
    model, wanted = _fitted(view)
    layout = view.need(call(network_layout, wanted))
    return network.network(model, positions=view.positions, layout=layout)


def _synergy(view: View) -> go.Figure:
    model = _fitted(view)[0]
    if not len(model.triangles):
        raise Nothing("This network has no triangles. Close one to see synergy and frustration.")
    return couplings.synergy_frustration(model, bound=view.need(call(synergy_bound)))


def _pairs(view: View) -> go.Figure:
    wanted = call(predict_pairs, view.recording, _fitted(view)[1])
    return predictions.pair_predictions(view.need(wanted))


SUMMARY = Panel("your-summary", "", "", _summary, kind="text")
PLOTS = (
    Panel("your-network", "Network", main_plots.NETWORK.caption, _network),
    Panel(
        "your-couplings",
        main_plots.COUPLINGS.title,
        main_plots.COUPLINGS.caption,
        lambda view: couplings.coupling_information(_fitted(view)[0]),
    ),
    Panel("your-synergy", main_plots.SYNERGY.title, main_plots.SYNERGY.caption, _synergy),
    Panel("your-pairs", "Predicted correlations", captions.PAIRS, _pairs),
)
EDGES = Panel(
    "your-edges",
    "Couplings",
    captions.TABLE,
    lambda view: edge_table(_fitted(view)[0]),
    kind="table",
)


def _form(view: View) -> html.Div:
    """``assets/pages/edge_list.js`` adds the text box, and sends what it holds."""
    data: dict[str, Any] = {"data-rec": view.entry.id, "data-edges": view.text("edges")}
    how = (
        "One edge a line: two neurons, by name if they have names, else by row from 0. Trees, "
        "forests, rings and any other network of treewidth 2 or less are solved exactly."
    )
    buttons = controls.toolbar(
        controls.script_button("Fit this network", "fit-edge-list", "button primary"),
        controls.script_button("Choose a file…", "choose-edge-list"),
    )
    return html.Div(
        [html.Div(className="edge-text"), html.Div([html.P(how), buttons], className="stack")],
        id="edge-list",
        className="card",
        **data,
    )


def _layout(view: View) -> list[Any]:
    if not view.text("edges"):
        return [_form(view)]
    try:
        _rows(view)
    except InputError as error:
        return [_form(view), controls.notice(str(error), "failed")]
    return [
        _form(view),
        SUMMARY.card(view, classes="bare"),
        controls.columns(*(plot.card(view) for plot in PLOTS)),
        EDGES.card(view, classes="tall"),
    ]


def _register(app: Dash, workspace: Workspace) -> None:
    @app.server.post("/edge-lists")
    def receive_edge_list() -> Response:
        if (request.content_length or 0) > _MOST_BYTES:
            raise InputError("This is too long for an edge list. Check that it is the right file.")
        text = request.get_data().decode(errors="replace")
        read_edge_list(text, View(workspace, _PATH, request.args).recording.load())
        try:
            return Response(keep_edge_list(workspace.home, text), mimetype="text/plain")
        except OSError as error:
            raise InputError(describe_os_error(error)) from error

    @app.server.get("/edge-lists/<name>")
    def send_edge_list(name: str) -> Response:
        return Response(edge_list_text(workspace.home, name), mimetype="text/plain")


PAGE = Page(
    path=_PATH,
    title="Your network",
    question="What does a network of my own choosing hold?",
    layout=lambda view: [simulation_tabs(view), *_layout(view)],
    panels=(SUMMARY, *PLOTS, EDGES),
    under="/simulate",
    one_recording=True,
    register=_register,
)
