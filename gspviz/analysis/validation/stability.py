"""Which edges the search would find again in a recording like this one."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from gspviz import progress
from gspviz.analysis.resampling import (
    BLOCKS,
    Span,
    affordable,
    require_count,
    searches_abreast,
    spliced,
)
from gspviz.analysis.validation.held_out import SEARCHED
from gspviz.arguments import checked
from gspviz.arrays import Floats, Ints
from gspviz.engine.model import Model
from gspviz.errors import InputError
from gspviz.fitting import fit
from gspviz.recordings.inputs import as_recording
from gspviz.recordings.recording import Recording
from gspviz.repeats import repeat, repeating

RUNS = (100, 50, 20, 10)


@dataclass(frozen=True, eq=False, kw_only=True)
class EdgeStability:
    """How often each edge of a model returned under a block bootstrap.

    Attributes:
        returns: for each of the model's edges, the number of runs that found it.
        done: the runs so far.
        n_runs: the runs planned.
        block_length: the samples in one block.

    Examples:
        >>> import gspviz
        >>> recording = gspviz.simulate(20, 2000)
        >>> model = gspviz.fit(recording)
        >>> gspviz.edge_stability(recording, model, runs=10).share.shape
        (37,)
    """

    returns: Ints
    done: int
    n_runs: int
    block_length: int

    @property
    def share(self) -> Floats:
        """The share of runs that found each edge, from 0 to 1."""
        return self.returns / self.done


class _Run(NamedTuple):
    spans: list[Span]
    network: str
    pseudocount: str
    min_distance: float


@repeating
@progress.shown
@checked
def edge_stability(
    recording_or_array: Any,
    model: Model,
    *,
    runs: int | None = None,
    blocks: int = BLOCKS,
    seed: int = 0,
) -> EdgeStability:
    """Redraw the recording from blocks of itself, search again, and count the edges that return.

    Args:
        recording_or_array: what `model` was fitted to.
        model: a greedy, refined or tree model. Each run repeats its search and pseudo-count.
        runs: by default from 100 for a small recording to 10 for a huge one.
        blocks: a block is this fraction of the recording: 20 means a twentieth.
        seed: for the blocks drawn.

    Returns:
        An `EdgeStability`, whose `share` gives the share of runs that found each of `model.edges`.

    Examples:
        >>> import gspviz
        >>> recording = gspviz.simulate(20, 2000)
        >>> model = gspviz.fit(recording)
        >>> stable = model.edges[gspviz.edge_stability(recording, model, runs=10).share >= 0.5]
        >>> 0 < len(stable) <= len(model.edges)
        True
    """
    recording = as_recording(recording_or_array)
    if (model.n_rows, model.n_samples) != (recording.n_neurons, recording.n_samples):
        raise InputError("This model was not fitted to this recording. Give the one that was.")
    if model.kind not in SEARCHED:
        raise InputError(
            f"The edges of a {model.kind} network do not depend on the activity, so they have no "
            "stability to measure. Choose the greedy, refined or tree network."
        )
    if len(model.neurons) < recording.n_neurons:
        recording = recording.select(neurons=model.neurons)
    runs = affordable(len(recording.varying), recording.n_samples, RUNS) if runs is None else runs
    for name, value, least in (("runs", runs, 1), ("blocks", blocks, 2), ("seed", seed, 0)):
        require_count(name, value, least)

    length = -(-recording.n_samples // int(blocks))
    random = np.random.default_rng(seed)
    search = model.kind, model.pseudocount or "paper", model.source.get("min_distance", 0.0)
    plan = [_Run(circular_draw(recording.n_samples, length, random), *search) for _ in range(runs)]
    wanted = _edge_codes(model.edges, recording.n_neurons)
    returns = np.zeros(len(wanted), np.int64)
    for done, found in enumerate(
        repeat(_edges_found, recording, plan, "Bootstrap run", abreast=searches_abreast(recording)),
        1,
    ):
        returns = returns + np.isin(wanted, found)
        result = EdgeStability(returns=returns, done=done, n_runs=len(plan), block_length=length)
        progress.report(f"Bootstrap run {done} of {runs}", done / runs, result)
    return result


def circular_draw(n_samples: int, length: int, random: np.random.Generator) -> list[Span]:
    """Blocks that add up to `n_samples`. They wrap round, so every sample is equally likely."""
    spans = []
    for filled in range(0, n_samples, length):
        start = int(random.integers(n_samples))
        stop = start + min(length, n_samples - filled)
        spans.append((start, min(stop, n_samples)))
        if stop > n_samples:
            spans.append((0, stop - n_samples))
    return spans


def _edges_found(recording: Recording, run: _Run) -> Ints:
    redrawn = spliced(recording, run.spans)
    if len(redrawn.varying) < 2:
        return np.empty(0, np.int64)
    model = fit(redrawn, run.network, pseudocount=run.pseudocount, min_distance=run.min_distance)
    return _edge_codes(model.neurons[model.edges], recording.n_neurons)


def _edge_codes(edges: Ints, n_neurons: int) -> Ints:
    return edges[:, 0].astype(np.int64) * n_neurons + edges[:, 1]
