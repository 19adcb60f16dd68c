import json

import numpy as np
import pytest

import gspviz
from gspviz import progress
from gspviz.analysis.validation.learning_curve import learning_curve
from gspviz.analysis.validation.stability import edge_stability
from gspviz.analysis.validation.verdict import verdict
from gspviz.components.figures import validation as figures
from gspviz.components.figures.numbers import figure_table
from gspviz.components.pages.checks import page, validation
from gspviz.components.panels import checks
from gspviz.components.view import Nothing, View, Waiting
from gspviz.compute.workspace import Workspace
from tests.enumeration import correlated_activity
from tests.serving import wait_until

ACTIVITY = correlated_activity(10, 600)


@pytest.fixture
def workspace(tmp_path):
    with Workspace(tmp_path, warm=False) as opened:
        yield opened


def view_of(workspace, activity, action="", **params):
    entry = workspace.library.add(gspviz.Recording.from_array(activity))
    return View(workspace, "/validation", {"rec": entry.id, **params}, action)


def state(panel, view):
    try:
        panel.draw(view)
    except Waiting as waiting:
        return waiting.status.state
    except Nothing:
        return "not run"
    return "drawn"


def test_other_pages_learn_the_results_only_once_they_exist_and_start_nothing(workspace):
    view = view_of(workspace, ACTIVITY)
    assert checks.known_verdict(view) is checks.known_stability(view) is None
    assert not workspace.jobs.busy

    wait_until(lambda: state(validation.NETWORK, view) == "drawn")
    wait_until(lambda: state(page.VERDICT, view) == "drawn")
    expected = verdict(gspviz.cross_validate(ACTIVITY), gspviz.shift_null(ACTIVITY))
    assert checks.known_verdict(view) == expected
    share = edge_stability(ACTIVITY, gspviz.fit(ACTIVITY)).share
    assert np.array_equal(checks.known_stability(view), share)
    for change in ({"network": "tree"}, {"pseudocount": "uniform"}):
        other = View(workspace, "/overview", view.params | change)
        assert checks.known_verdict(other) is checks.known_stability(other) is None


def test_long_checks_wait_and_one_button_starts_or_cancels_them_all(workspace):
    view = view_of(workspace, np.tile([True, False], (200_000, 10)))
    rows = [page.ROWS[name] for name in ("chance", "unseen", "shared-input", "edges")]
    jobs = [page.LINES[name].job(view) for name in ("chance", "unseen", "shared-input", "edges")]
    assert {state(panel, view) for panel in (page.VERDICT, *rows)} == {"not run"}
    assert not workspace.jobs.busy

    def after(action):
        state(page.RUN, View(workspace, view.path, view.params, action))
        return lambda: {workspace.jobs.status(job.call).state for job in jobs}

    assert after("start")() <= {"queued", "running"}
    states = after("cancel")
    wait_until(lambda: states() == {"failed"})
    assert state(validation.LEARNING, view) == "absent"


@pytest.mark.parametrize("activity", [ACTIVITY, np.eye(2, 20)], ids=["ordinary", "barely active"])
@pytest.mark.parametrize(
    ("analyse", "draw"),
    [
        (gspviz.cross_validate, figures.held_out),
        (lambda x: gspviz.shift_null(x, shifts=3), figures.shifted_null),
        (learning_curve, figures.learning_curve),
        (
            lambda x: edge_stability(x, gspviz.fit(x), runs=3),
            lambda r: figures.stability(r, "tree"),
        ),
    ],
    ids=["held out", "null", "learning curve", "stability"],
)
def test_every_partial_result_draws_and_exports_finite_numbers(activity, analyse, draw):
    partials = []
    with progress.listening(lambda stage, fraction, partial: partials.append(partial)):
        analyse(activity)
    drawn = [draw(partial) for partial in partials if partial is not None]
    assert len(drawn) >= 3
    for figure in drawn:
        cells = [list(column) for column in figure_table(figure).columns.values()]
        assert json.dumps(cells, allow_nan=False) and cells[0]


def test_the_stability_curve_counts_the_edges_that_each_filter_keeps():
    result = edge_stability(ACTIVITY, gspviz.fit(ACTIVITY), runs=10)
    curve = figures.stability(result, "greedy").data[0]
    assert list(curve.y) == pytest.approx([100 * np.mean(result.returns >= k) for k in range(11)])
