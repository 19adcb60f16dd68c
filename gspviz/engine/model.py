"""An exactly solved maximum entropy model on a GSP network."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from gspviz import display
from gspviz.arrays import Array, Bools, Floats, Ints, Strings
from gspviz.engine.columns import as_frame, as_graph, attribute_heading, naming
from gspviz.engine.exact import information as measures
from gspviz.engine.exact.correlations import TableTree, second_moments
from gspviz.engine.exact.decimation import decimate, model_tables
from gspviz.engine.exact.inverse import link_tables
from gspviz.engine.network import Network
from gspviz.errors import InputError
from gspviz.networks import KINDS

if TYPE_CHECKING:
    import networkx
    import pandas
    from scipy.sparse import csr_array

_BLOCK_CELLS = 1 << 24  # states handled at a time


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Model:
    """P(x) = exp(Σ h_i x_i + Σ J_ij x_i x_j) / Z for states 0/1. See `fit` and `from_parameters`.

    Per-neuron arrays follow `neurons`, and `edges` and `triangles` index into them:
    ``model.neurons[model.edges]`` gives rows of the recording.

    Attributes:
        h: fields, in nats.
        J: couplings, in nats; ``J[e]`` belongs to ``edges[e]``.
        neurons: the rows fitted, in rising order. Rows that never change state are set aside.
        saturated: for each edge, whether an empty cell makes its true coupling infinite. Its `J`
            is then a finite stand-in that meets the constraints to 1e-6.
        saturated_fields: the same for each neuron's field.
        kind: how the network was chosen, such as "greedy"; "given" for a list of edges.
        n_rows: the rows of the recording, fitted or not.
        n_samples: its samples, or None for a model of moments or parameters.
        ids: the recording's neuron names, one for each row, or None.
        attributes: the recording's, with one value for each of its rows.
        source: the input's hash and import choices, for exports.

    Examples:
        >>> import gspviz
        >>> model = gspviz.Model.from_parameters([-1, -1, -1], [(0, 1), (1, 2)], [2.0, 1.0])
        >>> round(model.information, 3)  # bits
        0.194
        >>> model.sample(1000).shape
        (3, 1000)
    """

    h: Floats
    J: Floats
    neurons: Ints
    saturated: Bools
    saturated_fields: Bools
    kind: str
    n_rows: int
    n_samples: int | None = None
    pseudocount: str | None = None
    ids: Strings | None = None
    attributes: Mapping[str, Array] = field(default_factory=dict)
    source: Mapping[str, Any] = field(default_factory=dict)
    network: Network
    tables: Floats  # each neuron's joint distribution with its parents; see `decimation`

    @classmethod
    def from_parameters(cls, h: ArrayLike, edges: ArrayLike, J: ArrayLike) -> Model:
        """Solve the model with these fields and couplings, on any GSP network.

        Args:
            h: one field a neuron, in nats, for states 0 and 1.
            edges: (E, 2) pairs of neurons, counted from 0. Their treewidth must be 2 or less.
            J: one coupling an edge, in nats.

        Returns:
            The model, with every prediction exact.

        Examples:
            >>> import gspviz
            >>> gspviz.Model.from_parameters([0, 0], [(0, 1)], [0.0]).means
            array([0.5, 0.5])
        """
        fields = np.array(h, np.float64)
        if fields.ndim != 1 or not len(fields):
            raise InputError(f"h needs one field for each neuron, but has shape {fields.shape}.")
        return cls.on_network(
            Network.from_edges(len(fields), edges), fields, np.array(J, np.float64)
        )

    @classmethod
    def on_network(cls, network: Network, h: Floats, J: Floats) -> Model:
        """`from_parameters` for a network whose decimation order is known."""
        if J.shape != (len(network.edges),):
            raise InputError(
                f"J has shape {J.shape} for {len(network.edges):,} edges. Give one for each edge."
            )
        if not (np.isfinite(h).all() and np.isfinite(J).all()):
            raise InputError("h and J must be finite. Replace each NaN or infinity with a number.")
        return cls(
            h=h,
            J=J,
            neurons=np.arange(len(h)),
            saturated=np.zeros(len(J), bool),
            saturated_fields=np.zeros(len(h), bool),
            kind="given",
            n_rows=len(h),
            network=network,
            tables=model_tables(network, decimate(network, h, J)[0]),
        )

    @property
    def edges(self) -> Ints:
        """(E, 2) places in `neurons`, the lower first."""
        return self.network.edges

    @property
    def order(self) -> Ints:
        """The order in which the network grew."""
        return self.network.order

    @property
    def triangles(self) -> Ints:
        """(M, 3): each triangle's youngest neuron, then its two parents."""
        apexes = self.network.apexes
        return np.column_stack([apexes, self.network.parents[apexes]])

    @cached_property
    def means(self) -> Floats:
        """⟨x_i⟩."""
        return np.minimum(self.tables[:, 1].sum(axis=(1, 2)), 1.0)  # rounding can pass 1

    @cached_property
    def edge_moments(self) -> Floats:
        """⟨x_i x_j⟩ on each edge."""
        return link_tables(self.tables)[self.network.edge_links, 1, 1]

    @cached_property
    def entropy_drops(self) -> Floats:
        """ΔS in bits as each neuron joined. They add up to `information`."""
        return measures.entropy_drop(self.tables)

    @cached_property
    def mutual_information(self) -> Floats:
        """I(i,j) in bits on each edge."""
        return measures.mutual_information(link_tables(self.tables)[self.network.edge_links])

    @cached_property
    def synergy(self) -> Floats:
        """The synergy of each triangle, in bits."""
        return measures.synergy(self.tables[self.network.apexes])

    @cached_property
    def frustration(self) -> Floats:
        """−J_ij·J_ik·J_jk of each triangle in nats³, with that triplet's own couplings."""
        return measures.frustration(self.tables[self.network.apexes])

    @cached_property
    def saturated_triangles(self) -> Bools:
        """Whether each triangle has an empty cell, so that its frustration is a stand-in."""
        return measures.has_empty_cell(self.tables[self.network.apexes])

    @property
    def independent_entropy(self) -> float:
        """S_ind in bits."""
        return float(measures.binary_entropy(self.means).sum())

    @property
    def information(self) -> float:
        """I_G = S_ind − S_G in bits."""
        return float(self.entropy_drops.sum())

    @cached_property
    def information_shares(self) -> Floats:
        """I_G divided among the neurons, in bits: half of each edge's and a third of each
        triangle's. It is a sum over a neuron's edges, and not what the neuron holds: a hub's can
        exceed its own entropy.
        """
        pairs = np.bincount(self.edges.ravel(), np.repeat(self.mutual_information, 2), len(self.h))
        triplets = np.bincount(self.triangles.ravel(), np.repeat(self.synergy, 3), len(self.h))
        return pairs / 2 + triplets / 3

    @property
    def entropy(self) -> float:
        """S_G in bits."""
        return self.independent_entropy - self.information

    @property
    def log_partition(self) -> float:
        """ln Z."""
        return decimate(self.network, self.h, self.J)[1]

    @cached_property
    def conditionals(self) -> Floats:
        """(N, 2, 2): P(x_i = 1 | first parent, second parent); an absent one has no effect."""
        own, first, second = decimate(self.network, self.h, self.J)[0].T[:, :, None, None]
        state = np.arange(2)
        return np.exp(-np.logaddexp(0.0, -(own + first * state[:, None] + second * state)))

    def second_moments(self) -> Floats:
        """Every pair's exact ⟨x_i x_j⟩.

        Returns:
            An N × N matrix by places in `neurons`, with the means on its diagonal.

        Examples:
            >>> import gspviz
            >>> gspviz.Model.from_parameters([0, 0], [(0, 1)], [0.0]).second_moments()[0]
            array([0.5 , 0.25])
        """
        return second_moments(self.network, self.tables)

    def correlation(self, i: ArrayLike, j: ArrayLike) -> Any:
        """The exact correlation coefficient of two neurons, whether or not they share an edge.

        Args:
            i: a place in `neurons`, or an array of them.
            j: the same. Arrays broadcast: ``model.correlation(i, range(N))`` is a whole row.

        Returns:
            Pearson's r, from −1 to 1.

        Examples:
            >>> import gspviz
            >>> chain = gspviz.Model.from_parameters([-1, -2, -1], [(0, 1), (1, 2)], [2, 2])
            >>> chain.correlation(0, range(3)).round(2)
            array([1.  , 0.46, 0.21])
        """
        first, second = self._steps(i), self._steps(j)
        tree = self._tree
        if min(first.size, second.size) == 1 < max(first.size, second.size):
            one, many = sorted((first, second), key=np.size)
            covariance = tree.covariance_rows(one.ravel(), len(self.h))[0, many]
        else:
            covariance = self._central_moments(first, second)
        spread = np.sqrt(tree.means * np.maximum(1 - tree.means, 0.0))
        scale = spread[first] * spread[second]
        return np.clip(covariance / np.where(scale > 0, scale, np.inf), -1.0, 1.0)

    def cumulant(self, i: ArrayLike, j: ArrayLike, k: ArrayLike) -> Any:
        """The exact third cumulant of three neurons.

        Args:
            i: a place in `neurons`, or an array of them.
            j: the same; arrays broadcast.
            k: the same.

        Returns:
            ⟨δx_i δx_j δx_k⟩, where δx = x − ⟨x⟩.

        Examples:
            >>> import gspviz
            >>> chain = gspviz.Model.from_parameters([-3, -3, -3], [(0, 1), (1, 2)], [2, 2])
            >>> bool(chain.cumulant(0, 1, 2) > 0)
            True
        """
        return self._central_moments(self._steps(i), self._steps(j), self._steps(k))

    @cached_property
    def _tree(self) -> TableTree:
        return TableTree.of(self.network, self.tables)

    @cached_property
    def _step_of(self) -> Ints:
        return np.argsort(self.order)

    def _steps(self, neurons: ArrayLike) -> Ints:
        places = np.asarray(neurons)
        if places.size and (
            places.dtype.kind not in "iu" or places.min() < 0 or places.max() >= len(self.h)
        ):
            raise InputError(
                f"Neurons must be whole numbers from 0 to {len(self.h) - 1}: "
                "their places in model.neurons."
            )
        return np.asarray(self._step_of[places.astype(np.int64)])

    def _central_moments(self, *steps: Ints) -> Any:
        groups = np.stack(np.broadcast_arrays(*steps), axis=-1)
        found = self._tree.central_moments(groups.reshape(-1, len(steps)))
        return found.reshape(groups.shape[:-1])[()]

    def sample(self, n: int, seed: int = 0) -> Any:
        """Draw exact, independent samples.

        Args:
            n: how many.
            seed: the same seed gives the same samples.

        Returns:
            A neurons × samples array of 0 and 1 (uint8).

        Examples:
            >>> import gspviz
            >>> gspviz.plant(20).sample(100, seed=1).shape
            (20, 100)
        """
        if n < 0:
            raise InputError(f"Cannot draw {n} samples. Ask for 0 or more.")
        random = np.random.default_rng(seed)
        states = np.zeros((len(self.h) + 1, n), np.uint8)  # the last row is the absent parent
        for i, (first, second) in zip(self.order, self.network.parents[self.order], strict=True):
            chance = self.conditionals[i].ravel()[2 * states[first] + states[second]]
            states[i] = random.random(n) < chance
        return states[:-1]

    def log_likelihood(self, patterns: ArrayLike) -> Any:
        """How likely patterns of activity are under the model.

        Args:
            patterns: a neurons × samples array of 0 and 1, or one pattern. The rows may be those
                in `neurons`, or all the recording's.

        Returns:
            ln P of each column, or of the one pattern, in nats.

        Examples:
            >>> import gspviz
            >>> coins = gspviz.Model.from_parameters([0, 0], [(0, 1)], [0.0])
            >>> round(coins.log_likelihood([1, 0]), 3)  # ln 1/4
            -1.386
        """
        states = np.asarray(patterns)
        if states.ndim not in (1, 2) or len(states) not in (len(self.h), self.n_rows):
            raise InputError(
                f"Patterns have shape {states.shape}, but this model has {len(self.h):,} neurons. "
                "Give one row for each neuron and one column for each pattern."
            )
        rows = slice(None) if len(states) == len(self.h) else self.neurons
        columns = states.reshape(len(states), -1)
        result = np.full(columns.shape[1], -self.log_partition)
        step = max(1, _BLOCK_CELLS // len(states))
        for start in range(0, len(result), step):
            block = columns[rows, start : start + step]
            active = block == 1
            if not (active | (block == 0)).all():
                raise InputError("Patterns must hold only 0 and 1. Binarize them first.")
            together = active[self.edges[:, 0]] & active[self.edges[:, 1]]
            result[start : start + step] += np.einsum("i,it->t", self.h, active)
            result[start : start + step] += np.einsum("e,et->t", self.J, together)
        return result if states.ndim == 2 else float(result[0])

    def neuron_table(self) -> pandas.DataFrame:
        """A row for each fitted neuron.

        Returns:
            `neuron` (its row in the recording), `name` if it has one, `degree`, `p_active`, `h`
            in nats, `information` (its `information_shares`) and `entropy_drop` in bits, the
            `step` at which it joined, `saturated`, and the recording's attributes.

        Examples:
            >>> import gspviz
            >>> gspviz.fit(gspviz.simulate(5, 500)).neuron_table()["neuron"].tolist()
            [0, 1, 2, 3, 4]
        """
        return as_frame(neuron_columns(self))

    def edge_table(self) -> pandas.DataFrame:
        """A row for each edge, in the order of `edges`.

        Returns:
            `neuron_i` and `neuron_j` (rows of the recording), their names if they have any, `J` in
            nats, `mutual_information` in bits, `correlation` and `saturated`.

        Examples:
            >>> import gspviz
            >>> edges = gspviz.fit(gspviz.simulate(5, 500)).edge_table()
            >>> edges.nlargest(3, "mutual_information").shape
            (3, 6)
        """
        return as_frame(edge_columns(self))

    def triangle_table(self) -> pandas.DataFrame:
        """A row for each triangle, in the order of `triangles`.

        Returns:
            `neuron_i`, `neuron_j` and `neuron_k` (rows of the recording), their names if they have
            any, `entropy_drop` and `synergy` in bits, `frustration` in nats³, and `saturated`.

        Examples:
            >>> import gspviz
            >>> len(gspviz.fit(gspviz.simulate(5, 500)).triangle_table())
            3
        """
        return as_frame(triangle_columns(self))

    def to_networkx(self) -> networkx.Graph[int]:
        """The network as a graph. This needs networkx.

        Returns:
            An undirected graph whose nodes are rows of the recording. Nodes and edges carry the
            columns of `neuron_table` and `edge_table`.

        Examples:
            >>> import gspviz
            >>> gspviz.Model.from_parameters([0, 0], [(0, 1)], [1.5]).to_networkx().edges[0, 1]["J"]
            1.5
        """
        return as_graph(neuron_columns(self), edge_columns(self))

    def sparse_J(self) -> csr_array:
        """The couplings as a SciPy sparse matrix.

        Returns:
            A symmetric N × N matrix in nats, by places in `neurons`, so that
            ln P(x) = h·x + x·J·x / 2 − ln Z.

        Examples:
            >>> import gspviz
            >>> gspviz.Model.from_parameters([0, 0], [(0, 1)], [1.5]).sparse_J().toarray()
            array([[0. , 1.5],
                   [1.5, 0. ]])
        """
        from scipy.sparse import coo_array

        upper = coo_array((self.J, self.edges.T), (len(self.h),) * 2)
        return (upper + upper.T).tocsr()

    def _repr_html_(self) -> str:
        n, aside = len(self.h), self.n_rows - len(self.h)
        share = self.information / (self.independent_entropy or 1.0)
        return display.card(
            f"Model: {KINDS[self.kind].label.lower()}",
            {
                "Neurons": f"{n:,}" + (f" of {self.n_rows:,}" if aside else ""),
                "Samples": self.n_samples and f"{self.n_samples:,}",
                "Edges": f"{len(self.J):,}, in {len(self.triangles):,} triangles",
                "Saturated edges": int(self.saturated.sum()) or None,
                "Information": f"{self.information:.4g} bits, {self.information / n:.3g} a neuron, "
                f"{share:.1%} of the independent entropy",
                "Pseudo-count": self.pseudocount,
            },
            "Measured on the samples that were fitted, which flatters: see gspviz.cross_validate."
            if self.n_samples
            else "",
        )

    def __repr__(self) -> str:
        return (
            f"<Model ({self.kind}): {len(self.h):,} neurons, {len(self.J):,} edges, "
            f"{self.information:.4g} bits>"
        )


def neuron_columns(
    model: Model, positions: Floats | None = None, attributes: Mapping[str, Array] | None = None
) -> dict[str, Array]:
    """`attributes` have one value for each row of the recording; by default, the model's own."""
    columns = {
        **naming(model.neurons[:, None], model.ids),
        "Degree": model.network.degrees,
        "P(active)": model.means,
        "h (nats)": model.h,
        "Information (bits)": model.information_shares,
        "Entropy drop (bits)": model.entropy_drops,
        "Step": np.argsort(model.order),
        "Saturated": model.saturated_fields,
    }
    places = {} if positions is None else dict(zip("xyz", positions[model.neurons].T, strict=False))
    for name, values in (model.attributes if attributes is None else attributes).items():
        columns[attribute_heading(name, columns | places)] = values[model.neurons]
    return columns | places


def edge_columns(model: Model) -> dict[str, Array]:
    first, second = model.means[model.edges].T
    spread = np.sqrt(first * (1 - first) * second * (1 - second))
    return {
        **naming(model.neurons[model.edges], model.ids),
        "J (nats)": model.J,
        "Mutual information (bits)": model.mutual_information,
        "Correlation": (model.edge_moments - first * second) / np.maximum(spread, 1e-300),
        "Saturated": model.saturated,
    }


def triangle_columns(model: Model) -> dict[str, Array]:
    return {
        **naming(model.neurons[model.triangles], model.ids),
        "Entropy drop (bits)": model.entropy_drops[model.triangles[:, 0]],
        "Synergy (bits)": model.synergy,
        "Frustration (nats³)": model.frustration,
        "Saturated": model.saturated_triangles,
    }
