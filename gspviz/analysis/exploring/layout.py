"""Where to draw each neuron so that the network's branches show.

Pivot MDS on hop counts gives the overall shape. ForceAtlas2's forces then untangle it: edges
pull, and neurons push each other away in proportion to their degrees. In large networks the push
is a convolution on a grid, so each step takes time linear in N.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import fft, sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from gspviz import progress
from gspviz.analysis.origin import ids_of
from gspviz.analysis.result import Result, analysis
from gspviz.arguments import checked
from gspviz.arrays import Array, Floats, Ints
from gspviz.engine.model import Model
from gspviz.engine.network import Network

_PIVOTS = 24
_STEPS = 120
_GRID = 256
_AREA_PER_MASS = 25.0
_EXACT_BELOW = 500
_MOST_MOVED = 50_000  # neurons that the forces move; any others are put beside their parents
_SMALL = 200  # neurons


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Layout(Result):
    """Where to draw each neuron.

    Attributes:
        neurons: the recording's rows, rising.
        coordinates: (N, 2), in arbitrary units.

    Examples:
        >>> import gspviz
        >>> gspviz.network_layout(gspviz.plant(20)).to_frame().columns.tolist()
        ['neuron', 'x', 'y']
    """

    neurons: Ints
    coordinates: Floats
    _edges: Ints  # these three are for `plot`
    _information: Floats
    _J: Floats

    @property
    def sentence(self) -> str:
        return (
            f"{len(self.neurons):,} neurons are placed so that joined ones lie close together. "
            "The coordinates say nothing of where they are in the tissue."
        )

    def _table(self) -> dict[str, Array]:
        x, y = self.coordinates.T
        return {"neuron": ids_of(self.origin, self.neurons), "x": x, "y": y}

    def of(self, neurons: Ints) -> Floats:
        return self.coordinates[np.searchsorted(self.neurons, neurons)]


@analysis
@checked
def network_layout(model: Model) -> Layout:
    """Find where to draw each neuron so that the network's branches show.

    Args:
        model: from `fit`.

    Returns:
        `coordinates`, in arbitrary units, for the rows in `neurons`. They are the same every time.
        Give one layout to several figures to draw them alike.

    Examples:
        >>> import gspviz
        >>> gspviz.network_layout(gspviz.plant(20)).coordinates.shape
        (20, 2)
    """
    return Layout(
        neurons=model.neurons,
        coordinates=_from_the_core(model.network),
        _edges=model.edges.astype(np.int32),
        _information=model.mutual_information.astype(np.float32),
        _J=model.J.astype(np.float32),
    )


def _from_the_core(network: Network) -> Floats:
    """Peel off childless neurons until few are left, lay those out, and put the rest back."""
    n, parents = network.n_neurons, network.parents
    core, peeled = np.arange(n), []
    while len(core) > _MOST_MOVED:
        is_parent = np.bincount(parents[core].ravel() + 1, minlength=n + 1)[1:] > 0
        stays = is_parent[core] | (parents[core, 0] < 0)
        if stays.mean() > 0.99:  # long strips would take too many rounds
            break
        peeled.append(core[~stays])
        core = core[stays]
    within = network.edges[np.isin(network.edges, core).all(axis=1)]
    points, random = np.zeros((n, 2)), np.random.default_rng(0)
    points[core] = lay_out(len(core), np.searchsorted(core, within))
    for neurons in reversed(peeled):
        # The younger parent has the fewer neighbours, so the forces would hold its child closer.
        younger, older = parents[neurons].T
        beside = 0.8 * points[younger] + 0.2 * points[np.where(older < 0, younger, older)]
        points[neurons] = beside + random.normal(0, len(core) ** -0.5, beside.shape)
    return points


def lay_out(n_neurons: int, edges: Ints) -> Floats:
    """(N, 2) coordinates for any graph, about 2 units wide. The same every time."""
    joined = np.unique(edges)
    points = np.zeros((n_neurons, 2))
    if len(joined):
        points[joined] = _untangle(len(joined), np.searchsorted(joined, edges))
    # Neurons with no edge wait in rows below, where they crowd out nothing.
    alone = np.setdiff1d(np.arange(n_neurons), joined)
    across = max(20, int(3 * np.sqrt(len(alone))))
    row, column = np.divmod(np.arange(len(alone)), across)
    points[alone] = np.column_stack(
        [2 * column / across - 1, points[:, 1].min() - 0.2 - 2 * row / across]
    )
    return points


def _untangle(n_neurons: int, edges: Ints) -> Floats:
    links = sparse.coo_array((np.ones(len(edges)), edges.T), (n_neurons, n_neurons))
    adjacency = (links + links.T).tocsr()
    degrees = adjacency.sum(axis=1)
    mass = degrees + 1
    random = np.random.default_rng(0)
    start = _pivot_mds(adjacency) + 0.03 * random.normal(size=(n_neurons, 2))
    points = (start[:, 0] + 1j * start[:, 1]) * np.sqrt(mass.sum() * _AREA_PER_MASS) / 2

    repel = _repel_exactly if n_neurons < _EXACT_BELOW else _grid_repulsion()
    velocity = np.zeros_like(points)
    for step in range(_STEPS):
        progress.report("Laying out the network", step / _STEPS)
        points -= points.mean()
        # Gravity holds the branches in an ellipse, where they fatten instead of stretching.
        gravity = -(0.7 * points.real + 1.3j * points.imag) / _AREA_PER_MASS
        force = (adjacency @ points - degrees * points) / mass + repel(points, mass) + gravity
        velocity = 0.85 * min(1.0, 4 * (1 - step / _STEPS)) * velocity + 0.6 * force
        points += velocity

    flat = _separate(np.column_stack([points.real, points.imag]), random)
    flat -= flat.mean(axis=0)
    return np.asarray(flat / abs(flat).max())


def _separate(points: Floats, random: np.random.Generator) -> Floats:
    """Ease apart neurons that nearly coincide, as twins with the same two parents do.

    A few neurons are given nearly equal shares of the area, which leaves room for their names.
    """
    is_small = len(points) <= _SMALL
    room = (0.85 if is_small else 0.3) * np.sqrt(np.ptp(points, axis=0).prod() / len(points)) + 1e-9
    points = points + 0.05 * room * random.normal(size=points.shape)
    for _ in range(40 if is_small else 6):
        distances, others = KDTree(points).query(points, range(2, min(len(points), 6) + 1))
        push = np.maximum(room / distances - 1, 0)[..., None] * (points[:, None] - points[others])
        points = points + 0.3 * push.sum(axis=1)
    return points


def _pivot_mds(adjacency: sparse.csr_array) -> Floats:
    """Classical scaling from the hops to a few far-apart neurons, with unit spread."""
    hops, pivot = [], 0
    nearest = np.full(adjacency.shape[0], np.inf)
    for _ in range(min(_PIVOTS, adjacency.shape[0])):
        row = dijkstra(adjacency, indices=pivot, unweighted=True)
        hops.append(np.where(np.isfinite(row), row, row[np.isfinite(row)].max() + 2))
        nearest = np.minimum(nearest, row)
        pivot = int(nearest.argmax())
    squares = np.array(hops).T ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    shape = centred @ np.linalg.eigh(centred.T @ centred)[1][:, :-3:-1]
    return np.asarray(shape / max(shape.std(), 1e-12))


def _repel_exactly(points: Array, mass: Floats) -> Array:
    apart = points[:, None] - points
    return np.asarray((apart / (abs(apart) ** 2 + 1.0) * mass).sum(axis=1))


def _grid_repulsion() -> Callable[[Array, Floats], Array]:
    offsets = fft.fftfreq(2 * _GRID, 1 / (2 * _GRID))
    apart = offsets[:, None] + 1j * offsets
    push = fft.fft2((apart / (abs(apart) ** 2 + 0.25)).astype(np.complex64))

    def repel(points: Array, mass: Floats) -> Array:
        spacing = max(np.ptp(points.real), np.ptp(points.imag)) / (_GRID - 1.001)
        x, across = np.divmod((points.real - points.real.min()) / spacing, 1)
        y, up = np.divmod((points.imag - points.imag.min()) / spacing, 1)
        # Each neuron is shared among the four corners of its cell, and feels all four.
        corners = (x * _GRID + y).astype(np.int64) + np.array([[0], [1], [_GRID], [_GRID + 1]])
        shares = np.array(
            [(1 - across) * (1 - up), (1 - across) * up, across * (1 - up), across * up]
        )
        density = np.bincount(corners.ravel(), (shares * mass).ravel(), _GRID**2)
        spectrum = fft.fft2(density.reshape(_GRID, _GRID).astype(np.float32), push.shape)
        field = fft.ifft2(spectrum * push)[:_GRID, :_GRID].ravel()
        return np.asarray((field[corners] * shares).sum(axis=0) / spacing)

    return repel
