"""Add a file that an earlier release may have put in the library already.

Today's reading can find more in it, such as trials, and then has another digest. So it is
recognised by the hash of its source.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from gspviz import __version__
from gspviz.compute.storage.library import Entry, Library
from gspviz.errors import InputError
from gspviz.recordings.importing.choices import listed
from gspviz.recordings.recording import Recording

# With another value of one of these, the user asked for another recording.
_SETTINGS = ("well", "exclude", "threshold", "bin_width", "neuropil", "stop")
_PARTS = ("subset", "named_by_row", "condition")


def add_reading(library: Library, recording: Recording, name: str) -> tuple[Entry, str]:
    """The entry of a recording that was just read, and what to say if it was once read otherwise.

    An earlier entry with the same bits stays, and gains what is new. One with other bits is
    marked, and today's reading is added beside it.
    """
    earlier = []
    for entry in library.entries():
        if entry.release != __version__ and _is_same_request(entry, recording):
            with suppress(InputError):
                earlier.append((entry, library.load(entry)))
    alike = [
        (entry, old)
        for entry, old in earlier
        if old.n_samples == recording.n_samples and np.array_equal(old.bits, recording.bits)
    ]
    for entry, old in alike:
        if not _describes_otherwise(entry, recording):
            return _updated(library, entry, old, recording)
    is_taken = any(entry.name == name for entry, _ in earlier)
    added = library.add(recording, name=f"{name}, read again" if is_taken else name)
    if alike or not earlier:
        return added, ""
    for entry, _ in earlier:
        remark = f"Today's reading of its file differs, and is “{added.name}”: {_size(added)}."
        library.update(entry.id, remark=remark)
    entry = earlier[0][0]
    return added, (
        f"An earlier gspviz read this file otherwise: {_size(entry)}, where today's reading is "
        f"{_size(added)}. “{entry.name}” stays in the library, marked; check any result from it."
    )


def _is_same_request(entry: Entry, recording: Recording) -> bool:
    old, new = entry.provenance, recording.provenance
    if old.get("sha256", "") != new.get("sha256") or any(part in old for part in _PARTS):
        return False
    before, now = old.get("choices", {}), new["choices"]
    return all(before.get(name) == now.get(name) for name in _SETTINGS[:2]) and all(
        before[name] == now[name] for name in _SETTINGS[2:] if name in before and name in now
    )


def _describes_otherwise(entry: Entry, recording: Recording) -> bool:
    """Whether it was imported with other labels, say, which the user may well want to keep."""
    first = entry.additions[0].before["provenance"] if entry.additions else entry.provenance
    before, now = first.get("choices", {}), recording.provenance["choices"]
    return any(
        before.get(role, "none") not in ("none", now.get(role))
        for role in ("names", "positions", "labels")
    )


def _updated(library: Library, entry: Entry, old: Recording, new: Recording) -> tuple[Entry, str]:
    """What the user added stands, and so does what today's reading lacks."""
    by_user = {addition.words.split()[0] for addition in entry.additions}
    known, corrected = {}, []
    for name in ("ids", "positions", "labels", "times", "trials"):
        was, now = getattr(old, name), getattr(new, name)
        if now is None or name in by_user:
            known[name] = was
        elif was is not None and not np.array_equal(was, now):
            corrected.append(name)
    choices = {**old.provenance.get("choices", {}), **new.provenance["choices"]}
    merged = replace(
        new,
        **known,
        attributes={**old.attributes, **new.attributes}
        | (dict(old.attributes) if "attributes" in by_user else {}),
        behaviour={**old.behaviour, **new.behaviour},
        provenance={**old.provenance, **new.provenance, "choices": choices},
    )
    entry = library.amend(entry, merged, "what today's reading of its file finds")
    remark = (
        f"An earlier gspviz read other {listed(corrected)} from this file. Today's replace them."
    )
    return library.add_signal(entry, new), remark if corrected else ""


def _size(entry: Entry) -> str:
    shape = f"{entry.n_neurons:,} neurons × {entry.n_samples:,} samples"
    return f"{shape}, {entry.active_share:.2%} active"
