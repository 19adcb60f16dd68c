"""What holds across many recordings: a small profile of each, and means over them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from gspviz import progress
from gspviz.analysis.conditions.comparison import compare, mean_square_coupling
from gspviz.analysis.conditions.equal_rates import thinned_to
from gspviz.analysis.conditions.measurement import Measurement
from gspviz.analysis.conditions.overlap import OverlapCurve, overlap_curves
from gspviz.analysis.conditions.paired_fits import paired_fits, paired_recordings
from gspviz.analysis.origin import origin_from
from gspviz.analysis.settings import Settings
from gspviz.analysis.structure.entropy_drops import DropDistribution, EntropyDrops
from gspviz.arrays import Floats, Ints
from gspviz.engine.model import Model
from gspviz.recordings.matching import pair_up
from gspviz.recordings.recording import Recording


@dataclass(frozen=True, eq=False, kw_only=True)
class Profile:
    """One recording in one condition.

    Attributes:
        n_neurons: the neurons fitted.
        independent_entropy: S_ind in bits.
        information: I_G in bits for each kind of network, the chosen one first.
        mean_square_coupling: of the chosen network, in nats²; None if every edge is saturated.
        drops: the entropy drops of random triplets.
        population: whose recording it is.
    """

    n_neurons: int
    n_samples: int
    n_saturated: int
    independent_entropy: float
    information: dict[str, float]
    mean_square_coupling: float | None
    drops: DropDistribution
    population: str = ""
    simulated: bool = False

    def per_neuron(self, kind: str) -> float:
        """I_G/N in bits."""
        return self.information[kind] / self.n_neurons

    def figures(self) -> dict[str, Any]:
        """Its part of a cohort's table."""
        square = self.mean_square_coupling
        return {
            "neurons": self.n_neurons,
            "samples": self.n_samples,
            "independent_entropy_bits": self.independent_entropy,
            "information_bits": next(iter(self.information.values())),
            **{f"{kind}_bits_per_neuron": self.per_neuron(kind) for kind in self.information},
            "mean_entropy_drop_bits": self.drops.mean if self.drops.count else np.nan,
            "mean_J_squared": np.nan if square is None else square,
            "saturated_edges": self.n_saturated,
            "simulated": self.simulated,
        }


def profile(model: Model, baselines: Sequence[Model], drops: EntropyDrops) -> Profile:
    return Profile(
        n_neurons=len(model.h),
        n_samples=model.n_samples or 0,
        n_saturated=int(model.saturated.sum()),
        independent_entropy=model.independent_entropy,
        information={each.kind: each.information for each in (model, *baselines)},
        mean_square_coupling=mean_square_coupling(model),
        drops=drops.random,
        simulated=bool(model.source.get("simulated")),
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class PairProfile:
    """One population in two conditions, fitted on the neurons that vary in both.

    Attributes:
        note: how the neurons were matched and which were left out, or why they cannot be matched.
        population: whose they are. Pairs of one population count once in a test.
        partner: the name of B.
        information: I_G/N of A and of B in bits. This and the rest are empty if they cannot.
        random_information: the same on one random network.
        rate: the share of samples in which the mean neuron is active.
        at_matched_rates: `information`, `random_information` and `mean_square_coupling` by name,
            with events deleted at random until each neuron is equally active in both.
        doubts: from reading the recordings and matching their neurons.
        curves: A's strongest edges in B, and B's in A.
    """

    note: str
    population: str = ""
    partner: str = ""
    n_neurons: int = 0
    information: tuple[float, ...] = ()
    random_information: tuple[float, ...] = ()
    rate: tuple[float, ...] = ()
    n_samples: tuple[int, ...] = ()
    mean_square_coupling: tuple[float | None, ...] = ()
    at_matched_rates: dict[str, tuple[float | None, ...]] = field(default_factory=dict)
    measurements: tuple[Measurement, ...] = ()
    doubts: tuple[str, ...] = ()
    n_shared: int = 0
    overlap: float = 0.0
    chance: float = 0.0
    curves: tuple[OverlapCurve, ...] = ()

    @property
    def matched(self) -> bool:
        return self.n_neurons > 0

    def figures(self) -> dict[str, Any]:
        """Its part of a cohort's table."""
        if not self.matched:
            return {"paired_with": ""}
        own, other = self.at_matched_rates["information"]
        return {
            "paired_with": self.partner,
            "neurons_in_both": self.n_neurons,
            "matched_bits_per_neuron": own,
            "partner_matched_bits_per_neuron": other,
            "shared_edges": self.n_shared,
            "overlap": self.overlap,
            "chance_overlap": self.chance,
        }


def pair_profile(
    a: Recording, b: Recording, model_a: Model, model_b: Model, *, seed: int = 0
) -> PairProfile:
    """Compare two conditions, given each one's own fit. One is refitted only if it has to be."""
    pairing = pair_up(a, b)
    if not pairing.matched:
        return PairProfile(note=pairing.describe())

    settings, own = Settings.of(model_a, None, seed=seed), {b: model_b, a: model_a}
    at_random = Settings("random", settings.pseudocount, seed)

    def fitted(recording: Recording, neurons: Ints | None, how: Settings = settings) -> Model:
        if neurons is None and how is settings:
            return own[recording]
        return replace(how, neurons=neurons).fit(recording)

    with progress.part(0.0, 0.3, "Fitting the neurons in both conditions"):
        models = paired_fits(a, b, pairing, fitted)
        random = paired_fits(a, b, pairing, partial(fitted, how=at_random), by_row=True)
    both, rows = paired_recordings(a, b, pairing), pairing.neurons
    lowest = np.min([each.counts / each.n_samples for each in both], axis=0)
    deleting, thinned, thinned_random = np.random.default_rng(seed), [], []
    for k, each in enumerate(both):
        counts = np.maximum(np.rint(lowest * each.n_samples).astype(int), 1)
        each = replace(each, bits=thinned_to(each.bits, each.n_samples, counts, deleting))
        with progress.part(0.3 + 0.35 * k, 0.65 + 0.35 * k, "Fitting at matched rates"):
            thinned.append(fitted(each, rows))
            thinned_random.append(fitted(each, rows, at_random))
    comparison = compare(*models, match="row")
    measurements = tuple(Measurement.of(each, rows) for each in both)
    return PairProfile(
        note=pairing.describe(),
        n_neurons=len(rows),
        **_measures(models, random),
        at_matched_rates=_measures(thinned, thinned_random),
        rate=tuple(each.rate for each in measurements),
        n_samples=(a.n_samples, b.n_samples),
        measurements=measurements,
        doubts=(*filter(None, [pairing.matching.doubt]), *origin_from("", {"both": both}).warnings),
        n_shared=comparison.n_shared,
        overlap=comparison.overlap,
        chance=comparison.chance,
        curves=overlap_curves(comparison),
    )


def _measures(models: Sequence[Model], random: Sequence[Model]) -> dict[str, Any]:
    return {
        "information": tuple(model.information / len(model.h) for model in models),
        "random_information": tuple(model.information / len(model.h) for model in random),
        "mean_square_coupling": tuple(map(mean_square_coupling, models)),
    }


@dataclass(frozen=True, eq=False)
class Spread:
    """One value for each of several recordings, by name."""

    values: dict[str, float]

    @property
    def mean(self) -> float:
        return float(np.mean(list(self.values.values())))

    @property
    def deviation(self) -> float | None:
        """The sample standard deviation; None for one recording."""
        return float(np.std(list(self.values.values()), ddof=1)) if len(self.values) > 1 else None


def information_by_network(group: Mapping[str, Profile]) -> dict[str, Spread]:
    """I_G/N in bits for each kind of network, over the recordings that have that kind."""
    kinds = dict.fromkeys(kind for member in group.values() for kind in member.information)
    return {
        kind: Spread(
            {name: p.per_neuron(kind) for name, p in group.items() if kind in p.information}
        )
        for kind in kinds
    }


def mean_distribution(group: Mapping[str, Profile]) -> DropDistribution | None:
    """The mean of the recordings' distributions, each counting once. None if none has triplets."""
    drops = [member.drops for member in group.values() if member.drops.count]
    if not drops:
        return None
    return DropDistribution(
        drops[0].bin_edges,
        np.mean([each.shares for each in drops], axis=0),
        float(np.mean([each.mean for each in drops])),
        sum(each.count for each in drops),
    )


@dataclass(frozen=True, eq=False)
class MeanCurve:
    """Overlap against the share of edges kept: mean and standard deviation over populations."""

    fractions: Floats
    mean: Floats
    deviation: Floats
    chance: float


def mean_curve(curves: Sequence[OverlapCurve]) -> MeanCurve:
    """Average over the fractions that every curve reaches, so that each point has them all."""
    fractions = np.unique(np.geomspace(max(curve.fractions[0] for curve in curves), 1.0, 80))
    overlaps = np.array(
        [np.interp(np.log(fractions), np.log(c.fractions), c.overlap) for c in curves]
    )
    return MeanCurve(
        fractions,
        overlaps.mean(axis=0),
        overlaps.std(axis=0, ddof=min(len(curves) - 1, 1)),
        float(np.mean([curve.chance for curve in curves])),
    )
