"""The common network: once for each condition, and once with only the edges that change."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from html import unescape
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from gspviz.analysis.conditions.difference import Difference
from gspviz.analysis.exploring.layout import Layout
from gspviz.arrays import Array
from gspviz.components.figures import style
from gspviz.components.figures.comparison import condition_names
from gspviz.components.figures.comparison_colours import condition_colour
from gspviz.components.figures.network import EdgeColouring, Facet, by_sign, faceted_network
from gspviz.recordings.conditions import letter


def common_network(
    found: Difference, names: Sequence[str] | None = None, *, layout: Layout | None = None
) -> go.Figure:
    """The common network in each condition, in one layout and on one scale.

    Args:
        found: the result of `gspviz.difference`.
        names: a name for each condition; by default its recording's.
        layout: from ``network_layout(found.common)``, to save computing it again.

    Returns:
        Small multiples. An edge is as strong as its mutual information in that condition.

    Examples:
        >>> import gspviz, numpy as np
        >>> found = gspviz.difference(*(np.random.default_rng(0).random((3, 6, 400)) < 0.3))
        >>> figure = gspviz.figures.common_network(found, ["0°", "45°", "blank"])
    """
    titles = [unescape(name) for name in condition_names(found, names)]
    letters = [letter(place) for place in range(len(titles))]
    colours = [condition_colour(place) for place in range(len(titles))]
    facets = []
    for place, each in enumerate(found.conditions):
        own = np.full(len(found.scores), place)
        colourings = [
            EdgeColouring("condition", "Condition", letters, colours, own),
            by_sign(each.model.J, each.model.saturated),
        ]
        facets.append(Facet(titles[place], each.mutual_information, each.model.J, colourings))
    return _drawn(found, facets, layout=layout)


def changed_network(
    found: Difference,
    names: Sequence[str] | None = None,
    *,
    layout: Layout | None = None,
    attributes: Mapping[str, ArrayLike] | None = None,
) -> go.Figure:
    """Only the edges that change, coloured by the condition in which they are strongest.

    Args:
        found: the result of `gspviz.difference`.
        names: a name for each condition; by default its recording's.
        layout: from ``network_layout(found.common)``, to save computing it again.
        attributes: more by which to colour neurons: for each name, one value for each row.

    Returns:
        The edges that pass a 5% false discovery rate, each as strong as its change in correlation.

    Examples:
        >>> import gspviz, numpy as np
        >>> a, b = np.random.default_rng(0).random((2, 6, 1000)) < 0.3
        >>> b[1] = b[0]
        >>> figure = gspviz.figures.changed_network(gspviz.difference(a, b))
    """
    labels = [unescape(name) for name in condition_names(found, names)]
    way = "Stronger" if len(labels) == 2 else "Strongest"
    colouring = EdgeColouring(
        "change",
        "Change",
        [f"{way} in {label}" for label in labels],
        [condition_colour(place) for place in range(len(labels))],
        np.where(found.changed, found.strongest_in, -1),
    )
    couplings = np.array([each.model.J for each in found.conditions])
    J = np.take_along_axis(couplings, found.strongest_in[None], axis=0)[0]
    facet = Facet("", found.changed * found.excess.max(axis=0) ** 2, J, [colouring])
    known = {**found.common.attributes, **(attributes or {})}
    figure = _drawn(found, [facet], layout=layout, attributes=known)
    if not found.changed.any():
        style.add_note(figure, "No edge passes the test." if found.can_tell else "Cannot tell.")
    return figure


def _drawn(found: Difference, facets: Sequence[Facet], **options: Any) -> go.Figure:
    columns: dict[str, Array] = {"q-value": found.q_values} if found.can_tell else {}
    for place, each in enumerate(found.conditions):
        columns[f"Correlation in {letter(place)}"] = each.correlation
    return faceted_network(
        found.common, facets, positions=found.positions, edge_columns=columns, **options
    )
