"""The tables in which Kilosort and phy describe each cluster, and their verdicts."""

import csv
import re
import unicodedata
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from gspviz.arrays import Array
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.verdicts import Verdicts, verdicts_in

NAME = re.compile(r"cluster_\w+\.tsv|cluster_groups\.csv")
_SPELT = {"group": "group", "kslabel": "KSLabel"}
_KEY = re.compile(r"(cluster)?[ _]?id|cluster", re.I)


def text_of(path: Path) -> str:
    with path.open("rb") as stream:
        data = stream.read(2**26)
    wide = data.startswith((b"\xff\xfe", b"\xfe\xff"))
    return data.decode("utf-16" if wide else "utf-8-sig", errors="replace")


def columns_of(paths: Iterable[Path], ids: Array) -> dict[str, Array]:
    """Each column's cell for each of the clusters `ids`. Later files overrule earlier ones."""
    cells: dict[str, dict[int, str]] = {}
    for path in paths:
        lines = [line for line in text_of(path).splitlines() if line.strip(" \t,;")]
        mark = next((mark for mark in "\t;," if mark in "".join(lines[-3:])), " ")
        header, key = ["cluster_id", "group"], 0
        for stored in csv.reader(lines, delimiter=mark, skipinitialspace=True):
            row = [unicodedata.normalize("NFKC", cell).strip().rstrip(".") for cell in stored]
            if len(row) > key and (cluster := re.fullmatch(r"([0-9]{1,18})([.,]0*)?", row[key])):
                for at, (name, cell) in enumerate(zip(header, row, strict=False)):
                    if at != key:
                        cells.setdefault(name, {})[int(cluster[1])] = cell
            elif keys := [at for at, cell in enumerate(row) if _KEY.fullmatch(cell)]:
                header, key = [_SPELT.get(name.lower(), name) for name in row], keys[0]
    return {
        name: _typed([column.get(cluster, "") for cluster in ids.tolist()])
        for name, column in cells.items()
        if name
    }


def _typed(cells: list[str]) -> Array:
    try:
        return np.array([float(cell or "nan") for cell in cells])
    except ValueError:
        return np.array(cells, np.str_)


def verdicts_of(columns: Mapping[str, Array], reading: Reading) -> Verdicts:
    """By phy's and Kilosort's own labels."""
    return verdicts_in({n: columns[n] for n in _SPELT.values() if n in columns}, reading)
