"""The raster's two links, subsets, additions and the tour, used as a person would."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

import gspviz
from gspviz.compute.storage.library import Library
from tests.browser.looking import settle
from tests.browser.test_exploring import drag, pixel
from tests.planted_groups import planted_assemblies

ACTIVITY, TRUTH = planted_assemblies(0, 3, 20, 0, strength=0.6, samples=3000)
POSITIONS = np.column_stack([3 * TRUTH, np.zeros(60)]) + np.random.default_rng(0).random((60, 2))
_CELLS = "(div) => div.data[0].z.map((row) => Array.from(row))"
_GREEN = """(plot) => [...plot.querySelectorAll('canvas.painted')].some((canvas) => {
  const {data} = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
  return data.some((red, at) => !red && data[at + 1] === 158 && data[at + 2] === 115);
})"""


@pytest.fixture(scope="module")
def rec(server):
    return server.add(
        gspviz.Recording.from_array(
            ACTIVITY,
            name="Planted",
            positions=POSITIONS,
            times=100 + np.arange(3000) / 10,
            labels=np.repeat(["dark", "light"], 1500),
            attributes={"area": np.array(["V1", "LM", "AL"])[TRUTH]},
            simulated=True,
        )
    )


def open_raster(page, rec, rest=""):
    page.goto(f"/explore?rec={rec}&tab=raster{rest}")
    assert set(settle(page).values()) == {"done"}
    return page.locator("#plot-whole-raster .js-plotly-plot")


def test_a_lasso_on_the_network_shows_its_rows_and_can_be_fitted_alone(page, rec):
    raster = open_raster(page, rec)
    page.locator("#plot-network").hover()
    page.locator("#plot-network [data-title='Lasso Select']").click()
    corners = [(2.5, -0.3), (4.5, -0.3), (4.5, 1.3), (2.5, 1.3), (2.5, -0.2)]
    drag(page, *(pixel(page, "network", x, y) for x, y in corners))
    expect(raster).to_contain_text("20 selected of 60 neurons")
    rows = [int(text) for text in raster.locator(".ytick text").all_text_contents()]
    assert sorted(rows) == np.flatnonzero(TRUTH == 1).tolist()
    assert np.sum(raster.evaluate(_CELLS), axis=1).tolist() == ACTIVITY[rows].sum(axis=1).tolist()

    page.get_by_role("button", name="Fit the selection").click()
    expect(page.locator("h1")).to_contain_text("Planted: area LM")
    expect(page.locator(".recording[aria-current]")).to_contain_text("20 neurons · fitted")


def test_a_zoom_goes_down_to_single_events_and_is_kept_in_the_url(page, rec):
    raster = open_raster(page, rec, "&sort=file")
    drag(page, pixel(page, "whole-raster", 200, 10), pixel(page, "whole-raster", 220, 30))
    expect(raster).to_contain_text("Each mark is one event")
    expect(page).to_have_url(re.compile("zoom.whole-raster"))
    page.reload()
    expect(raster).to_contain_text("Each mark is one event")
    x, y = raster.evaluate("(div) => [div.data[0].x[0], div.data[0].y[0]]")
    cells, sample = np.array(raster.evaluate(_CELLS)), int((x - 100) * 10)
    assert abs(sample - 1000) < 20 and abs(y - 10) <= 1
    assert (cells == ACTIVITY[y : y + len(cells), sample : sample + cells.shape[1]]).all()


def test_a_stretch_lights_its_neurons_plays_and_goes_to_compare(page, rec):
    open_raster(page, rec)
    network = page.locator("#plot-network")
    assert not network.evaluate(_GREEN)
    page.evaluate("""() => {
      const spotlight = gspviz.plots.spotlight;
      gspviz.plots.spotlight = (rows, colour) => spotlight((window.lit = rows), colour);
    }""")
    event = int(ACTIVITY[:, :1500].sum(axis=0).argmax())
    page.get_by_label("From (s)").fill(f"{100 + event / 10:.1f}")
    page.keyboard.press("Enter")
    active = np.flatnonzero(ACTIVITY[:, event]).tolist()
    expect(page.locator(".stretch-words")).to_contain_text(f"{len(active)} neurons active")
    assert page.evaluate("window.lit") == active and network.evaluate(_GREEN)

    page.get_by_role("button", name="Play", exact=True).click()
    page.wait_for_function(f"parseInt(gspviz.marks.get('stretch')) > {event + 2}")
    page.get_by_role("button", name="Pause", exact=True).click()
    expect(page.get_by_role("button", name="Clear the stretch")).to_be_visible()
    frame = int(page.evaluate("gspviz.marks.get('stretch')").split("_")[0])
    assert page.evaluate("window.lit") == np.flatnonzero(ACTIVITY[:, frame]).tolist()

    height = page.locator(".stretch-picker").bounding_box()["y"] + 10
    drag(page, *((pixel(page, "whole-raster", time, 0)[0], height) for time in (130, 230)))
    start, stop = (float(page.get_by_label(f"{end} (s)").input_value()) for end in ("From", "To"))
    assert (start, stop) == pytest.approx((130, 230), abs=1.5)
    send = page.get_by_role("link", name="Send to Compare")
    expect(send).to_have_attribute(
        "href", re.compile(f"a_range={start:g}%3A{stop:g}&b_range={stop:g}")
    )
    send.click()
    expect(page).to_have_title("Compare · gspviz")
    assert "failed" not in settle(page).values()


def test_explore_opens_on_the_most_informative_neuron(page, rec):
    page.goto(f"/explore?rec={rec}")
    assert set(settle(page).values()) == {"done"}
    expect(page.locator(".answer")).to_contain_text("is the most informative of 60")


def test_assemblies_colour_the_network_and_one_can_be_selected_for_the_raster(page, rec):
    page.goto(f"/structure?rec={rec}&tab=assemblies")
    assert set(settle(page).values()) == {"done"}
    expect(page.locator("[data-panel=assemblies-table]")).to_contain_text("100% LM")
    page.get_by_label("Show", exact=True).select_option("A2")
    page.get_by_role("button", name="Select these").click()
    page.get_by_role("link", name="Explore").first.click()
    page.get_by_role("link", name="Whole raster").click()
    expect(page.locator("#plot-whole-raster")).to_contain_text("20 selected of 60 neurons")


def test_attributes_are_added_later_under_the_same_url_and_undone(page, server, tmp_path):
    rec = server.add(gspviz.Recording.from_array(ACTIVITY, simulated=True))
    groups = f"/structure?rec={rec}&tab=groups"
    page.goto(groups)
    page.get_by_role("link", name="Add attributes").click()
    for rows, said in (
        (TRUTH[:7], "each of 60 neurons"),
        (TRUTH, "Added attributes from types.csv"),
    ):
        (table := tmp_path / "types.csv").write_text(
            "kind,plane\n" + "\n".join(f"<b>{n},1" for n in rows)
        )
        with page.expect_file_chooser() as chooser:
            page.get_by_role("button", name="Add attributes…").click()
        chooser.value.set_files(table)
        expect(page.locator("#toasts")).to_contain_text(said)
    assert len(page.problems) == 1 and "400" in page.problems.pop()  # the table that was too short
    page.goto(groups)
    expect(page.locator("[data-panel=groups-answer]")).to_contain_text("edges within <b>")
    page.goto(f"/library?details={rec}")
    page.get_by_role("button", name="Undo the last").click()
    expect(page.get_by_role("button", name="Undo the last")).to_have_count(0)
    assert Library(server.home / "library").entry(rec).attributes == []


def test_the_tour_leads_through_the_demo_and_stays_dismissed(page):
    page.goto("/?demo=1")
    for step, found in enumerate(("were planted", "survives", "most informative", "differ"), 1):
        expect(page.locator(".tour")).to_contain_text(f"Tour {step} of 4")
        expect(page.locator("#page .stack")).to_contain_text(found)
        if step < 4:
            page.locator(".tour a").click()
    page.get_by_role("button", name="Dismiss the tour").click()
    page.reload()
    expect(page.locator(".planted")).to_contain_text("Planted: under “aroused”")
    expect(page.locator(".tour")).to_be_hidden()
