"""Cut, splice and rotate a recording in time, without unpacking its bits."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gspviz.analysis.time_blocks import Span
from gspviz.arrays import Bits, Ints
from gspviz.engine.kernel import thread_count
from gspviz.errors import InputError
from gspviz.recordings.recording import Recording, row_blocks

_CACHE_BYTES = 32 << 20
_WITHOUT_TIME: dict[str, Any] = dict.fromkeys(["labels", "times", "trials", "signal"])
_WITHOUT_TIME["behaviour"] = {}


def spliced(recording: Recording, spans: Sequence[Span]) -> Recording:
    """The recording made of these spans, end to end."""
    length = sum(stop - start for start, stop in spans)
    bits = splice_bits(recording.bits, spans)
    return replace(recording, bits=bits, n_samples=length, **_WITHOUT_TIME)


def rotated(recording: Recording, shifts: Ints) -> Recording:
    """Each neuron starts at its own sample ``shifts[i]`` and wraps round at the end."""
    length = recording.n_samples
    bits = np.empty_like(recording.bits)
    words = np.arange(bits.shape[1] + 1)
    for rows in row_blocks(recording.n_neurons, length):
        twice = np.pad(splice_bits(recording.bits[rows], [(0, length)] * 2), ((0, 0), (0, 1)))
        window = np.take_along_axis(twice, shifts[rows, None] // 64 + words, axis=1)
        bits[rows] = _drop_low_bits(window, (shifts[rows, None] % 64).astype(np.uint64))
    bits[:, -1] &= _last_word_mask(length)
    return replace(recording, bits=bits, **_WITHOUT_TIME)


def splice_bits(bits: Bits, spans: Sequence[Span]) -> Bits:
    """`spliced` for bare rows of packed bits."""
    length = sum(stop - start for start, stop in spans)
    joined = np.zeros((len(bits), -(-length // 64)), np.uint64)
    filled = 0
    for start, stop in spans:
        words = -(-(stop - start) // 64)
        window = np.zeros((len(bits), words + 1), np.uint64)
        source = bits[:, start // 64 : start // 64 + words + 1]
        window[:, : source.shape[1]] = source
        piece = _drop_low_bits(window, np.uint64(start % 64))
        piece[:, -1] &= _last_word_mask(stop - start)

        word, offset = divmod(filled, 64)
        joined[:, word : word + words] |= piece << np.uint64(offset)
        if offset:
            spill = joined[:, word + 1 : word + words + 1]
            spill |= piece[:, : spill.shape[1]] >> np.uint64(64 - offset)
        filled += stop - start
    return joined


def affordable(n_neurons: int, n_samples: int, choices: tuple[int, int, int, int]) -> int:
    """How many refits to run: the first choice for a small recording, the last for a huge one.

    It depends on the size alone, so the result is the same on every machine.
    """
    # A search costs N² pair counts, and these grow dearer past a few thousand samples.
    size = n_neurons * max(n_samples / 5000, 1.0) ** 0.5
    return choices[int(np.searchsorted([500, 4000, 30_000], size))]


def require_count(name: str, value: Any, least: int) -> None:
    """Refuse anything but a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
        raise InputError(f"{name} is {value!r}. Give a whole number of {least} or more.")


def _drop_low_bits(window: Bits, count: Any) -> Bits:
    """Move every row down by 0 to 63 samples. The result is one word shorter."""
    # Two steps, because a shift by the full 64 bits is not defined.
    return (window[:, :-1] >> count) | (window[:, 1:] << np.uint64(1) << (np.uint64(63) - count))


def _last_word_mask(length: int) -> np.uint64:
    return np.uint64((1 << ((length - 1) % 64 + 1)) - 1)


def searches_at_once(recording: Recording) -> int:
    """How many repeats of the search to run at once, each with its share of the cores.

    Separate searches use cores better than one does, while their tiles all fit in the processor's
    cache. Small searches are mostly Python, which does not run in parallel.
    """
    fitting = _CACHE_BYTES // max(recording.bits.nbytes, 1)
    return max(1, min(thread_count(), fitting)) if recording.n_neurons > 3000 else 1
