"""Exact pair and triplet predictions, against sums over all states."""

import numpy as np
import pytest

import gspviz
from gspviz import InputError, Model
from tests.enumeration import GRAPHS, Enumerated, correlated_activity, random_parameters


def check_against_enumeration(model, tolerance=1e-9):
    exact = Enumerated(model.h, model.edges, model.J)
    centred = exact.states - exact.means
    covariance = np.einsum("s,si,sj->ij", exact.p, centred, centred)
    correlation = covariance / np.sqrt(np.outer(np.diag(covariance), np.diag(covariance)))
    cumulants = np.einsum("s,si,sj,sk->ijk", exact.p, centred, centred, centred)
    every = np.arange(len(model.h))
    close = {"atol": tolerance, "rtol": 0}
    np.testing.assert_allclose(model.second_moments(), exact.second_moments, **close)
    np.testing.assert_allclose(model.correlation(*np.ix_(every, every)), correlation, **close)
    np.testing.assert_allclose([model.correlation(i, every) for i in every], correlation, **close)
    np.testing.assert_allclose(model.cumulant(*np.ix_(every, every, every)), cumulants, **close)


@pytest.mark.parametrize("kind", GRAPHS)
@pytest.mark.parametrize("seed", range(3))
def test_pairs_and_triplets_match_enumeration(kind, seed):
    check_against_enumeration(Model.from_parameters(*random_parameters(kind, seed, scale=1.5)))


@pytest.mark.parametrize("network", ["greedy", "tree", "random"])
def test_empty_cells_leave_predictions_exact(network):
    activity = correlated_activity(8, 300)
    activity[1] = activity[0]
    activity[3] &= activity[2]
    check_against_enumeration(gspviz.fit(activity, network), tolerance=1e-7)


def test_second_moments_are_exactly_symmetric_and_meet_the_constraints():
    model = gspviz.fit(correlated_activity(150, 400))
    moments = model.second_moments()
    assert (moments == moments.T).all()
    np.testing.assert_allclose(moments[tuple(model.edges.T)], model.edge_moments, atol=1e-12)


def test_single_neurons_give_plain_numbers():
    model = Model.from_parameters([0, 0, 0], [(0, 1)], [np.log(5)])
    # The weights of 00, 01, 10, 11 are 1, 1, 1, 5: covariance 1/16 and variances 3/16.
    assert model.correlation(0, 1) == pytest.approx(1 / 3)
    assert isinstance(model.cumulant(0, 1, 2), float)


@pytest.mark.parametrize("neuron", [-1, 3, 0.5, "a"])
def test_a_neuron_that_is_not_there_is_refused(neuron):
    with pytest.raises(InputError, match="from 0 to 2"):
        Model.from_parameters(*random_parameters("triangle")).correlation(0, neuron)
