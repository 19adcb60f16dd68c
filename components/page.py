"""What a page is, and how the pages are found."""

import pkgutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any

from dash import Dash

from gspviz.components import pages
from gspviz.components.panel import Panel
from gspviz.components.view import View
from gspviz.compute.workspace import Workspace


@dataclass(frozen=True, kw_only=True)
class Page:
    """
    Attributes:
        question: what the page answers, shown under its title.
        layout: the page's content. It must be quick: results belong in panels.
        panels: every panel that `layout` may show.
        also: other paths that open it, such as those of the pages that it replaced.
        order: its place in the sidebar, or None to stay out of the sidebar.
        under: for one that stays out, the path of the sidebar's entry that it belongs to.
        exports: its own entries in the Export menu, as ``{label: url}``.
        one_recording: whether it is about the recording named by ``rec``. The shell then adds
            that recording's name and fit settings, and asks before starting a long fit.
        source: what its exports say of their input, if that is not in the library.
        register: adds the page's own callbacks and routes, if it has any.
    """

    path: str
    title: str
    question: str
    layout: Callable[[View], Any]
    panels: Sequence[Panel] = ()
    order: int | None = None
    also: tuple[str, ...] = ()
    under: str = ""
    exports: Callable[[View], dict[str, str]] | None = None
    one_recording: bool = False
    source: Callable[[View], list[str]] | None = None
    register: Callable[[Dash, Workspace], None] | None = None


@cache
def all_pages() -> dict[str, Page]:
    """Each `PAGE` in `components.pages`, by path. A page that is a folder has it in ``page.py``."""
    modules = (
        import_module(f"{pages.__name__}.{found.name}" + (".page" if found.ispkg else ""))
        for found in pkgutil.iter_modules(pages.__path__)
    )
    return {path: each.PAGE for each in modules for path in (each.PAGE.path, *each.PAGE.also)}


@cache
def all_panels() -> dict[str, Panel]:
    panels: dict[str, Panel] = {}
    for page in all_pages().values():
        for panel in page.panels:
            if panels.setdefault(panel.id, panel) is not panel:
                raise ValueError(f"Two panels have the id {panel.id!r}.")
    return panels
