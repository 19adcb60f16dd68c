"""One neuron, edge or triangle up close. Neurons are given by their place in the model."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from gspviz.analysis.exploring.tables import neuron_information
from gspviz.arrays import Array, Bools, Floats, Ints
from gspviz.engine.model import Model
from gspviz.errors import InputError
from gspviz.recordings.recording import Recording

_MOST_NEIGHBOURS = 28  # more labels would overlap
_MOST_RASTER_ROWS = 13
_MOST_TICKS = 5000
_MOST_TICKS_IN_A_ROW = 300  # more would merge into a bar
_RESPONSE_BINS = 10
_MOST_FACTS = 4  # attributes in a sentence


@dataclass(frozen=True)
class Neighbourhood:
    """`neurons` are the `chosen` ones and then their neighbours; `edges` are among them."""

    neurons: Ints
    chosen: int
    edges: Ints  # places in the model's edges
    all_neighbours: int


@dataclass(frozen=True)
class Raster:
    """The first samples of these neurons, of `n_samples` in all."""

    around: Neighbourhood
    active: Bools
    n_samples: int


@dataclass(frozen=True)
class Response:
    """P(active) against the effective field from the neighbours, in nats, in bins of field."""

    neuron: int
    field: Floats
    measured: Floats
    error: Floats
    predicted: Floats
    samples: Ints


@dataclass(frozen=True)
class Patterns:
    """The probability of each pattern of two or three neurons, from all silent to all active."""

    neurons: Ints
    measured: Floats
    error: Floats
    predicted: Floats


def find_neuron(recording: Recording, text: str) -> int:
    """The row with this name, else this number, else the first whose name contains the text."""
    wanted = text.strip()
    ids = np.array([], str) if recording.ids is None else recording.ids
    number = int(wanted) if wanted.isdecimal() and len(wanted) < 10 else -1
    for matches in (
        ids == wanted,
        np.arange(recording.n_neurons) == number,
        np.char.lower(ids) == wanted.lower(),
        np.char.find(np.char.lower(ids), wanted.lower()) >= 0,
    ):
        if matches.any():
            return int(matches.argmax())
    raise InputError(
        f"No neuron matches “{wanted}”. "
        f"Give a name, or a number from 0 to {recording.n_neurons - 1}."
    )


def describe(model: Model, chosen: Ints, attributes: Mapping[str, Array]) -> str:
    """A sentence on one neuron, edge or triangle. `attributes` have a value for each row."""
    rows = model.neurons[chosen]
    name = " – ".join(map(str, rows if model.ids is None else model.ids[rows]))
    if len(chosen) == 1:
        shares = neuron_information(model)
        rank = 1 + int((shares > shares[chosen[0]]).sum())
        place = "the most informative" if rank == 1 else f"number {rank:,} by information"
        known = [
            f"{key} {value:.6g}" if isinstance(value, float) else f"{key} {value}"
            for key, values in attributes.items()
            if str(value := values[rows[0]].item()) not in ("", "nan")
        ]
        about = f" ({', '.join(known[:_MOST_FACTS])})" if known else ""
        degree = int(model.network.degrees[chosen[0]])
        return (
            f"Neuron {name}{about} is {place} of {len(shares):,}, with "
            f"{shares[chosen[0]]:.3g} bits on {degree:,} edge{'s' * (degree != 1)}."
        )
    items = model.edges if len(chosen) == 2 else model.triangles
    found = np.flatnonzero((np.sort(items, axis=1) == np.sort(chosen)).all(axis=1))
    if not len(found):
        return f"Neurons {name} are not joined in this network."
    if len(chosen) == 3:
        return f"Triangle {name} has a synergy of {model.synergy[found[0]]:.3g} bits."
    J = "an unbounded J" if model.saturated[found[0]] else f"J = {model.J[found[0]]:.3g} nats"
    return f"Edge {name} has {J}, and carries {model.mutual_information[found[0]]:.3g} bits."


def neighbourhood(model: Model, chosen: Ints, most: int = _MOST_NEIGHBOURS) -> Neighbourhood:
    """The chosen neurons with up to `most` neighbours, the most informative first."""
    touching = np.flatnonzero(np.isin(model.edges, chosen).any(axis=1))
    ranked = model.edges[touching[np.argsort(-model.mutual_information[touching], kind="stable")]]
    everyone = np.array(list(dict.fromkeys([*chosen.tolist(), *ranked.ravel().tolist()])))
    neurons = everyone[: len(chosen) + most]
    among = np.flatnonzero(np.isin(model.edges, neurons).all(axis=1))
    return Neighbourhood(neurons, len(chosen), among, len(everyone) - len(chosen))


def raster(recording: Recording, model: Model, chosen: Ints) -> Raster:
    around = neighbourhood(model, chosen, _MOST_RASTER_ROWS - len(chosen))
    activity = recording.to_array(model.neurons[around.neurons])
    shown = min(
        np.searchsorted(np.cumsum(ticks), most, side="right")
        for ticks, most in (
            (activity.sum(axis=0), _MOST_TICKS),
            (activity[activity.sum(axis=1).argmax()], _MOST_TICKS_IN_A_ROW),
        )
    )
    return Raster(around, activity[:, :shown], recording.n_samples)


def response(recording: Recording, model: Model, neuron: int, h: Floats | None = None) -> Response:
    """Measured against predicted: P(x_i = 1 | the rest) = 1 / (1 + exp(−h_i − Σ J_ij x_j)).

    `h` is the neuron's own field in each sample, where that follows a context.
    """
    fields = np.full(recording.n_samples, model.h[neuron] if h is None else h)
    for edge in np.flatnonzero((model.edges == neuron).any(axis=1)):
        other = model.edges[edge].sum() - neuron
        fields += model.J[edge] * recording.to_array(model.neurons[[other]])[0]
    levels, bins = np.unique(fields, return_inverse=True)
    if len(levels) > _RESPONSE_BINS:
        bins = np.digitize(fields, np.linspace(levels[0], levels[-1], _RESPONSE_BINS + 1)[1:-1])
        bins = np.unique(bins, return_inverse=True)[1]
    samples = np.bincount(bins)
    measured = np.bincount(bins, recording.to_array(model.neurons[[neuron]])[0]) / samples
    return Response(
        neuron,
        np.bincount(bins, fields) / samples,
        measured,
        _standard_error(measured, samples),
        np.bincount(bins, expit(fields)) / samples,
        samples,
    )


def patterns(recording: Recording, model: Model, chosen: Ints) -> Patterns:
    """For any pair of neurons, or a triangle of the model."""
    families = np.column_stack([chosen, model.network.parents[chosen]])
    family = next((row for row in families if np.isin(chosen, row).all()), None)
    if len(set(chosen.tolist())) < len(chosen) or (family is None and len(chosen) > 2):
        raise InputError("Those neurons are not joined in this network. Select another item.")
    if family is None:
        first, second = np.column_stack([1 - model.means[chosen], model.means[chosen]])
        covariance = model.correlation(*chosen) * np.sqrt(first.prod() * second.prod())
        predicted = np.outer(first, second).ravel() + covariance * np.array([1, -1, -1, 1])
    else:
        axes = [family.tolist().index(neuron) for neuron in chosen]
        predicted = np.einsum(model.tables[family[0]], [0, 1, 2], axes).ravel()
    codes = (1 << np.arange(len(chosen))[::-1]) @ recording.to_array(model.neurons[chosen])
    measured = np.bincount(codes, minlength=len(predicted)) / recording.n_samples
    return Patterns(chosen, measured, _standard_error(measured, recording.n_samples), predicted)


def _standard_error(share: Floats, samples: Ints | int) -> Floats:
    """Binomial, with half a count added to each outcome so that it is never zero."""
    eased = (share * samples + 0.5) / (samples + 1)
    return np.sqrt(eased * (1 - eased) / samples)
