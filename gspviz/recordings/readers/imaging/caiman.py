"""CaImAn's saved estimates. What it has not computed is the string "NoneType"."""

import numpy as np

from gspviz.arrays import Floats
from gspviz.errors import InputError
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.contents import Contents, Variable
from gspviz.recordings.importing.verdicts import Verdicts
from gspviz.recordings.readers.imaging import sources
from gspviz.recordings.readers.trees.tree import Tree

_SERIES = {"S": "deconvolved activity", "F_dff": "ΔF/F", "C": "denoised calcium"}


def contents(tree: Tree, reading: Reading) -> Contents | None:
    if "estimates/C" not in tree.datasets:
        return None
    found = tree.variables()
    series = [f"estimates/{name}" for name in _SERIES]
    series = [name for name in series if name in found and len(found[name].shape) == 2]
    if not series:
        raise InputError("CaImAn has saved no traces in it. Run the fit, then save again.")
    short = reading.options.get("var")
    if f"estimates/{short}" in series:
        reading.options = {**reading.options, "var": f"estimates/{short}"}
    matrix = sources.chosen({name: _SERIES[name.split("/")[1]] for name in series}, found, reading)
    n_cells = matrix.shape[0]
    variables = {"component number": Variable.of(np.arange(n_cells), role="names")}
    if (centres := _centres(tree, n_cells)) is not None:
        variables["centres of estimates/A"] = Variable.of(centres, role="positions", unit="pixels")
    rate = tree.numbers("params/data/fr")
    return Contents(
        format="CaImAn",
        activity=matrix,
        axis=("rows", "CaImAn stores cells × time"),
        variables=variables,
        verdicts=_verdicts(tree, n_cells),
        attributes={
            name: found[f"estimates/{name}"].load()
            for name in ("SNR_comp", "r_values", "cnn_preds")
            if f"estimates/{name}" in found and found[f"estimates/{name}"].shape == (n_cells,)
        },
        rate=float(rate.item()) if rate is not None and rate.size == 1 else None,
    )


def _verdicts(tree: Tree, n_cells: int) -> Verdicts:
    """What the user chose in CaImAn's viewer overrules its own tests."""
    passed, accepted, rejected = (
        None
        if (rows := tree.numbers(f"estimates/{name}")) is None
        else np.isin(range(n_cells), rows)
        for name in ("idx_components", "accepted_list", "rejected_list")
    )
    if accepted is not None and rejected is not None and (accepted | rejected).any():
        kept = (accepted | (True if passed is None else passed)) & ~rejected
        return {"accepted": (kept, "accepted_list and rejected_list, or else idx_components")}
    return {} if passed is None else {"accepted": (passed, "idx_components")}


def _centres(tree: Tree, n_cells: int) -> Floats | None:
    """Each footprint's centre of mass as (x, y) or (x, y, z). Pixels are in Fortran order."""
    weights, pixels, starts = (
        tree.numbers(f"estimates/A/{part}") for part in ("data", "indices", "indptr")
    )
    sizes = (tree.numbers(name) for name in ("estimates/dims", "dims", "params/data/dims"))
    dims = next((size for size in sizes if size is not None and size.size in (2, 3)), None)
    if weights is None or pixels is None or starts is None or dims is None:
        return None
    if len(starts) != n_cells + 1 or starts[-1] != len(pixels):
        return None
    cells = np.searchsorted(starts, np.arange(len(pixels)), side="right") - 1
    y, x, *z = np.unravel_index(pixels, tuple(dims.astype(int)), order="F")
    sums = [np.bincount(cells, weights * axis, n_cells) for axis in (x, y, *z)]
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.column_stack(sums) / np.bincount(cells, weights, n_cells)[:, None]
