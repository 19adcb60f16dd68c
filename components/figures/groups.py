"""Assemblies and the coupling between groups of neurons."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from gspviz.analysis.groups.assemblies import Assemblies
from gspviz.analysis.groups.mixing import LEVEL, GroupCoupling
from gspviz.analysis.groups.ordering import NeuronOrder
from gspviz.arrays import Floats
from gspviz.components.figures import style
from gspviz.components.figures.labels import short_label
from gspviz.errors import InputError

_FEWER, _MORE = "#1fa3b8", "#8250c8"  # not the colours of couplings
_FULL_COLOUR = 2.0  # doublings
_MOST_WRITTEN = 8  # columns; past that the numbers in the cells would overlap


def assembly_activity(found: Assemblies) -> go.Figure:
    """Each assembly's activity under each label, as a multiple of its mean over the labels.

    Args:
        found: from `assemblies`, of a recording with labels.

    Returns:
        A Plotly figure.

    Examples:
        >>> import gspviz, numpy as np
        >>> random = np.random.default_rng(0)
        >>> events = random.random((2, 2000)) < 0.1
        >>> activity = events[np.arange(20) % 2] & (random.random((20, 2000)) < 0.5)
        >>> recording = gspviz.Recording.from_array(activity, labels=["dark", "light"] * 1000)
        >>> found = gspviz.assemblies(recording, gspviz.fit(recording))
        >>> figure = gspviz.figures.assembly_activity(found)
    """
    figure = style.new_figure("Label", "Assembly")
    if not found.activity.size:
        return style.say_empty(figure, "This needs assemblies, and a recording with labels.")
    usual = np.broadcast_to(found.activity.mean(axis=1, keepdims=True), found.activity.shape)
    hover = [[f"Active in {rate:.2%} of samples" for rate in row] for row in found.activity]
    _add_ratios(figure, found.activity, usual, found.titles, found.labels.tolist(), hover)
    # In grey, since the network beside it gives every colour to an assembly.
    greys = [[at, style.faded(style.SLATE, ink)] for at, ink in ((0, 0), (0.5, 0.15), (1, 0.85))]
    return figure.update_traces(colorscale=greys)


def assembly_sizes(found: Assemblies) -> go.Figure:
    """Each assembly's size against how well it repeats."""
    figure = style.new_figure(
        "Size (neurons)",
        "Overlap between halves of the recording (0 to 1)",
        xaxis_rangemode="tozero",
        yaxis_range=[0, 1.08],
    )
    return figure.add_scatter(
        x=found.sizes,
        y=found.repeatability,
        text=found.titles,
        name="Assemblies",
        mode="markers+text" if len(found) <= 15 else "markers",
        textposition="top center",
        marker={"size": 9, "color": style.DATA, "opacity": 0.8},
        hovertemplate="<b>%{text}</b><br>%{x:,} neurons, overlap %{y:.2f}<extra></extra>",
    )


def neuron_order(found: NeuronOrder) -> go.Figure:
    """How alike each row of the sorted raster is to the next. Dips part the groups."""
    figure = style.new_figure("Place in the order", "Correlation with the next neuron")
    figure.add_scatter(y=found.correlation, name="Sorted", line={"color": style.DATA, "width": 1})
    line = {"color": style.REFERENCE, "dash": "dash"}
    return figure.add_hline(found.unsorted, line=line, annotation_text="Mean in the file’s order")


def group_coupling(
    found: GroupCoupling, measure: str = "edges", against: str = "shuffled"
) -> go.Figure:
    """What lies between each two groups, as a multiple of what chance gives. A star is p ≤ 0.05.

    Args:
        found: from `gspviz.group_coupling`.
        measure: "edges" or "information".
        against: "shuffled", or "distance" for a recording with positions.

    Returns:
        A Plotly figure.

    Examples:
        >>> import gspviz, numpy as np
        >>> activity = np.random.default_rng(0).random((20, 500)) < 0.1
        >>> found = gspviz.group_coupling(activity, gspviz.fit(activity), ["E", "I"] * 10)
        >>> figure = gspviz.figures.group_coupling(found, "information")
    """
    if measure not in ("edges", "information") or against not in ("shuffled", "distance"):
        raise InputError('Give "edges" or "information", against "shuffled" or "distance".')
    between = found.edges if measure == "edges" else found.information
    chance = between.shuffled if against == "shuffled" else between.distance
    if chance is None:
        raise InputError("A test against distance needs positions, and at least three neurons.")
    unit = "edges" if measure == "edges" else "bits"
    hover = [
        [
            f"{seen:,.5g} {unit}; chance gives {expected:,.5g} (p = {p:.2g})"
            for seen, expected, p in zip(*row, strict=True)
        ]
        for row in zip(between.observed, chance.expected, chance.p_value, strict=True)
    ]
    stars = np.where(chance.p_value <= LEVEL, "*", "")
    figure = style.new_figure("Group", "Group")
    names = found.names
    _add_ratios(figure, between.observed, chance.expected, names, names, hover, stars)
    return figure.update_traces(colorbar_title_text=f"{measure.capitalize()} ÷ chance")


def _add_ratios(
    figure: go.Figure,
    values: Floats,
    references: Floats,
    rows: Sequence[str],
    columns: Sequence[str],
    hover: list[list[str]],
    marks: Any = "",
) -> go.Figure:
    """A heat map of `values` ÷ `references`. Its colour follows the ratio's logarithm."""
    ratios = values / np.where(references > 0, references, np.nan)
    is_written = len(columns) <= _MOST_WRITTEN and len(rows) <= 2 * _MOST_WRITTEN
    numbers = [[f"{r:.2f}×" if is_written and r >= 0 else "" for r in row] for row in ratios]
    doublings = np.linspace(-_FULL_COLOUR, _FULL_COLOUR, 5)
    clear = style.faded(style.GREY, 0.08)
    figure.add_heatmap(
        z=np.log2(np.maximum(ratios, 2.0**-10)),
        name="log₂ of the ratio",
        zmin=-_FULL_COLOUR,
        zmax=_FULL_COLOUR,
        colorscale=[[0, style.faded(_FEWER, 0.8)], [0.5, clear], [1, style.faded(_MORE, 0.8)]],
        colorbar={
            "title": {"text": "Activity ÷ mean", "side": "right"},
            "tickvals": doublings,
            "ticktext": [f"{2**each:g}×" for each in doublings],
            "thickness": 10,
            "outlinewidth": 0,
        },
        text=np.char.add(numbers, marks),
        texttemplate="%{text}",
        textfont={"color": "#27303d", "size": 12},
        hovertext=[
            [
                f"<b>{style.plain(row)}, {style.plain(column)}</b><br>{words}"
                for column, words in zip(columns, line, strict=True)
            ]
            for row, line in zip(rows, hover, strict=True)
        ],
        hoverinfo="text",
        xgap=1,
        ygap=1,
    )
    return figure.update_layout(
        xaxis=_named_axis(columns),
        yaxis={**_named_axis(rows), "autorange": "reversed"},
        margin_t=10,
    )


def _named_axis(names: Sequence[str]) -> dict[str, Any]:
    places = list(range(0, len(names), -(-len(names) // 24)))
    return {
        "tickvals": places,
        "ticktext": [short_label(names[place]) for place in places],
        "showgrid": False,
        "showline": False,
        "ticks": "",
        "ticklabelstandoff": 4,
    }
