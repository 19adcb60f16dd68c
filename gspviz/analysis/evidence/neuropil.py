"""Neuropil is shared by neighbours alone, so neither contexts nor a few latents account for it."""

import numpy as np
from scipy.special import bdtrc

from gspviz.arrays import Floats, Ints

_RANDOM_PAIRS = 20_000
_NEAR = 0.1  # the share of all pairs that count as near
_LEAST_SHARE, _LEVEL = 0.3, 0.001


def pair_distances(positions: Floats) -> Floats:
    """The distances between randomly drawn pairs of neurons."""
    random, n = np.random.default_rng(0), len(positions)
    one = random.integers(n, size=_RANDOM_PAIRS)
    other = (one + random.integers(1, n, size=_RANDOM_PAIRS)) % n
    return np.asarray(np.linalg.norm(positions[one] - positions[other], axis=1))


def neuropil_warning(positions: Floats | None, edges: Ints, J: Floats) -> str | None:
    """A caution if the positive ones of these `edges`, which index `positions`, are mostly short.

    Neuropil only ever adds correlation, so the negative ones say nothing about it.
    """
    if positions is None or not (J > 0).any():
        return None
    lengths = np.linalg.norm(np.subtract(*positions[edges[J > 0].T]), axis=1)
    n_near = int((lengths < np.quantile(pair_distances(positions), _NEAR)).sum())
    if n_near < _LEAST_SHARE * len(lengths) or bdtrc(n_near - 1, len(lengths), _NEAR) > _LEVEL:
        return None
    return (
        f"The surviving edges fall off with distance: {n_near / len(lengths):.0%} of the positive "
        f"ones join the nearest {_NEAR:.0%} of pairs. Neuropil and optical cross-talk do that, as "
        "does local wiring, and activity cannot tell them apart. Check the neuropil correction, "
        "and see what remains with a minimum distance."
    )
