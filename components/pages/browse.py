"""The files under ``--data-dir``, to open without an upload."""

from pathlib import Path, PurePosixPath
from typing import Any

from dash import html

from gspviz.components import controls
from gspviz.components.page import Page
from gspviz.components.view import View
from gspviz.compute.sources import under
from gspviz.errors import InputError
from gspviz.files import describe_os_error
from gspviz.recordings.importing import discovery
from gspviz.recordings.importing.limits import size_text

_MOST_LISTED = 500


def _layout(view: View) -> list[Any]:
    root = under(view.workspace.data_dir, "")
    folder = under(root, view.text("folder"))
    here = PurePosixPath(folder.relative_to(root).as_posix())
    try:
        entries = discovery.entries(folder, root)
        entries = [entry for entry in entries if view.text("find").lower() in entry.name.lower()]
        entries.sort(key=lambda entry: not entry.is_dir())
        rows = [_row(view, entry, here / entry.name) for entry in entries[:_MOST_LISTED]]
    except OSError as error:
        raise InputError(describe_os_error(error)) from error
    trail: list[Any] = []
    for step in (*reversed(here.parents), here):
        trail += [controls.link(step.name or root.name or "/", _folder_url(view, step)), " / "]
    content = [
        controls.toolbar(
            html.H2(trail[:-1], className="browse-trail"),
            controls.text_box(view, "find", "Names containing", width=16),
            controls.link("Open everything here", view.url("/import", file=here), "button"),
        ),
        html.Table(html.Tbody(rows), className="plain browse")
        if rows
        else html.P("Nothing here.", className="aside"),
    ]
    if len(entries) > len(rows):
        content.append(html.P(f"Showing {len(rows):,} of {len(entries):,}.", className="aside"))
    return [html.Div(content, className="card stack")]


def _folder_url(view: View, folder: PurePosixPath) -> str:
    return view.url(None, folder=folder if folder.name else None, find=None)


def _row(view: View, entry: Path, relative: PurePosixPath) -> html.Tr:
    opening = view.url("/import", file=relative)
    if entry.is_dir():
        name, size = controls.link(f"{entry.name}/", _folder_url(view, relative)), "folder"
    else:
        name, size = controls.link(entry.name, opening), size_text(entry.stat().st_size)
    action = controls.link("Open", opening, "button small")
    return html.Tr([html.Td(name), html.Td(size, className="aside"), html.Td(action)])


PAGE = Page(
    path="/browse",
    title="Data folder",
    question="Open a file or folder where it lies, with no upload.",
    layout=_layout,
    under="/library",
)
