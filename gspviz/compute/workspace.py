"""One home folder, with its library, its cache and the workers that serve it."""

import threading
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from gspviz.compute.board import Board
from gspviz.compute.calls import Call
from gspviz.compute.evaluation import Site
from gspviz.compute.jobs import Jobs
from gspviz.compute.library import Library
from gspviz.compute.results import DEFAULT_LIMIT, Results
from gspviz.compute.warmup import warm_up
from gspviz.compute.worker import Worker
from gspviz.errors import InputError
from gspviz.repeats import is_repeating

Result = TypeVar("Result")


class Workspace:
    """Use it in a ``with`` block, which stops the workers at its end.

    Two workers take quick jobs. Analyses that rerun the search many times have a third, so
    that they never hold up a page. Given a `scheduler`, the workers here only read files, and
    everything else goes to that Dask cluster.
    """

    def __init__(
        self,
        home: Path,
        *,
        data_dir: Path | None = None,
        cache_limit: int = DEFAULT_LIMIT,
        scheduler: str | None = None,
        warm: bool = True,
    ) -> None:
        self.home, self.data_dir, self.scheduler = home, data_dir, scheduler
        self.library = Library(home / "library")
        self.results = Results(home / "cache", cache_limit)
        board = Board(home / "jobs")
        self.jobs = Jobs(self.results, board)
        self.warmed = threading.Event()  # unset while the kernels compile
        site = Site(self.results.folder, cache_limit, board.folder, board.server)
        self.workers = first, second, third = Worker(site), Worker(site), Worker(site)

        if scheduler is not None:
            from gspviz.compute.cluster import cluster_runners

            for runner in cluster_runners(scheduler, site):
                self.jobs.employ(runner, lambda wanted: not wanted.reads_files)
            for worker in (first, second):
                self.jobs.employ(worker, lambda wanted: wanted.reads_files)
            self.warmed.set()
            return

        self.jobs.employ(first, _is_quick, partial(self._warm, first if warm else None))
        self.jobs.employ(second, _is_quick, partial(second.execute, int) if warm else object)
        self.jobs.employ(third, lambda wanted: not _is_quick(wanted))

    def compute(self, wanted: Call[Result]) -> Result:
        """Run a call as a job and wait for its result. Callbacks never do this."""
        while (result := self.results.get(wanted.key)) is None:
            if (failure := self.jobs.wait(wanted).failure) is not None:
                raise InputError(failure.message)
        return result

    def close(self) -> None:
        self.jobs.close()

    def __enter__(self) -> "Workspace":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _warm(self, worker: Worker | None) -> None:
        try:
            if worker is not None:
                worker.execute(warm_up)
        finally:
            self.warmed.set()


def _is_quick(wanted: Call[Any]) -> bool:
    return not is_repeating(wanted.function)
