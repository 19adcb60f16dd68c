"""Against an independent calculation, in bits per neuron, of the last fold and of one shift."""

import pytest

import gspviz
from gspviz.analysis.settings import Settings
from gspviz.analysis.validation.held_out import Split, fold_spans, score_split
from gspviz.analysis.validation.verdict import verdict


def test_loops_beat_the_tree_on_held_out_visual_cortex(real_data):
    recording = gspviz.load(real_data / "v1_responding.mat")
    networks = {"greedy": "greedy", "tree": "tree"}
    scores = score_split(recording, Split(*fold_spans(recording, 5, 20)[-1], networks, Settings()))
    assert scores.held_out["greedy"] / 11_445 == pytest.approx(0.0160, abs=2e-4)
    assert scores.held_out["tree"] / 11_445 == pytest.approx(0.0133, abs=2e-4)


def test_half_of_the_worms_information_is_chance_and_its_loops_do_not_beat_the_tree(real_data):
    recording = gspviz.load(real_data / "celegans.mat")
    validation, null = gspviz.cross_validate(recording), gspviz.shift_null(recording)
    assert null.mean / 128 == pytest.approx(0.055, abs=0.003)
    assert validation.per_fold[-1] / 128 == pytest.approx(0.049, abs=0.005)
    assert validation.scores["tree"][-1] / 128 == pytest.approx(0.060, abs=0.005)
    assert verdict(validation, null).finding == "tree"
