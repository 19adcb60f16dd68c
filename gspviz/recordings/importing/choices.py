"""The record of one import: each choice with its reason, and the warnings."""

from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gspviz.errors import InputError
from gspviz.recordings.importing.contents import Events, Intervals, Variable
from gspviz.recordings.importing.options import OPTIONS


@dataclass(frozen=True)
class Choice:
    """One decision. Passing `value` as the option `option` to `load` repeats it.

    Attributes:
        value: None when it is unset.
        alternatives: the values that it could take; empty for a number or free text.
        given: whether the user set it.
    """

    option: str
    value: str | float | None
    reason: str
    alternatives: tuple[str, ...] = ()
    given: bool = False


class Reading(ExitStack):
    """One import in progress. Files entered into it stay open until it ends."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        super().__init__()
        self.options = options
        self.choices: dict[str, Choice] = {}
        self.warnings: list[str] = []
        self.arrays: dict[str, Variable | Events] = {}  # all that the file holds, used or not
        self.inputs: list[Path] = []  # the files read, when the input is a folder
        self.depth = 0  # of archives inside archives
        self.beside: dict[str, Path] = {}  # second files found with the recording, by role
        self.second_files: dict[str, dict[str, str]] = {}
        self.intervals: dict[str, Intervals] = {}  # that gave the "labels" or the "trials"
        self.position_unit: str | None = None
        self.file_neurons: int | None = None  # how many the file holds, if some were left out

    def choose(
        self, option: str, default: Any, reason: str, alternatives: Iterable[str] | None = None
    ) -> Any:
        """The user's value for `option`, or else `default`, which `reason` explains."""
        allowed = OPTIONS[option].values if alternatives is None else tuple(alternatives)
        value = self.options.get(option, default)
        given = option in self.options
        if value != default:
            reason = "as you asked"
        self.choices[option] = Choice(option, value, reason, allowed, given)
        if given and allowed and value not in allowed:
            raise InputError(
                f"`{option}=` cannot be {value!r} here. Choose from {listed(allowed)}."
            )
        return value

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)


def listed(names: Iterable[str], most: int = 12) -> str:
    names = list(names)
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
