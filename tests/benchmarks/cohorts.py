"""`cohort` and `compare_groups`: their error rates on eight simulated animals a group.

Each animal has a circuit of its own, with 20 to 40 neurons, its own rate and coupling strength,
and 2,500 to 3,500 samples.
"""

from dataclasses import replace

import numpy as np

import gspviz
from gspviz.analysis.conditions.cohort import pair_profile
from gspviz.analysis.conditions.cohort_effects import paired_effect
from gspviz.analysis.conditions.group_comparison import compare_groups
from tests.benchmarks.measure import Figure
from tests.differing import thinned
from tests.remeasured import Circuit

RUNS = 100
SEED = 5_000_000
ANIMALS = 8

# What is done to the second condition or group.
NO_CHANGE = {
    "8% of events missed": {"lost": 0.08},
    "recordings three times as long": {"longer": 3},
    "fields 0.4 nats higher": {"excitability": 0.4},
}
HALVED = {"couplings halved": {"coupling": 0.5}}


def _animal(random, more_neurons=0):
    n_neurons = int(random.integers(20, 41)) + more_neurons
    return Circuit.drawn(random, n_neurons, random.normal(1.2, 0.1), random.normal(-3.2, 0.15), 0.2)


def _recorded(circuit, random, lost=0.0, longer=1, excitability=0.0, coupling=1.0):
    length = longer * int(random.integers(2500, 3501))
    states = replace(circuit, J=coupling * circuit.J).states(random, length, excitability)
    return thinned(states, random, lost)


def _paired(random, **change):
    """The test of `cohort`, without the baselines and entropy drops that only its plots need."""
    pairs = []
    for circuit in (_animal(random) for _ in range(ANIMALS)):
        both = _recorded(circuit, random, **change), _recorded(circuit, random)
        both = [gspviz.Recording.from_array(x[:, : min(y.shape[1] for y in both)]) for x in both]
        pairs.append(pair_profile(*both, *map(gspviz.fit, both)))
    return paired_effect(pairs, "information").p_value


def _unpaired(random, more_neurons=0, **change):
    first = [_recorded(_animal(random), random) for _ in range(ANIMALS)]
    second = [_recorded(_animal(random, more_neurons), random, **change) for _ in range(ANIMALS)]
    return compare_groups({"A": first, "B": second}).p_value


def _rates(test, cases, runs, seed):
    for case, (name, change) in enumerate(cases.items()):
        p = np.array([test(np.random.default_rng([seed, case, n]), **change) for n in range(runs)])
        limit = {"at_least": 80} if name in HALVED else {"at_most": 7}
        yield Figure(
            f"p ≤ 0.05, {test.__name__[1:]}: {name}", 100 * np.mean(p <= 0.05), "%", **limit
        )


def paired(runs=RUNS, seed=SEED):
    return _rates(_paired, HALVED | NO_CHANGE, runs, seed)


def unpaired(runs=RUNS, seed=SEED):
    cases = HALVED | NO_CHANGE | {"30 more neurons": {"more_neurons": 30}}
    return _rates(_unpaired, cases, runs, seed + 1)


PARTS = (paired, unpaired)


def run():
    return [*paired(), *unpaired()]
