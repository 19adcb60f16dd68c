"""The hot loop of the shortlist search: rank the pairs between two blocks of neurons.

One tile of columns stays in the cache while every row is counted against it. A χ² bound then
rules out nearly every pair, and only the rest have their mutual information computed.

A neuron's shortlist is a falling row of int64 *keys*. A key has the float32 information in its
high half, and in its low half the complement of the partner's number, or 0 for an empty place.
No two partners' keys are equal, so a row ends the same in whatever order the pairs arrive.
"""

from math import log
from typing import Any, NamedTuple

import numpy as np

from gspviz.arrays import Array, Bits, Floats, Ints
from gspviz.engine.counts import Counts
from gspviz.engine.intrinsics import greater, lesser, load_row, nonzero_mask
from gspviz.engine.kernel import fused, inline, kernel, pasted, routine
from gspviz.engine.search.discount import Discount, discount_tile, has_contexts, too_close
from gspviz.engine.search.tiles import (
    GROUP,
    TILE,
    add_counts,
    aligned,
    empty_tiles,
    fill_tile,
    list_active,
    list_bits,
)

_STRETCH = 128  # words of a long recording in a tile: 512 KB, to stay in the second-level cache
_MOST_LISTED = 8 << 20  # active samples of the rows held at a time
_BATCH = 256  # pairs that wait to have their information computed together
_LOW = (1 << 32) - 1


class Shortlists(NamedTuple):
    """Some neurons, and a row of keys for each."""

    neurons: Ints
    keys: Ints

    @classmethod
    def empty(cls, neurons: Ints, how_many: int, least: float = 0.0) -> "Shortlists":
        """Lists that take only partners with `least` nats or more."""
        key = int(np.float32(least).view(np.int32)) << 32
        return cls(neurons, np.full((len(neurons), how_many), key, np.int64))

    def part(self, span: slice) -> "Shortlists":
        return Shortlists(self.neurons[span], self.keys[span])


def partners_of(keys: Ints) -> Ints:
    """The neuron that each key names, or -1."""
    return np.where(keys & _LOW, _LOW - (keys & _LOW), -1)


def information_of(keys: Ints) -> Floats:
    """In nats."""
    return (keys >> 32).astype(np.int32).view(np.float32)


class _Columns(NamedTuple):
    """The tile in hand. All floats are float32."""

    tile: Array
    words: Bits  # scratch for `fill_tile`
    single: Floats
    silent: Floats  # the share of samples, and NaN where there is no neuron
    hurdle: Floats  # the information that a pair must have to be listed
    factors: Floats  # (rank, 512), of the counts' discount


class _Rows(NamedTuple):
    """The rows' active samples, and what is known of their pairs with the tile in hand."""

    single: Floats
    samples: Ints
    starts: Ints  # (stretches, rows + 1), into `samples`
    totals: Ints  # (rows, 512); with one stretch, a single row serves them all
    together: Floats  # one row's counts, with the pseudo-count and the discount
    added: Floats  # scratch for `discount_tile`
    passed: Array  # a byte for each place, 64 to a row
    passed_flat: Array  # the same memory
    pairs: Ints  # those that passed, as 512 × row + place
    exact: Floats  # their n_i, n_j and n_ij
    information: Floats


def rank_pairs(
    counts: Counts, groups: Ints, rows: Shortlists, columns: Shortlists, both_ways: bool
) -> None:
    """Enter the columns in the rows' shortlists, and if `both_ways` the rows in the columns'.

    Two neurons with the same number in `groups`, which may be empty, are never listed together.
    The time follows the rows' activity, so they should be the sparser side.
    """
    f32, words = np.float32, counts.bits.shape[1]
    stretches = -(-words // _STRETCH)
    longest = int(counts.singles[rows.neurons].max()) + GROUP * stretches
    most = min(max(_MOST_LISTED // longest, 1), len(rows.neurons))
    rank = 0 if counts.discount is None else counts.discount.factors.shape[1]
    single, silent, hurdle = aligned((3, TILE), f32)
    together, added = aligned((2, TILE), f32)
    in_hand = _Columns(
        empty_tiles(counts.bits[:1, : -(-words // stretches)])[0],
        aligned((TILE,), np.uint64),
        single,
        silent,
        hurdle,
        aligned((rank, TILE), f32),
    )
    passed, room = aligned((TILE // 64, 64), np.uint8), _BATCH + TILE + 16
    work = _Rows(
        np.zeros(most),
        np.empty(most * longest + GROUP, np.int32),
        np.zeros((stretches, most + 1), np.int64),
        aligned((most if stretches > 1 else 1, TILE), np.int32),
        together,
        added,
        passed,
        passed.ravel(),
        np.zeros(room, np.int64),
        aligned((3, room), np.float64),
        np.zeros(room, f32),
    )
    for start in range(0, len(rows.neurons), most):
        some = rows.part(slice(start, start + most))
        _rank(counts, groups, some, columns, both_ways, in_hand, work)


@inline
def _log(x: float) -> float:
    """ln x to 1e-12, by arithmetic alone: it vectorises, and every machine gets the same bits."""
    bits = np.float64(x).view(np.int64)
    power = (bits - 0x3FE6A09E667F3BCD) >> 52  # leaves a factor between √½ and √2
    factor = np.int64(bits - (power << 52)).view(np.float64)
    s = (factor - 1.0) / (factor + 1.0)
    z = s * s
    series = 1 + z * (1 / 3 + z * (1 / 5 + z * (1 / 7 + z * (1 / 9 + z * (1 / 11 + z / 13)))))
    return np.int32(power) * log(2.0) + 2.0 * s * series


@inline
def _cell(observed: float, margins: float, total: float) -> float:
    return observed * _log(observed * total / margins) if observed > 0.0 else 0.0


@routine
def _inform(exact: Floats, total: float, count: int, information: Floats) -> None:
    """The mutual information of the first `count` pairs, in nats. Swapping i and j is exact."""
    for at in range((count + 7) & ~7):  # whole vectors, so that none is left to a scalar loop
        n_i, n_j, n_ij = exact[0, at], exact[1, at], exact[2, at]
        rest_i, rest_j = total - n_i, total - n_j
        alike = _cell(n_ij, n_i * n_j, total)
        alike += _cell(total - (n_i + n_j) + n_ij, rest_i * rest_j, total)
        unlike = _cell(n_i - n_ij, n_i * rest_j, total) + _cell(n_j - n_ij, n_j * rest_i, total)
        information[at] = greater((alike + unlike) / total, 0.0)


@inline
def _hurdle(keys: Ints) -> Any:
    return np.int32(keys[len(keys) - 1] >> 32).view(np.float32)


@inline
def _insert(keys: Ints, key: int) -> None:
    place = len(keys) - 1
    while place > 0 and key > keys[np.uint64(place - 1)]:
        keys[np.uint64(place)] = keys[np.uint64(place - 1)]
        place -= 1
    keys[np.uint64(place)] = key


@fused
def _screen(n_i: float, total: float, hurdle: float, columns: _Columns, work: _Rows) -> None:
    """Flag the pairs whose information might clear the lower of their two hurdles.

    Information is at most χ²/T. In sparse activity most of χ² is owed to the cell where both are
    active, and the closer bound of `bounds._divergence_bound` there takes off a share
    3·q_i·q_j·o / (4o + 2e), with q the share of silence. The margins cover float32's rounding.
    The loop has no branch and no division.
    """
    f32, together, passed = np.float32, work.together, work.passed_flat
    rate, slack, silent = f32(n_i / total), f32(1e-6 * n_i), f32((total - n_i) / total)
    scale, weight = f32(total * (1.0 - 1e-4)) * silent, f32(0.75) * silent
    for place in range(TILE):
        observed, expected = together[place], rate * columns.single[place]
        gap, whole = abs(observed - expected) + slack, observed + f32(0.5) * expected
        kept = whole - weight * columns.silent[place] * observed
        needed = lesser(hurdle, columns.hurdle[place]) * scale * columns.silent[place] * expected
        passed[place] = gap * gap * kept >= needed * whole


@inline
def _take_factors(discount: Discount | None, neuron: int, place: int, factors: Floats) -> None:
    if discount is not None:
        for factor in range(len(factors)):
            factors[factor, place] = discount.factors[neuron, factor]


@inline
def _discount(
    discount: Discount | None, counts: Counts, i: int, columns: _Columns, work: _Rows
) -> None:
    if discount is not None and has_contexts(discount):
        own, n_i = discount.factors[i], counts.singles[i]
        discount_tile(
            own, columns.factors, n_i, columns.single, counts.total, work.added, work.together
        )


@pasted
def _take_columns(counts: Counts, own: Shortlists, both_ways: bool, columns: _Columns) -> None:
    for place in range(TILE):
        columns.silent[place] = np.nan
    for place in range(len(own.neurons)):
        n_j = counts.singles[own.neurons[place]]
        columns.single[place] = n_j
        columns.silent[place] = (counts.total - n_j) / counts.total
        columns.hurdle[place] = _hurdle(own.keys[place]) if both_ways else np.inf
        _take_factors(counts.discount, own.neurons[place], place, columns.factors)


@inline
def _note_passed(row: int, columns: _Columns, work: _Rows, start: int) -> int:
    """Add a row's flagged pairs to the `start` that are waiting; return how many wait now."""
    count = start
    for line in range(TILE // 64):
        flags = nonzero_mask(load_row(work.passed, line))
        if flags != 0:
            count = list_bits(flags, TILE * row + 64 * line, work.pairs, count)
    for at in range(start, count):
        place = np.uint64(work.pairs[at] & (TILE - 1))
        work.exact[0, at], work.exact[1, at] = work.single[row], columns.single[place]
        work.exact[2, at] = work.together[place]
    return count


@pasted
def _enter(
    counts: Counts,
    groups: Ints,
    rows: Shortlists,
    own: Shortlists,
    both_ways: bool,
    columns: _Columns,
    work: _Rows,
    count: int,
) -> None:
    """Put the waiting pairs in the shortlists that they are good enough for."""
    _inform(work.exact, counts.total, count, work.information)
    last = np.uint64(own.keys.shape[1] - 1)
    for at in range(count):
        row, place = np.uint64(work.pairs[at] >> 9), np.uint64(work.pairs[at] & (TILE - 1))
        i, j = rows.neurons[row], own.neurons[place]
        high = np.int64(np.float32(work.information[at]).view(np.int32)) << 32
        for_row, for_column = high + _LOW - j, high + _LOW - i
        row_wants = for_row > rows.keys[row, np.uint64(rows.keys.shape[1] - 1)]
        column_wants = both_ways & (for_column > own.keys[place, last])
        if not row_wants | column_wants:
            continue
        if i == j or (len(groups) and groups[i] == groups[j]) or too_close(counts.discount, i, j):
            continue
        if row_wants:
            _insert(rows.keys[row], for_row)
        if column_wants:
            _insert(own.keys[place], for_column)
            columns.hurdle[place] = _hurdle(own.keys[place])


@kernel
def _rank(
    counts: Counts,
    groups: Ints,
    rows: Shortlists,
    others: Shortlists,
    both_ways: bool,
    columns: _Columns,
    work: _Rows,
) -> None:
    tile, n_rows, stretches = columns.tile, len(rows.neurons), len(work.starts)
    wide, extra = len(tile) // 64, np.float32(counts.pair_pseudocount)
    listed = 0
    for row in range(n_rows):
        work.single[row] = counts.singles[rows.neurons[row]]
    for stretch in range(stretches):
        work.starts[stretch, 0] = listed
        for row in range(n_rows):
            words = counts.bits[rows.neurons[row]][stretch * wide : (stretch + 1) * wide]
            listed += list_active(words, 64 * wide, work.samples[listed:])
            work.starts[stretch, row + 1] = listed

    for first in range(0, len(others.neurons), TILE):
        own = Shortlists(others.neurons[first : first + TILE], others.keys[first : first + TILE])
        _take_columns(counts, own, both_ways, columns)
        waiting: Any = np.int64(0)  # see `list_active`
        for stretch in range(stretches):
            fill_tile(tile, counts.bits, own.neurons, stretch * wide, columns.words)
            for row in range(n_rows):
                hurdle = _hurdle(rows.keys[row])  # early, as it may have left the cache
                totals = work.totals[row if stretches > 1 else 0]
                start, stop = work.starts[stretch, row], work.starts[stretch, row + 1]
                add_counts(tile, work.samples[start:stop], stop - start, None, totals)
                if stretch < stretches - 1:
                    continue
                for place in range(TILE):
                    work.together[place], totals[place] = np.float32(totals[place]) + extra, 0
                _discount(counts.discount, counts, rows.neurons[row], columns, work)
                _screen(work.single[row], counts.total, hurdle, columns, work)
                waiting = _note_passed(row, columns, work, waiting)
                if waiting >= _BATCH or row == n_rows - 1:
                    _enter(counts, groups, rows, own, both_ways, columns, work, waiting)
                    waiting = 0
