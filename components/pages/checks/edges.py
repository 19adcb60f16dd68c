"""Behind the row on single edges: their evidence, and a table of those that stand out."""

from typing import Any

from gspviz.analysis.evidence.result import EdgeEvidence
from gspviz.analysis.exploring.tables import Table, edge_table
from gspviz.components import controls
from gspviz.components.figures import evidence as plots
from gspviz.components.pages.checks.validation import STABILITY
from gspviz.components.panel import Panel
from gspviz.components.panels import checks
from gspviz.components.panels.evidence import evidence
from gspviz.components.panels.network_in_view import drawn_model
from gspviz.components.view import Nothing, View

_SEARCHES = 20  # it takes about as long as this many


def job(view: View) -> checks.Job[EdgeEvidence]:
    return checks.job(view, _SEARCHES, evidence(view))


def _supported(view: View) -> Table:
    found = job(view).result(view)
    if not found.beyond_shared_input.any():
        raise Nothing("No edge stands out from shared input, so there is none to list.")
    table, kept = (
        edge_table(view.need(drawn_model(view)), evidence=found),
        found.beyond_shared_input,
    )
    columns = {heading: values[kept] for heading, values in table.columns.items()}
    return Table(columns, found.edges[kept], table.sort)


EVIDENCE = Panel(
    "edge-evidence",
    "Evidence for each edge",
    "Each dot is an edge. Only those that stand out from shared input are worth naming.",
    lambda view: plots.edge_evidence(job(view).result(view)),
)
SUPPORTED = Panel(
    "supported-edges",
    "Edges that stand out from shared input",
    "About one in twenty of these is expected to be false.",
    _supported,
    kind="table",
)
PANELS = (EVIDENCE, SUPPORTED)


def figures(view: View) -> list[Any]:
    """A report starts no bootstrap: stability says less of an edge than its q-values do."""
    has_stability = not view.flag("report") or checks.known_stability(view) is not None
    return [
        SUPPORTED.card(view),
        controls.columns(
            EVIDENCE.card(view, classes="" if has_stability else "wide"),
            STABILITY.card(view) if has_stability else None,
        ),
    ]
