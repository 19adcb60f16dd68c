import re

import numpy as np
from playwright.sync_api import expect

import gspviz
from tests.browser.looking import settle, traces
from tests.driven import driven


def test_a_stimulus_is_found_out_and_the_other_pages_then_say_so(page, server, tmp_path):
    activity, labels, _ = driven("stimuli", 40, 2000, 0, strength=2, n_stimuli=4)
    names = np.array(["<b>dark</b>", "dim", "%{x}", "$bright$"])[labels]
    recording = server.add(gspviz.Recording.from_array(activity, labels=names, simulated=True))
    page.goto(f"/overview?rec={recording}")
    page.get_by_role("link", name="Check how much of it is real").click()
    page.locator("[data-key=open-shared-input]").click()
    answer = page.locator("[data-panel=check-shared-input]")
    expect(answer).to_contain_text("does not survive")
    assert set(settle(page).values()) == {"done"}
    assert [trace["points"] for trace in traces(page, "shared-bars")] == [3, 15]
    expect(page.locator("#plot-shared-timeline")).to_contain_text("<b>dark</b>")

    page.get_by_label("Contexts").select_option("labels")
    expect(answer).to_contain_text("4 contexts taken from the labels")
    page.goto(f"/export?rec={recording}&context=labels")
    expect(page.locator("[data-panel=methods]")).to_contain_text("To test for shared input")
    for name, file in (("model.npz", "m.npz"), ("Download the report", "report.html")):
        with page.expect_download() as download:
            page.get_by_role("link", name=name).click()
        download.value.save_as(tmp_path / file)
    assert set(gspviz.load_model(tmp_path / "m.npz").contexts) == set(names)
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "does not survive" in report and 'data-panel="shared-counts"' in report

    page.goto(f"/validation?rec={recording}")
    expect(page.locator("[data-panel=verdict]")).to_contain_text("does not survive")
    page.locator("input[type=file]").first.set_input_files(tmp_path / "m.npz")
    expect(page.locator("[data-panel=saved-summary]")).to_contain_text("taken from the labels")
    assert set(settle(page).values()) == {"done"}


def test_duplicates_are_flagged_and_one_click_refits_without_them(page, server):
    random = np.random.default_rng(0)
    rows = [*range(30), 0, 1]
    activity, positions = random.random((30, 2000)) < 0.1, random.random((30, 2)) * 100
    cells = gspviz.Recording.from_array(activity[rows], positions=positions[rows], simulated=True)
    page.goto(f"/overview?rec={server.add(cells)}")
    page.get_by_role("link", name="See them").click()
    summary = page.locator("[data-panel=artefacts]")
    expect(page.locator("[data-panel=check-artefacts]")).to_contain_text(
        "2 pairs of cells look like duplicates"
    )
    page.get_by_label("Min. distance").fill("1")
    page.keyboard.press("Enter")
    expect(summary).to_contain_text("with no pair closer than 1")
    assert {name for name, state in settle(page).items() if state != "done"} == {"duplicates"}
    expect(page.locator("[data-panel=check-artefacts]")).to_contain_text("No edge joins two cells")

    page.go_back()
    page.get_by_role("button", name="Refit without the 2 extra cells").click()
    page.wait_for_url(re.compile("/overview"))
    expect(page.locator("h1")).to_contain_text("without duplicates")
    expect(page.locator("[data-panel=summary] .tile").first).to_contain_text("30")
    expect(page.locator("[data-panel=summary]")).not_to_contain_text("duplicates")
