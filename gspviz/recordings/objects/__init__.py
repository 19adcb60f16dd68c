"""What is already in memory, read by the same rules as files.

One module a library. An object is known by where its class was defined, so gspviz imports none of
these libraries, and needs none installed.
"""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.contents import Contents

_MODULES = {
    "neo": "neo_objects",
    "pandas": "pandas_objects",
    "pynapple": "pynapple_objects",
    "spikeinterface": "sortings",
    "xarray": "xarray_objects",
}


def library_of(thing: Any) -> str | None:
    """The library that an object comes from, if it is one that we read.

    A list or dict counts as Neo's or pynapple's if all its items are.
    """
    if (library := _home(thing)) is not None or not isinstance(thing, list | tuple | Mapping):
        return library
    items = thing.values() if isinstance(thing, Mapping) else thing
    library = _home(next(iter(items), None))
    is_alike = library in ("neo", "pynapple") and all(_home(item) == library for item in items)
    return library if is_alike else None


def _home(thing: Any) -> str | None:
    homes = (kind.__module__.partition(".")[0] for kind in type(thing).__mro__)
    return next((home for home in homes if home in _MODULES), None)


def contents_in(thing: Any, reading: Reading) -> Contents:
    module = _MODULES.get(library_of(thing) or "", "plain")
    contents: Contents = import_module(f"{__name__}.{module}").contents(thing, reading)
    return contents


def names_its_axes(thing: Any) -> bool:
    """Whether it tells neurons from samples by itself. Plain arrays and tables do not."""
    library = library_of(thing)
    if library == "xarray":
        from gspviz.recordings.objects.xarray_objects import has_known_axes

        return has_known_axes(thing)
    return library not in (None, "pandas")
