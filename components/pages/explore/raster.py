"""The whole raster beside the network. ``assets/pages/raster.js`` asks for each new window."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
from dash import html
from flask import Flask, Response, jsonify, request

from gspviz.analysis.exploring.raster import active_in, clipped
from gspviz.analysis.groups.categories import categories
from gspviz.analysis.groups.ordering import neuron_order
from gspviz.analysis.time_blocks import Span
from gspviz.arrays import Ints
from gspviz.components import controls
from gspviz.components.figures import style
from gspviz.components.figures.raster import SCREEN, whole_raster
from gspviz.components.panel import Panel
from gspviz.components.panels.attributes import known_attributes
from gspviz.components.panels.main_plots import NETWORK
from gspviz.components.panels.network_in_view import drawn_model
from gspviz.components.serving.base_url import href
from gspviz.components.view import View
from gspviz.compute.calls import call
from gspviz.compute.workspace import Workspace
from gspviz.errors import InputError
from gspviz.recordings.recording import Recording

_LARGEST_SCREEN = (800, 1600)
_SORTED_UNASKED = 150_000  # neurons
_MOST_BANDS = 200


def _sortings(view: View) -> dict[str, str]:
    by_attribute = {f"attribute:{name}": name for name in known_attributes(view)}
    sortings = {"network": "Network", **by_attribute, "file": "As in the file"}
    is_quick = view.entry.n_neurons <= _SORTED_UNASKED  # the first sorting is the default
    return sortings if is_quick else {"file": sortings["file"]} | sortings


def _sorted_rows(view: View, selected: Ints) -> tuple[Ints, list[tuple[str, int]]]:
    """The rows from the top, and their bands. A selection of two or more hides the rest."""
    sorting = view.choice("sort", _sortings(view))
    if sorting == "file":
        rows: Ints = np.arange(view.entry.n_neurons)
    else:
        rows = view.need(call(neuron_order, view.recording, drawn_model(view))).rows
    if (kept := np.isin(rows, selected)).sum() > 1:
        rows = rows[kept]
    if not sorting.startswith("attribute:"):
        return rows, []
    groups = categories(known_attributes(view)[sorting.partition(":")[2]], _MOST_BANDS)
    names = [*groups.names, "none"]
    codes = groups.codes[rows] % len(names)
    bands = [(names[code], int(size)) for code, size in enumerate(np.bincount(codes)) if size]
    return rows[np.argsort(codes, kind="stable")], bands


def _draw(view: View, selected: Ints | None = None, **window: Any) -> go.Figure:
    selected = np.empty(0, np.int64) if selected is None else selected
    rows, bands = _sorted_rows(view, selected)
    figure = whole_raster(view.recording.load(), rows, bands=bands, **window)
    if len(rows) < view.entry.n_neurons:
        figure.update_layout(
            yaxis_title=f"{len(rows):,} selected of {view.entry.n_neurons:,} neurons"
        )
    elif len(selected) == 1:
        for place in np.flatnonzero(rows == selected[0]):
            line = {"color": style.faded(style.ORANGE, 0.6), "width": 1}
            figure.add_shape(xref="paper", x0=0, x1=1, y0=place - 0.5, y1=place + 0.5, line=line)
    return figure


WHOLE_RASTER = Panel(
    "whole-raster",
    "Raster",
    "Drag to zoom; double-click to go back. Lasso neurons on the network to see only their rows. "
    "Sorted on these very samples, even noise looks a little ordered.",
    _draw,
)


def layout(view: View) -> list[Any]:
    return [
        html.Div(
            [
                controls.select(view, "sort", "Sort rows by", _sortings(view)),
                html.Div(className="stretch-ends toolbar"),
                html.Div(controls.script_button("Play", "play"), className="play"),
                html.P(className="stretch-words"),
            ],
            className="toolbar stretch-tools",
        ),
        html.Div(
            [WHOLE_RASTER.card(view, classes="tall"), NETWORK.card(view, classes="tall")],
            className="columns raster-columns",
        ),
    ]


def register(server: Flask, workspace: Workspace) -> None:
    def asked() -> tuple[View, dict[str, Any]]:
        params, body = request.args.to_dict(), request.get_json(silent=True)
        return View(workspace, params.pop("page", "/"), params), body if type(body) is dict else {}

    @server.post("/raster/window")
    def window() -> Response:
        """The body may hold `selected` rows, `places` and `samples` to show, and the `screen`."""
        view, body = asked()
        figure = _draw(
            view,
            _numbers(body, "selected"),
            places=_pair(body, "places"),
            samples=_pair(body, "samples"),
            screen=tuple(np.clip(_pair(body, "screen") or SCREEN, 1, _LARGEST_SCREEN).tolist()),
        )
        return Response(figure.to_json(), mimetype="application/json")

    @server.post("/raster/stretch")
    def stretch() -> Response:
        """Who is active in the body's `samples`, and the link that compares them with others."""
        view, body = asked()
        recording = view.recording.load()
        start, stop = clipped(_pair(body, "samples") or (0, 1), recording.n_samples)
        labels = (
            [] if recording.labels is None else np.unique(recording.labels[start:stop]).tolist()
        )
        return jsonify(
            rows=active_in(recording, (start, stop)).tolist(),
            label=labels[0] if len(labels) == 1 else "",
            compare=_comparison(view, recording, start, stop),
        )


def _comparison(view: View, recording: Recording, start: int, stop: int) -> str | None:
    """Compare's URL for this stretch, against as long a one beside it, or the longest there is."""
    length, after = stop - start, recording.n_samples - stop
    if after >= min(length, start):
        other = stop, stop + min(length, after)
    else:
        other = max(start - length, 0), start
    is_in_order = recording.times is None or (np.diff(recording.times) > 0).all()
    if min(length, other[1] - other[0]) < 2 or not is_in_order:
        return None
    a, b = (_time_range(recording, span) for span in ((start, stop), other))
    return href(view.url("/compare", a=view.entry.id, b=view.entry.id, a_range=a, b_range=b))


def _time_range(recording: Recording, span: Span) -> str:
    """As Compare reads it: in seconds if the recording knows them. Its own ends are left open."""

    def end(sample: int) -> str:
        if sample == recording.n_samples:
            return ""
        if recording.times is None:
            return str(sample)
        return np.format_float_positional(recording.times[sample], 9, trim="-")

    return ":".join(map(end, span))


def _numbers(body: dict[str, Any], name: str) -> Ints:
    values = body.get(name) or []
    if type(values) is not list or not all(type(n) is int and abs(n) < 2**53 for n in values):
        raise InputError(f"The raster's {name} must be whole numbers. Reset the view.")
    return np.array(values, np.int64)


def _pair(body: dict[str, Any], name: str) -> Span | None:
    values = _numbers(body, name).tolist()
    return (values[0], values[-1]) if values else None
