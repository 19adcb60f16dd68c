"""`gspviz.difference` against slow, obvious versions and planted truth.

Its error rates over hundreds of runs are in tests/benchmarks/differences.py.
"""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.optimize import brentq

import gspviz
from gspviz import InputError, Recording
from gspviz.analysis.conditions.block_counts import BlockCounts
from gspviz.analysis.conditions.blocks import cut_blocks
from gspviz.analysis.conditions.changes import changed_edges, changed_neurons
from gspviz.analysis.conditions.permutation import simes
from gspviz.analysis.conditions.wording import p_text
from gspviz.analysis.time_blocks import autocorrelation_time
from gspviz.components.figures import style
from gspviz.components.figures.comparison_colours import condition_colour
from gspviz.recordings.conditions import label_groups, letter
from tests.differing import coupled_pairs, slow_calcium, thinned
from tests.remeasured import Circuit, calcium, in_bursts, thresholded


@pytest.fixture
def random():
    return np.random.default_rng(0)


@pytest.fixture(scope="module")
def planted():
    random = np.random.default_rng(1)
    a, b = (coupled_pairs(random, [first, second, 0.4, 0.4]) for first, second in np.eye(2) * 0.6)
    return a, b, gspviz.difference(a, b)


def corr(both, p, q):
    return (both - p * q) / np.sqrt(p * (1 - p) * q * (1 - q))


def test_planted_changes_lead_with_their_direction(planted):
    found = planted[2]
    assert found.p_value < 0.01
    ways = dict(zip(map(tuple, found.edges.tolist()), found.strongest_in, strict=True))
    assert (ways[0, 1], ways[2, 3]) == (0, 1)
    assert sorted(found.edges[found.changed].tolist()) == [[0, 1], [2, 3]]
    assert found.outcome == "differ" and found.sentence.index("2 of 13") < found.sentence.index(
        "p ="
    )
    assert "a median of 0.6" in found.summary and "1 stronger in A, 1 in B" in found.summary
    assert sorted(changed_edges(found).items[:2].tolist()) == [[0, 1], [2, 3]]
    assert set(changed_neurons(found).items[:4, 0]) == {0, 1, 2, 3}
    assert f"{found.n_labellings} labellings" in found.methods


def test_each_condition_is_refitted_on_the_common_edges(planted):
    *conditions, found = planted
    for activity, each in zip(conditions, found.conditions, strict=True):
        own = gspviz.fit(activity, found.edges)
        assert pytest.approx(own.J) == each.model.J
        assert each.information.value == pytest.approx(own.information / 8)
        assert each.correlation == pytest.approx(np.corrcoef(activity)[*found.edges.T])


def test_the_distance_is_that_of_the_planted_correlations(planted):
    expected = np.sqrt(2 * 0.6**2 / 13)
    assert planted[2].distances == pytest.approx(expected * (1 - np.eye(2)), abs=0.04)


def test_scores_are_those_of_every_relabelling_done_by_hand(random):
    a = coupled_pairs(random, [0.6, 0.2], 800, 0.3)
    b = thinned(coupled_pairs(random, [0.2, 0.2], 800, 0.3), random)
    found = gspviz.difference(a, b, block_length=100, match_rates=False)
    assert found.n_labellings == 128 and found.blocks.gap == 0
    changes = []
    for swapped in product([False, True], repeat=8):
        at = np.repeat(swapped, 100)
        sides = np.where(at, b, a), np.where(at, a, b)
        changes.append((np.corrcoef(sides[1]) - np.corrcoef(sides[0]))[*found.edges.T])
    assert found.excess[1] == pytest.approx(changes[0], abs=1e-5)
    # Allowing for neighbouring blocks divides every score by one factor, of 1 or more.
    factor = abs(np.array(changes[0])) / np.sqrt(np.mean(np.square(changes), axis=0)) / found.scores
    assert factor == pytest.approx(factor[0], rel=1e-3) and 1 - 1e-4 < factor[0] < 1.2


def test_missing_events_make_a_difference_only_if_rates_are_not_matched(random):
    a, b = np.hsplit(coupled_pairs(random, [0.5] * 20, 8000), 2)
    b = thinned(b, random)
    assert gspviz.difference(a, b, match_rates=False).p_value < 0.01
    found = gspviz.difference(a, b)
    assert not found.differs and not found.changed.any()
    assert found.raw_p_value < 0.01 and found.outcome == "rates only"
    assert "rates only: B is 40% less active than A" in found.sentence
    first, second = found.conditions
    assert second.information.high < first.information.low
    assert first.matched_information.value == pytest.approx(second.information.value, rel=0.15)


def test_the_change_of_a_lone_pair_is_the_least_by_any_account_of_its_rates(random):
    a, b = coupled_pairs(random, [0.7], 800, 0.3), coupled_pairs(random, [0.2], 800, 0.2)
    found = gspviz.difference(a, b, block_length=100)
    low, odds = np.minimum(a.mean(axis=1), b.mean(axis=1)), np.exp(found.common.J[0])

    def thinned_to(x, rates):
        return corr(x.all(axis=0).mean() * np.prod(rates / x.mean(axis=1)), *rates)

    def at_fixed_coupling(x):
        p, q = x.mean(axis=1)
        both = brentq(lambda c: c * (1 - p - q + c) - odds * (p - c) * (q - c), 0, min(p, q))
        return corr(both, p, q)

    accounts = [
        np.diff([thinned_to(x, np.where(which, low, x.mean(axis=1))) for x in (a, b)])[0]
        for which in product([False, True], repeat=2)
    ]
    accounts.append(accounts[0] - at_fixed_coupling(b) + at_fixed_coupling(a))
    assert found.excess[1, 0] == pytest.approx(max(accounts), abs=2e-3) and max(accounts) < 0


REMEASURED = {
    "threshold": lambda c, r: (c.potentials(r) > 1.2, c.potentials(r) > 1.8),
    "threshold, mostly active": lambda c, r: (c.potentials(r) > -0.2, c.potentials(r) > -0.9),
    "gain": lambda c, r: (c.spikes(r), c.spikes(r, gain=3)),
    "excitability": lambda c, r: (c.states(r), c.states(r, excitability=0.8)),
    "excitability under each session's threshold": lambda c, r: [
        gspviz.load(calcium(c.states(r, excitability=e), r)) for e in (-0.6, 0.2)
    ],
}


@pytest.mark.parametrize("case", REMEASURED)
def test_one_circuit_measured_differently_differs_in_rates_only(case, random):
    a, b = REMEASURED[case](Circuit.drawn(random, 40), random)
    found = gspviz.difference(a, b)
    assert found.raw_p_value < 0.01
    assert found.outcome == "rates only" and not found.changed.any()


def test_joint_events_that_all_escape_deletion_by_luck_are_no_change(random):
    a = coupled_pairs(random, [0.05] * 30, 6000, 0.03)
    b = thinned(a, random)
    b[:2] |= a[:2].all(axis=0)
    found = gspviz.difference(a, b)
    assert [0, 1] in np.sort(found.edges).tolist()
    assert found.outcome == "rates only" and not found.changed.any()


@pytest.mark.parametrize(("strength", "rate"), [(0.0, 0.3), (0.3, 0.05), (0.8, 0.2)])
def test_the_sampling_variance_of_a_correlation_is_that_of_many_draws(strength, rate, random):
    draws = coupled_pairs(random, [strength] * 1000, 2000, rate)
    halves = [Recording.from_array(each) for each in np.hsplit(draws, 2)]
    blocks, edges = cut_blocks(halves, 100), np.arange(2000).reshape(-1, 2)
    counts = BlockCounts.of([each.bits for each in halves], blocks, edges)
    seen = np.var([np.corrcoef(draws[edge, :1000])[0, 1] for edge in edges])
    assert counts.sampling_variances().mean() == pytest.approx(seen, rel=0.12)


def test_thresholds_are_not_blamed_for_a_change_in_binned_spikes(random):
    blamed = "cut at a threshold of their own"
    gain = random.choice([0.05, 0.35], 4000)
    a, b = (Recording.from_array(random.random((12, 4000)) < p) for p in (0.2, gain))
    assert blamed in gspviz.difference(a, b).sentence
    a, b = (replace(each, provenance={"choices": {"bin_width": 0.02}}) for each in (a, b))
    found = gspviz.difference(a, b)
    assert found.differs and blamed not in found.sentence


def test_removed_couplings_are_marked_though_they_lower_the_rates(random):
    circuit, gone = Circuit.drawn(random, 40), random.choice(77, 10, replace=False)
    found = gspviz.difference(circuit.states(random), circuit.without(gone).states(random))
    removed, marked = (
        {*map(frozenset, e.tolist())} for e in (circuit.edges[gone], found.edges[found.changed])
    )
    assert found.rate_p_value < 0.05 and len(marked & removed) >= 5 and len(marked - removed) <= 2


def test_bursts_and_other_bins_are_named_in_the_sentence(random):
    a, b = np.hsplit(coupled_pairs(random, [0.5] * 10, 8000), 2)
    found = gspviz.difference(a, in_bursts(b, random))
    assert found.conditions[0].measurement.event_duration == pytest.approx(1 / 0.9, abs=0.02)
    assert "longer in B than in A, so bursts or a slower indicator could explain" in found.sentence
    a, b = (
        Recording.from_array(coupled_pairs(random, [s] * 3), times=width * np.arange(4000))
        for s, width in ((0.1, 0.02), (0.6, 0.05))
    )
    assert "Samples last 50 ms in B and 20 ms in A" in gspviz.difference(a, b).sentence


def test_kept_traces_undo_a_threshold_a_gain_and_an_order(random):
    traces = calcium(Circuit.drawn(random, 12).states(random, 3000), random)
    names = [f"c{i}" for i in range(12)]
    a = replace(gspviz.load(traces), ids=np.array(names))
    b = replace(gspviz.load(3 * traces[::-1] + 10, threshold=3), ids=np.array(names[::-1]))
    found = gspviz.difference(a, b)
    assert found.recut and found.p_value == 1 and not found.scores.any()
    assert found.outcome == "rates only" and "equal rates" in found.methods
    assert "The threshold is 2 SD in A and 3 SD in B." in found.warnings


def test_traces_that_are_mostly_zero_or_missing_are_cut_without_inventing_events(random):
    def deconvolved(strength):
        values = coupled_pairs(random, [strength, 0.4], 3000, 0.02) * random.uniform(
            1, 2, (4, 3000)
        )
        values[0, 100:150] = np.nan
        return gspviz.load(values, missing="silent")

    found = gspviz.difference(deconvolved(0.9), deconvolved(0.0))
    assert found.recut and found.edges[found.changed].tolist() == [[0, 1]]


def test_a_model_lends_its_settings_and_tables_name_neurons(planted):
    about = {"ids": list("stuvwxyz"), "positions": np.c_[np.arange(8), np.zeros(8)]}
    a, b = (Recording.from_array(each, **about) for each in planted[:2])
    model = gspviz.fit(a, "tree", min_distance=1.5, pseudocount="uniform")
    found = gspviz.difference(a, b, network=model)
    assert len(found.edges) == 7 and np.ptp(found.edges, axis=1).min() > 1
    assert found.common.pseudocount == "uniform" and found.origin.settings["min_distance"] == 1.5
    found = gspviz.difference(a, b)
    assert set(found.to_frame()[["neuron_i", "neuron_j"]][:2].to_numpy().ravel()) == set("stuv")
    assert set(found.neuron_frame()["neuron"][:4]) == set("stuv")


def test_identical_conditions_tie_everywhere(random):
    a = coupled_pairs(random, [0.5] * 3, 1000)
    found = gspviz.difference(a, a.copy())
    assert found.outcome == "no evidence"
    assert found.p_value == 1 and (found.q_values == 1).all() and not found.scores.any()


def test_a_neuron_silent_in_one_condition_stays_and_tells_only_the_others_apart(random):
    a, b, c = (coupled_pairs(random, [s, 0.4]) for s in (0.7, 0.7, 0.0))
    a[0] = False
    pair = gspviz.difference(a, b)
    assert 0 in pair.neurons and not pair.changed[(pair.edges == 0).any(axis=1)].any()
    assert "1 in A" in pair.warnings[-1]
    three = gspviz.difference(a, b, c)
    assert three.edges[three.changed].tolist() == [[0, 1]]
    assert three.strongest_in[three.changed].tolist() == [1]


def test_a_wholly_silent_or_active_condition_gives_finite_answers(random):
    a = coupled_pairs(random, [0.5] * 2, 400)
    for b, match_rates in product((np.zeros_like(a), np.ones_like(a)), (True, False)):
        found = gspviz.difference(a, b, match_rates=match_rates)
        assert np.isfinite([*found.scores, *found.distances.ravel(), found.p_value]).all()


def test_a_longer_condition_is_sampled_from_end_to_end(random):
    short, long = (Recording.from_array(random.random((5, n)) < 0.2) for n in (600, 3000))
    blocks = cut_blocks([short, long])
    assert blocks.n_samples == 600 and blocks.spans(1)[-1][0] == 2900


def test_blocks_outlast_the_autocorrelation_and_too_few_cannot_tell(random):
    chain = np.cumsum(random.random((40, 20_000)) < 0.01, axis=1) % 2
    expected = 0.98**2 / (1 - 0.98**2)  # its autocorrelation is 0.98 to the power of the lag
    recordings = [Recording.from_array(part) for part in np.hsplit(chain, 2)]
    assert autocorrelation_time(*recordings) == pytest.approx(expected, rel=0.15)
    blocks = cut_blocks(recordings)
    assert (
        blocks.lengths.min() >= 10 * blocks.autocorrelation_time
        and blocks.gap > 2 * blocks.autocorrelation_time
    )
    found = gspviz.difference(*np.hsplit(slow_calcium(random, 20, 1000, tau=100), 2))
    assert np.isnan(found.p_value) and not found.changed.any()
    assert found.summary.startswith("Cannot tell") and "persists" in found.summary


def test_no_trial_is_divided_between_blocks(random):
    def condition(n_trials):
        trials = np.repeat(range(n_trials), random.integers(20, 40, n_trials))
        return Recording.from_array(random.random((5, len(trials))) < 0.2, trials=trials)

    conditions = [condition(45), condition(70)]
    blocks = cut_blocks(conditions)
    for k, each in enumerate(conditions):
        held = [set(each.trials[start:stop]) for start, stop in blocks.spans(k)]
        assert sum(map(len, held)) == len(set().union(*held))
    few = condition(5), condition(70)
    assert "needs 8 trials" in gspviz.difference(*few).summary
    assert gspviz.difference(*few, block_length=10).can_tell


def test_drift_within_a_condition_is_found_and_set_against_the_difference(random):
    a = np.hstack([coupled_pairs(random, [s] * 10, 2000) for s in (0.7, 0.1)])
    found = gspviz.difference(a, coupled_pairs(random, [0.1] * 10))
    assert found.drifting.tolist() == [True, False]
    assert not found.differs or "it may be drift" in found.summary


def test_named_neurons_are_lined_up_across_any_number_of_conditions(random):
    names = np.array(list("uvwxyz"))
    a, b, c = (coupled_pairs(random, [0.4, s, 0.4], 1500) for s in (0.0, 0.7, 0.7))
    found = gspviz.difference(
        Recording.from_array(a, ids=names),
        Recording.from_array(b[::-1], ids=names[::-1]),
        Recording.from_array(c[1:], ids=names[1:]),
    )
    expected = gspviz.difference(a[1:], b[1:], c[1:])
    assert np.array_equal(found.edges, expected.edges + 1)
    assert found.scores == pytest.approx(expected.scores)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"b": np.eye(3)}, "A has 4 neurons and B has 3"),
        ({"b": gspviz.Model.from_parameters([0, 0], [(0, 1)], [1])}, "gspviz.compare"),
        ({"seed": -1}, "whole number"),
        ({"network": "random"}, "searched for"),
    ],
)
def test_bad_arguments_are_explained(options, message):
    with pytest.raises(InputError, match=message):
        gspviz.difference(**{"a": np.eye(4), "b": np.eye(4), **options})


def test_simes_combination_by_hand():
    found = simes(np.array([0.04, 0.5, 0.03, 0.2]), np.array([0, 0, 0, 2]), 3)
    assert found == pytest.approx([0.06, 1, 0.2])


def test_a_p_value_is_never_rounded_down():
    assert [p_text(p) for p in (0.0501, 0.05, 1 / 512)] == ["p = 0.051", "p = 0.050", "p = 0.002"]


def test_groups_of_labels_are_read_from_text():
    known = ["0", "1", "left, fast"]
    assert label_groups('on = 1, "left, fast"; off=0;', known) == {"on": known[1:], "off": ["0"]}
    for text in ("1, 0", "on =", "on = 1; off = 1"):
        with pytest.raises(InputError):
            label_groups(text, known)


def test_every_condition_has_its_own_letter_and_colour_and_none_is_a_sign():
    assert [letter(place) for place in (0, 25, 26, 27)] == ["A", "Z", "AA", "AB"]
    colours = {condition_colour(place) for place in range(30)}
    assert len(colours) == 30 and not colours & {style.POSITIVE, style.NEGATIVE, style.SATURATED}


def test_bits_cut_at_each_sessions_own_threshold_are_named_in_the_sentence(random):
    circuit = Circuit.drawn(random)
    a, b = (calcium(circuit.states(random, excitability=each), random) for each in (-0.9, -0.4))
    found = gspviz.difference(thresholded(a), thresholded(b))
    assert found.differs and "excitability could explain this" in found.sentence
