"""The figure of each kind of result, by name: no analysis imports a figure until it is drawn."""

# The class, and "module:function" under components/figures/.
PLOTS = {
    "CrossValidation": "validation:held_out",
    "EdgeStability": "validation:stability",
    "EntropyDrops": "drops:entropy_drops",
    "InformationParts": "information:information_split",
    "LearningCurve": "validation:learning_curve",
    "PairPredictions": "predictions:pair_predictions",
    "Recovery": "recovery:recovered_couplings",
    "RecoveryCurve": "recovery:recovery_curve",
    "Responses": "predictions:responses",
    "Scaling": "information:scaling",
    "ShiftNull": "validation:shifted_null",
    "Synchrony": "predictions:synchrony",
    "SynergyBound": "couplings:synergy_limit",
    "Thermodynamics": "thermodynamics:specific_heat",
    "Topology": "topology:degrees",
    "TripletPredictions": "predictions:triplet_predictions",
    "Verdict": "validation:verdict",
    "Assemblies": "groups:assembly_sizes",
    "EdgeEvidence": "evidence:edge_evidence",
    "GroupCoupling": "groups:group_coupling",
    "NeuronOrder": "groups:neuron_order",
    "Sensitivity": "sensitivity:sensitivity",
    "Timing": "timing:timing",
    "Layout": "layout:laid_out",
}
