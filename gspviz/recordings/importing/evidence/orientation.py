"""Which axis of a matrix holds the neurons. Evidence earns points: + for rows, − for columns."""

from collections.abc import Iterator, Mapping

import numpy as np

from gspviz.arrays import Array
from gspviz.recordings.importing import companions, spike_times
from gspviz.recordings.importing.choices import Reading
from gspviz.recordings.importing.companions import PER_NEURON
from gspviz.recordings.importing.contents import Contents, Variable
from gspviz.recordings.importing.evidence import values
from gspviz.recordings.importing.matrix import Matrix

_SURE = 2.0  # points
_Evidence = tuple[float, str]


def neuron_axis(matrix: Matrix, contents: Contents, reading: Reading) -> str:
    """By the format's rule, or else by the evidence. Warn when that is weak or against the rule."""
    stated = _by_stated_roles(contents.variables, matrix.shape, reading)
    if "neurons" in reading.options or stated or min(matrix.shape) < 2:
        return str(
            reading.choose("neurons", *(stated or contents.axis or ("rows", "as you asked")))
        )
    by_values = _by_values(values.piece_of(matrix, cells=1 << 20))
    if contents.axis:
        axis = contents.axis[0]
        total = sum(points for points, _ in by_values) + _by_shape(matrix.shape)[0]
        if total * (1 if axis == "rows" else -1) < -_SURE and abs(by_values[0][0]) > _SURE:
            reading.warn(
                f"The {axis} were read as neurons, since {contents.axis[1]}, but "
                f"{by_values[0][1]}. {_flip(axis)}"
            )
        return str(reading.choose("neurons", *contents.axis))
    evidence = [*by_values, *_by_companions(contents.variables, matrix.shape)]
    evidence = sorted([*evidence, _by_shape(matrix.shape)], key=lambda each: -abs(each[0]))
    total = sum(points for points, _ in evidence)
    axis = "rows" if total >= 0 else "columns"
    reason = next(why for points, why in evidence if points and (points > 0) == (axis == "rows"))
    if abs(total) < _SURE and max(matrix.shape) >= 100:
        against = [why for points, why in evidence if points * total < 0 and abs(points) > 1]
        shape = matrix.shape if axis == "rows" else matrix.shape[::-1]
        reading.warn(
            f"It is not clear which axis holds the neurons{''.join(f': {w}' for w in against[:1])}."
            f" It was read as {shape[0]:,} neurons × {shape[1]:,} samples. {_flip(axis)}"
        )
    reason = reason if abs(total) >= _SURE else f"a guess: {reason}"
    return str(reading.choose("neurons", axis, reason))


def likeliest(piece: Array, shape: tuple[int, int]) -> str:
    """The axis of a bare matrix, from a piece of it."""
    evidence = [*_by_values(piece.astype(np.float64)), _by_shape(shape)]
    return "rows" if sum(points for points, _ in evidence) >= 0 else "columns"


def _flip(axis: str) -> str:
    other = "columns" if axis == "rows" else "rows"
    return f'Confirm with `neurons="{axis}"`, or flip it with `neurons="{other}"`.'


def _by_shape(shape: tuple[int, int]) -> _Evidence:
    """Most recordings have many more samples than neurons, but large ones have fewer."""
    short, long = sorted(shape)
    tall = shape[0] > shape[1]
    if long <= 3 * short or (tall and short >= 2000):
        return 1.0, "rows are neurons by custom"
    points = 1.5 if tall else 2.5
    if short < 100 or (long >= 10 * short and not (tall and short >= 1000)):
        points = 4.5 if short < 50 else 3.5
    more, fewer = ("rows", "columns") if tall else ("columns", "rows")
    return -points if tall else points, f"{more} outnumber {fewer} more than three to one"


def _by_values(piece: Array) -> list[_Evidence]:
    """Neighbouring samples are alike, and neurons differ in their means from one to the next."""
    piece = values.without_clocks(values.filled(piece))
    rest = piece - piece.mean()
    means = [rest.mean(axis=1, keepdims=True), rest.mean(axis=0, keepdims=True)]
    rest -= means[0] + means[1]
    if not 0 < (variance := rest.var()) < np.inf:
        return [(0.0, "")]
    alike = values.smoothness(rest), values.smoothness(rest.T)
    smooth = 0.0
    if max(alike) > 2 * min(alike) or 1 - min(alike) > 3 * (1 - max(alike)):
        smooth = np.sign(alike[0] - alike[1]) * (1 + (max(alike) > 0.05) + (max(alike) > 0.4))
    lengths = np.array(piece.shape)
    chance = variance / lengths[::-1]  # the variance of a mean, if all lines were alike
    steps = np.array([np.mean(np.diff(mean.ravel()) ** 2) / 2 for mean in means])
    rough = np.where(steps > chance * (1.2 + 10 / np.sqrt(lengths)), steps - chance, 0)
    differ = 0.0
    if (centred := steps < 1e-6 * chance).sum() == 1 and lengths.min() > 3:  # as z-scores are
        differ = 1 if centred[0] else -1
    elif rough.max() > 10 * rough.min():  # shared input makes samples differ too, as much in V1
        differ = np.sign(rough[0] - rough[1]) * (1 if rough.min() else 2)
    if spike_times.are_whole(piece.ravel()) and np.ptp(piece) < 20 and smooth * differ >= 0:
        # Assemblies side by side, in bins that are independent, give the same signs as time does.
        smooth = np.clip(smooth + differ, -_SURE, _SURE) - differ
    return [
        (smooth, f"neighbours are alike along each {'row' if smooth > 0 else 'column'}"),
        (differ, f"the {'rows' if differ > 0 else 'columns'} differ in their means, as neurons do"),
    ]


def _by_stated_roles(
    variables: Mapping[str, Variable], shape: tuple[int, int], reading: Reading
) -> tuple[str, str] | None:
    for role in (*PER_NEURON, "times", "labels", "trials"):
        name = reading.options.get(role, "")
        if name in variables and (sign := _side(role, variables[name], shape)):
            return "rows" if sign > 0 else "columns", f"by the length of {name}"
    return None


def _side(role: str, variable: Variable, shape: tuple[int, int]) -> int:
    on_rows, on_columns = (companions.fits(role, variable, length) for length in shape)
    return (on_rows - on_columns) * (1 if role in PER_NEURON else -1)


def _by_companions(
    variables: Mapping[str, Variable], shape: tuple[int, int]
) -> Iterator[_Evidence]:
    """For each side, the array of its length whose values, and then name, say most."""
    best: dict[int, _Evidence] = {}
    fitting = [n for n, v in variables.items() if set(v.sizes) & set(shape) and len(v.sizes) < 3]
    for name in fitting[:100]:
        variable = variables[name]
        if len(variable.sizes) == 2 and min(variable.sizes) > 3:
            continue
        role = variable.role or values.role_of(variable)
        unnamed = 0 if role in ("labels", "numbers") else _SURE
        if role == "numbers":  # of neurons or of frames
            role = "times" if companions.looks_like("times", name, variable) else "names"
        named = role != "behaviour" and companions.looks_like(role, name, variable)
        points = unnamed if not named else 1.5 if role == "labels" else 5
        sign = -_side("positions", variable, shape) if role == "behaviour" else 0
        sign = sign or _side(role, variable, shape)
        if sign and points > abs(best.get(sign, (0, ""))[0]):
            line = "row" if (sign > 0) == (role in PER_NEURON) else "column"
            best[sign] = sign * points, f"{name} has an entry for each {line}"
    yield from best.values()
