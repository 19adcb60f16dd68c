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
    """Each unit's spike times in seconds, and all of them in one rising list."""

    trains: Sequence[Floats]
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
        return cls(np.split(times[by_unit], ends[:-1]), times, units.astype(np.int32, copy=False))

    def autocorrelogram(self, unit: int) -> Ints:
        own = self.trains[unit]
        return np.asarray(MergedSpikes([own], own, np.zeros(len(own), np.int32)).correlograms(0)[0])

    def correlograms(self, source: int) -> Ints:
        """Targets × `LAGS`: how often a target fires that long after the source.

        The source's own row is its autocorrelogram, with no spike counted against itself.
        """
        own = self.trains[source]
        counts = np.zeros((len(self.trains), len(LAGS)), np.int32)
        _count(own, np.searchsorted(self.times, own - _EDGE), self.times, self.units, counts)
        counts[source, REACH] -= len(own)
        return counts


@kernel
def _count(own: Floats, firsts: Ints, times: Floats, units: Array, counts: Array) -> None:
    for spike in range(len(own)):
        start = own[spike] - _EDGE
        for other in range(firsts[spike], len(times)):
            column = np.uint64((times[other] - start) * (1 / _BIN))
            if column >= len(LAGS):
                break
            counts[np.uint32(units[other]), column] += 1
