"""A layout on its own."""

import plotly.graph_objects as go

from gspviz.analysis.exploring.layout import Layout
from gspviz.components.figures.network import Drawing, Facet, by_sign, draw


def laid_out(result: Layout) -> go.Figure:
    """The network whose layout this is. `network` draws more, from the model."""
    facet = Facet("", result._information, result._J, [by_sign(result._J)])
    return draw(
        Drawing(
            rows=result.neurons,
            edges=result._edges,
            facets=[facet],
            layout=result.coordinates,
            ids=result.origin.ids,
        )
    )
