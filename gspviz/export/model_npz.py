"""A model as .npz: the one export that gspviz opens again, in this release and all later ones."""

from __future__ import annotations

import json
import os
import zipfile
import zlib
from pathlib import Path
from typing import IO, Any

import numpy as np

from gspviz.analysis.exploring.tables import evidence_columns
from gspviz.arrays import Array
from gspviz.engine.columns import plain_names
from gspviz.engine.contexts.model import CONTEXT_KINDS, ContextModel
from gspviz.engine.contexts.scheme import ContextScheme
from gspviz.engine.model import Model
from gspviz.engine.network import Network
from gspviz.errors import InputError
from gspviz.export.context_files import context_arrays, stored_parts
from gspviz.export.description import FORMAT_VERSION, AnyModel, Export, description, spin_parameters

_ABOUT = "gspviz.json"
_PLAIN_ARRAYS = (
    *("h", "J", "edges", "neurons", "saturated", "saturated_fields", "order", "means"),
    *("entropy_drops", "mutual_information", "triangles", "synergy", "frustration"),
)
MOST_COMPRESSED = 100_000  # neurons; past this, compressing is most of the wait
_MOST_BYTES = 2_000_000_000  # unpacked; a model of a million neurons takes a tenth of this


def model_arrays(export: Export) -> dict[str, Any]:
    """The arrays that .npz and .mat share."""
    model, positions, spins, evidence = export
    if isinstance(model, ContextModel):
        arrays = context_arrays(model)
    else:
        arrays = {name: getattr(model, name) for name in _PLAIN_ARRAYS}
    if spins:
        arrays["h_spin"], arrays["J_spin"] = spin_parameters(model)
    if positions is not None:
        arrays["positions"] = positions[model.neurons]
    return arrays | plain_names(evidence_columns(model, evidence)["edges"])


def write_npz(export: Export, file: IO[bytes]) -> None:
    model, arrays = export.model, model_arrays(export)
    arrays["parents"] = model.network.parents
    if isinstance(model, Model):
        arrays["tables"] = model.tables
    about = description(model, export.evidence)
    if model.attributes:  # a user's name may hold anything, and that of a zip's member may not
        about["attributes"] = list(model.attributes)
        arrays |= {f"attribute_{n}": values for n, values in enumerate(model.attributes.values())}
    arrays[_ABOUT] = np.array(json.dumps(about))
    if model.ids is not None:
        arrays["ids"] = model.ids
    (np.savez_compressed if len(model.h) <= MOST_COMPRESSED else np.savez)(file, **arrays)


def load_model(path: str | os.PathLike[str]) -> Model | ContextModel:
    """Open a model that `save_model`, `gspviz fit` or the dashboard saved.

    Args:
        path: an .npz file, from this release or any earlier one.

    Returns:
        The `Model`, or the `ContextModel`, as it was saved.

    Examples:
        >>> import pathlib, tempfile
        >>> import gspviz
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "model.npz")
        ...     gspviz.save_model(gspviz.plant(10), path)
        ...     gspviz.load_model(path).J.shape
        (17,)
    """
    name = Path(path).name
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MOST_BYTES:
                raise ValueError("it is too large")
        with np.load(path, allow_pickle=False) as file:
            about = json.loads(str(file[_ABOUT]))
            if about["format"] <= (FORMAT_VERSION if "context" in about else 1):
                return _rebuild(about, dict(file))
    except (FileNotFoundError, IsADirectoryError):
        raise InputError(f"{name}: There is no such file. Check the path.") from None
    except (
        KeyError,
        ValueError,
        TypeError,
        IndexError,
        EOFError,
        MemoryError,
        zipfile.BadZipFile,
        zlib.error,
    ) as error:
        raise InputError(
            f"{name}: This is not a whole gspviz model ({error}). "
            "Give the .npz that gspviz saved, or save it again."
        ) from error
    raise InputError(f"{name}: It was saved by a newer gspviz. Upgrade to open it.")


def _rebuild(about: dict[str, Any], arrays: dict[str, Array]) -> AnyModel:
    """Kernels check no index, so nothing reaches them that has not been checked here."""
    n, n_edges = len(arrays["h"]), len(arrays["J"])

    def take(name: str, dtype: type, *shape: int) -> Array:
        values: Array = arrays[name].astype(dtype, order="C", casting="same_kind")
        if values.shape != shape or not np.isfinite(values).all():
            raise ValueError(f"{name} is malformed")
        return values

    neurons, n_rows, ids = take("neurons", np.int64, n), int(about["rows"]), arrays.get("ids")
    is_listed = neurons[0] >= 0 and neurons[-1] < n_rows <= 1 << 24 and (np.diff(neurons) > 0).all()
    if not is_listed or (ids is not None and (ids.shape, ids.dtype.kind) != ((n_rows,), "U")):
        raise ValueError("its neurons are malformed")
    order, parents = take("order", np.int64, n), take("parents", np.int64, n, 2)
    attributes = {
        str(name): arrays[f"attribute_{place}"]
        for place, name in enumerate(about.get("attributes", ()))
    }
    if any(v.shape != (n_rows,) or v.dtype.kind not in "ifU" for v in attributes.values()):
        raise ValueError("its attributes are malformed")
    common: dict[str, Any] = {
        "J": take("J", np.float64, n_edges),
        "neurons": neurons,
        "kind": str(about["network"]),
        "n_rows": n_rows,
        "n_samples": None if about["samples"] is None else int(about["samples"]),
        "pseudocount": about["pseudocount"],
        "ids": ids,
        "attributes": attributes,
        "source": dict(about["source"]),
        "network": Network.restored(order, parents, take("edges", np.int64, n_edges, 2)),
    }
    if "context" not in about:
        return Model(
            h=take("h", np.float64, n),
            saturated=take("saturated", np.bool_, n_edges),
            saturated_fields=take("saturated_fields", np.bool_, n),
            tables=take("tables", np.float64, n, 2, 2, 2),
            **common,
        )

    names, n_contexts = arrays["contexts"], int(about["contexts"])
    weights = take("weights", np.float64, n_contexts)
    cuts = take("cuts", np.float64, len(arrays["cuts"])) if "cuts" in arrays else None
    if (
        (names.shape, names.dtype.kind) != ((n_contexts,), "U")
        or about["context"] not in CONTEXT_KINDS
        or not ((weights > 0).all() and abs(weights.sum() - 1) < 1e-9)
        or (cuts is not None and len(cuts) >= n_contexts)
    ):
        raise ValueError("its contexts are malformed")
    return ContextModel(
        h=take("h", np.float64, n, n_contexts),
        weights=weights,
        context_kind=about["context"],
        prior=bool(about["prior"]),
        scheme=ContextScheme(names, cuts, stored_parts(arrays)),
        **common,
    )
