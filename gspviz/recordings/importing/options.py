"""Every import option, once, for `load`, the command line and the page. Light to import.

A message names an option as Python does, in backticks: `var=`, or `neurons="rows"` with a value.
Whatever shows it elsewhere passes it through `in_flags` or `in_page_words`.
"""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Real
from os import PathLike, fspath
from typing import Any

from gspviz.errors import InputError


@dataclass(frozen=True)
class Option:
    """`kind` is "text", "number", "positive" (a number above 0) or "file"."""

    name: str
    title: str
    help: str
    kind: str = "text"
    values: tuple[str, ...] = ()
    metavar: str | None = None

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def keyword(self) -> str:
        return f"`{self.name}=`"


def _one_of(name: str, title: str, help: str, values: str) -> Option:
    return Option(name, title, help, values=tuple(values.split()))


def _valued(name: str, title: str, help: str, metavar: str, kind: str = "text") -> Option:
    return Option(name, title, help, kind, metavar=metavar)


_ALL = (
    _valued("var", "Activity", "the variable, series or sheet to read", "NAME"),
    _valued("spike_times", "Spike times", "the array or column of spike times", "NAME"),
    _valued("unit_ids", "Unit ids", "what gives each spike's unit, such as channel,sort", "NAMES"),
    _valued("imagej_measure", "ImageJ measure", "the measure of an ImageJ table", "NAME"),
    _valued("well", "Well", "the well of a multi-well plate", "NAME"),
    _one_of("neurons", "Neurons are", "the axis that holds the neurons", "rows columns"),
    _one_of("repeats", "Axis of repeats", "the repeats of a 3-D array", "first second third"),
    _one_of("cells", "Cells kept", "keep cells by the file's verdict", "accepted unrejected all"),
    _valued("verdicts", "Verdicts", "the variable that accepts or rejects each cell", "NAME"),
    _valued("exclude", "Leave out", "neurons to leave out, such as C03,C07 or 0-9,15", "LIST"),
    _one_of("flags", "Stimulus flags", "trailing neurons that copy the labels", "drop keep"),
    _valued("names", "Neuron names", "the variable with neuron names, or none", "NAME"),
    _valued("positions", "Positions", "the variable with positions, or none", "NAME"),
    _valued("positions_file", "Positions file", "a second file with positions", "PATH", "file"),
    _valued("labels", "Condition labels", "the variable with condition labels, or none", "NAME"),
    _valued("labels_file", "Labels file", "a second file with condition labels", "PATH", "file"),
    _valued(
        "attributes_file",
        "Attributes file",
        "a second table with what is known of each neuron",
        "PATH",
        "file",
    ),
    _valued("behaviour", "Behaviour", "variables such as position,speed; or none", "NAMES"),
    _valued("behaviour_file", "Behaviour file", "a second file with behaviour", "PATH", "file"),
    _valued("trials", "Trials", "the variable or table that gives trials, or none", "NAME"),
    _valued("times", "Sample times", "the variable with each sample's time, or none", "NAME"),
    _one_of("clock", "Times are in", "the unit of times; ticks need a rate", "s ms us ticks"),
    _valued(
        "sample_rate",
        "Sample rate (Hz)",
        "frames a second, or clock ticks a second for spike times",
        "HZ",
        "positive",
    ),
    _valued("bin_width", "Bin width (s)", "the bin width for spike times", "SECONDS", "positive"),
    _valued("start", "From", "start here: seconds if times are known, else samples", "T", "number"),
    _valued("stop", "Until", "stop just before here, in the same unit", "T", "number"),
    _one_of("gaps", "Silent gaps", "long silences inside the recording", "keep drop"),
    _one_of("binarize", "Values are", "what the values are", "states counts traces"),
    _valued(
        "threshold",
        "Threshold (SD)",
        "a trace is active above its mean plus this many standard deviations (2)",
        "SD",
        "number",
    ),
    _one_of("keep_signal", "Keep the signal", "keep the traces or spike times", "yes no"),
    _valued("neuropil", "Neuropil factor", "suite2p: the r in F - r*Fneu (0.7)", "R", "number"),
    _one_of(
        "missing",
        "Missing values",
        "what to do about missing values",
        "drop-samples drop-neurons silent",
    ),
    _one_of(
        "layout",
        "Layout",
        "a matrix, a list of neuron and time, or a line of spike times for each neuron",
        "matrix events trains",
    ),
    _one_of("header", "Header row", "whether a table's first row is a header", "yes no"),
    _one_of("index", "Index column", "whether a table's first column is an index", "yes no"),
    _one_of("separator", "Separator", "what separates cells", "comma semicolon tab space bar"),
    _one_of("decimal", "Decimal mark", "the decimal mark", "point comma"),
    _valued("encoding", "Encoding", "the encoding of a text file, such as cp1252", "NAME"),
)
OPTIONS = {option.name: option for option in _ALL}
_QUOTE = '"'
# Recordings that earlier releases stored have flags in their warnings.
_MENTION = re.compile(r'`(\w+)=("[^`"]*"|[^`"\s]*)`|(?<![\w-])--([a-z]+(?:-[a-z]+)*)')


def in_python(message: str) -> str:
    return _reworded(message, lambda option, value: f"`{option.name}={value}`")


def in_flags(message: str) -> str:
    def flag(option: Option, value: str) -> str:
        return f"{option.flag} {value if ' ' in value else value.strip(_QUOTE)}".strip()

    return _reworded(message, flag)


def in_page_words(message: str) -> str:
    def control(option: Option, value: str) -> str:
        return f"“{option.title}: {value.strip(_QUOTE)}”" if value else f"“{option.title}”"

    return _reworded(message, control)


def offered_in(message: str) -> list[tuple[Option, str]]:
    """The options that a message names together with a value."""
    found = _MENTION.findall(message)
    return [(OPTIONS[n], value.strip(_QUOTE)) for n, value, _ in found if value and n in OPTIONS]


def _reworded(message: str, word: Callable[[Option, str], str]) -> str:
    def replacement(found: re.Match[str]) -> str:
        option = OPTIONS.get(found[1] or found[3].replace("-", "_"))
        return word(option, found[2] or "") if option else found[0]

    return _MENTION.sub(replacement, message)


def checked(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that are set, as JSON values. None means "decide for me"."""
    for name in options:
        if name not in OPTIONS:
            raise InputError(f"There is no option {name!r}. Choose from {', '.join(OPTIONS)}.")
    return {
        name: _checked(OPTIONS[name], value) for name, value in options.items() if value is not None
    }


def _checked(option: Option, value: Any) -> str | float:
    if option.kind in ("number", "positive"):
        if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
            raise InputError(f"{option.keyword} must be a finite number, not {value!r}.")
        if option.kind == "positive" and value <= 0:
            raise InputError(f"{option.keyword} must be above 0, not {value!r}.")
        return float(value)
    if isinstance(value, bool) and option.values == ("yes", "no"):
        value = "yes" if value else "no"
    elif option.kind == "file" and isinstance(value, PathLike):
        value = fspath(value)
    elif option.kind == "text" and isinstance(value, list | tuple | range):
        value = ",".join(map(str, value))
    elif option.name == "clock" and value in ("µs", "μs"):
        value = "us"
    if not isinstance(value, str):
        raise InputError(f"{option.keyword} must be text, not {value!r}.")
    if option.values and value not in option.values:
        raise InputError(f"{option.keyword} must be {' or '.join(option.values)}, not {value!r}.")
    return value
