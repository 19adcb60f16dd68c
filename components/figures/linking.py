"""Make a trace's points stand for neurons, edges or triangles, so that they can be selected."""

from typing import Any

import numpy as np

from gspviz.arrays import Array, Ints, Strings
from gspviz.components.figures.style import plain

# Plots and browsers slow down past this many points in a trace.
MOST_POINTS = 40_000
_KINDS = {1: "Neuron", 2: "Edge", 3: "Triangle"}


def linked(
    items: Ints, ids: Strings | None, hover: str, columns: dict[str, Array] | None = None
) -> dict[str, Any]:
    """Keywords for a scatter trace whose points are `items`: (n, 1, 2 or 3) rows of the recording.

    `hover` is the hover template below the item's name. `columns` follow the rows in
    ``customdata``, and appear in the plot's CSV.
    """
    size = items.shape[1]
    headings = ["Neuron"] if size == 1 else [f"Neuron {letter}" for letter in "ijk"[:size]]
    keywords: dict[str, Any] = {
        "customdata": np.column_stack([items, *(columns or {}).values()]).astype(np.float32),
        "meta": {"items": size, "columns": [*headings, *(columns or {})]},
    }
    name = " – ".join(f"%{{customdata[{place}]:d}}" for place in range(size))
    if ids is not None:
        name, keywords["text"] = "%{text}", [plain(" – ".join(row)) for row in ids[items].tolist()]
    return {**keywords, "hovertemplate": f"<b>{_KINDS[size]} {name}</b><br>{hover}<extra></extra>"}


def sample_of(indices: Ints, most: int = MOST_POINTS) -> Ints:
    """All of `indices`, or a fixed random sample if they are too many to draw."""
    if len(indices) <= most:
        return indices
    return np.sort(np.random.default_rng(0).choice(indices, most, replace=False))


def marker_style(count: int, colour: str) -> dict[str, Any]:
    """Points get smaller and fainter as they get more."""
    size, opacity = (8, 0.85) if count < 300 else (5, 0.55) if count < 4000 else (3, 0.4)
    return {"color": colour, "size": size, "opacity": opacity}
