"""Known layouts come first. Only a file with none has its variables weighed."""

from typing import Any

from gspviz.recordings.importing import variables
from gspviz.recordings.importing.candidates import Store
from gspviz.recordings.importing.choices import Reading, listed
from gspviz.recordings.importing.contents import Contents
from gspviz.recordings.readers import registry


def known(of: str, found: Any, reading: Reading) -> Contents | None:
    """The contents by the first registered layout that takes `found` for its own."""
    each = (module.contents(found, reading) for module in registry.layouts(of))
    return next((contents for contents in each if contents is not None), None)


def of_store(store: Store, reading: Reading) -> Contents:
    return known("store", store, reading) or variables.likeliest(store, reading)


def holder_of(holders: list[str], fields: tuple[str, ...], reading: Reading) -> str | None:
    """Which of the structs with a tool's layout to read. None if the user names something else."""
    if "var" in reading.options:
        asked = reading.options["var"]
        return next((h for h in holders for field in fields if h + field == asked), None)
    if len(holders) > 1:
        reading.warn(
            f"It holds {len(holders):,} sets of results: {listed(h.rstrip('./') for h in holders)}."
            " The first was read (`var=`)."
        )
    return holders[0] if holders else None
