"""Upsets and intervals, described by their corners."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..linalg import Batch, Columns, solutions
from ..linalg.field import inverses
from ..runtime import Floats, Integers
from .groebner import groebner_basis, normal_form, reducers
from .kernels import graded_kernel, minimal_columns
from .local_bases import dimensions
from .matrix import GradedMatrix
from .minimal import Minimized


class Corners(NamedTuple):
    """The interval of all grades above some birth and above no death."""

    births: Floats
    deaths: Floats

    def birth_below(self, points: Floats) -> Integers:
        """For each point in the interval a birth below it, and -1 for the others."""
        is_dead = corner_below(points, self.deaths) >= 0
        return np.where(is_dead, -1, corner_below(points, self.births))


def _upset(corners: Floats, p: int = 2, poset_grades: Floats | None = None) -> GradedMatrix:
    """The map from a free generator at each corner onto their upset's module."""
    always = np.full((1, corners.shape[1]), -np.inf)
    return GradedMatrix(always, corners, Columns.units(np.zeros(len(corners)), 1, p), poset_grades)


def minimal_points(points: Floats) -> Floats:
    return points[minimal_columns(_upset(points))]


def corner_below(points: Floats, corners: Floats) -> Integers:
    """For each point the number of a corner at or below it, or -1."""
    groebner = groebner_basis(_upset(corners))
    found = reducers(groebner, np.zeros(len(points), np.int64), points)
    return np.append(groebner.sources, -1)[found]


def joins(births: Floats, p: int, poset_grades: Floats | None = None) -> GradedMatrix:
    """A presentation of the upset: differences of births, where they first meet."""
    return graded_kernel(_upset(births, p, poset_grades))


def interval_presentation(
    corners: Corners, p: int, poset_grades: Floats | None = None
) -> GradedMatrix:
    """One generator per birth. The relations are not always minimal."""
    births, deaths = corners
    upset = joins(births, p, poset_grades)
    killed = Columns.units(corner_below(deaths, births), len(births), p)
    return upset.beside(upset.with_columns(deaths, killed))


class IntervalForm(NamedTuple):
    """An isomorphism to an interval module."""

    corners: Corners
    scalars: Integers  # the image of each generator that was given


def interval_form(minimized: Minimized) -> IntervalForm | None:
    """None unless the cokernel is an interval module.

    It is one when the module of its births' upset maps onto it, in one way up to a factor.
    """
    births, relations, entries, poset_grades = minimized.matrix
    size = entries.num_rows
    p = entries.p
    if size == 0 or len(minimal_points(births)) < size:
        return None
    groebner = groebner_basis(minimized.matrix)
    upset = joins(births, p, poset_grades)
    meetings = upset.column_grades
    differences = upset.entries
    ends = Columns.units(differences.rows, size, p)
    owners = differences.entry_columns()
    forms = normal_form(groebner, ends, meetings[owners])
    terms = forms.entry_columns()
    values = forms.values.astype(np.int64) * differences.values[terms] % p
    system = Batch(owners[terms], differences.rows[terms], forms.rows, values, (size, size), p)
    onto = solutions(system.grouped().vectors).basis
    if onto.num_columns != 1 or onto.nnz != size:
        return None
    as_scalars = Columns.from_dense(inverses(onto.values.astype(np.int64), p)[np.newaxis], p)
    deaths = minimal_points(relations[dimensions(groebner, relations) == 0])
    scalars = (as_scalars @ minimized.projection).to_dense().ravel()
    return IntervalForm(Corners(births, deaths), scalars)
