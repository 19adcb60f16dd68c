"""The simulated demo: a patch of cortex, shown a stimulus and left alone. No real data is used.

Each cell belongs to a few small local assemblies, which flicker on in both conditions. Under the
stimulus, cells of similar tuning are also driven together. Activity is slow, like a calcium
signal, and is thresholded so that each cell is active in a few percent of the samples.
"""

from dataclasses import replace

import numpy as np
from scipy.signal import lfilter
from scipy.spatial import KDTree

from gspviz import progress
from gspviz.arrays import Floats
from gspviz.recordings.recording import Recording

_NEURONS, _SAMPLES, _ASSEMBLIES, _STIMULI = 1500, 4000, 260, 48
_FIELD_MICRONS = (1100.0, 700.0, 120.0)


def demo_recording(seed: int = 0) -> Recording:
    """1,500 simulated neurons with positions, and 4,000 samples of each of two conditions."""
    random = np.random.default_rng(seed)
    progress.report("Simulating neurons", 0.0)
    positions = random.random((_NEURONS, 3)) * _FIELD_MICRONS
    membership = _membership(random, positions)
    tuning = _tuning(random, positions)
    rates = np.clip(random.lognormal(np.log(0.04), 0.35, _NEURONS), 0.012, 0.12)

    conditions = []
    for number, drive in enumerate((1.0, 0.0)):
        progress.report("Simulating neurons", 0.2 + 0.4 * number)
        events = random.exponential(1.0, (_ASSEMBLIES, _SAMPLES)) ** 1.5
        shown = random.integers(_STIMULI, size=_SAMPLES)
        inputs = (
            0.3 * membership @ events
            + drive * tuning[:, shown] * random.gamma(4.0, 0.25, _SAMPLES)
            + 0.12 * random.normal(size=_SAMPLES)
            + random.normal(size=(_NEURONS, _SAMPLES))
        )
        slow = lfilter([1.0], [1.0, -0.3], inputs)
        silent = 1 - rates * random.lognormal(0.0, 0.12, _NEURONS)
        cut = np.sort(slow)[np.arange(_NEURONS), (silent * _SAMPLES).astype(int)]
        conditions.append(slow > cut[:, None])

    recording = Recording.from_array(
        np.hstack(conditions),
        name="Simulated demo",
        positions=positions.round(1),
        labels=np.repeat(["stimulus", "spontaneous"], _SAMPLES),
        simulated=True,
    )
    return replace(recording, provenance={"format": "simulated demo", "seed": seed})


def _membership(random: np.random.Generator, positions: Floats) -> Floats:
    """How strongly each cell follows each assembly: two nearby ones, now and then opposed."""
    centres = random.random((_ASSEMBLIES, 3)) * _FIELD_MICRONS
    nearby = KDTree(centres).query(positions, 5)[1]
    weights = np.zeros((_NEURONS, _ASSEMBLIES))
    cells = np.arange(_NEURONS)
    for choices, strength in (((0, 2), 0.85), ((2, 5), 0.45)):
        sign = np.where(random.random(_NEURONS) < 0.05, -1.0, 1.0)
        chosen = nearby[cells, random.integers(*choices, size=_NEURONS)]
        weights[cells, chosen] = sign * strength * random.lognormal(0.0, 0.4, _NEURONS)
    return weights


def _tuning(random: np.random.Generator, positions: Floats) -> Floats:
    """Each cell's response to each stimulus. Preferences drift loosely across the field."""
    preferred = positions[:, 0] / _FIELD_MICRONS[0] + 0.04 * random.normal(size=_NEURONS)
    offsets = (np.linspace(0, 1, _STIMULI) - preferred[:, None]) * _STIMULI
    gain = random.exponential(1.3, _NEURONS)
    return gain[:, None] * np.exp(-0.5 * (offsets / 0.7) ** 2)
