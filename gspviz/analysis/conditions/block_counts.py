"""Each block's counts on a network, and the differences in correlation that sums of them give."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from gspviz.analysis.conditions.blocks import Blocks
from gspviz.analysis.resampling import splice_bits
from gspviz.arrays import Array, Bits, Floats, Ints


class BlockSets(NamedTuple):
    chosen: Array  # (sets, conditions × blocks), with 1 for the blocks in each set
    lengths: Array  # (sets, 1) their samples

    def shares(self, counts: Array) -> Array:
        """From (conditions, blocks, n) counts to their (sets, n) shares of the samples."""
        # Sums of whole numbers are exact, so sets with equal counts tie exactly.
        sums = self.chosen @ counts.reshape(self.chosen.shape[1], -1)
        return np.asarray(np.divide(sums, self.lengths, out=sums))


@dataclass(frozen=True, eq=False)
class BlockCounts:
    """
    Attributes:
        edges: (E, 2) places among the neurons.
        lengths: (conditions, blocks) the samples in each block.
        singles: (conditions, blocks, neurons) how often each neuron is active.
        pairs: (conditions, blocks, E) how often both of an edge's neurons are.
    """

    edges: Ints
    lengths: Ints
    singles: Array
    pairs: Array

    @classmethod
    def of(cls, conditions: Sequence[Bits], blocks: Blocks, edges: Ints) -> "BlockCounts":
        shape = blocks.starts.shape
        singles = np.empty((*shape, len(conditions[0])), np.float32)
        pairs = np.empty((*shape, len(edges)), np.float32)
        for k, bits in enumerate(conditions):
            for b, span in enumerate(blocks.spans(k, tested=True)):
                piece = splice_bits(bits, [span])
                singles[k, b] = np.bitwise_count(piece).sum(axis=1)
                pairs[k, b] = np.bitwise_count(piece[edges[:, 0]] & piece[edges[:, 1]]).sum(axis=1)
        return cls(edges, np.broadcast_to(blocks.tested_lengths, shape), singles, pairs)

    def sets(self, chosen: Array) -> BlockSets:
        """`chosen` is (sets, conditions, blocks)."""
        flat = np.ascontiguousarray(chosen, np.float32).reshape(len(chosen), -1)
        return BlockSets(flat, (flat @ self.lengths.ravel()).astype(np.float32)[:, None])

    def moments(self, sets: BlockSets, edges: slice = slice(None)) -> "EdgeMoments":
        first, second = (sets.shares(self.singles[:, :, ends]) for ends in self.edges[edges].T)
        return EdgeMoments.of(first, second, sets.shares(self.pairs[:, :, edges]))

    def sampling_variances(self) -> Floats:
        """(E,) the variance of one condition's correlation, if every sample were independent.

        It is the delta method's, on the pooled counts, so it is the same for every labelling.
        """
        total = self.lengths.sum()
        p_i, p_j = self.singles.sum(axis=(0, 1), dtype=float)[self.edges.T] / total
        p_ij = self.pairs.sum(axis=(0, 1), dtype=float) / total
        r = EdgeMoments.of(p_i, p_j, p_ij).correlation
        cells = np.array([[1 - p_i - p_j + p_ij, p_j - p_ij], [p_i - p_ij, p_ij]])
        z_i, z_j = (np.array([-p, 1 - p]) / np.sqrt(p * (1 - p) + 1e-12) for p in (p_i, p_j))
        influence = z_i[:, None] * z_j - r / 2 * (z_i[:, None] ** 2 + z_j**2)
        return np.asarray((cells * influence**2).sum(axis=(0, 1)) * len(self.pairs) / total)

    def halves(self, condition: int) -> "BlockCounts":
        """One condition's first and last blocks, as if they were two conditions."""
        n = self.lengths.shape[1] // 2
        arrays = (each[condition] for each in (self.lengths, self.singles, self.pairs))
        return BlockCounts(self.edges, *(np.stack([each[:n], each[-n:]]) for each in arrays))

    def of_condition(self, condition: int, blocks: Array | slice = slice(None)) -> "EdgeMoments":
        chosen = np.zeros((1, *self.pairs.shape[:2]))
        chosen[0, condition, blocks] = 1
        return self.moments(self.sets(chosen))


@dataclass(frozen=True, eq=False)
class EdgeMoments:
    """Each edge's correlation in two parts: it is ``lift * first * second``.

    Deleting a neuron's events at random scales p_i and p_ij alike. That leaves `lift` as it is, so
    the correlation at a lower rate needs only that rate's factor.

    Attributes:
        lift: p_ij / (p_i p_j) − 1, or 0 if either neuron never changes state.
        first: √(p_i / (1 − p_i)) of its first neuron; `second` likewise.
    """

    lift: Array
    first: Array
    second: Array

    @classmethod
    def of(cls, p_i: Array, p_j: Array, p_ij: Array) -> "EdgeMoments":
        tiny, expected = np.float32(1e-12), p_i * p_j
        lift = (p_ij - expected) / np.maximum(expected, tiny * tiny)
        return cls(lift, *(np.sqrt(p / np.maximum(1 - p, tiny)) for p in (p_i, p_j)))

    @property
    def correlation(self) -> Array:
        return np.asarray(self.lift * self.first * self.second)

    def minus(self, other: "EdgeMoments", match_rates: bool) -> Array:
        """The difference in correlation, as it is or with each neuron at its lower rate."""
        if not match_rates:
            return np.asarray(self.correlation - other.correlation)
        scale = np.minimum(self.first, other.first) * np.minimum(self.second, other.second)
        return np.asarray((self.lift - other.lift) * scale)


def excess_of(changes: Floats, n_conditions: int) -> Floats:
    """(conditions, E): each one minus another, averaged over the others.

    `changes` has a row for each pair of conditions k < m, in order, which holds m minus k.
    """
    excess = np.zeros((n_conditions, changes.shape[1]))
    for (k, m), change in zip(combinations(range(n_conditions), 2), changes, strict=True):
        excess[m] += change
        excess[k] -= change
    return excess / (n_conditions - 1)


def distances(counts: BlockCounts, match_rates: bool) -> Floats:
    """The root mean square difference in correlation between conditions, with noise taken out.

    The diagonal holds that between a condition's own first and second half. A difference measured
    on even blocks is multiplied by the same on odd blocks, so noise averages to zero. Every entry
    is built from quarters of a condition, which puts drift and difference on one scale.
    """
    n_conditions, n_blocks = counts.pairs.shape[:2]
    halves = np.array_split(np.arange(n_blocks), 2)
    quarters = [
        [[counts.of_condition(k, half[parity::2]) for half in halves] for parity in (0, 1)]
        for k in range(n_conditions)
    ]
    squares = np.zeros((n_conditions, n_conditions))
    for k, own in enumerate(quarters):
        even, odd = (early.minus(late, match_rates) for early, late in own)
        squares[k, k] = np.mean(even * odd)
    for k, m in combinations(range(n_conditions), 2):
        even, odd = (
            (ours[0].minus(theirs[0], match_rates) + ours[1].minus(theirs[1], match_rates)) / 2
            for ours, theirs in zip(quarters[k], quarters[m], strict=True)
        )
        squares[k, m] = squares[m, k] = np.mean(even * odd)
    return np.sqrt(np.maximum(squares, 0))
