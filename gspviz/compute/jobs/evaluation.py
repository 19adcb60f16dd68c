"""Carry out a call and store its result. This is what runs in a worker."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

from gspviz import progress
from gspviz.compute.calls import Call
from gspviz.compute.jobs.board import Board, Reporter, partial_key
from gspviz.compute.storage.library import Unopenable
from gspviz.compute.storage.results import ABSENT, Results
from gspviz.errors import InputError
from gspviz.files import describe_os_error
from gspviz.recordings.mapped import SignalGone, kept_in

Apply: TypeAlias = Callable[[Callable[..., Any], dict[str, Any]], Any]

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Failure:
    """Why a job gave no result. `retry` is false when the input itself is at fault."""

    message: str
    retry: bool = True
    cancelled: bool = False


class Unavailable(Exception):
    """What should have run the job could not. The message is for the user."""


CANCELLED = Failure("Cancelled.", cancelled=True)


@dataclass(frozen=True)
class Site:
    """What a worker needs to find the cache and the progress board."""

    cache: Path
    cache_limit: int
    board: Path
    server: int
    signals: Path | None = None  # where an import leaves its copy of the spike times or traces


def apply_here(function: Callable[..., Any], arguments: dict[str, Any]) -> Any:
    return function(**arguments)


def carry_out(site: Site, wanted: Call[Any], apply: Apply = apply_here) -> Failure | None:
    """Compute `wanted` into the cache. Whatever goes wrong comes back as a `Failure`."""
    results = _results_at(site)

    def evaluate(step: Call[Any]) -> Any:
        # What a job needs is normally cached by now, unless it was evicted or damaged since.
        value = results.get(step.key, ABSENT)
        if value is ABSENT:
            with kept_in(site.signals):
                value = apply(step.function, step.resolved(evaluate))
            results.set(step.key, value)
        return value

    try:
        with progress.listening(Reporter(Board(site.board, site.server), results, wanted.key)):
            evaluate(wanted)
    except progress.Cancelled:
        return CANCELLED
    except InputError as error:
        return Failure(str(error), retry=isinstance(error, Unopenable | SignalGone))
    except Unavailable as error:
        return Failure(str(error))
    except OSError as error:
        return Failure(describe_os_error(error))
    except MemoryError:
        return Failure("This ran out of memory. Close other programs, then try again.")
    except Exception as error:
        logger.exception("%s failed", wanted.function.__name__)
        return Failure(
            f"This failed unexpectedly ({type(error).__name__}: {error}). "
            "The terminal that runs gspviz has the details."
        )
    finally:
        results.delete(partial_key(wanted.key))
    return None


@cache
def _results_at(site: Site) -> Results:
    return Results(site.cache, site.cache_limit)
