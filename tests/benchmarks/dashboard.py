"""The dashboard on V1: a first-ever start, upload to plots, cached requests, and ten clients."""

import shutil
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from tests.benchmarks.fitting import widened
from tests.benchmarks.measure import Figure, seconds, v1
from tests.benchmarks.waiting import DRAWN
from tests.browser.looking import launch
from tests.needs import REAL_DATA
from tests.serving import Client, Server, ask_panel, finished_panel, panel_request, wait_until

OVERVIEW = ("summary", "entropy-drops", "network", "coupling-information", "synergy-frustration")
EXPLORE = ("neighbourhood", "raster", "response")


def first_start(folder):
    start = time.perf_counter()
    with Server(folder / "first", env={"NUMBA_CACHE_DIR": str(folder / "compiled")}) as server:
        client = Client(server)
        assert "Compiling" in ask_panel(client, "recordings", "/", {})["text"]
        up = time.perf_counter() - start
        while "Compiling" in ask_panel(client, "recordings", "/", {})["text"]:
            time.sleep(0.5)
        return [
            Figure("First-ever start: the page is up", up, "s", at_most=5),
            Figure(
                "First-ever start: everything is compiled",
                time.perf_counter() - start,
                "s",
                at_most=30,
            ),
        ]


def upload_to_plots(server):
    with sync_playwright() as playwright:
        page = launch(playwright).new_page(viewport={"width": 1280, "height": 720})
        page.goto(server.url)
        page.wait_for_selector(".dropzone")
        start = time.perf_counter()
        page.set_input_files("input[type=file]", REAL_DATA / "v1_responding.mat")
        page.get_by_role("button", name="Fit", exact=True).click()
        page.wait_for_selector("#plot-network")
        page.evaluate(DRAWN)
        return time.perf_counter() - start


def timed(client, panel, params):
    """The server's time for one cached panel, which must belong to the view that was asked for."""
    body = panel_request(panel, "/overview", params)
    start = time.perf_counter()
    answer = client.post("/_dash-update-component", json=body)
    taken = time.perf_counter() - start
    assert (
        answer.status_code == 200
        and '"state":"done"' in answer.text
        and params["rec"] in answer.text
    )
    return taken, answer.text


def ten_clients(server, views):
    """Each asks for one Overview panel after another, with no pause, while a long fit runs."""
    running = {"rec": server.add(widened(10))}
    wait_until(
        lambda: "Finding" in ask_panel(Client(server), "methods", "/export", running)["text"]
    )

    def browse(number):
        client, times = Client(server), []
        bits, view = list(views.items())[number % 2]
        for turn in range(15):
            panel = OVERVIEW[(number + turn) % 5]
            taken, text = timed(client, panel, view)
            assert panel != "summary" or bits in text
            times.append(taken)
        return times

    with ThreadPoolExecutor(10) as pool:
        times = np.concatenate(list(pool.map(browse, range(10))))
    assert ask_panel(Client(server), "methods", "/export", running)["state"] == "working"
    return float(np.quantile(times, 0.95))


def run():
    folder = Path(tempfile.mkdtemp())
    try:
        figures = first_start(folder)
        with Server(folder / "home") as server:
            client = Client(server)
            wait_until(lambda: "Compiling" not in ask_panel(client, "recordings", "/", {})["text"])
            figures.append(
                Figure(
                    "Upload to four drawn plots, in Chromium with no GPU",
                    upload_to_plots(server),
                    "s",
                    at_most=20,
                )
            )
            views = {
                "238.3": {"rec": server.add(v1())},
                "164.3": {"rec": server.add(v1("spontaneous"))},
            }
            for view in views.values():
                for panel in OVERVIEW:
                    finished_panel(client, panel, "/overview", view)
        with Server(folder / "home") as server:
            client, view = Client(server), views["238.3"]
            wait_until(lambda: "Compiling" not in ask_panel(client, "recordings", "/", {})["text"])
            cold, warm = (sum(timed(client, panel, view)[0] for panel in OVERVIEW) for _ in "ab")
            hub = {**view, "focus": "4751"}  # the neuron with most neighbours
            selecting = seconds(lambda: [timed(client, panel, hub) for panel in EXPLORE], 5)
            figures += [
                Figure(
                    "Reopening the cached fit after a restart, all five panels",
                    cold,
                    "s",
                    at_most=1,
                ),
                Figure("Reopening it again", warm, "s", at_most=1),
                Figure(
                    "Selecting the largest hub on Explore, all three panels",
                    selecting,
                    "s",
                    at_most=0.3,
                ),
                Figure(
                    "Ten clients during a fit: 95th percentile of cached requests",
                    ten_clients(server, views),
                    "s",
                    at_most=1,
                ),
            ]
    finally:
        shutil.rmtree(folder, ignore_errors=True)
    return figures
