"""Real spike times and traces, cut again, against loading them anew."""

import pytest

import gspviz


@pytest.mark.parametrize(
    ("name", "options", "setting"),
    [
        ("units.nwb", {"labels": "intervals"}, {"bin_width": 0.007}),
        ("tetrodes.mat", {}, {"bin_width": 0.1}),
        ("alf", {}, {"bin_width": 0.05}),
        ("kilosort", {"sample_rate": 30_000}, {"bin_width": 0.25}),
        ("zebrafish_traces.mat", {}, {"threshold": 1}),
        ("suite2p", {"var": "F-Fneu"}, {"threshold": 3}),
        ("imagej.csv", {}, {"threshold": 2.5}),
        ("caiman.hdf5", {}, {"threshold": 0.5}),
    ],
)
def test_a_real_recording_cut_again_is_the_one_loaded_anew(real_data, name, options, setting):
    again = gspviz.load(real_data / name, **options).rebinarized(**setting)
    anew = gspviz.load(real_data / name, **options, **setting)
    assert again.digest == anew.digest
    assert again.provenance["choices"] == anew.provenance["choices"]
    assert sorted(again.provenance["warnings"]) == sorted(anew.provenance["warnings"])
