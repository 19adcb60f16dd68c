"""The part of a recording that a model speaks of."""

from typing import Any

import numpy as np

from gspviz.engine.counts import Counts
from gspviz.engine.model import Model
from gspviz.errors import InputError
from gspviz.recordings.inputs import as_recording
from gspviz.recordings.matching import match_neurons
from gspviz.recordings.recording import Recording


def fitted_activity(recording_or_array: Any, model: Model) -> Recording:
    """The recording's neurons in `model.neurons`: by name if both have names, and else by row."""
    recording, rows = as_recording(recording_or_array), model.neurons
    matching = match_neurons(model, recording)
    if matching.by == "id":
        if missing := np.setdiff1d(rows, matching.rows_a).size:
            raise InputError(
                f"{missing:,} of this model's {len(rows):,} neurons are not in the recording, by "
                "name. Give the recording that it was fitted to."
            )
        rows = matching.rows_b[np.searchsorted(matching.rows_a, rows)]
    elif recording.n_neurons != model.n_rows:
        raise InputError(
            f"This model is of {model.n_rows:,} neurons, but the recording has "
            f"{recording.n_neurons:,}. Give the recording that it was fitted to."
        )
    if not recording.n_samples:
        raise InputError("This recording has no samples. Give the one that was fitted.")
    whole = np.array_equal(rows, np.arange(recording.n_neurons))
    return recording if whole else recording.select(neurons=rows)


def fitted_counts(recording_or_array: Any, model: Model) -> Counts:
    """Their counts, with the model's own pseudo-count, or the paper's if it has none."""
    activity = fitted_activity(recording_or_array, model)
    return Counts.from_bits(activity.bits, activity.n_samples, model.pseudocount or "paper")
