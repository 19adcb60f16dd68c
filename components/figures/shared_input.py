"""What is left of a network once contexts have explained what they can."""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from gspviz.analysis.exploring.layout import Layout
from gspviz.analysis.predictions.synchrony import count_spread
from gspviz.analysis.shared_input.effects import (
    ActiveCounts,
    ContextTimeline,
    CouplingChange,
)
from gspviz.analysis.shared_input.outcome import MODELS, SharedInput
from gspviz.arrays import Floats, Strings
from gspviz.components.figures import network, style
from gspviz.components.figures.density import shaded_by_density
from gspviz.components.figures.linking import linked, sample_of
from gspviz.components.figures.predictions import add_reference
from gspviz.components.figures.validation import add_folds
from gspviz.display import significant
from gspviz.engine.contexts.model import ContextModel

# Not the networks' colours: on this page blue and vermilion are the signs of J.
COLOURS = {"context_only": style.STEPS[2], "network_only": style.STEPS[1], "both": style.STEPS[0]}
_MOST_TICKS = 12
_COUNT_BINS = 60


def shared_input(scores: SharedInput) -> go.Figure:
    """Held-out information of the context alone, the network alone, and both.

    Args:
        scores: from `gspviz.shared_input`.

    Returns:
        A Plotly figure, in bits. The network survives exactly when the last bar passes the
        dashed line: the context's score, plus the error and what no couplings would add.

    Examples:
        >>> import gspviz
        >>> scores = gspviz.shared_input(gspviz.simulate(10, 600), ["rest", "run"] * 300)
        >>> figure = gspviz.figures.shared_input(scores)
    """
    names, values = list(MODELS.values()), np.array([scores.scores[key] for key in MODELS])
    means, folds = values.mean(axis=1), values.shape[1]
    needed = scores.needed if np.isfinite(scores.needed) else 0.0  # one fold gives no error
    low, high = min(values.min(), needed, 0.0), max(values.max(), needed, 0.0)
    room = 0.1 * (high - low) or 1.0
    figure = style.new_figure(
        "Held-out information above independent neurons (bits)",
        bargap=0.4,
        xaxis={"range": [low - room * (low < 0) / 4, high + room], "zeroline": bool(low < 0)},
        yaxis={"autorange": "reversed", "ticks": "", "tickfont_size": 13, "ticksuffix": " "},
        showlegend=False,
        margin_t=8,
    )
    figure.add_bar(
        y=names,
        x=means,
        orientation="h",
        name="Mean",
        marker={"color": [style.faded(COLOURS[key], 0.7) for key in MODELS], "line_width": 0},
        meta={"y": "Model"},
        hovertemplate="%{y}: %{x:.4g} bits<extra></extra>",
    )
    add_folds(figure, names, values, "Model", sideways=True)
    for place, (mean, end) in enumerate(zip(means, values.max(axis=1), strict=True)):
        figure.add_annotation(
            x=max(end, 0.0, needed if place == 2 and needed - end < room else end),
            y=place,
            text=f"<b>{significant(mean)}</b>",
            font_size=14,
            showarrow=False,
            xanchor="left",
            xshift=8,
        )
    if folds > 1:
        line = {"color": style.DATA, "width": 2, "dash": "5px,3px"}
        figure.add_shape(type="line", x0=needed, x1=needed, y0=1.55, y1=2.45, line=line)
        passes = "passes" if scores.network_survives else "does not pass"
        style.add_note(
            figure,
            f"“Both” {passes} the dashed line, {significant(needed, 4)} bits, needed to survive",
        )
    done = f"{folds} folds" if folds == scores.n_folds else f"{folds} of {scores.n_folds} folds"
    return style.add_note(figure, f"Dots are {done}, in blocks of {scores.block_length:,} samples")


def context_network(
    model: ContextModel, *, positions: ArrayLike | None = None, layout: Layout | None = None
) -> go.Figure:
    """The network found given the contexts. A line is as strong as I(i,j | context).

    Args:
        model: from `fit_context`.
        positions: one row for each row of the recording, as for `network`.
        layout: from `network_layout`, of a model with the same neurons.

    Returns:
        A Plotly figure, with edges coloured by the sign of J.

    Examples:
        >>> import gspviz
        >>> figure = gspviz.figures.context_network(gspviz.fit_context(gspviz.simulate(10, 600)))
    """
    facet = network.Facet("", model.mutual_information, model.J, [network.by_sign(model.J)])
    return network.faceted_network(model.commonest(), [facet], positions=positions, layout=layout)


def coupling_change(change: CouplingChange) -> go.Figure:
    """Each edge of the paper's model: its J with contexts against its J without."""
    figure = style.new_figure("J without contexts (nats)", "J with contexts (nats)", margin_t=8)
    if not len(change.before):
        return style.say_empty(figure, "This network has no edges.")
    span = style.padded_range(change.before, change.after, np.zeros(1))
    add_reference(figure, 10 * np.array(span), 10 * np.array(span))
    shown = sample_of(np.arange(len(change.before)))
    order, marker, dark = shaded_by_density(
        change.before[shown], change.after[shown], COLOURS["both"]
    )
    shown = shown[order]
    points = linked(change.edges[shown], change.ids, "J = %{x:.3g} without, %{y:.3g} with contexts")
    points["meta"]["dark"] = dark
    figure.add_scattergl(
        x=change.before[shown].astype(np.float32),
        y=change.after[shown].astype(np.float32),
        mode="markers",
        name="Edges",
        marker=marker,
        showlegend=False,
        **points,
    )
    figure.update_layout(xaxis_range=span, yaxis_range=span)
    figure.update_yaxes(zeroline=True, zerolinecolor=style.REFERENCE, zerolinewidth=1)
    if len(shown) < len(change.before):
        style.add_note(figure, f"Showing {len(shown):,} of {len(change.before):,} edges")
    kept = np.median(change.after / np.where(change.before == 0, np.inf, change.before))
    return style.add_note(figure, f"The median edge keeps {max(kept, 0):.0%} of its J")


def context_timeline(timeline: ContextTimeline) -> go.Figure:
    """The population's activity, the labels and the contexts, on one axis of time."""
    has_labels = timeline.labels is not None
    figure = style.new_figure(
        "Time (samples)",
        "Context",
        yaxis={"domain": [0, 0.5 if has_labels else 0.74]},
        yaxis2={"domain": [0.84 if has_labels else 0.8, 1], "title": "Active (%)", "nticks": 3},
        xaxis={"showgrid": False, "tickformat": ",d"},
        showlegend=False,
        margin_t=8,
    )
    figure.add_scatter(
        x=timeline.middles,
        y=100 * timeline.active,
        yaxis="y2",
        mode="lines",
        name="Active",
        line={"color": style.DATA, "width": 1},
        hovertemplate="%{y:.3g}% active near sample %{x:,.0f}<extra></extra>",
    )
    _add_rows(figure, timeline, "", timeline.context_names, timeline.contexts, "Context")
    if timeline.labels is not None and timeline.label_names is not None:
        figure.update_layout(yaxis3={"domain": [0.54, 0.8], "title": "Label"})
        _add_rows(figure, timeline, "3", timeline.label_names, timeline.labels, "Label")
    return figure


def _add_rows(
    figure: go.Figure,
    timeline: ContextTimeline,
    axis: str,
    names: Strings,
    shares: Floats,
    what: str,
) -> None:
    colour = COLOURS["context_only"] if what == "Context" else style.DATA
    figure.add_heatmap(
        x=timeline.middles,
        y=np.arange(len(names)),
        z=shares,
        yaxis=f"y{axis}",
        name=what,
        zmin=0,
        zmax=float(np.quantile(shares[shares > 0], 0.95)),
        # A context that comes and goes within one bin must still show.
        colorscale=[[at, style.faded(colour, at**0.5)] for at in (0, 0.05, 0.2, 0.5, 1)],
        showscale=False,
        hovertemplate="%{z:.0%} of the samples near %{x:,.0f}<extra>%{y}</extra>",
    )
    ticks = np.arange(0, len(names), -(-len(names) // (_MOST_TICKS if not axis else 7)))
    figure.layout[f"yaxis{axis}"].update(
        tickvals=ticks,
        ticktext=[style.plain(name[:24]) for name in names[ticks]],
        tickfont_size=10,
        showgrid=False,
    )


def active_counts(counts: ActiveCounts) -> go.Figure:
    """P(K neurons active together): the data, the paper's model, and the model with contexts."""
    seen = np.flatnonzero(counts.measured)
    width = -(-(seen[-1] - seen[0] + 1) // _COUNT_BINS)  # so that the data is not all noise
    bins = (np.arange(len(counts.measured)) - seen[0]) // width + seen[0]
    sizes = np.maximum(np.bincount(bins), 1)
    middles = np.bincount(bins, np.arange(len(bins))) / sizes
    measured = np.bincount(bins, counts.measured) / sizes
    floor = measured[measured > 0].min() / 10

    figure = style.new_figure("Neurons active in one sample", "Probability", yaxis_type="log")
    figure.add_scatter(
        x=middles[measured > 0],
        y=measured[measured > 0],
        mode="markers",
        name="Data",
        marker={"color": style.DATA, "size": 6},
    )
    for key, chances in (("network_only", counts.network_only), ("both", counts.both)):
        likely = np.flatnonzero(chances >= floor / 100)
        figure.add_scatter(
            x=likely,
            y=chances[likely],
            mode="lines",
            name=MODELS[key],
            line={"color": COLOURS[key], "width": 2},
        )
    figure.update_traces(hovertemplate="P(%{x}) = %{y:.3g}<extra>%{fullData.name}</extra>")
    data, alone, both = (
        significant(count_spread(each))
        for each in (counts.measured, counts.network_only, counts.both)
    )
    style.add_note(
        figure, f"SD: {data} in the data, {alone} for the network alone, {both} for both"
    )
    if width > 1:
        style.add_note(figure, f"The data is averaged over {width} counts at a time")
    top = max(measured.max(), counts.network_only.max(), counts.both.max())
    return figure.update_layout(yaxis_range=np.log10([floor, 2 * top]).tolist(), yaxis_dtick=1)
