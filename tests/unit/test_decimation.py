"""Renormalization both ways, against enumeration of all states."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import gspviz
from gspviz.engine.network import random_network
from gspviz.export.description import spin_parameters
from tests.enumeration import (
    GRAPHS,
    Enumerated,
    correlated_activity,
    paper_moments,
    random_parameters,
)

EXACT = {"atol": 1e-10, "rtol": 0}


@pytest.mark.parametrize("kind", GRAPHS)
def test_the_forward_solution_matches_enumeration(kind):
    h, edges, J = random_parameters(kind, scale=2.0)
    truth, model = Enumerated(h, edges, J), gspviz.Model.from_parameters(h, edges, J)
    assert_allclose(model.log_partition, truth.log_partition, **EXACT)
    assert_allclose(model.entropy, truth.entropy, **EXACT)
    assert_allclose(model.means, truth.means, **EXACT)
    assert_allclose(model.edge_moments, truth.second_moments[*edges.T], **EXACT)


@given(n=st.integers(2, 10), seed=st.integers(0, 10_000))
def test_the_inverse_solution_recovers_a_random_model(n, seed):
    edges, random = random_network(n, seed).edges, np.random.default_rng(seed)
    h, J = random.normal(size=n), random.normal(size=len(edges))
    truth = Enumerated(h, edges, J)
    model = gspviz.fit_moments(truth.means, truth.second_moments, edges)
    assert_allclose(model.h, h, **EXACT)
    assert_allclose(model.J, J, **EXACT)
    assert_allclose(model.entropy, truth.entropy, **EXACT)
    assert_allclose(model.log_partition, truth.log_partition, **EXACT)


@pytest.mark.parametrize("network", ["greedy", "tree", "random"])
def test_a_fit_has_the_measured_moments(network):
    activity = correlated_activity(10, 700)
    model, (means, seconds) = gspviz.fit(activity, network), paper_moments(activity)
    truth = Enumerated(model.h, model.edges, model.J)
    assert_allclose(truth.means, means, **EXACT)
    assert_allclose(truth.second_moments[*model.edges.T], seconds[*model.edges.T], **EXACT)
    assert_allclose(model.entropy, truth.entropy, **EXACT)


def test_information_is_the_sum_of_drops_and_of_edges_and_synergies():
    model = gspviz.fit(correlated_activity(9, 900, seed=3))
    truth = Enumerated(model.h, model.edges, model.J)
    S = truth.entropy_of
    pairs = [S(i) + S(j) - S(i, j) for i, j in model.edges]
    drops = [S(i) + S(j, k) - S(i, j, k) for i, j, k in model.triangles]
    synergies = [
        S(i, j) + S(i, k) + S(j, k) - S(i) - S(j) - S(k) - S(i, j, k) for i, j, k in model.triangles
    ]
    assert_allclose(model.mutual_information, pairs, **EXACT)
    assert_allclose(model.entropy_drops[model.triangles[:, 0]], drops, **EXACT)
    assert_allclose(model.synergy, synergies, **EXACT)
    information = sum(map(S, range(9))) - truth.entropy
    assert_allclose([model.information, sum(pairs) + sum(synergies)], information, **EXACT)


def test_frustration_uses_the_couplings_of_the_triplet_alone():
    h, edges, J = random_parameters("2-tree")
    truth, model = Enumerated(h, edges, J), gspviz.Model.from_parameters(h, edges, J)
    for triangle, frustration in zip(model.triangles, model.frustration, strict=True):
        p = truth.marginal(*triangle)
        odds = [q[1, 1] * q[0, 0] / (q[0, 1] * q[1, 0]) for q in (p[1], p[:, 1], p[:, :, 1])]
        assert frustration == pytest.approx(-np.log(odds).prod(), abs=1e-10)


def test_spin_parameters_give_the_same_distribution():
    h, edges, J = random_parameters("2-tree")
    truth = Enumerated(h, edges, J)
    h_spin, J_spin = spin_parameters(gspviz.Model.from_parameters(h, edges, J))
    spins = 2 * truth.states - 1
    weights = np.exp(spins @ h_spin + spins[:, edges].prod(axis=2) @ J_spin)
    assert_allclose(weights / weights.sum(), truth.p, **EXACT)
