"""The paper's greedy search, and the optimal tree, both exact.

Each waiting neuron remembers the best edge offered so far. A step adds two edges, so only those
two are offered: N² candidates in all.

Ties: drops are compared on a grid of 2**-40 nats. The lowest-numbered neuron goes first, and
joins the oldest of its best edges. The first pair is the lowest-numbered of the best. None of
this depends on the number of threads, on pruning, or on where pair counts come from.
"""

from functools import partial

import numpy as np

from gspviz import progress
from gspviz.arrays import Array, Floats, Ints
from gspviz.engine.counts import Counts
from gspviz.engine.kernel import in_parallel, kernel, thread_count
from gspviz.engine.network import Network
from gspviz.engine.scan import GONE, UNTRIED, Scratch, Waiting, scan
from gspviz.engine.steps import Growth, take_steps
from gspviz.engine.tiles import TILE, count_rows, empty_tiles, fill_tiles

# Up to this many bytes, pair counts are counted once and stored. Past it there is no N × N array.
MATRIX_BUDGET = 64 << 20

_BURST = 512  # steps between progress reports
_REPACK_BELOW = 0.8  # the share of occupied places under which tiles are rebuilt


def greedy_network(counts: Counts, *, prune: bool = True) -> Network:
    """Grow a network by always taking the largest entropy drop.

    Without `prune` every candidate is solved, which gives the same network far more slowly.
    """
    with progress.part(0.0, 0.05):
        counts, room = _prepare(counts)
    with progress.part(0.05, 0.2):
        first, second = _most_informative_pair(counts, room, prune)
    with progress.part(0.2, 1.0, "Growing the network"):
        return _grow(counts, room, np.array([[first, -1, -1], [second, first, -1]]), prune)


def optimal_tree(counts: Counts, *, prune: bool = True) -> Network:
    """The spanning tree of greatest mutual information, by Prim's algorithm."""
    with progress.part(0.0, 0.1):
        counts, room = _prepare(counts)
    with progress.part(0.1, 1.0, "Growing the tree"):
        return _grow(counts, room, np.array([[0, -1, -1]]), prune)


def _prepare(counts: Counts) -> tuple[Counts, Array]:
    """The counts, with their matrix if it fits the budget, and otherwise room for tiles."""
    n = len(counts.singles)
    no_tiles = np.empty((0, 0, 64), np.uint8)
    if len(counts.matrix):
        return counts, no_tiles
    room = empty_tiles(counts.bits)
    if 8 * n * n > MATRIX_BUDGET:
        return counts, room

    threads, matrix = _threads_for(n), np.empty((n, n))
    tiles = fill_tiles(room, counts.bits, np.arange(n), threads)

    def count(start: int, thread: int) -> None:
        rows = np.arange(start + thread, min(start + TILE, n), threads)
        block = count_rows(tiles[start // TILE :], counts.bits, rows)[:, : n - start]
        matrix[rows, start:] = block + counts.pair_pseudocount

    for start in range(0, n, TILE):
        progress.report("Counting pairs", 1 - (1 - start / n) ** 2)
        in_parallel(partial(count, start), threads)
        stop = start + TILE
        matrix[stop:, start:stop] = matrix[start:stop, stop:].T
    return counts._replace(matrix=matrix, bits=np.empty((0, 0), np.uint64)), no_tiles


def _threads_for(n_neurons: int) -> int:
    return max(1, min(thread_count(), n_neurons // TILE))


def _tiles_of(counts: Counts, room: Array, neurons: Ints) -> Array:
    if len(counts.matrix):
        return room
    return fill_tiles(room, counts.bits, neurons, _threads_for(len(neurons)))


def _most_informative_pair(counts: Counts, room: Array, prune: bool) -> tuple[int, int]:
    """Offer each tile's neurons to those from there on. Only a drop above the record counts."""
    n = len(counts.singles)
    threads = _threads_for(n)
    tiles = _tiles_of(counts, room, np.arange(n))

    def best_from(start: int, record: float, thread: int) -> list[tuple[float, int, int]]:
        later = np.arange(start, n)
        floor, nobody = np.full(len(later), record), np.full((len(later), 2), -1)
        waiting = Waiting.arrange(counts, tiles[start // TILE :], later, floor, nobody)
        offers = np.full((len(later[thread:TILE:threads]), 3), -1)
        offers[:, 0] = later[thread:TILE:threads]
        _offer_each(counts, waiting, Scratch.make(counts), offers, prune)
        found = (waiting.best > record) & (waiting.best == waiting.best.max())
        pairs = zip(waiting.neuron[found], waiting.parents[found][:, 0], strict=True)
        return [(-waiting.best.max(), min(pair), max(pair)) for pair in pairs]

    leader = (-UNTRIED, 0, 1)  # the drop is negated, so that the least of these tuples wins
    for start in range(0, n - 1, TILE):
        progress.report("Finding the first pair", 1 - (1 - start / n) ** 2)
        for found in in_parallel(partial(best_from, start, -leader[0]), threads):
            leader = min([leader, *found])
    return int(leader[1]), int(leader[2])


@kernel
def _offer_each(
    counts: Counts, waiting: Waiting, scratch: Scratch, offers: Ints, prune: bool
) -> None:
    for row in range(len(offers)):
        scan(counts, waiting, scratch, offers[row], np.int64(0), len(waiting.best), prune)


def _grow(counts: Counts, room: Array, seeds: Ints, prune: bool) -> Network:
    """Attach every other neuron to `seeds`: one neuron for a tree, or a pair for loops."""
    n = len(counts.singles)
    growth = Growth(np.full((n, 3), -1), np.full((n, 3), -1), len(seeds) > 1, prune)
    done = len(seeds)
    growth.attached[:done] = growth.offers[:done] = seeds
    neurons = np.setdiff1d(np.arange(n), seeds[:, 0])
    best: Floats = np.full(len(neurons), UNTRIED)
    parents = np.full((len(neurons), 2), -1)

    while done < n:
        waiting = Waiting.arrange(counts, _tiles_of(counts, room, neurons), neurons, best, parents)
        repack_at = n - int(_REPACK_BELOW * len(neurons)) if len(neurons) > TILE else n
        while done < repack_at:
            progress.report("", 1 - (1 - done / n) ** 2)
            stop = min(done + _BURST, repack_at)
            take_steps(counts, waiting, growth, done, stop, _threads_for(n - done))
            done = stop
        left = waiting.best != GONE
        neurons, best, parents = waiting.neuron[left], waiting.best[left], waiting.parents[left]
    return Network.grown(growth.attached)
