"""The greedy fit: by stage, against the yardstick and exhaustive search, and as N and T grow."""

import os
import subprocess
import sys
import time
from itertools import pairwise
from unittest import mock

import numpy as np

import gspviz
from gspviz import progress
from gspviz.analysis.resampling import rotated
from gspviz.engine.counts import Counts
from gspviz.engine.search import greedy as search
from gspviz.recordings.recording import pack
from tests.benchmarks.measure import Figure, in_fresh_process, matrix_product_seconds, seconds, v1
from tests.needs import REAL_DATA, ROOT


def widened(copies):
    """Simulated: copies of V1, each shifted in time so that they are unrelated."""
    recording = v1()
    n = recording.n_neurons
    bits = np.empty((round(copies * n), recording.bits.shape[1]), np.uint64)
    for copy, start in enumerate(range(0, len(bits), n)):
        shifts = np.full(n, -499 * copy % recording.n_samples)
        bits[start : start + n] = rotated(recording, shifts).bits[: len(bits) - start]
    return gspviz.Recording(bits=bits, n_samples=recording.n_samples, simulated=True)


def lengthened(n_samples, n_neurons=1500):
    """Simulated: samples of the model of so many V1 neurons."""
    model = gspviz.fit(v1(), neurons=np.arange(n_neurons))
    bits = np.empty((n_neurons, -(-n_samples // 64)), np.uint64)
    for start in range(0, n_samples, 64_000):
        block = pack(model.sample(min(64_000, n_samples - start), seed=start).view(bool))
        bits[:, start // 64 :][:, : block.shape[1]] = block
    return gspviz.Recording(bits=bits, n_samples=n_samples, simulated=True)


def warm_fit(make, size, repeats):
    recording = make(size)
    gspviz.fit(
        recording.select(neurons=np.arange(3000)[: recording.n_neurons], samples=np.arange(999))
    )
    return seconds(lambda: gspviz.fit(recording), repeats)


def first_neurons(count):
    return v1().select(neurons=np.arange(count))


def stages(recording):
    marks = {"Laying out the tiles": time.perf_counter()}
    with progress.listening(lambda stage, *_: marks.setdefault(stage, time.perf_counter())):
        gspviz.fit(recording)
    times = [*marks.values(), time.perf_counter()]
    return dict(zip(marks, np.diff(times), strict=True))


def run():
    yardstick, recording = matrix_product_seconds(), v1()
    fit, peak = in_fresh_process(warm_fit, first_neurons, 11_445, 7)
    gspviz.fit(recording)
    runs = [stages(recording) for _ in range(5)]
    with mock.patch.dict(os.environ, GSPVIZ_THREADS="1"):
        alone = seconds(lambda: gspviz.fit(recording), 3)
    command = [sys.executable, "-m", "gspviz", "fit", REAL_DATA / "v1_responding.mat"]
    whole = seconds(lambda: subprocess.run(command, cwd=ROOT, check=True, capture_output=True), 3)
    counts = Counts.from_bits(recording.bits[:3000], recording.n_samples)
    pruned, exhaustive = (
        seconds(lambda p=p: search.greedy_network(counts, prune=p), 3) for p in (True, False)
    )
    figures = [
        Figure("NumPy's float32 `X @ X.T` on V1 (the yardstick)", yardstick, "s"),
        Figure("Warm fit of V1", fit, "s"),
        Figure("Warm fit of V1, against the yardstick", fit / yardstick, "×", at_most=0.25),
        Figure("Its peak memory", peak, "GB", at_most=1),
        *(
            Figure(
                f"Stage: {stage[0].lower()}{stage[1:]}",
                np.median([run[stage] for run in runs]),
                "s",
            )
            for stage in runs[0]
        ),
        Figure("Speed-up over one thread", alone / fit, "×"),
        Figure("Optimal tree of V1", seconds(lambda: gspviz.fit(recording, "tree"), 3), "s"),
        Figure("`gspviz fit` as a whole process", whole, "s"),
        Figure("The same, against the yardstick", whole / yardstick, "×", at_most=1),
        Figure("Exhaustive search of 3,000 neurons", exhaustive, "s"),
        Figure("The same, against the pruned search", exhaustive / pruned, "×"),
    ]

    figures += [Figure(f"{n:,} neurons", warm_fit(first_neurons, n, 3), "s") for n in (1000, 4000)]

    lengths = {
        t: in_fresh_process(warm_fit, lengthened, t, 3) for t in (250_000, 500_000, 1_000_000)
    }
    figures += [
        Figure(f"1,500 neurons × {t:,} samples (simulated)", s, "s")
        for t, (s, _) in lengths.items()
    ]
    growth = np.mean([np.log2(b[0] / a[0]) for a, b in pairwise(lengths.values())])
    return [
        *figures,
        Figure("Exponent of time in T", growth, "", at_most=1.15),
        Figure("Peak memory at 1,000,000 samples", lengths[1_000_000][1], "GB"),
    ]
