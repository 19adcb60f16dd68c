import json
from itertools import combinations

import numpy as np
import pytest
from scipy.io import loadmat

import gspviz
from gspviz.cli import main
from gspviz.compute.storage.library import Library
from tests.differing import coupled_pairs, thinned
from tests.enumeration import correlated_activity

ACTIVITY = correlated_activity(20, 1200)


@pytest.fixture
def report(capsys):
    def run(*words):
        assert main(["compare", *map(str, words), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


@pytest.fixture
def saved(tmp_path):
    def save(name, activity, **companions):
        np.savez(tmp_path / f"{name}.npz", activity=activity, **companions)
        return tmp_path / f"{name}.npz"

    return save


def overlap_of(first, second):
    a, b = ({*map(tuple, gspviz.fit(x).edges.tolist())} for x in (first, second))
    return len(a & b) / len(a)


def test_two_files_are_compared_in_words(saved, capsys):
    a, b = ACTIVITY[:, :700], ACTIVITY[:, 700:]
    words = [str(saved("a", a)), str(saved("b", b)), "--noise-ceiling", "--held-out"]
    assert main(["compare", *words]) == 0
    printed = capsys.readouterr()
    assert f"{round(37 * overlap_of(a, b))} shared edges of 37" in printed.out
    assert "Halves of 250 samples" in printed.out and "held out" in printed.out
    assert "matched by row" in printed.err


def test_a_file_with_two_labels_needs_no_flags(saved, report):
    found = report(saved("both", ACTIVITY, labels=np.tile(["run", "rest"], 600)))
    assert (found["a"]["name"], found["b"]["name"]) == ("both: run", "both: rest")
    assert found["overlap"] == overlap_of(ACTIVITY[:, ::2], ACTIVITY[:, 1::2])


def test_time_ranges_can_be_cut_to_equal_length(saved, report):
    found = report(saved("one", ACTIVITY), "--ranges", ":800", "800:", "--equal-samples")
    assert found["a"]["samples"] == found["b"]["samples"] == 400
    assert found["overlap"] == overlap_of(ACTIVITY[:, :400], ACTIVITY[:, 800:])


def test_both_are_fitted_on_the_neurons_that_vary_in_both(saved, report):
    a, b = ACTIVITY[:, :600], ACTIVITY[:, 600:].copy()
    b[0] = False
    names = np.array([f"c{i}" for i in range(20)])
    found = report(saved("a", a, names=names), saved("b", b[-2::-1], names=names[-2::-1]))
    assert found["left_out"] == {"only_in_a": ["c19"], "constant_in_b": ["c0"]}
    assert found["overlap"] == overlap_of(a[1:19], b[1:19])
    assert found["a"]["information_bits"] == pytest.approx(gspviz.fit(a[1:19]).information)


def test_the_order_of_named_neurons_makes_no_difference(saved, report):
    a, b, names = ACTIVITY[:, :600], ACTIVITY[:, 600:], np.array([f"c{i}" for i in range(20)])
    first = saved("a", a, names=names)
    found = report(first, saved("b", b[::-1], names=names[::-1]))
    expected = report(first, saved("b", b, names=names))
    assert found["overlap"] == overlap_of(a, b)
    for key in ("transfer_share", "random_information_per_neuron_bits", "mean_entropy_drop_bits"):
        assert found["b"][key] == pytest.approx(expected["b"][key])


def test_different_populations_still_give_what_needs_no_matching(saved, report):
    found = report(saved("a", ACTIVITY), saved("b", ACTIVITY[:12]), "--noise-ceiling")
    assert "A has 20 neurons and B has 12" in found["matching"]
    assert found["overlap"] is found["noise_ceiling"] is None
    assert found["b"]["information_bits"] == pytest.approx(gspviz.fit(ACTIVITY[:12]).information)


@pytest.mark.parametrize("n", [2, 3])
def test_the_smallest_populations_compare(saved, report, n):
    found = report(saved("few", ACTIVITY[:n]), "--ranges", ":600", "600:", "--noise-ceiling")
    assert found["overlap"] == found["chance_overlap"] == 1


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "Choose two with --conditions"),
        (["--labels", "none"], "Give a second file"),
        (["--conditions", "x", "w"], "Choose from x, y, z"),
        (["--conditions", "x"], "names 1 of 2 conditions"),
        (["--merge", "g=x,q"], "no label 'q'"),
        (["--all-conditions", "--held-out"], "for two conditions"),
        (["--all-conditions", "--block-length", "0"], "whole number of 1 or more"),
        (["--ranges", "0-5", "5:"], "looks like 0:600"),
        (["--ranges", ":nan", "5:"], "looks like 0:600"),
        (["--ranges", ":5", "5000:"], "runs from 0 to 1199"),
    ],
)
def test_an_unclear_request_exits_with_one_message(saved, capsys, words, message):
    path = saved("three", ACTIVITY, labels=np.tile(["x", "y", "z"], 400))
    assert main(["compare", str(path), *words]) == 2
    printed = capsys.readouterr()
    assert message in printed.err and not printed.out


@pytest.mark.parametrize("labels", list(combinations(range(3), 2)))
def test_any_two_conditions_of_a_real_recording_compare(real_data, report, labels):
    path = real_data / "v1_positions_stimulus.mat"
    found = report(path, "--conditions", *labels)
    file = loadmat(path)
    a, b = (file["data"][file["vis_stim"].ravel() == label, :101].T for label in labels)
    varying = (a.std(axis=1) > 0) & (b.std(axis=1) > 0)
    assert [found[side]["samples"] for side in "ab"] == [(973, 566, 495)[k] for k in labels]
    assert found["a"]["neurons"] == found["b"]["neurons"] == varying.sum()
    assert found["overlap"] == overlap_of(a[varying], b[varying])


def test_the_test_finds_a_changed_edge_as_the_library_does(saved, report):
    random = np.random.default_rng(0)
    a, b = (coupled_pairs(random, [0.3, strength, 0.3]) for strength in (0.1, 0.7))
    whole, expected = report(saved("a", a), saved("b", b)), gspviz.difference(a, b)
    assert set(whole) > set(expected.to_dict()) and whole["sentence"] == expected.sentence
    found = whole["difference"]
    assert found["p_value"] == expected.p_value < 0.01
    assert found["changed_edges"][0]["rows"] == [2, 3]
    assert found["changed_edges"][0]["strongest_in"] == "B"


def test_unequal_rates_and_lengths_are_warned_of(saved, capsys):
    b = thinned(ACTIVITY[:, 800:].astype(bool), np.random.default_rng(0))
    assert main(["compare", str(saved("a", ACTIVITY[:, :800])), str(saved("b", b))]) == 0
    printed = capsys.readouterr()
    assert "A is 2.0 times as long as B" in printed.err and "less active than A" in printed.err
    assert printed.out.startswith("A and B differ in rates only") and "sparser" in printed.out


def test_too_few_samples_are_a_result_and_no_error(saved, report):
    found = report(saved("few", ACTIVITY[:, :40]), "--ranges", ":20", "20:")["difference"]
    assert found["p_value"] is None and not found["can_tell"] and not found["changed_edges"]
    assert found["summary"].startswith("Cannot tell")


def test_any_number_of_labels_groups_or_files_compare(saved, report, capsys):
    def names(*words):
        return [each["name"] for each in report(*words)["difference"]["conditions"]]

    path = saved("r", ACTIVITY, labels=np.tile(["x", "y", "z"], 400))
    assert names(path, "--all-conditions") == ["r: x", "r: y", "r: z"]
    assert names(path, "--conditions", "z", "y", "x") == ["r: z", "r: y", "r: x"]
    assert names("--conditions", "z", "x", path) == ["r: z", "r: x"]
    assert names(path, "--merge", "xz=x,z") == ["r: xz", "r: y"]
    assert names(*map(saved, "abc", np.hsplit(ACTIVITY, 3))) == ["a", "b", "c"]
    assert main(["compare", str(path), "--all-conditions"]) == 0
    assert "the diagonal is drift" in capsys.readouterr().out


def test_files_that_lost_different_rows_at_import_pair_the_same_neurons(saved):
    a, b = np.hsplit(ACTIVITY, 2)
    found = gspviz.difference(
        gspviz.load(saved("a", a), exclude="19"), gspviz.load(saved("b", b), exclude="0")
    )
    expected = gspviz.difference(a[1:19], b[1:19])
    assert np.array_equal(found.edges, expected.edges + 1)
    assert found.conditions[1].correlation == pytest.approx(expected.conditions[1].correlation)


@pytest.mark.parametrize("threshold", [1.5, 2.5, 3])
def test_the_zebrafish_at_another_threshold_differs_in_rates_only(real_data, threshold):
    a, b = (gspviz.load(real_data / "zebrafish_traces.mat", threshold=t) for t in (2, threshold))
    for pair in ((a, b), (a.to_array(), b.to_array())):
        found = gspviz.difference(*pair)
        assert found.outcome == "rates only" and not found.changed.any()


def test_batch_compares_groups_of_animals_and_leaves_them_grouped(saved, tmp_path, capsys):
    random, words = np.random.default_rng(0), []
    for group, strength in (("WT", 0.6), ("KO", 0.2)):
        animals = [coupled_pairs(random, [strength] * (3 + n), 900 + 50 * n) for n in range(4)]
        words += ["--group", group, *(saved(f"{strength}-{n}", x) for n, x in enumerate(animals))]
    words += ["--home", tmp_path / "home", "--out", tmp_path / "all.csv", "--json"]
    assert main(["batch", *map(str, words)]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["p_value"] == pytest.approx(2 / 70) and "lower in KO" in found["sentence"]
    assert [row["group"] for row in found["recordings"]] == ["WT"] * 4 + ["KO"] * 4
    assert len((tmp_path / "all-animals.csv").read_text(encoding="utf-8").splitlines()) == 9
    assert {each.condition for each in Library(tmp_path / "home/library").entries()} == {"WT", "KO"}
    assert main(["batch", *map(str, words[:6])]) == 2
