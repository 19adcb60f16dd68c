"""How often each neuron is active in each context: all that a fit knows of the contexts."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gspviz.arrays import Bits, Floats, Ints
from gspviz.engine.contexts.products import sum_over_neurons, sum_over_samples

_CELLS = 1 << 22  # samples × contexts held at a time
_TUNING_RANGE = 0.005, 20.0
# A neuron's own estimate of its tuning is pooled with the population's, which counts for as many
# contexts as this.
_POOLING = 8.0


class Tally(NamedTuple):
    """Samples may be shared between contexts, so these need not be whole numbers."""

    sizes: Floats  # (K,) samples in each context
    active: Floats  # (N, K) those in which each neuron is active

    @classmethod
    def of_contexts(cls, bits: Bits, contexts: Ints, n_contexts: int) -> "Tally":
        """From each sample's context. A sample whose context is -1 is left out."""
        tally = cls.empty(len(bits), n_contexts)
        for samples, piece in stretches(bits, len(contexts), n_contexts):
            tally.add(piece, (contexts[samples, None] == np.arange(n_contexts)).astype(np.float32))
        return tally

    @classmethod
    def empty(cls, n_neurons: int, n_contexts: int) -> "Tally":
        return cls(np.zeros(n_contexts), np.zeros((n_neurons, n_contexts)))

    def add(self, bits: Bits, shares: Floats) -> None:
        """Count more samples, given each one's share in each context."""
        self.sizes[:] += shares.sum(axis=0, dtype=np.float64)
        # Sums in float32 can pass the size of a context in which a neuron is always active.
        np.minimum(self.active + sum_over_samples(bits, shares), self.sizes, out=self.active)

    def by_activity(self) -> Ints:
        """The contexts that hold half a sample or more, from the quietest to the most active."""
        kept = np.flatnonzero(self.sizes >= min(0.5, self.sizes.max()))
        return kept[np.argsort(self.active.sum(axis=0)[kept] / self.sizes[kept], kind="stable")]

    def ordered(self) -> "Tally":
        order = self.by_activity()
        return Tally(self.sizes[order], self.active.take(order, axis=1))

    def factors(self) -> Floats:
        """U such that (U Uᵀ)_ij = Σ_z n_iz n_jz / n_z − n_i n_j / T."""
        rates = self.active.sum(axis=1, keepdims=True) / self.sizes.sum()
        return np.asarray((self.active - rates * self.sizes) / np.sqrt(self.sizes + 1e-12))

    def untuned_rates(self) -> Floats:
        """(N, K) each neuron's rate if a context scaled the odds of all neurons alike."""
        own = (self.active.sum(axis=1) + 0.5) / (self.sizes.sum() + 1.0)
        overall = own.mean()
        each = (self.active.sum(axis=0) + overall) / (len(own) * self.sizes + 1.0)
        odds = np.outer(own / (1 - own), each / (1 - each) * (1 - overall) / overall)
        return np.asarray(odds / (1 + odds))

    def tuning(self, untuned: Floats) -> Floats:
        """For each neuron, about the variance of its log odds around `untuned`, over contexts.

        It is what the counts' scatter exceeds sampling noise by: the method of moments.
        """
        noise = self.sizes * untuned * (1 - untuned)
        excess = ((self.active - self.sizes * untuned) ** 2 - noise).sum(axis=1)
        scale = (noise**2).sum(axis=1)
        common = max(excess.sum() / scale.sum(), _TUNING_RANGE[0])
        weight = _POOLING / len(self.sizes) * scale.mean()
        return np.asarray(np.clip((excess + weight * common) / (scale + weight), *_TUNING_RANGE))

    def shrunk_rates(self) -> Floats:
        """(N, K) rates drawn towards `untuned_rates`, the more so the fewer the events."""
        untuned = self.untuned_rates()
        extra = 1 / (self.tuning(untuned)[:, None] * untuned * (1 - untuned))  # samples
        return np.asarray((self.active + extra * untuned) / (self.sizes + extra))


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
        scores = sum_over_neurons(bits, self.fields, n_samples)
        scores += self.offsets
        return scores

    def tally(self, bits: Bits, n_samples: int) -> Tally:
        """Share each sample among the contexts by P(z | x), and count."""
        tally = Tally.empty(*self.fields.shape)
        for samples, piece in stretches(bits, n_samples, len(self.offsets)):
            tally.add(piece, posterior(self.scores(piece, samples.stop - samples.start))[0])
        return tally


def posterior(scores: Floats) -> tuple[Floats, Floats]:
    """P(z | x) and ln P(x) for each row of ln P(x, z)."""
    top = scores.max(axis=1, keepdims=True)
    shares = np.exp(np.maximum(scores - top, -60.0))  # subnormal numbers are very slow
    total = shares.sum(axis=1, keepdims=True)
    shares /= total
    return shares, (top + np.log(total))[:, 0]


def stretches(bits: Bits, n_samples: int, n_contexts: int) -> Iterator[tuple[slice, Bits]]:
    """Runs of samples short enough to hold a number for each context, and their bits."""
    words = max(1, _CELLS // (64 * n_contexts))
    for word in range(0, bits.shape[1], words):
        samples = slice(64 * word, min(64 * (word + words), n_samples))
        yield samples, np.require(bits[:, word : word + words], None, ["C", "W"])
