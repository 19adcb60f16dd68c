"""Every plot of the dashboard, as a function that returns a Plotly figure. None loads Dash.

Each takes the result of an analysis at the top of `gspviz`; its ``help()`` says which.
"""

from gspviz.arguments import checked as _checked
from gspviz.components.figures import artefacts as _artefacts
from gspviz.components.figures import cohort as _cohort
from gspviz.components.figures import cohort_animals as _cohort_animals
from gspviz.components.figures import comparison as _comparison
from gspviz.components.figures import comparison_checks as _comparison_checks
from gspviz.components.figures import comparison_measures as _comparison_measures
from gspviz.components.figures import comparison_network as _comparison_network
from gspviz.components.figures import couplings as _couplings
from gspviz.components.figures import drops as _drops
from gspviz.components.figures import evidence as _evidence
from gspviz.components.figures import groups as _groups
from gspviz.components.figures import information as _information
from gspviz.components.figures import network as _network
from gspviz.components.figures import overlay as _overlay
from gspviz.components.figures import predictions as _predictions
from gspviz.components.figures import raster as _raster
from gspviz.components.figures import recovery as _recovery
from gspviz.components.figures import sensitivity as _sensitivity
from gspviz.components.figures import shared_input as _shared_input
from gspviz.components.figures import thermodynamics as _thermodynamics
from gspviz.components.figures import timing as _timing
from gspviz.components.figures import topology as _topology
from gspviz.components.figures import validation as _validation

overlap = _checked(_comparison.overlap)
shared_couplings = _checked(_comparison.shared_couplings)
coupling_information = _checked(_couplings.coupling_information)
synergy_frustration = _checked(_couplings.synergy_frustration)
entropy_drops = _checked(_drops.entropy_drops)
entropy_field = _checked(_information.entropy_field)
information_growth = _checked(_information.information_growth)
information_per_neuron = _checked(_information.information_per_neuron)
information_split = _checked(_information.information_split)
scaling = _checked(_information.scaling)
pair_predictions = _checked(_predictions.pair_predictions)
responses = _checked(_predictions.responses)
synchrony = _checked(_predictions.synchrony)
triplet_predictions = _checked(_predictions.triplet_predictions)
recovered_couplings = _checked(_recovery.recovered_couplings)
recovery_by_strength = _checked(_recovery.recovery_by_strength)
recovery_curve = _checked(_recovery.recovery_curve)
energy = _checked(_thermodynamics.energy)
specific_heat = _checked(_thermodynamics.specific_heat)
degrees = _checked(_topology.degrees)
hops = _checked(_topology.hops)
lengths = _checked(_topology.lengths)
held_out = _checked(_validation.held_out)
learning_curve = _checked(_validation.learning_curve)
shifted_null = _checked(_validation.shifted_null)
stability = _checked(_validation.stability)
network = _checked(_network.network)
common_network = _checked(_comparison_network.common_network)
changed_network = _checked(_comparison_network.changed_network)
condition_distances = _checked(_comparison_measures.condition_distances)
condition_information = _checked(_comparison_measures.condition_information)
cohort_pairs = _checked(_cohort.cohort_pairs)
cohort_overlap = _checked(_cohort.cohort_overlap)
cohort_information = _checked(_cohort.cohort_information)
cohort_drops = _checked(_cohort.cohort_drops)
noise_ceiling = _checked(_comparison_checks.noise_ceiling)
transfer = _checked(_comparison_checks.transfer)
overlaid_networks = _checked(_overlay.overlaid_networks)
shared_input = _checked(_shared_input.shared_input)
context_network = _checked(_shared_input.context_network)
top_edges = _checked(_artefacts.top_edges)
touching_cells = _checked(_artefacts.touching_cells)
whole_raster = _checked(_raster.whole_raster)
assembly_activity = _checked(_groups.assembly_activity)
group_coupling = _checked(_groups.group_coupling)
edge_evidence = _checked(_evidence.edge_evidence)
sensitivity = _checked(_sensitivity.sensitivity)
timing = _checked(_timing.timing)
correlogram = _checked(_timing.correlogram)
animals = _checked(_cohort_animals.animals)

__all__ = sorted(name for name in globals() if not name.startswith("_"))
