import numpy as np
import pytest

from gspviz import InputError, Recording
from gspviz.recordings.conditions import (
    condition,
    condition_labels,
    first_samples,
)
from gspviz.recordings.matching import match_neurons, pair_up, renumbered
from tests.enumeration import correlated_activity

ACTIVITY = correlated_activity(6, 200, rate=0.4)
LABELS = np.tile(["unlabelled", "run", "rest", "run"], 50)


def named(*ids):
    return Recording.from_array(ACTIVITY[: len(ids)], ids=ids)


def unnamed(n):
    return Recording.from_array(ACTIVITY[:n])


def test_labels_come_in_order_of_appearance_with_unlabelled_last():
    labels = condition_labels(Recording.from_array(ACTIVITY, labels=LABELS))
    assert list(labels.items()) == [("run", 100), ("rest", 50), ("unlabelled", 50)]


def test_a_label_keeps_exactly_its_samples():
    rest = condition(Recording.from_array(ACTIVITY, name="mouse", labels=LABELS), label="rest")
    assert np.array_equal(rest.to_array(), ACTIVITY[:, 2::4])
    assert rest.name == "mouse: rest"
    assert rest.provenance["condition"] == {"label": "rest"}


def test_a_range_counts_samples_and_leaves_out_its_end():
    part = condition(Recording.from_array(ACTIVITY), start=10, stop=90)
    assert np.array_equal(part.to_array(), ACTIVITY[:, 10:90])


def test_a_range_is_in_seconds_when_times_are_known_and_combines_with_a_label():
    recording = Recording.from_array(ACTIVITY, times=np.arange(200) * 0.1, labels=LABELS)
    assert np.array_equal(condition(recording, start=0.3, stop=9).to_array(), ACTIVITY[:, 3:90])
    both = condition(recording, label="rest", start=10)
    assert np.array_equal(both.to_array(), ACTIVITY[:, 102::4])


def test_no_choice_gives_the_very_same_recording():
    recording = Recording.from_array(ACTIVITY)
    assert condition(recording) is recording
    assert first_samples(recording, 200) is recording
    assert np.array_equal(first_samples(recording, 70).to_array(), ACTIVITY[:, :70])


@pytest.mark.parametrize(
    ("labels", "choice", "message"),
    [
        (None, {"label": "run"}, "no condition labels"),
        (LABELS, {"label": "sleep"}, "Choose from run, rest"),
        (None, {"start": 500}, "runs from 0 to 199"),
        (None, {"start": 50, "stop": 20}, "holds 0 samples"),
    ],
)
def test_an_impossible_condition_is_explained(labels, choice, message):
    with pytest.raises(InputError, match=message):
        condition(Recording.from_array(ACTIVITY, labels=labels), **choice)


def test_names_match_whatever_their_order():
    matching = match_neurons(named("d", "a", "b", "c"), named("c", "x", "d"))
    assert (matching.by, matching.rows_a.tolist(), matching.rows_b.tolist()) == (
        "id",
        [0, 3],
        [2, 0],
    )


def test_rows_match_when_either_side_lacks_names():
    assert match_neurons(named("a", "b"), unnamed(2)).by == "row"
    assert match_neurons(unnamed(2), unnamed(2)).by == "row"


def test_an_import_that_dropped_rows_matches_the_whole_file():
    matching = match_neurons(named("0", "2", "3"), unnamed(4))
    assert matching.rows_b.tolist() == [0, 2, 3]


def test_different_populations_are_explained():
    assert "A has 3 neurons and B has 4" in match_neurons(unnamed(3), unnamed(4)).reason
    strangers = named("a", "b"), named("c", "d")
    assert match_neurons(*strangers).by is None
    assert "0 neuron names in common" in match_neurons(*strangers).reason
    assert match_neurons(*strangers, "row").by == "row"
    assert match_neurons(unnamed(2), unnamed(2), "none").by is None


def test_pairing_names_each_neuron_left_out_with_its_reason():
    first, second = ACTIVITY.copy(), ACTIVITY[::-1].copy()
    first[1], second[3] = False, True
    a = Recording.from_array(first, ids=list("abcdef"))
    b = Recording.from_array(second, ids=list("zedcba"))
    pairing = pair_up(a, b)
    assert pairing.neurons.tolist() == [0, 3, 4]
    assert {reason: found.tolist() for reason, found in pairing.left_out.items()} == {
        "only in A": ["f"],
        "only in B": ["z"],
        "constant in A": ["b"],
        "constant in B": ["c"],
    }
    assert not (pairing.whole_a or pairing.whole_b)
    assert "1 constant in B (c)" in pairing.describe()
    lined_up = renumbered(b, a, pairing).to_array()
    assert np.array_equal(lined_up[pairing.neurons], ACTIVITY[pairing.neurons])
    assert not lined_up[5].any()


def test_the_same_neurons_need_no_new_recording():
    a, b = Recording.from_array(ACTIVITY[:, :100]), Recording.from_array(ACTIVITY[:, 100:])
    pairing = pair_up(a, b)
    assert pairing.whole_a and pairing.whole_b
    assert renumbered(b, a, pairing) is b


def test_conditions_with_no_two_neurons_varying_in_both_are_not_matched():
    first, second = ACTIVITY.copy(), ACTIVITY.copy()
    first[:3], second[3:] = False, False
    pairing = pair_up(Recording.from_array(first), Recording.from_array(second))
    assert not pairing.matched
    assert "Only 0 of the 6" in pairing.describe()
