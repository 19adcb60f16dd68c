"""Uploaded files, staged under the home folder until they are imported.

An upload arrives in ``<id>.partial`` and is renamed to ``<id>`` only when every file has its
announced size, so a half-received file can never be opened.
"""

import errno
import json
import re
import secrets
import shutil
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO

from gspviz.errors import InputError
from gspviz.files import PARTIAL_SUFFIX
from gspviz.recordings.importing import discovery, limits

_IDLE_SECONDS = 3600  # after which an upload that stopped arriving is removed
_KEPT_SECONDS = 24 * 3600  # since a whole one was last looked at
_SPARE_BYTES = 2**28  # left free, for the library and the cache
_MANIFEST = "manifest.json"
ROOT_NAME = "upload"


class Uploads:
    def __init__(self, home: Path) -> None:
        self.folder = home / "uploads"

    def begin(self, files: Sequence[tuple[str, int]]) -> tuple[str, list[int]]:
        """Announce files by path and size. Gives the upload's id, and which of them to send."""
        self.sweep()
        names = [discovery.safe_path(name) for name, _ in files]
        wanted = [
            at for at, name in enumerate(names) if len(names) == 1 or discovery.is_needed(name)
        ]
        total = sum(files[at][1] for at in wanted)
        if not wanted:
            raise InputError("None of these files is in a format that is read here.")
        if len(wanted) > limits.MAX_FILES:
            raise InputError(f"That is over {limits.MAX_FILES:,} files. Choose a smaller folder.")
        if len({str(names[at]).lower() for at in wanted}) < len(wanted):
            raise InputError("Two of the files have the same name. Drop their folders instead.")
        if total > limits.MAX_UPLOAD_BYTES:
            raise InputError(
                f"That is {limits.size_text(total)}, and an upload may be "
                f"{limits.size_text(limits.MAX_UPLOAD_BYTES)}. Start gspviz with --data-dir to "
                "open it where it lies."
            )
        self.folder.mkdir(parents=True, exist_ok=True)
        if shutil.disk_usage(self.folder).free < total + _SPARE_BYTES:
            raise OSError(errno.ENOSPC, "no room for the upload")
        upload_id = secrets.token_hex(8)
        draft = self._draft(upload_id)
        draft.mkdir()
        manifest = {str(at): [names[at].as_posix(), files[at][1]] for at in wanted}
        (draft / _MANIFEST).write_text(json.dumps({"format": 1, "files": manifest}))
        return upload_id, wanted

    def receive(self, upload_id: str, number: int, offset: int, stream: IO[bytes]) -> None:
        """Add a piece to file `number`. Pieces come in order."""
        _, size = self._announced(upload_id).get(number, ("", -1))
        draft = self._draft(upload_id)
        (draft / _MANIFEST).touch()
        if size < 0:
            raise _interrupted()
        with (draft / str(number)).open("ab") as file:
            if file.tell() != offset:
                raise _interrupted()
            while piece := stream.read(2**20):
                if file.tell() + len(piece) > size:
                    raise InputError("A file grew while it was being sent. Add it again.")
                file.write(piece)

    def finish(self, upload_id: str) -> None:
        draft = self._draft(upload_id)
        for number, (name, size) in self._announced(upload_id).items():
            received, target = draft / str(number), draft / ROOT_NAME / name
            received.touch()
            if received.stat().st_size != size:
                raise _interrupted()
            target.parent.mkdir(parents=True, exist_ok=True)
            received.rename(target)
        draft.rename(self.folder / upload_id)

    def root(self, upload_id: str) -> Path:
        """The folder of a whole upload. Looking at it keeps it for another day."""
        folder = self.folder / _checked(upload_id)
        if not (folder / ROOT_NAME).is_dir():
            raise InputError("That upload is no longer here. Add the file again.")
        with suppress(OSError):
            (folder / _MANIFEST).touch()
        return folder / ROOT_NAME

    def path(self, upload_id: str) -> Path:
        """The file of an upload of one file, and otherwise its folder."""
        root = self.root(upload_id)
        files = [path for path in root.rglob("*") if path.is_file()]
        return files[0] if len(files) == 1 else root

    def abandon(self, upload_id: str) -> None:
        """Remove what has arrived of an unfinished upload."""
        with suppress(InputError):
            shutil.rmtree(self._draft(upload_id), ignore_errors=True)

    def sweep(self) -> None:
        """Remove the uploads that were abandoned."""
        for folder in self.folder.glob("*"):
            allowed = _IDLE_SECONDS if folder.suffix == PARTIAL_SUFFIX else _KEPT_SECONDS
            with suppress(OSError):
                marker = folder / _MANIFEST if (folder / _MANIFEST).exists() else folder
                if marker.stat().st_mtime < time.time() - allowed:
                    shutil.rmtree(folder)

    def _draft(self, upload_id: str) -> Path:
        return self.folder / (_checked(upload_id) + PARTIAL_SUFFIX)

    def _announced(self, upload_id: str) -> dict[int, tuple[str, int]]:
        try:
            files = json.loads((self._draft(upload_id) / _MANIFEST).read_text())["files"]
        except (FileNotFoundError, ValueError):
            raise _interrupted() from None
        return {int(number): (name, size) for number, (name, size) in files.items()}


def _checked(upload_id: str) -> str:
    if not re.fullmatch("[0-9a-f]{16}", upload_id):
        raise InputError("That upload is no longer here. Add the file again.")
    return upload_id


def _interrupted() -> InputError:
    return InputError("The upload was interrupted, and nothing was kept. Add the file again.")
