import csv

import numpy as np
from playwright.sync_api import expect

import gspviz
from tests.browser.looking import settle, traces
from tests.enumeration import correlated_activity

_RANGES = """(id) => {
  const { xaxis, yaxis } = document.querySelector(`#plot-${id} .js-plotly-plot`).layout;
  return [...xaxis.range, ...yaxis.range];
}"""
_PLACES = """(id) => document.querySelector(`#plot-${id} .js-plotly-plot`).data
  .filter((trace) => trace.name === "Neurons").flatMap(({ x, y }) => [...x, ...y])"""


def open_tab(page, name, panel):
    page.get_by_role("link", name=name, exact=True).click()
    page.wait_for_selector(f"[data-panel={panel}]")
    return settle(page)


def show(page, name, panel):
    """One of the views of the separate searches."""
    page.get_by_label("Show").first.select_option(label=name)
    page.wait_for_selector(f"[data-panel={panel}]")
    return settle(page)


def report(page):
    page.locator(".export summary").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Report of this comparison").click()
    page.keyboard.press("Escape")
    return download.value.path().read_text(encoding="utf-8")


def rows(page, panel):
    return page.locator(f"[data-panel=compare-{panel}] tr")


def summary(page):
    return page.locator("[data-panel=compare-summary]")


def answer(page):
    return page.locator("[data-panel=compare-answer]")


def test_the_v1_pair_shares_2139_of_22887_edges(page, v1_pair):
    page.goto(f"/compare?rec={v1_pair[1]}")
    expect(answer(page)).to_contain_text("beyond what rate explains (p = 0.002)")
    assert set(settle(page).values()) == {"done"}
    open_tab(page, "Separate searches", "compare-overlap")
    expect(summary(page)).to_contain_text("2,139 of 22,887")
    expect(rows(page, "figures").nth(1)).to_contain_text("v1_responding11,4455,166238.3")
    assert set(settle(page).values()) == {"done"}
    assert traces(page, "compare-couplings")[0]["points"] == 2139

    assert set(show(page, "Networks side by side", "compare-overlay").values()) == {"done"}
    legend = {trace["name"] for trace in traces(page, "compare-overlay")}
    assert "Shared (2,139)" in legend
    overlay = page.locator("#plot-compare-overlay")
    expect(overlay).to_contain_text("20,748 are only in A and 20,748 only in B")
    in_a, in_b = (page.evaluate(_PLACES, f"compare-network-{side}") for side in "ab")
    assert len(in_a) == 2 * 11445 and in_a == in_b


def test_labels_of_one_real_recording_compare_on_every_tab_with_linked_zoom(
    page, server, real_data
):
    id_ = server.add(gspviz.load(real_data / "v1_positions_stimulus.mat"))
    page.goto(f"/compare?rec={id_}&tab=differences")
    expect(rows(page, "figures").nth(1)).to_contain_text("566")
    page.get_by_label("Condition A").select_option(f"{id_}:2")
    expect(rows(page, "figures").nth(1)).to_contain_text("495")
    page.get_by_role("link", name="Use equal sample counts").click()
    expect(summary(page)).to_contain_text("Each keeps its first 495 samples")

    a, b = (f"compare-coupling-information-{side}" for side in "ab")
    assert set(show(page, "Plots side by side", a).values()) == {"done"}
    whole = page.evaluate(_RANGES, a)
    assert page.evaluate(_RANGES, b) == whole
    page.locator(f"#plot-{a}").scroll_into_view_if_needed()
    box = page.locator(f"#plot-{a} .nsewdrag").first.bounding_box()
    page.mouse.move(box["x"] + 60, box["y"] + 30)
    page.mouse.down()
    page.mouse.move(box["x"] + 200, box["y"] + 110, steps=4)
    page.mouse.up()
    page.wait_for_function(f"() => ({_RANGES})('{b}')[0] > {whole[0]}")
    assert np.allclose(page.evaluate(_RANGES, a), page.evaluate(_RANGES, b), rtol=1e-4)

    assert set(show(page, "Noise ceiling and held-out data", "compare-ceiling").values()) == {
        "done"
    }
    expect(page.locator("[data-panel=compare-in-words]")).to_contain_text("Held out, B")
    assert set(open_tab(page, "What changes", "compare-neurons").values()) == {"done"}
    page.locator("[data-panel=compare-neurons] .ag-row[row-index='0']").get_by_text(
        "0."
    ).first.click()
    expect(page.locator("#selection")).to_contain_text("Selected: neuron")

    written = report(page)
    assert "Each keeps its first 495 samples" in written
    assert "What else differs" in written and "Benjamini–Hochberg" in written


def test_all_three_conditions_of_a_real_recording_compare_at_once(page, server, real_data):
    id_ = server.add(gspviz.load(real_data / "v1_positions_stimulus.mat"))
    page.goto(f"/compare?rec={id_}")
    page.get_by_label("All 3 labels").check()
    expect(answer(page)).to_contain_text("3 conditions")
    for place, length in enumerate(("973", "566", "495")):
        expect(rows(page, "measurements").nth(place + 1)).to_contain_text(f"label {place}{length}")
        expect(page.locator("#plot-compare-common")).to_contain_text(f"label {place}")
    assert set(settle(page).values()) == {"done"}
    assert "compared across 3 conditions" in report(page)

    page.get_by_role("link", name="label 1 against label 2").click()
    expect(page.get_by_label("Condition B")).to_have_value(f"{id_}:2")
    expect(answer(page)).to_contain_text("A and B")
    page.get_by_label("Merge labels").fill("gratings = 1, 2")
    page.keyboard.press("Enter")
    expect(rows(page, "measurements").nth(1)).to_contain_text("gratings1,061")
    expect(rows(page, "measurements").nth(2)).to_contain_text("label 0973")


def test_a_cohort_is_regrouped_fitted_unasked_and_saved_as_csv(page, server):
    for seed, name in enumerate(("ant", "bee")):
        first, second = np.hsplit(correlated_activity(20 + seed, 1000, seed), 2)
        server.add(gspviz.Recording.from_array(first, name=f"{name}_responding"))
        server.add(
            gspviz.Recording.from_array(second, name=f"{name}_spont" if seed else "<b>x</b>")
        )
    page.goto("/cohort?tab=recordings")
    page.get_by_label("population of <b>x</b>").fill("ant")
    page.get_by_label("condition of <b>x</b>").fill("spont")
    for row in page.locator(".cohort-grouping tbody tr", has_text="of v1_").all():
        row.locator("input[type=checkbox]").uncheck()
    page.get_by_role("button", name="Save and show results").click()

    page.wait_for_selector("[data-panel=cohort-animals]")
    assert set(settle(page).values()) == {"done"}
    expect(page.locator("[data-panel=cohort-finding]")).to_contain_text("Too few pairs")
    assert traces(page, "cohort-paired-couplings")[0]["points"] == 2
    with page.expect_download() as download:
        page.locator("[data-panel=cohort-summary]").get_by_text("CSV").click()
    text = download.value.path().read_text(encoding="utf-8-sig")
    table = [row for row in csv.DictReader(text.splitlines()) if row["Recording"]]
    assert [row["Paired with"] for row in table] == ["<b>x</b>", "", "bee_spont", ""]
    assert "v1_" not in text
