"""The activity in arrays that the user has named: spike times and their units, or vectors."""

from collections.abc import Mapping

import numpy as np

from gspviz.errors import InputError
from gspviz.recordings.importing import roles, spike_times
from gspviz.recordings.importing.candidates import (
    Candidate,
    Store,
    layout_of,
    of_list,
    of_padded,
    timed,
)
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.companions import NONE, last_part
from gspviz.recordings.importing.contents import Contents, Variable
from gspviz.recordings.importing.matrix import from_array
from gspviz.recordings.importing.trials import TRIAL


def as_stated(
    store: Store, candidates: Mapping[str, Candidate], reading: Reading
) -> Contents | None:
    """None if the user has named nothing, or just one of the `candidates`."""
    options, arrays, format = reading.options, store.variables, store.format
    own = options.get("var") or next((n for n, v in arrays.items() if len(v.sizes) == 2), "")
    if not options.keys() & {"spike_times", "unit_ids"}:
        if "var" not in options or own in candidates or len(roles.split(own, arrays)) < 2:
            return None
        parts = roles.found("var", reading.choose("var", None, ""), arrays, "")
        roles.check_alike("var", parts)
        return Contents(
            format=format,
            activity=from_array(np.stack([part.load().ravel() for part in parts.values()])),
            axis=("rows", "each vector is a neuron"),
            variables=_with_names(parts, arrays),
        )
    if "spike_times" not in options and "var" not in options:
        raise InputError("Say also which are the `spike_times=`.")
    name = options.get("spike_times", own)
    for option in options.keys() & {"var", "spike_times"}:
        reading.choose(option, None, "")
    if "unit_ids" not in options and name in candidates and candidates[name].variable is None:
        return candidates[name].contents(format, reading)
    parts = roles.found("spike_times", name, arrays, own)
    times, *more = parts.values()
    if any(part.text for part in parts.values()):
        raise InputError(f"{name} holds text, and not times. Check `spike_times=`.")
    if "unit_ids" in options and not more:
        keys = roles.found("unit_ids", options["unit_ids"], arrays, own)
        trial = options.get("trials", NONE)
        trials = {} if trial == NONE else roles.found("trials", trial, arrays, own)
        roles.check_alike("unit_ids", parts | keys | trials)
        usual = candidates.get(name) and "trials" not in options
        alike = (n for n, v in arrays.items() if usual and v.sizes == times.sizes and n not in keys)
        trial = next(iter(trials), next((n for n in alike if TRIAL.fullmatch(last_part(n))), None))
        return of_list(name, times, keys, trial, {**arrays, **trials}, [], format, reading)
    if more:
        events = spike_times.of_trains([part.load() for part in parts.values()])
        return timed(name, events, _with_names(parts, arrays), format, reading)
    if len(times.sizes) != 2:
        raise InputError(f"Say which gives the unit of each time in {name} (`unit_ids=`).")
    return of_padded(name, times, layout_of(times.matrix())[1], arrays, format, reading)


def _with_names(
    parts: Mapping[str, Variable], arrays: Mapping[str, Variable]
) -> dict[str, Variable]:
    others = {name: variable for name, variable in arrays.items() if name not in parts}
    return {"their names": Variable.of(np.array(list(parts)), role="names"), **others}
