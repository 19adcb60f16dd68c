"""A binarized recording, one bit per neuron and sample."""

from __future__ import annotations

import hashlib
import reprlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from gspviz import display
from gspviz.arrays import Array, Bits, Bools, Floats, Ints, Strings
from gspviz.errors import InputError
from gspviz.recordings.bits import pack as pack
from gspviz.recordings.bits import row_blocks as row_blocks
from gspviz.recordings.bits import take_samples
from gspviz.recordings.bits import unpack as unpack
from gspviz.recordings.importing.options import in_python
from gspviz.recordings.signals import Spikes, Traces, checksum, why_not_kept

Kept = TypeVar("Kept", Spikes, Traces)

_UNKNOWN = ("None", "nan", "<NA>")  # how tables print an empty cell


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Recording:
    """Which neurons were active in which samples. Make one with `load` or `from_array`.

    Attributes:
        ids: a distinct name for each neuron, or None when neurons are known by row.
        positions: (neurons, 2 or 3) coordinates, or None.
        labels: the condition of each sample, or None.
        times: the time of each sample in seconds, or None.
        trials: the trial of each sample, counted from 0 and −1 between trials, or None.
        attributes: what is known of the neurons, such as their area or cell type: for each
            name, one value a neuron. Text that is unknown is "", and a number NaN.
        behaviour: what the animal did, such as x, y or speed: for each name, one number a sample,
            and NaN where it is unknown.
        signal: the spike times or traces behind the bits, which `rebinarized` cuts again, or None.
        provenance: where it came from and every import choice, as JSON values.

    Examples:
        >>> import gspviz
        >>> gspviz.Recording.from_array([[0, 1, 1], [1, 0, 1]], name="pair")
        <Recording 'pair': 2 neurons × 3 samples>
    """

    bits: Bits
    n_samples: int
    name: str = "recording"
    ids: Strings | None = None
    positions: Floats | None = None
    labels: Strings | None = None
    times: Floats | None = None
    trials: Ints | None = None
    attributes: Mapping[str, Array] = field(default_factory=dict)
    behaviour: Mapping[str, Floats] = field(default_factory=dict)
    signal: Spikes | Traces | None = None
    simulated: bool = False
    provenance: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for what, values, wanted, unit in (
            ("neuron names", self.ids, self.n_neurons, "neurons"),
            ("positions", self.positions, self.n_neurons, "neurons"),
            ("labels", self.labels, self.n_samples, "samples"),
            ("times", self.times, self.n_samples, "samples"),
            ("trial numbers", self.trials, self.n_samples, "samples"),
            *(
                (f"values of {name!r}", values, self.n_neurons, "neurons")
                for name, values in self.attributes.items()
            ),
            *(
                (f"values of {name!r}", values, self.n_samples, "samples")
                for name, values in self.behaviour.items()
            ),
        ):
            if values is not None and len(values) != wanted:
                raise InputError(
                    f"There are {len(values):,} {what} for {wanted:,} {unit}. "
                    "Give one for each, or check which axis holds the neurons."
                )
        if self.ids is not None and len(np.unique(self.ids)) < self.n_neurons:
            raise InputError("Two neurons have the same name. Give each neuron its own.")
        if self.positions is not None and not (
            self.positions.shape[1:] in ((2,), (3,)) and np.isfinite(self.positions).all()
        ):
            raise InputError("Positions need two or three finite coordinates for each neuron.")
        if self.signal is not None and self.signal.checksum != checksum(self.bits, self.n_samples):
            object.__setattr__(self, "signal", None)  # shuffled bits, say, have no signal

    @classmethod
    def from_array(
        cls,
        activity: Any,
        *,
        name: str = "recording",
        ids: ArrayLike | None = None,
        positions: ArrayLike | None = None,
        labels: ArrayLike | None = None,
        times: ArrayLike | None = None,
        trials: ArrayLike | None = None,
        attributes: Mapping[str, ArrayLike] | None = None,
        behaviour: Mapping[str, ArrayLike] | None = None,
        simulated: bool = False,
    ) -> Recording:
        """Wrap binary activity that has neurons in rows. `load` takes anything else.

        Args:
            activity: a dense or SciPy sparse neurons × samples matrix of 0/1, true/false or ±1.
            name: what pages and reports call it.
            ids: a distinct name for each neuron.
            positions: (neurons, 2 or 3) coordinates.
            labels: the condition of each sample.
            times: the time of each sample, in seconds.
            trials: the trial of each sample, and −1 or NaN between trials.
            attributes: for each name, such as "area", one value a neuron. A DataFrame will do.
            behaviour: for each name, such as "speed", one number a sample. A DataFrame will do.
            simulated: marks it as simulated, on every page and export.

        Returns:
            The recording, at one bit a neuron and sample.

        Examples:
            >>> import gspviz
            >>> recording = gspviz.Recording.from_array([[0, 1, 1], [1, 0, 1]], ids=["a", "b"])
            >>> recording.n_neurons, recording.n_samples
            (2, 3)
        """
        try:
            matrix = activity.tocsr() if hasattr(activity, "tocsr") else np.asarray(activity)
        except ValueError:
            raise InputError(
                "The rows differ in length. Give a neurons × samples matrix."
            ) from None
        return cls(
            bits=_pack_states(matrix),
            n_samples=int(matrix.shape[1]),
            name=name,
            ids=None if ids is None else np.asarray(ids).astype(np.str_),
            positions=None if positions is None else np.asarray(positions, np.float64),
            labels=None if labels is None else np.asarray(labels).astype(np.str_),
            times=None if times is None else np.asarray(times, np.float64),
            trials=None if trials is None else _numbered(np.asarray(trials)),
            attributes={
                str(k): as_attribute(values)
                for k, values in ({} if attributes is None else attributes).items()
            },
            behaviour={
                str(k): _as_behaviour(str(k), values)
                for k, values in ({} if behaviour is None else behaviour).items()
            },
            simulated=simulated,
        )

    @property
    def n_neurons(self) -> int:
        return len(self.bits)

    @cached_property
    def counts(self) -> Ints:
        """The number of samples in which each neuron is active."""
        return np.bitwise_count(self.bits).sum(axis=1, dtype=np.int64)

    @property
    def position_unit(self) -> str | None:
        """The unit of `positions`, such as "µm" or "pixels", if the file told it."""
        return self.provenance.get("position_unit")

    @property
    def named_by_row(self) -> bool:
        """Whether `ids` are only the rows that unnamed neurons had before a `select`."""
        marked = self.ids is not None and self.provenance.get("named_by_row")
        return bool(marked and np.char.isdecimal(np.asarray(self.ids, np.str_)).all())

    @property
    def varying(self) -> Ints:
        """The rows of the neurons that change state. Only these are fitted."""
        return np.flatnonzero((self.counts > 0) & (self.counts < self.n_samples))

    @cached_property
    def digest(self) -> str:
        """SHA-256 of everything that a result can depend on. The name is no part of it."""
        content = hashlib.sha256(f"{self.n_neurons} {self.n_samples} {self.simulated}".encode())
        content.update(np.ascontiguousarray(self.bits).data)
        # A saved model knows its recording by this, so the names that `select` gives do not count.
        for values in (
            None if self.named_by_row else self.ids,
            self.positions,
            self.labels,
            self.times,
        ):
            content.update(repr(None if values is None else values.tolist()).encode())
        # These count only where present, so that recordings stored in format 1 keep their digests.
        if self.trials is not None:
            content.update(repr(("trials", self.trials.tolist())).encode())
        for name in sorted(self.attributes):
            content.update(repr((name, self.attributes[name].tolist())).encode())
        for name in sorted(self.behaviour):
            content.update(repr(("behaviour", name)).encode())
            content.update(np.nan_to_num(self.behaviour[name], nan=np.inf).astype("<f8").data)
        return content.hexdigest()

    def to_array(self, neurons: Array | slice | None = None) -> Bools:
        """Unpack the activity.

        Args:
            neurons: only these rows.

        Returns:
            A neurons × samples array of true and false.

        Examples:
            >>> import gspviz
            >>> recording = gspviz.Recording.from_array([[0, 1, 1], [1, 0, 1]])
            >>> recording.to_array().sum(axis=1).tolist()
            [2, 2]
        """
        return unpack(self.bits if neurons is None else self.bits[neurons], self.n_samples)

    def select(
        self, *, neurons: ArrayLike | None = None, samples: ArrayLike | None = None
    ) -> Recording:
        """Keep some neurons and samples, in the order given.

        Args:
            neurons: rows, as a list, a slice or a mask.
            samples: the same, of the samples.

        Returns:
            A new recording, with the names, positions, attributes, labels, times, trials and
            behaviour that go with them. Neurons without names are named by the rows that they had,
            so that each is still paired with itself in a comparison.

        Examples:
            >>> import gspviz
            >>> recording = gspviz.Recording.from_array([[0, 1, 1], [1, 0, 1]], labels=[1, 2, 2])
            >>> recording.select(samples=recording.labels == "2").n_samples
            2
        """
        chosen = self
        if neurons is not None:
            rows = _indices(neurons, self.n_neurons, "neurons")
            ids, provenance = _take(self.ids, rows), self.provenance
            moved = not np.array_equal(rows, np.arange(self.n_neurons))
            if ids is None and moved and len(np.unique(rows)) == len(rows):
                ids, provenance = (
                    rows.astype(np.str_),
                    {**provenance, "named_by_row": self.n_neurons},
                )
            bits = self.bits[rows]
            chosen = replace(
                chosen,
                bits=bits,
                signal=self.signal and self.signal.select(bits, rows, slice(None)),
                ids=ids,
                provenance=provenance,
                positions=_take(self.positions, rows),
                attributes={name: values[rows] for name, values in self.attributes.items()},
            )
        if samples is not None:
            columns = _indices(samples, self.n_samples, "samples")
            bits = take_samples(chosen.bits, self.n_samples, columns)
            chosen = replace(
                chosen,
                bits=bits,
                n_samples=len(columns),
                signal=chosen.signal and chosen.signal.select(bits, slice(None), columns),
                labels=_take(self.labels, columns),
                times=_take(self.times, columns),
                trials=_take(self.trials, columns),
                behaviour={name: values[columns] for name, values in self.behaviour.items()},
            )
        return chosen

    def rebinarized(
        self, *, bin_width: float | None = None, threshold: float | None = None
    ) -> Recording:
        """Cut the kept spike times or traces again, into the bits that loading anew would give.

        A selection is cut as its whole recording would be, and then selected again.

        Args:
            bin_width: for spike times, in seconds.
            threshold: for traces, in standard deviations above each one's mean.

        Returns:
            A new recording, with the same names, labels, trials, behaviour and unobserved time.

        Raises:
            InputError: it keeps no signal of that kind. The message says how to add it.

        Examples:
            >>> import gspviz, numpy as np
            >>> random = np.random.default_rng(0)
            >>> trains = [np.sort(random.uniform(0, 60, n)) for n in (300, 200, 250)]
            >>> gspviz.load(trains, stop=60).rebinarized(bin_width=0.05)
            <Recording 'recording': 3 neurons × 1,200 samples>
        """
        from gspviz.recordings.importing import recutting  # keeps `import gspviz` quick

        if (bin_width is None) == (threshold is None):
            raise InputError("Give either bin_width, for spike times, or threshold, for traces.")
        if threshold is not None:
            changes = recutting.at_threshold(signal_of(self, Traces), threshold, self.provenance)
        else:
            known = recutting.BySample(self.labels, self.trials, self.behaviour)
            spikes = signal_of(self, Spikes)
            rows, changes = recutting.at_bin_width(spikes, bin_width, known, self.provenance)
            if len(rows) < self.n_neurons:
                fewer = self.select(neurons=rows)
                changes["provenance"] = {**fewer.provenance, **changes["provenance"]}
                return replace(fewer, **changes)
        return replace(self, **changes)

    def _repr_html_(self) -> str:
        labels = [] if self.labels is None else np.unique(self.labels).tolist()
        placed = None if self.positions is None else f"{self.positions.shape[1]}-D"
        return display.card(
            f"Recording: {self.name}" + (" (simulated)" if self.simulated else ""),
            {
                "Neurons × samples": f"{self.n_neurons:,} × {self.n_samples:,}",
                "Active": f"{self.counts.sum() / max(self.n_neurons * self.n_samples, 1):.2%}",
                "Duration": None if self.times is None else f"{np.ptp(self.times):,.1f} s",
                "Labels": ", ".join(labels[:8])
                + (f" and {len(labels) - 8:,} more" * (len(labels) > 8)),
                "Trials": None if self.trials is None else len(set(self.trials.tolist()) - {-1}),
                "Positions": placed and ", in ".join(filter(None, [placed, self.position_unit])),
                "Attributes": ", ".join(self.attributes),
                "Behaviour": ", ".join(self.behaviour),
                "Keeps": self.signal and self.signal.words,
                "Read from": self.provenance.get("file") or self.provenance.get("format"),
                "Warnings": in_python(" ".join(self.provenance.get("warnings", ()))),
            },
        )

    def __repr__(self) -> str:
        return f"<Recording {self.name!r}: {self.n_neurons:,} neurons × {self.n_samples:,} samples>"


def signal_of(recording: Recording, kind: type[Kept]) -> Kept:
    """Its `Spikes` or its `Traces`, or else an error that says why it has none."""
    if recording.signal is None:
        raise InputError(f"This needs {kind.words}. {why_not_kept(recording.provenance)}")
    if not isinstance(recording.signal, kind):
        raise InputError(
            f"This needs {kind.words}, but the recording was made from {recording.signal.words}, "
            f"with a {recording.signal.setting}."
        )
    return recording.signal


def as_attribute(values: ArrayLike) -> Array:
    """One value a neuron, as numbers if they all are numbers, and else as text."""
    array = np.asarray(values)
    if array.ndim != 1:
        raise InputError(f"An attribute needs one value a neuron, but has shape {array.shape}.")
    if array.dtype.kind in "iuf":
        return array.astype(np.float64 if array.dtype.kind == "f" else np.int64)
    if array.dtype.kind == "O":
        return np.array(["" if str(v) in _UNKNOWN else str(v) for v in array], np.str_)
    return array.astype(np.str_)


def _as_behaviour(name: str, values: ArrayLike) -> Floats:
    array = np.asarray(values)
    if array.ndim != 1 or array.dtype.kind not in "biuf":
        raise InputError(
            f"The behaviour {name!r} needs one number a sample, but has shape {array.shape} and "
            f"type {array.dtype}. Give each coordinate a name of its own, and text as labels."
        )
    return np.where(np.isfinite(array), array, np.nan).astype(np.float64)


def _numbered(trials: Array) -> Ints:
    """Integers stay as they are. Anything else names trials, which are then counted.

    What is negative, NaN or empty lies between trials.
    """
    if trials.dtype.kind in "iu":
        return np.maximum(trials.astype(np.int64), -1)
    if trials.dtype.kind == "f":
        inside = np.isfinite(trials) & (trials >= 0)
    else:
        trials = trials.astype(np.str_)
        inside = ~np.isin(trials, ["", "-1", "-1.0", *_UNKNOWN])
    _, first, which = np.unique(trials[inside], return_index=True, return_inverse=True)
    numbers = np.full(trials.shape, -1)
    numbers[inside] = np.argsort(np.argsort(first))[which]
    return numbers


def _indices(chosen: ArrayLike, total: int, what: str) -> Ints:
    """Indices or a mask, as indices. Negative ones count from the end, as in NumPy."""
    try:
        picked = np.arange(total)[chosen] if isinstance(chosen, slice) else np.asarray(chosen)
    except (ValueError, TypeError):
        picked = np.asarray(None)
    if picked.ndim != 1 or (picked.size and picked.dtype.kind not in "biu"):
        raise InputError(
            f"{what} must be a list of whole numbers, or a mask of true and false, but is "
            f"{reprlib.repr(chosen)}. For the first three, give {what}=[0, 1, 2]."
        )
    if picked.dtype.kind == "b":
        if len(picked) != total:
            raise InputError(
                f"The mask has {len(picked):,} values for {total:,} {what}. Give one for each."
            )
        picked = np.flatnonzero(picked)
    if not picked.size:
        raise InputError(f"This keeps none of the {total:,} {what}. Choose at least one.")
    if picked.min() < -total or picked.max() >= total:
        raise InputError(
            f"There are {total:,} {what}, numbered from 0 to {total - 1:,}. "
            f"Leave out {picked.max() if picked.max() >= total else picked.min()}."
        )
    return picked.astype(np.int64) % total


def _take(values: Array | None, index: Array) -> Any:
    return None if values is None else values[index]


def _pack_states(matrix: Any) -> Bits:
    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
        raise InputError(
            f"Expected a neurons × samples matrix of numbers, but got shape {matrix.shape} "
            f"of type {matrix.dtype}. To read a file, call gspviz.load first."
        )
    n_neurons, n_samples = matrix.shape
    bits = np.empty((n_neurons, -(-n_samples // 64)), np.uint64)
    silent = -1 if matrix.dtype.kind in "if" and matrix.size and matrix.min() == -1 else 0
    for block in row_blocks(n_neurons, n_samples):
        values = matrix[block]
        values = values.toarray() if hasattr(values, "toarray") else values
        active = values if values.dtype.kind == "b" else values == 1
        if active is not values and not (valid := active | (values == silent)).all():
            row, column = np.argwhere(~valid)[0]
            raise InputError(
                f"Activity must be all 0/1, true/false or ±1, but neuron {row + block.start}, "
                f"sample {column} holds {values[row, column]}. Binarize it first; "
                "gspviz.load does that for files."
            )
        bits[block] = pack(active)
    return bits
