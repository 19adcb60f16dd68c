"""The shortlist search: the greedy search, with each edge offered to only a few neurons.

Nearly every winning edge touches one of the neuron's best partners. So a new edge is offered to
the partners of its two ends, and growing takes time linear in N. Ties go as in the exact search.
"""

from typing import NamedTuple

import numpy as np

from gspviz import progress
from gspviz.arrays import Floats, Ints
from gspviz.engine.counts import Counts, pair_count
from gspviz.engine.exact.triplet import entropy_drop
from gspviz.engine.intrinsics import greater, lesser, prefetch
from gspviz.engine.kernel import kernel, pasted, routine
from gspviz.engine.network import Network, edgeless_network
from gspviz.engine.search.bounds import bound_each, parent_states, triple_slopes
from gspviz.engine.search.discount import too_close
from gspviz.engine.search.greedy import greedy_network, optimal_tree, stores_pairs
from gspviz.engine.search.partners import best_partners, partner_graph
from gspviz.engine.search.ranking import information_of, partners_of
from gspviz.engine.search.scan import GONE, UNTRIED

PARTNERS = 12  # 8 would give up about twice as much information, and 16 be a fifth slower
EXACT_TREE_UP_TO = 150_000  # neurons, for which it takes about half a minute
# A hub's partners are offered only so many of its edges. Were every neuron to list the same hubs,
# as under one strong shared input, there would otherwise be N² offers.
_HUB_EDGES = 32
_BURST = 4096  # steps between progress reports


class _Frontier(NamedTuple):
    """The network so far, and what each waiting neuron has been offered."""

    starts: Ints  # neuron i's partners are ``partners[starts[i]:starts[i + 1]]``
    partners: Ints
    promise: Floats  # for each, its information with i plus the most it has with any unlisted
    steps: Ints  # a neuron and its parents, with -1 for none
    degree: Ints
    best: Floats  # the largest drop on offer, in nats
    parents: Ints  # the edge that offers it
    winners: Ints  # a tournament: entry 1 is the best neuron, and entries 2n and 2n + 1 feed n
    seen: Ints  # the last step, from 1, whose newcomer had it as a partner; N + 1 once joined
    offered: Ints  # the neurons that the edge in hand is offered to
    exact: Floats  # their n_i, n_ij, n_ik and t
    bounds: Floats
    loops: bool


def shortlist_network(counts: Counts) -> Network:
    """Where all pair counts can be stored the exact search is as quick, and is used instead."""
    n = len(counts.singles)
    if len(counts.matrix) or stores_pairs(n):
        return greedy_network(counts)
    return grow_from_shortlists(counts)


def tree_network(counts: Counts) -> Network:
    """The optimal tree. For very many neurons, the best tree among listed partners."""
    if len(counts.matrix) or len(counts.singles) <= EXACT_TREE_UP_TO:
        return optimal_tree(counts)
    return grow_from_shortlists(counts, loops=False)


def grow_from_shortlists(counts: Counts, *, loops: bool = True) -> Network:
    n = len(counts.singles)
    ranked = 0.95 * n / (n + 10_000)  # roughly its share of the time
    with progress.part(0.0, ranked):
        keys = best_partners(counts, PARTNERS)
    first = int(information_of(keys[:, 0]).argmax())
    second = int(partners_of(keys[first, 0]))
    if second < 0:  # every pair is too close to be joined
        return edgeless_network(n)
    with progress.part(ranked, ranked, "Joining the clusters"):
        graph = partner_graph(counts, keys)
    graph.data += information_of(keys[:, -1])[graph.indices]
    del keys

    leaves, room = 1 << n.bit_length(), int(np.diff(graph.indptr).max()) + 8
    winners = np.minimum(np.arange(-leaves, leaves), n)
    for level in reversed(range(n.bit_length())):
        winners[1 << level : 2 << level] = winners[2 << level : 4 << level : 2]
    frontier = _Frontier(
        graph.indptr.astype(np.int64),
        graph.indices.astype(np.int32, copy=False),
        graph.data,
        np.full((n, 3), -1),
        np.zeros(n, np.int64),
        np.append(np.full(n, UNTRIED), GONE),
        np.full((n, 2), -1),
        winners,
        np.zeros(n, np.int32),
        np.zeros(room, np.int64),
        np.ones((4, room)),
        np.zeros(room),
        loops,
    )
    frontier.steps[:2, 0], frontier.parents[second, 0] = (first, second), first
    for start in range(0, n, _BURST):
        progress.report("Growing the network", ranked + (1 - ranked) * start / n)
        _grow(counts, frontier, start, min(start + _BURST, n))
    steps = frontier.steps
    steps[steps[:, 1] == steps[:, 2], 2] = -1
    return Network.grown(steps)


@routine
def _set_best(frontier: _Frontier, neuron: int, drop: float) -> None:
    """Replay the neuron's matches, up to the first that it neither had won nor wins."""
    best, winners = frontier.best, frontier.winners
    best[neuron], match = drop, (len(winners) // 2 + neuron) >> 1
    while match:
        left, right = winners[2 * match], winners[2 * match + 1]
        winner = right if best[right] > best[left] else left
        if winner != neuron and winners[match] != neuron:
            return
        winners[match], match = winner, match >> 1


@routine
def _offer(counts: Counts, frontier: _Frontier, j: int, k: int, count: int) -> None:
    """Offer an edge to the first `count` neurons of `offered`, whose n_i and n_ij are known."""
    exact, total, n_j, n_k = frontier.exact, counts.total, counts.singles[j], counts.singles[k]
    n_jk = pair_count(counts, j, k)
    states = parent_states(total, n_j, n_k, n_jk)
    by_j, by_k, by_i = triple_slopes(states)
    for at in range(count):
        exact[2, at] = pair_count(counts, frontier.offered[at], k)
        exact[3, at] = by_j * exact[1, at] + by_k * exact[2, at] - by_i * exact[0, at]
    bound_each(states, total, exact, count, frontier.bounds)
    for at in range(count):
        i = frontier.offered[at]
        if frontier.bounds[at] <= frontier.best[i]:
            continue
        if too_close(counts.discount, i, j) or too_close(counts.discount, i, k):
            continue
        drop = entropy_drop(total, exact[0, at], n_j, n_k, exact[1, at], exact[2, at], n_jk)
        if drop > frontier.best[i]:
            frontier.parents[i, 0], frontier.parents[i, 1] = j, k
            _set_best(frontier, i, drop)


@routine
def _count_with(counts: Counts, frontier: _Frontier, j: int, count: int) -> None:
    words = counts.bits.shape[1]
    for at in range(count):  # they are scattered in memory, so ask for all before waiting for any
        for word in range(0, lesser(words, 128), 8):
            prefetch(counts.bits, frontier.offered[at] * words + word)
    for at in range(count):
        i = frontier.offered[at]
        frontier.exact[0, at], frontier.exact[1, at] = counts.singles[i], pair_count(counts, i, j)


@routine
def _list_waiting(counts: Counts, frontier: _Frontier, end: int, new: int, step: int) -> int:
    """List the waiting partners of `end`, unless they have had the edge as partners of `new`.

    Those do not list `new`, so without synergy the edge could give them no more than `promise`.
    """
    count = 0
    for at in range(frontier.starts[end], frontier.starts[end + 1]):
        i = np.uint64(frontier.partners[at])
        frontier.offered[count], seen = i, frontier.seen[i]
        is_open = (end == new) | (frontier.promise[at] > frontier.best[i])
        count += is_open & (seen < step)  # no branch, which the processor would often guess wrong
        frontier.seen[i] = greater(seen, step if end == new else 0)
    _count_with(counts, frontier, new, count)
    return count


@pasted
def _offer_old_edges(counts: Counts, frontier: _Frontier, i: int, done: int) -> None:
    """For a neuron too close to every edge that it was offered: try the latest that it is not."""
    tried = 0
    for step in range(done - 1, 0, -1):
        j = frontier.steps[step, 0]
        for side in range(1, 3):
            k = frontier.steps[step, side] if frontier.loops and frontier.steps[step, 1] >= 0 else j
            if k >= 0 and not (
                too_close(counts.discount, i, j) or too_close(counts.discount, i, k)
            ):
                frontier.offered[0] = i
                _count_with(counts, frontier, j, np.int64(1))
                _offer(counts, frontier, j, k, np.int64(1))
                tried += 1
        if tried >= _HUB_EDGES:
            return


@kernel
def _grow(counts: Counts, frontier: _Frontier, start: int, stop: int) -> None:
    for step in range(start, stop):
        joined = frontier.steps[step]
        new = joined[0] if step < 2 else frontier.winners[1]
        if step >= 2 and frontier.best[new] == UNTRIED:
            _offer_old_edges(counts, frontier, new, step)
        joined[0], joined[1], joined[2] = new, frontier.parents[new, 0], frontier.parents[new, 1]
        _set_best(frontier, new, GONE)
        frontier.seen[new] = len(frontier.steps) + 1
        if step == 0 and frontier.loops:
            continue
        count = _list_waiting(counts, frontier, new, new, step + 1)
        if joined[1] < 0 or not frontier.loops:  # with no edge to offer, it offers itself twice
            _offer(counts, frontier, new, new, count)
            continue
        parents = joined[1 : 2 + (joined[2] >= 0)]
        for parent in parents:
            _offer(counts, frontier, new, parent, count)
        for parent in parents:
            frontier.degree[parent] += 1
            if frontier.degree[parent] <= _HUB_EDGES:
                count = _list_waiting(counts, frontier, parent, new, step + 1)
                _offer(counts, frontier, new, parent, count)
