"""What shape is the network? Degrees, the physical length of edges, and hops between neurons."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from gspviz import progress
from gspviz.analysis.fitted_activity import fitted_activity
from gspviz.analysis.predictions.pairs import pair_blocks
from gspviz.analysis.result import Result, analysis
from gspviz.arguments import checked
from gspviz.arrays import Floats, Ints
from gspviz.display import significant
from gspviz.engine.exact.hops import Hops
from gspviz.engine.model import Model


@dataclass(frozen=True, eq=False, repr=False)
class Topology(Result):
    """Three distributions.

    Attributes:
        degree_counts: the number of neurons with 0, 1, 2… edges.
        lengths: of each edge, in the positions' units, or None without positions.
        hop_counts: the number of pairs whose shortest path has 0, 1, 2… edges.
        n_pairs: the pairs used, of `total_pairs`. Those missing from `hop_counts` have no path.
    """

    degree_counts: Ints
    lengths: Floats | None
    hop_counts: Ints
    n_pairs: int
    total_pairs: int

    @property
    def sentence(self) -> str:
        words = f"The most connected neuron has {len(self.degree_counts) - 1:,} edges"
        if joined := self.hop_counts.sum():
            hops = self.hop_counts @ np.arange(len(self.hop_counts)) / joined
            words += f", and two neurons are {significant(hops, 2)} edges apart on average"
        return f"{words}."

    def _table(self) -> dict[str, Any]:
        counts = {"neurons_with_that_degree": self.degree_counts, "pairs_that_far": self.hop_counts}
        size = max(map(len, counts.values()))
        padded = {name: np.pad(each, (0, size - len(each))) for name, each in counts.items()}
        return {"edges": np.arange(size), **padded}


@analysis
@checked
def topology(
    recording_or_array: Any, model: Model, *, most_pairs: int = 100_000_000, seed: int = 0
) -> Topology:
    """Measure the shape of a model's network.

    Args:
        recording_or_array: the `Recording`, or binary neurons × samples matrix, that was fitted.
        model: from `fit`.
        most_pairs: beyond this many pairs, hops are counted for a random share.
        seed: for the random sample.

    Returns:
        `degree_counts`, the neurons with 0, 1, 2… edges; `hop_counts`, the pairs that many edges
        apart; and the edges' `lengths` in the unit of the positions, or None.

    Examples:
        >>> import gspviz
        >>> recording = gspviz.simulate(12, 1000)
        >>> model = gspviz.fit(recording)
        >>> int(gspviz.topology(recording, model).hop_counts[1])  # the pairs that are edges
        21
    """
    positions, n = fitted_activity(recording_or_array, model).positions, len(model.h)
    hops, blocks = Hops.of(model.network), pair_blocks(n, most_pairs, seed)
    tally = np.zeros(n + 1, np.int64)  # the last place takes the pairs with no path
    for done, steps in enumerate(blocks):
        progress.report("Counting hops", done / len(blocks))
        for row, step in zip(hops.rows(steps, int(steps[-1]) + 1), steps, strict=True):
            found = np.bincount(np.minimum(row[:step], n))
            tally[: len(found)] += found
    ends = None if positions is None else positions[model.edges]
    return Topology(
        degree_counts=np.bincount(model.network.degrees),
        lengths=None if ends is None else np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1),
        hop_counts=np.trim_zeros(tally[:n], "b"),
        n_pairs=int(tally.sum()),
        total_pairs=n * (n - 1) // 2,
    )
