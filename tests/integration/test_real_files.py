"""Files written by other labs open with their true counts, and `gspviz inspect` says how."""

import hashlib
import json

import h5py
import numpy as np
import pytest
from scipy.io import loadmat

import gspviz
from gspviz.cli import main
from tests.recording_files import above, saved, states

COUNTS = {
    "v1_responding.mat": (11445, 5166),
    "v1_spontaneous.mat": (11445, 4696),
    "celegans.mat": (128, 1600),
    "v1_positions_stimulus.mat": (101, 2034),
    "binary_v73.mat": (50, 40000),
    "zebrafish_traces.mat": (75, 5660),
    "suite2p": (21, 864),
    "ophys_transposed.nwb": (19, 1000),
    "caiman.hdf5": (5, 100),
    "inscopix": (18, 39814),
    "inscopix/events.csv": (18, 39814),
    "imagej.csv": (22, 5826),
}


@pytest.mark.parametrize("name", COUNTS)
def test_each_matrix_opens_with_its_true_counts_and_no_options(real_data, name, capsys):
    assert main(["inspect", str(real_data / name), "--json"]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert (summary["neurons"], summary["samples"]) == COUNTS[name]


def test_sparse_v1_matches_scipy_bit_for_bit(real_data):
    path = real_data / "v1_responding.mat"
    recording = gspviz.load(path)
    assert np.array_equal(recording.to_array(), loadmat(path)["X"].astype(bool).toarray())
    assert recording.provenance["sha256"] == hashlib.sha256(path.read_bytes()).hexdigest()


def test_v1_with_stimuli_has_its_positions_and_labels(real_data):
    recording = gspviz.load(real_data / "v1_positions_stimulus.mat")
    assert [(recording.labels == label).sum() for label in "012"] == [973, 566, 495]
    assert recording.positions.shape == (101, 2)


def test_traces_follow_the_papers_rule(real_data):
    assert gspviz.load(real_data / "zebrafish_traces.mat").counts.sum() == 14076
    table = np.loadtxt(real_data / "imagej.csv", delimiter=",", skiprows=1)
    assert np.array_equal(gspviz.load(real_data / "imagej.csv").to_array(), above(table[:, 1:].T))


def test_inscopix_has_its_centroids_and_a_warning_of_gaps(real_data):
    recording = gspviz.load(real_data / "inscopix")
    assert recording.positions[recording.ids == "C08"].tolist() == [[496, 180]]
    assert "4 long gaps" in recording.provenance["warnings"][0]


def test_kilosort_needs_only_its_sample_rate(real_data, capsys):
    folder = real_data / "kilosort"
    assert main(["inspect", str(folder)]) == 2
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert "--sample-rate" in printed.err
    recording = gspviz.load(folder, sample_rate=30000)
    assert recording.n_neurons == 140
    ticks = np.load(folder / "spike_times.npy").ravel()
    clusters = np.load(folder / "spike_clusters.npy")
    for cluster, active in zip(recording.ids, recording.to_array(), strict=True):
        bins = np.unique(ticks[clusters == int(cluster)] // 600)
        assert np.array_equal(np.flatnonzero(active), bins)


def test_nwb_units_span_the_session_and_take_labels_from_any_table(real_data):
    recording = gspviz.load(real_data / "units.nwb", labels="intervals")
    assert (recording.n_neurons, int(recording.times[-1])) == (35, 2821)
    with h5py.File(real_data / "units.nwb") as file:
        table = file["intervals/encoding_table"]
        seconds = np.sum(table["stop_time"][()] - table["start_time"][()])
    assert 0.02 * (recording.labels == "encoding_table").sum() == pytest.approx(seconds, abs=0.5)


def test_inspect_prints_the_counts_and_each_choice_as_a_flag(tmp_path, capsys):
    path = saved(tmp_path / "x.npy", states())
    assert main(["inspect", str(path), "--neurons", "columns"]) == 0
    printed = capsys.readouterr().out
    assert "130 neurons × 6 samples" in printed
    assert "--neurons columns" in printed
