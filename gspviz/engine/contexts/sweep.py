"""Decimation in all contexts at once: ln Z(z) and the moments, which are its gradient.

Arrays have three *slots* for each neuron, its field and its two links, and the contexts last. A
spare last neuron stands for an absent parent. Each loop over contexts is short enough to vectorise.
"""

from math import factorial, log, sqrt

import numpy as np

from gspviz.arrays import Floats, Ints
from gspviz.engine.kernel import in_parallel, inline, kernel, thread_count
from gspviz.engine.network import Network

_LARGEST = 150.0  # nats; only a wild trial step of a fit comes near, and it must not overflow
_CELLS_A_THREAD = 1 << 15
_EXP_SERIES = tuple(1 / factorial(power) for power in range(12, -1, -1))
_ATANH_SERIES = tuple(1 / power for power in range(19, 0, -2))
_ROUNDER = 1.5 * 2.0**52  # a sum with this holds the nearest whole number in its lowest bits
_ROOT_HALF = int(np.float64(sqrt(0.5)).view(np.int64))


class Sweep:
    """Room to solve one network again and again. Each thread takes some of the contexts."""

    def __init__(self, network: Network, n_contexts: int) -> None:
        self._network, n = network, network.n_neurons
        threads = max(1, min(thread_count(), n * n_contexts // _CELLS_A_THREAD, n_contexts))
        self._cuts = [n_contexts * thread // threads for thread in range(threads + 1)]
        self._slots, self._chances = np.empty((n + 1, 3, n_contexts)), np.empty((n, 4, n_contexts))

    def __call__(self, h: Floats, J: Floats) -> tuple[Floats, Floats]:
        """ln Z (K,), and (N, 3, K) ⟨x_i⟩ and ⟨x_i x_j⟩ on its two links, until the next call."""
        network, slots, chances = self._network, self._slots, self._chances
        couplings, log_partitions = np.zeros(2 * network.n_neurons), np.zeros(h.shape[1])
        couplings[network.edge_links] = J
        structure = network.order, network.parents, network.base_links

        def solve(thread: int) -> None:
            start, stop = self._cuts[thread : thread + 2]
            own, scratch = slots[:, :, start:stop], np.empty((4, stop - start))
            own[:-1, 0], own[:-1, 1:], own[-1] = h[:, start:stop], couplings.reshape(-1, 2, 1), 0.0
            _sum_out(*structure, slots, chances, start, stop, scratch, log_partitions[start:stop])
            own[-1] = 0.0
            _pass_moments_down(*structure, chances, slots, start, stop)

        in_parallel(solve, len(self._cuts) - 1)
        return log_partitions, slots[:-1]

    def on_edges(self, by_slot: Floats) -> Floats:
        """From (N, 3, …) to (E, …)."""
        links = self._network.edge_links
        return by_slot[links // 2, 1 + links % 2]


@inline
def _exp(nats: float) -> float:
    """2ᵏ times a series, right to rounding. The C library's exp and log do not vectorise."""
    nats = min(max(nats, -2 * _LARGEST), _LARGEST)
    rounded = np.float64(nats * (1 / log(2)) + _ROUNDER)
    rest, total = nats - (rounded - _ROUNDER) * log(2), 0.0
    for term in _EXP_SERIES:
        total = total * rest + term
    return total * np.int64((rounded.view(np.int64) + 1023) << 52).view(np.float64)


@inline
def _log(value: float) -> float:
    """k ln 2 + 2 atanh((m − 1) / (m + 1)), where value = 2ᵏ m and m is near 1."""
    pattern = np.float64(value).view(np.int64)
    power = (pattern - _ROOT_HALF) >> 52
    near_one = np.int64(pattern - (power << 52)).view(np.float64)
    ratio, total = (near_one - 1.0) / (near_one + 1.0), 0.0
    for term in _ATANH_SERIES:
        total = total * (ratio * ratio) + term
    return np.int32(power) * log(2) + 2.0 * ratio * total


@kernel
def _sum_out(
    order: Ints,
    parents: Ints,
    bases: Ints,
    slots: Floats,
    chances: Floats,
    start: int,
    stop: int,
    terms: Floats,
    log_partitions: Floats,
) -> None:
    """Youngest first. `chances` gets P(x_i = 1) given neither parent, the first, second, both."""
    width = stop - start
    for step in range(len(order) - 1, -1, -1):
        i = order[step]
        for slot in range(3):
            nats, odds = slots[i, slot, start:stop], terms[slot]
            for z in range(width):
                odds[z] = _exp(nats[z])
        neither, only_first, only_second, both = terms[0], terms[1], terms[2], terms[3]
        for z in range(width):
            both[z] = neither[z] * only_first[z] * only_second[z]
            only_first[z] *= neither[z]
            only_second[z] *= neither[z]
        for state in range(4):
            chance, odds = chances[i, state, start:stop], terms[state]
            for z in range(width):
                chance[z], odds[z] = odds[z] / (1.0 + odds[z]), _log(1.0 + odds[z])
        field = slots[i, 0, start:stop]
        for z in range(width):
            log_partitions[z] += neither[z] + max(field[z] - _LARGEST, 0.0)
        for side in range(2):
            parent, given = slots[parents[i, side], 0, start:stop], terms[1 + side]
            for z in range(width):
                parent[z] += given[z] - neither[z]
        base = slots[bases[i] // 2, 1 + bases[i] % 2, start:stop]
        for z in range(width):
            base[z] += both[z] - only_first[z] - only_second[z] + neither[z]


@kernel
def _pass_moments_down(
    order: Ints, parents: Ints, bases: Ints, chances: Floats, moments: Floats, start: int, stop: int
) -> None:
    for i in order:
        first, second = moments[parents[i, 0], 0], moments[parents[i, 1], 0]
        both = moments[bases[i] // 2, 1 + bases[i] % 2]
        for z in range(np.uint64(start), np.uint64(stop)):
            with_neither = (1.0 - first[z] - second[z] + both[z]) * chances[i, 0, z]
            with_first = (first[z] - both[z]) * chances[i, 1, z]
            with_second = (second[z] - both[z]) * chances[i, 2, z]
            with_both = both[z] * chances[i, 3, z]
            moments[i, 0, z] = with_neither + with_first + with_second + with_both
            moments[i, 1, z], moments[i, 2, z] = with_first + with_both, with_second + with_both
