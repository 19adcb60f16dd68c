"""Does the search find a network that is known to be there?"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gspviz import progress
from gspviz.analysis.result import Result, analysis
from gspviz.arrays import Bools, Floats, Ints
from gspviz.engine.exact.information import entropy_drop
from gspviz.engine.exact.population import independent_model
from gspviz.engine.exact.triplet import triplet_tables
from gspviz.engine.model import Model
from gspviz.engine.network import random_network
from gspviz.errors import InputError
from gspviz.fitting import fit, fit_moments
from gspviz.recordings.recording import Recording, pack
from gspviz.repeats import repeat, repeating

MOST_NEURONS = 10_000  # searching their exact moments takes up to 2 GB
MOST_SAMPLES = 1_000_000
_BLOCK_CELLS = 1 << 26


@dataclass(frozen=True, eq=False, repr=False)
class Recovery(Result):
    """One search on one planted model.

    Attributes:
        edge_share: the share of planted edges that were found.
        information_share: what the found network holds of the planted model's information, by
            that model's exact moments. Sampling noise cannot inflate it.
        information: the planted model's, and `apparent_information` the fit's own, in bits.
        planted_J: in nats, for each planted edge. `fitted_J` is 0 where it was not `found`.
        saturated: for each planted edge, whether its fitted J stands in for an infinite one.
        n_neurons: those planted.
        n_samples: those drawn, or None for exact moments.

    Examples:
        >>> import gspviz
        >>> gspviz.recover(20).found.shape
        (37,)
    """

    n_neurons: int
    n_samples: int | None
    edge_share: float
    information_share: float
    information: float
    apparent_information: float
    planted_J: Floats
    fitted_J: Floats
    found: Bools
    saturated: Bools

    @property
    def sentence(self) -> str:
        data = "exact moments" if self.n_samples is None else f"{self.n_samples:,} samples"
        return (
            f"From {data} of {self.n_neurons:,} simulated neurons, the search finds "
            f"{self.edge_share:.1%} of the planted edges and {self.information_share:.1%} of their "
            "information."
        )

    def _table(self) -> dict[str, Any]:
        return {k: getattr(self, k) for k in ("planted_J", "fitted_J", "found", "saturated")}


@dataclass(frozen=True, eq=False, repr=False)
class RecoveryCurve(Result):
    """The shares of `Recovery` at each of `sizes` (neurons or samples), over `n_models` each.

    Spreads are standard deviations over the models.

    Examples:
        >>> import gspviz
        >>> gspviz.recovery_against_neurons(10).n_models.tolist()
        [30]
    """

    sizes: Ints
    n_models: Ints
    edge_share: Floats
    edge_spread: Floats
    information_share: Floats
    information_spread: Floats

    @property
    def varied(self) -> str:
        """What `sizes` count: "neurons" or "samples"."""
        return "samples" if self.origin.analysis == "recovery_against_samples" else "neurons"

    @property
    def sentence(self) -> str:
        return (
            f"With {self.sizes[-1]:,} simulated {self.varied}, the search finds "
            f"{self.edge_share[-1]:.1%} of the planted edges and {self.information_share[-1]:.1%} "
            "of their information."
        )

    def _table(self) -> dict[str, Any]:
        names = ("n_models", "edge_share", "edge_spread", "information_share", "information_spread")
        return {self.varied: self.sizes, **{name: getattr(self, name) for name in names}}


def plant(n_neurons: int, *, seed: int = 0) -> Model:
    """A model on a random GSP network, with every h and J drawn from N(0, 1).

    Args:
        n_neurons: from 2 to 10,000.
        seed: the same seed gives the same model.

    Returns:
        The `Model`, with `h` and `J` in nats.

    Examples:
        >>> import gspviz
        >>> gspviz.plant(20).edges.shape
        (37, 2)
    """
    _check("neurons", n_neurons, 2, MOST_NEURONS)
    _check("seed", seed, 0, 2**63 - 1)
    random = np.random.default_rng([seed, 1])
    h, J = random.normal(size=n_neurons), random.normal(size=2 * n_neurons - 3)
    return Model.on_network(random_network(n_neurons, seed), h, J)


@progress.shown
def simulate(n_neurons: int, n_samples: int, *, seed: int = 0) -> Recording:
    """Exact, independent samples of ``plant(n_neurons, seed=seed)``, as a simulated recording.

    Args:
        n_neurons: from 2 to 10,000.
        n_samples: from 2 to 1,000,000.
        seed: for the model and for its samples.

    Returns:
        A `Recording` that is marked as simulated.

    Examples:
        >>> import gspviz
        >>> gspviz.simulate(20, 500).to_array().shape
        (20, 500)
    """
    _check("samples", n_samples, 2, MOST_SAMPLES)
    model, step = plant(n_neurons, seed=seed), _BLOCK_CELLS // n_neurons // 64 * 64
    bits = np.empty((n_neurons, -(-n_samples // 64)), np.uint64)
    seeds = np.random.default_rng([seed, 2])
    for start in range(0, n_samples, step):
        progress.report("Drawing samples", start / n_samples)
        states = model.sample(min(step, n_samples - start), int(seeds.integers(2**63)))
        bits[:, start // 64 : (start + step) // 64] = pack(states)
    return Recording(
        bits=bits,
        n_samples=n_samples,
        name=f"Simulated {n_neurons} × {n_samples}, seed {seed}",
        simulated=True,
        provenance={"planted": {"neurons": n_neurons, "samples": n_samples, "seed": seed}},
    )


@analysis
def recover(
    n_neurons: int, n_samples: int | None = None, *, network: str = "greedy", seed: int = 0
) -> Recovery:
    """Plant a model, and search its exact moments or, if given, `n_samples` samples of it.

    Args:
        n_neurons: as for `plant`.
        n_samples: how many samples to draw; None searches the exact moments.
        network: the search, as for `fit`.
        seed: for the model and for its samples.

    Returns:
        A `Recovery`, whose `edge_share` and `information_share` run from 0 to 1.

    Examples:
        >>> import gspviz
        >>> gspviz.recover(50).information_share > 0.9
        True
    """
    truth = plant(n_neurons, seed=seed)
    with progress.part(0.0, 0.3):
        data = None if n_samples is None else simulate(n_neurons, n_samples, seed=seed)
    with progress.part(0.3, 1.0):
        if data is None:
            model = fit_moments(truth.means, truth.second_moments(), network)
        elif len(data.varying) < 2:  # too few samples to show any pair
            model = independent_model(truth)
        else:
            model = fit(data, network)
    codes = [n_neurons, 1]
    _, planted, fitted = np.intersect1d(
        truth.edges @ codes, model.neurons[model.edges] @ codes, return_indices=True
    )
    found, saturated = np.zeros((2, len(truth.J)), bool)
    fitted_J = np.zeros(len(truth.J))
    found[planted], saturated[planted] = True, model.saturated[fitted]
    fitted_J[planted] = model.J[fitted]
    return Recovery(
        n_neurons=n_neurons,
        n_samples=n_samples,
        edge_share=float(found.mean()),
        information_share=min(_true_information(truth, model) / truth.information, 1.0),
        information=truth.information,
        apparent_information=model.information,
        planted_J=truth.J,
        fitted_J=fitted_J,
        found=found,
        saturated=saturated,
    )


@repeating
@analysis
def recovery_against_neurons(
    largest: int = 1000, n_samples: int | None = None, *, network: str = "greedy", seed: int = 0
) -> RecoveryCurve:
    """`recover` at 10, 30, 100… neurons, up to `largest`. Smaller sizes get more models.

    Args:
        largest: the most neurons, up to 10,000.
        n_samples: as for `recover`.
        network: the search, as for `fit`.
        seed: that of the first model at each size.

    Returns:
        A `RecoveryCurve`, whose `sizes` are numbers of neurons and whose shares run from 0 to 1.

    Examples:
        >>> import gspviz
        >>> gspviz.recovery_against_neurons(20).sizes.tolist()
        [10, 20]
    """
    _check("neurons", largest, 2, MOST_NEURONS)
    sizes = [size for size in (10, 30, 100, 300, 1000, 3000) if size < largest] + [largest]
    return _curve(
        [(size, size, n_samples, min(max(2000 // size, 2), 30)) for size in sizes], network, seed
    )


@repeating
@analysis
def recovery_against_samples(
    n_neurons: int = 1000, longest: int = 10_000, *, network: str = "greedy", seed: int = 0
) -> RecoveryCurve:
    """`recover` from 100, 300, 1,000… samples, up to `longest`, of the same few models.

    Args:
        n_neurons: as for `plant`.
        longest: the most samples, up to 1,000,000.
        network: the search, as for `fit`.
        seed: that of the first model.

    Returns:
        A `RecoveryCurve`, whose `sizes` are numbers of samples and whose shares run from 0 to 1.

    Examples:
        >>> import gspviz
        >>> gspviz.recovery_against_samples(10, 500).sizes.tolist()
        [100, 300, 500]
    """
    _check("neurons", n_neurons, 2, MOST_NEURONS)
    _check("samples", longest, 2, MOST_SAMPLES)
    steps = (100, 300, 1000, 3000, 10_000, 30_000, 100_000, 300_000)
    sizes = [size for size in steps if size < longest] + [longest]
    n_models = min(max(1000 // n_neurons, 2), 10)
    return _curve([(size, n_neurons, size, n_models) for size in sizes], network, seed)


def _curve(
    points: Sequence[tuple[int, int, int | None, int]], network: str, seed: int
) -> RecoveryCurve:
    """Each point is its place on the axis, its neurons, its samples and its number of models."""
    runs = [(size, (n, t, seed + run)) for size, n, t, count in points for run in range(count)]
    shares: dict[int, list[tuple[float, float]]] = {}
    outcomes = repeat(_shares, network, [item for _, item in runs], "Model")
    for done, ((size, _), outcome) in enumerate(zip(runs, outcomes, strict=True), 1):
        shares.setdefault(size, []).append(outcome)
        mean = np.array([np.mean(each, axis=0) for each in shares.values()]).T
        spread = np.array([np.std(each, axis=0) for each in shares.values()]).T
        n_models = np.array([len(each) for each in shares.values()])
        curve = RecoveryCurve(np.array([*shares]), n_models, mean[0], spread[0], mean[1], spread[1])
        progress.report(f"Model {done} of {len(runs)}", done / len(runs), curve)
    return curve


def _shares(network: str, item: tuple[int, int | None, int]) -> tuple[float, float]:
    recovery = recover(item[0], item[1], network=network, seed=item[2])
    return recovery.edge_share, recovery.information_share


def _true_information(truth: Model, model: Model) -> float:
    """I_G of the fitted network, had it been given the planted model's exact moments."""
    local = np.column_stack([np.arange(len(model.h)), model.network.parents])
    triplets = np.append(model.neurons, -1)[local]
    means = np.append(truth.means, 0.5)[triplets]  # an absent parent is a fair coin
    first, second = [0, 0, 1], [1, 2, 2]
    i, j = triplets[:, first], triplets[:, second]
    correlation = np.where(j >= 0, truth.correlation(np.maximum(i, 0), np.maximum(j, 0)), 0.0)
    spread = np.sqrt(means * (1 - means))
    pairs = means[:, first] * means[:, second] + correlation * spread[:, first] * spread[:, second]
    return float(entropy_drop(triplet_tables(1.0, means, pairs)).sum())


def _check(what: str, value: Any, least: int, most: int) -> None:
    if not isinstance(value, int | np.integer) or not least <= value <= most:
        raise InputError(
            f"The {what} cannot be {value!r}. Give a whole number from {least} to {most:,}."
        )
