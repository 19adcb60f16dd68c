"""An exactly solved model whose fields follow a context."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from math import log, prod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gspviz import display, progress
from gspviz.arrays import Array, Bits, Floats, Ints, Strings
from gspviz.engine.contexts.products import sum_over_neurons
from gspviz.engine.contexts.scheme import ContextScheme, as_values
from gspviz.engine.contexts.sweep import Sweep
from gspviz.engine.contexts.tally import Mixture, posterior, stretches
from gspviz.engine.counts import Counts
from gspviz.engine.exact.information import binary_entropy, mutual_information
from gspviz.engine.exact.population import count_distribution
from gspviz.engine.model import Model
from gspviz.engine.network import Network
from gspviz.errors import InputError
from gspviz.recordings.recording import Recording

# Where contexts can come from, and how a sentence names each.
CONTEXT_KINDS = {
    "population": "found in the activity",
    "labels": "taken from the labels",
    "trial-time": "taken from the time within a trial",
    "given": "taken from a given variable",
}
_GIVEN_THE_CONTEXT = ("mutual_information", "entropy_drops", "synergy", "frustration")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ContextModel:
    """P(x | z) = exp(Σ h_i(z) x_i + Σ J_ij x_i x_j) / Z(z), and P(x) = Σ P(z) P(x | z).

    The fields follow the context z and the couplings do not. Make one with `fit_context`. As in
    `Model`, ``model.neurons[model.edges]`` gives rows of the recording.

    Attributes:
        h: (neurons, contexts) fields, in nats. `contexts` names the columns.
        J: couplings, in nats; ``J[e]`` belongs to ``edges[e]``.
        weights: P(z), the share of the fitted samples in each context.
        neurons: the rows fitted, in rising order. Rows that never change state are set aside.
        context_kind: "population", "labels", "trial-time", or "given" for an array.
        kind: how the network was chosen, such as "greedy"; "given" for a list of edges.
        prior: whether h and J were shrunk by priors. If not, `pseudocount` was added instead.
        n_rows: the rows of the recording, fitted or not.
        n_samples: its samples.
        ids: the recording's neuron names, one for each row, or None.
        attributes: the recording's, with one value for each of its rows.
        source: the input's hash and import choices, for exports.

    Examples:
        >>> import gspviz
        >>> model = gspviz.fit_context(gspviz.simulate(10, 600), ["rest", "run"] * 300)
        >>> model.contexts.tolist(), model.h.shape, model.J.shape
        (['rest', 'run'], (10, 2), (17,))
    """

    h: Floats
    J: Floats
    weights: Floats
    neurons: Ints
    context_kind: str
    kind: str
    prior: bool
    n_rows: int
    n_samples: int
    pseudocount: str
    ids: Strings | None = None
    attributes: Mapping[str, Array] = field(default_factory=dict)
    source: Mapping[str, Any] = field(default_factory=dict)
    network: Network
    scheme: ContextScheme

    @property
    def edges(self) -> Ints:
        """(E, 2) places in `neurons`, the lower first."""
        return self.network.edges

    @property
    def contexts(self) -> Strings:
        """The name of each context. Those found in the activity count from "0", the quietest."""
        return self.scheme.names

    @cached_property
    def _solved(self) -> tuple[Floats, Floats, Floats]:
        sweep = Sweep(self.network, len(self.weights))
        log_partitions, moments = sweep(self.h, self.J)
        return log_partitions, moments[:, 0].copy(), sweep.on_edges(moments)

    @property
    def log_partitions(self) -> Floats:
        """ln Z(z) of each context."""
        return self._solved[0]

    @property
    def context_means(self) -> Floats:
        """(neurons, contexts): ⟨x_i⟩ within each context."""
        return self._solved[1]

    @property
    def context_edge_moments(self) -> Floats:
        """(edges, contexts): ⟨x_i x_j⟩ within each context."""
        return self._solved[2]

    @property
    def means(self) -> Floats:
        """⟨x_i⟩ over all contexts."""
        return self.context_means @ self.weights

    @property
    def edge_moments(self) -> Floats:
        """⟨x_i x_j⟩ on each edge, over all contexts."""
        return self.context_edge_moments @ self.weights

    @cached_property
    def mutual_information(self) -> Floats:
        """I(i,j | z) in bits on each edge: what is left once the context is known."""
        (first, second), both = self.context_means[self.edges.T], self.context_edge_moments
        cells = np.stack([1 - first - second + both, second - both, first - both, both], axis=-1)
        return mutual_information(cells.reshape(-1, 2, 2)).reshape(both.shape) @ self.weights

    @property
    def independent_entropy(self) -> float:
        """S_ind in bits, of neurons with the same `means` and no contexts."""
        return float(binary_entropy(self.means).sum())

    @property
    def information(self) -> float:
        """I_G within a context, averaged over them, in bits: the couplings' part alone."""
        log_partitions, means, moments = self._solved
        entropies = (log_partitions - (self.h * means).sum(axis=0) - self.J @ moments) / log(2)
        uncoupled = binary_entropy(means.ravel()).reshape(means.shape).sum(axis=0)
        return max(float((uncoupled - entropies) @ self.weights), 0.0)

    def in_context(self, column: int) -> Model:
        """One context's own model, which has every prediction of the paper's.

        Args:
            column: a place in `contexts`.

        Returns:
            The `Model` with the fields ``h[:, column]`` and the common `J`.

        Examples:
            >>> import gspviz
            >>> model = gspviz.fit_context(gspviz.simulate(10, 600), ["rest", "run"] * 300)
            >>> model.in_context(1).synergy.shape
            (8,)
        """
        if not isinstance(column, int | np.integer) or not 0 <= column < len(self.weights):
            raise InputError(
                f"The column is {column!r}. Give a place in model.contexts, from 0 to "
                f"{len(self.weights) - 1}."
            )
        return replace(
            Model.on_network(self.network, self.h[:, column].copy(), self.J),
            neurons=self.neurons,
            kind=self.kind,
            n_rows=self.n_rows,
            ids=self.ids,
            attributes=self.attributes,
            source=self.source,
        )

    def commonest(self) -> Model:
        """`in_context` for the context that holds the most samples."""
        return self.in_context(int(self.weights.argmax()))

    def averaged(self) -> AveragedModel:
        """This network as a `Model`, for every plot, table, layout and close-up that takes one.

        Returns:
            A `Model` whose couplings and information are those *given the context*, and whose
            probabilities and predictions are over all contexts. Its `full` is this model.

        Examples:
            >>> import gspviz
            >>> model = gspviz.fit_context(gspviz.simulate(10, 600), ["rest", "run"] * 300)
            >>> model.averaged().edge_table().shape
            (17, 6)
        """
        means: dict[str, Any] = dict.fromkeys(("tables", *_GIVEN_THE_CONTEXT), 0.0)
        for column, weight in enumerate(self.weights):
            one = self.in_context(column)
            means = {name: total + weight * getattr(one, name) for name, total in means.items()}
        common = {each.name: getattr(one, each.name) for each in fields(Model)}
        common |= {"h": self.h @ self.weights, "tables": means.pop("tables")}
        common |= {"n_samples": self.n_samples, "pseudocount": self.pseudocount}
        return AveragedModel(**common, full=self, given_the_context=means)

    def second_moments(self) -> Floats:
        """Every pair's exact ⟨x_i x_j⟩ over all contexts.

        Returns:
            An N × N matrix by places in `neurons`, with the means on its diagonal.

        Examples:
            >>> import gspviz
            >>> gspviz.fit_context(gspviz.simulate(10, 600)).second_moments().shape
            (10, 10)
        """
        moments = np.zeros((len(self.h),) * 2)
        for column, weight in enumerate(self.weights):
            moments += weight * self.in_context(column).second_moments()
        return moments

    @progress.shown
    def count_distribution(self) -> Floats:
        """The exact distribution of the number of active neurons, over all contexts.

        Returns:
            P(K) for K = 0 … N. A context adds nothing where its own is under 1e-12.

        Examples:
            >>> import gspviz
            >>> chances = gspviz.fit_context(gspviz.simulate(10, 600)).count_distribution()
            >>> len(chances), round(float(chances.sum()), 6)
            (11, 1.0)
        """
        chances, n_contexts = np.zeros(len(self.h) + 1), len(self.weights)
        for column, weight in enumerate(self.weights):
            with progress.part(column / n_contexts, (column + 1) / n_contexts):
                chances += weight * count_distribution(self.in_context(column))
        return chances

    def sample(self, n: int, seed: int = 0, context: ArrayLike | None = None) -> Any:
        """Draw exact, independent samples.

        Args:
            n: how many.
            seed: the same seed gives the same samples.
            context: as for `log_likelihood`. By default each sample's is drawn from `weights`.

        Returns:
            A neurons × samples array of 0 and 1 (uint8).

        Examples:
            >>> import gspviz
            >>> model = gspviz.fit_context(gspviz.simulate(10, 600), ["rest", "run"] * 300)
            >>> model.sample(100, context="run").shape
            (10, 100)
        """
        if n < 0:
            raise InputError(f"Cannot draw {n} samples. Ask for 0 or more.")
        random, columns = np.random.default_rng(seed), self._columns(context, n)
        columns = np.where(
            columns < 0, random.choice(len(self.weights), n, p=self.weights), columns
        )
        chances = np.stack(
            [self.in_context(z).conditionals.reshape(-1, 4) for z in range(len(self.weights))], 1
        )
        states = np.zeros((len(self.h) + 1, n), np.uint8)  # the last row is the absent parent
        for i in self.network.order:
            first, second = states[self.network.parents[i]]
            states[i] = random.random(n) < chances[i, columns, 2 * first + second]
        return states[:-1]

    def log_likelihood(self, patterns: Any, context: ArrayLike | None = None) -> Any:
        """How likely patterns of activity are under the model.

        Args:
            patterns: a `Recording`, a neurons × samples array of 0 and 1, or one pattern. The
                rows may be those in `neurons`, or all the recording's.
            context: one value for all patterns or one for each, of the kind that was fitted:
                a label, a number to bin, or the number of a found context. A value that the
                model never saw counts as not given, with a warning.

        Returns:
            ln P(x | z) of each column in nats; with no context, ln P(x) = ln Σ P(z) P(x | z).

        Examples:
            >>> import gspviz
            >>> recording, labels = gspviz.simulate(10, 600), ["rest", "run"] * 300
            >>> gspviz.fit_context(recording, labels).log_likelihood(recording, labels).shape
            (600,)
        """
        bits, n_samples, is_single = self._packed(patterns)
        found = self.score(bits, self._columns(context, n_samples))
        return float(found[0]) if is_single else found

    def likeliest_contexts(self, patterns: Any) -> Ints:
        """Which context each pattern most probably came from, judged by the activity alone.

        Args:
            patterns: as for `log_likelihood`.

        Returns:
            For each pattern, a place in `contexts`.

        Examples:
            >>> import gspviz
            >>> recording = gspviz.simulate(10, 600)
            >>> gspviz.fit_context(recording).likeliest_contexts(recording).shape
            (600,)
        """
        bits, n_samples, _ = self._packed(patterns)
        found, mixture = np.empty(n_samples, np.int64), self.mixture
        for samples, piece in stretches(bits, n_samples, len(self.weights)):
            found[samples] = mixture.scores(piece, len(found[samples])).argmax(axis=1)
        return found

    @property
    def mixture(self) -> Mixture:
        """The part of ln P(x, z) that differs between contexts."""
        return Mixture(self.h, np.log(self.weights) - self.log_partitions)

    def score(self, bits: Bits, columns: Ints) -> Floats:
        """`log_likelihood` of packed rows, given places in `contexts`, with -1 for not given."""
        found = self._score_of_fields(bits, columns)
        for samples, piece in stretches(bits, len(columns), len(bits) // 64 + 1):
            together = piece[self.edges[:, 0]] & piece[self.edges[:, 1]]
            found[samples] += sum_over_neurons(together, self.J[:, None], len(found[samples]))[:, 0]
        return found

    def total_score(self, bits: Bits, columns: Ints) -> float:
        """The sum of `score`, for which the edges need only be counted."""
        counts = Counts.from_bits(bits, len(columns))._replace(pair_pseudocount=0.0)
        coupled = (self.J * counts.pairs(*self.edges.T)).sum()
        return float(self._score_of_fields(bits, columns).sum() + coupled)

    def _score_of_fields(self, bits: Bits, columns: Ints) -> Floats:
        found, mixture = np.empty(len(columns)), self.mixture
        for samples, piece in stretches(bits, len(columns), len(self.weights)):
            given = columns[samples]
            joint = mixture.scores(piece, len(given))
            conditional = joint[np.arange(len(given)), given] - np.log(self.weights)[given]
            found[samples] = np.where(given >= 0, conditional, posterior(joint)[1])
        return found

    def _packed(self, patterns: Any) -> tuple[Bits, int, bool]:
        is_single = not isinstance(patterns, Recording) and np.ndim(patterns) == 1
        if not isinstance(patterns, Recording):
            patterns = Recording.from_array(
                np.asarray(patterns)[:, None] if is_single else patterns
            )
        if patterns.n_neurons not in (len(self.h), self.n_rows):
            raise InputError(
                f"Patterns have {patterns.n_neurons:,} rows, but this model has {len(self.h):,} "
                "neurons. Give one row for each neuron and one column for each pattern."
            )
        bits = patterns.bits if patterns.n_neurons == len(self.h) else patterns.bits[self.neurons]
        return bits, patterns.n_samples, is_single

    def _columns(self, context: ArrayLike | None, n_samples: int) -> Ints:
        if context is None:
            return np.full(n_samples, -1)
        values = as_values(context, n_samples)
        columns = self.scheme.columns(values)
        if (unseen := columns < 0).any():
            logging.getLogger("gspviz").warning(
                "%d samples have a context that the model never saw, such as %r, and are taken "
                "over all its contexts. See model.contexts.",
                unseen.sum(),
                values[unseen][0].item(),
            )
        return columns

    def _repr_html_(self) -> str:
        return display.card(
            "Model with contexts",
            {
                "Neurons": f"{len(self.h):,}",
                "Samples": f"{self.n_samples:,}",
                "Contexts": f"{len(self.weights):,}, {CONTEXT_KINDS[self.context_kind]}",
                "Edges": f"{len(self.J):,}",
                "Information within a context": f"{self.information:.4g} bits",
            },
            "Measured on the samples that were fitted, which flatters: see gspviz.shared_input.",
        )

    def __repr__(self) -> str:
        return (
            f"<ContextModel ({self.kind}): {len(self.h):,} neurons, {len(self.weights):,} "
            f"contexts, {len(self.J):,} edges>"
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class AveragedModel(Model):
    """A `ContextModel`, which is `full`, in the shape of a `Model`.

    `J`, `mutual_information`, `entropy_drops`, `information`, `synergy` and `frustration` are
    given the context: each is its mean over contexts. `means`, `edge_moments`, `tables`,
    correlations, likelihoods and samples are of the whole model, shared input included. `h` is
    the mean field, and so does not give `means`.
    """

    full: ContextModel
    given_the_context: Mapping[str, Floats]

    def __post_init__(self) -> None:
        vars(self).update(self.given_the_context)  # in place of the cached properties

    def second_moments(self) -> Floats:
        return self.full.second_moments()

    def correlation(self, i: ArrayLike, j: ArrayLike) -> Any:
        covariance = self._central_moments(self._steps(i), self._steps(j))
        spread = np.sqrt(self.means * (1 - self.means))
        return covariance / (spread[np.asarray(i, int)] * spread[np.asarray(j, int)])

    def _central_moments(self, *steps: Ints) -> Any:
        """Of two or three neurons: those within each context, and what its means add."""
        younger, older = self.order[np.maximum(*steps[:2])], self.order[np.minimum(*steps[:2])]
        if len(steps) == 2 and (self.network.parents[younger] == older[..., None]).any(-1).all():
            return super()._central_moments(*steps)  # `tables` hold the edges' moments exactly
        total = 0.0
        for column, weight in enumerate(self.full.weights):
            one = self.full.in_context(column)
            shifts = [(one.means - self.means)[self.order[step]] for step in steps]
            total += weight * (one._central_moments(*steps) + prod(shifts))
            for place, shift in enumerate(shifts if len(steps) == 3 else ()):
                total += weight * shift * one._central_moments(*steps[:place], *steps[place + 1 :])
        return total

    def sample(self, n: int, seed: int = 0) -> Any:
        return self.full.sample(n, seed)

    def log_likelihood(self, patterns: ArrayLike) -> Any:
        return self.full.log_likelihood(patterns)

    def _repr_html_(self) -> str:
        return self.full._repr_html_()

    def __repr__(self) -> str:
        return f"{self.full!r}.averaged()"
