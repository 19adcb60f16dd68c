"""Cutting a recording again, and what the Library shows of it."""

from playwright.sync_api import expect

import gspviz
from gspviz.compute.storage.library import Library
from tests.recording_files import trains


def test_one_box_cuts_a_recording_again_and_leads_back(page, server):
    first = server.add(gspviz.load(trains()))
    page.goto(f"/overview?rec={first}")

    def type_width(text):
        page.get_by_label("Bin width (ms)").fill(text)
        page.keyboard.press("Enter")

    type_width("50")
    expect(page.locator("#page h1")).to_have_text("recording at 50 ms")
    newest = Library(server.home / "library").entries()[-1]
    assert newest.digest == gspviz.load(trains(), bin_width=0.05).digest
    type_width("0")
    expect(page.get_by_role("alert")).to_contain_text("must be above 0")
    type_width("20")
    expect(page.locator("#page h1")).to_have_text("recording")
    assert first in page.url and "cut=" not in page.url

    server.add(gspviz.simulate(5, 200))
    page.goto("/library")
    expect(page.locator("table.library td:nth-child(6)")).to_have_text(
        ["spikes at 20 ms", "spikes at 50 ms", "bits only"]
    )
    assert page.locator("table.library th").all_inner_texts().count("Source") == 1
