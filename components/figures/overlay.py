"""Two networks in one picture: shared edges, those only in A, and those only in B."""

import numpy as np
import plotly.graph_objects as go

from gspviz.analysis.conditions.comparison import Comparison
from gspviz.analysis.exploring.layout import lay_out
from gspviz.arrays import Bools, Floats, Strings
from gspviz.components.figures import style
from gspviz.components.figures.comparison import COLOURS
from gspviz.components.figures.linking import MOST_POINTS
from gspviz.components.figures.network import Drawing, EdgeColouring, Facet, draw
from gspviz.components.figures.network.places import are_shared, spread


def overlaid_networks(
    comparison: Comparison,
    points: Floats | None = None,
    ids: Strings | None = None,
    share: float = 1.0,
) -> go.Figure:
    """Two separately searched networks in one picture: shared edges, and those of only one.

    Args:
        comparison: the result of `gspviz.compare`.
        points: the place of each of `comparison.neurons`. By default, A's network is laid out,
            which makes B's look the more tangled whichever is.
        ids: the neurons' names, one for each row of A.
        share: draw only edges that are among this strongest share of either network, by |J|.

    Returns:
        The drawing. To show what changes, `changed_network` is the fairer picture.

    Examples:
        >>> import gspviz, numpy as np
        >>> a, b = np.random.default_rng(0).random((2, 8, 400)) < 0.3
        >>> both = gspviz.compare(gspviz.fit(a), gspviz.fit(b))
        >>> figure = gspviz.figures.overlaid_networks(both)
    """
    if points is None or are_shared(points):
        ends = np.searchsorted(comparison.neurons, comparison.edges[comparison.in_a])
        layout = lay_out(len(comparison.neurons), ends)
        points = layout if points is None else spread(points.astype(float), layout)
    return overlaid(comparison, points, ids=ids, share=share)


def overlaid(
    c: Comparison,
    layout: Floats,
    *,
    positions: Floats | None = None,
    unit: str | None = None,
    ids: Strings | None,
    share: float,
) -> go.Figure:
    """`layout` and `positions` have a row for each of `c.neurons`."""
    ends = np.searchsorted(c.neurons, c.edges)
    rank = np.minimum(_rank(c.J_a, c.in_a), _rank(c.J_b, c.in_b))
    groups = np.where(rank < share, np.where(c.shared, 2, c.in_b), -1)
    names = ("Only in A", "Only in B", "Shared")
    colouring = EdgeColouring("network", "Network", names, (*COLOURS, style.SHARED), groups)
    J = np.where(abs(c.J_a) > abs(c.J_b), c.J_a, c.J_b)
    kinds = {"a": ("Edges in A", c.in_a), "b": ("Edges in B", c.in_b)}
    kinds["shared"] = ("Shared edges", c.shared)
    figure = draw(
        Drawing(
            rows=c.neurons,
            edges=ends,
            facets=[Facet("", np.where(c.shared, 1.0, 0.5 * (1 - rank)), J, [colouring])],
            layout=layout,
            positions=positions,
            unit=unit,
            ids=ids,
            measures={
                heading.lower(): (heading, np.bincount(ends[kept].ravel(), minlength=len(layout)))
                for heading, kept in kinds.values()
            },
            edge_columns={"In A": c.in_a, "In B": c.in_b},
        )
    )
    if share < 1:
        shown = (groups >= 0).sum()
        style.add_note(figure, f"Showing {shown:,} of {len(ends):,} edges: the strongest")
    if len(ends) > MOST_POINTS:  # the legend counts only the edges that are drawn
        only_a, only_b = (count - c.n_shared for count in c.n_edges)
        style.add_note(figure, f"In all, {only_a:,} are only in A and {only_b:,} only in B")
    return figure


def _rank(J: Floats, is_edge: Bools) -> Floats:
    """The share of a network's edges that are stronger than each; 1 for pairs that are no edge."""
    rank = np.ones(len(J))
    rank[is_edge] = np.argsort(np.argsort(-abs(J[is_edge]))) / max(is_edge.sum(), 1)
    return rank
