"""Each export is read back by an independent reader."""

import csv
import io
import json
import zipfile

import networkx as nx
import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal

import gspviz
from gspviz import InputError
from gspviz.analysis.exploring.tables import Table
from gspviz.components.panels.headline import headline
from gspviz.export.description import summary
from gspviz.export.methods import fit_methods
from gspviz.export.spreadsheet import table_csv
from tests.enumeration import correlated_activity, random_parameters
from tests.needs import ROOT

IDS = ["=1+1", "silent", '<b>"x", y</b>', "@SUM(A1)", "Zoë\x01", "-2"]


@pytest.fixture(scope="module")
def recording():
    activity = correlated_activity(6, 500, rate=0.3)
    activity[1] = False
    return gspviz.Recording.from_array(activity, ids=IDS, positions=np.arange(12).reshape(6, 2))


@pytest.fixture(scope="module")
def model(recording):
    return gspviz.fit(recording)


@pytest.fixture
def saved(model, recording, tmp_path):
    def save(suffix):
        gspviz.save_model(
            model, tmp_path / f"m.{suffix}", positions=recording.positions, spins=True
        )
        return tmp_path / f"m.{suffix}"

    return save


def test_npz_opens_again_as_the_same_model(model, recording, saved):
    again = gspviz.load_model(saved("npz"))
    for name in (
        "h",
        "J",
        "edges",
        "neurons",
        "ids",
        "order",
        "synergy",
        "saturated",
        "information",
    ):
        assert_array_equal(getattr(again, name), getattr(model, name))
    assert_array_equal(again.sample(20), model.sample(20))
    assert again.source["recording_sha256"] == recording.digest


def test_a_model_with_a_chordless_loop_opens_again(tmp_path):
    ring = gspviz.Model.from_parameters(*random_parameters("ring"))
    gspviz.save_model(ring, tmp_path / "ring.npz")
    assert_array_equal(
        gspviz.load_model(tmp_path / "ring.npz").second_moments(), ring.second_moments()
    )


def test_a_model_saved_in_format_1_opens():
    old = gspviz.load_model(ROOT / "tests" / "stored" / "format-1" / "model.npz")
    assert_allclose(old.J, [np.log(5)])
    assert (old.ids.tolist(), old.neurons.tolist()) == (["a", "silent", "b"], [0, 2])


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("parents", np.full((5, 2), 99), "not there"),
        ("parents", np.zeros((5, 2), int), "does not decimate"),
        ("J", np.full(7, np.nan), "J is malformed"),
        ("h", np.array([object()] * 5), "not a whole"),
        ("gspviz.json", np.array('{"format": 2}'), "newer"),
    ],
)
def test_an_altered_model_is_refused(saved, name, value, words):
    path = saved("npz")
    np.savez(path, **{**np.load(path), name: value})
    with pytest.raises(InputError, match=words):
        gspviz.load_model(path)


def test_a_truncated_model_is_refused(saved):
    path = saved("npz")
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(InputError, match="not a whole"):
        gspviz.load_model(path)


def test_mat_counts_from_one(model, recording, saved):
    found = scipy.io.loadmat(saved("mat"), squeeze_me=True)
    assert_array_equal(found["edges"], model.edges + 1)
    assert found["neurons"].tolist() == [1, 3, 4, 5, 6]
    assert_array_equal(found["J_matrix"].toarray()[*model.edges.T[::-1]], model.J)
    assert_array_equal(found["J_spin"], model.J / 4)
    assert json.loads(found["about"])["source"]["recording_sha256"] == recording.digest


def test_graphml_holds_the_network_and_its_names(model, saved):
    graph = nx.read_graphml(saved("graphml"))
    assert [
        graph.edges[f"n{i}", f"n{j}"]["J"] for i, j in model.neurons[model.edges]
    ] == model.J.tolist()
    assert (graph.nodes["n2"]["name"], graph.nodes["n2"]["x"]) == (IDS[2], 4.0)
    assert json.loads(graph.graph["about"])["gspviz"] == gspviz.__version__


def test_csv_keeps_numbers_exact_and_names_inert(model, recording, saved):
    with zipfile.ZipFile(saved("zip")) as archive:
        rows = list(csv.DictReader(io.StringIO(archive.read("neurons.csv").decode("utf-8-sig"))))
    assert [row["Name"] for row in rows] == ["'=1+1", IDS[2], "'@SUM(A1)", IDS[4], "'-2"]
    assert [float(row["h (nats)"]) for row in rows] == model.h.tolist()
    assert recording.digest in rows[0]["Source"]


def test_the_methods_paragraph_says_how_the_activity_was_binarized(tmp_path):
    np.save(tmp_path / "traces.npy", np.random.default_rng(0).exponential(size=(5, 400)))
    text = fit_methods(gspviz.fit(gspviz.load(tmp_path / "traces.npy", threshold=1.5)))
    assert "5 neurons in 400 samples" in text and "exceeded its mean by 1.5 SD" in text


def test_neurons_that_were_not_chosen_are_not_called_constant(recording, tmp_path):
    gspviz.save_model(gspviz.fit(recording, neurons=[0, 1, 2, 3]), tmp_path / "m.npz")
    model = gspviz.load_model(tmp_path / "m.npz")
    assert (summary(model)["set_aside"], summary(model)["left_out"]) == ([1], 2)
    assert "never changed state (1)" in fit_methods(model)
    assert "(2) were not chosen" in fit_methods(model)
    assert "1 neuron never changes" in str(headline(model))
    assert "never change" not in fit_methods(gspviz.fit(recording, neurons=[0, 2]))


ATTRIBUTES = {
    "cell type": ["PV", "", "=x", "SST", "é", "PV"],
    "depth (µm)": [1, 2, 3, np.nan, 5, 6],
}


@pytest.mark.parametrize("with_contexts", [False, True])
def test_attributes_go_into_every_format(recording, with_contexts, tmp_path):
    known = gspviz.Recording.from_array(recording.to_array(), attributes=ATTRIBUTES)
    model = gspviz.fit_context(known, [0, 1] * 250) if with_contexts else gspviz.fit(known)
    for suffix in ("npz", "mat", "graphml", "zip"):
        gspviz.save_model(model, tmp_path / f"m.{suffix}", spins=True)
    again = gspviz.load_model(tmp_path / "m.npz").attributes
    for name, values in ATTRIBUTES.items():
        assert_array_equal(again[name], values)
    cells = scipy.io.loadmat(tmp_path / "m.mat", squeeze_me=True)["attributes"]
    assert (cells[0, 0], cells[0, 1].tolist()) == ("cell type", ["PV", "=x", "SST", "é", "PV"])
    assert_array_equal(cells[1, 1], [1, 3, np.nan, 5, 6])
    nodes = nx.read_graphml(tmp_path / "m.graphml").nodes
    assert (nodes["n4"]["cell_type"], nodes["n4"]["depth_µm"]) == ("é", 5)
    text = zipfile.ZipFile(tmp_path / "m.zip").read("neurons.csv").decode("utf-8-sig")
    assert [row["cell type"] for row in csv.DictReader(io.StringIO(text))][:2] == ["PV", "'=x"]


@pytest.mark.parametrize("context", [["=a", "b"] * 250, np.linspace(0, 1, 500), "population"])
def test_a_model_with_contexts_opens_again_and_predicts_the_same(recording, context, tmp_path):
    model = gspviz.fit_context(recording, context)
    for suffix in ("npz", "mat", "zip"):
        gspviz.save_model(model, tmp_path / f"m.{suffix}", spins=True)
    again, given = gspviz.load_model(tmp_path / "m.npz"), None if len(context) < 500 else context
    assert_array_equal(
        again.log_likelihood(recording, given), model.log_likelihood(recording, given)
    )
    assert repr(again) == repr(model) and again._repr_html_() == model._repr_html_()
    matlab = scipy.io.loadmat(tmp_path / "m.mat")
    assert_array_equal(matlab["h"], model.h)
    assert_allclose(
        matlab["h_spin"], model.h / 2 + matlab["J_matrix"].toarray().sum(1)[:, None] / 4
    )
    lines = zipfile.ZipFile(tmp_path / "m.zip").read("contexts.csv").splitlines()
    assert len(lines) == 1 + len(model.contexts)

    np.savez(tmp_path / "bad.npz", **{**np.load(tmp_path / "m.npz"), "weights": -model.weights})
    with pytest.raises(InputError, match="contexts are malformed"):
        gspviz.load_model(tmp_path / "bad.npz")


@pytest.mark.parametrize("heading", ["Source", "source"])
def test_a_table_with_a_source_column_gets_no_second_one(heading):
    written = table_csv(Table({heading: np.array(["u1"])}), ["gspviz"]).decode()
    assert written.splitlines() == [f"{heading},Source of this table", "u1,gspviz"]
