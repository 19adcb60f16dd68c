"""Assemble the dashboard."""

import re
from io import BytesIO
from typing import Any

from dash import Dash
from flask import Response, send_file

from gspviz.components.manual import register_manual
from gspviz.components.page import all_pages, all_panels
from gspviz.components.panel import register_panels
from gspviz.components.serving.base_url import BaseUrl, mount
from gspviz.components.serving.delivery import register_delivery
from gspviz.components.serving.downloads import register_downloads
from gspviz.components.serving.guard import Access, register_guard
from gspviz.components.serving.plotly_bundle import plotly_script
from gspviz.components.serving.static import ASSETS, PLOTLY_JS
from gspviz.components.shell import register_shell
from gspviz.components.sidebar import RECORDINGS
from gspviz.compute.workspace import Workspace


class _LeanDash(Dash):
    """Dash would load every component library with the first page."""

    def interpolate_index(self, *parts: Any, **named: Any) -> str:
        page: str = super().interpolate_index(*parts, **named)
        # The polyfill slows every other script. Only dcc's lazy components, such as Dropdown and
        # Graph, need it, and none is used.
        unused = r'<script src="[^"]*/dash/(dash_table/|deps/polyfill)[^"]*"></script>'
        page = re.sub(unused, "", page)
        grid = r'<script src=("[^"]*/dash_ag_grid/[^"]*")>'  # see assets/core/libraries.js
        return re.sub(grid, r'<script type="text/plain" data-library="grid" data-src=\1>', page)


def create_app(
    workspace: Workspace, access: Access | None = None, base: BaseUrl | None = None
) -> Dash:
    base = base or BaseUrl()
    index = (ASSETS / "index.html").read_text(encoding="utf-8")
    plotly_time = str(PLOTLY_JS.stat().st_mtime)
    index = index.replace("{%plotly_time%}", plotly_time)
    app = _LeanDash(
        __name__,
        assets_folder=str(ASSETS),
        assets_ignore=r"^report\.",
        index_string=index.replace("{%prefix%}", base.prefix),
        routes_pathname_prefix="/",
        requests_pathname_prefix=f"{base.prefix}/",
        title="gspviz",
        update_title="",
        suppress_callback_exceptions=True,  # pages come and go
        add_log_handler=False,
        enable_mcp=False,
    )
    register_shell(app, workspace)
    register_panels(app, workspace, {**all_panels(), RECORDINGS.id: RECORDINGS})
    register_downloads(app.server, workspace)
    register_manual(app.server)
    for page in all_pages().values():
        if page.register is not None:
            page.register(app, workspace)

    @app.server.get("/plotly.min.js")
    def plotly_js() -> Response:
        return send_file(BytesIO(plotly_script()), "text/javascript", etag=plotly_time)

    register_delivery(app.server)
    register_guard(app.server, access or Access(), base.origin, app.csp_hashes())
    routes = [rule.rule for rule in app.server.url_map.iter_rules()]
    mount(app.server, base, [*routes, *all_pages()])
    return app
