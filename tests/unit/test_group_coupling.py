"""Attributes as groups, and who couples with whom."""

from dataclasses import replace

import numpy as np
import pytest

import gspviz
from gspviz.analysis.evidence.edges import edge_evidence
from gspviz.analysis.groups.categories import categories, preferred_labels
from gspviz.analysis.groups.listing import coupling_table
from gspviz.analysis.groups.mixing import group_coupling
from gspviz.analysis.groups.stand_ins import stand_in_edges
from gspviz.components.figures import groups
from tests.planted_groups import spatial_activity, typed_circuit


@pytest.fixture(scope="module")
def fitted():
    recording = spatial_activity(0)
    return recording, gspviz.fit(recording)


def test_words_sort_naturally_numbers_fall_in_quartiles_and_the_rarest_are_pooled():
    words = categories(np.array(["L10", "", "L2", "L2", "L5"]))
    assert (words.names, words.codes.tolist()) == (["L2", "L5", "L10"], [2, -1, 0, 0, 1])
    depths = categories(np.append(np.arange(100.0), np.nan))
    assert (
        depths.names == ["0 to 24", "25 to 49", "50 to 74", "75 to 99"] and depths.codes[-1] == -1
    )
    pooled = categories(np.array(list("abbbcdd")), most=3)
    assert (pooled.names, pooled.codes.tolist()) == (["b", "d", "2 others"], [2, 0, 0, 0, 2, 1, 1])
    assert categories(np.array(["", ""])).names == []


def test_the_preferred_label_goes_by_rate_and_not_by_count():
    activity = [[1, 1, 0, 0, 1, 0], [1, 0, 0, 0, 0, 1], [0, 0, 0, 0, 0, 1]]
    recording = gspviz.Recording.from_array(activity, labels=[*"aaaab", "unlabelled"])
    assert preferred_labels(recording).tolist() == ["b", "a", ""]


def test_edges_and_information_are_counted_between_groups(fitted):
    recording, model = fitted
    kinds = np.array(["a", "b", "b", ""] * 75)
    found = group_coupling(recording, model, kinds)
    ends = np.sort(kinds[model.edges], axis=1)
    for i, j in ((0, 0), (0, 1), (1, 1)):
        these = (ends == ["ab"[i], "ab"[j]]).all(axis=1)
        assert found.edges.observed[j, i] == these.sum()
        assert found.information.observed[i, j] == pytest.approx(
            model.mutual_information[these].sum()
        )
    known = (ends != "").all(axis=1).sum()
    exact = known * 2 * 75 * 150 / (225 * 224)
    assert found.edges.shuffled.expected[0, 1] == pytest.approx(exact, rel=0.02)
    assert found.sentence.startswith("No preference")
    assert coupling_table(found).columns["Edges"].sum() == known


def test_a_type_that_only_fires_more_gains_edges_but_shows_no_preference():
    activity, types = typed_circuit(0, gain=0.5)
    found = group_coupling(activity, gspviz.fit(activity), types)
    assert found.edges.observed[0, 0] > 1.5 * 297 / 9 and found.sentence.startswith("No preference")
    assert found.rates[0] == pytest.approx(activity[types == "fast"].mean())


def test_a_planted_preference_is_found_though_the_rates_differ():
    activity, types = typed_circuit(0, preference=8, spread=0.6)
    assert group_coupling(activity, gspviz.fit(activity), types).p_value < 0.01


def test_a_group_that_holds_every_edge_has_a_preference(fitted):
    chain = gspviz.fit(fitted[0], [(row, row + 1) for row in range(49)])
    found = group_coupling(fitted[0], chain, ["PV"] * 50 + ["other"] * 250)
    assert found.p_value == 0.001 and "49 edges within PV" in found.sentence


def test_types_that_rate_alone_tells_apart_cannot_be_judged():
    activity, types = typed_circuit(0, faster=5, spread=0.05)
    assert group_coupling(activity, gspviz.fit(activity), types).sentence.startswith("Cannot tell")


def test_the_count_can_be_limited_to_the_edges_with_evidence():
    activity, types = typed_circuit(0, neurons=40)
    model = gspviz.fit(activity)
    evidence = edge_evidence(activity, model)
    kept = evidence.beyond_shared_input
    found = group_coupling(activity, model, types, evidence=evidence, shuffles=19).to_frame()
    assert 0 < found.edges.sum() == kept.sum() < len(kept)
    assert found.edges[0] == (types[evidence.edges[kept]] == "fast").all(axis=1).sum()
    assert found.bits.sum() == pytest.approx(model.mutual_information[kept].sum())
    nothing = replace(evidence, q_shared_input=np.ones(len(kept)))
    assert "no edge" in group_coupling(activity, model, types, evidence=nothing).sentence
    with pytest.raises(gspviz.InputError, match="another network"):
        group_coupling(activity, gspviz.fit(activity, "tree"), types, evidence=evidence)


def test_groups_that_only_lie_together_are_put_down_to_distance(fitted):
    recording, model = fitted
    found = group_coupling(recording, model, np.where(recording.positions[:, 0] < 0.5, "V1", "LM"))
    assert found.p_value == 0.001 and found.edges.distance.p_value.min() > 0.05
    assert "Distance could explain it" in found.sentence


def test_stand_in_edges_keep_an_end_and_about_the_length(fitted):
    recording, model = fitted
    pairs = stand_in_edges(recording.positions, model.edges, np.random.default_rng(0))
    kept = (pairs[:, :, :, None] == model.edges[:, None, None]).sum(axis=(2, 3))
    assert (kept == 1).all()
    real, theirs = (
        np.linalg.norm(np.diff(recording.positions[each], axis=-2), axis=-1).ravel()
        for each in (model.edges, pairs)
    )
    assert np.median(abs(theirs / np.repeat(real, 8) - 1)) < 0.25


def test_group_names_stay_text_in_the_figure(fitted):
    found = group_coupling(*fitted, ["<b>x", "%{y}"] * 150, shuffles=19)
    text = groups.group_coupling(found, "information", "distance").to_plotly_json()
    assert "<b>x" not in str(text) and "%{y}" not in str(text)


@pytest.mark.parametrize(
    ("attribute", "words"),
    [("layer", "no attribute"), ([1, 2], "one for each"), (["E"] * 300, "no groups")],
)
def test_an_attribute_that_will_not_do_is_refused(fitted, attribute, words):
    with pytest.raises(gspviz.InputError, match=words):
        group_coupling(*fitted, attribute)
