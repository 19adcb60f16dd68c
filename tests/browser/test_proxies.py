"""A visit in Chromium, from the token to a download, behind real proxies."""

import shlex
from contextlib import contextmanager

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.looking import settle
from tests.browser.proxies import (
    JUPYTER_TOKEN,
    NAME,
    documented,
    free_port,
    jupyter,
    nginx,
    with_defaults,
)
from tests.enumeration import correlated_activity
from tests.serving import Server


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """Shared, so that only the first visit waits for the fits."""
    return tmp_path_factory.mktemp("home")


@pytest.fixture(scope="module")
def large_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("data") / "mouse.npy"
    np.save(path, correlated_activity(12, 30_000).astype(float))
    assert path.stat().st_size > 2 * 2**20
    return path


@contextmanager
def tab(browser):
    with browser.new_context(ignore_https_errors=True) as context:
        context.set_default_timeout(90_000)
        yield context.new_page()


def visit(page, base, token, file):
    """Use the dashboard at `base`, never leaving it, and return its cookie."""
    problems = []
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("response", lambda got: got.status < 400 or problems.append((got.status, got.url)))
    ours = (base, "blob:", "data:")
    page.on("request", lambda sent: sent.url.startswith(ours) or problems.append(sent.url))

    page.goto(f"{base}?token={token}")
    page.locator("#sidebar a").first.wait_for()
    assert page.url == base
    page.locator("input[type=file]").set_input_files(file)
    page.get_by_role("button", name="Fit", exact=True).click()
    page.wait_for_selector("#plot-network")
    assert set(settle(page).values()) == {"done"}
    for kind in ("csv", "svg"):
        with page.expect_download() as download:
            page.locator(f"[data-panel=entropy-drops] [data-panel-action={kind}]").click()
        assert "SHA-256" in download.value.path().read_text(encoding="utf-8")

    page.goto(f"{base}overview#sel=1")  # the server chooses the recording
    page.wait_for_url(f"{base}overview?rec=*")
    page.locator("a.button", has_text="Explore").first.wait_for()
    links = page.locator("a[href]").evaluate_all("(all) => all.map((link) => link.href)")
    assert [link for link in links if not link.startswith(base)] == []
    page.locator(".export summary").click()
    page.get_by_role("link", name="Methods paragraph").click()
    page.wait_for_url(f"{base}export?*")
    with page.expect_download():
        page.locator("a.button[href*='model.npz']").first.click()
    page.go_back()
    page.wait_for_selector("#plot-network")

    assert problems == []
    (cookie,) = (each for each in page.context.cookies() if each["name"].startswith("gspviz"))
    assert cookie["httpOnly"] and base.endswith(cookie["path"].rstrip("/") + "/")
    return cookie


def token_of(server):
    return server.link.partition("?token=")[2]


def test_behind_nginx_as_the_docs_set_it_up(browser, home, large_file, tmp_path):
    port = free_port()
    flags = shlex.split(documented("sh").replace(NAME, f"{NAME}:{port}"))[1:]
    with (
        Server(home, *flags) as server,
        nginx(tmp_path, documented("nginx"), port, server.port),
        tab(browser) as page,
    ):
        base = f"https://{NAME}:{port}/gspviz/"
        assert server.link.startswith(f"{base}?token=")
        cookie = visit(page, base, token_of(server), large_file)
        assert cookie["secure"] and cookie["path"] == "/gspviz"


@pytest.mark.parametrize(
    ("prefix", "setting"),
    [("/gspviz/", ""), ("/", "proxy_set_header Host $host;")],
    ids=["stripping the prefix", "dropping the port"],
)
def test_behind_nginx_with_its_defaults(browser, home, large_file, tmp_path, prefix, setting):
    port = free_port()
    block = with_defaults(documented("nginx"), setting)
    block = block.replace("/gspviz/", prefix).replace(":8050;", ":8050/;")
    with (
        Server(home, "--base-url", prefix, "--allow-host", NAME) as server,
        nginx(tmp_path, block, port, server.port),
        tab(browser) as page,
    ):
        base = f"https://{NAME}:{port}{prefix}"
        assert visit(page, base, token_of(server), large_file)["secure"]

        page.goto(f"{base}your-network")
        page.get_by_label("Edge list").evaluate("(box) => (box.value = '0 '.repeat(600000))")
        page.get_by_role("button", name="Fit this network").click()
        expect(page.locator("#edge-list .notice")).to_contain_text("client_max_body_size")


def test_a_proxy_that_gspviz_was_not_told_of_gets_the_cure_on_the_page(browser, home, tmp_path):
    port = free_port()
    block = with_defaults(documented("nginx"), "proxy_set_header Host $host;").replace(" ssl;", ";")
    whole = f"http://{NAME}:{port}/gspviz/"
    for flags, says in (
        (["--allow-host", NAME], "could not load its files"),
        (["--allow-host", NAME, "--base-url", "/gspviz/"], "--base-url and the whole address"),
        (["--base-url", whole], "Add recording"),
    ):
        with (
            Server(home, *flags) as server,
            nginx(tmp_path, block, port, server.port),
            tab(browser) as page,
        ):
            page.goto(f"{whole}?token={token_of(server)}")
            expect(page.get_by_text(says).first).to_be_in_viewport()


@pytest.mark.parametrize("route", ["proxy", "proxy/absolute"], ids=["stripping", "keeping"])
def test_behind_jupyter_server_proxy(browser, home, large_file, tmp_path, route):
    port = free_port()
    hub = f"http://{NAME}:{port}/user/ada@lab/"
    with (
        Server(home, "--base-url", f"{hub}{route}/{{port}}/") as server,
        jupyter(tmp_path, port, "/user/ada@lab/"),
        tab(browser) as page,
    ):
        page.goto(f"{hub}api/status?token={JUPYTER_TOKEN}")  # log in to Jupyter
        visit(page, f"{hub}{route}/{server.port}/", token_of(server), large_file)
