"""Which conditions the Compare page's URL asks for, and the calls that fit them alike.

The parameters ``a`` and ``b`` each hold a recording's id, or ``id:label`` for one of its
conditions. ``a_range`` and ``b_range`` narrow them in time, and ``c``, ``d``… add more. ``all``
takes every label of A's recording instead, and ``merge`` first joins labels into groups.
"""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import combinations
from string import ascii_lowercase
from typing import Any

from gspviz.analysis.conditions.ceiling import half
from gspviz.analysis.conditions.difference import Difference, difference_among
from gspviz.analysis.conditions.paired_fits import paired_fits, paired_recordings
from gspviz.arrays import Floats
from gspviz.components.controls import link
from gspviz.components.panels.conditions import groups_of, spoken, usable_labels
from gspviz.components.view import Nothing, View
from gspviz.compute.calls import Call, call
from gspviz.compute.estimate import Estimate, estimate_fit
from gspviz.compute.storage.library import Entry
from gspviz.engine.model import Model
from gspviz.errors import InputError
from gspviz.networks import SEARCHED
from gspviz.recordings import conditions
from gspviz.recordings.grouping import is_baseline
from gspviz.recordings.importing.companions import UNLABELLED
from gspviz.recordings.matching import MATCH_RULES, Pairing, pair_up

PARAMETERS = ascii_lowercase
RATES = {"matched": "Matched", "raw": "As they are"}


@dataclass(frozen=True)
class Side:
    """One condition as chosen, before it is lined up with the other.

    Attributes:
        part: which part of the entry it is, in words; empty for the whole.
        range_text: its span, as the URL has it.
        recording: a stored recording, or a call that cuts one.
        n_samples: None when only cutting the recording can tell.
    """

    entry: Entry
    label: str | None
    span: tuple[float | None, float | None]
    range_text: str
    part: str
    recording: Any
    n_samples: int | None

    @property
    def name(self) -> str:
        return f"{self.entry.name}: {self.part}" if self.part else self.entry.name

    @property
    def source(self) -> str:
        return self.entry.id if self.label is None else f"{self.entry.id}:{self.label}"

    def may_share_samples(self, other: "Side") -> bool:
        starts = [side.span[0] for side in (self, other) if side.span[0] is not None]
        stops = [side.span[1] for side in (self, other) if side.span[1] is not None]
        if self.entry.id != other.entry.id or (starts and stops and max(starts) >= min(stops)):
            return False
        return self.label == other.label or None in (self.label, other.label)


def chosen_parameters(view: View) -> list[str]:
    return [name for name in PARAMETERS if name in "ab" or view.text(name)]


def every_label(entry: Entry) -> list[str]:
    """The conditions that ``all`` compares: in alphabetical order, with 45 before 135."""
    labels = usable_labels(entry)
    labels = [label for label in labels if label != UNLABELLED or len(labels) == 2]
    return sorted(labels, key=lambda label: re.sub(r"\d+", lambda n: n[0].zfill(12), label))


def _label_groups(view: View) -> dict[str, list[str]]:
    if not view.text("merge"):
        return {}
    known = {label: None for entry in view.workspace.library.entries() for label in entry.labels}
    return conditions.label_groups(view.text("merge"), list(known))


def _new_labels(view: View) -> dict[str, str]:
    """What merged labels are now called. `Sides` reports a merge that cannot be read."""
    with suppress(InputError):
        return {label: name for name, labels in _label_groups(view).items() for label in labels}
    return {}


def _merged(entry: Entry, renamed: dict[str, str]) -> Entry:
    counts = Counter[str]()
    for label, count in entry.labels.items():
        counts[renamed.get(label, label)] += count
    return replace(entry, labels=dict(counts))


def merged_entries(view: View) -> list[Entry]:
    """The library, with labels as ``merge`` has them."""
    renamed = _new_labels(view)
    return [_merged(entry, renamed) for entry in view.workspace.library.entries()]


def with_defaults(view: View, entries: list[Entry]) -> View:
    """Fill in ``a`` and ``b``: two labels of the recording in view, or it and its best partner."""
    renamed = _new_labels(view)
    entries = [_merged(entry, renamed) for entry in entries]
    sources = {
        name: _followed(view.text(name), renamed, entries) for name in chosen_parameters(view)
    }
    a, b = sources["a"], sources["b"]
    if a == b and view.text("a") != view.text("b"):  # both went into one group
        b = ""
    if a or b:
        a, b = a or _partner(b, entries), b or _partner(a, entries)
    else:
        entry = next((e for e in entries if e.id == view.text("rec")), entries[-1])
        labels = usable_labels(entry)
        a = f"{entry.id}:{_main_label(entry)}" if len(labels) > 1 else entry.id
        b = _partner(a, entries)
        if ":" not in a + b:
            groups, order = groups_of(entries), [e.id for e in entries]
            a, b = sorted((a, b), key=lambda id_: (is_baseline(groups[id_][1]), order.index(id_)))
    ids = [source.partition(":")[0] for source in (a, b)]
    rec = view.text("rec") if view.text("rec") in ids else ids[0]
    return View(view.workspace, view.path, {**view.params, **sources, "rec": rec, "a": a, "b": b})


def _main_label(entry: Entry) -> str:
    """The longest label that is no baseline, since a test has most power there."""
    labels = usable_labels(entry)
    return min(labels, key=lambda x: (x == UNLABELLED, is_baseline(x), -entry.labels[x]))


def _followed(source: str, renamed: dict[str, str], entries: list[Entry]) -> str:
    """A label that has been merged away becomes its group."""
    id_, _, label = source.partition(":")
    is_kept = any(entry.id == id_ and label in entry.labels for entry in entries)
    return f"{id_}:{renamed[label]}" if label in renamed and not is_kept else source


def _partner(source: str, entries: list[Entry]) -> str:
    """Another label, or else another recording of the same neurons, or else `source` itself."""
    id_, has_label, label = source.partition(":")
    entry = next((e for e in entries if e.id == id_), None)
    if entry is None:
        return source
    if has_label and (others := [other for other in usable_labels(entry) if other != label]):
        return f"{id_}:{next(filter(is_baseline, others), others[0])}"
    groups = groups_of(entries)

    def likeness(other: Entry) -> tuple[bool, bool]:
        return groups[other.id][0] == groups[id_][0], other.n_neurons == entry.n_neurons

    alike = [other for other in entries if other is not entry and any(likeness(other))]
    return max(alike, key=likeness).id if alike else source


def time_unit(view: View, entry: Entry) -> str:
    return "samples" if view.workspace.library.stored(entry).load().times is None else "s"


class Sides:
    """The conditions. What depends on how their neurons match waits for that, as `View.need` does.

    The test takes all `conditions`. The separate searches take `sides`, which are A and B.
    """

    def __init__(self, view: View) -> None:
        self.view = view
        self.network = view.choice("network", SEARCHED)
        self.match = view.choice("match", MATCH_RULES)
        self._groups = _label_groups(view)
        a, b, *more = self._chosen()
        self.is_halved = not more and (a.source, a.span) == (b.source, b.span)
        self.sides = (_halved(a, 0), _halved(b, 1)) if self.is_halved else (a, b)
        self.conditions = [*self.sides, *more]
        is_placed = all(side.entry.dimensions for side in self.conditions)
        self.min_distance = view.min_distance if is_placed else 0.0

    @property
    def names(self) -> list[str]:
        """The least that tells the conditions apart."""
        is_one = len({side.entry.id for side in self.conditions}) == 1
        return [spoken(s.part) or "all" if is_one else s.name for s in self.conditions]

    def remarks(self) -> list[Any]:
        """Cautions about the choice of conditions, which a result cannot know of."""
        words: list[Any] = []
        if self.is_halved:
            words.append("A and B are the same, so its two halves are compared. ")
        elif any(a.may_share_samples(b) for a, b in combinations(self.conditions, 2)):
            words.append("The conditions may hold some of the same samples, and so look alike. ")
        if len(self.conditions) == 2 and any(
            "only in" in reason and all(map(str.isdecimal, names))
            for reason, names in self.pairing.left_out.items()
        ):
            cure = link("These are different neurons", self.view.url(None, match="none"))
            words += ["The names that match are only numbers, as in any recording. ", cure, " "]
        return words

    @property
    def difference(self) -> Call[Difference]:
        return call(
            difference_among,
            [side.recording for side in self.conditions],
            match_rates=self.view.choice("rates", RATES) == "matched",
            network=self.network,
            pseudocount=self.view.pseudocount,
            match=self.match,
            min_distance=self.min_distance,
        )

    def need_difference(self) -> Difference:
        if len(self.conditions) == 2:
            self.require_match()
        return self.view.need(self.difference)

    @property
    def estimate(self) -> Estimate:
        """What fitting every condition will cost, which is about what the pooled search does."""
        each = [
            estimate_fit(s.entry.n_neurons, s.n_samples or s.entry.n_samples, s.entry.active_share)
            for s in self.conditions
        ]
        return Estimate(sum(e.seconds for e in each), each[0].bytes + each[1].bytes)

    @cached_property
    def _cut(self) -> list[Any]:
        if not self.view.flag("equal"):
            return [side.recording for side in self.sides]
        lengths = [s.n_samples or self.view.need(s.recording).n_samples for s in self.sides]
        return [
            side.recording
            if length == min(lengths)
            else call(conditions.first_samples, side.recording, min(lengths))
            for side, length in zip(self.sides, lengths, strict=True)
        ]

    @cached_property
    def pairing(self) -> Pairing:
        return self.view.need(call(pair_up, *self._cut, self.match))

    @cached_property
    def recordings(self) -> tuple[Any, Any]:
        """A and B, both numbered as A."""
        a, b = self._cut
        return paired_recordings(a, b, self.pairing, call)

    def fits(self, network: str | None = None) -> list[Call[Model]]:
        """A's fit and B's. The random network has one seed and one set of rows, so is the same."""
        a, b = self._cut
        fit = partial(
            self.view.fit,
            network or self.network,
            min_distance=0.0 if network else self.min_distance,
        )
        return paired_fits(a, b, self.pairing, fit, call, by_row=network == "random")

    def models(self) -> list[Model]:
        return self.view.need_all(*self.fits())

    def require_match(self) -> "Sides":
        if not self.pairing.matched:
            raise Nothing(f"This needs the same neurons in A and B. {self.pairing.describe()}")
        return self

    def positions(self, side: int) -> Floats | None:
        """Where a side's neurons are. Matched neurons take A's positions, or else B's."""
        sources = [self.sides[side]]
        if self.pairing.matched:
            sources = list(self.sides[: 2 if self.pairing.aligned else 1])
        for source in sources:
            if source.entry.dimensions:
                return self.view.workspace.library.stored(source.entry).load().positions
        return None

    def _chosen(self) -> list[Side]:
        view = self.view
        if view.flag("all"):
            entry = view.workspace.library.entry(view.text("a").partition(":")[0])
            labels = every_label(_merged(entry, _new_labels(view)))
            if len(labels) > len(PARAMETERS):
                raise InputError(
                    f"This recording has {len(labels):,} labels, and the page draws at most "
                    f"{len(PARAMETERS)} conditions. Merge some into groups."
                )
            if len(labels) > 1:
                return [self._side(f"{entry.id}:{label}", view.text("a_range")) for label in labels]
        return [self._side(view.text(n), view.text(f"{n}_range")) for n in chosen_parameters(view)]

    def _side(self, source: str, range_text: str) -> Side:
        view = self.view
        id_, has_label, text = source.partition(":")
        entry = view.workspace.library.entry(id_)
        label = text if has_label else None
        start, stop = span = conditions.time_range(range_text.strip() or ":")
        recording: Any = view.workspace.library.stored(entry)
        if self._groups and label is not None:
            recording = call(conditions.merged, recording, self._groups)
            entry = _merged(entry, _new_labels(view))
        words = [] if label is None else [label]
        n_samples = entry.n_samples if label is None else entry.labels.get(label)
        if span != (None, None):
            words.append(conditions.describe_range(start, stop, time_unit(view, entry)))
            n_samples = None
        if words:
            recording = call(conditions.condition, recording, label=label, start=start, stop=stop)
        return Side(entry, label, span, range_text, ", ".join(words), recording, n_samples)


def _halved(side: Side, which: int) -> Side:
    return replace(
        side,
        part=", ".join(filter(None, [side.part, ("first half", "second half")[which]])),
        recording=call(half, side.recording, which),
        n_samples=None,
    )
