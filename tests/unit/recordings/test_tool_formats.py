"""The layouts of suite2p, Kilosort, NWB and CaImAn, in folders and zips."""

import gzip
import shutil

import h5py
import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat

import gspviz
from gspviz import InputError
from gspviz.recordings.importing.discovery import find_recordings
from tests.recording_files import (
    above,
    saved,
    states,
    traces,
    write_kilosort,
    write_rows,
    write_suite2p,
)

CELLS = [0, 2, 3, 4]


def test_suite2p_keeps_cells_and_turns_med_into_x_and_y(tmp_path):
    arrays = write_suite2p(tmp_path / "plane0")
    recording = gspviz.load(tmp_path / "plane0")
    assert np.array_equal(recording.to_array(), above(arrays["spks"][CELLS]))
    assert recording.ids.tolist() == ["0", "2", "3", "4"]
    assert recording.positions[1].tolist() == [20, 2]
    assert recording.times[1] == 0.25
    assert gspviz.load(tmp_path, cells="all").n_neurons == 5


def test_suite2p_corrects_for_neuropil_when_nothing_was_deconvolved(tmp_path):
    arrays = write_suite2p(tmp_path / "plane0")
    np.save(tmp_path / "plane0/spks.npy", np.zeros((5, 130)))
    np.save(tmp_path / "plane0/Fneu.npy", np.asfortranarray(arrays["Fneu"]))
    corrected = arrays["F"] - 0.7 * arrays["Fneu"]
    assert np.array_equal(gspviz.load(tmp_path).to_array(), above(corrected[CELLS]))


def test_suite2p_planes_are_stacked_and_cut_to_the_shortest(tmp_path):
    first = write_suite2p(tmp_path / "suite2p/plane0", n_frames=131)
    second = write_suite2p(tmp_path / "suite2p/plane1", seed=5)
    recording = gspviz.load(tmp_path)
    expected = np.vstack([first["spks"][CELLS, :130], second["spks"][CELLS]])
    assert np.array_equal(recording.to_array(), above(expected))
    assert recording.ids[4] == "plane1:0"


def test_fall_mat_gives_the_same_as_the_folder(tmp_path):
    arrays = write_suite2p(tmp_path / "plane0")
    savemat(tmp_path / "Fall.mat", {**arrays, "ops": arrays["ops"].item()})
    assert gspviz.load(tmp_path / "Fall.mat").digest == gspviz.load(tmp_path / "plane0").digest


@pytest.mark.parametrize("inside", [".", "plane0"])
def test_a_zip_gives_the_same_as_the_folder(tmp_path, inside):
    write_suite2p(tmp_path / "run/plane0")
    archive = shutil.make_archive(tmp_path / "run", "zip", tmp_path / "run" / inside)
    assert gspviz.load(archive).digest == gspviz.load(tmp_path / "run").digest


def test_a_gzipped_file_opens(tmp_path):
    plain = write_rows(tmp_path / "x.csv", states().astype(int))
    (tmp_path / "x.csv.gz").write_bytes(gzip.compress(plain.read_bytes()))
    recording = gspviz.load(tmp_path / "x.csv.gz")
    assert (recording.name, recording.to_array().tolist()) == ("x", states().tolist())


def test_kilosort_bins_good_clusters_by_the_rate_in_params(tmp_path):
    folder = write_kilosort(tmp_path / "sorted")
    recording = gspviz.load(folder)
    assert recording.ids.tolist() == ["2", "7"]
    assert recording.to_array().tolist() == [[1, 0, 1, 0], [0, 1, 0, 0]]
    assert "1 event before time 0" in recording.provenance["warnings"][0]
    assert gspviz.load(folder, cells="unrejected").ids.tolist() == ["2", "7", "9"]


def test_kilosort_asks_for_a_rate_that_it_cannot_find(tmp_path):
    folder = write_kilosort(tmp_path / "sorted", params=None)
    with pytest.raises(InputError, match="`sample_rate=`"):
        gspviz.load(folder)
    assert gspviz.load(folder, sample_rate=500).n_samples == 7


def write_nwb(path):
    with h5py.File(path, "w") as file:
        file.attrs["nwb_version"] = "2.7.0"
        table = file.create_group("processing/ophys/Segmentation/Plane")
        table["id"], table["iscell"] = np.arange(100, 108), np.arange(8) != 3
        table["pixel_mask"] = np.array(
            [(k + step, 2 * k, 1) for k in range(8) for step in (0, 2)],
            [("x", "u4"), ("y", "u4"), ("weight", "f4")],
        )
        table["pixel_mask_index"] = np.arange(2, 18, 2)
        file["acquisition/movie/timestamps"] = 5 + np.arange(130) / 10
        for seed, name in enumerate(("Raw", "Background")):
            series = file.create_group(f"processing/ophys/Fluorescence/{name}")
            series["data"], series["rois"] = traces(seed=seed).T, np.arange(2, 8)
            series["rois"].attrs["table"] = table.ref
            series["timestamps"] = h5py.SoftLink("/acquisition/movie/timestamps")
        blocks = file.create_group("intervals/blocks")
        blocks["start_time"], blocks["stop_time"] = [5.0, 10.0], [10.0, 12.0]
        blocks["stimulus"] = ["grating", "movie"]
    return path


def test_nwb_reads_cells_and_not_background_through_the_roi_table(tmp_path):
    recording = gspviz.load(write_nwb(tmp_path / "x.nwb"), labels="blocks/stimulus")
    assert np.array_equal(recording.to_array(), above(np.delete(traces(), 1, axis=0)))
    assert recording.ids.tolist() == ["102", "104", "105", "106", "107"]
    assert recording.positions[0].tolist() == [3, 4]
    assert recording.labels.tolist() == ["grating"] * 50 + ["movie"] * 20 + ["unlabelled"] * 60


def test_nwb_background_can_be_chosen_with_a_warning(tmp_path):
    recording = gspviz.load(write_nwb(tmp_path / "x.nwb"), var="Background")
    assert "may be background" in recording.provenance["warnings"][0]


def test_nwb_units_are_split_at_their_end_offsets(tmp_path):
    with h5py.File(tmp_path / "x.nwb", "w") as file:
        file.attrs["nwb_version"] = "2.7.0"
        file["units/id"], file["units/spike_times_index"] = [4, 5, 6], np.uint8([2, 2, 3])
        file["units/spike_times"] = [0.0, 0.06, 0.02]
    recording = gspviz.load(tmp_path / "x.nwb")
    assert recording.to_array().tolist() == [[1, 0, 0, 1], [0, 0, 0, 0], [0, 1, 0, 0]]


def test_caiman_keeps_accepted_components_at_their_footprints(tmp_path):
    images = np.zeros((6, 7, 9))
    images[np.arange(6), np.arange(6), np.arange(6) + 3] = 2.0
    footprints = sparse.csc_array(np.column_stack([image.ravel(order="F") for image in images]))
    with h5py.File(tmp_path / "x.hdf5", "w") as file:
        file["dims"], file["estimates/idx_components"] = [7, 9], [1, 2, 5]
        file["estimates/C"] = traces()
        file["estimates/S"] = file["estimates/dims"] = "NoneType"
        for part in ("data", "indices", "indptr"):
            file[f"estimates/A/{part}"] = getattr(footprints, part)
    recording = gspviz.load(tmp_path / "x.hdf5")
    assert np.array_equal(recording.to_array(), above(traces()[[1, 2, 5]]))
    assert recording.positions.tolist() == [[4, 1], [5, 2], [8, 5]]


def test_a_folder_yields_each_recording_once(tmp_path):
    write_suite2p(tmp_path / "mouse1/suite2p/plane0")
    write_kilosort(tmp_path / "probe")
    for name in ("day10", "day2", ".hidden", "day2-positions"):
        saved(tmp_path / f"{name}.npy", states())
    (tmp_path / "README.txt").write_text("Three mice.")
    (tmp_path / "loop").symlink_to(tmp_path)
    found = [path.relative_to(tmp_path).as_posix() for path in find_recordings(tmp_path)]
    assert found == ["day2.npy", "day10.npy", "mouse1/suite2p", "probe"]
    with pytest.raises(InputError, match="holds 4 recordings"):
        gspviz.load(tmp_path)


def test_a_namesake_file_that_does_not_fit_is_only_a_warning(tmp_path):
    saved(tmp_path / "day-positions.npy", np.ones((4, 2)))
    recording = gspviz.load(saved(tmp_path / "day.npy", states()))
    assert recording.positions is None
    assert "gave no positions" in recording.provenance["warnings"][0]
