import numpy as np
import pytest

import gspviz
from gspviz import InputError, Model, Recording
from gspviz.analysis.conditions.ceiling import noise_ceiling
from gspviz.analysis.conditions.comparison import mean_square_coupling
from gspviz.analysis.conditions.overlap import overlap_curves
from gspviz.analysis.conditions.paired_fits import renumbered_model
from gspviz.analysis.conditions.transfer import transfer
from gspviz.engine.network import random_network
from gspviz.recordings.matching import pair_up
from tests.enumeration import Enumerated, correlated_activity

ACTIVITY = correlated_activity(30, 3000)


def given(n, couplings):
    return Model.from_parameters(np.zeros(n), list(couplings), list(couplings.values()))


def edge_set(model):
    names = np.arange(model.n_rows) if model.ids is None else model.ids
    return {frozenset(edge) for edge in names[model.neurons[model.edges]].tolist()}


def planted(n, seed):
    network = random_network(n, seed)
    J = np.random.default_rng(seed).uniform(0.8, 1.5, 2 * n - 3)
    return Model.on_network(network, -0.55 * network.degrees, J)


def test_overlap_chance_and_curves_match_a_hand_count():
    a = given(5, {(0, 1): 3.0, (1, 2): -2.0, (2, 3): 1.0, (3, 4): 0.5})
    b = given(5, {(1, 0): 0.1, (3, 2): 0.7, (0, 4): 0.4})
    comparison = gspviz.compare(a, b)
    assert (comparison.n_shared, comparison.n_edges) == (2, (4, 3))
    assert comparison.overlap == gspviz.compare(b, a).overlap == pytest.approx(2 / 3.5)
    assert comparison.chance == pytest.approx(4 * 3 / 10 / 3.5)
    assert comparison.edges[comparison.shared].tolist() == [[0, 1], [2, 3]]
    assert comparison.J_b[comparison.shared].tolist() == [0.1, 0.7]
    of_a, of_b = overlap_curves(comparison)
    assert of_a.overlap == pytest.approx([1, 1 / 2, 2 / 3, 2 / 4])
    assert of_b.overlap == pytest.approx([1, 1 / 2, 2 / 3])
    assert (of_a.chance, of_b.chance) == pytest.approx((3 / 10, 4 / 10))


def test_neurons_are_matched_by_name_whatever_their_order():
    order = np.random.default_rng(0).permutation(30)
    recording = Recording.from_array(ACTIVITY, ids=[f"c{i}" for i in range(30)])
    comparison = gspviz.compare(gspviz.fit(recording), gspviz.fit(recording.select(neurons=order)))
    assert comparison.overlap == 1
    assert comparison.J_a == pytest.approx(comparison.J_b)
    assert comparison.coupling_correlation == pytest.approx(1)


@pytest.mark.parametrize("network", ["greedy", "tree"])
def test_a_renumbered_model_is_the_fit_of_the_reordered_recording(network):
    a = Recording.from_array(ACTIVITY, ids=[f"c{i}" for i in range(30)])
    rows = np.random.default_rng(0).permutation(30)[:24]
    b = a.select(neurons=rows)
    found = renumbered_model(gspviz.fit(b, network), a, pair_up(a, b))
    expected = gspviz.fit(a, network, neurons=rows)
    assert edge_set(found) == edge_set(expected)
    assert np.array_equal(found.neurons, expected.neurons)
    assert found.second_moments() == pytest.approx(expected.second_moments())
    assert found.log_likelihood(ACTIVITY) == pytest.approx(expected.log_likelihood(ACTIVITY))


def test_models_of_different_neurons_are_compared_on_those_in_both():
    second = ACTIVITY[:, 1500:].copy()
    second[[0, 7]] = False
    a, b = gspviz.fit(ACTIVITY[:, :1500], neurons=np.arange(25)), gspviz.fit(second)
    both = set(range(1, 25)) - {7}
    of_a, of_b = ({edge for edge in edge_set(model) if edge <= both} for model in (a, b))
    comparison = gspviz.compare(a, b)
    assert comparison.overlap == pytest.approx(2 * len(of_a & of_b) / (len(of_a) + len(of_b)))
    assert set(map(frozenset, comparison.edges.tolist())) == of_a | of_b
    assert comparison.left_out_a.tolist() == [0, 7]
    assert comparison.left_out_b.tolist() == [25, 26, 27, 28, 29]


def test_what_cannot_be_compared_is_explained():
    model = gspviz.fit(ACTIVITY)
    with pytest.raises(InputError, match="A has 30 neurons and B has 20"):
        gspviz.compare(model, gspviz.fit(ACTIVITY[:20]))
    with pytest.raises(InputError, match="0 fitted neurons in common"):
        gspviz.compare(gspviz.fit(ACTIVITY, neurons=[0, 1]), gspviz.fit(ACTIVITY, neurons=[2, 3]))
    with pytest.raises(InputError, match=r"Call gspviz\.fit"):
        gspviz.compare(model, ACTIVITY)


def test_networks_without_edges_give_numbers_and_empty_curves():
    comparison = gspviz.compare(given(3, {}), given(3, {}))
    assert (comparison.overlap, comparison.chance, comparison.coupling_correlation) == (0, 0, None)
    assert [len(curve.fractions) for curve in overlap_curves(comparison)] == [0, 0]


@pytest.mark.parametrize(("n", "pairs"), [(40, 300), (1000, 50)])
def test_random_networks_meet_the_chance_formula(n, pairs):
    found = [gspviz.compare(planted(n, 2 * k), planted(n, 2 * k + 1)) for k in range(pairs)]
    chance = 2 * (2 * n - 3) / (n * (n - 1))
    overlaps = np.array([comparison.overlap for comparison in found])
    error = overlaps.std() / np.sqrt(pairs)
    assert found[0].chance == pytest.approx(chance)
    assert abs(overlaps.mean() - chance) < 3 * error < 0.3 * chance
    strongest = [overlap_curves(c, kept=[n])[0].overlap[0] for c in found]
    assert abs(np.mean(strongest) - chance) < 3 * np.std(strongest) / np.sqrt(pairs)


def test_saturated_edges_stay_out_of_mean_square_coupling():
    model = gspviz.fit(np.vstack([ACTIVITY, ACTIVITY[0]]), "tree")
    assert model.saturated.sum() == 1
    assert mean_square_coupling(model) == pytest.approx(np.sort(model.J**2)[:-1].mean())
    assert mean_square_coupling(gspviz.fit(ACTIVITY[[0, 0]])) is None


def test_transfer_is_the_entropy_lost_by_the_refitted_model():
    a, b = (Recording.from_array(correlated_activity(8, 2000, seed)) for seed in (1, 2))
    model_a, model_b = gspviz.fit(a), gspviz.fit(b)
    refitted = gspviz.fit(b, model_a.edges)
    states = Enumerated(refitted.h, refitted.edges, refitted.J)
    expected = sum(states.entropy_of(i) for i in range(8)) - states.entropy
    result = transfer(model_a, b, model_b)
    assert result.borrowed == pytest.approx(expected, abs=1e-10)
    assert result.share == pytest.approx(expected / model_b.information)
    assert transfer(model_b, b, model_b).share == pytest.approx(1)


def test_one_source_reaches_the_noise_ceiling_and_two_sources_do_not():
    source, other = planted(60, 0), planted(60, 1)
    a = Recording.from_array(source.sample(4000, seed=1))
    same = noise_ceiling(a, Recording.from_array(source.sample(3000, seed=2)))
    different = noise_ceiling(a, Recording.from_array(other.sample(3000, seed=2)))
    assert same.share_of_ceiling == pytest.approx(1, abs=0.1)
    assert different.share_of_ceiling < 0.1


def test_the_noise_ceiling_uses_four_halves_of_one_length():
    a, b = ACTIVITY[:, :2000], ACTIVITY[:, 2000:]
    result = noise_ceiling(Recording.from_array(a), Recording.from_array(b))
    a1, a2, b1, b2 = (
        edge_set(gspviz.fit(half)) for half in (a[:, :500], a[:, 1000:1500], b[:, :500], b[:, 500:])
    )
    assert result.n_samples == 500
    assert (result.within_a, result.within_b) == (len(a1 & a2) / 57, len(b1 & b2) / 57)
    assert result.across == tuple(len(x & y) / 57 for x in (a1, a2) for y in (b1, b2))


def test_conditions_too_short_to_halve_are_explained():
    short = Recording.from_array([[0, 1, 0], [1, 0, 0]])
    with pytest.raises(InputError, match="Choose longer conditions"):
        noise_ceiling(short, short)


@pytest.mark.parametrize("ids", [None, [f"cell {i}" for i in range(30)]], ids=["by row", "named"])
def test_reordering_the_neurons_of_b_changes_no_answer(ids):
    a, b = (Recording.from_array(x, ids=ids) for x in np.hsplit(ACTIVITY, 2))
    mixed = b.select(neurons=np.random.default_rng(0).permutation(30))
    assert noise_ceiling(a, mixed).across == noise_ceiling(a, b).across
    assert np.array_equal(gspviz.difference(a, mixed).scores, gspviz.difference(a, b).scores)
    own, other, same = map(gspviz.fit, (a, b, mixed))
    assert gspviz.compare(own, same).overlap == gspviz.compare(own, other).overlap
    moved = transfer(own, mixed, same)
    assert moved.share == pytest.approx(transfer(own, b, other).share)
    assert any('match="row"' in warning for warning in moved.warnings) == (ids is None)


def test_unnamed_sessions_of_different_sizes_that_select_lined_up_pair_by_row():
    first, second = np.hsplit(ACTIVITY, 2)
    a = Recording.from_array(first).select(neurons=range(20))
    b = Recording.from_array(second[24::-1]).select(neurons=range(24, 4, -1))
    assert noise_ceiling(a, b).across == noise_ceiling(first[:20], second[:20]).across


def test_transfer_refuses_another_recordings_fit_and_other_neurons():
    a, b = np.hsplit(ACTIVITY, 2)
    with pytest.raises(InputError, match="not fitted to this recording"):
        transfer(gspviz.fit(a), b, gspviz.fit(a))
    with pytest.raises(InputError, match="populations differ"):
        transfer(gspviz.fit(a[:9]), b, gspviz.fit(b))


def test_the_ceiling_repeats_a_models_settings_and_unlike_models_are_warned_of():
    places = np.c_[np.arange(30), np.zeros(30)]
    a, b = (Recording.from_array(x, positions=places) for x in np.hsplit(ACTIVITY, 2))
    model = gspviz.fit(a, "tree", min_distance=5)
    halves = [a.select(samples=part) for part in np.split(np.arange(a.n_samples), 2)]
    expected = gspviz.compare(*(gspviz.fit(x, "tree", min_distance=5) for x in halves)).overlap
    assert noise_ceiling(a, b, network=model).within_a == expected
    assert "min_distance is 5.0 and 0.0" in gspviz.compare(model, gspviz.fit(b, "tree")).warnings[0]
