"""Do conditions differ, where, and is it more than rate?"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gspviz import progress
from gspviz.analysis.conditions.block_counts import BlockCounts, distances, excess_of
from gspviz.analysis.conditions.blocks import cut_blocks
from gspviz.analysis.conditions.common_network import matched_bits, pooled, refit
from gspviz.analysis.conditions.difference_result import Difference
from gspviz.analysis.conditions.permutation import (
    FEW_DRAWS,
    Permuted,
    permutation_test,
    rate_p_value,
)
from gspviz.analysis.conditions.unexplained import changes_to_test, unexplained_changes
from gspviz.analysis.origin import origin_from
from gspviz.analysis.resampling import require_count
from gspviz.analysis.settings import Settings
from gspviz.arrays import Floats
from gspviz.engine.model import Model
from gspviz.errors import InputError
from gspviz.networks import SEARCHED
from gspviz.recordings.inputs import as_recording
from gspviz.recordings.matching import lined_up
from gspviz.recordings.recording import Recording

__all__ = ["Difference", "common_model", "difference", "difference_among"]


@progress.shown
def difference(
    a: Any,
    b: Any,
    *more: Any,
    match_rates: bool = True,
    seed: int = 0,
    network: Any = "greedy",
    pseudocount: str = "paper",
    match: str = "auto",
    block_length: int | None = None,
    min_distance: float = 0.0,
) -> Difference:
    """Test whether conditions of the same neurons differ in their correlations, and on which edges.

    One network is searched on the conditions pooled at equal length. The search never sees which
    samples belong to which, so blocks of samples can then be permuted between the conditions.
    Blocks are whole trials if the recordings have trials, and else outlast its autocorrelation.
    A correlation counts as changed only by what no plain change of rate would explain: missed
    events, a threshold, a gain or excitability. Bursts and a slower indicator are only reported.

    Args:
        a: the first condition: a `Recording`, or a binary neurons × samples matrix in time order.
        b: the second.
        *more: any further conditions. One test then covers them all.
        match_rates: allow for changes in rate. A neuron silent in one of two conditions then gives
            no evidence. Kept traces are cut again, at one threshold and at equal rates.
        seed: for the permutations, and for deleting events to match the information.
        network: the search, as for `fit`, or a fitted model whose settings are repeated.
        pseudocount: "paper" or "uniform", as for `fit`. The test itself uses none.
        match: "auto" matches neurons by name and else by row; "row" ignores their names.
        block_length: the fewest samples in a block. It overrides trials and autocorrelation.
        min_distance: as for `fit`.

    Returns:
        A `Difference`. Its `outcome` is "differ", "rates only" or "no evidence", and `p_value`
        tests the whole. `edges` is the common network as (E, 2) rows of `a`, and `changed` marks
        those that differ at a 5% false discovery rate. With too few blocks, `p_value` is NaN and
        `sentence` says why.

    Raises:
        InputError: the conditions have fewer than two neurons in common that change state.

    Examples:
        >>> import gspviz
        >>> import numpy as np
        >>> chain, J = [(i, i + 1) for i in range(9)], np.full(9, 1.0)
        >>> a = gspviz.Model.from_parameters(np.full(10, -2.0), chain, J).sample(4000, seed=1)
        >>> J[4] = -2.0
        >>> b = gspviz.Model.from_parameters(np.full(10, -2.0), chain, J).sample(4000, seed=2)
        >>> found = gspviz.difference(a, b)
        >>> found.outcome
        'differ'
        >>> found.edges[found.scores.argmax()].tolist()
        [4, 5]
    """
    if any(isinstance(each, Model) for each in (a, b, *more)):
        raise InputError(
            "difference takes recordings or arrays, because it permutes their samples. To lay two "
            "fitted models over each other, call gspviz.compare."
        )
    recordings = [as_recording(each) for each in (a, b, *more)]
    require_count("seed", seed, 0)
    if block_length is not None:
        require_count("block_length", block_length, 1)
    settings = Settings.of(network, None, pseudocount, seed, min_distance)
    if settings.name not in SEARCHED:
        raise InputError(f"The common network is searched for. Use one of {', '.join(SEARCHED)}.")
    if not all(each.n_samples for each in recordings):
        raise InputError("A condition has no samples. Check the labels or times that chose it.")
    # Neurons constant in one condition stay. Leaving them out would depend on the labels, and
    # would favour the true labelling over permutations that silence a neuron on one side.
    options = {"match_rates": match_rates, "match": match, "block_length": block_length}
    origin = origin_from("difference", {"recordings": recordings, **options, **vars(settings)})
    recordings, doubts = lined_up(recordings, match)
    progress.report("Cutting blocks", 0.0)
    blocks = cut_blocks(recordings, block_length)
    with progress.part(0.02, 0.5, "Searching the pooled conditions"):
        common = settings.fit(pooled(recordings, blocks))

    bits = [each.bits[common.neurons] for each in recordings]
    counts = BlockCounts.of(bits, blocks, common.edges)
    with progress.part(0.5, 0.55):
        tested, changes, recut = changes_to_test(recordings, blocks, common, match_rates)
    unknown = np.full(len(common.edges), np.nan)
    test = Permuted(p_value=np.nan, n_labellings=0, scores=unknown, edge_p_values=unknown)
    apart = np.full((len(recordings),) * 2, np.nan)
    drift, raw, rate = np.full(len(recordings), np.nan), np.nan, np.nan
    if not blocks.shortage:
        with progress.part(0.55, 0.7):
            test = permutation_test(tested, changes if match_rates else None, seed)
        with progress.part(0.7, 0.8, "Measuring drift"):
            drift = _drift_p_values(tested, common if match_rates else None, seed)
        with progress.part(0.8, 0.85):
            raw = (permutation_test(counts, None, seed, FEW_DRAWS) if match_rates else test).p_value
        with progress.part(0.85, 0.87):
            rate = rate_p_value(counts, seed)
        apart = distances(tested, match_rates)

    conditions = []
    for k, matched in enumerate(matched_bits(bits, blocks, match_rates, seed)):
        progress.report("Refitting each condition", 0.87 + 0.13 * k / len(recordings))
        conditions.append(refit(common, recordings[k], matched, blocks))
    return Difference(
        origin=origin,
        p_value=test.p_value,
        raw_p_value=raw,
        rate_p_value=rate,
        n_labellings=test.n_labellings,
        scores=test.scores,
        edge_p_values=test.edge_p_values,
        excess=excess_of(changes, len(recordings)),
        distances=apart,
        drift_p_values=drift,
        common=common,
        conditions=tuple(conditions),
        blocks=blocks,
        match_rates=bool(match_rates),
        recut=recut,
        doubts=doubts,
        positions=recordings[0].positions,
    )


def _drift_p_values(counts: BlockCounts, common: Model | None, seed: int) -> Floats:
    """The test of the whole, on each condition's two halves. NaN if it could never reach 0.05.

    Without `common`, rates are left as they are.
    """
    n_conditions, n_blocks = counts.lengths.shape
    found = np.full(n_conditions, np.nan)
    for k in range(n_conditions if 2 ** (n_blocks // 2 - 1) >= 20 * n_conditions else 0):
        with progress.part(k / n_conditions, (k + 1) / n_conditions):
            halves = counts.halves(k)
            changes = None if common is None else unexplained_changes(halves, common)
            found[k] = permutation_test(halves, changes, seed, FEW_DRAWS).p_value
    return found


def difference_among(recordings: Sequence[Recording], **options: Any) -> Difference:
    """`difference` for a job, whose arguments all have names."""
    return difference(*recordings, **options)


def common_model(found: Difference) -> Model:
    """`found.common`, for a job that takes a model."""
    return found.common
