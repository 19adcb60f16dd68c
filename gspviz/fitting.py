"""Fit a model to a recording or to moments."""

from __future__ import annotations

from collections.abc import Callable
from numbers import Real
from pkgutil import resolve_name
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gspviz import progress
from gspviz.arrays import Floats, Ints, Strings
from gspviz.engine.counts import Counts
from gspviz.engine.exact.inverse import link_tables, solve
from gspviz.engine.model import Model
from gspviz.engine.network import Network, checked_edges
from gspviz.engine.search.discount import Discount
from gspviz.errors import InputError
from gspviz.networks import network_kind
from gspviz.recordings.inputs import as_recording
from gspviz.recordings.recording import Recording

SPACED = ("greedy", "shortlist", "tree")  # the searches that take a `min_distance`

_MOMENT_TOLERANCE = 1e-9


@progress.shown
def fit(
    recording_or_array: Any,
    network: str | ArrayLike = "greedy",
    *,
    pseudocount: str = "paper",
    seed: int = 0,
    neurons: ArrayLike | None = None,
    min_distance: float = 0.0,
) -> Model:
    """Find a network of correlations and solve its maximum entropy model exactly.

    Args:
        recording_or_array: a `Recording`, or a binary matrix with a row for each neuron and a
            column for each sample. pynapple and xarray objects say which axis is time.
        network: "greedy" (the paper's search), "shortlist" (nearly the same, and far quicker
            for very many neurons), "refined" (local search from the greedy network), "tree" (the
            optimal tree), "random", "nearest" (least distance; needs positions), or an (E, 2)
            array of rows. Edges of a neuron that is not fitted are left out.
        pseudocount: "paper" adds one sample with every neuron active. "uniform" spreads one
            sample over all patterns, which keeps every J finite.
        seed: for the random network.
        neurons: fit only these rows. The model still speaks of the recording's rows.
        min_distance: never join two neurons closer than this, in the unit of the recording's
            positions. It keeps optical cross-talk out of a "greedy", "shortlist" or "tree" network.

    Returns:
        The `Model`, with `h` and `J` in nats and `information` in bits. Neurons that never change
        state are set aside: `model.neurons` lists the rows that were fitted.

    Examples:
        >>> import gspviz
        >>> model = gspviz.fit(gspviz.simulate(20, 2000))
        >>> model.edges.shape, model.J.shape
        ((37, 2), (37,))
    """
    recording = as_recording(recording_or_array)
    rows, origin = recording.varying, origin_of(recording, seed, min_distance)
    if neurons is not None:
        wanted = np.asarray(neurons)
        if wanted.dtype.kind == "b" or not np.isin(wanted, np.arange(recording.n_neurons)).all():
            raise InputError(f"neurons must be row numbers from 0 to {recording.n_neurons - 1}.")
        origin["source"]["constant_neurons"] = np.setdiff1d(wanted, rows).astype(int).tolist()
        rows = rows[np.isin(rows, wanted)]
    require_two(rows, recording.n_neurons)
    bits = recording.bits if len(rows) == recording.n_neurons else recording.bits[rows]
    counts = Counts.from_bits(bits, recording.n_samples, pseudocount)
    with progress.part(0.0, 0.97):
        found = find_network(recording, rows, counts, network, seed, min_distance)
    return _solved(counts, found, network, rows, pseudocount=pseudocount, **origin)


@progress.shown
def fit_moments(
    means: ArrayLike,
    second_moments: ArrayLike,
    network: str | ArrayLike = "greedy",
    *,
    seed: int = 0,
    positions: ArrayLike | None = None,
) -> Model:
    """Like `fit`, from moments in place of samples. No pseudo-count is added.

    Args:
        means: ⟨x_i⟩ of each neuron, for states 0 and 1.
        second_moments: the symmetric N × N matrix of ⟨x_i x_j⟩, not of covariances.
        network: as for `fit`.
        seed: for the random network.
        positions: a row of coordinates for each neuron, for the "nearest" network.

    Returns:
        The `Model`, with `h` and `J` in nats and `information` in bits.

    Examples:
        >>> import gspviz
        >>> model = gspviz.fit_moments([0.5, 0.5], [[0.5, 0.4], [0.4, 0.5]])
        >>> model.J.round(3)  # ln(0.4 × 0.4 / (0.1 × 0.1))
        array([2.773])
    """
    singles, pairs = np.asarray(means, np.float64), np.asarray(second_moments, np.float64)
    _check_moments(singles, pairs)
    places = None if positions is None else np.asarray(positions, np.float64)
    if places is not None and not (
        places.ndim == 2 and len(places) == len(singles) and np.isfinite(places).all()
    ):
        raise InputError("Positions need one row of finite coordinates for each neuron.")
    rows = np.flatnonzero((singles > 0) & (singles < 1))
    require_two(rows, len(singles))
    kept = pairs if len(rows) == len(singles) else pairs[np.ix_(rows, rows)]
    counts = Counts.from_moments(singles[rows], kept)
    with progress.part(0.0, 0.97):
        if isinstance(network, str):
            found = _search(counts, network, seed, None if places is None else places[rows])
        else:
            found = _given(network, rows, len(singles), None)
    model = _solved(counts, found, network, rows, n_rows=len(singles))

    fitted = link_tables(model.tables)[model.network.edge_links, 1, 1]
    missed = abs(fitted - counts.pairs(*model.edges.T)) > 1e-6
    if missed.any():
        first, second = rows[model.edges[missed.argmax()]]
        raise InputError(
            f"No distribution has these moments: those of neurons {first} and {second} contradict "
            "their neighbours'. Compute all moments from the same samples."
        )
    return model


def refit(model: Model, recording: Recording, pseudocount: str) -> Model:
    """The same network on the same recording, solved with another pseudo-count."""
    counts = Counts.from_bits(recording.bits[model.neurons], recording.n_samples, pseudocount)
    origin = {name: getattr(model, name) for name in ("n_rows", "n_samples", "ids", "source")}
    return _solved(
        counts, model.network, model.kind, model.neurons, pseudocount=pseudocount, **origin
    )


def find_network(
    recording: Recording,
    rows: Ints,
    counts: Counts,
    choice: str | ArrayLike,
    seed: int,
    min_distance: float,
    factors: Floats | None = None,
) -> Network:
    """The network asked for on these `rows`, whose `counts` are given. See `Discount.factors`."""
    positions = None if recording.positions is None else recording.positions[rows]
    _check_distance(min_distance, choice, positions)
    if min_distance or factors is not None:
        counts = counts._replace(discount=Discount.of(len(rows), factors, positions, min_distance))
    if isinstance(choice, str):
        return _search(counts, choice, seed, positions)
    return _given(choice, rows, recording.n_neurons, recording.ids)


def origin_of(recording: Recording, seed: int, min_distance: float) -> dict[str, Any]:
    """The fields in which any model says what it was fitted to."""
    source = {
        **recording.provenance,
        "recording_sha256": recording.digest,
        "simulated": recording.simulated,
        "seed": int(seed),
    }
    if isinstance(min_distance, Real) and min_distance:
        source["min_distance"] = float(min_distance)
    return {
        "n_rows": recording.n_neurons,
        "n_samples": recording.n_samples,
        "ids": recording.ids,
        "attributes": recording.attributes,
        "source": source,
    }


def _solved(
    counts: Counts, network: Network, choice: str | ArrayLike, rows: Ints, **origin: Any
) -> Model:
    with progress.part(0.97, 1.0):
        progress.report("Solving for h and J", 0.0)
        solution = solve(counts, network)
    return Model(
        h=solution.h,
        J=solution.J,
        neurons=rows,
        saturated=solution.saturated_edges,
        saturated_fields=solution.saturated_neurons,
        kind=choice if isinstance(choice, str) else "given",
        network=network,
        tables=solution.tables,
        **origin,
    )


def _given(choice: ArrayLike, rows: Ints, n_rows: int, ids: Strings | None) -> Network:
    edges = checked_edges(n_rows, choice)
    edges = edges[np.isin(edges, rows).all(axis=1)]
    names = rows if ids is None else ids[rows]
    return Network.from_edges(len(rows), np.searchsorted(rows, edges), names)


def _check_distance(distance: Any, choice: str | ArrayLike, positions: Floats | None) -> None:
    if not (isinstance(distance, Real) and 0 <= float(distance) < np.inf):
        raise InputError(f"min_distance is {distance!r}. Give a distance of 0 or more.")
    if distance and positions is None:
        raise InputError(
            "Excluding close pairs needs the neurons' positions, and this recording has none. "
            "Import it again with positions, or leave the distance at 0."
        )
    if distance and not (isinstance(choice, str) and choice in SPACED):
        raise InputError(
            f"Only the {', '.join(SPACED[:-1])} and {SPACED[-1]} searches can exclude close pairs. "
            "Choose one of them, or leave the distance at 0."
        )


def _search(counts: Counts, name: str, seed: int, positions: Floats | None) -> Network:
    kind = network_kind(name)
    search: Callable[..., Network] = resolve_name(kind.search)
    if kind.uses == "seed":
        if seed < 0:
            raise InputError(f"The seed is {seed}. Give a whole number, 0 or more.")
        return search(len(counts.singles), seed)
    if kind.uses == "positions":
        if positions is None:
            raise InputError(
                f"The {kind.label.lower()} network needs the neurons' positions, and this "
                "recording has none. Import it again with positions, or choose another network."
            )
        return search(positions)
    return search(counts)


def require_two(rows: Ints, n_rows: int) -> None:
    if len(rows) < 2:
        raise InputError(
            f"A network needs two neurons that change state, and {len(rows)} of these {n_rows:,} "
            "do. Check which axis holds the neurons, and the threshold that binarized them."
        )


def _check_moments(means: Floats, pairs: Floats) -> None:
    if means.ndim != 1 or pairs.shape != (len(means), len(means)):
        raise InputError(
            f"Expected N means and an N × N matrix, but got shapes {means.shape} and {pairs.shape}."
        )
    if not ((means >= 0) & (means <= 1)).all():
        raise InputError("Means must lie between 0 and 1: states are 0/1, not ±1.")
    for i, row in enumerate(pairs):
        possible = (
            (row >= np.maximum(means[i] + means - 1, 0) - _MOMENT_TOLERANCE)
            & (row <= np.minimum(means[i], means) + _MOMENT_TOLERANCE)
            & (abs(row - pairs[:, i]) <= _MOMENT_TOLERANCE)
        )
        possible[i] = True  # the diagonal is never read
        if not possible.all():
            j = int(possible.argmin())
            raise InputError(
                f"second_moments[{i}, {j}] = {row[j]:.6g} is impossible for means {means[i]:.6g} "
                f"and {means[j]:.6g}. Give the symmetric matrix of ⟨x_i x_j⟩, not covariances."
            )
