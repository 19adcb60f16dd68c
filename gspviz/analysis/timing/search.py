"""Test every ordered pair of spike trains, then take away what stronger links account for."""

from collections import deque
from collections.abc import Callable

import numpy as np

from gspviz import progress
from gspviz.analysis.timing import peaks
from gspviz.analysis.timing.correlograms import LAGS, REACH, MergedSpikes
from gspviz.arrays import Array, Floats, Ints
from gspviz.engine.kernel import in_parallel, thread_count

LEVEL = 0.05
_POSSIBLE = -np.log10(LEVEL)  # no pair with a lower score can be significant
_BLOCK_PAIRS = 1000  # tested at a time
_SAMPLED = 24  # sources whose correlograms show how rough the recording's are
# A link passes on more spikes when both of its units are excited, as they are when a third fires.
_ALLOWANCE = 2.0
_KEPT_BYTES = 400e6  # of correlograms; past that, they are counted again when needed
_PADDED = 192  # lags, so that a convolution does not wrap round


class PairTests:
    """Sources × targets. `run` fills them in.

    Attributes:
        score: −log₁₀ of the p-value; `alone` is that before other links were allowed for.
        window: the best one, as a place in `peaks.STARTS`.
        counts: the correlogram of each pair whose p-value alone is under `LEVEL`.
    """

    def __init__(self, spikes: MergedSpikes) -> None:
        self._spikes = spikes
        self._sizes = np.maximum(list(map(len, spikes.places)), 1)
        self._kept: dict[int, Array] = {}
        shape = len(self._sizes), len(self._sizes)
        self.score, self.alone, self.lag, self.strength = np.zeros((4, *shape))
        self.sign, self.window = np.zeros((2, *shape), np.int8)
        self.counts: dict[tuple[int, int], Ints] = {}

    def run(self) -> "PairTests":
        units = range(len(self._sizes))
        progress.report("Counting correlograms", 0.0)
        self._own = np.array(list(map(self._spikes.autocorrelogram, units))) / self._sizes[:, None]
        by_size = np.argsort(-self._sizes)[:: -(-len(units) // _SAMPLED)]
        sample = [np.delete(self._spikes.correlograms(unit), unit, axis=0) for unit in by_size]
        self._noise = peaks.Noise.of(self._own, np.concatenate(sample))
        blocks: list[Ints] = np.array_split(
            units, min(len(units), len(units) ** 2 // _BLOCK_PAIRS + 2)
        )
        with progress.part(0.05, 0.85):
            _on_all_cores(self._test, blocks, "Testing every pair")
        self.alone[:] = self.score
        self._inputs = [self._inputs_of(unit) for unit in units]
        with progress.part(0.85, 1.0):
            _on_all_cores(self._prune, blocks, "Ruling out chains and common sources")
        return self

    def _test(self, block: Ints) -> None:
        counts = np.array(list(map(self._spikes.correlograms, block)))
        rows, targets = np.nonzero(block[:, None] != np.arange(len(self._sizes)))
        self._judge(block[rows], targets, counts[rows, targets])
        for row, target in np.argwhere(self.score[block] >= _POSSIBLE).tolist():
            self.counts[block[row], target] = counts[row, target].copy()
        small = counts.astype(np.min_scalar_type(counts.max()))
        if small[0].nbytes * len(self._sizes) <= _KEPT_BYTES:
            self._kept.update(zip(block, small, strict=True))

    def _prune(self, block: Ints) -> None:
        rows, targets = np.nonzero(self.alone[block] >= _POSSIBLE)
        if len(rows):
            counts = np.array(
                [
                    self.counts[pair]
                    for pair in zip(block[rows].tolist(), targets.tolist(), strict=True)
                ]
            )
            expected = np.concatenate([self._passed_on(each) for each in np.unique(block[rows])])
            self._judge(block[rows], targets, counts, expected)

    def _passed_on(self, source: int) -> Floats:
        """For each possible link a → b from this source, what stronger links add to its counts.

        A link c → b adds its effect, convolved with a's correlogram with c. That holds whether c
        follows a, as in a chain, or drives it, as a common source does. In the same way b → a
        leaves its own peak, and an echo of b's bursts.
        """
        kept = self._kept.pop(source, None)
        counts = self._spikes.correlograms(source) if kept is None else kept.astype(np.int32)
        spectra = np.fft.rfft(_beyond_median(counts), _PADDED)
        targets = np.flatnonzero(self.alone[source] >= _POSSIBLE)
        forward, backward = np.zeros((2, len(targets), spectra.shape[1]), complex)
        for row, target in enumerate(targets):
            others, effects = self._inputs[target]
            stronger = self.alone[others, target] > self.alone[source, target]
            forward[row] = _ALLOWANCE * (spectra[others[stronger]] * effects[stronger]).sum(axis=0)
            if self.alone[target, source] > self.alone[source, target]:
                others, effects = self._inputs[source]
                own = self._sizes[target] * (
                    _ALLOWANCE * _beyond_median(self._own[target]) + (LAGS == 0)
                )
                backward[row] = np.fft.rfft(own, _PADDED) * effects[others == target][0]
        ahead, behind = np.fft.irfft([forward, backward])[..., : len(LAGS)]
        return np.asarray(ahead + behind[:, ::-1])

    def _judge(
        self, sources: Ints, targets: Ints, counts: Array, expected: Floats | None = None
    ) -> None:
        counts = peaks.without_hole(counts)
        z = peaks.window_scores(counts)
        if expected is not None:
            z = peaks.weakest(z, peaks.window_scores((counts - expected).clip(0)))
        best, score = peaks.best_windows(z / self._noise.spread(counts, sources, targets))
        sign = np.sign(z[np.arange(len(z)), best])
        excess = _excess_counts(counts, best)
        weights = (sign[:, None] * excess).clip(0) + 1e-9 * _inside(best, 0)
        self.score[sources, targets], self.window[sources, targets] = score, best
        self.sign[sources, targets] = sign
        self.lag[sources, targets] = weights @ LAGS / weights.sum(axis=1) / 1000
        self.strength[sources, targets] = excess.sum(axis=1) / self._sizes[sources]

    def _inputs_of(self, target: int) -> tuple[Ints, Array]:
        """Its possible sources, and the spectrum of what each of their spikes does to it."""
        sources = np.flatnonzero(self.alone[:, target] >= _POSSIBLE)
        counts = np.reshape(
            [self.counts[each, target] for each in sources.tolist()], (-1, len(LAGS))
        )
        excess = _excess_counts(peaks.without_hole(counts), self.window[sources, target], 2)
        return sources, np.fft.rfft(excess[:, REACH:] / self._sizes[sources, None], _PADDED)


def _excess_counts(counts: Array, windows: Ints, slack: int = 0) -> Array:
    """The counts in each window, widened by `slack` ms, less the median of the lags around it."""
    around = (peaks.STARTS[windows] + peaks.STOPS[windows])[:, None] // 2 + np.arange(-14, 15)
    ranked = np.sort(np.take_along_axis(counts, REACH + around, axis=1))
    return np.asarray((counts - ranked[:, 14, None]) * _inside(windows, slack))


def _inside(windows: Ints, slack: int) -> Array:
    starts, stops = peaks.STARTS[windows, None], peaks.STOPS[windows, None]
    return np.asarray((np.maximum(starts - slack, 1) <= LAGS) & (stops + slack > LAGS))


def _beyond_median(counts: Array) -> Array:
    return np.asarray(counts - np.sort(counts)[..., REACH, None])


def _on_all_cores(work: Callable[[Ints], None], blocks: list[Ints], stage: str) -> None:
    waiting = deque(blocks)

    def take(thread: int) -> None:
        while True:
            if thread == 0:
                progress.report(stage, 1 - len(waiting) / len(blocks))
            try:
                block = waiting.popleft()
            except IndexError:
                return
            work(block)

    in_parallel(take, thread_count(), waiting.clear)
