"""A check repeats a model's settings, and refuses what belongs to another recording."""

from dataclasses import replace

import numpy as np
import pytest

import gspviz
from tests.independent import switching


@pytest.fixture(scope="module")
def placed():
    positions = np.random.default_rng(0).uniform(0, 100, (14, 2))
    return replace(gspviz.simulate(14, 1500), positions=positions)


CHECKS = {
    "cross_validate": lambda *a, **k: gspviz.cross_validate(*a, **k).per_fold,
    "shift_null": lambda *a, **k: gspviz.shift_null(*a, shifts=3, **k).values,
    "learning_curve": lambda *a, **k: gspviz.learning_curve(*a, **k).held_out,
    "shared_input": lambda x, network, **k: gspviz.shared_input(x, network=network, **k).gains,
}


@pytest.mark.parametrize("check", CHECKS.values(), ids=list(CHECKS))
def test_a_model_stands_for_its_settings(placed, check):
    settings = {"pseudocount": "uniform", "min_distance": 35.0}
    by_model = check(placed, gspviz.fit(placed, "tree", **settings))
    assert by_model == pytest.approx(check(placed, "tree", **settings))
    assert by_model != pytest.approx(check(placed, "tree"))


def test_a_model_of_some_neurons_is_checked_on_those(placed):
    rows = [1, 4, 5, 8, 9, 12]
    folds = gspviz.cross_validate(placed, gspviz.fit(placed, neurons=rows))
    assert folds.per_fold == pytest.approx(
        gspviz.cross_validate(placed.select(neurons=rows)).per_fold
    )


def test_a_setting_that_contradicts_the_model_is_refused(placed):
    with pytest.raises(gspviz.InputError, match=r"fitted with min_distance=0\.0"):
        gspviz.cross_validate(placed, gspviz.fit(placed), min_distance=20)


@pytest.mark.parametrize("name", ["cross_validate", "shift_null", "edge_stability", "check"])
@pytest.mark.parametrize("other", ["another seed", "rows reordered", "neurons shifted", "fewer"])
def test_a_model_of_another_recording_is_refused(placed, name, other):
    x = placed.to_array()
    activity = {
        "another seed": gspviz.simulate(14, 1500, seed=1),
        "rows reordered": x[::-1],
        "neurons shifted": np.array([np.roll(row, 50 * at) for at, row in enumerate(x)]),
        "fewer": x[:9],
    }[other]
    with pytest.raises(gspviz.InputError, match="not fitted to this recording"):
        getattr(gspviz, name)(activity, gspviz.fit(placed))


def test_the_same_activity_without_its_positions_is_the_same_recording(placed):
    folds = gspviz.cross_validate(placed.to_array(), gspviz.fit(placed))
    assert gspviz.verdict(folds, gspviz.shift_null(placed, shifts=9)).finding in ("loops", "tree")


def test_a_verdict_refuses_results_of_different_recordings_or_settings(placed):
    folds = gspviz.cross_validate(placed)
    with pytest.raises(gspviz.InputError, match="different recordings"):
        gspviz.verdict(folds, gspviz.shift_null(gspviz.simulate(14, 1500, seed=1), shifts=3))
    with pytest.raises(gspviz.InputError, match="same min_distance"):
        gspviz.verdict(folds, gspviz.shift_null(placed, shifts=3, min_distance=30))


def test_check_gives_what_the_separate_calls_give(placed):
    model = gspviz.fit(placed, min_distance=20)
    parts = (
        gspviz.cross_validate(placed, model),
        gspviz.shift_null(placed, model),
        gspviz.shared_input(placed, network=model),
    )
    whole = gspviz.check(placed, model)
    assert whole == gspviz.verdict(*parts)
    assert whole.origin.settings["min_distance"] == 20
    assert whole.origin.recordings == (placed.digest,)


def test_slow_activity_is_among_the_warnings_of_the_folds_and_the_verdict():
    x = switching(8, 1000, 200, 0)
    folds = gspviz.cross_validate(x)
    for result in (folds, gspviz.verdict(folds, gspviz.shift_null(x, shifts=3))):
        assert [each for each in result.warnings if "may be too high" in each]


def test_predictions_follow_the_neurons_names_and_not_their_rows(placed):
    named = replace(placed, ids=np.array(list("abcdefghijklmn")))
    model, reordered = gspviz.fit(named), named.select(neurons=np.arange(14)[::-1])
    assert gspviz.predict_pairs(reordered, model).by_distance[0].rms_difference < 1e-6
