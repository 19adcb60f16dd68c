"""Results as a zip of one JSON tree and its arrays. Nothing is pickled, and zip checks each CRC."""

import dataclasses
import json
import zipfile
from collections.abc import Mapping
from importlib import import_module
from typing import IO, Any

import numpy as np

from gspviz.arrays import Array

FORMAT_VERSION = 3
_TREE = "result.json"


class Unreadable(Exception):
    """The bytes are damaged, or are not a result that this version knows."""


class Newer(Unreadable):
    """A later release wrote it."""


def dump(value: Any, file: IO[bytes]) -> None:
    arrays: list[Array] = []
    tree = {"format": FORMAT_VERSION, "value": _encode(value, arrays)}
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(_TREE, json.dumps(tree))
        for number, array in enumerate(arrays):
            with archive.open(f"{number}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)


def load(file: IO[bytes]) -> Any:
    try:
        with zipfile.ZipFile(file) as archive:
            tree = json.loads(archive.read(_TREE))
            if tree["format"] > FORMAT_VERSION:
                raise Newer(f"format {tree['format']}")
            return _decode(tree["value"], archive)
    except (MemoryError, Newer):
        raise
    except Exception as error:  # damage can surface as almost anything
        raise Unreadable(str(error)) from error


def _encode(value: Any, arrays: list[Array]) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, np.ndarray):
        arrays.append(value)
        return {"array": len(arrays) - 1}
    if isinstance(value, list):
        return [_encode(item, arrays) for item in value]
    if type(value) is tuple:
        return {"tuple": _encode(list(value), arrays)}
    if isinstance(value, Mapping) and all(isinstance(key, str) for key in value):
        return {"dict": {key: _encode(item, arrays) for key, item in value.items()}}
    if dataclasses.is_dataclass(value):
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        kind = type(value)
        return {"class": [kind.__module__, kind.__name__], **_encode(fields, arrays)}
    raise TypeError(f"A result cannot hold a {type(value).__name__}.")


def _decode(node: Any, archive: zipfile.ZipFile) -> Any:
    if isinstance(node, list):
        return [_decode(item, archive) for item in node]
    if not isinstance(node, dict):
        return node
    if "array" in node:
        with archive.open(f"{node['array']}.npy") as member:
            return np.lib.format.read_array(member, allow_pickle=False)
    if "tuple" in node:
        return tuple(_decode(node["tuple"], archive))
    fields = {key: _decode(item, archive) for key, item in node["dict"].items()}
    return _dataclass(*node["class"])(**fields) if "class" in node else fields


def _dataclass(module: str, name: str) -> Any:
    """A stored name can only ever mean one of our own dataclasses."""
    if module.startswith("gspviz."):
        kind = getattr(import_module(module), name)
        if dataclasses.is_dataclass(kind) and kind.__module__ == module:
            return kind
    raise ValueError(f"{module}.{name} is not a result")
