"""Does the network still predict held-out samples, once a context has explained what it can?"""

from __future__ import annotations

from math import log
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from gspviz import progress
from gspviz.analysis.evidence.low_rank import fit_low_rank, joint_rate
from gspviz.analysis.evidence.neuropil import neuropil_warning
from gspviz.analysis.resampling import require_count, spliced
from gspviz.analysis.result import analysis
from gspviz.analysis.settings import Settings
from gspviz.analysis.shared_input.choosing import ContextChoice, Samples, context_choice
from gspviz.analysis.shared_input.context_fit import ContextFitter
from gspviz.analysis.shared_input.outcome import MODELS, SharedInput
from gspviz.analysis.time_blocks import BLOCKS, Span
from gspviz.analysis.validation.held_out import (
    FOLDS,
    fold_spans,
    independent_likelihood,
    information_on,
)
from gspviz.arrays import Floats
from gspviz.engine.contexts.model import AveragedModel, ContextModel
from gspviz.engine.counts import Counts
from gspviz.engine.kernel import thread_count
from gspviz.engine.model import Model
from gspviz.errors import InputError
from gspviz.fitting import refit
from gspviz.recordings.recording import Recording
from gspviz.repeats import repeat, repeating

# Folds run side by side if each has this much work outside Python, and not this many neurons,
# whose fits would fill the memory and can use every core by themselves.
_LONG_CELLS, _MANY_NEURONS = 1_000_000, 3000
_MOST_FOLDS_AT_ONCE = 5


class _Fold(NamedTuple):
    train: list[Span]
    test: list[Span]
    choice: ContextChoice
    settings: Settings
    loadings: Floats  # of the uncoupled twin


class _FoldScores(NamedTuple):
    context_only: float = 0.0
    network_only: float = 0.0
    both: float = 0.0
    twin_gain: float = 0.0
    fitted_gain: float = 0.0
    coincidences: float = 0.0
    n_contexts: int = 1
    n_contexts_with_network: int = 1
    unseen: int = 0
    neuropil: str = ""


@repeating
@analysis
def shared_input(
    recording_or_array: Any,
    context: Any = "population",
    *,
    network: str | ArrayLike | Model | ContextModel = "greedy",
    n_contexts: int | None = None,
    min_distance: float = 0.0,
    folds: int = FOLDS,
    blocks: int = BLOCKS,
    pseudocount: str = "paper",
    seed: int = 0,
) -> SharedInput:
    """Is the network more than a stimulus, arousal or another input that the neurons share?

    On the folds of `cross_validate`, this scores a context alone, the network alone, and both.
    The contexts, their number and the networks all come from the training blocks only. Contexts
    cannot cover many continuous inputs, so what the network adds is also set against what it would
    add in a twin with no couplings, whose correlations come from a few shared Gaussian latents.

    Args:
        recording_or_array: a `Recording`, or a binary neurons × samples matrix.
        context: as for `fit_context`: "population" (found in the activity), the names of the
            recording's variables, one value for each sample, or samples × k values.
        network: as for `fit`, or a model of this recording, whose settings are then repeated. So
            are its contexts, if it has any and `context` is left as it is.
        n_contexts: as for `fit_context`. Too few leave shared input to the network.
        min_distance: as for `fit`.
        folds: as for `cross_validate`.
        blocks: as for `cross_validate`.
        pseudocount: for the searches, as for `fit`.
        seed: for finding contexts and the twin, and for the random network.

    Returns:
        A `SharedInput`: its `outcome` ("survives", "explained" or "cannot tell"), and
        `context_only`, `network_only` and `both` in held-out bits above independent neurons.

    Examples:
        >>> import numpy as np
        >>> import gspviz
        >>> random = np.random.default_rng(0)
        >>> activity = random.random((40, 3000)) < 0.5 * random.random(3000)  # one shared gain
        >>> scores = gspviz.shared_input(activity)
        >>> scores.network_only > 0, scores.outcome
        (True, 'explained')
    """
    recording: Recording = recording_or_array
    require_count("seed", seed, 0)
    settings = Settings.of(network, recording, pseudocount, seed, min_distance)
    spans, rows = fold_spans(recording, folds, blocks), settings.varying(recording)
    choice = context_choice(recording, _context_of(network, context), n_contexts)
    with progress.part(0.0, 0.0):
        twin = fit_low_rank(recording.bits[rows], recording.n_samples, seed)
    loadings = np.zeros((recording.n_neurons, twin.rank))
    loadings[rows] = twin.loadings
    plan = [_Fold(*split, choice, settings, loadings) for split in spans]
    done: list[_FoldScores] = []
    for scores in repeat(_score_fold, recording, plan, "Fold", at_once=_folds_at_once(recording)):
        done.append(scores)
        each = dict(zip(_FoldScores._fields, map(np.array, zip(*done, strict=True)), strict=True))
        result = SharedInput(
            scores={key: each[key] for key in MODELS},
            context_kind=choice.kind,
            network=settings.name,
            n_contexts=each["n_contexts"],
            unseen=int(each["unseen"].sum()),
            min_distance=float(settings.min_distance),
            n_folds=len(plan),
            block_length=max(recording.n_samples // int(blocks), 1),
            variables=choice.variables,
            n_contexts_with_network=each["n_contexts_with_network"],
            is_binned=bool(choice.binned),
            twin_rank=twin.rank,
            twin_gains=each["twin_gain"],
            fitted_gains=each["fitted_gain"],
            coincidences=float(each["coincidences"].mean()),
            neuropil=str(np.sort(each["neuropil"])[len(done) // 2]),  # that of most folds
        )
        progress.report(f"Fold {len(done)} of {folds}", len(done) / folds, result)
    return result


def _context_of(network: Any, context: Any) -> Any:
    """A model with contexts lends those too, unless others are asked for."""
    model = network.full if isinstance(network, AveragedModel) else network
    if isinstance(model, ContextModel) and isinstance(context, str) and context == "population":
        context = model.source.get("context_variables", model.context_kind)
        if context == "given":
            raise InputError(
                "This model's contexts came from an array, which it does not keep. Give the same "
                "array as context."
            )
    return context


def _folds_at_once(recording: Recording) -> int:
    is_long = recording.n_neurons * recording.n_samples >= _LONG_CELLS
    if is_long and recording.n_neurons <= _MANY_NEURONS:
        return min(thread_count(), _MOST_FOLDS_AT_ONCE)
    return 1


def _score_fold(recording: Recording, fold: _Fold) -> _FoldScores:
    """As in `cross_validate`, a neuron that is constant in training adds nothing to any score."""
    train, test = spliced(recording, fold.train), spliced(recording, fold.test)
    rows = fold.settings.varying(train)
    if len(rows) < 2:
        return _FoldScores()
    whole = Samples(recording.bits[rows], recording.n_samples, fold.choice.values)
    choice = fold.choice._replace(values=whole.during(fold.train).values)
    with progress.part(0.0, 0.05):
        plain = refit(fold.settings.fit(train), train, "uniform")
    with progress.part(0.05, 0.3):
        fitter = ContextFitter(train, choice, fold.settings)
        alone = fitter.alone()
    with progress.part(0.3, 0.9):
        unshrunk = fitter.with_network()
    with progress.part(0.9, 1.0):
        both = fitter.shrunk(unshrunk)
    held_out = whole.during(fold.test)
    independent, network_only = independent_likelihood(plain, test), information_on(plain, test)
    context_only, with_network = (
        float(held_out.mean_score(model) - independent) / log(2) for model in (alone, both)
    )
    if abs(with_network - network_only) < 1e-9:  # it is the same model
        with_network = network_only
    kept = abs(both.J) > abs(unshrunk.J) / 2
    return _FoldScores(
        context_only,
        network_only,
        with_network,
        with_network - context_only - _beyond_twin(both, held_out, fold.loadings[rows]),
        unshrunk.information,
        _coincidences(alone),
        len(alone.weights),
        len(both.weights),
        0 if held_out.values is None else int((held_out.columns(both.scheme) < 0).sum()),
        neuropil_warning(recording.positions, rows[both.edges[kept]], both.J[kept]) or "",
    )


def _coincidences(alone: ContextModel) -> float:
    """The information on J of the median pair, among pairs that take in each neuron twice."""
    variances = np.random.default_rng(0).permutation(
        alone.context_means * (1 - alone.context_means)
    )
    return alone.n_samples * float(np.median(variances * np.roll(variances, 1, 0) @ alone.weights))


def _beyond_twin(model: ContextModel, held_out: Samples, loadings: Floats) -> float:
    """What Σ J_ij x_i x_j adds to the held-out score in bits, over what it would in the twin.

    The twin has the same rates, and the tetrachoric correlations that `loadings` give. Its
    moments are exact, so it need not be sampled.
    """
    counts = Counts.from_bits(held_out.bits, held_out.n_samples, "uniform")
    first, second = model.edges.T
    thresholds = -ndtri(counts.singles / counts.total)
    correlations = (loadings[first] * loadings[second]).sum(axis=1)
    expected = joint_rate(thresholds[first], thresholds[second], correlations)
    seen = (counts.pairs(first, second) - counts.pair_pseudocount) / held_out.n_samples
    return float((model.J * (seen - expected)).sum()) / log(2)
