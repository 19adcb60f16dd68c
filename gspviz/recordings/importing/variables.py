"""Finding the activity among a file's variables, by weighing the evidence for each."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gspviz.errors import InputError
from gspviz.recordings.importing.candidates import (
    Candidate,
    Store,
    candidates_in,
    of_events,
)
from gspviz.recordings.importing.choices import Reading, listed
from gspviz.recordings.importing.contents import Contents, Events, Variable
from gspviz.recordings.importing.evidence import values
from gspviz.recordings.importing.evidence.names import SPIKES, NameScore, named
from gspviz.recordings.importing.evidence.values import Look
from gspviz.recordings.importing.stated_activity import as_stated

_CLEAR = 4  # points by which a winner must lead: more than a name alone can give
_MOST_LOOKS = 40


@dataclass
class _Weighed:
    """`look` is None until the values have been looked at."""

    candidate: Candidate
    named: NameScore
    by_shape: int
    look: Look | None = None

    @property
    def points(self) -> int:
        return self.named + self.by_shape + (self.look or values.PLAIN).points


def contents_of(
    format: str,
    variables: Mapping[str, Variable],
    reading: Reading,
    trains: Mapping[str, Events] | None = None,
) -> Contents:
    """`likeliest`, for arrays in memory. `trains` hold a list of spike times for each neuron."""
    nested = {name: of_events(name, events, variables) for name, events in (trains or {}).items()}
    return likeliest(Store(format, dict(variables), nested), reading)


def list_contents(store: Store, reading: Reading) -> None:
    reading.arrays |= store.variables
    for name, nested in store.nested.items():
        cells = Variable(tuple(filter(None, nested.shape)), lambda: np.empty(0), role="cells")
        reading.arrays[name] = nested.events or cells


def likeliest(store: Store, reading: Reading) -> Contents:
    """Read the likeliest variable. When it is no clear winner, warn and name its rivals."""
    candidates = candidates_in(store)
    list_contents(store, reading)
    if (stated := as_stated(store, candidates, reading)) is not None:
        return stated
    if not candidates:
        raise InputError(_no_matrix(store))
    ranked = _ranked(list(candidates.values()), look="var" not in reading.options)
    best, rivals = ranked[0], [other for other in ranked[1:] if _is_rival(ranked[0], other)]
    reason = "the only candidate" if len(ranked) == 1 else _reason(best, unclear=bool(rivals))
    name = reading.choose("var", best.candidate.name, reason, [w.candidate.name for w in ranked])
    if "var" not in reading.options:
        tables = [f"{name} (a table)" for name, kind in store.unread.items() if "table" in kind]
        if rivals:
            reading.warn(
                f"It is not clear which variable is the activity. {_titled(best)} was read, but it "
                f"could be {listed(map(_titled, rivals), 6)}. Choose with `var=`."
            )
        elif best.named + (best.look or values.PLAIN).points < 0 or best.points < -_CLEAR:
            reading.warn(f"{_titled(best)} was read, but may not be neural activity (`var=`).")
        elif tables and best.named < NameScore.GENERIC:
            reading.warn(f"{name} was read, and not {listed(tables)}. {_WAY_OUT}")
    return candidates[name].contents(store.format, reading)


def _ranked(candidates: list[Candidate], *, look: bool) -> list[_Weighed]:
    sizes = [_size(candidate) for candidate in candidates]
    names = [named(candidate.name) for candidate in candidates]
    largest = max(sizes)
    weighed = [
        _Weighed(candidate, name, (size >= 0.99 * largest) - _against_shape(candidate))
        for candidate, name, size in zip(candidates, names, sizes, strict=True)
    ]
    if look and (len(weighed) > 1 or weighed[0].named < 0):
        weighed.sort(key=_order, reverse=True)
        best = weighed[0]
        for each in weighed[:_MOST_LOOKS]:  # a look may load a large array, so only if it matters
            if best.look is None or best.look.points <= 0 or not _is_outclassed(each, best):
                each.look = each.candidate.look()
                if each.look == values.SPIKE_TIMES and each.candidate.variable:
                    each.by_shape = max(each.by_shape, 0)  # a list of events is narrow
                best = max(best, each, key=_order)
    weighed.sort(key=_order, reverse=True)
    first = weighed[0]
    # Of several forms of one recording, the names decide, and then the order in the file.
    forms = [w for w in weighed if w is first or _is_sound_form(w, first)]
    order = [candidate.name for candidate in candidates]
    first = max(
        forms,
        key=lambda w: (
            bool(SPIKES.search(w.candidate.name)),
            w.named,
            -order.index(w.candidate.name),
        ),
    )
    weighed.sort(key=lambda each: each is not first)
    # Spike times that the lab has also binned are read as the lab binned them.
    binned = [w for w in weighed if w.candidate.variable and w.look == values.ACTIVITY]
    if first.look == values.SPIKE_TIMES and binned and _are_one_recording(binned[0], first):
        weighed.remove(binned[0])
        weighed.insert(0, binned[0])
    return weighed


def _is_sound_form(other: _Weighed, best: _Weighed) -> bool:
    sound = other.named >= 0 and other.look in (values.ACTIVITY, values.PLAIN)
    return sound and _move_together(best.candidate, other.candidate)


def _move_together(first: Candidate, second: Candidate) -> bool:
    if not (first.variable and second.variable and first.shape == second.shape):
        return False
    return len(first.shape) == 2 and values.move_together(
        values.piece_of(first.variable.matrix()), values.piece_of(second.variable.matrix())
    )


def _size(candidate: Candidate) -> int:
    return (
        math.prod(candidate.shape) if candidate.variable or candidate.joins else candidate.shape[-1]
    )


def _against_shape(candidate: Candidate) -> int:
    """Points lost for few neurons, few samples, or as many of one as of the other."""
    lengths = sorted(candidate.shape)
    square = candidate.variable is not None and lengths == lengths[:1] * 2
    return 2 * (0 < lengths[-2] <= 3) + 3 * (math.prod(lengths[1:]) < 50 or square)


def _order(weighed: _Weighed) -> tuple[int, ...]:
    candidate = weighed.candidate
    return (
        weighed.points,
        weighed.look is not None,
        candidate.variable is not None and min(candidate.shape) > 3,
        -candidate.shape[0] if candidate.events else _size(candidate),
        bool(SPIKES.search(candidate.name)),
    )


def _is_outclassed(other: _Weighed, best: _Weighed) -> bool:
    """Whether it is clearly behind, however much its values may look like activity."""
    # What shares a length with the activity is more often made from it than a second recording.
    related = bool(set(other.candidate.shape) & set(best.candidate.shape))
    discounted = other.named < 0 or other.by_shape < 0 or related
    at_most = other.named + other.by_shape + values.ACTIVITY.points
    behind = discounted and at_most <= best.points - _CLEAR
    return behind or (other.named < 0 < best.named and best.points >= at_most)


def _is_rival(best: _Weighed, other: _Weighed) -> bool:
    if best.look is None:
        return False
    points = (other.look or values.ACTIVITY).points
    looks_better = other.look is not None and points > max(best.look.points, 0)
    behind = points <= 0 and other.points <= best.points - _CLEAR
    if other.look is not None and best.look.points > 0:
        # Values outrank a name, but only the plainest do so without a word.
        disagree = other.named == NameScore.ACTIVITY > best.named
        lines, best_lines = min(other.candidate.shape), min(best.candidate.shape)
        plain = other.look == values.PLAIN and best.named < NameScore.ACTIVITY and other.named >= 0
        if points <= 0:
            behind = not (disagree or (plain and 2 * lines > best_lines))
        behind |= other.look in (values.SYMMETRIC, values.CONSTANT)
        behind |= other.look != values.SPIKE_TIMES and lines <= 3 and not 0 < best_lines <= 3
    if not looks_better and (behind or _is_outclassed(other, best)):
        return False
    return not _are_one_recording(best, other)


def _are_one_recording(best: _Weighed, other: _Weighed) -> bool:
    """Whether `other` is the same neurons in another form, as traces are beside their spikes."""
    first, second = best.candidate, other.candidate
    if first.joins and second.name.startswith(first.name.removesuffix(":}")):
        return True
    if first.events and second.events:  # the same trains, perhaps with a cell or two of settings
        n = min(first.shape[0], second.shape[0])
        these, those = (each.times[each.neurons < n] for each in (first.events, second.events))
        return np.array_equal(these, those)
    if first.variable is None or second.variable is None or other.look == values.SPIKE_TIMES:
        matrix_and_times = best.look == values.ACTIVITY and other.look == values.SPIKE_TIMES
        same_neurons = min(second.shape) in (0, *first.shape) and max(first.shape) >= 100
        return matrix_and_times and same_neurons and best.named > 0
    if sorted(first.shape) != sorted(second.shape):
        return False
    if best.named == NameScore.ACTIVITY and (
        other.named < best.named or (SPIKES.search(first.name) and not SPIKES.search(second.name))
    ):
        return True
    return _move_together(first, second)


def _reason(best: _Weighed, *, unclear: bool) -> str:
    signs = ["its name"] * (best.named > 0) + ["its shape"] * (best.by_shape > 0)
    if best.look and best.look.points > 0:
        signs.append(f"values that look like {best.look.like}")
    return (
        "a guess, " if unclear else "the likeliest, "
    ) + f"by {' and '.join(signs) or 'elimination'}"


def _titled(weighed: _Weighed) -> str:
    candidate = weighed.candidate
    shape = " × ".join(f"{size:,}" for size in candidate.shape)
    return f"{candidate.name} ({'spike times' if weighed.look == values.SPIKE_TIMES else shape})"


_WAY_OUT = (
    "MATLAB objects are not read: save plain arrays, as table2array or struct gives, "
    "or write a table to CSV with writetable."
)


def _no_matrix(store: Store) -> str:
    if store.unread:
        objects = listed(f"{name} ({kind})" for name, kind in store.unread.items())
        return f"It holds no activity outside {objects}. {_WAY_OUT}"
    if not store.variables:
        return "It holds no arrays of numbers. Save a neurons × samples matrix in it."
    found = listed(
        f"{name} ({'text' if v.text else ' × '.join(map(str, v.shape)) or 'one number'})"
        for name, v in store.variables.items()
    )
    return (
        f"It holds no matrix with at least two neurons and two samples, only {found}. "
        "If these are spikes, say which are the `spike_times=` and which the `unit_ids=`."
    )
