"""Count one neuron's coincidences with 512 others at a time.

A *tile* holds 512 neurons, with one 64-byte row for each sample. Adding up the rows of the
samples in which a neuron is active gives its pair counts with all 512. Neural activity is
sparse, so this touches far less memory than AND and popcount over every sample, and it is
cheap enough that the search recounts pairs instead of storing N × N of them.

Past the processor's cache, the exact search waits on memory for these rows. Laying all tiles out
by sample is slower, and keeping recent rows of counts would save under a third of the counting.
"""

from math import prod
from typing import Any

import numpy as np

from gspviz.arrays import Array, Bits, Ints
from gspviz.engine.intrinsics import (
    add_planes,
    full_add,
    lesser,
    load_row,
    lowest_bit,
    popcount,
    prefetch,
    store_by_sample,
)
from gspviz.engine.kernel import in_parallel, inline, kernel, routine

TILE = 512
GROUP = 16  # rows added between carries into the high bit planes
_ROUND = 240  # rows added before eight bit planes could overflow


def tile_count(n_neurons: int) -> int:
    return -(-n_neurons // TILE)


def aligned(shape: tuple[int, ...], dtype: type) -> Array:
    """Zeros that start on a cache line, so that no vector straddles two."""
    size = prod(shape) * np.dtype(dtype).itemsize
    memory = np.zeros(size + 64, np.uint8)
    start = -memory.ctypes.data % 64
    return memory[start : start + size].view(dtype).reshape(shape)


def empty_tiles(bits: Bits) -> Array:
    """Room for the tiles of all neurons. Each tile ends with one row of zeros, for padding."""
    return aligned((tile_count(len(bits)), 64 * bits.shape[1] + 1, 64), np.uint8)


def fill_tiles(tiles: Array, bits: Bits, neurons: Ints, threads: int) -> Array:
    """Lay out `neurons` in the first tiles, in order, and return those tiles."""
    used = tiles[: tile_count(len(neurons))]

    def fill(thread: int) -> None:
        for tile in range(thread, len(used), threads):
            own = neurons[tile * TILE : (tile + 1) * TILE]
            fill_tile(used[tile], bits, own, 0, np.zeros(TILE, np.uint64))

    in_parallel(fill, threads)
    return used


def sample_list(bits: Bits, *leading: int) -> Ints:
    """Room for what `list_active` writes."""
    return np.empty((*leading, 64 * bits.shape[1] + GROUP), np.int32)


@kernel
def fill_tile(tile: Array, bits: Bits, neurons: Ints, first_word: int, column: Bits) -> None:
    """The neuron in place n becomes bit n // 64 of byte n % 64 in every sample's row."""
    for word in range(lesser(len(tile) // 64, bits.shape[1] - first_word)):
        for place in range(len(neurons)):
            column[place] = bits[np.uint64(neurons[place]), np.uint64(first_word + word)]
        for part in range(8):
            store_by_sample(tile, 64 * word, column, part)


@inline
def list_bits(word: Any, offset: int, listed: Ints, length: int) -> int:
    """Append `offset` plus the position of each set bit; return the new length.

    They are written four at a time, and the spare ones overwritten later, so that the processor
    seldom has to guess how many there are.
    """
    end = length + popcount(word)
    while True:
        for spare in range(4):
            listed[np.uint64(length + spare)] = offset + lowest_bit(word)
            word &= word - np.uint64(1)
        length += 4
        if length >= end:
            return end


@routine
def list_active(words: Bits, padding: int, samples: Ints) -> int:
    """List the samples in which a neuron is active, padded to whole groups; return the length."""
    length: Any = np.int64(0)  # for a plain 0, Numba would compile `list_bits` a second time
    for word in range(len(words)):
        length = list_bits(words[word], 64 * word, samples, length)
    while length % GROUP:
        samples[length] = padding
        length += 1
    return length


@inline
def _row(tile: Array, samples: Ints, at: int, ahead: int | None) -> Any:
    sample = samples[np.uint64(at)]
    if ahead is not None:
        prefetch(tile, 64 * (sample + ahead))
    return load_row(tile, sample)


@inline
def _add_four(
    tile: Array, samples: Ints, at: int, ahead: int | None, ones: Any, twos: Any
) -> tuple[Any, Any, Any]:
    """Add four rows to the two lowest bit planes: the new planes, and the carries."""
    ones, early = full_add(ones, _row(tile, samples, at, ahead), _row(tile, samples, at + 1, ahead))
    ones, late = full_add(
        ones, _row(tile, samples, at + 2, ahead), _row(tile, samples, at + 3, ahead)
    )
    twos, carry = full_add(twos, early, late)
    return ones, twos, carry


@routine
def count_tile(tile: Array, samples: Ints, length: int, totals: Ints) -> None:
    """`add_counts` from zero. The next tile follows in memory, and will want the same samples."""
    for place in range(TILE):
        totals[place] = 0
    add_counts(tile, samples, length, len(tile), totals)


@inline
def add_counts(tile: Array, samples: Ints, length: int, ahead: int | None, totals: Ints) -> None:
    """Add to `totals` the number of the listed samples in which each of the 512 is active.

    The running sums are kept as bit planes and fed through a tree of carry-save adders
    (Harley and Seal's scheme), about five vector operations for each row. The rows that lie
    `ahead` of those read are fetched into the cache.
    """
    zero = load_row(tile, len(tile) - 1)
    for start in range(0, length, _ROUND):
        ones = twos = fours = eights = p16 = p32 = p64 = p128 = zero
        for at in range(start, lesser(start + _ROUND, length), GROUP):
            ones, twos, early = _add_four(tile, samples, at, ahead, ones, twos)
            ones, twos, late = _add_four(tile, samples, at + 4, ahead, ones, twos)
            fours, first_half = full_add(fours, early, late)
            ones, twos, early = _add_four(tile, samples, at + 8, ahead, ones, twos)
            ones, twos, late = _add_four(tile, samples, at + 12, ahead, ones, twos)
            fours, second_half = full_add(fours, early, late)
            eights, carry = full_add(eights, first_half, second_half)
            p16, carry = full_add(p16, carry, zero)
            p32, carry = full_add(p32, carry, zero)
            p64, carry = full_add(p64, carry, zero)
            p128, _ = full_add(p128, carry, zero)
        add_planes(totals, (ones, twos, fours, eights, p16, p32, p64, p128))


def count_rows(tiles: Array, bits: Bits, neurons: Ints) -> Ints:
    """Raw pair counts of each of `neurons` with all that `tiles` hold, padding included."""
    totals = np.empty((len(neurons), len(tiles), TILE), np.int32)
    _count_rows(tiles, bits, np.array(neurons, np.int64), sample_list(bits), totals)
    return totals.reshape(len(neurons), len(tiles) * TILE)


@kernel
def _count_rows(tiles: Array, bits: Bits, neurons: Ints, samples: Ints, totals: Ints) -> None:
    for row in range(len(neurons)):
        length = list_active(bits[neurons[row]], 64 * bits.shape[1], samples)
        for tile in range(len(tiles)):
            count_tile(tiles[tile], samples, length, totals[row, tile])
