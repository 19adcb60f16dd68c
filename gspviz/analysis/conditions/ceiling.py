"""How much overlap does sampling noise allow? Halves of one condition set the ceiling."""

from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np

from gspviz.analysis.conditions.comparison import compare
from gspviz.analysis.result import Result, analysis
from gspviz.analysis.settings import Settings
from gspviz.analysis.time_blocks import time_blocks
from gspviz.engine.model import Model
from gspviz.errors import InputError
from gspviz.recordings.conditions import first_samples
from gspviz.recordings.matching import lined_up
from gspviz.recordings.recording import Recording
from gspviz.repeats import repeat, repeating


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NoiseCeiling(Result):
    """Overlaps among four networks: one for each half of A and of B, all of the same length.

    Attributes:
        n_samples: the length of each half.
        n_neurons: the neurons that change state in all four halves. Only they are fitted.
        within_a: the overlap of A's two halves; `within_b` likewise.
        across: the four overlaps of a half of A with a half of B.
        doubts: about how the neurons were matched.
    """

    n_samples: int
    n_neurons: int
    within_a: float
    within_b: float
    across: tuple[float, ...]
    chance: float
    doubts: tuple[str, ...] = ()

    @property
    def mean_across(self) -> float:
        return float(np.mean(self.across))

    @property
    def share_of_ceiling(self) -> float | None:
        """Overlap across conditions over the geometric mean of that within them, less chance.

        None unless both conditions repeat at twice the chance level, so that there is a ceiling.
        """
        if min(self.within_a, self.within_b) < 2 * self.chance:
            return None
        ceiling = ((self.within_a - self.chance) * (self.within_b - self.chance)) ** 0.5
        return max(self.mean_across - self.chance, 0.0) / ceiling

    @property
    def sentence(self) -> str:
        if self.share_of_ceiling is None:
            return (
                "A condition’s own halves share less than twice what chance gives, so at this "
                "length the overlap cannot tell whether the networks differ."
            )
        return (
            f"Halves of A share {self.within_a:.1%} of their edges and halves of B "
            f"{self.within_b:.1%}. Across conditions it is {self.mean_across:.1%}, which is "
            f"{self.share_of_ceiling:.0%} of what noise allows."
        )

    def _table(self) -> dict[str, Any]:
        return {
            "halves": ["A1 A2", "B1 B2", "A1 B1", "A1 B2", "A2 B1", "A2 B2"],
            "overlap": [self.within_a, self.within_b, *self.across],
        }

    def _facts(self) -> dict[str, Any]:
        return {"mean_across": self.mean_across, "share_of_ceiling": self.share_of_ceiling}

    def _cautions(self) -> list[str]:
        return list(self.doubts)


@repeating
@analysis
def noise_ceiling(
    a: Any,
    b: Any,
    *,
    network: Any = "greedy",
    pseudocount: str = "paper",
    min_distance: float = 0.0,
    match: str = "auto",
) -> NoiseCeiling:
    """Fit each half of two conditions, to see how much overlap of networks noise alone allows.

    The longer condition's halves are cut to the length of the shorter one's.

    Args:
        a: a `Recording`, or a binary neurons × samples matrix.
        b: another of the same neurons.
        network: the search, as for `fit`, or a fitted model whose settings are repeated.
        pseudocount: as for `fit`.
        min_distance: as for `fit`.
        match: "auto" matches neurons by name and else by row; "row" ignores their names.

    Returns:
        A `NoiseCeiling`: `within_a`, `within_b` and `mean_across` are shares of edges, 0 to 1.

    Examples:
        >>> import gspviz, numpy as np
        >>> a, b = np.random.default_rng(0).random((2, 8, 400)) < 0.3
        >>> gspviz.noise_ceiling(a, b).n_samples
        200
    """
    settings = Settings.of(network, None, pseudocount, 0, min_distance)
    both, doubts = lined_up([a, b], match)
    halves = [half(whole, which) for whole in both for which in (0, 1)]
    length = min(each.n_samples for each in halves)
    halves = [first_samples(each, length) for each in halves]
    neurons = reduce(np.intersect1d, (each.varying for each in halves))
    if len(neurons) < 2:
        raise InputError(
            f"A noise ceiling needs two neurons that change state in each half of both conditions, "
            f"and with halves of {length:,} samples fewer do. Choose longer conditions."
        )
    shared = halves, replace(settings, neurons=neurons)
    a1, a2, b1, b2 = repeat(_fit_half, shared, range(4), "Fitting half")
    within_a = compare(a1, a2)
    return NoiseCeiling(
        n_samples=length,
        n_neurons=len(neurons),
        within_a=within_a.overlap,
        within_b=compare(b1, b2).overlap,
        across=tuple(compare(x, y, match="row").overlap for x in (a1, a2) for y in (b1, b2)),
        chance=within_a.chance,
        doubts=doubts,
    )


def half(recording: Recording, which: int) -> Recording:
    """The first (0) or second (1) half of the samples, cut between trials."""
    if recording.n_samples < 2:
        raise InputError("A condition has too few samples to halve. Choose longer conditions.")
    return recording.select(samples=np.arange(*time_blocks(recording, 2)[which]))


def _fit_half(shared: tuple[list[Recording], Settings], index: int) -> Model:
    halves, settings = shared
    return replace(settings, seed=index).fit(halves[index])
