"""The block-permutation test: of the whole network, and of each edge.

Block b of one condition changes places only with block b of another. They are equally long and
come from the same part of their conditions, so drift that the conditions share cancels.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
from scipy.stats import false_discovery_control

from gspviz import progress
from gspviz.analysis.conditions.block_counts import BlockCounts, BlockSets, excess_of
from gspviz.analysis.conditions.blocks import runs_of
from gspviz.arrays import Array, Floats, Ints

LEVEL = 0.05  # of the test of the whole, and the false discovery rate

_DRAWS = 1000  # labellings, the true one included
FEW_DRAWS = 200  # enough for each edge's spread, where its p-value is not wanted
_CELLS = 1 << 17  # labellings × conditions × edges held at a time
_BINS_PER_UNIT = 1000  # of the pooled histogram of scores
_LEAST_NOISE = 0.5  # of the sampling variance; separate samples seldom show less
_TIE = 1e-5  # statistics this close are equal but for rounding


@dataclass(frozen=True, eq=False, kw_only=True)
class Permuted:
    """
    Attributes:
        p_value: of the whole, from `n_labellings`, which include the true one.
        scores: each edge's difference over its root mean square under permutation.
        edge_p_values: the share of all edges' permuted scores that reach each edge's own.
    """

    p_value: float
    n_labellings: int
    scores: Floats
    edge_p_values: Floats


class _Labellings(NamedTuple):
    """Those of single blocks serve the edges. The whole has its own, of runs."""

    by_block: Ints
    by_run: Ints
    sides: list[BlockSets]  # what both kinds, one after the other, give to each condition

    @classmethod
    def of(cls, counts: BlockCounts, seed: int, draws: int) -> "_Labellings":
        n_conditions, n_blocks = counts.lengths.shape
        random, runs = np.random.default_rng(seed), runs_of(n_blocks)
        by_block = by_run = _labellings(n_conditions, int(runs[-1]) + 1, random)
        if by_run.shape[1] < n_blocks:
            by_block = _labellings(n_conditions, n_blocks, random)[:draws]
        both = np.concatenate([by_block, by_run[:, runs]]).transpose(0, 2, 1)
        return cls(by_block, by_run, [counts.sets(both == k) for k in range(n_conditions)])


def permutation_test(
    counts: BlockCounts, changes: Floats | None, seed: int, draws: int = _DRAWS
) -> Permuted:
    """Test the `changes` in correlation that rate leaves unexplained, or with None, all of them.

    The rest of each difference is taken off the data before they are permuted. A change in rate
    then leaves no trace in any labelling, and cannot hide a change on other edges.
    """
    n_conditions = len(counts.pairs)
    pairs = list(combinations(range(n_conditions), 2))
    labellings = _Labellings.of(counts, seed, draws)
    # For each side of each labelling, the share of its blocks from each condition
    mixtures = [s.chosen.reshape(-1, *counts.lengths.shape).mean(axis=2) for s in labellings.sides]
    is_true = np.all([each[:, k] == 1 for k, each in enumerate(mixtures)], axis=0)
    least, random = _LEAST_NOISE * 2 * counts.sampling_variances(), np.random.default_rng([seed, 1])

    def squares(part: slice) -> Array:
        sides = [counts.moments(each, part) for each in labellings.sides]
        found = [sides[m].minus(sides[k], False) for k, m in pairs]
        if changes is not None:
            # An unexplained change is as noisy as the account of rate that comes nearest to it.
            for (k, m), each in zip(pairs, found, strict=True):
                matched = sides[m].minus(sides[k], True)
                np.copyto(each, matched, where=abs(matched[0]) < abs(each[0]))
            explained = np.array([each[0] for each in found]) - changes[:, part]
            levels = excess_of(explained, n_conditions) * (1 - 1 / n_conditions)
            for (k, m), each, change in zip(pairs, found, changes[:, part], strict=True):
                each -= (mixtures[m] - mixtures[k]) @ levels.astype(np.float32)
                _add_missing_noise(each, least[part], random)
                each[is_true] = change
        return np.asarray(reduce(np.add, map(np.square, found)))

    return _permute(squares, len(counts.edges), labellings)


def _add_missing_noise(permuted: Array, least: Floats, random: np.random.Generator) -> None:
    """Raise each column's mean square to its `least`.

    Where conditions are cut from the same samples, the blocks that change places are near copies.
    Permuting them then shows hardly any noise, and a few lucky events would stand out.
    """
    missing = least - np.einsum("ij,ij->j", permuted, permuted) / len(permuted)
    short = np.flatnonzero(missing > 0)
    permuted[:, short] += random.normal(0, np.sqrt(missing[short]), (len(permuted), len(short)))


def rate_p_value(counts: BlockCounts, seed: int) -> float:
    """The test of the whole, on the neurons' rates."""
    labellings = _Labellings.of(counts, seed, FEW_DRAWS)

    def squares(part: slice) -> Array:
        rates = [each.shares(counts.singles[:, :, part]) for each in labellings.sides]
        return np.asarray(np.var(rates, axis=0))

    return _permute(squares, counts.singles.shape[2], labellings).p_value


def _permute(
    squares_of: Callable[[slice], Array], n_edges: int, labellings: _Labellings
) -> Permuted:
    """`squares_of` gives the squared changes of some edges, in a row for each labelling."""
    by_block, by_run, sides = labellings
    observed, totals = np.empty(n_edges), np.zeros(len(by_block))
    wholes = np.zeros((3, len(by_run)))
    # No score can pass √labellings, since its mean square over them is 1.
    histogram = np.zeros(_bins(np.array(len(by_block))) + 2, np.int64)
    step = max(16, _CELLS // (len(sides[0].chosen) * len(sides)))
    for start in range(0, n_edges, step):
        progress.report("Permuting blocks", start / n_edges)
        part = slice(start, start + step)
        squares = squares_of(part)
        spread = squares[: len(by_block)].mean(axis=0)
        squares /= np.where(spread > 1e-14, spread, np.inf)
        fine, coarse = squares[: len(by_block)], squares[len(by_block) :]
        observed[part] = fine[0]
        totals += fine.sum(axis=1)
        seen = np.bincount(_bins(fine).ravel())
        histogram[: len(seen)] += seen
        # The first sum finds many small changes, and the higher powers a few large ones.
        eighth = np.square(np.square(coarse))
        wholes += coarse.sum(axis=1), eighth.sum(axis=1), np.square(eighth).sum(axis=1)

    wholes[1:] = np.log1p(wholes[1:])  # or their long tails would rule the regression
    for whole in wholes:
        whole[0] -= _serial_dependence(whole, by_run, lags=1)
    if totals.any():
        observed /= 1 + _serial_dependence(totals, by_block, lags=3) / totals.mean()
    reaching = np.cumsum(histogram[::-1])[::-1]
    return Permuted(
        p_value=_smallest_p(wholes),
        n_labellings=len(by_run),
        scores=np.sqrt(observed),
        edge_p_values=reaching[_bins(observed * (1 - _TIE))] / reaching[0],
    )


def q_values(p_values: Floats, whole: float) -> Floats:
    """Benjamini and Hochberg's, but none below the p-value of the whole, which is passed first."""
    if np.isnan(whole) or not len(p_values):
        return np.full(len(p_values), np.nan)
    return np.asarray(np.maximum(false_discovery_control(p_values), whole))


def simes(p_values: Floats, groups: Ints, n_groups: int) -> Floats:
    """For each group, the p-value that none of its members changed; 1 for an empty group."""
    order = np.lexsort((p_values, groups))
    ordered = groups[order]
    rank = 1 + np.arange(len(order)) - np.searchsorted(ordered, ordered)
    combined = np.ones(n_groups)
    np.fmin.at(combined, ordered, p_values[order] * np.bincount(ordered)[ordered] / rank)
    return combined


def _labellings(n_conditions: int, n_blocks: int, random: np.random.Generator) -> Ints:
    """(labellings, blocks, conditions): where each block goes. The first is the truth.

    They are all listed if they are few. Swapping every block changes nothing, so the first stays.
    """
    if n_conditions == 2 and 2 ** (n_blocks - 1) <= _DRAWS:
        swapped = np.array([(0, *rest) for rest in product((0, 1), repeat=n_blocks - 1)])
        return np.stack([swapped, 1 - swapped], axis=2)
    labellings = np.tile(np.arange(n_conditions), (_DRAWS, n_blocks, 1))
    labellings[1:] = random.permuted(labellings[1:], axis=2)
    return labellings


def _serial_dependence(statistic: Floats, labellings: Ints, lags: int) -> float:
    """How much of the true labelling's statistic comes from keeping neighbouring blocks together.

    A real difference raises the statistic when any two blocks of a condition stay together. Drift
    and leftover autocorrelation raise it only when near ones do. Regression over the labellings
    tells the two apart. The answer is never negative, so taking it away can only raise a p-value.
    """
    n_blocks = labellings.shape[1]
    together = np.array(
        [(labellings[:, lag:] == labellings[:, :-lag]).sum((1, 2)) for lag in range(1, n_blocks)]
    )
    features = np.column_stack([together[:lags].sum(axis=0), together.sum(axis=0)]).astype(float)
    features -= features.mean(axis=0)
    slope = np.linalg.lstsq(features, statistic - statistic.mean())[0][0]
    return float(max(slope, 0.0) * features[0, 0])


def _smallest_p(statistics: Floats) -> float:
    """The p-value of the smallest p-value that any row gives to the first column."""
    reached = [
        len(row) - np.searchsorted(np.sort(row), row - _TIE * abs(row)) for row in statistics
    ]
    smallest = np.min(reached, axis=0)
    return float(np.mean(smallest <= smallest[0]))


def _bins(squares: Array) -> Ints:
    return (np.sqrt(squares) * _BINS_PER_UNIT).astype(np.int64)
