"""Overview and Explore, used as a person would."""

import csv
import io
import re
import zlib
from xml.etree import ElementTree

import numpy as np
import pytest
from playwright.sync_api import expect

import gspviz
from gspviz.recordings import demo
from tests.browser.looking import click_point, download, pixel, settle, traces
from tests.enumeration import correlated_activity

PLOTS = ("entropy-drops", "network", "coupling-information", "synergy-frustration")
PANEL_IDS = "(cards) => cards.map((card) => card.dataset.panel)"
MARKUP = '<a href="/x">%{y}</a><img src=x onerror=alert(1)>'


@pytest.fixture(scope="module")
def recording():
    return gspviz.Recording.from_array(
        correlated_activity(40, 2000),
        name=MARKUP,
        ids=[MARKUP, *(f"cell {n}" for n in range(1, 40))],
        positions=np.random.default_rng(0).random((40, 3)),
        simulated=True,
    )


@pytest.fixture(scope="module")
def model(recording):
    return gspviz.fit(recording)


@pytest.fixture
def visit(page, server, recording):
    rec = server.add(recording)

    def go(path, rest=""):
        page.goto(f"{path}?rec={rec}{rest}")
        assert "failed" not in settle(page).values()

    return go


def points(page, panel, name):
    shown = [trace for trace in traces(page, panel) if (trace["name"] or "").startswith(name)]
    is_key = name == "J "  # lines have one-point twins for the legend
    return sum(trace["points"] for trace in shown if not (is_key and trace["points"] == 1))


def expect_points(page, panel, name, count):
    for _ in range(600):
        if points(page, panel, name) == count:
            return
        page.wait_for_timeout(100)
    assert points(page, panel, name) == count


def drag(page, *corners):
    page.mouse.move(*corners[0])
    page.mouse.down()
    for corner in corners[1:]:
        page.mouse.move(*corner, steps=4)
    page.mouse.up()


def test_the_first_visit_opens_the_demo_in_one_click(page):
    page.goto("/")
    page.get_by_role("link", name="Open the simulated demo").click()
    expect(page.locator("h1 .badge")).to_have_text("simulated")
    assert set(settle(page).values()) == {"done"}
    assert points(page, "network", "Neurons") == demo.NEURONS


def test_v1_is_drawn_whole_and_a_filter_asks_the_server_nothing(page, v1_pair):
    page.goto(f"/overview?rec={v1_pair[0]}#colour=sign")
    expect(page.locator(".tiles")).to_contain_text("238.3 bits")
    assert set(settle(page).values()) == {"done"}
    assert points(page, "network", "J ") == 3 * 22_887
    expect(page.locator(".recording[aria-current]")).to_contain_text("· fitted")
    page.wait_for_timeout(1500)
    asked = []
    page.on(
        "request",
        lambda request: '"network"' in (request.post_data or "") and asked.append(request),
    )
    page.get_by_text("Filter", exact=True).click()
    page.get_by_label("|J| ≥").fill("4")
    page.evaluate("gspviz.selection.set([[1638]])")
    expect_points(page, "coupling-information", "Selected", 18)
    expect(page.locator("#plot-network .legend")).not_to_contain_text("22,434")
    assert 0 < points(page, "network", "J ") < 3 * 1000
    assert asked == []


def test_clicking_a_neuron_lights_its_neighbours_everywhere(page, visit, recording, model):
    visit("/overview")
    hub = int(model.network.degrees.argmax())
    click_point(page, "network", *recording.positions[hub, :2])
    degree, triangles = model.network.degrees[hub], (model.triangles == hub).sum()
    expect_points(page, "network", "Neighbours", degree + 1)
    expect_points(page, "coupling-information", "Selected", degree)
    expect_points(page, "synergy-frustration", "Selected", triangles)
    expect_points(page, "entropy-drops", "Selected", triangles)
    page.go_back()
    expect_points(page, "coupling-information", "Selected", 0)


def test_a_lasso_selects_the_edges_inside_it(page, visit, model):
    visit("/overview")
    plot = page.locator("#plot-coupling-information")
    plot.hover()
    plot.get_by_label("Lasso Select").click()
    cut = np.sort(model.J)[-12:]
    cut = cut[np.diff(cut).argmax() :][:2].mean()
    left, _ = pixel(page, "coupling-information", cut, 0)
    area = plot.locator(".xy .nsewdrag").bounding_box()
    right, top, bottom = (
        area["x"] + area["width"] - 1,
        area["y"] + 1,
        area["y"] + area["height"] - 1,
    )
    drag(page, (left, bottom), (left, top), (right, top), (right, bottom))
    expect_points(page, "network", "Selected edges", 3 * (cut < model.J).sum())


def test_a_copied_url_restores_the_view(page, visit, model):
    visit("/overview")
    page.locator("select[name=network]").select_option("tree")
    expect(page.locator(".tiles")).to_contain_text("Edges39")
    settle(page)
    page.get_by_label("Colour").select_option("degree")
    page.get_by_text("Filter", exact=True).click()
    page.get_by_label("Growth", exact=True).fill("10")
    drag(
        page,
        pixel(page, "coupling-information", 1, 0.01),
        pixel(page, "coupling-information", 2, 0.03),
    )
    page.locator("[data-panel=network] [data-panel-action=full]").click()
    expect(page).to_have_url(re.compile("full=network"))

    url = page.url
    page.goto("about:blank")
    page.goto(url)
    settle(page)
    expect_points(page, "network", "Neurons", 10)
    expect(page.get_by_label("Colour")).to_have_value("degree")
    assert page.locator("[data-full]").bounding_box()["width"] == 1280
    zoomed = page.locator("#plot-coupling-information .js-plotly-plot").evaluate(
        "(d) => d.layout.xaxis.range"
    )
    assert zoomed == pytest.approx([1, 2], abs=0.05)


def test_the_back_button_returns_to_the_last_page(page, visit):
    visit("/overview")
    page.get_by_role("link", name="Explore").click()
    expect(page).to_have_title("Explore · gspviz")
    page.go_back()
    expect(page).to_have_title("Overview · gspviz")
    assert set(PLOTS) < set(settle(page))


def test_a_neuron_is_found_by_name_and_stepped_from_by_key(page, visit):
    visit("/explore")
    page.get_by_placeholder("Name or number").fill("cell 7")
    page.keyboard.press("Enter")
    expect(page.locator("#plot-response")).to_contain_text("P(neuron cell 7 active)")
    page.locator("h1").click()
    page.keyboard.press("ArrowRight")
    expect(page.locator("#plot-response")).to_contain_text("P(neuron cell 8 active)")
    expect(page.locator(".ag-row.lit[row-index='0']")).to_contain_text("cell 8")


def test_a_table_sorts_filters_and_selects_a_triangle(page, visit, model):
    visit("/explore", "&table=triangles")
    page.locator(".ag-header-cell", has_text="Row i").locator(".ag-header-cell-text").click()
    first = page.locator(".ag-row[row-index='0'] [col-id=c0]")
    expect(first).to_have_text(str(model.triangles[:, 0].min()))
    page.locator(".ag-header-cell", has_text="Row i").locator(".ag-icon-filter").last.click()
    page.get_by_label("Filter Value").first.fill(str(model.triangles[5, 0]))
    expect(page.locator(".ag-row [col-id=c0]")).to_have_text([str(model.triangles[5, 0])])
    page.keyboard.press("Escape")
    first.click()
    expect(page.locator("#plot-response .xtick text")).to_have_count(8)
    expect_points(page, "network", "Selected edges", 9)


def test_names_stay_text(page, visit):
    visit("/explore", "#sel=0")
    expect(page.locator("h1")).to_contain_text(MARKUP)
    expect(page.locator("#plot-raster .ytick text").first).to_contain_text(MARKUP[:16])
    expect(page.locator(".ag-row.lit")).to_contain_text(MARKUP)
    expect(page.locator("#selection")).to_contain_text(MARKUP)
    assert page.locator("#selection img, #page img, #page svg a[href='/x']").count() == 0


@pytest.mark.parametrize("marks", ["", "#place=3d&colour=rate&sel=3"])
def test_a_plot_is_saved_as_vectors_pixels_and_numbers(page, visit, recording, model, marks):
    visit("/overview", marks)
    assert traces(page, "network")[0]["type"] == ("scatter3d" if marks else "scatter")
    card = page.locator("[data-panel=network]")
    svg = ElementTree.parse(download(page, card.get_by_text("SVG")))
    assert svg.findall(".//{*}image") == []
    assert len(svg.findall(".//{*}path[@class='js-line']")) >= len(model.edges)
    assert recording.digest in svg.find("{*}desc").text

    png = download(page, card.get_by_text("PNG")).read_bytes()
    end = 41 + int.from_bytes(png[33:37])
    assert png.startswith(b"\x89PNG") and recording.digest.encode() in png[41:end]
    assert zlib.crc32(png[37:end]) == int.from_bytes(png[end : end + 4])

    text = download(page, card.get_by_text("CSV")).read_text(encoding="utf-8-sig")
    J = [
        float(row["J (nats)"])
        for row in csv.DictReader(io.StringIO(text))
        if row["Series"] == "Edges"
    ]
    assert pytest.approx(model.J, rel=1e-6) == J


def test_the_report_opens_offline(page, visit, tmp_path):
    visit("/export")
    saved = download(page, page.get_by_role("link", name="Download the report"))
    page.context.set_offline(True)
    page.goto(saved.rename(tmp_path / "report.html").as_uri())
    expect(page.locator("#report")).to_contain_text("arXiv:2412.18115")
    expect(page.locator("h1")).to_contain_text(MARKUP)
    expect(page.locator(".plot-panel:not([data-drawn])")).to_have_count(0)
    drawn = page.locator("[data-drawn]").evaluate_all(PANEL_IDS)
    assert drawn[:4] == list(PLOTS) and {"top-edges", "touching-cells"} < set(drawn)
    expect(page.locator("#plot-network .legend")).to_contain_text("Above chance only")


def test_the_theme_is_switched_from_the_keyboard_and_remembered(page, visit):
    visit("/overview")
    for key in ("Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    page.reload()
    settle(page)
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    expect(page.locator("#plot-entropy-drops .xtitle")).to_have_css("fill", "rgb(228, 233, 240)")


def test_a_recording_is_renamed_and_deleted_and_the_cache_cleared(page, server):
    server.add(gspviz.Recording.from_array(correlated_activity(3, 99), name="spare"))
    page.goto("/library")
    row = page.locator("tr").last
    row.get_by_role("textbox").fill("mouse 9")
    page.keyboard.press("Enter")
    expect(page.locator("#sidebar")).to_contain_text("mouse 9")
    page.get_by_role("button", name="Clear the cache").click()
    expect(page.get_by_text("Cached results take 0 bytes")).to_be_visible()
    expect(page.locator("#sidebar")).to_contain_text("mouse 9")
    row.get_by_text("Delete…").click()
    row.get_by_text("Delete for good").click()
    expect(page.locator("#sidebar")).not_to_contain_text("mouse 9")


def test_a_lost_request_is_made_again(page, server, recording):
    lost = []

    def lose_the_first(route):
        if '"summary"' in route.request.post_data and not lost:
            lost.append(route)  # never answered
        else:
            route.continue_()

    page.route("**/_dash-update-component*", lose_the_first)
    page.goto(f"/overview?rec={server.add(recording)}")
    expect(page.locator(".tiles")).to_contain_text("Edges77")
    assert len(lost) == 1


def test_a_saved_model_opens_again_and_its_exports_name_its_source(page, visit, recording):
    visit("/export", "&network=tree")
    page.set_input_files(
        "input[type=file]", download(page, page.get_by_role("link", name="model.npz"))
    )
    expect(page.locator(".tiles")).to_contain_text("Edges39")
    assert set(settle(page).values()) == {"done"}
    saved = download(page, page.locator("[data-panel=saved-edge-table]").get_by_text("CSV"))
    source = next(csv.DictReader(io.StringIO(saved.read_text(encoding="utf-8-sig"))))["Source"]
    assert recording.digest in source and '"network": "tree"' in source


def test_the_report_of_a_comparison_opens_offline(page, v1_pair, tmp_path):
    page.goto("/compare?a={}&b={}".format(*v1_pair))
    page.locator(".export summary").click()
    saved = download(page, page.get_by_role("link", name="Report of this comparison"))
    page.context.set_offline(True)
    page.goto(saved.rename(tmp_path / "report.html").as_uri())
    expect(page.locator(".finding").first).to_contain_text("A and B differ")
    expect(page.locator("[data-panel=compare-overlap]")).to_have_attribute("data-drawn", "true")
    expect(page.locator(".plot-panel:not([data-drawn])")).to_have_count(0)  # all, ready to print


def test_a_long_fit_is_estimated_survives_a_reload_and_can_be_cancelled(page, server):
    bits = np.random.default_rng(0).integers(2**64, size=(250_000, 4), dtype=np.uint64)
    page.goto(f"/export?rec={server.add(gspviz.Recording(bits=bits, n_samples=256))}")
    expect(page.locator(".card.message")).to_contain_text(
        re.compile("will take about .* GB of memory")
    )
    page.get_by_role("button", name="Fit", exact=True).click()
    panel = page.locator("[data-panel=methods]")
    expect(panel).to_contain_text(re.compile(r"Finding the first pair · \d+%"))
    page.reload()
    expect(page.locator(".recording[aria-current]")).to_contain_text("fitting")
    panel.get_by_role("button", name="Cancel").click()
    expect(panel.get_by_role("button", name="Start again")).to_be_visible()
    expect(page.locator(".recording[aria-current]")).to_contain_text("not fitted")
