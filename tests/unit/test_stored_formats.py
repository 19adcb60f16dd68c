"""What release 0.2 stored opens whole. Format 1 is tested with the library and the exports."""

import json
import shutil

import numpy as np
import pytest

import gspviz
from gspviz.compute.storage.library import Library
from tests.needs import ROOT

STORED = ROOT / "tests" / "stored" / "format-2"
EXPECTED = json.loads((STORED / "expected.json").read_text())


@pytest.fixture
def library(tmp_path):
    return Library(shutil.copytree(STORED / "library", tmp_path / "library"))


def test_a_library_keeps_its_labels_trials_attributes_and_additions(library):
    [entry] = library.entries()
    recording, samples = library.load(entry), np.arange(400)
    assert (entry.population, entry.condition) == ("mouse 1", "awake")
    assert recording.digest == EXPECTED["digest"]
    assert recording.labels.tolist() == (["rest"] * 40 + ["run"] * 40) * 5
    assert np.array_equal(recording.trials, np.where(samples % 40 < 36, samples // 40, -1))
    assert recording.attributes["area"].tolist() == ["V1"] * 4 + ["LM"] * 4
    assert sorted(library.load(library.undo_addition(entry.id)).attributes) == [
        "depth (µm)",
        "type",
    ]


@pytest.mark.parametrize("name", ["context-labels", "context-given", "model"])
def test_models_keep_their_numbers(name):
    model = gspviz.load_model(STORED / f"{name}.npz")
    assert model.J.tolist() == EXPECTED[name]["J"]
    assert model.information == pytest.approx(EXPECTED[name]["information"], rel=1e-9)
    assert model.ids[0] == "cell 0" and model.attributes["type"][:2].tolist() == ["E", "I"]


def test_a_stored_model_can_be_checked_against_its_stored_recording(library):
    recording = library.load(library.entries()[0])
    folds = gspviz.cross_validate(recording, gspviz.load_model(STORED / "model.npz"))
    assert folds.origin.settings["min_distance"] == 50
