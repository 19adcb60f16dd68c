"""The note that a dashboard leaves in its home folder while it runs, so that it can be found."""

import json
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from gspviz.files import replacing

_FORMAT = 1
_FOLDER = "dashboards"


@contextmanager
def announcing(home: Path, url: str) -> Iterator[None]:
    """Leave `url` for `running_dashboard`. It may hold the token, so only its owner can read it."""
    machine, pid = socket.gethostname(), os.getpid()
    path = home / _FOLDER / f"{machine}-{pid}.json"
    started = psutil.Process().create_time()
    note = {"format": _FORMAT, "url": url, "machine": machine, "pid": pid, "started": started}
    with suppress(OSError):  # a home that is read-only can still be served
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path, durable=False, private=True) as file:
            file.write(json.dumps(note).encode())
    try:
        yield
    finally:
        with suppress(OSError):
            path.unlink()


def running_dashboard(home: Path) -> str | None:
    """The link to the newest dashboard that this machine runs on `home`, or None.

    It ends in ``/``, or in ``/?token=…``. Notes left by a killed dashboard are cleared away.
    """
    running = []
    for path in (home / _FOLDER).glob("*.json"):
        with suppress(OSError, ValueError, KeyError, TypeError, psutil.AccessDenied):
            note = json.loads(path.read_bytes())
            if note["format"] != _FORMAT or note["machine"] != socket.gethostname():
                continue
            if _is_alive(note["pid"], note["started"]):
                running.append((note["started"], str(note["url"])))
            else:
                path.unlink()
    return max(running)[1] if running else None


def _is_alive(pid: int, started: float) -> bool:
    """Process numbers are reused, so the time at which it started must agree too."""
    try:
        process = psutil.Process(pid)
        return abs(process.create_time() - started) < 5 and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
