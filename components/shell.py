"""The frame around every page, and the one callback that turns a URL into a page."""

import logging
import secrets
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html

from gspviz.components import controls
from gspviz.components.manual import help_link
from gspviz.components.page import Page, all_pages
from gspviz.components.panels import rebinarizing
from gspviz.components.panels.export_menu import export_menu
from gspviz.components.panels.network_in_view import network_menu
from gspviz.components.sidebar import sidebar
from gspviz.components.tour import planted_note
from gspviz.components.view import View
from gspviz.compute.estimate import estimate_fit, shortlist_offer
from gspviz.compute.workspace import Workspace
from gspviz.errors import InputError

logger = logging.getLogger(__name__)


def register_shell(app: Dash, workspace: Workspace) -> None:
    """The store "view" holds ``{path, params}``; ``assets/core/location.js`` updates it."""
    app.layout = html.Div(
        [
            html.Aside(id="sidebar"),
            html.Main(id="page"),
            *(
                dcc.Store(id=name)
                for name in ("view", "shown", "go-to", "toast", "library-changed")
            ),
        ],
        id="frame",
    )
    app.clientside_callback(
        ClientsideFunction("gspviz", "start"), Output("view", "data"), Input("frame", "id")
    )
    for store, function in (
        ("shown", "shown"),
        ("go-to", "goTo"),
        ("toast", "toast"),
        ("library-changed", "libraryChanged"),
    ):
        app.clientside_callback(ClientsideFunction("gspviz", function), Input(store, "data"))

    @app.callback(
        Output("sidebar", "children"),
        Output("page", "children"),
        Output("shown", "data"),
        Input("view", "data"),
    )
    def show(location: dict[str, Any]) -> tuple[Any, Any, Any]:
        view = _with_defaults(View(workspace, location["path"], location["params"]))
        page = all_pages().get(view.path)
        if page is None:
            page = Page(
                path=view.path,
                title="No such page",
                question="Choose one in the sidebar.",
                layout=lambda view: [],
            )
        # A new key has React build the page afresh, so no panel inherits another's element.
        body = html.Div(_content(page, view), key=secrets.token_hex(4))
        shown = {"title": page.title, "path": view.path, "params": view.params}
        return sidebar(view), body, {**shown, "asked": location}

    @app.callback(
        Input("start-long-fit", "n_clicks"), State("view", "data"), prevent_initial_call=True
    )
    def start_long_fit(clicks: int | None, location: dict[str, Any]) -> None:
        if clicks:
            view = _with_defaults(View(workspace, location["path"], location["params"]))
            workspace.jobs.retry(view.model)
            controls.navigate(view.url())


def _with_defaults(view: View) -> View:
    """A page about one recording shows the newest if the URL names none, or the welcome page."""
    if view.path == "/model" and view.text("upload"):  # a released link to a saved model
        return View(view.workspace, "/saved-model", view.params)
    page = all_pages().get(view.path)
    if page is None or not page.one_recording or view.text("rec"):
        return view
    entries = view.workspace.library.entries()
    if not entries:
        return View(view.workspace, "/", {})
    return View(view.workspace, view.path, {**view.params, "rec": entries[-1].id})


def _content(page: Page, view: View) -> list[Any]:
    title = html.Div([html.H1(page.title), html.P(_question(page))])
    header = html.Header([title, controls.toolbar(export_menu(view))])
    try:
        if page.exports is not None:
            header = html.Header([title, controls.toolbar(export_menu(view, page.exports(view)))])
        if page.one_recording:
            header = _recording_header(page, view)
            if (cutting := rebinarizing.working(view)) is not None:
                return [header, *cutting]
            if (question := _ask_before_long_fit(view)) is not None:
                return [header, question]
        return [header, planted_note(view), html.Div(page.layout(view), className="stack")]
    except InputError as error:
        message = str(error)
    except Exception as error:
        logger.exception("The page %s could not be drawn", page.path)
        message = (
            f"This page could not be drawn ({type(error).__name__}). The terminal has the details."
        )
    return [
        header,
        controls.notice([message, " ", controls.link("Start over", page.path)], "failed"),
    ]


def _question(page: Page) -> list[Any]:
    return [page.question, help_link(page.path)]


def _recording_header(page: Page, view: View) -> html.Header:
    entry = view.entry
    title = [html.Span(entry.name, title=entry.name)]
    if entry.simulated:
        title.append(html.Span("simulated", className="badge"))
    return html.Header(
        [
            html.Div([html.H1(title), html.P([html.B(page.title), " · ", *_question(page)])]),
            controls.toolbar(rebinarizing.control(view), *network_menu(view), export_menu(view)),
        ]
    )


def _ask_before_long_fit(view: View) -> html.Div | None:
    entry = view.entry
    shape = entry.n_neurons, entry.n_samples, entry.active_share
    estimate = estimate_fit(*shape, view.network)
    if not estimate.is_long or view.workspace.jobs.status(view.model).state != "absent":
        return None
    size = f"{entry.n_neurons:,} neurons × {entry.n_samples:,} samples"
    content: list[Any] = [
        html.P(f"The search of {size} will take {estimate}."),
        html.Button("Fit", id="start-long-fit", className="button primary"),
    ]
    if view.network in ("greedy", "refined") and (offer := shortlist_offer(*shape)):
        quicker = controls.link("Use the shortlist", view.url(network="shortlist"), "button")
        content += [html.P(offer), quicker]
    return html.Div(content, className="card message")
