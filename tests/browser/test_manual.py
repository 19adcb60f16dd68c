"""The manual, as its reader meets it."""

from playwright.sync_api import expect

import gspviz
from tests import tutorial
from tests.browser.looking import settle
from tests.needs import ROOT


def test_the_tutorial_can_be_followed_and_gives_every_picture_of_the_manual(page, tmp_path):
    (pictures := tmp_path / "pictures").mkdir()
    tutorial.follow(page, tmp_path, pictures)
    kept = (ROOT / "docs" / "pictures").iterdir()
    assert {each.name for each in pictures.iterdir()} == {each.name for each in kept}


def test_a_panels_question_mark_opens_its_explanation_with_no_internet(page, server):
    page.goto(f"/overview?rec={server.add(gspviz.simulate(10, 500))}")
    settle(page)
    with page.expect_popup() as opened:
        page.locator("[data-panel=synergy-frustration]").get_by_label("How to read this").click()
    manual = opened.value
    expect(manual.locator(":target")).to_have_text("Overview")
    assert manual.locator("article img").first.evaluate("(image) => image.naturalWidth") == 1280
    manual.get_by_role("link", name="Reference").click()
    manual.get_by_role("link", name="cross_validate", exact=True).first.click()
    expect(manual.locator(":target")).to_have_text("gspviz.cross_validate")
    manual.locator(":target ~ p").get_by_role("link", name="CrossValidation").first.click()
    expect(manual.locator(":target")).to_have_text("gspviz.CrossValidation")
