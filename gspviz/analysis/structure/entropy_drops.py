"""How much could a typical triplet tell us, and how much do the chosen ones?"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from gspviz.analysis.fitted_activity import fitted_counts
from gspviz.analysis.result import Result, analysis
from gspviz.arguments import checked
from gspviz.arrays import Floats, Ints
from gspviz.display import significant
from gspviz.engine.exact.decimation import measured_tables
from gspviz.engine.exact.information import entropy_drop
from gspviz.engine.model import Model

# The same bins for every recording, so that distributions can be overlaid and averaged.
BIN_EDGES = np.logspace(-9, 0, 9 * 6 + 1)
_MOST_WORDS = 400_000_000  # bounds the counting when recordings are very long


@dataclass(frozen=True)
class DropDistribution:
    """Entropy drops in bits: the share in each bin, and their mean.

    The few below the first bin count in `mean` and `count`, and in no bin.
    """

    bin_edges: Floats
    shares: Floats
    mean: float
    count: int

    @classmethod
    def of(cls, drops: Floats) -> DropDistribution:
        shares = np.histogram(np.minimum(drops, 1.0), BIN_EDGES)[0] / max(len(drops), 1)
        return cls(BIN_EDGES, shares, float(drops.mean()) if len(drops) else 0.0, len(drops))

    @property
    def centres(self) -> Floats:
        return np.sqrt(self.bin_edges[1:] * self.bin_edges[:-1])


@dataclass(frozen=True, eq=False, repr=False)
class EntropyDrops(Result):
    """The drops of random triplets, and those with which the model's neurons joined."""

    random: DropDistribution
    chosen: DropDistribution

    @property
    def sentence(self) -> str:
        chosen = f"Each neuron that joined lowered the entropy by {significant(self.chosen.mean)}"
        random = f", against {significant(self.random.mean)} for a random triplet"
        return f"{chosen} bits on average{random if self.random.count else ''}."

    def _table(self) -> dict[str, Any]:
        shares = {"random_share": self.random.shares, "chosen_share": self.chosen.shares}
        return {"entropy_drop_bits": self.chosen.centres, **shares}


@analysis
@checked
def entropy_drops(
    recording: Any, model: Model, *, triplets: int = 200_000, seed: int = 0
) -> EntropyDrops:
    """Set the entropy drops that the search chose against those of random triplets.

    Args:
        recording: the `Recording`, or binary neurons × samples matrix, that was fitted.
        model: from `fit`.
        triplets: how many random triplets to draw; fewer for very long recordings.
        seed: for the random sample.

    Returns:
        Two histograms on the same bins, `random` and `chosen`, each with its `mean` in bits.

    Examples:
        >>> import gspviz
        >>> recording = gspviz.simulate(12, 1000)
        >>> model = gspviz.fit(recording)
        >>> drops = gspviz.entropy_drops(recording, model, triplets=2000)
        >>> drops.chosen.mean > drops.random.mean
        True
    """
    counts = fitted_counts(recording, model)
    triplets = min(triplets, _MOST_WORDS // counts.bits.shape[1])
    sampled = _random_triplets(len(model.neurons), triplets, seed)
    joined = model.network.parents[:, 0] >= 0
    return EntropyDrops(
        DropDistribution.of(entropy_drop(measured_tables(counts, sampled))),
        DropDistribution.of(model.entropy_drops[joined]),
    )


def _random_triplets(n_neurons: int, count: int, seed: int) -> Ints:
    """Rows of three different neurons, uniformly."""
    if n_neurons < 3:
        return np.empty((0, 3), np.int64)
    i, j, k = np.random.default_rng(seed).integers(n_neurons - np.arange(3), size=(count, 3)).T
    j += j >= i
    k += k >= np.minimum(i, j)
    k += k >= np.maximum(i, j)
    return np.column_stack([i, j, k])
