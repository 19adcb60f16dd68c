"""One set of spike times, stored in every way that labs store them, gives one recording."""

from itertools import zip_longest

import h5py
import numpy as np
import pyarrow as pa
import pytest
from pyarrow import parquet
from scipy.io import savemat

import gspviz
from gspviz import InputError
from gspviz.recordings.importing.parts import parts_of
from tests.recording_files import (
    binned,
    cell_array,
    listed,
    put_matlab,
    trains,
    write_mat73,
    write_rows,
)

TRAINS = trains()
ACTIVE = binned(TRAINS)
TIMES, UNITS = listed(TRAINS)
COUNTS = np.array(list(map(len, TRAINS)))
TICKS = np.rint(TIMES * 20_000).astype(int)


def padded(filler):
    return np.array(list(zip_longest(*TRAINS, fillvalue=filler))).T


def structs(items):
    return cell_array([{"time": train, "depth": len(train)} for train in items])


def by_tetrode():
    return cell_array([structs(TRAINS[:2]), np.zeros(0), structs([*TRAINS[2:], np.zeros(0)])])


def unit_structs():
    fields = [("spike_times", "O"), ("waveform", "O")]
    return np.array([(train, np.ones((4, 800)) * np.arange(800)) for train in TRAINS], fields)


VARIABLES = {
    "rows padded with NaN": {"spM": padded(np.nan)},
    "columns padded with 0": {"a": padded(0).T},
    "rows padded with -1, in ms": {"times_ms": np.where(padded(-1) < 0, -1, 1000 * padded(-1))},
    "events x 2": {"a": np.column_stack([TIMES, UNITS])},
    "2 x events": {"a": np.stack([UNITS + 1, TIMES])},
    "events x 3": {"a": np.column_stack([UNITS, TIMES, np.sin(TIMES)])},
    "trains and counts": {"spikes": np.concatenate(TRAINS), "sCount": COUNTS},
    "trains and ends": {"spike_times": np.concatenate(TRAINS), "stops": np.cumsum(COUNTS)},
    "trains and offsets": {"times": np.concatenate(TRAINS), "at": np.cumsum([0, *COUNTS])},
    "a vector a unit": {f"sig{at:03}a": train for at, train in enumerate(TRAINS)},
    "channel and unit": {"times": TIMES, "channel": UNITS // 2, "unit": UNITS % 2},
    "cells": {"spikes": cell_array(TRAINS)},
    "pynapple": {"t": TIMES, "index": UNITS, "keys": np.arange(6)},
    "SpikeInterface": {
        "unit_ids": np.arange(6),
        "sampling_frequency": [20_000.0],
        "spike_indexes_seg0": TICKS,
        "spike_labels_seg0": UNITS,
    },
}
MATLAB = {
    "cells of tetrodes": {"spikes": by_tetrode()},
    "array of structs": {"units": unit_structs()},
    "tables in cells": {"s": cell_array([np.column_stack([t, np.sin(t)]) for t in TRAINS])},
    "Neo": {"trains": cell_array([{"times": 1000 * t, "times_units": "ms"} for t in TRAINS])},
    "CellExplorer": {
        "spikes": {
            "ts": cell_array([np.rint(20_000 * train) for train in TRAINS]),
            "times": cell_array(TRAINS),
            "UID": np.arange(1, 7),
            "rawWaveform": cell_array(list(np.random.default_rng(0).normal(size=(6, 32)))),
        }
    },
}
ROWS = {
    "a line a unit": TRAINS,
    "named lines": [[f"u{at}", *train] for at, train in enumerate(TRAINS)],
    "numbered lines": [[at, *train] for at, train in enumerate(TRAINS)],
    "lines with units": [[f"{1000 * time:.2f} ms" for time in train] for train in TRAINS],
    "a column a unit": [list("abcdef"), *zip_longest(*TRAINS, fillvalue="")],
    "pandas' rows": [["", *range(max(COUNTS))], *([at, *t] for at, t in enumerate(TRAINS))],
    "pandas' columns": [["", *"abcdef"], *zip_longest(range(max(COUNTS)), *TRAINS, fillvalue="")],
    "titled lines": [["Mouse 3"], *([f"u{at}", *train] for at, train in enumerate(TRAINS))],
    "sessions": [["session", "unit", "time"], *zip(TIMES // 2, UNITS, TIMES % 2, strict=True)],
    "three bare columns": list(zip(TIMES, UNITS, np.sin(TIMES), strict=True)),
    "channel and unit": [
        ["Channel", "Unit", "Timestamp", *(f"w{k}" for k in range(12))],
        *(
            [u // 2, u % 2, t, *[round(np.sin(t), 2)] * 12]
            for t, u in zip(TIMES, UNITS, strict=True)
        ),
    ],
}


def assert_right(path, expected=ACTIVE, **options):
    recording = gspviz.load(path, **options)
    assert np.array_equal(recording.to_array(), expected)
    assert recording.provenance["warnings"] == []
    return recording


@pytest.mark.parametrize("layout", VARIABLES)
def test_arrays_in_numpy_and_matlab_files(tmp_path, layout):
    np.savez(tmp_path / "x.npz", **VARIABLES[layout])
    savemat(tmp_path / "x.mat", VARIABLES[layout])
    assert assert_right(tmp_path / "x.npz").digest == assert_right(tmp_path / "x.mat").digest


@pytest.mark.parametrize("layout", MATLAB)
def test_matlab_structs_and_cells(tmp_path, layout):
    savemat(tmp_path / "x.mat", MATLAB[layout])
    assert_right(tmp_path / "x.mat")


def test_nested_units_are_named_by_their_places_and_keep_their_fields(tmp_path):
    savemat(tmp_path / "x.mat", {"spikes": by_tetrode()})
    recording = gspviz.load(tmp_path / "x.mat")
    assert recording.ids.tolist() == ["1:1", "1:2", "3:1", "3:2", "3:3", "3:4"]
    assert recording.attributes["group"].tolist() == [1, 1, 3, 3, 3, 3]
    assert recording.attributes["depth"].tolist() == COUNTS.tolist()


def test_an_array_of_structs_in_matlab_73(tmp_path):
    def fill(file):
        hidden, units = file.create_group("#refs#"), file.create_group("units")
        units.attrs["MATLAB_class"] = np.bytes_("struct")
        times = [put_matlab(hidden, str(at), train).ref for at, train in enumerate(TRAINS)]
        units.create_dataset("times", data=[times], dtype=h5py.ref_dtype)

    assert_right(write_mat73(tmp_path / "x.mat", fill))


@pytest.mark.parametrize("layout", ROWS)
def test_text(tmp_path, layout):
    separator = "\t" if layout == "lines with units" else ","  # as Neo writes them
    assert_right(write_rows(tmp_path / "x.csv", ROWS[layout], separator))


def test_records_and_lists(tmp_path):
    np.save(tmp_path / "x.npy", np.rec.fromarrays([TIMES, UNITS], names="time,unit_index"))
    assert_right(tmp_path / "x.npy")
    parquet.write_table(pa.table({"unit": list("abcdef"), "spike_times": TRAINS}), tmp_path / "x")
    assert assert_right(tmp_path / "x").ids.tolist() == list("abcdef")


def test_a_data_frame_with_a_padded_column_a_unit(tmp_path):
    parquet.write_table(pa.table(list(padded(np.nan)), list("abcdef")), tmp_path / "x")
    assert_right(tmp_path / "x")


def test_alf_keeps_the_units_that_passed(tmp_path):
    np.save(tmp_path / "spikes.times.npy", TIMES)
    np.save(tmp_path / "spikes.clusters.npy", UNITS)
    np.save(tmp_path / "clusters.depths.npy", 20.0 * np.arange(6))
    labels = {"cluster_id": range(6), "label": [1, 1 / 3, 1, 1, 1, 1], "amp": [0.5] * 6}
    parquet.write_table(pa.table(labels), tmp_path / "clusters.metrics.pqt")
    recording = assert_right(tmp_path, np.delete(ACTIVE, 1, axis=0))
    assert recording.attributes["depths"].tolist() == [0, 40, 60, 80, 100]


def test_neurosuite_joins_its_shanks_without_clusters_0_and_1(tmp_path):
    for shank in (0, 1):
        on = shank == UNITS // 3
        np.savetxt(tmp_path / f"a.res.{shank + 1}", [5, 7, *TICKS[on]], "%d")
        np.savetxt(tmp_path / f"a.clu.{shank + 1}", [5, 0, 1, *UNITS[on] % 3 + 2], "%d")
    with pytest.raises(InputError, match="sample_rate="):
        gspviz.load(tmp_path)
    (tmp_path / "a.xml").write_text("<acquisitionSystem><samplingRate>20000</samplingRate>")
    assert assert_right(tmp_path).ids[3] == "2:2"


def test_a_plate_is_one_recording_a_well(tmp_path):
    rows = [["Investigator", "", "Time (s)", "Electrode", "Amplitude(mV)"]]
    for time, unit in zip(TIMES, UNITS, strict=True):
        rows.append(["", "", time, f"{'AB'[unit // 3]}1_2{unit % 3 + 1}", 0.1])
    rows[1][:2] = "Plate Type", "CytoView MEA 24"
    path = write_rows(tmp_path / "plate.csv", [*rows, [], ["Well Information"], ["Well", "A1"]])
    with pytest.raises(InputError, match=r"2 wells.*A1, B1.*well="):
        gspviz.load(path)
    first, second = parts_of([path], {})
    assert (first.name, second.name) == ("plate A1", "plate B1")
    assert_right(path, binned(TRAINS[:3]), **first.options)
    assert assert_right(path, binned(TRAINS[3:]), **second.options).positions[0].tolist() == [2, 1]


@pytest.mark.parametrize("before", [0, 0.5])
def test_times_from_each_trials_start_are_joined_end_to_end(tmp_path, before):
    rows = [
        [int(t // 2), u, t % 2 - before, "ab"[int(t // 2) % 2]]
        for t, u in zip(TIMES, UNITS, strict=True)
    ]
    recording = assert_right(
        write_rows(tmp_path / "x.csv", [["trial", "unit", "time", "stim"], *rows])
    )
    assert np.array_equal(recording.trials, np.arange(recording.n_samples) // 100)
    assert np.array_equal(recording.labels == "b", recording.trials % 2)
    spike = {
        "time": cell_array([train % 2 - before for train in TRAINS]),
        "trial": cell_array([train // 2 + 1 for train in TRAINS]),
        "trialtime": np.tile([-before, 2 - before], (20, 1)),
    }
    savemat(tmp_path / "fieldtrip.mat", {"data": spike})
    assert np.array_equal(assert_right(tmp_path / "fieldtrip.mat").trials, recording.trials)


def test_trials_on_the_sessions_clock_stay_where_they_are(tmp_path):
    rows = [["trial", "unit", "time"], *zip(TIMES // 2, UNITS, TIMES, strict=True)]
    assert assert_right(write_rows(tmp_path / "x.csv", rows)).trials.max() == 19


def test_a_cell_for_each_unit_and_trial_is_joined_with_a_warning(tmp_path):
    pieces = [train[train // 2 == trial] % 2 for train in TRAINS for trial in range(20)]
    savemat(tmp_path / "x.mat", {"spikes": cell_array(pieces, (6, 20))})
    recording = gspviz.load(tmp_path / "x.mat")
    assert np.array_equal(recording.to_array(), ACTIVE)
    assert "index 2 counts trials" in recording.provenance["warnings"][0]


def test_milliseconds_are_suspected_and_the_rate_mends_them(tmp_path):
    np.save(tmp_path / "x.npy", 1000 * padded(np.nan))
    assert "milliseconds" in gspviz.load(tmp_path / "x.npy").provenance["warnings"][0]
    assert_right(tmp_path / "x.npy", sample_rate=1000)
