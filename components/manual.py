"""The manual in ``docs/``, as the dashboard serves it: with no internet, and no build step.

A comment such as ``<!-- panels: network /explore -->`` says that the section it stands in explains
those panels and pages. Their "?" leads there.
"""

import re
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

from dash import html
from flask import Flask, Response, abort, send_from_directory

from gspviz.components.reference import reference
from gspviz.components.serving.base_url import href

DOCS = Path(__file__).resolve().parent.parent / "docs"

_REFERENCE = "<!-- reference -->"


def register_manual(server: Flask) -> None:
    @server.get("/manual/")
    @server.get("/manual/<path:name>")
    def manual(name: str = "index.md") -> Response:
        if name.endswith(".png"):
            return send_from_directory(DOCS, name)
        if name not in {page.name for page in DOCS.glob("*.md")}:
            abort(404)
        return Response(_framed(name), mimetype="text/html")


def help_link(subject: str) -> html.A | None:
    """The "?" of a panel, by its id, or of a page, by its path."""
    place = explanations().get(subject)
    if place is None:
        return None
    words = "How to read this"
    label: dict[str, Any] = {"aria-label": words, "title": words}
    return html.A("?", href=href(f"/manual/{place}"), target="manual", className="help", **label)


@cache
def explanations() -> dict[str, str]:
    """For each panel and page, the "page.md#section" that explains it."""
    from markdown.extensions.toc import slugify

    found: dict[str, str] = {}
    for page in sorted(DOCS.glob("*.md")):
        prose = re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.S | re.M)
        place = page.name
        for heading, subjects in re.findall(r"^(?:#+ (.+)|<!-- panels:([^>]+)-->)", prose, re.M):
            place = f"{page.name}#{slugify(heading, '-')}" if heading else place
            found |= dict.fromkeys(subjects.split(), place)
    return found


def _framed(name: str) -> str:
    contents = re.findall(r"^\| \[(.+?)\]\((\S+?\.md)\)", _text("index.md"), re.M)
    links = "".join(
        f'<a href="{page}"{" aria-current=page" * (page == name)}>{escape(title)}</a>'
        for title, page in contents
    )
    title = _text(name).partition("\n")[0].lstrip("# ")
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>{escape(title)} · gspviz</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="../assets/logo.svg" type="image/svg+xml">
<link rel="stylesheet" href="../assets/styles/base.css">
<link rel="stylesheet" href="../assets/styles/manual.css">
<script src="../assets/app.js"></script></head>
<body class="manual"><nav><a class="brand" href="index.md">gspviz manual</a>{links}
<a class="back" href="../">Open the dashboard</a></nav>
<article>{_rendered(name)}</article></body></html>"""


def _text(name: str) -> str:
    return (DOCS / name).read_text(encoding="utf-8")


@cache
def _rendered(name: str) -> str:
    from markdown import markdown

    text = with_reference(_text(name))
    return str(markdown(text, extensions=["attr_list", "fenced_code", "tables", "toc"]))


def with_reference(text: str) -> str:
    """A page's text, with the API reference where it asks for it."""
    return text.replace(_REFERENCE, reference()) if _REFERENCE in text else text
