"""Where does a model's information come from?"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from gspviz.analysis.origin import ids_of
from gspviz.analysis.result import Result, analysis
from gspviz.arguments import checked
from gspviz.arrays import Bools, Floats, Ints
from gspviz.display import significant
from gspviz.engine.exact.information import binary_entropy
from gspviz.engine.model import Model


@dataclass(frozen=True, eq=False, repr=False)
class InformationParts(Result):
    """I_G = `mutual_information` + `synergy` + `long_loops`, all in bits.

    Attributes:
        mutual_information: summed over edges.
        synergy: summed over triangles; negative where edges repeat each other.
        long_loops: what chordless loops of four or more neurons add; 0 on a grown network.
        growth: the information after each neuron joined. It ends at `information`.
        neurons: the rows that `fields` (h, in nats), `entropies` and `saturated` follow.
    """

    information: float
    independent_entropy: float
    mutual_information: float
    synergy: float
    long_loops: float
    growth: Floats
    neurons: Ints
    fields: Floats
    entropies: Floats
    saturated: Bools

    @property
    def per_neuron(self) -> float:
        return self.information / len(self.neurons)

    @property
    def sentence(self) -> str:
        loops = f", and longer loops {significant(self.long_loops)}" if self.long_loops else ""
        return (
            f"The network holds {significant(self.information)} bits: its edges' mutual "
            f"information sums to {significant(self.mutual_information)}, its triangles' synergy "
            f"adds {significant(self.synergy)}{loops}."
        )

    def _table(self) -> dict[str, Any]:
        values = {"h": self.fields, "entropy_bits": self.entropies, "saturated": self.saturated}
        return {"neuron": ids_of(self.origin, self.neurons), **values}


@analysis
@checked
def information_parts(model: Model) -> InformationParts:
    """Split a model's information by edges and triangles, and by the order of growth.

    Args:
        model: from `fit`.

    Returns:
        `information` as `mutual_information` on the edges, plus the triangles' `synergy`, plus
        `long_loops`, all in bits; and `growth`, its running sum as neurons joined.

    Examples:
        >>> import gspviz
        >>> parts = gspviz.information_parts(gspviz.fit(gspviz.simulate(12, 1000)))
        >>> abs(parts.mutual_information + parts.synergy - parts.information) < 1e-9
        True
    """
    pairs, synergy = float(model.mutual_information.sum()), float(model.synergy.sum())
    return InformationParts(
        information=model.information,
        independent_entropy=model.independent_entropy,
        mutual_information=pairs,
        synergy=synergy,
        long_loops=0.0 if model.network.is_chordal else model.information - pairs - synergy,
        growth=np.cumsum(model.entropy_drops[model.order]),
        neurons=model.neurons,
        fields=model.h,
        entropies=binary_entropy(model.means),
        saturated=model.saturated_fields,
    )
