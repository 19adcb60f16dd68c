"""CellExplorer's and buzcode's `spikes` struct: `times` in seconds, for the units `UID`."""

from dataclasses import replace

import numpy as np

from gspviz.recordings.importing.candidates import Store
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.contents import Contents
from gspviz.recordings.importing.verdicts import Verdicts
from gspviz.recordings.readers import layouts


def contents(store: Store, reading: Reading) -> Contents | None:
    found = store.variables
    holders = [h for h in store.holders("times", "UID") if f"{h}times" in store.nested]
    # cell_metrics keeps the same struct as its field `spikes`, and `UID` beside that.
    holders += [h for h in store.holders("UID", "spikes.times") if f"{h}spikes." not in holders]
    if (holder := layouts.holder_of(holders, ("times", "spikes.times"), reading)) is None:
        return None
    name = f"{holder}times" if f"{holder}times" in store.nested else f"{holder}spikes.times"
    if name not in store.nested:
        return None
    reading.choose("var", name, "the spike times in seconds", [name])
    read = store.nested[name].contents(f"{store.format}, CellExplorer", reading)
    variables = {f"{holder}UID": replace(found[f"{holder}UID"], role="names")}
    for other, variable in found.items():
        if (
            other.startswith(holder)
            and not other.startswith(f"{holder}tags.")
            and len(variable.sizes) == 1
        ):
            variables.setdefault(other, variable)
    return replace(read, variables=variables, verdicts=_verdicts(store, holder, reading))


def _verdicts(store: Store, holder: str, reading: Reading) -> Verdicts:
    """CellExplorer tags cells by their place from 1, which is usually their UID too."""
    tagged = store.variables.get(f"{holder}tags.Bad")
    if tagged is None or tagged.text or not tagged.size:
        return {}
    bad, ids = tagged.load().ravel(), store.variables[f"{holder}UID"].load().ravel()
    places = np.arange(1, len(ids) + 1)
    by_id, by_place = np.isin(ids, bad), np.isin(places, bad)
    are_ids = np.isin(bad, ids).all() and len(np.unique(ids)) == len(ids)
    if are_ids and np.isin(bad, places).all() and (by_id != by_place).any():
        reading.warn(
            "tags.Bad was read as UIDs. If it counts places instead, it means other cells: set "
            '`cells="all"` and leave them out with `exclude=`.'
        )
    return {"accepted": (~by_id if are_ids else ~by_place, "tags.Bad")}
