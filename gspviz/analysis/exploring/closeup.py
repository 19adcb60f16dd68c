"""One neuron, edge or triangle up close. Neurons are given by their place in the model."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from gspviz.analysis.evidence.result import EdgeEvidence
from gspviz.analysis.timing.links import Timing
from gspviz.arrays import Array, Bools, Floats, Ints
from gspviz.display import significant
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

    @property
    def is_overconfident(self) -> bool:
        """Whether the neuron is clearly less active than predicted, at high fields."""
        excess = self.predicted - self.measured
        return bool(((self.predicted > 0.5) & (excess > np.maximum(0.1, 3 * self.error))).any())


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


def describe(
    model: Model,
    chosen: Ints,
    attributes: Mapping[str, Array],
    evidence: EdgeEvidence | None = None,
    timing: Timing | None = None,
) -> str:
    """What is known of one neuron, edge or triangle. `attributes` have a value for each row."""
    rows = model.neurons[chosen]
    names = [str(name) for name in (rows if model.ids is None else model.ids[rows])]
    if len(chosen) == 1:
        return _of_neuron(model, int(chosen[0]), names[0], attributes, evidence)
    name, items = " – ".join(names), model.edges if len(chosen) == 2 else model.triangles
    found = np.flatnonzero((np.sort(items, axis=1) == np.sort(chosen)).all(axis=1))
    if not len(found):
        words = f"Neurons {name} are not joined in this network."
    elif len(chosen) == 3:
        words = f"Triangle {name} has a synergy of {significant(model.synergy[found[0]])} bits."
    else:
        words = f"Edge {name} {_of_edge(model, int(found[0]), evidence)}"
    return words + (
        _of_timing(timing, rows, names) if timing is not None and len(chosen) == 2 else ""
    )


def _of_neuron(
    model: Model,
    neuron: int,
    name: str,
    attributes: Mapping[str, Array],
    evidence: EdgeEvidence | None,
) -> str:
    shares, degree = model.information_shares, int(model.network.degrees[neuron])
    rank = 1 + int((shares > shares[neuron]).sum())
    place = "the most informative" if rank == 1 else f"number {rank:,} by information"
    known = [
        f"{key} {value:.6g}" if isinstance(value, float) else f"{key} {value}"
        for key, values in attributes.items()
        if str(value := values[model.neurons[neuron]].item()) not in ("", "nan")
    ]
    about = f" ({', '.join(known[:_MOST_FACTS])})" if known else ""
    words = (
        f"Neuron {name}{about} is {place} of {len(shares):,}. Its share of the network’s "
        f"information is {significant(shares[neuron])} bits, summed over "
        f"{degree:,} edge{'s' * (degree != 1)}"
    )
    if evidence is None:
        return f"{words}."
    count = int(evidence.degrees[neuron])
    return f"{words}, of which {count or 'none'} stand{'s' * (count < 2)} out from shared input."


def _of_edge(model: Model, edge: int, evidence: EdgeEvidence | None) -> str:
    J = "an unbounded J" if model.saturated[edge] else f"J = {significant(model.J[edge])} nats"
    size = f"has {J}, and carries {significant(model.mutual_information[edge])} bits."
    if evidence is None:
        return size
    chance, shared = _q(evidence.q_chance[edge]), _q(evidence.q_shared_input[edge])
    if evidence.beyond_shared_input[edge]:
        return f"stands out from shared input ({shared}) and from chance ({chance}). It {size}"
    if evidence.above_chance[edge]:
        return f"is above chance ({chance}), but shared input may explain it ({shared}). It {size}"
    return f"cannot be told from chance ({chance}). It {size}"


def _of_timing(timing: Timing, rows: Ints, names: list[str]) -> str:
    links, places = timing.links, np.flatnonzero(timing.significant)
    said = [
        f" Timing shows a putative {'excitatory' if timing.sign[at] > 0 else 'inhibitory'} link "
        f"from {names[source]} to {names[1 - source]}, at {1000 * timing.lag[at]:.1f} ms "
        f"({_q(timing.q_values[at])})."
        for source in (0, 1)
        for at in places[(links == rows[[source, 1 - source]]).all(axis=1)]
    ]
    return "".join(said) or " Timing shows no link either way."


def _q(value: float) -> str:
    return "q < 0.001" if value < 0.001 else f"q = {value:.2g}"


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
