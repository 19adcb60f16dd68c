"""The spike times or traces behind a recording's bits.

Each holds all that was imported, and a note of the neurons and samples that its recording has, so
selecting copies none of it. The names of the fields are part of the library's format.
"""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from gspviz.arrays import Array, Bits, Floats, Ints, Strings
from gspviz.recordings.mapped import Mapped, release

Same = TypeVar("Same", bound="Signal")

SLACK = 1e-7  # of a bin: 0.06 / 0.02 falls just short of 3 in floating point


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Signal:
    """What spike times and traces share.

    Attributes:
        rows: for each neuron of the recording, its number in `values`; `samples` likewise.
        checksum: of the bits that this stands behind.
        warnings: those of the import's warnings that another cut would make anew.
    """

    kind: ClassVar[str]
    words: ClassVar[str]
    setting: ClassVar[str]  # the argument of `rebinarized`

    values: Mapped
    rows: Ints
    samples: Ints
    checksum: int = 0
    warnings: tuple[str, ...] = ()

    def select(self: Same, bits: Bits, rows: Ints | slice, samples: Ints | slice) -> Same:
        """The signal behind `bits`, which are these rows and samples of its recording."""
        kept = self.samples[samples]
        return replace(self, rows=self.rows[rows], samples=kept, checksum=checksum(bits, len(kept)))

    def __repr__(self) -> str:
        return f"<The {self.words} of {len(self.rows):,} neurons>"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Traces(Signal):
    """`values` is neurons × samples if `by_rows`, and else the other way, as the source was."""

    kind, words, setting = "traces", "traces", "threshold"

    by_rows: bool
    mean: Floats
    sd: Floats
    threshold: float

    @property
    def own(self) -> float:
        """The value of `setting` that made the bits."""
        return self.threshold

    @property
    def thresholds(self) -> Floats:
        """For each neuron of the recording, the value above which it is active."""
        return thresholds_at(self.mean, self.sd, self.threshold)[self.rows]

    def read(self, neurons: ArrayLike | slice) -> Array:
        """The (neurons, samples) values of some rows of the recording. NaN is a missing value."""
        rows = self.rows[neurons if isinstance(neurons, slice) else np.asarray(neurons)]
        if self.by_rows:
            values = self.values.open()
            lines = np.asarray(values[rows])
            release(values)
        else:
            lines = np.concatenate([piece[:, rows] for piece in self.values.pieces()]).T
        return lines.take(self.samples, axis=1)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Spikes(Signal):
    """`values` has each spike's "time" in seconds, its "neuron", and perhaps its "trial".

    Attributes:
        start: when the first of the `n_bins` bins begins. `samples` counts these bins.
        n_imported: how many of the bins the import kept. With fewer, this is a selection.
        trials: each bin's trial, where the spikes tell it.
        shifts: what was added to each trial's times to join the trials end to end.
        population: the neurons that were binned, of the source's `n_neurons`.
        observed: the start, stop and schedule of each stretch in which neurons were observed.
        schedules: for each neuron of the source, its schedule in `observed`.
        invalid: the start and stop of each stretch that must not be used.
        recorded: the start and stop of each trial on its own clock, where the source tells them.
        label_spans: the start and stop of each of the `labels`; `trial_spans` of each trial.
        options: those that the user gave, and that bear on binning.
    """

    kind, words, setting = "spikes", "spike times", "bin_width"

    bin_width: float
    start: float
    n_bins: int
    n_imported: int
    n_neurons: int
    population: Ints
    options: dict[str, Any]
    trials: Ints | None = None
    shifts: Floats | None = None
    observed: Floats | None = None
    schedules: Ints | None = None
    invalid: Floats | None = None
    recorded: Floats | None = None
    label_spans: Floats | None = None
    labels: Strings | None = None
    trial_spans: Floats | None = None

    @property
    def own(self) -> float:
        return self.bin_width

    @property
    def periods(self) -> Floats:
        """The (n, 2) start and stop in seconds of each unbroken stretch of the recording."""
        bins = np.sort(self.samples)
        breaks = np.diff(bins) > 1
        if self.trials is not None and self.shifts is not None:
            breaks |= np.diff(self.trials[bins]) != 0
        edges = np.column_stack([bins[np.r_[True, breaks]], bins[np.r_[breaks, True]] + 1])
        return self.start + self.bin_width * edges

    def read(self, neurons: ArrayLike | None = None) -> tuple[Floats, Array]:
        """The time and the row of each spike in the recording's samples, in order of time.

        Times are seconds on the clock of `Recording.times`. `neurons` keeps only those rows.
        """
        rows = np.arange(len(self.rows))[slice(None) if neurons is None else np.asarray(neurons)]
        row_of = np.full(self.n_neurons, -1, np.int32)
        row_of[self.rows[rows]] = rows
        is_kept = np.zeros(self.n_bins + 1, np.bool_)  # the last stands for all that lies outside
        is_kept[self.samples] = True
        all_times, all_rows = [], []
        for spikes in self.values.pieces():
            spikes = spikes[row_of[spikes["neuron"]] >= 0]
            times = spikes["time"] + (0.0 if self.shifts is None else self.shifts[spikes["trial"]])
            bins = np.nan_to_num(bin_of(times, self.start, self.bin_width), nan=-1.0)
            inside = is_kept[bins.clip(-1, self.n_bins).astype(np.int64)]
            all_times.append(times[inside])
            all_rows.append(row_of[spikes["neuron"][inside]])
        times, found = np.concatenate(all_times), np.concatenate(all_rows)
        del all_times, all_rows
        order = np.argsort(times, kind="stable")
        return times[order], found[order]


def bin_of(times: Floats, start: float, width: float) -> Floats:
    return np.floor((times - start) / width + SLACK)


def thresholds_at(mean: Floats, sd: Floats, threshold: float) -> Floats:
    with np.errstate(over="ignore", invalid="ignore"):
        return np.nan_to_num(mean + threshold * sd)


def checksum(bits: Bits, n_samples: int) -> int:
    return zlib.crc32(np.ascontiguousarray(bits).data, n_samples)


def why_not_kept(provenance: Mapping[str, Any]) -> str:
    """Why a recording of this provenance has no signal, and how to give it one."""
    choices, file = provenance.get("choices", {}), provenance.get("file") or "its source"
    if "threshold" not in choices and "bin_width" not in choices:
        came = "counts in bins" if choices.get("binarize") == "counts" else "bits"
        return (
            f"This recording came as {came}, with no spike times or traces behind them. "
            "Import the spike times or traces from which they were made."
        )
    words = Traces.words if "threshold" in choices else Spikes.words
    if choices.get("keep_signal") == "no":
        return f"The {words} were not kept, as you asked. Import {file} again, and keep the signal."
    return (
        f"Only the bits of this recording were stored, without the {words}. Import {file} again "
        "with the same choices to add them; it keeps its name and its place in the library."
    )
