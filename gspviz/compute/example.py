"""The public V1 pair, downloaded on request and checked against its SHA-256."""

import hashlib
import os
import tempfile
from dataclasses import dataclass, replace
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import urlopen

from gspviz import progress
from gspviz.errors import InputError
from gspviz.recordings.loading import load
from gspviz.recordings.recording import Recording

CREDIT = (
    "Recorded by Stringer et al. (Nature, 2019); "
    "binarized copy from github.com/ChrisWLynn/Minimal_computation"
)
_SOURCE = (
    "https://raw.githubusercontent.com/ChrisWLynn/Minimal_computation/"
    "43c18e3761c5f68914aeb059516d53ebe15af06d"
)


@dataclass(frozen=True)
class Example:
    condition: str
    file: str
    n_bytes: int
    sha256: str


V1_PAIR = (
    Example(
        "responding",
        "data_mouse_visual_responding.mat",
        3_767_708,
        "734604460f0e861dcdc206e5b7a9317093b41cf7f2d51a79e0a4dc863ca6e690",
    ),
    Example(
        "spontaneous",
        "data_mouse_visual_spontaneous.mat",
        3_581_655,
        "07e9c531f9db3146ab72f772b3fef5b3a9a2ae030aecb14e42ffa69ee8202035",
    ),
)


def source() -> str:
    """The folder's address: ``GSPVIZ_EXAMPLE_URL`` names a mirror."""
    return (os.environ.get("GSPVIZ_EXAMPLE_URL") or _SOURCE).rstrip("/")


def download(example: Example, folder_url: str) -> Recording:
    content = _fetch(f"{folder_url}/{example.file}", example)
    if hashlib.sha256(content).hexdigest() != example.sha256:
        raise InputError(
            f"The download of {example.file} does not match its SHA-256, so it was thrown away. "
            "Try again; a proxy or a login page may be in the way."
        )
    with tempfile.TemporaryDirectory(prefix="gspviz-") as folder:
        (path := Path(folder, example.file)).write_bytes(content)
        recording = load(path)
    provenance = {**recording.provenance, "credit": CREDIT}
    return replace(recording, name=f"V1 {example.condition}", provenance=provenance)


def _fetch(url: str, example: Example) -> bytes:
    content = bytearray()
    progress.report("Downloading", 0.0)
    try:
        with urlopen(url, timeout=20) as answer:
            while len(content) <= example.n_bytes and (piece := answer.read(2**16)):
                content += piece
                progress.report("Downloading", len(content) / example.n_bytes)
    except HTTPError as error:
        raise InputError(
            f"The server would not give {example.file} (HTTP {error.code}). Try again later."
        ) from None
    except (OSError, HTTPException):
        raise InputError(
            "The example could not be downloaded: this computer seems to be offline. "
            "Try again when it is connected. The simulated demo needs no connection."
        ) from None
    return bytes(content)
