"""`gspviz.difference`: its error rates where the truth is known, and its cost on the V1 pair."""

from dataclasses import astuple
from functools import cache

import numpy as np
from scipy.stats import binom

import gspviz
from gspviz.analysis.conditions.changes import assembly_changes
from tests import differing
from tests.benchmarks.measure import Figure, in_fresh_process, matrix_product_seconds, seconds, v1
from tests.remeasured import Circuit, calcium, in_bursts, thresholded

RUNS = 100
SEED = 4_100_000


@cache
def _recorded(condition):
    return v1(condition).to_array()


def _real(random, n_neurons=200):
    activity = _recorded(random.choice(["responding", "spontaneous"]))
    return activity[random.choice(len(activity), n_neurons, replace=False)]


def _dealt(random):
    return differing.dealt(_real(random), random, random.choice([20, 40, 100]))


def _deleted(random):
    a, b = _dealt(random)
    return a, differing.thinned(b, random)


def _unequal(random):
    a, b = differing.dealt(_real(random), random, 60)
    extra = b.shape[1] // 2
    return np.hstack([a, b[:, extra:]]), b[:, :extra]


def _twice(simulate):
    return lambda random: np.hsplit(simulate(random), 2)


def _slow_and_deleted(random):
    a, b = _twice(differing.slow_calcium)(random)
    return a, differing.thinned(b, random)


def _some_slow(random):
    slow = differing.slow_calcium(random, 20, 6000, tau=150)
    return np.hsplit(np.vstack([slow, differing.planted(random, 80, 6000)]), 2)


def _alternating(random):
    """Labels that alternate in short runs, one three times as common, while coupling fades."""
    parts = [differing.coupled_pairs(random, [s] * 40, 600) for s in np.linspace(0.6, 0.1, 10)]
    is_rare = np.repeat(random.permuted(np.tile([1, 0, 0, 0], (75, 1)), axis=1), 20) == 1
    activity = np.hstack(parts)
    return activity[:, is_rare], activity[:, ~is_rare]


def _trials(random):
    """Twelve trials a condition, in each of which every pair has a coupling of its own."""

    def condition():
        parts = [differing.coupled_pairs(random, random.random(40) / 2, 200) for _ in range(12)]
        return gspviz.Recording.from_array(np.hstack(parts), trials=np.repeat(range(12), 200))

    return condition(), condition()


def _sparse(random):
    """About four events a neuron, so many are silent in one condition and most edges tie."""
    return np.hsplit(differing.planted(random, n_samples=2000, field=-5.6), 2)


def _four(random):
    parts = np.hsplit(differing.planted(random, 50, 6000), 4)
    return [*parts[:3], differing.thinned(parts[3], random)]


NO_DIFFERENCE = {
    "V1 dealt into two by blocks": _dealt,
    "the same, 40% of B's events deleted": _deleted,
    "the same, A three times as long": _unequal,
    "simulated slow calcium": _twice(differing.slow_calcium),
    "the same, 40% of B's events deleted ": _slow_and_deleted,
    "simulated, a fifth of neurons very slow": _some_slow,
    "simulated slow shared gain": _twice(differing.slow_gain),
    "simulated alternating labels under drift": _alternating,
    "simulated trials that vary": _trials,
    "simulated sparse activity": _sparse,
    "four simulated conditions, one thinned": _four,
}


def _moved(random):
    a, b = _dealt(random)
    return (a, differing.shifted_together(b, 40)), lambda i, j: (i < 40) != (j < 40)


def _slow_moved(random):
    a, b = np.hsplit(differing.slow_calcium(random, 100, 12_000, tau=10), 2)
    b[::5] = np.roll(b[::5], 2000, axis=1)
    return (a, b), lambda i, j: (i // 10 == j // 10) & ((i % 5 == 0) != (j % 5 == 0))


def _weakened(random, lost=0.0):
    strengths = np.full(50, 0.3)
    a = differing.coupled_pairs(random, strengths)
    strengths[:5] = 0.1
    b = differing.thinned(differing.coupled_pairs(random, strengths), random, lost)
    return (a, b), lambda i, j: (i // 2 == j // 2) & (i < 10)


PLANTED = {
    "a fifth of V1's neurons moved in time": _moved,
    "a fifth of simulated slow neurons moved": _slow_moved,
    "5 of 50 simulated pairs weakened": _weakened,
    "the same, 40% of B's events deleted": lambda random: _weakened(random, 0.4),
}


def _most_alarms(runs):
    """In percent: what a true 5% stays under 99 times in 100."""
    return 100 * binom.ppf(0.99, runs, 0.05) / runs


def false_alarms(runs=RUNS, seed=SEED):
    for case, (name, make) in enumerate(NO_DIFFERENCE.items()):
        p = np.array(
            [
                gspviz.difference(*make(np.random.default_rng([seed, case, n]))).p_value
                for n in range(runs)
            ]
        )
        told = p[~np.isnan(p)]
        limit = _most_alarms(len(told))
        yield Figure(f"False alarms: {name}", 100 * np.mean(told <= 0.05), "%", at_most=limit)
        if np.isnan(p).any():
            yield Figure("  runs that cannot tell", 100 * np.isnan(p).mean(), "%")


def own_samples(runs=RUNS, seed=SEED):
    """One recording measured twice. Small effects show only among many edges, so V1 is whole."""

    def lost(activity, random):
        return activity, differing.thinned(activity, random)

    def cut_twice(random):
        traces = calcium(Circuit.drawn(random).states(random, excitability=-0.4), random)
        return thresholded(traces), thresholded(traces, random.choice([1.5, 2.5, 3]))

    cases = {
        "200 V1 neurons, 40% deleted": (runs, lambda random: lost(_real(random), random)),
        "all of V1, 40% deleted": (runs // 10, lambda random: lost(_real(random, 11_445), random)),
        "simulated traces at two thresholds, as bits": (runs, cut_twice),
    }
    for case, (name, (count, make)) in enumerate(cases.items()):
        randoms = [np.random.default_rng([seed + 7, case, n]) for n in range(count)]
        differ = 100 * np.mean([gspviz.difference(*make(each)).differs for each in randoms])
        yield Figure(f"Said to differ from itself: {name}", differ, "%", at_most=7)


def _false_share(changed, true):
    return (changed & ~true).sum() / max(changed.sum(), 1)


def planted_changes(runs=RUNS, seed=SEED):
    for case, (name, make) in enumerate(PLANTED.items()):
        outcomes = []
        for n in range(runs):
            conditions, is_planted = make(np.random.default_rng([seed + 1, case, n]))
            found = gspviz.difference(*conditions)
            true, changed = is_planted(*found.edges.T), found.changed
            touched = np.isin(found.neurons, found.edges[true])
            false = (
                _false_share(changed, true),
                _false_share(found.neuron_q_values <= 0.05, touched),
            )
            outcomes.append((found.differs, changed[true].mean(), *false))
        means = 100 * np.mean(outcomes, axis=0)
        limits = 5 + 2.33 * 100 * np.std(outcomes, axis=0) / np.sqrt(runs)  # as for false alarms
        yield Figure(f"Power: {name}", means[0], "%")
        yield Figure("  planted edges found", means[1], "%")
        yield Figure("  false discovery rate of edges", means[2], "%", at_most=limits[2])
        yield Figure("  false discovery rate of neurons", means[3], "%", at_most=limits[3])


def intervals(runs=RUNS, seed=SEED):
    """How often the interval of information holds the mean of that estimate over all runs."""
    fits = []
    for n in range(runs):
        activity = differing.slow_calcium(np.random.default_rng([seed + 2, n]), 20, tau=10)
        fits.append(gspviz.difference(*np.hsplit(activity, 2)).conditions[0])
    for field in ("information", "matched_information"):
        value, low, high = np.array([astuple(getattr(each, field)) for each in fits]).T
        held = (low <= value.mean()) & (value.mean() <= high)
        yield Figure(f"Coverage: {field.replace('_', ' ')}", 100 * held.mean(), "%", at_least=90)


def _pair_of(record):
    """The same circuit twice: `record` takes it, the generator, and whether this is B."""

    def make(random):
        circuit = Circuit.drawn(random)
        return [record(circuit, random, is_b) for is_b in (False, True)]

    return make


def _imaged(circuit, random, excitability=-0.4, **indicator):
    traces = calcium(circuit.states(random, excitability=excitability), random, **indicator)
    return gspviz.load(traces.astype(np.float32), neurons="rows")


SAME_CIRCUIT = {
    "40% of events deleted": lambda c, r, b: differing.thinned(c.states(r), r, 0.4 * b),
    "threshold of 1.5 or 2 SD": lambda c, r, b: c.potentials(r) > 1.5 + 0.5 * b,
    "gain doubled": lambda c, r, b: c.spikes(r, gain=1 + b),
    "fields 0.5 nats higher": lambda c, r, b: c.states(r, excitability=0.5 * b),
    "traces with a threshold for each session": lambda c, r, b: _imaged(c, r),
    "the same, fields 0.5 nats higher": lambda c, r, b: _imaged(c, r, -0.9 + 0.5 * b),
}
NOT_CURED = {
    "an indicator twice as slow": lambda c, r, b: _imaged(c, r, tau=3 + 3 * b),
    "bursts": lambda c, r, b: in_bursts(c.states(r), r, 0.5 * b),
    "bits of each session's threshold, fields 0.5 nats higher": lambda c, r, b: thresholded(
        calcium(c.states(r, excitability=-0.9 + 0.5 * b), r)
    ),
}


def remeasured(runs=RUNS, seed=SEED):
    for case, (name, record) in enumerate((SAME_CIRCUIT | NOT_CURED).items()):
        outcomes, is_held = [], name in SAME_CIRCUIT
        for n in range(runs):
            found = gspviz.difference(*_pair_of(record)(np.random.default_rng([seed + 4, case, n])))
            unwarned = found.differs and "could explain this" not in found.sentence
            outcomes.append((100 * found.differs, found.changed.sum(), 100 * unwarned))
        differ, marked, unwarned = np.mean(outcomes, axis=0)
        yield Figure(f"Said to differ: {name}", differ, "%", at_most=7 if is_held else None)
        yield Figure("  edges marked", marked, "of 197", at_most=1 if is_held else None)
        if not is_held:
            yield Figure("  with no other explanation in the sentence", unwarned, "%")


def removed_couplings(runs=RUNS, seed=SEED):
    for case, (name, record) in enumerate({"states": Circuit.states, "traces": _imaged}.items()):
        outcomes = []
        for n in range(runs):
            random = np.random.default_rng([seed + 5, case, n])
            circuit, gone = Circuit.drawn(random), random.choice(197, 20, replace=False)
            found = gspviz.difference(
                record(circuit, random), record(circuit.without(gone), random)
            )
            marked = {*map(frozenset, found.edges[found.changed].tolist())}
            right = len(marked & {*map(frozenset, circuit.edges[gone].tolist())})
            outcomes.append((100 * found.differs, right, len(marked) - right))
        differ, right, others = np.mean(outcomes, axis=0)
        yield Figure(f"20 couplings removed, {name}", differ, "%", at_least=None if case else 80)
        yield Figure("  removed edges marked", right, "of 20")
        yield Figure("  others marked", others, "")


def assemblies_and_drift(runs=RUNS, seed=SEED):
    """Six groups of ten slow neurons, of which the first loses its shared input in B."""
    outcomes = []
    for n in range(runs):
        random = np.random.default_rng([seed + 6, n])
        a, b = np.hsplit(differing.slow_calcium(random, 60, 12_000, tau=5), 2)
        b[:10] = [np.roll(row, 500 * k) for k, row in enumerate(b[:10])]
        both = [gspviz.Recording.from_array(each) for each in (a, b)]
        found = gspviz.difference(*both)
        groups = assembly_changes(both, found)
        named = np.flatnonzero(groups.q_values <= 0.05)
        is_planted = np.isin(named, groups.membership[:10])
        drifts = gspviz.difference(np.hstack([a[:, :3000], b[:, :3000]]), a).drifting[0]
        false = _false_share(np.ones(len(named), bool), is_planted)
        outcomes.append((is_planted.any(), false, found.drifting.any(), drifts))
    named, false, alarms, drifts = 100 * np.mean(outcomes, axis=0)
    yield Figure("The changed assembly is named", named, "%")
    yield Figure("  false discovery rate of assemblies", false, "%", at_most=7)
    yield Figure("False alarms of drift", alarms, "%", at_most=_most_alarms(runs))
    yield Figure("  drift found when that assembly stops half way", drifts, "%")


def _v1_pair():
    pair = v1("responding"), v1("spontaneous")
    gspviz.difference(*(each.select(neurons=range(50)) for each in pair))  # loads the kernels
    found = []
    elapsed = seconds(lambda: found.append(gspviz.difference(*pair)))
    return elapsed, found[0].p_value, int(found[0].changed.sum())


def v1_pair():
    (elapsed, p_value, n_changed), peak = in_fresh_process(_v1_pair)
    return [
        Figure("difference on the V1 pair", elapsed / matrix_product_seconds(), "× X @ X.T", 2),
        Figure("  peak memory", peak, "GB", at_most=1),
        Figure("  p-value", p_value, "", at_most=0.01),
        Figure("  changed edges", n_changed, "", at_least=2000),
    ]


PARTS = (
    v1_pair,
    remeasured,
    removed_couplings,
    false_alarms,
    own_samples,
    planted_changes,
    assemblies_and_drift,
    intervals,
)


def run():
    return [figure for part in PARTS for figure in part()]
