"""Silent neurons, duplicates, empty cells, tiny populations, long recordings and wrong input."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import gspviz
from gspviz import InputError
from tests.enumeration import Enumerated, correlated_activity, paper_moments

NUMBERS = ("h", "J", "means", "entropy_drops", "mutual_information", "synergy", "frustration")


def test_neurons_that_never_change_are_set_aside():
    activity = correlated_activity(8, 400)
    activity[[1, 5]], activity[6] = False, True
    model, without = gspviz.fit(activity), gspviz.fit(activity[[0, 2, 3, 4, 7]])
    assert model.neurons.tolist() == [0, 2, 3, 4, 7]
    assert_array_equal(model.edges, without.edges)
    assert_array_equal(model.J, without.J)


def test_a_duplicate_shares_all_its_entropy_through_a_saturated_edge():
    activity = correlated_activity(5, 800, rate=0.3)
    plain, doubled = gspviz.fit(activity), gspviz.fit(np.vstack([activity, activity[2]]))
    p = paper_moments(activity)[0][2]
    assert doubled.entropy_drops[5] == pytest.approx(
        -p * np.log2(p) - (1 - p) * np.log2(1 - p), abs=1e-12
    )
    assert doubled.edges[doubled.saturated].tolist() == [[2, 5]]
    assert not plain.saturated.any()


@given(
    n=st.integers(2, 8),
    samples=st.integers(2, 25),
    seed=st.integers(0, 10_000),
    network=st.sampled_from(["greedy", "tree", "random"]),
)
def test_empty_cells_leave_finite_parameters_that_meet_the_constraints(n, samples, seed, network):
    random = np.random.default_rng(seed)
    activity = random.random((n, samples)) < random.random((n, 1))
    activity[:, 0] = ~activity[:, 1]
    model, (means, seconds) = gspviz.fit(activity, network), paper_moments(activity)
    assert all(np.isfinite(getattr(model, name)).all() for name in NUMBERS)
    truth = Enumerated(model.h, model.edges, model.J)
    assert_allclose(truth.means, means, atol=1e-6, rtol=0)
    assert_allclose(
        truth.second_moments[*model.edges.T], seconds[*model.edges.T], atol=1e-6, rtol=0
    )
    assert model.entropy == pytest.approx(truth.entropy, abs=1e-6)
    assert (abs(model.J[~model.saturated]) < 15).all()


def test_the_uniform_pseudocount_saturates_nothing():
    activity = np.tile(correlated_activity(3, 50, rate=0.4), (2, 1)).astype(float)
    model = gspviz.fit(activity, pseudocount="uniform")
    truth = Enumerated(model.h, model.edges, model.J)
    assert not model.saturated.any()
    assert_allclose(truth.means, (activity.sum(axis=1) + 0.5) / 51, atol=1e-10)
    assert_allclose(model.edge_moments, ((activity @ activity.T + 0.25) / 51)[*model.edges.T])


def test_two_neurons_have_the_log_odds_ratio_as_their_coupling():
    patterns = [(0, 0)] * 6 + [(1, 0)] * 2 + [(0, 1)] * 3 + [(1, 1)] * 4  # and the pseudo-count
    model = gspviz.fit(np.array(patterns).T)
    assert_allclose(model.J, [np.log(5 * 6 / (2 * 3))])
    assert_allclose(model.h, np.log([2 / 6, 3 / 6]))
    assert model.triangles.shape == (0, 3)


def test_counts_above_65535_do_not_overflow():
    activity = correlated_activity(3, 200_000, rate=0.8).astype(np.uint8)
    model, (_, seconds) = gspviz.fit(activity), paper_moments(activity)
    assert seconds.min() * 200_000 > 65_535
    assert_allclose(Enumerated(model.h, model.edges, model.J).second_moments, seconds, atol=1e-10)


@pytest.mark.parametrize(
    "spell",
    [np.float32, np.asfortranarray, sparse.csc_array, lambda x: 2 * x - 1, lambda x: x.tolist()],
)
def test_any_spelling_of_a_binary_matrix_gives_the_same_model(spell):
    activity = correlated_activity(6, 130)
    assert_array_equal(gspviz.fit(spell(activity.astype(int))).J, gspviz.fit(activity).J)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([[0, 1, 2], [1, 0, 0]],), "neuron 0, sample 2 holds 2"),
        (([[0, 1, np.nan], [1, 0, 0]],), "holds nan"),
        (([0, 1, 1],), "neurons × samples"),
        (("cells.mat",), "gspviz.load"),
        (([[0, 1], [1]],), "neurons × samples"),
        ((np.zeros((4, 9)),), "0 of these 4"),
        ((np.zeros((4, 0)),), "0 of these 4"),
        ((np.eye(3), "best"), "Unknown network"),
        ((np.eye(3), "nearest"), "positions"),
        ((np.eye(3), [(0, 3)]), "not there"),
        ((np.eye(3), [(1, 1)]), "itself"),
        ((np.eye(3), [(0, 1), (1, 0)]), "twice"),
    ],
)
def test_wrong_input_is_named(arguments, words):
    with pytest.raises(InputError, match=words):
        gspviz.fit(*arguments)


def test_covariances_and_contradictory_moments_are_refused():
    with pytest.raises(InputError, match="not covariances"):
        gspviz.fit_moments([0.5, 0.5], [[0.25, -0.1], [-0.1, 0.25]])
    with pytest.raises(
        InputError, match="contradict"
    ):  # each pair is opposite: impossible for three
        gspviz.fit_moments([0.5] * 3, 0.5 * np.eye(3))
