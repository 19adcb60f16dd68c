"""Every public analysis, as a call on a recording `x` and its `model`, cut down where slow."""

from dataclasses import replace

import numpy as np

import gspviz


def halves(x):
    middle = x.n_samples // 2
    return x.select(samples=slice(middle)), x.select(samples=slice(middle, None))


def typed(x):
    return replace(x, attributes={"type": np.resize(["E", "E", "I"], x.n_neurons)})


def animals(x):
    """Four populations, each with two conditions."""
    parts = (x.select(neurons=slice(at, None, 4)) for at in range(4))
    return {f"animal {at}": dict(zip("ab", halves(p), strict=True)) for at, p in enumerate(parts)}


OF_A_RECORDING = {
    "artefacts": gspviz.artefacts,
    "assemblies": gspviz.assemblies,
    "check": gspviz.check,
    "cohort": lambda x, model: gspviz.cohort(animals(x), "a"),
    "compare": lambda x, model: gspviz.compare(*map(gspviz.fit, halves(x))),
    "compare_groups": lambda x, model: gspviz.compare_groups(
        {name: [each[name] for each in animals(x).values()] for name in "ab"}
    ),
    "cross_validate": gspviz.cross_validate,
    "difference": lambda x, model: gspviz.difference(*halves(x)),
    "edge_stability": lambda x, model: gspviz.edge_stability(x, model, runs=3),
    "entropy_drops": lambda x, model: gspviz.entropy_drops(x, model, triplets=500),
    "group_coupling": lambda x, model: gspviz.group_coupling(typed(x), model, "type"),
    "edge_evidence": gspviz.edge_evidence,
    "neuron_order": gspviz.neuron_order,
    "sensitivity": lambda x, model: gspviz.sensitivity(x, model, values=[0.1]),
    "timing": gspviz.timing,
    "information_parts": lambda x, model: gspviz.information_parts(model),
    "learning_curve": gspviz.learning_curve,
    "network_layout": lambda x, model: gspviz.network_layout(model),
    "noise_ceiling": lambda x, model: gspviz.noise_ceiling(*halves(x)),
    "predict_pairs": gspviz.predict_pairs,
    "predict_responses": gspviz.predict_responses,
    "predict_synchrony": gspviz.predict_synchrony,
    "predict_triplets": lambda x, model: gspviz.predict_triplets(x, model, most_triplets=500),
    "scaling": lambda x, model: gspviz.scaling(x, most_groups=2),
    "shared_input": lambda x, model: gspviz.shared_input(x, network=model),
    "shift_null": lambda x, model: gspviz.shift_null(x, model, shifts=3),
    "thermodynamics": lambda x, model: gspviz.thermodynamics(model, temperatures=[0.5, 1, 2]),
    "topology": gspviz.topology,
    "transfer": lambda x, model: gspviz.transfer(gspviz.fit(halves(x)[0]), x, model),
    "verdict": lambda x, model: gspviz.verdict(
        gspviz.cross_validate(x, model), gspviz.shift_null(x, model, shifts=3)
    ),
}
OF_NO_RECORDING = {
    "recover": lambda: gspviz.recover(12, 500),
    "recovery_against_neurons": lambda: gspviz.recovery_against_neurons(10),
    "recovery_against_samples": lambda: gspviz.recovery_against_samples(10, 300),
    "synergy_bound": gspviz.synergy_bound,
}
