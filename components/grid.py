"""Tables on the page. The server sorts and filters, and sends only the rows in sight."""

import operator
import re
import secrets
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from dash import MATCH, Dash, Input, Output, State, dcc, html, no_update
from dash_ag_grid import AgGrid

from gspviz.analysis.exploring.tables import Table
from gspviz.arrays import Array, Bools, Ints
from gspviz.components.view import Nothing, View, Waiting
from gspviz.compute.workspace import Workspace
from gspviz.errors import InputError

_COMPARISONS = {"equals": operator.eq, "greaterThan": operator.gt, "lessThan": operator.lt}
_BLOCK = 100


def grid(panel: str, view: View, table: Table) -> html.Div:
    """The grid for a table panel, and the store that says which view it belongs to."""
    # Names are often numbers too, so beside them a neuron's number is called what it is.
    number = "Row" if any(heading.startswith("Name") for heading in table.columns) else "Neuron"
    columns = [
        _definition(
            f"c{place}",
            re.sub("^Neuron(?=$| [ijk]$)", number, heading),
            np.asarray(values),
            heading == table.sort,
        )
        for place, (heading, values) in enumerate(table.columns.items())
    ]
    return html.Div(
        [
            AgGrid(
                id={"part": "grid", "panel": panel},
                columnDefs=columns,
                rowModelType="infinite",
                rowClassRules={"lit": "params.data && params.data.lit"},
                defaultColDef={"flex": 1, "wrapHeaderText": True, "autoHeaderHeight": True},
                dashGridOptions={"cacheBlockSize": _BLOCK, "rowHeight": 28, "maxBlocksInCache": 20},
                style={"height": "100%"},
            ),
            dcc.Store(
                id={"part": "rows", "panel": panel}, data={"path": view.path, "params": view.params}
            ),
            dcc.Store(id={"part": "headings", "panel": panel}, data=list(table.columns)),
        ],
        key=secrets.token_hex(4),
        className="grid",
    )  # a new key drops the rows of an earlier table


def register_grids(
    app: Dash, workspace: Workspace, tables: Mapping[str, Callable[[View], Table]]
) -> None:
    @app.callback(
        Output({"part": "grid", "panel": MATCH}, "getRowsResponse"),
        Input({"part": "grid", "panel": MATCH}, "getRowsRequest"),
        State({"part": "rows", "panel": MATCH}, "data"),
        State({"part": "rows", "panel": MATCH}, "id"),
        State({"part": "headings", "panel": MATCH}, "data"),
    )
    def send_rows(
        request: Any, source: dict[str, Any], part: dict[str, str], headings: list[str]
    ) -> Any:
        if not request:
            return no_update
        try:
            table = tables[part["panel"]](View(workspace, source["path"], source["params"]))
        except (Waiting, Nothing, InputError):
            return {"rowData": [], "rowCount": 0}
        # A result that has come or gone since the grid was drawn must not shift its columns.
        blank = np.full(len(table), np.nan)
        table = replace(table, columns={h: table.columns.get(h, blank) for h in headings})
        return rows_in_sight(
            table, request, source.get("selection") or [], source.get("raised") or []
        )


def rows_in_sight(
    table: Table,
    request: Mapping[str, Any],
    selection: list[list[int]],
    raised: list[list[int]] | None = None,
) -> Any:
    """Answer the grid's request for a block of rows, and say which of them `selection` lights.

    Those come first, unless another selection is `raised`: a click must not move the row clicked.
    """
    raised = selection if raised is None else raised
    columns = {f"c{n}": np.asarray(values) for n, values in enumerate(table.columns.values())}
    rows = np.arange(len(table))
    for field, rule in (request.get("filterModel") or {}).items():
        rows = rows[_matches(columns[field][rows], rule)]
    for rule in reversed(request.get("sortModel") or []):
        values = columns[rule["colId"]][rows]
        rank = values if values.dtype.kind == "f" else np.unique(values, return_inverse=True)[1]
        rows = rows[np.argsort(-rank if rule["sort"] == "desc" else rank, kind="stable")]
    if raised and table.items is not None:
        rows = rows[np.argsort(~lit_by(table.items[rows], np.array(raised)), kind="stable")]

    block = rows[request["startRow"] : min(request["endRow"], request["startRow"] + 10 * _BLOCK)]
    cells = {field: _shown(values[block]) for field, values in columns.items()}
    if table.items is not None:
        cells["item"] = table.items[block].tolist()
    if selection and table.items is not None:
        cells["lit"] = lit_by(table.items[block], np.array(selection)).tolist()
    records = [dict(zip(cells, row, strict=True)) for row in zip(*cells.values(), strict=True)]
    return {"rowData": records, "rowCount": len(rows)}


def lit_by(items: Ints, selection: Ints) -> Bools:
    """Which items hold, or are part of, a selected one."""
    size = min(items.shape[1], selection.shape[1])

    def parts(rows: Ints) -> Ints:
        ordered = np.sort(rows, axis=1).astype(np.int64)
        if size == 2 and rows.shape[1] == 3:
            ordered = ordered[:, [0, 1, 0, 2, 1, 2]]
        return ordered.reshape(len(rows), ordered.shape[1] // size, size) @ (
            1 << 21 * np.arange(size)
        )

    return np.asarray(np.isin(parts(items), parts(selection)).any(axis=1))


def _definition(field: str, heading: str, values: Array, is_sorted: bool) -> dict[str, Any]:
    is_number = values.dtype.kind in "iuf"
    options = ["equals", "greaterThan", "lessThan"] if is_number else ["contains", "equals"]
    longest_word = max(map(len, heading.split()), default=0)
    longest_cell = int(np.char.str_len(values).max(initial=0)) if values.dtype.kind == "U" else 0
    return {
        "field": field,
        "headerName": heading,
        "minWidth": max(
            52 + 20 * is_sorted + 7 * longest_word,
            84 if is_number else min(max(96, 24 + 7 * longest_cell), 280),
        ),
        "sort": "desc" if is_sorted else None,
        "sortingOrder": ["desc", "asc"] if values.dtype.kind == "f" else ["asc", "desc"],
        "filter": "agNumberColumnFilter" if is_number else "agTextColumnFilter",
        "filterParams": {
            "filterOptions": options,
            "defaultOption": "greaterThan" if values.dtype.kind == "f" else options[0],
            "maxNumConditions": 2,
        },
        **(
            {"valueFormatter": {"function": "figures(params.value)"}}
            if values.dtype.kind == "f"
            else {}
        ),
    }


def _shown(values: Array) -> list[Any]:
    if values.dtype.kind == "b":
        return ["yes" if value else "no" for value in values]
    if values.dtype.kind == "f":
        return [value if np.isfinite(value) else None for value in values.tolist()]
    return list(values.tolist())


def _matches(values: Array, rule: Mapping[str, Any]) -> Bools:
    if "conditions" in rule:
        each = [_matches(values, condition) for condition in rule["conditions"]]
        return np.asarray(
            np.any(each, axis=0) if rule["operator"] == "OR" else np.all(each, axis=0)
        )
    if values.dtype.kind in "iuf":
        return np.asarray(_COMPARISONS[rule["type"]](values, rule["filter"]))
    texts, wanted = np.char.lower(np.array(_shown(values), str)), str(rule["filter"]).lower()
    return np.asarray(
        texts == wanted if rule["type"] == "equals" else np.char.find(texts, wanted) >= 0
    )
