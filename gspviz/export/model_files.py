"""A model in each format that other programs read."""

from __future__ import annotations

import io
import json
import os
import re
import zipfile
from pathlib import Path
from typing import IO
from xml.etree import ElementTree

import numpy as np

from gspviz.analysis.evidence.result import EdgeEvidence
from gspviz.analysis.exploring.tables import Table, edge_table, evidence_columns, triangle_table
from gspviz.arrays import Floats
from gspviz.engine.columns import plain_names
from gspviz.engine.contexts.model import AveragedModel, ContextModel
from gspviz.engine.model import Model, neuron_columns
from gspviz.errors import InputError
from gspviz.export.context_files import context_tables, field_columns
from gspviz.export.description import AnyModel, Export, description, spin_parameters
from gspviz.export.model_npz import MOST_COMPRESSED, model_arrays, write_npz
from gspviz.export.spreadsheet import table_csv
from gspviz.files import saving
from gspviz.size_limits import require_at_most

MOST_IN_GRAPHML = 200_000  # neurons, whose XML takes over a gigabyte to build
_GRAPHML_TYPES = {"f": "double", "i": "long", "b": "boolean", "U": "string"}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def save_model(
    model: Model | ContextModel,
    path: str | os.PathLike[str],
    *,
    positions: Floats | None = None,
    spins: bool = False,
    evidence: EdgeEvidence | None = None,
) -> None:
    """Write a model to a file, with its neurons' names and attributes and where it came from.

    Args:
        model: from `fit`, `fit_context` or `Model.from_parameters`.
        path: its ending chooses the format. ".npz" is the one that `load_model` opens; ".mat" is
            for MATLAB, and counts from 1; ".graphml" is the network; ".zip" holds CSV tables.
        positions: the recording's, one row for each of its rows, to go with the neurons.
        spins: add h and J for states ±1. Both conventions are in nats.
        evidence: from `edge_evidence`, of this model. Each edge then has its q-values.

    Returns:
        None. A file that is already there is replaced, but only once the new one is whole.

    Examples:
        >>> import pathlib, tempfile
        >>> import gspviz
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     gspviz.save_model(gspviz.plant(10), pathlib.Path(folder, "model.mat"))
    """
    if not isinstance(model, Model | ContextModel):
        raise InputError("save_model takes the model first, and then the path.")
    if positions is not None:
        positions = np.asarray(positions, np.float64)
        if positions.shape not in ((model.n_rows, 2), (model.n_rows, 3)):
            raise InputError(
                f"Positions have shape {positions.shape}. Give two or three coordinates for each "
                f"of the recording's {model.n_rows:,} rows."
            )
    if not isinstance(evidence, EdgeEvidence | None):
        raise InputError("evidence must be what edge_evidence returned for this model.")
    content = model_bytes(model, Path(path).suffix.lower(), positions, spins, evidence)
    with saving(path) as file:
        file.write(content)


def model_bytes(
    model: AnyModel,
    suffix: str,
    positions: Floats | None,
    spins: bool,
    evidence: EdgeEvidence | None = None,
) -> bytes:
    writers = {
        ".npz": write_npz,
        ".mat": _write_mat,
        ".graphml": _write_graphml,
        ".zip": _write_zip,
    }
    if suffix not in writers:
        raise InputError(f"Cannot save a model as {suffix!r}. Use one of {', '.join(writers)}.")
    file, model = io.BytesIO(), model.full if isinstance(model, AveragedModel) else model
    writers[suffix](Export(model, positions, spins, evidence), file)
    return file.getvalue()


def table_files(export: Export) -> dict[str, bytes]:
    """The three CSV tables and the summary, by file name."""
    about = description(export.model, export.evidence)
    source = json.dumps({key: about[key] for key in ("gspviz", "network", "pseudocount", "source")})
    files = {f"{name}.csv": table_csv(table, [source]) for name, table in _tables(export).items()}
    return {**files, "summary.json": json.dumps(about, indent=2).encode()}


def _tables(export: Export) -> dict[str, Table]:
    model, positions, spins, evidence = export
    if isinstance(model, ContextModel):
        tables = context_tables(model, positions)
    else:
        tables = {
            "neurons": Table(neuron_columns(model, positions), model.neurons[:, None]),
            "edges": edge_table(model),
            "triangles": triangle_table(model),
        }
    added = evidence_columns(model, evidence)
    if spins:
        h, J = spin_parameters(model)
        added["neurons"] |= field_columns("h spin", h)
        added["edges"]["J spin (nats)"] = J
    return {name: table.extended(added.get(name, {})) for name, table in tables.items()}


def _write_zip(export: Export, file: IO[bytes]) -> None:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in table_files(export).items():
            archive.writestr(name, content)


def _write_mat(export: Export, file: IO[bytes]) -> None:
    from scipy import sparse
    from scipy.io import savemat

    model, arrays = export.model, model_arrays(export)
    for name in arrays.keys() & {"edges", "neurons", "order", "triangles"}:
        arrays[name] = arrays[name] + 1.0  # MATLAB counts from 1
    upper = sparse.coo_array((model.J, model.edges.T), (len(model.h),) * 2)
    arrays["J_matrix"] = sparse.csc_matrix(upper + upper.T)
    about = description(model, export.evidence)
    arrays["about"] = json.dumps({**about, "indices": "arrays count from 1"})
    if model.ids is not None:
        arrays["names"] = model.ids[model.neurons].astype(object)
    if isinstance(model, ContextModel):
        arrays["contexts"] = model.contexts.astype(object)
    if model.attributes:  # a cell array of names and columns: MATLAB restricts a field's name
        cells = arrays["attributes"] = np.empty((len(model.attributes), 2), object)
        for row, (name, values) in zip(cells, model.attributes.items(), strict=True):
            column = values[model.neurons, None]
            row[0], row[1] = name, column.astype(object if values.dtype.kind == "U" else float)
    savemat(file, arrays, do_compression=len(model.h) <= MOST_COMPRESSED, oned_as="column")


def _write_graphml(export: Export, file: IO[bytes]) -> None:
    require_at_most(MOST_IN_GRAPHML, len(export.model.h), "GraphML", "choose another format")
    add = ElementTree.SubElement
    root = ElementTree.Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    graph = ElementTree.Element("graph", id="gspviz", edgedefault="undirected")
    add(root, "key", {"id": "about", "for": "graph", "attr.name": "about", "attr.type": "string"})
    add(graph, "data", key="about").text = json.dumps(description(export.model, export.evidence))

    tables = _tables(export)
    for tag, table, ends in (
        ("node", tables["neurons"], ["id"]),
        ("edge", tables["edges"], ["source", "target"]),
    ):
        elements = [
            add(graph, tag, {end: f"n{row}" for end, row in zip(ends, item, strict=True)})
            for item in np.asarray(table.items).tolist()
        ]
        for name, values in plain_names(table.columns).items():
            if tag == "edge" and name.startswith(("neuron", "name")):
                continue
            key = {"id": f"{tag}_{name}", "for": tag, "attr.name": name}
            add(root, "key", {**key, "attr.type": _GRAPHML_TYPES[values.dtype.kind]})
            for element, value in zip(elements, values.tolist(), strict=True):
                if isinstance(value, float) and not np.isfinite(value):
                    continue
                text = _NOT_IN_XML.sub("", value) if isinstance(value, str) else str(value).lower()
                add(element, "data", key=key["id"]).text = text
    root.append(graph)
    ElementTree.ElementTree(root).write(file, encoding="utf-8", xml_declaration=True)
