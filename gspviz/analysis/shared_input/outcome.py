"""The answer of `shared_input`: the scores, and the rule that turns them into an outcome."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from gspviz.analysis.result import Result
from gspviz.analysis.validation.held_out import margin_of_error
from gspviz.arrays import Floats, Ints
from gspviz.display import significant
from gspviz.engine.contexts.finding import MOST_FOUND, WORTHWHILE
from gspviz.engine.contexts.model import CONTEXT_KINDS

MODELS = {"context_only": "Context alone", "network_only": "Network alone", "both": "Both"}

_TWIN_FACTOR = 2.0  # the twin is only a fit, so the network must add this many times its gain
# For "explained", as shares of the better of the context and the network alone: the upper limit of
# the network's held-out gain, and its gain on the samples that were fitted.
_SMALL_GAIN, _SMALL_FITTED_GAIN = 0.02, 0.15
_ENOUGH_COINCIDENCES = 10  # with fewer, a search misses most couplings of 1 nat


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SharedInput(Result):
    """Held-out information in bits per sample above independent neurons, for the population.

    Attributes:
        scores: for "context_only", "network_only" and "both", the information in each fold.
        context_kind: "population", "labels", "trial-time", or "given" for an array.
        network: the network asked for; "given" for a list of edges.
        n_contexts: the contexts that each fold's training blocks gave, for the context alone.
        unseen: the held-out samples whose context their fold's training blocks lacked. They
            were scored as if their context were not known.
        min_distance: closer pairs were never joined.
        n_folds: the folds planned. A partial result holds fewer.
        block_length: the samples in one block, rounded down.
        variables: the recording's variables that made the contexts, if they were given by name.
        n_contexts_with_network: as `n_contexts`, for both together, which may need fewer.
        is_binned: whether any variable was cut into bins.
        twin_rank: the shared Gaussian latents of the *twin*, a population with no couplings that
            was fitted to this one's correlations.
        twin_gains: `gains`, had each edge's neurons fired together as often as in the twin.
        fitted_gains: what each fold's network holds within contexts, on its own training samples
            and before shrinking. That flatters, so it is about the most that could be left.
        coincidences: about how often the contexts alone make the median pair fire together in a
            fold's training samples. It is 1 / the variance of that pair's J.
        neuropil: a warning, if the edges that recur fall off with distance.

    Examples:
        >>> import gspviz
        >>> scores = gspviz.shared_input(gspviz.simulate(20, 2000), ["rest", "run"] * 1000)
        >>> scores.network_survives, scores.scores["both"].shape
        (True, (5,))
    """

    scores: dict[str, Floats]
    context_kind: str
    network: str
    n_contexts: Ints
    unseen: int
    min_distance: float
    n_folds: int
    block_length: int
    variables: tuple[str, ...] = ()
    n_contexts_with_network: Ints | None = None
    is_binned: bool = False
    twin_rank: int = 0
    twin_gains: Floats | None = None
    fitted_gains: Floats | None = None
    coincidences: float = 0.0
    neuropil: str = ""

    @property
    def context_only(self) -> float:
        """Fields that follow the context, with no couplings: the mean over folds."""
        return float(self.scores["context_only"].mean())

    @property
    def network_only(self) -> float:
        """The paper's model, as `cross_validate` scores it: the mean over folds."""
        return float(self.scores["network_only"].mean())

    @property
    def both(self) -> float:
        """The model of `fit_context`: the mean over folds."""
        return float(self.scores["both"].mean())

    @property
    def gains(self) -> Floats:
        """What the network adds to the context alone, in each fold."""
        return self.scores["both"] - self.scores["context_only"]

    @property
    def twin_gain(self) -> float:
        """What the network would add if its neurons were no more coupled than the twin's."""
        return 0.0 if self.twin_gains is None else float(self.twin_gains.mean())

    @property
    def needed(self) -> float:
        """The score that `both` must pass for the network to survive, its error included.

        `gains` must be reliably above 0, and above twice `twin_gain`: a one-sided t-test at 5% over
        the folds. Where there could have been more contexts, also above 1% of `context_only`.
        """
        hurdle = max(self._margin, _TWIN_FACTOR * self.twin_gain)
        return self.context_only + hurdle + self._error

    @property
    def _error(self) -> float:
        return margin_of_error(self.gains) + 1e-9 if len(self.gains) > 1 else np.inf

    @property
    def _margin(self) -> float:
        could_be_more = self.context_kind == "population" or self.is_binned
        return WORTHWHILE * max(self.context_only, 0.0) * could_be_more

    @property
    def outcome(self) -> str:
        """One of "survives", "explained" and "cannot tell".

        The network survives if `both` passes `needed`: evidence of direct coupling, but not proof.
        It is explained if it predicts by itself, adds nothing reliable to the context, and the data
        are enough to show that whatever it might add is small.
        """
        if self.both > self.needed:
            return "survives"
        return "cannot tell" if self._doubt else "explained"

    @property
    def network_survives(self) -> bool:
        """Whether `outcome` is "survives". False does not mean that shared input explains it."""
        return self.outcome == "survives"

    @property
    def _doubt(self) -> str:
        """Why a network that does not survive is not explained either, if it is not."""
        gain, error = self.both - self.context_only, self._error
        scale = max(self.context_only, self.network_only)
        if len(self.gains) < 2:
            return "one fold gives no error"
        if gain - error > self._margin:
            return (
                f"that is not reliably twice the {significant(self.twin_gain)} bits that it would "
                f"add in an uncoupled twin with {self.twin_rank} "
                f"latent{'s' * (self.twin_rank != 1)}"
            )
        if gain - error > 0:
            return "more contexts might have added as much"
        if self.network_only <= 0:
            return "it predicts nothing by itself either"
        if gain + error > _SMALL_GAIN * scale:
            return (
                f"the true figure could be anything from 0 to {significant(gain + error, 2)} bits"
            )
        if self.coincidences < _ENOUGH_COINCIDENCES:
            return "most pairs fire together too seldom to have shown a coupling"
        if self.fitted_gains is None or self.fitted_gains.mean() > _SMALL_FITTED_GAIN * scale:
            return "there are too few samples to have shown weak couplings"
        return ""

    @property
    def contexts_in_words(self) -> str:
        """Such as "16 to 32 contexts found in the activity"."""
        least, most = self.n_contexts.min(), self.n_contexts.max()
        count = f"{least} to {most}" if least < most else str(most)
        named = f"taken from {' and '.join(self.variables)}" if self.variables else ""
        return f"{count} context{'s' * int(most > 1)} {named or CONTEXT_KINDS[self.context_kind]}"

    @property
    def sentence(self) -> str:
        """The answer for a reader, with the figures."""
        gain, contexts = self.both - self.context_only, self.contexts_in_words
        adds = f"adds {f'{significant(gain)} bits' if gain >= 1e-9 else 'nothing'}"
        to = f"to the {significant(self.context_only)} bits of {contexts}"
        if self.outcome == "survives":
            return f"The network survives shared input: on held-out data it {adds} {to}."
        if self.outcome == "explained":
            most = gain + self._error
            adds = f"adds at most {significant(most, 2)} bits" if most > 1e-8 else "adds nothing"
            return (
                f"The network does not survive shared input, which explains it: on held-out data "
                f"it holds {significant(self.network_only)} bits alone, but {adds} {to}."
            )
        return (
            "The data cannot tell whether the network survives shared input: on held-out samples "
            f"it {adds} {to}, but {self._doubt}."
        )

    @property
    def caution(self) -> str | None:
        """The first of its own `warnings`, if it has any."""
        return next(iter(self._cautions()), None)

    def _cautions(self) -> list[str]:
        are_found, survives = self.context_kind == "population", self.network_survives
        cautions = {
            self.neuropil: survives and self.neuropil,
            f"{self.unseen:,} held-out samples had a context that their training blocks lacked, "
            "and were scored as if it were not known.": self.unseen,
            "The network alone predicts no better than independent neurons, so there was nothing "
            "for shared input to explain.": not survives and self.network_only <= 0,
            f"The contexts reached their limit of {MOST_FOUND}, so some shared input may be left "
            "in the network. Give the stimulus as labels, if it is known.": survives
            and are_found
            and np.median(self._contexts_in_both) > 0.75 * MOST_FOUND,
            "This rules out only the input that was given, and smooth shared latents. Contexts "
            "found in the activity also cover stimuli that have no label.": survives
            and not are_found,
            "Contexts found in the activity can also absorb collective activity that many weak "
            "couplings cause.": self.outcome == "explained" and are_found,
        }
        return [text for text, applies in cautions.items() if applies]

    @property
    def _contexts_in_both(self) -> Ints:
        own = self.n_contexts_with_network
        return self.n_contexts if own is None else own

    def _facts(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("outcome", "network_survives", *MODELS)}

    def _table(self) -> dict[str, Any]:
        return {
            "fold": np.arange(len(self.gains)) + 1,
            **{f"{key}_bits": self.scores[key] for key in MODELS},
            "gain_bits": self.gains,
            "twin_gain_bits": self.twin_gains,
            "contexts_alone": self.n_contexts,
            "contexts_with_network": self._contexts_in_both,
        }
