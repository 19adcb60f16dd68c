"""How a user's choices move the result: the figures of docs/claims.md. Nothing here is timed."""

import numpy as np

import gspviz
from tests.benchmarks.measure import Figure, v1
from tests.needs import REAL_DATA


def held_out(name, recording):
    folds = gspviz.cross_validate(recording, baselines=())
    model = gspviz.fit(recording)
    return [
        Figure(f"{name}: in sample", model.information / len(model.h), "bits a neuron"),
        Figure(f"{name}: held out", folds.held_out / folds.n_neurons, "bits a neuron"),
    ]


def lengths():
    recording = v1()
    for samples in (250, 500, 1000, 2500):
        yield from held_out(
            f"V1, first {samples:,} samples", recording.select(samples=slice(samples))
        )


def pseudocounts():
    for name, recording in (("V1", v1()), ("The worm", gspviz.load(REAL_DATA / "celegans.mat"))):
        models = [gspviz.fit(recording, pseudocount=kind) for kind in ("paper", "uniform")]
        yield Figure(
            f"{name}: edges that the pseudo-counts share",
            100 * gspviz.compare(*models).overlap,
            "%",
        )
        for model in models:
            kind = f"{name}, {model.pseudocount}"
            folds = gspviz.cross_validate(recording, baselines=(), pseudocount=model.pseudocount)
            yield Figure(f"{kind}: in sample", model.information / len(model.h), "bits a neuron")
            yield Figure(f"{kind}: held out", folds.held_out / folds.n_neurons, "bits a neuron")
            yield Figure(f"{kind}: saturated edges", int(model.saturated.sum()), "")


def populations():
    recording, random = v1(), np.random.default_rng(0)
    for n in (100, 1000):
        rows = np.sort(random.choice(recording.n_neurons, n, replace=False))
        yield from held_out(f"V1, {n:,} random neurons", recording.select(neurons=rows))


def run():
    return [
        *lengths(),
        *pseudocounts(),
        *populations(),
    ]
