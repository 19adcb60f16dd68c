"""Where the neurons stand: at their positions, flat or in depth, or in the network's layout."""

from typing import Any

import numpy as np
from scipy.spatial import KDTree

from gspviz.arrays import Floats
from gspviz.components.figures import style
from gspviz.components.figures.network.parts import Drawing

_MOST_IN_A_RING = 16
_REACH = 0.35  # of the way to the nearest other position, so that no two groups touch
_THINNEST = 0.08  # positions with less breadth than this, for their length, look like a line


def places(drawing: Drawing) -> list[dict[str, Any]]:
    """Each placement: its coordinates, and its part of the figure's layout."""
    positions, found = drawing.positions, []
    if positions is not None:
        points = spread(positions[:, :2], drawing.layout)
        flat = _flat(points, to_scale=True)
        _add_scale_bar(flat, drawing.unit, is_spread=are_shared(positions))
        found.append(_place("positions", "Positions", points, flat))
        if positions.shape[1] == 3 and np.ptp(positions[:, 2]) > 0 and len(drawing.facets) == 1:
            found.append(
                _place("3d", "3-D", spread(positions, drawing.layout), _scene(drawing.unit))
            )
    # A layout has no scale, so on its own it stretches to fill the plot.
    laid_out = _flat(drawing.layout, to_scale=len(drawing.facets) > 1)
    if drawing.is_closeup:  # a wheel, with room for names around it however few its spokes
        laid_out["xaxis"]["range"], laid_out["yaxis"]["range"] = [-1.5, 1.5], [-1.25, 1.25]
    return [*found, _place("layout", "Layout", drawing.layout, laid_out)]


def _count_distinct(positions: Floats) -> int:
    return 1 + int(np.count_nonzero(np.diff(np.sort(positions[:, 0] + 1j * positions[:, 1]))))


def are_shared(positions: Floats) -> bool:
    """Whether, seen from above, any two neurons stand at one position."""
    return _count_distinct(positions) < len(positions)


def say_little(positions: Floats) -> bool:
    """Whether, seen from above, most neurons share a position or all lie near one line."""
    flat = positions[:, :2]
    breadth, length = np.sqrt(abs(np.linalg.eigvalsh(np.cov(flat.T))))
    return bool(2 * _count_distinct(flat) <= len(flat) or breadth <= _THINNEST * length)


def spread(positions: Floats, layout: Floats) -> Floats:
    """Neurons that share a position, as the units of one electrode do, moved around it.

    A few stand in a ring, in the order that they have in `layout`, and many fill a disc.
    """
    if not are_shared(positions):
        return positions
    sites, site, counts = np.unique(positions, axis=0, return_inverse=True, return_counts=True)
    site = site.ravel()  # NumPy 2.0.0 gives a column
    gaps = KDTree(sites).query(sites, [2])[0][:, 0] if len(sites) > 1 else np.ones(1)
    radius = _REACH * np.minimum(gaps, np.median(gaps))[site]
    free = layout @ np.array([1, 1j])
    centres = (np.bincount(site, free.real) + 1j * np.bincount(site, free.imag)) / counts
    order = np.lexsort([np.angle(free - centres[site]), site])
    turn, count = np.argsort(order) - (np.cumsum(counts) - counts)[site], counts[site]
    ring = np.exp(2j * np.pi * turn / count)
    disc = np.sqrt((turn + 0.5) / count) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * turn)
    moves = radius * (count > 1) * np.where(count <= _MOST_IN_A_RING, ring, disc)
    moved = positions.copy()
    moved[:, :2] += np.column_stack([moves.real, moves.imag])
    return moved


def _place(key: str, label: str, points: Floats, layout: dict[str, Any]) -> dict[str, Any]:
    coordinates = dict(zip("xyz", points.T.astype(np.float32), strict=False))
    return {"key": key, "label": label, "at": coordinates, "layout": layout}


def _flat(points: Floats, *, to_scale: bool) -> dict[str, Any]:
    margin = 0.02 if len(points) > 300 else 0.07
    x_range, y_range = (style.padded_range(values, margin=margin) for values in points.T)
    return {
        "xaxis": {"range": x_range},
        "yaxis": {"range": y_range, "scaleanchor": "x" if to_scale else False},
        "shapes": [],
        "annotations": [],
    }


def _add_scale_bar(layout: dict[str, Any], unit: str | None, *, is_spread: bool) -> None:
    (left, right), (bottom, top) = layout["xaxis"]["range"], layout["yaxis"]["range"]
    size = float(f"{(right - left) / 6:.1g}")
    y = bottom - 0.02 * (top - bottom)
    layout["yaxis"]["range"] = [bottom - 0.05 * (top - bottom), top]
    line = {"color": style.GREY, "width": 3}
    layout["shapes"] = [
        {"name": "scale", "type": "line", "x0": left, "x1": left + size, "y0": y, "y1": y}
        | {"line": line}
    ]
    text = f"{size:g} {style.plain(unit)}" if unit else f"{size:g}, in the file’s units"
    text += " · neurons at one position are spread around it" * is_spread
    layout["annotations"] = [
        {"name": "scale", "text": text, "x": left + size, "y": y, "xanchor": "left"}
        | {"xshift": 3, "showarrow": False, "font": {"size": 11}}
    ]


def _scene(unit: str | None) -> dict[str, Any]:
    axes = {
        f"{letter}axis": {
            "title": {"text": f"{letter} ({style.plain(unit)})" if unit else letter},
            "color": style.GREY,
            "gridcolor": style.faded(style.GREY, 0.3),
            "showbackground": False,
            "showspikes": False,
            "nticks": 4,
        }
        for letter in "xyz"
    }
    camera = {"eye": {"x": 0.7, "y": -2.5, "z": 2}, "center": {"x": 0, "y": 0, "z": -0.35}}
    return {"scene": {**axes, "aspectmode": "data", "camera": camera, "uirevision": 1}}
