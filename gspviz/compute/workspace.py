"""One home folder, with its library, its cache and the workers that serve it."""

import logging
import os
import threading
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

import psutil

from gspviz.compute.calls import Call
from gspviz.compute.jobs.board import Board
from gspviz.compute.jobs.evaluation import Site
from gspviz.compute.jobs.queue import Jobs
from gspviz.compute.jobs.worker import Worker
from gspviz.compute.storage.library import Library, Stored
from gspviz.compute.storage.results import ABSENT, DEFAULT_LIMIT, Results
from gspviz.compute.warmup import warm_analyses, warm_searches
from gspviz.errors import InputError
from gspviz.repeats import is_repeating

Result = TypeVar("Result")

_ROOM_FOR_A_SPARE = 1 << 30  # bytes of free memory

logger = logging.getLogger(__name__)


class Workspace:
    """Use it in a ``with`` block, which stops the workers at its end.

    Two workers take quick jobs. Analyses that rerun the search many times have a third, so
    that they never hold up a page. A job that still finds its workers at long ones goes to a
    spare, unless `spares` is 0, as suits a batch that nobody watches. Given a `scheduler`, the
    workers here only read files, and everything else goes to that Dask cluster.
    """

    def __init__(
        self,
        home: Path,
        *,
        data_dir: Path | None = None,
        cache_limit: int = DEFAULT_LIMIT,
        scheduler: str | None = None,
        warm: bool = True,
        spares: int = 3,
    ) -> None:
        self.home, self.data_dir, self.scheduler = home, data_dir, scheduler
        self._scratch: TemporaryDirectory[str] | None = None
        try:
            self.library = Library(home / "library", lambda: self.results.forget())
            if not all(_is_writable(home / name) for name in ("cache", "jobs")):
                self._scratch = TemporaryDirectory(prefix="gspviz-", ignore_cleanup_errors=True)
                home = Path(self._scratch.name)
                logger.warning("%s is read-only, so results last only until you stop.", self.home)
            self.results = Results(home / "cache", cache_limit)
            self.library.sweep()
            board = Board(home / "jobs")
        except OSError as error:
            raise InputError(
                f"The library cannot be kept in {self.home} ({error.strerror or error}). "
                "Name a folder that you can write to, with --home or GSPVIZ_HOME."
            ) from None
        self.jobs = Jobs(self.results, board)
        self.warmed = threading.Event()  # unset while the kernels compile
        site = Site(
            self.results.folder, cache_limit, board.folder, board.server, self.library.signals
        )
        first, second, third = Worker(site), Worker(site), Worker(site, patient=True)
        self.workers = first, second, third

        if scheduler is not None:
            from gspviz.compute.jobs.cluster import cluster_runners

            for runner in cluster_runners(scheduler, site):
                self.jobs.employ(runner, lambda wanted: not wanted.reads_files)
            for worker in (first, second):
                self.jobs.employ(worker, lambda wanted: wanted.reads_files)
            self.warmed.set()
            return

        # The second has nothing to compile, so it is free at once for the first upload.
        self._prepared = count(1)
        for worker, takes, warm_up in (
            (first, _is_quick, warm_searches),
            (second, _is_quick, int),
            (third, lambda wanted: not _is_quick(wanted), warm_analyses),
        ):
            self.jobs.employ(worker, takes, partial(self._warm, worker, warm_up if warm else None))
        for _ in range(spares):
            self.jobs.keep_spare(Worker(site), _may_overtake)

    def compute(self, wanted: Call[Result]) -> Result:
        """Run a call as a job and wait for its result. Callbacks never do this."""
        while (result := self.results.get(wanted.key, ABSENT)) is ABSENT:
            if (failure := self.jobs.wait(wanted).failure) is not None:
                raise InputError(failure.message)
        return result

    def close(self) -> None:
        self.jobs.close()
        if self._scratch is not None:
            self._scratch.cleanup()

    def __enter__(self) -> "Workspace":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _warm(self, worker: Worker, warm_up: Callable[[], object] | None) -> None:
        try:
            if warm_up is not None:
                worker.execute(warm_up)
        finally:
            if next(self._prepared) == len(self.workers):
                self.warmed.set()


def _is_writable(folder: Path) -> bool:
    return os.access(folder if folder.exists() else folder.parent, os.W_OK)


def _is_quick(wanted: Call[Any]) -> bool:
    return not is_repeating(wanted.function)


def _may_overtake(wanted: Call[Any], running: list[Call[Any]]) -> bool:
    """The checks of one recording go in turn: side by side, each would only come later."""
    if psutil.virtual_memory().available < _ROOM_FOR_A_SPARE:
        return False
    family = _family(wanted)
    return family is None or family not in map(_family, running)


def _family(wanted: Call[Any]) -> tuple[str, frozenset[str]] | None:
    """For an analysis that reruns the search: its folder of analyses, and its recordings."""
    recordings = frozenset(_recordings(wanted))
    if _is_quick(wanted) or not recordings:
        return None
    return wanted.function.__module__.rpartition(".")[0], recordings


def _recordings(wanted: Call[Any]) -> Iterator[str]:
    yield from (each.digest for each in wanted.arguments.values() if isinstance(each, Stored))
    for need in wanted.needs:
        yield from _recordings(need)
