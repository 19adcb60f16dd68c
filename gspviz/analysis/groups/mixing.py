"""Who couples with whom: the edges between groups of neurons, against two kinds of chance."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gspviz import progress
from gspviz.analysis.evidence.result import EdgeEvidence
from gspviz.analysis.fitted_activity import fitted_activity
from gspviz.analysis.groups.categories import categories
from gspviz.analysis.groups.stand_ins import stand_in_edges
from gspviz.analysis.resampling import require_count
from gspviz.analysis.result import Result, analysis
from gspviz.arguments import checked
from gspviz.arrays import Array, Floats, Ints
from gspviz.engine.contexts.model import ContextModel
from gspviz.engine.model import Model
from gspviz.errors import InputError
from gspviz.recordings.importing.choices import listed
from gspviz.recordings.recording import Recording, as_attribute

LEVEL = 0.05
_MOST_GROUPS = 12
_LIKE_RATE = 4, 16  # a tenth of the neurons are shuffled among each other, within these limits
_LEAST_OVERLAP = 0.25


@dataclass(frozen=True, eq=False)
class AgainstChance:
    """Groups × groups: what chance would give, and how surprising the network's own value is.

    Attributes:
        expected: edges, or bits.
        p_value: two-sided, and corrected for looking at every pair of groups.
    """

    expected: Floats
    p_value: Floats


@dataclass(frozen=True, eq=False)
class Between:
    """One measure between groups.

    Attributes:
        observed: groups × groups, symmetric; the diagonal is within a group.
        shuffled: against the attribute shuffled among neurons of like rate.
        distance: against edges of the same lengths, or None without positions.
    """

    observed: Floats
    shuffled: AgainstChance
    distance: AgainstChance | None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GroupCoupling(Result):
    """The edges between groups of neurons, and what chance would give.

    Attributes:
        names: the groups. Neurons whose value is unknown are in none.
        sizes: the fitted neurons in each.
        edges: the number of edges between each two.
        information: the mutual information of those edges added up, in bits.
        rates: the share of samples in which each group's mean neuron is active.
        rate_overlap: how many neurons a shuffle moves to another group, over how many it would
            if it ignored rates. Near 0, rate alone tells the groups apart.
    """

    names: list[str]
    sizes: Ints
    edges: Between
    information: Between
    rates: Floats
    rate_overlap: float

    @property
    def p_value(self) -> float:
        """That the groups have no bearing on where the edges are."""
        return float(self.edges.shuffled.p_value.min())

    @property
    def sentence(self) -> str:
        """The clearest preference, and whether distance explains it."""
        seen, shuffled, distance = self.edges.observed, self.edges.shuffled, self.edges.distance
        if not seen.any():
            return "Cannot tell: there is no edge between neurons of these groups to count."
        if self.p_value > LEVEL and self.rate_overlap < _LEAST_OVERLAP:
            return (
                f"Cannot tell: the groups are active in {self.rates.min():.1%} to "
                f"{self.rates.max():.1%} of samples, with too little overlap to tell a preference "
                "from the edges that busier neurons gain."
            )
        if self.p_value > LEVEL:
            return (
                "No preference: edges join these groups as they join other neurons of like rate "
                f"(p = {self.p_value:.2g})."
            )
        found = shuffled.p_value <= LEVEL
        if distance is not None and (found & (distance.p_value <= LEVEL)).any():
            found &= distance.p_value <= LEVEL
        excess = (seen - shuffled.expected) / np.sqrt(np.maximum(shuffled.expected, 1.0))
        pair = np.unravel_index(np.where(found, excess, -np.inf).argmax(), seen.shape)
        one, other = (self.names[place] for place in pair)
        where = f"within {one}" if one == other else f"between {one} and {other}"
        words = (
            f"There are {seen[pair]:,.0f} edges {where}, where neurons of like rate give "
            f"{shuffled.expected[pair]:,.1f} (p = {shuffled.p_value[pair]:.2g})."
        )
        if distance is None:
            return f"{words} Without positions, distance cannot be ruled out."
        does = "does not explain" if distance.p_value[pair] <= LEVEL else "could explain"
        return (
            f"{words} Distance {does} it: alone it gives {distance.expected[pair]:,.1f} "
            f"(p = {distance.p_value[pair]:.2g})."
        )

    def _facts(self) -> dict[str, Any]:
        return {"p_value": self.p_value}

    def _table(self) -> dict[str, Array]:
        pairs, names = np.triu_indices(len(self.names)), np.array(self.names)
        columns: dict[str, Array] = {"group": names[pairs[0]], "with": names[pairs[1]]}
        for name, measure in (("edges", self.edges), ("bits", self.information)):
            columns[name] = measure.observed[pairs]
            for chance, test in (("shuffled", measure.shuffled), ("by_distance", measure.distance)):
                if test is not None:
                    columns[f"{name}_{chance}"] = test.expected[pairs]
                    columns[f"p_{name}_{chance}"] = test.p_value[pairs]
        return columns | {"edges": columns["edges"].astype(np.int64)}


@analysis
@checked
def group_coupling(
    recording: Any,
    model: Model | ContextModel,
    attribute: str | ArrayLike,
    *,
    evidence: EdgeEvidence | None = None,
    shuffles: int = 999,
    seed: int = 0,
) -> GroupCoupling:
    """Count the edges and information between groups of neurons, and test them against chance.

    Busier neurons gain edges, which is no preference. So the first test must pass with the
    attribute shuffled both among all neurons and among those of like rate. With positions, a second
    asks what distance alone would give, by moving one end of each edge to other neurons equally far
    away.

    Args:
        recording: the `Recording` or binary neurons × samples matrix that was fitted.
        model: its fit.
        attribute: a name in ``recording.attributes``, or one value for each row. Over 12 different
            numbers are cut into quartiles; of over 12 different words, the rarest are pooled.
        evidence: from `edge_evidence`, to count only the edges that stand out from shared input.
        shuffles: the least p-value is 1 / (shuffles + 1).
        seed: for the shuffles.

    Returns:
        `GroupCoupling`, with `edges` (counts) and `information` (bits) between each two groups,
        what each kind of chance gives, p-values, and a `sentence`.

    Examples:
        >>> import gspviz, numpy as np
        >>> random = np.random.default_rng(0)
        >>> events = random.random((2, 2000)) < 0.1
        >>> activity = events[np.arange(40) // 20] & (random.random((40, 2000)) < 0.5)
        >>> area = ["V1"] * 20 + ["LM"] * 20
        >>> found = gspviz.group_coupling(activity, gspviz.fit(activity), area)
        >>> found.names, found.p_value
        (['LM', 'V1'], 0.001)
    """
    require_count("shuffles", shuffles, 19)
    require_count("seed", seed, 0)
    model = model.averaged() if isinstance(model, ContextModel) else model
    activity, pairs, bits = fitted_activity(recording, model), model.edges, model.mutual_information
    if evidence is not None:
        evidence.require_of(model)
        pairs, bits = pairs[evidence.beyond_shared_input], bits[evidence.beyond_shared_input]
    groups = categories(_values(recording, attribute)[model.neurons], _MOST_GROUPS)
    if len(groups.names) < 2:
        raise InputError(
            "The fitted neurons all have the same value, or none, so there are no groups to "
            "compare. Choose another attribute."
        )
    random = np.random.default_rng(seed)
    known = np.flatnonzero(groups.codes >= 0)
    counters = [_counter(pairs[:, None], bits, len(groups.names))]
    if activity.positions is not None and activity.n_neurons > 2 and len(pairs):
        progress.report("Finding edges of the same lengths", 0.0)
        stand_ins = stand_in_edges(activity.positions, pairs, random)
        counters.append(_counter(stand_ins, bits, len(groups.names)))
    by_rate = random.permutation(known)
    by_rate = by_rate[np.argsort(activity.counts[by_rate], kind="stable")]
    # Kinds of shuffle × runs: among neurons of like rate, and among all. Run 0 is no shuffle.
    strata = _of_like_rate(activity.counts[by_rate]), np.zeros(len(known), np.int64)
    runs, moved = [[[count(groups.codes) for count in counters]] for _ in strata], np.zeros(2)
    for done in range(shuffles):
        progress.report("Shuffling the groups", done / shuffles)
        for kind, stratum in enumerate(strata):
            codes = groups.codes.copy()
            codes[by_rate] = codes[by_rate[np.argsort(stratum + random.random(len(known)))]]
            runs[kind].append([count(codes) for count in counters])
            moved[kind] += (codes != groups.codes).sum()
    counted, information = (_between(*each) for each in np.transpose(runs, (3, 2, 0, 1, 4, 5)))
    sizes = np.bincount(groups.codes[known])
    return GroupCoupling(
        names=groups.names,
        sizes=sizes,
        edges=counted,
        information=information,
        rates=np.bincount(groups.codes[known], activity.counts[known]) / sizes / activity.n_samples,
        rate_overlap=float(moved[0] / max(moved[1], 1)),
    )


def _of_like_rate(counts: Ints) -> Ints:
    """A stratum for each of these rising counts. None spans a jump in rate by half or more."""
    together = np.clip(len(counts) // 10, *_LIKE_RATE)
    jumps = np.cumsum(np.r_[False, counts[1:] >= 1.5 * counts[:-1]])
    return np.asarray(np.arange(len(counts)) // together + jumps)


def _values(recording: Recording, attribute: str | ArrayLike) -> Array:
    if isinstance(attribute, str):
        if attribute not in recording.attributes:
            has = listed(recording.attributes) if recording.attributes else "none"
            raise InputError(
                f"This recording has no attribute {attribute!r}; it has {has}. "
                "Name one that it has, or give one value for each neuron."
            )
        return recording.attributes[attribute]
    values = as_attribute(attribute)
    if len(values) != recording.n_neurons:
        raise InputError(
            f"The attribute has {len(values):,} values for {recording.n_neurons:,} neurons. "
            "Give one for each row of the recording."
        )
    return values


def _counter(pairs: Ints, information: Floats, n_groups: int) -> Callable[[Ints], Floats]:
    """From each neuron's group to the edges and bits between groups, as (2, groups, groups).

    `pairs` is edges × copies × 2, and the copies of an edge count as one between them.
    """
    copies, side = pairs.shape[1], n_groups + 1
    first, second = np.ascontiguousarray(pairs.reshape(-1, 2).T)
    weights = np.repeat(information, copies)

    def count(codes: Ints) -> Floats:
        cells = ((codes + 1) * side)[first] + (codes + 1)[second]
        sums = np.array([np.bincount(cells, each, side**2) for each in (None, weights)]) / copies
        one_way = sums.reshape(2, side, side)[:, 1:, 1:]
        return np.asarray(one_way + one_way.transpose(0, 2, 1) * (1 - np.eye(n_groups)))

    return count


def _between(own: Floats, by_distance: Floats | None = None) -> Between:
    """Each is kinds of shuffle × runs × groups × groups."""
    shuffled = AgainstChance(own[0, 1:].mean(axis=0), _p_values(_statistics(own)))
    if by_distance is None:
        return Between(own[0, 0], shuffled, None)
    p_values = _p_values(_statistics(own) - _statistics(by_distance))
    return Between(own[0, 0], shuffled, AgainstChance(by_distance[0, 0], p_values))


def _statistics(counts: Floats) -> Floats:
    """The counts, and their excess over joining the same ends at random, on a new third axis.

    The second is the less noisy where rates differ, but is blind to a group that holds every edge.
    """
    twice_within = 1 + np.eye(counts.shape[-1])
    ends = (counts * twice_within).sum(axis=-1, keepdims=True)
    total = ends.sum(axis=-2, keepdims=True).clip(1e-300)
    return np.stack([counts, counts - ends * ends.mT / total / twice_within], axis=2)


def _p_values(runs: Floats) -> Floats:
    """Each cell of the first run against the most extreme statistic of every run (max-T).

    Both kinds of shuffle must agree. Ignoring rates errs one way. Matching them errs in another,
    since a cell of a quiet type that is as busy as those of a busy type tends to have more inputs.
    """
    spread = runs.std(axis=1, keepdims=True)
    scores = (runs - runs.mean(axis=1, keepdims=True)) / np.where(spread > 1e-9, spread, np.inf)
    extremes = abs(scores).max(axis=(2, 3, 4), keepdims=True)
    each = (extremes >= abs(scores[:, :1]) - 1e-9).mean(axis=1)
    agree = (scores[:, 0] * scores[0, 0, 0] > 0).all(axis=0)  # with the count that is reported
    return np.asarray(np.where(agree, each.max(axis=0), 1.0).min(axis=0))
