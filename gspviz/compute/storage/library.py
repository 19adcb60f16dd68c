"""The user's recordings. They are never evicted, and every later release must open them.

Each has a folder named for its content, with the arrays in ``recording.npz`` and the rest in
``entry.json``. The entry is written last and removed first, so a crash never leaves one in
sight that is not whole. What is added later goes in a file of its own, which is read over the
first, so the recording keeps its folder and its links, and an addition can be undone.
"""

import hashlib
import json
import re
import shutil
import threading
import zipfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from gspviz import __version__
from gspviz.compute.storage import signal_files
from gspviz.errors import InputError
from gspviz.files import replacing
from gspviz.recordings.mapped import SignalGone
from gspviz.recordings.recording import Recording

# Format 1 had no trials, attributes or additions, and 2 no signal or behaviour. Both open whole.
FORMAT_VERSION = 3
_ARRAYS = ("bits", "ids", "positions", "labels", "times", "trials")
_ADDABLE = _ARRAYS[1:]  # and attributes and behaviour
_UNUSED_SECONDS = 3600  # for which a signal that no recording uses is kept, since a preview may
_LONGEST_TEXT = 200


class Unopenable(InputError):
    """A recording is missing or damaged for now. Adding it again mends that."""


@dataclass(frozen=True)
class Addition:
    """`words` say what was added. `before` holds the fields of the entry that this changed."""

    words: str
    digest: str
    before: dict[str, Any]

    @property
    def file(self) -> str:
        return f"addition-{hashlib.sha256(self.digest.encode()).hexdigest()[:16]}.npz"


@dataclass(frozen=True, kw_only=True)
class Entry:
    """What is known of a stored recording without opening its arrays.

    `population` and `condition` are the user's words for grouping recordings; empty if unset.
    `labels` counts the samples of each condition inside the recording.

    Attributes:
        keeps: "spikes", "traces" or nothing, and `signal` the digest of their values.
        cut_from: the id of the recording that was cut again to make it, if one was.
        release: the gspviz that read it; empty before format 3.
        remark: how a later release's reading of the same file differs.
    """

    id: str
    digest: str
    name: str
    added: str
    n_neurons: int
    n_samples: int
    active_share: float
    dimensions: int  # of the positions; 0 when there are none
    labels: dict[str, int]
    simulated: bool
    provenance: dict[str, Any] = field(default_factory=dict)
    attributes: list[str] = field(default_factory=list)  # their names
    behaviour: list[str] = field(default_factory=list)  # likewise
    keeps: str = ""
    signal: str = ""
    cut_from: str = ""
    release: str = ""
    remark: str = ""
    population: str = ""
    condition: str = ""
    additions: list[Addition] = field(default_factory=list)  # oldest first


@dataclass(frozen=True)
class Stored:
    """Stands for a library recording among the arguments of a `call`.

    A model carries its recording's provenance into exports, so `origin`, a hash of that and of
    the signal, is part of what a result depends on: the same bits may have come from another file.
    """

    folder: Path
    digest: str
    origin: str

    def load(self) -> Recording:
        return _load(self.folder, self.digest, self.origin)


class Library:
    """`on_sweep` is called when signals have gone, to which results in memory may still refer."""

    def __init__(self, folder: Path, on_sweep: Callable[[], None] = lambda: None) -> None:
        self.folder, self.signals, self._on_sweep = folder, folder / signal_files.FOLDER, on_sweep
        self._lock = threading.Lock()
        folder.mkdir(parents=True, exist_ok=True)

    def entries(self) -> list[Entry]:
        """Every recording that can be opened, oldest first."""
        return self.survey()[0]

    def survey(self) -> tuple[list[Entry], list[str]]:
        """The entries, and a message for each that cannot be opened."""
        entries, problems = [], []
        for path in self.folder.glob("*/entry.json"):
            try:
                entries.append(_read_entry(path.parent))
            except InputError as error:
                problems.append(str(error))
        return sorted(entries, key=lambda entry: entry.added), problems

    def entry(self, recording_id: str) -> Entry:
        return _read_entry(self._folder(recording_id))

    def stored(self, entry: Entry) -> Stored:
        origin = hashlib.sha256(json.dumps(entry.provenance, sort_keys=True).encode())
        if self.signal_size(entry):
            origin.update(entry.signal.encode())
        return Stored(self._folder(entry.id), entry.digest, origin.hexdigest())

    def load(self, entry: Entry) -> Recording:
        return replace(self.stored(entry).load(), name=entry.name)

    def signal_size(self, entry: Entry) -> int:
        """The bytes of its spike times or traces, which other recordings may share."""
        return signal_files.size(self._folder(entry.id), entry.signal) if entry.keeps else 0

    def size(self, entry: Entry | None = None) -> int:
        """The bytes of one recording without its signal, or else of the whole library."""
        total = 0
        for path in (self.folder if entry is None else self._folder(entry.id)).rglob("*.*"):
            with suppress(OSError):
                total += path.stat().st_size
        return total

    def add(self, recording: Recording, *, name: str | None = None, cut_from: str = "") -> Entry:
        """Store a recording. One already here keeps its name and additions.

        It is repaired, and gains the signal if it had none.
        """
        entry = Entry(
            id=recording.digest[:16],
            name=_tidy(name or recording.name) or "recording",
            added=datetime.now(UTC).isoformat(timespec="microseconds"),
            n_neurons=recording.n_neurons,
            n_samples=recording.n_samples,
            active_share=float(recording.counts.mean() / recording.n_samples),
            simulated=recording.simulated,
            release=__version__,
            cut_from=cut_from,
            **_summary(recording),
        )
        folder = self._folder(entry.id)
        with self._lock:
            folder.mkdir(parents=True, exist_ok=True)
            try:
                with replacing(folder / "recording.npz") as file:
                    np.savez(file, format=FORMAT_VERSION, **_arrays(recording, _ARRAYS))
                with suppress(InputError):
                    entry = _read_entry(folder)
                entry = self._write_with_signal(entry, recording)
            finally:
                if not (folder / "entry.json").exists():
                    shutil.rmtree(folder, ignore_errors=True)
        self.sweep()
        return entry

    def add_signal(self, entry: Entry, recording: Recording) -> Entry:
        """Give `entry` the signal of a recording with the same bits, if it has none."""
        with self._lock:
            return self._write_with_signal(self.entry(entry.id), recording)

    def _write_with_signal(self, entry: Entry, recording: Recording) -> Entry:
        folder, signal = self._folder(entry.id), recording.signal
        if signal is not None and not signal_files.is_whole(folder, entry.keeps, entry.signal):
            try:
                signal_files.write(folder, signal)
            except SignalGone:
                self._on_sweep()
                raise
            entry = replace(entry, keeps=signal.kind, signal=signal.values.digest)
        _write_entry(folder, entry)
        _load.cache_clear()
        return entry

    def amend(self, entry: Entry, recording: Recording, words: str) -> Entry:
        """Take all but the bits of `recording`, which is `entry` with more known of it."""
        with self._lock:
            now = self.entry(entry.id)
            if now.digest != entry.digest:
                raise InputError("Something else was added to this recording meanwhile. Try again.")
            if recording.digest == now.digest:
                return now
            changes = _summary(recording)
            addition = Addition(
                words, recording.digest, {key: getattr(now, key) for key in changes}
            )
            with replacing(self._folder(now.id) / addition.file) as file:
                np.savez(file, format=FORMAT_VERSION, **_arrays(recording, _ADDABLE))
            amended = replace(now, **changes, additions=[*now.additions, addition])
            _write_entry(self._folder(now.id), amended)
        return amended

    def undo_addition(self, recording_id: str) -> Entry:
        """Go back to the recording as it was before the last `amend`, if there was one."""
        folder = self._folder(recording_id)
        with self._lock:
            entry = self.entry(recording_id)
            if not entry.additions:
                return entry
            earlier, file = _before_last_addition(entry), entry.additions[-1].file
            _write_entry(folder, earlier)
            if all(addition.file != file for addition in earlier.additions):
                (folder / file).unlink(missing_ok=True)
        return earlier

    def update(self, recording_id: str, **texts: str) -> Entry:
        """Change any of `name`, `population`, `condition` and `remark`."""
        changes: dict[str, Any] = {key: _tidy(text) for key, text in texts.items()}
        if changes.get("name") == "":
            raise InputError("A recording needs a name. Type at least one character.")
        with self._lock:
            entry = replace(self.entry(recording_id), **changes)
            _write_entry(self._folder(recording_id), entry)
        return entry

    def delete(self, recording_id: str) -> None:
        folder = self._folder(recording_id)
        signal = ""
        with self._lock:
            with suppress(InputError):
                signal = _read_entry(folder).signal
            (folder / "entry.json").unlink(missing_ok=True)
            shutil.rmtree(folder, ignore_errors=True)
        self.sweep(also=signal)

    def sweep(self, older_than: float = _UNUSED_SECONDS, also: str = "") -> None:
        """Free the signals that no recording uses. One that cannot be opened may use any."""
        if not any(self.signals.glob("*")):
            return
        with self._lock:
            entries, problems = self.survey()
            in_use = {entry.signal for entry in entries}
            if not problems and signal_files.sweep(self.folder, in_use, older_than, also):
                self._on_sweep()

    def _folder(self, recording_id: str) -> Path:
        if not re.fullmatch("[0-9a-f]{16}", recording_id):
            raise _not_here()
        return self.folder / recording_id


def _not_here() -> InputError:
    return Unopenable(
        "That recording is not in this library; it may have been deleted. "
        "Choose another in the sidebar, or add its file again."
    )


def _damaged(folder: Path) -> InputError:
    return Unopenable(
        f"The stored recording {folder.name} is damaged. Add its file again, with the same "
        "choices, to repair it."
    )


def _summary(recording: Recording) -> dict[str, Any]:
    """The fields of an entry that an addition can change."""
    labels = np.array([]) if recording.labels is None else recording.labels
    values, counts = np.unique(labels, return_counts=True)
    return {
        "digest": recording.digest,
        "dimensions": 0 if recording.positions is None else recording.positions.shape[1],
        "labels": dict(zip(values.tolist(), counts.tolist(), strict=True)),
        "provenance": dict(recording.provenance),
        "attributes": list(recording.attributes),
        "behaviour": list(recording.behaviour),
    }


def _arrays(recording: Recording, keys: tuple[str, ...]) -> dict[str, Any]:
    arrays = {key: value for key in keys if (value := getattr(recording, key)) is not None}
    for what, named in (("attribute", recording.attributes), ("behaviour", recording.behaviour)):
        arrays |= {_key(what, name): values for name, values in named.items()}
    return arrays


def _before_last_addition(entry: Entry) -> Entry:
    return replace(entry, **entry.additions[-1].before, additions=entry.additions[:-1])


def _key(what: str, name: str) -> str:
    """A user's name may hold anything, and that of a zip's member may not."""
    return f"{what}-{hashlib.sha256(name.encode()).hexdigest()[:16]}"


def _tidy(text: str) -> str:
    return " ".join(text.split())[:_LONGEST_TEXT]


def _write_entry(folder: Path, entry: Entry) -> None:
    with replacing(folder / "entry.json") as file:
        file.write(json.dumps({"format": FORMAT_VERSION, **asdict(entry)}, indent=1).encode())


def _read_entry(folder: Path) -> Entry:
    try:
        fields = json.loads((folder / "entry.json").read_bytes())
        is_newer = fields.pop("format") > FORMAT_VERSION
        if not is_newer:
            additions = [Addition(**each) for each in fields.pop("additions", [])]
            return Entry(**fields, additions=additions)
    except FileNotFoundError:
        raise _not_here() from None
    except OSError as error:
        raise Unopenable(
            f"The recording {folder.name} cannot be read ({error.strerror}). "
            f"Check the permissions of {folder}."
        ) from error
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise _damaged(folder) from error
    raise InputError(
        f"The recording {folder.name} was stored by a newer gspviz. Upgrade to open it."
    )


@lru_cache(maxsize=2)
def _load(folder: Path, digest: str, origin: str) -> Recording:
    entry = _read_entry(folder)
    while entry.digest != digest:  # a job that was queued before an addition
        if not entry.additions:
            raise Unopenable("This recording has changed meanwhile. Reload the page.")
        entry = _before_last_addition(entry)
    stored: dict[str, Any] = {}
    try:
        for name in ("recording.npz", *(addition.file for addition in entry.additions[-1:])):
            with np.load(folder / name, allow_pickle=False) as file:
                stored |= dict(file)
        arrays = {key: stored[key] for key in _ARRAYS if key in stored}
        attributes = {name: stored[_key("attribute", name)] for name in entry.attributes}
        behaviour = {name: stored[_key("behaviour", name)] for name in entry.behaviour}
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        if entry.additions and name != "recording.npz":
            raise Unopenable(
                f"The {entry.additions[-1].words} cannot be read back. "
                "Undo that addition on the Library page, and make it again."
            ) from error
        raise _damaged(folder) from error
    # The name can change while the digest stays, so no computation gets to see it.
    return Recording(
        n_samples=entry.n_samples,
        simulated=entry.simulated,
        provenance=entry.provenance,
        attributes=attributes,
        behaviour=behaviour,
        signal=signal_files.read(folder, entry.keeps, entry.signal),
        **arrays,
    )
