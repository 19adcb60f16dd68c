"""One neuron, edge or triangle up close."""

import numpy as np
import plotly.graph_objects as go
from scipy.special import expit

from gspviz.analysis.evidence.result import EdgeEvidence
from gspviz.analysis.exploring.closeup import Neighbourhood, Patterns, Raster, Response
from gspviz.analysis.exploring.layout import lay_out
from gspviz.analysis.timing.links import Timing
from gspviz.arrays import Floats, Ints
from gspviz.components.figures import style
from gspviz.components.figures.labels import short_label
from gspviz.components.figures.network import Drawing, Facet, by_sign, draw, with_evidence
from gspviz.engine.model import Model


def neighbourhood(
    around: Neighbourhood,
    model: Model,
    evidence: EdgeEvidence | None = None,
    timing: Timing | None = None,
) -> go.Figure:
    order = np.argsort(around.neurons)
    edges = order[np.searchsorted(around.neurons[order], model.edges[around.edges])]
    points = _wheel(len(around.neurons), around.chosen, edges)
    J, saturated = model.J[around.edges], model.saturated[around.edges]
    facet = Facet(
        "",
        np.where(saturated, abs(J[~saturated]).max(initial=1), abs(J)),
        J,
        [by_sign(J, saturated)],
    )
    drawing = Drawing(
        rows=model.neurons[around.neurons],
        edges=edges,
        facets=[facet],
        layout=points,
        ids=model.ids,
        measures={
            "rate": ("P(active)", model.means[around.neurons]),
            "field": ("h (nats)", model.h[around.neurons]),
        },
        edge_columns={"Saturated": saturated},
        is_closeup=True,
    )
    return _noted(draw(with_evidence(drawing, evidence, timing, around.edges)), around)


def raster(result: Raster, model: Model) -> go.Figure:
    around, rows = result.around, np.arange(len(result.active))
    labels = _labels(model, around.neurons)
    figure = style.new_figure(
        "Sample",
        "Neuron",
        xaxis={"range": [0, result.active.shape[1]], "tickformat": ",d"},
        yaxis={
            "tickvals": rows,
            "ticktext": labels,
            "range": [len(rows) - 0.4, -0.6],
            "showgrid": False,
        },
        showlegend=False,
        margin_t=10,
    )
    for row, active in enumerate(result.active):
        samples = np.flatnonzero(active)
        colour = style.ORANGE if row < around.chosen else style.SLATE
        figure.add_scatter(
            x=samples,
            y=np.full(len(samples), row),
            name=labels[row],
            mode="markers",
            marker={"symbol": "line-ns", "size": 9, "line": {"color": colour, "width": 0.8}},
            hovertemplate="Sample %{x}<extra>%{fullData.name}</extra>",
            meta={"y": "Row in the plot"},
        )
    if (shown := result.active.shape[1]) < result.n_samples:
        style.add_note(figure, f"Showing the first {shown:,} of {result.n_samples:,} samples")
    return _noted(figure, around)


def response(result: Response, model: Model) -> go.Figure:
    (name,) = _labels(model, np.array([result.neuron]))
    low, high = style.padded_range(result.field, margin=0.1)
    figure = style.new_figure(
        "Effective field from the neighbours (nats)",
        f"P(neuron {name} active)",
        yaxis_range=[-0.04, 1.04],
    )
    curve = np.linspace(low, high, 100)
    colour = style.NETWORK_COLOURS[model.kind]
    figure.add_scatter(
        x=curve, y=expit(curve), name="Model", mode="lines", line_color=colour, hoverinfo="skip"
    )
    if result.is_overconfident:
        style.add_note(
            figure, "The model is overconfident: it adds up neighbours that repeat each other"
        )
    return figure.add_scatter(
        x=result.field,
        y=result.measured,
        error_y={"array": result.error, "thickness": 1, "width": 0},
        customdata=np.column_stack([result.predicted, result.samples]),
        meta={"columns": ["Predicted", "Samples"]},
        name="Data ± standard error",
        mode="markers",
        marker={"color": style.DATA, "size": 8},
        hovertemplate="Measured %{y:.3f} in %{customdata[1]:,d} samples<br>"
        "Predicted %{customdata[0]:.3f}<extra></extra>",
    )


def patterns(result: Patterns, model: Model) -> go.Figure:
    size = len(result.neurons)
    names = [f"{code:0{size}b}".translate({48: "○", 49: "●"}) for code in range(2**size)]
    figure = style.new_figure(
        f"Neurons {', '.join(_labels(model, result.neurons))} (● active)",
        "Probability",
        yaxis={"type": "log", "dtick": 1} if result.predicted.min() < 0.01 else {},
    )
    figure.add_bar(
        x=names,
        y=result.measured,
        error_y={"array": result.error, "thickness": 1, "width": 0, "color": style.GREY},
        name="Data ± standard error",
        marker_color=style.DATA,
    )
    return figure.add_bar(
        x=names, y=result.predicted, name="Model", marker_color=style.NETWORK_COLOURS[model.kind]
    )


def _wheel(count: int, chosen: int, edges: Ints) -> Floats:
    """The chosen neurons in the middle, and the rest on a ring in the order of a force layout."""
    free = lay_out(count, edges) @ np.array([1, 1j])
    angles = np.angle(free - free[:chosen].mean())
    points = np.zeros(count, complex)
    for part, radius in ((slice(chosen), 0.3 * (chosen > 1)), (slice(chosen, None), 1.0)):
        if len(turns := angles[part]):
            even = 2 * np.pi * turns.argsort().argsort() / len(turns)
            points[part] = radius * np.exp(
                1j * (even + np.angle(np.exp(1j * (turns - even)).sum()))
            )
    return np.column_stack([points.real, points.imag])


def _labels(model: Model, neurons: Ints) -> list[str]:
    rows = model.neurons[neurons]
    names = map(str, rows if model.ids is None else model.ids[rows])
    return [short_label(name) for name in names]


def _noted(figure: go.Figure, around: Neighbourhood) -> go.Figure:
    shown = len(around.neurons) - around.chosen
    if shown < around.all_neighbours:
        style.add_note(figure, f"Showing {shown} of {around.all_neighbours:,} neighbours")
    return figure
