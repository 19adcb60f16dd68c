"""One neuron or pair up close: its signal, and the data against the model."""

import numpy as np
import pytest

import gspviz
from gspviz.analysis.exploring import closeup
from gspviz.components.figures import signals


def test_a_trace_is_active_exactly_where_it_is_drawn_above_its_threshold():
    values = np.random.default_rng(0).gamma(1.0, size=(4, 900))
    recording = gspviz.load(values, threshold=1.5)
    trace, threshold, active = signals.traces(recording, np.array([2])).data
    assert trace.y == pytest.approx(values[2], rel=1e-6)
    assert threshold.y[0] == pytest.approx(values[2].mean() + 1.5 * values[2].std(), rel=1e-3)
    assert active.x.tolist() == trace.x[trace.y > threshold.y[0]].tolist()


def test_each_spike_is_drawn_at_its_time_and_as_high_as_the_interval_before_it():
    trains = list(np.sort(np.random.default_rng(0).uniform(0, 60, (3, 200))))
    dots, bin_width = signals.spikes(gspviz.load(trains, bin_width=0.05), np.array([1])).data
    assert dots.x == pytest.approx(trains[1])
    assert dots.y[1:] == pytest.approx(np.maximum(1000 * np.diff(trains[1]), 0.1), rel=1e-5)
    assert bin_width.y == (50, 50)


def test_the_patterns_of_a_pair_that_is_no_edge_match_enumeration():
    recording = gspviz.simulate(6, 500)
    model = gspviz.fit(recording)
    pair = next(p for p in ([0, n] for n in range(1, 6)) if p not in model.edges.tolist())
    states = (np.arange(64)[:, None] >> np.arange(6)) & 1
    weights = np.exp(states @ model.h + states[:, model.edges].prod(axis=2) @ model.J)
    expected = np.bincount(states[:, pair] @ [2, 1], weights / weights.sum())
    assert closeup.patterns(recording, model, np.array(pair)).predicted == pytest.approx(expected)
