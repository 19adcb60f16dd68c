"""The shortlist search: its lists against every pair's information, and its network against the
exact search's."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import xlogy

import gspviz
from gspviz import progress
from gspviz.compute.estimate import estimate_fit, shortlist_offer
from gspviz.engine.counts import Counts
from gspviz.engine.search import greedy, partners, ranking, shortlist
from gspviz.engine.search.discount import Discount
from gspviz.recordings.recording import pack
from gspviz.repeats import spreading
from tests import populations
from tests.enumeration import correlated_activity


@pytest.fixture
def at_any_size(monkeypatch):
    monkeypatch.setattr(greedy, "MATRIX_BUDGET", 0)


def counts_of(activity, pseudocount="paper"):
    return Counts.from_bits(pack(activity), activity.shape[1], pseudocount)


def every_pairs_information(counts, together):
    n, total = counts.singles, counts.total
    cells = [together, n - together, n[:, None] - together, total - n - n[:, None] + together]
    alone = xlogy(n, n) + xlogy(total - n, total - n)
    joint = sum(xlogy(np.maximum(cell, 0), np.maximum(cell, 0)) for cell in cells)
    information = (joint - alone - alone[:, None]) / total + np.log(total)
    np.fill_diagonal(information, -1)
    return information


def assert_lists_the_best(keys, information):
    listed = ranking.partners_of(keys)
    assert (np.diff(np.sort(listed)) > 0).all()
    best = -np.sort(-information)[:, : keys.shape[1]]
    for found in np.take_along_axis(information, listed, 1), ranking.information_of(keys):
        assert_allclose(found, best, rtol=1e-6, atol=1e-11)


@settings(max_examples=30)
@given(
    n=st.sampled_from([9, 70, 513, 1100]),
    samples=st.sampled_from([3, 64, 65, 500, 8300]),
    rate=st.sampled_from([0.003, 0.1, 0.5, 0.97]),
    pseudocount=st.sampled_from(["paper", "uniform"]),
    seed=st.integers(0, 10_000),
)
def test_the_lists_hold_the_most_informative_partners(n, samples, rate, pseudocount, seed):
    random = np.random.default_rng(seed)
    activity = random.random((n, samples)) < rate * random.random((n, 1)) ** (seed % 2)
    for _ in range(6):  # duplicates and opposites make ties and empty cells
        activity[random.integers(n)] = activity[random.integers(n)] ^ bool(random.integers(2))
    activity[:, 0] = ~activity[:, 1]
    counts, x = counts_of(activity, pseudocount), activity.astype(np.float32)
    information = every_pairs_information(counts, (x @ x.T).astype(float) + counts.pair_pseudocount)
    assert_lists_the_best(partners.best_partners(counts, 5), information)


def test_the_lists_follow_the_discount_and_the_distance(monkeypatch):
    monkeypatch.setattr(ranking, "_MOST_LISTED", 40_000)  # so that rows are taken a few at a time
    random, n = np.random.default_rng(0), 700
    places = random.random((n, 2))
    discount = Discount.of(n, random.normal(size=(n, 11)), places, 0.3)
    counts = counts_of(populations.unequal_rates(n, 17_000, random))._replace(discount=discount)
    together = counts.pairs(*np.indices((n, n)).reshape(2, -1)).reshape(n, n)
    information = every_pairs_information(counts, together)
    information[np.linalg.norm(places - places[:, None], axis=2) < 0.3] = -1
    assert_lists_the_best(partners.best_partners(counts, 5), information)


def test_threads_and_workers_never_change_the_answer(monkeypatch):
    activity = populations.nested_clusters(3300, 120, np.random.default_rng(0))  # many ties
    activity[::7] = activity[3]
    recording = gspviz.Recording.from_array(activity)
    monkeypatch.setenv("GSPVIZ_THREADS", "1")
    expected, tasks = gspviz.fit(recording, "shortlist"), []

    def backwards(function, shared, items):
        tasks.extend(items)
        return reversed([function(shared, item) for item in reversed(items)])

    with spreading(backwards):
        others = [gspviz.fit(recording, "shortlist")]
    for threads in "235":
        monkeypatch.setenv("GSPVIZ_THREADS", threads)
        others.append(gspviz.fit(recording, "shortlist"))
    assert len(tasks) > 1
    for model in others:
        assert_array_equal(model.edges, expected.edges)
        assert_array_equal(model.J, expected.J)


@pytest.mark.parametrize("loops", [True, False])
def test_with_everybody_listed_it_is_the_exact_search(loops):
    counts = counts_of(correlated_activity(shortlist.PARTNERS + 1, 3000, rate=0.3))
    exact = greedy.greedy_network(counts) if loops else greedy.optimal_tree(counts)
    found = shortlist.grow_from_shortlists(counts, loops=loops)
    assert sorted(found.edges.tolist()) == sorted(exact.edges.tolist())


@pytest.mark.parametrize("population", populations.HARD)
def test_it_keeps_nearly_all_the_information(population, monkeypatch):
    recording = gspviz.Recording.from_array(population(3000, 1000, np.random.default_rng(1)))
    exact, found = (gspviz.fit(recording, name) for name in ("greedy", "shortlist"))
    assert len(found.edges) == 2 * 3000 - 3 and found.kind == "shortlist"
    assert found.information > 0.995 * exact.information
    assert_allclose(found.means, exact.means, atol=1e-9)

    tree = gspviz.fit(recording, "tree")
    monkeypatch.setattr(shortlist, "EXACT_TREE_UP_TO", 0)
    listed = gspviz.fit(recording, "tree")
    assert nx.is_tree(nx.Graph(listed.edges.tolist())) and len(listed.edges) == 2999
    assert listed.information == pytest.approx(tree.information, rel=1e-3)


def test_tight_clusters_are_joined_by_their_real_ties(at_any_size):
    random, family = np.random.default_rng(0), np.arange(600) // 100
    drive = 2 * random.normal(size=(30, 4000))[np.arange(600) // 20]
    drive += 1.5 * random.normal(size=(6, 4000))[family]
    drive[::10] = 0  # these list neurons of any cluster, by chance
    activity = drive + random.normal(size=drive.shape) > np.where(drive.any(1), 3, 1.2)[:, None]
    edges = gspviz.fit(activity, "shortlist").edges
    ties = edges[(edges % 10 > 0).all(axis=1) & (np.ptp(family[edges], axis=1) == 0)]
    assert nx.number_connected_components(nx.Graph(ties.tolist())) == 6


@pytest.mark.parametrize("distance", [0.05, 0.5, 1.1, 2.0])
def test_close_pairs_are_never_joined(distance, at_any_size):
    places = np.random.default_rng(0).random((300, 2))
    recording = gspviz.Recording.from_array(correlated_activity(300, 800), positions=places)
    exact, found = (
        gspviz.fit(recording, n, min_distance=distance) for n in ("greedy", "shortlist")
    )
    assert (np.linalg.norm(np.subtract(*places[found.edges.T]), axis=1) >= distance).all()
    assert found.information >= (0.99 if distance < 0.5 else 0.8) * exact.information


def test_with_contexts_it_finds_the_exact_searchs_edges(at_any_size):
    random = np.random.default_rng(0)
    context, activity = random.integers(4, size=3000), gspviz.simulate(400, 3000).to_array() > 0
    activity |= random.random(activity.shape) < 0.3 * random.random((400, 4))[:, context]
    exact, found, plain = (
        {*map(tuple, model.edges.tolist())}
        for model in (
            gspviz.fit_context(activity, context),
            gspviz.fit_context(activity, context, network="shortlist"),
            gspviz.fit(activity),
        )
    )
    assert len(found & exact) > 0.9 * len(exact) > len(plain & exact)


def test_identical_neurons_are_grown_in_order(at_any_size):
    model = gspviz.fit(np.tile(correlated_activity(1, 100), (40, 1)), "shortlist")
    assert model.order.tolist() == list(range(40)) and len(model.edges) == 77


def test_it_reports_rising_progress_and_can_be_stopped(at_any_size, monkeypatch):
    monkeypatch.setenv("GSPVIZ_THREADS", "3")
    activity, seen = populations.nested_clusters(1600, 600, np.random.default_rng(0)), []
    with progress.listening(lambda stage, done, _: seen.append(done)):
        gspviz.fit(activity, "shortlist")
    assert seen == sorted(seen) and len(set(seen)) > 2

    def stop(stage, done, _):
        raise progress.Cancelled

    with progress.listening(stop), pytest.raises(progress.Cancelled):
        gspviz.fit(activity, "shortlist")


def test_it_is_offered_only_where_the_exact_search_is_long(monkeypatch):
    monkeypatch.setenv("GSPVIZ_THREADS", "2")
    assert shortlist_offer(11_445, 5166, 0.04) == shortlist_offer(2000, 10**8, 0.1) == ""
    assert "0.1% of the information" in shortlist_offer(10**6, 5166, 0.04)
    assert not estimate_fit(10**6, 5166, 0.04, "random").is_long
