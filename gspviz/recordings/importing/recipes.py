"""A recipe: the options that read one lab's layout, in a small JSON file."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gspviz.errors import InputError
from gspviz.files import saving
from gspviz.recordings.importing.options import OPTIONS, checked

if TYPE_CHECKING:
    from gspviz.recordings.importing.choices import Reading
    from gspviz.recordings.recording import Recording

_FORMAT, _VERSION = "gspviz recipe", 1
_MOST_BYTES = 1 << 20
_LAYOUT = ("var", "spike_times", "unit_ids", "neurons", "repeats", "layout", "trials")


def save_recipe(recording: "Recording", path: str | os.PathLike[str]) -> None:
    """Save how a recording was read, so that other files of its layout are read alike.

    A recipe holds the options that were given, and the layout that was found. It leaves out second
    files, and what follows from one file's values, such as where it starts.

    Args:
        recording: as `load` gave it.
        path: the JSON file to write.

    Examples:
        >>> import gspviz
        >>> import numpy as np
        >>> days = np.random.default_rng(0).exponential(size=(2, 500, 12))  # simulated traces
        >>> gspviz.save_recipe(gspviz.load(days[0], threshold=3), "lab.json")
        >>> gspviz.load(days[1], recipe="lab.json").provenance["choices"]["threshold"]
        3.0
    """
    if "recipe" not in recording.provenance:
        raise InputError("This recording keeps no recipe. Read its file with gspviz.load first.")
    with saving(path) as stream:
        stream.write(recipe_text(recording.provenance["recipe"]).encode())


def recipe_text(options: Mapping[str, Any]) -> str:
    return json.dumps({"format": _FORMAT, "version": _VERSION, "options": options}, indent=2) + "\n"


def recipe_of(reading: "Reading") -> dict[str, Any]:
    return {
        name: choice.value
        for name in OPTIONS
        if (choice := reading.choices.get(name)) and choice.value is not None
        if (choice.given or name in _LAYOUT) and f"{name}_file" not in reading.second_files
    }


def with_recipe(path: str | os.PathLike[str] | None, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that are set, and for the others what the recipe at `path` says."""
    given = {name: value for name, value in options.items() if value is not None}
    if path is None:
        return given
    if not isinstance(path, str | os.PathLike):
        raise InputError("A recipe is given by the path of its file.")
    file = Path(path).expanduser()
    try:
        saved = _options_in(file)
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None
    if given.keys() & {"clock", "sample_rate"} and given.get("clock") != "ticks":
        ticks = "sample_rate" in given and saved.get("clock") == "ticks"
        saved = {n: v for n, v in saved.items() if ticks or n not in ("clock", "sample_rate")}
    return saved | given


def _options_in(file: Path) -> dict[str, Any]:
    cure = "Save one on the Import page, or with `gspviz inspect PATH --save-recipe FILE`."
    try:
        with file.open("rb") as stream:
            saved = json.loads(stream.read(_MOST_BYTES).rstrip(b"\x1a"))
    except OSError as error:
        raise InputError(f"The recipe cannot be opened ({error.strerror}). {cure}") from None
    except json.JSONDecodeError as error:
        raise InputError(f"It is not valid JSON, from line {error.lineno}. {cure}") from None
    except (ValueError, RecursionError):
        raise InputError(f"It is not JSON in UTF-8. {cure}") from None
    is_recipe = isinstance(saved, dict) and saved.get("format") == _FORMAT
    if not is_recipe or not isinstance(saved.get("options"), dict):
        raise InputError(f"It is not a recipe. {cure}")
    if str(saved.get("version")) != str(_VERSION):
        raise InputError(
            f"The recipe has version {saved.get('version')!r}, and this gspviz reads version "
            f"{_VERSION}. Upgrade gspviz, or save the recipe again."
        )
    options = checked(saved["options"])
    if files := [OPTIONS[name].keyword for name in options if OPTIONS[name].kind == "file"]:
        raise InputError(f"A recipe may not name other files. Give {files[0]} beside it.")
    return options
