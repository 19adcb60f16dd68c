"""The library's spike times and traces.

The values lie in one folder, each under the hash of its content, so that every cut and selection
of a recording shares one copy. The rest of a signal is a small file beside its recording.
"""

import json
import os
import time
import zipfile
import zlib
from collections.abc import Collection
from contextlib import suppress
from dataclasses import fields
from pathlib import Path

import numpy as np

from gspviz.files import replacing
from gspviz.recordings.mapped import Mapped, SignalGone, Writer, kept_in
from gspviz.recordings.signals import Spikes, Traces

FOLDER = "signals"


def write(folder: Path, signal: Spikes | Traces) -> None:
    """Store the signal of the recording in `folder`. It is on disk when this returns."""
    values = _values_file(folder, signal.values.digest)
    if not (isinstance(signal.values.source, str) and signal.values.source == str(values)):
        array = signal.values.open()
        with kept_in(values.parent), Writer(array.shape, array.dtype) as writer:
            for piece in signal.values.pieces():
                writer.add(piece)
            writer.finish()
    signal.values.open()
    with values.open("r+b") as file:
        os.fsync(file.fileno())
    values.touch()
    parts = {each.name: getattr(signal, each.name) for each in fields(signal)[1:]}
    arrays = {name: part for name, part in parts.items() if isinstance(part, np.ndarray)}
    rest = json.dumps({name: part for name, part in parts.items() if name not in arrays})
    with replacing(_own_file(folder, signal.values.digest)) as stream:
        np.savez(stream, rest=rest, **arrays)  # type: ignore[arg-type]


def read(folder: Path, kind: str, digest: str) -> Spikes | Traces | None:
    """None if there is none, or if it is damaged: the bits are of use without it."""
    if not kind:
        return None
    try:
        with np.load(_own_file(folder, digest), allow_pickle=False) as file:
            parts = dict(file)
        parts |= json.loads(parts.pop("rest").item())
        parts["warnings"] = tuple(parts["warnings"])
        values = Mapped(digest, str(_values_file(folder, digest)))
        return (Spikes if kind == Spikes.kind else Traces)(values=values, **parts)
    except (SignalGone, OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error):
        return None


def is_whole(folder: Path, kind: str, digest: str) -> bool:
    with suppress(SignalGone):
        if (signal := read(folder, kind, digest)) is not None:
            signal.values.verify()
            return True
    return False


def size(folder: Path, digest: str) -> int:
    """The bytes of the values, or 0 if they are not there."""
    try:
        return _values_file(folder, digest).stat().st_size
    except OSError:
        return 0


def sweep(library: Path, in_use: Collection[str], older_than: float, also: str = "") -> bool:
    """Delete what no recording uses: what is `older_than` so many seconds, and the digest `also`.

    A preview leaves such files, as does an import that was killed. Tells whether any went.
    """
    any_went = False
    for path in (library / FOLDER).glob("*"):
        with suppress(OSError):
            is_due = path.stem == also or time.time() - path.stat().st_mtime > older_than
            if is_due and path.stem not in in_use:
                path.unlink()
                any_went = True
    return any_went


def _values_file(folder: Path, digest: str) -> Path:
    return folder.parent / FOLDER / f"{digest}.npy"


def _own_file(folder: Path, digest: str) -> Path:
    return folder / f"signal-{digest[:16]}.npz"
