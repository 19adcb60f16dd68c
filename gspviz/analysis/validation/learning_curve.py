"""Would a longer recording help? Held-out information against the amount of training."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gspviz import progress
from gspviz.analysis.resampling import require_count, searches_at_once
from gspviz.analysis.result import Result, analysis
from gspviz.analysis.settings import plain_settings
from gspviz.analysis.time_blocks import BLOCKS
from gspviz.analysis.validation.held_out import (
    FOLDS,
    Split,
    SplitScores,
    fold_spans,
    reliably_positive,
    score_split,
)
from gspviz.arrays import Floats
from gspviz.display import significant
from gspviz.engine.model import Model
from gspviz.errors import InputError
from gspviz.repeats import repeat, repeating

TRAINING_BLOCKS = (2, 4, 8, 16)  # the last is all that a fold of `cross_validate` trains on

# A last doubling that adds less than this share of the held-out information counts as level.
_LEVEL = 0.05


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LearningCurve(Result):
    """Information in bits above the independent model, as the training samples double.

    Attributes:
        network: the network asked for.
        samples: the training samples at each point, averaged over the folds.
        scores: for that network and the tree, the (points, folds) held-out information.
        training: the same on the training samples.
        n_points: the points planned. A partial result holds fewer.

    Examples:
        >>> import gspviz
        >>> gspviz.learning_curve(gspviz.simulate(10, 1000)).scores["tree"].shape
        (4, 5)
    """

    network: str
    samples: Floats
    scores: dict[str, Floats]
    training: dict[str, Floats]
    n_points: int

    @property
    def held_out(self) -> Floats:
        """The mean held-out information at each point."""
        return self.scores[self.network].mean(axis=1)

    @property
    def sentence(self) -> str:
        """Whether a longer recording would help, judged by the last doubling."""
        before, after = self.scores[self.network][-2:]
        change = (
            f"doubling the training samples to {self.samples[-1]:,.0f} took held-out information "
            f"from {significant(before.mean())} to {significant(after.mean())} bits"
        )
        gain = after - before
        if after.mean() <= 0:
            return f"At this length the fit predicts no better than independent neurons: {change}."
        if reliably_positive(_LEVEL * after - gain):
            return f"A longer recording would add little: {change}."
        if reliably_positive(gain):
            return f"A longer recording would probably help: {change}."
        return f"The folds disagree on whether a longer recording would help: {change}."

    def _table(self) -> dict[str, Any]:
        return {
            "training_samples": self.samples,
            "held_out_bits": self.held_out,
            "in_sample_bits": self.training[self.network].mean(axis=1),
            "tree_held_out_bits": self.scores["tree"].mean(axis=1),
        }


@repeating
@analysis
def learning_curve(
    recording_or_array: Any,
    network: str | ArrayLike | Model = "greedy",
    *,
    pseudocount: str = "paper",
    seed: int = 0,
    min_distance: float = 0.0,
) -> LearningCurve:
    """Repeat `cross_validate` with an eighth, a quarter, half and all of its training blocks.

    Whole blocks are left out, in an order drawn from `seed`: thinning the samples instead would
    cost slow neurons almost nothing. The held-out blocks stay the same at every point.

    Args:
        recording_or_array: a `Recording`, or a binary neurons × samples matrix.
        network: as for `fit`; or a model of this recording, whose settings are then repeated.
        pseudocount: for the search, as for `fit`.
        seed: for the order in which blocks are left out, and for the random network.
        min_distance: as for `fit`.

    Returns:
        A `LearningCurve`: `held_out` information in bits at each number of training `samples`.

    Examples:
        >>> import gspviz
        >>> gspviz.learning_curve(gspviz.simulate(10, 1000)).samples.tolist()
        [100.0, 200.0, 400.0, 800.0]
    """
    require_count("seed", seed, 0)
    recording, settings = plain_settings(
        recording_or_array, network, pseudocount, seed, min_distance
    )
    if recording.n_samples < BLOCKS:
        raise InputError(
            f"{recording.n_samples} samples are too few for a learning curve, which needs "
            f"{BLOCKS}. Use a longer recording."
        )
    random = np.random.default_rng(seed)
    folds = [
        ([train[block] for block in random.permutation(len(train))], test)
        for train, test in fold_spans(recording, FOLDS, BLOCKS)
    ]
    networks = {settings.name: settings.network, "tree": "tree"}
    splits = [
        Split(sorted(train[:size]), test, networks, settings)
        for size in TRAINING_BLOCKS
        for train, test in folds
    ]
    lengths = [sum(stop - start for start, stop in split.train) for split in splits]
    done: list[SplitScores] = []
    for scores in repeat(
        score_split, recording, splits, "Refit", at_once=searches_at_once(recording)
    ):
        done.append(scores)
        if len(done) % FOLDS == 0:
            result = LearningCurve(
                network=settings.name,
                samples=_by_point(lengths[: len(done)]).mean(axis=1),
                scores={key: _by_point([s.held_out[key] for s in done]) for key in networks},
                training={key: _by_point([s.training[key] for s in done]) for key in networks},
                n_points=len(TRAINING_BLOCKS),
            )
            progress.report(f"Refit {len(done)} of {len(splits)}", len(done) / len(splits), result)
    return result


def _by_point(values: ArrayLike) -> Floats:
    return np.asarray(values, np.float64).reshape(-1, FOLDS)
