"""Telling formats apart by their content, and handing each to its registered reader."""

import errno
import hashlib
import re
import struct
import traceback
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from gspviz import progress
from gspviz.errors import InputError
from gspviz.recordings.importing import discovery
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.contents import Contents, Variable
from gspviz.recordings.readers import registry, unread

_ANY_FOLDER = registry.Reader(".bundles.folder")
_PARSERS = re.compile(
    r"(h5py|zarr|numcodecs|pyarrow|python_calamine|zipfile|gzip|json|xml|scipy\.(io|sparse)|"
    r"numpy\.lib\._?(format|npyio))"
)


class SavedModel(InputError):
    """The file is a model that gspviz exported, not activity."""


class ResourceError(InputError):
    """The file may be sound, but memory, disk space or permission was lacking."""


def reader_of(path: Path) -> registry.Reader:
    if path.is_dir():
        return registry.of_folder(path) or _ANY_FOLDER
    if not path.is_file():
        raise InputError("There is no such file or folder. Check the path.")
    with path.open("rb") as stream:
        head = stream.read(4104)
    if not head:
        raise InputError("The file is empty. Save or copy it again.")
    reader = registry.of_file(path, head)
    if not reader.sign:
        unread.refuse_known(path.name, head)
    return reader


def contents_in(path: Path, reading: Reading) -> Contents:
    if path.is_file() and not reading.beside:
        reading.beside = discovery.companions_of(path)
    contents: Contents = reader_of(path).loaded().read(path, reading)
    return contents


def variables_in(path: Path, reading: Reading) -> Mapping[str, Variable]:
    reader = reader_of(path).loaded()
    if not hasattr(reader, "variables"):
        raise InputError("A second file must be a table, or a NumPy, MATLAB or HDF5 file.")
    # The options describe the main file, so this one is read with none.
    own = reading.enter_context(Reading({}))
    found: Mapping[str, Variable] = reader.variables(path, own)
    for warning in own.warnings:
        reading.warn(f"{path.name}: {warning}")
    return found


@contextmanager
def naming(path: Path, *, once: bool = False) -> Iterator[None]:
    """Turn a failure of the file at `path` into one message that names it (only `once`)."""
    try:
        yield
    except progress.Cancelled:
        raise
    except InputError as error:
        if once and path.name in str(error):
            raise
        raise type(error)(f"{path.name}: {error}") from error.__cause__
    except MemoryError as error:
        raise ResourceError(f"{path.name}: There is not enough memory to read it.") from error
    except Exception as error:  # each parser has its own ways to fail, and ours are not hidden
        if isinstance(error, OSError) and error.errno in (errno.EACCES, errno.ENOSPC):
            raise ResourceError(f"{path.name}: {error.strerror}.") from error
        detail = " ".join(str(error).replace(str(path), path.name).split())[:120]
        if isinstance(error, OSError) and re.search("plugin|filter|open directory", str(error)):
            raise InputError(
                f"{path.name}: It is compressed with an HDF5 filter, such as Blosc, that is not "
                "installed. Save it again with gzip or zlib."
            ) from error
        detail = detail or type(error).__name__
        stack = traceback.walk_tb(error.__traceback__)
        modules = [frame.f_globals.get("__name__", "") for frame, _ in stack]
        of_input = isinstance(error, OSError | EOFError | UnicodeError | struct.error | zlib.error)
        if of_input or any(map(_PARSERS.match, [*modules, type(error).__module__])):
            raise InputError(
                f"{path.name}: The file is damaged or cut short ({detail}). Save or copy it again."
            ) from error
        ours = [module for module in modules if module.startswith("gspviz.")][-1]
        in_reader = ours.startswith(f"{__package__}.") and ours != __name__
        if in_reader and isinstance(error, ValueError | LookupError):
            raise InputError(
                f"{path.name}: It is not laid out as its reader expects ({detail}). If the "
                "program that wrote it can open it, the fault is gspviz's: please report it."
            ) from error
        error.add_note(f"gspviz failed while reading {path.name}. Please report this fault.")
        raise


def sha256(paths: Sequence[Path]) -> str:
    """The hash of one file, or for several the hash of their hashes in order."""
    hashes = []
    for path in paths:
        with path.open("rb") as stream:
            hashes.append(hashlib.file_digest(stream, "sha256").hexdigest())
    return hashes[0] if len(hashes) == 1 else hashlib.sha256("".join(hashes).encode()).hexdigest()
