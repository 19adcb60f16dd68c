"""Which edges, neurons and assemblies change between conditions, ranked by the test."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gspviz import progress
from gspviz.analysis.conditions.common_network import pooled
from gspviz.analysis.conditions.difference_result import Difference
from gspviz.analysis.conditions.permutation import FEW_DRAWS, permutation_test, q_values, simes
from gspviz.analysis.conditions.unexplained import changes_to_test
from gspviz.analysis.conditions.wording import titled
from gspviz.analysis.exploring.tables import Table
from gspviz.analysis.groups.assemblies import assemblies
from gspviz.arrays import Array, Floats, Ints
from gspviz.recordings.conditions import letter
from gspviz.recordings.matching import lined_up
from gspviz.recordings.recording import Recording

_OF_THE_TEST = ("q_value", "strongest_in", "score", "changed", "largest_score", "changed_edges")


def changed_edges(found: Difference) -> Table:
    """`found.to_frame()`, for a page."""
    return _linked(found._table(), found.edges[found.edge_ranking], found)


def changed_neurons(found: Difference) -> Table:
    return _linked(found._neuron_table(), found.neurons[found.neuron_ranking, None], found)


def _linked(columns: dict[str, Array], rows: Ints, found: Difference) -> Table:
    """On a page a neuron is known by its row, and its name stands beside that."""
    first = dict(zip(columns, rows.T, strict=False))
    if found.origin.ids is not None:
        first |= {name.replace("neuron", "name"): columns[name] for name in first}
    if not found.can_tell:  # what was measured comes before the test's blank columns
        columns = dict(sorted(columns.items(), key=lambda each: each[0] in _OF_THE_TEST))
    return Table(titled(first | {k: v for k, v in columns.items() if k not in first}), rows)


@dataclass(frozen=True, eq=False, kw_only=True)
class AssemblyChanges:
    """Assemblies of the pooled conditions, and whether the edges inside each one change.

    Attributes:
        membership: the assembly of each row, counted from 0, or −1 for none.
        of_edge: the assembly that holds both neurons of each common edge, or −1.
        q_values: for each assembly, of the hypothesis that no edge inside it changed.
        continuum: whether the assemblies are only stretches of a continuum.
    """

    membership: Ints
    of_edge: Ints
    q_values: Floats
    continuum: bool


def assembly_changes(
    recordings: Sequence[Recording], found: Difference, *, match: str = "auto", seed: int = 0
) -> AssemblyChanges:
    """Like the network, the assemblies are found with no sight of which samples are whose."""
    recordings = lined_up(recordings, match)[0]
    with progress.part(0.0, 0.7, "Finding assemblies"):
        groups = assemblies(pooled(recordings, found.blocks), found.common, seed=seed)
    first, second = groups.membership[found.edges].T
    of_edge = np.where(first == second, first, -1)
    inside = of_edge >= 0
    p_values = simes(found.edge_p_values[inside], of_edge[inside], len(groups))
    if found.can_tell:
        counts, changes, _ = changes_to_test(
            recordings, found.blocks, found.common, found.match_rates
        )
        for k in np.unique(of_edge[inside]):
            own = replace(
                counts, edges=counts.edges[of_edge == k], pairs=counts.pairs[..., of_edge == k]
            )
            with progress.part(0.7 + 0.3 * k / len(groups), 0.7 + 0.3 * (k + 1) / len(groups)):
                tested = changes[:, of_edge == k] if found.match_rates else None
                whole = permutation_test(own, tested, seed, FEW_DRAWS).p_value
            # The test of the whole finds many small changes, and Simes's has no floor.
            p_values[k] = min(2 * float(p_values[k]), 2 * whole, 1.0)
    return AssemblyChanges(
        membership=groups.membership,
        of_edge=of_edge,
        q_values=q_values(p_values, found.p_value),
        continuum=groups.continuum,
    )


def changed_assemblies(found: Difference, groups: AssemblyChanges) -> Table:
    n = len(groups.q_values)

    def total(values: Array) -> Array:
        return np.bincount(groups.of_edge + 1, values, n + 1)[1:]

    n_edges = total(np.ones(len(groups.of_edge)))
    stronger = [found.changed & (found.strongest_in == k) for k in range(len(found.conditions))]
    columns = {
        "Assembly": np.arange(1, n + 1),
        "q-value": groups.q_values,
        **_for_each("Changed towards {}", [total(s).astype(np.int64) for s in stronger]),
        "Edges inside": n_edges.astype(np.int64),
        "Neurons": np.bincount(groups.membership + 1, minlength=n + 1)[1:],
        **_for_each(
            "Mean correlation in {}",
            [total(c.correlation) / np.maximum(n_edges, 1) for c in found.conditions],
        ),
    }
    share = total(found.changed) / np.maximum(n_edges, 1)
    order = np.lexsort((-share, groups.q_values))
    return Table({heading: values[order] for heading, values in columns.items()})


def _for_each(heading: str, values: Sequence[Array]) -> dict[str, Array]:
    return {heading.format(letter(k)): column for k, column in enumerate(values)}
