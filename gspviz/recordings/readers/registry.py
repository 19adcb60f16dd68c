"""Every reader, once. To add one, write its module and give it a line in `READERS`.

Each module loads only when a file could be its own, and offers:

| kind | functions |
|---|---|
| `Folder`, `File` | ``read(path, reading) -> Contents``; ``recognizes(path)`` if the sign is not |
| | enough; ``variables(path, reading)`` if it can serve as a second file |
| `Convention` | ``contents(found, reading) -> Contents``, or None if the layout is not its own |
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Literal


@dataclass(frozen=True)
class Reader:
    """`module` is a dotted path; one that starts with a dot lies in this package."""

    module: str

    @property
    def name(self) -> str:
        return self.module.rpartition(".")[2]

    def loaded(self) -> ModuleType:
        return import_module(self.module, __package__)

    def confirms(self, path: Path) -> bool:
        module = self.loaded()
        return not hasattr(module, "recognizes") or bool(module.recognizes(path))


@dataclass(frozen=True)
class Folder(Reader):
    """A folder with an entry that matches `sign`. It also `needs` files that match this."""

    sign: str
    needs: str = "(?!)"


@dataclass(frozen=True)
class File(Reader):
    """A file that starts as `sign` matches. In a folder it is looked for by its `suffixes`."""

    sign: bytes
    suffixes: str = ""


@dataclass(frozen=True)
class Convention(Reader):
    """A tool's way to fill an HDF5 or Zarr `Tree`, a `Store` of arrays, or `Rows` of text."""

    of: Literal["tree", "store", "rows"]


_HDF5 = rb"(.{512}|.{1024}|.{2048}|.{4096})?\x89HDF\r\n\x1a\n"
_ZIP = rb"PK(\x03\x04|\x05\x06)"
_SORTING = r"numpysorting_info\.json"
_ZARR = r"\.z(group|array|attrs)|zarr\.json"

# The first that fits is used.
READERS: list[Reader] = [
    Folder(".sorters.kilosort", r"spike_times\.npy", r"params\.py"),
    Folder(".sorters.alf", r"(_\w+_)?spikes\.times.*\.npy"),
    Folder(".sorters.neurosuite", r".*\.res(\.\d+)?", r".*\.((res|clu)(\.\d+)?|xml)"),
    Folder(".sorters.spikeinterface", _SORTING, _SORTING),
    Folder(".imaging.suite2p", r"(F|spks)\.npy|plane\d+|combined"),
    Folder(".trees.zarr", rf"{_ZARR}|[CS]\.zarr", rf"{_ZARR}|c|\d+(\.\d+)*"),
    Folder(".bundles.unit_files", r".*\.(txt|csv|tsv|npy|mat)"),
    File(".arrays.npy", rb"\x93NUMPY", ".npy"),
    File(".arrays.npz", _ZIP, ".npz"),
    File(".tables.spreadsheet", _ZIP + rb"|\xd0\xcf\x11\xe0", ".xls .xlsx"),
    File(".bundles.archive", _ZIP + rb"|\x1f\x8b", ".zip .gz"),
    File(".matlab.version73", rb"(?=MATLAB)" + _HDF5, ".mat"),
    File(".trees.hdf5", _HDF5, ".nwb .h5 .hdf5 .hdf .nc"),
    File(".matlab.version5", rb"MATLAB [57]|.{124}(\0\x01IM|\x01\0MI)", ".mat"),
    File(".tables.arrow", rb"PAR1|ARROW1|FEA1", ".parquet .pqt .feather .arrow"),
    File(".tables.text", rb"", ".csv .tsv .txt"),
    Convention(".nwb.file", "tree"),
    Convention(".imaging.caiman", "tree"),
    Convention(".trees.pandas", "tree"),
    Convention(".imaging.stringer", "store"),
    Convention(".imaging.suite2p", "store"),
    Convention(".imaging.cnmfe", "store"),
    Convention(".imaging.minian", "store"),
    Convention(".sorters.cellexplorer", "store"),
    Convention(".sorters.fieldtrip", "store"),
    Convention(".sorters.axion", "rows"),
    Convention(".tables.trains", "rows"),
]


def of_folder(folder: Path) -> Folder | None:
    """The reader of a folder that is one recording, as a tool wrote it."""
    names = [entry.name for entry in folder.iterdir()]
    for reader in READERS:
        signed = isinstance(reader, Folder) and any(map(re.compile(reader.sign).fullmatch, names))
        if isinstance(reader, Folder) and signed and reader.confirms(folder):
            return reader
    return None


def of_file(path: Path, head: bytes) -> File:
    files = (reader for reader in READERS if isinstance(reader, File))
    return next(r for r in files if re.match(r.sign, head, re.S) and r.confirms(path))


def layouts(of: str) -> Iterator[ModuleType]:
    return (
        reader.loaded() for reader in READERS if isinstance(reader, Convention) and reader.of == of
    )


def has_known_suffix(path: Path) -> bool:
    suffix = path.suffix.lower()
    return any(isinstance(reader, File) and suffix in reader.suffixes.split() for reader in READERS)


def is_part_of_a_folder(name: str) -> bool:
    return any(isinstance(r, Folder) and re.fullmatch(r.needs, name) for r in READERS)
