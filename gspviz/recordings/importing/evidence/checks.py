"""One check of every reading, whatever its format: do the values behave as neurons do?"""

import numpy as np

from gspviz.arrays import Bits, Bools, Floats, Ints
from gspviz.errors import InputError
from gspviz.recordings.bits import unpack
from gspviz.recordings.importing.choices import Reading, counted, listed
from gspviz.recordings.importing.contents import Events
from gspviz.recordings.importing.evidence import values
from gspviz.recordings.importing.matrix import Matrix, Window

_CELLS = 1 << 22  # looked at
_CHUNKS, _SIDE = 50, 4  # of the recording, and how many of them show the baseline on each side
_REFRACTORY = 0.001  # seconds


def refuse_symmetric(matrix: Matrix, reading: Reading) -> None:
    if "neurons" not in reading.options and values.is_symmetric(matrix):
        reading.choose("neurons", None, "the matrix is symmetric")
        raise InputError(
            f"The {matrix.shape[0]:,} × {matrix.shape[1]:,} matrix is symmetric, as correlations "
            "between neurons are, so it is not a recording. Give the activity over time."
        )


def rising_rows(matrix: Matrix) -> dict[int, Floats]:
    """The few rows that only rise, as a clock or a count of frames does and no neuron."""
    n_rows, n_samples = matrix.shape
    rows = np.arange(n_rows)
    if n_rows * n_samples > 4 * _CELLS and n_rows > 8:
        rows = rows[np.r_[:4, -4:0]]
    rows = rows[(np.diff(matrix.rows(rows, range(min(n_samples, 32)))) > 0).all(axis=1)]
    if n_samples < 20 or not 0 < len(rows) <= min(3, n_rows - 2):
        return {}
    lines = zip(rows.tolist(), matrix.rows(rows), strict=True)
    return {row: line for row, line in lines if (np.diff(line) > 0).all()}


def of_traces(window: Window, reading: Reading) -> None:
    """Warn if most traces step, or go flat, at one time."""
    n_samples = min(window.shape[1], _CELLS // 4)
    rows = window.neurons[_spread(window.shape[0], min(48, _CELLS // n_samples))]
    if len(rows) < 3 or n_samples < 2 * _CHUNKS:
        return
    traces = values.filled(window.matrix.rows(rows, window.samples[:n_samples]))
    flat = np.diff(traces) == 0
    together = flat.sum(axis=0) >= max(3, 0.3 * len(traces))
    start, stop = _longest_run(together)
    elsewhere = np.delete(flat[flat[:, start:stop].all(axis=1)], np.s_[start:stop], axis=1)
    if stop - start >= max(10, n_samples / 100) and elsewhere.size and elsewhere.mean() < 0.1:
        reading.warn(
            f"Many traces are flat together in samples {start:,} to {stop:,}. If that is padding "
            "or lost frames, it inflates every correlation: cut it with `start=` and `stop=`."
        )
    elif (at := _step(traces)) is not None:
        reading.warn(
            f"Nearly all baselines step together near sample {at:,}, as where sessions are joined. "
            "The threshold then marks that stretch, and not events. Keep one side with `start=` "
            "or `stop=`, or correct each side's baseline first."
        )


def _step(traces: Floats) -> int | None:
    """Where the baseline of four in five neurons jumps by far more than it wavers, and stays."""
    chunks = np.array_split(traces, min(_CHUNKS, traces.shape[1] // 10), axis=1)
    levels = np.stack([np.quantile(chunk, 0.2, axis=1) for chunk in chunks], axis=1)
    noise = np.median(abs(np.diff(traces)), axis=1)
    shares = np.zeros(len(chunks))
    for at in range(_SIDE, len(chunks) - _SIDE):
        before, after = levels[:, at - _SIDE : at], levels[:, at + 1 : at + 1 + _SIDE]
        jump = abs(np.median(after, axis=1) - np.median(before, axis=1))
        wavering = np.maximum(np.ptp(before, axis=1), np.ptp(after, axis=1))
        shares[at] = np.mean((jump > 2 * wavering) & (jump > 2 * noise))
    at = int(shares.argmax())
    return round((at + 0.5) * traces.shape[1] / len(chunks)) if shares[at] >= 0.8 else None


def of_bits(bits: Bits, kept: Bools, reading: Reading) -> None:
    """Warn if nearly all neurons are active at once, with none of the lesser bursts of tissue.

    A threshold that is already in doubt explains that.
    """
    active = unpack(bits[_spread(len(bits), min(256, 8 * _CELLS // len(kept)))], len(kept))
    active = active[active.any(axis=1)]
    if len(active) < 10 or any("threshold" in doubt for doubt in reading.warnings):
        return
    share = active.mean(axis=0, dtype=np.float32)[kept]
    full, lesser = share >= 0.9, (share >= 0.5) & (share < 0.9)
    if full.sum() >= max(3, 2 * lesser.sum()) and np.median(share) < 0.25:
        reading.warn(
            f"Nearly every neuron is active at once in {counted(int(full.sum()), 'sample')}, the "
            f"first being {int(full.argmax()):,}. If that is movement or an electrical artefact, "
            "it inflates every correlation: remove those samples first."
        )


def of_spikes(events: Events, rows: Ints, names: list[str], reading: Reading) -> None:
    """Warn of units that break the refractory period, in a file that shows one at all."""
    times, units = events.times[:_CELLS], events.neurons[:_CELLS].astype(np.int64)
    if events.trials is not None:
        units = units + events.n_neurons * events.trials[:_CELLS]
    order = np.lexsort((times, units))
    within = np.diff(units[order]) == 0
    steps, units = np.diff(times[order])[within], units[order][1:][within] % events.n_neurons
    every, brief, later = (
        np.bincount(units[counts], minlength=events.n_neurons)[rows]
        for counts in (steps >= 0, steps < _REFRACTORY, (steps >= 0.005) & (steps < 0.015))
    )
    expected = later * _REFRACTORY / 0.01  # with no refractory period, as in a Poisson simulation
    shows_one = brief.sum() < expected.sum() - 3 * np.sqrt(expected.sum())
    broken = (brief >= 10) & (brief > 0.3 * expected) & (brief > 0.005 * every)
    if shows_one and broken.any():
        reading.warn(
            f"{counted(int(broken.sum()), 'unit')} often fired twice within 1 ms, as merged "
            f"neurons do: {listed([names[at] for at in np.flatnonzero(broken)], 6)}. If another "
            "column tells them apart, add it to `unit_ids=`; or leave them out with `exclude=`."
        )


def _spread(length: int, most: int) -> Ints:
    return np.unique(np.linspace(0, length - 1, max(most, 1)).astype(np.int64))


def _longest_run(mask: Bools) -> tuple[int, int]:
    runs = np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
    start, stop = runs[np.diff(runs).argmax()] if len(runs) else (0, 0)
    return int(start), int(stop)
