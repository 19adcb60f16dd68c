"""The local search keeps a 2-tree, only ever gains, and gains what it should."""

from functools import cache
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy.special import xlogy

import gspviz
from gspviz import progress
from gspviz.engine.counts import Counts
from gspviz.engine.network import random_network
from gspviz.engine.refine import drops as refine_drops
from gspviz.engine.refine.local_search import improve
from gspviz.engine.refine.partners import strongest_partners
from gspviz.recordings.inputs import as_recording
from tests.benchmarks.refining import edge_set, planted_recovery
from tests.enumeration import Enumerated, correlated_activity, paper_moments


def is_two_tree(n, edges):
    """Peel off neurons with two joined neighbours, until one edge is left."""
    graph = nx.Graph(list(map(tuple, edges)))
    if set(graph) != set(range(n)) or not len(edges) == graph.number_of_edges() == 2 * n - 3:
        return False
    waiting = list(graph)
    while waiting:
        neuron = waiting.pop()
        if neuron in graph and len(graph[neuron]) == 2 and graph.has_edge(*graph[neuron]):
            waiting += graph[neuron]
            graph.remove_node(neuron)
    return len(graph) == 2


def scorer(activity):
    """A 2-tree's information in bits, as Σ I + Σ synergy, by iterative proportional fitting."""
    means, pairs = paper_moments(activity)

    def entropy(table):
        return -xlogy(table, table).sum() / np.log(2)

    def pair_table(i, j):
        both = pairs[i, j]
        return np.array(
            [[1 - means[i] - means[j] + both, means[j] - both], [means[i] - both, both]]
        )

    alone = [entropy(np.array([mean, 1 - mean])) for mean in means]

    @cache
    def mutual(i, j):
        return alone[i] + alone[j] - entropy(pair_table(i, j))

    @cache
    def synergy(i, j, k):
        table, wanted = np.ones((2, 2, 2)), (pair_table(j, k), pair_table(i, k), pair_table(i, j))
        for _ in range(40):
            for axis in range(3):
                table *= np.expand_dims(wanted[axis] / table.sum(axis), axis)
        together = alone[i] + alone[j] + alone[k] - entropy(table)
        return together - mutual(i, j) - mutual(i, k) - mutual(j, k)

    def score(edges):
        closed = [
            (i, j, k) for i, j in edges for k in range(j, len(means)) if {(i, k), (j, k)} <= edges
        ]
        return sum(mutual(*edge) for edge in edges) + sum(synergy(*triple) for triple in closed)

    return score


@cache
def all_two_trees(neurons):
    if len(neurons) == 2:
        return {frozenset([neurons])}
    return {
        edges | {(min(last, end), max(last, end)) for end in base}
        for last in neurons
        for edges in all_two_trees(tuple(other for other in neurons if other != last))
        for base in edges
    }


def counts_of(activity):
    return Counts.from_moments(*paper_moments(activity))


def awkward(kind):
    x = correlated_activity(30, 200, seed=3, rate=0.3)
    return {
        "duplicates": np.vstack([x, x[:10], x[:5]]),
        "opposites": np.vstack([x, ~x[:10]]),
        "nested": np.vstack([x, x[:10] & x[10:20], x[:10] | x[20:]]),
        "one spike each": np.eye(25, dtype=bool),
        "three samples": np.array([[0, 1, 0], [1, 1, 0], [0, 0, 1], [1, 0, 1], [1, 0, 0]] * 3),
        "600 copies of one neuron": np.vstack([x, np.tile(x[0], (600, 1))]),
    }[kind]


@pytest.mark.parametrize("n", [2, 3, 4, 5, 9, 60, 700])
def test_refined_is_a_two_tree_with_no_less_information_than_greedy(n):
    for seed in range(3):
        x = correlated_activity(n, 400, seed, rate=0.3)
        refined = gspviz.fit(x, "refined")
        assert refined.kind == "refined"
        assert is_two_tree(n, refined.edges)
        assert refined.information >= gspviz.fit(x).information


@pytest.mark.parametrize("pseudocount", ["paper", "uniform"])
@pytest.mark.parametrize(
    "kind",
    [
        "duplicates",
        "opposites",
        "nested",
        "one spike each",
        "three samples",
        "600 copies of one neuron",
    ],
)
def test_empty_cells_leave_a_finite_model_that_loses_nothing(kind, pseudocount):
    x = awkward(kind)
    refined = gspviz.fit(x, "refined", pseudocount=pseudocount)
    assert is_two_tree(len(x), refined.edges)
    assert np.isfinite(refined.h).all() and np.isfinite(refined.J).all()
    assert refined.information >= gspviz.fit(x, pseudocount=pseudocount).information


@pytest.mark.parametrize("n", [4, 7, 40, 300])
def test_climbing_from_a_random_network_keeps_a_two_tree_and_gains(n):
    for seed in range(5):
        x, start = correlated_activity(n, 500, seed, rate=0.3), random_network(n, seed)
        found = improve(counts_of(x), start)
        assert is_two_tree(n, found.edges)
        gain = gspviz.fit(x, found.edges).information - gspviz.fit(x, start.edges).information
        assert gain > 0 or found is start


def test_information_and_moments_agree_with_enumeration():
    x = correlated_activity(12, 600, seed=1, rate=0.3)
    model, (means, pairs) = gspviz.fit(x, "refined"), paper_moments(x)
    assert edge_set(model) != edge_set(gspviz.fit(x))
    exact = Enumerated(model.h, model.edges, model.J)
    independent = sum(exact.entropy_of(i) for i in range(12))
    assert model.information == pytest.approx(independent - exact.entropy, abs=1e-10)
    assert exact.means == pytest.approx(means, abs=1e-10)
    assert exact.second_moments[*model.edges.T] == pytest.approx(pairs[*model.edges.T], abs=1e-10)


def test_six_neurons_reach_the_best_of_all_networks_nine_times_in_ten():
    networks = all_two_trees(tuple(range(6)))
    assert len(networks) == 1215  # C(n, 2) · (2n − 3)^(n − 4)
    shortfalls = []
    for seed in range(40):
        x = correlated_activity(6, 500, seed, rate=0.3)
        best = max(map(scorer(x), networks))
        shortfalls.append(
            [best - gspviz.fit(x, kind).information for kind in ("greedy", "refined")]
        )
    greedy, refined = np.transpose(shortfalls)
    assert refined.min() > -1e-9
    assert np.count_nonzero(refined > 1e-9) <= 4 < np.count_nonzero(greedy > 1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_no_exchange_of_one_edge_for_another_improves_the_result(seed):
    n, x = 11, correlated_activity(11, 500, seed, rate=0.3)
    edges, score = edge_set(improve(counts_of(x), random_network(n, seed))), scorer(x)
    absent = set(combinations(range(n), 2)) - edges
    exchanged = [edges - {old} | {new} for old in edges for new in absent]
    valid = [other for other in exchanged if is_two_tree(n, other)]
    assert max(map(score, valid)) <= score(edges) + 1e-9


def test_a_whole_branch_returns_to_the_edge_that_it_was_planted_on():
    strip = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (2, 4), (3, 4)]

    def with_branch_on(a, b):  # a strip of four neurons, two joined to a and two to b
        return [*strip, (a, 5), (b, 5), (a, 6), (5, 6), (b, 7), (5, 7), (6, 8), (5, 8)]

    planted = gspviz.Model.from_parameters(np.full(9, -1.5), with_branch_on(3, 4), np.ones(15))
    start = gspviz.Model.from_parameters(planted.h, with_branch_on(0, 1), planted.J).network
    found = improve(Counts.from_moments(planted.means, planted.second_moments()), start)
    assert edge_set(found) == edge_set(planted)


def test_the_order_starts_at_the_best_edge_and_always_takes_the_largest_drop():
    model = gspviz.fit(correlated_activity(60, 400, rate=0.3), "refined")
    assert model.entropy_drops[model.order[1]] == pytest.approx(model.mutual_information.max())
    step = np.argsort(model.order)
    for neuron in model.order[2:]:
        passed_over_for = model.order[step[model.network.parents[neuron]].max() + 1 : step[neuron]]
        assert (model.entropy_drops[passed_over_for] >= model.entropy_drops[neuron] - 1e-10).all()


def test_partners_are_the_most_strongly_correlated_neurons():
    x = correlated_activity(1100, 300, rate=0.3)
    recording = as_recording(x)
    strength = abs(np.corrcoef(np.column_stack([x, np.ones(len(x))])))
    np.fill_diagonal(strength, -1)
    for counts in (Counts.from_bits(recording.bits, 300), counts_of(x)):
        found = np.take_along_axis(strength, strongest_partners(counts, 5), axis=1)
        assert np.allclose(found, -np.sort(-strength)[:, :5], rtol=0, atol=1e-12)


def test_the_network_is_the_same_on_any_number_of_threads(monkeypatch):
    x, found = correlated_activity(3100, 300), []
    for threads in "13":
        monkeypatch.setenv("GSPVIZ_THREADS", threads)
        found.append(gspviz.fit(x, "refined").edges)
    assert np.array_equal(*found)


def test_the_network_is_the_same_from_moments_and_with_almost_no_memory_of_drops(monkeypatch):
    x = correlated_activity(200, 1000, rate=0.3)
    expected = edge_set(gspviz.fit(x, "refined"))
    assert edge_set(gspviz.fit_moments(*paper_moments(x), "refined")) == expected
    monkeypatch.setattr(refine_drops, "_MOST_SLOTS", 2)
    assert edge_set(gspviz.fit(x, "refined")) == expected


def test_progress_only_rises_and_the_sweeps_can_be_cancelled():
    x, fractions = correlated_activity(900, 200), []
    with progress.listening(lambda stage, fraction, partial: fractions.append(fraction)):
        gspviz.fit(x, "refined")
    assert fractions == sorted(fractions) and fractions[-1] > 0.9

    def cancel(stage, fraction, partial):
        if stage == "Refining the network":
            raise progress.Cancelled

    with progress.listening(cancel), pytest.raises(progress.Cancelled):
        gspviz.fit(x, "refined")


def test_planted_models_of_1000_neurons_are_recovered():
    edges, information = np.mean([planted_recovery(seed, "refined") for seed in range(5)], axis=0)
    assert edges >= 92
    assert 99.5 <= information <= 100 + 1e-7


def test_v1_gains_at_least_seven_tenths_of_a_percent(real_data):
    model = gspviz.fit(gspviz.load(real_data / "v1_responding.mat"), "refined")
    assert is_two_tree(11445, model.edges)
    assert model.information >= 1.007 * 238.265183


def test_the_worm_gains_despite_its_empty_cells(real_data):
    model = gspviz.fit(gspviz.load(real_data / "celegans.mat"), "refined")
    assert is_two_tree(128, model.edges)
    assert model.information >= 1.007 * 14.869979
