"""Entropy-drop distributions."""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go

from gspviz.analysis.structure.entropy_drops import DropDistribution, EntropyDrops
from gspviz.components.figures import style
from gspviz.components.figures.density import shaded_by_density
from gspviz.components.figures.linking import linked, sample_of
from gspviz.engine.model import Model

_LOWEST_SHOWN = -7.0  # log10 bits


def entropy_drops(drops: EntropyDrops, model: Model | None = None) -> go.Figure:
    """Entropy drops of random triplets against those that the search chose, each a dot.

    Args:
        drops: from `gspviz.entropy_drops`.
        model: the model that they are of, for the dots.

    Returns:
        A Plotly figure, with drops in bits on a log axis.

    Examples:
        >>> import gspviz
        >>> recording = gspviz.simulate(12, 1000)
        >>> model = gspviz.fit(recording)
        >>> drops = gspviz.entropy_drops(recording, model, triplets=2000)
        >>> figure = gspviz.figures.entropy_drops(drops, model)
    """
    figure = style.new_figure(
        "Entropy drop ΔS (bits)",
        "Share of triplets",
        xaxis={"type": "log", "dtick": 1},
        yaxis={"type": "log", "dtick": 1, "domain": [0, 0.88]},
        yaxis2={"domain": [0.9, 1], "range": [-0.2, 1.2], "visible": False, "fixedrange": True},
    )
    kind = drops.origin.settings.get("network", "greedy") if model is None else model.kind
    colour = style.NETWORK_COLOURS[kind]
    add_distribution(figure, drops.random, "Random triplets", style.NETWORK_COLOURS["random"])
    add_distribution(figure, drops.chosen, style.NETWORK_NAMES[kind], colour)
    fit_axes(figure, drops.random, drops.chosen)
    if not drops.random.count:
        style.add_note(figure, "Two neurons make no triplet; this is their one edge")
    if model is None:
        return figure

    apexes = model.triangles[:, 0]
    shown = sample_of(np.flatnonzero(model.entropy_drops[apexes] > 0))
    x = model.entropy_drops[apexes[shown]]
    jitter = np.random.default_rng(0).random(len(shown), np.float32)
    order, marker, dark = shaded_by_density(np.log(x), np.zeros(len(x)), colour)
    shown = shown[order]
    figure.add_scattergl(
        x=x[order].astype(np.float32),
        y=jitter,
        yaxis="y2",
        mode="markers",
        name="Triangles",
        showlegend=False,
        marker=marker,
        **linked(model.neurons[model.triangles[shown]], model.ids, "ΔS = %{x:.3g} bits"),
    )
    figure.data[-1].meta = {**figure.data[-1].meta, "y": "Jitter", "dark": dark}
    if len(shown) < len(apexes):
        style.add_note(figure, f"Dots: showing {len(shown):,} of {len(apexes):,} triangles")
    return figure


def add_distribution(figure: go.Figure, drops: DropDistribution, name: str, colour: str) -> None:
    """One distribution on log axes, with a dashed line at its mean."""
    if not drops.count:
        return
    figure.add_scatter(
        x=drops.centres,
        y=np.where(drops.shares > 0, drops.shares, np.nan),
        mode="lines+markers",
        name=f"{name}, mean {drops.mean:.2g}",
        legendgroup=name,
        line={"color": colour, "width": 2},
        marker_size=4,
        hovertemplate="%{y:.2%} near %{x:.2g} bits<extra></extra>",
    )
    figure.add_scatter(
        x=[drops.mean] * 2,
        y=[1e-9, 1],
        mode="lines",
        legendgroup=name,
        showlegend=False,
        line={"color": colour, "width": 1.5, "dash": "dash"},
        hoverinfo="skip",
        meta={"decoration": True},
    )


def fit_axes(figure: go.Figure, *distributions: DropDistribution) -> None:
    """Set the log axes' ranges to hold these distributions."""
    centres = np.log10(np.concatenate([d.centres[d.shares > 0] for d in distributions]))
    shares = np.log10(np.concatenate([d.shares[d.shares > 0] for d in distributions]))
    high = centres.max(initial=_LOWEST_SHOWN + 1) + 0.25
    low = min(max(centres.min(initial=0) - 0.25, _LOWEST_SHOWN), high - 2)
    figure.update_layout(xaxis_range=[low, high], yaxis_range=[shares.min(initial=-1) - 0.2, 0.1])
