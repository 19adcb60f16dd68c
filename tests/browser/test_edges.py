"""Edges on the page: their evidence, their timing, and the network that they belong to."""

import csv
import io
import re

import numpy as np
import pytest
from playwright.sync_api import expect

import gspviz
from gspviz.analysis.evidence.edges import edge_evidence
from gspviz.recordings.spike_demo import LINKS, spike_demo
from tests.browser.looking import click_point, download, pixel, settle, traces
from tests.circuits import circuit

BOXES = "(all) => all.map((each) => each.getBoundingClientRect().toJSON())"


@pytest.fixture(scope="module")
def spikes(server):
    """The spike demo's id, and its model."""
    recording = spike_demo()
    return server.add(recording), gspviz.fit(recording)


def test_an_edge_is_clicked_for_its_evidence_and_its_correlogram(page, spikes):
    rec, model = spikes
    page.goto(f"/explore?rec={rec}")
    expect(page.locator("#plot-network .legend")).to_contain_text("Beyond shared input")
    expect(page.locator("#plot-network .legend")).to_contain_text("Fires first")
    assert set(settle(page).values()) == {"done"}
    source, target = gspviz.network_layout(model).coordinates[[4, 5]]
    page.mouse.move(*pixel(page, "network", *(0.6 * source + 0.4 * target)), steps=3)
    expect(page.get_by_role("tooltip")).to_contain_text(re.compile("u4 – u5.*against shared input"))
    page.mouse.down()
    page.mouse.up()
    expect(page.locator(".answer")).to_contain_text("Edge u4 – u5 stands out from shared input")
    expect(page.locator(".answer")).to_contain_text("putative excitatory link from u4 to u5")
    expect(page.locator("#plot-spikes")).to_contain_text("Time from a spike of u4")
    click_point(page, "network", *target)
    expect(page.locator("#plot-spikes")).to_contain_text("Neuron u5")


def test_the_links_that_a_network_lacks_are_listed_first_and_open_whole(page, spikes):
    page.goto(f"/explore?rec={spikes[0]}&network=random&table=links")
    first = page.locator(".ag-row[row-index='0']")
    expect(first.locator("[col-id=c6]")).to_have_text("no")
    expect(page.locator(".ag-row")).to_have_count(len(LINKS))
    first.click()
    expect(page.locator(".ag-row.lit")).to_have_attribute("row-index", "0")
    expect(page.locator(".answer")).to_contain_text(re.compile("not joined.*putative"))
    expect(page.locator("#plot-response .xtick text")).to_have_count(4)
    assert set(settle(page).values()) == {"done"}


@pytest.mark.parametrize("place", ["layout", "positions"])
def test_the_names_of_a_small_network_never_overlap(page, server, place):
    ids = [f"unit {n}" for n in range(40)]
    sites = np.array([[0.0, 0.0], [200.0, 30.0]])[np.arange(40) % 2]
    activity = gspviz.simulate(40, 2000).to_array()
    rec = server.add(gspviz.Recording.from_array(activity, ids=ids, positions=sites))
    page.goto(f"/overview?rec={rec}" + "#place=positions" * (place == "positions"))
    expect(page.locator("[data-panel=network]").get_by_title("View", exact=True)).to_have_value(
        place
    )
    settle(page)
    boxes = page.locator("#plot-network .textpoint text").evaluate_all(BOXES)
    left, right, top, bottom = (
        np.array([box[side] for box in boxes]) for side in ("left", "right", "top", "bottom")
    )
    across, down = left[:, None] < right - 1, top[:, None] < bottom - 1
    assert (across & across.T & down & down.T).sum() == len(boxes) >= 20


def test_the_context_network_is_a_click_away_and_is_what_is_exported(page, server):
    activity = circuit("track", 0, n_neurons=60, n_samples=8000, n_couplings=40).activity
    recording = gspviz.Recording.from_array(activity)
    page.goto(f"/explore?rec={server.add(recording)}")
    said = page.locator("[data-panel=evidence-answer]")
    expect(said).to_contain_text("Optimal network: ")
    said.get_by_role("link", name="Show the context network").click()
    expect(page.locator("select[name=network]")).to_have_value("context")
    model = gspviz.fit_context(recording)
    found = edge_evidence(recording, model)
    expect(said).to_contain_text(f"Context network: {found.sentence}")
    expect(page.locator("#plot-network .legend")).to_contain_text("Beyond shared input")
    assert set(settle(page).values()) == {"done"}

    page.get_by_text("Filter", exact=True).click()
    page.get_by_label("Edges", exact=True).select_option(label="Beyond shared input")
    expect(page.locator("#plot-network .legend")).not_to_contain_text("No evidence")
    lines = [t["points"] for t in traces(page, "network") if "Beyond" in (t["name"] or "")]
    assert sum(points // 3 for points in lines) == found.beyond_shared_input.sum()

    page.locator("summary", has_text="Export").click()
    text = download(page, page.get_by_role("link", name="Table of edges")).read_text("utf-8-sig")
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [float(row["J (nats)"]) for row in rows] == pytest.approx(model.J, abs=1e-6)
    (q_heading,) = (heading for heading in rows[0] if re.match("q.*shared", heading))
    assert [float(row[q_heading]) for row in rows] == pytest.approx(found.q_shared_input, abs=1e-6)
    saved = download(page, page.get_by_role("link", name="Model: NumPy"))
    assert gspviz.load_model(saved.rename(saved.with_suffix(".npz"))).h.shape == model.h.shape
