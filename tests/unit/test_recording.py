"""What a Recording carries through from_array and select."""

import numpy as np
import pandas as pd
import pytest

from gspviz import InputError, Recording

STATES = np.random.default_rng(0).random((5, 6)) < 0.5


def test_unnamed_neurons_keep_their_rows_as_names_through_any_selection():
    chosen = Recording.from_array(STATES).select(neurons=[4, 1, 3]).select(neurons=[2, 0])
    assert chosen.ids.tolist() == ["3", "4"] and chosen.named_by_row
    assert np.array_equal(chosen.to_array(), STATES[[3, 4]])


def test_those_names_leave_the_digest_that_saved_models_know():
    chosen = Recording.from_array(STATES).select(neurons=[4, 1])
    assert chosen.digest == Recording.from_array(STATES[[4, 1]]).digest
    assert chosen.digest != Recording.from_array(STATES[[4, 1]], ids=[4, 1]).digest


@pytest.mark.parametrize("rows", [slice(None), [0, 0, 1]], ids=["all", "repeated"])
def test_a_selection_that_needs_or_allows_no_names_gets_none(rows):
    assert Recording.from_array(STATES).select(neurons=rows).ids is None


@pytest.mark.parametrize(
    "trials",
    [
        [-1.0, 0.0, 0.0, np.nan, 1.0, -1.0],
        [np.nan, 7.0, 7.0, np.nan, 2.5, np.nan],
        [None, "a", "a", np.nan, "b", ""],
        pd.array([None, 3, 3, -1, 4, None], dtype="Int64"),
    ],
)
def test_what_is_negative_or_missing_lies_between_trials(trials):
    assert Recording.from_array(STATES, trials=trials).trials.tolist() == [-1, 0, 0, -1, 1, -1]


def test_behaviour_follows_the_samples_and_counts_in_the_digest_only_where_present():
    table = pd.DataFrame({"x": [0, 1, 2, 3, 4, 5], "speed": [1, np.inf, 1, 1, 2, 2]})
    moving = Recording.from_array(STATES, behaviour=table)
    part = moving.select(neurons=[0, 1], samples=[5, 1])
    assert part.behaviour["x"].tolist() == [5, 1]
    assert np.array_equal(part.behaviour["speed"], [2, np.nan], equal_nan=True)
    still = Recording.from_array(STATES)
    assert moving.digest != still.digest == Recording.from_array(STATES, behaviour={}).digest


@pytest.mark.parametrize("values", [np.zeros(5), np.zeros((6, 2)), list("abcdef")])
def test_behaviour_that_is_not_one_number_a_sample_is_refused(values):
    with pytest.raises(InputError, match="'x'"):
        Recording.from_array(STATES, behaviour={"x": values})
