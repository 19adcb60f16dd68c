"""Neo's spike trains and signals, alone or in a Segment or Block. Every time has its unit."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from gspviz.arrays import Floats
from gspviz.errors import InputError
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.contents import Contents, Events, Intervals, Variable
from gspviz.recordings.importing.matrix import from_array
from gspviz.recordings.objects.plain import as_attributes, of_trains


def contents(thing: Any, reading: Reading) -> Contents:
    if isinstance(thing, Mapping):
        if all(_is(train, "SpikeTrain") for train in thing.values()):
            return _of_trains([list(thing.values())], reading, list(thing))
        thing = list(thing.values())
    items = list(thing) if isinstance(thing, list | tuple) or _is(thing, "ObjectList") else [thing]
    if len(items) == 1 and _is(items[0], "Block"):
        items = list(items[0].segments)
    if items and all(_is(item, "SpikeTrain") for item in items):
        return _of_trains([items], reading)
    if len(items) == 1 and _is(items[0], "AnalogSignal", "IrregularlySampledSignal"):
        return _of_signal(items[0])
    if not items or not all(_is(item, "Segment") for item in items):
        raise InputError(
            f"This Neo {type(thing).__name__} holds no population of neurons. Give a list of "
            "SpikeTrains, an AnalogSignal, a Segment or a Block."
        )
    first = items[0]
    if len(first.spiketrains):
        found = _of_trains([list(segment.spiketrains) for segment in items], reading)
    elif len(items) == 1 and len(first.analogsignals) == 1:
        found = _of_signal(first.analogsignals[0])
    else:
        raise InputError(
            "These segments hold no spike trains, and not just one signal. Give the AnalogSignal "
            "that holds the activity, such as segment.analogsignals[0]."
        )
    epochs = first.epochs if len(items) == 1 else ()
    tables = {e.name or f"epochs {at}": partial(_intervals, e) for at, e in enumerate(epochs)}
    return replace(found, intervals=tables)


def _is(thing: Any, *names: str) -> bool:
    return any(kind.__name__ in names for kind in type(thing).__mro__)


def _seconds(quantity: Any) -> Floats:
    return np.asarray(quantity.rescale("s").magnitude, np.float64)


def _of_trains(segments: list[list[Any]], reading: Reading, names: Any = None) -> Contents:
    """Several segments are trials."""
    trains = segments[0]
    names = [str(name) for name in names] if names else [train.name for train in trains]
    keys = dict.fromkeys(key for train in trains for key in train.annotations)
    found = of_trains(
        "Neo spike trains",
        [[_seconds(train.times) for train in segment] for segment in segments],
        reading,
        ids=names if all(names) and len(set(names)) == len(names) else None,
        ticks=1.0,
        attributes={key: [train.annotations.get(key) for train in trains] for key in keys},
    )
    starts, stops = (
        np.array([[_seconds(getattr(train, end)) for train in segment] for segment in segments])
        for end in ("t_start", "t_stop")
    )
    if not starts.any() and not np.ptp(stops):
        return found
    if len(segments) > 1 and isinstance(found.activity, Events):
        spans = np.column_stack([starts.max(axis=1), stops.min(axis=1)])
        return replace(found, activity=replace(found.activity, spans=spans))
    return replace(found, observed=list(np.stack([starts.T, stops.T], axis=2)))


def _of_signal(signal: Any) -> Contents:
    known = as_attributes(signal.array_annotations)
    variables = {"times": Variable.of(_seconds(signal.times), along="rows", role="times")}
    if "channel_names" in known:
        variables["names"] = Variable.of(known.pop("channel_names"), along="columns", role="names")
    return Contents(
        format="Neo signal",
        activity=from_array(np.asarray(signal.magnitude)),
        axis=("columns", "a Neo signal has a column for each channel"),
        variables=variables,
        attributes=known,
    )


def _intervals(epoch: Any) -> Intervals:
    starts = _seconds(epoch.times)
    labels = epoch.labels if len(epoch.labels) else np.full(len(starts), epoch.name or "epoch")
    return Intervals(starts, starts + _seconds(epoch.durations), np.asarray(labels))
