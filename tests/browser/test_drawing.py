"""Plots are painted without WebGL, and the network's controls follow the lab's attributes."""

import numpy as np
import pytest
from playwright.sync_api import expect

import gspviz
from tests.browser.looking import settle, traces
from tests.enumeration import correlated_activity

AREAS = np.array(["V1", "<i>LM</i>", "V1", "AL"] * 10)
NO_WEBGL = """const real = HTMLCanvasElement.prototype.getContext;
HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
  return kind.includes("webgl") ? null : real.call(this, kind, ...rest);
};"""
# The number of painted pixels, and the share of the card's height that they span.
PAINT = """(id) => {
  const canvas = document.querySelector(`#plot-${id} canvas.painted`);
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const rows = [];
  for (let at = 3; at < data.length; at += 4) if (data[at]) rows.push(at / 4 / canvas.width);
  return [rows.length, (rows.at(-1) - rows[0]) / canvas.closest(".panel").offsetHeight];
}"""
BLUE_PIXELS = """() => {
  const canvas = document.querySelector("#plot-network canvas.painted");
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const isBlue = (red, at) => at % 4 === 0 && data[at + 3] > 50 && data[at + 2] - red > 100;
  return data.filter(isBlue).length;
}"""


@pytest.fixture(scope="module")
def rec(server):
    places = np.random.default_rng(0).random((40, 3))
    activity = correlated_activity(40, 2000)
    return server.add(
        gspviz.Recording.from_array(activity, positions=places, attributes={"area": AREAS})
    )


def test_v1_is_drawn_with_no_webgl_and_its_network_fills_the_card(page, v1_pair):
    page.add_init_script(NO_WEBGL)
    page.goto(f"/overview?rec={v1_pair[0]}")
    assert set(settle(page).values()) == {"done"}
    expect(page.get_by_text("WebGL")).to_have_count(0)
    for panel in ("entropy-drops", "coupling-information", "synergy-frustration"):
        assert page.evaluate(PAINT, panel)[0] > 1000
    pixels, height = page.evaluate(PAINT, "network")
    assert pixels > 30_000 and height > 0.7


def test_depth_is_projected_flat_with_no_webgl(page, rec):
    page.add_init_script(NO_WEBGL)
    page.goto(f"/overview?rec={rec}#place=3d")
    settle(page)
    assert page.evaluate(PAINT, "network")[0] > 1000


def test_the_legend_switches_painted_edges_off(page, rec):
    page.goto(f"/overview?rec={rec}#colour=sign")
    settle(page)
    assert page.evaluate(BLUE_PIXELS) > 1000
    page.locator("#plot-network .legendtoggle").first.click()  # J > 0
    page.wait_for_function(f"({BLUE_PIXELS})() === 0")
    assert page.evaluate(PAINT, "network")[0] > 1000


def test_neurons_are_coloured_filtered_and_selected_by_an_attribute(page, rec):
    page.goto(f"/overview?rec={rec}")
    settle(page)
    page.get_by_label("Colour").select_option(label="area")
    areas = page.locator("#plot-network .legendtext").filter(has_not_text="(")  # edges are counted
    expect(areas).to_have_text(["<i>LM</i>", "AL", "V1"])
    page.get_by_label("Show", exact=True).select_option("AL")
    page.get_by_role("button", name="Select these").click()
    expect(page.locator("#selection")).to_contain_text("10 neurons")
    assert page.evaluate("gspviz.selection.items().flat()") == list(range(3, 40, 4))
    page.reload()
    settle(page)
    assert [t["points"] for t in traces(page, "network") if t["name"] == "Neurons"] == [10]
