"""Known simulated recordings, written in random layouts with random and misleading names."""

import logging
from collections import Counter
from typing import NamedTuple

import h5py
import numpy as np
from scipy.io import savemat
from scipy.ndimage import gaussian_filter, gaussian_filter1d
from scipy.signal import lfilter

import gspviz
from tests.recording_files import above, binned, cell_array, listed, write_rows

_BLANK = ["a", "b", "M", "tmp", "out", "Q", "final", "data", "X", "v", "arr", "res", "W", "k"]
_NAMES = {
    "activity": ["spikes", "dff", "traces", "NEURAL", "raster", "activity", "F", "events"],
    "spike times": ["spike_times", "st", "timestamps", "spikes", "ts"],
    "ids": ["ids", "clusters", "unit", "neuron_id", "clu"],
    "path": ["position", "xy", "pos", "location"],
    "centres": ["coords", "centroids", "xy", "position"],
    "stimuli": ["stim", "stim_id", "labels", "condition"],
    "preference": ["pref_stim", "layer", "cell_labels", "state"],
    "clock": ["t", "time", "frame_times"],
    "speed": ["speed", "pupil", "running"],
    "correlations": ["C", "corr", "weights"],
    "picture": ["meanImg", "Cn", "fov"],
    "waveforms": ["waveforms", "wf", "templates"],
    "field": ["lfp", "eeg", "behaviour"],
}


class Case(NamedTuple):
    """`roles` are the options that say all that the file holds."""

    path: object
    active: np.ndarray
    roles: dict


class _Namer:
    """Of names, 50% are apt, 35% say nothing, and 15% belong to something else."""

    def __init__(self, random):
        self.random, self.taken = random, set()

    def __call__(self, kind):
        luck = self.random.random()
        kind = kind if luck < 0.85 else self.random.choice(list(_NAMES))
        name = str(self.random.choice(_BLANK if 0.5 <= luck < 0.85 else _NAMES[kind]))
        while name in self.taken:
            name += "2"
        self.taken.add(name)
        return name


def _log_uniform(random, low, high):
    return int(np.exp(random.uniform(np.log(low), np.log(high))))


def _companions(random, name, n_neurons, n_samples):
    def noise(*shape):
        return random.normal(size=shape)

    makers = {
        "path": lambda: np.cumsum(noise(n_samples, 2), axis=0),
        "centres": lambda: random.uniform(0, 500, (n_neurons, random.integers(2, 4))),
        "stimuli": lambda: np.repeat(random.integers(8, size=n_samples), 15)[:n_samples],
        "preference": lambda: random.integers(8, size=n_neurons),
        "clock": lambda: np.arange(n_samples) / random.uniform(5, 40),
        "speed": lambda: abs(gaussian_filter1d(noise(n_samples), 8)),
        "correlations": lambda: np.corrcoef(noise(n_neurons, 50)),
        "picture": lambda: gaussian_filter(noise(*random.integers(40, 130, 2)), 3),
        "waveforms": lambda: -8 * np.sinc(np.linspace(-4, 6, 30)) + noise(n_neurons, 30),
        "field": lambda: gaussian_filter1d(noise(random.integers(2, 7), n_samples), 10),
    }
    kinds = random.choice(list(makers), random.integers(5), replace=False)
    found = {name(kind): makers[kind]() for kind in kinds}
    return {key: values.T if random.random() < 0.3 else values for key, values in found.items()}


def _saved(random, folder, variables, suffix):
    variables = {key: variables[key] for key in random.permutation(list(variables)).tolist()}
    path = folder / f"x.{suffix}"
    if suffix == "mat":
        savemat(path, variables)
    elif suffix == "npz":
        np.savez(path, **variables)
    else:
        with h5py.File(path, "w") as file:
            file.update(variables)
    return path


def _matrix(random, folder, name):
    n_neurons, n_samples = _log_uniform(random, 6, 400), _log_uniform(random, 150, 3000)
    drive = np.exp(random.uniform(0, 2) * gaussian_filter1d(random.normal(size=n_samples), 3))
    rates = 0.04 * random.lognormal(0, 0.6, (n_neurons, 1)).clip(0.3, 4) * drive / drive.mean()
    counts = random.poisson(rates)
    counts[np.arange(n_neurons), random.integers(n_samples, size=n_neurons)] += 1
    kind = random.choice(["states", "counts", "traces"], p=[0.25, 0.2, 0.55])
    values, active = counts if kind == "counts" else (counts > 0).astype(np.uint8), counts > 0
    if kind == "traces":
        values = lfilter([1], [1, -random.uniform(0.6, 0.95)], counts)
        values += random.uniform(0.05, 0.3) * random.normal(size=values.shape)
        if random.random() < 0.3:  # raw fluorescence
            values = (values + 3) * random.uniform(50, 200, (n_neurons, 1))
        active = above(values := values.round(3))
    axis = str(random.choice(["rows", "columns"]))
    roles, clocked = {"neurons": axis}, random.random() < 0.2
    if clocked:
        values = np.vstack([np.arange(n_samples) / 20, values])
        roles["times"] = f"{axis[:-1]} 1"
    stored = values if axis == "rows" else values.T
    suffix = random.choice(["npy", "npz", "mat", "h5", "csv"], p=[0.1, 0.25, 0.35, 0.15, 0.15])
    if suffix == "npy":
        np.save(folder / "x.npy", stored)
        return Case(folder / "x.npy", active, roles)
    if suffix == "csv":
        headed = axis == "columns" and random.random() < 0.6
        header = [name("clock")] * clocked + [f"n{at}" for at in range(n_neurons)]
        path = write_rows(folder / "x.csv", [header] * headed + stored.tolist())
        return Case(path, active, roles | {"header": headed, "layout": "matrix"})
    roles["var"] = name("activity")
    variables = {roles["var"]: stored, **_companions(random, name, n_neurons, n_samples)}
    return Case(_saved(random, folder, variables, suffix), active, roles)


def _spikes(random, folder, name):
    n_neurons, seconds = _log_uniform(random, 4, 40), random.integers(20, 90)
    trains = []
    for rate in 4 * random.lognormal(0, 0.6, n_neurons).clip(0.2, 5):
        times = np.cumsum(0.002 + random.exponential(1 / rate, int(2 * rate * seconds)))
        trains.append((2 * np.floor(times[times < seconds] * 10_000) + 1) / 20_000)
    unit = random.choice(["s", "ms", "us", "ticks"], p=[0.7, 0.15, 0.05, 0.1])
    ticks = {"s": 1, "ms": 1e3, "us": 1e6, "ticks": 20_000}[unit]
    told = random.random() < 0.6
    stored = [train if unit == "s" else (train * ticks).round(2) for train in trains]
    title = name("spike times") + f"_{unit}" * (told and unit in ("ms", "us"))
    roles = {"spike_times": title, "sample_rate": ticks}
    times, units = listed(stored)
    units = units * random.integers(1, 4) + random.integers(2)
    if random.random() < 0.4:
        order = np.argsort(units, kind="stable")
        times, units = times[order], units[order]
    variables = {"fs": 20_000} if told and unit == "ticks" else {}
    suffix = str(random.choice(["mat", "npz", "h5"]))
    layout = random.choice(["vectors", "pairs", "text", "cells", "padded", "apart"])
    order = slice(None, None, random.choice([1, -1]))
    if layout == "text":
        headed = random.random() < 0.7
        rows = [[title, name("ids")]] * headed + np.column_stack([times, units]).tolist()
        columns = ["column 1", "column 2"][order]
        roles |= {"spike_times": columns[0], "unit_ids": columns[1], "header": headed}
        path = write_rows(folder / "x.csv", [row[order] for row in rows])
        return Case(path, binned(trains), roles)
    if layout == "vectors":
        roles["unit_ids"] = name("ids")
        variables |= {title: times, roles["unit_ids"]: units}
    elif layout == "pairs":
        columns = [f"{title} column 1", f"{title} column 2"][order]
        roles |= {"spike_times": columns[0], "unit_ids": columns[1]}
        variables[title] = np.column_stack([times, units][order])
    elif layout == "cells":
        variables[title], suffix = cell_array(stored), "mat"
    elif layout == "padded":
        padded = np.full((n_neurons, max(map(len, stored))), random.choice([np.nan, 0]))
        for line, train in zip(padded, stored, strict=True):
            line[: len(train)] = train
        roles["neurons"] = str(random.choice(["rows", "columns"]))
        variables[title] = padded if roles["neurons"] == "rows" else padded.T
    else:
        roles["spike_times"] = f"{title}_n*"
        variables |= {f"{title}_n{at}": train for at, train in enumerate(stored)}
    variables |= _companions(random, name, n_neurons, seconds * 10)
    return Case(_saved(random, folder, variables, suffix), binned(trains), roles)


def written(seed, folder):
    random = np.random.default_rng(seed)
    return (_matrix if random.random() < 0.6 else _spikes)(random, folder, _Namer(random))


def outcome(case, **options):
    """ "right", "right, warned", "wrong, warned", "refused" or "wrong in silence"."""
    logging.disable(logging.WARNING)
    try:
        recording = gspviz.load(case.path, **options)
    except gspviz.InputError:
        return "refused"
    finally:
        logging.disable(logging.NOTSET)
    fits = (recording.n_neurons, recording.n_samples) == case.active.shape
    right, warned = fits and (recording.to_array() == case.active).all(), recording.provenance
    if warned["warnings"]:
        return "right, warned" if right else "wrong, warned"
    return "right" if right else "wrong in silence"


def tally(seeds, folder):
    """The outcomes unaided, and the seeds that are not right even once their roles are stated."""
    outcomes, beyond_reach = Counter(), []
    for seed in seeds:
        case = written(seed, folder)
        outcomes[outcome(case)] += 1
        if not outcome(case, **case.roles).startswith("right"):
            beyond_reach.append(seed)
    return outcomes, beyond_reach
