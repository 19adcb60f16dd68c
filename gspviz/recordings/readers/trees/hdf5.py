"""HDF5 and netCDF 4 files: by a known layout, or else by their datasets."""

from pathlib import Path

from gspviz.errors import InputError
from gspviz.recordings.importing.candidates import Store
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.contents import Contents, Variable
from gspviz.recordings.readers import layouts
from gspviz.recordings.readers.arrays import records
from gspviz.recordings.readers.trees import pandas
from gspviz.recordings.readers.trees.tree import Hdf5Tree, Tree, values_of


def read(path: Path, reading: Reading) -> Contents:
    return contents_of(Hdf5Tree(path, reading), "HDF5", reading)


def contents_of(tree: Tree, format: str, reading: Reading) -> Contents:
    store = Store(format, tree.variables())
    reading.arrays |= store.variables
    if not layouts.is_stated(reading):
        try:
            if (known := layouts.known("tree", tree, reading)) is not None:
                return known
        except InputError:
            asked = reading.choices.get("var")  # a dataset that the layout has no use for
            if not asked or asked.value in asked.alternatives or asked.value not in store.variables:
                raise
    tree.check_inside(any(len(variable.sizes) > 1 for variable in store.variables.values()))
    for name, dataset in tree.datasets.items():
        if dataset.dtype.names and dataset.ndim == 1 and dataset.nbytes < 2**30:
            records.add_records(store, name, values_of(dataset))
        elif dataset.ndim == 1 and tree.holds_vectors(name):
            records.add_vectors(store, name, list(values_of(dataset)))
    return layouts.of_store(store, reading)


def variables(path: Path, reading: Reading) -> dict[str, Variable]:
    tree = Hdf5Tree(path, reading)
    if frames := list(pandas.frames_in(tree)):
        from gspviz.recordings.readers.tables import columns

        return columns.variables_of(pandas.table_of(tree, frames[0]))
    return tree.variables()
