"""The fit and its verdict at other bin widths or thresholds."""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go

from gspviz.analysis.sensitivity import Sensitivity
from gspviz.components.figures import style


def sensitivity(result: Sensitivity) -> go.Figure:
    """Held-out information and the share of edges kept, with the verdict under each value.

    Args:
        result: from `sensitivity`.

    Returns:
        A Plotly figure. The range over which the verdict holds is shaded.

    Examples:
        >>> import gspviz, numpy as np
        >>> traces = gspviz.load(np.random.default_rng(0).normal(size=(6, 900)))
        >>> figure = gspviz.figures.sensitivity(gspviz.sensitivity(traces, values=[1]))
    """
    is_width = result.setting == "bin_width"
    scale, title = (1000, "Bin width (ms)") if is_width else (1, "Threshold (SD)")
    x, colour = scale * result.values, style.NETWORK_COLOURS[result.network]
    verdicts = zip(x, result.findings, result.shared, strict=True)
    axis = {
        "type": "log" if is_width else "linear",
        "title": title,
        "tickvals": x,
        "ticktext": ["<br>".join(filter(None, [f"{v:.4g}", *words])) for v, *words in verdicts],
        "tickangle": 0,
    }
    figure = style.new_figure(
        y_title="Held-out information (bits)",
        xaxis={**axis, "domain": [0, 0.52]},
        yaxis={"rangemode": "tozero", "zeroline": True, "zerolinecolor": style.REFERENCE},
        xaxis2={**axis, "domain": [0.61, 1], "anchor": "y2", "ticktext": [f"{v:.4g}" for v in x]},
        yaxis2={"title": "Edges kept", "anchor": "x2", "range": [0, 1.05], "tickformat": ".0%"},
    )
    figure.add_scatter(
        x=x,
        y=result.held_out,
        error_y={"array": result.spread, "thickness": 1.2},
        name=style.NETWORK_NAMES[result.network],
        line_color=colour,
        hovertemplate="%{y:.3g} ± %{error_y.array:.2g} bits<extra>%{fullData.name}</extra>",
    )
    if result.network != "tree":
        figure.add_scatter(
            x=x,
            y=result.tree,
            name=style.NETWORK_NAMES["tree"],
            line_color=style.NETWORK_COLOURS["tree"],
            hovertemplate="%{y:.3g} bits<extra>%{fullData.name}</extra>",
        )
    right = {"x": x, "xaxis": "x2", "yaxis": "y2", "hovertemplate": "%{y:.0%}<extra></extra>"}
    figure.add_scatter(
        y=result.edges_kept, name="Edges kept", line_color=colour, showlegend=False, **right
    )
    figure.add_scatter(
        y=np.full(len(x), result.kept_by_chance),
        name="Kept by chance",
        mode="lines",
        line={"color": style.REFERENCE, "dash": "dash"},
        **right,
    )
    first, last = scale * np.array(result.holds)
    margin = 0.04 * np.ptp(np.log(x) if is_width else x)
    edges = (first / np.exp(margin), last * np.exp(margin)) if is_width else None
    start, stop = edges or (first - margin, last + margin)
    band = {"fillcolor": style.faded(style.GREY, 0.14), "line_width": 0, "layer": "below"}
    for side in ("", "2"):
        figure.add_shape(
            x0=start, x1=stop, y0=0, y1=1, xref=f"x{side}", yref=f"y{side} domain", **band
        )
    figure.layout.shapes[0].update(name="The verdict holds", showlegend=True)
    note = "Mean ± SD over the folds. Under each value is its verdict."
    return style.add_note(figure, note)
