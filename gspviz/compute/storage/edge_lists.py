"""The edge lists that users gave the page, kept as they wrote them so that a URL can name one."""

import hashlib
import re
from functools import lru_cache
from pathlib import Path

from gspviz.arrays import Ints
from gspviz.compute.storage.library import Stored
from gspviz.errors import InputError
from gspviz.files import replacing
from gspviz.recordings.edge_list import read_edge_list


def keep_edge_list(home: Path, text: str) -> str:
    """Store the text, and return the name that it is kept under."""
    content = text.encode()
    name = hashlib.sha256(content).hexdigest()[:16]
    path = _path(home, name)
    path.parent.mkdir(exist_ok=True)
    with replacing(path) as file:
        file.write(content)
    return name


def edge_list_text(home: Path, name: str) -> str:
    try:
        return _path(home, name).read_bytes().decode(errors="replace")
    except FileNotFoundError:
        raise _not_here() from None


@lru_cache(maxsize=4)
def edge_list_rows(home: Path, name: str, recording: Stored) -> Ints:
    return read_edge_list(edge_list_text(home, name), recording.load())


def _path(home: Path, name: str) -> Path:
    if not re.fullmatch("[0-9a-f]{16}", name):
        raise _not_here()
    return home / "edge-lists" / f"{name}.v1.txt"  # the format version; the text is untouched


def _not_here() -> InputError:
    return InputError("That edge list is not stored here. Paste it, or choose its file, again.")
