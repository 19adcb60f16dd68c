"""Progress on the terminal."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from gspviz import progress


def show_status(text: str) -> None:
    """Rewrite the current line of standard error, if a person is watching it."""
    if sys.stderr.isatty():
        print(f"\r{text[:78]:78}\r", end="", file=sys.stderr, flush=True)


@contextmanager
def showing_progress() -> Iterator[None]:
    try:
        with progress.listening(lambda stage, done, _: show_status(f"{stage}: {done:.0%}")):
            yield
    finally:
        show_status("")
