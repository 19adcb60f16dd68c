"""Models with contexts, against enumeration of all states."""

import numpy as np
import pandas
import pytest
from numpy.testing import assert_allclose
from scipy.special import expit, logsumexp

import gspviz
from gspviz import InputError, progress
from gspviz.engine.contexts import products, sweep, tally
from gspviz.engine.network import Network
from tests.driven import driven
from tests.enumeration import GRAPHS, Enumerated, correlated_activity

LABELS = np.array(["rest", "run", "groom"])[
    np.random.default_rng(0).choice(3, 900, p=[0.5, 0.3, 0.2])
]


def fitted(kind, **options):
    n, edges = GRAPHS[kind]
    activity = correlated_activity(n, 900, rate=0.3)
    activity[::2, LABELS == "run"] |= np.random.default_rng(1).random(900)[LABELS == "run"] < 0.4
    model = gspviz.fit_context(activity, LABELS, network=edges, **options)
    return activity, model, [Enumerated(h, model.edges, model.J) for h in model.h.T]


@pytest.mark.parametrize("kind", GRAPHS)
def test_every_prediction_matches_enumeration(kind):
    _, model, parts = fitted(kind)
    close = {"rtol": 0, "atol": 1e-10}
    states, weights = parts[0].states, model.weights
    chances = weights @ [part.p for part in parts]
    moments = states.T @ (chances[:, None] * states)
    assert_allclose(model.log_partitions, [part.log_partition for part in parts], **close)
    assert_allclose(model.log_likelihood(states.T), np.log(chances), **close)
    for name, part in zip(model.contexts, parts, strict=True):
        assert_allclose(model.log_likelihood(states.T, name), np.log(part.p), **close)
    assert_allclose(model.means, np.diag(moments), **close)
    assert_allclose(model.edge_moments, moments[*model.edges.T], **close)
    assert_allclose(model.second_moments(), moments, **close)
    counts = np.bincount(states.sum(axis=1).astype(int), chances)
    assert_allclose(model.count_distribution(), counts, **close)
    mutual = [
        [p.entropy_of(i) + p.entropy_of(j) - p.entropy_of(i, j) for i, j in model.edges]
        for p in parts
    ]
    assert_allclose(model.mutual_information, weights @ mutual, **close)
    within = [sum(map(p.entropy_of, range(len(model.h)))) - p.entropy for p in parts]
    assert model.information == pytest.approx(weights @ within, abs=1e-10)
    joint = np.log([w * part.p for w, part in zip(weights, parts, strict=True)])
    assert np.array_equal(model.likeliest_contexts(states.T), joint.argmax(axis=0))
    assert model.log_likelihood(states[1]) == pytest.approx(logsumexp(joint[:, 1]), abs=1e-10)


def test_the_averaged_model_has_information_given_the_context_and_moments_over_all():
    _, model, parts = fitted("2-tree")
    averaged, states, weights = model.averaged(), parts[0].states, model.weights
    chances = weights @ [part.p for part in parts]
    centred = states - chances @ states
    covariance = centred.T @ (chances[:, None] * centred)
    spread, everyone = np.sqrt(np.diag(covariance)), np.arange(len(model.h))
    assert isinstance(averaged, gspviz.Model)
    assert_allclose(averaged.means, chances @ states)
    assert_allclose(averaged.edge_moments, chances @ states[:, model.edges].prod(axis=2))
    assert_allclose(
        averaged.correlation(everyone[:, None], everyone), covariance / np.outer(spread, spread)
    )
    assert_allclose(
        averaged.correlation(*model.edges.T),
        (covariance / np.outer(spread, spread))[*model.edges.T],
    )
    assert_allclose(averaged.cumulant(0, 2, 4), chances @ centred[:, [0, 2, 4]].prod(axis=1))
    assert_allclose(averaged.log_likelihood(states.T), np.log(chances))
    within = [sum(map(p.entropy_of, everyone)) - p.entropy for p in parts]
    assert averaged.information == pytest.approx(weights @ within)
    assert_allclose(averaged.mutual_information, model.mutual_information)


def test_rounding_never_makes_a_neuron_active_more_often_than_its_context_occurs():
    always = gspviz.Recording.from_array(np.ones((2, 200_000), bool)).bits
    shares = np.tile(np.float32([0.1, 0.9]), (200_000, 1))
    counted = tally.Tally.of_shares(always, 200_000, 2, lambda samples, _: shares[samples])
    assert (counted.active <= counted.sizes).all()
    assert np.isfinite(tally.Mixture.independent(counted).fields).all()


@pytest.mark.parametrize("context", [None, "run"])
def test_samples_follow_the_enumerated_distribution(context):
    _, model, parts = fitted("bow tie")
    expected = 100_000 * (parts[2].p if context else model.weights @ [part.p for part in parts])
    codes = 2 ** np.arange(6)[::-1] @ model.sample(100_000, context=context)
    assert ((np.bincount(codes, minlength=64) - expected) ** 2 / expected).sum() < 110  # χ², 63


@pytest.mark.parametrize("kind", ["2-tree", "ring", "forest"])
def test_without_a_prior_each_context_has_its_means_and_the_edges_their_moments(kind):
    activity, model, parts = fitted(kind, prior=False)
    for name, weight, part in zip(model.contexts, model.weights, parts, strict=True):
        own = activity[:, name == LABELS]
        assert_allclose(part.means, (own.sum(axis=1) + weight) / (own.shape[1] + weight), atol=1e-8)
    together = activity[model.edges].all(axis=1).sum(axis=1)
    moments = model.weights @ [part.second_moments[*model.edges.T] for part in parts]
    assert_allclose(moments, (together + 1) / 901, atol=1e-8)


@pytest.mark.parametrize("pseudocount", ["paper", "uniform"])
def test_one_context_and_no_prior_give_the_papers_model(pseudocount):
    activity = correlated_activity(60, 3000)
    activity[5] = False
    paper = gspviz.fit(activity, pseudocount=pseudocount)
    model = gspviz.fit_context(activity, np.zeros(3000), prior=False, pseudocount=pseudocount)
    assert np.array_equal(model.neurons[model.edges], paper.neurons[paper.edges])
    assert_allclose(model.J, paper.J, atol=1e-7)
    assert_allclose(model.h[:, 0], paper.h, atol=1e-7)
    assert model.information == pytest.approx(paper.information, abs=1e-7)


def test_the_result_depends_on_neither_threads_nor_stretches(monkeypatch):
    activity = driven("stimuli", 40, 1500, 0, coupling=1, n_stimuli=4).activity
    alone = gspviz.fit_context(activity, n_contexts=4)
    scores = alone.log_likelihood(activity)
    monkeypatch.setenv("GSPVIZ_THREADS", "3")
    monkeypatch.setattr(products, "_WORDS_A_THREAD", 1)
    monkeypatch.setattr(sweep, "_CELLS_A_THREAD", 1)
    assert np.array_equal(gspviz.fit_context(activity, n_contexts=4).h, alone.h)
    monkeypatch.setattr(tally, "_CELLS", 512)
    assert_allclose(alone.log_likelihood(activity), scores, atol=1e-12)
    assert_allclose(gspviz.fit_context(activity, n_contexts=4).J, alone.J, atol=0.01)


@pytest.mark.parametrize(
    ("context", "options", "names"),
    [
        (np.arange(600) % 3 * 22.5, {}, ["0", "22.5", "45"]),
        (np.array(["s10", "s9", ""] * 200), {}, ["s9", "s10", "unknown"]),
        ([True, False] * 300, {}, ["False", "True"]),
        ([None, "a"] * 300, {}, ["a", "unknown"]),
        (np.arange(600) / 2, {"n_contexts": 2}, ["0 to 150", "150 to 300"]),
        ([np.nan, 1, 2] * 200, {"n_contexts": 2}, ["1 to 2", "2 to 2", "unknown"]),
        (np.full(600, np.nan), {}, ["unknown"]),
    ],
)
def test_a_variables_values_name_the_contexts(context, options, names):
    activity = correlated_activity(5, 600)
    model = gspviz.fit_context(activity, context, **options)
    assert model.contexts.tolist() == names
    assert_allclose(model.weights, 1 / len(names))
    assert np.isfinite(model.log_likelihood(activity, context)).all()


def test_a_continuous_variable_is_binned_and_new_values_fall_in_the_same_bins():
    random = np.random.default_rng(0)
    speed = random.random(4000)
    activity = random.random((30, 4000)) < 0.5 * speed
    model = gspviz.fit_context(activity, speed)
    assert 4 <= len(model.contexts) <= 64
    assert (
        model.sample(2000, context=-5.0).mean() < 0.1 < 0.4 < model.sample(2000, context=9).mean()
    )


def test_whole_numbers_that_combine_into_many_contexts_are_binned():
    x, y = np.random.default_rng(0).integers(50, size=(2, 1000))
    activity = np.random.default_rng(1).random((10, 1000)) < (x + y) / 200
    model = gspviz.fit_context(activity, pandas.DataFrame({"x": x, "y": y}))
    assert 4 <= len(model.contexts) <= 128 and model.scheme.parts["y"].cuts is not None


def test_the_sweep_is_exact_for_huge_and_tiny_fields():
    h = np.array([[-400.0, -30.0, -1e-9, 0.3, 25.0, 400.0]] * 2)
    log_partitions, moments = sweep.Sweep(Network.from_edges(2, [(0, 1)]), 6)(h, np.zeros(1))
    assert_allclose(log_partitions, 2 * np.logaddexp(0, h[0]), rtol=1e-14, atol=1e-15)
    assert_allclose(moments[:, 0], expit(h), rtol=1e-13, atol=1e-100)


def test_time_within_a_trial_is_a_context_and_so_is_the_time_between():
    trials = np.repeat(np.arange(100), 6)
    trials[5::6] = -1
    activity = np.random.default_rng(0).random((8, 600)) < np.tile(
        [0.1, 0.8, 0.1, 0.1, 0.1, 0.1], 100
    )
    model = gspviz.fit_context(gspviz.Recording.from_array(activity, trials=trials), "trial-time")
    assert model.contexts.tolist() == ["0", "1", "2", "3", "4", "unknown"]
    assert_allclose(model.context_means.mean(axis=0), [0.1, 0.8, 0.1, 0.1, 0.1, 0.1], atol=0.04)


def test_found_contexts_are_the_stimuli():
    activity, labels, _ = driven("stimuli", 300, 3000, 0, strength=1.5, n_stimuli=4)
    model = gspviz.fit_context(activity)
    assert (
        len(set(zip(model.likeliest_contexts(activity), labels, strict=True)))
        == len(model.weights)
        == 4
    )


@pytest.mark.parametrize("prior", [True, False])
def test_rare_silent_and_unseen_contexts_stay_finite(prior, caplog):
    activity, labels = correlated_activity(12, 400), np.arange(400) // 2
    activity[:, :2], activity[:, 2:4], activity[3] = False, True, activity[4]
    model = gspviz.fit_context(activity, labels.astype(str).astype(object) + "x", prior=prior)
    assert model.h.shape == (12, 200) and np.isfinite(model.h).all() and np.isfinite(model.J).all()
    assert_allclose(model.log_likelihood(activity, "new"), model.log_likelihood(activity))
    assert "never saw" in caplog.text


@pytest.mark.parametrize(
    ("context", "options", "words"),
    [
        ("labels", {}, "has no labels"),
        ("trial-time", {}, "has no trials"),
        ("speed", {}, "Unknown context"),
        (32, {}, "goes in n_contexts"),
        (np.zeros(99), {}, "one value for each sample"),
        (np.zeros((99, 2)), {}, "a column for each variable"),
        (np.zeros((100, 40)), {}, "at most 32"),
        (["labels", "population"], {}, "has no labels"),
        ({"x": np.zeros(100), "y": np.zeros(99)}, {}, "one value for each sample"),
        ([f"s{t}" for t in range(100)], {}, "too many"),
        ("population", {"n_contexts": 80}, "too many"),
        ("population", {"n_contexts": 0}, "1 or more"),
        (["a", "b"] * 50, {"n_contexts": 2}, "does not apply"),
        ("population", {"min_distance": 5}, "needs the neurons' positions"),
    ],
)
def test_a_context_that_cannot_be_used_is_refused(context, options, words):
    for analysis in (gspviz.fit_context, gspviz.shared_input):
        with pytest.raises(InputError, match=words):
            analysis(correlated_activity(5, 100), context, **options)


def test_progress_never_goes_back_and_a_fit_can_be_cancelled():
    activity, seen = driven("stimuli", 30, 1500, 0, strength=2, n_stimuli=4).activity, []
    with progress.listening(lambda stage, fraction, partial: seen.append(fraction)):
        gspviz.fit_context(activity)
    assert len(seen) > 20 and (np.diff(seen) > -1e-12).all()

    def cancel(stage, fraction, partial):
        if fraction > 0.5:
            raise progress.Cancelled

    with progress.listening(cancel), pytest.raises(progress.Cancelled):
        gspviz.shared_input(activity)
