"""The library keeps spike times and traces once, safely, and knows a file that it has seen."""

import io
import json
import os
import pickle
import shutil
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np
import pytest

import gspviz
from gspviz import codec
from gspviz.compute.calls import call
from gspviz.compute.storage.addresses import announcing
from gspviz.compute.storage.library import Library
from gspviz.compute.storage.rereading import add_reading
from gspviz.compute.workspace import Workspace
from gspviz.recordings.mapped import SignalGone, kept_in
from tests.needs import ROOT
from tests.recording_files import above, saved, traces, trains, write_suite2p, write_units

TRACES = traces(6, 20_000)


@pytest.fixture
def library(tmp_path):
    return Library(tmp_path / "library")


def loaded(**options):
    return gspviz.load(TRACES, neurons="rows", **options)


def with_trials(path):
    table = {"start_time": [0.01, 20], "stop_time": [10, 30], "side": ["left", "right"]}
    columns = {f"intervals/trials/{name}": values for name, values in table.items()}
    return write_units(path, trains(), obs_intervals=[[0, 35]] * 6, **columns, **INDEX)


INDEX = {"obs_intervals_index": range(1, 7)}


def as_an_earlier_release(library, recording):
    """Format 2 had none of these fields."""
    entry = library.add(replace(recording, signal=None), name="mine")
    path = library.folder / entry.id / "entry.json"
    fields = json.loads(path.read_text())
    for name in ("behaviour", "keeps", "signal", "cut_from", "release", "remark"):
        del fields[name]
    path.write_text(json.dumps({**fields, "format": 2}))
    return library.entry(entry.id)


def test_stored_spikes_are_cut_as_their_file_is(tmp_path, library):
    path = with_trials(tmp_path / "x.nwb")
    entry = library.add(gspviz.load(path, labels="trials/side"))
    anew = gspviz.load(path, labels="trials/side", bin_width=0.007)
    path.unlink()
    assert entry.keeps == "spikes"
    assert library.load(entry).rebinarized(bin_width=0.007).digest == anew.digest


def test_all_cuts_and_selections_share_one_copy_until_the_last_is_deleted(library):
    first = library.add(loaded())
    whole = library.load(first)
    others = [
        library.add(whole.rebinarized(threshold=1)),
        library.add(whole.select(neurons=[1, 2])),
    ]
    assert TRACES.nbytes < library.size() < 1.8 * TRACES.nbytes
    for entry in (first, others[0]):
        library.delete(entry.id)
    again = library.load(others[1]).rebinarized(threshold=3)
    assert np.array_equal(again.to_array(), above(TRACES[1:3], 3))
    library.delete(others[1].id)
    assert library.size() == 0


def test_only_a_name_travels_to_workers_and_into_the_cache(library):
    with kept_in(library.signals):
        recording = loaded()
    codec.dump(recording, cached := io.BytesIO())
    assert max(len(pickle.dumps(recording)), cached.tell()) < TRACES.nbytes / 4
    assert np.array_equal(codec.load(cached).signal.read([3])[0], TRACES[3])
    library.sweep()
    assert recording.signal.read([3]).shape == (1, 20_000)  # a preview may still want it
    library.sweep(older_than=-1)
    with pytest.raises(codec.Unreadable):
        codec.load(cached)
    with pytest.raises(SignalGone):
        library.add(recording)
    assert library.survey() == ([], [])


def test_a_file_is_read_again_once_its_cached_reading_has_lost_its_signal(tmp_path):
    reading = call(gspviz.load, saved(tmp_path / "x.npy", TRACES))
    with Workspace(tmp_path / "home", warm=False, spares=0) as workspace:
        for _ in range(2):
            entry = workspace.library.add(workspace.compute(reading))
            assert workspace.results.size() < TRACES.nbytes / 4
            assert workspace.library.signal_size(entry) > TRACES.nbytes
            workspace.library.delete(entry.id)


@pytest.mark.parametrize("lost", [0, 300])
@pytest.mark.parametrize("damaged", ["signals/*.npy", "*/signal-*.npz"])
def test_a_damaged_signal_costs_no_bits_and_adding_the_file_mends_it(library, damaged, lost):
    entry = library.add(loaded())
    (path,) = library.folder.glob(damaged)
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content[: len(content) - lost])
    with pytest.raises(gspviz.InputError, match=r"(Import|Add) .* again"):
        library.load(entry).rebinarized(threshold=1)
    assert np.array_equal(library.load(entry).to_array(), above(TRACES))
    again = library.load(library.add(loaded())).rebinarized(threshold=1)
    assert np.array_equal(again.to_array(), above(TRACES, 1))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_kill_at_any_step_of_an_import_or_a_new_cut_loses_nothing(tmp_path):
    def work(library, old):
        with kept_in(library.signals):
            library.add(loaded())  # gives the old entry its signal
        library.add(library.load(library.entry(old.id)).rebinarized(threshold=1))

    def die_at(step):
        steps = count()
        for owner, name in ((os, "fsync"), (Path, "replace"), (Path, "touch")):
            real = getattr(owner, name)
            setattr(
                owner, name, lambda *a, real=real: os._exit(9) if next(steps) == step else real(*a)
            )

    for step in count():
        library = Library(tmp_path / str(step))
        old = as_an_earlier_release(library, loaded())
        if not (child := os.fork()):
            try:
                die_at(step)
                work(library, old)
                os._exit(0)
            finally:
                os._exit(1)
        outcome = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        entries, problems = library.survey()
        assert outcome in (0, 9) and not problems and entries[0].name == "mine"
        for entry in entries:
            recording = library.load(entry)
            assert recording.digest == entry.digest and bool(recording.signal) == bool(entry.keeps)
        work(library, old)
        library.sweep(older_than=-1)
        assert len(library.entries()) == 2 and len(list(library.signals.iterdir())) == 1
        if not outcome:
            break
    assert step > 10


@pytest.mark.parametrize("format", ["format-1", "format-2"])
def test_earlier_formats_say_why_they_cannot_be_cut_again(tmp_path, format):
    library = Library(shutil.copytree(ROOT / "tests/stored" / format / "library", tmp_path / "x"))
    with pytest.raises(gspviz.InputError, match=r"came as bits|Only the bits"):
        library.load(library.entries()[0]).rebinarized(threshold=1)


def test_a_file_that_an_earlier_release_stored_gains_what_is_new_in_place(tmp_path, library):
    today = gspviz.load(with_trials(tmp_path / "x.nwb"))
    old = as_an_earlier_release(library, replace(today, trials=None))
    labelled = replace(library.load(old), labels=np.full(today.n_samples, "by the user"))
    library.amend(old, labelled, "labels from a file")
    for _ in range(2):
        entry, remark = add_reading(library, today, "x")
        assert (entry.id, entry.name, remark, len(entry.additions)) == (old.id, "mine", "", 2)
    (stored,) = map(library.load, library.entries())
    assert np.array_equal(stored.trials, today.trials) and set(stored.labels) == {"by the user"}
    assert stored.rebinarized(bin_width=0.05).n_samples == 700


def test_positions_that_an_earlier_release_misread_are_corrected_and_said(tmp_path, library):
    write_suite2p(tmp_path / "plane0")
    today = gspviz.load(tmp_path / "plane0")
    old = as_an_earlier_release(library, replace(today, positions=today.positions[:, ::-1]))
    entry, remark = add_reading(library, today, "x")
    assert entry.id == old.id and "other positions" in remark
    assert np.array_equal(library.load(entry).positions, today.positions)


def test_a_reading_that_differs_from_an_earlier_release_is_added_and_said(tmp_path, library):
    path = saved(tmp_path / "x.npy", traces())
    old = as_an_earlier_release(library, gspviz.load(path, neurons="columns"))
    assert add_reading(library, gspviz.load(path, threshold=1), "asked for")[1] == ""
    entry, remark = add_reading(library, gspviz.load(path), "x")
    assert entry.id != old.id and "130 neurons × 6 samples" in remark
    assert "6 neurons × 130 samples" in library.entry(old.id).remark


def test_a_read_only_home_is_served_and_its_results_go_elsewhere(tmp_path, library, monkeypatch):
    entry = library.add(gspviz.simulate(5, 200))
    (tmp_path / "dashboards").touch()  # no folder can be made there, even by root
    monkeypatch.setattr(os, "access", lambda path, mode: not Path(path).is_relative_to(tmp_path))
    before = sorted(tmp_path.rglob("*"))
    with Workspace(tmp_path, warm=False, spares=0) as workspace, announcing(tmp_path, "a link"):
        assert workspace.compute(call(len_of, library.stored(entry))) == 5
    assert sorted(tmp_path.rglob("*")) == before and not workspace.results.folder.exists()


def len_of(recording):
    return recording.n_neurons
