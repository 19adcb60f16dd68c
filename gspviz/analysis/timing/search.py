"""Test every ordered pair of spike trains, then take away what stronger links account for."""

from collections import deque
from collections.abc import Callable

import numpy as np

from gspviz import progress
from gspviz.analysis.timing import peaks
from gspviz.analysis.timing.correlograms import LAGS, REACH, MergedSpikes
from gspviz.arrays import Array, Ints
from gspviz.engine.kernel import in_parallel, thread_count

LEVEL = 0.05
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
        units = np.arange(len(self._sizes))
        progress.report("Counting correlograms", 0.0)
        self._own = np.array(list(map(self._spikes.autocorrelogram, units))) / self._sizes[:, None]
        by_size = np.argsort(-self._sizes)[:: -(-len(units) // _SAMPLED)]
        sample = [np.delete(self._spikes.correlograms(unit), unit, axis=0) for unit in by_size]
        self._noise = peaks.Noise.of(self._own, np.concatenate(sample))
        with progress.part(0.05, 0.85):
            _on_all_cores(self._test, units.tolist(), "Testing every pair")
        self.alone[:] = self.score
        self._inputs = [self._inputs_of(unit) for unit in units]
        with progress.part(0.85, 1.0):
            sources = sorted({source for source, _ in self.counts})
            _on_all_cores(self._prune, sources, "Ruling out chains and common sources")
        return self

    def _test(self, source: int) -> None:
        targets = np.delete(np.arange(len(self._sizes)), source)
        counts = self._spikes.correlograms(source)
        self._judge(source, targets, peaks.without_hole(counts[targets]))
        for target in np.flatnonzero(self.score[source] >= -np.log10(LEVEL)).tolist():
            self.counts[source, target] = counts[target].copy()
        small = counts.astype(np.min_scalar_type(counts.max()))
        if small.nbytes * len(counts) <= _KEPT_BYTES:
            self._kept[source] = small

    def _prune(self, source: int) -> None:
        """A stronger link c → b adds its effect, convolved with a's correlogram with c, to a → b.

        That holds whether c follows a, as in a chain, or drives it, as a common source does. In the
        same way a stronger b → a leaves an echo of b's bursts on the other side of lag 0.
        """
        kept = self._kept.pop(source, None)
        counts = self._spikes.correlograms(source) if kept is None else kept.astype(np.int32)
        spectra = np.fft.rfft(_beyond_median(counts), _PADDED)
        targets = np.flatnonzero(self.alone[source] >= -np.log10(LEVEL))
        expected = np.zeros((len(targets), len(LAGS)))
        for row, target in enumerate(targets):
            others, effects = self._inputs[target]
            stronger = self.alone[others, target] > self.alone[source, target]
            passed_on = (spectra[others[stronger]] * effects[stronger]).sum(axis=0)
            expected[row] = _ALLOWANCE * np.fft.irfft(passed_on)[: len(LAGS)]
            if self.alone[target, source] > self.alone[source, target]:
                others, effects = self._inputs[source]
                own = _ALLOWANCE * _beyond_median(self._own[target]) + (LAGS == 0)
                echo = np.fft.irfft(np.fft.rfft(own, _PADDED) * effects[others == target][0])
                expected[row] += self._sizes[target] * echo[len(LAGS) - 1 :: -1]
        self._judge(source, targets, peaks.without_hole(counts[targets]), expected)

    def _judge(
        self, source: int, targets: Ints, counts: Array, expected: Array | None = None
    ) -> None:
        z = peaks.window_scores(counts)
        if expected is not None:
            z = peaks.weakest(z, peaks.window_scores((counts - expected).clip(0)))
        best, score = peaks.best_windows(z / self._noise.spread(counts, source, targets))
        sign = np.sign(z[np.arange(len(z)), best])
        excess = excess_counts(counts, best)
        weights = (sign[:, None] * excess).clip(0) + 1e-9 * _inside(best, 0)
        self.score[source, targets], self.window[source, targets] = score, best
        self.sign[source, targets] = sign
        self.lag[source, targets] = weights @ LAGS / weights.sum(axis=1) / 1000
        self.strength[source, targets] = excess.sum(axis=1) / self._sizes[source]

    def _inputs_of(self, target: int) -> tuple[Ints, Array]:
        """Its possible sources, and the spectrum of what each of their spikes does to it."""
        sources = np.flatnonzero(self.alone[:, target] >= -np.log10(LEVEL))
        counts = np.reshape([self.counts[each, target] for each in sources], (-1, len(LAGS)))
        excess = excess_counts(peaks.without_hole(counts), self.window[sources, target], 2)
        return sources, np.fft.rfft(excess[:, REACH:] / self._sizes[sources, None], _PADDED)


def excess_counts(counts: Array, windows: Ints, slack: int = 0) -> Array:
    """The counts in each window, widened by `slack` ms, less the median of the lags around it."""
    around = (peaks.STARTS[windows] + peaks.STOPS[windows])[:, None] // 2 + np.arange(-14, 15)
    ranked = np.sort(np.take_along_axis(counts, REACH + around, axis=1))
    return np.asarray((counts - ranked[:, 14, None]) * _inside(windows, slack))


def _inside(windows: Ints, slack: int) -> Array:
    starts, stops = peaks.STARTS[windows, None], peaks.STOPS[windows, None]
    return np.asarray((np.maximum(starts - slack, 1) <= LAGS) & (stops + slack > LAGS))


def _beyond_median(counts: Array) -> Array:
    return np.asarray(counts - np.sort(counts)[..., REACH, None])


def _on_all_cores(work: Callable[[int], None], sources: list[int], stage: str) -> None:
    waiting = deque(sources)

    def take(thread: int) -> None:
        while True:
            if thread == 0:
                progress.report(stage, 1 - len(waiting) / max(len(sources), 1))
            try:
                source = waiting.popleft()
            except IndexError:
                return
            work(source)

    in_parallel(take, thread_count(), waiting.clear)
