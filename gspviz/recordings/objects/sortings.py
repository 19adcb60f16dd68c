"""SpikeInterface's sortings."""

from typing import Any

import numpy as np

from gspviz.errors import InputError
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.contents import Contents
from gspviz.recordings.readers.sorters import spikeinterface
from gspviz.recordings.recording import as_attribute


def contents(thing: Any, reading: Reading) -> Contents:
    sorting = getattr(thing, "sorting", thing)  # of a SortingAnalyzer
    if not hasattr(sorting, "to_spike_vector"):
        raise InputError(
            f"A SpikeInterface {type(thing).__name__} holds no spike trains. Give the sorting."
        )
    known = {key: np.asarray(sorting.get_property(key)) for key in sorting.get_property_keys()}
    known |= {key: as_attribute(values) for key, values in known.items() if values.ndim == 1}
    ids, rate = np.asarray(sorting.unit_ids), float(sorting.sampling_frequency)
    return spikeinterface.contents(sorting.to_spike_vector(), ids, rate, known, reading)
