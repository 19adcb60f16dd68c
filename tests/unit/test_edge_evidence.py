"""Evidence for single edges, against hand calculations and circuits whose couplings are known."""

import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter

import gspviz
from gspviz import progress
from gspviz.analysis.evidence import edges as module
from gspviz.analysis.evidence.decoys import q_values, shifted
from gspviz.analysis.evidence.edges import edge_evidence
from gspviz.analysis.evidence.low_rank import fit_low_rank, joint_rate
from gspviz.analysis.evidence.neuropil import neuropil_warning
from gspviz.analysis.evidence.scores import Spectra, edge_scores, signed_root
from gspviz.engine.network import Network
from gspviz.recordings.recording import pack, unpack
from tests.circuits import circuit

SMALL = {"n_neurons": 50, "n_couplings": 20, "n_samples": 5000, "coupling": 1.5, "field": -2.2}


def calls(made, found):
    right = made.is_coupled(found.edges[found.beyond_shared_input])
    return right.sum(), (~right).sum()


@pytest.mark.parametrize("seen, expected", [(3, 0.1), (30, 12), (4, 15), (130, 100)])
def test_a_poisson_counts_z_gives_its_tail(seen, expected):
    z = signed_root(np.array(seen - expected), np.array(expected), np.array(1.0))
    assert (
        stats.poisson.sf(seen, expected) < stats.norm.sf(z) < stats.poisson.sf(seen - 1, expected)
    )


def test_an_edges_score_adds_up_the_hypergeometric_tables_of_its_strata():
    random = np.random.default_rng(0)
    x, contexts = random.random((3, 700)) < 0.3, random.integers(3, size=700)
    x[1] |= (x[0] | x[2]) & (random.random(700) < 0.3)
    last, scores = np.pad(x, ((0, 0), (1, 0)))[:, :-1], []
    for strata in (2 * contexts + x[2], 8 * contexts + 4 * x[2] + 2 * last[0] + last[1]):
        sums = np.zeros(3)
        for i, j in (x[:2, strata == each] for each in np.unique(strata)):
            if 0 < i.mean() < 1 and 0 < j.mean() < 1:
                mean, variance, skew = stats.hypergeom(len(i), i.sum(), j.sum()).stats("mvs")
                sums += (i & j).sum() - mean, variance, skew * variance**1.5
        scores.append(signed_root(sums[0], sums[1], sums[2] / sums[1]))
    white = Spectra(np.ones((3, 2)), np.full(2, 0.5), np.zeros(2))
    triangle = Network.from_edges(3, [(0, 1), (0, 2), (1, 2)])
    assert edge_scores(pack(x), triangle, contexts, white)[0] == pytest.approx(max(scores))


def test_slow_signals_inflate_the_variance_as_bartlett_says():
    flips = np.random.default_rng(0).random((2, 100_000)) < 0.05  # autocorrelation 0.9 ** lag
    spectra = Spectra.of(pack(flips.cumsum(axis=1) % 2 == 1), np.zeros(100_000, int))
    pair = np.array([[0, 1]])
    assert spectra.inflation(pair) == pytest.approx((1 + 0.81) / (1 - 0.81), rel=0.06)
    assert spectra.given_last_sample().inflation(pair) == pytest.approx(1, abs=0.03)


def test_q_is_the_decoys_over_the_scores_at_the_best_cut():
    decoys = [np.array([0.5, 2.5]), np.array([1.5, 9.0])]
    # With half a decoy added: at 2, (3 / 2) / 3; at 3, (2 / 2) / 2; at 1, (4 / 2) / 4.
    assert q_values(np.array([3.0, 0.0, 1.0, 4.0, 2.0]), decoys).tolist() == [0.5, 1, 0.5, 0.5, 0.5]


def test_a_shift_keeps_each_neurons_count_in_each_context():
    random = np.random.default_rng(0)
    x, contexts = random.random((5, 300)) < 0.3, random.integers(4, size=300)
    moved = unpack(shifted(pack(x), contexts, random), 300)
    assert (moved != x).any(axis=1).all()
    assert all(
        (moved[:, contexts == z].sum(1) == x[:, contexts == z].sum(1)).all() for z in range(4)
    )


@pytest.mark.parametrize("correlation", [-0.6, 0.2, 0.9])
def test_joint_rates_are_the_bivariate_normals(correlation):
    normal = stats.multivariate_normal(cov=[[1, correlation], [correlation, 1]])
    found = joint_rate(np.array(0.4), np.array(1.3), np.array(correlation))
    assert found == pytest.approx(normal.cdf([-0.4, -1.3]), abs=1e-4)


@pytest.mark.parametrize("n, rank", [(60, 0), (60, 3), (450, 2)])
def test_the_low_rank_fit_finds_the_latents_that_made_the_activity(n, rank):
    random = np.random.default_rng(1)
    loadings = random.uniform(-0.45, 0.45, (n, rank))
    own = np.sqrt(1 - (loadings**2).sum(axis=1, keepdims=True)) * random.normal(size=(n, 6000))
    found = fit_low_rank(pack(loadings @ random.normal(size=(rank, 6000)) + own > 1), 6000)
    assert rank <= found.rank <= rank + (rank > 0)
    assert np.std(found.loadings @ found.loadings.T - loadings @ loadings.T) < 0.02


@pytest.mark.parametrize("design", ["none", "head direction", "five latents"])
def test_couplings_stand_out_and_shared_input_does_not(design):
    made = circuit(design, 11, **SMALL)
    found = edge_evidence(made.activity)
    right, false = calls(made, found)
    assert right >= 14 and false <= 2
    assert isinstance(found.model, gspviz.ContextModel) == (design != "none")
    assert found.sentence.startswith(f"{right + false} of 97 edges stand out from shared input")
    assert found.above_chance[found.beyond_shared_input].all()


def test_uncoupled_neurons_under_latents_beat_chance_and_no_more():
    x = circuit("ten latents", 11, n_neurons=80, n_couplings=0, n_samples=5000).activity
    found = edge_evidence(x, gspviz.fit(x))
    assert found.above_chance.sum() > 100 and found.beyond_shared_input.sum() <= 1
    assert "context network" in found.warnings[0]


def test_slow_independent_neurons_do_not_beat_chance():
    traces = lfilter([1], [1, -0.98], np.random.default_rng(0).normal(size=(60, 4000)))
    assert edge_evidence(traces > 5).above_chance.sum() <= 1


def test_recorded_variables_serve_as_contexts_with_any_model():
    made = circuit("up and down", 11, **SMALL)
    state = made.variables[:, 0]
    recording = gspviz.Recording.from_array(made.activity, behaviour={"state": state})
    named = gspviz.fit_context(recording, "state")
    expected = edge_evidence(recording, named)
    assert expected.n_contexts == 2 and calls(made, expected)[0] >= 14
    for model, context in ((named.averaged(), None), (None, state), (named, "state")):
        found = edge_evidence(recording, model, context)
        assert found.q_shared_input == pytest.approx(expected.q_shared_input)
    assert calls(made, edge_evidence(recording, gspviz.fit_context(recording, state)))[0] >= 14


def test_edges_are_rows_of_the_recording_and_decoys_repeat_the_settings(monkeypatch):
    made = circuit("none", 11, **SMALL)
    made.activity[0] = False
    recording = gspviz.Recording.from_array(made.activity, positions=made.positions)
    model = gspviz.fit(recording, "tree", neurons=range(40), min_distance=60)
    searches, search = [], gspviz.fitting.find_network
    monkeypatch.setattr(
        "gspviz.analysis.evidence.decoys.find_network",
        lambda *given: searches.append((len(given[1]), given[3], given[5])) or search(*given),
    )
    found = edge_evidence(recording, model)
    assert set(searches) == {(39, "tree", 60)}
    assert calls(made, found)[0] >= 5 and set(found.edges.ravel()) == set(range(1, 40))


def test_three_neurons_can_beat_chance_but_not_shared_input():
    x = gspviz.Model.from_parameters([-2] * 3, [(0, 1), (1, 2)], [2, 2]).sample(4000)
    found = edge_evidence(x)
    assert sorted(found.edges[found.above_chance].tolist()) == [[0, 1], [1, 2]]
    assert not found.beyond_shared_input.any() and "fewer than 8" in found.warnings[0]


@pytest.mark.parametrize("shape, network", [((2, 3), "greedy"), ((12, 9), "random"), ((9, 70), [])])
def test_next_to_no_data_gives_no_evidence(shape, network):
    x = np.random.default_rng(0).random(shape) < 0.4
    x[:, :2] = [True, False]
    found = edge_evidence(x, gspviz.fit(x, network))
    assert not found.above_chance.any() and np.isfinite(found.q_chance).all()


def test_wrong_inputs_are_refused_before_any_work(monkeypatch):
    x = gspviz.simulate(10, 500)
    for arguments, cause in [
        ((gspviz.fit(gspviz.simulate(10, 500, seed=1)),), "not fitted to this recording"),
        (("greedy",), "Give one from fit"),
        ((None, [1.0, 2.0]), "500 samples"),
    ]:
        with pytest.raises(gspviz.InputError, match=cause):
            edge_evidence(x, *arguments)
    monkeypatch.setattr(module, "MOST_NEURONS", 9)
    with pytest.raises(gspviz.InputError, match="up to 9 neurons"):
        edge_evidence(x)


def test_progress_only_rises_and_cancel_stops_it():
    x, seen = circuit("up and down", 0, n_neurons=20, n_couplings=5, n_samples=1000).activity, []

    def listen(stage, fraction, partial):
        seen.append(fraction)
        if fraction > 0.9:
            raise progress.Cancelled

    with progress.listening(listen), pytest.raises(progress.Cancelled):
        edge_evidence(x)
    assert len(seen) > 20 and np.diff(seen).min() > -1e-9


def test_short_positive_edges_are_warned_of():
    positions = np.random.default_rng(0).random((100, 2))
    apart = np.linalg.norm(positions[:, None] - positions, axis=2)
    nearest, anyhow = apart.argsort(axis=1)[:, :2], np.arange(100).reshape(-1, 2)
    assert "Neuropil" in neuropil_warning(positions, nearest, np.ones(100))
    assert neuropil_warning(positions, nearest, -np.ones(100)) is None
    assert neuropil_warning(positions, anyhow, np.ones(50)) is None


def test_a_small_assembly_with_an_input_of_its_own_is_not_taken_for_couplings():
    random = np.random.default_rng(3)
    rates = np.full((80, 6000), 0.06)
    rates[:8, random.random(6000) < 0.1] = 0.45
    x = random.random(rates.shape) < rates
    found = edge_evidence(x, gspviz.fit(x))
    assert found.above_chance.sum() >= 10 and found.beyond_shared_input.sum() <= 1
