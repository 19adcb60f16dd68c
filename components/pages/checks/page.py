"""Checks: one checklist, whose rows open to their figures."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from dash import html

from gspviz.analysis.result import own_warnings
from gspviz.analysis.validation import checklist
from gspviz.analysis.validation.checklist import Row
from gspviz.components import controls
from gspviz.components.page import Page
from gspviz.components.pages.checks import artefacts, edges, reading, shared_input, validation
from gspviz.components.panel import Panel
from gspviz.components.panels import checks
from gspviz.components.panels.checks import Job
from gspviz.components.view import Nothing, View, Waiting
from gspviz.compute.estimate import describe_duration
from gspviz.errors import InputError
from gspviz.recordings.importing.options import in_page_words


@dataclass(frozen=True)
class Line:
    """A check on the page: its `job`, the `row` that its result gives, and its `figures`."""

    title: str
    job: Callable[[View], Job[Any]] | None
    row: Callable[[Any], Row]
    figures: Callable[[View], list[Any]]


LINES = {
    "reading": Line("The reading", None, checklist.reading, reading.figures),
    "chance": Line("Chance", checks.shifted_null, checklist.chance, validation.chance),
    "unseen": Line(
        "Unseen samples", checks.held_out, checklist.unseen_samples, validation.unseen_samples
    ),
    "shared-input": Line(
        "Shared input", checks.shared, checklist.shared_input, shared_input.figures
    ),
    "artefacts": Line("Artefacts", checks.suspects, checklist.artefacts, artefacts.figures),
    "sensitivity": Line(
        "Sensitivity", reading.sensitivity_job, reading.sensitivity_row, reading.sensitivity_figures
    ),
    "edges": Line("Single edges", edges.job, checklist.single_edges, edges.figures),
}
_TONES = {"loops": "good", "no loops": "good", "tree": "info"}


def _run(view: View) -> list[Any]:
    """Starts every short check, in the order of the list. Its one button starts the long ones."""
    waits: list[tuple[Waiting, float]] = []
    for line in LINES.values():
        try:
            if line.job is not None:
                (job := line.job(view)).result(view)
        except Waiting as waiting:
            waits.append((waiting, job.seconds))
        except (Nothing, InputError):
            continue  # its own row says why
    if under_way := [each for each, _ in waits if each.status.state in ("running", "queued")]:
        raise min(under_way, key=lambda each: each.status.state != "running")
    left = [time for each, time in waits if not each.status.failure or each.status.failure.retry]
    if not left:
        return []
    data: dict[str, Any] = {"data-panel-action": "start"}
    button = html.Button("Run all checks", className="button primary", **data)
    return [html.P([button, f" The rest will take {describe_duration(sum(left))}."])]


def _verdict(view: View) -> list[Any]:
    for job in (checks.shifted_null(view), checks.held_out(view)):
        _when_run(view, job, "The verdict follows once the checks have run.")
    judged = checks.known_verdict(view)
    if judged is None:
        raise Nothing("The checks have left the cache. Reload the page.")
    view.ask_again = judged.shared is None and view.workspace.jobs.busy
    tone = _TONES.get(judged.finding, "warning")
    if tone != "warning" and not judged.network_survives:
        tone = "info" if judged.shared is None else "warning"
    return [controls.notice(html.Strong(judged.sentence), tone)]


def _found(line: Line, view: View) -> tuple[Row, list[str]]:
    """The row and its own warnings. A check that this recording does not allow cannot tell."""
    if line.job is None:
        return line.row(view.entry.provenance.get("warnings", ())), []
    try:
        job = line.job(view)
    except Nothing as reason:
        return Row(line.title, "cannot tell", str(reason)), []
    try:
        result = _when_run(view, job, "Not run yet.")
    except Waiting as waiting:
        if (failure := waiting.status.failure) is None or failure.retry:
            raise
        return Row(line.title, "cannot tell", failure.message), []
    except Nothing:
        if not view.flag("report"):
            raise
        return Row(line.title, "cannot tell", "This check was not run."), []
    row = line.row(result)
    return row, [each for each in own_warnings(result) if each not in row.sentence]


def _row(line: Line, view: View) -> html.Div:
    row, cautions = _found(line, view)
    words = [
        html.P(in_page_words(" ".join([row.sentence, *cautions]))),
        html.P(row.next_step, className="next") if row.next_step else None,
    ]
    badge = html.Span(row.outcome.capitalize(), className=f"outcome {row.outcome.split()[0]}")
    return html.Div([badge, html.Div(words)], className="found")


def _when_run(view: View, job: Job[Any], otherwise: str) -> Any:
    """A row has no Start button of its own."""
    try:
        return job.result(view)
    except Waiting as waiting:
        failure = waiting.status.failure
        if waiting.status.state == "absent" or (failure is not None and failure.cancelled):
            raise Nothing(otherwise) from None
        raise


RUN = Panel("run-checks", "", "", _run, kind="text")
VERDICT = Panel("verdict", "", "", _verdict, kind="text")
ROWS = {
    name: Panel(f"check-{name}", "", "", partial(_row, line), kind="text")
    for name, line in LINES.items()
}


def _opened(view: View) -> list[str]:
    """The pages that this one replaced open at the rows that hold their figures."""
    earlier = {
        "/validation": "chance,unseen,edges",
        "/shared-input": "artefacts" if view.text("tab") == "artefacts" else "shared-input",
    }
    return view.text("open", earlier.get(view.path, "")).split(",")


def _line(view: View, name: str) -> html.Div:
    is_open, line = name in _opened(view), LINES[name]
    url = View(view.workspace, "/checks", view.params).url(open=None if is_open else name, tab=None)
    toggle = controls.link("Close" if is_open else "Show", url, "button small", key=f"open-{name}")
    head = html.Div([html.H2(line.title), ROWS[name].card(view, classes="bare"), toggle])
    figures = html.Div(line.figures(view), className="stack figures") if is_open else None
    return html.Div([head, figures], className="check")


def _layout(view: View) -> list[Any]:
    return [
        VERDICT.card(view, classes="bare lead"),
        RUN.card(view, classes="bare run"),
        html.Div([_line(view, name) for name in LINES], className="card checklist"),
        html.P(
            "A coupling is a statistical dependence, not a synapse. No check here can rule out an "
            "input that few neurons share.",
            className="aside",
        ),
    ]


PAGE = Page(
    path="/checks",
    also=("/validation", "/shared-input"),
    title="Checks",
    question="Is it real?",
    layout=_layout,
    panels=(
        *(RUN, VERDICT, *ROWS.values()),
        *(*reading.PANELS, *validation.PANELS, *shared_input.PANELS),
        *(*artefacts.PANELS, *edges.PANELS),
    ),
    order=20,
    one_recording=True,
    register=artefacts.register,
)
