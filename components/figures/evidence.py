"""Each edge's evidence against chance, beside its evidence against shared input."""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go

from gspviz.analysis.evidence.result import EdgeEvidence
from gspviz.components.figures import style
from gspviz.components.figures.linking import linked, marker_style, sample_of
from gspviz.components.figures.predictions import add_reference

_HOVER = "q = %{customdata[2]:.2g} against chance<br>q = %{customdata[3]:.2g} against shared input"


def edge_evidence(found: EdgeEvidence) -> go.Figure:
    """Each edge's excess of joint events, before and after shared input is allowed for.

    Args:
        found: from `gspviz.edge_evidence`.

    Returns:
        A Plotly figure, in SDs. An edge on the diagonal owes nothing to shared input, and one
        near zero owes it everything.

    Examples:
        >>> import gspviz
        >>> figure = gspviz.edge_evidence(gspviz.simulate(20, 2000)).plot()
    """
    figure = style.new_figure("Joint events beyond chance (SD)", "Beyond shared input (SD)")
    if not len(found.edges):
        return style.say_empty(figure, "This network has no edges.")
    ends = np.array([min(found.z_chance.min(), 0), max(found.z_chance.max(), 0)])
    add_reference(figure, ends, ends)
    shown = sample_of(np.arange(len(found.edges)))
    for name, colour, is_in in (
        ("No evidence", style.GREY, ~found.above_chance),
        ("Above chance only", style.SLATE, found.above_chance & ~found.beyond_shared_input),
        ("Beyond shared input", style.BLUE, found.beyond_shared_input),
    ):
        at = shown[is_in[shown]]
        q_values = {"q chance": found.q_chance[at], "q shared input": found.q_shared_input[at]}
        figure.add_scattergl(
            x=found.z_chance[at],
            y=found.z_shared_input[at],
            mode="markers",
            name=f"{name} ({is_in.sum():,})",
            marker=marker_style(len(shown), colour),
            **linked(found.edges[at], found.model.ids, _HOVER, q_values),
        )
    if len(shown) < len(found.edges):
        style.add_note(figure, f"Showing {len(shown):,} of {len(found.edges):,} edges")
    return figure
