"""Every reading is checked against its values, whatever the format and the names."""

import pickle

import numpy as np
import pytest
from scipy.io import savemat
from scipy.signal import lfilter

import gspviz
from gspviz import InputError
from gspviz.recordings.importing.discovery import find_recordings
from tests.random_layouts import tally
from tests.recording_files import above, binned, cell_array, listed, states, trains, write_rows


def calcium(n_neurons=20, n_samples=600, seed=0):
    random = np.random.default_rng(seed)
    events = random.random((n_neurons, n_samples)) < random.uniform(0.02, 0.06, (n_neurons, 1))
    return lfilter([1], [1, -0.85], events) + 0.1 * random.normal(size=events.shape)


def doubts(thing, **options):
    return " ".join(gspviz.load(thing, **options).provenance["warnings"])


def test_random_layouts_are_read_rightly_or_doubted_and_can_all_be_stated(tmp_path):
    outcomes, beyond_reach = tally(range(60), tmp_path)
    assert (outcomes["wrong in silence"], beyond_reach) == (0, [])
    assert outcomes["right"] >= 48


RANDOM = np.random.default_rng(1)
BESIDE = {
    "the animal's path": {"position": np.cumsum(RANDOM.normal(size=(600, 2)), axis=0)},
    "a preference of each neuron": {"pref_stim": np.arange(20) % 4},
    "a label of each frame": {"stim_id": np.arange(600) // 100},
    "correlations named as CNMF's": {"C": np.corrcoef(calcium()), "A": np.eye(20)},
    "slow signals": {"data": np.cumsum(RANDOM.normal(size=(6, 600)), axis=1)},
    "an outline of each cell": {"outlines": cell_array(list(RANDOM.random((20, 6, 2))))},
    "trials and their stimuli": {"a": np.arange(40) * 1.5, "b": np.arange(40) % 4},
}


@pytest.mark.parametrize("name", ["dff", "dff_neuropil_corrected", "M"])
@pytest.mark.parametrize("beside", BESIDE)
def test_what_lies_beside_the_traces_does_not_mislead(tmp_path, name, beside):
    for stored in (calcium(), calcium().T):
        savemat(tmp_path / "x.mat", {name: stored, **BESIDE[beside]})
        recording = gspviz.load(tmp_path / "x.mat")
        assert np.array_equal(recording.to_array(), above(calcium()))
        assert recording.provenance["warnings"] == []


@pytest.mark.parametrize("shape", [(300, 200), (1200, 250), (200, 300)])
def test_time_is_the_axis_along_which_traces_are_smooth(shape):
    for stored in (calcium(*shape), calcium(*shape).T):
        assert np.array_equal(gspviz.load(stored).to_array(), above(calcium(*shape)))
        assert "axis" not in doubts(stored)


def test_a_large_bare_array_is_not_flipped_on_its_shape():
    noise = np.random.default_rng(0).integers(256, size=(6100, 2000), dtype=np.uint8)
    recording = gspviz.load(noise < 12)
    assert recording.n_neurons == 6100
    assert "not clear which axis" in recording.provenance["warnings"][0]
    assert doubts(noise < np.random.default_rng(1).integers(4, 30, (6100, 1))) == ""


def test_assemblies_side_by_side_are_not_taken_for_time():
    random = np.random.default_rng(0)
    for shape in ((30, 4000), (120, 900)):
        shared = np.repeat(random.random((shape[0] // 10, shape[1])) < 0.1, 10, axis=0)
        assert gspviz.load(shared ^ (random.random(shape) < 0.03)).n_neurons == shape[0]


def test_a_header_that_the_values_contradict_is_doubted(tmp_path):
    rows = [[f"s{at}" for at in range(600)], *calcium().round(3).tolist()]
    assert "alike along each row" in doubts(write_rows(tmp_path / "x.csv", rows))


@pytest.mark.parametrize("at", [0, 7, 20])
def test_a_row_that_only_rises_is_the_clock(at):
    stored = np.insert(calcium(), at, np.arange(600) / 20, axis=0)
    for recording in (gspviz.load(stored), gspviz.load(stored.T)):
        assert np.array_equal(recording.to_array(), above(calcium()))
        assert np.allclose(recording.times, np.arange(600) / 20)
    assert gspviz.load(stored, index=False).n_neurons == 21


def test_a_symmetric_matrix_is_refused_unless_its_axis_is_stated():
    with pytest.raises(InputError, match="symmetric"):
        gspviz.load(np.corrcoef(calcium()))
    assert gspviz.load(np.corrcoef(calcium()), neurons="rows").n_neurons == 20


def test_traces_that_step_go_flat_or_fire_together_are_doubted():
    stepped, padded, shaken = calcium(), calcium(), calcium()
    stepped[:, 330:] += 1.5
    padded[8:, 520:] = 0
    shaken[:, [50, 220, 221, 470]] += 4
    assert "step together near sample 3" in doubts(stepped)
    assert "flat together in samples 520 to 599" in doubts(padded)
    assert "at once in 4 samples, the first being 50" in doubts(shaken)
    drifting = calcium() + np.linspace(0, 1, 600)
    assert doubts(drifting) == doubts(np.maximum(calcium() - 1, 0)) == ""


def test_merged_units_break_the_refractory_period():
    random = np.random.default_rng(0)
    single = [np.cumsum(0.003 + random.exponential(0.05, 3000)) for _ in range(6)]
    assert doubts(single, stop=140) == ""
    merged = [*single[:4], np.sort(np.concatenate(single[4:]))]
    assert "1 unit often fired twice within 1 ms, as merged neurons do: 4." in doubts(
        merged, stop=140
    )
    assert doubts(trains(rate=20, seconds=100)) == ""  # simulated with no refractory period


def test_vectors_are_times_and_ids_by_their_values(tmp_path, recwarn):
    times, units = listed(trains())
    np.savez(tmp_path / "x.npz", ids=times, times=units, total=[len(times), 0], spikes=times[::-1])
    assert np.array_equal(gspviz.load(tmp_path / "x.npz").to_array(), binned(trains()))
    assert not recwarn.list


def test_a_sort_code_parts_the_units_of_a_channel_and_a_condition_does_not(tmp_path):
    times, units = listed(trains())
    for code, n_neurons in ((units % 2, 6), (times // 10, 3)):
        rows = [["time", "channel", "k"], *zip(times, units // 2, code, strict=True)]
        assert gspviz.load(write_rows(tmp_path / "x.csv", rows)).n_neurons == n_neurons


def test_rows_that_start_as_comments_do_are_never_lost_in_silence(tmp_path):
    times, units = listed(trains())
    for names, lost in (
        (["#1", "#2", "#3", "#4", "#5", "#6"], 0),
        (["#1", *"bcdef"], 0),
        (["%a", *"bcdef"], 1),
    ):
        rows = [["# day 1"], ["unit", "time"], *zip(np.array(names)[units], times, strict=True)]
        recording = gspviz.load(write_rows(tmp_path / "x.csv", rows))
        assert (recording.n_neurons, len(recording.provenance["warnings"])) == (6 - lost, lost)


@pytest.mark.parametrize("suffix", ["txt", "npy", "mat"])
def test_a_file_for_each_unit_is_one_recording(tmp_path, suffix):
    write = {"txt": np.savetxt, "npy": np.save, "mat": lambda path, t: savemat(path, {"ts": t})}
    for at, train in enumerate(trains(), 7):
        write[suffix](tmp_path / f"unit{at}.{suffix}", train)
    recording = gspviz.load(tmp_path)
    assert find_recordings(tmp_path) == [tmp_path]
    assert np.array_equal(recording.to_array(), binned(trains()))
    assert recording.ids[-1] == "unit12"


@pytest.mark.parametrize("protocol", range(6))
@pytest.mark.parametrize("thing", [[[0.1, 0.2]], {"a": 1}, np.ones(3), ([0.1], [0.2])])
def test_a_pickle_of_any_age_is_named(tmp_path, protocol, thing):
    (tmp_path / "x.dat").write_bytes(pickle.dumps(thing, protocol))
    with pytest.raises(InputError, match="Python pickle"):
        gspviz.load(tmp_path / "x.dat")


@pytest.mark.parametrize("lengths", [[30] * 12, [20, 25, 30, 22] * 3])
@pytest.mark.parametrize("n_neurons", [15, 120])
def test_a_cell_for_each_trial_reads_as_trials_and_colours_are_no_rival(
    tmp_path, lengths, n_neurons
):
    random = np.random.default_rng(0)
    counts = random.poisson(random.uniform(0.02, 0.5, (n_neurons, 1)), (n_neurons, sum(lengths)))
    pieces = np.split(counts, np.cumsum(lengths)[:-1], axis=1)
    structs = [{"data": piece, "epochColors": random.random((1, 3))} for piece in pieces]
    for stored in (cell_array(pieces), cell_array(structs)):
        savemat(tmp_path / "x.mat", {"D": stored})
        recording = gspviz.load(tmp_path / "x.mat")
        assert np.array_equal(recording.to_array(), counts > 0)
        assert np.bincount(recording.trials).tolist() == lengths
        assert recording.provenance["warnings"] == []


def test_second_tables_keep_their_names_and_any_order_of_columns(tmp_path):
    layers = ["2/3", "4", "5", "5", "6", "4"]
    rows = [["layer", "dF/F peak", "depth.um"], *zip(layers, range(6), range(6), strict=True)]
    recording = gspviz.load(
        states(),
        sample_rate=10,
        attributes_file=write_rows(tmp_path / "a.csv", rows),
        labels_file=write_rows(
            tmp_path / "b.csv", [["label", "start", "stop"], ["rest", 0, 5], ["run", 5, 13]]
        ),
    )
    assert list(recording.attributes) == rows[0]
    alone = write_rows(tmp_path / "c.csv", [row[:1] for row in rows])
    assert gspviz.load(states(), attributes_file=alone).attributes["layer"].tolist() == layers
    assert recording.attributes["layer"].tolist() == layers
    assert recording.labels.tolist() == ["rest"] * 50 + ["run"] * 80
