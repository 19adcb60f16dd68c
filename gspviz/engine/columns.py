"""Columns by heading: how they name neurons, and how they become other libraries' objects."""

import re
from collections.abc import Mapping
from importlib import import_module
from typing import Any

from gspviz.arrays import Array, Ints, Strings


def naming(rows: Ints, ids: Strings | None) -> dict[str, Array]:
    """A column of row numbers for each neuron of an item, then their names if they have any."""
    ends = [""] if rows.shape[1] == 1 else [" i", " j", " k"][: rows.shape[1]]
    columns: dict[str, Array] = {f"Neuron{e}": r for e, r in zip(ends, rows.T, strict=True)}
    if ids is not None:
        columns |= {f"Name{e}": ids[r] for e, r in zip(ends, rows.T, strict=True)}
    return columns


def attribute_heading(name: str, columns: Mapping[str, object]) -> str:
    """A user's name for a column, changed only if it could be taken for one already there."""
    taken = {_plain_name(heading) for heading in columns}
    while _plain_name(name) in taken:
        name += " attribute"
    return name


def plain_names(columns: Mapping[str, Array]) -> dict[str, Array]:
    """The columns under names for code: "Mutual information (bits)" is mutual_information."""
    return {_plain_name(heading): values for heading, values in columns.items()}


def as_frame(columns: Mapping[str, Array]) -> Any:
    return _library("pandas").DataFrame(plain_names(columns))


def as_graph(neurons: Mapping[str, Array], edges: Mapping[str, Array]) -> Any:
    """Nodes are rows of the recording. The other columns become their attributes."""
    graph = _library("networkx").Graph()
    graph.add_nodes_from((each.pop("neuron"), each) for each in _records(neurons))
    unnamed = {heading: values for heading, values in edges.items() if "Name" not in heading}
    graph.add_edges_from((e.pop("neuron_i"), e.pop("neuron_j"), e) for e in _records(unnamed))
    return graph


def _plain_name(heading: str) -> str:
    bare = re.sub(r" \((bits|nats³?)\)", "", heading)
    name = re.sub(r"\W+", "_", bare).strip("_")
    return name if re.match("J($|_)", name) else name.lower() or "unnamed"


def _records(columns: Mapping[str, Array]) -> list[dict[str, Any]]:
    rows = zip(*(values.tolist() for values in columns.values()), strict=True)
    names = list(plain_names(columns))
    return [dict(zip(names, row, strict=True)) for row in rows]


def _library(name: str) -> Any:
    try:
        return import_module(name)
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            f"This needs {name}, which is not installed. Run: pip install {name}", name=name
        ) from error
