"""Monotone curves through the parameters, and modules and complexes restricted to them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...filtered import Level
from ...graded import GradedMatrix
from ...linalg import Columns
from ...runtime import Floats, Integers
from .barcodes import Barcode


class Curve(NamedTuple):
    """At time s it has the scale s, and on each other axis the last level reached by then."""

    axis: int  # of the scale
    levels: list[Floats]  # for each other axis, ascending
    arrivals: list[Floats]  # when each level is reached
    start: float = -np.inf

    @staticmethod
    def row(axis: int, levels: Floats) -> Curve:
        """Parallel to the scale's axis, at one level of each other axis."""
        return Curve(axis, list(levels[:, np.newaxis]), [np.array([-np.inf])] * len(levels))

    def times(self, grades: Floats) -> Floats:
        """When it is first at or above each grade; +inf for never."""
        times = np.maximum(grades[:, self.axis], self.start)
        others = np.delete(grades, self.axis, axis=1).T
        for values, levels, arrivals in zip(others, self.levels, self.arrivals, strict=True):
            times = np.maximum(times, np.append(arrivals, np.inf)[levels.searchsorted(values)])
        return times

    def entries(self, level: Level) -> Floats:
        """When each cell enters."""
        if level.owners is None:
            return self.times(level.grades)
        times = np.full(len(level.vertices), np.inf)
        np.minimum.at(times, level.owners, self.times(level.grades))
        return times

    def grade(self, time: float) -> Floats:
        """Where it is at a time by which it has reached a level of every axis."""
        others = [
            levels[arrivals.searchsorted(time, "right") - 1]
            for levels, arrivals in zip(self.levels, self.arrivals, strict=True)
        ]
        return np.insert(np.array(others, np.float64), self.axis, time)


class SortedPresentation(NamedTuple):
    """A presentation whose rows and columns are in the order in which a curve meets them.

    One order serves for all rows, so their barcodes can be compared.
    """

    matrix: GradedMatrix
    generators: Integers  # the old number of each row

    @staticmethod
    def of(matrix: GradedMatrix, curve: Curve) -> SortedPresentation:
        """Among rows, the curve must be the highest."""
        rows = np.lexsort((*matrix.row_grades.T, curve.times(matrix.row_grades)))
        columns = np.lexsort((*matrix.column_grades.T, curve.times(matrix.column_grades)))
        return SortedPresentation(matrix.submatrix(rows, columns), rows)

    def barcode(self, curve: Curve) -> Barcode:
        births = curve.times(self.matrix.row_grades)
        return Barcode.of(self.matrix.entries, births, curve.times(self.matrix.column_grades))


def equal_birth_entries(vectors: Columns, row_births: Floats, column_births: Floats) -> Columns:
    """The entries whose row is born together with their column."""
    kept = row_births[vectors.rows] == column_births[vectors.entry_columns()]
    return vectors._replace(values=vectors.values * kept).tidied()
