"""The verdict's error rates on simulated neurons, and validation of the real recordings."""

import time
from dataclasses import replace

import numpy as np

import gspviz
from gspviz.analysis.validation.learning_curve import learning_curve
from gspviz.analysis.validation.stability import edge_stability
from gspviz.analysis.validation.verdict import verdict
from gspviz.engine.network import random_network
from tests.benchmarks.measure import Figure
from tests.independent import calcium_like, switching
from tests.needs import REAL_DATA

SAMPLES = 2000
INDEPENDENT = {
    "memoryless": lambda n, seed: switching(n, SAMPLES, 0, seed),
    "memoryless, 4 events each": lambda n, seed: switching(n, SAMPLES, 0, seed, rate=0.002),
    "switching, τ = 20": lambda n, seed: switching(n, SAMPLES, 20, seed),
    "switching, τ = 400": lambda n, seed: switching(n, SAMPLES, 400, seed),
    "calcium-like, τ = 100": lambda n, seed: calcium_like(n, SAMPLES, 100, seed),
    "calcium-like, τ = 400": lambda n, seed: calcium_like(n, SAMPLES, 400, seed),
    "τ from 1 to 400": lambda n, seed: switching(n, SAMPLES, np.geomspace(1, 400, n), seed),
}
# Neurons and seeds. Each size has its own default number of shifts: 99, 99 and 19.
POPULATIONS = ((5, 40), (60, 25), (700, 15))
FIRST_SEED = 73_000  # these seeds played no part in choosing the allowance for the seam


def run():
    return [*false_positives(), *planted_verdicts(), *stable_edges(), *real_recordings()]


def false_positives():
    """Any verdict but "no better than chance" on independent neurons."""
    wrong = []
    for name, simulate in INDEPENDENT.items():
        drawn = [(n, FIRST_SEED + seed) for n, seeds in POPULATIONS for seed in range(seeds)]
        recordings = (gspviz.Recording.from_array(simulate(n, seed)) for n, seed in drawn)
        nulls = [
            gspviz.shift_null(recording, seed=FIRST_SEED + seed)
            for seed, recording in enumerate(recordings)
            if len(recording.varying) > 1  # a few very slow neurons may never switch
        ]
        wrong += [null.above_chance for null in nulls]
        what = f"False positives in {len(nulls)}, {name}"
        yield Figure(what, sum(null.above_chance for null in nulls), "recordings")
        bare = sum(replace(null, memory=0.0).above_chance for null in nulls)
        yield Figure(f"{what}, without the seam allowance", bare, "recordings")
    yield Figure(f"False positives in all {len(wrong):,}", 100 * np.mean(wrong), "%", at_most=1)


def planted(n_neurons, seed, coupling, loops=True):
    """A random 2-tree, or the tree of its first parents, with random fields and couplings."""
    network, random = random_network(n_neurons, seed), np.random.default_rng(seed)
    edges = network.edges if loops else network.edges[network.edge_links % 2 == 0]
    h, J = random.normal(-1.0, 0.3, n_neurons), random.normal(0.0, coupling, len(edges))
    return gspviz.Model.from_parameters(h, edges, J)


def planted_verdicts(seeds=50):
    """Power and error. With few samples the weak loops cost as much as they give."""
    for loops, n_samples, limits in (
        (True, SAMPLES, {}),
        (True, 10_000, {"at_least": 90}),
        (False, SAMPLES, {"at_most": 5}),
        (False, 10_000, {"at_most": 5}),
    ):
        name = f"{'loops' if loops else 'tree'}, {n_samples:,} samples"
        findings = []
        for seed in range(seeds):
            x = planted(60, seed, 0.7, loops).sample(n_samples, seed)
            findings.append(verdict(gspviz.cross_validate(x), gspviz.shift_null(x)).finding)
        beaten, missed = (100 * findings.count(finding) / seeds for finding in ("loops", "chance"))
        yield Figure(f"Planted {name}: loops beat the tree", beaten, "%", **limits)
        yield Figure(f"Planted {name}: no better than chance", missed, "%", at_most=5)


def stable_edges(seeds=5):
    """What a stability of one half means: among planted edges, and where none is real."""
    real, share = [], []
    for seed in range(seeds):
        truth = planted(200, seed, 0.7)
        x = truth.sample(SAMPLES, seed)
        model = gspviz.fit(x)
        real += np.isin(model.neurons[model.edges] @ [200, 1], truth.edges @ [200, 1]).tolist()
        share += edge_stability(x, model).share.tolist()
    real, stable = np.array(real), np.array(share) >= 0.5
    yield Figure("Planted edges among the stable", 100 * real[stable].mean(), "%")
    yield Figure("Planted edges among the unstable", 100 * real[~stable].mean(), "%")
    for name in ("memoryless", "calcium-like, τ = 100", "memoryless, 4 events each"):
        recordings = [INDEPENDENT[name](200, seed) for seed in range(seeds)]
        share = np.concatenate([edge_stability(x, gspviz.fit(x)).share for x in recordings])
        yield Figure(
            f"Stable edges of independent neurons, {name}", 100 * np.mean(share >= 0.5), "%"
        )


def real_recordings():
    for name in ("v1_responding", "v1_spontaneous", "celegans"):
        recording = gspviz.load(REAL_DATA / f"{name}.mat")
        start = time.perf_counter()
        validation, null = gspviz.cross_validate(recording), gspviz.shift_null(recording)
        to_verdict = time.perf_counter() - start
        for what, value in (
            ("in sample", null.observed),
            ("held out, greedy", validation.held_out),
            ("held out, tree", validation.tree),
            ("held out, random", validation.random),
            ("shifted null", null.mean),
        ):
            yield Figure(f"{name}: {what}", 1000 * value / null.n_neurons, "millibits per neuron")
        if name == "v1_responding":
            gain = validation.held_out - validation.tree
            yield Figure(f"{name}: loops over the tree, held out", gain, "bits", at_least=0)
            yield Figure(f"{name}: time to a verdict", to_verdict, "s")
            start = time.perf_counter()
            edge_stability(recording, gspviz.fit(recording))
            learning_curve(recording)
            yield Figure(f"{name}: stability and learning curve", time.perf_counter() - start, "s")
