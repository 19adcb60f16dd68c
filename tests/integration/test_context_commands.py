"""Shared input from the command line."""

import json

import numpy as np
import pytest

import gspviz
from gspviz.cli import main
from tests.driven import driven

ACTIVITY, LABELS, _ = driven("stimuli", 30, 1500, 0, strength=2, n_stimuli=3)


@pytest.fixture
def path(tmp_path):
    np.save(tmp_path / "x.npy", ACTIVITY)
    return str(tmp_path / "x.npy")


def test_fit_takes_a_context_from_a_file_checks_it_and_saves_the_model(path, tmp_path, capsys):
    (tmp_path / "z.txt").write_text("stimulus\n" + "\n".join(map(str, LABELS)) + "\n\n")
    flags = [
        "--context",
        str(tmp_path / "z.txt"),
        "--check",
        "--json",
        "--out",
        str(tmp_path / "o"),
    ]
    assert main(["fit", path, *flags]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["contexts"] == 3 and printed["shared_input"]["network_survives"] is False
    saved = gspviz.load_model(tmp_path / "o" / "model.npz")
    assert np.array_equal(saved.h, gspviz.fit_context(ACTIVITY, LABELS).h)


def test_fit_finds_contexts_and_says_what_it_has_not_checked(path, capsys):
    assert main(["fit", path, "--context", "--n-contexts", "3"]) == 0
    printed = capsys.readouterr().out
    assert "3 (population)" in printed and "has not been checked" in printed
    assert main(["fit", path, "--check"]) != 0
    assert "Add --context" in capsys.readouterr().err


def test_fit_flags_duplicates(tmp_path, capsys):
    np.save(tmp_path / "x.npy", ACTIVITY[[*range(30), 4]])
    assert main(["fit", str(tmp_path / "x.npy")]) == 0
    assert "neurons 4 and 30" in capsys.readouterr().err


@pytest.mark.parametrize("network", ["greedy", "random"])
def test_a_validated_batch_says_whether_the_network_survives(path, network, tmp_path, capsys):
    places = ["--home", str(tmp_path / "home"), "--out", str(tmp_path / "out.csv")]
    assert main(["batch", path, "--validate", "--json", "--network", network, *places]) == 0
    printed = capsys.readouterr()
    (row,) = json.loads(printed.out)
    # So short a recording cannot show that shared input explains the network either.
    assert row["network_survives"] is False and "cannot tell whether the network" in printed.err
    assert row["context_only_bits"] > row["held_out_bits"]
