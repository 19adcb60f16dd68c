"""Distributions of degree, edge length and hops, for each kind of network."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

from gspviz.analysis.evidence.result import EdgeEvidence
from gspviz.analysis.structure.topology import Topology
from gspviz.arrays import Array
from gspviz.components.figures import style
from gspviz.engine.model import Model

_PLAIN_TICKS = {"minorloglabels": "complete", "exponentformat": "none"}


def degrees(results: Mapping[str, Topology], evidence: EdgeEvidence | None = None) -> go.Figure:
    """The share of neurons with at least each number of edges.

    Args:
        results: from `topology`, by kind of network.
        evidence: from `edge_evidence`. It adds a line that counts only that network's edges which
            stand out from shared input.

    Returns:
        A Plotly figure, with a line for each network.

    Examples:
        >>> import gspviz
        >>> recording = gspviz.simulate(30, 1000)
        >>> shape = gspviz.topology(recording, gspviz.fit(recording))
        >>> figure = gspviz.figures.degrees({"greedy": shape})
    """
    n_neurons = next(iter(results.values())).degree_counts.sum()
    figure = style.new_figure(
        "Degree (edges)",
        "Share with at least this degree",
        xaxis=_count_axis(max(len(result.degree_counts) for result in results.values()), 12),
        yaxis={"type": "log", "dtick": 1 if n_neurons > 100 else "D2", **_PLAIN_TICKS},
    )
    lines = [(kind, result.degree_counts) for kind, result in results.items()]
    if evidence is not None:
        lines.append((evidence.model.kind, np.bincount(evidence.degrees)))
    for kind, counts in lines:
        at_least = np.cumsum(counts[::-1])[::-1] / counts.sum()
        found = np.flatnonzero(counts[1:]) + 1
        _add_line(figure, kind, found, at_least[found])
    if evidence is not None:
        whose = figure.data[-1].name if isinstance(evidence.model, Model) else "Context network"
        figure.data[-1].update(name=f"{whose}, beyond shared input", line_dash="dash")
    return figure


def lengths(results: Mapping[str, Topology], unit: str | None = None) -> go.Figure:
    """The physical length of edges, in bins of equal ratio.

    Args:
        results: from `topology`, by kind of network.
        unit: that of the positions, such as "µm", for the axis.

    Returns:
        A Plotly figure, with a line for each network.

    Examples:
        >>> import gspviz, numpy as np
        >>> random = np.random.default_rng(0)
        >>> activity, positions = random.random((30, 500)) < 0.2, random.random((30, 2))
        >>> recording = gspviz.Recording.from_array(activity, positions=positions)
        >>> shape = gspviz.topology(recording, gspviz.fit(recording))
        >>> figure = gspviz.figures.lengths({"greedy": shape})
    """
    figure = style.new_figure(
        f"Edge length ({style.plain(unit or 'units of the positions')})",
        "Share of edges",
        xaxis={"type": "log", "dtick": "D2", **_PLAIN_TICKS},
        yaxis_rangemode="tozero",
    )
    each = {kind: r.lengths for kind, r in results.items() if r.lengths is not None}
    every = np.concatenate([np.empty(0), *each.values()])
    if not every.any():
        return style.say_empty(figure, "No edge joins neurons at different positions.")
    shortest = np.quantile(every[every > 0], 0.001)
    bins = np.geomspace(shortest / 1.05, every.max() * 1.05, 41 if len(every) > 3000 else 17)
    for kind, found in each.items():
        shares = np.histogram(np.maximum(found, shortest), bins)[0] / max(len(found), 1)
        _add_line(figure, kind, np.sqrt(bins[1:] * bins[:-1]), shares)
    return figure


def hops(results: Mapping[str, Topology]) -> go.Figure:
    """The number of edges on the shortest path between two neurons.

    Args:
        results: from `topology`, by kind of network.

    Returns:
        A Plotly figure, with a line for each network.

    Examples:
        >>> import gspviz
        >>> recording = gspviz.simulate(30, 1000)
        >>> shape = gspviz.topology(recording, gspviz.fit(recording))
        >>> figure = gspviz.figures.hops({"greedy": shape})
    """
    figure = style.new_figure(
        "Hops between two neurons (edges)",
        "Share of pairs",
        xaxis=_count_axis(max(len(result.hop_counts) for result in results.values()), 60),
        yaxis_rangemode="tozero",
    )
    for kind, result in results.items():
        found = np.flatnonzero(result.hop_counts)
        _add_line(figure, kind, found, result.hop_counts[found] / result.n_pairs)
    first = next(iter(results.values()))
    if first.n_pairs < first.total_pairs:
        style.add_note(figure, f"Showing {first.n_pairs:,} of {first.total_pairs:,} pairs")
    if apart := first.n_pairs - first.hop_counts.sum():
        style.add_note(figure, f"{apart / first.n_pairs:.1%} of pairs have no path")
    return figure


def _count_axis(largest: int, linear_up_to: int) -> dict[str, Any]:
    """An axis with ticks at whole numbers only."""
    if largest > linear_up_to:
        return {"type": "log", "dtick": "D2", **_PLAIN_TICKS}
    return {"dtick": 1 if largest <= 12 else 5}


def _add_line(figure: go.Figure, kind: str, x: Array, y: Array) -> None:
    figure.add_scatter(
        x=x,
        y=y,
        mode="lines+markers" if len(x) < 150 else "lines",
        name=style.NETWORK_NAMES[kind],
        line={"color": style.NETWORK_COLOURS[kind], "width": 2},
        marker_size=4,
        hovertemplate="%{y:.3g} at %{x:.4~g}<extra>%{fullData.name}</extra>",
    )
