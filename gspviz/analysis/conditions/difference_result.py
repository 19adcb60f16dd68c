"""The answer of `difference`: its figures, its tables and its words."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from gspviz.analysis.conditions.blocks import Blocks
from gspviz.analysis.conditions.common_network import ConditionFit
from gspviz.analysis.conditions.measurement import (
    Measurement,
    imbalance,
    other_explanation,
    rate_gap,
)
from gspviz.analysis.conditions.permutation import LEVEL, q_values, simes
from gspviz.analysis.conditions.wording import drift_sentence, methods_paragraph, p_text
from gspviz.analysis.origin import ids_of
from gspviz.analysis.result import Result
from gspviz.arrays import Array, Bools, Floats, Ints
from gspviz.engine.model import Model
from gspviz.recordings.conditions import letter
from gspviz.recordings.importing.choices import counted

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Difference(Result):
    """The result of `difference`. Arrays with a value for each edge follow `edges`.

    When there are too few blocks for a test, `can_tell` is false, no edge has `changed`, and every
    p-value, q-value, score and distance is NaN.

    Attributes:
        p_value: of the hypothesis that no edge's correlation differs by more than rate explains.
        raw_p_value: the same with rates as they are.
        rate_p_value: of the hypothesis that no neuron's rate differs.
        n_labellings: how many ways of labelling the blocks it comes from; 1 over this is its floor.
        scores: each edge's unexplained change, in units of its spread under permutation.
        edge_p_values: each edge's p-value, before any correction.
        excess: (conditions, E) each condition's correlation minus another's, less what rate
            explains, averaged over the others. With two conditions, ``excess[1]`` is B − A.
        distances: (conditions, conditions) the root mean square difference in correlation, at
            each neuron's lower rate and with noise taken out. The diagonal is drift: a condition's
            first half against its second.
        drift_p_values: the test of the whole on each condition's halves; NaN with few blocks.
        common: the model of the pooled conditions, whose network they all share.
        conditions: each condition's length, rate, refitted model and information.
        blocks: the samples that were compared.
        match_rates: whether rate was allowed for.
        recut: whether traces were cut again at one threshold and at equal rates.
        doubts: about how the neurons were matched.
        positions: of the first condition's rows, if it has them.
    """

    p_value: float
    raw_p_value: float
    rate_p_value: float
    n_labellings: int
    scores: Floats
    edge_p_values: Floats
    excess: Floats
    distances: Floats
    drift_p_values: Floats
    common: Model
    conditions: tuple[ConditionFit, ...]
    blocks: Blocks
    match_rates: bool
    recut: bool
    doubts: tuple[str, ...]
    positions: Floats | None

    @property
    def can_tell(self) -> bool:
        """Whether there were enough blocks for a test."""
        return not self.blocks.shortage

    @property
    def differs(self) -> bool:
        """Whether `p_value` is 0.05 or less."""
        return self.p_value <= LEVEL

    @property
    def outcome(self) -> str:
        """One of "differ", "rates only" and "no evidence", which it also is unless `can_tell`."""
        if self.differs:
            return "differ"
        return "rates only" if self.match_rates and self.rate_p_value <= LEVEL else "no evidence"

    @property
    def edges(self) -> Ints:
        """(E, 2) the common network, as rows of the first condition."""
        return self.common.neurons[self.common.edges]

    @property
    def q_values(self) -> Floats:
        """The least false discovery rate at which each edge counts as changed."""
        return q_values(self.edge_p_values, self.p_value)

    @property
    def changed(self) -> Bools:
        """Whether each edge changed, at a false discovery rate of 5%."""
        return self.q_values <= LEVEL

    @property
    def strongest_in(self) -> Ints:
        """For each edge, the condition in which its correlation is highest, counted from 0."""
        return np.asarray(self.excess.argmax(axis=0))

    @property
    def n_stronger(self) -> Ints:
        """For each condition, how many changed edges have their highest correlation in it."""
        return np.bincount(self.strongest_in[self.changed], minlength=len(self.conditions))

    @property
    def drifting(self) -> Bools:
        """Whether each condition's halves differ, at 5% over all conditions."""
        return self.drift_p_values * len(self.conditions) <= LEVEL

    @property
    def neurons(self) -> Ints:
        """The neurons of the common network, as rows of the first condition."""
        return self.common.neurons

    @property
    def neuron_q_values(self) -> Floats:
        """For each of `neurons`, the q-value of the hypothesis that none of its edges changed."""
        ends = self.common.edges.ravel()
        combined = simes(np.repeat(self.edge_p_values, 2), ends, len(self.neurons))
        return q_values(combined, self.p_value)

    @property
    def edge_ranking(self) -> Ints:
        """Places in `edges`, the surest change first. This is the order of `to_frame`."""
        return np.argsort(-self.scores, kind="stable")

    @property
    def neuron_ranking(self) -> Ints:
        """Places in `neurons`, in the order of `neuron_frame`."""
        return np.lexsort((-self._largest_scores(), self.neuron_q_values))

    @property
    def sentence(self) -> str:
        """The finding in words. The conditions are called A, B and so on."""
        n = len(self.conditions)
        who = "A and B" if n == 2 else f"the {n} conditions"
        if not self.can_tell:
            return f"Cannot tell whether {who} differ. {self.blocks.shortage}"
        p, named = p_text(self.p_value), self._measurements()
        between = float(np.sqrt(np.mean(self.distances[np.triu_indices(n, 1)] ** 2)))
        overall = f"{between:.2g} in correlation over {counted(len(self.scores), 'edge')}"
        unproven = (
            f"That does not show the networks to be alike: {self.blocks.n_samples:,} samples of "
            "each can miss a small change"
        )
        if self.outcome == "no evidence":
            return (
                f"No difference was found between {who}: they are apart by {overall}, which noise "
                f"could explain ({p}). {unproven}."
            )
        differ = f"{who[0].upper()}{who[1:]} differ"
        if self.outcome == "rates only":
            rates = np.array([each.rates for each in self.conditions])
            typical = np.median(np.ptp(rates, axis=0) / rates.max(axis=0))
            gap = rate_gap(named, 1.02) or f"a typical neuron’s changes by {typical:.0%}"
            return (
                f"{differ} in rates only: {gap} ({p_text(self.rate_p_value)}), and rate alone "
                f"could explain any change in correlation ({p}). {unproven}, or one that goes the "
                "same way as the rates."
            )
        how = "beyond what rate explains" if self.match_rates else "with rates as they are"
        size, ways = f"by {overall},", "No single edge passes a 5% false discovery rate."
        if n_changed := int(self.changed.sum()):
            typical = np.median(abs(self.excess[:, self.changed]).max(axis=0))
            size = (
                f"in {n_changed:,} of {counted(len(self.scores), 'edge')}, by a median of "
                f"{typical:.2g} in correlation"
            )
            each = [f"{c:,} in {letter(k)}" for k, c in enumerate(self.n_stronger) if c or n == 2]
            ways = ", ".join(each).replace(" in", " stronger in" if n == 2 else " strongest in", 1)
            ways = f"At a 5% false discovery rate, that is {ways}."
        drift = drift_sentence(between, np.diag(self.distances), self.drift_p_values)
        other = other_explanation(named) or self._hidden_rate()
        return " ".join(filter(None, [f"{differ} {size} {how} ({p}).", other, ways, drift]))

    def _hidden_rate(self) -> str:
        """A threshold in each session's own SD hides a change in rate, but not its effect."""
        if self.recut or all(each.measurement.from_spikes for each in self.conditions):
            return ""
        if self.n_stronger.max() < max(len(self.scores) / 4, 0.95 * self.changed.sum(), 10):
            return ""
        return (
            "Nearly all go one way: if each session’s traces were cut at a threshold of their own, "
            "excitability could explain this, and importing the traces would tell."
        )

    @property
    def summary(self) -> str:
        """`sentence`, as it was first released."""
        return self.sentence

    @property
    def methods(self) -> str:
        """A paragraph for a paper, with the numbers and settings of this test."""
        outcome = (
            f"The test of the whole used {self.n_labellings:,} labellings, and "
            f"{counted(int(self.changed.sum()), 'edge')} passed both tests "
            f"({p_text(self.p_value)})."
            if self.can_tell
            else ""
        )
        return methods_paragraph(self.common, self.blocks, self.match_rates, self.recut, outcome)

    def neuron_frame(self) -> "pandas.DataFrame":
        """The neurons, the surest change first. `to_frame` has the edges.

        Returns:
            A DataFrame with each neuron's q-value, changed edges and rates.

        Examples:
            >>> import gspviz, numpy as np
            >>> a, b = np.random.default_rng(0).random((2, 6, 400)) < 0.3
            >>> gspviz.difference(a, b).neuron_frame().columns[:2].tolist()
            ['neuron', 'q_value']
        """
        import pandas

        return pandas.DataFrame(self._neuron_table())

    def _table(self) -> dict[str, Array]:
        """A saturated J is left empty."""
        first, second = ids_of(self.origin, self.edges).T
        letters = np.array(list(self._measurements()))
        named = list(zip(letters, self.conditions, strict=True))
        columns = {
            "neuron_i": first,
            "neuron_j": second,
            "q_value": self.q_values,
            "strongest_in": np.where(self.excess.any(axis=0), letters[self.strongest_in], ""),
            "score": self.scores,
            "changed": self.changed,
            **({"change_A_to_B": self.excess[1]} if len(named) == 2 else {}),
            **{f"correlation_in_{k}": c.correlation for k, c in named},
            **{f"J_in_{k}": np.where(c.model.saturated, np.nan, c.model.J) for k, c in named},
        }
        order = self.edge_ranking
        return {name: values[order] for name, values in columns.items()}

    def _neuron_table(self) -> dict[str, Array]:
        ends = self.common.edges[self.changed].ravel()
        columns = {
            "neuron": ids_of(self.origin, self.neurons),
            "q_value": self.neuron_q_values,
            "largest_score": self._largest_scores(),
            "changed_edges": np.bincount(ends, minlength=len(self.neurons)),
            "edges": self.common.network.degrees,
            **{f"rate_in_{letter(k)}": each.rates for k, each in enumerate(self.conditions)},
        }
        order = self.neuron_ranking
        return {name: values[order] for name, values in columns.items()}

    def _largest_scores(self) -> Floats:
        largest = np.full(len(self.neurons), np.nan)
        np.fmax.at(largest, self.common.edges.ravel(), np.repeat(self.scores, 2))
        return largest

    def _measurements(self) -> dict[str, list[Measurement]]:
        return {letter(k): [each.measurement] for k, each in enumerate(self.conditions)}

    def _facts(self) -> dict[str, Any]:
        names = "outcome", "p_value", "rate_p_value", "can_tell", "edges", "changed", "q_values"
        return {name: getattr(self, name) for name in names}

    def _cautions(self) -> list[str]:
        said = [*self.doubts, *imbalance(self._measurements())]
        if not self.match_rates:
            said.append("Rates are not matched, so missing events alone can make a difference.")
        elif constant := [
            f"{c.n_constant:,} in {letter(k)}"
            for k, c in enumerate(self.conditions)
            if c.n_constant
        ]:
            said.append(
                f"Some neurons never change state ({', '.join(constant)}); a silent neuron’s edges "
                "give no evidence about that condition."
            )
        return said
