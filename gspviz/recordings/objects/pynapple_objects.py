"""pynapple's TsdFrame and TsGroup. Time runs along the first axis, in seconds."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gspviz.errors import InputError
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.contents import Contents, Variable
from gspviz.recordings.importing.matrix import from_array
from gspviz.recordings.objects.plain import as_attributes, of_trains


def contents(thing: Any, reading: Reading) -> Contents:
    kind = type(thing).__name__
    if hasattr(thing, "columns") and np.ndim(thing) == 2:
        return Contents(
            format="pynapple TsdFrame",
            activity=from_array(np.asarray(thing.values)),
            axis=("columns", "a TsdFrame has a column for each neuron"),
            variables={
                "t": Variable.of(np.asarray(thing.t), along="rows", role="times"),
                "columns": Variable.of(_names(thing.columns), along="columns", role="names"),
            },
            attributes=as_attributes(_metadata(thing)),
        )
    is_group = isinstance(thing, Mapping | list | tuple)  # as a TsGroup is
    items = (
        (list(thing.values()) if isinstance(thing, Mapping) else list(thing)) if is_group else []
    )
    if not items or any(type(item).__name__ not in ("Ts", "Tsd") for item in items):
        raise InputError(
            f"This {kind} of pynapple's is not a population of neurons. "
            "Give a TsdFrame or a TsGroup."
        )
    if len(items) > 1 and all(np.array_equal(item.t, items[0].t) for item in items):
        raise InputError("These series all have the same times. Join them in a TsdFrame.")
    found = of_trains(
        "pynapple TsGroup",
        [items],
        reading,
        ids=thing.keys() if isinstance(thing, Mapping) else None,
        ticks=1.0,
        attributes=_metadata(thing),
    )
    # A single epoch is by default just the span of the spikes. Between several, nothing was seen.
    supports = [getattr(thing, "time_support", item.time_support) for item in items]
    epochs = [np.asarray(support.values, np.float64).reshape(-1, 2) for support in supports]
    return replace(found, observed=epochs) if max(map(len, epochs)) > 1 else found


def _names(columns: Any) -> Any:
    return np.array([str(name) for name in columns])


def _metadata(thing: Any) -> dict[str, Any]:
    names = [name for name in getattr(thing, "metadata_columns", ()) if name != "rate"]
    return {name: np.asarray(thing.get_info(name)) for name in names}
