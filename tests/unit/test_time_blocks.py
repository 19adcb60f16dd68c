import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gspviz
from gspviz.analysis.time_blocks import autocorrelation_time, time_blocks
from tests.independent import switching


def silent(n_samples, trials=None):
    return gspviz.Recording.from_array(np.zeros((2, n_samples), bool), trials=trials)


@given(st.integers(1, 300), st.integers(1, 30))
def test_blocks_cover_every_sample_once_in_near_equal_lengths(n_samples, n_blocks):
    blocks = [range(*span) for span in time_blocks(silent(n_samples), n_blocks)]
    assert [sample for block in blocks for sample in block] == list(range(n_samples))
    lengths = [len(block) for block in blocks]
    assert 1 <= min(lengths) >= max(lengths) - 1


@given(st.lists(st.integers(1, 40), min_size=2, max_size=60), st.integers(1, 30))
def test_no_trial_shorter_than_a_block_is_split(lengths, n_blocks):
    trials = np.repeat(np.arange(len(lengths)), lengths)
    blocks = time_blocks(silent(len(trials), trials), n_blocks)
    assert all(start < stop for start, stop in blocks)
    assert [sample for span in blocks for sample in range(*span)] == list(range(len(trials)))
    split = [trials[start] for start, _ in blocks[1:] if trials[start] == trials[start - 1]]
    assert all(lengths[trial] >= len(trials) // len(blocks) for trial in split)


@pytest.mark.parametrize("tau", [10, 40])
def test_the_autocorrelation_time_is_half_the_time_constant(tau):
    recording = gspviz.Recording.from_array(switching(10, 200_000, tau, 0))
    assert autocorrelation_time(recording) == pytest.approx(tau / 2, rel=0.1)


def test_independent_samples_have_no_autocorrelation_time():
    assert autocorrelation_time(gspviz.Recording.from_array(switching(50, 5000, 0, 0))) < 0.01


def test_every_check_reports_the_same_autocorrelation_time():
    a = gspviz.Recording.from_array(switching(12, 6000, 20, 0))
    reported = (
        gspviz.cross_validate(a).autocorrelation_time,
        gspviz.shift_null(a, shifts=2).memory,
    )
    assert reported == (autocorrelation_time(a),) * 2
