"""Couplings against mutual information, and synergy against frustration."""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go

from gspviz.analysis.structure.synergy_bound import SynergyBound, synergy_bound
from gspviz.arrays import Bools, Floats, Ints
from gspviz.components.figures import style
from gspviz.components.figures.density import add_cloud, make_room
from gspviz.components.figures.linking import linked, sample_of
from gspviz.engine.model import Model

_J_TITLE = "Coupling J (nats)"


def coupling_information(model: Model, random: Model | None = None) -> go.Figure:
    """Each edge's mutual information against its J, under the distribution of J.

    Args:
        model: from `fit`.
        random: a baseline, usually ``fit(recording, "random")``, for a narrow plot of its own.

    Returns:
        A Plotly figure, in bits against nats. Crowded points are shaded by density.

    Examples:
        >>> import gspviz
        >>> recording = gspviz.simulate(12, 1000)
        >>> model = gspviz.fit(recording)
        >>> figure = gspviz.figures.coupling_information(model, gspviz.fit(recording, "random"))
    """
    models = [model] if random is None else [model, random]
    j_range = style.padded_range(*(each.J[~each.saturated] for each in models), np.zeros(1))
    figure = style.new_figure(
        _J_TITLE,
        "Mutual information (bits)",
        xaxis_range=j_range,
        yaxis={
            "domain": [0, 0.76],
            "range": style.padded_range(*(each.mutual_information for each in models), np.zeros(1)),
        },
        yaxis2={
            "domain": [0.81, 1],
            "title": "Density<br>(1/nat)",
            "nticks": 3,
            "fixedrange": True,
        },
    )
    if random is not None:
        make_room(figure)
    bins = np.linspace(j_range[0], j_range[1], 61 if len(model.J) > 1000 else 21)
    tallest = 0.0
    for each in models:
        hover = "J = %{x:.3g} nats<br>I = %{y:.3g} bits"
        values = each.J, each.mutual_information
        _add_points(figure, each, each.edges, values, each.saturated, hover, each is model)
        shares = np.histogram(each.J[~each.saturated], bins)[0] / max((~each.saturated).sum(), 1)
        density = shares / (bins[1] - bins[0])  # comparable between plots whose bins differ
        colour, tallest = style.NETWORK_COLOURS[each.kind], max(tallest, density.max())
        figure.add_scatter(
            x=(bins[1:] + bins[:-1]) / 2,
            y=density,
            meta={"y": "Share of edges per nat"},
            yaxis="y2",
            mode="lines",
            name=f"{style.NETWORK_NAMES[each.kind]}: distribution of J",
            legendgroup=each.kind,
            showlegend=False,
            line={"color": colour, "width": 1.5, "shape": "hvh"},
            fill="tozeroy",
            fillcolor=style.faded(colour, 0.18),
            hovertemplate="%{y:.2g} per nat near J = %{x:.2f}<extra></extra>",
        )
    return figure.update_layout(yaxis2_range=[0, 1.1 * tallest or 1])


def synergy_frustration(
    model: Model, random: Model | None = None, *, bound: SynergyBound | None = None
) -> go.Figure:
    """Each triangle's synergy against its frustration, and the region that none can reach.

    Args:
        model: from `fit`.
        random: a baseline, usually ``fit(recording, "random")``, for a narrow plot of its own.
        bound: from `synergy_bound`, if it is at hand.

    Returns:
        A Plotly figure, in bits against nats³. Below 0, a triangle is redundant.

    Examples:
        >>> import gspviz
        >>> figure = gspviz.figures.synergy_frustration(gspviz.plant(20))
    """
    models = [model] if random is None else [model, random]
    bound = bound or synergy_bound()
    x_range = style.padded_range(
        *(each.frustration[~each.saturated_triangles] for each in models), np.array([-0.5, 0.5])
    )
    low, high = style.padded_range(*(each.synergy for each in models), np.array([-1e-3, 1e-3]))
    figure = style.new_figure(
        "Frustration −J<sub>ij</sub> J<sub>jk</sub> J<sub>ki</sub> (nats³)",
        "Synergy (bits)",
        xaxis_range=x_range,
        yaxis_range=[low, max(high, -0.2 * low)],
    )
    if not len(model.triangles):
        return style.say_empty(
            figure, "This network has no triangles,<br>so no synergy or frustration."
        )
    if random is not None:
        make_room(figure)
    far = bound.frustration[-1]
    figure.add_scatter(
        x=np.concatenate([[-far], bound.frustration, [far, -far]]),
        y=np.concatenate([[0], bound.synergy, [1, 1]]),
        mode="lines",
        name="Unattainable",
        showlegend=False,
        line={"color": style.VERMILION, "width": 1},
        fill="toself",
        fillcolor=style.faded(style.VERMILION, 0.13),
        hoverinfo="skip",
    )
    figure.add_annotation(
        text="Unattainable",
        font_color=style.VERMILION,
        showarrow=False,
        xref="paper",
        yref="paper",
        x=0.01,
        y=0.99,
    )
    for each in models:
        hover = "Frustration %{x:.3g} nats³<br>Synergy %{y:.3g} bits"
        values, saturated = (each.frustration, each.synergy), each.saturated_triangles
        _add_points(figure, each, each.triangles, values, saturated, hover, each is model)
    return figure


def _add_points(
    figure: go.Figure,
    model: Model,
    items: Ints,
    values: tuple[Floats, Floats],
    saturated: Bools,
    hover: str,
    is_main: bool,
) -> None:
    """Scatter one model's edges or triangles. Saturated ones are pinned to the plot's side."""
    x, y = values
    finite = np.flatnonzero(~saturated)
    shown = sample_of(finite)
    rows = model.neurons[items]
    add_cloud(
        figure,
        model.kind,
        (x, y),
        shown,
        (lambda kept: linked(rows[kept], model.ids, hover)) if is_main else None,
        is_beside=not is_main,
    )
    if is_main and len(shown) < len(finite):
        style.add_note(figure, f"Showing {len(shown):,} of {len(finite):,}, chosen at random")
    if is_main and saturated.any():
        low, high = figure.layout.xaxis.range
        pinned = sample_of(np.flatnonzero(saturated))
        explanation = "Saturated: an empty cell makes a coupling infinite<br>%{y:.3g} bits"
        figure.add_scattergl(
            x=np.where(x[pinned] > 0, high, low) - np.sign(x[pinned]) * 0.015 * (high - low),
            y=y[pinned],
            mode="markers",
            name=f"Saturated ({saturated.sum():,}), off scale",
            marker={"color": style.SATURATED, "size": 7, "symbol": "diamond"},
            **linked(rows[pinned], model.ids, explanation),
        )
        figure.data[-1].meta = {**figure.data[-1].meta, "x": "Drawn at"}


def synergy_limit(bound: SynergyBound) -> go.Figure:
    """The bound alone, for `SynergyBound.plot`."""
    figure = style.new_figure("Frustration (nats³)", "Most synergy (bits)", xaxis_type="log")
    return figure.add_scatter(x=bound.frustration[1:], y=bound.synergy[1:], mode="lines")
