"""What one URL asks for, and the way that a page gets results without ever computing them."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar
from urllib.parse import urlencode

from gspviz.arrays import Floats
from gspviz.compute.calls import Call, call
from gspviz.compute.jobs.board import partial_key
from gspviz.compute.jobs.queue import Status
from gspviz.compute.storage.library import Entry, Stored
from gspviz.compute.storage.results import ABSENT
from gspviz.compute.workspace import Workspace
from gspviz.engine.counts import PSEUDOCOUNTS
from gspviz.engine.model import Model
from gspviz.errors import InputError
from gspviz.fitting import SPACED, fit
from gspviz.networks import NETWORKS

Result = TypeVar("Result")

# These follow the user from page to page.
CARRIED = ("rec", "network", "pseudocount", "apart")
CONTEXT_NETWORK = "context"  # what ``network`` holds for the network found given the contexts
_OF_ONE_RECORDING = ("apart", "context")


@dataclass
class Waiting(Exception):
    """A result is not there yet. The panel shows why, and asks again."""

    status: Status
    offer: str = ""  # what starting it would take, for a job that waits to be asked


class Nothing(Exception):
    """A panel has nothing to show. The message says why, and what to do next."""


class View:
    """One request's window on the workspace. It holds nothing that another client could see.

    `action` is "start" or "cancel" when the user pressed that on the panel being drawn, and
    "look" to take what is cached and start nothing.
    """

    def __init__(
        self, workspace: Workspace, path: str, params: Mapping[str, str], action: str = ""
    ) -> None:
        self.workspace, self.path, self.params, self._action = workspace, path, dict(params), action
        self.unfinished: Status | None = None  # set when a partial result was handed out
        self.ask_again = False  # set this to be drawn again shortly
        # The keys of the results that it used, and of those that it looked for in vain. A panel is
        # drawn again once another on its page has used a result that it missed.
        self.used: set[str] = set()
        self.missed: set[str] = set()

    def text(self, name: str, default: str = "") -> str:
        return self.params.get(name, default)

    def choice(self, name: str, options: Iterable[str]) -> str:
        """The parameter if it is one of `options`, else the first of them."""
        allowed = list(options)
        return self.params[name] if self.params.get(name) in allowed else allowed[0]

    def flag(self, name: str) -> bool:
        return self.params.get(name) == "1"

    def number(self, name: str, default: float, low: float, high: float) -> float:
        typed = self.params.get(name) or str(default)
        try:
            value = float(typed)
        except ValueError:
            value = math.nan
        if not low <= value <= high:
            raise InputError(
                f"“{typed}” will not do for {name}. Give a number from {low:,} to {high:,}."
            )
        return value

    def url(self, path: str | None = None, **changes: object) -> str:
        """This view's URL with `changes`; None removes. Another `path` keeps only `carried`."""
        kept = self.params if path in (None, self.path) else self.carried
        if changes.get("rec", self.text("rec")) != self.text("rec"):
            kept = {name: value for name, value in kept.items() if name not in _OF_ONE_RECORDING}
        query = urlencode({k: v for k, v in {**kept, **changes}.items() if v not in (None, "")})
        return (path or self.path) + (f"?{query}" if query else "")

    @property
    def carried(self) -> dict[str, str]:
        """The parameters that say which recording and network are in view."""
        names = (*CARRIED, "context") if self.with_contexts else CARRIED
        return {name: value for name, value in self.params.items() if name in names}

    @cached_property
    def entry(self) -> Entry:
        """The library recording named by ``rec``."""
        return self.workspace.library.entry(self.text("rec"))

    @property
    def recording(self) -> Stored:
        return self.workspace.library.stored(self.entry)

    @property
    def positions(self) -> Floats | None:
        """The recording's positions. One that has none is not opened."""
        return self.recording.load().positions if self.entry.dimensions else None

    @property
    def network(self) -> str:
        """The kind of the paper's model. Beside the context network, that is "greedy"."""
        return self.choice("network", NETWORKS)

    @property
    def with_contexts(self) -> bool:
        """Whether the context network is the one to draw, explore and export."""
        return self.text("network") == CONTEXT_NETWORK

    @property
    def min_distance(self) -> float:
        """The search in view joins no closer neurons. It is 0 for one that cannot obey."""
        applies = self.network in SPACED and self.text("apart") and self.entry.dimensions
        return self.number("apart", 0, 0, 10**9) if applies else 0.0

    @property
    def network_and_baseline(self) -> tuple[str, str]:
        return "greedy" if self.network == "random" else self.network, "random"

    @property
    def pseudocount(self) -> str:
        return self.choice("pseudocount", PSEUDOCOUNTS)

    @property
    def model(self) -> Call[Model]:
        """The paper's model, with the settings in view."""
        return self.fit(self.network)

    def fit(self, network: Any, recording: Any = None, **options: Any) -> Call[Model]:
        """A fit with this view's pseudo-count, of `recording` or else of the one in view."""
        if recording is None and isinstance(network, str) and network in SPACED:
            options.setdefault("min_distance", self.min_distance)
        source = self.recording if recording is None else recording
        return call(fit, source, network, pseudocount=self.pseudocount, **options)

    def need(self, wanted: Call[Result], *, offer: str = "", partial: bool = False) -> Result:
        """A call's result. If it is not cached, queue it and raise `Waiting`.

        Args:
            offer: do not start by itself, but show these words and a Start button.
            partial: return the result so far, if the job has reported one.
        """
        jobs, results = self.workspace.jobs, self.workspace.results
        while (result := results.get(wanted.key, ABSENT)) is ABSENT:
            if self._action == "cancel":
                jobs.cancel(wanted)
            if self._action == "start":
                status = jobs.retry(wanted)
            elif self._action in ("cancel", "look") or offer:
                status = jobs.status(wanted)
            else:
                status = jobs.submit(wanted)
            if status.state == "done":
                continue
            so_far = partial_key(wanted.key)
            if partial and status.partials and (result := results.get(so_far, remember=False)):
                self.unfinished = status
                break
            raise Waiting(status, "It was not run." if self._action == "look" else offer)
        else:
            self.used.add(wanted.key)
        return result

    def need_all(self, *wanted: Call[Any]) -> list[Any]:
        """`need` for several calls, which are queued together."""
        results, waits = [], []
        for each in wanted:
            try:
                results.append(self.need(each))
            except Waiting as waiting:
                waits.append(waiting)
        if waits:
            raise min(
                waits, key=lambda w: (w.status.state != "failed", w.status.state != "running")
            )
        return results

    def peek(self, wanted: Call[Result]) -> Result | None:
        """A call's result if it is cached. This starts nothing."""
        result: Result | None = self.workspace.results.get(wanted.key)
        (self.missed if result is None else self.used).add(wanted.key)
        return result
