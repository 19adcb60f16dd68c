import re

import numpy as np
from playwright.sync_api import expect

import gspviz
from tests.browser.looking import settle, traces
from tests.enumeration import GRAPHS
from tests.independent import switching

PANELS = ["verdict", "held-out", "shift-null", "learning-curve", "edge-stability", "stable-network"]


def open_validation(page, server, activity, query=""):
    recording = server.add(gspviz.Recording.from_array(activity, simulated=True))
    page.goto(f"/validation?rec={recording}{query}")


def panel(page, name):
    return page.locator(f"[data-panel={name}]")


def test_planted_loops_get_their_verdict_and_a_network_that_filters_by_stability(page, server):
    n, edges = GRAPHS["2-tree"]
    planted = gspviz.Model.from_parameters(np.full(n + 4, -2.0), edges, np.full(len(edges), 1.2))
    open_validation(page, server, planted.sample(20_000))
    assert settle(page) == dict.fromkeys(PANELS, "done")
    expect(panel(page, "verdict")).to_contain_text("its loops beat the tree")
    expect(page.locator("#page")).to_contain_text("a statistical dependence, not a synapse")
    assert [trace["points"] for trace in traces(page, "held-out")] == [3, 3, 15]

    def edges_drawn():
        bands = (trace for trace in traces(page, "stable-network") if "%" in trace["name"])
        return sum(band["points"] // 3 for band in bands)  # two ends and a gap

    assert edges_drawn() == 21
    panel(page, "stable-network").get_by_label("Stability ≥").fill("0.9")
    page.wait_for_url(re.compile("stable=0.9"))
    expect(panel(page, "stable-network").locator(".legendtext")).to_have_text(
        [re.compile("90–100%")]
    )
    assert len(edges) - 2 <= edges_drawn() < 21


def test_slow_independent_neurons_are_called_no_better_than_chance(page, server):
    open_validation(page, server, switching(30, 2000, 100, 0))
    expect(panel(page, "verdict")).to_contain_text("The fit is no better than chance")


def test_a_random_network_says_why_it_has_no_stability(page, server):
    open_validation(page, server, switching(6, 300, 0, 0), "&network=random")
    states = settle(page)
    assert [states[name] for name in PANELS] == 4 * ["done"] + 2 * ["empty"]
    expect(panel(page, "edge-stability")).to_contain_text("do not depend on the activity")


def test_a_recording_too_short_to_split_says_so(page, server):
    open_validation(page, server, [[0, 1, 1, 0, 1, 0], [0, 1, 0, 0, 1, 1]])
    states = settle(page)
    expect(panel(page, "verdict")).to_contain_text("6 samples are too few")
    assert states["shift-null"] == states["stable-network"] == "done"
