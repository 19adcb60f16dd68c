import re

import numpy as np
from playwright.sync_api import expect

import gspviz
from tests.browser.looking import settle, traces
from tests.enumeration import GRAPHS
from tests.independent import switching

FIGURES = ["held-out", "shift-null", "learning-curve", "edge-stability", "stable-network"]


def open_validation(page, server, activity, query=""):
    recording = server.add(gspviz.Recording.from_array(activity, simulated=True))
    page.goto(f"/validation?rec={recording}{query}")


def panel(page, name):
    return page.locator(f"[data-panel={name}]")


def test_planted_loops_get_their_verdict_and_a_network_that_filters_by_stability(page, server):
    n, edges = GRAPHS["2-tree"]
    planted = gspviz.Model.from_parameters(np.full(n + 4, -2.0), edges, np.full(len(edges), 1.2))
    open_validation(page, server, planted.sample(20_000))
    states = settle(page)
    assert set(FIGURES) <= states.keys() and set(states.values()) == {"done"}
    expect(panel(page, "verdict")).to_contain_text("its loops beat the tree")
    expect(page.locator("#page")).to_contain_text("a statistical dependence, not a synapse")
    assert [trace["points"] for trace in traces(page, "held-out")] == [3, 3, 15]

    def edges_drawn():
        bands = (trace for trace in traces(page, "stable-network") if "%" in trace["name"])
        return sum(band["points"] // 3 for band in bands)  # two ends and a gap

    assert edges_drawn() == 21
    panel(page, "stable-network").get_by_text("Filter", exact=True).click()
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
    assert [states[name] for name in FIGURES] == 3 * ["done"] + 2 * ["empty"]
    expect(panel(page, "edge-stability")).to_contain_text("do not depend on the activity")


def test_a_recording_too_short_to_split_says_so(page, server):
    open_validation(page, server, [[0, 1, 1, 0, 1, 0], [0, 1, 0, 0, 1, 1]])
    states = settle(page)
    expect(panel(page, "verdict")).to_contain_text("6 samples are too few")
    expect(panel(page, "check-unseen")).to_contain_text("Cannot tell")
    assert states["shift-null"] == states["stable-network"] == "done"


def test_the_checklist_runs_unasked_and_a_row_opens_to_its_figure(page, server):
    page.goto(f"/checks?rec={server.add(gspviz.simulate(12, 3000))}")
    assert set(settle(page).values()) == {"done"}
    expect(page.locator(".check .outcome")).to_have_text(
        [*["Passed"] * 2, re.compile("Passed|Caution"), "Passed", "Passed", "Cannot tell", "Passed"]
    )
    expect(panel(page, "check-sensitivity")).to_contain_text("came as bits")
    page.locator(".check", has_text="Unseen samples").get_by_role("link", name="Show").click()
    expect(panel(page, "held-out")).to_have_attribute("data-drawn", "true")


def test_three_clicks_lead_from_a_dropped_file_to_a_report_with_its_edges(page, real_data):
    page.goto("/")
    page.locator("input[type=file]").first.set_input_files(real_data / "units.nwb")
    page.get_by_role("button", name="Fit", exact=True).click()
    expect(panel(page, "evidence-answer")).to_contain_text("of 67 edges stand out")
    page.locator(".menu.export summary").click()
    with page.expect_download(timeout=300_000) as download:
        page.get_by_role("link", name="Report").click()
    path = download.value.path()
    page.goto(path.rename(path.with_suffix(".html")).as_uri())
    expect(panel(page, "verdict")).to_contain_text("The fit beats chance")
    expect(panel(page, "supported-edges").locator("tr").first).to_contain_text("q")
    assert panel(page, "supported-edges").locator("tr").count() > 1
    expect(panel(page, "sensitivity")).to_be_visible()


def test_the_sidebar_has_a_page_for_each_question_and_old_routes_open_theirs(page, server):
    recording = server.add(gspviz.simulate(6, 300))
    for path, entry, shown in (
        ("/predictions?", "Model", "pairs"),
        ("/structure?", "Model", "degrees"),
        ("/shared-input?tab=artefacts&", "Checks", "top-edges"),
        ("/shared-input?", "Checks", "shared-bars"),
        ("/your-network?", "Simulate", None),
    ):
        page.goto(f"{path}rec={recording}")
        expect(page.locator(".pages [aria-current]")).to_have_text(entry)
        expect(panel(page, shown) if shown else page.locator("#edge-list")).to_be_visible()
    titles = "Overview Explore Checks Model Compare Cohort Simulate Library Manual"
    expect(page.locator(".pages a")).to_have_text(titles.split())


def test_the_reading_names_the_clocks_unit_and_no_card_cuts_its_title(page, server, real_data):
    rec = server.add(gspviz.load(real_data / "units.nwb").select(samples=slice(5000)))
    page.goto(f"/checks?rec={rec}&open=reading,shared-input")
    assert settle(page)["shared-network"] == "done"
    expect(page.locator("table.plain")).to_contain_text("Times are in")
    expect(page.locator("table.plain")).not_to_contain_text("Sample rate")
    title = panel(page, "shared-network").locator("h2")
    assert title.evaluate("(text) => text.scrollWidth <= text.clientWidth")
