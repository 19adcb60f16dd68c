"""Independent repeats (folds, nulls, bootstrap runs), on this machine or spread over a cluster."""

from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Event, Lock
from typing import Any, TypeAlias, TypeVar

from gspviz import progress

Result = TypeVar("Result")
Analysis = TypeVar("Analysis", bound=Callable[..., Any])
Spreader: TypeAlias = Callable[[Callable[[Any, Any], Any], Any, Sequence[Any]], Iterator[Any]]

_REPORT_SECONDS = 0.1
_spreader: ContextVar[Spreader | None] = ContextVar("spreader", default=None)
_repeating: set[Callable[..., Any]] = set()
_blas_limits: list[Any] = []
_blas_lock = Lock()


def repeating(analysis: Analysis) -> Analysis:
    """Mark an analysis that does its heavy work through `repeat`.

    Such jobs queue apart, so they never hold up a quick panel. With a cluster, the analysis
    itself stays on this machine and only its repeats travel.
    """
    _repeating.add(analysis)
    return analysis


def is_repeating(analysis: Callable[..., Any]) -> bool:
    return analysis in _repeating


def repeat(
    function: Callable[[Any, Any], Result],
    shared: Any,
    items: Sequence[Any],
    stage: str,
    *,
    at_once: int = 1,
) -> Iterator[Result]:
    """Yield ``function(shared, item)`` for each item, in order, reporting progress.

    `function` must be a module-level function of its arguments alone: seeds go in `items`.
    `shared`, usually the recording, is sent to each cluster worker only once. With no cluster,
    `at_once` of them run at a time, on threads.
    """
    spreader = _spreader.get()
    if spreader is not None:
        results = spreader(function, shared, items)
    elif at_once > 1:
        results = _on_threads(function, shared, items, at_once)
    else:
        results = (function(shared, item) for item in items)
    total = len(items)
    try:
        for done in range(total):
            with progress.part(done / total, (done + 1) / total, f"{stage} {done + 1} of {total}"):
                progress.report(stage, 0.0)
                result = next(results)
            yield result
    finally:
        if isinstance(results, Generator):
            results.close()


def _on_threads(
    function: Callable[[Any, Any], Result], shared: Any, items: Sequence[Any], at_once: int
) -> Iterator[Result]:
    """Only the caller's thread reports progress. When it stops, so do the others."""
    from gspviz.engine.kernel import core_share, thread_count

    cores, stopped, reached = thread_count(), Event(), [0.0] * len(items)
    unfinished = set(range(len(items)))

    def take_share() -> None:
        """The last repeats get the cores that the others have left."""
        core_share.set(max(1, cores // min(at_once, len(unfinished))))

    def run(at: int) -> Result:
        def listen(stage: str, fraction: float, partial: object | None) -> None:
            reached[at] = fraction
            if stopped.is_set():
                raise progress.Cancelled
            take_share()

        take_share()
        with progress.listening(listen):
            result = function(shared, items[at])
        unfinished.remove(at)
        return result

    with _one_blas_thread(), ThreadPoolExecutor(at_once) as pool:
        try:
            for at, future in enumerate([pool.submit(run, at) for at in range(len(items))]):
                while not wait([future], _REPORT_SECONDS).done:
                    progress.report("", reached[at])
                yield future.result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            stopped.set()


@contextmanager
def _one_blas_thread() -> Iterator[None]:
    """BLAS's idle threads spin, and would take the cores of the other repeats.

    The limit is the whole process's. So where callers overlap, each undoes the latest limit and
    not its own, and the last to leave restores what the first one found.
    """
    from threadpoolctl import threadpool_limits

    with _blas_lock:
        _blas_limits.append(threadpool_limits(1, "blas"))
    try:
        yield
    finally:
        with _blas_lock:
            _blas_limits.pop().restore_original_limits()


@contextmanager
def spreading(spreader: Spreader) -> Iterator[None]:
    """Hand the repeats inside the block to `spreader`."""
    token = _spreader.set(spreader)
    try:
        yield
    finally:
        _spreader.reset(token)


def is_spreading() -> bool:
    """Whether repeats go to a cluster."""
    return _spreader.get() is not None
