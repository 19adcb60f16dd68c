"""Compile the kernels, or load them from disk, before the user asks for a fit."""

import numpy as np

from gspviz.fitting import fit


def warm_up() -> None:
    activity = np.random.default_rng(0).random((8, 64)) < 0.4
    fit(activity).sample(1)
