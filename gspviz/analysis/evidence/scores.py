"""How far each edge's count of joint events lies from independence, as a z-score.

The count is taken within strata, as by Mantel and Haenszel: the context, and the states of the
two common neighbours that could best explain the edge. Skew and slow signals are then allowed for,
so that one scale serves rare and busy neurons, and quick and slow ones.
"""

from typing import NamedTuple

import numpy as np
from scipy.fft import next_fast_len, rfft
from scipy.special import xlogy

from gspviz.arrays import Bits, Floats, Ints
from gspviz.engine.contexts.tally import Tally
from gspviz.engine.counts import Counts
from gspviz.engine.intrinsics import popcount
from gspviz.engine.kernel import inline, kernel
from gspviz.engine.network import Network
from gspviz.recordings.recording import pack, row_blocks, unpack

_BANDS = 64  # of frequency, spaced by ratio
# A neuron that was active in the last sample may only be decaying, so it says less than an onset.
# This is the weight of such samples.
_STILL_ACTIVE = 0.35


def signed_root(excess: Floats, variance: Floats, skew: Floats) -> Floats:
    """The z of a count with this `excess` over its mean. `skew` is its third cumulant ÷ `variance`.

    It is the signed root of the deviance of the scaled Poisson count that has those cumulants.
    Three joint events where 0.1 were expected are then 3.8 SDs, and not 9.
    """
    variance = np.maximum(variance, 1e-9)
    u = np.maximum(excess * skew / variance, -1)
    u = np.where(abs(u) < 0.01, 0.01, u)  # the ratio below tends to 1, with rounding errors
    return np.asarray(excess * np.sqrt(2 * (xlogy(1 + u, 1 + u) - u) / u**2 / variance))


class Spectra(NamedTuple):
    """Each neuron's power in bands of frequency, once its rate in each context is taken out."""

    power: Floats  # (N, bands), the mean within each band
    widths: Floats  # each band's share of the frequencies
    cosines: Floats  # of each band's frequency in radians a sample

    @classmethod
    def of(cls, bits: Bits, contexts: Ints) -> "Spectra":
        n_samples, sizes = len(contexts), np.bincount(contexts)
        length = next_fast_len(max(n_samples, 4), real=True)
        bounds = np.unique(np.geomspace(1, length // 2 + 1, _BANDS).round().astype(int))
        rates = (Tally.of_contexts(bits, contexts, len(sizes)).active / sizes).astype(np.float32)
        power = np.empty((len(bits), len(bounds) - 1))
        for rows in row_blocks(len(bits), 4 * n_samples):
            states = unpack(bits[rows], n_samples) - rates[rows].take(contexts, axis=1)
            power[rows] = np.add.reduceat(abs(rfft(states, length)) ** 2, bounds[:-1], axis=1)
        widths, cosines = np.diff(bounds), np.cos(np.pi * (bounds[:-1] + bounds[1:] - 1) / length)
        return cls(power / widths + 1e-12, widths / widths.sum(), cosines)

    def given_last_sample(self) -> "Spectra":
        """Those of what the sample before does not predict."""
        kept = (self.power @ (self.widths * self.cosines) / (self.power @ self.widths))[:, None]
        return self._replace(power=self.power * (1 + kept**2 - 2 * kept * self.cosines))

    def inflation(self, pairs: Ints) -> Floats:
        """Bartlett's factor: how much slow signals raise the variance of each pair's count."""
        first, second = (self.power / (self.power @ self.widths)[:, None])[pairs.T]
        return np.asarray(np.maximum((first * second) @ self.widths, 1.0))


def edge_scores(bits: Bits, network: Network, contexts: Ints, spectra: Spectra) -> Floats:
    """A z for each edge, within the samples' `contexts`.

    It is the larger of two. The second also holds both neurons' last states fixed, and so compares
    onsets, which say far more when events last for many samples. Decoys get the same choice.
    """
    n_samples, edges = len(contexts), network.edges
    order, bounds = _grouped(contexts)
    now, before = (np.zeros((len(bits) + 1, len(order) // 64), np.uint64) for _ in range(2))
    for rows in row_blocks(len(bits), n_samples):
        states = np.pad(unpack(bits[rows], n_samples), ((0, 0), (1, 0)))
        now[:-1][rows], before[:-1][rows] = (pack(states.take(order + d, axis=1)) for d in (1, 0))
    groups = np.column_stack([edges, _common_neighbours(bits, n_samples, network)])
    cumulants = np.zeros((len(edges), 2, 3))
    _stratified(now, before, pack(order[None] >= 0)[0], bounds, groups, cumulants)
    excess, variance, third = cumulants.T
    z = signed_root(excess, variance, third / np.maximum(variance, 1e-9))
    z /= np.sqrt([spectra.inflation(edges), spectra.given_last_sample().inflation(edges)])
    return np.where(abs(z[0]) >= abs(z[1]), z[0], z[1])


def joint_counts(bits: Bits, pairs: Ints) -> Floats:
    """The samples in which both neurons of each pair are active."""
    counts = Counts.from_bits(bits, 0)
    return counts.pairs(*pairs.T) - counts.pair_pseudocount


def _grouped(contexts: Ints) -> tuple[Ints, Ints]:
    """The samples by context, each padded with -1 to whole words, and the words between them."""
    groups = [np.flatnonzero(contexts == context) for context in np.unique(contexts)]
    groups = [np.pad(group, (0, -len(group) % 64), constant_values=-1) for group in groups]
    return np.concatenate(groups), np.cumsum([0] + [len(group) // 64 for group in groups])


def _common_neighbours(bits: Bits, n_samples: int, network: Network) -> Ints:
    """For each edge, the two neurons that correlate most with both its ends; -1 for none."""
    edges, apexes = network.edges, network.apexes
    first, second = (np.bitwise_count(bits).sum(axis=1) / n_samples)[edges.T]
    spread = np.sqrt(first * (1 - first) * second * (1 - second))
    strengths = abs(joint_counts(bits, edges) / n_samples - first * second) / spread
    edge_of = np.zeros(2 * network.n_neurons, int)
    edge_of[network.edge_links] = np.arange(len(edges))
    # Each triangle's three sides, and the corner that faces each.
    sides = edge_of[np.array([network.base_links[apexes], 2 * apexes + 1, 2 * apexes])]
    corners = np.array([apexes, *network.parents[apexes].T]).ravel()
    detours = (strengths[np.roll(sides, 1, axis=0)] * strengths[np.roll(sides, 2, axis=0)]).ravel()
    order = np.lexsort((-detours, sides.ravel()))
    sides, corners = sides.ravel()[order], corners[order]
    places = np.arange(len(sides)) - np.searchsorted(sides, sides)
    neighbours = np.full((len(edges), 2), -1)
    neighbours[sides[places < 2], places[places < 2]] = corners[places < 2]
    return neighbours


@kernel
def _stratified(
    now: Bits, before: Bits, is_sample: Bits, bounds: Ints, groups: Ints, cumulants: Floats
) -> None:
    """`groups` holds each edge's ends and neighbours. Its second `cumulants` also fix `before`."""
    for edge in range(len(groups)):
        i, j, k, m = groups[edge]
        for stratum in range(4 * (len(bounds) - 1)):
            context, states = divmod(stratum, 4)
            if (k < 0 and states & 1) or (m < 0 and states & 2):
                continue
            all_n = all_i = all_j = all_ij = 0
            for last in range(4):
                n = n_i = n_j = n_ij = 0
                for word in range(bounds[context], bounds[context + 1]):
                    mask = is_sample[word] & _in_states(now[k, word], now[m, word], states)
                    mask &= _in_states(before[i, word], before[j, word], last)
                    n += popcount(mask)
                    n_i += popcount(mask & now[i, word])
                    n_j += popcount(mask & now[j, word])
                    n_ij += popcount(mask & now[i, word] & now[j, word])
                weight = _STILL_ACTIVE ** ((last & 1) + (last >> 1))
                _add_table(cumulants[edge, 1], weight, n, n_i, n_j, n_ij)
                all_n, all_i, all_j, all_ij = all_n + n, all_i + n_i, all_j + n_j, all_ij + n_ij
            _add_table(cumulants[edge, 0], 1.0, all_n, all_i, all_j, all_ij)


@inline
def _in_states(first: np.uint64, second: np.uint64, states: int) -> np.uint64:
    return (first if states & 1 else ~first) & (second if states & 2 else ~second)


@inline
def _add_table(sums: Floats, weight: float, n: int, n_i: int, n_j: int, n_ij: int) -> None:
    """The joint count's excess over its hypergeometric mean, its variance and third cumulant."""
    if 0 < n_i < n and 0 < n_j < n:
        p, q = n_i / n, n_j / n
        variance = weight**2 * n * n / (n - 1) * p * (1 - p) * q * (1 - q)
        sums[0] += weight * (n_ij - n_i * q)
        sums[1] += variance
        sums[2] += weight * variance * (1 - 2 * p) * (1 - 2 * q) * n / max(n - 2, 1)
