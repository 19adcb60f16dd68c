"""An order of the neurons in which those that fire together lie together, for a raster."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from scipy.cluster.hierarchy import linkage

from gspviz import progress
from gspviz.analysis.fitted_activity import fitted_activity
from gspviz.analysis.groups.communities import communities
from gspviz.analysis.groups.traces import GroupTraces, correlations, pair_correlations, regrouped
from gspviz.analysis.origin import ids_of
from gspviz.analysis.result import Result, analysis
from gspviz.arguments import checked
from gspviz.arrays import Array, Floats, Ints
from gspviz.engine.model import Model

_RESOLUTION, _ROUNDS = 4.0, 5  # groups of about a hundred neurons in a recording of 10,000
_LONGEST_CHAIN = 2000  # its matrix of correlations is held whole


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NeuronOrder(Result, NDArrayOperatorsMixin):
    """An order for a raster. It also acts as the array `rows`, so ``activity[order]`` sorts.

    Attributes:
        rows: every row of the recording once, from the top.
        correlation: of each fitted neuron in that order with the next.
        unsorted: the mean of the same in the file's order.
    """

    rows: Ints
    correlation: Floats
    unsorted: float

    @property
    def sentence(self) -> str:
        """How alike the sorting makes neighbouring rows."""
        return (
            f"Sorted, neighbouring rows have a mean correlation of {self.correlation.mean():.2g} "
            f"on the samples that were sorted, against {self.unsorted:.2g} in the file's order."
        )

    def _table(self) -> dict[str, Array]:
        lacking = np.full(len(self.rows) - len(self.correlation), np.nan)
        with_next = np.append(self.correlation, lacking)
        return {"neuron": ids_of(self.origin, self.rows), "correlation_with_next": with_next}

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.rows, dtype, copy=copy)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        arrays = (each.rows if isinstance(each, NeuronOrder) else each for each in inputs)
        return getattr(ufunc, method)(*arrays, **options)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, places: Any) -> Any:
        return self.rows[places]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not hasattr(np.ndarray, name):
            raise AttributeError(f"A NeuronOrder has no attribute {name!r}")
        return getattr(self.rows, name)


@analysis
@checked
def neuron_order(recording: Any, model: Model) -> NeuronOrder:
    """Sort the recording's rows for a raster, so that neighbouring rows are active together.

    The network's communities are refined on the activity. Like groups are put side by side, and
    within a group, like neurons. An order learnt on the samples that it is shown on makes even
    noise look a little structured; to rule that out, learn it on other samples.

    Args:
        recording: the `Recording` or binary neurons × samples matrix that was fitted.
        model: its fit.

    Returns:
        `NeuronOrder`, which acts as an array of every row of the recording.
        Those that are not in the model come last.

    Examples:
        >>> import gspviz, numpy as np
        >>> random = np.random.default_rng(0)
        >>> events = random.random((2, 2000)) < 0.1
        >>> activity = events[np.arange(12) % 2] & (random.random((12, 2000)) < 0.7)
        >>> order = gspviz.neuron_order(activity, gspviz.fit(activity))
        >>> len(set(order[:6] % 2)), len(set(order[6:] % 2))  # even and odd rows are parted
        (1, 1)
    """
    activity = fitted_activity(recording, model)
    progress.report("Sorting the neurons", 0.0)
    group = communities(model, np.random.default_rng(0), _RESOLUTION)
    group = regrouped(activity, group, _ROUNDS)
    traces = GroupTraces.of(activity, group)
    products = traces.sums.T @ traces.sums
    spread = np.sqrt(np.maximum(products.diagonal(), 1e-9))
    pieces = []
    for done, number in enumerate([*_chain(products / np.outer(spread, spread)), -1]):
        progress.report("Sorting the neurons", 0.5 + 0.5 * done / (len(spread) + 1))
        members = np.flatnonzero(group == number)
        for start in range(0, len(members), _LONGEST_CHAIN):
            piece = members[start : start + _LONGEST_CHAIN]
            pieces.append(piece[_chain(correlations(activity, piece))])
    left_out = np.setdiff1d(np.arange(model.n_rows), model.neurons)
    places, as_filed = np.concatenate(pieces), np.arange(activity.n_neurons)
    return NeuronOrder(
        rows=np.concatenate([model.neurons[places], left_out]),
        correlation=pair_correlations(activity, places[:-1], places[1:]),
        unsorted=float(pair_correlations(activity, as_filed[:-1], as_filed[1:]).mean()),
    )


def _chain(likeness: Floats) -> list[int]:
    """Cluster by average linkage, joining each two chains at their most alike ends."""
    if len(likeness) < 3:
        return list(range(len(likeness)))
    pairs = likeness[np.triu_indices(len(likeness), 1)]
    chains = {item: [item] for item in range(len(likeness))}
    merges = linkage(pairs.max() - pairs, "average")[:, :2].astype(int).tolist()
    for name, (one, other) in enumerate(merges, len(likeness)):
        left, right = chains.pop(one), chains.pop(other)
        _, end, start = max((likeness[left[i], right[j]], i, j) for i in (-1, 0) for j in (0, -1))
        chains[name] = (left if end else left[::-1]) + (right[::-1] if start else right)
    return chains.popitem()[1]
