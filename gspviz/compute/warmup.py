"""Compile the kernels, or load them from disk, before the user asks for them."""

import numpy as np

from gspviz.analysis.pair_predictions import predict_pairs
from gspviz.analysis.synchrony import predict_synchrony
from gspviz.analysis.synergy_bound import synergy_bound
from gspviz.analysis.thermodynamics import thermodynamics
from gspviz.analysis.triplet_predictions import predict_triplets
from gspviz.fitting import fit
from gspviz.recordings.recording import Recording


def warm_up() -> None:
    """A fit comes first: other workers pick up each kernel from disk as soon as it is there."""
    activity = np.random.default_rng(0).random((12, 64)) < 0.4
    model = fit(activity)
    for analysis in (predict_pairs, predict_triplets, predict_synchrony):
        analysis(activity, model)
    thermodynamics(model, temperatures=1)
    fit(Recording.from_array(activity, positions=activity[:, :3]), "nearest")
    fit(activity, "refined")
    synergy_bound()
