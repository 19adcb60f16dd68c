"""The Cohort page's panels. They wait for every fit, so that none shows half a cohort."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import plotly.graph_objects as go

from gspviz.analysis.conditions.cohort import PairProfile, Profile
from gspviz.analysis.conditions.cohort_study import CohortStudy
from gspviz.analysis.conditions.group_comparison import GroupComparison
from gspviz.analysis.conditions.wording import titled
from gspviz.analysis.exploring.tables import Table
from gspviz.components.controls import link
from gspviz.components.figures import cohort as figures
from gspviz.components.figures.cohort_animals import animals
from gspviz.components.pages.cohort.members import Cohort, Member, Pair
from gspviz.components.panel import Panel
from gspviz.components.panels.conditions import finding
from gspviz.components.view import Nothing, View, Waiting
from gspviz.compute.calls import Call
from gspviz.compute.jobs.queue import Status


def _study(cohort: Cohort) -> tuple[CohortStudy, list[str]]:
    """The result, and why any recording or pair is missing from it."""
    profiles: dict[str, dict[str, Profile]] = defaultdict(dict)
    pairs: dict[str, dict[str, PairProfile]] = defaultdict(dict)
    wanted: list[Member | Pair] = [*cohort.members, *cohort.pairs]
    problems, waits = [], []
    for each in wanted:
        part = each.part
        profile: Call[Any] = each.profile
        try:
            found = replace(cohort.view.need(profile), population=part.population)
        except Waiting as waiting:
            if (failure := waiting.status.failure) is None or failure.retry or failure.cancelled:
                waits.append(waiting)
            else:
                problems.append(f"{part.name} is left out. {failure.message} ")
            continue
        if isinstance(each, Member):
            profiles[part.condition][part.name] = found
        elif found.matched:
            pairs[part.condition][part.name] = replace(found, partner=each.reference.name)
        else:
            problems.append(f"{part.name} is not paired. {found.note} ")
    if any(each.status.state in ("queued", "running") for each in waits):
        done = len(wanted) - len(waits)
        raise Waiting(Status("running", f"{done} of {len(wanted)} ready", done / len(wanted)))
    if waits:
        raise waits[0]
    if not profiles:
        raise Nothing("".join(problems) or "No recording is included. Tick some under Recordings.")
    study = CohortStudy(
        conditions=tuple(dict.fromkeys([*pairs, *profiles])),
        reference=cohort.reference,
        profiles=profiles,
        pairs=pairs,
    )
    return study, list(dict.fromkeys(problems))


def _result(view: View) -> CohortStudy | GroupComparison:
    cohort = Cohort(view)
    return view.need(cohort.groups) if cohort.groups else _study(cohort)[0]


def _finding(view: View) -> list[Any]:
    cohort = Cohort(view)
    if cohort.groups:
        return finding(view.need(cohort.groups))
    study, problems = _study(cohort)
    url = view.url(None, design="groups", members=None)
    cure = (
        [link("These are different animals", url), " "] if cohort.pairs and not study.pairs else []
    )
    return finding(study, *problems, *cure)


def _drawn(view: View, draw: Callable[[CohortStudy], go.Figure], paired: bool = True) -> go.Figure:
    study, problems = _study(Cohort(view))
    if paired and not study.pairs:
        raise Nothing("".join(problems) or study.sentence)
    return draw(study)


FINDING = Panel("cohort-finding", "", "", _finding, kind="text")
ANIMALS = Panel(
    "cohort-animals",
    "Information, animal by animal",
    "Each dot is one animal at matched rates, and a bar their mean. On the right, a change counts "
    "only if its 95% interval leaves out zero by every way of matching.",
    lambda view: animals(_result(view)),
)
PAIRED = (
    Panel(
        "cohort-paired-information",
        "Information as recorded",
        "Each dot is one population in two conditions; above the line, it has less information in "
        "the reference.",
        partial(_drawn, draw=figures.cohort_pairs),
    ),
    Panel(
        "cohort-paired-random",
        "The same, on a random network",
        "If these dots lie on the line and the fitted networks’ do not, the difference is in a few "
        "strong correlations.",
        partial(_drawn, draw=partial(figures.cohort_pairs, measure="random_information")),
    ),
    Panel(
        "cohort-paired-couplings",
        "Coupling strength, population by population",
        "Mean J² rises as activity gets sparser, so read it beside the rates; saturated edges are "
        "left out.",
        partial(_drawn, draw=partial(figures.cohort_pairs, measure="mean_square_coupling")),
    ),
    Panel(
        "cohort-overlap",
        "Overlap of the networks",
        "How many of one condition’s strongest edges are in the other’s network: mean and standard "
        "deviation over populations.",
        partial(_drawn, draw=figures.cohort_overlap),
    ),
)
UNPAIRED = (
    Panel(
        "cohort-drops",
        "Entropy drops of random triplets",
        "Thin lines are recordings; thick lines are each condition’s mean, dashed its mean drop.",
        partial(_drawn, paired=False, draw=figures.cohort_drops),
    ),
    Panel(
        "cohort-information",
        "Information by network",
        "Bars are the mean ± standard deviation over recordings (dots), on the data fitted.",
        partial(_drawn, paired=False, draw=figures.cohort_information),
    ),
)
TABLE = Panel(
    "cohort-summary",
    "Summary",
    "One row for each recording or animal; the last columns are those that the test uses.",
    lambda view: Table(titled(_result(view)._table())),
    kind="table",
)
