"""Follow docs/tutorial.md in a browser, on the simulated demo. `make pictures` runs this."""

import csv
import tempfile
from pathlib import Path

import numpy as np
from playwright.sync_api import expect, sync_playwright

import gspviz
from tests.browser.looking import launch, settle
from tests.needs import ROOT
from tests.serving import Server


def write_as_suite2p(recording, folder):
    """The activity as noisy traces in one plane, and its labels as a table of intervals."""
    random, plane = np.random.default_rng(0), folder / "simulated suite2p" / "plane0"
    plane.mkdir(parents=True)
    active = recording.to_array()
    noise = abs(random.normal(0, 0.06, active.shape))
    np.save(
        plane / "spks.npy", (active * random.uniform(1, 1.6, active.shape) + noise).astype("f4")
    )
    np.save(plane / "iscell.npy", np.ones((recording.n_neurons, 2)))
    np.save(plane / "stat.npy", np.array([{"med": [y, x]} for x, y, _ in recording.positions]))
    np.save(plane / "ops.npy", np.array({"fs": 10.0}))
    with (folder / "stimuli.csv").open("w", encoding="utf-8", newline="") as file:
        starts = zip(recording.times[::50], recording.labels[::50], strict=True)
        csv.writer(file).writerows(
            [("start", "stop", "label"), *((t, t + 5, x) for t, x in starts)]
        )
    return plane.parent, folder / "stimuli.csv"


def follow(page, scratch, pictures):
    def shown(name, words):
        expect(page.locator("#page")).to_contain_text(words)
        states = settle(page)
        assert set(states.values()) == {"done"}, states
        page.mouse.move(0, 0)
        page.screenshot(path=pictures / f"{name}.png", animations="disabled")

    def choose(button, path):
        with page.expect_file_chooser() as chooser:
            page.get_by_text(button, exact=True).click()
        chooser.value.set_files(path)

    def go(link):
        page.get_by_role("link", name=link, exact=True).first.click()

    suite2p, labels = write_as_suite2p(gspviz.demo_recording(), scratch)
    page.goto("/")
    choose("Choose a folder", suite2p)
    expect(page.locator(".tiles")).to_contain_text("9,000")
    choose("Add a labels file", labels)
    shown("import", "stimuli.csv")
    page.get_by_role("button", name="Fit", exact=True).click()
    expect(page.locator("[data-panel=summary]")).to_contain_text("1,597")
    from_the_folder = page.locator(".tile", has_text="Information").first.inner_text()

    page.goto("/")
    go("Open the simulated demo")
    expect(page.locator("h1 .badge")).to_have_text("simulated")
    shown("overview", "1,597")
    assert page.locator(".tile", has_text="Information").first.inner_text() == from_the_folder
    expect(page.locator("[data-panel=planted-found]")).to_contain_text("were planted")
    go("Checks")
    shown("checks", "The network survives")
    go("Explore")
    shown("explore", "edges stand out from shared input")
    go("Compare")
    shown("compare", "A and B differ")
    go("What changes")
    card = page.locator("[data-panel=compare-changed]")
    expect(card).to_have_attribute("data-drawn", "true")
    for kind in ("SVG", "PNG"):
        with page.expect_download() as download:
            card.get_by_text(kind).click()
        assert download.value.path().stat().st_size > 10_000
    card.locator(".plot").screenshot(path=pictures / "changes.png")

    go("Explore")
    go("Whole raster")
    shown("raster", "Sort rows by")


if __name__ == "__main__":
    expect.set_options(timeout=120_000)
    with (
        tempfile.TemporaryDirectory() as temporary,
        Server(Path(temporary, "home")) as server,
        sync_playwright() as playwright,
    ):
        size = {"width": 1280, "height": 720}
        context = launch(playwright).new_context(viewport=size, base_url=server.url)
        context.set_default_timeout(120_000)
        follow(context.new_page(), Path(temporary), ROOT / "docs" / "pictures")
