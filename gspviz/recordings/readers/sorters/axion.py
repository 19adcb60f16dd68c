"""The spike list of Axion's AxIS. Settings fill its first two columns, and a plate map follows."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gspviz.errors import InputError
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.contents import Contents, Variable
from gspviz.recordings.readers.tables import event_list
from gspviz.recordings.readers.tables.cells import cleaned
from gspviz.recordings.readers.tables.heading import Row
from gspviz.recordings.readers.tables.table import Rows, TextTable

_ELECTRODE = re.compile(r"([A-Z]\d+_)?\d\d")  # the well, then the column and the row


def contents(rows: Rows, reading: Reading) -> Contents | None:
    for row in rows.head[:20]:
        names = [cleaned(cell).lower().replace(" ", "") for cell in row[:12]]
        if "electrode" in names[3:] and names[names.index("electrode") - 1] == "time(s)":
            break
    else:
        return None
    spikes = _spikes(iter(rows), names.index("electrode"))
    table = TextTable(spikes, reading, rows.separator, needs_numbers=True)
    found = event_list.contents("Axion", table, reading)
    if found is None:
        raise InputError("Axion's spike list is a list of events, not a matrix (`layout=`).")
    electrodes = found.variables["Electrode"].load().astype(np.str_).tolist()
    grid = np.array(
        [[int(digit) for digit in name.split(".")[0][-2:].zfill(2)] for name in electrodes]
    )
    places = Variable.of(grid, role="positions", unit="electrode spacings")
    return replace(found, variables={**found.variables, "column and row": places})


def _spikes(rows: Iterator[Row], at: int) -> Iterator[Row]:
    """A row for each of the file's, so that a fault is reported by its true row."""
    for row in rows:
        electrode = cleaned(row[at]).upper() if len(row) > at else ""
        if row and cleaned(row[0]).lower() == "well information":
            return
        if electrode == "ELECTRODE":
            yield ["Time (s)", "Electrode"]
        else:
            yield [row[at - 1], electrode] if _ELECTRODE.fullmatch(electrode) else []
