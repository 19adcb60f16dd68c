"""The evidence for each edge, and what it says."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gspviz.analysis.methods import fit_paragraph
from gspviz.analysis.origin import ids_of
from gspviz.analysis.result import Result
from gspviz.arrays import Bools, Floats, Ints
from gspviz.engine.contexts.model import ContextModel
from gspviz.engine.model import Model
from gspviz.errors import InputError

FALSE_DISCOVERY_RATE = 0.05
FEWEST_NEURONS = 8  # among fewer, shared input and couplings can give the same activity


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class EdgeEvidence(Result):
    """Arrays follow `model.edges`. A q-value is the share of false edges to expect among those
    with as much evidence or more.

    Attributes:
        model: the one that was given or chosen.
        q_chance: against independent neurons. It is never above `q_shared_input`.
        q_shared_input: against uncoupled neurons that share contexts or latents.
        z_chance: the excess of joint events behind `q_chance`, in SDs.
        z_shared_input: the same behind `q_shared_input`.
        n_contexts: the contexts that stood for shared input; 1 if there were none.
        n_latents: the continuous latents that stood for what the contexts left.
        n_shifts: the shifted copies that were searched.
        neuropil: a warning, if the edges that stand out fall off with distance.

    Examples:
        >>> import gspviz
        >>> found = gspviz.edge_evidence(gspviz.simulate(20, 2000))
        >>> found.edges.shape, found.q_shared_input.shape
        ((37, 2), (37,))
    """

    model: Model | ContextModel
    q_chance: Floats
    q_shared_input: Floats
    z_chance: Floats
    z_shared_input: Floats
    n_contexts: int
    n_latents: int
    n_shifts: int
    neuropil: str | None = None

    @property
    def edges(self) -> Ints:
        """(E, 2) rows of the recording."""
        return self.model.neurons[self.model.edges]

    @property
    def above_chance(self) -> Bools:
        """Whether each edge's `q_chance` is 0.05 or less."""
        return self.q_chance <= FALSE_DISCOVERY_RATE

    @property
    def beyond_shared_input(self) -> Bools:
        """Whether each edge's `q_shared_input` is 0.05 or less. These are all `above_chance`."""
        return self.q_shared_input <= FALSE_DISCOVERY_RATE

    @property
    def degrees(self) -> Ints:
        """For each of `model.neurons`, its edges that are `beyond_shared_input`."""
        ends = self.model.edges[self.beyond_shared_input].ravel()
        return np.bincount(ends, minlength=len(self.model.neurons))

    @property
    def suggests_contexts(self) -> bool:
        """Whether this is a plain network of neurons that share an input."""
        return self.n_contexts > 1 and isinstance(self.model, Model)

    @property
    def sentence(self) -> str:
        """The answer for a reader, with the figures."""
        beyond, above = self.beyond_shared_input.sum(), self.above_chance.sum()
        return (
            f"{beyond:,} of {len(self.q_chance):,} edges stand out from shared input, and "
            f"{above:,} from chance, at a false discovery rate of {FALSE_DISCOVERY_RATE:.0%}."
        )

    @property
    def methods(self) -> str:
        """A paragraph for a paper: the import, the fit and this test, with their figures."""
        return fit_paragraph(self.model, self.own_methods)

    @property
    def own_methods(self) -> str:
        """The part of `methods` that is about this test."""
        return (
            "Each edge was scored by a Mantel–Haenszel z, stratified by the states of up to two "
            "common neighbours (and by both neurons' previous states, with onsets weighted most, "
            "if that scored higher), and corrected for skew and autocorrelation. Against shared "
            f"input it was also stratified by context ({self.n_contexts:,}), and had to exceed a "
            "low-rank fit to the log odds ratios within contexts, whose rank "
            f"({self.n_latents}) was chosen on held-out pairs. "
            f"q-values came from repeating the search and the scoring on copies ({self.n_shifts}) "
            "in which each neuron was shifted circularly in time, within contexts for shared "
            f"input{', and were then doubled for the misfit of contexts' * (self.n_contexts > 1)}. "
            f"{self.sentence}"
        )

    def require_of(self, model: Model | ContextModel) -> None:
        """Refuse another network than the one that this is the evidence for.

        Args:
            model: the one about to be drawn or tabulated with this evidence.

        Examples:
            >>> import gspviz
            >>> found = gspviz.edge_evidence(gspviz.simulate(10, 500))
            >>> found.require_of(found.model)
        """
        digests = {each.source.get("recording_sha256") for each in (model, self.model)}
        if len(digests) > 1 or not np.array_equal(self.edges, model.neurons[model.edges]):
            raise InputError(
                "This evidence is for another network. Give evidence.model as the model, or pass "
                "this model to edge_evidence."
            )

    def _table(self) -> Mapping[str, Any]:
        first, second = ids_of(self.origin, self.edges).T
        names = ("q_chance", "q_shared_input", "above_chance", "beyond_shared_input")
        columns = {name: getattr(self, name) for name in names}
        return {"neuron_i": first, "neuron_j": second, "J": self.model.J, **columns}

    def _facts(self) -> Mapping[str, Any]:
        return {
            "n_edges": len(self.q_chance),
            "n_above_chance": self.above_chance.sum(),
            "n_beyond_shared_input": self.beyond_shared_input.sum(),
            "false_discovery_rate": FALSE_DISCOVERY_RATE,
            "edges": self.edges,
            "above_chance": self.above_chance,
            "beyond_shared_input": self.beyond_shared_input,
        }

    def _cautions(self) -> list[str]:
        cautions = [self.neuropil] if self.neuropil else []
        if len(self.model.neurons) < FEWEST_NEURONS:
            cautions.append(
                f"Among fewer than {FEWEST_NEURONS} neurons a coupling cannot be told from shared "
                "input, so no edge is said to stand out from it."
            )
        elif self.suggests_contexts:
            cautions.append(
                "These neurons share an input, on which the plain search spends its edges. The "
                "context network may hold more that stand out."
            )
        if self.model.kind == "given":
            cautions.append(
                "The edges were given, so the q-values do not allow for a search. They are too "
                "small if the edges were picked by looking at this recording."
            )
        return cautions
