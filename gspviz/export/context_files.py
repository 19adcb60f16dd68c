"""What the exports of a model with contexts hold, where they differ from the paper's model's."""

import json
from typing import Any

import numpy as np

from gspviz.analysis.exploring.tables import Table
from gspviz.arrays import Array, Floats
from gspviz.engine.columns import attribute_heading, naming
from gspviz.engine.contexts.model import ContextModel
from gspviz.engine.contexts.scheme import ContextScheme


def context_arrays(model: ContextModel) -> dict[str, Any]:
    """The arrays that .npz and .mat share."""
    names = ("h", "J", "edges", "neurons", "weights", "contexts", "means", "mutual_information")
    arrays = {name: getattr(model, name) for name in names} | {"order": model.network.order}
    if parts := model.scheme.parts:  # a release that cannot read these takes the names as labels
        listed = {
            name: [part.names.tolist(), None if part.cuts is None else part.cuts.tolist()]
            for name, part in parts.items()
        }
        arrays["variables"] = np.array(json.dumps(listed))
    return arrays if model.scheme.cuts is None else arrays | {"cuts": model.scheme.cuts}


def stored_parts(arrays: dict[str, Array]) -> dict[str, ContextScheme]:
    """The scheme of each of several variables, from `context_arrays`."""
    parts = {}
    for name, (names, cuts) in dict(json.loads(str(arrays.get("variables", "{}")))).items():
        if np.ndim(names) != 1 or (cuts is not None and not np.shape(cuts) < np.shape(names)):
            raise ValueError("its variables are malformed")
        ends = None if cuts is None else np.array(cuts, np.float64).ravel()
        parts[name] = ContextScheme(np.array(names, np.str_), ends)
    return parts


def context_tables(model: ContextModel, positions: Floats | None) -> dict[str, Table]:
    """Column k of `h` is headed "h k", and row k of the contexts' table names it."""
    rows, pairs = model.neurons[:, None], model.neurons[model.edges]
    neurons = {
        **naming(rows, model.ids),
        "Degree": model.network.degrees,
        "P(active)": model.means,
        **field_columns("h", model.h),
    }
    if positions is not None:
        neurons |= dict(zip("xyz", positions[model.neurons].T, strict=False))
    for name, values in model.attributes.items():
        neurons[attribute_heading(name, neurons)] = values[model.neurons]
    edges = {
        **naming(pairs, model.ids),
        "J (nats)": model.J,
        "Mutual information given the context (bits)": model.mutual_information,
    }
    contexts = {
        "Context": np.arange(len(model.weights)),
        "Name": model.contexts,
        "P(context)": model.weights,
        "Mean active count": model.context_means.sum(axis=0),
    }
    return {
        "neurons": Table(neurons, rows),
        "edges": Table(edges, pairs, "Mutual information given the context (bits)"),
        "contexts": Table(contexts),
    }


def field_columns(name: str, h: Floats) -> dict[str, Array]:
    """One column of fields, or one for each context."""
    if h.ndim == 1:
        return {f"{name} (nats)": h}
    return {f"{name} {column} (nats)": fields for column, fields in enumerate(h.T)}
