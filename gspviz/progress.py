"""Progress and cancellation for long computations.

Library code calls `report` between kernel calls. With nobody listening that does nothing. A
listener that wants the work stopped raises `Cancelled` from inside `report`.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeAlias

Listener: TypeAlias = Callable[[str, float, object | None], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


class Cancelled(Exception):
    """The user stopped the computation."""


def report(stage: str, fraction: float, partial: object | None = None) -> None:
    """Say what is running and how much of it is done, from 0 to 1.

    `partial` is the result so far, of the same type as the final one.
    """
    listener = _listener.get()
    if listener is not None:
        listener(stage, min(max(fraction, 0.0), 1.0), partial)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Send the reports made inside the block to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def part(start: float, stop: float, stage: str | None = None) -> Iterator[None]:
    """Make the reports inside the block cover `start` to `stop` of the whole.

    `stage` replaces their wording. Their partial results are not the whole's, and are dropped.
    """
    outer = _listener.get()

    def rescale(inner_stage: str, fraction: float, partial: object | None) -> None:
        if outer is not None:
            outer(stage or inner_stage, start + (stop - start) * fraction, None)

    with listening(rescale):
        yield
