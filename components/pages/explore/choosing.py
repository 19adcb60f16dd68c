"""Find a neuron by name, step through them, and fit the selected ones on their own."""

from typing import Any

import numpy as np
from dash import Dash, Input, State, dcc, html, set_props

from gspviz.analysis.exploring.closeup import find_neuron
from gspviz.analysis.groups.categories import categories
from gspviz.arrays import Ints
from gspviz.components import controls
from gspviz.components.panels.attributes import known_attributes
from gspviz.components.view import View
from gspviz.compute.workspace import Workspace
from gspviz.errors import InputError
from gspviz.files import describe_os_error
from gspviz.recordings.subsets import subset


def beside(tabs: html.Nav) -> html.Div:
    """The tabs, with these controls at their right."""
    search = dcc.Input(id="find-neuron", type="search", placeholder="Name or number, then Enter")
    name = html.Span("Find a neuron")
    tools = controls.toolbar(
        html.Label([name, search], className="finder"),
        controls.script_button("←", "previous-neuron", hint="Previous neuron (left arrow key)"),
        controls.script_button("→", "next-neuron", hint="Next neuron (right arrow key)"),
        controls.script_button("Fit the selection", "fit-selection"),
        dcc.Store(id="found-neuron"),
        dcc.Store(id="chosen-neurons"),
    )
    return html.Div([tabs, tools], className="tabs-and-tools")


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Input("find-neuron", "n_submit"),
        State("find-neuron", "value"),
        State("shown", "data"),
        prevent_initial_call=True,
    )
    def find(presses: int | None, typed: str | None, shown: dict[str, Any]) -> None:
        if not (presses and typed):
            return
        try:
            row = find_neuron(
                View(workspace, shown["path"], shown["params"]).recording.load(), typed
            )
            set_props("found-neuron", {"data": [row, presses]})
        except InputError as error:
            controls.notify(str(error), "warning")

    app.clientside_callback(
        "(found) => { if (found) gspviz.selection.set([[found[0]]]); }",
        Input("found-neuron", "data"),
    )

    @app.callback(
        Input("chosen-neurons", "data"), State("shown", "data"), prevent_initial_call=True
    )
    def fit_selection(chosen: dict[str, Any] | None, shown: dict[str, Any]) -> None:
        if not chosen:
            return
        view = View(workspace, shown["path"], shown["params"])
        try:
            rows = np.unique(chosen["rows"])
            part = subset(view.recording.load(), rows)
            entry = workspace.library.add(part, name=f"{view.entry.name}: {_described(view, rows)}")
            controls.navigate(view.url("/overview", rec=entry.id))
        except InputError as error:
            controls.notify(str(error), "warning")
        except OSError as error:
            controls.notify(describe_os_error(error), "failed")


def _described(view: View, rows: Ints) -> str:
    """The group that these neurons are, such as "cell type PV", or else their number."""
    fitted = view.recording.load().varying
    for name, values in known_attributes(view).items():
        groups = categories(values)
        code = groups.codes[rows[0]]
        if code >= 0 and np.array_equal(fitted[groups.codes[fitted] == code], rows):
            return f"{name} {groups.names[code]}"
    return f"{len(rows):,} selected neurons"
