"""What a browser fetches, and when."""

import re

import gspviz
from tests.browser.looking import settle

SLOW_PAGES = """() => {
  const send = window.fetch;
  window.fetch = async (url, options) => {
    if (options?.body?.includes("page.children")) await new Promise((go) => setTimeout(go, 1500));
    return send(url, options);
  };
}"""


def test_large_libraries_wait_until_needed_and_v1_takes_at_most_4_mb(page, server, real_data):
    fetched = []
    page.on("requestfinished", lambda request: fetched.append(request))
    page.goto("/")
    page.locator("#page h1").wait_for()
    assert [each.url for each in fetched if re.search(r"plotly[-.]|ag_grid", each.url)] == []

    rec = server.add(gspviz.load(real_data / "v1_responding.mat"))
    for _ in ("to fit it", "to count"):
        with page.context.browser.new_context() as first_time:
            visitor = first_time.new_page()
            fetched.clear()
            visitor.on("requestfinished", lambda request: fetched.append(request))
            visitor.goto(f"{server.url}/overview?rec={rec}")
            assert set(settle(visitor).values()) == {"done"}
            sizes = [each.sizes() for each in list(fetched)]
    assert 1e6 < sum(s["responseBodySize"] + s["responseHeadersSize"] for s in sizes) <= 4e6
    assert any(re.search(r"plotly[-.]", each.url) for each in fetched)
    assert [each.url for each in fetched if "ag_grid" in each.url] == []


def test_a_page_that_is_being_left_is_marked_busy_until_the_next_one_comes(page, server):
    page.goto(f"/overview?rec={server.add(gspviz.simulate(10, 500))}")
    assert "summary" in settle(page)
    page.evaluate(SLOW_PAGES)
    page.get_by_role("link", name="Explore", exact=True).click()
    states = settle(page)
    assert "summary" not in states and states["neighbourhood"] == "done"
    assert page.locator("[aria-busy]").count() == 0
