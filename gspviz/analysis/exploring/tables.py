"""A model's neurons, edges and triangles as tables, for the page and for export."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from gspviz.analysis.evidence.result import EdgeEvidence
from gspviz.arrays import Array, Floats, Ints
from gspviz.engine.contexts.model import AveragedModel, ContextModel
from gspviz.engine.model import Model, edge_columns, neuron_columns, triangle_columns

SHARE_HEADING = "Share of network information (bits)"


@dataclass(frozen=True)
class Table:
    """Columns of equal length, by heading. NaN in a column means an empty cell.

    Attributes:
        items: (rows, 1, 2 or 3) the neurons that each row is about, as rows of the recording.
            With them, the table takes part in the linked selection.
        sort: the heading by which a page first sorts it, largest first.
    """

    columns: dict[str, Array]
    items: Ints | None = None
    sort: str | None = None

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def extended(self, columns: Mapping[str, Array]) -> "Table":
        return replace(self, columns={**self.columns, **columns})


def neuron_information(model: Model) -> Floats:
    return model.information_shares


def neuron_table(
    model: Model | ContextModel,
    positions: Floats | None = None,
    attributes: Mapping[str, Array] | None = None,
    evidence: EdgeEvidence | None = None,
) -> Table:
    """For the page. Files keep the released headings of `neuron_columns`."""
    model = model.averaged() if isinstance(model, ContextModel) else model
    headings = {"Information (bits)": SHARE_HEADING}
    if isinstance(model, AveragedModel):
        headings["h (nats)"] = "Mean h (nats)"
    columns = {}
    for heading, values in neuron_columns(model, positions, attributes).items():
        columns[headings.get(heading, heading)] = values
        if heading == "Degree":
            columns |= evidence_columns(model, evidence)["neurons"]
    return Table(columns, model.neurons[:, None], SHARE_HEADING)


def edge_table(
    model: Model | ContextModel,
    stability: Floats | None = None,
    evidence: EdgeEvidence | None = None,
) -> Table:
    model = model.averaged() if isinstance(model, ContextModel) else model
    columns = edge_columns(model) | evidence_columns(model, evidence)["edges"]
    if stability is not None:
        columns["Stability"] = stability
    return Table(columns, model.neurons[model.edges], "Mutual information (bits)")


def triangle_table(model: Model) -> Table:
    return Table(triangle_columns(model), model.neurons[model.triangles], "Entropy drop (bits)")


def evidence_columns(
    model: Model | ContextModel, evidence: EdgeEvidence | None
) -> dict[str, dict[str, Array]]:
    """What the evidence adds to the tables of "neurons" and "edges"."""
    if evidence is None:
        return {"neurons": {}, "edges": {}}
    evidence.require_of(model)
    edges = {
        "q chance": evidence.q_chance,
        "q shared input": evidence.q_shared_input,
        "Above chance": evidence.above_chance,
        "Beyond shared input": evidence.beyond_shared_input,
    }
    return {"neurons": {"Degree beyond shared input": evidence.degrees}, "edges": edges}
