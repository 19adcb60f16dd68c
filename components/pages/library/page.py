"""Library: bring recordings in, rename, add to and delete them, and clear the cache."""

from typing import Any

from dash import ALL, Dash, Input, ctx, dcc, html

from gspviz.components import controls
from gspviz.components.page import Page
from gspviz.components.pages.library import details
from gspviz.components.panels import rebinarizing
from gspviz.components.view import View
from gspviz.compute.storage.library import Entry
from gspviz.compute.workspace import Workspace
from gspviz.errors import InputError
from gspviz.files import describe_os_error
from gspviz.recordings.importing.limits import size_text
from gspviz.recordings.signals import why_not_kept

_HEADINGS = "Name (click to change)", "Neurons", "Samples", "Active", "Source", "Keeps", "Space", ""


def _row(view: View, entry: Entry) -> html.Tr:
    name = dcc.Input(
        id={"part": "rename", "id": entry.id}, value=entry.name, debounce=True, maxLength=200
    )
    if view.text("delete") == entry.id:
        actions = [
            html.Button(
                "Delete for good",
                id={"part": "delete", "id": entry.id},
                className="button small danger",
            ),
            controls.link(
                "Keep", view.url(None, delete=None), "button small", key=f"delete-{entry.id}"
            ),
        ]
    else:
        actions = [
            controls.link("Open", view.url("/overview", rec=entry.id), "button small"),
            controls.link("Add to it…", view.url(None, details=entry.id), "button small"),
            controls.link(
                "Delete…", view.url(None, delete=entry.id), "button small", key=f"delete-{entry.id}"
            ),
        ]
    library = view.workspace.library
    source = str("simulated" if entry.simulated else entry.provenance.get("file", ""))
    signal = library.signal_size(entry)
    keeps = html.Span("bits only", title=why_not_kept(entry.provenance))
    cells: list[Any] = [
        html.Label([html.Span("Name", className="offstage"), name], className="rename"),
        f"{entry.n_neurons:,}",
        f"{entry.n_samples:,}",
        f"{entry.active_share:.1%}",
        html.Div(source, className="clipped", title=f"{source}, added on {entry.added[:10]}"),
        rebinarizing.describe(entry) if signal else keeps,
        size_text(library.size(entry) + signal),
        controls.toolbar(*actions),
    ]
    return html.Tr([html.Td(cell, style={"whiteSpace": "nowrap"}) for cell in cells])


def _ways_in(view: View) -> html.Div:
    return controls.toolbar(
        controls.script_button("Import files…", "choose-files", "button primary"),
        controls.script_button("Import a folder…", "choose-folder"),
        controls.link("Browse the data folder", "/browse", "button")
        if view.workspace.data_dir
        else None,
        controls.script_button("Open a saved model…", "choose-files"),
    )


def _layout(view: View) -> list[Any]:
    workspace = view.workspace
    entries, problems = workspace.library.survey()
    table = html.Table(
        [
            html.Thead(html.Tr([html.Th(heading) for heading in _HEADINGS])),
            html.Tbody([_row(view, e) for e in entries]),
        ],
        className="plain library",
    )
    chosen = next((entry for entry in entries if entry.id == view.text("details")), None)
    return [
        *(controls.notice(problem, "failed") for problem in problems),
        *(controls.notice(f"“{e.name}”: {e.remark}", "warning") for e in entries if e.remark),
        *(details.layout(view, chosen) if chosen else [_ways_in(view)]),
        html.Div(
            table if entries else "No recordings yet. Drop a file anywhere on this page.",
            className="card",
            style={"overflowX": "auto"},
        ),
        controls.choice_card(
            "Space used",
            f"Recordings take {size_text(workspace.library.size())}; all cuts of one file share "
            f"its spike times or traces. Cached results take {size_text(workspace.results.size())}"
            f" of at most {workspace.results.limit / 1e6:,.0f} MB, and any can be computed again. "
            "Clearing them touches no recording.",
            html.Button("Clear the cache", id="clear-cache", className="button"),
        ),
    ]


def _register(app: Dash, workspace: Workspace) -> None:
    details.register(app, workspace)

    @app.callback(Input({"part": "rename", "id": ALL}, "value"), prevent_initial_call=True)
    def rename(names: list[str]) -> None:
        if len(ctx.triggered) != 1 or (name := ctx.triggered[0]["value"]) is None:
            return
        try:
            if name != workspace.library.entry(ctx.triggered_id["id"]).name:
                renamed = workspace.library.update(ctx.triggered_id["id"], name=name)
                controls.notify(f"Renamed to {renamed.name}.", "good")
                controls.refresh_sidebar()
        except InputError as error:
            controls.notify(str(error), "failed")
        except OSError as error:
            controls.notify(describe_os_error(error), "failed")

    @app.callback(Input({"part": "delete", "id": ALL}, "n_clicks"), prevent_initial_call=True)
    def delete(clicks: list[int | None]) -> None:
        if any(clicks):
            workspace.library.delete(ctx.triggered_id["id"])
            controls.navigate("/library", replace=True)

    @app.callback(Input("clear-cache", "n_clicks"), prevent_initial_call=True)
    def clear_cache(clicks: int | None) -> None:
        if clicks:
            workspace.results.clear()
            workspace.library.sweep(older_than=0)  # what previews left
            controls.navigate("/library", replace=True)


PAGE = Page(
    path="/library",
    title="Library",
    question="Your recordings stay here until you delete them.",
    layout=_layout,
    panels=(rebinarizing.CUTTING,),
    order=90,
    register=_register,
)
