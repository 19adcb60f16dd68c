"""What an analysis accepts in place of a `Recording`."""

from typing import Any

from gspviz.recordings.recording import Recording


def as_recording(recording_or_array: Any) -> Recording:
    """A `Recording`, an object that names its own axes, or a binary matrix with neurons in rows."""
    if isinstance(recording_or_array, Recording):
        return recording_or_array
    from gspviz.recordings.loading import from_anything  # the readers are slow to import

    return from_anything(recording_or_array)
