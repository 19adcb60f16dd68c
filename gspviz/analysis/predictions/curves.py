"""Millions of points as a curve: their mean and standard deviation in bins along x."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gspviz.arrays import Floats, Ints
from gspviz.engine.kernel import kernel

_FINE_BINS = 4096


@dataclass(frozen=True)
class Curve:
    """Each bin that holds a point: the mean of x, the mean and standard deviation of y.

    Attributes:
        counts: the points in each bin.
        rms_x: the root mean square of x over all points, and `rms_difference` that of y − x.
    """

    x: Floats
    y: Floats
    spread: Floats
    counts: Ints
    rms_x: float
    rms_difference: float

    @property
    def n_points(self) -> int:
        return int(self.counts.sum())

    @property
    def means(self) -> tuple[float, float]:
        """Of x and of y, over all the points."""
        shares = self.counts / self.n_points
        return float(self.x @ shares), float(self.y @ shares)


def curves_table(heading: str, curves: Mapping[Any, Curve], x: str, y: str) -> dict[str, Any]:
    """A row for each bin of each curve. `heading` names the column that tells the curves apart."""
    parts = list(curves.values())
    columns = {x: "x", y: "y", f"{y}_sd": "spread", "count": "counts"}
    return {
        heading: np.repeat(list(curves), [len(curve.x) for curve in parts]),
        **{k: np.concatenate([getattr(curve, v) for curve in parts]) for k, v in columns.items()},
    }


class Bins:
    """Running sums for several groups of points, in fine bins that are merged at the end."""

    def __init__(self, n_groups: int, low: float, high: float) -> None:
        self.low, self.scale = low, _FINE_BINS / (high - low) if high > low else 0.0
        self.sums = np.zeros((n_groups, _FINE_BINS, 6))

    def add(self, groups: Ints, x: Floats, y: Floats) -> None:
        """Add points, from arrays of one shape. Those of a negative group are left out."""
        flat = np.ascontiguousarray
        _add(
            flat(groups, np.int32).ravel(),
            flat(x, np.float64).ravel(),
            flat(y, np.float64).ravel(),
            float(self.low),
            float(self.scale),
            self.sums,
        )

    def curves(self, n_bins: int) -> tuple[Curve, ...]:
        """One for each group, on the same `n_bins` or fewer equal bins across all the points."""
        used = np.flatnonzero(self.sums[:, :, 0].any(axis=0))
        first, stop = (used[0], used[-1] + 1) if len(used) else (0, 1)
        starts = np.arange(first, stop, -(-(stop - first) // n_bins))
        return tuple(map(_curve, np.add.reduceat(self.sums, starts, axis=1)))


def _curve(sums: Floats) -> Curve:
    n, x, y, xx, yy, squared_difference = sums[sums[:, 0] > 0].T
    total = max(n.sum(), 1.0)
    return Curve(
        x=x / n,
        y=y / n,
        spread=np.sqrt(np.maximum(yy / n - (y / n) ** 2, 0.0)),
        counts=n.astype(np.int64),
        rms_x=float(np.sqrt(xx.sum() / total)),
        rms_difference=float(np.sqrt(squared_difference.sum() / total)),
    )


@kernel
def _add(groups: Ints, xs: Floats, ys: Floats, low: float, scale: float, sums: Floats) -> None:
    for point in range(len(groups)):
        if groups[point] >= 0:
            x, y = xs[point], ys[point]
            place = np.uint64(min(max((x - low) * scale, 0.0), _FINE_BINS - 1.0))
            cell = sums[np.uint64(groups[point]), place]
            cell[0] += 1.0
            cell[1] += x
            cell[2] += y
            cell[3] += x * x
            cell[4] += y * y
            cell[5] += (y - x) * (y - x)
