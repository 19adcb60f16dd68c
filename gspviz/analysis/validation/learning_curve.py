"""Would a longer recording help? Held-out information against the amount of training."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gspviz import progress
from gspviz.analysis.resampling import BLOCKS, require_count, searches_abreast
from gspviz.analysis.validation.held_out import (
    FOLDS,
    Split,
    SplitScores,
    fold_spans,
    network_name,
    score_split,
)
from gspviz.arrays import Floats
from gspviz.errors import InputError
from gspviz.recordings.inputs import as_recording
from gspviz.repeats import repeat, repeating

TRAINING_BLOCKS = (2, 4, 8, 16)  # the last is all that a fold of `cross_validate` trains on


@dataclass(frozen=True, eq=False, kw_only=True)
class LearningCurve:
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


@repeating
@progress.shown
def learning_curve(
    recording_or_array: Any,
    network: str | ArrayLike = "greedy",
    *,
    pseudocount: str = "paper",
    seed: int = 0,
) -> LearningCurve:
    """Repeat `cross_validate` with an eighth, a quarter, half and all of its training blocks.

    Whole blocks are left out, in an order drawn from `seed`: thinning the samples instead would
    cost slow neurons almost nothing. The held-out blocks stay the same at every point.

    Args:
        recording_or_array: a `Recording`, or a binary neurons × samples matrix.
        network: as for `fit`.
        pseudocount: for the search, as for `fit`.
        seed: for the order in which blocks are left out, and for the random network.

    Returns:
        A `LearningCurve`: `held_out` information in bits at each number of training `samples`.

    Examples:
        >>> import gspviz
        >>> gspviz.learning_curve(gspviz.simulate(10, 1000)).samples.tolist()
        [100.0, 200.0, 400.0, 800.0]
    """
    recording = as_recording(recording_or_array)
    require_count("seed", seed, 0)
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
    networks = {network_name(network): network, "tree": "tree"}
    splits = [
        Split(sorted(train[:size]), test, networks, pseudocount, seed)
        for size in TRAINING_BLOCKS
        for train, test in folds
    ]
    lengths = [sum(stop - start for start, stop in split.train) for split in splits]
    done: list[SplitScores] = []
    for scores in repeat(
        score_split, recording, splits, "Refit", abreast=searches_abreast(recording)
    ):
        done.append(scores)
        if len(done) % FOLDS == 0:
            result = LearningCurve(
                network=network_name(network),
                samples=_by_point(lengths[: len(done)]).mean(axis=1),
                scores={key: _by_point([s.held_out[key] for s in done]) for key in networks},
                training={key: _by_point([s.training[key] for s in done]) for key in networks},
                n_points=len(TRAINING_BLOCKS),
            )
            progress.report(f"Refit {len(done)} of {len(splits)}", len(done) / len(splits), result)
    return result


def _by_point(values: ArrayLike) -> Floats:
    return np.asarray(values, np.float64).reshape(-1, FOLDS)
