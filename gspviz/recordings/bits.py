"""Activity at one bit a neuron and sample."""

from collections.abc import Iterator

import numpy as np

from gspviz.arrays import Bits, Bools, Ints

_BLOCK_CELLS = 1 << 22  # unpacked cells held at a time


def pack(active: Bools) -> Bits:
    """Pack each row into 64-bit words. Sample t is bit t % 64 of word t // 64; spare bits are 0."""
    rows, samples = active.shape
    packed = np.zeros((rows, -(-samples // 64) * 8), np.uint8)
    packed[:, : -(-samples // 8)] = np.packbits(active, axis=1, bitorder="little")
    return packed.view(np.uint64)


def unpack(bits: Bits, n_samples: int) -> Bools:
    """Undo `pack`."""
    as_bytes = np.ascontiguousarray(bits).view(np.uint8)
    return np.unpackbits(as_bytes, axis=1, count=n_samples, bitorder="little").view(np.bool_)


def row_blocks(n_rows: int, n_samples: int) -> Iterator[slice]:
    """Cut the rows into blocks that are small enough to unpack."""
    step = max(1, _BLOCK_CELLS // max(n_samples, 1))
    return (slice(start, start + step) for start in range(0, n_rows, step))


def take_samples(bits: Bits, n_samples: int, samples: Ints) -> Bits:
    """The bits of these samples, in the order given."""
    if np.array_equal(samples, np.arange(n_samples)):
        return bits
    taken = np.empty((len(bits), -(-len(samples) // 64)), np.uint64)
    for block in row_blocks(len(bits), max(n_samples, len(samples))):
        taken[block] = pack(unpack(bits[block], n_samples).take(samples, axis=1))
    return taken
