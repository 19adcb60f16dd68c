"""What a reader finds in a file, before any neuron is dropped or any value binarized."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from gspviz.arrays import Array, Bools, Floats, Ints
from gspviz.recordings.importing.matrix import Matrix, from_array


@dataclass(frozen=True)
class Variable:
    """A named array in a file, not yet loaded.

    Attributes:
        stream: reads a 2-D array in pieces, where the format allows that.
        along: "rows" or "columns" when it is known to describe that axis of the activity, and
            "trials" when it has an entry for each trial.
        role: "names", "positions", "labels", "times" or "trials" when the format says so.
        unit: of positions, such as "µm" or "pixels".
    """

    shape: tuple[int, ...]
    load: Callable[[], Array]
    text: bool = False
    stream: Callable[[], Matrix] | None = None
    along: str | None = None
    role: str | None = None
    unit: str | None = None

    @classmethod
    def of(
        cls,
        values: Array,
        *,
        along: str | None = None,
        role: str | None = None,
        unit: str | None = None,
    ) -> "Variable":
        return cls(values.shape, lambda: values, values.dtype.kind in "US", None, along, role, unit)

    @property
    def sizes(self) -> tuple[int, ...]:
        """The shape without its axes of length 1."""
        return tuple(size for size in self.shape if size != 1)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def matrix(self) -> Matrix:
        if self.stream is not None and len(self.shape) == 2:
            return self.stream()
        values = self.load()
        return from_array(values if values.ndim == 2 else np.atleast_2d(values.squeeze()))


@dataclass(frozen=True)
class Events:
    """Event k belongs to neuron `neurons[k]`, counted from 0, at `times[k]` seconds.

    Attributes:
        trials: each event's trial, counted from 0. Its time may count from that trial's start.
        spans: the (trials, 2) start and stop of each trial on its own clock, if they are known.
    """

    times: Floats
    neurons: Ints
    n_neurons: int
    trials: Ints | None = None
    spans: Floats | None = None


@dataclass(frozen=True)
class Intervals:
    """Labelled stretches of time, in seconds."""

    starts: Floats
    stops: Floats
    labels: Array


@dataclass(frozen=True, kw_only=True)
class Contents:
    """The activity in a file, and whatever else there may describe it.

    Attributes:
        axis: "rows" or "columns" and the reason, where the format or a header tells.
        verdicts: for "accepted" and perhaps "unrejected", the cells kept and who says so.
        rate: samples a second, if the file tells.
        origin: the time of the first sample in seconds, when times come from a rate.
        attributes: for each name, one value for each neuron of the activity.
        observed: for each neuron of a list of events, the (n, 2) starts and stops in seconds
            of the stretches in which it was observed.
        invalid: the (n, 2) starts and stops of stretches that must not be used.
        unusable: samples of a matrix that must not be used, under words such as "that moved".
        behaviour: for each name, a series on a clock of its own: its times in seconds, and values.
    """

    format: str
    activity: Matrix | Events
    axis: tuple[str, str] | None = None
    variables: Mapping[str, Variable] = field(default_factory=dict)
    intervals: Mapping[str, Callable[[], Intervals]] = field(default_factory=dict)
    verdicts: Mapping[str, tuple[Bools, str]] = field(default_factory=dict)
    rate: float | None = None
    origin: float = 0.0
    attributes: Mapping[str, Array] = field(default_factory=dict)
    observed: Sequence[Floats] | None = None
    invalid: Floats | None = None
    unusable: Mapping[str, Bools] = field(default_factory=dict)
    behaviour: Mapping[str, Callable[[], tuple[Floats, Floats]]] = field(default_factory=dict)
