"""The summed activity of groups of neurons, and how closely each neuron follows each group.

Every neuron counts as its z-score, so a busy one weighs no more than a quiet one. The sums run
over the set bits alone: the recording is never unpacked.
"""

from dataclasses import dataclass

import numpy as np

from gspviz.arrays import Array, Bits, Floats, Ints
from gspviz.engine.counts import Counts
from gspviz.engine.intrinsics import lowest_bit
from gspviz.engine.kernel import kernel
from gspviz.recordings.recording import Recording

_MOST_GROUPS, _MOST_CELLS = 400, 10**8  # the sums of all groups are held at once
_SHIFTS = (0.23, 0.41, 0.63)  # of the recording's length


@dataclass(frozen=True)
class GroupTraces:
    """`sums` is samples × groups: the members' z-scores added up. Group −1 is no group."""

    activity: Recording
    group: Ints
    sums: Array

    @classmethod
    def of(cls, activity: Recording, group: Ints) -> "GroupTraces":
        sums = np.zeros((group.max(initial=-1) + 1, activity.n_samples), np.float32)
        _add_members(_bits(activity), group, inverse_spread(activity), sums)
        sums -= sums.mean(axis=1, keepdims=True, dtype=np.float64)
        return cls(activity, group, np.ascontiguousarray(sums.T))

    @property
    def sizes(self) -> Ints:
        return np.bincount(self.group[self.group >= 0], minlength=self.sums.shape[1])

    def mean_correlations(self) -> Floats:
        """Groups × groups: the mean correlation of two different neurons, one from each."""
        sizes = self.sizes
        totals = (self.sums.T @ self.sums).astype(np.float64) / len(self.sums)
        varying = self.group[(self.group >= 0) & (inverse_spread(self.activity) > 0)]
        totals -= np.diag(np.bincount(varying, minlength=len(sizes)))
        return np.asarray(totals / np.maximum(np.outer(sizes, sizes) - np.diag(sizes), 1))

    @property
    def shifts(self) -> list[int]:
        """Rotating the sums by these many samples shows what chance gives."""
        return [int(share * len(self.sums)) for share in _SHIFTS]

    def with_members(self, shift: int = 0) -> Array:
        """Neurons × groups: each neuron's mean correlation with the members, itself left out."""
        is_member = self.group[:, None] == np.arange(self.sums.shape[1])
        others = np.maximum(self.sizes - is_member, 1).astype(np.float32)
        return np.asarray((self._covariances(shift) - is_member * (shift == 0)) / others)

    def following(self, shift: int = 0) -> Array:
        """Neurons × groups: each neuron's correlation with each sum, itself left out."""
        scale, sums, found = inverse_spread(self.activity), self.sums, self._covariances(shift)
        variance = np.einsum("tg,tg->g", sums, sums, dtype=np.float64) / len(sums)
        members = np.flatnonzero((self.group >= 0) & (scale > 0) & (shift == 0))
        own = self.group[members]
        with_itself = found[members, own]
        of_the_rest = variance[own] - 2 * with_itself + 1
        found *= _inverse_root(variance).astype(np.float32)
        found[members, own] = (with_itself - 1) * _inverse_root(of_the_rest)
        return found

    def by_chance(self) -> Array:
        """`following` at each of `shifts`, which keep each signal as slow and sparse as it is."""
        return np.array([self.following(shift) for shift in self.shifts])

    def _covariances(self, shift: int) -> Array:
        found = np.zeros((self.activity.n_neurons, self.sums.shape[1]), np.float32)
        sums = np.roll(self.sums, shift, axis=0) if shift else self.sums
        _add_active_samples(_bits(self.activity), sums, found)
        found *= (inverse_spread(self.activity) / len(sums)).astype(np.float32)[:, None]
        return found


def regrouped(activity: Recording, group: Ints, rounds: int) -> Ints:
    """Move each neuron to the group that it follows best, and renumber the groups from 0.

    Groups of one are dissolved first, and so are the smallest if there are too many to hold.
    """
    group = renumbered(group, most=min(_MOST_GROUPS, max(_MOST_CELLS // activity.n_samples, 16)))
    for _ in range(rounds):
        if group.max(initial=-1) < 0:
            break
        following = GroupTraces.of(activity, group).following()
        best, rows = following.argmax(axis=1), np.arange(len(group))
        moves = (group < 0) | (following[rows, best] > following[rows, group])
        if not moves.any():
            break
        group = renumbered(np.where(moves, best, group))
    return group


def renumbered(group: Ints, smallest: int = 2, most: int = _MOST_GROUPS) -> Ints:
    """Number the `most` largest groups from 0 by size, and dissolve the rest and the too small."""
    sizes = np.bincount(group[group >= 0])
    ranked = np.argsort(-sizes, kind="stable")[: min(most, int((sizes >= smallest).sum()))]
    numbers = np.full(len(sizes) + 1, -1)  # the last entry is that of group −1
    numbers[ranked] = np.arange(len(ranked))
    return numbers[group]


def correlations(activity: Recording, neurons: Ints) -> Floats:
    """The matrix of these neurons' correlations, with 0 on its diagonal."""
    own = Recording(bits=activity.bits[neurons], n_samples=activity.n_samples)
    first, second = np.triu_indices(len(neurons), 1)
    found = np.zeros((len(neurons), len(neurons)))
    found[first, second] = pair_correlations(own, first, second)
    return found + found.T


def pair_correlations(activity: Recording, first: Ints, second: Ints) -> Floats:
    counts = Counts.from_bits(activity.bits, activity.n_samples)
    both = (counts.pairs(first, second) - counts.pair_pseudocount) / activity.n_samples
    rates, scale = activity.counts / activity.n_samples, inverse_spread(activity)
    return np.asarray((both - rates[first] * rates[second]) * scale[first] * scale[second])


def inverse_spread(activity: Recording) -> Floats:
    """1 / each neuron's standard deviation, or 0 for one that never changes state."""
    rates = activity.counts / activity.n_samples
    variance = rates * (1 - rates)
    return np.asarray((variance > 0) / np.sqrt(np.where(variance > 0, variance, 1.0)))


def _inverse_root(variance: Floats) -> Floats:
    """Less than a twentieth of one neuron's variance is rounding: the sum is then flat."""
    return np.asarray((variance > 0.05) / np.sqrt(np.maximum(variance, 0.05)))


def _bits(activity: Recording) -> Bits:
    return np.require(activity.bits, None, ["C", "W"])


@kernel
def _add_members(bits: Bits, group: Ints, scale: Floats, sums: Array) -> None:
    for neuron in range(len(bits)):
        if group[neuron] >= 0:
            for place in range(bits.shape[1]):
                word = bits[neuron, place]
                while word:
                    sums[group[neuron], 64 * place + lowest_bit(word)] += scale[neuron]
                    word &= word - np.uint64(1)


@kernel
def _add_active_samples(bits: Bits, sums: Array, found: Array) -> None:
    for place in range(bits.shape[1]):  # outermost, so that 64 rows of `sums` stay in the cache
        for neuron in range(len(bits)):
            word, total = bits[neuron, place], found[neuron]
            while word:
                sample = sums[64 * place + lowest_bit(word)]
                for group in range(len(total)):
                    total[group] += sample[group]
                word &= word - np.uint64(1)
