"""Minian's arrays, in netCDF or in its folder of Zarr stores: `S` and `C` by unit and frame."""

from dataclasses import replace

import numpy as np

from gspviz.recordings.importing import limits
from gspviz.recordings.importing.candidates import Store
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.contents import Contents, Variable
from gspviz.recordings.importing.verdicts import verdicts_in
from gspviz.recordings.readers.imaging import sources

_SERIES = {"S": "deconvolved activity", "C": "denoised calcium", "YrA": "raw calcium"}


def contents(store: Store, reading: Reading) -> Contents | None:
    found, holders = store.variables, store.holders("unit_id", "frame")
    lengths = {h: sorted((found[f"{h}unit_id"].size, found[f"{h}frame"].size)) for h in holders}
    holder_of = {
        holder + name: holder
        for name in _SERIES
        for holder in holders
        if holder + name in found and sorted(found[holder + name].shape) == lengths[holder]
    }
    if (short := f"{reading.options.get('var')}/{reading.options.get('var')}") in holder_of:
        reading.options = {**reading.options, "var": short}
    if not holder_of or reading.options.get("var", next(iter(holder_of))) not in holder_of:
        return None
    series = {name: _SERIES[name.removeprefix(holder)] for name, holder in holder_of.items()}
    matrix = sources.chosen(series, found, reading)
    holder = holder_of[str(reading.choices["var"].value)]
    ids = found[f"{holder}unit_id"]
    variables = {"unit_id": replace(ids, role="names")}
    for name, variable in found.items():
        if name.startswith(holder) and len(variable.shape) == 1:
            variables.setdefault(name.removeprefix(holder), variable)
    for name in ("frame", "height", "width"):
        variables.pop(name, None)
    for other in store.holders("A", "unit_id"):
        footprints = found[f"{other}A"]
        usable = len(footprints.shape) == 3 and 8 * footprints.size < limits.MAX_WHOLE_BYTES / 4
        if usable and np.array_equal(found[f"{other}unit_id"].load(), ids.load()):
            centres = sources.centres(footprints.load())[:, ::-1]
            variables["centres of A"] = Variable.of(centres, role="positions", unit="pixels")
    judging = {name: variables.pop(name).load() for name in ["unit_labels"] if name in variables}
    axis = "rows" if matrix.shape[0] == ids.size else "columns"
    return Contents(
        format=f"{store.format}, Minian",
        activity=matrix,
        axis=(axis, f"unit_id has an entry for each {axis[:-1]}"),
        variables=variables,
        verdicts=verdicts_in(judging, reading),
    )
