"""Any page as one HTML file that opens offline, with its plots still interactive."""

import re
from collections.abc import Sequence
from datetime import date
from html import escape
from typing import Any

import numpy as np
from dash import html
from dash.development.base_component import Component
from plotly.io.json import to_json_plotly

from gspviz import __version__
from gspviz.analysis.exploring.tables import Table
from gspviz.components.figures.network import without_redrawn
from gspviz.components.grid import rows_in_sight
from gspviz.components.page import all_panels
from gspviz.components.panels import captions
from gspviz.components.serving.downloads import describe_view
from gspviz.components.serving.static import ASSETS, PLOTLY_JS
from gspviz.components.view import Nothing, View, Waiting
from gspviz.errors import InputError
from gspviz.export.description import CITATION

_SCRIPTS = "app core/marks core/selection core/controls core/fullscreen plots/* pages/report"
_TABLE_ROWS = 200
# What only works against a server.
_LEFT_OUT = re.compile(r"\b(toolbar|tabs|field|button|state|live)\b")


def report(view: View, title: str, sections: Sequence[tuple[str, View, Any]], methods: str) -> str:
    """`sections` are (heading, view, layout). Raises `Waiting` until their results are cached."""
    writer = _Writer()
    parts = [(heading, writer.render(layout, its_view)) for heading, its_view, layout in sections]
    body = "".join(
        f"<h2 class=part>{escape(heading)}</h2><div class=stack>{content}</div>"
        for heading, content in parts
        if "data-panel=" in content
    )
    if writer.waits:
        raise writer.waits[0]
    styles = "".join(
        path.read_text(encoding="utf-8") for path in sorted(ASSETS.glob("styles/*.css"))
    )
    scripts = [PLOTLY_JS]
    for pattern in _SCRIPTS.split():
        scripts += sorted(ASSETS.glob(f"{pattern}.js"))
    source = "\n".join(describe_view(view))
    figures = to_json_plotly(writer.figures).replace("<", "\\u003c")
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>{escape(title)} · gspviz</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="gspviz-report-format" content="1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data: blob:;
 script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'">
<style>{styles}</style></head>
<body><main id="report"><h1>{escape(title)}</h1>
<p class="aside">Made with gspviz {__version__} on {date.today().isoformat()}</p>
{body}
<h2 class="part">Methods</h2><div class="card stack"><p>{escape(methods)}</p>
<p><b>Cite:</b> {escape(CITATION)}</p></div>
<h2 class="part">Source</h2><pre id="source" class="card">{escape(source)}</pre></main>
<div id="toasts" role="status"></div>
<script type="application/json" id="figures">{figures}</script>
{"".join(_script(path.read_text(encoding="utf-8")) for path in scripts)}
</body></html>"""


class _Writer:
    """Turns a page's layout into HTML, drawing each panel that it meets."""

    def __init__(self) -> None:
        self.figures: dict[str, Any] = {}
        self.waits: list[Waiting] = []
        self._written: set[str] = set()

    def render(self, node: Any, view: View) -> str:
        if isinstance(node, list | tuple):
            return "".join(self.render(child, view) for child in node)
        if not isinstance(node, Component):
            return "" if node is None else escape(str(node))
        props = node.to_plotly_json()["props"]
        if "data-panel" in props:
            return self._panel(props["data-panel"], node, view)
        classes = props.get("className") or ""
        if not type(node).__module__.startswith("dash.html") or _LEFT_OUT.search(classes):
            return ""
        if isinstance(node, html.A):
            return ""
        tag = type(node).__name__.lower()
        style = ";".join(
            re.sub("([A-Z])", r"-\1", name).lower() + f":{value}"
            for name, value in (props.get("style") or {}).items()
        )
        attributes = {
            "class": classes,
            "style": style,
            "title": props.get("title"),
            "colspan": props.get("colSpan"),
        }
        written = "".join(
            f' {name}="{escape(str(value))}"' for name, value in attributes.items() if value
        )
        return f"<{tag}{written}>{self.render(props.get('children'), view)}</{tag}>"

    def _panel(self, name: str, card: Any, view: View) -> str:
        panel = all_panels()[name]
        if name in self._written:
            return ""
        self._written.add(name)
        try:
            drawn = panel.draw(view)
        except Waiting as waiting:
            if not (waiting.offer and waiting.status.state in ("absent", "failed")):
                self.waits.append(waiting)
            return ""
        except (Nothing, InputError):
            return ""
        if view.unfinished is not None:
            self.waits.append(Waiting(view.unfinished))

        tools = ""
        if panel.kind == "plot":
            self.figures[name] = without_redrawn(drawn)
            content = f'<div class="plot" id="plot-{name}"><div></div></div>'
            tools = "".join(
                f'<button data-panel-action="{action}">{label}</button>'
                for action, label in (("svg", "SVG"), ("png", "PNG"), ("full", "Full screen"))
            )
        else:
            shown = _head(drawn) if panel.kind == "table" else drawn
            content = f"<div class=content>{self.render(shown, view)}</div>"
        tools = f"<div class=plot-controls></div><div class=tools>{tools}</div>"
        header = card.children[0]
        title = self.render(header.children[0], view) if header else ""
        classes = card.className.replace("table-panel", "text-panel")
        return (
            f'<section class="{escape(classes)}" data-panel="{name}" data-state="done">'
            + (f"<header>{title}{tools}</header>" if title else "")
            + f"<div class=panel-body>{content}</div>"
            + (
                f"<p class=caption>{escape(panel.caption)}</p>"
                if panel.caption and panel.caption != captions.TABLE
                else ""
            )
            + "</section>"
        )


def _head(table: Table) -> list[Any]:
    """The first rows of a table, in its own order."""
    fields = {heading: f"c{place}" for place, heading in enumerate(table.columns)}
    order = [{"colId": fields[table.sort], "sort": "desc"}] if table.sort else []
    rows = rows_in_sight(table, {"startRow": 0, "endRow": _TABLE_ROWS, "sortModel": order}, [])[
        "rowData"
    ]

    def cell(value: Any) -> html.Td:
        return html.Td(f"{value:.4g}" if isinstance(value, float | np.floating) else value)

    lines = [html.Tr([cell(row[field]) for field in fields.values()]) for row in rows]
    return [
        html.Div(
            html.Table([html.Tr([html.Th(each) for each in fields]), *lines], className="plain"),
            className="rows",
        ),
        html.P(f"Showing {len(rows)} of {len(table):,} rows.", className="aside"),
    ]


def _script(code: str) -> str:
    safe = re.sub(r"<(?=/script|!--)", r"\\x3c", code, flags=re.IGNORECASE)
    return f"<script>{safe}</script>"
