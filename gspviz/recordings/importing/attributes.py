"""What a file knows about each neuron: its area, type, plane, channel and so on."""

from collections.abc import Mapping

import numpy as np

from gspviz.arrays import Array
from gspviz.recordings.importing.companions import as_text, last_part
from gspviz.recordings.importing.contents import Variable
from gspviz.recordings.recording import as_attribute

_MOST = 100


def beside(
    variables: Mapping[str, Variable], shape: tuple[int, int], axis: str, used: set[object]
) -> dict[str, Array]:
    """The vectors with an entry for each of the neurons of a neurons × samples `shape`."""
    fitting = [
        name
        for name, variable in variables.items()
        if name not in used
        and variable.sizes == shape[:1]
        and variable.role in ((None, "labels", "names") if variable.along else (None,))
        and (variable.along == axis or (variable.along is None and shape[0] != shape[1]))
    ][:_MOST]
    short = [name if variables[name].along else last_part(name) for name in fitting]
    return {
        brief if short.count(brief) == 1 else name: variables[name].load().ravel()
        for name, brief in zip(fitting, short, strict=True)
    }


def tidied(found: Mapping[str, Array]) -> dict[str, Array]:
    """Attributes as a recording keeps them. One that is unknown for every neuron is left out."""
    kept = {}
    for name, values in found.items():
        if values.dtype.kind in "US":
            values = as_text(values)
        elif values.dtype.kind == "f" and (abs(values) < 2**53).all() and not (values % 1).any():
            values = values.astype(np.int64)  # MATLAB and text have no other whole numbers
        values = as_attribute(values)
        if (values != "").any() if values.dtype.kind == "U" else np.isfinite(values).any():
            kept[name] = values
    return kept
