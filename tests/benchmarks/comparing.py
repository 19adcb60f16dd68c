"""The Compare page on the V1 pair, with both fits cached and warm workers.

A first visit is timed from the first request to the last finished panel, and so includes the
jobs that it starts. A return visit has only the cache on disk, not the one in memory.
"""

import tempfile
import time
from pathlib import Path

from gspviz.components.dashboard import create_app
from gspviz.components.pages.compare import common, panels
from gspviz.components.pages.compare.answer import ANSWER, MEASUREMENTS
from gspviz.components.pages.compare.summary import FIGURES, SUMMARY
from gspviz.components.view import View
from gspviz.compute.workspace import Workspace
from tests.benchmarks.measure import Figure, seconds, v1
from tests.serving import ask_panel

TABS = {
    "Separate searches": (*panels.DIFFERENCES, FIGURES),
    "Networks side by side": (*panels.NETWORKS, panels.OVERLAY),
    "Plots side by side": (*panels.DROPS, *panels.COUPLINGS, *panels.SYNERGIES),
}
# These search the pooled conditions, and the second also each of their halves.
TESTED = {
    "Common network": (ANSWER, common.COMMON, MEASUREMENTS),
    "What changes": (common.CHANGED, common.EDGES, common.NEURONS, common.ASSEMBLIES),
}


def _draw(client, wanted, params):
    waiting = [SUMMARY, *wanted]
    while waiting:
        states = [ask_panel(client, panel.id, "/compare", params)["state"] for panel in waiting]
        assert set(states) <= {"done", "working"}, states
        waiting = [panel for panel, state in zip(waiting, states, strict=True) if state != "done"]
        time.sleep(0.05 if waiting else 0)


def run():
    figures = []
    with tempfile.TemporaryDirectory() as folder:
        with Workspace(Path(folder)) as workspace:
            workspace.warmed.wait()
            client = create_app(workspace).server.test_client()
            pair = [v1(condition) for condition in ("responding", "spontaneous")]
            few = [workspace.library.add(each.select(neurons=range(50))).id for each in pair]
            _draw(
                client, sum((TABS | TESTED).values(), ()), dict(zip("ab", few, strict=True))
            )  # imports
            params = {s: workspace.library.add(each).id for s, each in zip("ab", pair, strict=True)}
            for id_ in params.values():
                workspace.compute(View(workspace, "/overview", {"rec": id_}).model)
            for tab, wanted in TABS.items():
                elapsed = seconds(lambda wanted=wanted: _draw(client, wanted, params))
                figures.append(Figure(f"Compare, first visit to {tab}", elapsed, "s", at_most=2))
            for tab, wanted in TESTED.items():
                elapsed = seconds(lambda wanted=wanted: _draw(client, wanted, params))
                figures.append(Figure(f"Compare, first visit to {tab}", elapsed, "s", at_most=15))
        with Workspace(Path(folder), warm=False) as workspace:
            client = create_app(workspace).server.test_client()
            elapsed = seconds(lambda: _draw(client, sum(TABS.values(), ()), params))
    return [
        *figures,
        Figure("Compare, return visit to the separate searches", elapsed, "s", at_most=2),
    ]
