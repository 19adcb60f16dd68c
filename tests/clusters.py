"""A real Dask scheduler and one-thread workers, on loopback, each in a folder of its own."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager

from distributed import Client

from tests.needs import ROOT
from tests.serving import wait_until

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@contextmanager
def local_cluster(parent, workers=("one", "two")):
    """The scheduler's address, and the processes by name."""
    processes = {}

    def start(name, *words):
        (folder := parent / name).mkdir()
        with (folder / "log").open("w") as log:
            processes[name] = subprocess.Popen(
                [sys.executable, "-m", "dask", *words, *LOOPBACK],
                cwd=folder,
                stderr=log,
                env=os.environ | {"PYTHONPATH": str(ROOT), "GSPVIZ_THREADS": "1"},
            )
        return folder / "log"

    try:
        log = start("scheduler", "scheduler", "--port", "0")
        address = wait_until(lambda: re.search(r"Scheduler at: +(\S+)", log.read_text())).group(1)
        for name in workers:
            start(name, "worker", address, "--name", name, "--nthreads", "1", "--no-nanny")
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(len(workers), timeout=120)
        yield address, processes
    finally:
        for process in processes.values():
            process.kill()
            process.wait()
