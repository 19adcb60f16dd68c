"""How much of a model's information holds on samples that it has not seen."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import log, sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.special import stdtrit

from gspviz import progress
from gspviz.analysis.resampling import require_count, searches_at_once, spliced
from gspviz.analysis.result import Result, analysis
from gspviz.analysis.settings import Settings, plain_settings
from gspviz.analysis.time_blocks import BLOCKS, Span, autocorrelation_time, folds_of, time_blocks
from gspviz.arrays import Floats, Ints
from gspviz.display import significant
from gspviz.engine.counts import Counts
from gspviz.engine.model import Model
from gspviz.engine.network import checked_edges
from gspviz.errors import InputError
from gspviz.fitting import fit, refit
from gspviz.networks import SEARCHED
from gspviz.recordings.recording import Recording
from gspviz.repeats import repeat, repeating

FOLDS = 5

_CONFIDENCE = 0.95
# Past this share of a block, held-out samples resemble the training samples next to them.
_LONG_AUTOCORRELATION = 0.25


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CrossValidation(Result):
    """Information in bits per sample above the independent model, for the whole population.

    Attributes:
        network: the network asked for; "given" for a list of edges.
        scores: for that network and each baseline, the held-out information in each fold.
        training: the same on the samples that each fold was fitted to.
        set_aside: for each fold, the neurons that changed state only in its held-out blocks.
        n_neurons: the neurons that change state in the whole recording.
        n_folds: the folds planned. A partial result holds fewer.
        block_length: the samples in one block, rounded down.
        has_loops: whether the network has any loop. A tree has none, however it was given.
        autocorrelation_time: how many samples the activity persists for.

    Examples:
        >>> import gspviz
        >>> folds = gspviz.cross_validate(gspviz.simulate(20, 2000))
        >>> sorted(folds.scores), folds.per_fold.shape
        (['greedy', 'random', 'tree'], (5,))
    """

    network: str
    scores: dict[str, Floats]
    training: dict[str, Floats]
    set_aside: Ints
    n_neurons: int
    n_folds: int
    block_length: int
    has_loops: bool = True
    autocorrelation_time: float = 0.0

    @property
    def per_fold(self) -> Floats:
        """The held-out information of the network asked for, in each fold."""
        return self.scores[self.network]

    @property
    def held_out(self) -> float:
        """Its mean over the folds. Below zero, independent neurons predict better."""
        return float(self.per_fold.mean())

    @property
    def spread(self) -> float:
        """Its standard deviation over the folds."""
        return float(self.per_fold.std(ddof=1)) if len(self.per_fold) > 1 else 0.0

    @property
    def in_sample(self) -> float:
        """Its mean information on the training samples."""
        return float(self.training[self.network].mean())

    @property
    def tree(self) -> float | None:
        """The optimal tree's held-out information, if it was among the baselines."""
        return float(self.scores["tree"].mean()) if "tree" in self.scores else None

    @property
    def random(self) -> float | None:
        """The random network's held-out information, if it was among the baselines."""
        return float(self.scores["random"].mean()) if "random" in self.scores else None

    @property
    def predicts(self) -> bool:
        """Whether the network, or else the tree, reliably beats independent neurons."""
        kinds = {self.network, "tree"} & self.scores.keys()
        return any(reliably_positive(self.scores[kind]) for kind in kinds)

    @property
    def beats_tree(self) -> bool:
        """Whether it reliably beats the tree. False if the tree was not among the baselines."""
        return "tree" in self.scores and reliably_positive(self.per_fold - self.scores["tree"])

    @property
    def slowness(self) -> str | None:
        """A warning if the activity is too slow for blocks of this length."""
        return too_slow(self.autocorrelation_time, self.block_length)

    @property
    def sentence(self) -> str:
        tree = (
            ""
            if self.tree is None or self.network == "tree"
            else f" The tree keeps {significant(self.tree)}."
        )
        return (
            f"Of {significant(self.in_sample)} bits on its training samples, the network keeps "
            f"{significant(self.held_out)} ± {significant(self.spread, 2)} on held-out data.{tree}"
        )

    def _cautions(self) -> list[str]:
        return [self.slowness] if self.slowness else []

    def _facts(self) -> dict[str, Any]:
        return {k: getattr(self, k) for k in ("held_out", "spread", "in_sample", "tree", "random")}

    def _table(self) -> dict[str, Any]:
        folds = len(self.per_fold)
        return {
            "network": np.repeat(list(self.scores), folds),
            "fold": np.tile(np.arange(folds), len(self.scores)),
            "held_out_bits": np.concatenate(list(self.scores.values())),
            "in_sample_bits": np.concatenate(list(self.training.values())),
        }


class Split(NamedTuple):
    """One set of refits: where to train, where to score, and which networks."""

    train: Sequence[Span]
    test: Sequence[Span]
    networks: dict[str, Any]
    settings: Settings


class SplitScores(NamedTuple):
    """Bits for each network, and the number of neurons left to fit."""

    held_out: dict[str, float]
    training: dict[str, float]
    n_fitted: int


@repeating
@analysis
def cross_validate(
    recording_or_array: Any,
    network: str | ArrayLike | Model = "greedy",
    *,
    folds: int = FOLDS,
    blocks: int = BLOCKS,
    baselines: Sequence[str] = ("greedy", "tree", "random"),
    pseudocount: str = "paper",
    seed: int = 0,
    min_distance: float = 0.0,
) -> CrossValidation:
    """Search and fit on some blocks of time, and score the others against independent neurons.

    The parameters that are scored, of both models, always have the uniform pseudo-count, so that
    no pattern is impossible.

    Args:
        recording_or_array: a `Recording`, or a binary neurons × samples matrix.
        network: as for `fit`; or a model of this recording, whose settings are then repeated.
        folds: fold k holds out blocks k, k + folds, k + 2·folds…
        blocks: the contiguous blocks to cut, between trials if there are any. Use fewer for very
            slow activity.
        baselines: other networks to score on the same folds. The shortlist stands in for "greedy".
        pseudocount: for the search, as for `fit`.
        seed: for the random network.
        min_distance: as for `fit`. It applies to every network but the random one.

    Returns:
        A `CrossValidation`. `held_out`, `in_sample`, `tree` and `random` are in bits per sample
        above independent neurons, for the whole population; `spread` is the SD over folds.

    Examples:
        >>> import gspviz
        >>> folds = gspviz.cross_validate(gspviz.simulate(20, 2000))
        >>> folds.in_sample > folds.held_out > 0
        True
    """
    require_count("seed", seed, 0)
    recording, settings = plain_settings(
        recording_or_array, network, pseudocount, seed, min_distance
    )
    name = settings.name
    others = [each for each in baselines if (name, each) != ("shortlist", "greedy")]
    networks = {name: settings.network} | {each: each for each in others}
    splits = [
        Split(train, test, networks, settings)
        for train, test in fold_spans(recording, folds, blocks)
    ]
    n_neurons, has_loops = len(recording.varying), _has_loops(recording, settings.network)
    persistence = autocorrelation_time(recording)
    done: list[SplitScores] = []
    for scores in repeat(
        score_split, recording, splits, "Fold", at_once=searches_at_once(recording)
    ):
        done.append(scores)
        result = CrossValidation(
            network=name,
            scores={key: np.array([fold.held_out[key] for fold in done]) for key in networks},
            training={key: np.array([fold.training[key] for fold in done]) for key in networks},
            set_aside=np.array([n_neurons - fold.n_fitted for fold in done]),
            n_neurons=n_neurons,
            n_folds=len(splits),
            block_length=max(recording.n_samples // int(blocks), 1),
            has_loops=has_loops,
            autocorrelation_time=persistence,
        )
        progress.report(f"Fold {len(done)} of {folds}", len(done) / folds, result)
    return result


def too_slow(persistence: float, block_length: int) -> str | None:
    """A warning if activity that persists for this many samples is too slow for such blocks."""
    if persistence <= _LONG_AUTOCORRELATION * block_length:
        return None
    return (
        f"Held-out figures may be too high: activity persists for about {persistence:,.0f} "
        f"samples, so blocks of {block_length:,} resemble their neighbours."
    )


def network_name(network: str | ArrayLike) -> str:
    return network if isinstance(network, str) else "given"


def _has_loops(recording: Recording, network: str | ArrayLike) -> bool:
    if isinstance(network, str):
        return network != "tree" and len(recording.varying) > 2
    n, edges = recording.n_neurons, checked_edges(recording.n_neurons, network)
    edges = edges[np.isin(edges, recording.varying).all(axis=1)]
    graph = coo_array((np.ones(len(edges)), edges.T), (n, n))
    return bool(len(edges) > n - connected_components(graph, directed=False)[0])


def fold_spans(
    recording: Recording, folds: int, blocks: int
) -> list[tuple[list[Span], list[Span]]]:
    """Each fold's training blocks and held-out blocks."""
    require_count("folds", folds, 2)
    require_count("blocks", blocks, folds)
    if recording.n_samples < 2 * folds:
        raise InputError(
            f"{recording.n_samples} samples are too few to hold some out: {folds} folds need "
            f"{2 * folds}. Use a longer recording."
        )
    if len(recording.varying) < 2:
        raise InputError(
            f"A network needs two neurons that change state, and {len(recording.varying)} of "
            f"these {recording.n_neurons:,} do. Check the threshold that binarized them."
        )
    return folds_of(time_blocks(recording, int(blocks)), folds)


def score_split(recording: Recording, split: Split) -> SplitScores:
    """Fit each network on the training spans and score it on the others.

    A neuron that never changes state in training has no edges. It is then the same independent
    neuron in both models and adds exactly nothing, whatever it does in the held-out spans.
    """
    train, test = spliced(recording, split.train), spliced(recording, split.test)
    held_out, training = dict.fromkeys(split.networks, 0.0), dict.fromkeys(split.networks, 0.0)
    if len(train.varying) < 2:
        return SplitScores(held_out, training, len(train.varying))
    settings = split.settings
    for place, (name, network) in enumerate(split.networks.items()):
        with progress.part(place / len(held_out), (place + 1) / len(held_out)):
            distance = 0.0 if name == "random" else settings.min_distance
            model = finite_fit(train, network, settings.pseudocount, settings.seed, distance)
        held_out[name], training[name] = information_on(model, test), model.information
    return SplitScores(held_out, training, len(train.varying))


def finite_fit(
    train: Recording, network: Any, pseudocount: str, seed: int, min_distance: float
) -> Model:
    """The network that `fit` would find, with parameters from the uniform pseudo-count."""
    if pseudocount != "uniform" and network_name(network) in SEARCHED:
        with progress.part(0.0, 0.95):
            found = fit(train, network, pseudocount=pseudocount, min_distance=min_distance)
        with progress.part(0.95, 1.0):
            return refit(found, train, "uniform")
    return fit(train, network, pseudocount="uniform", seed=seed, min_distance=min_distance)


def information_on(model: Model, recording: Recording) -> float:
    """The mean of log2 P_model − log2 P_independent over the samples of `recording`.

    Both log-likelihoods are linear in x_i and x_i·x_j, so counts are all that it takes.
    """
    counts = Counts.from_bits(recording.bits, recording.n_samples)._replace(pair_pseudocount=0.0)
    means = recording.counts[model.neurons] / recording.n_samples
    moments = counts.pairs(*model.neurons[model.edges].T) / recording.n_samples
    coupled = (model.h * means).sum() + (model.J * moments).sum() - model.log_partition
    return float(coupled - independent_likelihood(model, recording)) / log(2)


def independent_likelihood(model: Model, recording: Recording) -> float:
    """The mean ln P of the recording's samples, for independent neurons with the model's means."""
    means = recording.counts[model.neurons] / recording.n_samples
    return float((means * np.log(model.means) + (1 - means) * np.log1p(-model.means)).sum())


def reliably_positive(per_fold: Floats) -> bool:
    """Whether the mean over folds is above zero, by a one-sided t-test at 5%."""
    return bool(per_fold.mean() > margin_of_error(per_fold) + 1e-9)


def margin_of_error(per_fold: Floats) -> float:
    """How far the mean over folds may lie from the truth, on one side, at 95% confidence.

    Folds share training samples, so their scatter understates the error of their mean. Nadeau
    and Bengio's correction adds the ratio of held-out to training samples to the usual 1/k.
    """
    k = len(per_fold)
    return float(stdtrit(k - 1, _CONFIDENCE) * per_fold.std(ddof=1) * sqrt(1 / k + 1 / (k - 1)))
