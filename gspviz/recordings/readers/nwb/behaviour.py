"""What an NWB file tracked of the animal: its position, heading, speed, pupil and so on."""

from collections.abc import Callable
from functools import partial

import numpy as np

from gspviz.arrays import Floats
from gspviz.recordings.readers.nwb import series
from gspviz.recordings.readers.trees.tree import Tree, text_of, values_of

_HOLDERS = ("Position", "CompassDirection", "BehavioralTimeSeries", "EyeTracking", "PupilTracking")
_MOST = 24  # pose tracking can give hundreds


def tracked(tree: Tree) -> dict[str, Callable[[], tuple[Floats, Floats]]]:
    """For each coordinate of each series, its times and values. The first position is x and y."""

    def kind(name: str) -> str:
        return text_of(tree.groups[name].attrs.get("neurodata_type")) if name in tree.groups else ""

    found: dict[str, Callable[[], tuple[Floats, Floats]]] = {}
    for name in sorted(tree.groups, key=lambda name: kind(name.rpartition("/")[0]) != "Position"):
        holder, _, title = name.rpartition("/")
        is_plain = holder == "processing/behavior" and kind(name) == "TimeSeries"
        if not (is_plain or kind(holder) in _HOLDERS or kind(name) == "SpatialSeries"):
            continue
        data = tree.datasets.get(f"{name}/data")
        if data is None or data.dtype.kind not in "biuf" or data.ndim not in (1, 2):
            continue
        width, clock = (
            data.shape[1] if data.ndim == 2 else 1,
            series.clock(tree, name, data.shape[0]),
        )
        if clock is None or clock.shape != data.shape[:1] or not 0 < width <= 3:
            continue
        titles = [title] if width == 1 else [f"{title} {axis}" for axis in "xyz"[:width]]
        if width > 1 and kind(holder) == "Position" and "x" not in found:
            titles = list("xyz"[:width])
        for column, each in enumerate(titles):
            each = f"{holder.rpartition('/')[2]} {each}" if each in found else each
            found[each] = partial(_read, tree, name, clock.load, column)
    return dict(list(found.items())[:_MOST])


def _read(tree: Tree, name: str, times: Callable[[], Floats], column: int) -> tuple[Floats, Floats]:
    data = tree.datasets[f"{name}/data"]
    factor, offset = series.conversion(data.attrs)
    values = values_of(data).reshape(data.shape[0], -1)[:, column].astype(np.float64)
    return np.asarray(times(), np.float64), values * factor + offset
