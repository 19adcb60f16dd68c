"""Each analysis finds in the demo what the pages say was planted."""

import numpy as np
import pytest

import gspviz
from gspviz.analysis.groups.assemblies import assemblies
from gspviz.analysis.groups.mixing import group_coupling
from gspviz.analysis.validation.verdict import verdict
from gspviz.recordings import demo
from gspviz.recordings.conditions import condition


@pytest.fixture(scope="module")
def recording():
    return demo.demo_recording()


@pytest.fixture(scope="module")
def model(recording):
    return gspviz.fit(recording)


def test_it_is_seeded_simulated_and_sparse(recording):
    assert recording.simulated and recording.digest == demo.demo_recording().digest
    assert 0.02 < recording.counts.mean() / recording.n_samples < 0.07


def test_many_edges_are_drawn_and_the_few_that_stand_out_are_the_planted_ones(recording, model):
    planted = set(map(tuple, demo.demo_truth().edges.tolist()))
    found = gspviz.edge_evidence(recording, model)
    called = set(map(tuple, found.edges[found.beyond_shared_input].tolist()))
    assert len(planted) < len(model.edges) / 10 and found.neuropil is None
    assert len(called & planted) > 0.9 * max(len(called), len(planted))
    assert not model.saturated.any()


def test_the_assemblies_are_found_and_each_grating_drives_one(recording, model):
    found = assemblies(recording, model)
    truth = demo.demo_truth().assembly
    # The coupled PV cells of an assembly may be set apart, as a small one of their own.
    planted = [np.unique(truth[found.membership == each]).item() for each in range(len(found))]
    assert sorted(planted[: demo.ASSEMBLIES]) == list(range(demo.ASSEMBLIES))
    assert (found.membership < demo.ASSEMBLIES).mean() > 0.95
    driven = [planted.index(number) for number in range(len(demo.GRATINGS))]
    assert tuple(found.labels[found.activity[driven].argmax(axis=1)]) == demo.GRATINGS


def test_the_preference_of_pv_cells_is_found_and_shuffled_types_show_none(recording, model):
    found = group_coupling(recording, model, "cell type")
    assert "edges within PV" in found.sentence and "does not explain" in found.sentence
    types = recording.attributes["cell type"]
    shuffled = [np.random.default_rng(seed).permutation(types) for seed in range(20)]
    p = [group_coupling(recording, model, each, shuffles=99).p_value for each in shuffled]
    assert np.sum(np.array(p) <= 0.05) <= 3


def test_validation_finds_real_loops(recording):
    said = verdict(gspviz.cross_validate(recording), gspviz.shift_null(recording)).sentence
    assert "loops beat the tree" in said


def test_the_gratings_are_found_as_shared_input_and_the_network_survives(recording):
    scores = gspviz.shared_input(recording, context="labels")
    assert (
        scores.context_only > 0.5 and scores.both > scores.network_only and scores.network_survives
    )


def test_the_change_under_arousal_is_found_in_its_assembly(recording):
    found = gspviz.difference(
        *(condition(recording, label=label) for label in (demo.AROUSED, demo.SPONTANEOUS))
    )
    truth = demo.demo_truth()
    inside = (truth.assembly[found.edges[found.changed]] == demo.CHANGED).all(axis=1)
    assert found.p_value < 0.01 and inside.mean() > 0.9 and inside.sum() > truth.changed.sum() / 2
