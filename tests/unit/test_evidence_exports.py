"""The q-values in tables, files and the command; and what a failed save leaves."""

import errno
import json
import os

import networkx
import numpy as np
import pandas
import pytest
from scipy.io import loadmat

import gspviz
from gspviz.analysis.evidence.edges import edge_evidence
from gspviz.analysis.exploring import tables
from gspviz.cli import main
from tests.circuits import circuit


@pytest.fixture(scope="module")
def activity():
    return circuit("up and down", 0, n_neurons=20, n_couplings=8, n_samples=3000, field=-1).activity


@pytest.mark.parametrize("fit", [gspviz.fit, gspviz.fit_context])
def test_tables_and_every_format_carry_the_q_values(activity, fit, tmp_path):
    model = fit(activity)
    found = edge_evidence(activity, model)
    q, kept = found.q_shared_input, found.edges[found.beyond_shared_input]
    assert (
        len(kept) and (tables.edge_table(model, None, found).columns["q shared input"] == q).all()
    )
    degrees = tables.neuron_table(model, evidence=found).columns["Degree beyond shared input"]
    assert degrees.tolist() == [(kept == neuron).sum() for neuron in range(20)]
    for suffix in ("npz", "mat", "graphml"):
        gspviz.save_model(model, tmp_path / f"m.{suffix}", evidence=found)
    graph = networkx.read_graphml(tmp_path / "m.graphml")
    assert [graph.edges[f"n{i}", f"n{j}"]["q_shared_input"] for i, j in found.edges] == q.tolist()
    assert (loadmat(tmp_path / "m.mat")["q_shared_input"][:, 0] == q).all()
    assert (np.load(tmp_path / "m.npz")["q_chance"] == found.q_chance).all()
    assert (gspviz.load_model(tmp_path / "m.npz").J == model.J).all()
    assert found.sentence in found.methods and "20 neurons in 3,000 samples" in found.methods
    with pytest.raises(gspviz.InputError, match="another network"):
        gspviz.save_model(gspviz.fit(activity, "tree"), tmp_path / "m.npz", evidence=found)


def test_an_averaged_model_is_saved_with_its_contexts(activity, tmp_path):
    model = gspviz.fit_context(activity, n_contexts=2)
    gspviz.save_model(model.averaged(), tmp_path / "m.npz")
    assert (gspviz.load_model(tmp_path / "m.npz").h == model.h).all()


def test_the_command_prints_and_saves_the_evidence_and_its_warnings(activity, tmp_path, capsys):
    np.save(tmp_path / "x.npy", activity)
    main(["fit", str(tmp_path / "x.npy"), "--evidence", "--json", "--out", str(tmp_path / "out")])
    printed, found = capsys.readouterr(), edge_evidence(activity, gspviz.fit(activity))
    numbers = json.loads(printed.out)
    assert numbers["edges"] == 37 and numbers["evidence"]["sentence"] == found.sentence
    assert found.warnings[0] in numbers["warnings"] and found.warnings[0] in printed.err
    saved = pandas.read_csv(tmp_path / "out" / "edges.csv")
    assert saved["q shared input"].to_numpy() == pytest.approx(found.q_shared_input)


def test_a_save_that_fills_the_disk_says_so_and_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    (path := tmp_path / "model.npz").write_bytes(b"the old one")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(gspviz.InputError, match="the disk is full"):
        gspviz.save_model(gspviz.plant(5), path)
    assert path.read_bytes() == b"the old one" and list(tmp_path.iterdir()) == [path]


def test_a_hubs_sum_over_its_edges_is_called_a_share_since_it_can_pass_one_bit():
    star = gspviz.Model.from_parameters([-40] + [-4] * 10, [(0, n) for n in range(1, 11)], [8] * 10)
    columns = tables.neuron_table(star).columns
    assert columns["Share of network information (bits)"][0] > 1
    assert "Information (bits)" not in columns
    assert star.neuron_table()["information"].sum() == pytest.approx(star.information)
