"""Which neuron of one recording is which of another: the one place where that is decided."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np

from gspviz.arrays import Ints, Strings
from gspviz.errors import InputError
from gspviz.recordings.conditions import letter, neuron_names
from gspviz.recordings.importing.choices import counted, listed
from gspviz.recordings.recording import Recording

MATCH_RULES = ("auto", "row", "none")


@dataclass(frozen=True, eq=False)
class Matching:
    """Row ``rows_a[n]`` of A is the same neuron as row ``rows_b[n]`` of B. `rows_a` rises.

    Attributes:
        by: "id", "row", or None when the populations differ.
        reason: a sentence on how they were matched, or why they cannot be.
        doubt: a caution, where another matching may have been meant.
    """

    by: str | None
    rows_a: Ints
    rows_b: Ints
    reason: str
    doubt: str = ""


def match_neurons(a: Any, b: Any, rule: str = "auto") -> Matching:
    """Match two recordings or models: by id when both have ids, and else by row.

    `rule` can force "row" or "none".
    """
    if rule not in MATCH_RULES:
        raise InputError(f"Cannot match neurons by {rule!r}. Use {', '.join(MATCH_RULES)}.")
    if rule == "none":
        return _unmatched("A and B are treated as different populations, as you asked.")
    (n_a, former_a), (n_b, former_b) = _sizes(a), _sizes(b)
    ids_a, ids_b = a.ids, b.ids
    # Former rows mean nothing between recordings that could not have been matched by row.
    are_strangers = former_a and former_b and former_a != former_b
    if rule == "auto" and n_a != n_b and not are_strangers:
        # An import that drops rows names the rest by their row numbers in the file.
        ids_a, ids_b = _or_rows(ids_a, n_a, ids_b), _or_rows(ids_b, n_b, ids_a)
    elif rule == "auto" and (former_a or former_b):
        by_former_row = _match_former_rows(ids_a, ids_b, n_a) if former_a == former_b else None
        if by_former_row is not None:
            return by_former_row
        rule = "row"
    if rule == "auto" and ids_a is not None and ids_b is not None:
        return _match_ids(ids_a, ids_b)
    if n_a != n_b:
        return _unmatched(
            f"The populations differ: A has {n_a:,} neurons and B has {n_b:,}, so rows cannot be "
            "matched. If some neurons are in both, import both with neuron names."
        )
    return Matching("row", np.arange(n_a), np.arange(n_a), "Neurons are matched by row.")


def require_match(a: Any, b: Any, rule: str = "auto", prefix: str = "") -> Matching:
    """`match_neurons`, which refuses different populations."""
    matching = match_neurons(a, b, rule)
    if matching.by is None:
        raise InputError(prefix + matching.reason)
    return matching


def _sizes(each: Any) -> tuple[int, int]:
    """Its number of rows, and that before any `select`, which is 0 if its neurons have names."""
    is_recording = isinstance(each, Recording)
    n_rows = each.n_neurons if is_recording else each.n_rows
    if each.ids is None:
        return n_rows, n_rows
    former = (each.provenance if is_recording else each.source).get("named_by_row", 0)
    return n_rows, int(former) if np.char.isdecimal(each.ids).all() else 0


def _match_former_rows(ids_a: Strings | None, ids_b: Strings | None, n: int) -> Matching | None:
    """For selections from unnamed recordings of one size. None where rows already agree."""
    ids_a, ids_b = (np.arange(n).astype(np.str_) if ids is None else ids for ids in (ids_a, ids_b))
    if np.array_equal(ids_a, ids_b):
        return None
    matching = _match_ids(ids_a, ids_b)
    doubt = (
        "Neurons were matched by the rows that they had before `select`. If it was used to line "
        'them up, give match="row".'
    )
    # Selections with nothing in common can only have been meant to line up.
    return replace(matching, doubt=doubt) if matching.by else None


def _or_rows(ids: Strings | None, n_rows: int, other: Strings | None) -> Strings | None:
    if ids is not None or other is None:
        return ids
    rows = np.arange(n_rows).astype(np.str_)
    return rows if np.isin(other, rows).all() else None


def _match_ids(ids_a: Strings, ids_b: Strings) -> Matching:
    _, rows_a, rows_b = np.intersect1d(ids_a, ids_b, assume_unique=True, return_indices=True)
    if len(rows_a) < 2:
        return _unmatched(
            f"The populations differ: A and B have {counted(len(rows_a), 'neuron name')} in common "
            f"(A has {listed(ids_a, 2)}; B has {listed(ids_b, 2)}). If they hold the same neurons "
            "in the same order, match them by row."
        )
    order = np.argsort(rows_a)
    return Matching("id", rows_a[order], rows_b[order], "Neurons are matched by name.")


def _unmatched(reason: str) -> Matching:
    return Matching(None, np.empty(0, np.int64), np.empty(0, np.int64), reason)


@dataclass(frozen=True, eq=False, kw_only=True)
class Pairing:
    """Which neurons two conditions are fitted on. Rows are A's, the numbering that both share.

    Attributes:
        neurons: the rows that vary in both. Empty when the populations differ.
        left_out: the names of all other neurons, under the reason for leaving them out.
        whole_a: whether `neurons` is all that a fit of A alone would use; `whole_b` likewise.
        aligned: whether B already numbers its neurons as A does.
    """

    matching: Matching
    neurons: Ints
    left_out: dict[str, Strings]
    whole_a: bool
    whole_b: bool
    aligned: bool

    @property
    def matched(self) -> bool:
        return self.matching.by is not None

    def describe(self, most: int = 8) -> str:
        """How neurons were matched and which were left out, naming `most` for each reason."""
        if not self.matched:
            return self.matching.reason
        if not self.left_out:
            return f"{self.matching.reason} All {len(self.neurons):,} vary in both conditions."
        reasons = "; ".join(
            f"{len(names):,} {reason} ({listed(names, most)})"
            for reason, names in self.left_out.items()
        )
        return (
            f"{self.matching.reason} Both are fitted on the {len(self.neurons):,} that vary in "
            f"both conditions. Left out: {reasons}."
        )


def pair_up(a: Recording, b: Recording, rule: str = "auto") -> Pairing:
    """Find the neurons that are in both recordings and change state in both."""
    matching = match_neurons(a, b, rule)
    rows_a, rows_b = matching.rows_a, matching.rows_b
    in_a, in_b = np.isin(rows_a, a.varying), np.isin(rows_b, b.varying)
    neurons = rows_a[in_a & in_b]
    if len(neurons) < 2:
        if matching.by is not None:
            matching = _unmatched(
                f"Only {len(neurons)} of the {len(rows_a):,} neurons in common change state in "
                "both conditions, and a network needs two. Choose longer conditions."
            )
        return Pairing(
            matching=matching,
            neurons=neurons[:0],
            left_out={},
            whole_a=True,
            whole_b=True,
            aligned=True,
        )
    names_a, names_b = neuron_names(a), neuron_names(b)
    left_out = {
        "only in A": np.delete(names_a, rows_a),
        "only in B": np.delete(names_b, rows_b),
        "constant in A": names_a[rows_a[~in_a & in_b]],
        "constant in B": names_a[rows_a[in_a & ~in_b]],
        "constant in both": names_a[rows_a[~in_a & ~in_b]],
    }
    return Pairing(
        matching=matching,
        neurons=neurons,
        left_out={reason: names for reason, names in left_out.items() if len(names)},
        whole_a=len(neurons) == len(a.varying),
        whole_b=len(neurons) == len(b.varying),
        aligned=a.n_neurons == b.n_neurons == len(rows_a) and np.array_equal(rows_a, rows_b),
    )


def renumbered(b: Recording, a: Recording, pairing: Pairing) -> Recording:
    """B with A's rows, names and positions. A neuron that B lacks is silent, so is never fitted."""
    if pairing.aligned:
        return b
    return _in_rows_of(a, b, pairing.matching.rows_a, pairing.matching.rows_b)


def lined_up(
    recordings: Sequence[Recording], rule: str = "auto"
) -> tuple[list[Recording], tuple[str, ...]]:
    """Each with the first one's rows, and any doubts. A neuron that one lacks is silent in all."""
    a, *others = recordings
    matchings = [
        require_match(a, b, rule, f"Taking condition {letter(place)} as B: " * (place > 1))
        for place, b in enumerate(others, 1)
    ]
    shared = reduce(np.intersect1d, (matching.rows_a for matching in matchings))
    rows = [shared, *(each.rows_b[np.searchsorted(each.rows_a, shared)] for each in matchings)]
    doubts = [matching.doubt for matching in matchings if matching.doubt][:1]
    if n_lost := max(each.n_neurons for each in recordings) - len(shared):
        doubts.append(f"Left out, as not in every condition: {counted(n_lost, 'neuron')}.")
    aligned = [_in_rows_of(a, b, shared, own) for b, own in zip(recordings, rows, strict=True)]
    return aligned, tuple(doubts)


def _in_rows_of(a: Recording, b: Recording, rows_a: Ints, rows_b: Ints) -> Recording:
    bits, rows = np.zeros((a.n_neurons, b.bits.shape[1]), np.uint64), np.zeros(a.n_neurons, int)
    bits[rows_a], rows[rows_a] = b.bits[rows_b], rows_b
    return replace(
        b,
        bits=bits,
        ids=a.ids,
        positions=a.positions,
        attributes=a.attributes,
        signal=b.signal and b.signal.select(bits, rows, slice(None)),
        provenance={**b.provenance, "named_by_row": a.provenance.get("named_by_row", 0)},
    )
