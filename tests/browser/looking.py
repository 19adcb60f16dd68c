"""Ways to start a browser, wait for a page and read its plots."""

import os
import shutil

from playwright.sync_api import expect

_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
# The name that the docs give their proxy leads to this machine.
_LOCAL = ["--no-proxy-server", "--host-resolver-rules=MAP lab.example 127.0.0.1"]
_PATIENCE = 300_000  # ms. It only ends a hang: V1's jobs share two cores with other tests.

_SETTLED = """() => {
  const cards = [...document.querySelectorAll('#page [data-panel]')];
  const isLeaving = document.querySelector('#page > [aria-busy]');
  return !isLeaving && cards.length && cards.every(({dataset: card}) =>
    ['failed', 'empty'].includes(card.state)
    || (card.state === 'done' && !card.stale && (card.kind !== 'plot' || card.drawn)))
    && Object.fromEntries(cards.map(({dataset: card}) => [card.panel, card.state]));
}"""

_TRACES = """(id) => document.querySelector(`#plot-${id} .js-plotly-plot`).data
  .filter((trace) => !trace.meta?.isAnchor).map(
  (trace) => ({name: trace.name, type: trace.type, points: (trace.x ?? trace.z ?? []).length}))"""


def launch(playwright, *flags):
    """The Chromium or Chrome that is installed, with WebGL in software if there is no GPU."""
    on_path = next(filter(None, map(shutil.which, _BROWSERS)), None)
    found = os.environ.get("GSPVIZ_TEST_BROWSER") or on_path
    where = {"executable_path": found} if found else {"channel": "chrome"}
    return playwright.chromium.launch(
        args=[*_QUIET, *_LOCAL, "--enable-unsafe-swiftshader", *flags], **where
    )


def settle(page):
    """Wait until the page asked for has come and no panel is working. Gives their states by id."""
    return page.wait_for_function(_SETTLED, polling=200, timeout=_PATIENCE).json_value()


def traces(page, panel):
    """The name, type and number of points of each trace that a plot shows."""
    return page.evaluate(_TRACES, panel)


def pixel(page, panel, x, y):
    """Where a data point is on the screen."""
    plot = page.locator(f"#plot-{panel} .js-plotly-plot")
    plot.scroll_into_view_if_needed()
    return plot.evaluate(
        """(div, [x, y]) => {
          const [across, up] = gspviz.plotlyInternals.axesOf(div, {});
          const box = div.getBoundingClientRect();
          return [box.x + across.toPixel(x), box.y + up.toPixel(y)];
        }""",
        [float(x), float(y)],
    )


def click_point(page, panel, x, y):
    page.mouse.move(*pixel(page, panel, x, y), steps=3)
    expect(page.locator(f"#plot-{panel} .hovertext")).to_be_visible()
    page.mouse.down()
    page.mouse.up()


def download(page, button):
    with page.expect_download(timeout=_PATIENCE) as started:
        button.click()
    return started.value.path()
