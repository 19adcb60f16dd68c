"""The separate recordings in a folder."""

import os
import re
from pathlib import Path

from gspviz.errors import InputError
from gspviz.recordings import limits

_SUFFIXES = {
    *(".npy", ".npz", ".mat", ".nwb", ".h5", ".hdf5", ".hdf", ".zip", ".gz"),
    *(".csv", ".tsv", ".txt", ".dat", ".xls", ".xlsx", ".ods"),
}
_COMPANION = re.compile(
    r"^(readme|licen[cs]e|notes)|(^|[-_. ])(props|positions|coords|coordinates|centroids|labels)$",
    re.I,
)
_PLANE = re.compile(r"plane\d+|combined")


def find_recordings(path: str | os.PathLike[str]) -> list[Path]:
    """The paths under `path` that `load` would each read as one recording, in name order.

    A file, or a suite2p or Kilosort folder, is one. Other folders are searched for the usual
    extensions, passing over hidden files, links that leave the folder, and files such as
    ``*-props.csv`` or ``labels.csv`` that only describe a recording.
    """
    root = Path(path).expanduser()
    if not root.exists():
        raise InputError(f"{root.name}: There is no such file or folder. Check the path.")
    if not root.is_dir():
        return [root]
    found: list[Path] = []
    waiting = [root]
    while waiting:
        folder = waiting.pop()
        if tool_of(folder):
            found.append(folder)
            continue
        for entry in entries(folder, root):
            if entry.is_dir() and not entry.is_symlink():
                waiting.append(entry)
            elif entry.is_file() and entry.suffix.lower() in _SUFFIXES and not is_companion(entry):
                found.append(entry)
        if len(found) > limits.MAX_FILES:
            raise InputError(f"It holds over {limits.MAX_FILES:,} files. Choose a smaller folder.")
    return sorted(found, key=natural_order)


def entries(folder: Path, root: Path | None = None) -> list[Path]:
    """What a folder shows: nothing hidden, and no link that leads out of `root` or itself."""
    inside = (root or folder).resolve()
    shown = (
        entry
        for entry in folder.iterdir()
        if not entry.name.startswith((".", "__MACOSX", "~$"))
        and (not entry.is_symlink() or (entry.exists() and entry.resolve().is_relative_to(inside)))
    )
    return sorted(shown, key=natural_order)


def is_companion(path: Path) -> bool:
    return bool(_COMPANION.search(path.stem))


def tool_of(folder: Path) -> str | None:
    """The reader for a folder that suite2p or Kilosort wrote, else None."""
    if (folder / "spike_times.npy").is_file():
        return "kilosort"
    return "suite2p" if planes(folder) else None


def planes(folder: Path) -> list[Path]:
    """The suite2p planes of a folder: itself, or its plane0, plane1 and so on."""
    if _is_plane(folder):
        return [folder]
    return [e for e in entries(folder) if _PLANE.fullmatch(e.name) and _is_plane(e)]


def _is_plane(folder: Path) -> bool:
    present = {n for n in ("F", "Fneu", "spks", "iscell") if (folder / f"{n}.npy").is_file()}
    return len(present) > 1 and bool(present & {"F", "spks"})


def name_of(path: Path) -> str:
    """A name for the recording."""
    if not path.is_dir():
        return Path(path.name.removesuffix(".gz")).stem or "recording"
    return path.name or "recording"


def natural_order(path: Path | str) -> list[str]:
    """Sorts cell2 before cell10."""
    return [
        part.zfill(20) if part.isdigit() else part
        for part in re.split(r"([0-9]+)", str(path).lower())
    ]
