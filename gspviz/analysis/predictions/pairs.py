"""Does the model predict the correlations of pairs that it was not given?"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from gspviz import progress
from gspviz.analysis.fitted_activity import fitted_counts
from gspviz.analysis.predictions.curves import Bins, Curve, curves_table
from gspviz.analysis.result import Result, analysis
from gspviz.arguments import checked
from gspviz.arrays import Floats, Ints
from gspviz.display import significant
from gspviz.engine.exact.correlations import TableTree
from gspviz.engine.exact.hops import Hops
from gspviz.engine.kernel import in_parallel, thread_count
from gspviz.engine.model import Model
from gspviz.engine.search.tiles import count_rows, empty_tiles, fill_tiles, tile_count

FARTHEST = 4  # pairs this many edges apart or more, or with no path, are taken together
_BLOCK_PAIRS = 1 << 16
_LANES = 4  # separate sums, so that rounding does not depend on the number of threads
_BLOCKS_A_REPORT = 64


@dataclass(frozen=True, eq=False, repr=False)
class PairPredictions(Result):
    """Predicted (y) against measured (x) correlation coefficients.

    Attributes:
        by_distance: pairs that are 1, 2, 3, and 4 or more edges apart.
        n_pairs: the pairs used, of `total_pairs`.
    """

    by_distance: tuple[Curve, ...]
    n_pairs: int
    total_pairs: int

    @property
    def sentence(self) -> str:
        if not self.by_distance[1].n_points:
            return "No two neurons are two edges apart, so there is no such pair to predict."
        measured, predicted = self.by_distance[1].means
        return (
            f"Neurons two edges apart have a mean correlation of {significant(measured, 2)}, and "
            f"the model predicts {significant(predicted, 2)}."
        )

    def _table(self) -> dict[str, Any]:
        curves = dict(enumerate(self.by_distance, 1))
        return curves_table("edges_apart", curves, "measured", "predicted")


@analysis
@checked
def predict_pairs(
    recording_or_array: Any, model: Model, *, most_pairs: int = 200_000_000, seed: int = 0
) -> PairPredictions:
    """Compare every pair's predicted correlation coefficient with the measured one.

    Args:
        recording_or_array: the `Recording`, or binary neurons × samples matrix, that was fitted.
        model: from `fit`.
        most_pairs: beyond this, about that many are drawn, each pair with the same chance.
        seed: for the random sample.

    Returns:
        `by_distance`: a curve each for pairs 1, 2, 3, and 4 or more edges apart, with the mean
        prediction `y` and its `spread` in bins of the measured `x`.

    Examples:
        >>> import gspviz
        >>> recording = gspviz.simulate(12, 1000)
        >>> model = gspviz.fit(recording)
        >>> edges = gspviz.predict_pairs(recording, model).by_distance[0]
        >>> edges.rms_difference < 1e-6  # the model was given these
        True
    """
    counts, n = fitted_counts(recording_or_array, model), len(model.h)
    tree, hops = TableTree.of(model.network, model.tables), Hops.of(model.network)
    threads = min(thread_count(), _LANES)
    tiles = fill_tiles(empty_tiles(counts.bits), counts.bits, model.order, threads)
    means = counts.singles[model.order] / counts.total
    measured_scale, predicted_scale = _inverse_spread(means), _inverse_spread(tree.means)

    def add(bins: Bins, steps: Ints) -> None:
        width = int(steps[-1]) + 1
        together = count_rows(tiles[: tile_count(width)], counts.bits, model.order[steps])
        measured = together[:, :width] + counts.pair_pseudocount
        measured -= (counts.total * means[steps, None]) * means[:width]
        measured *= measured_scale[steps, None] / counts.total
        measured *= measured_scale[:width]
        predicted = tree.covariance_rows(steps, width)
        predicted *= predicted_scale[steps, None]
        predicted *= predicted_scale[:width]
        groups = np.minimum(hops.rows(steps, width), FARTHEST) - 1
        for row, step in zip(groups, steps, strict=True):
            row[step:] = -1  # each pair belongs to its younger neuron
        bins.add(groups, measured, predicted)

    blocks = pair_blocks(n, most_pairs, seed)
    lanes = [Bins(FARTHEST, -1.0, 1.0) for _ in range(_LANES)]
    for start in range(0, len(blocks), _BLOCKS_A_REPORT):
        progress.report("Predicting pairs", start / len(blocks))

        def work(thread: int, batch: list[Ints] = blocks[start : start + _BLOCKS_A_REPORT]) -> None:
            for lane in range(thread, _LANES, threads):
                for steps in batch[lane::_LANES]:
                    add(lanes[lane], steps)

        in_parallel(work, threads)
    for lane in lanes[1:]:
        lanes[0].sums += lane.sums
    curves = lanes[0].curves(30)
    return PairPredictions(curves, sum(curve.n_points for curve in curves), n * (n - 1) // 2)


def pair_blocks(n_neurons: int, most_pairs: int, seed: int) -> list[Ints]:
    """Blocks of rising steps, each to be paired with all earlier steps: all, or a random share."""
    share = most_pairs / max(n_neurons * (n_neurons - 1) // 2, 1)
    steps = np.arange(1, n_neurons)
    if share < 1:
        size = max(1, round(share * len(steps)))
        steps = np.sort(np.random.default_rng(seed).choice(steps, size, replace=False))
    cuts = np.flatnonzero(np.diff(np.cumsum(steps) // _BLOCK_PAIRS)) + 1
    return np.split(steps, cuts) if len(steps) else []


def _inverse_spread(means: Floats) -> Floats:
    variance = means * (1 - means)
    return 1 / np.sqrt(np.where(variance > 0, variance, np.inf))
