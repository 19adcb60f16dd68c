"""Every public analysis returns a Result: it says itself, tabulates, plots, saves and loads."""

import inspect
import io
import json
import zipfile
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

import gspviz
from gspviz import codec
from tests.analyses import OF_A_RECORDING, OF_NO_RECORDING

# They give recordings, models or a view, and answer no question.
NOT_ANALYSES = {"load", "load_model", "load_result", "save_model", "show", "demo_recording"}
NOT_ANALYSES |= {
    "fit",
    "fit_moments",
    "fit_context",
    "plant",
    "simulate",
    "spike_demo",
    "save_recipe",
}
DOUBT = "A doubt <b>about</b> the reading."


@cache
def recording():
    """Spikes of named neurons, pairs of which follow a common source."""
    random = np.random.default_rng(0)
    sources = [random.uniform(0, 80, 400) for _ in range(8)]
    trains = {
        f"cell {n}": np.sort(
            [*sources[n // 2][n % 2 * 100 :] + 0.003 * (n % 2), *random.uniform(0, 80, 300)]
        )
        for n in range(16)
    }
    x = gspviz.load(trains, bin_width=0.04)
    return replace(x, provenance={**x.provenance, "warnings": [DOUBT]})


@cache
def answer(name):
    if name in OF_NO_RECORDING:
        return OF_NO_RECORDING[name]()
    return OF_A_RECORDING[name](recording(), gspviz.fit(recording()))


def test_every_public_function_is_held_to_the_shape_or_is_no_analysis():
    public = {n for n in gspviz.__all__ if inspect.isfunction(inspect.unwrap(getattr(gspviz, n)))}
    assert public - NOT_ANALYSES == {*OF_A_RECORDING, *OF_NO_RECORDING}


@pytest.mark.parametrize("name", [*OF_A_RECORDING, *OF_NO_RECORDING])
def test_a_result_has_the_one_shape_and_survives_a_save(name, tmp_path):
    result = answer(name)
    assert isinstance(result, gspviz.Result)
    assert getattr(gspviz, type(result).__name__) is type(result)
    assert result.sentence.endswith(".") and "nan" not in result.sentence.split()
    assert len(repr(result)) < 400 and "array(" not in repr(result)
    assert "<b>about" not in result._repr_html_()
    assert isinstance(result.plot(), go.Figure) and result.plot().data
    assert (result.origin.analysis, result.origin.version) == (name, gspviz.__version__)
    frame, facts = result.to_frame(), result.to_dict()
    assert isinstance(frame, pd.DataFrame) and len(frame.columns)
    assert json.loads(json.dumps(facts, allow_nan=False)) == facts
    assert (facts["sentence"], facts["warnings"]) == (result.sentence, result.warnings)

    result.save(tmp_path / "result.npz")
    again = gspviz.load_result(tmp_path / "result.npz")
    assert type(again) is type(result) and again.to_dict() == facts
    pd.testing.assert_frame_equal(again.to_frame(), frame)
    assert again.plot().to_json() == result.plot().to_json()
    with np.load(tmp_path / "result.npz", allow_pickle=False) as file:
        assert json.loads(dict(file)["result.json"])["format"] == 3


@pytest.mark.parametrize("name", OF_A_RECORDING)
def test_a_result_knows_its_recording_and_repeats_its_doubts(name):
    result = answer(name)
    assert [each for each in result.warnings if DOUBT in each]
    assert result.origin.recordings and {len(each) for each in result.origin.recordings} == {64}
    assert set(result.origin.ids) <= set(recording().ids)
    frame = result.to_frame()
    for column in {"neuron", "neuron_i", "neuron_j", "source", "target"} & set(frame.columns):
        assert set(frame[column]) <= set(recording().ids)


def test_the_origin_has_the_recordings_hash_and_the_models_settings():
    x = recording()
    origin = gspviz.shift_null(x, gspviz.fit(x, "tree", pseudocount="uniform"), shifts=4).origin
    assert origin.recordings == (x.digest,)
    assert origin.settings == {
        "network": "tree",
        "pseudocount": "uniform",
        "min_distance": 0.0,
        "shifts": 4,
        "seed": 0,
    }


def zipped(tree):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("result.json", json.dumps(tree))
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not a whole gspviz result"),
        (zipped({"format": 3, "value": 7}), "not a whole gspviz result"),
        (zipped({"format": codec.FORMAT_VERSION + 1, "value": 7}), "newer gspviz"),
        (None, "Check the path"),
    ],
    ids=["empty", "no result", "newer", "missing"],
)
def test_a_file_that_is_no_result_is_refused(content, message, tmp_path):
    if content is not None:
        (tmp_path / "result.npz").write_bytes(content)
    with pytest.raises(gspviz.InputError, match=message):
        gspviz.load_result(tmp_path / "result.npz")


def test_a_failed_save_leaves_the_earlier_file_and_says_that_the_disk_is_full(
    tmp_path, monkeypatch
):
    def fill_the_disk(value, file):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    (tmp_path / "result.npz").write_bytes(b"earlier")
    monkeypatch.setattr(codec, "dump", fill_the_disk)
    with pytest.raises(gspviz.InputError, match="the disk is full"):
        answer("topology").save(tmp_path / "result.npz")
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"earlier"]
