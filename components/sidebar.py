"""The sidebar: the pages, and the recordings with their state."""

from typing import Any

from dash import html

from gspviz.components.controls import icon, link, script_button
from gspviz.components.page import all_pages
from gspviz.components.panel import Panel
from gspviz.components.panels.network_in_view import drawn_model
from gspviz.components.serving.base_url import href
from gspviz.components.view import View
from gspviz.compute.storage.library import Entry
from gspviz.networks import is_possible


def sidebar(view: View) -> list[Any]:
    return [
        html.Div(
            [
                link([html.Img(src=href("/assets/logo.svg"), alt=""), "gspviz"], "/", "brand"),
                script_button(icon("theme"), "theme", "quiet", "Switch between light and dark"),
            ],
            className="masthead",
        ),
        html.Nav(_pages(view), className="pages"),
        html.H2(link("Recordings", view.url("/library"))),
        RECORDINGS.card(view, classes="bare", meanwhile=_recordings(view)),
        script_button([icon("plus"), "Add recording"], "choose-files", "button add"),
    ]


def _pages(view: View) -> list[html.A]:
    here = all_pages().get(view.path)
    current = here and (here.under or here.path)
    listed = {page.order: page for page in all_pages().values() if page.order is not None}
    links = [
        link(page.title, view.url(page.path), current=page.path == current, key=page.path)
        for _, page in sorted(listed.items())
    ]
    return [*links, html.A("Manual", href=href("/manual/"), target="manual", className="to-manual")]


def _recordings(view: View) -> list[Any]:
    workspace = view.workspace
    compiling = not workspace.warmed.is_set()
    view.ask_again = workspace.jobs.busy or compiling
    rows: list[Any] = [_row(view, entry) for entry in workspace.library.entries()]
    if not rows:
        rows.append(html.P("None yet. Drop a file anywhere.", className="aside"))
    if compiling:
        words = "Compiling the engine in the background. Only the first start takes long."
        rows.append(html.P(words, className="aside compiling", role="status"))
    return rows


def _row(view: View, entry: Entry) -> html.A:
    workspace = view.workspace
    network = view.network if is_possible(view.network, entry.dimensions > 0) else "greedy"
    status = workspace.jobs.status(view.fit(network, workspace.library.stored(entry)))
    if view.with_contexts and entry.id == view.text("rec"):
        status = workspace.jobs.status(drawn_model(view))
    state = "absent" if status.failure and status.failure.cancelled else status.state
    words = {
        "absent": "not fitted",
        "queued": "queued",
        "running": f"fitting {status.fraction:.0%}",
        "done": "fitted",
        "failed": "failed",
    }[state]
    page = all_pages().get(view.path)
    path = view.path if page and page.one_recording else "/overview"
    carried = View(workspace, "", view.params)
    return link(
        [
            html.Span(entry.name, className="name", title=entry.name),
            html.Span(
                [f"{entry.n_neurons:,} neurons · ", html.Span(words, className=f"is-{state}")],
                className="about",
            ),
        ],
        carried.url(path, rec=entry.id, network=None if network == "greedy" else network),
        "recording",
        current=entry.id == view.text("rec"),
        key=entry.id,
    )


RECORDINGS = Panel("recordings", "", "", _recordings, kind="text")
