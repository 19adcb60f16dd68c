"""Open a recording in the dashboard, from a notebook or the Python prompt."""

import atexit
import os
import subprocess
import sys
import tempfile
import time
import webbrowser
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from gspviz.compute.storage.addresses import running_dashboard
from gspviz.compute.storage.library import Library
from gspviz.errors import InputError
from gspviz.files import describe_os_error, home_folder
from gspviz.recordings.loading import load
from gspviz.recordings.recording import Recording

_PATIENCE = 120  # seconds; a first start from a network drive is slow


def show(
    recording: Any,
    *,
    name: str | None = None,
    home: str | os.PathLike[str] | None = None,
    browser: bool = True,
) -> str:
    """Add a recording to the dashboard's library, and open it there.

    A dashboard that is running on the same home folder is used. Otherwise one starts in the
    background, and stops when this Python does; the recording stays in the library. From a script
    that ends at once, or behind a proxy such as JupyterHub's, start ``gspviz serve`` first.

    Args:
        recording: a `Recording`, or anything that `load` takes without options.
        name: what to call it in the library. Left out, it keeps its own.
        home: the folder of the library (default: ``GSPVIZ_HOME``, or your data directory).
        browser: whether to open the page in a browser.

    Returns:
        The URL of the recording's Overview page.

    Examples:
        >>> import gspviz, numpy as np, tempfile
        >>> activity = np.random.default_rng(0).random((20, 500)) < 0.1
        >>> url = gspviz.show(activity, home=tempfile.mkdtemp(), browser=False)
        >>> "/overview?rec=" in url
        True
    """
    if not isinstance(recording, Recording):
        recording = load(recording)
    try:
        folder = home_folder(None if home is None else os.fspath(home))
        library = Library(folder / "library")
        entry = library.add(recording, name=name)
        if name:
            library.update(entry.id, name=name)
    except OSError as error:
        raise InputError(describe_os_error(error)) from error
    parts = urlsplit(running_dashboard(folder) or _start_dashboard(folder))
    query = "&".join(filter(None, [f"rec={entry.id}", parts.query]))
    url = parts._replace(path=f"{parts.path}overview", query=query).geturl()
    if browser:
        webbrowser.open(url)
    return url


def _start_dashboard(home: Path) -> str:
    command = [sys.executable, "-m", "gspviz", "serve", "--no-browser", "--port", "0"]
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(
            [*command, "--home", str(home)],
            cwd=Path(__file__).parent.parent,  # so that it is this gspviz, installed or not
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,  # interrupting a cell must not stop it
        )
        atexit.register(_stop, process)
        deadline = time.monotonic() + _PATIENCE
        while process.poll() is None and time.monotonic() < deadline:
            if url := running_dashboard(home):
                return url
            time.sleep(0.05)
        _stop(process)
        log.seek(0)
        said = log.read().decode(errors="replace").strip().rpartition("\n")[2]
    raise InputError(
        f"The recording is in the library, but the dashboard did not start ({said or 'no answer'})."
        " Run gspviz serve in a terminal, and call show again."
    )


def _stop(process: "subprocess.Popen[bytes]") -> None:
    process.terminate()
    try:
        process.wait(10)
    except subprocess.TimeoutExpired:
        process.kill()
