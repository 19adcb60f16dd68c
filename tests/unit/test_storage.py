"""The library, the cache, and the keys of calls."""

import errno
import io
import json
import os
import shutil
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import gspviz
from gspviz import InputError, codec
from gspviz.compute.calls import call
from gspviz.compute.storage.library import Library
from gspviz.compute.storage.results import Results
from tests.enumeration import correlated_activity
from tests.needs import ROOT


@pytest.fixture
def recording():
    return gspviz.Recording.from_array(
        correlated_activity(4, 70),
        name="one",
        ids=list("abcd"),
        positions=np.eye(4)[:, :3],
        labels=np.arange(70) % 2,
        times=np.arange(70) / 3,
    )


def test_a_recording_survives_a_restart_a_rename_and_a_second_upload(tmp_path, recording):
    added = Library(tmp_path).add(recording)
    Library(tmp_path).update(added.id, name="  <mouse>\n7 ")
    Library(tmp_path).add(replace(recording, name="again"))
    (entry,) = Library(tmp_path).entries()
    assert (entry.name, entry.labels) == ("<mouse> 7", {"0": 35, "1": 35})
    assert Library(tmp_path).load(entry).digest == recording.digest


def test_a_deleted_recording_leaves_nothing(tmp_path, recording):
    library = Library(tmp_path)
    library.delete(library.add(recording).id)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("wrong", ["..", "../library", "", "0" * 16])
def test_an_id_cannot_name_another_folder(tmp_path, wrong):
    with pytest.raises(InputError, match="not in this library"):
        Library(tmp_path).entry(wrong)


def test_a_library_stored_in_format_1_opens_whole(tmp_path):
    shutil.copytree(ROOT / "tests" / "stored" / "format-1" / "library", tmp_path / "library")
    library = Library(tmp_path / "library")
    (entry,) = library.entries()
    old = library.load(entry)
    assert (entry.name, entry.population, old.ids.tolist()) == (
        "Simulated pair",
        "mouse 1",
        ["a", "silent", "b"],
    )
    assert (old.counts.tolist(), old.labels[-1], old.times[2], old.positions[2, 1]) == (
        [6, 0, 7],
        "late",
        1.0,
        5.0,
    )
    assert old.digest == entry.digest


def test_a_damaged_or_newer_entry_is_reported_and_hides_no_other(tmp_path, recording):
    library = Library(tmp_path)
    good, damaged, newer = (library.add(recording.select(neurons=[0, n])) for n in (1, 2, 3))
    (tmp_path / damaged.id / "entry.json").write_text("{")
    (tmp_path / newer.id / "entry.json").write_text('{"format": 99}')
    entries, problems = library.survey()
    assert entries == [good]
    assert sorted("newer" in problem for problem in problems) == [False, True]
    assert library.add(recording.select(neurons=[0, 2])).id in [e.id for e in library.entries()]


def test_a_failed_write_leaves_the_library_as_it_was(tmp_path, recording, monkeypatch):
    library = Library(tmp_path)
    entry = library.add(recording)
    before = sorted(tmp_path.rglob("*"))

    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    for change in (
        lambda: library.add(recording.select(neurons=[0, 1])),
        lambda: library.update(entry.id, name="x"),
    ):
        with pytest.raises(OSError, match="space"):
            change()
    assert (sorted(tmp_path.rglob("*")), library.entries()) == (before, [entry])


def test_a_result_survives_a_restart(tmp_path, recording):
    model = gspviz.fit(recording)
    Results(tmp_path).set("key", {"models": (model, None), "n": [np.int64(3)]})
    found = Results(tmp_path).get("key")
    assert found["n"] == [3]
    assert_array_equal(found["models"][0].frustration, model.frustration)
    assert found["models"][0].ids.tolist() == list("abcd")


@pytest.mark.parametrize(
    "damage", [lambda b: b[:2], lambda b: b[: len(b) // 2], lambda b: b[:5000] + b"\x01" + b[5001:]]
)
def test_a_damaged_result_is_discarded(tmp_path, damage):
    Results(tmp_path).set("key", np.zeros(9000))
    (path,) = tmp_path.iterdir()
    path.write_bytes(damage(path.read_bytes()))
    results = Results(tmp_path)
    assert (results.get("key"), "key" in results, results.discarded) == (None, False, 1)


def test_nothing_is_pickled_and_no_foreign_class_is_built():
    with pytest.raises(ValueError, match="pickle"):
        codec.dump(np.array([object()]), io.BytesIO())
    for named in (["subprocess", "Popen"], ["gspviz.compute.storage.library", "Library"]):
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w") as archive:
            archive.writestr(
                "result.json", json.dumps({"format": 1, "value": {"class": named, "dict": {}}})
            )
        with pytest.raises(codec.Unreadable, match="not a result"):
            codec.load(file)


def test_the_least_recently_used_results_go_first(tmp_path):
    results = Results(tmp_path, limit=250_000)
    for key in "ab":
        results.set(key, np.zeros(100_000, np.uint8))
    for path in tmp_path.iterdir():
        os.utime(path, (0, 0))
    results.get("a")
    results.set("c", np.zeros(100_000, np.uint8))
    assert [key in results for key in "abc"] == [True, False, True]


def test_a_key_follows_content_and_settings_and_not_spelling(tmp_path, recording):
    library = Library(tmp_path)
    stored = library.stored(library.add(recording))
    assert call(gspviz.fit, stored).key == call(gspviz.fit, stored, network="greedy", seed=0).key
    assert call(gspviz.fit, stored).key != call(gspviz.fit, stored, pseudocount="uniform").key
    large, changed = np.zeros((2, 100, 1000))
    changed[50, 500] = 1
    assert call(gspviz.fit, large).key != call(gspviz.fit, changed).key
