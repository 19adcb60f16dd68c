"""Data frames that pandas wrote with `to_hdf`, in its fixed or its table format.

pandas itself would run the pickles in such a file, so it is not used.
"""

from typing import Any

import numpy as np

from gspviz.arrays import Array
from gspviz.errors import InputError
from gspviz.recordings.importing.choices import Reading, listed
from gspviz.recordings.importing.companions import as_text
from gspviz.recordings.importing.contents import Contents
from gspviz.recordings.importing.evidence.names import named
from gspviz.recordings.readers.arrays import pickled
from gspviz.recordings.readers.tables.frame import ArrayTable
from gspviz.recordings.readers.trees.tree import Tree, text_of, values_of

_WAY_OUT = "Save it with to_parquet or to_csv, or give the data frame itself to gspviz.load."


def contents(tree: Tree, reading: Reading) -> Contents | None:
    sizes = frames_in(tree)
    if not sizes or reading.options.get("var", next(iter(sizes))) in tree.datasets:
        return None
    from gspviz.recordings.readers.tables import columns

    best = max(sizes, key=lambda name: (named(name), sizes[name]))
    name = reading.choose("var", best, "the likeliest data frame by name and size", sizes)
    rivals = [other for other in sizes if other != best and named(other) > named(best) - 3]
    if rivals and "var" not in reading.options:
        reading.warn(f"{name} was read, but the activity could be {listed(rivals)} (`var=`).")
    return columns.contents_of("pandas HDF5", table_of(tree, name), reading)


def frames_in(tree: Tree) -> dict[str, int]:
    """The size in bytes of each data frame."""
    return {
        name: sum(d.nbytes for path, d in tree.datasets.items() if path.rpartition("/")[0] == name)
        for name, group in tree.groups.items()
        if text_of(group.attrs.get("pandas_type", "")) in ("frame", "frame_table")
    }


def table_of(tree: Tree, name: str) -> ArrayTable:
    try:
        found = _as_table(tree, name) if f"{name}/table" in tree.datasets else _as_fixed(tree, name)
    except (KeyError, TypeError, ValueError, AttributeError, IndexError):
        raise InputError(f"pandas stored {name} in a way that is not read. {_WAY_OUT}") from None
    return ArrayTable(found)


def _as_fixed(tree: Tree, name: str) -> list[tuple[str, Array]]:
    attrs = tree.groups[name].attrs
    found: dict[str, Array] = {}
    for block in range(int(attrs["nblocks"])):
        items = as_text(values_of(tree.datasets[f"{name}/block{block}_items"])).tolist()
        stored = tree.datasets[f"{name}/block{block}_values"]
        values = _dated(_stored_values(stored), stored.attrs.get("value_type", ""))
        found |= dict(zip(items, values.reshape(-1, len(items)).T, strict=True))
    order = as_text(values_of(tree.datasets[f"{name}/axis0"])).tolist()
    if f"{name}/axis1" in tree.datasets:
        index = [_index(tree.datasets[f"{name}/axis1"])]
    else:
        levels = range(int(attrs["axis1_nlevels"]))
        labels = [values_of(tree.datasets[f"{name}/axis1_label{at}"]) for at in levels]
        index = [_index(tree.datasets[f"{name}/axis1_level{at}"]) for at in levels]
        index = [(title, values[at]) for (title, values), at in zip(index, labels, strict=True)]
    return [*index, *((column, found[column]) for column in order)]


def _stored_values(dataset: Any) -> Array:
    if dataset.dtype.kind != "O":
        return values_of(dataset)
    return np.asarray(pickled.loads(values_of(dataset)[0].tobytes()), object)


def _index(dataset: Any) -> tuple[str, Array]:
    title = text_of(dataset.attrs.get("name", "N."))  # "N." is a pickled None
    values = _dated(_stored_values(dataset), dataset.attrs.get("kind", ""))
    return "" if title == "N." else title, values


def _dated(values: Array, kind: Any) -> Array:
    kind = text_of(kind).split(",")[0].rstrip("]")
    if not kind.startswith(("datetime64", "timedelta64")):
        return values
    return values.view(f"{kind}]" if "[" in kind else f"{kind}[ns]")


def _as_table(tree: Tree, name: str) -> list[tuple[str, Array]]:
    attrs, table = tree.groups[name].attrs, tree.datasets[f"{name}/table"]
    records = values_of(table)
    found: dict[str, Array] = {}
    for block in pickled.loads(bytes(attrs["values_cols"])):
        items = [str(item) for item in pickled.loads(bytes(table.attrs[f"{block}_kind"]))]
        values = _dated(records[block], table.attrs.get(f"{block}_dtype", ""))
        if (words := tree.datasets.get(f"{name}/meta/{block}/meta/table")) is not None:
            values = np.append(as_text(values_of(words)["values"]), "")[values]  # categories
        found |= dict(zip(items, values.reshape(len(records), -1).T, strict=True))
    ((_, order),) = pickled.loads(bytes(attrs["non_index_axes"]))
    title = pickled.loads(bytes(attrs["info"])).get("index", {}).get("index_name") or ""
    index = _dated(records["index"], table.attrs.get("index_kind", ""))
    return [(str(title), index), *((str(column), found[str(column)]) for column in order)]
