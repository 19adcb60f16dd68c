"""Known layouts come first. Only a file with none has its variables weighed."""

from typing import Any

from gspviz.recordings.importing import variables
from gspviz.recordings.importing.candidates import Store
from gspviz.recordings.importing.choices import Reading, listed
from gspviz.recordings.importing.contents import Contents
from gspviz.recordings.importing.evidence.values import is_symmetric
from gspviz.recordings.importing.matrix import Matrix
from gspviz.recordings.readers import registry


def known(of: str, found: Any, reading: Reading) -> Contents | None:
    """The contents by the first registered layout that takes `found` for its own."""
    each = (module.contents(found, reading) for module in registry.layouts(of))
    return next((contents for contents in each if contents is not None), None)


def of_store(store: Store, reading: Reading) -> Contents:
    """A tool's layout is told by names, so the user's roles and the values outrank it."""
    variables.list_contents(store, reading)
    earlier = dict(reading.choices), list(reading.warnings)
    found = None if is_stated(reading) else known("store", store, reading)
    if found and not (isinstance(found.activity, Matrix) and is_symmetric(found.activity)):
        return found
    reading.choices, reading.warnings = earlier
    return variables.likeliest(store, reading)


def is_stated(reading: Reading) -> bool:
    """Whether the user has named the arrays that hold the spikes."""
    return bool(reading.options.keys() & {"spike_times", "unit_ids"})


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
