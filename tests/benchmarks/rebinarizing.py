"""Time and peak memory of cutting large simulated signals again, each in a fresh process."""

import tempfile
import time
from pathlib import Path

import numpy as np

import gspviz
from gspviz.compute.storage.library import Library
from tests.benchmarks.measure import Figure, in_fresh_process


def _traces(random):
    return gspviz.load(random.standard_exponential((25_000, 5_000), np.float32), neurons="columns")


def _spikes(random):
    return gspviz.load([np.sort(random.uniform(0, 3600, 20_000 + n)) for n in range(1000)])


SIGNALS = (
    ("500 MB of traces", _traces, {"threshold": 3}),
    ("20 million spikes", _spikes, {"bin_width": 0.05}),
)


def _store(folder, make):
    Library(folder).add(make(np.random.default_rng(0)))


def _timed_cut(folder, setting):
    library = Library(folder)
    recording = library.load(library.entries()[0])
    start = time.perf_counter()
    recording.rebinarized(**setting)
    return time.perf_counter() - start


def run():
    figures = []
    for what, make, setting in SIGNALS:
        with tempfile.TemporaryDirectory() as folder:
            in_fresh_process(_store, Path(folder), make)
            elapsed, peak = in_fresh_process(_timed_cut, Path(folder), setting)
        figures.append(Figure(f"Cut {what} again", elapsed, "s", at_most=20))
        figures.append(Figure(f"Cut {what} again, peak memory", peak, "GB", at_most=1))
    return figures
