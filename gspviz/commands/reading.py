"""The flags of every command that reads a recording."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gspviz.commands.terminal import show_status
from gspviz.recordings.importing.options import OPTIONS, checked, in_flags

if TYPE_CHECKING:
    from gspviz.recordings.recording import Recording


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "reading the file", "`gspviz inspect` shows what is chosen when these are left out."
    )
    group.add_argument(
        "--recipe", metavar="FILE", help="read as this recipe says; flags outrank it"
    )
    for option in OPTIONS.values():
        group.add_argument(
            option.flag,
            dest=f"reading_{option.name}",
            type=float if option.kind in ("number", "positive") else str,
            choices=option.values or None,
            metavar=option.metavar,
            help=option.help,
        )


def read_recording(path: str, arguments: argparse.Namespace) -> "Recording":
    """The recording at `path`, read as the flags say. One line says what was read."""
    from gspviz.recordings.importing import pipeline
    from gspviz.recordings.importing.choices import Reading
    from gspviz.recordings.importing.summary import printable, summary

    recording, _ = pipeline.read(Path(path), Reading(checked(reading_options(arguments))))
    show_status("")
    for warning in recording.provenance["warnings"]:
        print(printable(f"{recording.provenance['file']}: {in_flags(warning)}"), file=sys.stderr)
    print(f"Read {summary(recording)}", file=sys.stderr)
    return recording


def reading_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments for `gspviz.load` that the user set, as JSON values."""
    from gspviz.recordings.importing.recipes import with_recipe

    values = {name: getattr(arguments, f"reading_{name}", None) for name in OPTIONS}
    return with_recipe(getattr(arguments, "recipe", None), values)
