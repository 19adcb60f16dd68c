"""What two models of the same neurons have in common."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gspviz.analysis.origin import ids_of
from gspviz.analysis.result import Result, analysis
from gspviz.analysis.settings import settings_of
from gspviz.arrays import Array, Bools, Floats, Ints
from gspviz.engine.model import Model
from gspviz.errors import InputError
from gspviz.recordings.importing.choices import counted
from gspviz.recordings.matching import require_match


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison(Result):
    """Two networks laid over each other, on the neurons that both models fitted.

    Attributes:
        neurons: those neurons, as rows of A's recording.
        left_out_a: the rows that only A fitted. `left_out_b` has those of B, as rows of B.
        edges: (E, 2) rows of A's recording: every edge of either network, once.
        in_a: whether each is an edge of A; `in_b` likewise.
        J_a: its coupling in A in nats, which is 0 where A has no such edge; `J_b` likewise.
        saturated_a: whether `J_a` stands in for an infinite coupling; `saturated_b` likewise.
        doubts: about how the neurons were matched and the models fitted.
    """

    neurons: Ints
    left_out_a: Ints
    left_out_b: Ints
    edges: Ints
    in_a: Bools
    in_b: Bools
    J_a: Floats
    J_b: Floats
    saturated_a: Bools
    saturated_b: Bools
    doubts: tuple[str, ...] = ()

    @property
    def shared(self) -> Bools:
        """Whether each of `edges` is in both networks."""
        return self.in_a & self.in_b

    @property
    def n_shared(self) -> int:
        return int(self.shared.sum())

    @property
    def n_edges(self) -> tuple[int, int]:
        """The edges of A and of B among `neurons`."""
        return int(self.in_a.sum()), int(self.in_b.sum())

    @property
    def overlap(self) -> float:
        """The share of edges in common: `n_shared` over the mean of `n_edges`; 0 with no edges."""
        return 2 * self.n_shared / max(sum(self.n_edges), 1)

    @property
    def chance(self) -> float:
        """The `overlap` expected of independent networks: 2E/(N(N−1)) when both have E edges."""
        edges_a, edges_b = self.n_edges
        expected_shared = edges_a * chance_overlap(edges_b, len(self.neurons))
        return 2 * expected_shared / max(edges_a + edges_b, 1)

    @property
    def coupling_correlation(self) -> float | None:
        """Pearson's r of J over the shared, unsaturated edges. None if they cannot give one."""
        usable = self.shared & ~self.saturated_a & ~self.saturated_b
        first, second = self.J_a[usable], self.J_b[usable]
        if len(first) < 3 or min(np.ptp(first), np.ptp(second)) < 1e-9:
            return None
        return float(np.corrcoef(first, second)[0, 1])

    @property
    def sentence(self) -> str:
        first, second = self.n_edges
        total = f"{first:,}" if first == second else f"{first:,} and {second:,}"
        return (
            f"The networks share {self.n_shared:,} of {total} edges, an overlap of "
            f"{self.overlap:.1%} where chance gives {100 * self.chance:.2g}%. Separate searches "
            "differ by noise, so this is no test."
        )

    def _table(self) -> dict[str, Array]:
        first, second = ids_of(self.origin, self.edges).T
        names = "in_a", "in_b", "J_a", "J_b", "saturated_a", "saturated_b"
        return {"neuron_i": first, "neuron_j": second} | {n: getattr(self, n) for n in names}

    def _facts(self) -> dict[str, Any]:
        names = "n_shared", "overlap", "chance", "coupling_correlation"
        return {name: getattr(self, name) for name in names}

    def _cautions(self) -> list[str]:
        n_lost = len(self.left_out_a) + len(self.left_out_b)
        lost = f"Left out, as only one model fitted them: {counted(n_lost, 'neuron')}."
        return [*self.doubts, *([lost] if n_lost else [])]


@analysis
def compare(model_a: Model, model_b: Model, *, match: str = "auto") -> Comparison:
    """Lay two models' networks over each other.

    This describes two separate searches, which differ by noise even within one condition. To test
    whether conditions differ, use `difference`. A neuron that only one model fitted is left out
    with its edges, since the other network could not have had them.

    Args:
        model_a: the fit of condition A.
        model_b: the fit of condition B.
        match: "auto" matches neurons by name when both have names, and else by row; "row"
            ignores the names.

    Returns:
        A `Comparison`: `overlap` is the share of edges in common and `chance` that of independent
        networks. `edges` lists those of either as rows of A, with `J_a` and `J_b` in nats.

    Raises:
        InputError: the models have fewer than two neurons in common.

    Examples:
        >>> import gspviz
        >>> a = gspviz.Model.from_parameters([-1] * 4, [(0, 1), (1, 2), (2, 3)], [1, 1, 1])
        >>> b = gspviz.Model.from_parameters([-1] * 4, [(0, 1), (1, 2), (1, 3)], [2, 1, 1])
        >>> both = gspviz.compare(a, b)
        >>> both.edges[both.shared].tolist(), round(both.overlap, 2)
        ([[0, 1], [1, 2]], 0.67)
    """
    for model in (model_a, model_b):
        if not isinstance(model, Model):
            raise InputError(
                f"compare takes two models, but got a {type(model).__name__}. "
                "Call gspviz.fit on each condition first."
            )
    matching = require_match(model_a, model_b, match)
    fitted = np.isin(matching.rows_a, model_a.neurons) & np.isin(matching.rows_b, model_b.neurons)
    rows_a, rows_b = matching.rows_a[fitted], matching.rows_b[fitted]
    n = len(rows_a)
    if n < 2:
        raise InputError(
            f"These models have {n} fitted neurons in common, and an edge needs two. "
            "Fit both on the same neurons."
        )
    (kept_a, codes_a), (kept_b, codes_b) = (
        _edge_codes(model_a, rows_a),
        _edge_codes(model_b, rows_b),
    )
    codes, places = np.unique(np.concatenate([codes_a, codes_b]), return_inverse=True)
    at_a, at_b = places[: len(codes_a)], places[len(codes_a) :]

    def spread(values: Array, at: Ints) -> Array:
        on_every_edge = np.zeros(len(codes), values.dtype)
        on_every_edge[at] = values
        return on_every_edge

    return Comparison(
        neurons=rows_a,
        left_out_a=np.setdiff1d(model_a.neurons, rows_a, assume_unique=True),
        left_out_b=np.setdiff1d(model_b.neurons, rows_b, assume_unique=True),
        edges=rows_a[np.column_stack(np.divmod(codes, n))],
        in_a=spread(kept_a[kept_a], at_a),
        in_b=spread(kept_b[kept_b], at_b),
        J_a=spread(model_a.J[kept_a], at_a),
        J_b=spread(model_b.J[kept_b], at_b),
        saturated_a=spread(model_a.saturated[kept_a], at_a),
        saturated_b=spread(model_b.saturated[kept_b], at_b),
        doubts=tuple(filter(None, [matching.doubt, unlike_settings(model_a, model_b)])),
    )


def unlike_settings(a: Model, b: Model) -> str:
    """A caution if two models were searched differently; else nothing."""
    ours, theirs = settings_of(a), settings_of(b)
    unlike = [f"{k} is {ours[k]!r} and {theirs[k]!r}" for k in ours if ours[k] != theirs[k]]
    return f"The two models were not fitted alike: {', '.join(unlike)}." if unlike else ""


def chance_overlap(n_edges: int, n_neurons: int) -> float:
    """2E/(N(N−1)): the chance that a given pair is among a random network's E edges."""
    return 2 * n_edges / (n_neurons * (n_neurons - 1))


def mean_square_coupling(model: Model) -> float | None:
    """The mean of J² over unsaturated edges in nats², or None if there are none."""
    finite = model.J[~model.saturated]
    return float(np.mean(finite**2)) if len(finite) else None


def _edge_codes(model: Model, rows: Ints) -> tuple[Bools, Ints]:
    """Which edges join two of `rows`, and one number for each such pair of places in `rows`."""
    place = np.full(model.n_rows, -1, np.int64)
    place[rows] = np.arange(len(rows))
    first, second = place[model.neurons[model.edges]].T
    low, high = np.minimum(first, second), np.maximum(first, second)
    kept = low >= 0
    return kept, (low * len(rows) + high)[kept]
