"""Where suite2p's planes lie, and how its `combined` view of them is undone."""

import math

import numpy as np

from gspviz.arrays import Array, Bools, Floats, Ints


def placed(centres: Floats, plane: Ints, offsets: Floats, numbers: Ints) -> Floats:
    """(x, y) from suite2p's (y, x), and the depth in planes if there is more than one.

    A mesoscope's "planes" are strips that lie side by side, each at its own (y, x) `offsets`.
    Otherwise their own `numbers` are their depths.
    """
    depths = np.array(
        [(offsets[:at] == offset).all(axis=1).sum() for at, offset in enumerate(offsets)]
    )
    depths = depths if np.ptp(offsets, axis=0).any() else numbers
    flat = (centres + offsets[plane])[:, ::-1]
    return np.column_stack([flat, depths[plane]]) if depths.any() else flat


def out_of_mosaic(centres: Floats, plane: Ints, height: float, width: float) -> Floats | None:
    """`combined` tiles the planes for display, as near to a square as it can.

    Gives each (y, x) within its own tile, or None if the ROIs do not lie in such tiles.
    """
    n_planes = int(plane.max()) + 1
    for across in range(1, n_planes + 1):
        tile = np.array([height / math.ceil(n_planes / across), width / across])
        within = centres - np.column_stack(np.divmod(plane, across)) * tile
        squarest = min(math.ceil(math.sqrt(tile.prod() * n_planes) / tile[1]), n_planes)
        if across == squarest and ((within >= 0) & (within < tile)).all():
            return within
    return None


def curated(combined: Array, planes: Array) -> tuple[Bools, int]:
    """One verdict from two `iscell`s, and how many of them `combined` had stale.

    The GUI saves only the view that is open. Where the two differ, the one that departs from the
    classifier's probability was set by the user.
    """
    in_combined, in_planes = combined[:, 0] > 0, planes[:, 0] > 0
    by_user = (in_combined != (combined[:, -1] > 0.5)) & (in_planes == (planes[:, -1] > 0.5))
    cells = np.where(by_user, in_combined, in_planes)
    return cells, int((cells != in_combined).sum())
