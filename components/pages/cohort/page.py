"""Cohort: does a difference hold across animals?"""

from typing import Any

from dash import ALL, Dash, Input, State, dcc, html

from gspviz.components import controls
from gspviz.components.page import Page
from gspviz.components.pages.cohort.members import DESIGNS, LENGTHS, Cohort, left_out
from gspviz.components.pages.cohort.panels import ANIMALS, FINDING, PAIRED, TABLE, UNPAIRED
from gspviz.components.panels.conditions import groups_of, own_conditions
from gspviz.components.view import View
from gspviz.compute.estimate import describe_duration, is_long
from gspviz.compute.storage.library import Entry
from gspviz.compute.workspace import Workspace

_TABS = {"results": "Results", "recordings": "Recordings"}
_NO_TEST = {
    "paired": "There is nothing to test yet: no population has both the reference and another "
    "condition. Below, give recordings of the same neurons one population and two conditions.",
    "groups": "There is nothing to test yet. Below, give each recording its group as the "
    "condition, such as WT or KO, and each animal a population of its own.",
}


def _layout(view: View) -> list[Any]:
    cohort = Cohort(view)
    if not cohort.entries:
        words = "A cohort is made of the recordings in your library, which is empty. "
        return [controls.notice([words, controls.link("Add a recording or try the demo", "/")])]
    design = controls.select(view, "design", "Design", DESIGNS, cohort.design)
    conditions = {named: named for named in cohort.conditions}
    fields = [controls.select(view, "reference", "Reference", conditions, cohort.reference)]
    if cohort.pairs:
        fields.append(controls.select(view, "lengths", "Lengths", LENGTHS))
    tabs = html.Div([controls.tabs(view, "tab", _TABS), *fields], className="compare-tabs")
    top: list[Any] = [controls.fit_settings(view, design), tabs]
    if view.choice("tab", _TABS) == "recordings":
        return [*top, _grouping(cohort)]
    is_tested = bool(cohort.pairs or cohort.groups)
    if not is_tested:
        top += [
            controls.notice(_NO_TEST[cohort.design]),
            _grouping(cohort),
        ]
    members = ".".join(dict.fromkeys(member.part.entry.id for member in cohort.members))
    if not is_tested and len(cohort.members) < 2:
        return top
    if is_long(cohort.seconds) and view.text("fit") != members:
        words = f"Fitting these recordings will take {describe_duration(cohort.seconds)}."
        start = controls.link("Fit all", view.url(None, fit=members), "button primary")
        return [*top, html.Div([html.P(words), start], className="card message")]
    chosen = {"members": members, "design": cohort.design, "reference": cohort.reference}
    view = View(view.workspace, view.path, {**view.params, **chosen, "rec": "", "without": ""})
    cards = [plot.card(view) for plot in (PAIRED + UNPAIRED if cohort.pairs else UNPAIRED)]
    if is_tested:
        top.append(FINDING.card(view, classes="bare"))
        cards.insert(0, ANIMALS.card(view, classes="wide leading"))
    return [*top, controls.columns(*cards, TABLE.card(view, classes="wide"))]


def _grouping(cohort: Cohort) -> html.Div:
    groups, skipped = groups_of(cohort.entries), left_out(cohort.view, cohort.entries)
    headings = ["Include", "Neurons", "Samples", "Population", "Condition", "Open in Compare"]
    rows = [_row(cohort, e, *groups[e.id], e.id not in skipped) for e in cohort.entries]
    return html.Div(
        [
            html.P(
                "A population is one animal or field of view, and a condition may be its group. "
                "Both are guessed from the names until you change them. With no condition, a "
                "recording is split by its labels.",
                className="aside",
            ),
            html.Table(
                [html.Thead(html.Tr([html.Th(h) for h in headings])), html.Tbody(rows)],
                className="plain",
            ),
            html.Button("Save and show results", id="cohort-save", className="button primary"),
        ],
        className="card cohort-grouping",
    )


def _row(cohort: Cohort, entry: Entry, population: str, named: str, included: bool) -> html.Tr:
    def box(field: str, value: str, hint: str) -> html.Label:
        box = dcc.Input(id=_field(field, entry.id), value=value, placeholder=hint, type="text")
        return html.Label([html.Span(f"{field} of {entry.name}", className="offstage"), box])

    labels = own_conditions(entry)
    name = entry.name + (" (simulated)" if entry.simulated else "")
    links = [
        controls.link(
            f"{pair.part.condition} / {pair.reference.condition}",
            cohort.view.url("/compare", a=pair.part.source, b=pair.reference.source),
        )
        for pair in cohort.pairs
        if pair.part.source.startswith(entry.id)
    ]
    cells: list[Any] = [
        dcc.Checklist({"yes": name}, ["yes"] if included else [], id=_field("included", entry.id)),
        f"{entry.n_neurons:,}",
        f"{entry.n_samples:,}",
        box("population", population, ""),
        box("condition", named, f"its labels: {', '.join(labels)}" if labels else ""),
        html.Div(links, className="pairs"),
    ]
    return html.Tr([html.Td(cell) for cell in cells])


def _field(name: str, entry: Any) -> dict[str, Any]:
    return {"cohort": name, "entry": entry}


def _register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Input("cohort-save", "n_clicks"),
        State("view", "data"),
        State(_field("included", ALL), "id"),
        *(State(_field(name, ALL), "value") for name in ("included", "population", "condition")),
        prevent_initial_call=True,
    )
    def save(clicks: int | None, location: dict[str, Any], *columns: list[Any]) -> None:
        if not clicks:
            return
        present, skipped = {entry.id for entry in workspace.library.entries()}, []
        for field, included, population, named in zip(*columns, strict=True):
            if (id_ := field["entry"]) in present:
                workspace.library.update(id_, population=population or "", condition=named or "")
                skipped += [] if included else [id_]
        view = View(workspace, location["path"], location["params"])
        controls.navigate(
            view.url(None, tab=None, reference=None, without=".".join(skipped) or "none")
        )


PAGE = Page(
    path="/cohort",
    title="Cohort",
    question="Does it hold across animals?",
    layout=_layout,
    panels=(FINDING, ANIMALS, *PAIRED, *UNPAIRED, TABLE),
    order=60,
    register=_register,
)
