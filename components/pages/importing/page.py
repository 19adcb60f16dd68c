"""Import: what a file holds and how it was read, before anything is fitted.

The source is ``upload``, an upload's id, or ``file``, a path under the data folder. ``item``
picks one of several recordings there, and ``add`` puts "this" one or "all" in the library.
"""

from pathlib import Path
from typing import Any

import plotly.graph_objects as go
from dash import Dash, html

from gspviz.components import controls
from gspviz.components.figures import importing as figures
from gspviz.components.page import Page
from gspviz.components.pages.importing import choices as import_choices
from gspviz.components.pages.importing import contents
from gspviz.components.panel import Panel
from gspviz.components.serving.upload_routes import register_uploads
from gspviz.components.view import Nothing, View
from gspviz.compute.calls import Call, call
from gspviz.compute.estimate import describe_duration, estimate_fit, shortlist_offer
from gspviz.compute.sources import parts_in, previewed, under
from gspviz.compute.storage.library import Entry
from gspviz.compute.storage.rereading import add_reading
from gspviz.compute.storage.uploads import ROOT_NAME, Uploads
from gspviz.compute.workspace import Workspace
from gspviz.display import significant
from gspviz.errors import InputError
from gspviz.files import describe_os_error
from gspviz.recordings.importing import discovery
from gspviz.recordings.importing.choices import counted
from gspviz.recordings.importing.options import in_page_words
from gspviz.recordings.importing.parts import Part
from gspviz.recordings.importing.preview import Preview
from gspviz.recordings.importing.summary import n_trials
from gspviz.recordings.recording import Recording


def _recordings(view: View) -> dict[str, Part]:
    """The recordings in the source, by the names that they will get."""
    scratch = None
    if upload := view.text("upload"):
        uploads = Uploads(view.workspace.home)
        source, scratch = uploads.path(upload), str(uploads.root(upload).with_name("unpacked"))
    else:
        source = under(view.workspace.data_dir, view.text("file"))
    options = import_choices.options_of(view)
    parsing = {
        name: options[name] for name in ("well", *import_choices.TEXT_OPTIONS) if name in options
    }
    found = view.need(call(parts_in, source, scratch, parsing))
    parts = [Part(name, Path(path), {"well": well} if well else {}) for name, path, well in found]
    if parts[0].path == source and upload and source.name == ROOT_NAME and source.is_dir():
        # Loose files that make one recording have no folder to be named after.
        return {discovery.tool_of(source) or discovery.recording_files(source)[0].stem: parts[0]}
    return {part.name: part for part in parts}


def _preview_of(view: View, part: Part) -> Call[Preview]:
    return call(previewed, part.path, import_choices.options_of(view) | part.options)


def _chosen(view: View) -> tuple[str, Preview]:
    recordings = _recordings(view)
    name = view.choice("item", recordings)
    return name, view.need(_preview_of(view, recordings[name]))


def _summary(view: View) -> list[Any]:
    name, found = _chosen(view)
    names = list(_recordings(view))
    content: list[Any] = []
    if len(names) > 1:
        content.append(_several(view, names))
    if found.is_saved_model and view.text("upload") and len(names) == 1:
        controls.navigate(f"/model?upload={view.text('upload')}", replace=True)
        return ["Opening the saved model…"]
    if found.recording is None:
        content.append(import_choices.notice(view, found.problem or "", "failed"))
    else:
        content.append(_tiles(name, found.recording))
    return content + [import_choices.notice(view, doubt, "warning") for doubt in found.warnings]


def _notice(message: str | None, tone: str) -> html.Div:
    return controls.notice(in_page_words(message or ""), tone)


def _several(view: View, names: list[str]) -> html.Div:
    return controls.toolbar(
        controls.select(view, "item", f"{len(names):,} recordings", {n: n for n in names}),
        controls.script_button(f"Add all {len(names):,}", "import-all"),
        html.P("Fit adds only the one shown. Choices apply to all.", className="aside import-note"),
    )


def _tiles(name: str, recording: Recording) -> html.Div:
    share = float(recording.counts.mean()) / recording.n_samples
    estimate = estimate_fit(recording.n_neurons, recording.n_samples, share)
    cost = str(estimate) if estimate.is_long else describe_duration(estimate.seconds)
    about = []
    if recording.times is not None:
        about.append(f"{significant(recording.times[-1] - recording.times[0], 3)} s")
    if recording.trials is not None:
        about.append(counted(n_trials(recording), "trial"))
    if recording.labels is not None:
        about.append(counted(len(set(recording.labels.tolist())), "condition"))
    placed = "no positions" if recording.positions is None else "with positions"
    if recording.attributes:
        placed += f", {counted(len(recording.attributes), 'attribute')}"
    source = html.Div(
        [
            html.Div(recording.provenance["format"], className="label"),
            html.Div(name, className="value", title=name),
            html.Div(recording.provenance["file"], className="detail"),
        ],
        className="tile import-source",
    )
    start = html.Div(
        [
            controls.script_button("Fit", "import-this", "button primary"),
            html.Div(f"will take {cost}", className="detail"),
        ],
        className="tile import-start",
    )
    return controls.tiles(
        source,
        controls.tile("Neurons", f"{recording.n_neurons:,}", placed),
        controls.tile("Samples", f"{recording.n_samples:,}", ", ".join(about) or "no times"),
        controls.tile("Active", f"{significant(100 * share, 3)}%", "of all values"),
        start,
    )


def _raster(view: View) -> go.Figure:
    found = _chosen(view)[1]
    if found.recording is None or found.raster is None:
        raise Nothing("The activity will show here once the file can be read.")
    return figures.raster(found.raster, found.recording)


def _traces(view: View) -> go.Figure:
    found = _chosen(view)[1]
    if found.recording is None or not found.traces:
        raise Nothing("Only traces have a threshold.")
    return figures.traces(found.traces, found.recording)


def _contents(view: View) -> list[Any]:
    found = _chosen(view)[1]
    if not found.items:
        raise Nothing("Nothing in it could be listed.")
    return contents.tree(view, found)


def _choices(view: View) -> list[Any]:
    found = _chosen(view)[1]
    if not found.choices and not found.items and not import_choices.options_of(view):
        raise Nothing("No choice can mend this file. Drop another anywhere on the page.")
    return import_choices.form(view, found)


def _add(view: View) -> list[Any]:
    recordings = _recordings(view)
    names = list(recordings) if view.text("add") == "all" else [view.choice("item", recordings)]
    wanted = [_preview_of(view, recordings[name]) for name in names]
    for each in wanted:
        view.workspace.jobs.submit(each)
    for each in wanted:  # all are read before any is added, without holding them all
        if view.workspace.jobs.status(each).state != "done":
            view.need(each)
    library, entries, remarks = view.workspace.library, [], []
    for name, each in zip(names, wanted, strict=True):
        found = view.need(each)
        if found.recording is None:
            remarks.append(_notice(found.problem, "failed"))
            continue
        try:
            entry, remark = add_reading(library, found.recording, _unused(name, library.entries()))
        except OSError as error:
            raise InputError(describe_os_error(error)) from error
        entries.append(entry)
        remarks += [_notice(remark, "warning")] if remark else []
        size = entry.n_neurons, entry.n_samples, entry.active_share
        # One recording's cost was shown. Overview asks first if there is a quicker search to offer.
        if (len(names) == 1 and not shortlist_offer(*size)) or not estimate_fit(*size).is_long:
            view.workspace.jobs.submit(view.fit("greedy", library.stored(entry)))
        if len(names) > 1 and found.warnings:
            remarks.append(_notice(f"{name}: {' '.join(found.warnings)}", "warning"))
    overview = f"/overview?rec={entries[0].id}" if entries else ""
    if not remarks:
        controls.navigate(overview, replace=True)
        return ["Opening…"]
    links = [controls.link("Open the first", overview, "button primary")] if entries else []
    links.append(controls.link("Back to the preview", view.url(None, add=None), "button"))
    outcome = html.P(f"Added {len(entries):,} of {counted(len(names), 'recording')}.")
    return [outcome, *remarks, controls.toolbar(*links)]


def _unused(name: str, entries: list[Entry]) -> str:
    """One file may be added several times, with other choices."""
    taken = {entry.name for entry in entries}
    numbered = (f"{name} ({number})" for number in range(2, len(taken) + 3))
    return next(each for each in (name, *numbered) if each not in taken)


SUMMARY = Panel("import-summary", "", "", _summary, kind="text")
RASTER = Panel(
    "import-raster",
    "Activity",
    "Each row is a neuron, marked in the samples where it is active.",
    _raster,
)
TRACES = Panel(
    "import-traces",
    "Traces and thresholds",
    "Each strip is one neuron, which counts as active above the dashed line.",
    _traces,
)
CONTENTS = Panel("import-contents", "What the file holds", "", _contents, kind="text")
CHOICES = Panel("import-choices", "How it was read", "", _choices, kind="text")
ADD = Panel("import-add", "", "", _add, kind="text")


def _layout(view: View) -> list[Any]:
    if not view.text("upload") and not view.text("file"):
        choose = controls.script_button("Choose files", "choose-files", "button primary")
        return [html.Div([html.P("Drop a recording here."), choose], className="card message")]
    if view.text("add"):
        return [ADD.card(view)]
    plots = html.Div([TRACES.card(view), RASTER.card(view)], className="stack")
    reading = html.Div([CONTENTS.card(view), CHOICES.card(view)], className="stack")
    return [
        SUMMARY.card(view, classes="bare"),
        html.Div([plots, reading], className="columns import-columns"),
    ]


def _register(app: Dash, workspace: Workspace) -> None:
    register_uploads(app.server, Uploads(workspace.home))


PAGE = Page(
    path="/import",
    title="Import",
    question="Was the file read as you meant? Change any choice, then press Fit.",
    under="/library",
    layout=_layout,
    panels=(SUMMARY, RASTER, TRACES, CONTENTS, CHOICES, ADD),
    register=_register,
)
