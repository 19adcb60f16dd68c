"""The tables of neurons, edges, triangles and putative links, under what is known of the edges."""

from typing import Any

import numpy as np

from gspviz.analysis.exploring import tables
from gspviz.analysis.timing.links import Timing, beside, link_table
from gspviz.components import controls
from gspviz.components.panel import Panel
from gspviz.components.panels import captions
from gspviz.components.panels.attributes import known_attributes
from gspviz.components.panels.checks import known_stability
from gspviz.components.panels.evidence import (
    EVIDENCE,
    answer,
    evidence_to_export,
    known_evidence,
    spike_timing,
)
from gspviz.components.panels.network_in_view import drawn_model
from gspviz.components.view import Nothing, View

_QUICK_TIMING = 500  # units; with more, timing waits to be asked


def _neurons(view: View) -> tables.Table:
    model = view.need(drawn_model(view))
    return tables.neuron_table(model, view.positions, known_attributes(view), known_evidence(view))


def _edges(view: View) -> tables.Table:
    stability = None if view.with_contexts else known_stability(view)
    return tables.edge_table(view.need(drawn_model(view)), stability, evidence_to_export(view))


def _timing(view: View) -> Timing:
    model = view.need(drawn_model(view))
    offer = "Testing every pair for who fires first may take minutes, so it waits to be asked."
    is_quick = view.entry.n_neurons <= _QUICK_TIMING
    return beside(view.need(spike_timing(view), offer="" if is_quick else offer), model)


def _links(view: View) -> tables.Table:
    """Those that the network lacks come first."""
    table = link_table(_timing(view))
    if table.items is None or not len(table):
        raise Nothing("No pair of units has a putative link.")
    order = np.argsort(table.columns["In the network"], kind="stable")
    return tables.Table(
        {k: values[order] for k, values in table.columns.items()}, table.items[order]
    )


TIMING = Panel(
    "timing-answer", "", "", lambda view: answer("Spike timing", _timing(view)), kind="text"
)
TABLES = {
    "neurons": Panel("neuron-table", "Neurons", captions.TABLE, _neurons, kind="table"),
    "edges": Panel("edge-table", "Edges", captions.TABLE, _edges, kind="table"),
    "triangles": Panel(
        "triangle-table",
        "Triangles",
        captions.TABLE,
        lambda view: tables.triangle_table(view.need(drawn_model(view))),
        kind="table",
    ),
    "links": Panel("link-table", "Timing links", captions.TABLE, _links, kind="table"),
}
PANELS = (EVIDENCE, TIMING, *TABLES.values())


def layout(view: View) -> list[Any]:
    has_spikes = view.entry.keeps == "spikes"
    titles = {name: panel.title for name, panel in TABLES.items() if has_spikes or name != "links"}
    return [
        EVIDENCE.card(view, classes="bare lead"),
        TIMING.card(view, classes="bare lead") if has_spikes else None,
        controls.tabs(view, "table", titles),
        TABLES[view.choice("table", titles)].card(view, classes="tall"),
    ]
