"""One import from start to end: read, assemble, and keep the record of how."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from gspviz import progress
from gspviz.recordings.importing import discovery, recipes
from gspviz.recordings.importing.assembling import assemble
from gspviz.recordings.importing.binarizing import Trace
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.options import OPTIONS
from gspviz.recordings.readers import formats
from gspviz.recordings.recording import Recording


def read(path: Path, reading: Reading) -> tuple[Recording, tuple[Trace, ...]]:
    """`load`, leaving the choices in `reading` even when it fails."""
    with reading:
        return read_open(path, reading)


def read_open(path: Path, reading: Reading) -> tuple[Recording, tuple[Trace, ...]]:
    """`read`, leaving the files open until the caller ends `reading`."""
    path = Path(os.path.abspath(path.expanduser()))  # noqa: PTH100 (a link keeps its own name)
    with formats.naming(path), np.errstate(all="ignore"):
        progress.report("Reading", 0.0)
        with progress.part(0.0, 0.5):
            contents = formats.contents_in(path, reading)
        with progress.part(0.5, 0.95):
            recording, traces = assemble(contents, reading)
        digest = formats.sha256(reading.inputs or [path])
    provenance = {"file": path.name, "sha256": digest, **record_of(contents.format, reading)}
    return replace(recording, name=discovery.name_of(path), provenance=provenance), traces


def record_of(format: str, reading: Reading) -> dict[str, Any]:
    """The provenance of a finished import: its choices, its warnings and its second files."""
    for name in reading.options:
        if name not in reading.choices and name not in reading.second_files:
            reading.warn(f"`{name}=` does not apply here, and was not used.")
    choices = [reading.choices[name] for name in OPTIONS if name in reading.choices]
    known = {"position_unit": reading.position_unit, "file_neurons": reading.file_neurons}
    return {
        "format": format,
        "choices": {choice.option: choice.value for choice in choices if choice.value is not None},
        "recipe": recipes.recipe_of(reading),
        "warnings": list(reading.warnings),
        **reading.second_files,
        **{name: value for name, value in known.items() if value},
    }
