"""Getting files in, in a real browser."""

import base64
import json
import subprocess

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.io import savemat

from gspviz.compute.storage.library import Library
from tests.browser.looking import settle, traces
from tests.recording_files import (
    binned,
    cell_array,
    listed,
    saved,
    states,
    trains,
    write_kilosort,
    write_rows,
    write_suite2p,
)
from tests.recording_files import traces as simulated_traces
from tests.serving import PROGRAM, Server

PLOTS = ("entropy-drops", "network", "coupling-information", "synergy-frustration")

DROP = """([name, content]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([Uint8Array.from(atob(content), (c) => c.charCodeAt(0))], name));
  const drop = new DragEvent('drop', {dataTransfer, bubbles: true, cancelable: true});
  document.querySelector('#sidebar').dispatchEvent(drop);
}"""


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    data = tmp_path_factory.mktemp("data")
    (data / "mouse 1").mkdir()
    saved(data / "mouse 1" / "day #1.npy", states(9))
    with Server(tmp_path_factory.mktemp("home"), "--data-dir", data) as running:
        yield running


def stored(server):
    return {entry.name: entry for entry in Library(server.home / "library").entries()}


def upload(page, files):
    page.goto("/")
    page.get_by_role("button", name="Choose files").wait_for()
    page.locator("input[type=file]").set_input_files(files)


def tile(page, label):
    return page.locator(f".tile:has(> .label:text-is('{label}')) .value")


def choose(page, button, files):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name=button).click()
    chooser.value.set_files(files)


def test_v1_goes_from_upload_to_four_drawn_plots(page, real_data):
    upload(page, real_data / "v1_responding.mat")
    expect(tile(page, "Neurons")).to_have_text("11,445")
    page.get_by_role("button", name="Fit").click()
    expect(page.locator("[data-panel=summary]")).to_contain_text("238.3 bits")
    assert set(settle(page).values()) == {"done"}
    for plot in PLOTS:
        assert sum(trace["points"] for trace in traces(page, plot)) > 1000


def test_choices_made_in_the_preview_are_kept_with_the_recording(page, server, tmp_path):
    upload(page, saved(tmp_path / "calcium.npy", simulated_traces(40, 100)))
    expect(tile(page, "Neurons")).to_have_text("40")
    settle(page)
    assert "Threshold" in [trace["name"] for trace in traces(page, "import-traces")]
    page.get_by_role("link", name="Flip").click()
    expect(tile(page, "Neurons")).to_have_text("100")
    page.get_by_label("Threshold (SD)").fill("1.5")
    page.keyboard.press("Enter")
    expect(page.locator(".import-choice", has_text="Threshold")).to_contain_text("as you asked")
    choose(page, "Add a positions file", write_rows(tmp_path / "xy.csv", simulated_traces(100, 2)))
    expect(page.locator("#page")).to_contain_text("with positions")
    page.get_by_role("button", name="Fit").click()
    page.wait_for_url("**/overview?rec=*")
    entry = stored(server)["calcium"]
    assert (entry.n_neurons, entry.dimensions) == (100, 2)
    assert entry.provenance["choices"]["threshold"] == 1.5


def test_a_folder_that_lacks_its_sample_rate_asks_for_it(page, tmp_path):
    page.goto("/")
    choose(page, "Choose a folder", write_kilosort(tmp_path / "probe", params=None))
    expect(page.get_by_role("alert")).to_contain_text("sample rate")
    page.get_by_label("Sample rate (Hz)").fill("1000")
    page.keyboard.press("Enter")
    expect(tile(page, "Samples")).to_have_text("4")
    assert page.locator("input[type=file]").count() == 1


def test_a_dropped_folder_is_walked(page, tmp_path):
    write_suite2p(tmp_path / "suite2p" / "plane0")
    page.goto("/")
    page.get_by_role("button", name="Choose files").wait_for()
    devtools = page.context.new_cdp_session(page)
    data = {"items": [], "files": [str(tmp_path / "suite2p")], "dragOperationsMask": 1}
    for step in ("dragEnter", "dragOver", "drop"):
        devtools.send("Input.dispatchDragEvent", {"type": step, "x": 600, "y": 300, "data": data})
    expect(tile(page, "Neurons")).to_have_text("4")


def test_a_bad_file_dropped_anywhere_is_explained_and_adds_nothing(page, server):
    before = stored(server)
    page.goto("/")
    page.get_by_role("button", name="Choose files").wait_for()
    content = base64.b64encode(b"0,1,0\n1,0,0\n0,<b>x</b>,1\n0,0,1\n1,1,0\n").decode()
    page.evaluate(DROP, ["cells.csv", content])
    expect(page.get_by_role("alert")).to_contain_text("Row 3, column 2 holds '<b>x</b>'")
    expect(page.get_by_role("button", name="Fit")).to_have_count(0)
    assert stored(server) == before


def test_several_recordings_are_added_at_once(page, server, tmp_path):
    upload(page, [saved(tmp_path / f"day{n}.npy", states(seed=n)) for n in (1, 2, 3)])
    page.get_by_role("button", name="Add all 3").click()
    page.wait_for_url("**/overview?rec=*")
    assert {"day1", "day2", "day3"} <= set(stored(server))


def test_a_file_of_several_pieces_arrives_whole(page, tmp_path):
    upload(page, saved(tmp_path / "long.npy", np.tile(states(50, 1000), 800)))
    expect(tile(page, "Samples")).to_have_text("800,000")


def test_the_data_folder_opens_files_without_an_upload(page):
    page.goto("/")
    for link in ("Browse the data folder", "mouse 1/", "day #1.npy"):
        page.get_by_role("link", name=link).click()
    expect(tile(page, "Neurons")).to_have_text("9")


def test_doubts_show_before_fit_and_a_table_adds_attributes(page, server, tmp_path):
    np.savez(tmp_path / "two.npz", a=simulated_traces(8, 200), b=simulated_traces(6, 130))
    upload(page, tmp_path / "two.npz")
    expect(page.locator("#page")).to_contain_text("it could be b (6 × 130)")
    areas = write_rows(tmp_path / "areas.csv", [["area"], *[["V1"], ["LM"]] * 4])
    choose(page, "Add an attributes file", areas)
    expect(page.locator("#page")).to_contain_text("1 attribute")
    settle(page)


def test_each_well_of_a_plate_is_added_as_a_recording(page, server, tmp_path):
    times, units = listed(trains())
    rows = zip(times, np.array(["A1", "B2"])[units // 3], units % 3, strict=True)
    upload(page, write_rows(tmp_path / "plate.csv", [["time", "well", "electrode"], *rows]))
    expect(tile(page, "Neurons")).to_have_text("3")
    settle(page)
    page.get_by_role("button", name="Add all 2").click()
    page.wait_for_url("**/overview?rec=*")
    assert stored(server)["plate B2"].provenance["choices"]["well"] == "B2"


def role(page, name):
    return page.get_by_label(f"Role of {name}", exact=True)


def test_two_vectors_are_mapped_by_clicks_and_the_recipe_reads_another(page, real_data, tmp_path):
    upload(page, real_data / "misread" / "two_vectors.mat")
    expect(role(page, "a")).to_have_value("unit_ids")
    expect(page.get_by_alt_text("The values of b")).to_have_js_property("naturalWidth", 96)
    role(page, "a").select_option(label="Spike times")
    expect(page.locator(".notice.failed")).to_contain_text("“Unit ids”")
    expect(role(page, "b")).to_have_value("")
    role(page, "b").select_option(label="Spike times")
    expect(role(page, "a")).to_have_value("unit_ids")
    role(page, "a").select_option(label="Unit ids")
    page.wait_for_url("**unit_ids=a**")
    expect(tile(page, "Neurons")).to_have_text("8")
    expect(tile(page, "Samples")).to_have_text("2,000")
    with page.expect_download() as download:
        page.get_by_role("link", name="Save the recipe").click()
    download.value.save_as(tmp_path / "lab.json")

    times, units = listed(trains(5, seed=3))
    decoy = np.random.default_rng(0).integers(9, size=len(times))  # it would be the first guess
    savemat(tmp_path / "next.mat", {"c": decoy, "a": units, "b": times})
    words = ["inspect", tmp_path / "next.mat", "--recipe", tmp_path / "lab.json", "--json"]
    report = json.loads(subprocess.run([*PROGRAM, *words], capture_output=True, check=True).stdout)
    assert (report["neurons"], report["warnings"]) == (5, [])
    assert report["active"] == binned(trains(5, seed=3)).sum()


def test_a_likely_clock_is_one_click_away(page, tmp_path):
    microseconds = cell_array([np.rint(1e6 * train) for train in trains()])
    savemat(tmp_path / "ticks.mat", {"units": microseconds})
    upload(page, tmp_path / "ticks.mat")
    page.get_by_role("link", name="Times are in: microseconds").click()
    expect(tile(page, "Samples")).to_have_text(f"{binned(trains()).shape[1]:,}")
    expect(page.get_by_label("Sample rate (Hz)")).to_have_count(0)
    with page.expect_download() as download:
        page.get_by_role("link", name="Save the recipe").click()
    page.get_by_role("link", name="Reset the choices").click()
    expect(page.get_by_role("alert")).to_contain_text("whole number")
    choose(page, "Use a recipe", download.value.path())
    expect(tile(page, "Neurons")).to_have_text("6")
    speeds = [["time", "speed"], *([at / 10, at % 7] for at in range(400))]
    choose(page, "Add a behaviour file", write_rows(tmp_path / "run.csv", speeds))
    expect(page.get_by_label("Behaviour", exact=True)).to_have_value("speed")
