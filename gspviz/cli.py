"""The ``gspviz`` command. Each module in `gspviz.commands` with a `run` is one subcommand."""

import argparse
import atexit
import gc
import pkgutil
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

from gspviz import __version__, commands
from gspviz.commands.wildcards import expanded
from gspviz.errors import InputError
from gspviz.recordings.importing.options import in_flags


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="gspviz",
        description="Find the most informative network of correlations in a neural recording. "
        "With no command, open the dashboard.",
    )
    parser.add_argument("--version", action="version", version=f"gspviz {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for found in pkgutil.iter_modules(commands.__path__):
        module = import_module(f"{commands.__name__}.{found.name}")
        if hasattr(module, "run"):
            # No abbreviations: a flag added later must not break one that worked.
            command = subparsers.add_parser(
                found.name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
            )
            module.add_arguments(command)
            files = [action.dest for action in command._actions if not action.option_strings]
            command.set_defaults(run=module.run, file_arguments=files)
    return parser


def with_default_command(words: Sequence[str]) -> list[str]:
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        return ["serve", *words]
    return list(words)


def parse(words: Sequence[str]) -> argparse.Namespace:
    """Read the command line, with wildcards expanded in the files that it names."""
    parser = build_parser()
    first = parser.parse_known_args(words)[0]
    given = [getattr(first, name) for name in first.file_arguments]
    given += [paths for _, *paths in getattr(first, "group", ())]
    files = [file for each in given for file in (each if isinstance(each, list) else [each])]
    return parser.parse_args(
        [match for word in words for match in (expanded(word) if word in files else [word])]
    )


def main(argv: Sequence[str] | None = None) -> int:
    words = with_default_command(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a legacy console cannot print every name
    arguments = parse(words)
    atexit.register(gc.freeze)  # or Python spends up to half a second collecting Numba's objects
    usual = signal.signal(signal.SIGTERM, signal.default_int_handler)  # tidy up as for Ctrl-C
    try:
        return arguments.run(arguments) or 0
    except (InputError, OSError) as error:
        print(f"gspviz: {in_flags(str(error))}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    finally:
        signal.signal(signal.SIGTERM, usual)
