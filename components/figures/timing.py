"""Putative links, and the correlogram of one pair of units."""

from collections.abc import Iterator

import numpy as np
import plotly.graph_objects as go

from gspviz.analysis.timing.correlograms import LAGS, MergedSpikes
from gspviz.analysis.timing.links import Timing
from gspviz.arrays import Ints, Strings
from gspviz.components.figures import style
from gspviz.components.figures.labels import short_label
from gspviz.errors import InputError
from gspviz.recordings.recording import Recording

_SHOWN = abs(LAGS) <= 30
_MOST_LINKS, _MOST_NAMED = 400, 25


def timing(found: Timing) -> go.Figure:
    """A row for each putative link: its correlogram, as a multiple of its own median.

    Args:
        found: from `gspviz.timing`.

    Returns:
        A Plotly figure. Excitatory links come first, in order of lag.

    Examples:
        >>> import gspviz
        >>> figure = gspviz.figures.timing(gspviz.timing(gspviz.spike_demo()))
    """
    figure = style.new_figure("Time from the source’s spike (ms)", "Putative link")
    if not (called := found.significant).any():
        return style.say_empty(figure, "No pair has a clear peak or dip at a short lag.")
    rows = np.argsort(-found.score[called])[:_MOST_LINKS]
    rows = rows[np.lexsort((found.lag[called][rows], -found.sign[called][rows]))]
    counts = found._correlograms[rows][:, _SHOWN]
    ends = found.links[rows] if found.origin.ids is None else found.origin.ids[found.links[rows]]
    names = [" → ".join(short_label(str(end)) for end in pair) for pair in ends]
    figure.add_heatmap(
        x=LAGS[_SHOWN],
        y=np.arange(1, len(rows) + 1),
        z=np.log2((counts + 1) / (np.median(counts, axis=1, keepdims=True) + 1)).round(2),
        name="log₂ of the count over its median",
        zmin=-2,
        zmax=2,
        colorscale=[[0, style.NEGATIVE], [0.5, style.faded(style.GREY, 0.08)], [1, style.POSITIVE]],
        colorbar={
            "title": {"text": "Target’s spikes ÷ median", "side": "right"},
            "tickvals": [-2, -1, 0, 1, 2],
            "ticktext": ["¼×", "½×", "1×", "2×", "4×"],
            "thickness": 10,
            "outlinewidth": 0,
        },
        hovertext=[
            [f"{name}: {n:,}" for n in row] for name, row in zip(names, counts, strict=True)
        ],
        hovertemplate="%{hovertext} spikes at %{x} ms<extra></extra>",
    )
    figure.update_yaxes(autorange="reversed", showgrid=False).update_xaxes(showgrid=False)
    if len(rows) <= _MOST_NAMED:
        figure.update_yaxes(tickvals=np.arange(1, len(rows) + 1), ticktext=names)
    if len(rows) < called.sum():
        style.add_note(figure, f"Showing the surest {len(rows):,} of {called.sum():,} links")
    return _with_lag_zero(figure)


def correlogram(
    recording: Recording, source: int, target: int, found: Timing | None = None
) -> go.Figure:
    """How often one unit fires before and after another, in bins of 1 ms.

    Args:
        recording: one that was loaded from spike times.
        source: the row of the unit whose spikes are at time 0.
        target: the row of the unit whose spikes are counted.
        found: from `gspviz.timing`, to colour the lags of a putative link either way.

    Returns:
        A Plotly figure.

    Examples:
        >>> import gspviz
        >>> figure = gspviz.figures.correlogram(gspviz.spike_demo(), 0, 1)
    """
    if not all(row in range(recording.n_neurons) for row in (source, target)):
        raise InputError(f"Give source and target as rows, from 0 to {recording.n_neurons - 1:,}.")
    source, target, ids = int(source), int(target), recording.ids
    name = {row: short_label(str(row if ids is None else ids[row])) for row in (source, target)}
    counts = MergedSpikes.of(recording, [source, target]).correlograms(source)[target]
    figure = style.new_figure(
        f"Time from a spike of {name[source]} (ms)", f"Spikes of {name[target]} per 1 ms bin"
    )
    colours = np.full(len(LAGS), style.GREY)
    if found is not None:
        notes = [
            *_mark(found, (source, target), name, LAGS, colours),
            *_mark(found, (target, source), name, -LAGS, colours),
        ]
        for note in notes or ["No putative link either way"]:
            style.add_note(figure, note)
    figure.add_bar(
        x=LAGS[_SHOWN],
        y=counts[_SHOWN],
        name="Spikes",
        marker={"color": colours[_SHOWN], "line_width": 0},
        hovertemplate="%{y:,} spikes at %{x} ms<extra></extra>",
    )
    return _with_lag_zero(figure.update_layout(bargap=0.08))


def _mark(
    found: Timing, pair: tuple[int, int], name: dict[int, str], lags: Ints, colours: Strings
) -> Iterator[str]:
    """Colour this ordered pair's window, if it is a link, and say what was found of it."""
    way = f"{name[pair[0]]} → {name[pair[1]]}"
    if (found.pairs[found.indirect] == pair).all(axis=1).any():
        yield f"{way}: indirect, as stronger links account for it"
    for link in np.flatnonzero((found.links == pair).all(axis=1)):
        row, (first, last) = np.flatnonzero(found.significant)[link], found._windows[link]
        excites, q = found.sign[row] > 0, found.q_values[row]
        colours[(first <= lags) & (lags <= last)] = style.POSITIVE if excites else style.NEGATIVE
        yield (
            f"{way}: putative {'excitation' if excites else 'inhibition'} at "
            f"{1000 * found.lag[row]:.1f} ms, q {'< 0.001' if q < 0.001 else f'= {q:.2g}'}"
        )


def _with_lag_zero(figure: go.Figure) -> go.Figure:
    line = {"color": style.SLATE, "width": 1, "dash": "dot"}
    return figure.add_vline(0, line=line).update_layout(margin_t=10)
