"""Make conditions equally active: by deleting events, or by cutting their traces anew."""

from collections.abc import Sequence

import numpy as np

from gspviz import progress
from gspviz.analysis.conditions.blocks import Blocks
from gspviz.arrays import Array, Bits, Bools, Floats, Ints
from gspviz.recordings.recording import Recording, pack, row_blocks, unpack
from gspviz.recordings.signals import Traces


def thinned_to(bits: Bits, n_samples: int, counts: Ints, random: np.random.Generator) -> Bits:
    """A copy with events deleted at random, until no neuron has more than its count."""
    thinned = np.empty_like(bits)
    for rows in row_blocks(len(bits), n_samples):
        active = unpack(bits[rows], n_samples)
        for row, kept in zip(active, counts[rows], strict=True):
            events = np.flatnonzero(row)
            if len(events) > kept:
                row[random.permutation(events)[kept:]] = False
        thinned[rows] = pack(active)
    return thinned


def cut_again(
    recordings: Sequence[Recording], neurons: Ints, blocks: Blocks
) -> tuple[list[Bits], list[Bits]] | None:
    """These rows of each condition at one threshold, and at equal rates. None without traces.

    A threshold of each session's own hides a change in rate, since a more active neuron has a
    larger SD, and yet its correlations still follow the rate. One threshold shows that change.
    """
    traces = [each.signal for each in recordings if isinstance(each.signal, Traces)]
    if len(traces) < len(recordings):
        return None
    ends = np.cumsum(np.bincount(blocks.runs, blocks.tested_lengths)).astype(int)[:-1]
    runs = [
        np.split(np.concatenate([np.arange(*span) for span in blocks.spans(k, tested=True)]), ends)
        for k in range(len(traces))
    ]
    alike, equal = ([each.bits[neurons] for each in recordings] for _ in range(2))
    for rows in row_blocks(len(neurons), sum(each.n_samples for each in recordings)):
        progress.report("Cutting the traces again", rows.start / len(neurons))
        values = [_filled(each.read(neurons[rows])) for each in traces]
        states = _at_one_threshold(values, np.array([t.thresholds[neurons[rows]] for t in traces]))
        for bits, each in zip(alike, states, strict=True):
            bits[rows] = pack(each)
        for run in zip(*runs, strict=True):
            _equalize(states, values, run)
        for bits, each in zip(equal, states, strict=True):
            bits[rows] = pack(each)
    return alike, equal


def _filled(values: Array) -> Array:
    """A missing value becomes its trace's lowest, and so is silent."""
    known = np.isfinite(values)
    values = values.astype(np.result_type(values, np.float32))
    lowest = values.min(axis=1, where=known, initial=np.finfo(values.dtype).max, keepdims=True)
    return np.where(known, values, lowest)


def _at_one_threshold(values: Sequence[Array], thresholds: Floats) -> list[Bools]:
    """The mean of the thresholds in units of noise above the baseline, which no gain alters."""
    if (thresholds != thresholds[0]).any():
        # Low quantiles, which activity hardly moves. Deconvolved traces have no noise to go by.
        baselines = np.array([np.quantile(each, 0.1, axis=1) for each in values])
        noise = np.array([np.quantile(abs(np.diff(each)), 0.25, axis=1) for each in values])
        noise = np.where(noise.all(axis=0), noise, 1.0)
        thresholds = baselines + noise * ((thresholds - baselines) / noise).mean(axis=0)
    return [each > level[:, None] for each, level in zip(values, thresholds, strict=True)]


def _equalize(states: Sequence[Bools], values: Sequence[Array], run: Sequence[Ints]) -> None:
    """Within one run of each condition, give every neuron its mean count over the conditions."""
    counts = np.mean(
        [each[:, at].sum(axis=1) for each, at in zip(states, run, strict=True)], axis=0
    )
    places = np.maximum(len(run[0]) - 1 - np.rint(counts).astype(int), 0)[:, None]
    for each, own, at in zip(states, values, run, strict=True):
        # Values that tie at the cut stay silent, since any choice among them would be made up.
        each[:, at] = own[:, at] > np.take_along_axis(np.sort(own[:, at], axis=1), places, axis=1)
