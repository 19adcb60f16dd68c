"""Assemblies: groups of neurons that are active together, found starting from the network."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gspviz import progress
from gspviz.analysis.fitted_activity import fitted_activity
from gspviz.analysis.groups.agreement import adjusted_mutual_information, overlaps
from gspviz.analysis.groups.borders import borders
from gspviz.analysis.groups.categories import label_rates
from gspviz.analysis.groups.partition import SMALLEST, partition
from gspviz.analysis.groups.traces import GroupTraces, renumbered
from gspviz.analysis.origin import ids_of
from gspviz.analysis.resampling import require_count, spliced
from gspviz.analysis.result import Result, analysis
from gspviz.analysis.time_blocks import BLOCKS, time_blocks
from gspviz.arguments import checked
from gspviz.arrays import Array, Floats, Ints, Strings
from gspviz.engine.model import Model
from gspviz.errors import InputError
from gspviz.fitting import fit
from gspviz.networks import SEARCHED
from gspviz.recordings.recording import Recording
from gspviz.size_limits import require_at_most

_MOST_NEURONS = 300_000  # several arrays of neurons × groups are held at once
# What an assembly's mean member must score, in standard deviations of chance: the first figure,
# and the second over the root of its size. Chance is above 0 here, as the whole saw both halves.
_HELD_OUT_SCORE, _HELD_OUT_MARGIN = 0.75, 4.0


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Assemblies(Result):
    """Assemblies are numbered from 0, the largest first. Pages and tables count from 1.

    Attributes:
        membership: the main assembly of each row of the recording, or −1 for none.
        also_in: (n, 2) a row, and a further assembly that it belongs to.
        sizes: the neurons in each assembly. The figures below are of those whose main one it is.
        continuum: neurons grade from one group into the next, so the borders are arbitrary.
        information: its members' share of the model's information, in bits.
        correlation: the mean correlation of two of its members, on the samples that it was found
            on, which flatters it a little.
        repeatability: the overlap (Jaccard, 0 to 1) of its counterparts in the two halves.
        agreement: the adjusted mutual information of the halves' groupings; chance is 0.
        labels: the recording's labels, if it has any.
        activity: assemblies × labels, the share of samples in which a member is active.
    """

    membership: Ints
    also_in: Ints
    sizes: Ints
    continuum: bool
    information: Floats
    correlation: Floats
    repeatability: Floats
    agreement: float
    labels: Strings
    activity: Floats

    def __len__(self) -> int:
        return len(self.sizes)

    def members(self, assembly: int) -> Ints:
        """The rows of the recording that are in this assembly, whether or not in another too."""
        shared = self.also_in[self.also_in[:, 1] == assembly, 0]
        return np.union1d(np.flatnonzero(self.membership == assembly), shared)

    @property
    def titles(self) -> list[str]:
        """What pages and tables call each: "A1" for assembly 0, and so on."""
        return [f"A{number + 1}" for number in range(len(self))]

    @property
    def names(self) -> Strings:
        """For each row, the title of its main assembly, or "" for none: an attribute."""
        return np.array([*self.titles, ""])[self.membership]

    @property
    def sentence(self) -> str:
        """What was found, and how well it repeats."""
        if not len(self):
            return "No assemblies: no group found in one half of the recording holds in the other."
        grouped, shared = (self.membership >= 0).sum(), len(np.unique(self.also_in[:, 0]))
        if self.continuum:
            return (
                "A continuum, not separate assemblies: neurons grade from one group into the next, "
                f"as tuned cells do. The {len(self)} groups shown are stretches of it, with "
                "arbitrary borders."
            )
        held = "1 assembly holds" if len(self) == 1 else f"{len(self)} assemblies hold"
        found = f"{held} {grouped:,} of {len(self.membership):,} neurons"
        found += f", {shared:,} of them in more than one." if shared else "."
        if len(self) == 1 and grouped > 0.95 * len(self.membership):
            return f"{found} The whole population is active together, and does not divide."
        how = "well" if self.agreement >= 0.7 else "in part" if self.agreement >= 0.3 else "poorly"
        return (
            f"{found} The grouping repeats {how} between halves of the recording "
            f"(adjusted mutual information {self.agreement:.2f}, from 0 to 1)."
        )

    def _facts(self) -> dict[str, Any]:
        return {"n_assemblies": len(self)}

    def _table(self) -> dict[str, Array]:
        """A row for each neuron and each assembly that it is in."""
        main = np.column_stack([np.arange(len(self.membership)), self.membership])
        rows, numbers = np.concatenate([main, self.also_in]).T
        return {
            "neuron": ids_of(self.origin, rows),
            "assembly": np.array([*self.titles, ""])[numbers],
            "main": (np.arange(len(rows)) < len(main)) & (numbers >= 0),
        }


@analysis
@checked
def assemblies(recording: Any, model: Model, *, seed: int = 0) -> Assemblies:
    """Group the neurons that are active together, and check that the groups repeat.

    It starts from the communities of the network, moves each neuron to the group whose summed
    activity it follows best, and merges groups that follow one drive. The same is done on two
    interleaved halves of the recording, each with its own search. An assembly is kept only if its
    members, grouped on one half, still follow their groups in the other. A neuron then joins any
    further assembly that it follows. Neurons that share a stimulus form an assembly as well as
    neurons that are coupled do.

    Args:
        recording: the `Recording` or binary neurons × samples matrix that was fitted.
        model: its fit.
        seed: for the order in which neurons are tried.

    Returns:
        `Assemblies`: `membership` has a number for each row of the recording, or −1 for none,
        and `members` counts a neuron in each of its assemblies. `continuum` says that there are
        no separate groups. Each has a size, information in bits, and activity under each label.

    Examples:
        >>> import gspviz, numpy as np
        >>> random = np.random.default_rng(0)
        >>> events = random.random((3, 3000)) < 0.1
        >>> activity = events[np.arange(60) // 20] & (random.random((60, 3000)) < 0.5)
        >>> found = gspviz.assemblies(activity, gspviz.fit(activity))
        >>> found.sizes.tolist(), round(found.agreement, 2)
        ([20, 20, 20], 1.0)
    """
    require_count("seed", seed, 0)
    require_at_most(_MOST_NEURONS, len(model.neurons), "The search for assemblies")
    activity = fitted_activity(recording, model)
    if activity.n_samples < 2 * BLOCKS:
        raise InputError(
            f"Assemblies are checked on halves of the recording, and {activity.n_samples} samples "
            f"are too few for that. Give at least {2 * BLOCKS}."
        )
    random = np.random.default_rng(seed)
    progress.report("Grouping the neurons", 0.0)
    group = partition(activity, model, random)

    blocks = time_blocks(activity)
    bare = Recording(bits=activity.bits, n_samples=activity.n_samples)
    halves = [spliced(bare, blocks[which::2]) for which in (0, 1)]
    groupings = []
    for which, half in enumerate(halves):
        with progress.part(0.2 + 0.4 * which, 0.6 + 0.4 * which, f"Grouping half {which + 1} of 2"):
            groupings.append(_searched_and_grouped(half, model, random))
    first, second = groupings
    held_out = (_scores(halves[1], first) + _scores(halves[0], second)) / np.sqrt(2)
    needed = _HELD_OUT_SCORE + _HELD_OUT_MARGIN / np.sqrt(np.bincount(group + 1)[1:])
    holds = np.append(_mean_by(group, held_out) >= needed, False)
    group = renumbered(np.where(holds[group], group, -1), SMALLEST)

    found = borders(activity, group)
    by_size = np.argsort(-found.belongs.sum(axis=0), kind="stable")
    group, belongs = np.append(np.argsort(by_size), -1)[group], found.belongs[:, by_size]

    membership = np.full(model.n_rows, -1)
    membership[model.neurons] = group
    places, further = np.nonzero(belongs & (group[:, None] != np.arange(len(by_size))))
    # In a half, a shared neuron goes either way, and that is no disagreement.
    alone = belongs.sum(axis=1) < 2
    alone |= found.continuum or not alone.any()
    traces = GroupTraces.of(activity, group)
    labels, rates = label_rates(activity)
    by_label = [_mean_by(group, column) for column in rates.T]
    return Assemblies(
        membership=membership,
        also_in=np.column_stack([model.neurons[places], further]),
        sizes=belongs.sum(axis=0),
        continuum=found.continuum,
        information=_mean_by(group, model.information_shares) * traces.sizes,
        correlation=traces.mean_correlations().diagonal().copy(),
        repeatability=_repeatability(group, *(np.where(alone, each, -1) for each in groupings)),
        agreement=adjusted_mutual_information(first[alone], second[alone]),
        labels=labels,
        activity=np.reshape(by_label, (len(labels), len(by_size))).T,
    )


def _searched_and_grouped(half: Recording, model: Model, random: np.random.Generator) -> Ints:
    """The half gets its own network: the whole's has seen the other half."""
    group = np.full(half.n_neurons, -1)
    if len(half.varying) > 1:
        kind = model.kind if model.kind in SEARCHED else "greedy"
        own = fit(half, kind, pseudocount=model.pseudocount or "paper")
        group[own.neurons] = partition(fitted_activity(half, own), own, random)
    return group


def _scores(half: Recording, group: Ints) -> Floats:
    """How closely each neuron follows its group here, in standard deviations of chance."""
    if group.max() < 0:
        return np.zeros(len(group))
    traces = GroupTraces.of(half, group)
    chance = max(float(traces.by_chance().std()), half.n_samples**-0.5)
    return np.where(group >= 0, traces.following()[np.arange(len(group)), group] / chance, 0.0)


def _mean_by(group: Ints, values: Floats) -> Floats:
    return np.asarray(np.bincount(group + 1, values)[1:] / np.bincount(group + 1)[1:])


def _repeatability(group: Ints, first: Ints, second: Ints) -> Floats:
    """An assembly's counterpart in a half is the group there that holds most of its members."""
    if min(first.max(), second.max()) < 0:
        return np.zeros(group.max() + 1)
    one, other = (overlaps(group, half)[1:, 1:].argmax(axis=1) + 1 for half in (first, second))
    table = overlaps(first, second)
    shared = table[one, other]
    return np.asarray(shared / (table.sum(axis=1)[one] + table.sum(axis=0)[other] - shared))
