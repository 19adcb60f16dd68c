import numpy as np
import pytest

import gspviz
from gspviz.analysis.validation.stability import edge_stability
from tests.enumeration import GRAPHS, correlated_activity


def pairs(model):
    return [tuple(edge) for edge in model.neurons[model.edges].tolist()]


def columns(spans):
    return np.concatenate([np.arange(*span) for span in spans])


@pytest.mark.parametrize("network", ["greedy", "tree"])
def test_returns_match_refitting_dense_copies(network):
    x = correlated_activity(12, 203)
    x[[1, 5]] = False
    x[5, 7:10] = True  # absent from many of the copies
    model = gspviz.fit(x, network, neurons=range(11), pseudocount="uniform")
    blocks = [(203 * b // 20, 203 * (b + 1) // 20) for b in range(20)]
    draws = np.random.default_rng(3).integers(20, size=(15, 20))
    copies = (x[:11, columns(blocks[b] for b in draw)] for draw in draws)
    found = [pairs(gspviz.fit(copy, network, pseudocount="uniform")) for copy in copies]
    expected = [np.mean([edge in run for run in found]) for edge in pairs(model)]
    assert edge_stability(x, model, runs=15, seed=3).share == pytest.approx(expected)
    assert min(expected) < max(expected)


def test_planted_edges_return_and_chance_edges_seldom_do():
    n, edges = GRAPHS["2-tree"]
    planted = gspviz.Model.from_parameters(np.full(n + 30, -2.0), edges, np.full(len(edges), 1.1))
    x = planted.sample(20_000)
    model = gspviz.fit(x)
    share = edge_stability(x, model, runs=30).share
    real = np.array([edge in pairs(planted) for edge in pairs(model)])
    assert share[real].mean() > 0.9
    assert share[~real].mean() < 0.4


def test_a_copy_with_nothing_to_fit_returns_no_edge():
    x = np.zeros((2, 100), bool)
    x[:, 50] = True
    # Its block is in none of 20 draws with probability 0.95^20 = 0.36.
    assert edge_stability(x, gspviz.fit(x), runs=300).share == pytest.approx([0.64], abs=0.08)


def test_networks_that_ignore_the_activity_are_refused():
    x = correlated_activity(5, 100)
    with pytest.raises(gspviz.InputError, match="do not depend on the activity"):
        edge_stability(x, gspviz.fit(x, "random"))
