"""The folder in which SpikeInterface saves a sorting. Spike times are in clock ticks."""

import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from gspviz.arrays import Array
from gspviz.errors import InputError
from gspviz.recordings.importing import discovery, limits, spike_times
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.contents import Contents, Events, Variable
from gspviz.recordings.readers.arrays import npy


def read(path: Path, reading: Reading) -> Contents:
    files = {entry.name: entry for entry in discovery.entries(path)}
    try:
        reading.inputs += [files["numpysorting_info.json"], files["spikes.npy"]]
        limits.check_whole("spikes.npy", files["spikes.npy"].stat().st_size)
        info = json.loads(files["numpysorting_info.json"].read_bytes())
        ids, rate = np.array(info["unit_ids"]), float(info["sampling_frequency"])
        spikes = np.load(files["spikes.npy"], mmap_mode="r", allow_pickle=False)
        is_sound = 0 <= spikes["unit_index"].min() <= spikes["unit_index"].max() < len(ids)
        is_sound &= 0 <= spikes["segment_index"].min() <= spikes["segment_index"].max() < 10_000
        is_sound &= 0 < rate < np.inf and spikes["sample_index"].ndim == ids.ndim == 1
    except (KeyError, IndexError, TypeError, ValueError, EOFError) as error:
        if isinstance(error, InputError):
            raise
        is_sound = False
    if not is_sound:
        raise InputError(
            "It needs spikes.npy with some spikes, and the numpysorting_info.json that goes with "
            "it. Give the whole folder that the sorting's save() wrote."
        )
    properties = {}
    folder = files.get("properties")
    for file in discovery.entries(folder) if folder and folder.is_dir() else ():
        with suppress(InputError, ValueError, IsADirectoryError):  # some hold Python objects
            properties[file.stem] = npy.opened(file, reading).load()
            reading.inputs.append(file)
    return contents(spikes, ids, rate, properties, reading)


def contents(
    spikes: Any, ids: Array, rate: float, properties: Mapping[str, Array], reading: Reading
) -> Contents:
    """From a sorting's vector of spikes, each with its sample, unit and segment.

    Each segment's clock starts at 0, and a sorting knows its length only by its last spike.
    """
    ticks, segments = np.asarray(spikes["sample_index"]), np.asarray(spikes["segment_index"])
    lengths = np.ones(segments.max(initial=0) + 1, np.int64)
    np.maximum.at(lengths, segments, ticks + 1)
    times = (ticks + (np.cumsum(lengths) - lengths)[segments]).astype(np.float64)
    events = Events(times, np.array(spikes["unit_index"]), len(ids))
    known = {name: values for name, values in properties.items() if values.shape[:1] == ids.shape}
    variables = {"names": Variable.of(ids.astype(np.str_), role="names")}
    for name, values in known.items():
        if "location" in name and values.shape[1:] in ((2,), (3,)):
            variables[name] = Variable.of(values, role="positions", unit="µm")
    return Contents(
        format="SpikeInterface sorting",
        activity=spike_times.in_seconds(events, reading, rate),
        variables=variables,
        attributes={name: values for name, values in known.items() if values.ndim == 1},
    )
