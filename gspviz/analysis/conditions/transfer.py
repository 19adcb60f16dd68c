"""How much of one condition's information does the other's network capture?"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gspviz import progress
from gspviz.analysis.conditions.comparison import unlike_settings
from gspviz.analysis.result import Result, analysis
from gspviz.analysis.settings import require_fitted_to
from gspviz.arguments import checked
from gspviz.engine.model import Model
from gspviz.fitting import fit
from gspviz.recordings.importing.choices import counted
from gspviz.recordings.matching import require_match

_ROUNDING = 1e-12  # bits: less than this is no information


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Transfer(Result):
    """I_G of one condition in bits, on its own network and on the other condition's.

    Attributes:
        doubts: about how the neurons were matched and the models fitted.
    """

    own: float
    borrowed: float
    n_neurons: int
    doubts: tuple[str, ...] = ()

    @property
    def share(self) -> float | None:
        """`borrowed` over `own`, or None when there is no information to capture."""
        return self.borrowed / self.own if self.own > _ROUNDING else None

    @property
    def sentence(self) -> str:
        if self.share is None:
            return "This condition has no information to capture."
        return (
            f"Refitted, the other network captures {self.share:.0%} of this condition’s "
            f"information: {self.borrowed:.3g} of {self.own:.3g} bits."
        )

    def _table(self) -> dict[str, Any]:
        return {"network": ["own", "borrowed"], "information_bits": [self.own, self.borrowed]}

    def _facts(self) -> dict[str, Any]:
        return {"share": self.share}

    def _cautions(self) -> list[str]:
        return list(self.doubts)


@analysis
@checked
def transfer(source: Model, recording: Any, target: Model, *, match: str = "auto") -> Transfer:
    """How much of one condition's information another condition's network captures.

    Args:
        source: the model whose edges are borrowed. Its h and J are fitted anew.
        recording: the `Recording` or binary matrix to fit them to.
        target: that recording's own fit. Its settings are repeated.
        match: "auto" matches neurons by name and else by row; "row" ignores their names.

    Returns:
        A `Transfer`: `own` and `borrowed` in bits, and their ratio, `share`.

    Examples:
        >>> import gspviz, numpy as np
        >>> a, b = np.random.default_rng(0).random((2, 8, 400)) < 0.3
        >>> gspviz.transfer(gspviz.fit(a), b, gspviz.fit(b)).share < 1
        True
    """
    require_fitted_to(target, recording)
    matching = require_match(source, recording, match)
    row_here = np.full(source.n_rows, -1)
    row_here[matching.rows_a] = matching.rows_b
    edges = row_here[source.neurons[source.edges]]
    usable = np.isin(edges, target.neurons).all(axis=1)
    doubts = [matching.doubt, unlike_settings(source, target)]
    if n_lost := int((~usable).sum()):
        doubts.append(f"Left out, for a neuron that is not fitted here: {counted(n_lost, 'edge')}.")
    with progress.part(0.0, 1.0, "Refitting on the other network"):
        borrowed = fit(
            recording,
            edges[usable],
            pseudocount=target.pseudocount or "paper",
            neurons=target.neurons,
        )
    return Transfer(
        own=target.information,
        borrowed=borrowed.information,
        n_neurons=len(target.h),
        doubts=tuple(filter(None, doubts)),
    )
