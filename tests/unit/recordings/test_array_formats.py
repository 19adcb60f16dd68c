"""NumPy, MATLAB and plain HDF5 files."""

import subprocess
import sys

import h5py
import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat

import gspviz
from gspviz import InputError
from tests.needs import ROOT
from tests.recording_files import (
    above,
    put_matlab,
    saved,
    states,
    traces,
    write_mat73,
    write_rows,
)

X = states()


@pytest.fixture
def from_mat(tmp_path):
    def load(variables, **options):
        savemat(tmp_path / "x.mat", variables, do_compression=True)
        return gspviz.load(tmp_path / "x.mat", **options)

    return load


def cells(*items):
    array = np.empty(len(items), object)
    array[:] = items
    return array


@pytest.mark.parametrize("form", ["csr", "csc", "coo"])
def test_scipy_sparse_files_open(tmp_path, form):
    sparse.save_npz(tmp_path / "x.npz", sparse.coo_array(X).asformat(form))
    assert np.array_equal(gspviz.load(tmp_path / "x.npz").to_array(), X)


def test_the_format_is_told_by_content(tmp_path):
    path = saved(tmp_path / "x.npy", X).rename(tmp_path / "x.csv")
    assert np.array_equal(gspviz.load(path).to_array(), X)


def test_names_positions_labels_and_times_are_found_and_settle_the_axis(tmp_path):
    square = states(8, 12)
    xy, labels = np.arange(16.0).reshape(8, 2), np.repeat(["a", "b"], 6)
    np.savez_compressed(
        tmp_path / "x.npz",
        raster=square.T,
        coords=xy.T,
        condition=labels,
        cell_ids=np.arange(8) + 10.0,
        time=np.arange(12) / 2,
    )
    recording = gspviz.load(tmp_path / "x.npz")
    assert np.array_equal(recording.to_array(), square)
    assert np.array_equal(recording.positions, xy)
    assert np.array_equal(recording.labels, labels)
    assert recording.ids.tolist() == [str(n) for n in range(10, 18)]
    assert recording.times[-1] == 5.5
    assert gspviz.load(tmp_path / "x.npz", positions="none").positions is None


@pytest.mark.parametrize(
    "stored", [X, X.astype(float), sparse.csc_array(X.astype(float)), sparse.csc_array(X)]
)
def test_matlab_logical_dense_and_sparse_open(from_mat, stored):
    recording = from_mat({"X": stored})
    assert np.array_equal(recording.to_array(), X)
    assert recording.ids is None


def test_a_variable_in_nested_structs_is_found_or_can_be_named(from_mat):
    variables = {"run": {"inner": {"spikes": X}, "small": X[:4], "names": cells(*"abcdef")}}
    assert from_mat(variables).ids.tolist() == list("abcdef")
    assert from_mat(variables, var="run.small").n_neurons == 4
    with pytest.raises(InputError, match=r"Choose from run\.inner\.spikes, run\.small"):
        from_mat(variables, var="spikes")


def test_repeats_are_joined_end_to_end(from_mat):
    repeats = np.stack([states(seed=seed) for seed in range(4)])
    joined = np.hstack(list(repeats))
    assert np.array_equal(from_mat({"data": repeats}).to_array(), joined)
    last = from_mat({"data": repeats.transpose(2, 1, 0)}, repeats="third", neurons="columns")
    assert np.array_equal(last.to_array(), joined)


def test_stimulus_flags_are_dropped_only_when_they_copy_the_labels(from_mat):
    stimulus = np.arange(130) // 10 % 3
    data = np.vstack([X, stimulus == 1, stimulus == 2]).T
    assert np.array_equal(from_mat({"data": data, "stim": stimulus}).to_array(), X)
    assert from_mat({"data": data, "stim": stimulus}, flags="keep").n_neurons == 8
    assert from_mat({"data": data, "stim": np.roll(stimulus, 1)}).n_neurons == 8


def test_a_cell_array_of_spike_times_is_binned(from_mat):
    trains = cells(np.array([0.0, 0.31]), np.array([0.1]), np.zeros(0))
    recording = from_mat({"spikes": trains}, bin_width=0.1)
    assert recording.to_array().tolist() == [[1, 0, 0, 1], [0, 1, 0, 0], [0, 0, 0, 0]]


def test_vectors_of_spike_times_and_ids_are_binned(from_mat):
    recording = from_mat({"spike_times": [0.0, 0.3, 0.1], "unit_ids": [5, 5, 8]}, bin_width=0.1)
    assert recording.to_array().tolist() == [[1, 0, 0, 1], [0, 1, 0, 0]]
    assert recording.ids.tolist() == ["5", "8"]


@pytest.mark.parametrize("n_spontaneous", [0, 50])
def test_stringer_files_give_both_conditions(from_mat, n_spontaneous):
    responses, spontaneous = traces(200, 40), traces(200, n_spontaneous, 1)
    stim = {"resp": responses.T, "spont": spontaneous.T, "istim": np.arange(40) % 10 + 1}
    variables = {"stim": stim, "med": traces(200, 3)}
    recording = from_mat(variables)
    assert np.array_equal(recording.to_array(), above(responses))
    assert np.array_equal(recording.labels == "grey screen", stim["istim"] == 10)
    assert np.array_equal(recording.positions, variables["med"])
    if n_spontaneous:
        both = from_mat(variables, var="stim.resp+stim.spont")
        assert np.array_equal(both.to_array(), above(np.hstack([responses, spontaneous])))
        assert (both.labels[40:] == "spontaneous").all()


def test_matlab_73_axes_are_turned_back_in_structs_and_cells(tmp_path):
    def fill(file):
        run = file.create_group("run")
        put_matlab(run, "spikes", X.astype(np.uint8), "logical")
        put_matlab(run, "xy", np.arange(12.0).reshape(6, 2))
        hidden = file.create_group("#refs#")
        names = [put_matlab(hidden, n, [ord("c"), ord(n)], "char").ref for n in "123456"]
        run.create_dataset("names", data=[names], dtype=h5py.ref_dtype)

    recording = gspviz.load(write_mat73(tmp_path / "x.mat", fill))
    assert np.array_equal(recording.to_array(), X)
    assert recording.positions[1].tolist() == [2, 3]
    assert recording.ids[5] == "c6"


def test_matlab_73_sparse_opens_and_all_zero_is_called_silent(tmp_path):
    stored = sparse.csc_array(X.astype(float))

    def fill(file):
        for name in ("X", "zero"):
            file.create_group(name).attrs["MATLAB_sparse"] = np.uint64(6)
        file["X/data"], file["X/ir"] = stored.data, stored.indices.astype(np.uint64)
        file["X/jc"], file["zero/jc"] = stored.indptr.astype(np.uint64), np.zeros(131, np.uint64)

    path = write_mat73(tmp_path / "x.mat", fill)
    assert np.array_equal(gspviz.load(path).to_array(), X)
    with pytest.raises(InputError, match="silent"):
        gspviz.load(path, var="zero")


@pytest.mark.parametrize("chunks", [None, (6, 1), (1, 130)])
def test_hdf5_opens_however_it_is_chunked(tmp_path, chunks):
    with h5py.File(tmp_path / "x.h5", "w") as file:
        file.create_dataset("session/dff", data=traces(), chunks=chunks)
    assert np.array_equal(gspviz.load(tmp_path / "x.h5").to_array(), above(traces()))


def test_a_second_file_gives_positions_or_labels(tmp_path):
    path, xy = saved(tmp_path / "x.npy", X), np.arange(12.0).reshape(6, 2)
    labels = ["grey screen", "image"] * 65
    recording = gspviz.load(
        path,
        positions_file=saved(tmp_path / "where.npy", xy),
        labels_file=write_rows(tmp_path / "what.txt", [[label] for label in labels]),
    )
    assert np.array_equal(recording.positions, xy)
    assert recording.labels.tolist() == labels
    assert recording.provenance["labels_file"]["file"] == "what.txt"
    with pytest.raises(InputError, match="each of 6 neurons"):
        gspviz.load(path, positions_file=saved(tmp_path / "few.npy", xy[:5]))


def test_a_table_of_intervals_labels_the_samples_by_time(tmp_path):
    table = write_rows(tmp_path / "t.csv", [["start", "stop", "label"], [0, 1, "a"], [2, 3, "b"]])
    recording = gspviz.load(saved(tmp_path / "x.npy", X), labels_file=table, sample_rate=2)
    assert recording.labels[:7].tolist() == [*"aa", *["unlabelled"] * 2, *"bb", "unlabelled"]


def test_reading_a_mat_file_loads_neither_pyarrow_nor_h5py(tmp_path):
    savemat(tmp_path / "x.mat", {"X": X})
    code = "import sys, gspviz; gspviz.load(sys.argv[1]); print(*sys.modules)"
    command = [sys.executable, "-c", code, str(tmp_path / "x.mat")]
    loaded = subprocess.check_output(command, text=True, cwd=ROOT).split()
    assert "scipy.io" in loaded
    assert not {"pyarrow", "h5py", "dash"} & set(loaded)
