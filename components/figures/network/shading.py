"""The ways to colour neurons: by a measure of the model, or by one of the lab's attributes."""

from typing import Any

import numpy as np

from gspviz.analysis.groups.categories import categories
from gspviz.arrays import Array
from gspviz.components.figures import style

_RAMP = ("#6a51b5", "#3185ad", "#21a585", "#86c33c", "#f0c400")  # reads on both themes
_MOST_GROUPS = 300
_NO_GROUP = "#b9c0ca"


def by_measure(key: str, heading: str, values: Array) -> dict[str, Any]:
    return {"key": key, "label": key.capitalize(), **_ramp(heading, values)}


def by_attribute(name: str, values: Array) -> dict[str, Any] | None:
    """Its colours, and the groups to filter and select by. None if there are too many groups."""
    found = categories(values)
    if not 0 < len(found.names) <= _MOST_GROUPS:
        return None
    names = found.names
    colours = [style.GROUPS[at % len(style.GROUPS)] for at in range(len(names))]
    groups = np.where(found.codes < 0, len(names), found.codes).astype(np.int32)
    if (found.codes < 0).any():
        names, colours = [*names, "(none)"], [*colours, _NO_GROUP]
    about = {"key": f"attribute:{name}", "label": name, "names": names, "groups": groups}
    if len(np.unique(values[found.codes >= 0])) > len(found.names):  # a continuum, in quartiles
        hover = f"<br>{style.plain(name)}: %{{marker.color:.4g}}"
        return {**about, **_ramp(name, values), "hover": hover}
    steps = [[(at + end) / len(names), c] for at, c in enumerate(colours) for end in (0, 1)]
    labels = [style.plain(label) for label in names]
    keys = [{"name": n, "marker": {"color": c}} for n, c in zip(labels, colours, strict=True)]
    return {
        **about,
        "marker": {"color": groups, "colorscale": steps, "cmin": -0.5, "cmax": len(names) - 0.5},
        "hover": f"<br>{style.plain(name)}: %{{hovertext}}",
        "labels": labels,
        "legend": keys if len(found.names) <= len(style.GROUPS) else [],
    }


def _ramp(heading: str, values: Array) -> dict[str, Any]:
    known = values[np.isfinite(values)].astype(float)
    trimmed = 0.01 if len(known) > 300 else 0  # or one hub would use up the scale
    low, high = np.quantile(known, [trimmed, 1 - trimmed]) if len(known) else (0.0, 1.0)
    title = style.plain(heading) + (", middle 98%" if trimmed else "")
    scale = {
        "colorscale": [[at / (len(_RAMP) - 1), colour] for at, colour in enumerate(_RAMP)],
        "cmin": float(low),
        "cmax": float(high if high > low else low + 1),
    }
    bar = {"title": {"text": title, "side": "right"}, "thickness": 9, "len": 0.9}
    key = {**scale, "color": [float(low)], "colorbar": {**bar, "outlinewidth": 0, "xpad": 2}}
    return {
        "marker": {**scale, "color": values.astype(np.float32)},
        "legend": [{"marker": key, "showlegend": False}],
    }
