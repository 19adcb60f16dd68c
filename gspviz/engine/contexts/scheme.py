"""From the values of a per-sample variable to contexts: each value is one, or each bin of them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from gspviz.arrays import Array, Floats, Ints, Strings
from gspviz.errors import InputError

UNKNOWN = "unknown"  # the context of samples whose value is missing
_MISSING = ("", "nan", "None", "<NA>", "NaT")


@dataclass(frozen=True, eq=False)
class ContextScheme:
    """The contexts' `names`. If they are bins of a number, `cuts` holds where each next begins.

    With several variables, `parts` has a scheme for each, by its name, and a context is one of the
    combinations of theirs that occur.
    """

    names: Strings
    cuts: Floats | None = None
    parts: dict[str, "ContextScheme"] = field(default_factory=dict)

    @classmethod
    def of_parts(cls, parts: dict[str, "ContextScheme"], values: Array) -> "ContextScheme":
        """A context for each combination in `values`, which has a field for each part."""
        if len(parts) == 1:
            return next(iter(parts.values()))
        return cls(_combinations(parts, values)[0], parts=parts)

    @classmethod
    def of_values(cls, values: Array) -> "ContextScheme":
        """A context for each distinct value, in rising order."""
        names = np.unique(_as_names(np.unique(values)))
        numbers = as_numbers(np.where(names == UNKNOWN, "nan", names))
        if numbers is None:
            return cls(np.array(sorted(names.tolist(), key=_natural_order)))
        return cls(names[np.argsort(numbers, kind="stable")])

    @classmethod
    def of_bins(cls, numbers: Floats, n_bins: int) -> "ContextScheme":
        """Bins that hold about as many samples each. Ties can make them fewer."""
        known = numbers[np.isfinite(numbers)]
        ends = np.unique(np.quantile(known, np.arange(n_bins) / n_bins, method="higher"))
        bounds = [*ends, known.max()]
        digits = next(
            (d for d in range(3, 17) if len({f"{end:.{d}g}" for end in ends}) == len(ends)), 17
        )
        names = [f"{low:.{digits}g} to {high:.{digits}g}" for low, high in pairwise(bounds)]
        return cls(np.array(names + [UNKNOWN] * (len(known) < len(numbers))), ends[1:])

    def columns(self, values: Array) -> Ints:
        """Each value's place in `names`, or -1 for one that has no context here."""
        places = {name: place for place, name in enumerate(self.names.tolist())}
        if (given := len(variables_in(values))) != (fitted := len(self.parts) or 1):
            raise InputError(
                f"The contexts were made from {fitted} variable{'s' * (fitted > 1)}, and this is "
                f"{given}. Give a column for each, in the order in which they were fitted."
            )
        if self.parts:
            values, which = _combinations(self.parts, values)
            return np.array([places.get(name, -1) for name in values.tolist()], int)[which]
        if self.cuts is None:
            distinct, which = np.unique(values, return_inverse=True)
            return np.array([places.get(name, -1) for name in _as_names(distinct)], int)[which]
        numbers = as_numbers(values)
        if numbers is None:
            raise InputError("These contexts are bins of a number. Give numbers, not text.")
        bins = np.searchsorted(self.cuts, numbers, side="right")
        return np.where(np.isfinite(numbers), bins, places.get(UNKNOWN, -1))


def as_values(given: Any, n_samples: int) -> Array:
    """One number or one text for each sample; of several variables, one record.

    A single value stands for all samples. Several variables are a samples × k array, or named
    columns such as a dict's or a DataFrame's.
    """
    if isinstance(given, Mapping) or (hasattr(given, "columns") and hasattr(given, "items")):
        named = {str(name): as_values(each, n_samples) for name, each in given.items()}
        if len(named) > 1:
            layout = [(name, each.dtype) for name, each in named.items()]
            return np.asarray(np.rec.fromarrays(list(named.values()), dtype=layout))
        given = list(named.values())
    try:
        values = np.asarray(given)
    except ValueError:
        values = np.empty(0)
    if values.ndim == 0:
        values = np.repeat(values, n_samples)
    if values.ndim > 2 or n_samples not in values.shape or (n_samples and not values.size):
        raise InputError(
            f"The context has shape {values.shape}, but there are {n_samples:,} samples. Give one "
            "value for each sample, or a row for each sample with a column for each variable."
        )
    if values.size > n_samples:
        columns = values.T if len(values) == n_samples else values
        return as_values({f"z{place}": each for place, each in enumerate(columns)}, n_samples)
    if values.dtype.kind in "mM":
        return (values.ravel() - values.ravel()[0]) / np.timedelta64(1, "s")
    return values.ravel() if values.dtype.kind in "biufV" else values.ravel().astype(np.str_)


def variables_in(values: Array) -> dict[str, Array]:
    """Each variable in `as_values`' answer, by name."""
    return {name: values[name] for name in values.dtype.names or ()} or {"": values}


def _combinations(parts: dict[str, ContextScheme], values: Array) -> tuple[Strings, Ints]:
    """The names of the combinations that occur, in order, and which of them each sample has."""
    given, which, columns = variables_in(values), np.zeros(len(values), np.int64), {}
    in_order = [given[name] for name in parts] if given.keys() == parts.keys() else given.values()
    for (name, part), each in zip(parts.items(), in_order, strict=True):
        columns[name] = part.columns(each)
        codes = which * (len(part.names) + 1) + columns[name] + 1
        _, examples, which = np.unique(codes, return_index=True, return_inverse=True)
    words = [
        [f"{name} {text}" for text in np.append(part.names, "?")[columns[name][examples]]]
        for name, part in parts.items()
    ]
    return np.array([", ".join(each) for each in zip(*words, strict=True)], np.str_), which


def as_numbers(values: Array) -> Floats | None:
    """The values as numbers, with NaN for the missing, or None if some are other text."""
    if values.dtype.kind == "U":
        values = np.where(np.isin(values, _MISSING), "nan", values)
    try:
        return values.astype(np.float64)
    except ValueError:
        return None


def _natural_order(name: str) -> str:
    """So that "stimulus 9" comes before "stimulus 10"."""
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(20), name)


def _as_names(distinct: Array) -> Strings:
    """The number 2, the number 2.0 and the text "2" name the same context."""
    names = [
        str(int(value)) if distinct.dtype.kind == "f" and value.is_integer() else str(value)
        for value in distinct
    ]
    return np.array([UNKNOWN if name in _MISSING else name for name in names], np.str_)
