"""Held-out information, the shifted null, the learning curve and edge stability."""

from __future__ import annotations

from textwrap import wrap

import numpy as np
import plotly.graph_objects as go

from gspviz.analysis.validation.held_out import CrossValidation
from gspviz.analysis.validation.learning_curve import TRAINING_BLOCKS, LearningCurve
from gspviz.analysis.validation.null import ShiftNull
from gspviz.analysis.validation.stability import EdgeStability
from gspviz.analysis.validation.verdict import Verdict
from gspviz.arrays import Floats
from gspviz.components.figures import style

_GAIN = "Information (bits)"
_ZERO_LINE = {"zeroline": True, "zerolinecolor": style.REFERENCE, "zerolinewidth": 1}
_NOTE_WIDTH = 80  # characters that fit under a half-width plot


def held_out(result: CrossValidation) -> go.Figure:
    """Each network's held-out information as a bar, inside the outline of its training score.

    Args:
        result: from `cross_validate`.

    Returns:
        A Plotly figure, in bits, with a dot for each fold.

    Examples:
        >>> import gspviz
        >>> figure = gspviz.figures.held_out(gspviz.cross_validate(gspviz.simulate(10, 500)))
    """
    names = [style.NETWORK_NAMES[kind] for kind in result.scores]
    colours = [style.NETWORK_COLOURS[kind] for kind in result.scores]
    scores = np.array(list(result.scores.values()))
    folds = scores.shape[1]
    figure = style.new_figure("", _GAIN, barmode="overlay", bargap=0.45, yaxis=_ZERO_LINE)
    figure.add_bar(
        x=names,
        y=[training.mean() for training in result.training.values()],
        name="Training samples",
        marker={"color": "rgba(0,0,0,0)", "line": {"color": colours, "width": 1.5}},
        meta={"x": "Network"},
        hovertemplate="%{x}: %{y:.4g} bits on the training samples<extra></extra>",
    )
    figure.add_bar(
        x=names,
        y=scores.mean(axis=1),
        name="Held out",
        marker={"color": [style.faded(colour, 0.55) for colour in colours], "line_width": 0},
        error_y={
            "array": scores.std(axis=1, ddof=min(1, folds - 1)),
            "color": style.SLATE,
            "thickness": 1.2,
            "width": 14,
        },
        meta={"x": "Network"},
        hovertemplate="%{x}: %{y:.4g} ± %{error_y.array:.2g} bits held out<extra></extra>",
    )
    add_folds(figure, names, scores, "Network")
    count = _so_far(folds, result.n_folds, "folds")
    style.add_note(figure, f"Mean ± SD of {count}; blocks of {result.block_length:,} samples")
    if most := result.set_aside.max():
        style.add_note(
            figure, f"Neurons constant in a fold’s training count as independent: up to {most:,}"
        )
    return figure


def shifted_null(result: ShiftNull) -> go.Figure:
    """Each shifted copy's information, under the recording's own.

    Args:
        result: from `shift_null`.

    Returns:
        A Plotly figure, in bits, with the limit of chance shaded.

    Examples:
        >>> import gspviz
        >>> null = gspviz.shift_null(gspviz.simulate(10, 500), shifts=9)
        >>> figure = gspviz.figures.shifted_null(null)
    """
    done = len(result.values)
    is_finished = done == result.n_shifts  # the limit from the first few copies is far too wide
    across = [0.5, result.n_shifts + 0.5]
    top = max(result.observed, result.threshold if is_finished else result.values.max())
    figure = style.new_figure(
        "Shifted copy",
        "In-sample information (bits)",
        xaxis={"range": across, "showgrid": False, "dtick": 1 if result.n_shifts < 12 else None},
        yaxis_range=[0, 1.08 * top or 1.0],
    )
    line = {"x": across, "mode": "lines", "hovertemplate": "%{y:.4g} bits"}
    figure.add_scatter(
        y=[result.observed] * 2,
        name="Recording",
        line={"color": style.NETWORK_COLOURS[result.network], "width": 2.5},
        **line,
    )
    if is_finished:
        figure.add_scatter(
            y=[result.threshold] * 2,
            name="Limit of chance",
            line={"color": style.REFERENCE, "width": 1.2, "dash": "dash"},
            fill="tozeroy",
            fillcolor=style.faded(style.REFERENCE, 0.14),
            **line,
        )
    figure.add_scatter(
        x=np.arange(1, done + 1),
        y=result.values,
        mode="markers",
        name="Shifted copies",
        marker={"color": style.DATA, "size": 7 if result.n_shifts < 30 else 4},
        hovertemplate="Copy %{x}: %{y:.4g} bits<extra></extra>",
    )
    figure.update_layout(legend_traceorder="normal")
    count = _so_far(done, result.n_shifts, "copies")
    return style.add_note(figure, f"The whole search was run again on {count}")


def learning_curve(curve: LearningCurve) -> go.Figure:
    """Held-out information against training samples, with the training score above it.

    Args:
        curve: from `gspviz.learning_curve`.

    Returns:
        A Plotly figure, in bits, with a note on whether a longer recording would help.

    Examples:
        >>> import gspviz
        >>> curve = gspviz.learning_curve(gspviz.simulate(10, 500))
        >>> figure = gspviz.figures.learning_curve(curve)
    """
    planned = curve.samples[0] * np.array(TRAINING_BLOCKS) / TRAINING_BLOCKS[0]
    planned[: len(curve.samples)] = curve.samples
    figure = style.new_figure(
        "Training samples",
        _GAIN,
        xaxis={
            "type": "log",
            "range": style.padded_range(np.log10(planned)),
            "tickvals": planned,
            "tickformat": ",.0f",
        },
        yaxis=_ZERO_LINE,
    )
    for kind, scores in curve.scores.items():
        name, colour = style.NETWORK_NAMES[kind], style.NETWORK_COLOURS[kind]
        style.add_band(
            figure, curve.samples, scores.mean(axis=1), scores.std(axis=1, ddof=1), name, colour
        )
    figure.add_scatter(
        x=curve.samples,
        y=curve.training[curve.network].mean(axis=1),
        mode="lines+markers",
        name="On its training samples",
        line={"color": style.NETWORK_COLOURS[curve.network], "width": 1.2, "dash": "dot"},
        marker={"size": 5, "symbol": "circle-open"},
        hovertemplate="%{y:.4g} bits on %{x:,.0f} training samples<extra></extra>",
    )
    if len(curve.samples) == curve.n_points:
        for text in wrap(curve.sentence, _NOTE_WIDTH):
            style.add_note(figure, text)
    return figure


def stability(result: EdgeStability, kind: str = "greedy") -> go.Figure:
    """The share of edges that a filter on stability would keep, for every setting of it.

    Args:
        result: from `edge_stability`.
        kind: the model's `kind`, which sets the colour.

    Returns:
        A Plotly figure, in percent on both axes.

    Examples:
        >>> import gspviz
        >>> recording = gspviz.simulate(10, 500)
        >>> result = gspviz.edge_stability(recording, gspviz.fit(recording), runs=5)
        >>> figure = gspviz.figures.stability(result)
    """
    kept = np.bincount(result.returns, minlength=result.done + 1)[::-1].cumsum()[::-1]
    colour = style.NETWORK_COLOURS[kind]
    figure = style.new_figure(
        "Stability at least (% of bootstrap runs)",
        "Edges (%)",
        xaxis_range=[0, 100],
        yaxis_range=[0, 102],
    )
    figure.add_scatter(
        x=100 * np.arange(result.done + 1) / result.done,
        y=100 * kept / kept[0],
        customdata=kept[:, None],
        mode="lines",
        name="Edges",
        line={"color": colour, "width": 2, "shape": "vh"},
        fill="tozeroy",
        fillcolor=style.faded(colour, 0.16),
        meta={"columns": ["Edges"]},
        hovertemplate="%{customdata[0]:,} edges returned in %{x:.0f}% or more<extra></extra>",
    )
    stable, count = (
        np.count_nonzero(result.share >= 0.5),
        _so_far(result.done, result.n_runs, "runs"),
    )
    return style.add_note(
        figure, f"{stable:,} of {kept[0]:,} edges returned in at least half of {count}"
    )


def verdict(result: Verdict) -> go.Figure:
    """The fit's information beside what each check leaves of it, for `Verdict.plot`."""
    null, folds, colour = result.null, result.validation, style.NETWORK_COLOURS[result.null.network]
    bars = {
        "In sample": (null.observed, style.faded(colour, 0.35)),
        "By chance": (null.mean, style.REFERENCE),
        "Held out": (folds.held_out, colour),
        "Tree, held out": (folds.tree, style.NETWORK_COLOURS["tree"]),
    }
    if result.shared is not None:
        bars["Held out, beyond shared input"] = (result.shared.gains.mean(), style.SLATE)
    values, colours = zip(*bars.values(), strict=True)
    figure = style.new_figure(_GAIN, "", xaxis=_ZERO_LINE, yaxis_autorange="reversed")
    return figure.add_bar(
        x=values,
        y=list(bars),
        orientation="h",
        marker_color=colours,
        texttemplate="%{x:.3g}",
        meta={"y": "Measure"},
        hovertemplate="%{y}: %{x:.4g} bits<extra></extra>",
    )


def add_folds(
    figure: go.Figure, names: list[str], scores: Floats, heading: str, *, sideways: bool = False
) -> None:
    """A dot for each fold of each named bar. `scores` is (bars, folds), in bits."""
    (across, along), folds = ("y", "x") if sideways else ("x", "y"), scores.shape[1]
    figure.add_scatter(
        **{across: np.repeat(names, folds), along: scores.ravel()},
        customdata=np.tile(np.arange(1, folds + 1), len(names))[:, None],
        mode="markers",
        name="One fold",
        marker={"color": style.SLATE, "size": 6, "line": {"color": "#fff", "width": 0.7}},
        meta={across: heading, "columns": ["Fold"]},
        hovertemplate=f"%{{{across}}}, fold %{{customdata[0]}}: %{{{along}:.4g}} bits"
        "<extra></extra>",
    )


def _so_far(done: int, planned: int, things: str) -> str:
    return f"{done} {things}" if done == planned else f"the first {done} of {planned} {things}"
