"""What tools say of their own cells and frames must be heeded, in files and in memory."""

from datetime import UTC, datetime

import h5py
import neo
import numpy as np
import pandas as pd
import pynapple as nap
import pynwb
import pytest
import quantities as pq
import xarray as xr
from pynwb.behavior import Position
from scipy.io import savemat
from spikeinterface.core import NumpySorting

import gspviz
from tests.recording_files import (
    above,
    binned,
    cell_array,
    traces,
    trains,
    write_rows,
    write_suite2p,
    write_units,
)

TRAINS = trains()
QUALITY = ["good", "noise", "good", "mua", "good", "good"]


def warnings(recording):
    return " ".join(recording.provenance["warnings"])


def group(**more):
    return nap.TsGroup({n: nap.Ts(train) for n, train in enumerate(TRAINS)}, **more)


@pytest.mark.parametrize(
    "thing",
    [
        pd.DataFrame({"spike_times": TRAINS, "quality": QUALITY}),
        group(metadata={"quality": QUALITY}),
        xr.DataArray(
            traces(), {"unit_labels": ("unit_id", [0, -1, 2, -1, 4, 5])}, ["unit_id", "frame"]
        ),
    ],
    ids=["units table", "pynapple", "Minian"],
)
def test_an_object_leaves_out_what_its_curator_rejected(thing):
    assert gspviz.load(thing).ids.tolist() == list("0245")
    assert gspviz.load(thing, cells="all").n_neurons == 6


def test_the_status_in_a_props_file_applies_to_the_matrix_beside_it(tmp_path):
    names = [f"C{n}" for n in range(6)]
    write_rows(tmp_path / "cells.csv", [names, *traces().T])
    status = ["accepted", "rejected", "accepted", "undecided", "accepted", "accepted"]
    rows = [*zip(names, status, range(6), range(6), strict=True)][::-1]
    write_rows(tmp_path / "cells-props.csv", [("Name", "Status", "CentroidX", "CentroidY"), *rows])
    recording = gspviz.load(tmp_path / "cells.csv")
    assert np.array_equal(recording.to_array(), above(traces()[[0, 2, 4, 5]]))
    assert recording.positions[:, 0].tolist() == [0, 2, 4, 5]
    assert gspviz.load(tmp_path / "cells.csv", cells="unrejected").n_neurons == 5


@pytest.mark.parametrize("curator", ["group", "quality"])
def test_in_nwb_the_curator_overrules_the_sorter_who_labels_the_rest(tmp_path, curator):
    columns = {curator: ["noise", "good", "", "unsorted", "good", "mua"]}
    columns["KSLabel"] = ["good", "mua", "good", "mua", "good", "good"]
    recording = gspviz.load(write_units(tmp_path / "x.nwb", TRAINS, **columns))
    assert recording.ids.tolist() == list("124") and "no label for 2" in warnings(recording)


def test_a_group_that_is_no_verdict_leaves_out_nothing(tmp_path):
    columns = {"group": list("aabbcc"), "label": ["sua", "mua"] * 3}
    recording = gspviz.load(write_units(tmp_path / "x.nwb", TRAINS, **columns))
    assert (recording.n_neurons, warnings(recording)) == (6, "")


@pytest.mark.parametrize(
    ("ids", "bad", "kept"),
    [
        (range(1, 7), [2, 6], "1345"),
        (range(11, 17), [12], [11, 13, 14, 15, 16]),
        (range(11, 17), [1, 2, 3], [14, 15, 16]),
        (range(1, 7), [], "123456"),
    ],
)
def test_cellexplorers_bad_cells_are_left_out(tmp_path, ids, bad, kept):
    spikes = {"times": cell_array([train[:, None] for train in TRAINS])}
    metrics = {"UID": np.array(ids), "spikes": spikes, "tags": {"Bad": np.array(bad)}}
    savemat(tmp_path / "x.mat", {"cell_metrics": metrics})
    assert gspviz.load(tmp_path / "x.mat").ids.tolist() == list(map(str, kept))


def test_what_the_user_chose_in_caimans_viewer_overrules_its_tests(tmp_path):
    with h5py.File(tmp_path / "x.hdf5", "w") as file:
        file["estimates/C"], file["estimates/idx_components"] = traces(), [0, 1, 2]
        file["estimates/accepted_list"], file["estimates/rejected_list"] = [5], [1]
    assert gspviz.load(tmp_path / "x.hdf5").ids.tolist() == list("025")


def test_suite2ps_bad_frames_padding_and_empty_rois_are_left_out(tmp_path):
    arrays = write_suite2p(tmp_path / "combined")
    arrays["F"][2], arrays["F"][3:, 120:] = 0, 0
    np.save(tmp_path / "combined/F.npy", arrays["F"])
    np.save(tmp_path / "combined/ops.npy", {"badframes": np.arange(130) < 5})
    recording = gspviz.load(tmp_path)
    assert np.array_equal(recording.to_array(), above(arrays["spks"][[0, 3, 4], 5:120]))
    assert all(word in warnings(recording) for word in ("bad frames", "with zeros", "F is 0"))
    assert gspviz.load(tmp_path, missing="silent", cells="all").to_array().shape == (5, 130)


def test_suite2ps_planes_keep_their_depths_when_some_are_left_out(tmp_path):
    for plane in (1, 2, 4):
        write_suite2p(tmp_path / f"plane{plane}", seed=3 * plane)
    recording = gspviz.load(tmp_path)
    assert recording.positions[::4, 2].tolist() == [1, 2, 4]
    assert recording.attributes["plane"][::4].tolist() == [1, 2, 4]


@pytest.mark.parametrize("n_blocks", [1, 2])
@pytest.mark.parametrize("by_user", [False, True])
def test_suite2p_for_matlab_keeps_only_cells(tmp_path, n_blocks, by_user):
    stat = np.zeros(6, [("iscell", object), ("med", object)])
    for roi in range(6):
        stat[roi] = float(roi != 1), np.array([roi, 10.0 * roi])
    dat = {"stat": stat} | ({"cl": {"iscell": np.arange(6) > 1}} if by_user else {})
    for seed, name in enumerate(("sp", "Fcell", "FcellNeu")):
        dat[name] = cell_array(np.array_split(traces(n_samples=131, seed=seed), n_blocks, axis=1))
    savemat(tmp_path / "F_m_plane1_proc.mat", {"dat": dat})
    cells = [2, 3, 4, 5] if by_user else [0, 2, 3, 4, 5]
    recording = gspviz.load(tmp_path / "F_m_plane1_proc.mat")
    assert np.array_equal(recording.to_array(), above(traces(n_samples=131)[cells]))
    assert recording.positions[-1].tolist() == [50, 5]
    raw = gspviz.load(tmp_path / "F_m_plane1_proc.mat", var="dat.Fcell")
    assert np.array_equal(raw.to_array(), above(traces(n_samples=131, seed=1)[cells]))


@pytest.mark.parametrize(
    ("start", "rate", "n_neurons"), [(0.05, 10, 12), (600, 10, 6), (0, 15, 6), (0, 10.2, 6)]
)
def test_nwb_series_are_joined_only_if_they_were_imaged_together(tmp_path, start, rate, n_neurons):
    with h5py.File(tmp_path / "x.nwb", "w") as file:
        file.attrs["nwb_version"] = "2.7.0"
        for view, clock in enumerate([(0.0, 10), (start, rate)]):
            series = file.create_group(f"processing/ophys/Fluorescence/view{view}")
            series["data"], series["rois"] = traces(seed=view).T, np.arange(6) + 6 * view
            series["starting_time"] = clock[0]
            series["starting_time"].attrs["rate"] = clock[1]
    recording = gspviz.load(tmp_path / "x.nwb")
    assert recording.n_neurons == n_neurons
    assert ("view1" in warnings(recording)) == (n_neurons == 6)


def test_nwb_behaviour_is_put_on_the_samples(tmp_path):
    file = pynwb.NWBFile("simulated", "x", datetime(2020, 1, 1, tzinfo=UTC))
    for train in TRAINS:
        file.add_unit(spike_times=train)
    clock, position = np.arange(0, 30, 0.01), Position()
    path = np.column_stack([clock, -clock])
    place = position.create_spatial_series("head", path, "corner", timestamps=clock, conversion=2.0)
    speed = pynwb.TimeSeries(name="speed", data=3 * clock, unit="m/s", timestamps=place)
    pupil = pynwb.TimeSeries(name="pupil", data=np.arange(400.0), unit="px", rate=10.0)
    file.create_processing_module("behavior", "tracking").add([position, speed, pupil])
    with pynwb.NWBHDF5IO(tmp_path / "x.nwb", "w") as stream:
        stream.write(file)
    recording = gspviz.load(tmp_path / "x.nwb")
    at_10_s = {name: values[500] for name, values in recording.behaviour.items()}
    assert at_10_s == pytest.approx({"x": 20, "y": -20, "speed": 30, "pupil": 100})
    assert np.isnan(recording.behaviour["x"][1510:]).all()


@pytest.mark.filterwarnings("ignore:The extractor is not serializable")
def test_a_sorting_that_spikeinterface_saved_reads_as_it_does_in_memory(tmp_path):
    ticks = {f"u{n}": np.rint(train * 20_000).astype(int) for n, train in enumerate(TRAINS)}
    sorting = NumpySorting.from_unit_dict([ticks, ticks], 20_000.0)
    sorting.set_property("quality", QUALITY)
    sorting.save(folder=tmp_path / "sorting")
    recording = gspviz.load(tmp_path / "sorting")
    assert recording.digest == gspviz.load(sorting).digest
    assert recording.ids.tolist() == ["u0", "u2", "u4", "u5"]
    assert np.array_equal(recording.to_array()[:, :1900], binned(TRAINS)[[0, 2, 4, 5], :1900])
    (tmp_path / "sorting/numpysorting_info.json").write_text('{"unit_ids": [1]}')
    with pytest.raises(gspviz.InputError, match="whole folder"):
        gspviz.load(tmp_path / "sorting")


def test_dicts_of_neo_and_pynapple_trains_keep_their_units_and_names():
    in_ms = {n: neo.SpikeTrain(t * 1000 * pq.ms, 40 * pq.s) for n, t in enumerate(TRAINS)}
    for thing in (in_ms, dict(group())):
        recording = gspviz.load(thing)
        assert np.array_equal(recording.to_array(), binned(TRAINS))
        assert recording.ids.tolist() == list("012345")


@pytest.mark.parametrize("starts", [(0, 0, 0), (-1, -1, -1), (0, 50, 100)])
def test_neo_trials_of_unequal_length_are_not_padded_with_silence(starts):
    block, lengths = neo.Block(), (10, 25.01, 40)
    for start, length in zip(starts, lengths, strict=True):
        block.segments.append(segment := neo.Segment())
        segment.spiketrains.extend(
            [
                neo.SpikeTrain(t[t < length] + start, start + length, "s", t_start=start)
                for t in TRAINS
            ]
        )
    recording, whole = gspviz.load(block), binned(TRAINS)
    assert np.array_equal(recording.to_array(), np.hstack([whole[:, :500], whole[:, :1250], whole]))
    assert np.bincount(recording.trials).tolist() == [500, 1250, whole.shape[1]]
    assert warnings(recording) == ""
    assert recording.rebinarized(bin_width=0.03).digest == gspviz.load(block, bin_width=0.03).digest


def test_long_natural_pauses_are_not_called_gaps_between_trials():
    random = np.random.default_rng(0)
    for is_natural, lengths in (
        (True, random.exponential([8, 2], (200, 2))),
        (False, random.uniform([2, 1], [5, 3], (200, 2))),
    ):
        edges = np.cumsum(lengths)
        paused = [t[np.searchsorted(edges, t) % 2 == 0] for t in trains(12, 400, 8)]
        assert ("between trials" in warnings(gspviz.load(paused))) != is_natural
