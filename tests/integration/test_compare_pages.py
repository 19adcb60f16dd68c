"""The Compare and Cohort panels, asked for as the browser asks, on simulated recordings."""

import csv
import io
import json
import re
from urllib.parse import parse_qsl, urlencode

import numpy as np
import pytest

import gspviz
from gspviz import Recording
from gspviz.analysis.conditions.group_comparison import compare_groups
from gspviz.components.dashboard import create_app
from gspviz.components.page import all_pages
from gspviz.components.pages.cohort.members import Cohort, left_out
from gspviz.components.pages.compare.sides import Sides, with_defaults
from gspviz.components.view import View
from gspviz.compute.estimate import Estimate
from gspviz.compute.workspace import Workspace
from gspviz.recordings.demo import CHANGED, demo_recording, demo_truth
from tests.differing import coupled_pairs, thinned
from tests.enumeration import correlated_activity
from tests.serving import ask_panel, finished_panel

ACTIVITY = correlated_activity(16, 1600)
FIRST, SECOND = ACTIVITY[:, :1000], ACTIVITY[:, 1000:]
COMPARE = [panel.id for panel in all_pages()["/compare"].panels]
CHECKS = ["compare-ceiling", "compare-held-out", "compare-in-words"]
NEED_BLOCKS = ["distances", "assemblies", "assembly-words"]
NEED_MATCHING = ["overlap", "couplings", "overlay", "ceiling", "transfer", "neurons", "edges"]
NEED_MATCHING += ["common", "measurements", "changed", *NEED_BLOCKS]


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with Workspace(tmp_path_factory.mktemp("home"), warm=False) as workspace:
        yield workspace, create_app(workspace).server.test_client()


@pytest.fixture
def workspace(running):
    yield running[0]
    for entry in running[0].library.entries():
        running[0].library.delete(entry.id)


@pytest.fixture
def client(running):
    return running[1]


@pytest.fixture
def add(workspace):
    return lambda activity, name="one", **about: (
        workspace.library.add(Recording.from_array(activity, name=name, **about)).id
    )


def numbers(client, panel, path, params, action=""):
    """The rows of a panel's CSV."""
    assert finished_panel(client, panel, path, params, action)["state"] == "done"
    answer = client.get(f"/download/panel/{panel}.csv?{urlencode({**params, 'page': path})}")
    return list(csv.DictReader(io.StringIO(answer.data.decode("utf-8-sig"))))


def defaults(workspace, **params):
    view = with_defaults(View(workspace, "/compare", params), workspace.library.entries())
    return view.text("a"), view.text("b")


def shared_edges(first, second):
    a, b = ({*map(tuple, gspviz.fit(x).edges.tolist())} for x in (first, second))
    return a & b


def test_a_labelled_recording_is_compared_with_itself_and_its_baseline_is_b(workspace, add):
    one = add(ACTIVITY, labels=np.repeat(["rest", "tone"], 800))
    assert defaults(workspace) == (f"{one}:tone", f"{one}:rest")


def test_a_recording_is_compared_with_its_own_population(workspace, add):
    quiet, driven = add(SECOND, "m1_spontaneous"), add(FIRST, "m1_responding")
    add(ACTIVITY, "m2_responding")
    assert defaults(workspace, rec=quiet) == defaults(workspace, a=driven) == (driven, quiet)


def test_compare_asks_for_the_very_fits_that_the_overview_does(workspace, client, add):
    params = {"a": add(FIRST), "b": add(SECOND)}
    finished_panel(client, "compare-summary", "/compare", params)
    own = [View(workspace, "/overview", {"rec": id_}).model.key for id_ in params.values()]
    assert [fit.key for fit in Sides(View(workspace, "/compare", params)).fits()] == own


def test_the_overlay_of_units_on_two_electrodes_opens_on_the_layout(client, add):
    sites = np.array([[0.0, 0.0], [9.0, 4.0]])[np.arange(16) % 2]
    params = {"a": add(FIRST, positions=sites), "b": add(SECOND, positions=sites)}
    figure = finished_panel(client, "compare-overlay", "/compare", params)["figure"]
    assert figure["layout"]["meta"]["network"]["place"] == "layout"


def test_with_too_few_samples_for_a_test_the_table_leads_with_what_was_measured(client, add):
    params = {"a": add(FIRST[:, :30]), "b": add(SECOND[:, :30])}
    first = numbers(client, "compare-edges", "/compare", params)[0]
    assert first["q-value"] == "" and all(list(first.values())[:5])


def test_neurons_in_another_order_still_reuse_the_overviews_fit(workspace, client, add):
    names = np.array([f"c{i}" for i in range(16)])
    params = {"a": add(FIRST, ids=names), "b": add(SECOND[::-1], ids=names[::-1])}
    rows = numbers(client, "compare-couplings", "/compare", params)
    found = {(int(row["Neuron i"]), int(row["Neuron j"])) for row in rows}
    assert found == shared_edges(FIRST, SECOND)
    own = View(workspace, "/overview", {"rec": params["b"]}).model.key
    assert own in [need.key for need in Sides(View(workspace, "/compare", params)).fits()[1].needs]


@pytest.mark.parametrize(
    ("choice", "first", "second"),
    [
        ({}, slice(800), slice(800, None)),
        ({"a_range": ":1000", "b_range": "1000:"}, slice(1000), slice(1000, None)),
        ({"a_range": ":1000", "b_range": "1000:", "equal": "1"}, slice(600), slice(1000, None)),
    ],
)
def test_one_recording_splits_by_time(client, add, choice, first, second):
    params = dict.fromkeys("ab", add(ACTIVITY)) | choice
    rows = numbers(client, "compare-couplings", "/compare", params)
    found = {(int(row["Neuron i"]), int(row["Neuron j"])) for row in rows}
    assert found == shared_edges(ACTIVITY[:, first], ACTIVITY[:, second])


def test_named_neurons_in_another_order_are_lined_up_and_those_left_out_named(client, add):
    names, second = np.array([f"<c{i}>" for i in range(16)]), SECOND.copy()
    second[0] = False
    params = {"a": add(FIRST, ids=names), "b": add(second[-2::-1], ids=names[-2::-1])}
    said = finished_panel(client, "compare-summary", "/compare", params)["text"]
    assert "2 neurons left out of both fits" in said and "1 constant in B (<c0>)" in said
    assert "<c15>" in said and "Use equal sample counts" in said
    rows = numbers(client, "compare-couplings", "/compare", params)
    found = {(int(row["Neuron i"]), int(row["Neuron j"])) for row in rows if row["Neuron i"]}
    assert found == {(i + 1, j + 1) for i, j in shared_edges(FIRST[1:15], second[1:15])}
    for row in numbers(client, "compare-edges", "/compare", params)[:27]:
        i, j = (names.tolist().index(row[f"Name {end}"]) for end in "ij")
        expected = np.corrcoef(second[i], second[j])[0, 1] if i else 0
        assert float(row["Correlation in B"]) == pytest.approx(expected)


def test_long_fits_and_checks_wait_to_be_asked_for(workspace, client, add, monkeypatch):
    monkeypatch.setattr(Sides, "estimate", Estimate(600, 2e9))
    params = {"a": add(FIRST[:7]), "b": add(SECOND[:7])}

    def layout(**more):
        return str(all_pages()["/compare"].layout(View(workspace, "/compare", params | more)))

    assert "about 10 minutes" in layout() and "compare-answer" not in layout()
    assert "compare-answer" in layout(fit="greedy one one")
    for panel in ("compare-ceiling", "compare-held-out"):
        assert "repeats the search" in finished_panel(client, panel, "/compare", params)["text"]
        assert finished_panel(client, panel, "/compare", params, "start")["state"] == "done"


def test_overlapping_samples_are_warned_of(client, add):
    params = dict.fromkeys("ab", add(ACTIVITY)) | {"a_range": ":900", "b_range": "800:"}
    assert "same samples" in finished_panel(client, "compare-summary", "/compare", params)["text"]


def test_both_conditions_get_one_random_network(workspace, client, add):
    first = FIRST.copy()
    first[3] = False
    params = {"a": add(first), "b": add(SECOND)}
    finished_panel(client, "compare-information", "/compare", params)
    a, b = map(workspace.compute, Sides(View(workspace, "/compare", params)).fits("random"))
    assert np.array_equal(a.neurons[a.edges], b.neurons[b.edges])
    assert 3 not in b.neurons


def test_held_out_information_is_shown_for_both(client, add):
    rows = numbers(client, "compare-held-out", "/compare", {"a": add(FIRST), "b": add(SECOND)})
    found = [float(row["Information per neuron (bits)"]) for row in rows if "held" in row["Scored"]]
    assert found == pytest.approx([gspviz.cross_validate(x).held_out / 16 for x in (FIRST, SECOND)])


def test_different_populations_show_all_that_needs_no_matching(client, add):
    params = {"a": add(FIRST), "b": add(SECOND[:9])}
    replies = {panel: finished_panel(client, panel, "/compare", params) for panel in COMPARE}
    unshown = {panel: reply for panel, reply in replies.items() if reply["state"] != "done"}
    assert set(unshown) == {f"compare-{name}" for name in NEED_MATCHING}
    for reply in (replies["compare-summary"], *unshown.values()):
        assert "A has 16 neurons and B has 9" in reply["text"]


@pytest.mark.parametrize(
    "activity",
    [ACTIVITY[:2], ACTIVITY[[0, 0, 0]], np.tile([[0, 1, 1], [1, 0, 1], [1, 0, 0]], 2)],
    ids=["two neurons", "three copies", "six samples"],
)
def test_tiny_recordings_draw_every_panel_or_say_why_not(client, add, activity):
    params = dict.fromkeys("ab", add(activity))
    for panel in COMPARE:
        reply = finished_panel(client, panel, "/compare", params)
        is_too_short = activity.shape[1] < 10 and panel in CHECKS
        if panel.removeprefix("compare-") in NEED_BLOCKS and reply["state"] == "empty":
            assert "longer conditions" in reply["text"] or "no assembly" in reply["text"]
            continue
        assert reply["state"] == ("failed" if is_too_short else "done"), (panel, reply["text"])
        assert ("longer" in reply["text"]) or not is_too_short
        assert not any(word in json.dumps(reply) for word in ("NaN", "Infinity", " nan"))


def test_a_cohort_starts_unasked_and_tabulates_each_recording_and_pair(client, add):
    expected = {}
    for seed, n in enumerate((10, 14)):
        driven, quiet = np.hsplit(correlated_activity(n, 900, seed), 2)
        add(driven, f"m{n}_responding"), add(quiet, f"m{n}_spontaneous")
        expected[f"m{n}_responding"] = (
            gspviz.fit(driven).information,
            len(shared_edges(driven, quiet)),
        )
    rows = numbers(client, "cohort-summary", "/cohort", {})
    assert [row["Condition"] for row in rows if row["Recording"]] == [
        "responding",
        "spontaneous",
    ] * 2
    for row in rows[:4:2]:
        found = float(row["Information (bits)"]), float(row["Shared edges"])
        assert found == pytest.approx(expected[row["Recording"]])
        assert row["Paired with"] == f"{row['Population']}_spontaneous"
    points = numbers(client, "cohort-paired-information", "/cohort", {})[:2]
    found = [float(point["IG/N, responding (bits)"]) for point in points]
    assert found == pytest.approx(
        [bits / n for (bits, _), n in zip(expected.values(), (10, 14), strict=True)]
    )


def test_a_cohort_splits_by_labels_follows_the_users_words_and_keeps_simulations_apart(
    workspace, add
):
    add(ACTIVITY, "fish", labels=np.tile(["0", "1", "2", "unlabelled"], 400))
    add(SECOND, "planted", simulated=True)
    workspace.library.update(add(FIRST, "later"), population="fish", condition="drug")
    cohort = Cohort(View(workspace, "/cohort", {}))
    assert cohort.reference == "label 0"
    assert [pair.part.name for pair in cohort.pairs] == ["fish: 1", "fish: 2", "later"]
    assert "planted" not in [member.part.name for member in cohort.members]
    assert left_out(View(workspace, "/cohort", {"without": "none"}), cohort.entries) == {"none"}


def test_a_cohort_names_a_pair_that_cannot_be_matched(client, add):
    add(FIRST[:2], "m_responding"), add(SECOND[:5], "m_spontaneous")
    states = {
        panel.id: finished_panel(client, panel.id, "/cohort", {}, "start")["state"]
        for panel in all_pages()["/cohort"].panels
    }
    assert [panel for panel, state in states.items() if state != "done"] == [
        "cohort-paired-information",
        "cohort-paired-random",
        "cohort-paired-couplings",
        "cohort-overlap",
    ]
    assert (
        "A has 2 neurons and B has 5" in ask_panel(client, "cohort-finding", "/cohort", {})["text"]
    )


def labelled(strengths, n_samples=1500):
    """A label for each strength of the first pair's coupling, in runs that take turns."""
    random = np.random.default_rng(0)
    parts = [coupled_pairs(random, [s, 0.4, 0.4], n_samples, 0.2) for s in strengths.values()]
    labels = np.repeat(list(strengths), n_samples)
    order = np.argsort(np.tile(np.arange(n_samples) // 50, len(parts)), kind="stable")
    return {"activity": np.hstack(parts)[:, order], "labels": labels[order]}


def opened(workspace, **params):
    return with_defaults(View(workspace, "/compare", params), workspace.library.entries()).params


def test_all_labels_are_tested_at_once_and_a_cell_of_the_matrix_opens_its_pair(
    workspace, client, add
):
    one = add(**labelled({"90": 0.0, "135": 0.0, "<b>": 0.8}))
    params = opened(workspace, rec=one, all="1")
    said = finished_panel(client, "compare-answer", "/compare", params)["text"]
    assert "The 3 conditions differ in 1 of 9 edges" in said
    first = numbers(client, "compare-edges", "/compare", params)[0]
    assert (first["Neuron i"], first["Neuron j"], first["Strongest in"]) == ("0", "1", "C")
    matrix = finished_panel(client, "compare-distances", "/compare", params)["text"]
    cells = [dict(parse_qsl(query)) for query in re.findall(r'"/compare\?([^"]+)"', matrix)]
    assert len(cells) == 9 and not any("all" in cell for cell in cells)
    assert (cells[5]["a"], cells[5]["b"]) == (f"{one}:135", f"{one}:<b>")


def test_merged_labels_are_one_condition(workspace, client, add):
    one = add(**labelled({"1": 0.7, "2": 0.7, "0": 0.0}))
    params = opened(workspace, a=f"{one}:1", b=f"{one}:2", merge="gratings = 1, 2")
    assert (params["a"], params["b"]) == (f"{one}:gratings", f"{one}:0")
    said = finished_panel(client, "compare-answer", "/compare", params)["text"]
    assert "A and B differ" in said and "2.0 times as long" in said
    assert "3,000" in finished_panel(client, "compare-measurements", "/compare", params)["text"]
    layout = all_pages()["/compare"].layout(View(workspace, "/compare", params | {"merge": "g=7"}))
    assert "There is no label '7' to merge" in str(layout)


def test_missing_events_are_warned_of_and_differ_only_if_rates_are_left_unmatched(client, add):
    random = np.random.default_rng(0)
    a, b = np.hsplit(coupled_pairs(random, [0.6] * 8, 8000), 2)
    params = {"a": add(a), "b": add(thinned(b, random))}
    said = finished_panel(client, "compare-answer", "/compare", params)["text"]
    assert "differ in rates only" in said and "less active than A" in said
    said = finished_panel(client, "compare-answer", "/compare", params | {"rates": "raw"})["text"]
    assert "in correlation with rates as they are" in said


def test_the_demo_opens_on_the_planted_change_and_names_its_assembly(workspace, client):
    params = opened(workspace, rec=workspace.library.add(demo_recording()).id)
    rows = [r for r in numbers(client, "compare-edges", "/compare", params) if r["Neuron i"]]
    ends = [(int(r["Neuron i"]), int(r["Neuron j"])) for r in rows if float(r["q-value"]) <= 0.05]
    inside = (demo_truth().assembly[np.array(ends)] == CHANGED).all(axis=1)
    assert inside.sum() > demo_truth().changed.sum() / 2 and inside.mean() > 0.9
    # Only its PV cells are coupled, which makes them a group of their own.
    groups = [r for r in numbers(client, "compare-assemblies", "/compare", params) if r["Neurons"]]
    named = [int(r["Neurons"]) for r in groups if float(r["q-value"]) <= 0.05]
    assert named == [len(np.unique(demo_truth().edges[demo_truth().changed]))]


def test_a_cohort_is_not_fooled_by_length_unless_asked_to_keep_it(client, add):
    for seed in range(5):
        activity = np.random.default_rng(seed).random((12, 2500)) < 0.2
        add(activity[:, :500], f"m{seed}_responding"), add(activity[:, 500:], f"m{seed}_spont")
    said = finished_panel(client, "cohort-finding", "/cohort", {}, "start")["text"]
    assert "No difference in information" in said and "Over 5 populations" in said
    said = finished_panel(client, "cohort-finding", "/cohort", {"lengths": "whole"}, "start")[
        "text"
    ]
    assert "higher in responding" in said and "differ in length in 5 of 5 pairs" in said


def layout_of(workspace, path, **params):
    return str(all_pages()[path].layout(View(workspace, path, params)))


@pytest.mark.parametrize(
    ("tab", "panel"),
    [
        ("common", "common"),
        ("changes", "edges"),
        ("differences", "overlap"),
        ("networks", "overlay"),
        ("plots", "entropy-drops-b"),
        ("checks", "ceiling"),
    ],
)
def test_each_released_tab_opens_its_content_under_one_of_three(workspace, add, tab, panel):
    shown = layout_of(workspace, "/compare", a=add(FIRST), b=add(SECOND), tab=tab)
    assert f"'compare-{panel}'" in shown
    assert shown.count("data-key='tab-") == 3 and shown.count("aria-current") == 1


def test_a_cohorts_reference_is_a_condition_of_the_recording_in_view(workspace, add):
    add(FIRST, "v1_responding"), add(SECOND, "v1_spontaneous")
    fish = add(ACTIVITY[:9], "fish", labels=np.repeat(["left", "right"], 800))
    worm = add(ACTIVITY[:7], "worm")
    cohort = Cohort(View(workspace, "/cohort", {"rec": fish}))
    assert cohort.reference in ("left", "right") and len(cohort.members) == 2
    shown = layout_of(workspace, "/cohort", rec=worm)
    assert "nothing to test yet" in shown and "cohort-save" in shown and "data-panel" not in shown


def test_a_long_cohort_asks_once_and_shows_no_empty_card(workspace, add, monkeypatch):
    ids = add(FIRST[:6], "m_responding"), add(SECOND[:6], "m_spontaneous")
    monkeypatch.setattr(Cohort, "seconds", 600)
    shown = layout_of(workspace, "/cohort")
    assert "about 10 minutes" in shown and "data-panel" not in shown
    assert "cohort-animals" in layout_of(workspace, "/cohort", fit=".".join(ids))


def test_animals_named_by_genotype_open_as_groups_with_the_librarys_answer(workspace, client, add):
    random = np.random.default_rng(0)
    groups = {
        group: {f"{group}_{n}": coupled_pairs(random, [s] * (3 + n), 900) for n in range(4)}
        for group, s in (("KO", 0.2), ("WT", 0.6))
    }
    for name, activity in (groups["KO"] | groups["WT"]).items():
        add(activity, name)
    expected = compare_groups(groups, "WT")
    said = finished_panel(client, "cohort-finding", "/cohort", {})["text"]
    assert all(part in said for part in expected.sentence.split(". ")) and "lower in KO" in said
    dots = [row for row in numbers(client, "cohort-animals", "/cohort", {}) if row.get("Animal")]
    assert len(dots) == 8
