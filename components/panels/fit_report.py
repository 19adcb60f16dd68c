"""The report on the fit in view: the Overview, and the checklist with every row open."""

from gspviz.components.page import all_pages
from gspviz.components.report import report
from gspviz.components.view import View

_ROWS = "chance,unseen,shared-input,artefacts,sensitivity,edges"


def fit_report(view: View, methods: str) -> str:
    """Short checks are run for it. A long one that nobody started is left out."""
    sections = []
    for path, more in (("/overview", {}), ("/checks", {"open": _ROWS, "report": "1"})):
        page, its_view = all_pages()[path], View(view.workspace, path, view.params | more)
        sections.append((page.title, its_view, page.layout(its_view)))
    title = view.entry.name + (" (simulated)" if view.entry.simulated else "")
    return report(view, title, sections, methods)
