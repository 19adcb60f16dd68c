"""Who fires first: how well links are found, how often false ones are, and how fast."""

from functools import partial
from importlib.util import find_spec

import numpy as np

import gspviz
from gspviz.analysis.timing.links import timing
from tests import planted_links as planted
from tests.benchmarks.measure import Figure, in_fresh_process, matrix_product_seconds, seconds
from tests.needs import REAL_DATA

_SEEDS = range(2000, 2100)
_WIRED = {
    "Hubs": partial(planted.steady, links=300, hubs=True, strength=(0.05, 0.3)),
    "600 spikes a unit": partial(planted.steady, seconds=300, rate=1.5, inhibitory=0),
    "Place cells": partial(planted.place_cells, links=100),
    "Gamma": partial(planted.rhythmic, links=40),
    "Izhikevich neurons with hubs": partial(planted.izhikevich, hubs=True),
}
_UNWIRED = {
    "Place cells with clockwork bursts": partial(
        planted.place_cells, units=40, bursts=0.6, jitter=0.02
    ),
    "Gamma": partial(planted.rhythmic, units=20),
    "Synchrony to 1 ms": partial(planted.synchronous, spread=0.001, units=20),
    "Synchrony to 4 ms, with a sorting hole": lambda seed: planted.on_electrodes(
        planted.synchronous(seed, 0.004, 20)
    ),
    "A source that was not recorded": partial(
        planted.synchronous, spread=0.001, units=20, latency=0.01
    ),
}


def _found(wired):
    return timing(gspviz.load(wired.trains))


def published():
    for name in ("twenty.npz", "hundred.mat"):
        recording, weights = planted.published(REAL_DATA / "synapses" / name)
        precision, correlation = planted.scores(timing(recording), weights)
        yield Figure(f"Average precision, {name}", precision, "", at_least=0.98)
        yield Figure(f"Matthews correlation, {name}", correlation, "", at_least=0.9)


def simulated():
    for name, simulate in _WIRED.items():
        runs = []
        for wired in map(simulate, _SEEDS[:5]):
            found = _found(wired)
            false = wired.weights[tuple(found.links.T)] == 0
            runs.append([*planted.scores(found, wired.weights), 100 * false.mean()])
        precision, correlation, false_share = np.mean(runs, axis=0)
        yield Figure(f"{name}: average precision", precision, "")
        yield Figure(f"{name}: Matthews correlation", correlation, "")
        yield Figure(f"{name}: false among those called", false_share, "%", at_most=7)


def false_alarms():
    alarms = sum(_found(planted.place_cells(seed, 40)).significant.any() for seed in _SEEDS)
    yield Figure("Any link: bursting place cells under theta", alarms, "of 100", at_most=5)
    for name, simulate in _UNWIRED.items():
        alarms = sum(_found(simulate(seed)).significant.any() for seed in _SEEDS[:40])
        yield Figure(f"Any link: {name}", alarms, "of 40")


def beside_elephant():
    """Both start from spike times in memory. It needs ``pip install elephant``."""
    if not find_spec("elephant"):
        print("Elephant is not installed, so its TSPE was not run.")
        return
    import neo
    from elephant.conversion import BinnedSpikeTrain
    from elephant.functional_connectivity import total_spiking_probability_edges
    from quantities import ms

    recording, weights = planted.published(REAL_DATA / "synapses" / "hundred.mat")
    times, rows = recording.signal.read()
    ticks = np.round(1000 * times)
    trains = [neo.SpikeTrain(ticks[rows == row], ticks[-1] + 1, ms) for row in range(100)]
    tested, found = tuple(timing(recording).pairs.T), []

    def tspe():
        found.append(total_spiking_probability_edges(BinnedSpikeTrain(trains, 1 * ms))[0])

    theirs, ours = seconds(tspe), seconds(lambda: timing(recording), 3)
    precision = planted.average_precision(abs(found[0].T)[tested], weights[tested] != 0)
    yield Figure("TSPE's average precision, hundred.mat", precision, "")
    yield Figure("TSPE, hundred.mat", theirs, "s")
    yield Figure("timing, hundred.mat", ours, "s", at_most=theirs / 10)


def _thousand_units():
    """An hour at 5.6 Hz. Each unit passes a twentieth of its own spikes to each of five others."""
    random = np.random.default_rng(0)
    own = random.uniform(0, 3600, (1000, 16_000))
    trains = [
        np.sort(np.r_[own[unit], *(own[unit - k, 800 * k :][:800] + 0.002 for k in range(1, 6))])
        for unit in range(1000)
    ]
    recording = gspviz.load(trains)
    del own, trains
    timing(recording.select(neurons=[0, 1]))
    return seconds(lambda: timing(recording))


def thousand_units():
    elapsed, peak = in_fresh_process(_thousand_units)
    yield Figure("1,000 units, 20 million spikes", elapsed, "s", 60 * matrix_product_seconds())
    yield Figure("Its peak memory, with the import", peak, "GB", at_most=2)


PARTS = (published, simulated, false_alarms, beside_elephant, thousand_units)


def run():
    return [figure for part in PARTS for figure in part()]
