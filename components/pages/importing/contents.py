"""A file's contents as a tree: each array with its shape, a thumbnail and a menu of roles."""

import base64
import json
import struct
import zlib
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np
from dash import html

from gspviz.arrays import Array
from gspviz.components.view import View
from gspviz.recordings.importing.listing import Item
from gspviz.recordings.importing.preview import Preview
from gspviz.recordings.importing.roles import ACTIVITY, DESCRIBING

_TITLES = {
    "var": "Activity",
    "spike_times": "Spike times",
    "unit_ids": "Unit ids",
    "times": "Clock",
    "names": "Neuron names",
    "positions": "Positions",
    "labels": "Labels",
    "trials": "Trials",
    "verdicts": "Verdicts",
    "behaviour": "Behaviour",
}
_OF_TEXT = ("unit_ids", "names", "labels", "trials", "verdicts")
_SHARED = ("unit_ids", "behaviour", "positions")  # roles that several vectors can fill together
_OF_ONE_ARRAY = ("var", "spike_times", "unit_ids", "layout", "neurons", "repeats", "trials")
_FEW = 8  # rows that are shown unasked


def tree(view: View, found: Preview) -> list[Any]:
    more = [html.P(f"and {found.n_unlisted:,} more", className="aside")] * bool(found.n_unlisted)
    return [html.Div(_branches(view, found, found.items, 0), className="import-tree"), *more]


def _branches(view: View, found: Preview, items: Sequence[Item], depth: int) -> list[Any]:
    """What is in use, and the first few others, are in sight. The rest are a click away."""
    firsts = sorted(items, key=lambda item: (not item.role, not item.shape))
    order = {name: at for at, name in enumerate(dict.fromkeys(i.place[depth] for i in firsts))}
    items = sorted(items, key=lambda item: order[item.place[depth]])
    shown: list[Any] = []
    folded: list[Any] = []
    for name, group in groupby(items, lambda item: item.place[depth]):
        members = list(group)
        rows: list[Any] = [
            _row(view, found, item) for item in members if len(item.place) == depth + 1
        ]
        if inner := [item for item in members if len(item.place) > depth + 1]:
            title = f"parts of {name}" if rows else name
            is_open = any(item.role for item in inner) or (not rows and len(found.items) <= _FEW)
            below = _branches(view, found, inner, depth + 1)
            rows.append(html.Details([html.Summary(title), *below], open=is_open))
        in_use = any(item.role for item in members)
        has_room = len(shown) < _FEW and (depth > 0 or any(item.shape for item in members))
        (shown if in_use or has_room else folded).extend(rows)
    return shown + [html.Details([html.Summary("the rest"), *folded])] * bool(folded)


def _row(view: View, found: Preview, item: Item) -> html.Div:
    picture: Any = html.Span(item.words, className="aside")
    if item.thumbnail is not None:
        picture = html.Img(src=_png(item.thumbnail), alt=f"The values of {item.name}")
    now = _role(found, item)
    options = [
        [role, _TITLES.get(role, "—"), _changes(view, found, item, role)]
        for role in dict.fromkeys(["", *_possible(item), now])
    ]
    menu: dict[str, Any] = {
        "data-roles": json.dumps({"name": item.name, "value": now, "options": options})
    }
    title = [html.B(item.place[-1], title=item.name), html.Span(item.size, className="aside")]
    return html.Div(
        [
            html.Div(title),
            picture,
            html.Span(className="field", **menu) if _possible(item) else html.Span(),
        ],
        className="import-item in-use" if now else "import-item",
    )


def _role(found: Preview, item: Item) -> str:
    has_spikes = any(choice.option == "clock" for choice in found.choices) and not any(
        choice.option == "binarize" for choice in found.choices
    )
    return "spike_times" if item.role == "var" and has_spikes else item.role


def _possible(item: Item) -> list[str]:
    if not item.shape or item.name == ACTIVITY:
        return []
    if item.kind == "text":
        return list(_OF_TEXT) if len(item.shape) == 1 else []
    if item.kind == "trains":
        return ["spike_times"]
    if item.kind == "cells" or len(item.shape) > 2:
        return ["var"]
    if len(item.shape) == 1:
        return [role for role in _TITLES if role != "var"]
    narrow = ["positions"] * (min(item.shape) <= 3) + ["behaviour"] * (min(item.shape) <= 16)
    return ["var", "spike_times", *narrow]


def _changes(view: View, found: Preview, item: Item, role: str) -> dict[str, str]:
    """The parameters that give `item` this role, and take away the one that it has."""

    def others(role: str) -> list[str]:
        alike = (other for other in found.items if other is not item and other.shape == item.shape)
        return [other.name for other in alike if _role(found, other) == role]

    now, changes = _role(found, item), {}
    if now in DESCRIBING:
        changes[now] = ",".join(others(now)) or "none"
    if {now, role} & {"var", "spike_times", "unit_ids"}:
        changes |= dict.fromkeys(_OF_ONE_ARRAY, "")
        if role != "var":
            changes |= {
                part: ",".join(others(part)) for part in ("spike_times", "unit_ids", "trials")
            }
        if role == "var" and now == "spike_times":
            changes["layout"] = "matrix"
        if len(item.place) == 1 and item.is_column:
            changes["var"] = view.text("var")  # the sheet
    if role == "spike_times" and item.kind == "trains":
        role = "var"
    if role:
        shared = role in _SHARED and len(item.shape) == 1
        changes[role] = ",".join([*others(role) * shared, item.name])
    return changes


def _png(ink: Array) -> str:
    """Grey, 8 bits deep. Each line starts with the byte that says it is not filtered."""
    lines = np.pad(255 - ink, ((0, 0), (1, 0)))
    header = struct.pack(">2I5B", ink.shape[1], ink.shape[0], 8, 0, 0, 0, 0)
    data = b"\x89PNG\r\n\x1a\n"
    for chunk in (b"IHDR" + header, b"IDAT" + zlib.compress(lines.tobytes()), b"IEND"):
        data += struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
    return f"data:image/png;base64,{base64.b64encode(data).decode()}"
