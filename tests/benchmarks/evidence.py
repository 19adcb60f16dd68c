"""Edge evidence: its error rates on simulated circuits and known synapses, and its cost on V1."""

import numpy as np
from scipy.io import loadmat

import gspviz
from tests.benchmarks.measure import Figure, in_fresh_process, matrix_product_seconds, seconds, v1
from tests.circuits import circuit
from tests.needs import REAL_DATA

SEEDS = range(22_100, 22_130)  # the method's settings were chosen on seeds under 10
# The most false edges among those called, and the fewest couplings found, in percent.
TARGETS = {
    "none": (7, 80),
    "calcium": (7, 45),
    "track": (10, 35),
    "head direction": (10, 55),
    "up and down": (10, 70),
    "five latents": (10, 45),
    "ten latents": (10, 45),
}
VARIANTS = {
    "loops of six": ("none", {"graph": "loops"}),
    "hubs": ("none", {"graph": "hubs"}),
    "hubs, five latents": ("five latents", {"graph": "hubs"}),
    "couplings of 2 nats": ("none", {"coupling": 2.0}),
    "all negative, head direction": ("head direction", {"negative": 1.0}),
    "busy, ten latents": ("ten latents", {"field": -1.0}),
    "sparse, up and down": ("up and down", {"field": -4.0}),
    "slow, five latents": ("five latents", {"timescale": 200}),
    "sharp tuning, track": ("track", {"strength": 1.5}),
    "arena": ("arena", {}),
    "calcium, track": ("track", {"calcium": True}),
    "calcium, five latents": ("five latents", {"calcium": True}),
    "30 neurons, five latents": ("five latents", {"n_neurons": 30, "n_couplings": 20}),
    "neuropil": ("neuropil", {}),
}


def run():
    return [figure for part in PARTS for figure in part()]


def counted(design, seed, **options):
    """The right calls, the false ones, the couplings, and whether neuropil was warned of."""
    made = circuit(design, seed, **options)
    found = gspviz.edge_evidence(
        gspviz.Recording.from_array(made.activity, positions=made.positions)
    )
    called = found.above_chance if design in ("none", "calcium") else found.beyond_shared_input
    right = made.is_coupled(found.edges[called]).sum()
    return right, called.sum() - right, len(made.edges), found.neuropil is not None


def _rates(name, design, seeds, limits=(None, None), **options):
    right, false, total, _ = np.sum([counted(design, seed, **options) for seed in seeds], axis=0)
    yield Figure(f"{name}: false", 100 * false / max(right + false, 1), "%", at_most=limits[0])
    yield Figure(f"{name}: couplings found", 100 * right / total, "%", at_least=limits[1])


def coupled():
    for design, limits in TARGETS.items():
        yield from _rates(design, design, SEEDS, limits)


def uncoupled():
    for design in (*TARGETS, "neuropil"):
        false = np.mean([counted(design, seed, n_couplings=0)[1] for seed in SEEDS])
        yield Figure(
            f"{design}, uncoupled", false, "edges", at_most=1 if design in TARGETS else None
        )


def variants():
    for name, (design, options) in VARIANTS.items():
        yield from _rates(name, design, SEEDS[:3], **options)


def synapses():
    """Two public spiking networks, in 20 ms bins. A synapse in either direction counts."""
    folder = REAL_DATA / "synapses"
    twenty = np.load(folder / "twenty.npz")
    hundred = loadmat(folder / "hundred.mat", simplify_cells=True)["data"]
    units, rows = np.unique(twenty["ids"], return_inverse=True)
    marked = twenty["marked_edges"]
    wired = np.searchsorted(units, marked[np.nan_to_num(marked[:, 2]) != 0, :2])
    trains = [np.ravel(train) / 1000 for train in hundred["TS_ms"][:100]]
    for name, times, pairs in (
        ("twenty.npz", [twenty["times"][rows == row] for row in range(len(units))], wired),
        ("hundred.mat", trains, np.argwhere(hundred["SWM"])),
    ):
        activity = np.zeros((len(times), int(max(map(max, times)) / 0.02) + 1), bool)
        for row, train in zip(activity, times, strict=True):
            row[(train / 0.02).astype(int)] = True
        found, codes = gspviz.edge_evidence(activity), [len(times), 1]
        is_synapse = np.isin(found.edges @ codes, np.sort(pairs, axis=1) @ codes)
        for what, called in (
            ("edges", np.ones_like(is_synapse)),
            ("above chance", found.above_chance),
            ("beyond shared input", found.beyond_shared_input),
        ):
            yield Figure(
                f"{name}: synapses among {called.sum()} {what}", is_synapse[called].sum(), ""
            )


def cost():
    taken, peak = in_fresh_process(_on_v1)
    yield Figure("V1, with the choice and fit of the network", taken, "s")
    yield Figure("The same, against X @ X.T", taken / matrix_product_seconds(), "×", at_most=15)
    yield Figure("Its peak memory", peak, "GB", at_most=1.5)


def _on_v1():
    recording = v1()
    gspviz.edge_evidence(circuit("five latents", 0, n_samples=2000).activity)  # loads the kernels
    return seconds(lambda: gspviz.edge_evidence(recording))


PARTS = (coupled, uncoupled, variants, synapses, cost)
