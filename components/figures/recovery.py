"""How much of a planted model the search recovers."""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go

from gspviz.analysis.validation.planted import Recovery, RecoveryCurve
from gspviz.components.figures import style
from gspviz.components.figures.linking import marker_style
from gspviz.components.figures.predictions import add_reference

_SHARE_AXIS = {"range": [0, 1.04], "tickformat": ".0%"}


def recovered_couplings(result: Recovery) -> go.Figure:
    """Each planted edge's fitted J against its true one.

    Args:
        result: from `recover`.

    Returns:
        A Plotly figure, in nats.

    Examples:
        >>> import gspviz
        >>> figure = gspviz.figures.recovered_couplings(gspviz.recover(20))
    """
    finite = ~result.saturated
    span = style.padded_range(result.planted_J, np.zeros(1))
    figure = style.new_figure(
        "Planted J (nats)",
        "Fitted J (nats)",
        xaxis_range=span,
        yaxis_range=style.padded_range(result.planted_J, result.fitted_J[finite]),
    )
    add_reference(figure, np.array(span), np.array(span))
    for name, chosen, colour in (
        ("Found", result.found & finite, style.BLUE),
        ("Missed", ~result.found, style.VERMILION),
    ):
        figure.add_scattergl(
            x=result.planted_J[chosen],
            y=result.fitted_J[chosen],
            mode="markers",
            name=f"{name} ({chosen.sum():,})",
            marker=marker_style(len(chosen), colour),
            hovertemplate="Planted %{x:.3g}, fitted %{y:.3g}<extra></extra>",
        )
    if result.saturated.any():
        style.add_note(figure, f"Found but saturated, and not shown: {result.saturated.sum():,}")
    return figure


def recovery_by_strength(result: Recovery) -> go.Figure:
    """The share of planted edges found, in up to ten equal groups from weak to strong.

    Args:
        result: from `recover`.

    Returns:
        A Plotly figure, against |J| in nats.

    Examples:
        >>> import gspviz
        >>> figure = gspviz.figures.recovery_by_strength(gspviz.recover(20))
    """
    strength = abs(result.planted_J)
    groups = np.array_split(np.argsort(strength), min(max(len(strength) // 10, 1), 10))
    figure = style.new_figure(
        "Planted |J| (nats)", "Edges found", xaxis_rangemode="tozero", yaxis=_SHARE_AXIS
    )
    return figure.add_scatter(
        x=[strength[group].mean() for group in groups],
        y=[result.found[group].mean() for group in groups],
        mode="lines+markers",
        name="Edges",
        line={"color": style.STEPS[2], "width": 2},
        hovertemplate="%{y:.0%} of edges near |J| = %{x:.2f}<extra></extra>",
    )


def recovery_curve(result: RecoveryCurve, x_title: str = "") -> go.Figure:
    """The shares of information and of edges recovered, against neurons or samples.

    Args:
        result: from `recovery_against_neurons` or `recovery_against_samples`.
        x_title: what was varied, such as "Neurons". The result itself knows.

    Returns:
        A Plotly figure of means ± SD over the planted models.

    Examples:
        >>> import gspviz
        >>> figure = gspviz.figures.recovery_curve(gspviz.recovery_against_neurons(10), "Neurons")
    """
    figure = style.new_figure(
        x_title or result.varied.capitalize(),
        "Share recovered",
        xaxis={"type": "log", "tickvals": result.sizes.tolist(), "tickformat": ",d"},
        yaxis=_SHARE_AXIS,
    )
    for name, mean, spread, colour in (
        ("Information", result.information_share, result.information_spread, style.BLUE),
        ("Edges", result.edge_share, result.edge_spread, style.STEPS[2]),
    ):
        style.add_band(figure, result.sizes.astype(float), mean, spread, name, colour)
        figure.data[-1].update(
            customdata=np.column_stack([spread, result.n_models]),
            meta={"columns": ["Standard deviation", "Models"]},
            hovertemplate="%{y:.1%} ± %{customdata[0]:.1%}<br>Models: %{customdata[1]}"
            "<extra>%{fullData.name}</extra>",
        )
    return figure
