"""How much information the search finds in neurons that have nothing to do with each other."""

from __future__ import annotations

from dataclasses import dataclass
from math import sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from gspviz import progress
from gspviz.analysis.resampling import (
    affordable,
    require_count,
    rotated,
    searches_abreast,
    splice_bits,
)
from gspviz.analysis.validation.held_out import network_name
from gspviz.arrays import Floats
from gspviz.fitting import fit
from gspviz.recordings.inputs import as_recording
from gspviz.recordings.recording import Recording
from gspviz.repeats import repeat, repeating

SHIFTS = (99, 19, 9, 4)
# In fewer samples, lining up by accident is itself a chance above 1%, so equal shifts are allowed.
_SHORT = 100
_CONFIDENCE = 0.999
# To first order a seam costs memory / T of a neuron's chance information. The estimate of the
# memory falls short when it nears the recording's length, and this factor covers that.
_SEAM_SAFETY = 4.0


@dataclass(frozen=True, eq=False, kw_only=True)
class ShiftNull:
    """In-sample information in bits, of the recording and of copies with every neuron shifted.

    Attributes:
        network: how the network was chosen, anew for each copy.
        observed: the information of the recording itself.
        values: the information of each shifted copy.
        memory: how many samples the neurons' activity persists for; see `memory_lengths`.
            Neurons are weighted by their share of the null's information.
        n_neurons: the neurons fitted.
        n_samples: the samples in the recording.
        n_shifts: the copies planned. A partial result holds fewer.

    Examples:
        >>> import gspviz
        >>> null = gspviz.shift_null(gspviz.simulate(20, 2000), shifts=9)
        >>> null.values.shape, null.mean < null.threshold < null.observed
        ((9,), True)
    """

    network: str
    observed: float
    values: Floats
    memory: float
    n_neurons: int
    n_samples: int
    n_shifts: int

    @property
    def mean(self) -> float:
        """The information that chance alone gives."""
        return float(self.values.mean())

    @property
    def spread(self) -> float:
        """The standard deviation over the copies."""
        return float(self.values.std(ddof=1)) if len(self.values) > 1 else 0.0

    @property
    def threshold(self) -> float:
        """The most information that chance plausibly gives.

        It is the largest copy or the 99.9% prediction limit for one more copy, whichever is
        higher. The first guards small populations, whose null is skewed but cheap to repeat;
        the second large ones, whose null is dear but close to normal.

        On top comes an allowance for the seam, where a shifted neuron's end meets its start.
        That break makes slow neurons a little faster, and so the copies a little too poor.
        """
        n = len(self.values)
        limit = self.mean + stdtrit(max(n - 1, 1), _CONFIDENCE) * self.spread * sqrt(1 + 1 / n)
        seam = _SEAM_SAFETY * self.memory / self.n_samples
        return float(max(limit, self.values.max()) + seam * self.mean)

    @property
    def above_chance(self) -> bool:
        """Whether the recording's information exceeds `threshold`."""
        return self.observed > self.threshold + 1e-9


class _Copy(NamedTuple):
    number: int | None  # None is the recording as it is
    network: Any
    pseudocount: str
    seed: int
    min_distance: float


@repeating
@progress.shown
def shift_null(
    recording_or_array: Any,
    network: str | ArrayLike = "greedy",
    *,
    shifts: int | None = None,
    pseudocount: str = "paper",
    seed: int = 0,
    min_distance: float = 0.0,
) -> ShiftNull:
    """Shift each neuron circularly by its own random time, and rerun the whole search.

    That keeps every neuron's rate and autocorrelation, and breaks all ties between neurons.

    Args:
        recording_or_array: a `Recording`, or a binary neurons × samples matrix.
        network: as for `fit`.
        shifts: the number of shifted copies; by default from 99 for a small recording to 4
            for a huge one.
        pseudocount: as for `fit`.
        seed: for the shifts and for the random network.
        min_distance: as for `fit`.

    Returns:
        A `ShiftNull`. `observed`, `mean` and `threshold` are in-sample information in bits, and
        `above_chance` says whether the first exceeds the last.

    Examples:
        >>> import gspviz
        >>> gspviz.shift_null(gspviz.simulate(20, 2000), shifts=9).above_chance
        True
    """
    recording = as_recording(recording_or_array)
    shifts = (
        affordable(len(recording.varying), recording.n_samples, SHIFTS)
        if shifts is None
        else shifts
    )
    require_count("shifts", shifts, 2)
    require_count("seed", seed, 0)
    copies = [
        _Copy(number, network, pseudocount, seed, min_distance) for number in (None, *range(shifts))
    ]
    runs = repeat(_entropy_drops, recording, copies, "Search", abreast=searches_abreast(recording))
    observed = float(next(runs).sum())
    memories = memory_lengths(recording)
    values, weights = [], np.zeros(len(memories))
    for drops in runs:
        values.append(drops.sum())
        weights += drops
        result = ShiftNull(
            network=network_name(network),
            observed=observed,
            values=np.array(values),
            memory=float((weights * memories).sum() / weights.sum()) if weights.any() else 0.0,
            n_neurons=len(memories),
            n_samples=recording.n_samples,
            n_shifts=int(shifts),
        )
        searches = len(values) + 1
        progress.report(f"Search {searches} of {len(copies)}", searches / len(copies), result)
    return result


def memory_lengths(recording: Recording) -> Floats:
    """For each neuron that changes state, the mean |lag| weighted by squared autocorrelation.

    It is 0 for a neuron without memory, and τ/2 for an autocorrelation exp(−lag/τ). The sums
    run over lags that grow geometrically, until the autocorrelation first falls to zero.
    """
    length, rows = recording.n_samples, recording.varying
    rates = recording.counts[rows] / length
    lags = np.unique(np.geomspace(1, max(length // 2, 1), 2 * length.bit_length()).astype(int))
    widths = np.gradient(np.concatenate([[0], lags]))[1:]
    moment, mass = np.zeros(len(rows)), np.ones(len(rows))
    live = np.arange(len(rows))
    for lag, width in zip(lags.tolist(), widths, strict=True):
        bits = recording.bits[rows[live]]
        changed = splice_bits(bits, [(0, length - lag)]) ^ splice_bits(bits, [(lag, length)])
        changes = np.bitwise_count(changed).sum(axis=1) / (length - lag)
        correlation = 1 - changes / (2 * rates[live] * (1 - rates[live]))
        live, correlation = live[correlation > 0], correlation[correlation > 0]
        mass[live] += 2 * width * correlation**2
        moment[live] += 2 * width * correlation**2 * lag
        if not len(live):
            break
    return moment / mass


def _entropy_drops(recording: Recording, copy: _Copy) -> Floats:
    if copy.number is not None:
        random = np.random.default_rng(np.random.SeedSequence(copy.seed, spawn_key=(copy.number,)))
        # Two neurons with the same shift would keep their real dependence, and in a small
        # population one such copy would lift the limit of chance to the recording's own value.
        n, length = recording.n_neurons, recording.n_samples
        shifts = random.choice(length, n, replace=length < max(n, _SHORT))
        recording = rotated(recording, shifts)
    model = fit(
        recording,
        copy.network,
        pseudocount=copy.pseudocount,
        seed=copy.seed,
        min_distance=copy.min_distance,
    )
    return model.entropy_drops
