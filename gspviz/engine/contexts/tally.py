"""How often each neuron is active in each context: all that a fit knows of the contexts."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from gspviz.arrays import Bits, Floats, Ints
from gspviz.engine.contexts.products import sum_over_neurons, sum_over_samples
from gspviz.engine.contexts.rates import dispersion, shrunk_rates
from gspviz.engine.kernel import kernel

_CELLS = 1 << 22  # samples × contexts held at a time
_BLOCKS = 32  # of time; the odd ones are set against the even ones
_FEW_FACTORS = 32


class Tally(NamedTuple):
    """Samples may be shared between contexts, so these need not be whole numbers."""

    sizes: Floats  # (K,) samples in each context
    active: Floats  # (N, K) those in which each neuron is active
    dispersion: Floats  # (N,) how many of each neuron's samples are worth one independent one

    @classmethod
    def of_contexts(cls, bits: Bits, contexts: Ints, n_contexts: int) -> "Tally":
        """From each sample's context. A sample whose context is -1 is left out."""
        shares = np.eye(n_contexts + 1, n_contexts, dtype=np.float32)
        return cls.of_shares(bits, len(contexts), n_contexts, lambda at, _: shares[contexts[at]])

    @classmethod
    def of_shares(
        cls, bits: Bits, n_samples: int, n_contexts: int, shares_of: Callable[[slice, Bits], Floats]
    ) -> "Tally":
        """`shares_of` gives each sample's share in each context, for one of the `stretches`."""
        sizes, active = np.zeros((2, n_contexts)), np.zeros((2, len(bits), n_contexts))
        halves = np.arange(bits.shape[1]) // max(bits.shape[1] // _BLOCKS, 1) % 2
        for samples, piece in stretches(bits, n_samples, n_contexts):
            shares = shares_of(samples, piece)
            for half in range(2):
                words = halves[samples.start // 64 :][: piece.shape[1]] == half
                sizes[half] += np.repeat(words.astype(shares.dtype), 64)[: len(shares)] @ shares
                active[half] += sum_over_samples(piece * words, shares)
        # Sums in float32 can pass the size of a context in which a neuron is always active.
        np.minimum(active, sizes[:, None], out=active)
        return cls(sizes.sum(axis=0), active.sum(axis=0), dispersion(sizes, active))

    def by_activity(self) -> Ints:
        """The contexts that hold half a sample or more, from the quietest to the most active."""
        kept = np.flatnonzero(self.sizes >= min(0.5, self.sizes.max()))
        return kept[np.argsort(self.active.sum(axis=0)[kept] / self.sizes[kept], kind="stable")]

    def ordered(self) -> "Tally":
        order = self.by_activity()
        return Tally(self.sizes[order], self.active.take(order, axis=1), self.dispersion)

    def shrunk_rates(self) -> Floats:
        return shrunk_rates(self.sizes, self.active, self.dispersion)

    def factors(self) -> Floats:
        """U such that (U Uᵀ)_ij = Σ_z n_iz n_jz / n_z − n_i n_j / T.

        A search pays for each column, so of many, those that move a typical pair's count by under
        0.3 of its sampling error are left out.
        """
        total = self.sizes.sum()
        rates = self.active.sum(axis=1, keepdims=True) / total
        factors: Floats = (self.active - rates * self.sizes) / np.sqrt(self.sizes + 1e-12)
        if factors.shape[1] <= _FEW_FACTORS:
            return factors
        standard = factors / np.sqrt(total * rates * (1 - rates) + 1)
        powers, axes = np.linalg.eigh(standard.T @ standard / len(factors))
        negligible = np.searchsorted(np.cumsum(powers**2), 0.3**2 / total)
        return factors @ axes[:, min(negligible, len(powers) - _FEW_FACTORS) :]


class Mixture(NamedTuple):
    """ln P(x, z) = fields[:, z] · x + offsets[z] + terms that are the same in every context."""

    fields: Floats
    offsets: Floats

    @classmethod
    def independent(cls, tally: Tally) -> "Mixture":
        """Neurons with no couplings, in float32."""
        rates = tally.shrunk_rates()
        silent = np.log1p(-rates)
        weights = (tally.sizes + 1e-9) / tally.sizes.sum()
        fields = (np.log(rates) - silent).astype(np.float32)
        return cls(fields, (np.log(weights) + silent.sum(axis=0)).astype(np.float32))

    def scores(self, bits: Bits, n_samples: int) -> Floats:
        """(samples, K) ln P(x, z), without the common terms."""
        return sum_over_neurons(bits, self.fields, n_samples, self.offsets)

    def tally(self, bits: Bits, n_samples: int) -> tuple[Tally, float]:
        """Share each sample among the contexts by P(z | x), and count. Also the mean ln P(x)."""
        single, sums = Mixture(*(part.astype(np.float32) for part in self)), []

        def shares_of(samples: slice, piece: Bits) -> Floats:
            shares, likelihoods = posterior(single.scores(piece, samples.stop - samples.start))
            sums.append(likelihoods.sum())
            return shares

        return Tally.of_shares(bits, n_samples, len(self.offsets), shares_of), sum(sums) / n_samples


def posterior(scores: Floats) -> tuple[Floats, Floats]:
    """P(z | x) and ln P(x) for each row of ln P(x, z). NumPy is slow to reduce such short rows."""
    shares, tops, totals = np.empty_like(scores), np.empty(len(scores)), np.empty(len(scores))
    _subtract_top(scores, shares, tops)
    _normalize(np.exp(shares, out=shares), totals)
    return shares, tops + np.log(totals)


@kernel
def _subtract_top(scores: Floats, below: Floats, tops: Floats) -> None:
    for sample in range(len(scores)):
        top = scores[sample, 0]
        for z in range(scores.shape[1]):
            top = max(top, scores[sample, z])
        for z in range(scores.shape[1]):  # subnormal numbers are very slow
            below[sample, z] = max(scores[sample, z] - top, np.float32(-60.0))
        tops[sample] = top


@kernel
def _normalize(shares: Floats, totals: Floats) -> None:
    for sample in range(len(shares)):
        total = np.float32(0.0)
        for z in range(shares.shape[1]):
            total += shares[sample, z]
        for z in range(shares.shape[1]):
            shares[sample, z] /= total
        totals[sample] = total


def stretches(bits: Bits, n_samples: int, n_contexts: int) -> Iterator[tuple[slice, Bits]]:
    """Runs of samples short enough to hold a number for each context, and their bits."""
    words = max(1, _CELLS // (64 * n_contexts))
    for word in range(0, bits.shape[1], words):
        samples = slice(64 * word, min(64 * (word + words), n_samples))
        yield samples, np.require(bits[:, word : word + words], None, ["C", "W"])
