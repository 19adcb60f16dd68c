"""Export: the model in other programs' formats, and a report."""

from dataclasses import replace
from typing import Any

from dash import Dash, html
from flask import Response, request

from gspviz.components import controls
from gspviz.components.page import Page
from gspviz.components.panel import Panel
from gspviz.components.panels.attributes import known_attributes
from gspviz.components.panels.evidence import evidence_to_export
from gspviz.components.panels.export_menu import FORMATS, download_url
from gspviz.components.panels.fit_report import fit_report, methods
from gspviz.components.panels.network_in_view import context_model, contexts
from gspviz.components.serving.downloads import attachment
from gspviz.components.view import View
from gspviz.compute.workspace import Workspace
from gspviz.export.description import CITATION, AnyModel
from gspviz.export.model_files import model_bytes


def _download(view: View, label: str, name: str, classes: str = "button") -> html.A:
    return controls.link([controls.icon("download"), label], download_url(view, name), classes)


def _has_contexts(view: View) -> bool:
    """The context network is chosen in the Network menu, or by naming its ``context`` alone."""
    return view.with_contexts or view.text("context") in contexts(view)


def _chosen_model(view: View) -> AnyModel:
    model: AnyModel = (
        view.need(context_model(view)) if _has_contexts(view) else view.need(view.model)
    )
    return replace(model, attributes=known_attributes(view))


METHODS = Panel(
    "methods",
    "Methods paragraph",
    "",
    lambda view: [html.P(methods(view)), html.P([html.B("Cite: "), CITATION])],
    kind="text",
)


def _layout(view: View) -> list[Any]:
    with_contexts = {key: f"With contexts: {v.lower()}" for key, v in contexts(view).items()}
    models = {"none": "The paper’s", **with_contexts}
    return [
        controls.choice_card(
            "Report",
            "One HTML file that opens offline: the Overview with its plots still interactive, the "
            "checklist, the supported edges, the methods and the citation. Any single plot "
            "has its own SVG, PNG and CSV buttons, and Compare has its own report.",
            _download(view, "Download the report", "fit-report.html", "button primary"),
        ),
        controls.toolbar(
            None if view.with_contexts else controls.select(view, "context", "Model", models),
            controls.checkbox(view, "spins", "Also give h and J for states ±1"),
        ),
        html.Div(
            [
                controls.choice_card(
                    title, text, _download(view, f"model.{suffix}", f"model.{suffix}")
                )
                for suffix, (title, text) in FORMATS.items()
            ],
            className="choices four",
        ),
        METHODS.card(view),
    ]


def _register(app: Dash, workspace: Workspace) -> None:
    @app.server.get("/download/model.<suffix>")
    def model_file(suffix: str) -> Response:
        view = View(workspace, "/export", request.args.to_dict())
        model = _chosen_model(view)
        is_drawn = view.with_contexts or not _has_contexts(view)
        evidence = evidence_to_export(view) if is_drawn else None
        content = model_bytes(model, f".{suffix}", view.positions, view.flag("spins"), evidence)
        kind = view.network + " with contexts" * (model.h.ndim > 1)
        return attachment(content, f"{view.entry.name} {kind}", f".{suffix}")

    @app.server.get("/download/fit-report.html")
    def report_file() -> Response:
        view = View(workspace, "/overview", request.args.to_dict())
        written = fit_report(view)
        return attachment(written.encode(), f"{view.entry.name} report", ".html")


PAGE = Page(
    path="/export",
    title="Export",
    question="Take the model and its figures with you.",
    layout=_layout,
    panels=(METHODS,),
    one_recording=True,
    register=_register,
)
