"""Sorting and the raster on V1, and the error rates of assemblies and of group coupling."""

from dataclasses import replace

import numpy as np

import gspviz
from gspviz.analysis.exploring.raster import active_in
from gspviz.analysis.groups.agreement import adjusted_mutual_information
from gspviz.analysis.groups.assemblies import assemblies
from gspviz.analysis.groups.mixing import group_coupling
from gspviz.analysis.groups.ordering import neuron_order
from gspviz.components.figures.raster import whole_raster
from gspviz.recordings.demo import demo_recording
from tests.benchmarks.measure import Figure, matrix_product_seconds, seconds, v1
from tests.planted_groups import (
    held_out_order_scores,
    jaccard,
    overlapping_assemblies,
    planted_assemblies,
    spatial_activity,
    tuned_cells,
    typed_circuit,
)

_SEEDS, _LATER_SEEDS = range(3000, 3100), range(5000, 5100)


def _zoom_seconds(recording, rows):
    """The slowest of several zooms, from the bits to the JSON that is sent."""
    n, t = recording.n_neurons, recording.n_samples
    windows = [((0, n), (0, t)), ((n // 4, n), (t // 3, t)), ((100, 160), (500, 700))]
    return max(
        seconds(lambda w=w: whole_raster(recording, rows, places=w[0], samples=w[1]).to_json(), 3)
        for w in windows
    )


def _random_bits(n_neurons, n_samples):
    random = np.random.default_rng(0)
    shape = (5, n_neurons, n_samples // 64)
    bits = np.bitwise_and.reduce(random.integers(2**64, size=shape, dtype=np.uint64))
    return gspviz.Recording(bits=bits, n_samples=n_samples // 64 * 64)


def speeds():
    recording = v1()
    model = gspviz.fit(recording)
    order = neuron_order(recording, model)
    adjacent, runs = held_out_order_scores(recording)
    limit = 2 * matrix_product_seconds()
    figures = [
        Figure("Held-out correlation of adjacent rows, V1", adjacent, "", at_least=0.07),
        Figure("The same within runs of 50", runs, "", at_least=0.036),
        Figure("neuron_order, V1", seconds(lambda: neuron_order(recording, model)), "s", limit),
        Figure("assemblies, V1", seconds(lambda: assemblies(recording, model)), "s"),
        Figure("Raster zoom, V1", _zoom_seconds(recording, order), "s", at_most=0.3),
        Figure("Movie frame, V1", seconds(lambda: active_in(recording, (9, 12)), 5), "s", 0.05),
    ]
    for n, t in ((114_450, 4736), (1000, 1_000_000)):
        elapsed = _zoom_seconds(_random_bits(n, t), np.arange(n))
        figures.append(Figure(f"Raster zoom, {n:,} × {t:,}", elapsed, "s", at_most=1))
    return figures


def assembly_rates():
    def found(seed, *shape, **options):
        activity, truth = planted_assemblies(seed, *shape, **options)
        return assemblies(activity, gspviz.fit(activity)), truth

    figures = []
    for name, slow in (("fast", 1), ("slow", 8)):
        alarms = sum(len(found(seed, 0, 0, 200, slow=slow)[0]) > 0 for seed in _SEEDS)
        figures.append(Figure(f"Any assembly in {name} independent neurons", alarms, "of 100", 5))
    for name, strength, least in (("clear", 0.3, 0.9), ("faint", 0.12, None)):
        runs = [found(seed, 6, 40, 100, strength=strength) for seed in _SEEDS[:40]]
        right = sum(len(result) == 6 for result, _ in runs)
        scores = [adjusted_mutual_information(result.membership, truth) for result, truth in runs]
        figures += [
            Figure(f"Six {name} assemblies counted right", right, "of 40"),
            Figure(
                f"Their mean agreement with the truth, {name}", np.mean(scores), "", None, least
            ),
        ]
    return figures


def overlap_rates():
    def found(activity):
        return assemblies(activity, gspviz.fit(activity))

    for name, options in (
        ("Five assemblies of 30 that share 10 with each neighbour", {}),
        ("Eight of 15 that share 5", {"count": 8, "size": 15, "shared": 5}),
        ("Five of 30, with unequal rates and one gain", {"varied": True}),
    ):
        cases = (overlapping_assemblies(seed, **options) for seed in _LATER_SEEDS)
        runs = [(found(activity), truth) for activity, truth in cases]
        yield Figure(f"{name}: Jaccard", np.mean([jaccard(*run) for run in runs]), "", None, 0.9)
        yield Figure("Called a continuum", sum(run[0].continuum for run in runs), "of 100", 7)
    for name, options in (("ring", {}), ("track", {"sharpness": 20, "turn": 0.5})):
        said = sum(found(tuned_cells(seed, **options)).continuum for seed in _LATER_SEEDS)
        yield Figure(f"A {name} called a continuum", said, "of 100", at_least=90)


def type_rates():
    for name, options, limits in (
        ("False preference, one type 3 × as active", {}, (7, None)),
        ("The same under a shared gain", {"gain": 0.7}, (7, None)),
        # Half of these edges are noise. A plain shuffle that ignores rates finds no more.
        ("Eightfold preference found, equal rates", {"preference": 8, "faster": 1}, ()),
        ("The same, one type 3 × as active", {"preference": 8}, (None, 50)),
    ):
        found = 0
        for activity, types in (typed_circuit(seed, **options) for seed in _LATER_SEEDS):
            model = gspviz.fit(activity)
            found += group_coupling(activity, model, types, shuffles=199).p_value <= 0.05
        yield Figure(name, found, "of 100", *limits)


def coupling_rates():
    planted = beyond = shuffled = by_place = explained = 0
    for seed in _LATER_SEEDS:
        recording = spatial_activity(seed)
        model = gspviz.fit(recording)
        types = np.random.default_rng([seed, 1]).choice(3, recording.n_neurons, p=(0.7, 0.2, 0.1))
        shuffled += group_coupling(recording, model, types, shuffles=199).p_value <= 0.05
        areas = group_coupling(recording, model, recording.positions[:, 0], shuffles=199)
        by_place += areas.p_value <= 0.05
        explained += areas.edges.distance.p_value.min() <= 0.05
    for seed in _LATER_SEEDS[:20]:
        demo = replace(demo_recording(seed), labels=None)
        result = group_coupling(demo, gspviz.fit(demo), "cell type", shuffles=199)
        pv = result.names.index("PV")
        planted += result.edges.shuffled.p_value[pv, pv] <= 0.05
        beyond += result.edges.distance.p_value[pv, pv] <= 0.05
    return [
        Figure("A preference among random types", shuffled, "of 100", at_most=10),
        Figure("A preference among areas, when distance alone sets it", by_place, "of 100"),
        Figure("The same, wrongly called beyond distance", explained, "of 100", at_most=10),
        Figure("The demo's PV preference found", planted, "of 20", at_least=18),
        Figure("The same, beyond distance", beyond, "of 20", at_least=18),
    ]


PARTS = (speeds, assembly_rates, overlap_rates, type_rates, coupling_rates)


def run():
    return [figure for part in PARTS for figure in part()]
