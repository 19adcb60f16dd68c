"""The one way to split time, and the one measure of how long activity persists.

Folds, bootstrap runs, halves and permutation blocks all come from `time_blocks`.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from gspviz.arrays import Floats, Ints
from gspviz.recordings.recording import Recording, row_blocks

Span: TypeAlias = tuple[int, int]  # the samples from start up to, but not including, stop

BLOCKS = 20  # in a recording, for folds and for the bootstrap

_RATE_WEIGHT = 0.5  # one slow signal sways a test less than many slow neurons do
_SLOWEST_WEIGHT = 0.7
_TREND_PARTS = 8
_FEWEST_TRACES = 20
_TRACE_CELLS = 1 << 20  # neurons × samples whose autocorrelation is measured


def time_blocks(
    recording: Recording, n_blocks: int = BLOCKS, *, whole_trials: bool = False
) -> list[Span]:
    """Contiguous blocks of near-equal length that cover the recording. None is empty.

    Each begins where a trial does, if one begins within half a block of the even cut. So no
    trial shorter than a block is split. With `whole_trials` none is: blocks then hold near-equal
    numbers of trials, whatever their lengths.
    """
    length = recording.n_samples
    n_blocks = min(n_blocks, length)
    cuts = length * np.arange(n_blocks + 1) // n_blocks
    if (onsets := trial_onsets(recording)) is not None:
        if whole_trials:
            n_blocks = min(n_blocks, len(onsets))
            chosen = len(onsets) * np.arange(n_blocks + 1) // n_blocks
            return list(pairwise(np.append(onsets, length)[chosen].tolist()))
        inner = cuts[1:-1]
        nearest = onsets[np.searchsorted((onsets[:-1] + onsets[1:]) / 2, inner)]
        reach = (length // n_blocks) / 2
        cuts[1:-1] = np.where(
            (-reach <= nearest - inner) & (nearest - inner < reach), nearest, inner
        )
    return list(pairwise(cuts.tolist()))


def folds_of(blocks: Sequence[Span], folds: int) -> list[tuple[list[Span], list[Span]]]:
    """Each fold's training and held-out blocks. Fold k holds out blocks k, k + folds…"""
    return [
        ([span for at, span in enumerate(blocks) if at % folds != fold], list(blocks[fold::folds]))
        for fold in range(folds)
    ]


def trial_onsets(recording: Recording) -> Ints | None:
    """Where each trial begins. The samples between trials go with the trial before them."""
    if recording.trials is None:
        return None
    inside = np.flatnonzero(recording.trials >= 0)
    onsets = inside[np.diff(recording.trials[inside], prepend=-1) != 0]
    return onsets if len(onsets) > 1 else None


def autocorrelation_time(*recordings: Recording) -> float:
    """How long coincidences persist, in samples: the sum over lags of squared autocorrelation.

    It is τ/2 for an autocorrelation exp(−lag/τ). It is measured for single neurons and, at half
    weight, for the population's rate, which shows a slow shared signal that no single neuron does.
    Of several recordings, the longest is returned. A trend that all of them share is left out of
    the rate, since blocks are set against those from the same part of another condition.
    """
    rates = [_relative_rate(each) for each in recordings]
    n_parts = min(_TREND_PARTS, *map(len, rates))
    trend = np.mean([[p.mean() for p in np.array_split(r, n_parts)] for r in rates], axis=0)
    found = []
    for recording, rate in zip(recordings, rates, strict=True):
        when = np.linspace(-0.5, n_parts - 0.5, len(rate))
        own = rate - np.interp(when, np.arange(n_parts), trend)
        # Where this condition lacks the trend, taking it out would put one in.
        found.append(_RATE_WEIGHT * min(_persistence(rate), _persistence(own)))
        found.append(_of_neurons(recording))
    return max(found)


def _of_neurons(recording: Recording) -> float:
    """The mean neuron's, or most of that of the slowest tenth, which can sway a test alone."""
    rows, length = recording.varying, recording.n_samples
    rows = rows[:: max(1, len(rows) // max(_TRACE_CELLS // length, _FEWEST_TRACES))]
    if not len(rows):
        return 0.0
    each = [
        _persistence(recording.to_array(slice(row, row + 1))[0].astype(np.float64)) for row in rows
    ]
    return float(max(np.mean(each), _SLOWEST_WEIGHT * np.quantile(each, 0.9)))


def _relative_rate(recording: Recording) -> Floats:
    active = np.zeros(recording.n_samples)
    for rows in row_blocks(recording.n_neurons, recording.n_samples):
        active += recording.to_array(rows).sum(axis=0)
    return active / (active.mean() or 1.0)


def _persistence(trace: Floats) -> float:
    """Σ ρ(lag)², up to the lag at which the autocorrelation ρ first falls to zero."""
    size = 1 << (2 * len(trace) - 1).bit_length()
    power = abs(np.fft.rfft(trace - trace.mean(), size)) ** 2
    covariance = np.fft.irfft(power, size)[: len(trace) // 2 + 1]
    correlation = covariance[1:] / max(covariance[0], 1e-12)
    return float(np.sum(correlation[np.logical_and.accumulate(correlation > 0)] ** 2))
