"""The dashboard's plots, as functions that return Plotly figures. None of this loads Dash."""

from gspviz.components.figures.couplings import coupling_information, synergy_frustration
from gspviz.components.figures.drops import entropy_drops
from gspviz.components.figures.network import network

__all__ = ["coupling_information", "entropy_drops", "network", "synergy_frustration"]
