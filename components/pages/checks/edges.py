"""Behind the row on single edges: their evidence, and a table of those that stand out."""

from typing import Any

import numpy as np

from gspviz.analysis.evidence.result import EdgeEvidence
from gspviz.analysis.exploring.tables import Table, edge_table
from gspviz.components import controls
from gspviz.components.figures import evidence as plots
from gspviz.components.pages.checks.validation import NETWORK, STABILITY
from gspviz.components.panel import Panel
from gspviz.components.panels import checks
from gspviz.components.panels.evidence import evidence
from gspviz.components.panels.network_in_view import drawn_model
from gspviz.components.view import View

_SEARCHES = 20  # it takes about as long as this many
_NEAREST = 10


def job(view: View) -> checks.Job[EdgeEvidence]:
    return checks.job(view, _SEARCHES, evidence(view))


def _supported(view: View) -> Table:
    found = job(view).result(view)
    table = edge_table(view.need(drawn_model(view)), evidence=found)
    order = np.lexsort((-abs(found.z_shared_input), found.q_shared_input))
    kept = order[: found.beyond_shared_input.sum() or _NEAREST]
    first = [each for each in table.columns if each.startswith(("Neuron", "Name"))]
    headings = [*first, "q shared input", "q chance", *table.columns]
    return Table({each: table.columns[each][kept] for each in headings}, found.edges[kept])


EVIDENCE = Panel(
    "edge-evidence",
    "Evidence for each edge",
    "Each dot is an edge. Only those that stand out from shared input are worth naming.",
    lambda view: plots.edge_evidence(job(view).result(view)),
)
SUPPORTED = Panel(
    "supported-edges",
    "The best-supported edges",
    "Those that stand out from shared input, with q of 0.05 or less. If none does, the ten "
    "that come nearest.",
    _supported,
    kind="table",
)
PANELS = (EVIDENCE, SUPPORTED)


def figures(view: View) -> list[Any]:
    """A report starts no bootstrap: stability says less of an edge than its q-values do."""
    has_stability = not view.flag("report") or checks.known_stability(view) is not None
    panels = (EVIDENCE, SUPPORTED, STABILITY, NETWORK)[: 4 if has_stability else 2]
    return [
        controls.columns(*(each.card(view, classes="wide" * (each in PANELS)) for each in panels))
    ]
