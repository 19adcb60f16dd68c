import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gspviz.analysis.resampling import affordable, rotated, spliced
from gspviz.recordings.recording import Recording, pack

LENGTHS = st.sampled_from([1, 2, 63, 64, 65, 127, 128, 129]) | st.integers(1, 400)


def activity(n_samples):
    return np.random.default_rng(n_samples).random((5, n_samples)) < 0.6


@given(LENGTHS, st.data())
def test_splicing_packed_bits_equals_joining_columns(n_samples, data):
    ends = st.lists(st.integers(0, n_samples), min_size=2, max_size=2, unique=True).map(sorted)
    spans = data.draw(st.lists(ends, min_size=1, max_size=6))
    x = activity(n_samples)
    expected = np.hstack([x[:, start:stop] for start, stop in spans])
    joined = spliced(Recording.from_array(x), spans)
    assert joined.n_samples == expected.shape[1]
    assert np.array_equal(joined.bits, pack(expected))


@given(LENGTHS, st.data())
def test_rotating_packed_bits_equals_rolling_each_row(n_samples, data):
    shifts = data.draw(st.lists(st.integers(0, n_samples - 1), min_size=3, max_size=3))
    shifts = np.array([0, n_samples - 1, *shifts])
    x = activity(n_samples)
    expected = np.array([np.roll(row, -shift) for row, shift in zip(x, shifts, strict=True)])
    assert np.array_equal(rotated(Recording.from_array(x), shifts).bits, pack(expected))


def test_larger_recordings_get_fewer_refits():
    sizes = (100, 5000), (100, 1_000_000), (11_000, 5000), (100_000, 5000)
    assert [affordable(*size, (4, 3, 2, 1)) for size in sizes] == [4, 3, 2, 1]


def test_a_recording_with_trials_can_be_spliced():
    recording = Recording.from_array(np.eye(2, 10), trials=np.arange(10) // 5)
    assert spliced(recording, [(0, 4)]).n_samples == 4
