"""Assemblies and the raster's order, against planted groups and plain NumPy."""

import numpy as np
import pytest

import gspviz
from gspviz.analysis.groups.agreement import adjusted_mutual_information
from gspviz.analysis.groups.assemblies import assemblies
from gspviz.analysis.groups.communities import communities
from gspviz.analysis.groups.listing import assembly_table
from gspviz.analysis.groups.ordering import neuron_order
from gspviz.analysis.groups.traces import GroupTraces
from tests.planted_groups import (
    held_out_order_scores,
    jaccard,
    overlapping_assemblies,
    planted_assemblies,
    tuned_cells,
)


def found_in(activity):
    return assemblies(activity, gspviz.fit(activity))


@pytest.mark.parametrize(("count", "size"), [(1, 60), (2, 120), (6, 30), (15, 8)])
def test_planted_assemblies_are_recovered_and_loose_neurons_left_out(count, size):
    activity, truth = planted_assemblies(1, count, size, 80, strength=0.4)
    found = found_in(activity)
    homes = [set(found.membership[truth == number].tolist()) for number in range(count)]
    assert sorted(map(list, homes)) == [[number] for number in range(count)]
    assert (found.membership[truth < 0] < 0).mean() > 0.9
    assert found.agreement > 0.8 and found.repeatability.min() > 0.7


@pytest.mark.parametrize("slow", [1, 8])
def test_independent_neurons_have_no_assemblies(slow):
    found = found_in(planted_assemblies(2, 0, 0, 200, slow=slow)[0])
    assert len(found) == 0 and (found.membership == -1).all()
    assert found.sentence.startswith("No assemblies") and abs(found.agreement) < 0.1


@pytest.mark.parametrize("shape", [(5, 30, 10), (8, 15, 5), (2, 30, 10)])
def test_assemblies_that_share_a_third_of_their_members_are_recovered(shape):
    activity, truth = overlapping_assemblies(5, *shape)
    found = found_in(activity)
    assert len(found) == shape[0] and jaccard(found, truth) > 0.95 and not found.continuum
    assert found.sizes.tolist() == sorted(map(len, map(found.members, range(len(found)))))[::-1]
    table = found.to_frame()
    assert table.query("assembly == 'A1'").neuron.sort_values().tolist() == [*found.members(0)]
    assert table.main.sum() == (found.membership >= 0).sum() and "more than one" in found.sentence


def test_neurons_that_follow_only_a_common_gain_are_mostly_left_out():
    activity, truth = overlapping_assemblies(0, shared=0, varied=True)
    assert (found_in(activity).membership[~truth.any(axis=0)] < 0).mean() > 0.8


@pytest.mark.parametrize("options", [{}, {"sharpness": 20, "turn": 0.5}], ids=["ring", "track"])
def test_tuned_cells_are_a_continuum(options):
    found = found_in(tuned_cells(0, **options))
    assert found.continuum and found.sentence.startswith("A continuum")


def test_assemblies_that_differ_between_the_halves_do_not_count():
    one, other = (planted_assemblies(seed, 8, 15, 0, samples=2000)[0] for seed in (3, 4))
    blocks = np.stack([one.reshape(120, 10, 200), other.reshape(120, 10, 200)], axis=2)
    assert abs(found_in(blocks.reshape(120, 4000)).agreement) < 0.1


def test_each_assembly_is_described_in_rows_of_the_recording():
    activity, truth = planted_assemblies(5, 2, 20, 0, strength=0.5)
    activity, truth = np.vstack([np.zeros(4000, bool), activity]), np.r_[-1, truth]
    labels = np.repeat(["b", "a", "unlabelled", "b"], 1000)
    recording = gspviz.Recording.from_array(activity, labels=labels)
    model = gspviz.fit(recording)
    found = assemblies(recording, model)
    members = found.members(1)
    assert (found.names[0], set(found.names[members]), found.labels.tolist()) == (
        "",
        {"A2"},
        ["a", "b"],
    )
    assert found.activity[1, 0] == pytest.approx(activity[members, 1000:2000].mean())
    pairs = np.corrcoef(activity[members])[np.triu_indices(20, 1)]
    assert found.correlation[1] == pytest.approx(pairs.mean(), rel=1e-4)
    assert found.information.sum() == pytest.approx(model.information)
    kinds = np.where(np.isin(np.arange(41), members[:5]), "PV", "E")
    assert assembly_table(found, {"type": kinds}).columns["By type"][1] == "75% E, 25% PV"


def test_following_is_the_correlation_with_the_other_members():
    activity = planted_assemblies(6, 2, 5, 2, samples=333)[0]
    group = np.array([0, 0, 0, 0, 1, 1, 1, 1, 1, -1, -1, 0])
    z = (activity - activity.mean(1, keepdims=True)) / activity.std(1, keepdims=True)
    others = ~np.eye(12, dtype=bool)
    expected = [
        [np.corrcoef(z[i], z[(group == g) & others[i]].sum(0))[0, 1] for g in (0, 1)]
        for i in range(12)
    ]
    traces = GroupTraces.of(gspviz.Recording.from_array(activity), group)
    np.testing.assert_allclose(traces.following(), expected, atol=1e-5)


def test_communities_are_as_modular_as_those_of_networkx():
    networkx = pytest.importorskip("networkx")
    model = gspviz.fit(planted_assemblies(7, 5, 40, 0)[0])
    graph = networkx.Graph()
    graph.add_weighted_edges_from(
        zip(*model.edges.T.tolist(), model.mutual_information, strict=True)
    )
    found = communities(model, np.random.default_rng(0))
    ours = [set(np.flatnonzero(found == number).tolist()) for number in np.unique(found)]
    theirs = networkx.community.louvain_communities(graph, seed=0)
    modularity = networkx.community.modularity
    assert modularity(graph, ours) > modularity(graph, theirs) - 0.01


def test_agreement_is_one_for_a_renaming_and_zero_for_chance():
    random = np.random.default_rng(0)
    group = random.integers(-1, 30, 600)
    assert adjusted_mutual_information(group, 28 - group) == pytest.approx(1)
    assert abs(adjusted_mutual_information(group, random.permutation(group))) < 0.03


def test_the_order_keeps_each_assembly_together_and_puts_silent_rows_last():
    activity, truth = planted_assemblies(8, 5, 30, 0, strength=0.4)
    activity[7] = False
    order = neuron_order(activity, gspviz.fit(activity))
    assert sorted(order) == list(range(150)) and order[-1] == 7
    assert np.count_nonzero(np.diff(truth[order[:-1]])) == 4


def test_the_order_acts_as_an_array_and_knows_how_alike_neighbours_are():
    activity = planted_assemblies(8, 2, 10, 0)[0]
    order = neuron_order(activity, gspviz.fit(activity))
    rows = order.tolist()
    np.testing.assert_array_equal(activity[order], activity[rows])
    np.testing.assert_array_equal(activity[order, :5], activity[rows, :5])
    assert (order == rows).all() and (order + 1).max() == 20 and order[::-1][0] == rows[-1]
    assert (order.shape, order.dtype.kind, np.argsort(order)[rows[3]]) == ((20,), "i", 3)
    np.testing.assert_allclose(order.correlation, np.corrcoef(activity[rows]).diagonal(1))


@pytest.mark.parametrize(
    "activity",
    [
        np.tile([[0, 1], [1, 0]], 30),  # no positive edge
        np.tile(np.random.default_rng(0).random(200) < 0.3, (6, 1)),  # copies
        np.eye(5, 60, dtype=int),  # silent in one half
    ],
)
def test_degenerate_recordings_are_grouped_and_sorted(activity):
    model = gspviz.fit(activity)
    assert sorted(neuron_order(activity, model)) == list(range(len(activity)))
    found = assemblies(activity, model)
    assert len(found) == (len(activity) == 6) and np.isfinite(found.agreement)


def test_the_wrong_recording_or_a_very_short_one_is_refused():
    activity = planted_assemblies(9, 2, 5, 0, strength=0.9)[0]
    model = gspviz.fit(activity)
    with pytest.raises(gspviz.InputError, match="fitted to"):
        neuron_order(activity[:5], model)
    with pytest.raises(gspviz.InputError, match="too few"):
        assemblies(activity[:, :30], model)


def test_an_order_learnt_on_half_of_v1_holds_on_the_other(real_data):
    adjacent, runs = held_out_order_scores(gspviz.load(real_data / "v1_responding.mat"))
    assert adjacent >= 0.07 and runs >= 0.036
