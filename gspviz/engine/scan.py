"""One step of the search: offer a new neuron's edges to every neuron that is still waiting."""

from typing import NamedTuple

import numpy as np

from gspviz.arrays import Array, Bits, Floats, Ints
from gspviz.engine.bounds import hurdle, parent_states, screen, tight_bound
from gspviz.engine.counts import Counts, pair_count
from gspviz.engine.intrinsics import lowest_bit
from gspviz.engine.kernel import routine
from gspviz.engine.tiles import TILE, count_tile, list_active, sample_list, tile_count
from gspviz.engine.triplet import entropy_drop

GONE = -2.0  # the best drop of a place that holds no waiting neuron
UNTRIED = -1.0  # the best drop of a neuron that has been offered no edge
_OUT_OF_REACH = 1e18


class Waiting(NamedTuple):
    """The neurons not yet in the network, in rising order, as (tiles, 512) arrays."""

    tiles: Array
    neuron: Ints
    single: Floats  # float32, for screening
    hurdle: Floats  # float32, see `bounds.hurdle`
    best: Floats  # the largest drop on offer so far, in nats
    parents: Ints  # (tiles, 512, 2): the edge that offers it
    leader: Ints  # for each tile, the first place with its largest drop

    @classmethod
    def arrange(
        cls, counts: Counts, tiles: Array, neurons: Ints, best: Floats, parents: Ints
    ) -> "Waiting":
        def tiled(values: Array, padding: float, dtype: type) -> Array:
            full: Array = np.full(
                (tile_count(len(neurons)) * TILE, *values.shape[1:]), padding, dtype
            )
            full[: len(values)] = values
            return full.reshape(-1, TILE, *values.shape[1:])

        singles = counts.singles[neurons]
        drops = tiled(best, GONE, np.float64)
        return cls(
            tiles,
            tiled(neurons, 0, np.int64),
            tiled(singles, 0.0, np.float32),
            tiled(hurdle.py_func(counts.total, singles, best), _OUT_OF_REACH, np.float32),
            drops,
            tiled(parents, -1, np.int64),
            drops.argmax(axis=1).astype(np.int64),
        )


class Scratch(NamedTuple):
    """One thread's working memory, with a row for the newcomer and each of its parents."""

    samples: Ints
    lengths: Ints
    totals: Ints
    rough: Floats  # pair counts with the pseudo-count, in float32
    triples: Floats
    passed: Array
    passed_words: Bits  # the same memory, to look at eight flags at a time

    @classmethod
    def make(cls, counts: Counts) -> "Scratch":
        passed = np.zeros(TILE, np.uint8)
        return cls(
            sample_list(counts.bits, 3),
            np.zeros(3, np.int64),
            np.zeros((3, TILE), np.int32),
            np.zeros((3, TILE), np.float32),
            np.zeros(TILE, np.float32),
            passed,
            passed.view(np.uint64),
        )


@routine
def remove(waiting: Waiting, tile: int, place: int) -> None:
    waiting.best[tile, place] = GONE
    waiting.hurdle[tile, place] = _OUT_OF_REACH
    leader = 0
    for other in range(TILE):
        if waiting.best[tile, other] > waiting.best[tile, leader]:
            leader = other
    waiting.leader[tile] = leader


@routine
def count_pairs(
    counts: Counts, waiting: Waiting, scratch: Scratch, tile: int, row: int, neuron: int
) -> None:
    """Put `neuron`'s pair counts with a tile in a row of `scratch`."""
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


@routine
def offer(
    counts: Counts,
    waiting: Waiting,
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
    best, hurdles = waiting.best[tile], waiting.hurdle[tile]
    if prune:
        rough = scratch.rough
        screen(
            states,
            waiting.single[tile],
            rough[0],
            rough[row],
            hurdles,
            scratch.passed,
            scratch.triples,
        )
    else:
        for place in range(TILE):
            scratch.passed[place] = 1

    for word in range(TILE // 8):
        flags = scratch.passed_words[word]
        while flags:
            place = 8 * word + lowest_bit(flags) // 8
            flags &= flags - np.uint64(1)
            i = waiting.neuron[tile, place]
            if best[place] == GONE or i == j:
                continue
            n_i = counts.singles[i]
            if len(counts.matrix):
                n_ij, n_ik = counts.matrix[j, i], counts.matrix[k, i]
            else:
                n_ij = scratch.totals[0, place] + counts.pair_pseudocount
                n_ik = scratch.totals[row, place] + counts.pair_pseudocount
            t = np.float64(scratch.triples[place])
            if prune and tight_bound(states, total, n_i, n_ij, n_ik, t) <= best[place]:
                continue
            drop = entropy_drop(total, n_i, n_j, n_k, n_ij, n_ik, n_jk)
            if drop > best[place]:
                best[place], hurdles[place] = drop, hurdle(total, n_i, drop)
                waiting.parents[tile, place, 0], waiting.parents[tile, place, 1] = j, k
                leader = waiting.leader[tile]
                if drop > best[leader] or (drop == best[leader] and place < leader):
                    waiting.leader[tile] = place


@routine
def scan(
    counts: Counts,
    waiting: Waiting,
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
    n_parents = int(newcomer[1] >= 0) + int(newcomer[2] >= 0)
    for row in range(0 if len(counts.matrix) else n_parents + 1):
        scratch.lengths[row] = list_active(counts.bits, newcomer[row], scratch.samples[row])
    together = (
        counts.singles[j],
        pair_count(counts, j, newcomer[min(1, n_parents)]),
        pair_count(counts, j, newcomer[n_parents]),
    )
    for tile in range(first_tile, last_tile):
        for row in range(n_parents + 1):
            count_pairs(counts, waiting, scratch, tile, row, newcomer[row])
            if row > 0 or n_parents == 0:
                offer(counts, waiting, scratch, tile, row, (j, newcomer[row]), together[row], prune)
