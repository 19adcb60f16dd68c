"""Which edges the search would find again in a recording like this one."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gspviz import progress
from gspviz.analysis.origin import ids_of
from gspviz.analysis.resampling import affordable, require_count, searches_at_once, spliced
from gspviz.analysis.result import Result, analysis
from gspviz.analysis.settings import Settings, plain_settings
from gspviz.analysis.time_blocks import BLOCKS, Span, time_blocks
from gspviz.arguments import checked
from gspviz.arrays import Floats, Ints
from gspviz.engine.model import Model
from gspviz.errors import InputError
from gspviz.networks import SEARCHED
from gspviz.recordings.recording import Recording
from gspviz.repeats import repeat, repeating

RUNS = (100, 50, 20, 10)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class EdgeStability(Result):
    """How often each edge of a model returned under a block bootstrap.

    Attributes:
        returns: for each of the model's edges, the number of runs that found it.
        done: the runs so far.
        n_runs: the runs planned.
        block_length: the samples in one block.
        edges: (E, 2) rows of the recording.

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
    edges: Ints = field(default_factory=lambda: np.empty((0, 2), np.int64))

    @property
    def share(self) -> Floats:
        """The share of runs that found each edge, from 0 to 1."""
        return self.returns / self.done

    @property
    def sentence(self) -> str:
        return (
            f"{np.count_nonzero(self.share >= 0.5):,} of {len(self.returns):,} edges returned in "
            f"at least half of {self.done} bootstrap runs."
        )

    def _table(self) -> dict[str, Any]:
        first, second = ids_of(self.origin, self.edges).T
        return {"neuron_i": first, "neuron_j": second, "share": self.share}


@repeating
@analysis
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
        model: a greedy, refined or tree model. Each run repeats its settings.
        runs: by default from 100 for a small recording to 10 for a huge one.
        blocks: the contiguous blocks to cut, between trials if there are any.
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
    recording, settings = plain_settings(recording_or_array, model, "paper", 0, 0.0)
    if model.kind not in SEARCHED:
        raise InputError(
            f"The edges of a {model.kind} network do not depend on the activity, so they have no "
            "stability to measure. Choose the greedy, refined or tree network."
        )
    runs = affordable(len(recording.varying), recording.n_samples, RUNS) if runs is None else runs
    for name, value, least in (("runs", runs, 1), ("blocks", blocks, 2), ("seed", seed, 0)):
        require_count(name, value, least)

    spans, random = time_blocks(recording, int(blocks)), np.random.default_rng(seed)
    draws = random.integers(len(spans), size=(runs, len(spans)))
    plan = [(settings, [spans[block] for block in draw]) for draw in draws]
    edges, length = model.neurons[model.edges], recording.n_samples // len(spans)
    wanted = _edge_codes(edges, recording.n_neurons)
    returns = np.zeros(len(wanted), np.int64)
    for done, found in enumerate(
        repeat(_edges_found, recording, plan, "Bootstrap run", at_once=searches_at_once(recording)),
        1,
    ):
        returns = returns + np.isin(wanted, found)
        result = EdgeStability(
            returns=returns, done=done, n_runs=len(plan), block_length=length, edges=edges
        )
        progress.report(f"Bootstrap run {done} of {runs}", done / runs, result)
    return result


def _edges_found(recording: Recording, run: tuple[Settings, list[Span]]) -> Ints:
    settings, spans = run
    redrawn = spliced(recording, spans)
    if len(redrawn.varying) < 2:
        return np.empty(0, np.int64)
    model = settings.fit(redrawn)
    return _edge_codes(model.neurons[model.edges], recording.n_neurons)


def _edge_codes(edges: Ints, n_neurons: int) -> Ints:
    return edges[:, 0].astype(np.int64) * n_neurons + edges[:, 1]
