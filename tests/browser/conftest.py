"""A real server, and real Chromium looking at it."""

import pytest
from playwright.sync_api import Error, expect, sync_playwright

import gspviz
from tests.browser.looking import launch
from tests.needs import lacking
from tests.serving import Server

expect.set_options(timeout=90_000)


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        try:
            launched = launch(playwright)
        except Error:
            lacking("no browser: install Chromium or Chrome, or set GSPVIZ_TEST_BROWSER")
        yield launched
        launched.close()


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    """A dashboard with an empty library, for one module's tests. Fill it with `server.add`."""
    with Server(tmp_path_factory.mktemp("home")) as running:
        yield running


@pytest.fixture(scope="module")
def v1_pair(server, real_data):
    """The ids of the two V1 recordings, in the server's library."""
    return [
        server.add(gspviz.load(real_data / f"v1_{name}.mat"))
        for name in ("responding", "spontaneous")
    ]


@pytest.fixture
def page(browser, server):
    """A 1280 × 720 page. The test fails on a console error, or a request to any other place."""
    context = browser.new_context(viewport={"width": 1280, "height": 720}, base_url=server.url)
    context.set_default_timeout(90_000)
    opened = context.new_page()
    opened.problems = problems = []
    opened.on("console", lambda line: line.type == "error" and problems.append(line.text))
    opened.on("pageerror", lambda error: problems.append(str(error)))
    ours = ("http://127.0.0.1:", "blob:", "data:", "file:")
    opened.on(
        "request", lambda request: request.url.startswith(ours) or problems.append(request.url)
    )
    yield opened
    context.close()
    assert problems == []
