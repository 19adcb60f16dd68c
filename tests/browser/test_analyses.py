"""The Predictions, Structure, Your network and Simulate pages, as a user meets them."""

import numpy as np
import pytest
from playwright.sync_api import expect

import gspviz
from gspviz import Recording
from gspviz.components.page import all_pages
from gspviz.components.pages.model import networks, predictions
from gspviz.display import significant
from tests.browser.looking import settle, traces
from tests.enumeration import correlated_activity

ACTIVITY = correlated_activity(30, 600, rate=0.25)
RING = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (0, 5), (1, 5)]  # with one triangle


@pytest.fixture(scope="module")
def placed(server):
    positions = np.random.default_rng(0).random((30, 2))
    names = [f"cell {row}" for row in range(30)]
    return server.add(Recording.from_array(ACTIVITY, positions=positions, ids=names))


def assert_every_panel_is_drawn(page, path):
    tabs = {"/structure": networks, "/predictions": predictions}
    panels = tabs[path].PANELS if path in tabs else all_pages()[path].panels
    assert settle(page) == {panel.id: "done" for panel in panels}
    for panel in panels:
        if panel.kind == "plot":
            assert any(trace["points"] for trace in traces(page, panel.id)), panel.id


def fit_edges(page, text):
    page.get_by_label("Edge list").fill(text)
    page.get_by_role("button", name="Fit this network").click()


@pytest.mark.parametrize("path", ["/predictions", "/structure"])
def test_every_panel_draws_when_its_page_opens(page, placed, path):
    page.goto(f"{path}?rec={placed}")
    assert_every_panel_is_drawn(page, path)


def test_predictions_lead_with_the_measured_and_predicted_numbers(page, placed):
    model, patterns = gspviz.fit(ACTIVITY), ACTIVITY.astype(float)
    joined = np.eye(30, dtype=int)
    joined[tuple(model.edges.T)] = joined[tuple(model.edges.T[::-1])] = 1
    with_pseudocount = np.column_stack([patterns, np.ones(30)])
    near = np.corrcoef(with_pseudocount)[(joined @ joined > 0) & (joined == 0)].mean()
    page.goto(f"/predictions?rec={placed}")
    answer = page.locator("[data-panel=predictions-answer]")
    expect(answer).to_contain_text(f"mean correlation of {significant(near, 2)},")
    expect(answer).to_contain_text(f"SD of {significant(patterns.sum(axis=0).std(), 3)} neurons")


def test_scaling_of_many_neurons_waits_and_is_labelled_as_random_subsets(page, server):
    rec = server.add(Recording.from_array(correlated_activity(520, 100)))
    page.goto(f"/structure?rec={rec}")
    assert settle(page)["scaling"] == "empty"
    page.locator("[data-panel=scaling]").get_by_role("button", name="Start").click()
    expect(page.locator("#plot-scaling")).to_contain_text("Random subsets")
    expect(page.get_by_text("For the length of edges")).to_be_visible()


def test_a_pasted_ring_is_fitted_and_survives_a_reload(page, placed):
    text = "\n".join(f"cell {i}, {j}" for i, j in RING)
    page.goto(f"/your-network?rec={placed}")
    fit_edges(page, text)
    page.wait_for_url("**edges=*")
    page.reload()
    assert_every_panel_is_drawn(page, "/your-network")
    information = significant(gspviz.fit(ACTIVITY, RING).information, 4)
    expect(page.locator("[data-panel=your-summary]")).to_contain_text(f"{information} bits")
    expect(page.get_by_label("Edge list")).to_have_value(text)


def test_a_mistake_in_the_list_is_named_and_the_text_is_kept(page, placed):
    page.goto(f"/your-network?rec={placed}")
    fit_edges(page, "0 1\n1 <b>99</b>")
    expect(page.locator("#edge-list .notice")).to_contain_text(
        "Line 2 of the edge list names '<b>99</b>'"
    )
    expect(page.get_by_label("Edge list")).to_have_value("0 1\n1 <b>99</b>")
    page.problems[:] = [line for line in page.problems if "status of 400" not in line]


def test_a_file_of_too_high_treewidth_is_refused_with_the_neurons_at_fault(page, placed, tmp_path):
    path = tmp_path / "edges.txt"
    path.write_text("1\t2\n1\t3\n1\t4\n2\t3\n2\t4\n3\t4\n4\t5\n", encoding="utf-16")
    page.goto(f"/your-network?rec={placed}")
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Choose a file").click()
    chooser.value.set_files(path)
    expect(page.locator("[data-panel=your-summary]")).to_contain_text(
        "Neurons cell 1, cell 2, cell 3, cell 4 block decimation"
    )
    expect(page.locator("input[type=file]")).to_have_count(1)


def test_a_simulation_draws_every_panel_and_is_saved_as_simulated(page):
    page.goto("/simulate?neurons=20&samples=300&source=samples")
    assert_every_panel_is_drawn(page, "/simulate")
    page.get_by_role("button", name="Save to the library").click()
    expect(page.locator("#page h1")).to_contain_text("Simulated 20 × 300")
    expect(page.locator("#page h1 .badge")).to_have_text("simulated")


def test_an_impossible_simulation_is_explained_and_can_be_corrected(page):
    page.goto("/simulate?neurons=lots&samples=50")
    expect(page.locator("#page .notice")).to_contain_text("will not do for neurons")
    page.get_by_label("Neurons").fill("2")
    page.keyboard.press("Enter")
    assert set(settle(page).values()) == {"done"}
