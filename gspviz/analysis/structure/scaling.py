"""How does information grow with the size of the population?"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from gspviz import progress
from gspviz.analysis.result import Result, analysis
from gspviz.arguments import checked
from gspviz.arrays import Floats, Ints
from gspviz.display import significant
from gspviz.errors import InputError
from gspviz.fitting import fit
from gspviz.recordings.recording import Recording
from gspviz.repeats import repeat, repeating


@dataclass(frozen=True, eq=False, repr=False)
class Scaling(Result):
    """Means over groups of neurons, at each size.

    Attributes:
        spatial: whether the groups are neighbourhoods; without positions they are random subsets.
        n_groups: the groups of each size, and `coverage` the share of neurons in at least one.
        information: in bits, by network: "greedy", "random", and "nearest" if `spatial`.
        spread: its standard deviation over the groups.
        independent_entropy: in bits.
    """

    spatial: bool
    sizes: Ints
    n_groups: Ints
    coverage: Floats
    information: dict[str, Floats]
    spread: dict[str, Floats]
    independent_entropy: Floats

    @property
    def sentence(self) -> str:
        each = self.information["greedy"] / self.sizes
        return (
            f"Information per neuron goes from {significant(each[0])} bits in groups of "
            f"{self.sizes[0]:,} to {significant(each[-1])} in groups of {self.sizes[-1]:,}."
        )

    def _table(self) -> dict[str, Any]:
        return {
            "neurons": self.sizes,
            "groups": self.n_groups,
            **{f"{kind}_bits": values for kind, values in self.information.items()},
            **{f"{kind}_sd": values for kind, values in self.spread.items()},
            "independent_entropy_bits": self.independent_entropy,
        }


@repeating
@analysis
@checked
def scaling(
    recording_or_array: Any, *, pseudocount: str = "paper", most_groups: int = 4000, seed: int = 0
) -> Scaling:
    """Search again in groups of 4, 8, 16… neurons, to see how information grows with size.

    Each size has enough groups to cover the population. With positions, a group is the neurons
    nearest to one that none so far holds; without, it is a random subset.

    Args:
        recording_or_array: a `Recording`, or a binary neurons × samples matrix.
        pseudocount: as for `fit`.
        most_groups: the most groups of any one size.
        seed: for choosing the groups.

    Returns:
        For each of `sizes`, the mean `information` in bits and its `spread`, by kind of network.

    Examples:
        >>> import gspviz
        >>> gspviz.scaling(gspviz.simulate(12, 500)).sizes.tolist()
        [4, 8, 12]
    """
    recording = recording_or_array.select(neurons=recording_or_array.varying)
    n, spatial = recording.n_neurons, recording.positions is not None
    if n < 2:
        raise InputError("Scaling needs two neurons that change state. Check the binarization.")
    networks = ("greedy", "nearest", "random") if spatial else ("greedy", "random")
    random = np.random.default_rng(seed)
    sizes = [size for size in (2 ** np.arange(2, 30)).tolist() if size < 0.8 * n] + [n]
    groups = {size: cover(recording, size, max(most_groups, 1), random) for size in sizes}
    # The quickest sizes first: the smallest have many groups, and the largest long searches.
    sizes.sort(key=lambda size: len(groups[size]) * (1 + (size / 500) ** 2))

    results: dict[int, Floats] = {}
    items = [(groups[size], networks, pseudocount, seed) for size in sizes]
    for size, found in zip(sizes, repeat(_fit_groups, recording, items, "Size"), strict=True):
        results[size] = found
        done = sorted(results)
        mean = np.array([results[size].mean(axis=0) for size in done]).T
        spread = np.array([results[size].std(axis=0) for size in done]).T
        result = Scaling(
            spatial=spatial,
            sizes=np.array(done),
            n_groups=np.array([len(groups[size]) for size in done]),
            coverage=np.array([len(np.unique(groups[size])) / n for size in done]),
            information=dict(zip(networks, mean[:-1], strict=True)),
            spread=dict(zip(networks, spread[:-1], strict=True)),
            independent_entropy=mean[-1],
        )
        progress.report(f"Size {len(done)} of {len(sizes)}", len(done) / len(sizes), result)
    return result


def cover(recording: Recording, size: int, most_groups: int, random: np.random.Generator) -> Ints:
    """(groups, size) rows that cover the recording, unless that takes over `most_groups`."""
    progress.report("Choosing groups", 0.0)
    n, positions = recording.n_neurons, recording.positions
    shuffled = random.permutation(n)
    if positions is None:
        return np.sort(np.resize(shuffled, (min(-(-n // size), most_groups), size)))
    tree, covered, groups = KDTree(positions), np.zeros(n, bool), list[Ints]()
    for centre in shuffled:
        if not covered[centre] and len(groups) < most_groups:
            group = tree.query(positions[centre], size)[1]
            if centre not in group:  # others share its very position
                group[-1] = centre
            covered[group] = True
            groups.append(group)
    return np.sort(groups)


def _fit_groups(recording: Recording, item: tuple[Ints, tuple[str, ...], str, int]) -> Floats:
    """For each group, the information of each network and then the independent entropy."""
    groups, networks, pseudocount, seed = item
    found = np.empty((len(groups), len(networks) + 1))
    for done, rows in enumerate(groups):
        group = recording.select(neurons=rows)
        for column, network in enumerate(networks):
            start = (done + column / len(networks)) / len(groups)
            with progress.part(start, start + 1 / len(networks) / len(groups)):
                model = fit(group, network, pseudocount=pseudocount, seed=seed + done)
            found[done, [column, -1]] = model.information, model.independent_entropy
    return found
