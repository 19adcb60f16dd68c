"""How kernels are compiled and run.

Kernels release the GIL and run on ordinary Python threads. Numba's own threading layers are
never started: they are unsafe after a fork or under concurrent callers, and slow to compile.

Most of a first fit is spent in Numba's own Python, so what helps is less code to compile.
"""

import hashlib
import os
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from gspviz.engine.numba_internals import compiled, keep_on_disk
from gspviz.engine.numba_internals import when_compiling as when_compiling
from gspviz.errors import InputError

Result = TypeVar("Result")

core_share: ContextVar[int] = ContextVar("core_share", default=0)  # set while repeats run at once


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that Python calls, and keep the machine code on disk.

    It cannot allocate: callers pass the output and scratch arrays. In return it counts no
    references, which threads sharing an array would fight over.
    """
    # Numba notices edits to the function's own file only. The name decides the cache file,
    # so this also retires the compiled code when something that it calls has changed.
    function.__qualname__ += "_" + _fingerprint(function.__module__)
    return keep_on_disk(compiled(function, from_python=True, nogil=True))


def routine(function: Callable[..., Any]) -> Any:
    """Compile a function that only kernels call. Options left unset would be its first caller's."""
    return compiled(function, forceinline=False, fastmath=False)


def fused(function: Callable[..., Any]) -> Any:
    """Like `routine`, but free to fuse multiplies and adds. The bounds' margins cover that."""
    return compiled(function, forceinline=False, fastmath={"contract"})


def inline(function: Callable[..., Any]) -> Any:
    """Like `routine`, for a function small enough to paste into its callers' loops."""
    return compiled(function, forceinline=True, fastmath=False)


def pasted(function: Callable[..., Any]) -> Any:
    """For a large function with one caller, into which it is pasted before either is compiled.

    Every `routine` is optimised once on its own, and again within each function above it.
    """
    return compiled(function, inline="always")


@cache
def _fingerprint(module_name: str) -> str:
    """A hash of a module's source and of the engine modules that it imports from."""
    module = sys.modules[module_name]
    content = hashlib.sha256(Path(str(module.__file__)).read_bytes())
    homes = {str(getattr(value, "__module__", "")) for value in vars(module).values()}
    for home in sorted(homes - {module_name}):
        if home.startswith("gspviz.engine."):
            content.update(_fingerprint(home).encode())
    return content.hexdigest()[:10]


def thread_count() -> int:
    """This thread's share of the cores that the process may use, or of ``GSPVIZ_THREADS``."""
    if share := core_share.get():
        return share
    if chosen := os.environ.get("GSPVIZ_THREADS"):
        if not chosen.isdecimal() or int(chosen) < 1:
            raise InputError(f"GSPVIZ_THREADS is {chosen!r}. Set it to a whole number above 0.")
        return int(chosen)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_parallel(
    work: Callable[[int], Result], threads: int, dismiss: Callable[[], object] = object
) -> list[Result]:
    """Run ``work(0)`` on this thread and ``work(1)``, ``work(2)``… on others, all at once.

    `dismiss` is called before the others are waited for, however this thread's part ended.
    """
    if threads == 1:
        return [work(0)]
    with ThreadPoolExecutor(threads - 1) as pool:
        try:
            others = [pool.submit(work, thread) for thread in range(1, threads)]
            first = work(0)
        finally:
            dismiss()
        return [first, *(other.result() for other in others)]
