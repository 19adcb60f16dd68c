"""The borders between groups: who belongs on both sides, and whether they are sharp at all.

A neuron is described by its mean correlation with each group's members, itself left out. Each pair
of groups spans a plane. In it a neuron lies `along` its own group, and `across` towards the other.
"""

from dataclasses import dataclass

import numpy as np

from gspviz.analysis.groups.traces import GroupTraces
from gspviz.arrays import Array, Bools, Ints
from gspviz.recordings.recording import Recording

_ROUNDS = 3
_CLEAR = 3.5  # standard deviations of chance
_SECOND = 0.4  # of a typical member's part in an assembly, and of the neuron's part in its first
_SOFT, _SOFT_BY_CHANCE = 0.02, 0.2  # softness must pass the first, plus this share of the noise


@dataclass(frozen=True, eq=False)
class Borders:
    """`belongs` is neurons × groups. In a `continuum`, neurons grade from one group to the next."""

    belongs: Bools
    continuum: bool


def borders(activity: Recording, group: Ints) -> Borders:
    """Add each neuron to the other groups that it follows, beyond what its own accounts for."""
    belongs = first = group[:, None] == np.arange(group.max() + 1)
    if group.max() < 1:
        return Borders(belongs, False)
    for _ in range(_ROUNDS):
        # A group is described by the members that it does not share, if it has enough.
        alone = belongs.sum(axis=1) == 1
        is_core = alone | (belongs[alone].sum(axis=0) < 3)[group]
        traces = GroupTraces.of(activity, np.where(is_core, group, -1))
        between = traces.mean_correlations().astype(np.float32)
        typical = np.sqrt(between.diagonal().clip(1e-9))
        cosine = (between / np.outer(typical, typical)).clip(-0.97, 0.97)[group]
        seen = np.array([traces.with_members(shift) / typical for shift in (0, *traces.shifts)])
        along = seen[:, np.arange(len(group)), group, None]
        across = seen - along * cosine
        second = across[0] / (1 - cosine**2)
        is_large = second > _SECOND * np.maximum(along[0] - second * cosine, typical)
        is_clear = across[0] > _CLEAR * across[1:].std(axis=(0, 1))
        belongs = first | (is_large & is_clear & (group >= 0)[:, None])
    return Borders(belongs, _is_graded(belongs, along[0, :, 0], across))


def _is_graded(belongs: Bools, along: Array, across: Array) -> bool:
    """Whether, in most groups, the members that are not shared still lean different ways.

    All those of an assembly follow the same events, however strongly, and so lie on one line. On a
    ring or a track, those at each end of a stretch lean towards the next. Softness is their
    variance off the line, less that of chance, over their variance along it.
    """
    margins = []
    for number, members in enumerate((belongs & (belongs.sum(axis=1) == 1)[:, None]).T):
        if members.sum() >= 3:
            line, others = along[members], np.delete(across[:, members], number, axis=2)
            off_line = others - line[:, None] * (line @ others)[:, None] / (line @ line)
            if off_line.shape[2] > 2:  # a shared gain makes a neuron lean towards all groups alike
                off_line -= off_line.mean(axis=2, keepdims=True)
            variance = (off_line**2).sum(axis=(1, 2)) / (line @ line)
            margins.append(variance[0] - (1 + _SOFT_BY_CHANCE) * variance[1:].mean() - _SOFT)
    return len(margins) > 1 and bool(np.median(margins) > 0)
