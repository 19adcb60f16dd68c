"""The Export menu, which stands in the header of every page."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

from dash import html

from gspviz.components import controls
from gspviz.components.panels.network_in_view import drawn_label
from gspviz.components.view import View

FORMATS = {
    "npz": ("NumPy", "Every array of the model. gspviz opens it again, here or with load_model."),
    "mat": ("MATLAB", "The same arrays, counting from 1, and J as a sparse matrix."),
    "graphml": ("GraphML", "The network, for Gephi, Cytoscape or NetworkX."),
    "zip": ("CSV tables", "Neurons, edges and triangles, for a spreadsheet or R."),
}


def export_menu(view: View, own: Mapping[str, str] | None = None) -> html.Details | None:
    """The page's `own` downloads, as ``{label: url}``, then those of the recording in view.

    With neither, it offers the newest recording's. An empty library has no menu.
    """
    items: list[Any] = [controls.link(label, url) for label, url in (own or {}).items()]
    known = [entry.id for entry in view.workspace.library.entries()]
    if view.text("rec") in known:
        items += _of_recording(View(view.workspace, "/export", view.carried))
    elif known and not own:
        items += _of_recording(View(view.workspace, "/export", {"rec": known[-1]}))
    if not items:
        return None
    button = html.Summary([controls.icon("download"), "Export"], className="button")
    return html.Details([button, html.Div(items, className="menu-items")], className="menu export")


def download_url(view: View, name: str) -> str:
    """Of a file about the fit in view, which waits for the evidence for its edges."""
    return f"/download/{name}?{urlencode(view.params | {'evidence': '1'})}"


def _of_recording(view: View) -> list[Any]:
    def item(label: str, kind: str, name: str) -> html.A:
        return controls.link([label, html.Small(kind)], download_url(view, name))

    return [
        html.P(f"{view.entry.name} · {drawn_label(view)}"),
        item("Report", ".html", "fit-report.html"),
        item("Table of edges", ".csv", "panel/edge-table.csv"),
        *(item(f"Model: {name}", f".{end}", f"model.{end}") for end, (name, _) in FORMATS.items()),
        controls.link("Methods paragraph, and more…", view.url()),
    ]
