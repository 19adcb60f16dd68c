"""What there is to draw. Users' text is given as it is, and escaped where it is drawn."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np

from gspviz.arrays import Array, Bools, Floats, Ints, Strings
from gspviz.components.figures import style

# A "graded" line is as opaque as its edge is strong. The others say how well an edge is supported.
Line: TypeAlias = Literal["graded", "solid", "faint", "dotted"]


@dataclass(frozen=True)
class EdgeColouring:
    """Edges in named groups, each with a colour. Later groups lie on top of equally strong edges.

    Attributes:
        key: its name in the URL.
        label: its name in the Colour menu.
        groups: for each edge, its place in `names` and `colours`, or −1 to leave it out.
        lines: how each group is drawn, if not "graded".
    """

    key: str
    label: str
    names: Sequence[str]
    colours: Sequence[str]
    groups: Ints
    lines: Sequence[Line] = ()


@dataclass(frozen=True)
class Facet:
    """One picture of the edges, as in one condition.

    Attributes:
        strength: for each edge, 0 or more. It sets width and opacity, on one scale for all facets.
        J: for each edge, in nats. It is shown on hovering, and filtered by the |J| control.
        colourings: the first is the default. Every facet must offer the same keys.
    """

    title: str
    strength: Floats
    J: Floats
    colourings: Sequence[EdgeColouring]


@dataclass(frozen=True, kw_only=True)
class Drawing:
    """Arrays about neurons follow `rows`, and `edges` index into them.

    Attributes:
        rows: each neuron's row in the recording.
        ids: the recording's names, one for each of its rows.
        layout: (N, 2), in arbitrary units.
        positions: (N, 2 or 3), in `unit` if that is known.
        step: when each neuron joined, for replaying the growth.
        measures: numbers by which to colour neurons: for each key, a heading and the values.
        attributes: the lab's own, by which to colour, filter and select them.
        edge_columns: more about each edge, by heading, for hovering and the CSV.
        stability: for each edge, the share of bootstrap runs in which it returned.
        support: for each edge, 2 if it is beyond shared input, 1 if only above chance, else 0.
        arrows: (E, 2), whether an edge's first neuron leads its second, and the reverse.
        is_closeup: it is a few neurons around the selection, so no control or filter applies.
        colour: the key of the colouring or measure, or the attribute, that is shown first.
    """

    rows: Ints
    edges: Ints
    facets: Sequence[Facet]
    layout: Floats
    ids: Strings | None = None
    positions: Floats | None = None
    unit: str | None = None
    step: Ints | None = None
    measures: Mapping[str, tuple[str, Array]] = field(default_factory=dict)
    attributes: Mapping[str, Array] = field(default_factory=dict)
    edge_columns: Mapping[str, Array] = field(default_factory=dict)
    stability: Floats | None = None
    support: Ints | None = None
    arrows: Bools | None = None
    is_closeup: bool = False
    colour: str | None = None


def by_sign(J: Floats, saturated: Bools | None = None) -> EdgeColouring:
    groups = (J < 0).astype(np.int64)
    return EdgeColouring(
        "sign",
        "Sign",
        ("J > 0", "J < 0", "Saturated"),
        (style.POSITIVE, style.NEGATIVE, style.SATURATED),
        groups if saturated is None else np.where(saturated, 2, groups),
    )


def by_stability(share: Floats) -> EdgeColouring:
    return EdgeColouring(
        "stability",
        "Stability",
        ("0–20%", "20–50%", "50–90%", "90–100%"),
        ("#8d5fa8", "#3b62a8", "#21a585", "#d8b800"),
        np.searchsorted([0.2, 0.5, 0.9], share + 1e-6),
    )


def by_evidence(support: Ints, sign: EdgeColouring) -> EdgeColouring:
    """Only the edges beyond shared input keep the colour of their sign."""
    signs = ("J > 0", "J < 0", "saturated")
    return EdgeColouring(
        "evidence",
        "Evidence",
        ("No evidence", "Above chance only", *(f"Beyond shared input, {each}" for each in signs)),
        (style.GREY, style.GREY, *sign.colours),
        np.where(support == 2, 2 + sign.groups, support),
        ("dotted", "faint", "solid", "solid", "solid"),
    )
