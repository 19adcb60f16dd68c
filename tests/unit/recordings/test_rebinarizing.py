"""A kept signal, cut again, must give what loading anew gives."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import gspviz
from gspviz.recordings import mapped
from gspviz.recordings.recording import signal_of
from gspviz.recordings.signals import Spikes, Traces
from tests.recording_files import trains, write_units

TRAINS = trains(12, rate=8)
TRACES = np.random.default_rng(0).gamma(1.0, size=(9, 700)).astype(np.float32)


def assert_same(found, wanted):
    assert np.array_equal(found.to_array(), wanted.to_array())
    for name in ("ids", "labels", "trials", "times"):
        assert np.array_equal(getattr(found, name), getattr(wanted, name)), name
    assert found.digest == wanted.digest
    assert found.provenance["choices"] == wanted.provenance["choices"]
    assert sorted(found.provenance["warnings"]) == sorted(wanted.provenance["warnings"])


def awkward_nwb(folder):
    starts = np.arange(1.013, 38, 1.7)
    stops = starts + np.r_[0.03, np.full(len(starts) - 1, 0.9)]  # the first holds no 100 ms bin
    path = write_units(
        folder / "x.nwb",
        TRAINS,
        obs_intervals=[[0, 20.03], [24.51, 40]] * 11 + [[0, 3]],
        obs_intervals_index=[*range(2, 23, 2), 23],
        **{
            "intervals/invalid_times/start_time": [5.01],
            "intervals/invalid_times/stop_time": [6.0],
            "intervals/trials/start_time": starts,
            "intervals/trials/stop_time": stops,
            "intervals/trials/angle": np.arange(len(starts)) % 3,
        },
    )
    return path, {"labels": "trials/angle"}


def late_start(folder):
    return [train[train % 4 < 2] + 10.007 for train in TRAINS], {"gaps": "drop", "exclude": "3"}


def far_from_zero(folder):
    return [train + 1234.567 for train in TRAINS], {"stop": 1270.0}


def trials_that_start_again(folder):
    times = np.concatenate(TRAINS)
    neurons = np.repeat(np.arange(12), [len(train) for train in TRAINS])
    trial = (times // 1.33).astype(int)
    table = pd.DataFrame({"neuron": neurons, "trial": trial, "time": times % 1.33 - 0.21})
    table.to_csv(folder / "x.csv", index=False)
    (folder / "kinds.csv").write_text("stimulus\n" + "\n".join("ab"[k % 2] for k in range(31)))
    return folder / "x.csv", {"labels_file": folder / "kinds.csv"}


def labelled_by_a_second_file(folder):
    (folder / "epochs.csv").write_text("start,stop,label\n0.33,11.11,rest\n17.07,33.3,run\n")
    return TRAINS, {"labels_file": folder / "epochs.csv"}


SOURCES = awkward_nwb, late_start, far_from_zero, trials_that_start_again, labelled_by_a_second_file


@pytest.mark.parametrize("make", SOURCES)
def test_other_bins_are_those_of_loading_anew(tmp_path, make):
    source, options = make(tmp_path)
    recording = gspviz.load(source, bin_width=0.1, **options)
    for width in (0.007, 0.05, 0.02):  # each from the last
        recording = recording.rebinarized(bin_width=width)
        assert_same(recording, gspviz.load(source, bin_width=width, **options))


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("missing", ["drop-samples", "drop-neurons", "silent"])
def test_another_threshold_is_that_of_loading_anew(order, missing):
    values = np.array(TRACES, order=order)
    values[2, 100:110] = np.nan
    options = {"missing": missing, "start": 20, "exclude": "5", "labels": np.arange(700) // 100}
    recording = gspviz.load(values, neurons="rows", **options)
    for threshold in (-0.5, 1, 3.5):
        recording = recording.rebinarized(threshold=threshold)
        assert_same(recording, gspviz.load(values, neurons="rows", threshold=threshold, **options))


@pytest.mark.parametrize("order", ["C", "F"])
def test_traces_follow_a_selection_and_outlive_their_file(tmp_path, monkeypatch, order):
    monkeypatch.setattr(mapped, "_SMALL", 0)
    monkeypatch.setattr(mapped, "_PIECE", 4000)
    np.save(tmp_path / "x.npy", np.array(TRACES, order=order))
    whole = gspviz.load(tmp_path / "x.npy", neurons="rows")
    np.save(tmp_path / "x.npy", np.zeros_like(TRACES))
    assert isinstance(whole.signal.values.source, np.memmap)
    rows, samples = [7, 2, 4], np.r_[600:700, 0:300]
    part = pickle.loads(pickle.dumps(whole.select(neurons=rows, samples=samples)))
    values = TRACES[rows][:, samples]
    assert np.array_equal(part.signal.read(slice(None)), values)
    level = (TRACES.mean(axis=1, dtype=float) + TRACES.std(axis=1, dtype=float))[rows]
    again = part.rebinarized(threshold=1)
    assert again.signal.thresholds == pytest.approx(level)
    assert np.array_equal(again.to_array(), values > level[:, None])


def test_spikes_follow_a_selection():
    whole = gspviz.load(TRAINS, stop=40)
    part = whole.select(neurons=[5, 1], samples=(whole.times < 9.99) | (whole.times > 30.03))
    assert part.signal.periods == pytest.approx(np.array([[0, 10], [30.04, 40]]))
    times, rows = part.signal.read()
    assert (np.diff(times) >= 0).all()
    for row, train in enumerate([TRAINS[5], TRAINS[1]]):
        inside = train[(train < 10) | (train >= 30.04)]
        assert np.array_equal(times[rows == row], inside)
        assert np.array_equal(part.signal.read([row])[0], inside)
    wider = whole.rebinarized(bin_width=0.1)
    wanted = wider.select(neurons=[5, 1], samples=np.r_[0:100, 301:400])
    assert part.rebinarized(bin_width=0.1).digest == wanted.digest


def test_a_condition_of_joined_trials_keeps_its_trials_at_any_width(tmp_path):
    source, options = trials_that_start_again(tmp_path)
    whole = gspviz.load(source, **options)
    anew = gspviz.load(source, bin_width=0.05, **options)
    again = whole.select(samples=whole.labels == "b").rebinarized(bin_width=0.05)
    assert again.digest == anew.select(samples=anew.labels == "b").digest
    times, rows = again.signal.read()
    active = np.zeros_like(again.to_array())
    active[rows, np.searchsorted(again.times, times + 1e-9) - 1] = True
    assert np.array_equal(active, again.to_array())


def test_labels_and_behaviour_given_later_are_carried_by_time():
    whole = gspviz.load(TRAINS, stop=40)
    labels = np.where(whole.times < 9.99, "early", "late")
    again = replace(whole, labels=labels, behaviour={"x": whole.times}).rebinarized(bin_width=0.1)
    assert again.labels.tolist() == ["early"] * 100 + ["late"] * 300
    assert again.behaviour["x"] == pytest.approx(again.times)


def test_other_bits_lose_the_signal():
    recording = gspviz.load(TRAINS)
    assert replace(recording, name="same").signal is recording.signal
    assert replace(recording, bits=recording.bits[::-1]).signal is None


@pytest.mark.parametrize(
    ("source", "options", "kind", "reason"),
    [
        (TRACES > 2, {}, Traces, "came as bits"),
        (TRACES.astype(int), {}, Spikes, "came as counts"),
        (TRACES, {"keep_signal": False}, Traces, "not kept, as you asked"),
        (TRACES, {}, Spikes, "made from traces, with a threshold"),
        (TRAINS, {}, Traces, "made from spike times, with a bin_width"),
    ],
)
def test_a_recording_says_why_it_cannot_be_cut_that_way(source, options, kind, reason):
    with pytest.raises(gspviz.InputError, match=reason):
        signal_of(gspviz.load(source, **options), kind)


@pytest.mark.parametrize(
    "asked", [{}, {"bin_width": 1, "threshold": 1}, {"bin_width": 0}, {"bin_width": 1e-12}]
)
def test_an_impossible_cut_is_refused(asked):
    with pytest.raises(gspviz.InputError, match="bin_width"):
        gspviz.load(TRAINS).rebinarized(**asked)


def test_a_disk_that_refuses_the_copy_costs_only_the_copy(tmp_path):
    (tmp_path / "file").touch()
    with mapped.kept_in(tmp_path / "file" / "signals"):
        recording = gspviz.load(TRACES, neurons="rows")
    assert recording.signal is None and "could not be kept" in recording.provenance["warnings"][0]
    assert recording.digest == gspviz.load(TRACES, neurons="rows").digest
