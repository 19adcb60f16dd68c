"""A saved model, opened without its recording."""

import json
from pathlib import Path
from typing import Any

import plotly.graph_objects as go
from dash import html

from gspviz.analysis.exploring import tables
from gspviz.analysis.exploring.layout import network_layout
from gspviz.analysis.shared_input.effects import context_layout
from gspviz.analysis.structure.synergy_bound import synergy_bound
from gspviz.components import controls
from gspviz.components.figures import couplings, network, shared_input
from gspviz.components.page import Page
from gspviz.components.panel import Panel
from gspviz.components.panels import captions, main_plots
from gspviz.components.panels.headline import headline
from gspviz.components.view import View
from gspviz.compute.calls import Call, call
from gspviz.compute.storage.uploads import Uploads
from gspviz.display import significant
from gspviz.engine.contexts.model import CONTEXT_KINDS, ContextModel
from gspviz.engine.model import Model
from gspviz.export.context_files import context_tables
from gspviz.export.description import AnyModel, description
from gspviz.export.model_npz import load_model


def _path(view: View) -> Path:
    return Uploads(view.workspace.home).path(view.text("upload"))


def _model(view: View) -> Call[AnyModel]:
    return call(load_model, _path(view))


def _plain(view: View) -> Model:
    """The model itself, or for one with contexts that of the commonest."""
    model = view.need(_model(view))
    return model.commonest() if isinstance(model, ContextModel) else model


def _context_headline(model: ContextModel) -> list[Any]:
    name = model.contexts[model.weights.argmax()]
    return [
        controls.tiles(
            controls.tile("Neurons", f"{len(model.h):,}", f"{model.n_samples:,} samples"),
            controls.tile("Edges", f"{len(model.J):,}"),
            controls.tile("Contexts", f"{len(model.weights):,}", CONTEXT_KINDS[model.context_kind]),
            controls.tile(
                "Information", significant(model.information, 4), "within a context", "bits"
            ),
        ),
        controls.notice(f"The two scatter plots are of the commonest context, “{name}”."),
    ]


def _summary(view: View) -> list[Any]:
    model = view.need(_model(view))
    source = html.Pre(json.dumps(dict(model.source), indent=1, ensure_ascii=False))
    digest = model.source.get("recording_sha256")
    known = [entry for entry in view.workspace.library.entries() if entry.digest == digest]
    links = [controls.link(f"Open its recording, {e.name}", f"/overview?rec={e.id}") for e in known]
    badge: list[Any] = (
        [html.Span("simulated", className="badge"), " "] if model.source.get("simulated") else []
    )
    return [
        html.P([*badge, *links]),
        *(_context_headline(model) if isinstance(model, ContextModel) else headline(model)),
        controls.notice(html.Details([html.Summary("Where it came from"), source])),
    ]


def _network(view: View) -> go.Figure:
    model = view.need(_model(view))
    if isinstance(model, ContextModel):
        layout = view.need(call(context_layout, _model(view)))
        return shared_input.context_network(model, layout=layout)
    return network.network(model, layout=view.need(call(network_layout, _model(view))))


def _edges(view: View) -> tables.Table:
    model = view.need(_model(view))
    if isinstance(model, ContextModel):
        return context_tables(model, None)["edges"]
    return tables.edge_table(model)


def _synergy(view: View) -> go.Figure:
    return couplings.synergy_frustration(_plain(view), bound=view.need(call(synergy_bound)))


def _like(panel: Panel, draw: Any) -> Panel:
    return Panel(f"saved-{panel.id}", panel.title, panel.caption, draw, kind=panel.kind)


SUMMARY = Panel("saved-summary", "", "", _summary, kind="text")
CARDS = (
    _like(main_plots.NETWORK, _network),
    _like(main_plots.COUPLINGS, lambda view: couplings.coupling_information(_plain(view))),
    _like(main_plots.SYNERGY, _synergy),
    Panel(
        "saved-edge-table",
        "Edges",
        captions.TABLE,
        _edges,
        kind="table",
    ),
)


def _layout(view: View) -> list[Any]:
    return [
        html.H2(_path(view).name),
        SUMMARY.card(view, classes="bare"),
        controls.columns(*(panel.card(view) for panel in CARDS)),
    ]


PAGE = Page(
    path="/saved-model",
    under="/library",
    title="Saved model",
    question="It holds no activity, so the baselines and the other pages need its recording.",
    layout=_layout,
    panels=(SUMMARY, *CARDS),
    source=lambda view: [f"Saved model: {json.dumps(description(view.need(_model(view))))}"],
)
