"""Different animals in each group, such as wild types against knockouts."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gspviz import progress
from gspviz.analysis.conditions.cohort_effects import (
    AS_RECORDED,
    MATCHED,
    Effect,
    effect_finding,
    smallest_p_value,
    unpaired_effect,
)
from gspviz.analysis.conditions.common_network import Interval
from gspviz.analysis.conditions.equal_rates import thinned_to
from gspviz.analysis.conditions.measurement import Measurement, imbalance, other_explanation
from gspviz.analysis.conditions.permutation import LEVEL
from gspviz.analysis.conditions.wording import p_text
from gspviz.analysis.origin import origin_from
from gspviz.analysis.resampling import affordable, require_count
from gspviz.analysis.result import Result
from gspviz.analysis.settings import Settings
from gspviz.arrays import Floats
from gspviz.errors import InputError
from gspviz.recordings.conditions import first_samples
from gspviz.recordings.importing.choices import counted, listed
from gspviz.recordings.inputs import as_recording
from gspviz.recordings.recording import Recording

# Whether each reading has equal numbers of neurons, and equal rates. All have equal lengths.
_READINGS = {
    MATCHED: (True, True),
    "Equal neurons": (True, False),
    "Equal rates": (False, True),
    AS_RECORDED: (False, False),
}
_LITTLE = 0.4  # of the typical animal's samples, neurons or events


@dataclass(frozen=True, kw_only=True)
class Animal:
    """One animal, or the mean of its recordings.

    Attributes:
        n_neurons: those that change state.
        measurements: of each of its recordings, whole.
        information: I_G/N in bits, for each way of matching the animals.
    """

    n_neurons: int
    measurements: tuple[Measurement, ...]
    information: Mapping[str, float]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GroupComparison(Result):
    """The result of `compare_groups`.

    Attributes:
        groups: the animals, by group and then by name.
        reference: the group that the others are measured against.
        effects: each other group against it, in bits per neuron.
        n_samples: the length to which every recording was cut.
        n_neurons: how many neurons each has when matched.
        rate: the share of samples in which the mean neuron is then active.
    """

    groups: Mapping[str, Mapping[str, Animal]]
    reference: str
    effects: Mapping[str, Effect]
    n_samples: int
    n_neurons: int
    rate: float

    @property
    def p_value(self) -> float:
        """That no group differs from the reference: the smallest, times the number of tests."""
        tested = [each.p_value for each in self.effects.values() if each.p_value >= 0]
        return min(min(tested) * len(tested), 1.0) if tested else np.nan

    @property
    def change(self) -> Interval:
        """`value`, `low` and `high` in bits per neuron, of the first group but the reference."""
        return next(iter(self.effects.values())).change

    @property
    def sentence(self) -> str:
        said, n_reference = [], len(self.groups[self.reference])
        for name, effect in sorted(
            self.effects.items(), key=lambda item: not item[1].p_value <= LEVEL
        ):
            n = len(self.groups[name])
            animals = f"{n} {name} and {counted(n_reference, f'{self.reference} animal')}"
            if smallest_p_value(n, n_reference) > LEVEL:
                said.append(
                    f"Too few animals to tell whether {name} differs from {self.reference}. With "
                    f"{animals}, no p-value can reach 0.05; four in each group is the least. The "
                    f"matched change is {effect.change.value:+.2g} bits per neuron."
                )
            else:
                other = other_explanation(self._measurements(name, self.reference))
                said += effect_finding(effect, name, self.reference, animals, other)
        if len(self.effects) > 1 and self.p_value >= 0:
            said.append(f"Allowing for the number of groups, {p_text(self.p_value)}.")
        return " ".join(said)

    def _measurements(self, *names: str) -> dict[str, list[Measurement]]:
        return {n: [m for a in self.groups[n].values() for m in a.measurements] for n in names}

    def _cautions(self) -> list[str]:
        said, table = imbalance(self._measurements(*self.groups)), self._table()
        if twice := [name for name, count in Counter(table["animal"]).items() if count > 1]:
            said.append(
                f"Several groups have an animal called {listed(twice, 3)}. If these are the same "
                "animals, pair them instead."
            )
        for column, kept in (
            ("samples", self.n_samples),
            ("neurons", self.n_neurons),
            ("rate", self.rate),
        ):
            if (share := kept / np.median(table[column])) < _LITTLE:
                said.append(
                    f"Matching to {table['animal'][int(np.argmin(table[column]))]} leaves "
                    f"{share:.0%} of the typical animal’s {column}, which can hide a difference."
                )
        return said

    def _facts(self) -> dict[str, Any]:
        return {"p_value": self.p_value, "change": self.change}

    def _table(self) -> dict[str, list[Any]]:
        rows = [
            {
                "animal": name,
                "group": group,
                "neurons": animal.n_neurons,
                "samples": min(each.n_samples for each in animal.measurements),
                "rate": np.mean([each.rate for each in animal.measurements]),
                "event_duration": np.mean([each.event_duration for each in animal.measurements]),
            }
            | {
                f"{k.lower().replace(' ', '_')}_bits_per_neuron": v
                for k, v in animal.information.items()
            }
            for group, animals in self.groups.items()
            for name, animal in animals.items()
        ]
        return {column: [row[column] for row in rows] for column in rows[0]}


@progress.shown
def compare_groups(
    groups: Mapping[str, Any],
    reference: str | None = None,
    *,
    network: Any = "greedy",
    pseudocount: str = "paper",
    min_distance: float = 0.0,
    seed: int = 0,
) -> GroupComparison:
    """Test whether information per neuron differs between groups of different animals.

    Every recording is cut to the shortest. It is then fitted as it is, with as few neurons as the
    smallest, with events deleted down to the quietest, and with both. A difference counts only if
    it holds all four ways. The p-value comes from permuting the animals between the groups.

    Args:
        groups: for each group, a list with one recording or array for each animal. A dict in its
            place names the animals, and may give each a list of recordings, which are averaged.
        reference: the group that the others are measured against; by default the first.
        network: the search, as for `fit`, or a fitted model whose settings are repeated.
        pseudocount: as for `fit`.
        min_distance: as for `fit`.
        seed: for choosing neurons and deleting events.

    Returns:
        A `GroupComparison`, with a `p_value`, and a `change` in bits per neuron with its 95%
        interval. `to_frame` has a row for each animal, and `plot` a dot.

    Examples:
        >>> import gspviz
        >>> def animal(J, seed):
        ...     model = gspviz.Model.from_parameters([-1, -1, -1], [(0, 1), (1, 2)], [J, J])
        ...     return model.sample(1000, seed=seed)
        >>> wild, mutant = [animal(1.5, n) for n in range(4)], [animal(0, n) for n in range(4, 9)]
        >>> found = gspviz.compare_groups({"WT": wild, "KO": mutant})
        >>> found.p_value < 0.05, found.change.high < 0
        (True, True)
    """
    require_count("seed", seed, 0)
    settings = Settings.of(network, None, pseudocount, seed, min_distance)
    if settings.name == "given":
        raise InputError("Different animals cannot share a list of edges. Name a search.")
    named = _named(groups)
    reference = next(iter(named)) if reference is None else str(reference)
    if reference not in named:
        raise InputError(f"There is no group {reference!r}. Choose from {listed(named)}.")
    owners = [
        (g, name, r) for g, animals in named.items() for name, own in animals.items() for r in own
    ]
    n_samples = min(each.n_samples for *_, each in owners)
    cut, seen = {}, dict[str, str]()
    for _, name, each in owners:
        if each.digest in seen:
            raise InputError(
                f"{name} has the same recording as {seen[each.digest]}. Give each once."
            )
        seen[each.digest], short = name, first_samples(each, n_samples)
        if len(short.varying) < 2:
            raise InputError(
                f"{name} has fewer than two neurons that change state in its first {n_samples:,} "
                "samples, the length of the shortest recording. Leave out one of the two."
            )
        cut[each] = short.select(neurons=short.varying)
    n_neurons = min(each.n_neurons for each in cut.values())
    rate = min(float(each.counts.mean()) / n_samples for each in cut.values())

    random, found = np.random.default_rng(seed), {}
    for place, (_, name, each) in enumerate(owners):
        with progress.part(place / len(owners), (place + 1) / len(owners), f"Fitting {name}"):
            found[each] = _information(cut[each], n_neurons, rate, settings, random)

    def animal(own: list[Recording]) -> Animal:
        return Animal(
            n_neurons=min(cut[each].n_neurons for each in own),
            measurements=tuple(Measurement.of(each, each.varying) for each in own),
            information={k: float(np.mean([found[each][k] for each in own])) for k in _READINGS},
        )

    animals = {g: {name: animal(own) for name, own in each.items()} for g, each in named.items()}

    def effect(group: str) -> Effect:
        def values(of: str, reading: str) -> Floats:
            return np.array([each.information[reading] for each in animals[of].values()])

        return Effect.of_all(
            {k: unpaired_effect(values(group, k), values(reference, k)) for k in _READINGS}
        )

    inputs = {"groups": named, "reference": reference, **vars(settings)}
    return GroupComparison(
        origin=origin_from("compare_groups", inputs),
        groups=animals,
        reference=reference,
        effects={group: effect(group) for group in animals if group != reference},
        n_samples=n_samples,
        n_neurons=n_neurons,
        rate=rate,
    )


def _named(groups: Any) -> dict[str, dict[str, list[Recording]]]:
    """Each animal's recordings, by group and name."""
    if not (
        isinstance(groups, Mapping)
        and len(groups) > 1
        and all(isinstance(each, Mapping | list | tuple) and each for each in groups.values())
    ):
        raise InputError(
            'Give two or more groups with an animal or more in each, as {"WT": [recording, …], '
            '"KO": [recording, …]}.'
        )
    named = {}
    for group, animals in groups.items():
        if not isinstance(animals, Mapping):
            recordings = [as_recording(each) for each in animals]
            names = [each.name for each in recordings]
            if len(set(names)) < len(names) or names == ["recording"]:
                names = [f"{group} {n}" for n in range(1, len(names) + 1)]
            animals = dict(zip(names, recordings, strict=True))
        named[str(group)] = {str(name): _listed(own) for name, own in animals.items()}
    return named


def _listed(own: Any) -> list[Recording]:
    """One animal's recordings. A nested list of numbers is one recording."""
    is_several = isinstance(own, Sequence) and own and not isinstance(own[0], list | tuple | str)
    return [as_recording(each) for each in (own if is_several else [own])]


def _information(
    recording: Recording,
    n_neurons: int,
    rate: float,
    settings: Settings,
    random: np.random.Generator,
) -> dict[str, float]:
    """I_G/N in bits, for each of `_READINGS`."""
    n_all, length = recording.n_neurons, recording.n_samples
    kept = random.binomial(recording.counts, min(rate * length / recording.counts.mean(), 1.0))
    thinned = replace(recording, bits=thinned_to(recording.bits, length, kept, random))
    n_draws = affordable(n_neurons, length, (3, 1, 1, 1))
    draws = [np.sort(random.permutation(n_all)[:n_neurons]) for _ in range(n_draws)]

    def per_neuron(each: Recording, rows: Any) -> float:
        if len(np.intersect1d(rows, each.varying)) < 2:
            return 0.0
        with progress.part(0.5, 0.5):
            return replace(settings, neurons=rows).fit(each).information / len(rows)

    found = {}
    for is_thinned, each in enumerate((recording, thinned)):
        found[False, bool(is_thinned)] = whole = per_neuron(each, np.arange(n_all))
        parts = [per_neuron(each, rows) for rows in draws] if n_neurons < n_all else [whole]
        found[True, bool(is_thinned)] = float(np.mean(parts))
    return {name: found[key] for name, key in _READINGS.items()}
