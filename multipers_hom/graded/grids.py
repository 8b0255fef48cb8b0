"""Grids: one ascending array of coordinates per axis."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..runtime import Floats, Integers, require_memory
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
            with np.errstate(over="ignore"):  # nothing lies beyond a bound that overflows
                far = usual + 2 * (usual - low[axis])
            stray = (values > far) & np.isin(values, births[:, axis])
            high[axis] = values[~stray].max()
    return low, high


def indices(grades: Floats, grid: Grid) -> Floats:
    """The first grid index at or above each coordinate; an axis's length beyond its end."""
    columns = [axis.searchsorted(x) for axis, x in zip(grid, grades.T, strict=True)]
    return np.column_stack(columns).astype(np.float64)


def coordinates(points: np.ndarray, grid: Grid) -> Floats:
    """The grades of grid indices."""
    columns = points.astype(np.int64).T
    return np.column_stack([axis[i] for axis, i in zip(grid, columns, strict=True)])


def on_grid(matrix: GradedMatrix, grid: Grid) -> GradedMatrix:
    """The presentation of the restriction to a grid, graded by indices."""
    require_memory(4 * matrix.nbytes, "moving the grades to a grid")
    rows = indices(matrix.row_grades, grid)
    columns = indices(matrix.column_grades, grid)
    shape = [len(axis) for axis in grid]
    born = np.flatnonzero((rows < shape).all(axis=1))
    applied = np.flatnonzero((columns < shape).all(axis=1))
    return GradedMatrix(rows, columns, matrix.entries).submatrix(born, applied)


def blocks_apart(indexed: GradedMatrix, blocks: Integers) -> tuple[GradedMatrix, Integers]:
    """Move the blocks of a presentation along an antidiagonal, to mutually incomparable grades.

    Then one linear system serves all blocks, and has no unknown for a map between two of them.
    ``indexed`` is graded by grid indices and has no zero column; ``blocks`` numbers the block of
    each generator. Also gives the move of each block, after which even its indices -1 are apart
    from the others. A single axis is doubled first.
    """
    if indexed.num_parameters == 1:
        indexed = indexed.regraded(lambda grades: grades.repeat(2, axis=1))
    side = int(indexed.all_grades().max()) + 2
    moves = np.zeros((blocks.max() + 1, indexed.num_parameters), np.int64)
    moves[:, 0] = side * np.arange(len(moves))
    moves[:, -1] = -moves[:, 0]
    births = indexed.row_grades + moves[blocks]
    deaths = indexed.column_grades + moves[blocks[indexed.entries.pivots()]]
    return GradedMatrix(births, deaths, indexed.entries), moves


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
