"""Cut conditions into blocks that can change places: as long as each other, and independent."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gspviz.analysis.time_blocks import Span, autocorrelation_time, time_blocks, trial_onsets
from gspviz.arrays import Ints
from gspviz.recordings.recording import Recording

FEWEST_BLOCKS = 8  # in each condition; two conditions can then give a p-value below 0.01
_MOST_BLOCKS = 30
# The test of the whole adds up thousands of edges, so the slightest dependence between blocks
# would sway it. It therefore moves runs of neighbouring blocks together, with gaps between them.
_RUNS = 10
# In autocorrelation times
_TIMES_IN_BLOCK = 10
_TIMES_IN_TRIAL = 4  # a response lasts for much of its trial, and ends with it
_TIMES_IN_GAP = 5
_LARGEST_GAP = 0.3  # of a block
_SHORTEST_BLOCK = 4


@dataclass(frozen=True, eq=False, kw_only=True)
class Blocks:
    """The samples that are compared. Block b has the same length in every condition.

    Attributes:
        starts: (conditions, blocks) the first sample of each.
        lengths: the samples in each.
        gap: how many at the end of each run the test skips, so that runs are independent.
        autocorrelation_time: in samples, the longest of any condition.
        by_trial: whether blocks begin where trials do.
        shortage: why these are too few for a test, and the cure; empty if they are enough.
    """

    starts: Ints
    lengths: Ints
    gap: int
    autocorrelation_time: float
    by_trial: bool
    shortage: str = ""

    @property
    def memory(self) -> float:
        """`autocorrelation_time`, as it was first released."""
        return self.autocorrelation_time

    @property
    def n_samples(self) -> int:
        """The matched length of each condition."""
        return int(self.lengths.sum())

    @property
    def runs(self) -> Ints:
        """The run that each block is in."""
        return runs_of(len(self.lengths))

    @property
    def tested_lengths(self) -> Ints:
        return self.lengths - self.gap * (np.diff(self.runs, append=self.runs[-1]) > 0)

    def spans(self, condition: int, *, tested: bool = False) -> list[Span]:
        stops = self.starts[condition] + (self.tested_lengths if tested else self.lengths)
        return list(zip(self.starts[condition].tolist(), stops.tolist(), strict=True))


def runs_of(n_blocks: int) -> Ints:
    return np.arange(n_blocks) * min(_RUNS, n_blocks) // n_blocks


def cut_blocks(recordings: Sequence[Recording], block_length: int | None = None) -> Blocks:
    """Blocks spread evenly over each condition, so that a longer one is sampled from end to end.

    Its first samples alone would not do: where conditions alternate, they would come from an
    earlier time than the other's.
    """
    shortest = min(each.n_samples for each in recordings)
    lasts = autocorrelation_time(*recordings)
    onsets = [None if block_length else trial_onsets(each) for each in recordings]
    n_trials = min((len(each) for each in onsets if each is not None), default=0)
    times = _TIMES_IN_TRIAL if n_trials else _TIMES_IN_BLOCK
    needed = block_length or max(int(np.ceil(times * lasts)), _SHORTEST_BLOCK)
    count = min(shortest // needed, n_trials or _MOST_BLOCKS, _MOST_BLOCKS)

    shortage = ""
    if 0 < n_trials < FEWEST_BLOCKS:
        shortage = (
            f"The test needs {FEWEST_BLOCKS} trials of each condition, and one has {n_trials}. "
            "Record more, or give a block length to cut trials into blocks."
        )
    elif count < FEWEST_BLOCKS:
        persists = f"Activity persists for about {lasts:,.0f} samples. " if lasts >= 1.5 else ""
        shortage = (
            f"{'' if block_length else persists}The test needs {FEWEST_BLOCKS} blocks of "
            f"{needed:,} samples in each condition, and the shortest has {shortest:,}. "
            "Choose longer conditions."
        )
    if shortage:  # the common network is still drawn from samples of matched length
        count = min(FEWEST_BLOCKS, shortest)
    if shortage or block_length:
        recordings = [replace(each, trials=None) for each in recordings]

    spans = np.array([time_blocks(each, count, whole_trials=True) for each in recordings])
    lengths = (spans[..., 1] - spans[..., 0]).min(axis=0)
    gap = 0 if n_trials else min(_TIMES_IN_GAP * lasts, _LARGEST_GAP * lengths.min())
    return Blocks(
        starts=spans[..., 0],
        lengths=lengths,
        gap=round(gap),
        autocorrelation_time=lasts,
        by_trial=bool(n_trials) and not shortage,
        shortage=shortage,
    )
