"""From values to states: the rules, missing values, and the choices around them."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gspviz
from gspviz import InputError, progress
from gspviz.recordings.importing import matrix
from gspviz.recordings.importing.preview import preview
from tests.recording_files import above, saved, states, traces, write_rows


@pytest.fixture
def load(tmp_path):
    return lambda values, **options: gspviz.load(saved(tmp_path / "x.npy", values), **options)


def warned(recording):
    return " ".join(recording.provenance["warnings"])


@pytest.mark.parametrize("dtype", ["?", "u1", "<i8", ">i2", "f2", "f4", ">f8"])
@pytest.mark.parametrize("order", "CF")
def test_zeros_and_ones_are_taken_as_they_are(load, dtype, order):
    assert np.array_equal(load(states().astype(dtype, order=order)).to_array(), states())


def test_plus_and_minus_one_are_states(load):
    assert np.array_equal(load(2 * states().astype(int) - 1).to_array(), states())


def test_counts_are_active_from_one(load):
    counts = np.random.default_rng(0).poisson(0.4, (5, 200))
    assert np.array_equal(load(counts).to_array(), counts >= 1)


def test_whole_number_fluorescence_is_a_trace_and_not_counts(load):
    values = (200 + 100 * traces()).astype(np.uint16)
    assert np.array_equal(load(values).to_array(), above(values))


def test_traces_cannot_be_forced_to_be_states(load):
    with pytest.raises(InputError, match="not 0/1"):
        load(traces(), binarize="states")


@given(
    n_neurons=st.integers(3, 9),
    n_samples=st.integers(120, 400),
    spread=st.sampled_from([0.5, 2.0, 2.5]),
    order=st.sampled_from("CF"),
    block=st.sampled_from([1, 500, 10**6]),
    start=st.integers(0, 70),
)
def test_the_threshold_is_the_same_in_blocks_as_on_the_whole(
    tmp_path_factory, n_neurons, n_samples, spread, order, block, start
):
    values = np.asarray(1e6 + traces(n_neurons, n_samples), order=order)
    path = saved(tmp_path_factory.getbasetemp() / "blocks.npy", values)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(matrix, "_BLOCK_CELLS", block)
        recording = gspviz.load(path, threshold=spread, start=start, exclude="1")
    expected = above(np.delete(values, 1, axis=0)[:, start:], spread)
    assert np.array_equal(recording.bits, gspviz.Recording.from_array(expected).bits)


@pytest.mark.parametrize(("shape", "axis"), [((30, 10), "rows"), ((31, 10), "columns")])
def test_rows_are_neurons_unless_they_outnumber_columns_three_to_one(load, shape, axis):
    assert load(states(*shape)).provenance["choices"]["neurons"] == axis


def test_the_axis_can_be_flipped(load):
    assert np.array_equal(load(states(), neurons="columns").to_array(), states().T)


def test_a_lost_frame_and_a_dead_cell_cost_only_themselves(load):
    values = traces()
    values[2], values[:, 7] = np.nan, np.inf
    recording = load(values)
    assert np.array_equal(recording.to_array(), above(np.delete(np.delete(values, 2, 0), 7, 1)))
    assert "135 values. Dropped 1 neuron and 1 sample" in warned(recording)
    assert recording.ids.tolist() == ["0", "1", "3", "4", "5"]


@pytest.mark.parametrize(
    ("rule", "shape"),
    [("drop-samples", (6, 129)), ("drop-neurons", (5, 130)), ("silent", (6, 130))],
)
def test_the_rule_for_missing_values_can_be_changed(load, rule, shape):
    values = states().astype(float)
    values[3, 9] = np.nan
    recording = load(values, missing=rule)
    assert recording.to_array().shape == shape
    assert "1 value." in warned(recording)


def test_half_of_all_samples_active_draws_a_warning(load):
    assert "50% of all values are active" in warned(load(np.indices((4, 200)).sum(axis=0) % 2))


def test_bleaching_that_the_threshold_mistakes_for_activity_draws_a_warning(load):
    steady = traces(6, 2000)
    assert "bleach" in warned(load(steady + 20 * np.exp(-np.arange(2000) / 200)))
    assert not warned(load(steady))


def test_a_time_range_is_in_seconds_once_the_rate_is_known(load):
    recording = load(states(), sample_rate=10, start=0.3, stop=11.0)
    assert np.array_equal(recording.to_array(), states()[:, 3:110])
    assert recording.times[0] == pytest.approx(0.3)


def test_neurons_can_be_left_out_by_number_and_range(load):
    assert np.array_equal(load(states(), exclude="0, 2-4").to_array(), states()[[1, 5]])
    with pytest.raises(InputError, match="no neuron '6'"):
        load(states(), exclude=[6])


def test_the_kept_choices_repeat_the_import_and_hold_no_path(tmp_path):
    rows = [["time", *"abcdef"], *([t / 10, *x] for t, x in enumerate(traces().T))]
    path = write_rows(tmp_path / "cells.csv", rows)
    first = gspviz.load(path, threshold=1.5)
    kept = json.dumps(first.provenance)
    again = gspviz.load(path, **json.loads(kept)["choices"])
    assert again.digest == first.digest
    assert {**again.provenance, "recipe": first.provenance["recipe"]} == first.provenance
    assert tmp_path.name not in kept


def test_an_option_that_does_not_apply_is_reported(load, caplog):
    load(states(), bin_width=0.1)
    assert "`bin_width=` does not apply" in caplog.text


@pytest.mark.parametrize(
    "options", [{"neuron": "rows"}, {"neurons": "x"}, {"threshold": np.nan}, {"sample_rate": 0}]
)
def test_a_bad_option_is_refused(load, options):
    with pytest.raises(InputError, match=r"neuron|threshold|sample_rate"):
        load(states(), **options)


def test_the_preview_shows_traces_against_their_thresholds(tmp_path):
    values = traces()
    found = preview(saved(tmp_path / "x.npy", values))
    assert np.array_equal(found.raster.active, above(values))
    assert len(found.traces) == 4
    for trace in found.traces:
        assert np.array_equal(trace.values, values[trace.row])
        assert trace.threshold == pytest.approx(trace.values.mean() + 2 * trace.values.std())


def test_a_failed_preview_keeps_the_choices_that_could_mend_it(tmp_path):
    found = preview(saved(tmp_path / "x.npy", traces()), threshold=50)
    assert found.recording is None
    assert "silent" in found.problem
    assert ("threshold", 50.0, True) in [(c.option, c.value, c.given) for c in found.choices]


def test_an_import_can_be_cancelled(load):
    def cancel(stage, fraction, partial):
        if stage == "Binarizing":
            raise progress.Cancelled

    with progress.listening(cancel), pytest.raises(progress.Cancelled):
        load(states())
