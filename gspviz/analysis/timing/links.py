"""Who fires first: the putative links between units, and which of a model's edges they support."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.stats import false_discovery_control

from gspviz.analysis.exploring.tables import Table
from gspviz.analysis.origin import ids_of
from gspviz.analysis.result import Result, analysis
from gspviz.analysis.settings import require_fitted_to
from gspviz.analysis.timing.correlograms import LAGS, MergedSpikes
from gspviz.analysis.timing.peaks import STARTS, STOPS
from gspviz.analysis.timing.search import LEVEL, PairTests
from gspviz.arguments import checked
from gspviz.arrays import Array, Bools, Floats, Ints
from gspviz.engine.contexts.model import ContextModel
from gspviz.engine.model import Model
from gspviz.errors import InputError
from gspviz.recordings.recording import Recording
from gspviz.recordings.signals import Spikes, Traces, why_not_kept
from gspviz.size_limits import require_at_most

_MOST_UNITS = 4000  # the result has a row for every pair
_COARSEST_CLOCK = 0.0015  # seconds
_FEW_SPIKES = 1000


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Timing(Result):
    """A value for every ordered pair of units. A significant pair is a putative link.

    Attributes:
        pairs: (P, 2) rows of the recording, source then target.
        score: −log₁₀ of a bound on the pair's p-value. Higher is more evidence.
        q_values: the false discovery rate at which the pair would be called.
        significant: whether that is at most 5%.
        lag: seconds from the source's spike to the middle of the peak or dip.
        sign: +1 for a peak, −1 for a dip, and 0 where the correlogram shows neither.
        strength: extra spikes of the target for each spike of the source; negative for a dip.
        indirect: the pair would be significant, but stronger links account for its peak or dip.
        spike_counts: of each unit.
        edges: (E, 2) the model's edges, as rows of the recording, or None with no model.
    """

    pairs: Ints
    score: Floats
    q_values: Floats
    significant: Bools
    lag: Floats
    sign: Ints
    strength: Floats
    indirect: Bools
    spike_counts: Ints
    edges: Ints | None = None
    _windows: Ints  # of each significant pair: its first and last lag, in ms
    _correlograms: Ints  # of each significant pair, in bins of 1 ms either side of lag 0
    _has_trials: bool = False

    @property
    def links(self) -> Ints:
        """The significant pairs."""
        return np.asarray(self.pairs[self.significant])

    @property
    def edge_has_link(self) -> Bools | None:
        """For each of `edges`, whether a link joins its units, either way round."""
        return None if self.edges is None else self._among(self.edges, self.links)

    @property
    def sentence(self) -> str:
        """How many links there are, and how many of the model's edges have one."""
        signs, tested = self.sign[self.significant], f"{len(self.pairs):,} ordered pairs"
        if not len(signs):
            return f"No putative link: none of {tested} has a clear peak or dip at a short lag."
        words = (
            f"{len(signs):,} putative link{'s' * (len(signs) > 1)} among {tested}, at a "
            f"{LEVEL:.0%} false discovery rate: {(signs > 0).sum():,} excitatory and "
            f"{(signs < 0).sum():,} inhibitory, with a median lag of "
            f"{1000 * np.median(self.lag[self.significant]):.1f} ms."
        )
        if self.edges is None:
            return words
        return (
            f"{words} Timing is behind {self._among(self.edges, self.links).sum():,} of the "
            f"network's {len(self.edges):,} edges, and the network lacks "
            f"{(~self._among(self.links, self.edges)).sum():,} of the links."
        )

    def _among(self, pairs: Ints, others: Ints) -> Bools:
        codes = (np.sort(each) @ (len(self.spike_counts), 1) for each in (pairs, others))
        return np.isin(next(codes), next(codes))

    def _cautions(self) -> list[str]:
        found = []
        if (usual := np.median(self.spike_counts)) < _FEW_SPIKES:
            found.append(f"The median unit has {usual:,.0f} spikes, so only strong links can show.")
        if self._has_trials and self.significant.any():
            found.append(
                "A stimulus that drives two units at fixed delays can look like a link. "
                "Repeat this on the time between stimuli."
            )
        return found

    def _facts(self) -> dict[str, Any]:
        has_link = self.edge_has_link
        return {
            "n_links": int(self.significant.sum()),
            "n_indirect": int(self.indirect.sum()),
            "n_edges_with_link": None if has_link is None else int(has_link.sum()),
        }

    def _table(self, rows: Ints | slice = slice(None)) -> dict[str, Array]:
        pairs = self.pairs[rows]
        columns = {
            "source": ids_of(self.origin, pairs[:, 0]),
            "target": ids_of(self.origin, pairs[:, 1]),
            "lag_ms": 1000 * self.lag[rows],
            "q_value": self.q_values[rows],
        }
        for name in ("sign", "strength", "score", "significant", "indirect"):
            columns[name] = getattr(self, name)[rows]
        if self.edges is not None:
            columns["in_network"] = self._among(pairs, self.edges)
        return columns


@analysis
@checked
def timing(recording: Any, model: Model | ContextModel | None = None) -> Timing:
    """Test every ordered pair of units for a peak or dip 1 to 25 ms after the source's spikes.

    Slow co-modulation, rhythms, bursts, synchrony at lag 0, and chains and common sources among
    the recorded units are allowed for. A link is putative: a source that was not recorded can make
    the same peak. The result does not depend on the width of the recording's bins.

    Args:
        recording: one that was loaded from spike times, on a clock of 1 ms or finer.
        model: its fit, to learn how many of its edges have timing behind them.

    Returns:
        `Timing`: for each of `pairs`, a `score`, a q-value, a `lag` in seconds and a `sign`.

    Examples:
        >>> import gspviz, numpy as np
        >>> first, second, third = np.random.default_rng(0).uniform(0, 600, (3, 3000))
        >>> second = np.append(second, first[:200] + 0.003)  # simulated: 3 ms after the first
        >>> found = gspviz.timing(gspviz.load([np.sort(each) for each in (first, second, third)]))
        >>> found.links.tolist(), found.lag[found.significant].round(3).tolist()
        ([[0, 1]], [0.003])
    """
    require_spikes(recording)
    if model is not None:
        require_fitted_to(model, recording)
    spikes = MergedSpikes.of(recording)
    _require_fine_clock(spikes.times)
    tests = PairTests(spikes).run()
    tested = ~np.eye(recording.n_neurons, dtype=bool)
    q_values, q_alone = (
        false_discovery_control(np.minimum(10 ** -score[tested], 1))
        for score in (tests.score, tests.alone)
    )
    pairs, significant = np.argwhere(tested), q_values <= LEVEL
    windows = tests.window[tested][significant]
    counts = [tests.counts[source, target] for source, target in pairs[significant]]
    found = Timing(
        pairs=pairs,
        score=tests.score[tested],
        q_values=q_values,
        significant=significant,
        lag=tests.lag[tested],
        sign=tests.sign[tested].astype(np.int64),
        strength=tests.strength[tested],
        indirect=(q_alone <= LEVEL) & ~significant & (tests.score < tests.alone)[tested],
        spike_counts=np.array(list(map(len, spikes.places))),
        _windows=np.column_stack([STARTS[windows], STOPS[windows] - 1]),
        _correlograms=np.array(counts, np.int32).reshape(-1, len(LAGS)),
        _has_trials=recording.trials is not None,
    )
    return found if model is None else beside(found, model)


def require_spikes(recording: Recording) -> None:
    """Refuse what cannot be tested, before any work is done."""
    if not isinstance(recording.signal, Spikes):
        why = why_not_kept(recording.provenance)
        if isinstance(recording.signal, Traces):
            why = "This recording is of traces, which are too slow to show who fires first."
        raise InputError(f"Timing needs spike times. {why}")
    if recording.n_neurons < 2:
        raise InputError("Timing needs at least two units. Select more.")
    require_at_most(_MOST_UNITS, recording.n_neurons, "Timing")


def beside(found: Timing, model: Model | ContextModel) -> Timing:
    """The same links, set against this model's edges."""
    return replace(found, edges=model.neurons[model.edges])


def link_table(found: Timing) -> Table:
    """A row for each link, the surest first."""
    rows = np.flatnonzero(found.significant)
    rows = rows[np.argsort(-found.score[rows], kind="stable")]
    known = found._table(rows)
    columns = {
        "Source": known["source"],
        "Target": known["target"],
        "Effect": np.where(known["sign"] > 0, "excitatory", "inhibitory"),
        "Lag (ms)": known["lag_ms"].round(1),
        "Extra spikes per spike": known["strength"],
        "q-value": known["q_value"],
    }
    if found.edges is not None:
        columns["In the network"] = known["in_network"]
    return Table(columns, found.pairs[rows])


def _require_fine_clock(times: Floats) -> None:
    steps = np.diff(times[:1_000_000])
    steps = steps[steps > 1e-6]
    if (
        len(steps) > 1000
        and steps.min() > _COARSEST_CLOCK
        and (steps < 1.01 * steps.min()).sum() > 20
    ):
        raise InputError(
            f"These times are on a clock of {1000 * steps.min():.3g} ms, and timing needs 1 ms or "
            "finer. If they are spike times, check the sample rate that they were read with."
        )
