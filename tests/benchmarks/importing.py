"""Time and peak memory of `gspviz.load` on large simulated files, each in a fresh process."""

import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.io import savemat

import gspviz
from tests.benchmarks.measure import Figure, in_fresh_process


def _traces(shape, dtype=np.float32):
    return np.random.default_rng(0).standard_exponential(shape, dtype)


def _npy(path):
    np.save(path, _traces((5_000, 25_000)))


def _mat(path):
    savemat(path, {"traces": _traces((2_500, 25_000), np.float64)})


def _trace_csv(path):
    header = ",".join(f"cell{n}" for n in range(500))
    np.savetxt(path, _traces((28_600, 500)), "%.4f", ",", header=header, comments="")


def _binary_csv(path):
    text = np.full((10_000, 10_000), ord(","), np.uint8)
    text[:, ::2], text[:, -1] = ord("0") + (_traces((10_000, 5_000)) > 3), ord("\n")
    text.tofile(path)


def _event_csv(path):
    random = np.random.default_rng(0)
    events = random.integers(1000, size=7_400_000), np.sort(random.uniform(0, 3600, 7_400_000))
    np.savetxt(path, np.column_stack(events), "%d,%.4f", header="neuron,time", comments="")


FILES = (
    ("500 MB of traces in .npy", "traces.npy", _npy),
    ("500 MB of traces in .mat", "traces.mat", _mat),
    ("100 MB of traces in CSV", "traces.csv", _trace_csv),
    ("100 MB of 0/1 in CSV", "binary.csv", _binary_csv),
    ("100 MB of spike times in CSV", "events.csv", _event_csv),
)


def _timed_load(path):
    start = time.perf_counter()
    gspviz.load(path)
    return time.perf_counter() - start


def run():
    figures = []
    for what, name, write in FILES:
        with tempfile.TemporaryDirectory() as folder:
            write(Path(folder) / name)
            elapsed, peak = in_fresh_process(_timed_load, Path(folder) / name)
        figures.append(Figure(f"Import {what}", elapsed, "s", at_most=20))
        figures.append(Figure(f"Import {what}, peak memory", peak, "GB", at_most=1))
    return figures
