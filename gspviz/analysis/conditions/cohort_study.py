"""Several populations in the same conditions, fitted and paired."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gspviz import progress
from gspviz.analysis.conditions.cohort import PairProfile, Profile, pair_profile, profile
from gspviz.analysis.conditions.cohort_effects import (
    FEWEST_POPULATIONS,
    Effect,
    effect_finding,
    paired_effect,
)
from gspviz.analysis.conditions.measurement import (
    UNEQUAL_LENGTHS,
    Measurement,
    imbalance,
    other_explanation,
)
from gspviz.analysis.origin import origin_from
from gspviz.analysis.result import Result
from gspviz.analysis.settings import Settings
from gspviz.analysis.structure.entropy_drops import entropy_drops
from gspviz.errors import InputError
from gspviz.fitting import fit
from gspviz.recordings.conditions import first_samples
from gspviz.recordings.importing.choices import counted, listed
from gspviz.recordings.inputs import as_recording

MEASURES = ("information", "random_information", "mean_square_coupling", "rate")
_FEWEST_BY_SIGN = 6  # 2 / 2⁶ is the first such p-value below 0.05


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CohortStudy(Result):
    """The result of `cohort`.

    Attributes:
        conditions: their names, in the order that gives their colours.
        reference: the condition that the others are paired with.
        profiles: each recording's own fits, by condition and then by name.
        pairs: each population against its reference, by condition and then by name.
    """

    conditions: tuple[str, ...]
    reference: str
    profiles: Mapping[str, Mapping[str, Profile]]
    pairs: Mapping[str, Mapping[str, PairProfile]]

    def effect(self, condition: str, measure: str = "information") -> Effect:
        """Test a condition against the reference, with the population as the unit.

        Args:
            condition: any but the reference.
            measure: "information" or "random_information" (bits per neuron),
                "mean_square_coupling" (nats²) or "rate" (the share of samples active).

        Returns:
            A paired t-test at matched rates: `change.value`, `change.low`, `change.high` and
            `p_value`. The p-value also allows for rates as they were recorded.
        """
        if condition not in self.pairs:
            raise InputError(f"{condition!r} has no pairs. Choose from {listed(self.pairs)}.")
        if measure not in MEASURES:
            raise InputError(f"There is no measure {measure!r}. Use {', '.join(MEASURES)}.")
        return paired_effect(self.pairs[condition].values(), measure)

    @property
    def findings(self) -> list[tuple[str, str]]:
        """The answers for information in a few words, each with its detail.

        There is one for each paired condition, but those that are too few to test share one.
        """
        effects = {name: self.effect(name) for name in self.pairs}
        untested = {name: each for name, each in effects.items() if np.isnan(each.p_value)}
        said = []
        for name in (name for name in effects if name not in untested):
            units = counted(effects[name].n_populations, "population")
            other = other_explanation(self._measurements(name))
            said.append(effect_finding(effects[name], name, self.reference, units, other))
        if untested:
            sizes, (*others, last) = {each.n_populations for each in untested.values()}, untested
            names = f"{', '.join(others)} or {last}" if others else last
            had = ("At most " if len(sizes) > 1 else "") + counted(max(sizes), "population")
            said.append(
                (
                    f"Too few pairs to tell whether {names} differs from {self.reference}.",
                    f"{had} had both, and a test across populations needs {FEWEST_POPULATIONS}. "
                    "Compare tests the conditions within one population.",
                )
            )
        return said

    @property
    def sentence(self) -> str:
        words = " ".join(sentence for finding in self.findings for sentence in finding)
        return words or f"No population has both {self.reference} and another condition."

    def _measurements(self, condition: str) -> dict[str, list[Measurement]]:
        own, other = zip(*(p.measurements for p in self.pairs[condition].values()), strict=True)
        return {condition: list(own), self.reference: list(other)}

    def _cautions(self) -> list[str]:
        said, sizes = [], [self.effect(name).n_populations for name in self.pairs]
        for condition, group in self.pairs.items():
            pairs = list(group.values())
            if uneven := sum(max(p.n_samples) >= UNEQUAL_LENGTHS * min(p.n_samples) for p in pairs):
                said.append(
                    f"{condition} and {self.reference} differ in length in {uneven} of "
                    f"{counted(len(pairs), 'pair')}, and the test does not allow for that."
                )
            said += imbalance(self._measurements(condition))
        if any(FEWEST_POPULATIONS <= n < _FEWEST_BY_SIGN for n in sizes):
            said.append(
                f"With fewer than {_FEWEST_BY_SIGN} populations, p can reach 0.05 only by assuming "
                "that their changes are normally distributed, as this t-test does."
            )
        if (n_tests := sum(n >= FEWEST_POPULATIONS for n in sizes)) > 1:
            said.append(f"These {n_tests} p-values are not corrected for each other.")
        return said + [d for group in self.pairs.values() for p in group.values() for d in p.doubts]

    def _facts(self) -> dict[str, Any]:
        return {"effects": {name: self.effect(name) for name in self.pairs}}

    def _table(self) -> dict[str, Any]:
        """A row for each recording. The last columns set it against its population's reference."""
        rows = [
            {"recording": name, "population": own.population, "condition": condition}
            | own.figures()
            | self.pairs.get(condition, {}).get(name, PairProfile(note="")).figures()
            for condition, group in self.profiles.items()
            for name, own in group.items()
        ]
        rows.sort(key=lambda row: str(row["population"]))
        names = dict.fromkeys(name for row in sorted(rows, key=len, reverse=True) for name in row)
        return {name: [row.get(name, np.nan) for row in rows] for name in names}


@progress.shown
def cohort(
    populations: Mapping[str, Mapping[str, Any]],
    reference: str,
    *,
    equal_lengths: bool = True,
    network: Any = "greedy",
    pseudocount: str = "paper",
    min_distance: float = 0.0,
) -> CohortStudy:
    """Fit several populations in each of their conditions, and pair each with a reference.

    A change counts only if it holds both at matched rates and as recorded. For different animals
    in each group, use `compare_groups`.

    Args:
        populations: for each animal or field of view, its recordings or arrays by condition.
        reference: the condition that the others are measured against.
        equal_lengths: keep only the first samples of a population's longer conditions, because a
            shorter one gets more information by chance.
        network: the search, as for `fit`, or a fitted model whose settings are repeated.
        pseudocount: as for `fit`.
        min_distance: as for `fit`.

    Returns:
        A `CohortStudy`. Its `effect` gives a change in bits per neuron with a 95% interval and a
        p-value, and the ``cohort_`` functions of `gspviz.figures` draw it.

    Examples:
        >>> import gspviz
        >>> def activity(J, seed):
        ...     model = gspviz.Model.from_parameters([-1, -1, -1], [(0, 1), (1, 2)], [J, J])
        ...     return model.sample(1000, seed=seed)
        >>> mice = {n: {"run": activity(1.5, ord(n)), "rest": activity(0, ord(n))} for n in "wxyz"}
        >>> gspviz.cohort(mice, "rest").effect("run").change.low > 0
        True
    """
    groups = list(populations.values()) if isinstance(populations, Mapping) else [None]
    if not all(isinstance(group, Mapping) for group in groups):
        raise InputError('Give populations as {"mouse 1": {"rest": recording, "run": …}, …}.')
    populations = {
        str(population): {str(name): as_recording(each) for name, each in group.items()}
        for population, group in populations.items()
    }
    reference, settings = str(reference), Settings.of(network, None, pseudocount, 0, min_distance)
    names = list(dict.fromkeys(name for group in populations.values() for name in group))
    if reference not in names:
        raise InputError(f"No population has {reference!r}. Choose from {listed(names)}.")
    profiles: dict[str, dict[str, Profile]] = {name: {} for name in names}
    pairs: dict[str, dict[str, PairProfile]] = {}
    for place, (population, recordings) in enumerate(populations.items()):
        progress.report(f"Fitting {population}", place / len(populations))
        if equal_lengths:
            shortest = min((each.n_samples for each in recordings.values()), default=0)
            recordings = {name: first_samples(each, shortest) for name, each in recordings.items()}
        with progress.part(place / len(populations), place / len(populations)):
            models = {n: settings.fit(r) for n, r in recordings.items()}
            for name, own in recordings.items():
                kinds = [kind for kind in ("tree", "random") if kind != settings.name]
                baselines = [fit(own, kind, pseudocount=settings.pseudocount) for kind in kinds]
                drops = entropy_drops(own, models[name])
                profiles[name][population] = replace(
                    profile(models[name], baselines, drops), population=population
                )
                if name != reference and reference in recordings:
                    pair = pair_profile(own, recordings[reference], models[name], models[reference])
                    if not pair.matched:
                        raise InputError(f"{population}: {name} cannot be paired. {pair.note}")
                    pairs.setdefault(name, {})[population] = replace(
                        pair, population=population, partner=reference
                    )
    options = {"reference": reference, "equal_lengths": equal_lengths, **vars(settings)}
    origin = origin_from("cohort", {"populations": populations, **options})
    return CohortStudy(
        origin=origin, conditions=tuple(names), reference=reference, profiles=profiles, pairs=pairs
    )
