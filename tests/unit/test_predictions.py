"""The analyses of the Predictions page, against the same numbers worked out the slow way."""

from dataclasses import astuple
from itertools import combinations

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import shortest_path
from scipy.special import expit

import gspviz
from gspviz import InputError
from gspviz.analysis.predictions.curves import Bins
from gspviz.analysis.predictions.pairs import predict_pairs
from gspviz.analysis.predictions.responses import predict_responses
from gspviz.analysis.predictions.synchrony import predict_synchrony
from gspviz.analysis.predictions.triplets import predict_triplets
from gspviz.analysis.validation.planted import plant
from tests.enumeration import GRAPHS, Enumerated, correlated_activity, paper_moments

ANALYSES = [predict_pairs, predict_triplets, predict_responses, predict_synchrony]


def coefficients(means, moments):
    spread = np.sqrt(means * (1 - means))
    return (moments - np.outer(means, means)) / np.outer(spread, spread)


def adjacency(model):
    n = len(model.h)
    upper = coo_array((np.ones(len(model.J)), model.edges.T), (n, n)).toarray()
    return upper + upper.T


def assert_curve_holds(curve, x, y):
    assert curve.n_points == len(x)
    if len(x):
        assert curve.counts @ curve.x == pytest.approx(np.sum(x), abs=1e-9)
        assert curve.counts @ curve.y == pytest.approx(np.sum(y), abs=1e-9)
        assert curve.rms_difference == pytest.approx(np.sqrt(np.mean((y - x) ** 2)), abs=1e-9)


def fitted_on(kind):
    n, edges = GRAPHS[kind]
    activity = correlated_activity(n, 700, rate=0.3)
    model = gspviz.fit(activity, edges)
    return activity, model, Enumerated(model.h, model.edges, model.J)


def test_a_curve_gives_the_mean_and_spread_in_each_bin():
    bins = Bins(2, 0.0, 10.0)
    bins.add(np.array([0, 0, 0, -1]), np.array([1, 1.2, 9, 5]), np.array([2, 6, 7, 99]))
    curve, empty = bins.curves(4)
    np.testing.assert_allclose([curve.x, curve.y, curve.spread], [[1.1, 9], [4, 7], [2, 0]])
    assert empty.n_points == 0


@pytest.mark.parametrize("kind", GRAPHS)
def test_pairs_match_enumeration_at_each_distance(kind):
    activity, model, exact = fitted_on(kind)
    measured = coefficients(*paper_moments(activity))
    predicted = coefficients(exact.means, exact.second_moments)
    distance = np.triu(np.minimum(shortest_path(adjacency(model)), 4))
    for apart, curve in enumerate(predict_pairs(activity, model).by_distance, 1):
        assert_curve_holds(curve, measured[distance == apart], predicted[distance == apart])


def test_pairs_cover_many_blocks_and_skip_silent_neurons():
    activity = correlated_activity(700, 300)
    activity[5] = False
    model = gspviz.fit(activity)
    measured = coefficients(*paper_moments(activity[model.neurons]))
    predicted = coefficients(model.means, model.second_moments())
    distance = np.triu(np.minimum(shortest_path(adjacency(model)), 4))
    result = predict_pairs(activity, model)
    assert result.n_pairs == result.total_pairs == len(model.h) * (len(model.h) - 1) // 2
    for apart, curve in enumerate(result.by_distance, 1):
        assert_curve_holds(curve, measured[distance == apart], predicted[distance == apart])
    sampled = predict_pairs(activity, model, most_pairs=50_000)
    assert sampled.n_pairs == pytest.approx(50_000, rel=0.15)


@pytest.mark.parametrize("pseudocount", ["paper", "uniform"])
def test_edges_are_predicted_exactly(pseudocount):
    activity = correlated_activity(60, 200)
    model = gspviz.fit(activity, pseudocount=pseudocount)
    assert predict_pairs(activity, model).by_distance[0].rms_difference < 1e-12


@pytest.mark.parametrize("kind", GRAPHS)
def test_triplets_match_enumeration_for_each_number_of_constraints(kind):
    activity, model, exact = fitted_on(kind)
    data = np.column_stack([activity, np.ones(len(activity))])
    data -= data.mean(axis=1, keepdims=True)
    centred, joined = exact.states - exact.means, adjacency(model)
    rows = [
        (
            joined[i, j] + joined[i, k] + joined[j, k],
            data[[i, j, k]].prod(axis=0).mean(),
            exact.p @ centred[:, [i, j, k]].prod(axis=1),
        )
        for i, j, k in combinations(range(len(activity)), 3)
    ]
    kinds, measured, predicted = np.reshape(rows, (-1, 3)).T
    result = predict_triplets(activity, model)
    for count, curve in enumerate(result.by_constraints):
        assert_curve_holds(curve, measured[kinds == count], predicted[kinds == count])
        assert result.totals[count] == np.sum(kinds == count)


def test_sampled_triplets_are_of_their_kind():
    activity = correlated_activity(50, 500)
    model = gspviz.fit(activity)
    every, some = (predict_triplets(activity, model, most_triplets=n) for n in (20_000, 400))
    for whole, sample in zip(every.by_constraints, some.by_constraints, strict=True):
        assert 40 < sample.n_points <= 400
        assert np.average(sample.y, weights=sample.counts) == pytest.approx(
            np.average(whole.y, weights=whole.counts), rel=0.25, abs=2e-4
        )


def test_the_error_of_a_cumulant_is_its_spread_over_fresh_samples():
    truth = plant(3, seed=2)
    draws = truth.sample(400 * 2000).reshape(3, 400, 2000)
    spread = (draws - draws.mean(axis=2, keepdims=True)).prod(axis=0).mean(axis=1).std()
    error = predict_triplets(draws[:, 0], gspviz.fit(draws[:, 0])).error
    assert error.y[0] == pytest.approx(spread, rel=0.12)


def test_responses_hold_every_neuron_in_every_sample():
    activity, model, _ = fitted_on("2-tree")
    fields = np.tile(model.h[:, None], activity.shape[1])
    for (i, j), coupling in zip(model.edges, model.J, strict=True):
        fields[[i, j]] += coupling * activity[[j, i]]
    assert_curve_holds(predict_responses(activity, model).curve, fields.ravel(), activity.ravel())


def test_samples_of_a_model_follow_its_logistic_curve():
    model = plant(50)
    result = predict_responses(model.sample(30_001), model, most_states=1_000_000)
    assert 19_000 < result.n_samples <= 20_000
    busy = result.curve.counts > 5000
    np.testing.assert_allclose(result.curve.y[busy], expit(result.curve.x[busy]), atol=0.02)


def test_responses_leave_out_neurons_with_saturated_edges():
    activity = correlated_activity(8, 500, rate=0.4)
    activity[1] = activity[0]
    result = predict_responses(activity, gspviz.fit(activity, "tree"))
    assert (result.n_saturated, result.curve.n_points) == (2, 6 * 500)


def test_synchrony_matches_the_data_the_model_and_independent_neurons():
    activity, model, exact = fitted_on("ladder")
    independent = [1.0]
    for mean in exact.means:
        independent = np.convolve(independent, [1 - mean, mean])
    result = predict_synchrony(activity, model)
    np.testing.assert_allclose(result.measured * 700, np.bincount(activity.sum(axis=0), None, 9))
    expected = np.bincount(exact.states.sum(axis=1).astype(int), exact.p)
    np.testing.assert_allclose(result.predicted, expected, atol=1e-11)
    np.testing.assert_allclose(result.independent, independent, atol=1e-11)


@pytest.mark.parametrize("analysis", ANALYSES)
@pytest.mark.parametrize("activity", [[[0, 1], [1, 0]], [[0, 1], [0, 1], [1, 0], [0, 0]]])
def test_the_smallest_recordings_give_finite_results(analysis, activity):
    def finite(value):
        return all(map(finite, value)) if isinstance(value, tuple) else np.isfinite(value).all()

    assert finite(astuple(analysis(activity, gspviz.fit(activity)))[1:])  # after its origin


@pytest.mark.parametrize("analysis", ANALYSES)
def test_another_recordings_model_is_refused(analysis):
    with pytest.raises(InputError, match="fitted to"):
        analysis(correlated_activity(5, 50), plant(6))
