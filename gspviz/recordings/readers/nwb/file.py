"""Which of an NWB file's units and ROI series to read."""

import re
from dataclasses import replace

from gspviz.errors import InputError
from gspviz.recordings.importing.choices import Reading, listed
from gspviz.recordings.importing.contents import Contents
from gspviz.recordings.importing.discovery import natural_order
from gspviz.recordings.readers.nwb import behaviour, intervals, series, units
from gspviz.recordings.readers.trees.tree import Tree, text_of

_NOT_CELLS = re.compile(r"neuropil|background|fneu|chan(nel)?_?2", re.I)
_BEST_FIRST = ("deconv|event|spik|spks", "dff|df_?over_?f|df_f", "correct|denois", "")


def contents(tree: Tree, reading: Reading) -> Contents | None:
    if "nwb_version" not in tree.attrs and text_of(tree.attrs.get("neurodata_type")) != "NWBFile":
        return None
    responses = [
        name
        for name, group in tree.groups.items()
        if text_of(group.attrs.get("neurodata_type")) == "RoiResponseSeries"
        or f"{name}/rois" in tree.datasets
        if f"{name}/data" in tree.datasets
    ]
    sorted_ = [name for name in tree.groups if f"{name}/spike_times_index" in tree.datasets]
    responses.sort(key=lambda name: _rank(name, tree.datasets[f"{name}/data"].shape))
    readings = {name: [name] for name in sorted_} | _with_planes_joined(tree, responses)
    tree.check_inside(bool(readings))
    if not readings:
        raise InputError(
            "It holds neither sorted units nor a RoiResponseSeries. "
            "Sort the spikes or extract the cells first."
        )
    ends = [name for name in readings if name.endswith(f"/{reading.options.get('var')}")]
    if len(ends) == 1 and reading.options["var"] not in readings:
        reading.options = {**reading.options, "var": ends[0]}
    reason = "the only one" if len(readings) == 1 else "the nearest to spikes, and not background"
    name = reading.choose("var", next(iter(readings)), reason, readings)
    if _NOT_CELLS.search(name):
        reading.warn(f"By its name, {name} may be background and not cells (`var=`).")
    if "var" not in reading.options and (
        rivals := _rivals(tree, readings[name], sorted_, responses)
    ):
        reading.warn(f"{name} was read. There is other activity in {listed(rivals, 4)} (`var=`).")
    tables = intervals.tables_of(tree)
    if name in sorted_:
        found = units.contents(tree, name, tables, reading)
    else:
        found = replace(
            series.contents(tree, readings[name], reading),
            intervals=intervals.labellings(tables),
            invalid=intervals.invalid(tables),
        )
    return replace(found, behaviour=behaviour.tracked(tree))


def _rank(name: str, shape: tuple[int, ...]) -> tuple[bool, bool, int]:
    kind = next(at for at, words in enumerate(_BEST_FIRST) if re.search(words, name, re.I))
    return bool(_NOT_CELLS.search(name)), len(shape) < 2 or min(shape) < 2, kind


def _with_planes_joined(tree: Tree, responses: list[str]) -> dict[str, list[str]]:
    """Series whose names differ only in a number may be the planes of one volume."""
    families: dict[tuple[str, bool], list[str]] = {}
    for name in responses:
        key = re.sub(r"\d+", "*", name), bool(_NOT_CELLS.search(name))
        families.setdefault(key, []).append(name)
    found: dict[str, list[str]] = {}
    for (pattern, _), names in families.items():
        if len(names) > 1 and series.are_planes(tree, names):
            found.setdefault(pattern, sorted(names, key=natural_order))
        found |= {name: [name] for name in names}
    return found


def _rivals(tree: Tree, read: list[str], sorted_: list[str], responses: list[str]) -> list[str]:
    """Other neurons, or the same ones at another time. Not the same activity in another form."""
    rivals = [name for name in sorted_ if name not in read]
    covered = {series.identity(tree, name) for name in read if name in responses}
    for name in responses:
        usable = not any(_rank(name, tree.datasets[f"{name}/data"].shape)[:2])
        same_family = re.sub(r"\d+", "", name) == re.sub(r"\d+", "", read[0])
        if (
            usable
            and name not in read
            and (same_family or series.identity(tree, name) not in covered)
        ):
            rivals.append(name)
    return rivals
