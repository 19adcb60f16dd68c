"""The part of a recording that a model speaks of."""

from typing import Any

from gspviz.engine.counts import Counts
from gspviz.engine.model import Model
from gspviz.errors import InputError
from gspviz.recordings.inputs import as_recording
from gspviz.recordings.recording import Recording


def fitted_activity(recording_or_array: Any, model: Model) -> Recording:
    """The recording's rows in `model.neurons`."""
    recording = as_recording(recording_or_array)
    if recording.n_neurons != model.n_rows:
        raise InputError(
            f"This model is of {model.n_rows:,} neurons, but the recording has "
            f"{recording.n_neurons:,}. Give the recording that it was fitted to."
        )
    if not recording.n_samples:
        raise InputError("This recording has no samples. Give the one that was fitted.")
    whole = len(model.neurons) == model.n_rows
    return recording if whole else recording.select(neurons=model.neurons)


def fitted_counts(recording_or_array: Any, model: Model) -> Counts:
    """Their counts, with the model's own pseudo-count, or the paper's if it has none."""
    activity = fitted_activity(recording_or_array, model)
    return Counts.from_bits(activity.bits, activity.n_samples, model.pseudocount or "paper")
