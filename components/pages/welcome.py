"""The first page: add a recording, or try the demo."""

from dataclasses import replace
from typing import Any

from dash import html

from gspviz.components import controls
from gspviz.components.page import Page
from gspviz.components.panel import Panel
from gspviz.components.view import View, Waiting
from gspviz.compute import example
from gspviz.compute.calls import call
from gspviz.errors import InputError
from gspviz.files import describe_os_error
from gspviz.recordings.demo import NEURONS, demo_recording
from gspviz.recordings.spike_demo import UNITS, spike_demo


def _open_demo(view: View) -> str:
    make = spike_demo if view.text("demo") == "spikes" else demo_recording
    try:
        recording = make() if make is spike_demo else view.need(call(make))  # spikes are not cached
        entry = view.workspace.library.add(recording)
    except OSError as error:
        raise InputError(describe_os_error(error)) from error
    controls.navigate(
        f"/{'explore' if make is spike_demo else 'overview'}?rec={entry.id}", replace=True
    )
    return "Opening the demo…"


def _open_example(view: View) -> str:
    wanted = [call(example.download, each, example.source()) for each in example.V1_PAIR]
    try:
        recordings = view.need_all(*wanted)
    except Waiting as waiting:
        if (failure := waiting.status.failure) is not None:  # the connection may be back by now
            waiting.status = replace(waiting.status, failure=replace(failure, retry=True))
        raise
    library = view.workspace.library
    try:
        entries = [library.add(recording) for recording in recordings]
        for entry, each in zip(entries, example.V1_PAIR, strict=True):
            if not entry.population:
                library.update(entry.id, population="Mouse V1", condition=each.condition)
    except OSError as error:
        raise InputError(describe_os_error(error)) from error
    controls.navigate(f"/overview?rec={entries[0].id}", replace=True)
    return "Opening the example…"


DEMO = Panel("demo", "", "", _open_demo, kind="text")
EXAMPLE = Panel("example", "Mouse V1", f"{example.CREDIT}.", _open_example, kind="text")


def _layout(view: View) -> list[Any]:
    if view.text("demo"):
        return [DEMO.card(view)]
    if view.flag("example"):
        return [EXAMPLE.card(view), controls.link("Back", "/")]
    choices = [
        controls.choice_card(
            "Try the demo",
            f"{NEURONS} simulated neurons: many edges drawn, a few real, and a one-minute tour of "
            "how to tell which.",
            controls.link("Open the simulated demo", "/?demo=1", "button primary"),
        ),
        controls.choice_card(
            "Try spikes",
            f"{UNITS} simulated units with planted links, to see who fires first.",
            controls.link("Open the spike demo", "/?demo=spikes", "button"),
        ),
        controls.choice_card(
            "Try real data",
            f"11,445 neurons of mouse V1, seeing natural images and at rest. {example.CREDIT}.",
            controls.link("Download the V1 pair (7 MB)", "/?example=1", "button"),
        ),
    ]
    if (folder := view.workspace.data_dir) is not None:
        browse = controls.link("Browse the data folder", "/browse", "button")
        text = f"Open the files under “{folder.name}” where they lie, with no upload."
        choices.append(controls.choice_card("Your data folder", text, browse))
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
    panels=(DEMO, EXAMPLE),
)
