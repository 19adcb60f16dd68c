"""Where gspviz keeps things, and how it writes them so that a crash leaves no half of a file."""

import errno
import os
import secrets
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from platformdirs import user_data_path

from gspviz.errors import InputError

PARTIAL_SUFFIX = ".partial"

_DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def home_folder(chosen: str | Path | None = None) -> Path:
    """`chosen`, else ``GSPVIZ_HOME``, else the user's data directory."""
    folder = chosen or os.environ.get("GSPVIZ_HOME") or user_data_path("gspviz", appauthor=False)
    return Path(folder).expanduser().resolve()


@contextmanager
def replacing(path: Path, *, durable: bool = True, private: bool = False) -> Iterator[BinaryIO]:
    """Write a file that takes `path`'s place only once it is whole, and on disk if `durable`.

    A `private` file can be read by its owner alone.
    """
    draft = path.with_name(f".{secrets.token_hex(6)}{PARTIAL_SUFFIX}")
    try:
        if private:
            draft.touch(0o600, exist_ok=False)
        with draft.open("wb") as file:
            yield file
            if durable:
                file.flush()
                os.fsync(file.fileno())
        _replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def saving(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """`replacing`, for a file that the user named. A failure says why, and what to do.

    A link is followed, and a file that was there keeps its permissions.
    """
    target = Path(path).expanduser().resolve()
    try:
        mode = target.stat().st_mode if target.is_file() else None
        if mode is not None and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, "it is read-only")
        with replacing(target, private=mode is not None) as file:
            yield file
        if mode is not None:
            with suppress(OSError):  # some file systems have no permissions
                target.chmod(mode)
    except OSError as error:
        is_full = error.errno in _DISK_FULL
        cause = "the disk is full" if is_full else error.strerror or str(error)
        cure = "Free some space" if is_full else "Choose a folder that exists and can be written to"
        raise SaveError(
            error.errno,
            f"{target.name} could not be saved: {cause}. Any earlier file of that name is "
            f"unchanged. {cure}, then try again.",
        ) from error


class SaveError(InputError, OSError):
    """A file could not be written. Programs may catch it as either kind of error."""

    def __init__(self, number: int | None, message: str) -> None:
        super().__init__(number, message)
        self.errno = number

    def __str__(self) -> str:
        return str(self.args[1])


def _replace(draft: Path, path: Path) -> None:
    """Windows refuses while another program, such as a virus scanner, has either file open."""
    for pause in (0.01, 0.05, 0.2, 1.0) if sys.platform == "win32" else ():
        with suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(pause)
    draft.replace(path)


def describe_os_error(error: OSError) -> str:
    """A failed read or write, in words for the user."""
    if error.errno in _DISK_FULL:
        return (
            "The disk is full, so this could not be saved. Your recordings are safe. "
            "Free some space, or clear the cache on the Library page, then try again."
        )
    return (
        f"A file could not be read or written ({error.strerror or error}). Check, then try again."
    )
