"""Where each neuron's name goes, so that it covers no other name and no neuron."""

from html import unescape
from typing import Any

import numpy as np

from gspviz.arrays import Floats, Ints

FONT_SIZE = 10.5
_LETTER, _HEIGHT, _DOT = 6.6, 12.0, 4.5  # pixels: a wide letter, a line, and a neuron's radius
_SIDES = {
    f"{vertical} {horizontal}": (across, up)
    for vertical, up in (("top", 1), ("middle", 0), ("bottom", -1))
    for horizontal, across in (("left", -1), ("center", 0), ("right", 1))
    if across or up
}


def name_positions(
    names: list[str], edges: Ints, place: dict[str, Any], plot: tuple[float, float]
) -> list[str]:
    """Plotly's `textposition` for each name, or "" where there is no room. Hubs choose first.

    `plot` is the least width and height, in pixels, at which the figure will be seen.
    """
    points = _pixels(place, np.array(plot))
    sides = np.array(list(_SIDES.values()))
    away = np.zeros_like(points)  # from a neuron's own edges
    lines = points[edges] - points[edges[:, ::-1]]
    np.add.at(away, edges, lines / (np.linalg.norm(lines, axis=2, keepdims=True) + 1e-9))
    centres, halves = points, np.full_like(points, _DOT)  # of all that is taken
    found = [""] * len(names)
    for neuron in np.argsort(-np.bincount(edges.ravel(), minlength=len(names)), kind="stable"):
        half = np.array([_LETTER * len(unescape(names[neuron])), _HEIGHT]) / 2
        tried = points[neuron] + sides * (half + _DOT + 1)
        covers = (abs(tried[:, None] - centres) < half + halves).all(axis=2).any(axis=1)
        is_free = ~covers & (abs(tried) + half <= np.array(plot) / 2).all(axis=1)
        if is_free.any():
            merit = sides @ away[neuron] / np.linalg.norm(sides, axis=1)
            best = int(np.where(is_free, merit, -np.inf).argmax())
            found[neuron] = list(_SIDES)[best]
            centres, halves = np.vstack([centres, tried[best]]), np.vstack([halves, half + 1])
    return found


def _pixels(place: dict[str, Any], plot: Floats) -> Floats:
    """Each neuron's distance from the middle of the plot."""
    ranges = np.array([place["layout"][axis]["range"] for axis in ("xaxis", "yaxis")])
    scale = plot / np.ptp(ranges, axis=1)
    scale = scale.min() if place["layout"]["yaxis"]["scaleanchor"] else scale
    points: Floats = np.column_stack(list(place["at"].values()))
    return np.asarray((points - ranges.mean(axis=1)) * scale)
