"""From a `Drawing` to its figure."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import plotly.graph_objects as go

from gspviz.arrays import Array, Floats, Ints
from gspviz.components.figures import style
from gspviz.components.figures.linking import MOST_POINTS, linked
from gspviz.components.figures.network import layers, shading
from gspviz.components.figures.network.parts import Drawing, Facet, by_evidence, by_stability
from gspviz.components.figures.network.places import are_shared, places, say_little
from gspviz.errors import InputError

_MOST_ATTRIBUTES = 24
_MOST_HOVER_LINES = 10
_MOST_AS_VECTORS = 500  # edges; more are left to WebGL in a notebook
# The page's script places these traces anew, and they hold no numbers of their own.
_REDRAWN = {"decoration": True, "redrawn": True}


def draw(whole: Drawing) -> go.Figure:
    """The figure shows the first placement, and the colouring that `whole.colour` names."""
    drawing = _with_colourings(_strongest(whole))
    neurons = _neuron_points(drawing)
    figure, options = _frame(drawing), _options(drawing, neurons["hovertemplate"])
    place = options["places"][0]
    figure.update_layout({name: place["layout"][name] for name in ("xaxis", "yaxis", "shapes")})
    for annotation in place["layout"]["annotations"]:
        figure.add_annotation(annotation)

    points = np.column_stack(list(place["at"].values()))
    traces = [_edge_points(drawing, points)]
    for layer in _showing(options, place["key"]):
        trace = _coordinates(layer, points, drawing.edges) | layer["trace"]
        if layer.get("labels"):
            trace["hovertext"] = np.array(layer["labels"])[trace["marker"]["color"]]
        trace = neurons | trace if layer.get("is_neurons") else trace
        for facet in reversed(layer.get("facets", [0])):
            holds_numbers = layer.get("is_neurons") and facet == 0
            traces.append(trace | _axes(facet) | ({} if holds_numbers else {"meta": _REDRAWN}))
    kind = "scatter" if len(drawing.edges) <= _MOST_AS_VECTORS else "scattergl"
    figure.add_traces([{"type": kind} | trace for trace in traces])
    if len(drawing.edges) < len(whole.edges):
        best = "strongest" if drawing.support is None else "best supported"
        style.add_note(figure, f"Showing the {MOST_POINTS:,} {best} of {len(whole.edges):,} edges")
    return style.remember(figure, network=options)


def without_redrawn(figure: go.Figure) -> go.Figure:
    """The figure as a page needs it, less all that the page's script takes from the layers."""
    if "network" in (figure.layout.meta or {}):
        figure.data = [trace for trace in figure.data if trace.meta != _REDRAWN]
        figure.update_traces(x=None, y=None)
    return figure


def _showing(options: dict[str, Any], place: str) -> Iterator[layers.Layer]:
    colour = next(each for each in options["colours"] if each["key"] == options["colour"])
    for layer in options["layers"]:
        wanted = {"places": place, "colours": colour["key"]}
        if all(key in layer.get(among, [key]) for among, key in wanted.items()):
            yield layer | layer.get("when_shaded", {}) if colour["is_shading"] else layer


def _coordinates(layer: layers.Layer, points: Floats, edges: Ints) -> dict[str, Any]:
    if "edges" in layer:
        along = np.array(layer["along"], np.float32)[:, None]  # None is NaN, which ends a line
        first, second = points[edges[layer["edges"]].T][:, :, None]
        points = ((1 - along) * first + along * second).reshape(-1, 2)
    elif "neurons" in layer:
        points = points[layer["neurons"]]
    elif not layer.get("is_neurons"):
        return {"x": [None], "y": [None]}
    return {"x": points[:, 0], "y": points[:, 1]}


def _with_colourings(drawing: Drawing) -> Drawing:
    """Evidence goes first, so that it is the default once it is known."""
    facets = []
    for facet in drawing.facets:
        colourings = list(facet.colourings)
        if drawing.support is not None:
            colourings.insert(0, by_evidence(drawing.support, colourings[0]))
        if drawing.stability is not None:
            colourings.append(by_stability(drawing.stability))
        facets.append(replace(facet, colourings=colourings))
    return replace(drawing, facets=facets)


def _strongest(drawing: Drawing) -> Drawing:
    """As many edges as a browser draws with ease, the best supported first, and their neurons."""
    if len(drawing.edges) <= MOST_POINTS:
        return drawing
    strength = np.max([f.strength * (f.colourings[0].groups >= 0) for f in drawing.facets], axis=0)
    support = np.zeros(len(strength)) if drawing.support is None else drawing.support
    edges = np.sort(np.lexsort([-strength, -support])[:MOST_POINTS])
    neurons = np.unique(drawing.edges[edges])

    def some(values: Any, kept: Ints) -> Any:
        return None if values is None else values[kept]

    return replace(
        drawing,
        rows=drawing.rows[neurons],
        edges=np.searchsorted(neurons, drawing.edges[edges]),
        facets=[
            Facet(
                facet.title,
                facet.strength[edges],
                facet.J[edges],
                [replace(each, groups=each.groups[edges]) for each in facet.colourings],
            )
            for facet in drawing.facets
        ],
        layout=drawing.layout[neurons],
        positions=some(drawing.positions, neurons),
        step=some(drawing.step, neurons),
        measures={key: (name, v[neurons]) for key, (name, v) in drawing.measures.items()},
        attributes={name: values[neurons] for name, values in drawing.attributes.items()},
        edge_columns={name: values[edges] for name, values in drawing.edge_columns.items()},
        stability=some(drawing.stability, edges),
        support=some(drawing.support, edges),
        arrows=some(drawing.arrows, edges),
    )


def _axes(facet: int) -> dict[str, str]:
    number = facet + 1 if facet else ""
    return {"xaxis": f"x{number}", "yaxis": f"y{number}"}


def _grid(facets: int) -> tuple[int, int]:
    """The numbers of columns and of rows."""
    down = 1 if facets <= 3 else 2 if facets <= 8 else math.ceil(math.sqrt(facets / 2))
    return math.ceil(facets / down), down


def _frame(drawing: Drawing) -> go.Figure:
    """A grid of facets with no axes in sight, which zoom together."""
    figure = style.new_figure(margin={"l": 2, "r": 2, "t": 20, "b": 2}, showlegend=True)
    figure.update_layout(legend={"y": 1, "font_size": 11.5, "itemsizing": "trace"})
    n = len(drawing.facets)
    across, down = _grid(n)
    for at, facet in enumerate(drawing.facets):
        row, column = divmod(at, across)
        x, y = _axes(at).values()
        top = 1 - row / down - (0.055 if facet.title else 0)
        gap = 0.006 if n > 1 else 0
        for axis, anchor, domain in (
            (x, y, [column / across + gap, (column + 1) / across - gap]),
            (y, x, [max(0, 1 - (row + 1) / down), top]),
        ):
            settings = {"visible": False, "domain": domain, "anchor": anchor}
            figure.layout[f"{axis[0]}axis{axis[1:]}"] = settings | (
                {"matches": axis[0]} if at else {}
            )
        if facet.title:
            figure.add_annotation(
                text=f"<b>{style.plain(facet.title)}</b>",
                showarrow=False,
                xref="paper",
                yref="paper",
                x=(column + 0.5) / across,
                y=top,
                xanchor="center",
                yanchor="bottom",
            )
    return figure


def _options(drawing: Drawing, hover: str) -> dict[str, Any]:
    """All that the controls choose among. ``assets/plots/network.js`` reads it by these names."""
    found, colourings = places(drawing), drawing.facets[0].colourings
    attributes = list(drawing.attributes.items())[:_MOST_ATTRIBUTES]
    shadings = [shading.by_measure(key, *measure) for key, measure in drawing.measures.items()]
    shadings += filter(None, (shading.by_attribute(*attribute) for attribute in attributes))
    couplings = [abs(facet.J).astype(np.float32) for facet in drawing.facets]
    # A stand-in for an infinite J would use up the slider.
    strongest = max(J[J < 15].max(initial=0.1) for J in couplings)
    has_positions = drawing.positions is not None and not say_little(drawing.positions)
    return {
        "rows": drawing.rows,
        "first": drawing.edges[:, 0],
        "second": drawing.edges[:, 1],
        "step": drawing.step,
        "stability": None if drawing.stability is None else drawing.stability.astype(np.float32),
        "support": drawing.support,
        "strongest": round(float(strongest), 1),
        "is_closeup": drawing.is_closeup,
        "facets": [{"axes": _axes(at), "J": J} for at, J in enumerate(couplings)],
        "places": found,
        "place": "positions" if has_positions else "layout",
        "colours": [
            *({"key": each.key, "label": each.label, "is_shading": False} for each in colourings),
            *(
                {k: s.get(k) for k in ("key", "label", "names", "groups")} | {"is_shading": True}
                for s in shadings
            ),
        ],
        "colour": _first_colour(drawing.colour, [c.key for c in colourings], shadings),
        "layers": [
            *layers.edge_layers(drawing, found, [each["key"] for each in shadings]),
            *layers.arrow_layers(drawing, found),
            *layers.name_layers(drawing, found, _grid(len(drawing.facets))),
            *layers.neuron_layers(drawing, shadings, hover),
        ],
    }


def _first_colour(wanted: str | None, keys: list[str], shadings: list[dict[str, Any]]) -> str:
    if wanted is None:
        return keys[0]
    keys = [*keys, *(each["key"] for each in shadings)]
    for key in (f"attribute:{wanted}", wanted):
        if key in keys:
            return key
    choices = ", ".join(key.removeprefix("attribute:") for key in keys)
    raise InputError(f"The network cannot be coloured by {wanted!r}. Choose from {choices}.")


def _edge_points(drawing: Drawing, points: Floats) -> dict[str, Any]:
    """A hidden point in the middle of each edge, by which it can be hovered and selected."""
    columns: dict[str, Array] = {
        f"J (nats){', ' if facet.title else ''}{facet.title}": facet.J for facet in drawing.facets
    }
    columns |= drawing.edge_columns
    if drawing.stability is not None:
        columns["Stability"] = drawing.stability
    middles = points[drawing.edges].mean(axis=1)
    return {
        "x": middles[:, 0],
        "y": middles[:, 1],
        "mode": "markers",
        "name": "Edges",
        "visible": False,
        "showlegend": False,
        "marker": {"size": 3, "color": style.SLATE},
        **linked(drawing.rows[drawing.edges], drawing.ids, _hover(columns, 2), columns),
    }


def _neuron_points(drawing: Drawing) -> dict[str, Any]:
    """What the trace of the neurons holds, however they are placed and coloured."""
    columns: dict[str, Array] = dict(drawing.measures.values())
    hover = _hover(columns, 1)
    if drawing.step is not None:
        columns["Step"] = drawing.step
    if drawing.positions is not None:  # x and y are then the positions, spread where shared
        columns |= {"Layout x": drawing.layout[:, 0], "Layout y": drawing.layout[:, 1]}
        named = [(f"Position {c}", v) for c, v in zip("xyz", drawing.positions.T, strict=False)]
        columns |= dict(named if are_shared(drawing.positions) else named[2:])
    about = linked(drawing.rows[:, None], drawing.ids, hover, columns)
    return {"name": "Neurons", "mode": "markers", "showlegend": False, **about}


def _hover(columns: dict[str, Array], first: int) -> str:
    """A line for each column, of which the first is at this place in ``customdata``."""
    formats = {"i": "d", "u": "d", "f": ".3g"}
    lines = [
        f"{style.plain(heading)}: %{{customdata[{at}]:{formats[values.dtype.kind]}}}"
        for at, (heading, values) in enumerate(columns.items(), first)
        if values.dtype.kind in formats
    ]
    return "<br>".join(lines[:_MOST_HOVER_LINES])
