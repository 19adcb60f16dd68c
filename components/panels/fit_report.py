"""The report on the fit in view: the Overview, and the checklist with every row open."""

from gspviz.components.page import all_pages
from gspviz.components.panels import checks
from gspviz.components.panels.evidence import known_evidence
from gspviz.components.panels.network_in_view import drawn_model
from gspviz.components.report import report
from gspviz.components.view import View
from gspviz.export.methods import fit_methods

_ROWS = "chance,unseen,shared-input,artefacts,sensitivity,edges"


def methods(view: View) -> str:
    """The methods paragraph, with the checks that have been run."""
    judged = checks.known_verdict(view)
    return fit_methods(
        view.need(drawn_model(view)), checks.known_shared_input(view), known_evidence(view)
    ) + ("" if judged is None else f" {judged.methods}")


def fit_report(view: View) -> str:
    """With the flag ``evidence`` the short checks are run for it. Without, none is started."""
    sections, params = [], view.params | {"open": _ROWS, "report": "1"}
    for path, action in (("/overview", ""), ("/checks", "" if view.flag("evidence") else "look")):
        page, its_view = all_pages()[path], View(view.workspace, path, params, action)
        sections.append((page.title, its_view, page.layout(its_view)))
    title = view.entry.name + (" (simulated)" if view.entry.simulated else "")
    return report(view, title, sections, methods(view))
