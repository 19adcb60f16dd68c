"""The paper's greedy search, and the optimal tree, both exact.

Each waiting neuron remembers the best edge offered so far. A step adds two edges, so only those
two are offered: N² candidates in all.

Ties: drops are compared on a grid of 2**-40 nats. The lowest-numbered neuron goes first, and
joins the oldest of its best edges. The first pair is the lowest-numbered of the best. None of
this depends on the number of threads, on pruning, or on where pair counts come from.
"""

from functools import partial
from itertools import chain
from math import log

import numpy as np

from gspviz import progress
from gspviz.arrays import Array, Bits, Floats, Ints
from gspviz.engine.counts import Counts
from gspviz.engine.exact.information import binary_entropy
from gspviz.engine.exact.triplet import DROP_GRID
from gspviz.engine.kernel import in_parallel, thread_count
from gspviz.engine.network import Network, edgeless_network
from gspviz.engine.search.scan import GONE, UNTRIED, Candidates
from gspviz.engine.search.steps import Growth, offer_each, take_steps
from gspviz.engine.search.tiles import TILE, count_rows, empty_tiles, fill_tiles

# Up to this many bytes, pair counts are counted once and stored. Past it there is no N × N array.
MATRIX_BUDGET = 64 << 20

_STRETCH = 512  # words of a long recording counted at a time, so that their tiles stay in cache
_BLOCK = 6 * TILE  # neurons whose tiles stay in cache while the first pair is sought
_OFFERS = 8192  # made to a block between progress reports
_BURST = 512  # steps between progress reports
_REPACK_BELOW = 0.8  # the share of occupied places under which tiles are rebuilt


def greedy_network(counts: Counts, *, prune: bool = True) -> Network:
    """Grow a network by always taking the largest entropy drop.

    Without `prune` every candidate is solved, which gives the same network far more slowly.
    """
    counted = _counting_share(counts)
    paired = counted + 0.2 * (1 - counted)
    with progress.part(0.0, counted):
        counts, room = _prepare(counts)
    with progress.part(counted, paired):
        first, second = _most_informative_pair(counts, room, prune)
    if first == second:
        return edgeless_network(len(counts.singles))
    with progress.part(paired, 1.0, "Growing the network"):
        return _grow(counts, room, np.array([[first, -1, -1], [second, first, -1]]), prune)


def optimal_tree(counts: Counts, *, prune: bool = True) -> Network:
    """The spanning tree of greatest mutual information, by Prim's algorithm."""
    counted = _counting_share(counts)
    with progress.part(0.0, counted):
        counts, room = _prepare(counts)
    with progress.part(counted, 1.0, "Growing the tree"):
        return _grow(counts, room, np.array([[0, -1, -1]]), prune)


def stores_pairs(n_neurons: int) -> bool:
    return 8 * n_neurons**2 <= MATRIX_BUDGET


def _counting_share(counts: Counts) -> float:
    """Roughly how much of the time `_prepare` takes, for the progress bar."""
    words = counts.bits.shape[1] if stores_pairs(len(counts.singles)) else 0
    return words / (words + 500)


def _prepare(counts: Counts) -> tuple[Counts, Array]:
    """The counts, with their matrix if it fits the budget, and otherwise room for tiles."""
    n = len(counts.singles)
    no_tiles = np.empty((0, 0, 64), np.uint8)
    if len(counts.matrix):
        return counts, no_tiles
    if not stores_pairs(n):
        return counts, empty_tiles(counts.bits)

    matrix, words = np.full((n, n), counts.pair_pseudocount), counts.bits.shape[1]
    for word in range(0, words, _STRETCH):
        progress.report("Counting pairs", word / words)
        _add_pair_counts(matrix, np.ascontiguousarray(counts.bits[:, word : word + _STRETCH]))
    for start in range(TILE, n, TILE):
        matrix[start:, start - TILE : start] = matrix[start - TILE : start, start:].T
    return counts._replace(matrix=matrix, bits=np.empty((0, 0), np.uint64)), no_tiles


def _add_pair_counts(matrix: Floats, bits: Bits) -> None:
    """Add one stretch of time to the blocks on and above the diagonal."""
    n, threads = len(bits), _threads_for(len(bits))
    tiles = fill_tiles(empty_tiles(bits), bits, np.arange(n), threads)

    def count(thread: int) -> None:
        for start in range(0, n, TILE):
            rows = slice(start + thread, min(start + TILE, n), threads)
            block = count_rows(tiles[start // TILE :], bits, np.arange(n)[rows])
            matrix[rows, start:] += block[:, : n - start]

    in_parallel(count, threads)


def _threads_for(n_neurons: int) -> int:
    return max(1, min(thread_count(), n_neurons // TILE))


def _tiles_of(counts: Counts, room: Array, neurons: Ints) -> Array:
    if len(counts.matrix):
        return room
    return fill_tiles(room, counts.bits, neurons, _threads_for(len(neurons)))


def _most_informative_pair(counts: Counts, room: Array, prune: bool) -> tuple[int, int]:
    """Offer to each block of neurons all those from its start on. Only the record or better counts.

    A pair's information is at most the entropy of either neuron. So the neurons are taken in
    falling order of entropy, and only until that is below the record. The order also
    has the sparser neuron of each pair offered, which is the cheaper to count.

    If every pair is too close to be joined, both neurons are 0.
    """
    entropies = binary_entropy(counts.singles / counts.total) * log(2)
    ranked, threads = np.argsort(-entropies, kind="stable"), _threads_for(len(entropies))

    def best_of(
        block: Ints, tiles: Array, offers: Ints, record: float, thread: int
    ) -> list[tuple[float, int, int]]:
        floor = max(record - DROP_GRID / 2, UNTRIED)  # so that a tie is seen too
        nobody = np.full((len(block), 2), -1)
        waiting = Candidates.arrange(counts, tiles, block, np.full(len(block), floor), nobody)
        offer_each(counts, waiting, np.sort(offers[thread::threads]), prune)
        found = (waiting.best > floor) & (waiting.best == waiting.best.max())
        ends = np.sort([waiting.neuron[found], waiting.parents[found][:, 0]], axis=0).T.tolist()
        return [(-waiting.best.max(), *min(ends))] if ends else []

    leader = (-UNTRIED, 0, 0)  # the drop is negated, so that the least of these tuples wins
    start, n = 0, len(ranked)
    while start < n:
        block = ranked[start : start + _BLOCK]
        tiles = _tiles_of(counts, room, block)
        at = start
        while at < n:
            progress.report("Finding the first pair", 1 - (1 - start / len(ranked)) ** 2)
            # A few offers come first, to set a record by which the rest are quickly screened.
            until = min(at + (_OFFERS if at else 32), n)
            work = partial(best_of, block, tiles, ranked[at:until], -leader[0])
            leader = min([leader, *chain(*in_parallel(work, threads))])
            at, n = until, int((entropies >= -leader[0] - 1e-9).sum()) if prune else n
        start += _BLOCK
    return leader[1], leader[2]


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
        waiting = Candidates.arrange(
            counts, _tiles_of(counts, room, neurons), neurons, best, parents
        )
        repack_at = n - int(_REPACK_BELOW * len(neurons)) if len(neurons) > TILE else n
        while done < repack_at:
            progress.report("", 1 - (1 - done / n) ** 2)
            stop = min(done + _BURST, repack_at)
            take_steps(counts, waiting, growth, done, stop, _threads_for(n - done))
            done = stop
        left = waiting.best != GONE
        neurons, best, parents = waiting.neuron[left], waiting.best[left], waiting.parents[left]
    # A neuron too close to every edge starts a new component, and offers itself as both parents.
    growth.attached[growth.attached[:, 1] == growth.attached[:, 2], 2] = -1
    return Network.grown(growth.attached)
