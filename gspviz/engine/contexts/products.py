"""The activity matrix X times a thin dense matrix, straight from the packed bits.

Activity is sparse, so adding one short row for each event is far less work than a dense product.
"""

import numpy as np

from gspviz.arrays import Bits, Floats
from gspviz.engine.intrinsics import lowest_bit
from gspviz.engine.kernel import in_parallel, kernel, thread_count

_STRETCH = 32  # words taken at a time, so that their samples' rows stay in cache
_WORDS_A_THREAD = 1 << 16  # less work than this is not worth starting a thread for


def sum_over_samples(bits: Bits, by_sample: Floats) -> Floats:
    """X @ by_sample: for each neuron, the sum of the rows of the samples in which it is active."""
    by_sample = np.ascontiguousarray(by_sample)
    by_neuron = np.zeros((len(bits), by_sample.shape[1]), by_sample.dtype)
    cuts = _cuts(bits, len(bits))

    def add(thread: int) -> None:
        rows = slice(cuts[thread], cuts[thread + 1])
        _add_rows(bits[rows], by_neuron[rows], by_sample, 0, bits.shape[1], True)

    in_parallel(add, len(cuts) - 1)
    return by_neuron


def sum_over_neurons(
    bits: Bits, by_neuron: Floats, n_samples: int, start: Floats | None = None
) -> Floats:
    """`start` + X.T @ by_neuron: for each sample, the sum of the rows of its active neurons."""
    by_neuron = np.ascontiguousarray(by_neuron)
    row = np.zeros(by_neuron.shape[1]) if start is None else start
    by_sample = np.repeat(row.astype(by_neuron.dtype)[None], n_samples, axis=0)
    cuts = _cuts(bits, bits.shape[1])
    in_parallel(
        lambda thread: _add_rows(bits, by_neuron, by_sample, cuts[thread], cuts[thread + 1], False),
        len(cuts) - 1,
    )
    return by_sample


def _cuts(bits: Bits, length: int) -> list[int]:
    """Threads write to separate rows, so no sum depends on how many there are."""
    threads = max(1, min(thread_count(), bits.size // _WORDS_A_THREAD, length))
    return [length * thread // threads for thread in range(threads + 1)]


@kernel
def _add_rows(
    bits: Bits, by_neuron: Floats, by_sample: Floats, first: int, last: int, to_neurons: bool
) -> None:
    for start in range(first, last, _STRETCH):
        for i in range(len(bits)):
            own = by_neuron[i]
            for word in range(start, min(start + _STRETCH, last)):
                remaining = bits[i, word]
                while remaining:
                    other = by_sample[np.uint64(64 * word + lowest_bit(remaining))]
                    target, source = (own, other) if to_neurons else (other, own)
                    for column in range(len(target)):
                        target[column] += source[column]
                    remaining &= remaining - np.uint64(1)
