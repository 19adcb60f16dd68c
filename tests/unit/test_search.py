"""The fast search gives exactly what the slow, obvious one does."""

from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy.special import xlogy

import gspviz
from gspviz import progress
from gspviz.engine.counts import Counts
from gspviz.engine.network import random_network
from gspviz.engine.search import greedy as search
from gspviz.engine.search import tiles
from gspviz.recordings.recording import pack
from tests.enumeration import Enumerated, correlated_activity, paper_moments


def entropy(p):
    return -xlogy(p, p).sum() / np.log(2)


def pair_table(means, seconds, i, j):
    both = seconds[i, j]
    return np.array([[1 - means[i] - means[j] + both, means[j] - both], [means[i] - both, both]])


def drop_by_proportional_fitting(means, seconds, i, j, k):
    ij, ik, jk = (pair_table(means, seconds, a, b) for a, b in ((i, j), (i, k), (j, k)))
    p = np.full((2, 2, 2), 1 / 8)
    for _ in range(60):
        p *= (ij / p.sum(axis=2))[:, :, None]
        p *= (ik / p.sum(axis=1))[:, None, :]
        p *= (jk / p.sum(axis=0))[None, :, :]
    return entropy(ij.sum(axis=1)) + entropy(jk) - entropy(p)


def mutual_information(means, seconds, i, j):
    p = pair_table(means, seconds, i, j)
    return entropy(p.sum(axis=0)) + entropy(p.sum(axis=1)) - entropy(p)


def edge_set(edges):
    return {frozenset(edge) for edge in np.asarray(edges).tolist()}


def assert_same_growth(one, other):
    assert_array_equal(one.order, other.order)
    assert_array_equal(one.parents, other.parents)


@pytest.mark.parametrize("seed", range(3))
def test_greedy_follows_the_papers_algorithm(seed):
    activity = correlated_activity(9, 1500, seed, rate=0.3)
    moments = paper_moments(activity)
    edges = [max(combinations(range(9), 2), key=lambda pair: mutual_information(*moments, *pair))]
    waiting = set(range(9)) - set(edges[0])
    while waiting:
        i, (j, k) = max(
            product(waiting, edges),
            key=lambda c: drop_by_proportional_fitting(*moments, c[0], *c[1]),
        )
        edges += [(i, j), (i, k)]
        waiting.remove(i)
    assert edge_set(gspviz.fit(activity).edges) == edge_set(edges)
    assert edge_set(gspviz.fit_moments(*moments).edges) == edge_set(edges)


def test_the_tree_is_the_maximum_spanning_tree():
    activity = correlated_activity(40, 2000)
    moments, graph = paper_moments(activity), nx.Graph()
    graph.add_weighted_edges_from(
        (*p, mutual_information(*moments, *p)) for p in combinations(range(40), 2)
    )
    best = nx.maximum_spanning_tree(graph)
    model = gspviz.fit(activity, "tree")
    assert edge_set(model.edges) == edge_set(list(best.edges))
    assert model.information == pytest.approx(best.size("weight"), abs=1e-10)


@given(
    n=st.integers(2, 70),
    samples=st.sampled_from([3, 8, 64, 65, 500, 70_000]),
    rate=st.sampled_from([0.01, 0.1, 0.5, 0.97]),
    copies=st.integers(0, 6),
    pseudocount=st.sampled_from(["paper", "uniform"]),
    seed=st.integers(0, 10_000),
)
def test_pruning_never_changes_the_answer(n, samples, rate, copies, pseudocount, seed):
    random = np.random.default_rng(seed)
    activity = (
        correlated_activity(n, samples, seed, rate)
        if seed % 2
        else random.random((n, samples)) < rate
    )
    for _ in range(copies):  # duplicates and opposites make ties and empty cells
        activity[random.integers(n)] = activity[random.integers(n)] ^ bool(random.integers(2))
    activity[:, 0] = ~activity[:, 1]
    counts = Counts.from_bits(pack(activity), samples, pseudocount)
    for grow in (search.greedy_network, search.optimal_tree):
        assert_same_growth(grow(counts), grow(counts, prune=False))


@pytest.mark.parametrize("scale", [0.01, 1.0, 6.0])
def test_pruning_never_changes_the_answer_for_exact_moments(scale):
    random, edges = np.random.default_rng(1), random_network(12).edges
    truth = Enumerated(scale * random.normal(size=12), edges, scale * random.normal(size=21))
    counts = Counts.from_moments(truth.means, truth.second_moments)
    assert_same_growth(search.greedy_network(counts), search.greedy_network(counts, prune=False))


@pytest.mark.parametrize("grow", [search.greedy_network, search.optimal_tree])
def test_threads_and_the_memory_budget_never_change_the_answer(grow, monkeypatch):
    activity = correlated_activity(1700, 120, rate=0.2)  # short, so there are many ties
    activity[::7] = activity[3]
    activity[:, 0] = ~activity[:, 1]
    counts = Counts.from_bits(pack(activity), 120)
    monkeypatch.setenv("GSPVIZ_THREADS", "1")
    expected = grow(counts, prune=False)
    for threads, budget in product("123", (0, 1 << 30)):
        monkeypatch.setenv("GSPVIZ_THREADS", threads)
        monkeypatch.setattr(search, "MATRIX_BUDGET", budget)
        assert_same_growth(grow(counts), expected)


def test_ties_go_to_the_lowest_numbered_neuron():
    activity = np.tile(correlated_activity(1, 100), (6, 1))
    assert gspviz.fit(activity).order.tolist() == [0, 1, 2, 3, 4, 5]


@pytest.mark.parametrize(
    ("n", "samples", "rate"), [(1100, 333, 0.1), (513, 900, 1.0), (5, 150_000, 0.8)]
)
def test_tiles_count_what_a_matrix_product_does(n, samples, rate):
    activity = np.random.default_rng(0).random((n, samples)) < rate
    bits, everyone = pack(activity), np.arange(n)
    filled = tiles.fill_tiles(tiles.empty_tiles(bits), bits, everyone, threads=2)
    expected = activity.astype(float) @ activity.T
    assert_array_equal(tiles.count_rows(filled, bits, everyone)[:, :n], expected)
    assert_array_equal(
        Counts.from_bits(bits, samples).pairs(everyone, everyone[::-1]),
        expected[everyone, everyone[::-1]] + 1,
    )


def test_a_random_network_is_a_seeded_2_tree():
    graph = nx.Graph(random_network(200, seed=5).edges.tolist())
    assert graph.number_of_edges() == 397
    assert nx.chordal_graph_treewidth(graph) == 2
    assert_array_equal(random_network(200, 5).edges, random_network(200, 5).edges)
    assert edge_set(random_network(200, 5).edges) != edge_set(random_network(200, 6).edges)


def test_a_fit_reports_rising_progress_and_can_be_stopped():
    activity, seen = correlated_activity(1200, 400), []
    with progress.listening(lambda stage, done, _: seen.append((stage, done))):
        gspviz.fit(activity)
    assert [done for _, done in seen] == sorted(done for _, done in seen)
    assert {"Counting pairs", "Growing the network"} <= {stage for stage, _ in seen}

    def stop(stage, done, _):
        if done > 0.5:
            raise progress.Cancelled

    with progress.listening(stop), pytest.raises(progress.Cancelled):
        gspviz.fit(activity)
