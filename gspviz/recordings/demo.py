"""The simulated demo: a patch of cortex in which everything that gspviz looks for is planted.

Most of its correlations are shared input: now and then one assembly is in an up state, and each
grating makes one assembly's up state more likely. Only the PV cells of an assembly are coupled to
each other. Arousal strengthens the couplings of one assembly and leaves every rate alone. Samples
are drawn exactly, and no real data is used.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.optimize import minimize
from scipy.special import logit

from gspviz import progress
from gspviz.arrays import Bools, Floats, Ints, Strings
from gspviz.engine.model import Model
from gspviz.recordings.recording import Recording

FORMAT = "simulated demo with planted couplings and shared input"  # in the provenance
NEURONS, ASSEMBLIES = 800, 8
GRATINGS = ("grating 0°", "grating 45°", "grating 90°", "grating 135°")  # each drives an assembly
AROUSED, SPONTANEOUS = "aroused", "spontaneous"
CHANGED = 0  # the assembly whose couplings arousal strengthens

_SIZES = (135, 125, 115, 105, 95, 85, 75, 65)
_CELL_TYPES = {"pyramidal": 0.81, "PV": 0.09, "SST": 0.1}
_FIELD_MICRONS = np.array([1100.0, 700.0, 240.0])
_TRIAL, _SAMPLES_A_SECOND = 50, 10
_TRIALS = {AROUSED: 60, **dict.fromkeys(GRATINGS, 15), SPONTANEOUS: 60}
_COUPLING = 1.5  # nats, on average
_AROUSAL = 1.8  # the factor on a changed coupling
_UP_SHARE, _DRIVEN_SHARE = 0.05, 0.3  # of the time that an assembly is up; under its own grating
_UP_SAMPLES, _UP_FACTOR = 2, 7.0  # how long an up state lasts, and its factor on the rates


@dataclass(frozen=True, eq=False)
class DemoTruth:
    """What was planted. `J` is in nats, but for arousal; `rates` are those of down states."""

    assembly: Ints
    cell_type: Strings
    positions: Floats
    edges: Ints
    J: Floats
    rates: Floats

    @property
    def changed(self) -> Bools:
        """For each edge, whether arousal strengthens it."""
        return np.asarray((self.assembly[self.edges] == CHANGED).all(axis=1))


def demo_truth(seed: int = 0) -> DemoTruth:
    random = np.random.default_rng(seed)
    assembly = random.permutation(np.repeat(np.arange(ASSEMBLIES), _SIZES))
    cell_type = random.choice(list(_CELL_TYPES), NEURONS, p=list(_CELL_TYPES.values()))
    grid = np.array([[(place % 4 + 0.5) / 4, (place // 4 + 0.5) / 2] for place in range(8)])
    across = random.permutation(grid)[assembly] + random.uniform(-1, 1, (2, NEURONS, 2)).sum(0) * (
        0.1,
        0.17,
    )
    # PV cells lie anywhere: couplings that were all short would look like neuropil.
    across = np.where((cell_type == "PV")[:, None], random.random((NEURONS, 2)), across)
    positions = np.column_stack([across, random.random(NEURONS)]) * _FIELD_MICRONS
    coupled = (
        np.flatnonzero((assembly == each) & (cell_type == "PV")) for each in range(ASSEMBLIES)
    )
    edges = np.concatenate([_strip(random.permutation(neurons)) for neurons in coupled])
    J = random.normal(_COUPLING, 0.15, len(edges))
    rates = np.clip(random.lognormal(np.log(0.035), 0.2, NEURONS), 0.02, 0.06)
    return DemoTruth(assembly, cell_type, positions.round(1), edges, J, rates)


def demo_recording(seed: int = 0) -> Recording:
    """The dashboard's simulated demo, with a few couplings planted among much shared input.

    Args:
        seed: 0 gives the one that the dashboard opens.

    Returns:
        800 simulated neurons with positions and cell types, in 180 labelled trials of 5 s. Each of
        eight assemblies shares an input, which gratings drive, and only its PV cells are coupled.
        The label "aroused" strengthens the couplings of one, and leaves every rate as it is under
        "spontaneous".

    Examples:
        >>> import gspviz
        >>> gspviz.demo_recording()
        <Recording 'Simulated demo': 800 neurons × 9,000 samples>
    """
    progress.report("Simulating neurons", 0.0)
    truth = demo_truth(seed)
    random = np.random.default_rng([seed, 1])
    labels = np.repeat(_schedule(random), _TRIAL)
    resting = Model.from_parameters(logit(truth.rates), truth.edges, truth.J)
    is_up = truth.assembly[:, None] == _up_states(random, labels)
    activity = np.empty((NEURONS, len(labels)), bool)
    for done, (aroused, up) in enumerate(product((False, True), repeat=2)):
        progress.report("Simulating neurons", done / 4)
        J = truth.J * np.where(truth.changed & aroused, _AROUSAL, 1.0)
        model = _with_rates(resting, J, truth.rates * (_UP_FACTOR if up else 1.0))
        # No coupling joins two assemblies, so each can take its samples from a model of its own.
        wanted = (is_up == up) & ((labels == AROUSED) == aroused)
        activity[wanted] = model.sample(len(labels), int(random.integers(2**32)))[wanted]
    recording = Recording.from_array(
        activity,
        name="Simulated demo",
        positions=truth.positions,
        labels=labels,
        times=np.arange(len(labels)) / _SAMPLES_A_SECOND,
        trials=np.arange(len(labels)) // _TRIAL,
        attributes={
            "cell type": truth.cell_type,
            "planted assembly": [f"P{number + 1}" for number in truth.assembly],
        },
        simulated=True,
    )
    return replace(recording, provenance={"format": FORMAT, "seed": seed, "position_unit": "µm"})


def _schedule(random: np.random.Generator) -> Strings:
    """A label for each trial: five rounds of rest, shuffled gratings and arousal."""
    rounds = 5
    rest, arousal = ([label] * (_TRIALS[label] // rounds) for label in (SPONTANEOUS, AROUSED))
    gratings = [label for label in GRATINGS for _ in range(_TRIALS[label] // rounds)]
    return np.concatenate([[*rest, *random.permutation(gratings), *arousal] for _ in range(rounds)])


def _up_states(random: np.random.Generator, labels: Strings) -> Ints:
    """In each sample, the assembly that is up, or `ASSEMBLIES` if none is."""
    shares = np.full((len(labels) // _UP_SAMPLES, ASSEMBLIES), _UP_SHARE)
    for number, grating in enumerate(GRATINGS):
        shares[labels[::_UP_SAMPLES] == grating, number] = _DRIVEN_SHARE
    drawn = (random.random((len(shares), 1)) > shares.cumsum(axis=1)).sum(axis=1)
    return np.repeat(drawn, _UP_SAMPLES)


def _strip(neurons: Ints) -> Ints:
    """Edges that join each neuron to the two before it: a strip of triangles."""
    pairs = [np.column_stack([neurons[:-step], neurons[step:]]) for step in (1, 2)]
    return np.sort(np.concatenate(pairs), axis=1)


def _with_rates(like: Model, J: Floats, rates: Floats) -> Model:
    """The model with these couplings whose fields give these rates. The problem is convex."""

    def loss(h: Floats) -> tuple[float, Floats]:
        model = Model.on_network(like.network, h, J)
        return model.log_partition - float(h @ rates), model.means - rates

    best = minimize(loss, logit(rates) - 1, jac=True, method="L-BFGS-B", options={"gtol": 1e-4})
    return Model.on_network(like.network, best.x, J)
