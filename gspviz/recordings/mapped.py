"""A private copy of a large array, which stays on disk and is read a piece at a time.

It is a copy so that the source may change or go. In a script it lies in a temporary file without
a name, which the system frees even after a kill. Inside `kept_in` it gets a lasting file, named
for its content, and then only that name travels between processes and into the cache.
"""

import hashlib
import io
import math
import mmap
import secrets
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

from gspviz.arrays import Array
from gspviz.errors import InputError

_SMALL = 1 << 23  # bytes; held in memory, so that many small recordings need no open files
_PIECE = 1 << 24  # bytes mapped at a time
_folder: ContextVar[Path | None] = ContextVar("folder", default=None)


class SignalGone(InputError):
    """The file of a kept signal cannot be read from here."""

    def __init__(self, *_: object) -> None:
        super().__init__(
            "The kept spike times or traces are missing or damaged. Add the recording's file again."
        )


@dataclass(frozen=True, eq=False)
class Mapped:
    """`source` is the array itself, or the path of its .npy file."""

    digest: str
    source: Array | str

    def __post_init__(self) -> None:
        self.open()  # so that a cached result whose file has gone is computed again

    def open(self) -> Array:
        if not isinstance(self.source, str):
            return self.source
        try:
            values: Array = np.load(self.source, mmap_mode="r", allow_pickle=False)
        except (OSError, ValueError, EOFError) as error:
            raise SignalGone from error
        return values

    def pieces(self) -> Iterator[Array]:
        """Runs of its rows, in order. The memory of each is given back before the next."""
        values = self.open()
        step = max(1, _PIECE * len(values) // max(values.nbytes, 1))
        for start in range(0, len(values), step):
            yield np.asarray(values[start : start + step])
            release(values)

    def verify(self) -> None:
        """Refuse a file whose content is no longer what was written."""
        values = self.open()
        content = _hash_of(values.shape, values.dtype)
        for piece in self.pieces():
            content.update(piece.reshape(-1).view(np.uint8).data)
        if content.hexdigest() != self.digest:
            raise SignalGone


def _hash_of(shape: tuple[int, ...], dtype: np.dtype) -> Any:
    return hashlib.sha256(repr((shape, dtype.descr)).encode())


def release(values: Array) -> None:
    """Stop counting what was read of a mapped array as this process's memory."""
    if isinstance(values.base, mmap.mmap) and hasattr(mmap, "MADV_DONTNEED"):
        values.base.madvise(mmap.MADV_DONTNEED)


@contextmanager
def kept_in(folder: Path | None) -> Iterator[None]:
    """Have the copies that are made inside the block written to `folder`."""
    token = _folder.set(folder)
    try:
        yield
    finally:
        _folder.reset(token)


class Writer(ExitStack):
    """Copies an array that arrives in runs of rows, on a thread, while the caller works on them."""

    def __init__(self, shape: tuple[int, ...], dtype: np.dtype) -> None:
        super().__init__()
        self._shape, self._dtype, self._folder = tuple(map(int, shape)), dtype, _folder.get()
        self._hash = _hash_of(self._shape, dtype)
        self._thread = ThreadPoolExecutor(1)
        self._last: Future[IO[bytes]] = self._thread.submit(self._begin)

    def add(self, rows: Array) -> None:
        if self._last.exception() is None:
            rows = np.ascontiguousarray(rows, self._dtype)
            self._last = self._thread.submit(self._write, self._last.result(), rows)

    def finish(self, warn: Callable[[str], None] | None = None) -> Mapped | None:
        """The copy. If the disk refuses it, `warn` is told so, or else the OSError is raised."""
        try:
            file, digest = self._last.result(), self._hash.hexdigest()
            file.flush()
            if isinstance(file, io.BytesIO):
                values = np.frombuffer(file.getvalue(), self._dtype)
                return Mapped(digest, values.reshape(self._shape))
            if self._folder is None:
                return Mapped(digest, np.memmap(file, self._dtype, "r", shape=self._shape))
            file.close()
            return Mapped(digest, str(Path(file.name).replace(self._folder / f"{digest}.npy")))
        except OSError as error:
            if warn is None:
                raise
            warn(
                f"The signal could not be kept ({error.strerror or error}), so this recording "
                f"cannot be cut again. Make room in {self._folder or 'the temporary folder'}."
            )
            return None

    def __exit__(self, *exception: object) -> None:
        self._thread.shutdown()
        with suppress(OSError):  # closing writes again what a full disk refused
            super().__exit__(None, None, None)

    def _begin(self) -> IO[bytes]:
        if self._folder is None:
            is_small = math.prod(self._shape) * self._dtype.itemsize <= _SMALL
            return io.BytesIO() if is_small else self.enter_context(tempfile.TemporaryFile())
        self._folder.mkdir(parents=True, exist_ok=True)
        draft = self._folder / f".{secrets.token_hex(6)}.partial"
        self.callback(draft.unlink, missing_ok=True)
        file = self.enter_context(draft.open("wb"))
        descr = np.lib.format.dtype_to_descr(self._dtype)
        header = {"descr": descr, "fortran_order": False, "shape": self._shape}
        np.lib.format.write_array_header_1_0(file, header)
        return file

    def _write(self, file: IO[bytes], rows: Array) -> IO[bytes]:
        content = rows.reshape(-1).view(np.uint8).data
        self._hash.update(content)
        file.write(content)
        return file
