"""The first page: add a recording, or try the demo."""

from typing import Any

from dash import html

from gspviz.components import controls
from gspviz.components.page import Page
from gspviz.components.panel import Panel
from gspviz.components.view import View
from gspviz.compute.calls import call
from gspviz.compute.files import describe_os_error
from gspviz.errors import InputError
from gspviz.recordings.demo import demo_recording


def _open_demo(view: View) -> str:
    try:
        entry = view.workspace.library.add(view.need(call(demo_recording)))
    except OSError as error:
        raise InputError(describe_os_error(error)) from error
    controls.navigate(f"/overview?rec={entry.id}", replace=True)
    return "Opening the demo…"


DEMO = Panel("demo", "", "", _open_demo, kind="text")


def _choice(title: str, text: str, action: Any) -> html.Div:
    return html.Div([html.H2(title), html.P(text), action], className="card choice")


def _layout(view: View) -> list[Any]:
    if view.flag("demo"):
        return [DEMO.card(view)]
    choices = [
        _choice(
            "Try the demo",
            "1,500 simulated neurons with positions, under a stimulus and at rest. "
            "Nothing to download.",
            controls.link("Open the simulated demo", "/?demo=1", "button primary"),
        )
    ]
    return [
        html.Div(
            [
                controls.icon("upload"),
                html.H2("Drop a recording anywhere on this page"),
                html.P(
                    "NumPy, MATLAB, CSV, Excel, NWB, suite2p, CaImAn, Kilosort or Inscopix; "
                    "binary activity, traces or spike times. You see how it was read "
                    "before anything is fitted."
                ),
                controls.toolbar(
                    controls.script_button("Choose files", "choose-files", "button primary"),
                    controls.script_button("Choose a folder", "choose-folder"),
                ),
            ],
            className="dropzone",
        ),
        html.Div(choices, className="choices"),
    ]


PAGE = Page(
    path="/",
    title="The most informative correlations in your recording",
    question="gspviz finds the minimax entropy network with loops, solves it exactly, "
    "and shows how much of it is real.",
    layout=_layout,
    panels=(DEMO,),
)
