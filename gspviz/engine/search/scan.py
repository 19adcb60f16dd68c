"""One step of the search: offer a new neuron's edges to every neuron that is still waiting."""

from typing import Any, NamedTuple

import numpy as np

from gspviz.arrays import Array, Floats, Ints
from gspviz.engine.counts import Counts, pair_count
from gspviz.engine.exact.triplet import entropy_drop
from gspviz.engine.intrinsics import load_row, nonzero_mask
from gspviz.engine.kernel import inline, pasted
from gspviz.engine.search.bounds import bound_each, hurdle, parent_states, screen
from gspviz.engine.search.discount import Discount, discount_tile, has_contexts, too_close
from gspviz.engine.search.tiles import (
    TILE,
    count_tile,
    list_active,
    list_bits,
    sample_list,
    tile_count,
)

GONE = -2.0  # the best drop of a place that holds no waiting neuron
UNTRIED = -1.0  # the best drop of a neuron that has been offered no edge
OUT_OF_REACH = 1e18


class Candidates(NamedTuple):
    """The neurons not yet in the network, in rising order, as (tiles, 512) arrays."""

    tiles: Array
    neuron: Ints
    single: Floats  # float32, for screening
    hurdle: Floats  # float32, see `bounds.hurdle`
    best: Floats  # the largest drop on offer so far, in nats
    parents: Ints  # (tiles, 512, 2): the edge that offers it
    leader: Ints  # for each tile, the first place with its largest drop
    factors: Floats | None  # (tiles, rank, 512), of the counts' discount

    @classmethod
    def arrange(
        cls, counts: Counts, tiles: Array, neurons: Ints, best: Floats, parents: Ints
    ) -> "Candidates":
        def tiled(values: Array, padding: float, dtype: type) -> Array:
            full: Array = np.full(
                (tile_count(len(neurons)) * TILE, *values.shape[1:]), padding, dtype
            )
            full[: len(values)] = values
            return full.reshape(len(full) // TILE, TILE, *values.shape[1:])

        singles = counts.singles[neurons]
        drops = tiled(best, GONE, np.float64)
        factors = None
        if counts.discount is not None:
            rows = counts.discount.factors[neurons]
            factors = np.ascontiguousarray(tiled(rows, 0.0, np.float32).transpose(0, 2, 1))
        return cls(
            tiles,
            tiled(neurons, 0, np.int64),
            tiled(singles, 0.0, np.float32),
            tiled(hurdle.py_func(counts.total, singles, best), OUT_OF_REACH, np.float32),
            drops,
            tiled(parents, -1, np.int64),
            drops.argmax(axis=1).astype(np.int64),
            factors,
        )


class Scratch(NamedTuple):
    """One thread's working memory, with a row for the newcomer and each of its parents."""

    samples: Ints
    lengths: Ints
    together: Floats  # each one's count with the newcomer
    totals: Ints
    rough: Floats  # pair counts with the pseudo-count, in float32
    triples: Floats
    passed: Array  # a byte for each place, 64 to a row; all set until a screen clears them
    passed_flat: Array  # the same memory
    places: Ints  # those that passed, with spare room for `list_bits`
    exact: Floats  # their n_i, n_ij, n_ik and t
    bounds: Floats

    @classmethod
    def make(cls, counts: Counts) -> "Scratch":
        passed = np.ones((TILE // 64, 64), np.uint8)
        return cls(
            sample_list(counts.bits, 3),
            np.zeros(3, np.int64),
            np.zeros(3),
            np.zeros((3, TILE), np.int32),
            np.zeros((3, TILE), np.float32),
            np.zeros(TILE, np.float32),
            passed,
            passed.ravel(),
            np.zeros(TILE + 4, np.int32),
            np.ones((4, TILE)),
            np.zeros(TILE),
        )


@pasted
def count_pairs(
    counts: Counts, waiting: Candidates, scratch: Scratch, tile: int, row: int, neuron: int
) -> None:
    """Put `neuron`'s pair counts with a tile in a row of `scratch.rough`."""
    rough = scratch.rough[row]
    if len(counts.matrix):
        stored, others = counts.matrix[neuron], waiting.neuron[tile]
        for place in range(TILE):
            rough[place] = stored[np.uint64(others[place])]
    else:
        totals, extra = scratch.totals[row], np.float32(counts.pair_pseudocount)
        count_tile(waiting.tiles[tile], scratch.samples[row], scratch.lengths[row], totals)
        for place in range(TILE):
            rough[place] = np.float32(totals[place]) + extra


@inline
def _discount_row(
    discount: Discount | None,
    counts: Counts,
    waiting: Candidates,
    scratch: Scratch,
    tile: int,
    row: int,
    neuron: int,
) -> None:
    """Take the contexts' part out of what `count_pairs` wrote."""
    if discount is None:
        return
    if has_contexts(discount):
        discount_tile(
            discount.factors[neuron],
            waiting.factors[tile],  # type: ignore[index]
            counts.singles[neuron],
            waiting.single[tile],
            counts.total,
            scratch.triples,
            scratch.rough[row],
        )


@pasted
def _list_passed(
    counts: Counts,
    waiting: Candidates,
    scratch: Scratch,
    tile: int,
    row: int,
    edge: tuple[int, int],
) -> int:
    """List the places that passed the screen, with their exact counts; return how many."""
    listed: Any = np.int64(0)  # see `list_active`
    exact, flags = scratch.exact, scratch.passed
    for line in range(len(flags)):
        listed = list_bits(nonzero_mask(load_row(flags, line)), 64 * line, scratch.places, listed)
    for at in range(listed):
        place = np.uint64(scratch.places[at])
        i = np.uint64(waiting.neuron[tile, place])
        exact[0, at], exact[3, at] = counts.singles[i], scratch.triples[place]
        if has_contexts(counts.discount):
            exact[1, at], exact[2, at] = scratch.rough[0, place], scratch.rough[row, place]
        elif len(counts.matrix):
            exact[1, at], exact[2, at] = counts.matrix[edge[0], i], counts.matrix[edge[1], i]
        else:
            exact[1, at] = scratch.totals[0, place] + counts.pair_pseudocount
            exact[2, at] = scratch.totals[row, place] + counts.pair_pseudocount
    return listed


@pasted
def offer(
    counts: Counts,
    waiting: Candidates,
    scratch: Scratch,
    tile: int,
    row: int,
    edge: tuple[int, int],
    n_jk: float,
    prune: bool,
) -> None:
    """Offer an edge to a tile. Its ends' pair counts are in rows 0 and `row` of `scratch`."""
    j, k = edge
    total, n_j, n_k = counts.total, counts.singles[j], counts.singles[k]
    states = parent_states(total, n_j, n_k, n_jk)
    best, hurdles, rough, exact = (
        waiting.best[tile],
        waiting.hurdle[tile],
        scratch.rough,
        scratch.exact,
    )
    if prune:
        screen(
            states,
            waiting.single[tile],
            rough[0],
            rough[row],
            hurdles,
            scratch.passed_flat,
            scratch.triples,
        )
    listed = _list_passed(counts, waiting, scratch, tile, row, edge)
    bound_each(states, total, exact, listed, scratch.bounds)

    for at in range(listed):
        place = scratch.places[at]
        if prune and scratch.bounds[at] <= best[place]:
            continue
        i = waiting.neuron[tile, place]
        if best[place] == GONE or i == j:
            continue
        if too_close(counts.discount, i, j) or too_close(counts.discount, i, k):
            continue
        drop = entropy_drop(total, exact[0, at], n_j, n_k, exact[1, at], exact[2, at], n_jk)
        if drop > best[place]:
            best[place], hurdles[place] = drop, hurdle(total, exact[0, at], drop)
            waiting.parents[tile, place, 0], waiting.parents[tile, place, 1] = j, k
            leader = waiting.leader[tile]
            if drop > best[leader] or (drop == best[leader] and place < leader):
                waiting.leader[tile] = place


@pasted
def scan(
    counts: Counts,
    waiting: Candidates,
    scratch: Scratch,
    newcomer: Ints,
    first_tile: int,
    last_tile: int,
    prune: bool,
) -> None:
    """Offer the edges between ``newcomer[0]`` and each of its parents to a range of tiles.

    The parents follow in `newcomer`, with -1 for none. A newcomer with none offers itself, as
    the edge (j, j): that is how a tree grows.
    """
    j = newcomer[0]
    n_parents = (newcomer[1] >= 0) + (newcomer[2] >= 0)
    for row in range(0 if len(counts.matrix) else n_parents + 1):
        words = counts.bits[newcomer[row]]
        scratch.lengths[row] = list_active(words, 64 * len(words), scratch.samples[row])
    together = scratch.together
    for row in range(n_parents + 1):
        together[row] = pair_count(counts, j, newcomer[row])
    for tile in range(first_tile, last_tile):
        for row in range(n_parents + 1):
            count_pairs(counts, waiting, scratch, tile, row, newcomer[row])
            _discount_row(counts.discount, counts, waiting, scratch, tile, row, newcomer[row])
            if row > 0 or n_parents == 0:
                offer(counts, waiting, scratch, tile, row, (j, newcomer[row]), together[row], prune)
