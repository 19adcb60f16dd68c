"""On every real recording, every public analysis answers or raises InputError."""

import json
from functools import lru_cache

import numpy as np
import pytest

import gspviz
from tests.analyses import OF_A_RECORDING
from tests.differing import thinned

RECORDINGS = {
    **dict.fromkeys(["v1_responding.mat", "v1_spontaneous.mat", "v1_positions_stimulus.mat"], ()),
    **dict.fromkeys(["celegans.mat", "binary_v73.mat", "zebrafish_traces.mat", "songbird.mat"], ()),
    **dict.fromkeys(["suite2p", "ophys_transposed.nwb", "caiman.hdf5", "inscopix"], ()),
    **dict.fromkeys(["imagej.csv", "units.nwb", "tetrodes.mat", "trials_3d.mat", "alf"], ()),
    **dict.fromkeys(["synapses/twenty.npz", "synapses/hundred.mat"], ()),
    "kilosort": (("sample_rate", 30000),),
}
MOST_NEURONS, MOST_SAMPLES = 60, 8000


@lru_cache(maxsize=1)
def cut_down(path, options):
    whole = gspviz.load(path, **dict(options))
    rows = np.arange(whole.n_neurons)[:: -(-whole.n_neurons // MOST_NEURONS)]
    recording = whole.select(neurons=rows, samples=slice(MOST_SAMPLES))
    return recording, gspviz.fit(recording)


@pytest.mark.parametrize("analysis", OF_A_RECORDING)
@pytest.mark.parametrize("name", RECORDINGS)
def test_it_answers_or_says_why_not(real_data, name, analysis):
    recording, model = cut_down(real_data / name, RECORDINGS[name])
    try:
        result = OF_A_RECORDING[analysis](recording, model)
    except gspviz.InputError as refusal:
        assert str(refusal).endswith(".") and "--" not in str(refusal)
        return
    assert not {"nan", "inf", "nan%", "inf%"} & set(result.sentence.replace(",", " ").split())
    assert len(result.to_frame().columns) and result.plot().layout
    assert json.dumps(result.to_dict(), allow_nan=False)


def test_shared_input_answers_on_the_whole_tetrode_recording(real_data):
    scores = gspviz.shared_input(gspviz.load(real_data / "tetrodes.mat"))
    assert scores.context_only > 0 and np.isfinite(scores.gains).all()


@pytest.mark.parametrize("name", ["v1_spontaneous.mat", "celegans.mat", "suite2p", "units.nwb"])
def test_a_recording_does_not_differ_from_itself_with_events_missed(real_data, name):
    activity = gspviz.load(real_data / name).to_array().astype(bool)
    pair = activity, thinned(activity, np.random.default_rng(1))
    found = gspviz.difference(*map(gspviz.Recording.from_array, pair))
    assert not found.differs and not found.changed.any()


@pytest.mark.parametrize("threshold", [1.5, 2.5, 3])
def test_bits_do_not_differ_from_those_of_another_threshold(real_data, threshold):
    pair = [gspviz.load(real_data / "suite2p", threshold=t).to_array() for t in (2, threshold)]
    assert not gspviz.difference(*pair).differs
