"""Who fires first, against brute force, exact tests and simulations whose wiring is known."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom, norm

import gspviz
from gspviz import progress
from gspviz.analysis.timing.correlograms import LAGS, MergedSpikes
from gspviz.analysis.timing.links import link_table, timing
from gspviz.analysis.timing.peaks import binomial_z
from gspviz.cli import main
from gspviz.components.figures import timing as figures
from gspviz.recordings.spike_demo import LINKS, spike_demo
from tests import planted_links as planted


@pytest.fixture(scope="module")
def demo():
    recording = spike_demo()
    return recording, timing(recording)


def links_in(trains):
    return timing(gspviz.load(list(trains))).links.tolist()


def test_correlograms_count_every_difference_of_two_spike_times():
    trains = [np.sort(each) for each in np.random.default_rng(0).uniform(0, 20, (3, 300))]
    spikes = MergedSpikes.of(gspviz.load(trains))
    edges = (np.append(LAGS, LAGS[-1] + 1) - 0.5) / 1000
    for source, own in enumerate(trains):
        for target, other in enumerate(trains):
            lags = np.subtract.outer(other, own)
            expected = np.histogram(lags[lags != 0], edges)[0]
            np.testing.assert_array_equal(spikes.correlograms(source)[target], expected)


def test_no_lag_spans_time_that_was_left_out():
    first = np.arange(100) + 0.015
    recording = gspviz.load({"a": first, "b": first + 0.03, "c": [0.5, 7.3]}, bin_width=0.02)
    assert MergedSpikes.of(recording).correlograms(0)[1, LAGS == 30] == 100
    kept = recording.select(samples=np.arange(recording.n_samples) % 50 != 1)  # 20 to 40 ms
    spikes = MergedSpikes.of(kept)
    assert len(spikes.times) == 202 and not spikes.correlograms(0)[1].any()


def test_no_lag_spans_the_join_between_two_trials(tmp_path):
    rows = [
        f"{trial},{unit},{time}"
        for trial in range(200)
        for unit, time in (("a", 0.999), ("a", 0.3), ("b", 0.002), ("b", 0.6))
    ]
    (path := tmp_path / "trials.csv").write_text("\n".join(["trial,unit,time", *rows]))
    recording = gspviz.load(path)
    assert recording.n_samples == 200 * 50 and not len(timing(recording).links)


@pytest.mark.parametrize(("inside", "total"), [(8, 12), (30, 80), (3, 80), (4300, 20_000)])
def test_z_lies_between_the_exact_binomial_tails_with_and_without_the_count(inside, total):
    (z,) = binomial_z(np.array([inside]), np.array([total - inside]), 0.2)
    low, high = norm.isf(binom.sf([inside - 1, inside], total, 0.2))
    assert low - 0.05 < z < high + 0.05


def test_the_demo_gives_its_planted_links_with_their_signs_lags_and_strengths(demo):
    table = demo[1].to_frame().query("significant").set_index(["source", "target"])
    assert set(table.index) == {(f"u{source}", f"u{target}") for source, target, *_ in LINKS}
    for source, target, delay, strength in LINKS:
        row = table.loc[f"u{source}", f"u{target}"]
        assert row["sign"] == np.sign(strength)
        assert row.lag_ms == pytest.approx(delay + (1 if strength > 0 else 2.5), abs=0.8)
        assert strength < 0 or row.strength == pytest.approx(strength, rel=0.4)


def test_a_chain_and_a_common_source_are_marked_as_indirect(demo):
    indirect = demo[1].pairs[demo[1].indirect].tolist()
    assert [4, 6] in indirect and [1, 2] in indirect
    assert (
        "u4 → u6: indirect" in figures.correlogram(demo[0], 6, 4, demo[1]).layout.meta["notes"][0]
    )


def test_a_bursting_source_leaves_no_link_in_the_other_direction():
    random = np.random.default_rng(0)
    source = planted.bursting(random, random.uniform(0, 900, 3000), 0.5, 0.05)
    target = np.r_[random.uniform(0, 900, 3000), source[random.random(len(source)) < 0.2] + 0.002]
    assert links_in([source, np.sort(target)]) == [[0, 1]]


def test_links_both_ways_are_both_found():
    random = np.random.default_rng(0)
    trains = [np.sort(each) for each in random.uniform(0, 900, (2, 5000))]
    wired = planted.connected(random, trains, np.array([[0, 0.1], [0.1, 0]]))
    assert links_in(wired.trains) == [[0, 1], [1, 0]]


def test_a_duplicate_of_a_bursting_unit_is_no_link():
    random = np.random.default_rng(0)
    train = planted.bursting(random, random.uniform(0, 900, 3000), 0.5, 0.05)
    assert links_in([train, train[random.random(len(train)) < 0.6] + 1e-4]) == []


@pytest.mark.parametrize(
    "simulate",
    [
        lambda: planted.place_cells(0, 20),
        lambda: planted.rhythmic(0, units=12),
        lambda: planted.synchronous(0, 0.001, 12),
        lambda: planted.on_electrodes(planted.steady(0, 10, 0, rate=15)),
        lambda: planted.on_electrodes(planted.synchronous(0, 0.004, 10, seconds=3000)),
    ],
    ids=["theta and bursts", "gamma", "synchrony", "sorting hole", "a hole in a peak"],
)
def test_unconnected_units_have_no_link(simulate):
    assert links_in(simulate().trains) == []


@pytest.mark.parametrize("name", ["twenty.npz", "hundred.mat"])
def test_known_synapses_are_found(real_data, name):
    recording, weights = planted.published(real_data / "synapses" / name)
    precision, correlation = planted.scores(timing(recording), weights)
    assert precision >= 0.98 and correlation >= 0.9


def test_a_models_edges_are_set_against_the_links(demo):
    recording, alone = demo
    found = timing(recording, gspviz.fit(recording, [(1, 0), (1, 2), (5, 6)]))
    by_edge = dict(zip(map(frozenset, found.edges.tolist()), found.edge_has_link, strict=True))
    assert by_edge == {frozenset((0, 1)): True, frozenset((1, 2)): False, frozenset((5, 6)): True}
    assert "2 of the network's 3 edges" in found.sentence and "lacks 10 " in found.sentence
    assert link_table(found).columns["In the network"].sum() == 2
    assert alone.edge_has_link is None and "network" not in alone.sentence


def test_neither_the_bins_nor_the_threads_change_the_answer(demo, monkeypatch):
    monkeypatch.setenv("GSPVIZ_THREADS", "3")
    np.testing.assert_array_equal(timing(demo[0].rebinarized(bin_width=0.1)).score, demo[1].score)


def test_cancelling_stops_the_work(demo, monkeypatch):
    def stop(stage, fraction, partial):
        if fraction > 0.05:
            raise progress.Cancelled

    monkeypatch.setenv("GSPVIZ_THREADS", "2")
    with progress.listening(stop), pytest.raises(progress.Cancelled):
        timing(demo[0])


def test_silent_and_sparse_units_score_nothing():
    found = timing(gspviz.load({"a": [1.0, 2.5, 7.1], "b": [], "c": [3.3, 9.0]}))
    assert len(found.pairs) == 6 and (found.q_values == 1).all() and np.isfinite(found.score).all()
    assert found.sentence.startswith("No putative link") and "only strong" in found.warnings[0]


def test_what_cannot_be_tested_is_refused(demo):
    random = np.random.default_rng(0)
    frames = [np.flatnonzero(random.random(9000) < 0.1) / 30 for _ in range(4)]
    for recording, words in (
        (random.random((5, 200)) < 0.2, "came as bits"),
        (gspviz.load(random.normal(size=(500, 12))), "of traces"),
        (gspviz.load(frames), "clock of 33.3 ms"),
        (demo[0].select(neurons=[3]), "two units"),
    ):
        with pytest.raises(gspviz.InputError, match=words):
            timing(recording)
    with pytest.raises(gspviz.InputError, match="not fitted to this"):
        timing(demo[0], gspviz.fit(spike_demo(1)))


def test_the_correlogram_colours_a_link_on_its_own_side_of_lag_zero(demo):
    recording, found = demo
    for pair, side in (((0, 2), 1), ((2, 0), -1)):
        (bars,) = figures.correlogram(recording, *pair, found).data
        coloured = bars.x[np.array(bars.marker.color) != bars.marker.color[0]]
        assert 5 * side in coloured and bars.x[bars.y.argmax()] in coloured


def test_names_stay_text_in_the_figures(demo):
    recording = replace(demo[0], ids=np.char.add("<b>%{y}", demo[0].ids))
    found = timing(recording)
    for figure in (figures.timing(found), figures.correlogram(recording, 0, 1, found)):
        assert "<b>" not in figure.to_json().replace("\\u003c", "<").replace("\\u003e", ">")


def test_the_command_prints_and_saves_the_links(demo, tmp_path, capsys):
    times, rows = demo[0].signal.read()
    np.savez(path := tmp_path / "spikes.npz", times=times, ids=rows)
    assert main(["timing", str(path), "--out", str(tmp_path / "links.csv")]) == 0
    assert "4 → 5: excitatory at 2." in capsys.readouterr().out
    assert len((tmp_path / "links.csv").read_text("utf-8-sig").splitlines()) == len(LINKS) + 1
    assert main(["timing", str(path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["n_links"] == len(LINKS)
    assert main(["timing", str(path), "--out", str(path)]) == 2
