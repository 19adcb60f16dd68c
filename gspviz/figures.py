"""The dashboard's plots, as functions that return Plotly figures. None of this loads Dash."""

from gspviz.components.figures.comparison import overlap, shared_couplings
from gspviz.components.figures.couplings import coupling_information, synergy_frustration
from gspviz.components.figures.drops import entropy_drops
from gspviz.components.figures.information import (
    entropy_field,
    information_growth,
    information_per_neuron,
    information_split,
    scaling,
)
from gspviz.components.figures.network import network
from gspviz.components.figures.predictions import (
    pair_predictions,
    responses,
    synchrony,
    triplet_predictions,
)
from gspviz.components.figures.recovery import recovered_couplings, recovery_by_strength
from gspviz.components.figures.thermodynamics import energy, specific_heat
from gspviz.components.figures.topology import degrees, hops, lengths
from gspviz.components.figures.validation import held_out, learning_curve, shifted_null, stability

__all__ = [
    "coupling_information",
    "degrees",
    "energy",
    "entropy_drops",
    "entropy_field",
    "held_out",
    "hops",
    "information_growth",
    "information_per_neuron",
    "information_split",
    "learning_curve",
    "lengths",
    "network",
    "overlap",
    "pair_predictions",
    "recovered_couplings",
    "recovery_by_strength",
    "responses",
    "scaling",
    "shared_couplings",
    "shifted_null",
    "specific_heat",
    "stability",
    "synchrony",
    "synergy_frustration",
    "triplet_predictions",
]
