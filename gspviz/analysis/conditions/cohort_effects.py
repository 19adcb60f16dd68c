"""Does information differ between conditions across animals? The animal is the unit.

Deleting events until rates match is exact if events were missed, and goes too far if a threshold
or excitability changed. Leaving rates alone errs the other way. So every effect is measured each
way, and counts only if it holds in all of them.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import combinations
from math import comb
from typing import Any

import numpy as np
from scipy.special import stdtr

from gspviz.analysis.conditions.cohort import PairProfile
from gspviz.analysis.conditions.common_network import Interval
from gspviz.analysis.conditions.permutation import LEVEL
from gspviz.analysis.conditions.wording import p_text
from gspviz.arrays import Floats, Ints
from gspviz.recordings.importing.choices import counted

FEWEST_POPULATIONS = 4
MATCHED = "Matched"
AS_RECORDED = "As recorded"

_MOST_LABELLINGS = 20_000
_ROUNDING = 1e-12  # a floor for errors, so that rounding cannot pass for an effect


@dataclass(frozen=True, kw_only=True)
class Effect:
    """A condition against the reference. With too few animals, the interval and `p_value` are NaN.

    Attributes:
        n_populations: the animals or fields of view.
        change: the mean of condition minus reference when matched, in the measure's own unit. Its
            95% interval is widened to reach 0 unless every one of the `readings` finds it.
        reference: the mean in the reference condition, when matched.
        p_value: the largest of any reading, or 1 if they disagree in sign.
        readings: the change by each way of measuring it.
    """

    n_populations: int
    change: Interval
    reference: float
    p_value: float
    readings: Mapping[str, Interval] = field(default_factory=dict)

    @classmethod
    def of_all(cls, readings: Mapping[str, "Effect"]) -> "Effect":
        """What holds in every reading. The first is the matched one."""
        first, changes = next(iter(readings.values())), {k: e.change for k, e in readings.items()}
        values = [each.value for each in changes.values()]
        p_value = float(np.max([each.p_value for each in readings.values()]))
        p_value = 1.0 if min(values) < 0 < max(values) and p_value >= 0 else p_value
        change = first.change
        if p_value > LEVEL:
            change = replace(change, low=min(change.low, 0.0), high=max(change.high, 0.0))
        return replace(first, change=change, p_value=p_value, readings=changes)

    def __str__(self) -> str:
        if np.isnan(self.p_value):
            return f"{counted(self.n_populations, 'population')}, too few to test"
        ends = (self.change.value, self.change.low, self.change.high)
        value, low, high = (f"{x:+.2g}".replace("-0", "−0").replace("-", "−") for x in ends)
        return f"{value} (95% interval {low} to {high}), {p_text(self.p_value)}"


def by_population(pairs: Iterable[PairProfile], measure: str, matched: bool) -> dict[str, Floats]:
    """The measure in the condition and in the reference. A population's repeats are averaged."""
    repeats: dict[str, list[Any]] = defaultdict(list)
    for place, pair in enumerate(pairs):
        values = getattr(pair, measure)
        values = pair.at_matched_rates.get(measure, values) if matched else values
        if pair.matched and None not in values:
            repeats[pair.population or str(place)].append(values)
    return {name: np.mean(each, axis=0) for name, each in repeats.items()}


def paired_effect(pairs: Iterable[PairProfile], measure: str) -> Effect:
    """Paired t-tests of the field `measure`, at matched rates and as recorded."""
    pairs, readings = list(pairs), {}
    for name in (MATCHED, AS_RECORDED):
        found = by_population(pairs, measure, name == MATCHED)
        values = np.reshape(list(found.values()), (-1, 2))
        changes, n = values[:, 0] - values[:, 1], len(values)
        mean, reference = (float(x.mean()) if n else np.nan for x in (changes, values[:, 1]))
        change, p_value = Interval(mean), np.nan
        if n >= FEWEST_POPULATIONS:
            error = float(changes.std(ddof=1) / np.sqrt(n))
            change = Interval.around(mean, error, n - 1)
            p_value = float(2 * stdtr(n - 1, -abs(mean) / max(error, _ROUNDING)))
        readings[name] = Effect(
            n_populations=n, change=change, reference=reference, p_value=p_value
        )
    return Effect.of_all(readings)


def unpaired_effect(own: Floats, reference: Floats) -> Effect:
    """Welch's interval, and the p-value of his t among the ways of dealing out the animals."""
    values, sizes = np.concatenate([own, reference]), np.array([len(own), len(reference)])
    change, p_value = Interval(float(own.mean() - reference.mean())), np.nan
    if sizes.min() > 1:
        sides = np.hsplit(values[_dealings(len(own), len(values))], [len(own)])
        squares = np.column_stack([each.var(axis=1, ddof=1) for each in sides]) / sizes
        squares += _ROUNDING**2
        t = abs(sides[0].mean(axis=1) - sides[1].mean(axis=1)) / np.sqrt(squares.sum(axis=1))
        p_value = float(np.mean(t >= t[0] * (1 - 1e-9) - 1e-3))
        degrees = squares[0].sum() ** 2 / (squares[0] ** 2 / (sizes - 1)).sum()
        change = Interval.around(change.value, float(np.sqrt(squares[0].sum())), degrees)
    level = float(reference.mean())
    return Effect(n_populations=len(values), change=change, reference=level, p_value=p_value)


@lru_cache(8)
def _dealings(n_own: int, n_all: int) -> Ints:
    """Orders of the animals, of which the first `n_own` make one group. The first is the truth."""
    if comb(n_all, n_own) <= _MOST_LABELLINGS:
        is_other = np.ones((comb(n_all, n_own), n_all), bool)
        np.put_along_axis(is_other, np.array(list(combinations(range(n_all), n_own))), False, 1)
        return np.argsort(is_other, axis=1)
    orders = np.tile(np.arange(n_all), (_MOST_LABELLINGS, 1))
    orders[1:] = np.random.default_rng(0).permuted(orders[1:], axis=1)
    return orders


def smallest_p_value(n_own: int, n_reference: int) -> float:
    """The floor of `unpaired_effect`'s p-value. Equal groups can also change places whole."""
    if min(n_own, n_reference) < 2:
        return 1.0
    return (1 + (n_own == n_reference)) / comb(n_own + n_reference, n_own)


def effect_finding(
    effect: Effect, condition: str, reference: str, animals: str, other_explanation: str
) -> tuple[str, str]:
    """The answer for information per neuron in a few words, and then its detail."""
    change = effect.change.value
    detail = (
        f"Over {animals}, matched information is {effect.reference + change:.3g} bits per neuron "
        f"against {effect.reference:.3g}: a change of {effect}."
    )
    if effect.p_value > LEVEL:
        if any(each.low > 0 or each.high < 0 for each in effect.readings.values()):
            detail += (
                " It differs only by some ways of matching, so the measurement could explain it."
            )
        answer = f"No difference in information was found between {condition} and {reference}."
        return answer, detail
    # A percentage says little once the change is larger than the reference, which may be near 0.
    is_modest = abs(change) <= effect.reference
    size = (
        f"{abs(change) / effect.reference:.0%}"
        if is_modest
        else f"{abs(change):.2g} bits per neuron"
    )
    way = "higher" if change > 0 else "lower"
    answer = f"Information is {size} {way} in {condition} than in {reference}, at matched rates."
    return answer, f"{detail} {other_explanation}".strip()
