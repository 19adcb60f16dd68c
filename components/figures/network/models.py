"""A model's network, once or in several facets."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from gspviz.analysis.evidence.result import EdgeEvidence
from gspviz.analysis.exploring.layout import Layout, network_layout
from gspviz.analysis.exploring.tables import SHARE_HEADING
from gspviz.analysis.timing.links import Timing
from gspviz.arrays import Array, Floats, Ints
from gspviz.components.figures.network.drawing import draw
from gspviz.components.figures.network.parts import Drawing, Facet, by_sign
from gspviz.engine.contexts.model import AveragedModel, ContextModel
from gspviz.engine.model import Model
from gspviz.errors import InputError
from gspviz.recordings.recording import as_attribute


def network(
    model: Model | ContextModel,
    *,
    positions: ArrayLike | None = None,
    layout: Layout | None = None,
    stability: ArrayLike | None = None,
    attributes: Mapping[str, ArrayLike] | None = None,
    colour: str | None = None,
    evidence: EdgeEvidence | None = None,
    timing: Timing | None = None,
) -> go.Figure:
    """The network. An edge's line is as strong as its mutual information, and coloured by J's sign.

    Args:
        model: from `fit`, or from `fit_context`, whose information is given the context.
        positions: one row for each row of the recording. Neurons that share one are spread
            around it. Without them, neurons are drawn where the layout puts them.
        layout: from `network_layout`, of this model or of one with the same neurons.
        stability: for each edge, the share of bootstrap runs in which it returned.
        attributes: for each name, one value for each row of the recording. By default, those
            that the recording had.
        colour: "sign", "evidence" or "stability" for the edges; or, for the neurons, "degree",
            "supported degree", "rate", "field", "information" or the name of an attribute.
        evidence: from `edge_evidence`, of this model. Edges are then solid if they stand out from
            shared input, faint if they are only above chance, and otherwise dotted.
        timing: from `gspviz.timing`. An edge with a putative link gets an arrow.

    Returns:
        A Plotly figure. Up to 80 neurons are named, where there is room.
        Past 40,000 edges it shows the strongest, and says so.

    Examples:
        >>> import gspviz
        >>> recording = gspviz.simulate(30, 1000)
        >>> figure = gspviz.figures.network(gspviz.fit(recording), colour="degree")
        >>> found = gspviz.edge_evidence(recording)
        >>> figure = gspviz.figures.network(found.model, evidence=found)
    """
    model = model.averaged() if isinstance(model, ContextModel) else model
    facet = Facet("", model.mutual_information, model.J, [by_sign(model.J, model.saturated)])
    drawing = _drawing(model, [facet], positions, layout, attributes)
    drawing = replace(drawing, colour=colour, edge_columns={"Saturated": model.saturated})
    if stability is not None:
        drawing = replace(drawing, stability=_stability(model, stability))
    if evidence is not None:
        evidence.require_of(model)
        supported = {"supported degree": ("Edges beyond shared input", evidence.degrees)}
        drawing = replace(drawing, measures={**drawing.measures, **supported})
    if timing is not None and len(timing.spike_counts) != model.n_rows:
        raise InputError("This timing is of another recording. Give that of the model's own.")
    return draw(with_evidence(drawing, evidence, timing))


def with_evidence(
    drawing: Drawing,
    evidence: EdgeEvidence | None,
    timing: Timing | None,
    among: Ints | slice = slice(None),
) -> Drawing:
    """Add what is known of the drawing's edges, which are at these places `among` the model's."""
    if evidence is not None:
        q_values = {
            "q, against chance": evidence.q_chance[among],
            "q, against shared input": evidence.q_shared_input[among],
        }
        support = evidence.above_chance.astype(np.int8) + evidence.beyond_shared_input
        columns = {**drawing.edge_columns, **q_values}
        drawing = replace(drawing, support=support[among], edge_columns=columns)
    if timing is not None:
        ends, code = drawing.rows[drawing.edges], (len(timing.spike_counts), 1)
        leads = [np.isin(pairs @ code, timing.links @ code) for pairs in (ends, ends[:, ::-1])]
        drawing = replace(drawing, arrows=np.column_stack(leads))
    return drawing


def faceted_network(
    model: Model,
    facets: Sequence[Facet],
    *,
    positions: ArrayLike | None = None,
    layout: Layout | None = None,
    attributes: Mapping[str, ArrayLike] | None = None,
    edge_columns: Mapping[str, Array] | None = None,
) -> go.Figure:
    """The model's edges once for each facet, in one layout. The rest is as for `network`."""
    drawing = _drawing(model, facets, positions, layout, attributes)
    return draw(replace(drawing, edge_columns=edge_columns or {}))


def _drawing(
    model: Model,
    facets: Sequence[Facet],
    positions: ArrayLike | None,
    layout: Layout | None,
    attributes: Mapping[str, ArrayLike] | None,
) -> Drawing:
    field = "Mean h (nats)" if isinstance(model, AveragedModel) else "h (nats)"
    known = model.attributes if attributes is None else attributes
    return Drawing(
        rows=model.neurons,
        edges=model.edges,
        facets=facets,
        layout=_laid_out(model, layout),
        ids=model.ids,
        positions=None if positions is None else _positions(model, positions),
        unit=model.source.get("position_unit"),
        step=np.argsort(model.order),
        measures={
            "degree": ("Degree", model.network.degrees),
            "rate": ("P(active)", model.means),
            "field": (field, np.where(model.saturated_fields, np.nan, model.h)),
            "information": (SHARE_HEADING, model.information_shares),
        },
        attributes={
            str(name): _of_fitted(model, as_attribute(values), f"values of {name!r}")
            for name, values in known.items()
        },
    )


def _laid_out(model: Model, layout: Layout | None) -> Floats:
    if layout is not None and not np.isin(model.neurons, layout.neurons).all():
        raise InputError("The layout lacks some of this model's neurons. Lay out this model.")
    return (layout or network_layout(model)).of(model.neurons)


def _of_fitted(model: Model, values: Array, what: str) -> Array:
    if len(values) != model.n_rows:
        raise InputError(
            f"There are {len(values):,} {what} for {model.n_rows:,} neurons. "
            "Give one for each row of the recording, fitted or not."
        )
    rows: Ints = model.neurons
    return values[rows]


def _numbers(values: ArrayLike) -> Floats:
    try:
        return np.asarray(values, np.float64)
    except (TypeError, ValueError):
        return np.asarray(np.nan)


def _positions(model: Model, positions: ArrayLike) -> Floats:
    points = _numbers(positions)
    if points.ndim == 2 and points.shape[1] > 1:
        points = _of_fitted(model, points[:, :3], "positions")
        if np.isfinite(points).all():
            return points
    raise InputError("Positions need two or three finite coordinates for each neuron.")


def _stability(model: Model, stability: ArrayLike) -> Floats:
    shares = _numbers(stability)
    if shares.shape != model.J.shape:
        raise InputError(
            f"stability needs one share for each of the {len(model.J):,} edges. "
            "Give edge_stability(recording, model).share."
        )
    return shares
