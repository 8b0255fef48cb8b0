"""From a caller's array of distances to a symmetric matrix, forgiving rounding and nothing else."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..modules.arguments import as_numbers
from ..runtime import Flags, Floats, Integers, checkpoint

_BLOCK = 2**18  # entries that are compared at a time
_SAMPLED_ROWS = 30
# Two distances differ by rounding if they do by a few units of float32, which a file does not tell
# from float64. Or if their squares do: tools find those as |x|^2 - 2 x.y + |y|^2, and lose digits.
_ERROR_OF_VALUES = 3e-7
_ERROR_OF_SQUARES = 1e-9
_ERROR_OF_FLOAT32_SQUARES = 4e-6


def as_distances(given: ArrayLike) -> Floats:
    """A symmetric matrix with a zero diagonal.

    It comes from a square matrix, from one in which a triangle is all zero, or from the condensed
    list of the upper triangle. An infinite diagonal, as graphs have, counts as zero.
    """
    matrix = _square(as_numbers(given, "distances"))
    step = len(matrix) // _SAMPLED_ROWS + 1
    sample = np.append(matrix[::step], matrix[:, ::step])
    rounding = Rounding(sample, is_single=np.asarray(given).dtype == np.float32)
    rounding.check_diagonal(matrix.diagonal(), np.arange(len(matrix)))
    np.fill_diagonal(matrix, 0)
    _fill_empty_triangle(matrix)
    height = _BLOCK // max(len(matrix), 1) + 1
    for start in range(0, len(matrix), height):
        checkpoint()
        _symmetrize(matrix, start, start + height, rounding)
    return matrix


def _square(array: Floats) -> Floats:
    from scipy.spatial.distance import squareform

    n = round((1 + (1 + 8 * array.size) ** 0.5) / 2)
    if array.ndim == 1 and n * (n - 1) // 2 == array.size:
        return squareform(array)
    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        raise ValueError(
            "precomputed distances must be a square matrix, or the n (n - 1) / 2 numbers of "
            f"scipy's pdist; got shape {array.shape}"
        )
    return array


class Rounding:
    """Tells the differences that rounding explains, on the scale of one matrix."""

    def __init__(self, sample: Floats, is_single: bool) -> None:
        """From some of its entries, and whether they were float32."""
        # Each value counts once, since a large one may stand for "no edge" in most places.
        values = np.unique(sample)
        values = values[(values > 0) & (values < np.inf)]
        self._typical = float(np.quantile(values, 0.75, method="higher")) if len(values) else 0.0
        self._of_squares = _ERROR_OF_FLOAT32_SQUARES if is_single else _ERROR_OF_SQUARES

    def explains(self, a: Floats, b: Floats) -> Flags:
        """For entries that differ. Small whole numbers and infinities are never rounded."""
        larger = np.maximum(abs(a), abs(b))
        scale = np.maximum(larger, self._typical)
        with np.errstate(invalid="ignore", over="ignore"):
            gap = abs(a - b) / scale
            is_close = gap <= _ERROR_OF_VALUES
            is_close |= gap * (abs(a) + abs(b)) / scale <= self._of_squares
        are_whole = (a == a.round()) & (b == b.round()) & (larger < 2**24)
        return is_close & ~are_whole

    def check_diagonal(self, entries: Floats, points: Integers) -> None:
        is_zero = (entries == 0) | (entries == np.inf)
        is_zero |= self.explains(entries, np.zeros(len(entries)))
        if not is_zero.all():
            i = int(is_zero.argmin())
            raise ValueError(
                f"the distance from point {points[i]} to point {points[i]} is {entries[i]}, but "
                "the diagonal must be 0: these may be similarities, not distances"
            )


def _fill_empty_triangle(matrix: Floats) -> None:
    """If all on one side of the diagonal is zero, as after ``np.triu``, copy the other side."""
    for side in matrix, matrix.T:
        if not any(side[i, :i].any() for i in range(len(side))):
            for i in range(len(side)):
                side[i, :i] = side[:i, i]
            return


def _symmetrize(matrix: Floats, start: int, end: int, rounding: Rounding) -> None:
    """Make these rows equal to their columns, by the mean, and no entry of them negative."""
    rows = matrix[start:end]
    mirrored = matrix[:, start:end].T
    i, j = np.nonzero(rows != mirrored)
    is_rounding = rounding.explains(rows[i, j], mirrored[i, j])
    if not is_rounding.all():
        x = start + i[is_rounding.argmin()]
        y = j[is_rounding.argmin()]
        raise ValueError(
            f"the distance from point {x} to point {y} is {matrix[x, y]}, and differs from its "
            f"mirror image, {matrix[y, x]}, by more than rounding; give both the same value"
        )
    means = rows[i, j] / 2 + mirrored[i, j] / 2
    rows[i, j] = means
    mirrored[i, j] = means

    i, j = np.nonzero(rows < 0)
    is_rounding = rounding.explains(rows[i, j], np.zeros(len(i)))
    if not is_rounding.all():
        x = start + i[is_rounding.argmin()]
        y = j[is_rounding.argmin()]
        raise ValueError(
            f"the distance from point {x} to point {y} is {matrix[x, y]}, but distances cannot be "
            "negative"
        )
    rows[i, j] = 0
    mirrored[i, j] = 0
