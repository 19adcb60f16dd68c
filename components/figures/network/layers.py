"""Every trace that a network can show, as a layer: all of the trace but its coordinates.

A layer is a dict, which ``assets/plots/network.js`` reads by these names.

    trace        Plotly's attributes
    places       the placements in which it shows; left out, all of them
    colours      the choices of the Colour menu under which it shows; left out, all of them
    facets       the facets in which it is drawn
    labels       the hover text for each value of its markers' colour
    when_shaded  what replaces its own entries while the neurons are coloured

It stands on some `edges`, with a point at each of the fractions `along` every one; or on some
`neurons`; or, with neither, only in the legend. The one layer with `is_neurons` stands on them all,
and adds its attributes to those of the trace "Neurons".
"""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np

from gspviz.arrays import Bools
from gspviz.components.figures import style
from gspviz.components.figures.labels import short_label
from gspviz.components.figures.network.naming import FONT_SIZE, name_positions
from gspviz.components.figures.network.parts import Drawing, EdgeColouring, Line
from gspviz.components.figures.network.strokes import Pens, Stroke

Layer: TypeAlias = dict[str, Any]

_MOST_DOTTED = 3000  # edges; in a larger network dots are a haze, so the legend starts them off
_MOST_NAMED = 80
_SMALLEST_PLOT = (440, 260)  # pixels
_BEHIND_COLOURED_NEURONS = 0.45  # the share of their opacity that edges keep, in grey
_ARROW_TIP = 0.68  # of the way from source to target, where it is clear of both neurons
_SILENT = {"hoverinfo": "skip", "showlegend": False}


def edge_layers(
    drawing: Drawing, places: list[dict[str, Any]], shadings: list[str]
) -> Iterator[Layer]:
    """The lines and their legend. Under the `shadings`, the first colouring is drawn in grey."""
    for number, colouring in enumerate(drawing.facets[0].colourings):
        for place in places:
            for facet, stroke in _strokes(drawing, number, place):
                where = {"places": [place["key"]], "facets": [facet], "colours": [colouring.key]}
                layer = _lines(colouring, stroke, is_grey=False) | where
                layer |= {"edges": stroke.edges, "along": [0, 1, None]}
                if number == 0:
                    layer["colours"] = [colouring.key, *shadings]
                    layer["when_shaded"] = _lines(colouring, stroke, is_grey=True)
                yield layer
        yield from _legend(drawing, number, shadings)


def _strokes(drawing: Drawing, number: int, place: dict[str, Any]) -> Iterator[tuple[int, Stroke]]:
    colourings = [facet.colourings[number] for facet in drawing.facets]
    points = np.column_stack(list(place["at"].values()))
    lengths = np.linalg.norm(np.subtract(*points[drawing.edges.T]), axis=1)
    lengths /= np.ptp(points, axis=0).max() or 1.0
    lines = [_line(colourings[0], group) for group in range(len(colourings[0].names))]
    for line in dict.fromkeys(lines):
        groups = [group for group, its_line in enumerate(lines) if its_line == line]
        drawn: list[Bools] = [np.isin(each.groups, groups) for each in colourings]
        pens = Pens.of([facet.strength for facet in drawing.facets], drawn, line)
        fading = pens.fading(lengths, drawn)
        for facet, (each, kept) in enumerate(zip(colourings, drawn, strict=True)):
            for stroke in pens.strokes(facet, np.where(kept, each.groups, -1), *fading):
                yield facet, stroke


def _line(colouring: EdgeColouring, group: int) -> Line:
    return colouring.lines[group] if colouring.lines else "graded"


def _group_style(colouring: EdgeColouring, group: int, width: float, is_grey: bool) -> Layer:
    """What a group's lines have in common with its entry in the legend."""
    is_dotted = _line(colouring, group) == "dotted"
    grey = style.SLATE if _line(colouring, group) == "solid" else style.GREY
    colour = grey if is_grey else colouring.colours[group]
    return {
        "mode": "lines",
        "name": colouring.names[group],
        "legendgroup": f"{colouring.key}{group}",
        "line": {"color": colour, "width": width, "dash": "dot" if is_dotted else "solid"},
        "visible": "legendonly" if is_dotted and len(colouring.groups) > _MOST_DOTTED else True,
    }


def _lines(colouring: EdgeColouring, stroke: Stroke, *, is_grey: bool) -> Layer:
    share = _BEHIND_COLOURED_NEURONS if is_grey and not colouring.lines else 1
    trace = _group_style(colouring, stroke.group, stroke.width, is_grey) | _SILENT
    return {
        "trace": trace | {"opacity": round(max(share * stroke.opacity, 0.02), 3)},
        "unfaded": round(share * stroke.unfaded, 3),
    }


def _legend(drawing: Drawing, number: int, shadings: list[str]) -> Iterator[Layer]:
    """A thin line makes a poor legend, so an empty twin stands there for each group."""
    colouring = drawing.facets[0].colourings[number]
    groups = np.concatenate([facet.colourings[number].groups for facet in drawing.facets])
    counts = np.bincount(groups[groups >= 0])
    for group in np.flatnonzero(counts).tolist():
        line = _line(colouring, group)
        # Grey lines need a legend only where they differ in kind.
        for is_grey in (False, True) if number == 0 and colouring.lines else (False,):
            trace = _group_style(colouring, group, 1.5 if line == "dotted" else 2.5, is_grey)
            trace["name"] += f" ({counts[group]:,})" if len(drawing.facets) == 1 else ""
            trace |= {"uid": trace["legendgroup"], "opacity": 0.6 if line == "faint" else 1}
            trace["legendrank"] = {"faint": 2, "dotted": 3}.get(line, 1)
            colours = shadings if is_grey else [colouring.key]
            yield {"trace": trace, "colours": colours, "is_counted": len(drawing.facets) == 1}


def arrow_layers(drawing: Drawing, places: list[dict[str, Any]]) -> Iterator[Layer]:
    """An arrowhead turns away from the point before it, which is its source and has no size."""
    if drawing.arrows is None or not drawing.arrows.any():
        return
    flat = [place["key"] for place in places if "z" not in place["at"]]
    size = 11 if len(drawing.edges) < 500 else 7
    head = {"symbol": "arrow", "color": style.GREEN, "opacity": 1, "line": {"width": 0}}
    trace = {"mode": "markers", "name": "Fires first → follows", "legendgroup": "arrows"}
    for leads, along in zip(drawing.arrows.T, ([0, _ARROW_TIP], [1, 1 - _ARROW_TIP]), strict=True):
        marker = head | {"angleref": "previous", "size": [0, size] * int(leads.sum())}
        arrows = {"type": "scatter", "marker": marker, **trace, **_SILENT}
        edges = np.flatnonzero(leads).astype(np.uint16)
        yield {"trace": arrows, "edges": edges, "along": along, "places": flat, "facets": [0]}
    key = {"marker": head | {"angle": 90, "size": 9}, "uid": "arrows", "legendrank": 4}
    yield {"trace": trace | key, "places": flat}


def name_layers(
    drawing: Drawing, places: list[dict[str, Any]], grid: tuple[int, int]
) -> Iterator[Layer]:
    """A small network's names, in facets that stand in a `grid` of columns and rows."""
    if len(drawing.rows) > _MOST_NAMED:
        return
    ids = drawing.rows if drawing.ids is None else drawing.ids[drawing.rows]
    names = [short_label(str(name)) for name in ids]
    # Facets side by side are given a card of twice the width.
    plot = _SMALLEST_PLOT[0] * min(grid[0], 2) / grid[0], _SMALLEST_PLOT[1] / grid[1]
    for place in (each for each in places if "z" not in each["at"]):
        sides = name_positions(names, drawing.edges, place, plot)
        named = np.flatnonzero(sides).tolist()
        trace = {
            "type": "scatter",
            "name": "Names",
            "mode": "markers+text",  # Plotly keeps text clear of a marker
            "marker": {"size": 9, "opacity": 0},
            "text": [names[neuron] for neuron in named],
            "textposition": [sides[neuron] for neuron in named],
            "textfont": {"size": FONT_SIZE},
        }
        facets = list(range(len(drawing.facets)))
        yield {
            "trace": trace | _SILENT,
            "neurons": named,
            "places": [place["key"]],
            "facets": facets,
        }


def neuron_layers(drawing: Drawing, shadings: list[dict[str, Any]], hover: str) -> Iterator[Layer]:
    """The neurons under each choice of colour, after its legend. `hover` is their template."""
    count, facets = len(drawing.rows), list(range(len(drawing.facets)))
    # Many neurons must not hide the edges, nor make facets look alike.
    size, opacity = (7, 0.85) if count < 300 else (3, 0.6) if count < 3000 else (1.2, 0.35)
    if len(facets) > 1:
        size, opacity = max(0.7 * size, 1), 0.5 * opacity
    everyone = {"is_neurons": True, "facets": facets}
    plain = {"marker": {"size": size, "color": style.SLATE, "opacity": opacity}}
    yield {"trace": plain, "colours": [c.key for c in drawing.facets[0].colourings], **everyone}
    for shading in shadings:
        colours = {"colours": [shading["key"]]}
        for key in shading["legend"]:
            yield {"trace": {"mode": "markers", **key}, **colours}
        trace = {
            "marker": {"size": size + 2, "opacity": 1, **shading["marker"]},
            "hovertemplate": hover.replace("<extra>", f"{shading.get('hover', '')}<extra>"),
        }
        yield {"trace": trace, "labels": shading.get("labels"), **colours, **everyone}
