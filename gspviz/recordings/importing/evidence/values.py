"""What an array's values say of it. Footprints, waveforms and pictures are unlike activity."""

import math
from dataclasses import dataclass

import numpy as np

from gspviz.arrays import Array, Floats
from gspviz.recordings.importing import limits, spike_times
from gspviz.recordings.importing.contents import Variable
from gspviz.recordings.importing.matrix import Matrix

_CELLS = 1 << 19  # looked at
_MOST_WHOLE = 1 << 26  # cells of a 3-D array that is loaded only to be looked at


@dataclass(frozen=True)
class Look:
    """The points that the values earn, and what they look like."""

    points: int
    like: str


ACTIVITY, SPIKE_TIMES = Look(4, "activity"), Look(4, "spike times")
PLAIN, NOISE = Look(0, "nothing in particular"), Look(0, "noise")
SYMMETRIC, CONSTANT = Look(-8, "a table of pairs"), Look(-8, "one value throughout")


def piece_of(matrix: Matrix, where: float = 0.5, cells: int = _CELLS) -> Floats:
    """Neighbouring stored lines, from the start (0) or the middle (0.5), as the user sees them."""
    n_lines, length = matrix.shape if matrix.by_rows else matrix.shape[::-1]
    limits.check_shape(min(matrix.shape), max(matrix.shape))
    count = min(n_lines, max(8, cells // length))
    first = int((n_lines - count) * where)
    lines = matrix.read(first, first + count)[:, : 8 * _CELLS // count].real.astype(np.float64)
    return lines if matrix.by_rows else lines.T


def filled(piece: Floats) -> Floats:
    """With the median in place of what is missing."""
    present = np.isfinite(piece)
    if present.all():
        return piece
    return np.where(present, piece, np.median(piece[present]) if present.any() else 0.0)


def without_clocks(piece: Floats) -> Floats:
    """Less the few lines that only rise, which would drown the rest."""
    for axis in (0, 1):
        rising = np.asarray((np.diff(piece, axis=1 - axis) > 0).all(axis=1 - axis))
        if piece.shape[1 - axis] >= 20 and 0 < rising.sum() <= min(3, len(rising) - 2):
            return piece.compress(~rising, axis)
    return piece


def smoothness(lines: Floats) -> float:
    """How much more neighbours along each line are alike than distant values are: 0 to 1."""
    if lines.shape[1] < 8:
        return 0.0
    lag = lines.shape[1] // 2
    near, far = (np.mean((lines[:, k:] - lines[:, :-k]) ** 2) for k in (1, lag))
    scores = lines[:, 1:] * lines[:, :-1]
    by_chance = np.sqrt(np.sum(scores**2)) / scores.size  # the standard error of their mean
    return float(1 - near / far) if (far - near) / 2 > 6 * by_chance else 0.0


def is_symmetric(matrix: Matrix) -> bool:
    """As correlations and distances are. Only its first rows and columns are compared."""
    if matrix.shape[0] != matrix.shape[1] or matrix.shape[0] < 8:
        return False
    corner = piece_of(matrix, 0)
    corner = corner[: min(corner.shape), : min(corner.shape)]
    apart = corner[~np.eye(len(corner), dtype=np.bool_)]
    return bool(np.ptp(filled(apart)) and np.allclose(corner, corner.T, 1e-4, 0, equal_nan=True))


def role_of(variable: Variable) -> str:
    """What a vector, or two or three side by side, looks like beside the activity."""
    values = variable.load().squeeze()
    if len(variable.sizes) == 2 and not variable.text:
        lines = filled((values if len(values) <= 3 else values.T).astype(np.float64))
        moves = (smoothness(line[None] - line.mean()) > 0.9 for line in lines)
        return "behaviour" if all(moves) else "positions"
    if len(np.unique(values)) < values.size:
        return "labels"
    if variable.text:
        return "names"
    if spike_times.are_whole(values := values.astype(np.float64)):
        return "numbers"
    return "times" if spike_times.is_even(values) else "labels"


def look_of(variable: Variable) -> Look:
    if len(variable.sizes) == 2:
        if is_symmetric(matrix := variable.matrix()):
            return SYMMETRIC
        piece = piece_of(matrix)
        return look_of_piece(piece, whole=piece.size == variable.size)
    if variable.size > _MOST_WHOLE:
        return PLAIN
    values = variable.load().squeeze()
    step = math.ceil(values.size / (4 * _CELLS))
    for stack in (values, np.moveaxis(values, 2, 0)):  # of pictures, if that is what they are
        stack = np.nan_to_num(stack[::step].astype(np.float64))
        if _are_footprints(stack.reshape(len(stack), -1)):
            return Look(-4, "footprints")
        if all(map(_is_picture, stack[:3])):
            return Look(-4, "pictures")
    return _by_spread(stack.reshape(len(stack), -1))


def look_of_piece(piece: Floats, *, whole: bool = True) -> Look:
    piece = without_clocks(filled(piece))
    if np.ptp(piece) == 0:
        return CONSTANT if whole else PLAIN
    if _are_footprints(piece if piece.shape[0] < piece.shape[1] else piece.T):
        return Look(-4, "footprints")
    if _is_picture(piece):
        return Look(-4, "a picture")
    if _are_waveforms(piece) or _are_waveforms(piece.T):
        return Look(-4, "waveforms")
    return _by_spread(piece)


def _by_spread(piece: Floats) -> Look:
    """Neurons are mostly quiet, with brief rises."""
    if (piece == np.rint(piece)).all() and piece.min() >= -1 and piece.max() <= 1:
        lines = piece if piece.shape[0] < piece.shape[1] else piece.T
        one_at_a_time = (lines > 0).sum(axis=0).max() == 1 and (lines > 0).any(axis=0).mean() > 0.4
        return PLAIN if one_at_a_time else ACTIVITY
    for axis in (0, 1):
        spread = piece.std(axis=axis, keepdims=True)
        scores = (piece - piece.mean(axis=axis, keepdims=True)) / np.where(spread, spread, 1)
        if piece.shape[axis] >= 30 and (scores * scores * scores).mean() > 0.6:
            return ACTIVITY
    centred = [lines - lines.mean(axis=1, keepdims=True) for lines in (piece, piece.T)]
    signed = piece.min() < 0 < piece.max()
    return NOISE if signed and not any(map(smoothness, centred)) else PLAIN


def _are_footprints(lines: Floats) -> bool:
    """Each line is 0 but for one patch, which in an unrolled picture is several short runs."""
    filled = lines != 0
    filled = filled[filled.sum(axis=1) >= 6]
    if lines.min() < 0 or len(filled) < len(lines) / 2 or lines.shape[1] < 200:
        return False
    spans = filled.shape[1] - filled[:, ::-1].argmax(axis=1) - filled.argmax(axis=1)
    touching = (filled[:, 1:] & filled[:, :-1]).sum() / filled.sum()
    return bool(np.median(spans) < 0.35 * filled.shape[1] and touching > 0.4)


def _is_picture(piece: Floats) -> bool:
    """Neighbours are alike along both axes, and more so than distant lines."""
    if min(piece.shape) < 12:
        return False
    for lines in (piece, piece.T):
        near, far = (np.mean((lines[lag:] - lines[:-lag]) ** 2) for lag in (1, len(lines) // 3))
        if not near < 0.3 * far:
            return False
    return True


def _are_waveforms(lines: Floats) -> bool:
    """Short lines that all swing, to both sides of 0, in one shape."""
    if not 16 <= lines.shape[1] <= 128 or lines.min() >= 0:
        return False
    centred = lines - lines.mean(axis=1, keepdims=True)
    return len(lines) > 3 and bool(centred.mean(axis=0).var() > 0.6 * centred.var())


def move_together(first: Array, second: Array) -> bool:
    """Whether two pieces of one shape are forms of the same recording."""
    if first.shape != second.shape:
        return False
    a, b = (
        np.nan_to_num(x - np.nanmean(x, axis=int(np.argmax(x.shape)), keepdims=True))
        for x in (first, second)
    )
    return bool((a * b).sum() > 0.25 * np.sqrt((a * a).sum() * (b * b).sum()))
