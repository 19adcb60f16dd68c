"""The traces or spikes behind the bits of a few neurons."""

import numpy as np
import plotly.graph_objects as go

from gspviz.arrays import Ints
from gspviz.components.figures import style
from gspviz.components.figures.labels import short_label
from gspviz.components.figures.linking import marker_style, sample_of
from gspviz.recordings.recording import Recording, signal_of
from gspviz.recordings.signals import Spikes, Traces

_MOST_SAMPLES = 20_000  # of a trace, or spikes of a unit


def traces(recording: Recording, rows: Ints) -> go.Figure:
    """Each row's trace, one above another, with its threshold and the samples that are active."""
    kept, shown = signal_of(recording, Traces), min(recording.n_samples, _MOST_SAMPLES)
    is_timed = recording.times is not None and (np.diff(recording.times) > 0).all()
    times = np.asarray(recording.times if is_timed else np.arange(shown))[:shown]
    figure = style.new_figure("Time (s)" if is_timed else "Sample", legend_itemsizing="trace")
    figure.update_xaxes(anchor=f"y{len(rows)}", range=[times[0], times[-1]], exponentformat="none")
    each = zip(_names(recording, rows), kept.read(rows), recording.to_array(rows), strict=True)
    for at, (name, values, active) in enumerate(each):
        values, active, top = values[:shown], active[:shown].astype(bool), 1 - at / len(rows)
        figure.layout[f"yaxis{at + 1}"] = {
            "domain": [top - 0.9 / len(rows), top],
            "title": f"Trace of {name}" if len(rows) == 1 else name,
            "nticks": 6 // len(rows) + 1,
        }
        level = [kept.thresholds[rows[at]]] * 2
        own = {"yaxis": f"y{at + 1}", "meta": {"y": "Trace"}, "showlegend": at == 0}
        line = {"color": style.DATA, "width": 0.8}
        figure.add_scatter(x=times, y=values, name=name, line=line, **own | {"showlegend": False})
        figure.add_scatter(
            x=times[[0, -1]],
            y=level,
            name=f"Threshold, {kept.threshold:g} SD",
            mode="lines",
            line={"color": style.ORANGE, "width": 1.2, "dash": "dash"},
            legendgroup="threshold",
            **own,
        )
        marker = {"color": style.ORANGE, "size": 3.5}
        dots = {"name": "Active", "legendgroup": "active", "mode": "markers", "marker": marker}
        figure.add_scatter(x=times[active], y=values[active], **dots, **own)
    if shown < recording.n_samples:
        style.add_note(figure, f"Showing the first {shown:,} of {recording.n_samples:,} samples")
    return figure.update_traces(hovertemplate="%{y:.4g} at %{x:,.6~g}<extra></extra>")


def spikes(recording: Recording, rows: Ints) -> go.Figure:
    """A dot for each spike, as high as the interval before it: so bursts and drift both show."""
    kept = signal_of(recording, Spikes)
    all_times, units = kept.read(rows)
    figure = style.new_figure(
        "Time (s)", "Since the last spike (ms)", legend_itemsizing="trace", showlegend=True
    )
    figure.update_yaxes(type="log", dtick=1, exponentformat="none")
    figure.update_xaxes(range=style.padded_range(kept.periods, margin=0.01), exponentformat="none")
    colours = [style.DATA] if len(rows) == 1 else style.STEPS
    for row, name, colour in zip(rows, _names(recording, rows), colours, strict=False):
        times = all_times[units == row]
        intervals = np.maximum(1000 * np.diff(times, prepend=kept.periods[0, 0]), 0.1)
        shown = sample_of(np.arange(len(times)), _MOST_SAMPLES)
        some = f"showing {len(shown):,} of " * (len(shown) < len(times))
        figure.add_scattergl(
            x=times[shown],
            y=intervals[shown].astype(np.float32),
            name=f"Neuron {name}: {some}{len(times):,} spikes",
            mode="markers",
            marker=marker_style(len(shown), colour) | {"size": 4 if len(shown) < 1000 else 2.4},
            hovertemplate="A spike at %{x:,.4f} s, %{y:,.1f} ms after the last<extra></extra>",
        )
    return figure.add_scatter(
        x=[kept.periods.min(), kept.periods.max()],
        y=[1000 * kept.bin_width] * 2,
        name="The width of a bin",
        mode="lines",
        line={"color": style.ORANGE, "width": 1.2, "dash": "dash"},
        hoverinfo="skip",
        meta={"decoration": True},
    )


def _names(recording: Recording, rows: Ints) -> list[str]:
    return [short_label(str(n)) for n in (rows if recording.ids is None else recording.ids[rows])]
