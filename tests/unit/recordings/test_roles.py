"""Whatever a file holds can be stated, and a recipe states it again for the next file."""

import json

import h5py
import numpy as np
import pytest
from scipy.io import savemat

import gspviz
from gspviz import InputError
from gspviz.cli import main
from gspviz.recordings.importing import assembling
from gspviz.recordings.importing.options import in_flags, in_page_words, in_python
from gspviz.recordings.importing.preview import preview
from gspviz.recordings.importing.recipes import save_recipe
from tests.recording_files import (
    above,
    binned,
    cell_array,
    listed,
    saved,
    states,
    traces,
    trains,
    write_rows,
    write_units,
)


def quietly(path, **options):
    recording = gspviz.load(path, **options)
    assert recording.provenance["warnings"] == []
    return recording


def test_a_unit_may_be_named_by_several_vectors_or_columns(tmp_path):
    times, units = listed(trains())
    table = np.column_stack([units // 2, times, units % 2, np.arange(len(times)) % 7])
    savemat(tmp_path / "x.mat", {**dict(zip("pqrs", table.T, strict=True)), "all": table})
    write_rows(tmp_path / "x.csv", [list("pqrs"), *table.tolist()])
    for path, options in (
        ("x.mat", {"spike_times": "q", "unit_ids": ["p", "r"]}),
        ("x.mat", {"spike_times": "all column 2", "unit_ids": "all column 1,all column 3"}),
        ("x.csv", {"spike_times": "Q", "unit_ids": "p,column 3"}),
    ):
        recording = quietly(tmp_path / path, **options)
        assert np.array_equal(recording.to_array(), binned(trains()))
        assert recording.ids[:3].tolist() == ["0:0", "0:1", "1:0"]


def test_vectors_may_each_be_a_neuron(tmp_path):
    np.savez(tmp_path / "x.npz", **{f"c{at + 7}": row for at, row in enumerate(traces())})
    recording = quietly(tmp_path / "x.npz", var="c*")
    assert np.array_equal(recording.to_array(), above(traces()))
    assert recording.ids.tolist() == ["c7", "c8", "c9", "c10", "c11", "c12"]


def test_columns_and_rows_that_are_given_a_role_leave_the_activity(tmp_path):
    block, speed = np.arange(130) // 50, np.linspace(3, 1, 130)
    stored = np.vstack([traces()[:2], block, traces()[2:], speed])
    write_rows(tmp_path / "x.csv", [list("abKcdefV"), *stored.T.tolist()])
    np.save(tmp_path / "x.npy", stored)
    for path, labels, behaviour in (("x.csv", "K", "V"), ("x.npy", "row 3", "array row 8")):
        recording = quietly(tmp_path / path, labels=labels, trials=labels, behaviour=behaviour)
        assert np.array_equal(recording.to_array(), above(traces()))
        assert np.array_equal(recording.labels.astype(int), block)
        assert np.array_equal(recording.trials, block)
        assert np.allclose(recording.behaviour[behaviour], speed)


def test_stated_roles_settle_the_axis_and_describe_the_neurons(tmp_path):
    good, x, y = np.arange(140) % 4 > 0, np.arange(140.0), np.arange(140.0) ** 2
    np.savez(tmp_path / "x.npz", M=states(140, 130).T, ok=good, u=x, v=y)
    recording = quietly(tmp_path / "x.npz", verdicts="ok", positions="u,v")
    assert np.array_equal(recording.to_array(), states(140, 130)[good])
    assert np.array_equal(recording.positions, np.column_stack([x, y])[good])


def test_any_dataset_of_a_known_format_can_be_stated(tmp_path):
    times, units = listed(trains(4, seed=1))
    extra = {"extra/t": times, "extra/u": units, "extra/m": states(), "mine": [1, 1, 0, 1, 1, 1]}
    path = write_units(tmp_path / "x.nwb", trains(), **extra)
    assert gspviz.load(path, spike_times="extra/t", unit_ids="extra/u").n_neurons == 4
    assert np.array_equal(gspviz.load(path, var="extra/m").to_array(), states())
    assert gspviz.load(path, verdicts="units/mine").ids.tolist() == list("01345")


def test_behaviour_with_times_of_its_own_is_put_on_the_bins(tmp_path):
    clock = np.arange(0, 41, 0.1)
    track = np.column_stack([2 * clock, -clock])
    savemat(tmp_path / "x.mat", {"units": cell_array(trains()), "xy": track, "when": clock})
    write_rows(
        tmp_path / "run.csv", [["time (ms)", "speed"], *zip(1000 * clock, 2 * clock, strict=True)]
    )
    within = quietly(tmp_path / "x.mat", behaviour="xy")
    beside = quietly(tmp_path / "x.mat", behaviour_file=tmp_path / "run.csv")
    assert (list(within.behaviour), list(beside.behaviour)) == (["xy 1", "xy 2"], ["speed"])
    assert np.allclose(within.behaviour["xy 1"], 2 * within.times, atol=0.101)
    assert np.allclose(beside.behaviour["speed"], 2 * beside.times, atol=0.101)
    in_memory = gspviz.load(traces(), behaviour={"speed": np.arange(130)}, start=30)
    assert np.array_equal(in_memory.behaviour["speed"], np.arange(30, 130))
    with pytest.raises(InputError, match="7 values for 130 samples"):
        gspviz.load(traces(), behaviour={"speed": np.ones(7)})


def test_the_clock_is_a_unit_or_a_rate(tmp_path):
    savemat(tmp_path / "x.mat", {"units": cell_array([np.rint(1e6 * t) for t in trains()])})
    with pytest.raises(InputError, match=r'whole number.*463 days.*`clock="us"` \(40 s|39\.\d s'):
        gspviz.load(tmp_path / "x.mat")
    for options in ({"clock": "µs"}, {"sample_rate": 1e6}, {"clock": "ticks", "sample_rate": 1e6}):
        assert np.array_equal(quietly(tmp_path / "x.mat", **options).to_array(), binned(trains()))
    for options in ({"clock": "ticks"}, {"clock": "ms", "sample_rate": 30_000}):
        with pytest.raises(InputError, match="sample_rate="):
            gspviz.load(tmp_path / "x.mat", **options)
    framed = gspviz.load(traces(), times=50.0 * np.arange(130), clock="ms")
    assert np.allclose(framed.times, np.arange(130) / 20)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"spike_times": "nothing", "unit_ids": "u"}, "cannot be 'nothing'.*t, u"),
        ({"spike_times": "t", "unit_ids": "short"}, "one length"),
        ({"spike_times": "short"}, "unit_ids="),
        ({"spike_times": "words", "unit_ids": "u"}, "holds text"),
        ({"unit_ids": "u"}, "spike_times="),
        ({"var": "m", "times": "row 99"}, "cannot be 'row 99'"),
        ({"var": "m", "verdicts": "short"}, "does not give verdicts for 6 neurons"),
        ({"var": "m", "behaviour": "words"}, "not a few series"),
        ({"var": "m", "positions": "words,words2"}, "positions"),
    ],
)
def test_a_role_that_cannot_be_is_refused(tmp_path, options, message):
    times, units = listed(trains())
    words = np.array(list("abcdef"))
    np.savez(
        tmp_path / "x.npz", t=times, u=units, short=[1, 2, 4], words=words, words2=words, m=traces()
    )
    with pytest.raises(InputError, match=message):
        gspviz.load(tmp_path / "x.npz", **options)


def test_the_contents_are_listed_even_when_nothing_can_be_read(tmp_path, capsys):
    savemat(tmp_path / "x.mat", {"run": {"a": np.arange(40.0), "note": "day 1"}, "b": np.ones(7)})
    found = preview(tmp_path / "x.mat")
    shown = {item.name: item for item in found.items}
    assert found.recording is None
    assert (shown["run.a"].place, shown["run.a"].shape) == (("run", "a"), (40,))
    assert shown["run.a"].thumbnail[[-1, 0, 0], [0, -1, 0]].tolist() == [255, 255, 0]  # it rises
    assert shown["run.note"].words == "day 1"
    assert main(["inspect", str(tmp_path / "x.mat")]) == 2
    assert "--spike-times" in capsys.readouterr().err


def test_a_recipe_reads_the_next_file_for_every_command(tmp_path, capsys):
    for name, n_neurons in (("first", 6), ("next", 4)):
        times, units = listed(trains(n_neurons))
        savemat(tmp_path / f"{name}.mat", {"a": units, "b": 1000 * times, "dff": traces()})
    first, other, recipe = (str(tmp_path / n) for n in ("first.mat", "next.mat", "lab.json"))
    flags = ["--spike-times", "b", "--unit-ids", "a", "--clock", "ms"]
    assert main(["inspect", first, *flags, "--save-recipe", recipe]) == 0
    assert np.array_equal(quietly(other, recipe=recipe).to_array(), binned(trains(4)))
    assert gspviz.load(other, recipe=recipe, bin_width=1, sample_rate=100).n_samples == 400
    home = ["--home", str(tmp_path / "home"), "--out", str(tmp_path)]
    for command in (
        ["inspect"],
        ["fit", "--network", "tree"],
        ["batch", "--network", "tree", *home],
    ):
        capsys.readouterr()
        assert main([*command, other, "--recipe", recipe]) == 0
        assert "4 neurons × " in "".join(capsys.readouterr())


def test_a_recipe_keeps_no_path_and_nothing_of_one_files_values(tmp_path):
    labels = write_rows(tmp_path / "words.csv", [["label"], *[["rest"], ["run"]] * 65])
    recording = gspviz.load(saved(tmp_path / "x.npy", traces()), labels_file=labels, threshold=1)
    save_recipe(recording, tmp_path / "lab.json")
    assert json.loads((tmp_path / "lab.json").read_text()) == {
        "format": "gspviz recipe",
        "version": 1,
        "options": {"var": "array", "neurons": "rows", "threshold": 1.0},
    }


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "version 2.*Upgrade"),
        ({"format": "other"}, "not a recipe"),
        ({"options": {"neurons": "up"}}, "rows or columns"),
        ({"options": {"colour": "red"}}, "no option 'colour'"),
        ({"options": {"labels_file": "other.csv"}}, "may not name other files"),
    ],
)
def test_a_bad_recipe_is_refused_by_name(tmp_path, change, message):
    recipe = {"format": "gspviz recipe", "version": 1, "options": {}} | change
    (tmp_path / "lab.json").write_text(json.dumps(recipe))
    with pytest.raises(InputError, match=f"lab.json: .*{message}"):
        gspviz.load(traces(), recipe=tmp_path / "lab.json")


def test_a_message_names_an_option_as_its_reader_would_set_it(tmp_path, capsys):
    path = saved(tmp_path / "x.npy", states(140, 130))
    (warning,) = gspviz.load(path).provenance["warnings"]
    assert 'flip it with `neurons="columns"`' in warning
    assert "flip it with “Neurons are: columns”" in in_page_words(warning)
    assert main(["inspect", str(path)]) == 0
    assert "flip it with --neurons columns" in capsys.readouterr().err
    stored = "Set --sample-rate, and not --data-dir or `other=`."
    assert in_python(stored) == "Set `sample_rate=`, and not --data-dir or `other=`."
    assert in_flags(in_python(stored)) == stored


@pytest.mark.parametrize("fault", [TypeError, ValueError, KeyError])
def test_a_fault_of_ours_is_not_blamed_on_the_file(tmp_path, monkeypatch, fault):
    def broken(*_):
        raise fault("ours")

    monkeypatch.setattr(assembling, "_ids", broken)
    with pytest.raises(fault, match="ours") as caught:
        gspviz.load(saved(tmp_path / "x.npy", states()))
    assert not isinstance(caught.value, InputError)
    with h5py.File(tmp_path / "x.h5", "w") as file:
        file["x"] = traces()
    (tmp_path / "x.h5").write_bytes((tmp_path / "x.h5").read_bytes()[:900])
    with pytest.raises(InputError, match="damaged"):
        gspviz.load(tmp_path / "x.h5")
