"""Where the page may read files from, and the jobs that read them."""

import os
import shutil
from pathlib import Path
from typing import Any

from gspviz.errors import InputError
from gspviz.recordings.importing.discovery import find_recordings
from gspviz.recordings.importing.parts import parts_of
from gspviz.recordings.importing.preview import Preview, preview
from gspviz.recordings.readers import formats
from gspviz.recordings.readers.bundles.archive import unzip


def under(data_dir: Path | None, relative: str) -> Path:
    """A file or folder that really lies under `data_dir`, once links and ``..`` are followed."""
    if data_dir is None:
        raise InputError("To open files without an upload, start gspviz with --data-dir FOLDER.")
    # One message for both, so that it does not tell what exists elsewhere.
    refusal = InputError("There is no such file or folder under the data folder.")
    if Path(relative).anchor or ".." in Path(relative).parts:
        raise refusal
    try:
        real = (data_dir / relative).resolve(strict=True)
    except (OSError, ValueError, RuntimeError):
        raise refusal from None
    if not real.is_relative_to(data_dir.resolve()):
        raise refusal
    return real


def recordings_in(path: Path, scratch: str | None = None) -> tuple[str, ...]:
    """The recordings at `path`. Given a `scratch` folder, a zip may hold several."""
    found: list[Path] = []
    for number, each in enumerate(find_recordings(path)):
        inside = _unpacked(each, Path(scratch, str(number))) if scratch else []
        found += inside if len(inside) > 1 else [each]
    if not found:
        raise InputError(
            "There is no recording here in a format that is read. Give a data file, or the "
            "folder that a tool such as suite2p or Kilosort wrote."
        )
    return tuple(map(os.fspath, found))


def parts_in(
    path: Path, scratch: str | None, options: dict[str, Any]
) -> tuple[tuple[str, ...], ...]:
    """The name, path and well of each recording at `path`. The well is "" for no plate."""
    parts = parts_of(list(map(Path, recordings_in(path, scratch))), options)
    return tuple((part.name, os.fspath(part.path), part.options.get("well", "")) for part in parts)


def _unpacked(path: Path, scratch: Path) -> list[Path]:
    try:
        with formats.naming(path):
            if formats.reader_of(path).name != "archive":
                return []
            unzip(path, scratch / path.stem)
    except InputError:
        found = []  # its preview will say why
    else:
        found = find_recordings(scratch / path.stem)
    if len(found) < 2:
        shutil.rmtree(scratch, ignore_errors=True)
    return found


def previewed(path: Path, options: dict[str, Any]) -> Preview:
    """`preview` as a job. A lack of memory or disk fails the job, so that it is not cached."""
    try:
        return preview(path, **options)
    except formats.ResourceError as error:
        raise error.__cause__ or error from None
