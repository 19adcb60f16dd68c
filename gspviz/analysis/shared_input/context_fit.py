"""Fit a model whose fields follow a context."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gspviz import progress
from gspviz.analysis.resampling import require_count
from gspviz.analysis.settings import Settings
from gspviz.analysis.shared_input.choosing import (
    ContextChoice,
    Grouping,
    Samples,
    context_choice,
    groupings,
)
from gspviz.analysis.time_blocks import folds_of, time_blocks
from gspviz.engine.contexts.inverse import Parameters, Targets, solve_contexts
from gspviz.engine.contexts.model import ContextModel
from gspviz.engine.contexts.scheme import ContextScheme
from gspviz.engine.contexts.shrinkage import Shrinkage
from gspviz.engine.contexts.tally import Mixture, Tally
from gspviz.engine.counts import PSEUDOCOUNTS, Counts
from gspviz.engine.exact.inverse import solve
from gspviz.engine.network import Network, edgeless_network
from gspviz.fitting import find_network, origin_of, require_two
from gspviz.networks import SEARCHED
from gspviz.recordings.inputs import as_recording
from gspviz.recordings.recording import Recording

_FEW_CELLS = 200_000  # neurons × contexts; with more, couplings hardly change a sample's context
_MANY_NEURONS = 2000
_MOST_ROUNDS, _WORTH_A_ROUND = 20, 0.003  # nats a field, on the samples set aside
_ASIDE_BLOCKS, _ASIDE_FOLDS = 40, 5  # every fifth of 40 blocks of time is set aside for choices
# Of J's prior, in 1/nats². That of a searched network only keeps J finite, for `Shrinkage`.
_PRECISION, _SEARCHED_PRECISION = 1.0, 0.1
_TRIAL_TOLERANCE, _TOLERANCE, _TOLERANCE_WITHOUT_PRIOR = 3e-3, 1e-3, 1e-17


@progress.shown
def fit_context(
    recording_or_array: Any,
    context: Any = "population",
    *,
    network: str | ArrayLike = "greedy",
    n_contexts: int | None = None,
    prior: bool = True,
    min_distance: float = 0.0,
    pseudocount: str = "paper",
    seed: int = 0,
) -> ContextModel:
    """Fit fields that follow a context, such as a stimulus or arousal, and couplings that do not.

    The search looks for the correlations that the contexts leave unexplained. To learn whether
    the network adds anything, use `shared_input`.

    Args:
        recording_or_array: a `Recording`, or a binary neurons × samples matrix.
        context: "population" finds contexts in the activity. "labels" takes the recording's,
            "trial-time" the samples since each trial began, and any other name that variable of
            `recording.behaviour`. Or give one value for each sample. For several variables at
            once, give a list of names, a samples × k array, a dict or a DataFrame. Each distinct
            text is a context. So is each number, if there are at most 64, or if they are whole
            and recur 10 times on average; other numbers are binned.
        network: as for `fit`.
        n_contexts: how many contexts to find, or bins to cut; of several variables, at most so
            many combinations. By default it is the one of 1, 2, 4… at which contexts and network
            together best predict samples set aside. Some may end up empty, and are dropped.
        prior: draw each neuron's rate in a context towards what its other contexts predict, and
            J towards 0: for a searched network, by as much as edges with like evidence fail to
            recur in samples set aside. Without it the pseudo-count is added instead, and a single
            context gives the model of `fit`.
        min_distance: as for `fit`.
        pseudocount: for the search, as for `fit`.
        seed: for finding contexts, and for the random network.

    Returns:
        A `ContextModel`, with `h` (neurons × contexts) and `J` in nats.

    Examples:
        >>> import numpy as np
        >>> import gspviz
        >>> speed = np.random.default_rng(0).random(2000)
        >>> activity = np.random.default_rng(1).random((30, 2000)) < 0.4 * speed  # no couplings
        >>> model = gspviz.fit_context(activity, speed, n_contexts=8)
        >>> model.h.shape
        (30, 8)
        >>> bool(model.J.mean() < gspviz.fit(activity).J.mean() / 2)
        True
    """
    recording = as_recording(recording_or_array)
    require_count("seed", seed, 0)
    choice = context_choice(recording, context, n_contexts)
    settings = Settings.of(network, recording, pseudocount, seed, min_distance)
    require_two(settings.varying(recording), recording.n_neurons)
    with progress.part(0.0, 0.3):
        fitter = ContextFitter(recording, choice, settings)
    with progress.part(0.3, 0.9):
        model = fitter.with_network(bool(prior))
    with progress.part(0.9, 1.0):
        return fitter.shrunk(model) if prior else model


class _Trial(NamedTuple):
    """What a fit to the training samples showed on those set aside."""

    score: float
    grouping: Grouping
    shrinkage: Shrinkage | None
    model: ContextModel
    is_discounted: bool = True  # whether the search left out what the contexts explain


class ContextFitter:
    """The fits to one recording, which share the contexts that were found or binned in it."""

    def __init__(self, recording: Recording, choice: ContextChoice, settings: Settings) -> None:
        self.recording, self.choice, self.settings = recording, choice, settings
        self.rows = settings.varying(recording)
        self.whole = Samples(recording.bits[self.rows], recording.n_samples, choice.values)
        blocks = time_blocks(recording, _ASIDE_BLOCKS)
        split = folds_of(blocks, _ASIDE_FOLDS)[min(_ASIDE_FOLDS, len(blocks)) // 2]
        self.training, self.aside = (self.whole.during(spans) for spans in split)
        self.ladder = groupings(self.whole, self.training, self.aside, choice, settings.seed)
        self._trials: dict[int, _Trial] = {}

    def alone(self) -> ContextModel:
        """The best that the contexts can do with no couplings."""
        tally = self.whole.tally(self.ladder[-1])
        return self._solved(self.whole, tally, self.ladder[-1], edgeless_network(len(self.rows)))

    def with_network(self, prior: bool = True) -> ContextModel:
        """Contexts and network, with as many contexts as make the two together predict best."""
        with progress.part(0.0, 0.7):
            best = self._best
        tally = self.whole.tally(best.grouping)
        with progress.part(0.7, 0.9):
            network = self._search(self.whole, tally if best.is_discounted else None)
        with progress.part(0.9, 1.0):
            return self._solved(self.whole, tally, best.grouping, network, prior)

    def shrunk(self, model: ContextModel) -> ContextModel:
        """`with_network`'s model, with its couplings shrunk and the fields that keep its means."""
        if self._best.shrinkage is None:
            return model
        start = Parameters(model.h, self._best.shrinkage.couplings(model))
        sizes, free = model.n_samples * model.weights, np.zeros(len(model.J))
        targets = Targets(sizes, model.context_means.clip(1e-12, 1 - 1e-12), free)
        h, J = solve_contexts(targets, model.network, None, _TOLERANCE, start)
        return replace(model, h=h, J=J)

    @cached_property
    def _best(self) -> _Trial:
        """Step down from the contexts' own best. Found contexts may be all the couplings' doing,
        so if the fewest beat where that ends, step up from there.
        """
        if not isinstance(self.settings.network, str) and not np.size(self.settings.network):
            return _Trial(0.0, self.ladder[-1], None, self.alone())

        def climb(rung: int, step: int) -> int:
            while 0 <= rung + step < len(self.ladder) and (
                self._trial(rung).score < self._trial(rung + step).score
            ):
                rung += step
            return rung

        # If the fewest beat both the most and the middle rung, the way down is skipped. That can
        # miss a narrow peak between them, and saves most of the time on long recordings.
        best = top = len(self.ladder) - 1
        if any(self._trial(0).score <= self._trial(rung).score for rung in (top, top // 2)):
            best = climb(top, -1)
        if self._trial(0).score > self._trial(best).score:
            best = climb(0, 1)
        trial, fewest = self._trial(best), self._trial(0)
        if best and self.choice.values is None and not self._is_clearly_better(trial, fewest):
            return fewest
        if self.choice.n_contexts and self.choice.values is None and self._is_searched:
            # Their number is fixed, and discounting what the couplings caused would hide edges.
            with progress.part(0.5, 0.7):
                plain = self._search(self.training, None)
            with progress.part(0.7, 1.0):
                rival = self._tried(self.ladder[0], plain)._replace(is_discounted=False)
            return rival if rival.score > trial.score else trial
        return trial

    def _is_clearly_better(self, trial: _Trial, other: _Trial) -> bool:
        """By a standard error: the best of several tries would often win by noise alone."""
        unknown = np.full(self.aside.n_samples, -1)
        own, rival = (each.model.score(self.aside.bits, unknown) for each in (trial, other))
        return bool(trial.score - other.score > (own - rival).std() * np.sqrt(len(unknown)))

    def _trial(self, rung: int) -> _Trial:
        if rung not in self._trials:
            done, finer = len(self._trials), self._trials.get(rung + 1)
            # Where a search is dear, half as many contexts are tried on the same network.
            known = (
                finer.model.network if finer and rung and len(self.rows) > _MANY_NEURONS else None
            )
            with progress.part(1 - 0.6**done, 1 - 0.6 ** (done + 1), "Choosing the contexts"):
                self._trials[rung] = self._tried(self.ladder[rung], known)
        return self._trials[rung]

    def _tried(self, grouping: Grouping, network: Network | None) -> _Trial:
        aside, tally = self.aside, self.training.tally(grouping)
        with progress.part(0.0, 0.5):
            network = network or self._search(self.training, tally)
        with progress.part(0.5, 0.8):
            model = self._solved(self.training, tally, grouping, network)
        columns = aside.columns(model.scheme)
        score = model.total_score(aside.bits, columns)
        # The couplings change the best guess at a sample's context, so each is refitted to the
        # other for as long as that predicts better.
        may_move = isinstance(grouping, Mixture) and len(model.h) < model.h.size <= _FEW_CELLS
        for done in range(_MOST_ROUNDS * may_move):
            with progress.part(1 - 0.2 / (done + 1), 1 - 0.2 / (done + 2)):
                tally = self.training.tally(model.mixture)
                start = Parameters(model.h[:, tally.by_activity()], model.J)
                moved = self._solved(self.training, tally, grouping, model.network, True, start)
            new = moved.total_score(aside.bits, columns)
            if new < score + 1 + _WORTH_A_ROUND * model.h.size:
                break
            model, grouping, score = moved, moved.mixture, new
        counts = Counts.from_bits(aside.bits, aside.n_samples, "uniform")
        sizes = aside.tally(model.mixture if aside.values is None else grouping).sizes
        shrinkage = Shrinkage.learned(model, counts, sizes) if self._is_searched else None
        score += shrinkage.gain if shrinkage else 0.0
        return _Trial(score, grouping, shrinkage, model)

    @property
    def _is_searched(self) -> bool:
        return self.settings.name in SEARCHED

    def _search(self, samples: Samples, tally: Tally | None) -> Network:
        """For the correlations that the contexts of `tally` leave unexplained."""
        own = self.settings
        counts = Counts.from_bits(samples.bits, samples.n_samples, own.pseudocount)
        factors = None if tally is None or len(tally.sizes) == 1 else tally.factors()
        return find_network(
            self.recording, self.rows, counts, own.network, own.seed, own.min_distance, factors
        )

    def _solved(
        self,
        samples: Samples,
        tally: Tally,
        grouping: Grouping,
        network: Network,
        prior: bool = True,
        start: Parameters | None = None,
    ) -> ContextModel:
        if isinstance(grouping, Mixture):  # found contexts are numbered from the quietest
            tally = tally.ordered()
            grouping = ContextScheme(np.array([str(z) for z in range(len(tally.sizes))]))
        own = self.settings
        weights = np.maximum(tally.sizes, 1e-9) / tally.sizes.sum()
        pseudocount = "uniform" if prior else own.pseudocount
        counts = Counts.from_bits(samples.bits, samples.n_samples, pseudocount)
        pairs, sizes = counts.pairs(*network.edges.T), tally.sizes + weights
        if len(sizes) == 1 and (self._is_searched or not prior):  # the paper's model
            h, J = solve(counts, network)[:2]
            h = h[:, None]
        elif prior:
            precision = _SEARCHED_PRECISION if self._is_searched else _PRECISION
            tolerance = _TRIAL_TOLERANCE if samples is self.training else _TOLERANCE
            targets = Targets(sizes, tally.shrunk_rates(), pairs)
            h, J = solve_contexts(targets, network, precision, tolerance, start)
        else:  # the extra sample is shared among the contexts
            rates = (tally.active + PSEUDOCOUNTS[pseudocount][0] * weights) / sizes
            targets = Targets(sizes, np.minimum(rates, 1 - 1e-9), pairs)
            h, J = solve_contexts(targets, network, 0.0, _TOLERANCE_WITHOUT_PRIOR)
        origin: dict[str, Any] = self._origin | {"n_samples": samples.n_samples}
        return ContextModel(
            h=h,
            J=J,
            weights=weights,
            neurons=self.rows,
            context_kind=self.choice.kind,
            kind=own.name,
            prior=prior,
            pseudocount=own.pseudocount,
            network=network,
            scheme=grouping,
            **origin,
        )

    @cached_property
    def _origin(self) -> dict[str, Any]:
        origin = origin_of(self.recording, self.settings.seed, self.settings.min_distance)
        if self.choice.variables:
            origin["source"]["context_variables"] = list(self.choice.variables)
        return origin
