"""Which neurons a curator, a sorter or a classifier accepts, from whatever columns say so."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import TypeAlias

import numpy as np

from gspviz.arrays import Array, Bools, Strings
from gspviz.errors import InputError
from gspviz.recordings.importing import second_files
from gspviz.recordings.importing.choices import Reading, counted
from gspviz.recordings.importing.contents import Contents

# For "accepted" and perhaps "unrejected": the neurons kept, and who says so.
Verdicts: TypeAlias = dict[str, tuple[Bools, str]]

# phy's, SpikeInterface's, Inscopix's and Kilosort's columns. The first to label a neuron decides.
_DECIDING = ("group", "quality", "status", "label", "kslabel")
_JUDGING = re.compile(r"label|quality|^group$|^status$|class|curat|unit_?type|prediction", re.I)
_GOOD = ("good", "accepted")
_SINGLE = (*_GOOD, "sua", "single", "single unit", "single-unit", "su", "accept")
_NOISE = ("noise", "artifact", "artefact", "reject", "rejected", "bad")
_KNOWN = (*_SINGLE, *_NOISE, "mua", "undecided")
_BLANK = ("", "unsorted", "nan", "none")
_FLAGS = ("iscell", "is_cell", "accepted", "valid_roi", "is_soma", "unit_labels")
_LAST_RESORT = ("default_qc", "is_good", "good")


def verdicts_of(
    contents: Contents, n_neurons: int, ids: Strings | None, reading: Reading
) -> Verdicts:
    """The reader's own; or else those among its attributes, or in a table of Inscopix's props."""
    found = {rule: v for rule, v in contents.verdicts.items() if len(v[0]) == n_neurons}
    known = {name: v for name, v in contents.attributes.items() if v.shape == (n_neurons,)}
    found = found or verdicts_in(known, reading)
    neurons = second_files.Neurons(n_neurons, np.arange(n_neurons), ids)
    for role in ("positions", "attributes"):
        if not found and (path := second_files.path_of(role, reading)) and path.suffix == ".csv":
            # Whatever is wrong with it is said when it is read for its own sake.
            with suppress(InputError), Reading({}) as aside:
                table = second_files.attributes(path, neurons, aside)
                found = verdicts_in({n: v for n, v in table.items() if n == "Status"}, reading)
    return found


def verdicts_in(columns: Mapping[str, Array], reading: Reading) -> Verdicts:
    """The verdicts among columns that have a value for each neuron."""
    numbers = {name: values for name, values in columns.items() if values.dtype.kind in "biuf"}
    words = {
        name: _lowered(values)
        for name, values in columns.items()
        if values.dtype.kind in "US" and _JUDGING.search(name)
    }
    deciding = [
        name
        for wanted in _DECIDING
        for name in words
        if name.lower() == wanted and np.isin(words[name], _KNOWN).any()
    ]
    found = _by_labels({name: words.pop(name) for name in deciding}, reading) if deciding else {}
    noise = {name: np.isin(labels, _NOISE) for name, labels in words.items()}
    noise |= {n: values > 0 for n, values in numbers.items() if n.lower() in ("is_noise", "noise")}
    for name in filter(lambda name: noise[name].any(), noise):
        if "accepted" not in found and name in words:
            found = stated(words[name], name) | found
        found.setdefault("unrejected", (~noise[name], f"{name}: all but noise"))
        for rule, (kept, source) in found.items():
            if (kept & noise[name]).any():
                found[rule] = kept & ~noise[name], f"{source}, less the noise by {name}"
    for name, values in numbers.items():
        is_flag = name.lower() in _FLAGS or (name in _LAST_RESORT and values.dtype.kind != "f")
        if is_flag and not found:
            # Minian numbers the units that it keeps from 0, and marks the others with −1.
            found["accepted"] = values >= 0 if name == "unit_labels" else values > 0, name
    return dict(sorted(found.items()))


def stated(values: Array, source: str) -> Verdicts:
    """From a column that is known to hold verdicts: words such as good and noise, or flags."""
    if values.dtype.kind not in "US":
        is_numbered = values.min() < 0 and values.max() > 1
        return {"accepted": (values >= 0 if is_numbered else values > 0, source)}
    labels = _lowered(values)
    single, noise = np.isin(labels, (*_SINGLE, "yes", "true")), np.isin(labels, _NOISE)
    accepted = {"accepted": (single, f"{source}: {labels[single][0]}")} if single.any() else {}
    return accepted | {"unrejected": (~noise, f"{source}: all but the rejected")}


def _by_labels(columns: Mapping[str, Array], reading: Reading) -> Verdicts:
    """The curator's label where there is one, and else the sorter's."""
    first, *others = columns
    labels, sources = columns[first], [first]
    unlabelled = np.isin(labels, _BLANK)
    for name in others:
        if (blank := np.isin(labels, _BLANK)).any():
            labels = np.where(blank, columns[name], labels)
            sources.append(name)
    found = stated(labels, " or else ".join(sources))
    if not np.isin(labels, (*_GOOD, *_NOISE)).any():  # single or multi-unit is only a description
        found.pop("accepted", None)
    taken = int((unlabelled & np.isin(labels, _SINGLE)).sum())
    is_news = taken or (unlabelled.any() and not others and np.isin(labels, _SINGLE).sum() > 1)
    if is_news and "accepted" in found and "cells" not in reading.options:
        outcome = f"the {taken:,} of them that the sorter calls good are kept"
        reading.warn(
            f"Curation is partial: there is no label for "
            f"{counted(int(unlabelled.sum()), 'cluster')}, and "
            f"{outcome if taken else 'they are left out'} (`cells=`)."
        )
    return found


def _lowered(values: Array) -> Array:
    return np.char.lower(np.char.strip(values.astype(np.str_)))
