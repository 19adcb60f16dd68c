"""How heavily each edge is drawn: by its strength, and faded if its length would hide the rest."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gspviz.arrays import Array, Bools, Floats, Ints
from gspviz.components.figures.network.parts import Line

_BANDS = 6
_FULL_INK = 90  # edges' summed length × width × opacity, in plot widths × pixels, before fading
_FAINTEST = 0.02  # below this, eight bits a channel distort the colour


@dataclass(frozen=True)
class Stroke:
    """Edges that are drawn alike."""

    edges: Array
    group: int
    width: float
    opacity: float
    unfaded: float


@dataclass(frozen=True)
class Pens:
    """The width and opacity of each band of strength, and each edge's band in each facet."""

    widths: Floats
    opacities: Floats
    bands: Sequence[Ints]
    ink: float

    @classmethod
    def of(cls, strengths: Sequence[Floats], drawn: Sequence[Bools], line: Line) -> "Pens":
        """One scale serves all facets, so that a stronger line is a stronger edge in any."""
        pooled = np.concatenate([s[kept] for s, kept in zip(strengths, drawn, strict=True)])
        top = float(np.quantile(pooled, 0.98)) if len(pooled) else 0.0
        bands = [np.clip(s * _BANDS // (top or 1.0), 0, _BANDS - 1).astype(int) for s in strengths]
        # The more edges there are, the finer the pens, and the less the weakest may show.
        crowd = np.log10(max(max(kept.sum() for kept in drawn), 1))
        thinnest, widest, faintest = (
            np.interp(crowd, [2, 3.3, 4.4], values)
            for values in ([1.0, 0.7, 0.5], [3.5, 2.0, 1.4], [0.4, 0.25, 0.12])
        )
        widths, opacities = {
            "graded": ((thinnest, widest), (faintest, 0.95)),
            "solid": ((1.6 * thinnest, widest), (0.55 + faintest, 0.95)),
            "faint": ((thinnest, 0.6 * widest), (1.45 * faintest,) * 2),
            "dotted": ((thinnest,) * 2, (1.6 * faintest,) * 2),
        }[line]
        ink = _FULL_INK / 3 if line in ("faint", "dotted") else _FULL_INK
        return cls(np.linspace(*widths, _BANDS), np.linspace(*opacities, _BANDS), bands, ink)

    def fading(self, lengths: Floats, drawn: Sequence[Bools]) -> tuple[Bools, float]:
        """Which edges are too long for the ink there is, and how faint that makes them.

        `lengths` are in plot widths. The same edges fade, and as much, in every facet.
        """
        weights = self.widths * self.opacities
        inks = [
            lengths * weights[band] * kept for band, kept in zip(self.bands, drawn, strict=True)
        ]
        order = np.argsort(lengths, kind="stable")
        spent = np.cumsum(max(inks, key=np.sum)[order])
        is_long = np.zeros(len(lengths), bool)
        is_long[order] = spent > self.ink
        beyond = spent[-1] - self.ink if is_long.any() else 0.0
        return is_long, min(1.0, self.ink / beyond) if beyond else 1.0

    def strokes(self, facet: int, groups: Ints, is_long: Bools, faint: float) -> list[Stroke]:
        """From the bottom up. Edges whose group is −1 are left out."""
        n_groups = int(groups.max(initial=0)) + 1
        ranks = (~is_long * _BANDS + self.bands[facet]) * n_groups + groups
        strokes = []
        for rank in np.flatnonzero(np.bincount(ranks[groups >= 0])).tolist():
            is_short, band = divmod(rank // n_groups, _BANDS)
            unfaded = float(self.opacities[band])
            strokes.append(
                Stroke(
                    edges=np.flatnonzero((ranks == rank) & (groups >= 0)).astype(np.uint16),
                    group=rank % n_groups,
                    width=round(float(self.widths[band]), 2),
                    opacity=unfaded if is_short else max(unfaded * faint, _FAINTEST),
                    unfaded=unfaded,
                )
            )
        return strokes
