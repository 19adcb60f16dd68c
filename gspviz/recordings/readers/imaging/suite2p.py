"""suite2p's output: the folder of a plane, a folder of planes, Fall.mat, or MATLAB's F_*.mat."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from gspviz.arrays import Array, Bools, Floats, Ints
from gspviz.errors import InputError
from gspviz.recordings.importing import discovery, limits
from gspviz.recordings.importing.candidates import Store
from gspviz.recordings.importing.choices import Reading, counted
from gspviz.recordings.importing.contents import Contents, Variable
from gspviz.recordings.importing.matrix import Matrix, Window, stacked
from gspviz.recordings.readers import layouts
from gspviz.recordings.readers.arrays import npy, pickled
from gspviz.recordings.readers.imaging import sources, suite2p_planes

_CORRECTED = "F-Fneu"
_SERIES = {"spks": "deconvolved activity", _CORRECTED: "less the neuropil", "F": "raw fluorescence"}
_ARRAYS = ("F", "Fneu", "spks", "iscell", "redcell")
_STATS = ("med", "iplane", "npix", "radius", "compact", "skew")
_SETTINGS = ("fs", "Ly", "Lx", "dy", "dx", "nrois")
_IN_MATLAB = {"Fcell": "F", "FcellNeu": "Fneu", "sp": "spks"}


@dataclass(frozen=True)
class _Plane:
    """`stats` has a value for each ROI, and its "med" is (y, x)."""

    name: str
    arrays: Mapping[str, Variable]
    stats: dict[str, Array] = field(default_factory=dict)
    settings: dict[str, float] = field(default_factory=dict)
    bad_frames: list[Array] = field(default_factory=list)


def recognizes(folder: Path) -> bool:
    return bool(_folders(folder))


def _folders(folder: Path) -> list[Path]:
    """The planes of a folder: itself, or its plane0, plane1 and so on, and combined."""
    if _is_plane(folder):
        return [folder]
    inside = discovery.entries(folder)
    return [e for e in inside if re.fullmatch(r"plane\d+|combined", e.name) and _is_plane(e)]


def _is_plane(folder: Path) -> bool:
    present = {n for n in ("F", "Fneu", "spks", "iscell") if (folder / f"{n}.npy").is_file()}
    return len(present) > 1 and bool(present & {"F", "spks"})


def read(path: Path, reading: Reading) -> Contents:
    found = [_plane(folder, reading) for folder in _folders(path)]
    planes = [plane for plane in found if plane.name != "combined"]
    combined = [plane for plane in found if plane.name == "combined"]
    if not combined or not planes:
        return _contents(found, found, reading)
    if sum(map(_n_rois, planes)) == _n_rois(combined[0]):
        return _contents(combined, planes, reading)
    reading.warn("The planes and `combined` differ in their ROIs, so the planes were read.")
    return _contents(planes, planes, reading)


def contents(store: Store, reading: Reading) -> Contents | None:
    """The same, from the variables of Fall.mat."""
    found = store.variables = store.variables | _from_matlab(store, reading)
    holders = [
        holder
        for holder in store.holders("F")
        if {f"{holder}Fneu", f"{holder}stat.med"} <= found.keys()
        or (
            f"{holder}iscell" in found
            and found[f"{holder}iscell"].shape[:1] == found[f"{holder}F"].shape[:1]
        )
    ]
    if reading.options.get("var") in _SERIES and holders:
        holder: str | None = holders[0]
    else:
        holder = layouts.holder_of(holders, tuple(_SERIES), reading)
    if holder is None:
        return None
    if "var" in reading.options:
        reading.options = {**reading.options, "var": reading.options["var"].removeprefix(holder)}
    plane = _Plane("", {name: found[holder + name] for name in _ARRAYS if holder + name in found})
    for name in _STATS:
        if (stat := found.get(f"{holder}stat.{name}")) and not stat.text:
            plane.stats[name] = stat.load()[:, -2:] if name == "med" else stat.load().ravel()
    for name in _SETTINGS:
        if (value := store.number(f"{holder}ops.{name}", f"{holder}settings.{name}")) is not None:
            plane.settings[name] = value
    if (bad := found.get(f"{holder}ops.badframes")) is not None and not bad.text:
        plane.bad_frames.append(bad.load())
    return _contents([plane], [plane], reading)


def _from_matlab(store: Store, reading: Reading) -> dict[str, Variable]:
    """The arrays of Suite2P for MATLAB, under today's names. Each has a cell for each block."""
    found, renamed = store.variables, {}
    for holder in [n.removesuffix("stat.iscell") for n in found if n.endswith("stat.iscell")]:
        for old, new in _IN_MATLAB.items():
            pattern = re.escape(holder + old) + r"(\{\d+\})?"
            blocks = [found[name] for name in found if re.fullmatch(pattern, name)]
            if blocks and {block.shape[:1] for block in blocks} == {
                found[f"{holder}stat.iscell"].shape[:1]
            }:
                renamed[holder + new] = _end_to_end(blocks)
            if holder + new in renamed and reading.options.get("var") == holder + old:
                reading.options = {**reading.options, "var": holder + new}
        if f"{holder}F" in renamed:  # older versions keep the user's own verdicts apart
            cells = found.get(f"{holder}cl.iscell") or found[f"{holder}stat.iscell"]
            renamed[f"{holder}iscell"] = Variable.of(np.nan_to_num(cells.load()).ravel())
    return renamed


def _end_to_end(blocks: list[Variable]) -> Variable:
    def joined() -> Matrix:
        return stacked([block.matrix().transposed for block in blocks]).transposed

    shape = blocks[0].shape[0], sum(block.shape[-1] for block in blocks)
    return Variable(shape, lambda: np.hstack([block.load() for block in blocks]), stream=joined)


def _plane(folder: Path, reading: Reading) -> _Plane:
    files = {path.name: path for path in discovery.entries(folder)}
    wanted = (f"{name}.npy" for name in (*_ARRAYS, "stat", "db", "settings", "ops"))
    used = {name.removesuffix(".npy"): files[name] for name in wanted if name in files}
    reading.inputs += used.values()
    plane = _Plane(folder.name, {n: npy.opened(used.pop(n), reading) for n in _ARRAYS if n in used})
    unread = []
    for name, path in used.items():
        try:
            if name == "stat":
                plane.stats.update(_stats(_dicts(path, _STATS)))
            else:
                (told,) = _dicts(path, (*_SETTINGS, "badframes"))
                if "badframes" in told:
                    plane.bad_frames.append(np.asarray(told["badframes"], float))
                plane.settings.update(
                    {k: float(v) for k, v in told.items() if isinstance(v, int | float)}
                )
        except Exception:  # a pickle can fail in any way at all
            unread.append(name)
    for name in unread:
        if name == "stat" or "fs" not in plane.settings:
            lost = "positions" if name == "stat" else "frame rate"
            reading.warn(f"{name}.npy is not plain arrays and numbers, so it gives no {lost}.")
    return plane


def _dicts(path: Path, keys: tuple[str, ...]) -> list[dict[str, Any]]:
    limits.check_whole(path.name, 4 * path.stat().st_size)
    with path.open("rb") as stream:
        npy.header(stream)
        return list(pickled.loads(stream.read(), keys).flat)


def _stats(rois: list[dict[str, Any]]) -> dict[str, Array]:
    names = [name for name in _STATS if all(name in roi for roi in rois)]
    return {
        n: np.array([roi[n][-2:] if n == "med" else roi[n] for roi in rois], float) for n in names
    }


def _n_rois(plane: _Plane) -> int:
    return next(plane.arrays[name].shape[0] for name in ("F", "spks") if name in plane.arrays)


def _contents(traced: list[_Plane], planes: list[_Plane], reading: Reading) -> Contents:
    """The traces come from `traced`: the planes themselves, or `combined` with the same ROIs."""
    present = set.intersection(*(set(plane.arrays) for plane in traced))
    names = [name for name in _SERIES if set(name.split("-")) <= present]
    if not names:
        raise InputError("It has neither F.npy nor spks.npy. Give suite2p's whole folder.")
    default = names[0]
    if default == "spks" and names[1:] and sources.is_blank(traced[0].arrays["spks"].matrix()):
        default = names[1]  # deconvolution was switched off
    name = reading.choose("var", default, _SERIES[default], names)
    factor = reading.choose("neuropil", 0.7, "suite2p's usual") if name == _CORRECTED else 0.0
    matrices = [_series(plane, name, factor) for plane in traced]
    if len({matrix.shape[1] for matrix in matrices}) > 1:
        reading.warn("The planes differ in length, so all were cut to the shortest.")
    prefixes = [f"{plane.name}:" if len(traced) > 1 else "" for plane in traced]
    sizes = [matrix.shape[0] for matrix in matrices]
    ids = [f"{p}{roi}" for p, size in zip(prefixes, sizes, strict=True) for roi in range(size)]
    variables = {"ROI number": Variable.of(np.array(ids, np.str_), role="names")}
    known = {
        stat: np.concatenate([plane.stats[stat] for plane in planes])
        for stat in _STATS
        if all(len(plane.stats.get(stat, ())) == _n_rois(plane) for plane in planes)
    }
    number = np.repeat(np.arange(len(planes)), list(map(_n_rois, planes)))
    number = known.pop("iplane", number).astype(np.int64) if len(planes) == 1 else number
    known.pop("iplane", None)
    if "med" in known and (centres := known.pop("med")).shape == (len(ids), 2):
        positions = _positions(centres, number, planes)
        variables["stat.med"] = Variable.of(positions, role="positions", unit="pixels")
    if number.any() and np.ptp(number):
        known = {"plane": _numbers(planes)[number] if len(planes) > 1 else number, **known}
    cells, flags = _cells(traced, planes, reading), _flags(planes, "iscell")
    verdicts = {} if cells is None else {"accepted": (cells, "iscell")}
    activity = stacked(matrices)
    is_empty, padding = _zeros(traced, activity.shape[1])
    if (is_empty & (cells := ~np.zeros_like(is_empty) if cells is None else cells)).any():
        verdicts["accepted"] = cells & ~is_empty, "iscell, less the ROIs without pixels"
        if reading.options.get("cells") != "all":
            empty = counted(int((cells & is_empty).sum()), "ROI")
            reading.warn(f"Left out {empty} whose F is 0 throughout (`cells=`).")
    moved = np.zeros_like(padding)
    for marks in (marks for plane in (*traced, *planes) for marks in plane.bad_frames):
        moved[: marks.size] |= marks.ravel()[: len(moved)] > 0
    if flags is not None and flags.shape[1] > 1:
        known["cell probability"] = flags[:, 1]
    if (red := _flags(planes, "redcell")) is not None and len(red) == len(ids) and red.any():
        known["red cell"] = red[:, 0] > 0
    rates = [plane.settings["fs"] for plane in (*traced, *planes) if "fs" in plane.settings]
    return Contents(
        format="suite2p",
        activity=activity,
        axis=("rows", "suite2p stores ROIs × frames"),
        variables=variables,
        verdicts=verdicts,
        unusable={
            "that suite2p marks as bad frames": moved,
            "that `combined` fills with zeros for a shorter plane": padding,
        },
        rate=rates[0] if rates else None,
        attributes=known,
    )


def _numbers(planes: list[_Plane]) -> Ints:
    """As their folders count them. Flyback planes leave gaps."""
    return np.array([int(plane.name.removeprefix("plane")) for plane in planes])


def _zeros(planes: list[_Plane], n_frames: int) -> tuple[Bools, Bools]:
    """The ROIs whose F is all 0, and the frames from which that of some others is.

    Real fluorescence is never exactly 0. One padded frame is usual, and does no harm.
    """
    if not all("F" in plane.arrays for plane in planes):
        return np.zeros(sum(map(_n_rois, planes)), np.bool_), np.zeros(n_frames, np.bool_)
    raw = stacked([plane.arrays["F"].matrix() for plane in planes])
    counts, ends = np.zeros((2, raw.shape[0]), np.int64)
    whole = Window(raw, np.arange(raw.shape[0]), range(raw.shape[1]))
    for rows, columns, values in whole.blocks("Reading"):
        lit = values != 0
        counts[rows] += lit.sum(axis=1)
        last = columns.stop - lit[:, ::-1].argmax(axis=1)
        ends[rows] = np.where(lit.any(axis=1), last, ends[rows])
    shortest = ends[counts > 0].min(initial=raw.shape[1])
    is_padded = (counts == ends).all() and shortest < raw.shape[1] - 1
    return counts == 0, np.arange(n_frames) >= (shortest if is_padded else n_frames)


def _flags(planes: list[_Plane], name: str) -> Array | None:
    if not all(name in plane.arrays and plane.arrays[name].size for plane in planes):
        return None
    flags = [plane.arrays[name].load() for plane in planes]
    if name == "iscell" and list(map(len, flags)) != list(map(_n_rois, planes)):
        raise InputError("iscell and the traces differ in their ROIs. Use files of one run.")
    return np.concatenate([flag.reshape(len(flag), -1) for flag in flags])


def _cells(traced: list[_Plane], planes: list[_Plane], reading: Reading) -> Bools | None:
    found = [f for f in (_flags(traced, "iscell"), _flags(planes, "iscell")) if f is not None]
    if not found:
        reading.warn(
            "There is no iscell, so ROIs that are not cells are included. "
            "If suite2p was stopped while it saved, run it again."
        )
        return None
    cells, stale = suite2p_planes.curated(found[0], found[-1])
    if stale:
        reading.warn(
            f"The planes were curated apart from `combined`. Their verdict on "
            f"{counted(stale, 'ROI')} differs, and was used."
        )
    return cells


def _positions(centres: Floats, number: Ints, planes: list[_Plane]) -> Floats:
    settings = planes[0].settings
    if len(planes) > 1:
        offsets = [[plane.settings.get(axis, 0.0) for axis in ("dy", "dx")] for plane in planes]
        return suite2p_planes.placed(centres, number, np.array(offsets), _numbers(planes))
    if np.ptp(number) and {"Ly", "Lx"} <= settings.keys() and settings.get("nrois", 1) == 1:
        within = suite2p_planes.out_of_mosaic(centres, number, settings["Ly"], settings["Lx"])
        if within is not None:
            return np.column_stack([within[:, ::-1], number])
    return centres[:, ::-1]


def _series(plane: _Plane, name: str, factor: float) -> Matrix:
    if name != _CORRECTED:
        return plane.arrays[name].matrix()
    cell, neuropil = plane.arrays["F"].matrix(), plane.arrays["Fneu"].matrix()
    if cell.shape != neuropil.shape:
        raise InputError("F and Fneu differ in shape. Use files of one run.")
    if cell.by_rows != neuropil.by_rows:
        cell, neuropil = cell.in_rows(), neuropil.in_rows()
    return Matrix(
        cell.shape,
        lambda a, b: cell.read(a, b) - factor * neuropil.read(a, b).astype(np.float64),
        cell.by_rows,
    )
