"""The two tabs of Simulate. Each has a path of its own, since only one is about a recording."""

from dash import html

from gspviz.components import controls
from gspviz.components.view import View

_TABS = {"/simulate": "A planted network", "/your-network": "Your network, on a recording"}


def simulation_tabs(view: View) -> html.Nav:
    links = [
        controls.link(title, view.url(path), current=path == view.path, key=f"tab{path}")
        for path, title in _TABS.items()
    ]
    return html.Nav(links, className="tabs")
