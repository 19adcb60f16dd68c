"""The one way that a network is drawn.

Every trace is made here, as a layer, for each placement and colouring that the controls offer. The
figure stands on its own, and its ``layout.meta`` carries all the layers, among which
``assets/plots/network.js`` only chooses and filters.
"""

from gspviz.components.figures.network.drawing import draw, without_redrawn
from gspviz.components.figures.network.models import faceted_network, network, with_evidence
from gspviz.components.figures.network.parts import Drawing, EdgeColouring, Facet, by_sign

__all__ = [
    "Drawing",
    "EdgeColouring",
    "Facet",
    "by_sign",
    "draw",
    "faceted_network",
    "network",
    "with_evidence",
    "without_redrawn",
]
