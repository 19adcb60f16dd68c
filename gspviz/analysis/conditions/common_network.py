"""One network for all conditions, and how much information each has on it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.special import stdtrit

from gspviz.analysis.conditions.blocks import Blocks
from gspviz.analysis.conditions.equal_rates import thinned_to
from gspviz.analysis.conditions.measurement import Measurement
from gspviz.analysis.resampling import splice_bits
from gspviz.analysis.time_blocks import Span, time_blocks
from gspviz.arrays import Bits, Floats
from gspviz.engine.counts import Counts
from gspviz.engine.exact.decimation import measured_tables
from gspviz.engine.exact.information import entropy_drop, mutual_information
from gspviz.engine.exact.inverse import solve
from gspviz.engine.model import Model
from gspviz.recordings.recording import Recording, pack


@dataclass(frozen=True)
class Interval:
    """An estimate with its 95% confidence interval. The ends are NaN if they are not known."""

    value: float
    low: float = np.nan
    high: float = np.nan

    @classmethod
    def around(cls, value: float, error: float, degrees: float) -> "Interval":
        """Student's interval, from a standard error with this many degrees of freedom."""
        reach = float(stdtrit(degrees, 0.975)) * error
        return cls(value, value - reach, value + reach)


@dataclass(frozen=True, eq=False, kw_only=True)
class ConditionFit:
    """One condition on the common network.

    Attributes:
        n_samples: its whole length.
        measurement: how it was recorded and binarized.
        rates: the share of samples in which each neuron of the network is active.
        model: h and J refitted to all its samples. Its edges are the common ones, in their order.
        correlation: Pearson's r on each edge in all its samples; 0 if a neuron is constant.
        mutual_information: I(i,j) there in bits, with no pseudo-count.
        information: I_G/N in bits, as it is.
        matched_information: the same at the matched length and, if they are matched, rates.
    """

    name: str
    n_samples: int
    measurement: Measurement
    rates: Floats
    model: Model
    correlation: Floats
    mutual_information: Floats
    information: Interval
    matched_information: Interval

    @property
    def rate(self) -> float:
        """The share of samples in which the mean neuron is active."""
        return float(self.rates.mean())

    @property
    def n_constant(self) -> int:
        """The neurons that change state only in other conditions."""
        return int(np.isin(self.rates, (0, 1)).sum())


def pooled(recordings: Sequence[Recording], blocks: Blocks) -> Recording:
    """The blocks of every condition end to end. It holds no trace of which came from where."""
    length = blocks.n_samples
    pieces = [splice_bits(r.bits, blocks.spans(k)) for k, r in enumerate(recordings)]
    stride = 64 * pieces[0].shape[1]
    spans = [(k * stride, k * stride + length) for k in range(len(pieces))]
    first = recordings[0]
    return Recording(
        bits=splice_bits(np.hstack(pieces), spans),
        n_samples=length * len(pieces),
        name="pooled conditions",
        ids=first.ids,
        positions=first.positions,
        attributes=first.attributes,
        provenance={"position_unit": first.position_unit},
        simulated=any(each.simulated for each in recordings),
    )


def matched_bits(
    conditions: Sequence[Bits], blocks: Blocks, match_rates: bool, seed: int
) -> list[Bits]:
    """Each condition's blocks, with events deleted at random down to each neuron's lowest count.

    Information rises with noise as well as with rate, so expected counts would not match it.
    """
    cut = [splice_bits(bits, blocks.spans(k)) for k, bits in enumerate(conditions)]
    if not match_rates:
        return cut
    random = np.random.default_rng(seed)
    lowest = np.min([np.bitwise_count(bits).sum(axis=1, dtype=np.int64) for bits in cut], axis=0)
    return [thinned_to(bits, blocks.n_samples, lowest, random) for bits in cut]


def refit(common: Model, recording: Recording, matched: Bits, blocks: Blocks) -> ConditionFit:
    """`matched` is this condition's entry in `matched_bits`."""
    bits, length = recording.bits[common.neurons], recording.n_samples
    counts = Counts.from_bits(bits, length, common.pseudocount or "paper")
    solution = solve(counts, common.network)
    rates = recording.counts[common.neurons] / length
    first, second = rates[common.edges].T
    both = (counts.pairs(*common.edges.T) - counts.pair_pseudocount) / length
    cells = np.column_stack([1 - first - second + both, second - both, first - both, both])
    spread = np.sqrt(first * (1 - first) * second * (1 - second))
    parts, runs = [], []
    if not blocks.shortage:
        parts = time_blocks(recording, int(blocks.runs[-1]) + 1)
        ends = np.cumsum(np.bincount(blocks.runs, blocks.lengths)).astype(int)
        runs = list(pairwise([0, *ends.tolist()]))
    return ConditionFit(
        name=recording.name,
        n_samples=length,
        measurement=Measurement.of(recording, common.neurons),
        rates=rates,
        model=replace(
            common,
            h=solution.h,
            J=solution.J,
            saturated=solution.saturated_edges,
            saturated_fields=solution.saturated_neurons,
            tables=solution.tables,
            kind="given",
            n_samples=length,
            source={**recording.provenance, "simulated": recording.simulated},
        ),
        correlation=(both - first * second) / np.where(spread > 0, spread, np.inf),
        mutual_information=mutual_information(cells.reshape(-1, 2, 2)),
        information=_information(common, bits, length, parts),
        matched_information=_information(common, matched, blocks.n_samples, runs),
    )


def _information(common: Model, bits: Bits, length: int, parts: Sequence[Span]) -> Interval:
    """I_G/N with a jackknife interval, from leaving out each of the `parts` in turn."""
    triplets = np.column_stack([np.arange(len(bits)), common.network.parents])

    def without(span: Span) -> float:
        kept = np.ones((1, length), bool)
        kept[0, slice(*span)] = False
        counts = Counts.from_bits(bits & pack(kept), int(kept.sum()), common.pseudocount or "paper")
        return float(entropy_drop(measured_tables(counts, triplets)).mean())

    value = without((0, 0))
    if not parts:
        return Interval(value)
    # Information is skewed, like χ². Its square root is much less so.
    root, *roots = np.sqrt(np.maximum([value, *map(without, parts)], 0.0))
    found = Interval.around(root, float(np.std(roots) * np.sqrt(len(parts) - 1)), len(parts) - 1)
    return Interval(value, float(max(found.low, 0.0) ** 2), float(found.high**2))
