import numpy as np
import pytest
from scipy.stats import permutation_test, ttest_ind, ttest_rel

import gspviz
from gspviz import Recording
from gspviz.analysis.conditions.cohort import (
    PairProfile,
    information_by_network,
    mean_curve,
    mean_distribution,
    pair_profile,
    profile,
)
from gspviz.analysis.conditions.cohort_effects import paired_effect, unpaired_effect
from gspviz.analysis.conditions.group_comparison import compare_groups
from gspviz.analysis.conditions.overlap import OverlapCurve
from gspviz.analysis.structure.entropy_drops import entropy_drops
from gspviz.components.figures.cohort_animals import animals
from gspviz.recordings.grouping import guess_groups
from tests.differing import coupled_pairs, thinned
from tests.enumeration import correlated_activity
from tests.remeasured import Circuit


def profile_of(activity, baselines=("tree",)):
    model = gspviz.fit(activity)
    others = [gspviz.fit(activity, kind) for kind in baselines]
    return profile(model, others, entropy_drops(activity, model, triplets=500))


def pair_of(first, second):
    a, b = Recording.from_array(first), Recording.from_array(second)
    return pair_profile(a, b, gspviz.fit(a), gspviz.fit(b))


def test_a_familiar_word_in_a_name_is_its_condition():
    names = ["v1_responding", "v1_spontaneous", "Spont-M3-day2", "celegans", "rest"]
    assert guess_groups(names, [9, 9, 5, 128, 40]) == [
        ("v1", "responding"),
        ("v1", "spontaneous"),
        ("M3 day2", "spont"),
        ("celegans", "unspecified"),
        ("40 neurons", "rest"),
    ]


def test_the_one_word_that_tells_recordings_of_equal_size_apart_is_their_condition():
    names = ["m1_odour", "m1_air", "m2_odour", "m2_air", "fish_1", "fish_2"]
    assert guess_groups(names, [50, 50, 70, 70, 9, 9]) == [
        ("m1", "odour"),
        ("m1", "air"),
        ("m2", "odour"),
        ("m2", "air"),
        ("fish_1", "unspecified"),
        ("fish_2", "unspecified"),
    ]


def test_information_is_averaged_over_the_recordings_that_have_each_network():
    first, second = correlated_activity(10, 500, 1), correlated_activity(25, 800, 2)
    group = {"one": profile_of(first), "two": profile_of(second, ("tree", "random"))}
    x, y = gspviz.fit(first).information / 10, gspviz.fit(second).information / 25
    found = information_by_network(group)
    assert found["greedy"].mean == pytest.approx((x + y) / 2)
    assert found["greedy"].deviation == pytest.approx(abs(x - y) / np.sqrt(2))
    assert list(found["random"].values) == ["two"]
    assert found["random"].deviation is None


def test_each_recording_with_triplets_counts_once_in_the_mean_distribution():
    one, two, pair = (profile_of(correlated_activity(n, 500, n)) for n in (10, 40, 2))
    mean = mean_distribution({"one": one, "two": two, "pair": pair})
    assert mean.shares == pytest.approx((one.drops.shares + two.drops.shares) / 2)
    assert mean.mean == pytest.approx((one.drops.mean + two.drops.mean) / 2)
    assert mean_distribution({"pair": pair}) is None


def test_curves_are_averaged_where_all_of_them_are_known():
    long = OverlapCurve(kept=np.array([1, 10, 100]), overlap=np.array([1, 0.8, 0.2]), chance=0.1)
    short = OverlapCurve(kept=np.array([1, 10]), overlap=np.array([0.6, 0.4]), chance=0.3)
    found = mean_curve([long, short])
    assert found.fractions[[0, -1]] == pytest.approx([0.1, 1])
    assert found.mean[[0, -1]] == pytest.approx([0.7, 0.3])
    assert found.deviation[0] == pytest.approx(0.2 / np.sqrt(2))
    assert found.chance == pytest.approx(0.2)
    assert not mean_curve([long]).deviation.any()


def test_a_pair_is_refitted_on_the_neurons_that_vary_in_both():
    first, second = np.hsplit(correlated_activity(12, 1000), 2)
    second[0] = False
    pair = pair_of(first, second)
    expected = [gspviz.fit(half[1:]).information / 11 for half in (first, second)]
    assert pair.information == pytest.approx(expected)
    assert [curve.kept[-1] for curve in pair.curves] == [19, 19]


def test_a_pair_of_different_populations_says_so():
    pair = pair_of(correlated_activity(12, 300), correlated_activity(9, 300))
    assert not pair.matched
    assert "populations differ" in pair.note


def test_the_effect_is_a_paired_t_test_in_which_a_population_counts_once():
    values = np.random.default_rng(0).random((6, 2))
    pairs = [
        PairProfile(note="", n_neurons=2, population=name, information=tuple(each))
        for name, each in zip("abcdee", values, strict=True)
    ]
    found = paired_effect(pairs, "information")
    expected = ttest_rel(*np.vstack([values[:4], values[4:].mean(axis=0)]).T)
    assert found.n_populations == 5 and found.p_value == pytest.approx(expected.pvalue)
    assert (found.change.low, found.change.high) == pytest.approx(expected.confidence_interval())
    assert str(paired_effect(pairs[3:], "information")) == "2 populations, too few to test"


def test_a_cohort_that_lost_events_in_one_condition_has_not_changed():
    random = np.random.default_rng(0)
    halves = [np.hsplit(coupled_pairs(random, [0.6] * 4, 2000), 2) for _ in range(4)]
    mice = {f"m{n}": {"on": a, "dim": thinned(b, random)} for n, (a, b) in enumerate(halves)}
    study = gspviz.cohort(mice, "on")
    effect = study.effect("dim")
    assert effect.readings["As recorded"].high < 0
    assert effect.p_value > 0.05 and effect.change.low <= 0 <= effect.change.high
    assert abs(effect.change.value) < 0.1 * abs(effect.readings["As recorded"].value)
    assert "the measurement could explain it" in study.sentence
    assert "less active than on" in study.warnings[0] and "fewer than 6" in study.warnings[1]
    drawn = gspviz.figures.cohort_pairs(study, "random_information").data[0]
    expected = [gspviz.fit(a, "random").information / 8 for a, _ in halves]
    assert drawn.x == pytest.approx(expected)


def test_conditions_with_too_few_populations_share_one_answer():
    random = np.random.default_rng(0)
    on, dim, dark = np.hsplit(coupled_pairs(random, [0.6] * 4, 3000), 3)
    mouse = {"on": on, "dim": thinned(dim, random), "dark": thinned(dark, random)}
    study = gspviz.cohort({"first": mouse, "second": {"on": on, "dim": mouse["dim"]}}, "on")
    [(answer, detail)] = study.findings
    assert answer == "Too few pairs to tell whether dim or dark differs from on."
    assert detail.startswith("At most 2 populations had both")
    [note] = gspviz.figures.cohort_pairs(study).layout.annotations
    assert note.text == "Too few populations to test 2 conditions"


def test_a_threshold_is_no_change_although_matched_rates_overshoot():
    random = np.random.default_rng(0)
    circuits = [Circuit.drawn(random, 12) for _ in range(8)]
    mice = {
        n: {
            name: each.potentials(random, 6000) > cut for name, cut in (("low", 0.5), ("high", 1.3))
        }
        for n, each in enumerate(circuits)
    }
    effect = gspviz.cohort(mice, "low").effect("high")
    assert effect.readings["As recorded"].high < 0 < effect.readings["Matched"].low
    assert effect.p_value == 1


def test_a_reference_near_zero_gets_no_percentage():
    random = np.random.default_rng(0)
    mice = {n: {str(s): coupled_pairs(random, [s] * 2) for s in (0.0, 0.8)} for n in range(6)}
    study = gspviz.cohort(mice, "0.0")
    assert study.findings[0][0].endswith(
        "bits per neuron higher in 0.8 than in 0.0, at matched rates."
    )
    assert study.to_frame()["matched_bits_per_neuron"].count() == 6
    assert [len(t.y) for t in animals(study).data if t.mode == "markers"] == [6, 6, 2]


def test_groups_get_welchs_interval_and_an_exact_p_value():
    own, reference = np.split(np.random.default_rng(0).random(11) + np.arange(11) / 9, [4])
    found = unpaired_effect(own, reference)
    exact = permutation_test(
        (own, reference),
        lambda x, y, axis: abs(ttest_ind(x, y, axis=axis, equal_var=False).statistic),
        alternative="greater",
    )
    assert found.p_value == pytest.approx(exact.pvalue)
    interval = ttest_ind(own, reference, equal_var=False).confidence_interval()
    assert (found.change.low, found.change.high) == pytest.approx(interval)


def group(random, size, strength=0.5, pairs=4, n_samples=1500, lost=0.0):
    return [
        thinned(
            coupled_pairs(random, [strength] * (pairs + n % 2), n_samples + 50 * n), random, lost
        )
        for n in range(size)
    ]


@pytest.mark.parametrize("change", [{"lost": 0.3}, {"n_samples": 9000}, {"pairs": 12}])
def test_groups_that_differ_only_in_how_they_were_recorded_do_not_differ(change):
    random = np.random.default_rng(0)
    assert compare_groups({"WT": group(random, 6), "KO": group(random, 6, **change)}).p_value > 0.05


def test_weaker_couplings_in_one_group_are_found_with_a_dot_for_each_animal():
    random = np.random.default_rng(0)
    wild = group(random, 5)
    found = compare_groups({"WT": wild, "KO": group(random, 6, 0.25, n_samples=2000)})
    assert found.p_value == pytest.approx(1 / 462) and found.change.high < 0
    assert "% lower in KO than in WT" in found.sentence
    expected = [gspviz.fit(x[:, :1500]).information / len(x) for x in wild]
    assert found.to_frame()["as_recorded_bits_per_neuron"][:5].tolist() == pytest.approx(expected)
    assert [len(trace.y) for trace in animals(found).data[:2]] == [5, 6]


def test_too_few_animals_are_said_to_be_and_sessions_of_one_animal_count_once():
    random = np.random.default_rng(0)
    wild = {name: group(random, 3) for name in "xyz"}
    found = compare_groups({"KO": group(random, 3, 0.0), "WT": wild}, "WT")
    assert found.p_value == 0.1 and "no p-value can reach 0.05" in found.sentence
    alone = compare_groups({"KO": group(random, 1), "WT": wild})
    assert np.isnan(alone.p_value) and alone.sentence.startswith("Too few animals")


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        ({"WT": [np.eye(4)]}, "two or more groups"),
        ({"WT": [np.eye(4)], "KO": []}, "two or more groups"),
        ({"WT": [np.eye(4)], "KO": [np.eye(4)]}, "KO 1 has the same recording as WT 1"),
        ({"WT": [np.eye(4)], "KO": [np.zeros((4, 9))]}, "KO 1 has fewer than two neurons"),
    ],
)
def test_groups_that_cannot_be_compared_are_explained(groups, message):
    with pytest.raises(gspviz.InputError, match=message):
        compare_groups(groups)


def test_animals_named_by_genotype_are_never_paired():
    assert guess_groups(["WT_1", "KO_1"], [9, 9]) == [("WT_1", "WT"), ("KO_1", "KO")]
