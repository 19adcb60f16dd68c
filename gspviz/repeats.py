"""Independent repeats (folds, nulls, bootstrap runs), here in turn or spread over a cluster."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeAlias, TypeVar

from gspviz import progress

Result = TypeVar("Result")
Analysis = TypeVar("Analysis", bound=Callable[..., Any])
Spreader: TypeAlias = Callable[[Callable[[Any, Any], Any], Any, Sequence[Any]], Iterator[Any]]

_spreader: ContextVar[Spreader | None] = ContextVar("spreader", default=None)
_repeating: set[Callable[..., Any]] = set()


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
    function: Callable[[Any, Any], Result], shared: Any, items: Sequence[Any], stage: str
) -> Iterator[Result]:
    """Yield ``function(shared, item)`` for each item, in order, reporting progress.

    `function` must be a module-level function of its arguments alone: seeds go in `items`.
    `shared`, usually the recording, is sent to each cluster worker only once.
    """
    spreader = _spreader.get()
    spread = spreader(function, shared, items) if spreader else None
    total = len(items)
    for done, item in enumerate(items):
        with progress.part(done / total, (done + 1) / total, f"{stage} {done + 1} of {total}"):
            progress.report(stage, 0.0)
            result = function(shared, item) if spread is None else next(spread)
        yield result


@contextmanager
def spreading(spreader: Spreader) -> Iterator[None]:
    """Hand the repeats inside the block to `spreader`."""
    token = _spreader.set(spreader)
    try:
        yield
    finally:
        _spreader.reset(token)
