"""Two decomposed modules as one, Z = X + Y.

An eps-interleaving is then one matrix h: Z -> Z[eps] that swaps the two halves, and whose square is
the structure map. Shifts are exact here: a grade b is at most a + eps exactly if it is at most that
sum rounded down. So only sources are moved, and one Groebner basis of Z serves every shift.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ... import graded
from ...graded import GradedMatrix
from ...graded.grids import difference_up
from ...graded.lines import lifetimes, lifetimes_from
from ...linalg import Columns, offsets
from ...modules import Module, internals
from ...modules.arguments import within_float64
from ...runtime import Flags, Floats, Integers


def sum_down(grades: Floats, eps: Floats) -> Floats:
    """``grades + eps``, rounded down."""
    with within_float64("the interleaving"):
        return 0.0 - difference_up(-grades, eps)


class PartialSum(NamedTuple):
    """The direct sum of some summands of one half."""

    module: Module
    generators: Integers  # their numbers in Z


class Subproblem(NamedTuple):
    """The equations of some generators x, which say that h(h(x)) is x.

    They need every block of h that leaves or enters the summand of an x. Each is listed once.
    """

    is_asked: Flags  # those generators
    is_involved: Flags  # all generators of their summands
    blocks: list[tuple[PartialSum, PartialSum]]  # source and target; those from X come first


class DirectSum:
    """Z, with the direction along which it is shifted. The generators of X come first.

    In a summand, the generators stand in the order of their places in the Groebner basis.
    """

    def __init__(self, halves: list[GradedMatrix], sizes: Integers, direction: Floats) -> None:
        """From two block diagonal presentations, and the number of generators of each block."""
        self.halves = halves
        self.direction = direction
        self.matrix = graded.graded_sum(halves)
        self.groebner = graded.groebner_basis(self.matrix)
        self.p = self.matrix.p
        self.size = len(self.matrix.row_grades)
        self.first_of_y = len(halves[0].row_grades)
        self.summand_starts = offsets(sizes)
        self.summand_of = np.arange(len(sizes)).repeat(sizes)  # each generator
        self._is_in_x = np.arange(self.size) < self.first_of_y
        self._x = self._partial_sum(self._is_in_x)
        self._y = self._partial_sum(~self._is_in_x)
        everything = np.ones(self.size, bool)
        blocks = [(self._x, self._y), (self._y, self._x)]
        self.whole_problem = Subproblem(everything, everything, blocks)

    def subproblem(self, generators: Integers) -> Subproblem:
        """Only maps from or to the summands of these generators matter to their equations."""
        is_involved = np.isin(self.summand_of, self.summand_of[generators])
        involved_x = self._partial_sum(is_involved & self._is_in_x)
        involved_y = self._partial_sum(is_involved & ~self._is_in_x)
        blocks = [(involved_x, self._y)]
        if len(involved_y.generators):
            blocks.append((self._partial_sum(~is_involved & self._is_in_x), involved_y))
        blocks.append((involved_y, self._x))
        if len(involved_x.generators):
            blocks.append((self._partial_sum(~is_involved & ~self._is_in_x), involved_x))
        return Subproblem(np.isin(np.arange(self.size), generators), is_involved, blocks)

    def blocks_within_halves(self, is_kept: Flags) -> list[tuple[PartialSum, PartialSum]]:
        """From some summands of X to X, and from some of Y to Y."""
        return [
            (self._partial_sum(is_kept & self._is_in_x), self._x),
            (self._partial_sum(is_kept & ~self._is_in_x), self._y),
        ]

    def _partial_sum(self, is_kept: Flags) -> PartialSum:
        generators = np.flatnonzero(is_kept)
        relations = self.matrix.take(np.flatnonzero(is_kept[self.matrix.entries.pivots()]))
        presentation = GradedMatrix(
            self.matrix.row_grades[generators],
            relations.column_grades,
            relations.entries.take_rows(generators),
        )
        return PartialSum(internals.module(presentation), generators)

    def is_interleaving(self, h: Columns, eps: Floats) -> bool:
        """Whether h is graded, sends relations to zero, and squares to the structure map.

        h must send X to Y and Y to X, which is not checked.
        """
        matrix = self.matrix
        if matrix.with_columns(sum_down(matrix.row_grades, eps), h).first_ungraded():
            return False
        if not self._are_zero(h @ matrix.entries, sum_down(matrix.column_grades, eps)):
            return False
        difference = (h @ h).plus(Columns.identity(self.size, self.p), -1)
        return self._are_zero(difference, sum_down(matrix.row_grades, 2 * eps))

    def _are_zero(self, vectors: Columns, grades: Floats) -> bool:
        return graded.normal_form(self.groebner, vectors, grades).nnz == 0

    @cached_property
    def lifetimes(self) -> Floats:
        return lifetimes(self.groebner, self.direction)

    def lifetimes_past(self, xs: Integers, eps: Floats, generators: Integers) -> Floats:
        """How long each generator lives on, from eps past the x beside it."""
        starts = sum_down(self.matrix.row_grades, eps)[xs]
        return lifetimes_from(self.groebner, generators, starts, self.direction)

    def longest_lived_first(self, generators: Integers) -> Integers:
        return generators[(-self.lifetimes[generators]).argsort(kind="stable")]

    @cached_property
    def births_and_deaths(self) -> Floats:
        """Where each generator is born, and dies along the direction and each axis, as times.

        Generators with similar rows are likely partners. This only guides the search, so an axis
        that is not shifted may count as a very slow one, and infinity as a large number.
        """
        speeds = np.where(self.direction > 0, self.direction, self.direction.max() / 1000)
        with np.errstate(all="ignore"):
            births = self.matrix.row_grades / speeds
            columns = [births, births + self.lifetimes[:, np.newaxis]]
            for axis, ray in enumerate(np.diag(speeds)):
                columns.append(births[:, axis] + lifetimes(self.groebner, ray))
            return np.nan_to_num(np.column_stack(columns)).clip(-1e30, 1e30)
