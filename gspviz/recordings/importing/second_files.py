"""Positions, attributes and labels that come from a second file."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from gspviz.arrays import Array, Floats, Ints, Strings
from gspviz.errors import InputError
from gspviz.recordings.importing import companions
from gspviz.recordings.importing.attributes import beside, tidied
from gspviz.recordings.importing.choices import Reading, counted, listed
from gspviz.recordings.importing.companions import NONE
from gspviz.recordings.importing.contents import Intervals, Variable
from gspviz.recordings.readers import formats


@dataclass(frozen=True)
class Neurons:
    """The `rows` kept of the `total` neurons in the first file, and the `ids` of those kept."""

    total: int
    rows: Ints
    ids: Strings | None

    def in_order(self, values: Array) -> Array:
        """From a list of every neuron, or of only those kept."""
        return values[self.rows] if len(values) == self.total else values


def path_of(role: str, reading: Reading) -> Path | None:
    """The file that the user named for `role`, or else one that lies beside the recording."""
    if f"{role}_file" in reading.options:
        return Path(reading.options[f"{role}_file"]).expanduser()
    return reading.beside.get(role)


@contextmanager
def optional_unless_named(role: str, reading: Reading) -> Iterator[None]:
    """A file that merely lay beside the recording is no reason to refuse the recording."""
    try:
        yield
    except InputError as error:
        if f"{role}_file" in reading.options:
            raise
        reading.second_files.pop(f"{role}_file", None)
        if role not in reading.options:
            reading.warn(f"A file beside it gave no {role}. {error}")


def positions(path: Path, neurons: Neurons, reading: Reading) -> Floats | None:
    """Match by name where both files name the neurons, and else by order."""
    file, variables = opened("positions_file", path, reading)
    for keys in variables.values():
        if neurons.ids is not None and keys.role == "names":
            order = _rows_named(neurons.ids, keys)
            if (order >= 0).all():
                found = _choose("positions", file, variables, (keys.size,), "by name", reading)
                return (
                    None
                    if found is None
                    else companions.as_positions(found.load(), keys.size)[order]
                )
            if keys.text and (order >= 0).any():
                absent = listed(neurons.ids[order < 0])
                raise InputError(f"{file} has no position for {absent}. Add them to it.")
    lengths = neurons.total, len(neurons.rows)
    found = _choose("positions", file, variables, lengths, "in order", reading)
    if found is None:
        return None
    length = next(n for n in lengths if companions.fits("positions", found, n))
    return neurons.in_order(companions.as_positions(found.load(), length))


def attributes(path: Path, neurons: Neurons, reading: Reading) -> dict[str, Array]:
    """Every column, matched by name where one of them names the neurons, and else by order."""
    file, variables = opened("attributes_file", path, reading)
    variables = _headed(variables, (neurons.total, len(neurons.rows)))
    variables = {name: v for name, v in variables.items() if len(v.sizes) == 1 and name != "rows"}
    key, order = _key(variables, neurons)
    lengths = [v.size for v in variables.values() if v.size in (neurons.total, len(neurons.rows))]
    if key is None and not lengths:
        raise InputError(
            f"{file} must have a row for each of {len(neurons.rows):,} neurons, or a column that "
            f"names them, but it holds {_described(variables)}. Check that it is the right file."
        )
    length = lengths[0] if key is None else variables[key].size
    columns = {n: replace(v, role=None) for n, v in variables.items()}
    found = beside(columns, (length, 0), "rows", {key})
    if key is None:
        order = neurons.in_order(np.arange(length))
        named = [name for name, v in variables.items() if v.role == "names"]
        if named and neurons.ids is not None:
            reading.warn(
                f"The column {named[0]!r} of {file} does not hold the neurons' names "
                f"({listed(neurons.ids, 3)}), so its rows were matched in order."
            )
    if (order < 0).any():
        reading.warn(f"{file} has no row for {counted(int((order < 0).sum()), 'neuron')}.")
        found = {
            name: np.append(values, "" if values.dtype.kind in "US" else np.nan)
            for name, values in found.items()
        }
    found = tidied({name: values[order] for name, values in found.items()})
    if not found:
        raise InputError(f"{file} only names the neurons. Add a column, such as their area.")
    return found


def _headed(variables: Mapping[str, Variable], lengths: tuple[int, ...]) -> Mapping[str, Variable]:
    """In a table of words alone, only the count of its rows can tell that the first is a header."""
    for name, variable in variables.items():
        one_too_many = variable.size not in lengths and variable.size - 1 in lengths
        if not (name.startswith("column ") and variable.text and one_too_many):
            return variables
    columns = (variable.load() for variable in variables.values())
    return {str(words[0]): Variable.of(words[1:]) for words in columns}


def _key(variables: Mapping[str, Variable], neurons: Neurons) -> tuple[str | None, Ints]:
    """The column that names the neurons, and each neuron's row in it, or −1."""
    ids = neurons.rows.astype(np.str_) if neurons.ids is None else neurons.ids
    best: tuple[str | None, Ints] = None, np.full(len(ids), -1)
    for name, variable in variables.items():
        if not (variable.text or companions.looks_like("names", name, variable)):
            continue
        keys = companions.as_text(variable.load())
        if len(np.unique(keys)) < len(keys):
            continue
        order = _rows_named(ids, variable)
        # A whole list numbered from 1 must not be laid against neurons numbered from 0.
        from_one = np.array_equal(keys, np.arange(1, neurons.total + 1).astype(np.str_))
        if from_one and np.array_equal(ids, neurons.rows.astype(np.str_)):
            order = neurons.rows
        if (order >= 0).sum() > (best[1] >= 0).sum():
            best = name, order
    return best


def _rows_named(ids: Strings, keys: Variable) -> Ints:
    where = {key: at for at, key in enumerate(companions.as_text(keys.load()).tolist())}
    return np.array([where.get(name, -1) for name in ids.tolist()])


def _described(variables: Mapping[str, Variable]) -> str:
    shapes = (f"{name} ({' × '.join(map(str, v.shape))})" for name, v in variables.items())
    return listed(shapes) or "nothing"


def labels(
    path: Path, n_samples: int, times: Floats | None, trials: Ints | None, reading: Reading
) -> Strings | None:
    """One label for each sample or each trial, or a table of start, stop and label."""
    file, variables = opened("labels_file", path, reading)
    variables = {n: replace(v, role=None) for n, v in variables.items() if v.role != "positions"}
    starts, stops = (
        next((v for name, v in variables.items() if name.lower().startswith(words)), None)
        for words in (("start", "onset", "begin"), ("stop", "offset", "end"))
    )
    if starts and stops and not (starts.text or stops.text) and starts.size == stops.size:
        rest = {name: v for name, v in variables.items() if v is not starts and v is not stops}
        rest = rest or {"interval": Variable.of(np.full(starts.size, "interval"))}
        found = _choose("labels", file, rest, (starts.size,), "by start and stop time", reading)
        if found is None:
            return None
        edges = starts.load().ravel(), stops.load().ravel()
        reading.intervals["labels"] = Intervals(*edges, found.load())
        return companions.labels_at(times, reading.intervals["labels"])
    n_trials = () if trials is None else (int(trials.max()) + 1,)
    variables = _headed(variables, (n_samples, *n_trials))
    found = _choose("labels", file, variables, (n_samples, *n_trials), "in order", reading)
    if found is None:
        return None
    words = companions.as_labels(found.load())
    return words if len(words) == n_samples else np.append(words, companions.UNLABELLED)[trials]


def opened(option: str, path: Path, reading: Reading) -> tuple[str, Mapping[str, Variable]]:
    with formats.naming(path):
        variables = formats.variables_in(path, reading)
    reading.second_files[option] = {"file": path.name, "sha256": formats.sha256([path])}
    return path.name, variables


def _choose(
    role: str,
    file: str,
    variables: Mapping[str, Variable],
    lengths: tuple[int, ...],
    matched: str,
    reading: Reading,
) -> Variable | None:
    fitting = [
        name
        for name, variable in variables.items()
        if any(companions.fits(role, variable, length) for length in lengths)
    ]
    if not fitting:
        each = "two or three coordinates for each of" if role == "positions" else "a label for"
        unit = "neurons" if role == "positions" else "samples"
        found = _described(variables)
        raise InputError(
            f"{file} must hold {each} {lengths[0]:,} {unit}, but it holds {found}. "
            "Check the file, and which axis holds the neurons (`neurons=`)."
        )
    fitting.sort(
        key=lambda name: (
            not companions.looks_like(role, name, variables[name]),
            not variables[name].text,
        )
    )
    name = reading.choose(role, fitting[0], f"from {file}, matched {matched}", [*fitting, NONE])
    if name == NONE:
        return None
    if role == "positions":
        reading.position_unit = variables[name].unit
    return variables[name]
