"""NWB's RoiResponseSeries, one or a plane each, with what their ROI tables add."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from gspviz.arrays import Array, Floats, Ints
from gspviz.errors import InputError
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.contents import Contents, Variable
from gspviz.recordings.importing.matrix import Matrix, stacked
from gspviz.recordings.readers.imaging import sources
from gspviz.recordings.readers.nwb import tables
from gspviz.recordings.readers.trees.tree import Tree, values_of, variable_of

_CELL_COLUMNS = ("iscell", "accepted", "valid_roi", "is_soma", "is_cell")
_CLOCKS = ("timestamps", "starting_time")


@dataclass(frozen=True)
class _Rois:
    """The rows `rows` of the ROI table `table`, which is "" if the series names none."""

    table: str
    rows: Ints


def contents(tree: Tree, names: list[str], reading: Reading) -> Contents:
    planes = [_plane(tree, name) for name in names]
    return planes[0] if len(planes) == 1 else _joined(planes, reading)


def identity(tree: Tree, name: str) -> tuple[str, bytes]:
    """The same for two series of the same ROIs."""
    rois = _rois(tree, name)
    return rois.table, rois.rows.tobytes()


def are_planes(tree: Tree, names: list[str]) -> bool:
    """Whether the series have different ROIs, and were imaged together, frame for frame."""
    rois = [_rois(tree, name) for name in names]
    shapes = [tree.datasets[f"{name}/data"].shape for name in names]
    if any(len(shape) != 2 for shape in shapes):
        return False
    frames = [s[s[0] == len(r.rows) != s[1]] for s, r in zip(shapes, rois, strict=True)]
    every = [(each.table, row) for each in rois for row in each.rows.tolist()]
    if len(set(every)) < len(every) or max(frames) - min(frames) > 1:
        return False
    clocks = [clock(tree, name, n) for name, n in zip(names, frames, strict=True)]
    times = [each.load().ravel()[: min(frames)] for each in clocks if each is not None]
    if len(times) < len(names) or {len(each) for each in times} != {min(frames)} or min(frames) < 2:
        return bool(np.ptp([_start(tree, name) for name in names]) < 1)  # seconds
    apart = np.ptp(times, axis=0)[[0, -1]]  # the planes of one volume lie within a frame
    return not (apart > 1.5 * np.median(np.diff(times[0]))).any()


def _rois(tree: Tree, name: str) -> _Rois:
    rois = tree.datasets.get(f"{name}/rois")
    if rois is None:
        return _Rois("", np.arange(tree.datasets[f"{name}/data"].shape[-1]))
    return _Rois(tree.target(rois.attrs.get("table")), values_of(rois).ravel().astype(np.int64))


def _plane(tree: Tree, name: str) -> Contents:
    parts, rois = tree.variables(f"{name}/"), _rois(tree, name)
    if len(parts["data"].shape) != 2:
        raise InputError(f"{name} holds one ROI, and a network needs two. Choose another (`var=`).")
    data = _converted(parts["data"].matrix(), tree.datasets[f"{name}/data"].attrs)
    axis = "columns", "NWB stores time × ROIs"
    if data.shape[0] == len(rois.rows) != data.shape[1]:
        axis = "rows", f"its {len(rois.rows):,} ROIs match the rows, although NWB asks for columns"
    found = _described(tree, rois, Contents(format="NWB", activity=data, axis=axis))
    times = clock(tree, name, data.shape[axis[0] == "rows"])
    source = (
        "timestamps"
        if "timestamps" in parts and parts["timestamps"].size
        else "starting_time and rate"
    )
    variables = {**found.variables, **({} if times is None else {source: times})}
    return replace(found, variables=variables, origin=_start(tree, name))


def clock(tree: Tree, name: str, n_samples: int) -> Variable | None:
    """The times of any TimeSeries, in seconds, if it tells them."""
    stamps, start = (tree.datasets.get(f"{name}/{part}") for part in _CLOCKS)
    if stamps is not None and stamps.size and stamps.dtype.kind in "iuf":
        return replace(variable_of(stamps), role="times")
    if start is None or not 0 < (rate := float(start.attrs.get("rate", 0.0))) < np.inf:
        return None
    origin = _start(tree, name)
    return Variable((n_samples,), lambda: origin + np.arange(n_samples) / rate, role="times")


def _start(tree: Tree, name: str) -> float:
    told = (tree.numbers(f"{name}/{part}") for part in _CLOCKS)
    start = next((float(each.flat[0]) for each in told if each is not None and each.size), 0.0)
    return start if np.isfinite(start) else 0.0


def conversion(attrs: Mapping[str, float]) -> tuple[float, float]:
    """The values that NWB means are data × the first + the second."""
    factor, offset = float(attrs.get("conversion", 1.0)), float(attrs.get("offset", 0.0))
    return (factor, offset) if factor and np.isfinite(factor + offset) else (1.0, 0.0)


def _converted(data: Matrix, attrs: Mapping[str, float]) -> Matrix:
    factor, offset = conversion(attrs)
    if (factor, offset) == (1, 0):
        return data
    return replace(data, read=lambda a, b: data.read(a, b).astype(np.float64) * factor + offset)


def _described(tree: Tree, rois: _Rois, contents: Contents) -> Contents:
    table = tree.variables(f"{rois.table}/") if rois.table else {}
    n_listed, rows = table["id"].size if "id" in table else 0, rois.rows
    if not (rows.size and rows.min() >= 0 and rows.max() < n_listed):
        return contents
    columns = tables.taken(tables.columns_of(table, n_listed), rows)
    variables = tables.names_of(columns) | tables.coordinates(columns, "{}", None)
    if "x, y" not in variables and (centres := _mask_centres(tree, rois.table)):
        variables["centres of the masks"] = Variable(
            (len(rows), centres[0]), lambda: centres[1]()[rows], role="positions", unit="pixels"
        )
    verdicts = {}
    for column, variable in table.items():
        if column.lower() in _CELL_COLUMNS and not variable.text:
            flags = variable.load().reshape(n_listed, -1)[rows]
            verdicts["accepted"] = flags[:, 0] > 0, column
            columns |= {"cell probability": flags[:, 1]} if flags.shape[1] == 2 else {}
    known = tables.attributes_of(columns)
    return replace(contents, variables=variables, verdicts=verdicts, attributes=known)


def _joined(planes: list[Contents], reading: Reading) -> Contents:
    """The planes' ROIs side by side, on the first plane's clock."""
    matrices = [
        plane.activity if plane.axis and plane.axis[0] == "rows" else plane.activity.transposed
        for plane in planes
        if isinstance(plane.activity, Matrix)
    ]
    if len({matrix.shape[1] for matrix in matrices}) > 1:
        reading.warn("The planes differ in length, so all were cut to the shortest.")
    matrix = stacked(matrices)
    number = np.repeat(np.arange(len(planes)), [part.shape[0] for part in matrices])
    variables = {}
    for name, first in planes[0].variables.items():
        if first.role == "times":
            variables[name] = Variable.of(first.load()[: matrix.shape[1]], role="times")
        elif all(name in plane.variables for plane in planes):
            values = np.concatenate([plane.variables[name].load() for plane in planes])
            if first.role == "names" and len(np.unique(values)) < len(values):
                values = np.array([f"plane{p}:{v}" for p, v in zip(number, values, strict=True)])
            elif first.role == "positions" and values.shape[1] == 2:
                values = np.column_stack([values, number])
            variables[name] = Variable.of(values, role=first.role, unit=first.unit)
    known = {
        name: np.concatenate([plane.attributes[name] for plane in planes])
        for name in planes[0].attributes
        if all(name in plane.attributes for plane in planes)
    }
    verdicts = {
        rule: (np.concatenate([plane.verdicts[rule][0] for plane in planes]), source)
        for rule, (_, source) in planes[0].verdicts.items()
        if all(rule in plane.verdicts for plane in planes)
    }
    return replace(
        planes[0],
        activity=matrix.transposed,
        axis=("columns", "NWB stores time × ROIs"),
        variables=variables,
        verdicts=verdicts,
        attributes={"plane": number, **known},
    )


def _mask_centres(tree: Tree, table: str) -> tuple[int, Callable[[], Floats]] | None:
    """How many coordinates the masks give, and how to find them."""
    for kind in ("pixel_mask", "voxel_mask"):
        mask, ends = tree.datasets.get(f"{table}/{kind}"), tree.numbers(f"{table}/{kind}_index")
        if mask is not None and ends is not None and {"x", "y"} <= set(mask.dtype.names or ()):
            pixels = values_of(mask)
            axes = "xyz" if "z" in mask.dtype.names and len(np.unique(pixels["z"])) > 1 else "xy"
            return len(axes), partial(_pixel_centres, pixels, ends, axes)
    images = tree.datasets.get(f"{table}/image_mask")
    if images is None or images.ndim != 3 or images.size > 2**30:  # too slow to be worth it
        return None
    return 2, lambda: sources.centres(images[at] for at in range(images.shape[0]))


def _pixel_centres(pixels: Array, ends: Array, axes: str) -> Floats:
    cells = np.searchsorted(ends, np.arange(len(pixels)), side="right")
    sums = [np.bincount(cells, pixels[axis], len(ends)) for axis in axes]
    return np.column_stack(sums) / np.bincount(cells, minlength=len(ends))[:, None]
