"""Formats that are recognized only to be named, each with the way out."""

import re

from gspviz.errors import InputError

_PICTURE = "It is a picture or a movie, not activity. Extract traces first, as suite2p does."
_PICKLE = "It is a Python pickle, which could run code. Save the array with numpy.save."
_ARCHIVE = "This kind of archive is not read. Unpack it, or use zip."
_ACQUIRED = (
    "It is a{} file, which is not read. Export its sorted spike times as CSV, .mat or NWB, "
    "or open it with Neo and give the spike trains to gspviz.load."
)
_BY_CONTENT = {
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II[*+]\0|MM\0\*|RIFF|<svg": _PICTURE,
    rb"\x80[\x02-\x05]|\(+[ld]p[01]\r?\n|\(*[\]}]q[\0\x01]|c(numpy|copy_?reg)[\w.]*\r?\n": _PICKLE,
    rb"7z\xbc\xaf|Rar!\x1a|\xfd7zXZ|BZh9|.{257}ustar": _ARCHIVE,
    rb"%PDF": "It is a PDF document. Give the data file itself.",
    rb"version https://git-lfs": "It is a Git LFS pointer. Fetch the data with `git lfs pull`.",
    rb"<!DOCTYPE|<!doctype|<html": "It is a web page. Download the raw file instead.",
    rb"CDF[\x01\x02\x05]": "It is netCDF 3, which is not read. Save it again with "
    "to_netcdf(engine='h5netcdf'), or open it with xarray and give that to gspviz.load.",
    rb"RD[XAB][23]\n|X\n\0\0\0[\x02\x03]": "It is an R data file, which is not read. "
    "Save the matrix with write.csv or arrow::write_parquet.",
    rb"SQLite format 3": "It is an SQLite database, which is not read. Export the table as CSV.",
    rb"# Created by Octave|Octave-1-": "It is in Octave's own format. Save it with save -v7.",
    rb"PLEX": _ACQUIRED.format(" Plexon"),
    rb"NEX[15]": _ACQUIRED.format(" NeuroExplorer"),
    rb"NEURAL(EV|CD|SG)|BREVENTS": _ACQUIRED.format(" Blackrock"),
    rb"######## Neuralynx": _ACQUIRED.format(" Neuralynx"),
    rb"AxionBio": "It is Axion's binary format. Export the spike list as CSV from AxIS.",
}
_BY_NAME = {
    r".*\.isxd": "It is Inscopix's binary format. Export the traces or events as CSV.",
    r".*\.(res|clu)(\.\d+)?": "It is one part of a Neurosuite sorting. Give the whole folder.",
}


def refuse_known(name: str, head: bytes) -> None:
    """Raise if the file, which no binary reader takes, is of a known kind that is not read."""
    for sign, message in _BY_CONTENT.items():
        if re.match(sign, head, re.S):
            raise InputError(message)
    for pattern, message in _BY_NAME.items():
        if re.fullmatch(pattern, name):
            raise InputError(message)
    if name.endswith(".mat") and re.match(rb"[\0-\x34]\0\0\0.{8}[\0\x01]\0\0\0", head, re.S):
        raise InputError("It is a MATLAB v4 file, which is not read. Save it with save -v7.")
