"""From spike times or a matrix to bits: the one step that `load` and `rebinarized` both take."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gspviz.arrays import Bits, Bools, Floats, Ints
from gspviz.errors import InputError
from gspviz.recordings.bits import take_samples
from gspviz.recordings.importing import observing
from gspviz.recordings.importing.binarizing import Trace, binarize, signal_writer
from gspviz.recordings.importing.binning import Binned, bin_events
from gspviz.recordings.importing.choices import Reading, counted
from gspviz.recordings.importing.companions import as_labels
from gspviz.recordings.importing.contents import Contents, Events, Intervals
from gspviz.recordings.importing.matrix import Window
from gspviz.recordings.importing.silences import without_silences
from gspviz.recordings.mapped import Mapped
from gspviz.recordings.signals import Spikes, Traces, checksum

BINNING_OPTIONS = ("bin_width", "start", "stop", "gaps", "missing")
_STEP = 1 << 20  # spikes copied at a time


@dataclass(frozen=True)
class Cut:
    """`bits` has the source's neurons `rows`, over all samples. Only the `kept` ones are sound.

    Attributes:
        times: of each sample; `trials` likewise, where the spikes tell them.
        traces: a few to show, with their thresholds.
    """

    bits: Bits
    rows: Ints
    kept: Bools
    times: Floats | None
    signal: Spikes | Traces | None
    trials: Ints | None = None
    traces: tuple[Trace, ...] = ()

    def signal_with(self, tables: Mapping[str, Intervals]) -> Spikes | Traces | None:
        """The signal, with the intervals from which the "labels" and the "trials" were taken."""
        if not isinstance(self.signal, Spikes):
            return self.signal
        spans = {role: np.column_stack([t.starts, t.stops]) for role, t in tables.items()}
        return replace(
            self.signal,
            trial_spans=spans.get("trials"),
            label_spans=spans.get("labels"),
            labels=as_labels(tables["labels"].labels) if "labels" in tables else None,
        )


def cut_matrix(window: Window, times: Floats | None, contents: Contents, reading: Reading) -> Cut:
    """`times` are those of the window's samples."""
    n_samples = window.shape[1]
    valid = np.ones(n_samples, np.bool_)
    if times is not None:
        valid = observing.valid_samples(contents, times, 0.0, reading)
    for which, unusable in contents.unusable.items():
        valid &= observing.unless_kept(~unusable[window.samples] | ~valid, which, reading)
    found = binarize(window, reading, valid)
    kept = found.samples
    if found.mean is None:
        kept = without_silences(found.bits, kept, times, reading)
    earlier = len(reading.warnings)
    judge(take_samples(found.bits, n_samples, np.flatnonzero(kept)), int(kept.sum()), reading)
    signal = None
    if found.copy is not None and found.mean is not None and found.sd is not None:
        signal = Traces(
            values=found.copy,
            rows=np.arange(len(found.neurons)),
            samples=np.arange(n_samples),
            checksum=checksum(found.bits, n_samples),
            warnings=tuple(reading.warnings[earlier:]),
            by_rows=window.matrix.by_rows,
            mean=found.mean,
            sd=found.sd,
            threshold=float(reading.options.get("threshold", 2.0)),
        )
    return Cut(found.bits, found.neurons, kept, times, signal, traces=found.traces)


def cut_events(events: Events, rows: Ints, contents: Contents, reading: Reading) -> Cut:
    """Bin the events of the neurons `rows`."""
    earlier = len(reading.warnings)
    binned, seen, kept = sound_bins(events, rows, contents, reading)
    judge(take_samples(binned.bits, len(kept), np.flatnonzero(kept)), int(kept.sum()), reading)
    warnings, signal = tuple(reading.warnings[earlier:]), None
    if (copy := _copied(events, reading)) is not None:
        signal = Spikes(
            values=copy,
            rows=seen,
            samples=np.arange(len(kept)),
            checksum=checksum(binned.bits, len(kept)),
            warnings=warnings,
            n_neurons=int(events.n_neurons),
            population=rows,
            options={k: reading.options[k] for k in BINNING_OPTIONS if k in reading.options},
            invalid=contents.invalid,
            recorded=events.spans,
            **grid_of(binned, kept),
            **_schedules(contents.observed),
        )
    return Cut(binned.bits, seen, kept, binned.times, signal, binned.trials)


def sound_bins(
    events: Events, rows: Ints, contents: Contents, reading: Reading
) -> tuple[Binned, Ints, Bools]:
    """The bins of those of `rows` that were observed, those rows, and the bins to keep."""
    binned = bin_events(events, rows, reading)
    seen, kept = observing.observed(contents, rows, binned.times, binned.width, reading)
    if binned.recorded is not None:
        kept &= binned.recorded
    if not seen.all():
        binned = replace(binned, bits=binned.bits[seen])
    return binned, rows[seen], without_silences(binned.bits, kept, binned.times, reading)


def grid_of(binned: Binned, kept: Bools) -> dict[str, Any]:
    """The fields of `Spikes` that describe its bins."""
    return {
        "bin_width": float(binned.width),
        "start": float(binned.times[0]),
        "n_bins": len(kept),
        "n_imported": int(kept.sum()),
        "trials": binned.trials,
        "shifts": binned.shifts,
    }


def _copied(events: Events, reading: Reading) -> Mapped | None:
    columns = {"time": events.times, "neuron": events.neurons}
    kinds = [("time", np.dtype(np.float64)), ("neuron", np.min_scalar_type(events.n_neurons))]
    if events.trials is not None:
        columns["trial"] = events.trials
        kinds.append(("trial", np.dtype(np.int32)))
    if (writer := signal_writer(events.times.shape, np.dtype(kinds), reading)) is None:
        return None
    for at in range(0, len(events.times), _STEP):
        part = [values[at : at + _STEP] for values in columns.values()]
        writer.add(np.rec.fromarrays(part, dtype=np.dtype(kinds)))
    return writer.finish(reading.warn)


def _schedules(observed: Sequence[Floats] | None) -> dict[str, Any]:
    """Most neurons were observed in the same intervals, so each set of them is stored once."""
    if observed is None:
        return {}
    numbers: dict[bytes, int] = {}
    schedules = np.array([numbers.setdefault(each.tobytes(), len(numbers)) for each in observed])
    firsts = np.unique(schedules, return_index=True)[1]
    tables = [np.insert(observed[row].astype(float), 2, schedules[row], axis=1) for row in firsts]
    return {"observed": np.concatenate(tables), "schedules": schedules}


def check_enough(n_neurons: int, n_samples: int) -> None:
    if min(n_neurons, n_samples) < 2:
        raise InputError(
            f"This gives {counted(n_neurons, 'neuron')} and {counted(n_samples, 'sample')}, "
            "but a network needs at least two of each. Check the file and the import options."
        )


def judge(bits: Bits, n_samples: int, reading: Reading) -> None:
    """Refuse bits that cannot be fitted, and warn of those that look badly cut."""
    n_neurons = len(bits)
    check_enough(n_neurons, n_samples)
    cure = "Check that this is the right data (`var=`)."
    if "threshold" in reading.choices:
        cure = "Check the threshold (`threshold=`) and the kind of values (`binarize=`)."
    elif "bin_width" in reading.choices:
        cure = "Check the bin width (`bin_width=`) and the time range."
    ones = np.bitwise_count(bits)
    counts = ones.sum(axis=1, dtype=np.int64)
    share = counts.sum() / (n_neurons * n_samples)
    constant = int(((counts == 0) | (counts == n_samples)).sum())
    if not share:
        raise InputError(f"Every neuron is silent in every sample. {cure}")
    if n_neurons - constant < 2:
        raise InputError(f"Fewer than two neurons ever change state. {cure}")
    if share >= 0.4:
        reading.warn(f"{share:.0%} of all values are active, which is a lot for neurons. {cure}")
    if "threshold" in reading.choices and bits.shape[1] >= 20:
        tenths = np.array_split(ones.sum(axis=0, dtype=np.int64), 10)
        if (burst := max(part.sum() for part in tenths) / counts.sum()) > 0.6:
            reading.warn(
                f"{burst:.0%} of the activity falls in one tenth of the recording. If the traces "
                "bleach or drift, the threshold follows that and not the neurons: detrend them "
                "first."
            )
    if constant:
        reading.warn(
            f"The fit will leave out {counted(constant, 'neuron')} of {n_neurons:,} "
            "for being always silent or always active."
        )
    if n_samples < 100:
        reading.warn(f"There are only {n_samples} samples, so most correlations will be noise.")
