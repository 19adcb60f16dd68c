"""The files through which a running job shows its progress and is told to stop."""

import json
import os
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from gspviz.compute.storage.results import Results
from gspviz.files import replacing
from gspviz.progress import Cancelled

_SECONDS_BETWEEN_WRITES = 0.1


def partial_key(key: str) -> str:
    """Where a job's result so far is cached."""
    return f"{key} so far"


class Board:
    """Progress is a courtesy: a disk that refuses it must not fail the job."""

    def __init__(self, folder: Path, server: int | None = None) -> None:
        self.folder, self.server = folder, server or os.getpid()
        folder.mkdir(parents=True, exist_ok=True)

    def post(self, key: str, stage: str, fraction: float, partials: int = 0) -> None:
        state = {"server": self.server, "stage": stage, "fraction": fraction, "partials": partials}
        with suppress(OSError), replacing(self.folder / f"{key}.json", durable=False) as file:
            file.write(json.dumps({"format": 1, **state}).encode())

    def read(self, key: str) -> dict[str, Any]:
        try:
            return dict(json.loads((self.folder / f"{key}.json").read_bytes()))
        except (OSError, ValueError, TypeError):
            return {}

    def ask_to_stop(self, key: str) -> None:
        with suppress(OSError):
            (self.folder / f"{key}.stop").touch()

    def must_stop(self, key: str) -> bool:
        return (self.folder / f"{key}.stop").exists()

    def erase(self, key: str) -> None:
        for suffix in (".json", ".stop"):
            with suppress(OSError):
                (self.folder / f"{key}{suffix}").unlink()

    def abandoned(self) -> list[str]:
        """The jobs that were running under a server that is gone. Call this before any starts."""
        servers = {
            path.stem: self.read(path.stem).get("server") for path in self.folder.glob("*.json")
        }
        return [
            key
            for key, server in servers.items()
            if server in (None, self.server) or not psutil.pid_exists(server)
        ]


class Reporter:
    """The progress listener of one job."""

    def __init__(self, board: Board, results: Results, key: str) -> None:
        self._board, self._results, self._key = board, results, key
        self._stage, self._written, self._partials = "", 0.0, 0

    def __call__(self, stage: str, fraction: float, partial: object | None) -> None:
        if partial is not None:
            self._results.set(partial_key(self._key), partial)
            self._partials += 1
        elif stage == self._stage and time.monotonic() < self._written + _SECONDS_BETWEEN_WRITES:
            return
        if self._board.must_stop(self._key):
            raise Cancelled
        self._stage, self._written = stage, time.monotonic()
        self._board.post(self._key, stage, fraction, self._partials)
