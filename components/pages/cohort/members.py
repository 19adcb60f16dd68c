"""The library as a cohort: each recording's population and condition, and the pairs they make."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from gspviz.analysis.conditions.cohort import PairProfile, Profile, pair_profile, profile
from gspviz.analysis.conditions.group_comparison import GroupComparison, compare_groups
from gspviz.analysis.structure.entropy_drops import entropy_drops
from gspviz.components.panels.conditions import groups_of, own_conditions, spoken
from gspviz.components.view import View
from gspviz.compute.calls import Call, call
from gspviz.compute.estimate import estimate_fit
from gspviz.compute.storage.library import Entry
from gspviz.engine.model import Model
from gspviz.networks import SEARCHED
from gspviz.recordings.conditions import condition, first_samples
from gspviz.recordings.grouping import NO_CONDITION, is_baseline

DESIGNS = {"paired": "Same neurons", "groups": "Different animals"}
LENGTHS = {"equal": "Equal in each population", "whole": "As recorded"}
_SEARCHES = 4  # about what a recording costs, with its baselines and its matched fits


def left_out(view: View, entries: Sequence[Entry]) -> set[str]:
    """The ids in ``without``. By default, simulations and real recordings are kept apart.

    Panels are given ``members`` instead, so that their exports can name their sources.
    """
    if "members" in view.params:
        return {entry.id for entry in entries} - set(view.text("members").split("."))
    if view.text("without"):
        return set(view.text("without").split("."))
    in_view = [entry for entry in entries if entry.id == view.text("rec")] or entries
    return {e.id for e in entries if e.simulated != all(each.simulated for each in in_view)}


class Excerpt(NamedTuple):
    """One recording in one condition: the whole of it, or one of its labels."""

    entry: Entry
    label: str | None
    name: str
    population: str
    condition: str

    @property
    def length(self) -> int:
        return self.entry.n_samples if self.label is None else self.entry.labels[self.label]

    @property
    def source(self) -> str:
        """How the Compare page's URL names it."""
        return self.entry.id if self.label is None else f"{self.entry.id}:{self.label}"


@dataclass(frozen=True)
class Member:
    """A part with the calls that fit it."""

    part: Excerpt
    recording: Any
    model: Call[Model]
    profile: Call[Profile]


@dataclass(frozen=True)
class Pair:
    """A part, and the same population in the reference condition."""

    part: Excerpt
    reference: Excerpt
    profile: Call[PairProfile]


class Cohort:
    """What the URL leaves open follows from the recording in view."""

    def __init__(self, view: View) -> None:
        self.view = view
        self.entries = view.workspace.library.entries()
        self.network = view.choice("network", SEARCHED)
        groups, skipped = groups_of(self.entries), left_out(view, self.entries)
        self._included, seen = [], Counter[str]()
        self._conditions_of: dict[str, set[str]] = defaultdict(set)
        for entry in (entry for entry in self.entries if entry.id not in skipped):
            population, named = groups[entry.id]
            labels: Sequence[str | None] = [None] if named else own_conditions(entry)
            for label in labels:
                name = entry.name if label is None else f"{entry.name}: {label}"
                seen[name] += 1
                name += f" ({seen[name]})" * (seen[name] > 1)
                own = named if label is None else spoken(label)
                self._included.append(Excerpt(entry, label, name, population, own))
                self._conditions_of[population].add(own)
        in_view = [part for part in self._included if part.entry.id == view.text("rec")]
        self._in_view = in_view[:1] or sorted(self._included, key=self._is_paired)[-1:]

    @cached_property
    def design(self) -> str:
        if self.view.text("design") in DESIGNS:
            return self.view.text("design")
        apart = [part for part in self._candidates if not self._is_paired(part)]
        is_apart = len({part.condition for part in apart}) > 1 and self._in_view[0] in apart
        return "groups" if is_apart else "paired"

    @cached_property
    def conditions(self) -> list[str]:
        """Those that can be the reference."""
        parts = self._included if self.design == "paired" else self._animals
        return list(dict.fromkeys(part.condition for part in parts))

    @cached_property
    def reference(self) -> str:
        """By default, a baseline. For pairs, it is the condition in view that pairs the most."""
        if self.view.text("reference") in self.conditions:
            return self.view.text("reference")
        if self.design == "groups" or not self._in_view:
            return max(self.conditions, key=is_baseline, default="")

        def merit(named: str) -> tuple[int, bool]:
            pairing = sum(named in own and len(own) > 1 for own in self._conditions_of.values())
            return pairing, is_baseline(named)

        own = self._conditions_of[self._in_view[0].population]
        return max((named for named in reversed(self.conditions) if named in own), key=merit)

    @cached_property
    def members(self) -> list[Member]:
        """The parts in the reference, and in the conditions that it is set against."""
        if self.design == "groups":
            return [self._member(part, part.length) for part in self._animals]
        related = set().union(*(c for c in self._conditions_of.values() if self.reference in c))
        parts = [part for part in self._included if part.condition in related]
        is_equal = self.view.choice("lengths", LENGTHS) == "equal"

        def length(part: Excerpt) -> int:
            own = [other.length for other in parts if other.population == part.population]
            return min(own) if is_equal and self._is_paired(part) else part.length

        return [self._member(part, length(part)) for part in parts]

    @cached_property
    def pairs(self) -> list[Pair]:
        """Repeats of one condition in a population take the reference's repeats in turn."""
        pairs, turns, references = [], Counter[tuple[str, str]](), defaultdict(list)
        for member in self.members if self.design == "paired" else ():
            if member.part.condition == self.reference:
                references[member.part.population].append(member)
        for member in self.members:
            turn = population, named = member.part.population, member.part.condition
            if (own := references[population]) and named != self.reference:
                other = own[turns[turn] % len(own)]
                turns[turn] += 1
                both = member.recording, other.recording, member.model, other.model
                pairs.append(Pair(member.part, other.part, call(pair_profile, *both)))
        return pairs

    @cached_property
    def groups(self) -> Call[GroupComparison] | None:
        """The test of different animals, if that is the design and there are two groups."""
        if self.design != "groups" or len(self.conditions) < 2:
            return None
        groups: dict[str, dict[str, list[Any]]] = {named: {} for named in self.conditions}
        for member in self.members:
            part = member.part
            groups[part.condition].setdefault(part.population, []).append(member.recording)
        settings = {"network": self.network, "pseudocount": self.view.pseudocount}
        return call(compare_groups, groups, self.reference, **settings)

    @property
    def seconds(self) -> float:
        """The estimate for what has not been started."""
        jobs = self.view.workspace.jobs
        parts = [m.part for m in self.members if jobs.status(m.profile).state == "absent"]
        return _SEARCHES * sum(
            estimate_fit(p.entry.n_neurons, p.length, p.entry.active_share, self.network).seconds
            for p in parts
        )

    def _is_paired(self, part: Excerpt) -> bool:
        return len(self._conditions_of[part.population]) > 1

    @property
    def _candidates(self) -> list[Excerpt]:
        return [p for p in self._included if p.label is None and p.condition != NO_CONDITION]

    @cached_property
    def _animals(self) -> list[Excerpt]:
        """For groups. Those in several conditions are used only if the rest make no two groups."""
        apart = [part for part in self._candidates if not self._is_paired(part)]
        return apart if len({part.condition for part in apart}) > 1 else self._candidates

    def _member(self, part: Excerpt, length: int) -> Member:
        view = self.view
        recording: Any = view.workspace.library.stored(part.entry)
        if part.label is not None:
            recording = call(condition, recording, label=part.label)
        if length < part.length:
            recording = call(first_samples, recording, length)
        kinds = ["greedy", "tree", *(["nearest"] if part.entry.dimensions else []), "random"]
        kinds = ["random"] if self.network == "shortlist" else kinds  # the rest try every pair
        model = view.fit(self.network, recording)
        baselines = [view.fit(kind, recording) for kind in kinds if kind != self.network]
        drops = call(entropy_drops, recording, model)
        return Member(part, recording, model, call(profile, model, baselines, drops))
