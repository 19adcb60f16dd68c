"""What the local search adds to the greedy one, and what that costs."""

import numpy as np

import gspviz
from gspviz.engine.network import random_network
from tests.benchmarks.measure import Figure, seconds, v1
from tests.needs import REAL_DATA


def edge_set(model):
    return set(map(tuple, model.edges.tolist()))


def planted_recovery(seed, network, n=1000):
    """The percentages of a planted model's edges and information found from its exact moments."""
    random = np.random.default_rng([seed, 1])  # a stream apart from the network's
    planted = gspviz.Model.on_network(
        random_network(n, seed), random.normal(size=n), random.normal(size=2 * n - 3)
    )
    found = gspviz.fit_moments(planted.means, planted.second_moments(), network)
    shared = len(edge_set(found) & edge_set(planted))
    return 100 * shared / len(planted.edges), 100 * found.information / planted.information


def planted_figures(network, least_edges=None, least_information=None):
    edges, information = np.mean([planted_recovery(seed, network) for seed in range(5)], axis=0)
    return [
        Figure(f"Planted edges recovered, {network}", edges, "%", at_least=least_edges),
        Figure(f"Planted information, {network}", information, "%", at_least=least_information),
    ]


def run():
    recording = v1()
    gain = gspviz.fit(recording, "refined").information / gspviz.fit(recording).information - 1
    refined = seconds(lambda: gspviz.fit(recording, "refined"), repeats=3)
    greedy = seconds(lambda: gspviz.fit(recording), repeats=3)
    return [
        *planted_figures("greedy"),
        *planted_figures("refined", least_edges=92, least_information=99.5),
        Figure("V1 information added by refining", 100 * gain, "%", at_least=0.7),
        Figure("V1 refined fit", refined, "s"),
        Figure("V1 refined fit, over the greedy fit's time", refined / greedy, "×", at_most=10),
    ]


def print_documented_figures():
    """The tables of docs/refined.md."""
    for network in ("greedy", "refined"):
        found = np.array([planted_recovery(seed, network) for seed in range(50)])
        print(network, "edges and information, %: mean", found.mean(0), "worst", found.min(0))
    for name in ("v1_responding", "v1_spontaneous", "celegans"):
        recording = gspviz.load(REAL_DATA / f"{name}.mat")
        kinds = ("greedy", "refined")
        print(name, "in sample, bits:", *(gspviz.fit(recording, k).information for k in kinds))
        greedy, refined = (gspviz.cross_validate(recording, k, baselines=()) for k in kinds)
        gains = np.subtract(refined.per_fold, greedy.per_fold)
        print("  held out, bits:", greedy.held_out, refined.held_out, "gain by fold:", gains)


if __name__ == "__main__":
    print_documented_figures()
