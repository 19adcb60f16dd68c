"""Computed results, kept on disk through Flask-Caching. Any of them can be computed again."""

import hashlib
import logging
import os
import threading
import time
from collections import OrderedDict
from contextlib import suppress
from pathlib import Path
from typing import Any

from cachelib.serializers import BaseSerializer
from flask import Flask
from flask_caching import Cache

from gspviz import codec
from gspviz.errors import InputError

ABSENT = object()  # as the default of `get`, it tells a missing result from a result of None
DEFAULT_LIMIT = 4_000_000_000
_MEMORY_LIMIT = 200_000_000  # bytes of recent results kept decoded
_RECENT_SECONDS = 60  # results this fresh may be about to be shown, and are never evicted

logger = logging.getLogger(__name__)


class _WriteFailed(Exception):
    """Carries an OSError and the draft's inode past the back end, which would only log it."""


class _Serializer(BaseSerializer):
    def dump(self, value: Any, f: Any, protocol: int = 0) -> None:
        try:
            codec.dump(value, f)
            f.flush()
        except OSError as error:
            inode = os.fstat(f.fileno()).st_ino
            with suppress(OSError):
                f.close()
            raise _WriteFailed(inode) from error

    def load(self, f: Any) -> Any:
        return [codec.load(f)]  # boxed, since the back end's None means "no such entry"


class Results:
    """A size-limited store of results by key. Several processes may share one folder."""

    def __init__(self, folder: Path, limit: int = DEFAULT_LIMIT) -> None:
        self.folder, self.limit = folder, limit
        self.discarded = 0  # damaged entries met so far
        config = {
            "CACHE_TYPE": "FileSystemCache",
            "CACHE_DIR": str(folder),
            "CACHE_DEFAULT_TIMEOUT": 0,  # never expire
            "CACHE_THRESHOLD": 0,  # the limit is on bytes, not on entries
            "CACHE_SERIALIZER": _Serializer,
        }
        self._cache = Cache(Flask(__name__), with_jinja2_ext=False, config=config)
        self._backend = self._cache.app.extensions["cache"][self._cache]
        self._recent: OrderedDict[str, tuple[Any, int]] = OrderedDict()
        self._lock = threading.Lock()

    def __contains__(self, key: str) -> bool:
        return self._path(key).exists()

    def get(self, key: str, default: Any = None, *, remember: bool = True) -> Any:
        """The result, or `default`. A damaged entry is deleted, so that it is computed again."""
        path = self._path(key)
        try:
            size = path.stat().st_size
        except FileNotFoundError:
            return default
        with suppress(OSError):
            os.utime(path)
        with self._lock:
            if key in self._recent:
                self._recent.move_to_end(key)
                return self._recent[key][0]
        try:
            boxed = self._backend.get(key)
        except codec.Unreadable:
            boxed = None
        if boxed is None and path.exists():
            logger.warning("A cached result was damaged. It will be computed again.")
            self.discarded += 1
            if not self.delete(key):
                raise InputError(
                    "A cached result can be neither read nor removed. "
                    f"Check the permissions of {self.folder}."
                )
        if boxed is None:
            return default
        if remember:
            self._remember(key, boxed[0], size)
        return boxed[0]

    def set(self, key: str, value: Any) -> None:
        """Store a result, or raise the OSError that prevented it."""
        self.folder.mkdir(parents=True, exist_ok=True)
        try:
            stored = self._backend.set(key, value)
        except _WriteFailed as failure:
            for draft in self.folder.glob("*.*"):  # the back end would leave it to fill the disk
                with suppress(OSError):
                    if draft.stat().st_ino == failure.args[0]:
                        draft.unlink()
            raise failure.__cause__ or failure from None
        if not stored:
            raise OSError(f"the cache folder {self.folder} takes no new file")
        self.trim()

    def delete(self, key: str) -> bool:
        """Whether it is gone."""
        with self._lock:
            self._recent.pop(key, None)
        return bool(self._backend.delete(key))

    def clear(self) -> None:
        self._backend.clear()
        self.forget()

    def forget(self) -> None:
        """Let go of the results that are held in memory."""
        with self._lock:
            self._recent.clear()

    def size(self) -> int:
        return sum(size for _, size, _ in self._files())

    def trim(self) -> None:
        """Evict the least recently used results until the rest fit the limit."""
        files = sorted(self._files())
        excess = sum(size for _, size, _ in files) - self.limit
        for used, size, path in files:
            if excess <= 0 or used > time.time() - _RECENT_SECONDS:
                break
            with suppress(OSError):
                path.unlink()
                excess -= size

    def _files(self) -> list[tuple[float, int, Path]]:
        files = []
        for path in self.folder.glob("*"):
            with suppress(FileNotFoundError):
                status = path.stat()
                files.append((status.st_mtime, status.st_size, path))
        return files

    def _path(self, key: str) -> Path:
        return self.folder / hashlib.sha256(key.encode()).hexdigest()

    def _remember(self, key: str, value: Any, size: int) -> None:
        with self._lock:
            self._recent[key] = value, size
            # A page shows several models, and one of a million neurons nearly fills the limit.
            limit = max(_MEMORY_LIMIT, 4 * max(size for _, size in self._recent.values()))
            while sum(size for _, size in self._recent.values()) > limit:
                self._recent.popitem(last=False)
