"""Each neuron's most informative partners, from one pass over all pairs.

Neurons are taken in rising order of activity and cut into blocks, so that each pair is counted
from its sparser neuron. The result is the same however the blocks are cut or shared out.
"""

from itertools import combinations_with_replacement
from math import isqrt, log
from threading import Lock

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from gspviz import progress
from gspviz.arrays import Ints
from gspviz.engine.counts import Counts
from gspviz.engine.kernel import in_parallel, thread_count
from gspviz.engine.search.ranking import Shortlists, information_of, partners_of, rank_pairs
from gspviz.engine.search.tiles import TILE, tile_count
from gspviz.repeats import is_spreading, repeat

_MOST_TILES = 48  # in a block: enough to repay listing the rows' samples, yet quick to cancel
_MOST_SEEKING = 32  # neurons of one cluster that look for partners outside it
_NO_GROUPS = np.empty(0, np.int64)
_STAGE = "Finding each neuron's best partners"


def best_partners(counts: Counts, how_many: int) -> Ints:
    """(N, how_many) keys, as `ranking` describes them."""
    n = len(counts.singles)
    if not is_spreading():
        (found,) = _rank_parts((counts, how_many, 1), (0, 0))
    else:
        # A neuron's shortlist travels back once for each part, so parts grow with the root of N.
        n_parts = max(isqrt(n // 7000), 3)
        parts = _parts(counts, n_parts)
        keys = [np.zeros((len(part), how_many), np.int64) for part in parts]
        tasks = sorted(combinations_with_replacement(range(n_parts), 2), key=_dearest_first)
        results = repeat(_rank_parts, (counts, how_many, n_parts), tasks, "Block of pairs")
        for task, lists in zip(tasks, results, strict=True):
            for part, more in zip(task, lists, strict=False):
                both = np.hstack([keys[part], more.keys])
                both.sort(axis=1)
                keys[part][:] = both[:, : -how_many - 1 : -1]
        found = Shortlists(np.concatenate(parts), np.vstack(keys))
    unfilled = partners_of(found.keys[:, -1]) < 0
    if unfilled.any():  # `_least_expected` was too much to ask of these
        with progress.part(1.0, 1.0):
            found.keys[unfilled] = _among_all(counts, _NO_GROUPS, found.neurons[unfilled], how_many)
    return found.keys[np.argsort(found.neurons)]


def _least_expected(counts: Counts) -> float:
    """The information that chance alone gives a neuron with some sixty others.

    Starting from it spares the many pairs that an empty list would take and soon drop.
    """
    return max(log(len(counts.singles) / 200), 0.0) / counts.total


def _parts(counts: Counts, n_parts: int) -> list[Ints]:
    return np.array_split(np.argsort(counts.singles, kind="stable"), n_parts)


def _dearest_first(task: tuple[int, int]) -> tuple[bool, int]:
    return task[0] == task[1], -task[0]


def _rank_parts(shared: tuple[Counts, int, int], task: tuple[int, int]) -> list[Shortlists]:
    """The shortlists that the pairs between two parts give, or the pairs within one."""
    counts, how_many, n_parts = shared
    parts = _parts(counts, n_parts)
    least = _least_expected(counts)
    sides = [Shortlists.empty(parts[part], how_many, least) for part in sorted(set(task))]
    blocks = [block for side in sides for block in _blocks(side)]
    if len(sides) == 1:
        # Each value of a ^ b pairs the blocks off, so threads seldom want the same one.
        jobs = list(combinations_with_replacement(range(len(blocks)), 2))
        jobs.sort(key=lambda job: (job[0] ^ job[1], -job[0]))
    else:
        jobs = _across(len(_blocks(sides[0])), len(blocks))
    _run(counts, _NO_GROUPS, blocks, jobs, both_ways=True)
    return sides


def _among_all(counts: Counts, groups: Ints, neurons: Ints, how_many: int) -> Ints:
    """The keys of a few neurons' best partners outside their `groups`."""
    few = Shortlists.empty(neurons, how_many)
    rows, columns = _blocks(few), _blocks(Shortlists.empty(np.arange(len(counts.singles)), 1))
    _run(counts, groups, rows + columns, _across(len(rows), len(rows + columns)), both_ways=False)
    return few.keys


def _blocks(side: Shortlists) -> list[Shortlists]:
    n = len(side.neurons)
    size = TILE * min(max(tile_count(n) // (3 * thread_count()), 1), _MOST_TILES)
    return [side.part(slice(start, start + size)) for start in range(0, n, size)]


def _across(split: int, n_blocks: int) -> list[tuple[int, int]]:
    """Each block before `split` with each from there on, by diagonals."""
    wide = n_blocks - split
    return [(a, split + (a + shift) % wide) for shift in range(wide) for a in range(split)]


def _run(
    counts: Counts,
    groups: Ints,
    blocks: list[Shortlists],
    jobs: list[tuple[int, int]],
    both_ways: bool,
) -> None:
    """Rank the pairs of each two blocks in `jobs`, on all cores. A thread locks what it writes."""
    locks, left = [Lock() for _ in blocks], jobs[::-1]

    def work(thread: int) -> None:
        while True:
            if thread == 0:
                progress.report(_STAGE, 1 - len(left) / len(jobs))
            try:
                a, b = left.pop()
            except IndexError:
                return
            mutual = both_ways and a != b
            with locks[a], locks[b] if mutual else Lock():
                rank_pairs(counts, groups, blocks[a], blocks[b], mutual)

    in_parallel(work, min(thread_count(), len(jobs)), dismiss=left.clear)


def partner_graph(counts: Counts, keys: Ints) -> sparse.csr_array:
    """The information of each two neurons of which either lists the other, and of some more.

    A cluster whose neurons list only each other would be left out of the network, or entered
    through whichever weak neuron happened to list one of them. So some of its neurons seek their
    best partners outside it, and the clusters merge as in Borůvka's spanning tree algorithm.
    """
    n = len(keys)
    graph = _listing(np.arange(n), keys, n)
    clusters = _closed_clusters(graph)
    strongest_first = np.argsort(-keys[:, -1], kind="stable")
    while (n_clusters := clusters.max() + 1) > 1:
        members = strongest_first[np.argsort(clusters[strongest_first], kind="stable")]
        members = members[clusters[members] >= 0]
        rank = np.arange(len(members)) - np.searchsorted(clusters[members], clusters[members])
        chosen = members[rank < np.clip(max(n // 16, 4096) // n_clusters, 1, _MOST_SEEKING)]
        found = _among_all(counts, clusters, chosen, 4)
        graph = graph.maximum(_listing(chosen, found, n))

        best_first = np.argsort(-found[:, 0], kind="stable")
        best = best_first[np.unique(clusters[chosen[best_first]], return_index=True)[1]]
        outside, own = partners_of(found[best, 0]), np.arange(n_clusters)
        joins = own, np.where(outside >= 0, clusters[outside], own)
        left, merged = connected_components(sparse.csr_array((own + 1, joins), (n_clusters,) * 2))
        if left == n_clusters:  # all other pairs are too close to be joined
            break
        clusters = np.append(merged, -1)[clusters]
    return graph.maximum(graph.T)


def _listing(neurons: Ints, keys: Ints, n: int) -> sparse.csr_array:
    partners = partners_of(keys).astype(np.int32)
    listed = partners >= 0
    ends = np.repeat(neurons.astype(np.int32), listed.sum(axis=1)), partners[listed]
    return sparse.csr_array((information_of(keys)[listed] + 1e-30, ends), (n, n))  # 0 is no link


def _closed_clusters(graph: sparse.csr_array) -> Ints:
    """Number the sets of neurons that list no outsider. Every other neuron joins the nearest.

    A neuron that lists nobody, being too close to all, gets -1.
    """
    n_sets, sets = connected_components(graph, connection="strong")
    sizes = np.diff(graph.indptr)
    own = np.repeat(sets, sizes)
    closed = np.ones(n_sets, bool)
    closed[own[own != sets[graph.indices]]] = closed[sets[sizes == 0]] = False
    if closed.sum() < 2:
        return np.zeros(len(sets), np.int64)
    cores = np.flatnonzero(closed[sets])
    *_, nearest = dijkstra(
        graph.T, indices=cores, unweighted=True, min_only=True, return_predecessors=True
    )
    return np.where(nearest >= 0, (closed.cumsum() - 1)[sets[np.maximum(nearest, 0)]], -1)
