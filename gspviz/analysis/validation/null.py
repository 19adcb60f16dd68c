"""How much information the search finds in neurons that have nothing to do with each other."""

from __future__ import annotations

from dataclasses import dataclass
from math import sqrt
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from gspviz import progress
from gspviz.analysis.resampling import affordable, require_count, rotated, searches_at_once
from gspviz.analysis.result import Result, analysis
from gspviz.analysis.settings import Settings, plain_settings
from gspviz.analysis.time_blocks import autocorrelation_time
from gspviz.arrays import Floats
from gspviz.display import significant
from gspviz.engine.model import Model
from gspviz.recordings.recording import Recording
from gspviz.repeats import repeat, repeating

SHIFTS = (99, 19, 9, 4)
# In fewer samples, lining up by accident is itself a chance above 1%, so equal shifts are allowed.
_SHORT = 100
_CONFIDENCE = 0.999
# To first order a seam costs a share (autocorrelation time) / T of the chance information. That
# time falls short for noisy signals, and when it nears the length T. This factor covers both.
_SEAM_SAFETY = 8.0


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ShiftNull(Result):
    """In-sample information in bits, of the recording and of copies with every neuron shifted.

    Attributes:
        network: how the network was chosen, anew for each copy.
        observed: the information of the recording itself.
        values: the information of each shifted copy.
        memory: the autocorrelation time: how many samples the activity persists for.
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

    @property
    def sentence(self) -> str:
        return (
            f"The fit {'beats' if self.above_chance else 'is no better than'} chance: it captures "
            f"{significant(self.observed)} bits, and neurons shifted independently in time give "
            f"{significant(self.mean)} on average and plausibly up to "
            f"{significant(self.threshold)}."
        )

    def _facts(self) -> dict[str, Any]:
        return {k: getattr(self, k) for k in ("observed", "mean", "threshold", "above_chance")}

    def _table(self) -> dict[str, Any]:
        return {"shifted_copy": np.arange(len(self.values)), "information_bits": self.values}


@repeating
@analysis
def shift_null(
    recording_or_array: Any,
    network: str | ArrayLike | Model = "greedy",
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
        network: as for `fit`; or a model of this recording, whose settings are then repeated.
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
    require_count("seed", seed, 0)
    recording, settings = plain_settings(
        recording_or_array, network, pseudocount, seed, min_distance
    )
    n_neurons = len(recording.varying)
    shifts = affordable(n_neurons, recording.n_samples, SHIFTS) if shifts is None else shifts
    require_count("shifts", shifts, 2)
    copies = [(settings, seed, number) for number in (None, *range(shifts))]
    runs = repeat(_information, recording, copies, "Search", at_once=searches_at_once(recording))
    observed, persistence, values = next(runs), autocorrelation_time(recording), []
    for information in runs:
        values.append(information)
        result = ShiftNull(
            network=settings.name,
            observed=observed,
            values=np.array(values),
            memory=persistence,
            n_neurons=n_neurons,
            n_samples=recording.n_samples,
            n_shifts=int(shifts),
        )
        searches = len(values) + 1
        progress.report(f"Search {searches} of {len(copies)}", searches / len(copies), result)
    return result


def _information(recording: Recording, copy: tuple[Settings, int, int | None]) -> float:
    """Of the numbered copy, or with None of the recording as it is."""
    settings, seed, number = copy
    if number is not None:
        random = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(number,)))
        # Two neurons with the same shift would keep their real dependence, and in a small
        # population one such copy would lift the limit of chance to the recording's own value.
        n, length = recording.n_neurons, recording.n_samples
        shifts = random.choice(length, n, replace=length < max(n, _SHORT))
        recording = rotated(recording, shifts)
    return settings.fit(recording).information
