"""The few grades of an interval that decide a module's limit and colimit on it.

The limit is decided by the interval's minimal grades and their joins, and the colimit by its
maximal grades and their meets. In the plane these are the lower and the upper zigzag of its
boundary (Dey, Kim and Memoli). All intervals are handled together, as one direct sum.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ... import graded
from ...graded import GradedMatrix
from ...graded.corners import Corners
from ...graded.grids import coordinates, indices
from ...graded.groebner import reducers
from ...graded.resolutions import cyclic_resolutions
from ...linalg import Columns
from ...runtime import Floats, Integers


class Points(NamedTuple):
    """Grades that each belong to one of the intervals."""

    grades: Floats
    owners: Integers

    def take(self, chosen: Integers) -> Points:
        return Points(self.grades[chosen], self.owners[chosen])


class Outlines(NamedTuple):
    minima: Points
    joins: Points
    at_joins: Columns  # for each join, the difference of two minima below it
    maxima: Points
    meets: Points
    at_meets: Columns  # for each meet, the difference of two maxima above it
    starts: Integers  # for each interval, one of its minima
    ends: Integers  # and a maximum above that


def outlines(intervals: Sequence[Corners], p: int) -> Outlines:
    count = len(intervals)
    minima = _together([corners.births for corners in intervals])
    deaths = _together([corners.deaths for corners in intervals])
    grid = [np.unique(axis) for axis in np.concatenate([minima.grades, deaths.grades]).T]
    births = _upsets(minima._replace(grades=indices(minima.grades, grid)), count, p)
    deaths = deaths._replace(grades=indices(deaths.grades, grid))

    joins, at_joins = _first_joins(births)
    is_inside = _corner_below(joins, _upsets(deaths, count, p)) < 0
    joins = joins.take(np.flatnonzero(is_inside))
    at_joins = at_joins.take(np.flatnonzero(is_inside))

    maxima = _maxima_outside(deaths, count, [len(axis) for axis in grid], p)
    below = _corner_below(maxima, births)
    maxima = maxima.take(np.flatnonzero(below >= 0))
    ends = np.unique(maxima.owners, return_index=True)[1]
    starts = below[below >= 0][ends]

    meets, at_meets = _first_joins(_upsets(maxima._replace(grades=-maxima.grades), count, p))
    meets = meets._replace(grades=-meets.grades)
    is_inside = _corner_below(meets, births) >= 0
    meets = meets.take(np.flatnonzero(is_inside))
    at_meets = at_meets.take(np.flatnonzero(is_inside))

    # An index stands for a cell, and a maximum is the last float in its cell.
    tops = [np.append(np.nextafter(axis[1:], -np.inf), np.inf) for axis in grid]
    joins = joins._replace(grades=coordinates(joins.grades, grid))
    maxima = maxima._replace(grades=coordinates(maxima.grades, tops))
    meets = meets._replace(grades=coordinates(meets.grades, tops))
    return Outlines(minima, joins, at_joins, maxima, meets, at_meets, starts, ends)


def _together(grades: list[Floats]) -> Points:
    owners = np.arange(len(grades)).repeat([len(some) for some in grades])
    return Points(np.concatenate(grades), owners)


def _upsets(corners: Points, count: int, p: int) -> GradedMatrix:
    """A row for each interval, and a unit column at each of its corners."""
    always = np.full((count, corners.grades.shape[1]), -np.inf)
    return GradedMatrix(always, corners.grades, Columns.units(corners.owners, count, p))


def _first_joins(upsets: GradedMatrix) -> tuple[Points, Columns]:
    """Where the corners of each upset first meet, and their differences there."""
    kernel = graded.graded_kernel(upsets)
    owners = upsets.entries.rows[kernel.entries.pivots()].astype(np.int64)
    return Points(kernel.column_grades, owners), kernel.entries


def _corner_below(points: Points, upsets: GradedMatrix) -> Integers:
    """For each point the number of a corner of its own interval at or below it, or -1."""
    groebner = graded.groebner_basis(upsets)
    found = reducers(groebner, groebner.places[points.owners], points.grades)
    return np.append(groebner.sources, -1)[found]


def _maxima_outside(deaths: Points, count: int, shape: list[int], p: int) -> Points:
    """For each interval, the maximal points of the grid that are above none of its deaths.

    They are the socle of a bounded cyclic module: one step below the last term of its resolution.
    """
    d = len(shape)
    walls = np.tile(np.where(np.eye(d, dtype=bool), shape, -1.0), (count, 1))
    owners = np.concatenate([deaths.owners, np.arange(count).repeat(d)])
    cyclic = _upsets(Points(np.concatenate([deaths.grades, walls]), owners), count, p)
    owners, grades = cyclic_resolutions(cyclic.take(graded.minimal_columns(cyclic)))[d - 1]
    return Points(grades - 1, owners)
