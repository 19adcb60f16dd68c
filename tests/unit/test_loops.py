"""Fitting networks with chordless loops."""

import numpy as np
import pytest

import gspviz
from gspviz import InputError, Model
from gspviz.engine.network import random_network
from tests.enumeration import (
    GRAPHS,
    Enumerated,
    correlated_activity,
    paper_moments,
    random_parameters,
)

LOOPS = ["ring", "ladder", "three paths"]


def ring(n):
    return np.column_stack([np.arange(n), (np.arange(n) + 1) % n])


def assert_meets_constraints(model, activity, tolerance):
    x, (first, second) = np.asarray(activity, bool), model.edges.T
    solved = Model.from_parameters(model.h, model.edges, model.J)
    together = ((x[first] & x[second]).sum(axis=1) + 1) / (x.shape[1] + 1)
    assert abs(solved.means - (x.sum(axis=1) + 1) / (x.shape[1] + 1)).max() < tolerance
    assert abs(solved.edge_moments - together).max() < tolerance


@pytest.mark.parametrize("kind", GRAPHS)
@pytest.mark.parametrize("scale", [0.5, 2.0])
def test_exact_moments_give_back_the_parameters(kind, scale):
    h, edges, J = random_parameters(kind, seed=1, scale=scale)
    exact = Enumerated(h, edges, J)
    model = gspviz.fit_moments(exact.means, exact.second_moments, edges)
    np.testing.assert_allclose(model.h, h, atol=1e-9, rtol=0)
    np.testing.assert_allclose(model.J, J, atol=1e-9, rtol=0)
    assert model.entropy == pytest.approx(exact.entropy, abs=1e-9)
    assert not model.saturated.any()


@pytest.mark.parametrize("kind", LOOPS)
def test_an_empty_cell_saturates_its_edge_alone(kind):
    n, edges = GRAPHS[kind]
    activity = correlated_activity(n, 2000, rate=0.3)
    activity[edges[1][0]] &= activity[edges[1][1]]
    model = gspviz.fit(activity, edges)
    assert np.flatnonzero(model.saturated).tolist() == [1]
    assert_meets_constraints(model, activity, 1e-9)
    assert model.entropy == pytest.approx(Enumerated(model.h, edges, model.J).entropy, abs=1e-7)


def test_a_ring_of_duplicates_holds_all_but_one_neurons_entropy():
    activity = np.repeat(correlated_activity(1, 200), 6, axis=0)
    model = gspviz.fit(activity, ring(6))
    assert model.saturated.all()
    assert model.information == pytest.approx(model.independent_entropy * 5 / 6, abs=1e-7)


@pytest.mark.parametrize("n_samples", [4, 12, 60, 2000])
@pytest.mark.parametrize("seed", range(3))
def test_thinned_gsp_networks_meet_their_constraints(n_samples, seed):
    activity = correlated_activity(150, n_samples, seed, rate=0.3)
    activity = activity[activity.any(axis=1) & ~activity.all(axis=1)]
    edges = random_network(len(activity), seed).edges
    edges = edges[np.random.default_rng(seed).random(len(edges)) < 0.75]
    assert_meets_constraints(gspviz.fit(activity, edges), activity, 1e-8)


def test_a_ring_of_ten_thousand_neurons_is_solved():
    activity = correlated_activity(10_000, 500, rate=0.3)
    assert_meets_constraints(gspviz.fit(activity, ring(10_000)), activity, 1e-9)


def test_the_worm_with_edges_taken_out_meets_its_constraints(real_data):
    activity = gspviz.load(real_data / "celegans.mat").to_array()
    whole = gspviz.fit(activity)
    model = gspviz.fit(activity, np.delete(whole.edges, slice(0, None, 3), axis=0))
    assert not model.network.is_chordal
    assert_meets_constraints(model, activity, 1e-8)
    assert model.information < whole.information


def test_moments_off_the_network_make_no_difference():
    means, moments = paper_moments(correlated_activity(7, 500))
    edges = np.array(GRAPHS["ring"][1])
    blank = np.outer(means, means)
    blank[tuple(edges.T)] = blank[tuple(edges.T[::-1])] = moments[tuple(edges.T)]
    fits = [gspviz.fit_moments(means, given, edges) for given in (moments, blank)]
    np.testing.assert_allclose(fits[0].J, fits[1].J, atol=1e-9)


def test_moments_that_contradict_around_a_loop_are_refused():
    moments = np.full((4, 4), 0.49)
    moments[0, 3] = moments[3, 0] = 0.01
    with pytest.raises(InputError, match="contradict"):
        gspviz.fit_moments(np.full(4, 0.5), moments, ring(4))
