"""``gspviz fit`` and ``gspviz batch``."""

import csv
import hashlib
import json
import subprocess
import sys

import numpy as np
import pytest

import gspviz
from gspviz.cli import main
from gspviz.components.dashboard import create_app
from gspviz.compute.workspace import Workspace
from tests.enumeration import correlated_activity
from tests.needs import ROOT
from tests.serving import ask_panel


def test_fit_prints_json_and_saves_every_format(real_data, tmp_path, capsys):
    assert main(["fit", str(real_data / "celegans.mat"), "--json", "--out", str(tmp_path)]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["neurons"], printed["samples"], printed["edges"]) == (128, 1600, 253)
    assert printed["independent_entropy_bits"] == pytest.approx(35.065117, abs=1e-6)
    assert printed["information_bits"] == pytest.approx(14.869979, abs=1e-6)
    assert {path.suffix for path in tmp_path.iterdir()} == {
        ".npz",
        ".mat",
        ".graphml",
        ".csv",
        ".json",
    }
    source = gspviz.load_model(tmp_path / "model.npz").source
    assert source["sha256"] == hashlib.sha256((real_data / "celegans.mat").read_bytes()).hexdigest()


def test_fit_takes_an_axis_and_an_edge_list(tmp_path, capsys):
    np.save(tmp_path / "x.npy", correlated_activity(30, 40, rate=0.4).T)
    (tmp_path / "ring.txt").write_text("0 1\n1 2\n2 3\n3 0\n", encoding="utf-16")
    flags = ["--neurons", "columns", "--network", str(tmp_path / "ring.txt"), "--json"]
    assert main(["fit", str(tmp_path / "x.npy"), *flags]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["samples"], printed["edges"], printed["network"]) == (40, 4, "given")


@pytest.mark.parametrize(
    "words",
    [["fit", "missing.npy"], ["batch", "x", "--network", "best"], ["--data-dir", "missing"]],
)
def test_bad_input_exits_with_2_and_one_message(words, capsys):
    assert main(words) == 2
    printed = capsys.readouterr()
    assert printed.out == "" and len(printed.err.splitlines()) == 1


def test_fit_never_overwrites_its_own_input(tmp_path):
    np.save(tmp_path / "x.npy", correlated_activity(4, 90))
    (edges := tmp_path / "edges.csv").write_text("0,1\n")
    assert (
        main(["fit", str(tmp_path / "x.npy"), "--network", str(edges), "--out", str(tmp_path)]) == 2
    )
    assert edges.read_text() == "0,1\n"


def test_the_library_and_its_figures_load_no_dash():
    code = "import sys, gspviz; [getattr(gspviz, n) for n in gspviz.__all__]\n"
    code += "sys.exit('dash' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0


def test_batch_carries_on_skips_what_is_cached_and_fills_the_library(tmp_path):
    (study := tmp_path / "study").mkdir()
    np.save(study / "a.npy", correlated_activity(12, 300))
    (study / "b.npy").write_bytes((study / "a.npy").read_bytes()[:200])
    np.save(study / "c.npy", correlated_activity(9, 300, seed=1))

    def batch():
        flags = ["--home", str(tmp_path / "home"), "--out", str(study / "all.csv")]
        assert main(["batch", str(study), *flags]) == 2
        with (study / "all.csv").open(encoding="utf-8-sig") as table:
            return list(csv.DictReader(table))

    rows = batch()
    assert [row["status"] for row in rows] == ["fitted", "failed", "fitted"]
    assert "b.npy" in rows[1]["error"]
    assert (
        float(rows[0]["information_bits"]) == gspviz.fit(correlated_activity(12, 300)).information
    )
    assert [row["status"] for row in batch()] == ["cached", "failed", "cached"]

    with Workspace(tmp_path / "home", warm=False) as workspace:
        client = create_app(workspace).server.test_client()
        assert (
            ask_panel(client, "summary", "/overview", {"rec": rows[2]["library_id"]})["state"]
            == "done"
        )
