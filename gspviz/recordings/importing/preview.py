"""What an import would give, and why, for showing before anything is fitted."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from gspviz.arrays import Bools, Ints
from gspviz.errors import InputError
from gspviz.recordings.importing import pipeline
from gspviz.recordings.importing.binarizing import Trace
from gspviz.recordings.importing.choices import Choice, Reading
from gspviz.recordings.importing.listing import Item, items_in
from gspviz.recordings.importing.options import OPTIONS, checked
from gspviz.recordings.readers.formats import ResourceError, SavedModel
from gspviz.recordings.recording import Recording

_RASTER_NEURONS, _RASTER_SAMPLES = 120, 400


@dataclass(frozen=True)
class Thumbnail:
    """The first samples of the evenly spaced neurons `rows`."""

    rows: Ints
    active: Bools


@dataclass(frozen=True)
class Preview:
    """Either a `recording`, or the `problem` that stopped the import and the choices so far.

    Attributes:
        traces: a few traces with their thresholds, when traces were binarized.
        items: what the file holds, less `n_unlisted` arrays.
    """

    recording: Recording | None
    problem: str | None
    choices: tuple[Choice, ...]
    warnings: tuple[str, ...]
    raster: Thumbnail | None = None
    traces: tuple[Trace, ...] = ()
    is_saved_model: bool = False
    items: tuple[Item, ...] = ()
    n_unlisted: int = 0


def preview(path: str | os.PathLike[str], **options: Any) -> Preview:
    """Read as `load` does, but report bad input in the result, so that it can be put right."""
    with Reading({}) as reading:
        try:
            reading.options = checked(options)
            recording, traces = pipeline.read_open(Path(path), reading)
            found = Preview(recording, None, (), (), _raster(recording), traces)
        except ResourceError:
            raise
        except InputError as error:
            found = Preview(None, str(error), (), (), is_saved_model=isinstance(error, SavedModel))
        items, more = items_in(Path(path), reading)
    choices, warnings = _choices(reading), tuple(reading.warnings)
    return replace(found, choices=choices, warnings=warnings, items=items, n_unlisted=more)


def _choices(reading: Reading) -> tuple[Choice, ...]:
    return tuple(reading.choices[name] for name in OPTIONS if name in reading.choices)


def _raster(recording: Recording) -> Thumbnail:
    rows = np.unique(np.linspace(0, recording.n_neurons - 1, _RASTER_NEURONS).round().astype(int))
    n_samples = min(recording.n_samples, _RASTER_SAMPLES)
    start = Recording(bits=recording.bits[rows, : -(-n_samples // 64)], n_samples=n_samples)
    return Thumbnail(rows, start.to_array())
