"""The shortlist search: what it gives up, and its speed on one machine and on Dask workers.

``shortlist.million`` takes several minutes, and runs only when it is named.
"""

import tempfile
import time
import warnings
from pathlib import Path
from unittest import mock

import numpy as np

import gspviz
from gspviz.compute.jobs.cluster import on_cluster
from gspviz.engine.counts import Counts
from gspviz.engine.intrinsics import popcount
from gspviz.engine.kernel import in_parallel, kernel, thread_count
from gspviz.engine.search import shortlist
from gspviz.engine.search.partners import best_partners
from gspviz.engine.search.tiles import aligned
from tests import populations
from tests.benchmarks.fitting import widened
from tests.benchmarks.measure import Figure, in_fresh_process, matrix_product_seconds, seconds, v1
from tests.clusters import local_cluster
from tests.needs import REAL_DATA

SMALL = (
    *("alf", "binary_v73.mat", "caiman.hdf5", "celegans.mat", "imagej.csv", "inscopix"),
    *("kilosort", "ophys_transposed.nwb", "songbird.mat", "suite2p", "tetrodes.mat"),
    *("trials_3d.mat", "units.nwb", "v1_positions_stimulus.mat", "zebrafish_traces.mat"),
)
READING = {"kilosort": {"sample_rate": 30_000}}
SEEDS = range(25_000, 25_003)  # the search was tuned on seed 0


def kept(recording):
    """The per cent of the exact search's information, and of its edges."""
    exact, found = (gspviz.fit(recording, name) for name in ("greedy", "shortlist"))
    shared = {*map(tuple, exact.edges.tolist())} & {*map(tuple, found.edges.tolist())}
    return 100 * found.information / exact.information, 100 * len(shared) / len(exact.edges)


def information():
    for condition in ("responding", "spontaneous"):
        bits, edges = kept(v1(condition))
        yield Figure(f"v1_{condition}: information given up", 100 - bits, "%", at_most=0.1)
        yield Figure(f"v1_{condition}: edges that are the exact search's", edges, "%")
    with warnings.catch_warnings(action="ignore"):
        small = [gspviz.load(REAL_DATA / name, **READING.get(name, {})) for name in SMALL]
    what = f"The {len(small)} other real recordings: most information given up"
    yield Figure(what, 100 - min(kept(each)[0] for each in small), "%", at_most=0.1)
    with mock.patch.object(shortlist, "stores_pairs", lambda n: False):
        least = min(kept(each)[0] for each in small)
    yield Figure("The same, if they used lists and not the exact search", 100 - least, "%")
    for make in populations.HARD:
        made = (make(5000, 3000, np.random.default_rng(seed)) for seed in SEEDS)
        least = min(kept(gspviz.Recording.from_array(activity))[0] for activity in made)
        what = f"Simulated, {make.__name__.replace('_', ' ')}: most given up in {len(SEEDS)} seeds"
        yield Figure(what, 100 - least, "%", at_most=0.5)


def v1_speed():
    recording = v1()
    gspviz.fit(recording, "shortlist")
    taken = seconds(lambda: gspviz.fit(recording, "shortlist"), 9)
    yield Figure("Shortlist fit of V1", taken, "s")
    yield Figure("The same, against `X @ X.T`", taken / matrix_product_seconds(), "×", at_most=0.07)


@kernel
def _and_and_count(words, rounds):
    """The words stay in the first-level cache, and each load feeds four ANDs and popcounts."""
    a = b = c = d = 0
    for turn in range(rounds):
        m0, m1, m2, m3 = words[turn & 255], words[1], words[2], words[3]
        for at in range(len(words)):
            a, b = a + popcount(words[at] & m0), b + popcount(words[at] & (m0 ^ m1))
            c, d = c + popcount(words[at] & (m0 ^ m2)), d + popcount(words[at] & (m0 ^ m3))
    return a ^ b ^ c ^ d


def peak_rate():
    """Words ANDed and counted in a second, on all cores."""
    words, rounds, threads = aligned((2048,), np.uint64), 200_000, thread_count()
    words[:] = np.random.default_rng(0).integers(1 << 63, size=len(words))

    def everywhere():
        in_parallel(lambda _: _and_and_count(words, rounds), threads)

    return 4 * len(words) * rounds * threads / min(seconds(everywhere) for _ in range(6))


def _timed_fit(n_neurons, network):
    recording = widened(n_neurons / 11_445)
    gspviz.fit(recording.select(neurons=np.arange(3000)), network)
    start = time.perf_counter()
    model = gspviz.fit(recording, network)
    return time.perf_counter() - start, model.information


def wide():
    ((quick, bits), peak), ((slow, exact), exact_peak) = (
        in_fresh_process(_timed_fit, 114_450, network) for network in ("shortlist", "greedy")
    )
    yield Figure("114,450 neurons (simulated): exact search", slow, "s")
    yield Figure("Its peak memory", exact_peak, "GB", at_most=2)
    yield Figure("114,450 neurons (simulated): shortlist", quick, "s")
    yield Figure("Its peak memory", peak, "GB", at_most=2)
    yield Figure("Its time, against the exact search", quick / slow, "×", at_most=0.25)
    yield Figure("Its information given up", 100 - 100 * bits / exact, "%", at_most=0.1)


def wide_counts():
    recording = widened(10)
    return Counts.from_bits(recording.bits, recording.n_samples)


def pairs():
    """The pass reads only active samples, so it can outrun AND and popcount over all of them."""
    counts = wide_counts()
    taken = min(seconds(lambda: best_partners(counts, shortlist.PARTNERS)) for _ in range(3))
    (n, words), peak = counts.bits.shape, peak_rate()
    yield Figure("The pass over pairs at 114,450 neurons", taken, "s")
    yield Figure("Peak rate of AND and popcount", peak / 1e9, "G words/s")
    yield Figure("The pass, as a share of it", 100 * n * (n - 1) / 2 * words / taken / peak, "%")


def workers():
    """From the first byte sent to the last list merged."""
    counts, times = wide_counts(), []
    expected = best_partners(counts, shortlist.PARTNERS)
    few = Counts.from_bits(counts.bits[:9000], 5166)
    for names in (["one"], ["one", "two"]):
        with (
            tempfile.TemporaryDirectory() as folder,
            local_cluster(Path(folder), names) as (address, _),
            on_cluster(address),
        ):
            best_partners(few, shortlist.PARTNERS)  # the workers load their kernels
            assert np.array_equal(best_partners(counts, shortlist.PARTNERS), expected)
            times.append(
                min(seconds(lambda: best_partners(counts, shortlist.PARTNERS)) for _ in "ab")
            )
    yield Figure("The pass at 114,450 on one one-thread Dask worker", times[0], "s")
    yield Figure("The same on two", times[1], "s")
    yield Figure("Speed-up", times[0] / times[1], "×", at_least=1.6)


def million():
    (taken, bits), peak = in_fresh_process(_timed_fit, 1_000_000, "shortlist")
    yield Figure("A million neurons × 5,166 samples (simulated)", taken, "s")
    yield Figure("The same, against `X @ X.T`", taken / matrix_product_seconds(), "×", at_most=150)
    yield Figure("Its peak memory", peak, "GB", at_most=4)
    yield Figure("Its information", bits / 1e6, "bits per neuron")


PARTS = (information, v1_speed, wide, pairs, workers, million)


def run():
    return [figure for part in PARTS if part is not million for figure in part()]
