"""Whether a verdict holds at other bin widths and thresholds."""

from dataclasses import replace

import numpy as np
import pytest

import gspviz
from gspviz.analysis.sensitivity import sensitivity
from gspviz.components.figures.sensitivity import sensitivity as figure_of


def lagged_pairs(lag=0.05, seconds=200):
    """Four pairs. One neuron of each repeats the other after `lag`, which only wide bins see."""
    random = np.random.default_rng(0)
    firsts = [np.sort(random.uniform(0, seconds, 2 * seconds)) for _ in range(4)]
    return [train + delay for train in firsts for delay in (0, lag)]


@pytest.fixture(scope="module")
def found():
    recording = gspviz.load(lagged_pairs(), bin_width=0.1)
    return sensitivity(recording, "tree", values=[0.01, 0.02, 0.2])


def test_the_verdict_holds_only_where_the_bins_span_the_lag(found):
    assert found.findings.tolist() == ["chance", "chance", "no loops", "no loops"]
    assert found.holds == (0.1, 0.2) and not found.holds_throughout
    assert "holds from 100 to 200 ms. From 10 to 20 ms the fit is no better" in found.sentence
    assert found.edges_kept[2] == 1 and found.edges_kept[3] >= 4 / 7
    assert found.kept_by_chance == pytest.approx(7 / 28)


def test_each_row_is_what_loading_anew_and_checking_gives(found):
    anew = gspviz.load(lagged_pairs(), bin_width=0.2)
    row = found.to_frame().set_index("bin_width").loc[0.2]
    assert row["held_out_bits"] == pytest.approx(gspviz.cross_validate(anew, "tree").held_out)
    assert row["active_share"] == pytest.approx(anew.to_array().mean())


def test_a_verdict_that_comes_back_further_on_does_not_widen_the_range(found):
    broken = replace(found, findings=np.array(["no loops", "chance", "no loops", "chance"]))
    assert broken.holds == (0.1, 0.1) and "holds only at 100 ms" in broken.sentence


def test_the_figure_draws_the_rows_and_shades_the_range(found):
    figure = figure_of(found)
    assert list(figure.data[0].x) == [10, 20, 100, 200]
    assert np.array_equal(figure.data[1].y, found.edges_kept)
    assert 20 < figure.layout.shapes[0].x0 < 100 and figure.layout.shapes[0].x1 > 200


def test_a_threshold_that_leaves_nothing_is_a_row_and_a_model_lends_its_settings():
    traces = np.random.default_rng(0).normal(size=(6, 600))
    recording = gspviz.load(traces, neurons="rows")
    model = gspviz.fit(recording, "tree", neurons=[0, 1, 2, 3])
    found = sensitivity(recording, model, values=[9])
    assert (found.network, found.findings.tolist()) == ("tree", ["chance", "no fit"])
    assert found.kept_by_chance == 3 / 6 and "At 9 SD: Every neuron is silent" in found.warnings[0]


def test_events_on_frames_are_never_cut_finer_than_a_frame():
    frames = np.random.default_rng(0).random((4, 1500)) < 0.1
    recording = gspviz.load([np.flatnonzero(row) / 10 for row in frames])
    assert sensitivity(recording, "tree").values.tolist() == [0.1, 0.2, 0.5]


@pytest.mark.parametrize("values", [[0], [np.nan], "wide", [[0.1]], [], [0.02]])
def test_values_that_are_no_other_widths_are_refused(values):
    with pytest.raises(gspviz.InputError, match="values must"):
        sensitivity(gspviz.load(lagged_pairs(seconds=20)), values=values)


def test_bits_are_refused_with_the_reason():
    with pytest.raises(gspviz.InputError, match="came as bits"):
        sensitivity(gspviz.simulate(5, 200))


def test_with_a_context_the_verdict_includes_shared_input():
    recording = gspviz.load(lagged_pairs(seconds=60), bin_width=0.1)
    found = sensitivity(recording, "tree", values=[0.2], context="population")
    alone = gspviz.shared_input(recording, "population", network="tree")
    assert found.to_frame()["shared_input"][0] == alone.outcome and "shared input" in found.sentence
