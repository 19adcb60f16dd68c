"""Simulated files in layouts that once were misread, with the shapes that their README gives."""

import pytest

import gspviz
from gspviz.recordings.importing.recipes import save_recipe

SHAPES = {
    "misread/dff_and_position.mat": (24, 900),
    "misread/dff_and_pref_stim.mat": (24, 900),
    "misread/dff_and_stim_id.mat": (24, 900),
    "misread/columns_are_cells.mat": (150, 80),
    "misread/first_row_is_time.mat": (11, 500),
    "misread/correlations_named_C.mat": (20, 260),
    "misread/corrected_traces.mat": (16, 400),
    "misread/channel_and_sort.csv": (9, 2000),
    "misread/hash_names.csv": (5, 2000),
    "misread/file_per_unit": (5, 2000),
    "misread/two_vectors.mat": (8, 2000),
    "synapses/hundred.mat": (100, 180_000),
}


@pytest.mark.parametrize("name", SHAPES)
def test_each_has_its_shape_and_its_recipe_repeats_it(real_data, tmp_path, name):
    recording = gspviz.load(real_data / name)
    assert (recording.n_neurons, recording.n_samples) == SHAPES[name]
    assert not [doubt for doubt in recording.provenance["warnings"] if "not clear" in doubt]
    save_recipe(recording, tmp_path / "lab.json")
    assert gspviz.load(real_data / name, recipe=tmp_path / "lab.json").digest == recording.digest


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("only_correlations.npy", "symmetric"),
        ("old_pickle.pkl", "pickle"),
        ("microseconds.mat", 'whole number.*clock="us"'),
    ],
)
def test_a_refusal_says_what_the_file_is(real_data, name, message):
    with pytest.raises(gspviz.InputError, match=message):
        gspviz.load(real_data / "misread" / name)


def test_joined_sessions_are_doubted(real_data):
    (doubt,) = gspviz.load(real_data / "misread/baseline_step.csv").provenance["warnings"]
    assert "baselines step together" in doubt


def test_the_second_tables_describe_their_activity(real_data):
    folder = real_data / "misread/tables"
    seconds = {
        "labels_file": folder / "label_first.csv",
        "attributes_file": folder / "odd_names.csv",
    }
    recording = gspviz.load(folder / "activity.csv", **seconds)
    assert set(recording.labels) == {"rest", "run"}
    assert list(recording.attributes) == ["layer", "dF/F peak", "depth.um"]
    assert recording.attributes["layer"][0] == "2/3"
