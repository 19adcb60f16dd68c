"""Conditions: the parts of a recording that labels and time ranges choose."""

import csv
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from gspviz.arrays import Strings
from gspviz.errors import InputError
from gspviz.recordings.importing.choices import counted, listed
from gspviz.recordings.importing.companions import UNLABELLED
from gspviz.recordings.recording import Recording


def letter(place: int) -> str:
    """What a condition is called by its place: A, B, … Z, AA, AB."""
    return (letter(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


def condition_labels(recording: Recording) -> dict[str, int]:
    """Each label with its number of samples, in order of appearance and "unlabelled" last."""
    if recording.labels is None:
        return {}
    labels, first, counts = np.unique(recording.labels, return_index=True, return_counts=True)
    order = np.lexsort((first, labels == UNLABELLED))
    return dict(zip(labels[order].tolist(), counts[order].tolist(), strict=True))


def condition(
    recording: Recording,
    *,
    label: str | None = None,
    start: float | None = None,
    stop: float | None = None,
) -> Recording:
    """The samples that carry `label` and lie from `start` to just before `stop`.

    Times are in seconds if the recording knows them, and else in samples counted from 0.
    """
    kept = np.ones(recording.n_samples, bool)
    words = []
    if label is not None:
        known = condition_labels(recording)
        if not known:
            raise InputError(
                "This recording has no condition labels. Import it with labels, or split it by "
                "time."
            )
        if str(label) not in known:
            raise InputError(
                f"This recording has no condition {label!r}. Choose from {listed(known)}."
            )
        kept &= recording.labels == str(label)
        words.append(str(label))
    clock = np.arange(recording.n_samples) if recording.times is None else recording.times
    unit = "samples" if recording.times is None else "s"
    if start is not None:
        kept &= clock >= start - 1e-9
    if stop is not None:
        kept &= clock < stop - 1e-9
    if start is not None or stop is not None:
        words.append(describe_range(start, stop, unit))
    if not words:
        return recording
    if kept.sum() < 2:
        raise InputError(
            f"The condition ({', '.join(words)}) holds {counted(int(kept.sum()), 'sample')}, and a "
            f"fit needs two. The recording runs from {clock[0]:.10g} to {clock[-1]:.10g} ({unit}). "
            "Choose another label or time range."
        )
    chosen = {"label": label, "start": start, "stop": stop}
    return replace(
        recording.select(samples=kept),
        name=f"{recording.name}: {', '.join(words)}",
        provenance={
            **recording.provenance,
            "condition": {key: value for key, value in chosen.items() if value is not None},
        },
    )


def label_groups(text: str, known: Sequence[str]) -> dict[str, list[str]]:
    """The groups in text such as "gratings = 1, 2; blank = 0". Quotes protect a label's commas."""
    groups: dict[str, list[str]] = {}
    for part in filter(str.strip, text.split(";")):
        name, has_name, members = (word.strip() for word in part.partition("="))
        labels = [label.strip() for label in next(csv.reader([members], skipinitialspace=True))]
        if not (name and has_name and labels):
            raise InputError(f"A group of labels looks like gratings = 1, 2, not {part.strip()!r}.")
        for label in labels:
            if label not in known:
                raise InputError(
                    f"There is no label {label!r} to merge. Choose from {listed(known)}."
                )
            if any(label in taken for taken in groups.values()):
                raise InputError(f"The label {label!r} is merged twice. Put it in one group.")
            groups.setdefault(name, []).append(label)
    return groups


def merged(recording: Recording, groups: Mapping[str, Sequence[str]]) -> Recording:
    """The recording with each group's labels replaced by the group's name."""
    if recording.labels is None or not groups:
        return recording
    renamed = {label: name for name, labels in groups.items() for label in labels}
    labels, which = np.unique(recording.labels, return_inverse=True)
    return replace(
        recording,
        labels=np.array([renamed.get(label, label) for label in labels.tolist()])[which],
        provenance={**recording.provenance, "merged_labels": dict(groups)},
    )


def describe_range(start: float | None, stop: float | None, unit: str) -> str:
    """Such as "0 to 600 s"."""
    if start is None or stop is None:
        return f"until {stop:.10g} {unit}" if start is None else f"from {start:.10g} {unit} on"
    return f"{start:.10g} to {stop:.10g} {unit}"


def time_range(text: str) -> tuple[float | None, float | None]:
    """The `start` and `stop` in text such as "0:600". Either may be left out."""
    try:
        start, stop = (float(word) if word.strip() else None for word in text.split(":"))
        if math.isfinite(start or 0) and math.isfinite(stop or 0):
            return start, stop
    except ValueError:
        pass
    raise InputError(f"A time range looks like 0:600, :600 or 600:, not {text!r}.")


def first_samples(recording: Recording, n_samples: int) -> Recording:
    """At most the first `n_samples`. An unbroken stretch keeps the slow correlations in time."""
    if recording.n_samples <= n_samples:
        return recording
    return recording.select(samples=np.arange(n_samples))


def neuron_names(recording: Recording) -> Strings:
    """The ids, or else the row numbers as text."""
    if recording.ids is None:
        return np.arange(recording.n_neurons).astype(np.str_)
    return recording.ids
