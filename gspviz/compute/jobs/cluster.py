"""Send the same jobs to a Dask cluster.

The queue, the cache and the library stay on this machine. Arguments and results travel through
the scheduler, so workers need no shared disk, and it reruns the tasks of a worker that dies.
"""

import contextvars
import secrets
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from gspviz import __version__, progress
from gspviz.compute.calls import Call
from gspviz.compute.jobs.evaluation import Failure, Site, Unavailable, apply_here, carry_out
from gspviz.compute.jobs.staffing import Staffing, allowed_wait
from gspviz.engine.search.greedy import stores_pairs
from gspviz.errors import InputError
from gspviz.fitting import fit
from gspviz.recordings.mapped import SignalGone
from gspviz.repeats import is_repeating, spreading

try:
    from distributed import Client, Event, KilledWorker, get_worker
except ImportError:
    raise InputError("--scheduler needs Dask. Install gspviz with its [cluster] extra.") from None

_JOBS_AT_ONCE = 32  # each holds its recording in this machine's memory while it waits
_SECONDS_BETWEEN_REPORTS = 0.5


def cluster_runners(address: str, site: Site) -> list["ClusterRunner"]:
    connection = _connect(address)
    return [ClusterRunner(connection, site) for _ in range(_JOBS_AT_ONCE)]


@contextmanager
def on_cluster(address: str) -> Iterator[None]:
    """Send the block's repeats to a cluster: the blocks of a shortlist search, folds and nulls."""
    connection = _connect(address)
    try:
        with spreading(partial(connection.spread, contextvars.copy_context())):
            yield
    except Unavailable as error:
        raise InputError(str(error)) from error
    finally:
        connection.client.close()


def _connect(address: str) -> "_Connection":
    limit = allowed_wait()
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Start one with `dask scheduler`, "
            "and give the address that it prints."
        ) from None
    # Recordings go by way of the scheduler on purpose: scattered data dies with its worker.
    warnings.filterwarnings("ignore", "Sending large graph")
    return _Connection(client, limit)


class _Connection:
    """A client, and the latest progress that the workers have reported for each task."""

    def __init__(self, client: Client, limit: float | None) -> None:
        self.client, self.topic = client, f"gspviz-{secrets.token_hex(8)}"
        self.progress: dict[str, tuple[str, float]] = {}
        self.closing = threading.Event()
        self.staffing = Staffing(self._count_workers, limit)
        client.subscribe_topic(self.topic, self._hear)

    def _count_workers(self) -> int:
        with _explained():
            return len(self.client.nthreads())

    def _hear(self, event: tuple[float, list[Any]]) -> None:
        key, stage, fraction = event[1]
        if key in self.progress:
            self.progress[key] = stage, fraction

    def spread(
        self,
        whole_job: contextvars.Context,
        function: Callable[[Any, Any], Any],
        shared: Any,
        items: Sequence[Any],
    ) -> Iterator[Any]:
        """For `repeat`. In `whole_job`, no repeat rewords a report."""
        client, topic = self.client, self.topic
        batch = f"gspviz-{secrets.token_hex(8)}"
        keys = [f"{batch}-{number}" for number in range(len(items))]
        self.progress |= dict.fromkeys(keys, ("Waiting for a cluster worker", 0.0))
        futures: list[Any] = []
        try:
            with _explained():
                held = client.submit(_Parcel, _Parcel(shared), key=f"{batch}-shared")
                tickets = [
                    _Parcel((function, item, __version__, topic, batch, key))
                    for key, item in zip(keys, items, strict=True)
                ]
                # Sent at once and named as one group, they go to whichever worker is free. One by
                # one, they would all queue at the worker that has `shared`.
                names = [(batch, number) for number in range(len(keys))]
                futures = client.map(_run_task, [held] * len(keys), tickets, key=names)
            for key in keys:
                result = self._result(whole_job, futures[0], key)
                futures.pop(0).release()  # so that the worker need not keep it
                yield result
        finally:
            if not all(future.done() for future in futures):
                with suppress(Exception):  # the cluster may be what failed
                    Event(batch, client).set()
                    client.cancel(futures)
            for key in keys:
                del self.progress[key]

    def _result(self, whole_job: contextvars.Context, future: Any, key: str) -> Any:
        while not future.done():
            if self.client.status != "running":
                raise Unavailable(_LOST)
            if self.staffing.has_workers():
                progress.report(*self.progress[key])
            else:
                whole_job.run(progress.report, "Waiting: the cluster has no workers", 0.0)
            time.sleep(0.02)
        with _explained():
            return future.result()


class _Parcel:
    """Keeps Dask from looking inside a value for tasks."""

    def __init__(self, content: Any) -> None:
        self.content = content


class ClusterRunner:
    """Sees one job at a time through, from a thread that only waits."""

    def __init__(self, connection: _Connection, site: Site) -> None:
        self._connection, self._site = connection, site
        self._whole_job = contextvars.Context()

    def run(self, wanted: Call[Any]) -> Failure | None:
        with spreading(self._spread):
            return carry_out(self._site, wanted, self._apply)

    def kill(self) -> None:
        """Nothing to do: the waiting thread sees a cancel at once, and passes it on."""

    def close(self) -> None:
        if not self._connection.closing.is_set():
            self._connection.closing.set()
            self._connection.client.close()

    def _apply(self, function: Callable[..., Any], arguments: dict[str, Any]) -> Any:
        self._whole_job = contextvars.copy_context()
        if not (is_repeating(function) or _spreads_its_blocks(function, arguments)):
            with suppress(SignalGone):  # spike times and traces stay on this machine's disk
                return next(self._spread(_apply_parcel, arguments, [function]))
        return apply_here(function, arguments)

    def _spread(
        self, function: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]
    ) -> Iterator[Any]:
        return self._connection.spread(self._whole_job, function, shared, items)


def _spreads_its_blocks(function: Callable[..., Any], arguments: dict[str, Any]) -> bool:
    if function is not fit or str(arguments.get("network")) != "shortlist":
        return False
    return not stores_pairs(arguments["recording_or_array"].n_neurons)


_LOST = "The Dask scheduler stopped answering. Start it again, then restart gspviz."


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except KilledWorker as error:
        raise Unavailable(
            "This job's cluster workers kept dying, perhaps for want of memory. "
            "Give them more, then try again."
        ) from error
    except (CancelledError, OSError) as error:
        raise Unavailable(_LOST) from error
    except (RuntimeError, ImportError) as error:
        raise Unavailable(
            f"The cluster could not run this ({error}). Check that the scheduler is up, and that "
            f"it and its workers have gspviz {__version__} installed."
        ) from error


def _apply_parcel(arguments: dict[str, Any], function: Callable[..., Any]) -> Any:
    return function(**arguments)


def _run_task(held: _Parcel, ticket: _Parcel) -> Any:
    """On a Dask worker: run one function, report on it, and stop if its batch was cancelled."""
    function, item, version, topic, batch, key = ticket.content
    if version != __version__:
        raise RuntimeError(f"a worker has gspviz {__version__}")
    worker, due = get_worker(), 0.0

    def listen(stage: str, fraction: float, so_far: object | None) -> None:
        nonlocal due
        if time.monotonic() >= due:
            worker.log_event(topic, [key, stage, float(fraction)])
            if due and Event(batch).is_set():
                raise progress.Cancelled
            due = time.monotonic() + _SECONDS_BETWEEN_REPORTS

    with progress.listening(listen):
        progress.report("Running on the cluster", 0.0)
        return function(held.content.content, item)
