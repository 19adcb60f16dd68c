import pickle
from dataclasses import asdict, replace

import numpy as np
import pytest

import gspviz
from gspviz import progress
from gspviz.analysis.validation.held_out import cross_validate
from gspviz.analysis.validation.learning_curve import learning_curve
from gspviz.analysis.validation.null import shift_null
from gspviz.analysis.validation.stability import edge_stability
from gspviz.analysis.validation.verdict import caution, outlook, verdict
from gspviz.display import significant
from gspviz.repeats import is_repeating, spreading
from tests.enumeration import GRAPHS, correlated_activity
from tests.independent import calcium_like, switching


def judge(x, network="greedy"):
    return verdict(
        cross_validate(x, network, baselines=["tree"]), shift_null(x, network, shifts=19)
    )


def planted(kind, n_samples, spare=0):
    n, edges = GRAPHS[kind]
    h, J = np.full(n + spare, -2.0), np.full(len(edges), 1.2)
    return gspviz.Model.from_parameters(h, edges, J).sample(n_samples)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("simulate", "tau"), [(switching, 0), (switching, 30), (switching, 400), (calcium_like, 100)]
)
def test_independent_neurons_are_no_better_than_chance(simulate, tau, seed):
    result = judge(simulate(60, 2000, tau, seed))
    assert result.finding == "chance"
    assert "no better than chance" in result.sentence


def test_the_null_overrules_held_out_blocks_that_slow_neurons_have_fooled():
    x = switching(100, 2000, 1000, 0, rate=0.5)
    validation, null = cross_validate(x), shift_null(x, shifts=19)
    assert validation.held_out > 1
    assert verdict(validation, null).finding == "chance"
    assert "may be too high" in caution(validation, null)


def test_planted_loops_beat_the_tree():
    x = planted("2-tree", 10_000)
    assert "its loops beat the tree" in judge(x).sentence
    assert caution(cross_validate(x), shift_null(x, shifts=2)) is None


def test_loops_do_not_beat_a_planted_tree():
    result = judge(planted("tree", 10_000))
    assert result.finding == "tree"
    assert "loops do not beat the tree here" in result.sentence


def test_one_real_pair_among_many_neurons_beats_chance_but_is_overfitted():
    x = switching(300, 1000, 0, 0)
    x[0] = x[1]
    assert judge(x).finding == "overfit"


@pytest.mark.parametrize(("kind", "network"), [("pair", "greedy"), ("2-tree", "tree")])
def test_a_network_without_loops_claims_nothing_about_them(kind, network):
    assert judge(planted(kind, 10_000), network).finding == "no loops"


def test_results_that_do_not_belong_together_get_no_verdict():
    x = correlated_activity(5, 200)
    validation, null = cross_validate(x), shift_null(x, shifts=3)
    with pytest.raises(gspviz.InputError, match="same network"):
        verdict(validation, replace(null, network="tree"))
    with pytest.raises(gspviz.InputError, match="Let both finish"):
        verdict(validation, replace(null, n_shifts=9))


def test_the_learning_curve_doubles_up_to_the_cross_validation():
    x = correlated_activity(30, 1000)
    partials = []
    with progress.listening(lambda stage, fraction, partial: partials.append(partial)):
        curve = learning_curve(x)
    assert curve.samples.tolist() == [100, 200, 400, 800]
    assert curve.scores["greedy"][-1] == pytest.approx(cross_validate(x).per_fold)
    assert (np.diff(curve.held_out) > 0).all()
    assert [len(partial.samples) for partial in partials if partial] == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("x", "expected"),
    [
        (correlated_activity(200, 1000), "would probably help"),
        (planted("2-tree", 50_000), "would add little"),
        (switching(40, 1000, 0, 0), "no better than independent neurons"),
    ],
    ids=["short", "long", "independent"],
)
def test_the_outlook_says_whether_more_samples_would_help(x, expected):
    assert expected in outlook(learning_curve(x))


def test_a_very_short_recording_has_no_learning_curve():
    with pytest.raises(gspviz.InputError, match="19 samples are too few"):
        learning_curve(np.eye(3, 19))


@pytest.mark.parametrize("analysis", [cross_validate, shift_null, edge_stability, learning_curve])
def test_repeats_run_elsewhere_in_any_order_give_the_same_result(analysis):
    def backwards(function, shared, items):
        sent = [pickle.dumps((function, shared, item)) for item in items]
        results = [run(*arguments) for run, *arguments in map(pickle.loads, reversed(sent))]
        return reversed(results)

    x = correlated_activity(8, 300)
    arguments = (x, gspviz.fit(x)) if analysis is edge_stability else (x,)
    with spreading(backwards):
        spread = analysis(*arguments, seed=5)
    assert is_repeating(analysis)
    np.testing.assert_equal(asdict(spread), asdict(analysis(*arguments, seed=5)))


def test_figures_are_written_without_exponents():
    written = [significant(value) for value in (2624.85, 14.87, -0.000123456, 1e-15)]
    assert written == ["2,625", "14.9", "−0.000123", "0"]


def test_a_given_network_is_praised_for_loops_only_if_it_has_any():
    chain = [(i, i + 1) for i in range(29)]
    truth = gspviz.Model.from_parameters(np.full(30, -2.0), chain, np.full(29, 0.45))
    x = truth.sample(3000)
    folds = cross_validate(x, chain)
    assert folds.held_out > folds.tree  # a searched tree takes wrong edges
    assert judge(x, chain).finding == "no loops"
    assert cross_validate(x, [*chain, (0, 29)], baselines=[]).has_loops
    x[5] = 0  # which opens the ring again
    assert not cross_validate(x, [*chain, (0, 29)], baselines=[]).has_loops
