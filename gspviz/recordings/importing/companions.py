"""What accompanies the activity: neuron names, positions, condition labels and sample times."""

import re
from collections.abc import Mapping

import numpy as np

from gspviz.arrays import Array, Floats, Ints, Strings
from gspviz.errors import InputError
from gspviz.recordings.importing.choices import Reading, listed
from gspviz.recordings.importing.contents import Intervals, Variable

NONE = "none"
UNLABELLED = "unlabelled"

_NAMED = {
    "names": r"names?$|(^|_|cell|neuron|unit|roi|cluster)ids?$|(cell|neuron|unit|roi)_?labels?$",
    "positions": r"coord|centroid|cent(er|re)s?$|pos$|position|locs?$|location|xyz?$|^med$",
    "labels": r"stim|^(?!cell|neuron|unit|roi).*label|cond|context|epoch|^states?$",
    "times": r"^(t|ts|(frame|sample)?_?time(s|stamps?)?(_([mu]?s|sec))?)$",
}
_LENGTHS = {"µm": "µm μm um micron microns", "pixels": "px pix pixel pixels", "mm": "mm"}
PER_NEURON = ("names", "positions", "verdicts")


def last_part(name: str) -> str:
    """A variable's own name, without the structs or groups that hold it."""
    return re.split(r"[./]", name)[-1]


def looks_like(role: str, name: str, variable: Variable) -> bool:
    """Whether the format, or else the variable's own name, gives it this role."""
    if variable.role is not None:
        return variable.role == role
    own = last_part(name).lower()
    if role == "names" and variable.text and own in ("cell", "neuron", "roi"):
        return True
    # Neo's id is a memory address.
    return role in _NAMED and own != "neo_id" and bool(re.search(_NAMED[role], own))


def fits(role: str, variable: Variable, length: int) -> bool:
    """Whether its shape and type allow it this role, for `length` neurons or samples."""
    if variable.role not in (None, role) or (variable.text and role in ("positions", "times")):
        return False
    if variable.along == "trials":
        return False
    if role == "positions":
        return variable.sizes in ((length, 2), (length, 3), (2, length), (3, length))
    return variable.sizes == (length,)


def pick(
    role: str,
    variables: Mapping[str, Variable],
    length: int,
    axis: str | None,
    reading: Reading,
    others: tuple[str, ...] = (),
) -> str:
    """The name of the variable that plays `role` along `axis`, one of `others`, or NONE."""
    fitting = [
        name
        for name, variable in variables.items()
        if (axis is None or variable.along in (None, axis)) and fits(role, variable, length)
    ]
    likely = [name for name in fitting if looks_like(role, name, variables[name])]
    if role == "names":  # of kinds of neuron, if most are repeated
        likely = [n for n in likely if variables[n].role or _are_distinct(variables[n].load())]
    unit = "neuron" if role in PER_NEURON else "sample"
    asked = reading.options.get(role)
    if asked is not None and asked in variables and asked not in fitting:
        reading.choices.pop(role, None)
        raise InputError(
            f"{asked} has shape {variables[asked].shape}, which does not give {role} for "
            f"{length:,} {unit}s. Check `neurons=`, or set `{role}=` to {listed([*fitting, NONE])}."
        )
    if not fitting and not others and asked is None:
        return NONE
    default, reason = NONE, f"nothing in the file is clearly {role}"
    if likely:
        default, reason = likely[0], f"it has an entry for each {unit}"
    return str(reading.choose(role, default, reason, [*fitting, *others, NONE]))


def _are_distinct(values: Array) -> bool:
    return len(np.unique(values)) > 0.8 * values.size


def unit_in(name: str) -> str | None:
    """The unit of length in a name such as "x (µm)" or "centroid_px"."""
    words = set(re.findall(r"[^\W_]+", name.lower()))
    return next((unit for unit, spelt in _LENGTHS.items() if words & set(spelt.split())), None)


def as_text(values: Array) -> Strings:
    """Whole numbers lose their ".0", so that 1 and 1.0 are one name."""
    values = np.asarray(values).ravel()
    distinct, which = np.unique(values, return_inverse=True)
    return np.array([_text(value) for value in distinct.tolist()], np.str_)[which]


def _text(value: object) -> str:
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    if isinstance(value, float):
        return f"{value:.15g}" if np.isfinite(value) else ""
    return str(value).strip()[:200]


def as_labels(values: Array) -> Strings:
    labels = as_text(values)
    return labels if (labels != "").all() else np.where(labels == "", UNLABELLED, labels)


def as_positions(values: Array, n_neurons: int) -> Floats:
    values = np.asarray(values, np.float64).squeeze()
    return values if len(values) == n_neurons and values.shape[1] in (2, 3) else values.T


def labels_at(times: Floats | None, intervals: Intervals) -> Strings:
    """Label each sample by the interval in which it starts."""
    return np.append(as_labels(intervals.labels), UNLABELLED)[interval_at(times, intervals)]


def interval_at(times: Floats | None, intervals: Intervals) -> Ints:
    """The interval in which each sample starts, or −1. The last one listed wins."""
    if times is None:
        raise InputError("Labels from intervals need sample times. Set `sample_rate=`.")
    order = np.argsort(times, kind="stable")
    edges = np.searchsorted(times[order], np.stack([intervals.starts, intervals.stops]) - 1e-9)
    which = np.full(len(times), -1)
    for row in np.flatnonzero(np.isfinite(intervals.starts) & np.isfinite(intervals.stops)):
        which[order[edges[0, row] : edges[1, row]]] = row
    return which


def warn_of_lookalikes(labels: Strings | None, reading: Reading) -> None:
    """Labels that differ only in case, spacing or stray punctuation are seldom meant to."""
    if labels is None:
        return
    spellings: dict[str, list[str]] = {}
    for label in np.unique(labels[np.r_[True, labels[1:] != labels[:-1]]]).tolist():
        plain = label.casefold().rstrip('.,;:!? _"').lstrip(',;: _"')
        # A sign, as in CS- or ori-45, and what parts two numbers, do make a difference.
        plain = re.sub(r"(?<=\D)[ _]+|[ _]+(?=\D)|(?<=[^\W\d])[-.](?=[^\W\d])", "", plain)
        spellings.setdefault(plain or label, []).append(repr(label))
    if alike := [" and ".join(same) for same in spellings.values() if len(same) > 1]:
        reading.warn(
            f"Some labels are nearly the same, and count as separate conditions: "
            f"{listed(alike, 4)}. If they mean one thing, spell them alike."
        )
