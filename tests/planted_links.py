"""Simulated spikes whose wiring is known, and scores for links against it.

Each simulation gives `Wired`: each unit's times in seconds, and source × target weights.
"""

from typing import NamedTuple

import numba
import numpy as np
from scipy.io import loadmat

import gspviz


class Wired(NamedTuple):
    trains: list
    weights: np.ndarray


def wiring(random, units, links, *, hubs=False, inhibitory=0.2, strength=(0.03, 0.15)):
    """Extra target spikes for each source spike; or, if negative, the share that is suppressed."""
    pull = random.pareto(1.0, (2, units)) + 0.2 if hubs else np.ones((2, units))
    chance = np.outer(*np.minimum(pull, units / 4)) * (1 - np.eye(units))
    chosen = random.choice(units**2, links, replace=False, p=chance.ravel() / chance.sum())
    weights = np.zeros((units, units))
    weights.flat[chosen] = random.uniform(*strength, links)
    inhibits = random.random(units) < inhibitory
    weights[inhibits] = -0.8 * (weights[inhibits] > 0)
    gain = abs(np.linalg.eigvals(np.maximum(weights, 0))).max()
    return np.where(weights > 0, weights / max(gain / 0.6, 1), weights)


def thinned(random, seconds, most, share):
    """A Poisson train at `most` × `share(time)` spikes a second."""
    times = np.sort(random.uniform(0, seconds, random.poisson(most * seconds)))
    return times[random.random(len(times)) < share(times)]


def bursting(random, times, chance, jitter):
    """Each spike is followed by another, about 5 ms later, with this chance."""
    found, gap = [times], random.uniform(0.004, 0.007)
    while len(times := times[random.random(len(times)) < chance]):
        times = times + gap * random.lognormal(0, jitter, len(times))
        found.append(times)
    return np.sort(np.concatenate(found))


def connected(random, trains, weights):
    """Add the spikes that links cause, and those that these cause; then take the inhibited ones."""
    delays = random.uniform(0.001, 0.004, weights.shape)
    found, newest = [[train] for train in trains], trains
    while any(map(len, newest)):
        caused = [[np.empty(0)] for _ in trains]
        for source, target in np.argwhere(weights > 0):
            times = newest[source][random.random(len(newest[source])) < weights[source, target]]
            caused[target].append(
                times + delays[source, target] + random.gamma(2, 5e-4, len(times))
            )
        newest = [np.concatenate(each) for each in caused]
        for unit, train in enumerate(newest):
            found[unit].append(train)
    trains = [np.sort(np.concatenate(each)) for each in found]
    for source, target in np.argwhere(weights < 0):
        since = time_since(trains[source] + delays[source, target], trains[target])
        lost = random.random(len(since)) < -weights[source, target] * (since < 0.005)
        trains[target] = trains[target][~lost]
    return Wired([train[np.diff(train, prepend=-1) > 0.002] for train in trains], weights)


def time_since(events, times):
    return times - np.r_[-np.inf, events][np.searchsorted(events, times)]


def steady(seed, units=60, links=150, seconds=1200, rate=5.0, **options):
    """Units of unequal rate under one slowly changing gain."""
    random = np.random.default_rng(seed)
    gain = random.uniform(0.2, 1, int(seconds * 4) + 2)
    trains = [
        thinned(random, seconds, most, lambda t: np.interp(4 * t, np.arange(len(gain)), gain))
        for most in rate / 0.6 * random.lognormal(0, 0.4, units)
    ]
    return connected(random, trains, wiring(random, units, links, **options))


def place_cells(seed, units=60, links=0, seconds=900, bursts=0.45, jitter=0.15):
    """Bursting cells on a circular track, whose spikes precess through an 8 Hz theta rhythm."""
    random = np.random.default_rng(seed)
    clock = np.arange(seconds + 2)
    theta, laps = (np.cumsum(random.normal(*each, len(clock))) for each in ((8, 0.4), (0.1, 0.02)))

    def cell(centre):
        def share(t):
            place = (np.interp(t, clock, laps) - centre + 0.5) % 1 - 0.5
            phase = 2 * np.pi * (np.interp(t, clock, theta) + 3 * place)
            return (0.01 + np.exp(-0.5 * (place / 0.06) ** 2)) * np.exp(1.5 * (np.cos(phase) - 1))

        onsets = thinned(random, seconds, random.uniform(15, 40), share)
        return bursting(random, onsets, bursts, jitter)

    trains = [cell(centre) for centre in random.random(units)]
    return connected(random, trains, wiring(random, units, links, inhibitory=0))


def rhythmic(seed, hertz=40, units=30, links=0, seconds=900, depth=1.0):
    """Each unit prefers its own phase of a fast rhythm, which keeps time for a few cycles."""
    random = np.random.default_rng(seed)
    clock = np.arange(seconds * hertz + 2) / hertz
    cycles = np.cumsum(random.normal(1, 0.15, len(clock)))

    def unit(best):
        def share(t):
            return np.exp(depth * (np.cos(2 * np.pi * (np.interp(t, clock, cycles) - best)) - 1))

        return thinned(random, seconds, random.uniform(5, 25), share)

    trains = [unit(best) for best in random.normal(0, 0.15, units)]
    return connected(random, trains, wiring(random, units, links))


def synchronous(seed, spread, units=30, links=0, seconds=900, rate=3.0, latency=0.0):
    """Twice a second, units fire together to within `spread` s, each up to `latency` s late."""
    random = np.random.default_rng(seed)
    events = np.arange(0.1, seconds, 0.5) + random.uniform(0, 0.3, 2 * seconds)
    trains = []
    for late in random.uniform(0, latency, units):
        joined = events[random.random(len(events)) < rate / 10]
        alone = thinned(random, seconds, rate, np.ones_like)
        trains.append(np.sort(np.r_[alone, random.normal(joined + late, spread)]))
    return connected(random, trains, wiring(random, units, links))


def on_electrodes(wired, each=5, hole=0.0012):
    """Sorting loses both of two spikes that overlap on one electrode."""
    trains = []
    for unit, train in enumerate(wired.trains):
        first = unit // each * each
        others = [t for at, t in enumerate(wired.trains[first : first + each], first) if at != unit]
        near = np.sort(np.concatenate(others))
        trains.append(train[time_since(near, train + hole) > 2 * hole])
    return Wired(trains, wired.weights)


def izhikevich(seed, seconds=900, hubs=False, units=100, neurons=500):
    """Some units of a network of Izhikevich's neurons, with delays of 1 to 20 ms.

    Nothing here is a Poisson process, and most of each unit's sources are not recorded.
    """
    random = np.random.default_rng(seed)
    excites = np.arange(neurons) < 0.8 * neurons
    pull = np.minimum(random.pareto(1.5, (2, neurons)) + 0.5, 12) if hubs else np.ones((2, neurons))
    chance = np.outer(*pull) * (1 - np.eye(neurons)) * (excites[:, None] | excites)
    linked = random.random(chance.shape) < chance * 35 / chance.sum() * neurons
    weights = linked * random.normal(6, 0.5, chance.shape) * np.where(excites, 1, -1)[:, None]
    sources, targets = np.nonzero(weights)
    delays = np.where(excites[sources], random.integers(1, 21, len(sources)), 1)
    starts = np.searchsorted(sources, np.arange(neurons + 1))
    kept = np.sort(random.choice(neurons, units, replace=False))
    kicked = random.integers(neurons, size=(1000 * seconds, 2))
    spikes = _stepped(excites, starts, targets, delays, weights[sources, targets], kicked)
    steps, who = np.divmod(spikes, neurons)
    return Wired([steps[who == unit] / 1000 for unit in kept], weights[np.ix_(kept, kept)])


@numba.njit(cache=True)
def _stepped(excites, starts, targets, delays, weights, kicked):
    n = len(excites)
    speed, reset = np.where(excites, 0.02, 0.1), np.where(excites, 8.0, 2.0)
    v, u, arriving, spikes = np.full(n, -65.0), np.full(n, -13.0), np.zeros((32, n)), [0]
    for step in range(len(kicked)):
        now = arriving[step % 32]
        for i in kicked[step]:
            now[i] += 20
        for i in range(n):
            if v[i] >= 30:
                spikes.append(step * n + i)
                v[i], u[i] = -65.0, u[i] + reset[i]
                for link in range(starts[i], starts[i + 1]):
                    arriving[(step + delays[link]) % 32, targets[link]] += weights[link]
        for i in range(n):
            half = v[i] + 0.5 * ((0.04 * v[i] + 5) * v[i] + 140 - u[i] + now[i])
            v[i] = min(half + 0.5 * ((0.04 * half + 5) * half + 140 - u[i] + now[i]), 30.0)
            u[i] += speed[i] * (0.2 * v[i] - u[i])
            now[i] = 0
    return np.array(spikes[1:])


def average_precision(score, true):
    """The mean precision at each true link. Within a tie, the false ones come first."""
    ranked = true[np.lexsort((true, -score))]
    return float((np.cumsum(ranked) / np.arange(1, len(ranked) + 1))[ranked].mean())


def matthews_correlation(called, true):
    return float(np.corrcoef(called, true)[0, 1]) if called.any() else 0.0


def scores(found, weights):
    """The average precision of a `Timing`, and the Matthews correlation of its calls."""
    true = weights[tuple(found.pairs.T)] != 0
    return average_precision(found.score, true), matthews_correlation(found.significant, true)


def published(path):
    """The recording and weights in twenty.npz or hundred.mat; see data/README.md."""
    if path.suffix == ".mat":
        weights = loadmat(path, simplify_cells=True)["data"]["SWM"]
        return gspviz.load(path, var="data.TS_ms", sample_rate=1000), weights
    with np.load(path) as file:
        return gspviz.load(path), np.nan_to_num(file["marked_edges"][:, 2]).reshape(20, 20)
