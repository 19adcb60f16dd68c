"""The whole raster under its labels and population rate, at no more detail than a screen's."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from gspviz.analysis.exploring.raster import RasterWindow, TimeAxis, raster_window
from gspviz.analysis.time_blocks import Span
from gspviz.arrays import Ints, Strings
from gspviz.components.figures import style
from gspviz.components.figures.labels import short_label
from gspviz.errors import InputError
from gspviz.recordings.grouping import is_baseline
from gspviz.recordings.importing.companions import UNLABELLED
from gspviz.recordings.inputs import as_recording
from gspviz.recordings.recording import Recording

SCREEN = (360, 640)  # cells down and across
_INK = "#5f6f86"  # reads on both themes
# Neither the couplings' blue and vermilion, the selection's amber, nor the picked stretch's green.
_LABEL_COLOURS = ("#8250c8", "#1fa3b8", "#a8a415", "#e377c2", "#8c564b", "#b9a2e8", "#9edae5")
_MOST_NAMED_ROWS, _MOST_LABELS_IN_LEGEND = 30, 8


def whole_raster(
    recording: Any,
    order: ArrayLike | None = None,
    *,
    places: Span | None = None,
    samples: Span | None = None,
    screen: tuple[int, int] = SCREEN,
    bands: Sequence[tuple[str, int]] = (),
) -> go.Figure:
    """Every neuron and sample, with the labels and the population rate above.

    Args:
        recording: a `Recording`, or a binary neurons × samples matrix.
        order: the rows to draw, from the top, such as `neuron_order` gives. Default: all.
        places: (start, stop) within `order`, to draw only those.
        samples: (start, stop), to draw only those.
        screen: the most cells to draw, down and across. A cell's shade is its number of events.
        bands: names for runs of rows, from the top: (name, number of rows) each.

    Returns:
        A Plotly figure. Time is in seconds if the samples are evenly spaced, else in samples.

    Examples:
        >>> import gspviz, numpy as np
        >>> activity = np.random.default_rng(0).random((30, 500)) < 0.1
        >>> order = gspviz.neuron_order(activity, gspviz.fit(activity))
        >>> gspviz.figures.whole_raster(activity, order, samples=(0, 100)).data[0].z.shape
        (30, 100)
    """
    recording = as_recording(recording)
    rows = np.arange(recording.n_neurons) if order is None else np.asarray(order)
    is_rows = rows.ndim == 1 and rows.dtype.kind in "iu" and rows.size and recording.n_samples
    if not (is_rows and rows.min() >= 0 and rows.max() < recording.n_neurons and min(screen) > 0):
        raise InputError(
            f"A raster needs samples, a screen of at least one cell, and an order that lists rows "
            f"from 0 to {recording.n_neurons - 1}, as gspviz.neuron_order does."
        )
    window = raster_window(
        recording, rows, places or (0, len(rows)), samples or (0, recording.n_samples), screen
    )
    clock = TimeAxis.of(recording)
    (top, bottom), (tall, wide) = window.places, window.cell
    middles = np.arange(*window.samples, wide) + wide / 2
    is_labelled = recording.labels is not None
    figure = style.new_figure(
        "Time (s)" if clock.unit == "s" else "Time (samples)",
        "Neurons, in order",
        xaxis={"range": clock.at(np.array(window.samples)).tolist(), "showgrid": False},
        yaxis={
            "domain": [0, 0.81],
            "range": [bottom - 0.5, top - 0.5],
            "showgrid": False,
            "tickformat": ",d",
            **_row_names(recording, rows, window, bands),
        },
        yaxis2={
            "domain": [0.83, 0.95 if is_labelled else 1],
            "title": {"text": "Active", "font_size": 12},
            "tickformat": ".2~%",
            "tickvals": [float(f"{0.8 * window.population.max():.1g}")],
            "rangemode": "tozero",
            "fixedrange": True,
        },
        legend={"font_size": 11, "itemclick": False, "itemdoubleclick": False},
        margin_t=30 if is_labelled else 8,
    )
    figure.add_heatmap(
        z=window.events,
        x=clock.at(middles),
        y=np.arange(top, bottom, tall) + (tall - 1) / 2,
        name="Events",
        zmin=0,
        zmax=max(float(np.quantile(window.events, 0.99)), 1.0),
        colorscale=[[0, style.faded(_INK, 0)], [0.3, style.faded(_INK, 0.2)], [1, _INK]],
        showscale=False,
        hovertemplate=f"%{{z}} events at %{{x:,.6~g}} {clock.unit}<extra></extra>",
    )
    figure.add_scatter(
        x=clock.at(middles),
        y=window.population,
        yaxis="y2",
        name="Share of all neurons active",
        mode="lines",
        line={"color": style.DATA, "width": 1, "shape": "hvh"},
        hovertemplate="%{y:.1%} of all neurons<extra></extra>",
        showlegend=False,
    )
    if recording.labels is not None:
        _add_labels(figure, recording.labels, window, clock)
    for end in np.cumsum([size for _, size in bands])[:-1]:
        line = {"color": style.GREY, "width": 0.5}
        figure.add_shape(
            type="line", xref="paper", x0=0, x1=1, y0=end - 0.5, y1=end - 0.5, line=line
        )
    cell = f"{tall:,} neuron{'s' * (tall > 1)} × {wide:,} sample{'s' * (wide > 1)}"
    style.add_note(figure, "Each mark is one event" if tall * wide == 1 else f"Each cell is {cell}")
    return style.remember(
        figure,
        raster={
            "origin": clock.origin,
            "step": clock.step,
            "unit": clock.unit,
            "samples": recording.n_samples,
            "neurons": recording.n_neurons,
        },
    )


def _row_names(
    recording: Recording, rows: Ints, window: RasterWindow, bands: Sequence[tuple[str, int]]
) -> dict[str, Any]:
    """Ticks that name the neurons when they are few, and else the bands that have room."""
    top, bottom = window.places
    if bottom - top <= _MOST_NAMED_ROWS:
        shown = rows[top:bottom]
        names = shown if recording.ids is None else recording.ids[shown]
        ticks = dict(zip(range(top, bottom), map(str, names), strict=True))
    elif bands:
        ends = np.clip(np.cumsum([0, *(size for _, size in bands)]), top, bottom).tolist()
        ticks = {
            (start + stop) // 2: name
            for (name, _), start, stop in zip(bands, ends, ends[1:], strict=False)
            if stop - start > (bottom - top) / _MOST_NAMED_ROWS
        }
    else:
        return {}
    return {"tickvals": list(ticks), "ticktext": [short_label(name) for name in ticks.values()]}


def _add_labels(figure: go.Figure, labels: Strings, window: RasterWindow, clock: TimeAxis) -> None:
    """A bar for each run of one label, as seen at the start of each column of cells."""
    starts = np.arange(*window.samples, window.cell[1])
    seen = labels[starts]
    changes = np.append(True, seen[1:] != seen[:-1])
    starts, seen = starts[changes], seen[changes]
    widths = np.diff(np.append(starts, window.samples[1]))
    # Colours follow the whole recording's labels, so that a zoom does not change them.
    names = np.unique(labels[np.append(True, labels[1:] != labels[:-1])]).tolist()
    names = [name for name in names if name != UNLABELLED]
    colours = {name: _LABEL_COLOURS[n % len(_LABEL_COLOURS)] for n, name in enumerate(names)}
    if baseline := next(filter(is_baseline, names), None):
        colours[baseline] = style.faded(style.GREY, 0.5)
    few = len(names) <= _MOST_LABELS_IN_LEGEND
    for group in [[name] for name in names] if few else [names]:
        runs = np.isin(seen, group)
        figure.add_bar(
            x=clock.at(starts[runs] + widths[runs] / 2),
            y=np.ones(runs.sum()),
            width=clock.step * widths[runs],
            yaxis="y3",
            name=short_label(group[0]) if few else "Labels",
            showlegend=few,
            marker={
                "color": colours[group[0]] if few else [colours[name] for name in seen[runs]],
                "line_width": 0,
            },
            hovertext=[style.plain(name) for name in seen[runs]],
            hoverinfo="text",
            meta={"decoration": True},
        )
    strip = {"domain": [0.965, 1], "range": [0, 1], "visible": False, "fixedrange": True}
    figure.update_layout(yaxis3=strip, barmode="overlay", showlegend=few)
