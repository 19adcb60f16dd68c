"""Cross-correlograms in bins of 1 ms, of one unit with all the others at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gspviz.arrays import Array, Floats, Ints
from gspviz.engine.kernel import kernel
from gspviz.recordings.recording import Recording, signal_of
from gspviz.recordings.signals import SLACK, Spikes

REACH = 64  # ms either way; this is also the column of lag 0
LAGS = np.arange(-REACH, REACH + 1)
_BIN = 0.001
_EDGE = (REACH + 0.5) * _BIN - 1e-8  # a lag on a clock tick between two bins has one home


@dataclass(frozen=True, eq=False)
class MergedSpikes:
    """All spikes in order of time, in seconds, and for each unit the places of its own."""

    places: Sequence[Ints]
    times: Floats
    units: Array

    @classmethod
    def of(cls, recording: Recording, rows: Sequence[int] | None = None) -> "MergedSpikes":
        """The spikes in the recording's samples, of all its units or only these.

        Its unbroken stretches are moved apart, so that no lag spans unobserved time or the join
        between two trials.
        """
        spikes = signal_of(recording, Spikes)
        times, units = spikes.read(rows)
        if len(starts := spikes.periods[1:, 0]):
            times += 2 * _EDGE * np.searchsorted(starts - SLACK * spikes.bin_width, times, "right")
        ends = np.bincount(units, minlength=recording.n_neurons).cumsum()
        by_unit = np.argsort(units.astype(np.min_scalar_type(len(ends))), kind="stable")
        return cls(np.split(by_unit, ends[:-1]), times, units.astype(np.int32, copy=False))

    def autocorrelogram(self, unit: int) -> Ints:
        own = self.times[self.places[unit]]
        alone = MergedSpikes([np.arange(len(own))], own, np.zeros(len(own), np.int32))
        return np.asarray(alone.correlograms(0)[0])

    def correlograms(self, source: int) -> Ints:
        """Targets × `LAGS`: how often a target fires that long after the source.

        The source's own row is its autocorrelogram, with no spike counted against itself.
        """
        counts = np.zeros((len(self.places), len(LAGS)), np.int32)
        _count(self.places[source], self.times, self.units, counts)
        return counts


@kernel
def _count(places: Ints, times: Floats, units: Array, counts: Array) -> None:
    for place in places:
        start = times[place] - _EDGE
        for other in range(place - 1, -1, -1):
            if times[other] < start:
                break
            counts[np.uint32(units[other]), np.uint32((times[other] - start) * (1 / _BIN))] += 1
        for other in range(place + 1, len(times)):
            column = (times[other] - start) * (1 / _BIN)
            if column >= len(LAGS):
                break
            counts[np.uint32(units[other]), np.uint32(column)] += 1
