"""The one way in: a file, a folder or an object in memory becomes a `Recording`."""

from __future__ import annotations

import logging
import re
import sys
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gspviz import progress
from gspviz.errors import InputError
from gspviz.recordings import objects
from gspviz.recordings.importing.assembling import assemble
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.contents import Variable
from gspviz.recordings.importing.evidence import orientation
from gspviz.recordings.importing.options import checked
from gspviz.recordings.importing.pipeline import read, record_of
from gspviz.recordings.importing.recipes import with_recipe
from gspviz.recordings.recording import Recording

_COMPANIONS = ("names", "positions", "labels", "times", "trials", "verdicts")


@progress.shown
def load(
    path: str | PathLike[str] | Any,
    *,
    recipe: str | PathLike[str] | None = None,
    var: str | None = None,
    spike_times: str | Sequence[str] | None = None,
    unit_ids: str | Sequence[str] | None = None,
    neurons: str | None = None,
    repeats: str | None = None,
    well: str | None = None,
    cells: str | None = None,
    verdicts: str | ArrayLike | None = None,
    exclude: str | Sequence[int | str] | None = None,
    flags: str | None = None,
    names: str | ArrayLike | None = None,
    positions: str | ArrayLike | None = None,
    labels: str | ArrayLike | None = None,
    times: str | ArrayLike | None = None,
    trials: str | ArrayLike | None = None,
    behaviour: str | Sequence[str] | Mapping[str, ArrayLike] | None = None,
    behaviour_file: str | PathLike[str] | None = None,
    positions_file: str | PathLike[str] | None = None,
    labels_file: str | PathLike[str] | None = None,
    attributes_file: str | PathLike[str] | None = None,
    clock: str | None = None,
    sample_rate: float | None = None,
    bin_width: float | None = None,
    start: float | None = None,
    stop: float | None = None,
    gaps: str | None = None,
    binarize: str | None = None,
    threshold: float | None = None,
    keep_signal: bool | str | None = None,
    neuropil: float | None = None,
    missing: str | None = None,
    layout: str | None = None,
    header: bool | str | None = None,
    index: bool | str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    imagej_measure: str | None = None,
    **unknown: Any,
) -> Recording:
    """Read a recording and binarize it, from a file or from memory.

    A file's format is told by its content. Each option overrides a choice that is otherwise made
    from the data, so start with none, and read the warnings. Where an option names a variable, it
    may also name a table's column, or part of a matrix: "row 1" or "events column 2", from 1.

    Args:
        path: a file or folder; or an array of states, counts or traces, a list or dict of spike
            trains, a pandas DataFrame, an xarray DataArray or Dataset, a pynapple TsdFrame or
            TsGroup, Neo spike trains, signal, Segment or Block, or a SpikeInterface sorting.
        recipe: a file of options, from `save_recipe` or the Import page. Those given outrank it.
        var: the variable, series or sheet that holds the activity, or a vector for each neuron.
        spike_times: the variable with the spike times, or one for each neuron, as in "unit_*".
        unit_ids: the variable with each spike's unit, or several that together name it.
        neurons: "rows" or "columns": the axis that holds the neurons.
        repeats: "first", "second" or "third": the axis of a 3-D array that holds the trials.
        well: the well of a multi-well plate.
        cells: "accepted", "unrejected" or "all": which to keep, by the file's own verdict.
        verdicts: the variable that accepts or rejects each cell. In memory, also the verdicts.
        exclude: neurons to leave out, by name or row, such as "C03,C07", "0-9,15" or a list.
        flags: "drop" or "keep" trailing neurons that only copy the labels.
        names: the variable with the neurons' names, or "none". In memory, also the names
            themselves.
        positions: the same, for (neurons, 2 or 3) positions.
        labels: the same, for each sample's condition.
        times: the same, for each sample's time.
        trials: the same, for each sample's trial.
        behaviour: the variables, such as ["position", "speed"], with a number for each sample or
            with times of their own. In memory, also a dict of the numbers themselves.
        behaviour_file: a second file with the behaviour.
        positions_file: a second file with the positions.
        labels_file: a second file with the conditions.
        attributes_file: a second table with what is known of each neuron, such as its area or type.
        clock: the unit of the times: "s", "ms", "us", or "ticks" at `sample_rate`.
        sample_rate: frames a second; for spike times, clock ticks a second.
        bin_width: for spike times, in seconds (0.02). A bin with a spike is active.
        start: start here: in seconds if times are known, else in samples.
        stop: stop just before here, in the same unit.
        gaps: "keep" or "drop" long silences inside the recording.
        binarize: what the values are: "states", "counts" (active from 1 up) or "traces".
        threshold: a trace is active above its mean plus this many standard deviations (2).
        keep_signal: whether to keep the traces or spike times behind the bits (True).
        neuropil: for suite2p, the r in F − r·Fneu (0.7).
        missing: "drop-samples", "drop-neurons" or "silent": what to do about missing values.
        layout: "matrix", "events" (a row for each spike) or "trains" (a row of times for each
            neuron).
        header: whether a table's first row is a header.
        index: whether a table's first column is an index.
        separator: of a text file: "comma", "semicolon", "tab", "space" or "bar".
        decimal: "point" or "comma".
        encoding: of a text file, such as "cp1252".
        imagej_measure: the measure of an ImageJ table, such as "Mean".

    Returns:
        The recording. Its `provenance` keeps every choice and warning; warnings are also logged.

    Raises:
        InputError: it cannot be used, or an option is needed to settle it.

    Examples:
        >>> import gspviz
        >>> import numpy as np
        >>> random = np.random.default_rng(0)
        >>> gspviz.load(random.normal(size=(500, 12)), threshold=1.5)  # traces, one a column
        <Recording 'recording': 12 neurons × 500 samples>
        >>> trains = [np.sort(random.uniform(0, 60, n)) for n in (300, 200, 250)]  # seconds
        >>> gspviz.load(trains, bin_width=0.05, stop=60)
        <Recording 'recording': 3 neurons × 1,200 samples>
    """
    options = {name: value for name, value in locals().items() if name not in ("path", "unknown")}
    options = with_recipe(options.pop("recipe"), options | checked(unknown))
    if isinstance(path, str | PathLike):
        recording, _ = read(Path(path), Reading(checked(options)))
    else:
        recording = _from_memory(path, options)
    origin = recording.provenance.get("file") or recording.provenance["format"]
    for warning in recording.provenance["warnings"]:
        logging.getLogger("gspviz").warning("%s: %s", origin, warning)
    return recording


def from_anything(activity: Any) -> Recording:
    """What an analysis was given. Rows are neurons, unless the object itself says otherwise."""
    if objects.names_its_axes(activity):
        return load(activity)
    recording = Recording.from_array(activity)
    if reason := _looks_transposed(activity, recording):
        warnings.warn(
            f"This was taken as {recording.n_neurons:,} neurons × {recording.n_samples:,} samples, "
            f"but it looks transposed: {reason}. If the neurons are its columns, give its .T, or "
            "gspviz.load(it). If they are its rows, gspviz.Recording.from_array(it) says so.",
            stacklevel=_first_outside(),
        )
    return recording


def _from_memory(thing: Any, options: Mapping[str, Any]) -> Recording:
    if isinstance(thing, Recording):
        raise InputError("This is a Recording already. To keep part of it, use its select().")
    given = {
        role: Variable.of(_companion(role, options[role]), role=role)
        for role in _COMPANIONS
        if not isinstance(options.get(role), str | None)
    }
    stated = {role: role for role in given}
    if hasattr(series := options.get("behaviour", ""), "items"):
        given |= {str(n): Variable.of(_companion("behaviour", v)) for n, v in series.items()}
        stated["behaviour"] = ",".join(str(name) for name, _ in series.items())
    with Reading(checked({**options, **stated})) as reading, np.errstate(all="ignore"):
        contents = objects.contents_in(thing, reading)
        contents = replace(contents, variables={**contents.variables, **given})
        recording, _ = assemble(contents, reading)
    return replace(recording, provenance=record_of(contents.format, reading))


def _companion(role: str, values: Any) -> Any:
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"The rows of {role} differ in length. Give a regular array.") from None
    return array.astype(np.str_) if array.dtype.kind == "O" else array


def _looks_transposed(activity: Any, recording: Recording) -> str:
    if objects.library_of(activity) == "pandas":
        index, columns = activity.index, activity.columns
        if index.dtype.kind in "mMf" or re.search("time|frame", str(index.name), re.I):
            return "its index looks like time"
        if columns.dtype.kind == "O" and index.dtype.kind == "i" and len(index) > len(columns):
            return "its columns have names, and its rows have none"
    if recording.n_neurons > 3 * recording.n_samples:
        corner = Recording(bits=recording.bits[:1024], n_samples=recording.n_samples).to_array()
        if orientation.likeliest(corner, (recording.n_neurons, recording.n_samples)) == "columns":
            return "its rows outnumber its columns more than three to one"
    return ""


def _first_outside() -> int:
    """The stack level, as seen from our caller, of the user's own line."""
    frame, level = sys._getframe(1), 1
    while frame.f_back is not None and frame.f_globals.get("__name__", "").startswith("gspviz."):
        frame, level = frame.f_back, level + 1
    return level
