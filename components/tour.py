"""What was planted in the simulated demo, said on each page, and a tour from page to page."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from dash import html

from gspviz.analysis.evidence.result import EdgeEvidence
from gspviz.components import controls
from gspviz.components.page import all_pages
from gspviz.components.view import View
from gspviz.compute.storage.library import Entry
from gspviz.recordings import demo, spike_demo


@dataclass(frozen=True)
class Stop:
    """A page, or one of its tabs. Those with a `title` are on the tour."""

    path: str
    tab: str
    title: str
    planted: str


_CHANGE = (
    f"under “{demo.AROUSED}” the couplings of the largest assembly are stronger than under "
    f"“{demo.SPONTANEOUS}”, and no rate differs"
)
_STOPS = (
    Stop(
        "/overview",
        "",
        "Many edges",
        f"only {len(demo.demo_truth().edges)} couplings. The search draws {2 * demo.NEURONS - 3:,} "
        "edges all the same, and spends the rest on shared input.",
    ),
    Stop("/checks", "", "Which are real?", "a few real couplings, among much shared input."),
    Stop("/explore", "", "One edge", "couplings between PV cells alone. Click a solid edge."),
    Stop("/compare", "", "What changed?", f"{_CHANGE}."),
    Stop("/explore", "raster", "", f"{demo.ASSEMBLIES} assemblies, which show as bands."),
    Stop(
        "/model",
        "assemblies",
        "",
        f"{demo.ASSEMBLIES} assemblies, and coupled PV cells within each. Each grating drives one.",
    ),
    Stop("/model", "groups", "", "couplings between PV cells, and between no others."),
    Stop("/model", "", "", "shared input, which a network with no contexts can only imitate."),
    Stop("/cohort", "", "", f"{_CHANGE}. It is one population, so no test across animals applies."),
)
_TOUR = [stop for stop in _STOPS if stop.title]


def planted_note(view: View) -> html.Div | None:
    """For a page that shows a demo and nothing else."""
    page, entry = all_pages().get(view.path), _only_entry(view)
    if page is None or entry is None or entry.additions:
        return None
    made = entry.provenance.get("format"), entry.n_neurons
    if made == (spike_demo.FORMAT, spike_demo.UNITS) and page.one_recording:
        words = f"{len(spike_demo.LINKS)} links with short lags, under one slow shared drive."
        return html.Div(html.P([html.B("Planted: "), words]), className="planted")
    here = [stop for stop in _STOPS if stop.path == page.path]
    if not is_demo(entry) or not here:
        return None
    stop = min(here, key=lambda stop: (stop.tab != view.text("tab"), stop.tab != ""))
    told = html.P([html.B("Planted: "), stop.planted])
    return html.Div([told, _steps(view, entry, stop)], className="planted")


def is_demo(entry: Entry) -> bool:
    return (entry.provenance.get("format"), entry.n_neurons) == (demo.FORMAT, demo.NEURONS)


def against_the_truth(entry: Entry, found: EdgeEvidence) -> str:
    """For the demo, how many of the edges that stand out were planted."""
    planted = demo.demo_truth(entry.provenance["seed"]).edges @ [demo.NEURONS, 1]
    right = np.isin(found.edges[found.beyond_shared_input] @ [demo.NEURONS, 1], planted)
    return f"Of the {len(right):,} that stand out, {right.sum():,} were planted."


def _only_entry(view: View) -> Entry | None:
    entries = {entry.id: entry for entry in view.workspace.library.entries()}
    ids = {view.text(name).partition(":")[0] for name in ("rec", "a", "b")} - {""}
    if view.path == "/cohort" or not ids:
        ids = set(entries)
    return entries.get(ids.pop()) if len(ids) == 1 else None


def _steps(view: View, entry: Entry, stop: Stop) -> html.Div | None:
    """``assets/pages/tour.js`` hides these once the tour is dismissed."""
    if stop not in _TOUR:
        return None
    place = _TOUR.index(stop) + 1
    onward: Any = controls.script_button("Finish", "end-tour", "button small primary")
    if place < len(_TOUR):
        following = _TOUR[place]
        url = view.url(following.path, rec=entry.id, tab=following.tab)
        onward = controls.link(f"Next: {following.title}", url, "button small primary", key="tour")
    return html.Div(
        [
            html.Span(f"Tour {place} of {len(_TOUR)}"),
            onward,
            controls.script_button("×", "end-tour", "quiet", "Dismiss the tour"),
        ],
        className="tour",
    )
