"""`gspviz.load` on simulated files: time and peak memory on large ones, and how often it errs."""

import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.io import savemat

import gspviz
from tests.benchmarks.measure import Figure, in_fresh_process
from tests.random_layouts import tally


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
    recording = gspviz.load(path)
    return time.perf_counter() - start, recording.n_neurons


def large_files():
    figures = []
    for what, name, write in FILES:
        with tempfile.TemporaryDirectory() as folder:
            write(Path(folder) / name)
            (elapsed, _), peak = in_fresh_process(_timed_load, Path(folder) / name)
        figures.append(Figure(f"Import {what}", elapsed, "s", at_most=20))
        figures.append(Figure(f"Import {what}, peak memory", peak, "GB", at_most=1))
    return figures


def random_layouts():
    """The figures of docs/formats.md, on seeds that nothing was tuned on. Nothing is timed."""
    with tempfile.TemporaryDirectory() as folder:
        outcomes, beyond_reach = tally(range(10_000, 11_000), Path(folder))
    right = outcomes["right"] + outcomes["right, warned"]
    return [
        Figure("Of 1,000 random layouts, read rightly", right, "", at_least=900),
        Figure(
            "Of those, with a warning", 100 * outcomes["right, warned"] / right, "%", at_most=10
        ),
        Figure("Wrong, with a warning", outcomes["wrong, warned"], ""),
        Figure("Refused", outcomes["refused"], ""),
        Figure("Wrong in silence", outcomes["wrong in silence"], "", at_most=0),
        Figure("Not right once their roles are stated", len(beyond_reach), "", at_most=0),
    ]


def million_neurons():
    random = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "million.npy"
        stored = np.lib.format.open_memmap(path, "w+", np.bool_, (1_000_000, 5_166))
        for block in np.split(stored, 200):
            rates = random.integers(3, 20, (len(block), 1), np.uint8)
            block[:] = random.integers(256, size=block.shape, dtype=np.uint8) < rates
        del stored, block
        (elapsed, n_neurons), peak = in_fresh_process(_timed_load, path)
    return [
        Figure("Import a million neurons × 5,166 samples from .npy", elapsed, "s"),
        Figure("Its neurons", n_neurons, "", at_least=1_000_000),
        Figure("Its peak memory", peak, "GB"),
    ]


PARTS = (large_files, random_layouts, million_neurons)


def run():
    return [figure for part in PARTS for figure in part()]
