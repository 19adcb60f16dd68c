"""The simulated spike demo: a few planted links among units that all share a slow drive."""

from dataclasses import replace

import numpy as np

from gspviz.recordings.loading import load
from gspviz.recordings.recording import Recording

FORMAT = "simulated spike demo with planted links"  # in the provenance
UNITS, SECONDS = 24, 1200
# Source, target, delay in ms, and extra spikes for each of the source's; or, if negative, the share
# of spikes that it stops. Unit 0 is a common source, and 4 → 5 → 6 a chain. Sources come first.
LINKS = (
    (0, 1, 1.0, 0.25),
    (0, 2, 4.0, 0.25),
    (0, 3, 2.0, 0.1),
    (4, 5, 1.5, 0.25),
    (5, 6, 2.0, 0.25),
    (7, 20, 1.0, 0.15),
    (8, 20, 1.5, 0.1),
    (9, 21, 1.0, 0.15),
    (10, 11, 3.0, 0.06),
    (20, 12, 1.0, -0.8),
    (20, 13, 1.0, -0.8),
    (21, 14, 1.5, -0.8),
)
_FIRST_INTERNEURON = 20
_INHIBITION, _REFRACTORY = 0.005, 0.002  # seconds


def spike_demo(seed: int = 0) -> Recording:
    """Simulate 20 minutes of 24 units, with 12 planted links for `timing` to find.

    Args:
        seed: for the rates and the spikes. The links are always the same.

    Returns:
        The recording, with its spike times kept. Its units are named by row, from "u0".

    Examples:
        >>> import gspviz
        >>> gspviz.spike_demo()
        <Recording 'Simulated spike demo': 24 neurons × 60,000 samples>
    """
    random = np.random.default_rng(seed)
    is_interneuron = np.arange(UNITS) >= _FIRST_INTERNEURON
    clock = np.arange(0, SECONDS + 1, 0.25)
    drive = random.beta(0.5, 0.8, len(clock))
    trains = []
    for most in random.uniform(8, 16, UNITS) * np.where(is_interneuron, 2.5, 1):
        times = np.sort(random.uniform(0, SECONDS, random.poisson(most * SECONDS)))
        trains.append(times[random.random(len(times)) < np.interp(times, clock, drive)])
    for source, target, delay, strength in LINKS:
        arrivals, times = trains[source] + delay / 1000, trains[target]
        if strength > 0:
            caused = arrivals[random.random(len(arrivals)) < strength]
            trains[target] = np.sort(np.r_[times, caused + random.gamma(2, 5e-4, len(caused))])
        else:
            since = times - np.r_[-np.inf, arrivals][np.searchsorted(arrivals, times)]
            trains[target] = times[random.random(len(times)) > -strength * (since < _INHIBITION)]
    named = {f"u{row}": t[np.diff(t, prepend=-1) > _REFRACTORY] for row, t in enumerate(trains)}
    recording = load(named, start=0, stop=SECONDS)
    return replace(
        recording,
        name="Simulated spike demo",
        attributes={"cell type": np.where(is_interneuron, "interneuron", "pyramidal")},
        simulated=True,
        provenance={**recording.provenance, "format": FORMAT, "seed": seed},
    )
