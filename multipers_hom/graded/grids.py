"""Grids: one ascending array of coordinates per axis."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..runtime import Floats
from .matrix import GradedMatrix

Grid = Sequence[Floats]


def own_grid(*matrices: GradedMatrix) -> list[Floats]:
    """All coordinates that occur."""
    return [np.unique(axis) for axis in np.concatenate([m.all_grades() for m in matrices]).T]


def extent(*matrices: GradedMatrix) -> tuple[Floats, Floats]:
    """The least and the greatest finite coordinate on each axis, or 0 where there is none."""
    finite = [axis[np.isfinite(axis)] for axis in own_grid(*matrices)]
    low, high = np.array([axis[[0, -1]] if len(axis) else [0.0, 0.0] for axis in finite]).T
    return low, high


def trimmed_extent(*matrices: GradedMatrix) -> tuple[Floats, Floats]:
    """The :func:`extent` without rare births far beyond the rest, for pictures and defaults.

    Slivers on the hull of an alpha complex give such births, at radii many times the cloud's size.
    A late death of an early class is a feature, and stays.
    """
    low, high = extent(*matrices)
    births = np.concatenate([matrix.row_grades for matrix in matrices])
    for axis, values in enumerate(np.concatenate([m.all_grades() for m in matrices]).T):
        values = values[np.isfinite(values)]
        usual = np.quantile(values, 0.95, method="higher") if len(values) else 0
        if usual > low[axis]:
            stray = (values > usual + 2 * (usual - low[axis])) & np.isin(values, births[:, axis])
            high[axis] = values[~stray].max()
    return low, high


def indices(grades: Floats, grid: Grid) -> Floats:
    """The first grid index at or above each coordinate; an axis's length beyond its end."""
    return (
        np.column_stack([axis.searchsorted(x) for axis, x in zip(grid, grades.T, strict=True)])
        + 0.0
    )


def coordinates(points: np.ndarray, grid: Grid) -> Floats:
    """The grades of grid indices."""
    columns = points.astype(np.int64).T
    return np.column_stack([axis[i] for axis, i in zip(grid, columns, strict=True)])


def on_grid(matrix: GradedMatrix, grid: Grid) -> GradedMatrix:
    """The presentation of the restriction to a grid, graded by indices."""
    rows = indices(matrix.row_grades, grid)
    columns = indices(matrix.column_grades, grid)
    shape = [len(axis) for axis in grid]
    born, applied = (np.flatnonzero((grades < shape).all(axis=1)) for grades in (rows, columns))
    return GradedMatrix(rows, columns, matrix.entries).part(born, applied)


def rounded(matrix: GradedMatrix, decimals: int) -> GradedMatrix:
    """Each coordinate as Python's ``round`` gives it, which unlike NumPy's keeps their order."""
    grid = own_grid(matrix)
    nearest = [np.array([round(x, decimals) for x in axis.tolist()]) + 0.0 for axis in grid]
    return matrix.regraded(lambda grades: coordinates(indices(grades, grid), nearest))


def difference_up(a: Floats, b: Floats) -> Floats:
    """``a - b``, rounded up: it is at most a float exactly if the true difference is."""
    total = a - b
    with np.errstate(invalid="ignore"):  # an infinite difference needs no rounding
        from_b = total - a
        is_low = (a - (total - from_b)) - (b + from_b) > 0  # the error, by Knuth's two-sum
    return np.nextafter(total, np.inf, out=total, where=is_low) + 0.0
