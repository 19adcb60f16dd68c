"""All that gspviz uses of Numba beyond its documented interface.

Any release of Numba may change these, so pyproject.toml bounds its version. To raise the bound,
run tests/unit/test_numba_internals.py with the new release.
"""

import os
import pickle
import stat
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache

_compile_notices: list[Callable[[], object]] = []


def compiled(function: Callable[..., Any], from_python: bool = False, **options: Any) -> Any:
    """`numba.njit` with no reference counting, and no wrappers that would only slow compiling."""
    private = {"_nrt": False, "no_cfunc_wrapper": True, "no_cpython_wrapper": not from_python}
    return numba.njit(error_model="numpy", **private, **options)(function)


def keep_on_disk(dispatcher: Any) -> Callable[..., Any]:
    """What ``cache=True`` does, except that no fault of the disk can stop a fit."""
    if (disk := _disk_cache(dispatcher.py_func)) is not None:
        dispatcher._cache = disk
    return dispatcher


def element_address(
    context: Any, builder: Any, signature: Any, args: Any, offset: Any, argument: int = 0
) -> Any:
    """In an intrinsic: where element `offset` is, of an argument that is a contiguous array."""
    data = context.make_array(signature.args[argument])(context, builder, args[argument]).data
    return builder.gep(data, [offset])


@contextmanager
def when_compiling(notice: Callable[[], object]) -> Iterator[None]:
    """Call `notice`, once, if a kernel that the block needs is not on disk."""
    _compile_notices.append(notice)
    try:
        yield
    finally:
        with suppress(ValueError):
            _compile_notices.remove(notice)


class _KernelCache(FunctionCache):
    """Compiled code is only a saving of time: a full disk or a damaged file must not stop a fit."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            found = super().load_overload(signature, context)
        except (OSError, EOFError, pickle.UnpicklingError):
            found = None
            with suppress(OSError):
                self.flush()
        while found is None and _compile_notices:
            _compile_notices.pop()()
        return found

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            super().save_overload(signature, compiled)


def _disk_cache(function: Callable[..., Any]) -> _KernelCache | None:
    """In one of Numba's usual places, else in a temporary folder, else nowhere.

    On a cluster's nodes, neither the packages nor the home folder may be writable.
    """
    with suppress(RuntimeError):
        return _KernelCache(function)
    usual = numba.config.CACHE_DIR
    try:
        numba.config.CACHE_DIR = str(_own_temporary_folder())
        return _KernelCache(function)
    except (OSError, RuntimeError):
        return None
    finally:
        numba.config.CACHE_DIR = usual


def _own_temporary_folder() -> Path:
    """What is in it will be run, so nobody else may be able to write there."""
    if sys.platform == "win32":  # each user has a temporary folder of their own
        return Path(tempfile.gettempdir(), "gspviz-compiled")
    folder = Path(tempfile.gettempdir(), f"gspviz-compiled-{os.getuid()}")
    folder.mkdir(0o700, exist_ok=True)
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.getuid() or found.st_mode & 0o022:
        raise PermissionError(f"{folder} is open to others")
    return folder
