"""Whether a network survives shared input, and whether it is duplicates or cross-talk."""

from dataclasses import replace

import numpy as np
import pytest

import gspviz
from gspviz.export.methods import fit_methods
from tests.circuits import circuit
from tests.driven import INPUTS, driven, slow_place_cells
from tests.enumeration import correlated_activity


@pytest.mark.parametrize("coupling", [0, 0.8])
@pytest.mark.parametrize(
    ("kind", "is_labelled"), [("stimuli", True), *((k, False) for k in INPUTS)]
)
def test_only_a_planted_network_survives(kind, is_labelled, coupling):
    activity, labels, _ = driven(kind, 60, 3000, 0, coupling=coupling, strength=1.3, n_stimuli=6)
    scores = gspviz.shared_input(activity, labels if is_labelled else "population")
    assert scores.network_only > 0 and scores.context_only > 0
    assert scores.network_survives is bool(coupling)
    assert scores.outcome == ("survives" if coupling else "explained")
    assert ("does not survive" in scores.sentence) is not bool(coupling)
    assert_figure_agrees(scores)


def assert_figure_agrees(scores):
    figure = gspviz.figures.shared_input(scores)
    assert (figure.data[0].x[-1] > figure.layout.shapes[0].x0) == scores.network_survives


@pytest.mark.parametrize("n_couplings", [0, 60])
def test_many_latents_beat_the_contexts_but_only_couplings_beat_the_twin(n_couplings):
    found = circuit("ten latents", 0, n_couplings=n_couplings, n_neurons=80, n_samples=6000)
    scores = gspviz.shared_input(found.activity, n_contexts=16)
    assert scores.both > 1.05 * scores.context_only
    assert scores.outcome == ("survives" if n_couplings else "cannot tell")
    assert ("twin" in scores.sentence) is not bool(n_couplings)
    assert_figure_agrees(scores)


def test_couplings_between_cells_that_seldom_fire_together_are_not_called_explained():
    found = circuit("arena", 2, n_neurons=80, n_samples=6000, field=-3.5, strength=1.5)
    scores = gspviz.shared_input(found.activity, found.variables)
    assert scores.context_only > scores.network_only > 0
    assert scores.outcome == "cannot tell" and "does not survive" not in scores.sentence


def test_fewer_contexts_are_kept_with_a_network_that_caused_them():
    activity = circuit("none", 0, n_neurons=40, n_couplings=77, n_samples=4000, field=-2).activity
    scores = gspviz.shared_input(activity)
    assert scores.n_contexts.min() > scores.n_contexts_with_network.max()
    assert scores.both >= scores.network_only


def test_shrinking_keeps_true_couplings_and_removes_those_that_the_search_made_up():
    found = circuit("none", 0, n_neurons=60, n_couplings=30, field=-2)
    model = gspviz.fit_context(found.activity)
    planted = dict(zip(map(tuple, found.edges), found.J, strict=True))
    truth = np.array([planted.get(tuple(edge), 0.0) for edge in model.edges])
    plain = gspviz.fit(found.activity, model.edges)
    assert abs(model.J[truth != 0]).mean() == pytest.approx(1, abs=0.1)
    assert abs(model.J[truth == 0]).mean() < abs(plain.J[truth == 0]).mean() / 3
    assert model.means == pytest.approx(found.activity.mean(axis=1), abs=1e-3)


def test_slow_frames_do_not_make_more_contexts_worse():
    activity = slow_place_cells(150, 15_000, 0)
    few, many = (gspviz.shared_input(activity, n_contexts=k, folds=2, blocks=8) for k in (8, 32))
    assert many.both > 0.85 * few.both > max(few.network_only, 0)


def test_several_variables_are_binned_together_and_an_idle_one_is_left_whole(tmp_path):
    random = np.random.default_rng(0)
    x, y, idle = random.random((3, 4000))
    activity = random.random((12, 4000)) < np.where((x > 0.5) == (y > 0.5), 0.1, 0.2) + 0.4 * x * y
    behaviour, names = {"x": x, "idle": idle, "y": y}, ["x", "idle", "y"]
    recording = gspviz.Recording.from_array(activity, behaviour=behaviour)
    model, columns = gspviz.fit_context(recording, names), np.column_stack([x, idle, y])
    assert [len(part.names) > 1 for part in model.scheme.parts.values()] == [True, False, True]
    assert np.array_equal(gspviz.fit_context(activity, columns).h, model.h)
    scores = gspviz.shared_input(recording, network=model)
    assert scores.variables == tuple(names) and "x and idle and y" in scores.sentence
    assert scores.context_only > 1.3 * gspviz.shared_input(recording, "x").context_only

    gspviz.save_model(model, tmp_path / "model.npz")
    opened = gspviz.load_model(tmp_path / "model.npz")
    expected = model.log_likelihood(activity, columns)
    assert np.array_equal(opened.log_likelihood(activity, {"y": y, "x": x, "idle": idle}), expected)
    with pytest.raises(gspviz.InputError, match="made from 3 variables"):
        opened.log_likelihood(activity, x)


def test_a_label_and_a_number_make_contexts_together():
    speed, labels = np.random.default_rng(0).random(600), ["a", "b"] * 300
    recording = gspviz.Recording.from_array(
        correlated_activity(5, 600), labels=labels, behaviour={"speed": speed}
    )
    model = gspviz.fit_context(recording, ["labels", "speed"], n_contexts=4)
    assert [name[:15] for name in model.contexts] == ["labels a, speed"] * 2 + [
        "labels b, speed"
    ] * 2
    assert model.weights == pytest.approx(0.25, abs=0.03)


def test_a_check_repeats_a_models_settings_and_refuses_another_recordings():
    activity, labels, _ = driven("stimuli", 20, 1000, 0, coupling=1, n_stimuli=3)
    model = gspviz.fit(activity, "tree", neurons=range(12))
    scores = gspviz.shared_input(activity, labels, network=model)
    assert scores.network == "tree"
    assert scores.both == gspviz.shared_input(activity[:12], labels, network="tree").both
    with pytest.raises(gspviz.InputError, match="not fitted to this"):
        gspviz.shared_input(activity[::-1], network=model)
    with pytest.raises(gspviz.InputError, match="same array"):
        gspviz.shared_input(activity, network=gspviz.fit_context(activity, labels))


def test_edges_that_fall_off_with_distance_bring_a_warning():
    random = np.random.default_rng(0)
    activity = random.random((60, 3000)) < 0.1
    activity[1:] |= activity[:-1] & (random.random((59, 3000)) < 0.2)
    places = np.column_stack([np.arange(60.0), np.zeros(60)])
    for positions, warns in ((places, True), (random.permutation(places), False)):
        scores = gspviz.shared_input(gspviz.Recording.from_array(activity, positions=positions))
        assert scores.network_survives and any("Neuropil" in w for w in scores.warnings) is warns


def test_scores_are_held_out_likelihoods_of_fits_to_the_training_blocks():
    activity, labels, _ = driven("stimuli", 20, 1000, 0, coupling=1, n_stimuli=3)
    scores = gspviz.shared_input(activity, labels)
    assert np.array_equal(scores.scores["network_only"], gspviz.cross_validate(activity).per_fold)
    test = np.arange(1000) // 50 % 5 == 1
    rates = ((activity[:, ~test].sum(axis=1) + 0.5) / 801)[:, None]
    independent = np.log2(np.where(activity[:, test], rates, 1 - rates)).sum(axis=0).mean()
    for key, network in (("both", "greedy"), ("context_only", [])):
        model = gspviz.fit_context(activity[:, ~test], labels[~test], network=network)
        bits = model.log_likelihood(activity[:, test], labels[test]).mean() / np.log(2)
        assert scores.scores[key][1] == pytest.approx(bits - independent, abs=1e-9)


def test_a_label_seen_only_in_held_out_blocks_is_scored_and_mentioned():
    labels = np.array(["a", "b"] * 500)
    labels[100:130] = "c"
    scores = gspviz.shared_input(correlated_activity(8, 1000), labels)
    assert np.isfinite(list(scores.scores.values())).all()
    assert scores.unseen == 30 and "30 held-out samples" in scores.caution


@pytest.mark.parametrize(
    "activity", [np.eye(2, 10), np.eye(3, 40), np.tile([True, False], (4, 50)), np.eye(150, 64)]
)
def test_barely_usable_recordings_get_finite_scores(activity):
    scores = gspviz.shared_input(activity)
    assert np.isfinite(list(scores.scores.values())).all() and scores.sentence


def test_the_verdict_keeps_its_finding_and_says_what_is_known_of_shared_input():
    activity = driven("gain by neuron", 60, 6000, 0, strength=1.5).activity
    checks = gspviz.cross_validate(activity), gspviz.shift_null(activity, shifts=9)
    scores = gspviz.shared_input(activity)
    unchecked, checked = gspviz.verdict(*checks), gspviz.verdict(*checks, scores)
    assert unchecked.finding == checked.finding == "loops"
    assert unchecked.network_survives is None and "has not been checked" in unchecked.sentence
    assert checked.network_survives is False and "does not survive" in checked.sentence
    assert checked.sentence[:200] in repr(checked) and checked.sentence in checked._repr_html_()
    assert "does not survive" in repr(scores) and scores.sentence in scores._repr_html_()
    with pytest.raises(gspviz.InputError, match="same network"):
        gspviz.verdict(*checks, replace(scores, network="tree"))

    model = gspviz.fit(activity)
    assert "shared input" not in fit_methods(model)
    assert "Nadeau" in fit_methods(model, [scores]) and scores.sentence in fit_methods(
        model, [scores]
    )


def with_duplicates(kept, **about):
    random = np.random.default_rng(0)
    activity = random.random((525, 4000)) < 0.08
    activity[500:] = activity[:25] & (random.random((25, 4000)) < kept)
    return gspviz.Recording.from_array(activity, **about)


@pytest.mark.parametrize("kept", [1.0, 0.8, 0.4])
def test_duplicated_cells_are_listed_and_the_weaker_of_each_pair_is_the_extra_one(kept):
    recording = with_duplicates(kept)
    model = gspviz.fit(recording)
    found = gspviz.artefacts(recording, model)
    assert sorted(found.duplicates.tolist()) == [[i, 500 + i] for i in range(25)]
    assert found.extra_cells.tolist() == list(range(500, 525))
    assert found.information.sum() == pytest.approx(model.information)
    assert found.duplicate_share > 0.6 and found.top_share > 0.25 and found.touching_share is None
    assert "25 pairs" in repr(found) and "25 pairs" in found._repr_html_()


def test_three_copies_keep_one_and_rare_coincidences_and_shared_input_are_no_duplicates():
    activity = driven("gain by neuron", 100, 3000, 0).activity
    activity[[1, 2, 50, 51]] = False
    activity[[50, 51], 7] = True
    activity[[20, 30]] = activity[10]
    found = gspviz.artefacts(activity, gspviz.fit(activity))
    assert found.extra_cells.tolist() == [20, 30]


def test_cross_talk_lies_between_touching_cells_and_goes_with_them():
    random = np.random.default_rng(0)
    positions = np.column_stack([np.arange(40) // 2 * 100 + np.arange(40) % 2 * 10, np.zeros(40)])
    activity = random.random((40, 5000)) < 0.1
    activity[1::2] |= activity[::2] & (random.random((20, 5000)) < 0.3)
    recording = gspviz.Recording.from_array(activity, positions=positions)
    found = gspviz.artefacts(recording, gspviz.fit(recording))
    assert found.touching == 15 and found.touching_pairs == pytest.approx(20 / 780)
    assert found.touching_share > 0.9 and not len(found.duplicates)
    assert gspviz.cross_validate(recording).held_out > 0.5
    assert gspviz.cross_validate(recording, min_distance=15).held_out < 0
    assert not gspviz.shift_null(recording, shifts=19, min_distance=15).above_chance
    apart = gspviz.fit(recording, min_distance=15)
    assert "closer than 15 position units" in fit_methods(apart)
