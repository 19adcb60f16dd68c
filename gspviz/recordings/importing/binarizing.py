"""From values to bits: states as they are, counts by "at least one", traces by a threshold."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gspviz import progress
from gspviz.arrays import Array, Bits, Bools, Floats, Ints
from gspviz.errors import InputError
from gspviz.recordings.bits import pack
from gspviz.recordings.importing.choices import Reading, counted
from gspviz.recordings.importing.limits import size_text
from gspviz.recordings.importing.matrix import Window
from gspviz.recordings.mapped import Mapped, Writer
from gspviz.recordings.signals import thresholds_at

_SHOWN_TRACES = 4
_SHOWN_SAMPLES = 2000
_WORTH_ASKING = 250 * 2**20  # bytes of signal, above which the import offers not to keep it


@dataclass(frozen=True)
class Trace:
    """The start of one neuron's trace, by row of the recording, and its threshold."""

    row: int
    values: Floats
    threshold: float


@dataclass(frozen=True)
class Binarized:
    """`bits` has the rows `neurons`, over the whole window; keep only its `samples`.

    Traces come with each one's `mean` and `sd`, and with a `copy` of the values if one was kept.
    """

    bits: Bits
    neurons: Ints
    samples: Bools
    traces: tuple[Trace, ...] = ()
    mean: Floats | None = None
    sd: Floats | None = None
    copy: Mapped | None = None


@dataclass
class _Survey:
    missing_by_neuron: Ints
    missing_by_sample: Ints
    low: float = np.inf
    high: float = -np.inf
    zeros: int = 0
    whole: bool = True
    dtype: Any = np.bool_


def binarize(window: Window, reading: Reading, valid: Bools) -> Binarized:
    """Only the `valid` samples count towards a threshold."""
    with progress.part(0.0, 0.4):
        survey = _survey(window)
    samples = valid
    if survey.missing_by_neuron.any():
        with progress.part(0.4, 0.4):
            neurons, samples = _settled(window, survey, "empty, NaN or infinite", reading)
        samples &= valid
        window = replace(window, neurons=window.neurons[neurons])
    if _kind(survey, reading) != "traces":
        with progress.part(0.4, 1.0):
            return packed(window, samples, None)
    spread = reading.choose("threshold", 2.0, "the paper's rule: above mean + 2 SD")
    stored = window.shape if window.matrix.by_rows else window.shape[::-1]
    writer = signal_writer(stored, survey.dtype, reading)
    with progress.part(0.4, 0.75):
        mean, sd = _moments(window, samples, writer)
    copy = None if writer is None else writer.finish(reading.warn)
    with progress.part(0.75, 1.0):
        binarized = packed(window, samples, thresholds_at(mean, sd, spread))
    return replace(binarized, mean=mean, sd=sd, copy=copy)


def signal_writer(shape: tuple[int, ...], dtype: np.dtype, reading: Reading) -> Writer | None:
    """What takes a copy of the signal, unless the user declines to keep one."""
    size = math.prod(shape) * dtype.itemsize
    if size > _WORTH_ASKING or "keep_signal" in reading.options:
        reason = f"{size_text(size)} of disk, so that it can be cut again"
        if reading.choose("keep_signal", "yes", reason) == "no":
            return None
    return reading.enter_context(Writer(shape, dtype))


def _survey(window: Window) -> _Survey:
    survey = _Survey(np.zeros(window.shape[0], np.int64), np.zeros(window.shape[1], np.int32))
    for rows, columns, values in window.blocks("Checking the values"):
        survey.dtype = np.promote_types(survey.dtype, values.dtype)
        low, high = values.min(), values.max()
        if not (np.isfinite(low) and np.isfinite(high)):
            absent = ~np.isfinite(values)
            survey.missing_by_neuron[rows] += absent.sum(axis=1)
            survey.missing_by_sample[columns] += absent.sum(axis=0, dtype=np.int32)
            values = values[~absent]
            if not values.size:
                continue
            low, high = values.min(), values.max()
        survey.low, survey.high = min(survey.low, float(low)), max(survey.high, float(high))
        if survey.whole:
            survey.whole = values.dtype.kind != "f" or bool((values == np.rint(values)).all())
            survey.zeros += int(np.count_nonzero(values == 0))
    return survey


def _kind(survey: _Survey, reading: Reading) -> str:
    low, high = survey.low, survey.high
    present = survey.missing_by_neuron.size * survey.missing_by_sample.size
    present -= int(survey.missing_by_neuron.sum())
    if survey.whole and low >= 0 and high <= 1:
        kind, reason = "states", "every value is 0 or 1"
    elif survey.whole and low == -1 and high <= 1 and not survey.zeros:
        kind, reason = "states", "every value is +1 (active) or −1"
    elif survey.whole and low == 0 and survey.zeros >= present / 100:
        kind, reason = "counts", f"whole numbers from 0 to {high:g}; active means at least one"
    else:
        kind, reason = "traces", f"values run from {low:.4g} to {high:.4g}"
    chosen: str = reading.choose("binarize", kind, reason)
    if chosen == "states" != kind:
        raise InputError(
            f"The values run from {low:.4g} to {high:.4g}, so they are not 0/1 or ±1 states. "
            "Read them as counts or traces (`binarize=`)."
        )
    return chosen


def settle_missing(window: Window, why: str, reading: Reading) -> tuple[Bools, Bools]:
    """The neurons and samples to keep of a window whose NaNs are missing because of `why`."""
    with progress.part(0.0, 0.0):
        return _settled(window, _survey(window), why, reading)


def _settled(window: Window, survey: _Survey, why: str, reading: Reading) -> tuple[Bools, Bools]:
    """The neurons and samples to keep.

    Either rule first drops what is mostly missing along the other axis, so that one dead cell
    does not cost every sample, nor one lost frame every neuron.
    """
    n_neurons, n_samples = window.shape
    sound_neurons = survey.missing_by_neuron <= n_samples / 2
    sound_samples = survey.missing_by_sample <= n_neurons / 2
    full_neurons, full_samples = np.ones(n_neurons, np.bool_), np.ones(n_samples, np.bool_)
    for rows, columns, values in window.blocks("Finding missing values"):
        absent = ~np.isfinite(values)
        full_samples[columns] &= ~absent[sound_neurons[rows]].any(axis=0)
        full_neurons[rows] &= ~absent[:, sound_samples[columns]].any(axis=1)
    kept = {
        "drop-samples": (sound_neurons, full_samples),
        "drop-neurons": (full_neurons, sound_samples),
    }
    best = max(kept, key=lambda rule: int(kept[rule][0].sum()) * int(kept[rule][1].sum()))
    kept["silent"] = np.ones(n_neurons, np.bool_), np.ones(n_samples, np.bool_)
    rule = reading.choose("missing", best, "this rule keeps the most data")
    neurons, samples = kept[rule]
    found = f"Missing ({why}): {counted(survey.missing_by_neuron.sum(), 'value')}"
    if not neurons.any() or not samples.any() or survey.low > survey.high:
        raise InputError(f"{found}, and nothing is left without them. Try another `missing=` rule.")
    dropped = [
        counted(int((~mask).sum()), noun)
        for mask, noun in ((neurons, "neuron"), (samples, "sample"))
        if not mask.all()
    ]
    outcome = f"Dropped {' and '.join(dropped)}" if dropped else "They count as silent"
    reading.warn(f"{found}. {outcome} (`missing=`).")
    return neurons, samples


def _moments(window: Window, samples: Bools, copy: Writer | None) -> tuple[Floats, Floats]:
    """Each mean and population SD, merged over blocks as Chan, Golub and LeVeque do."""
    count, mean, squares = np.zeros((3, window.shape[0]))
    with np.errstate(over="ignore", invalid="ignore"):
        for rows, columns, values in window.blocks("Setting thresholds"):
            if copy is not None:
                copy.add(values if window.matrix.by_rows else values.T)
            kept = samples[columns]
            block = (values if kept.all() else values[:, kept]).astype(np.float64)
            absent = ~np.isfinite(block)
            block[absent] = 0.0
            added = block.shape[1] - absent.sum(axis=1)
            centre = block.sum(axis=1) / np.maximum(added, 1)
            block -= centre[:, None]
            block[absent] = 0.0
            shift, share = centre - mean[rows], added / np.maximum(count[rows] + added, 1)
            squares[rows] += np.einsum("ij,ij->i", block, block) + shift**2 * count[rows] * share
            mean[rows] += shift * share
            count[rows] += added
        return mean, np.sqrt(squares / np.maximum(count, 1))


def packed(window: Window, samples: Bools, thresholds: Floats | None) -> Binarized:
    """Active means above the neuron's threshold, or above 0 if there are none."""
    n_neurons, n_samples = window.shape
    bits = np.zeros((n_neurons, -(-n_samples // 64)), np.uint64)
    shown = np.unique(np.linspace(0, n_neurons - 1, _SHOWN_TRACES).astype(int))
    starts: dict[int, list[Array]] = {int(row): [] for row in shown}
    for rows, columns, values in window.blocks("Binarizing"):
        active = values > (0 if thresholds is None else thresholds[rows, None])
        if values.dtype.kind == "f":
            active &= values < np.inf
        words = _pack_either_order(active)
        bits[rows, columns.start // 64 :][:, : words.shape[1]] = words
        for row, pieces in starts.items():
            if rows.start <= row < rows.stop and sum(map(len, pieces)) < _SHOWN_SAMPLES:
                pieces.append(values[row - rows.start][samples[columns]][:_SHOWN_SAMPLES].copy())
    if thresholds is None:
        return Binarized(bits, window.neurons, samples)
    traces = []
    for row, pieces in starts.items():
        start = np.concatenate(pieces)[:_SHOWN_SAMPLES].astype(np.float64)
        present = np.isfinite(start)
        start[~present] = start[present].min() if present.any() else 0.0
        traces.append(Trace(row, start, float(thresholds[row])))
    return Binarized(bits, window.neurons, samples, tuple(traces))


def _pack_either_order(active: Bools) -> Bits:
    """`pack`, but when samples are stored first, bytes are built before they are transposed."""
    if not np.isfortran(active):
        return pack(active)
    by_sample = active.T.view(np.uint8)
    packed = np.zeros((-(-len(by_sample) // 64) * 8, len(active)), np.uint8)
    for bit in range(8):
        lines = by_sample[bit::8]
        packed[: len(lines)] |= lines * np.uint8(1 << bit)
    return np.ascontiguousarray(packed.T).view(np.uint64)
