"""Graded matrices and the orders on their grades.

Grades are C-contiguous float64 arrays of shape (n, d). They are only compared and joined, never
added, so no rounding occurs, and the work done for one module serves beside any other.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..linalg import Columns, block_diagonal, hstack
from ..runtime import Floats, Index, Integers, helper, int64, kernel


class GradedMatrix(NamedTuple):
    """A map of free modules: an entry is non-zero only if its row's grade is below its column's.

    With ``poset_grades``, an array of grades in :func:`sweep_order` that holds all of the matrix's
    own, it is a map of projectives over that finite poset: kernels and Groebner bases are those of
    the poset, and say nothing about other grades.
    """

    row_grades: Floats
    column_grades: Floats
    entries: Columns
    poset_grades: Floats | None = None

    @property
    def num_parameters(self) -> int:
        return int(self.row_grades.shape[1])

    @property
    def p(self) -> int:
        return self.entries.p

    @property
    def nbytes(self) -> int:
        """The memory that its arrays take."""
        grades = self.row_grades.nbytes + self.column_grades.nbytes
        return grades + self.entries.ptr.nbytes + 8 * self.entries.nnz

    def identity(self) -> GradedMatrix:
        """The identity of the free module that the columns lie in."""
        return self.with_columns(self.row_grades, Columns.identity(len(self.row_grades), self.p))

    @staticmethod
    def free(grades: Floats, p: int) -> GradedMatrix:
        """The presentation without relations."""
        return GradedMatrix(grades, grades[:0], Columns.zeros(len(grades), 0, p))

    def with_columns(self, grades: Floats, entries: Columns) -> GradedMatrix:
        """Another map into the same free module."""
        return GradedMatrix(self.row_grades, grades, entries, self.poset_grades)

    def take(self, columns: ArrayLike) -> GradedMatrix:
        chosen = np.asarray(columns, np.int64)
        return self.with_columns(self.column_grades[chosen], self.entries.take(chosen))

    def submatrix(self, rows: Integers, columns: Integers) -> GradedMatrix:
        """These columns, in these rows."""
        entries = self.entries.take(columns).take_rows(rows)
        return GradedMatrix(
            self.row_grades[rows], self.column_grades[columns], entries, self.poset_grades
        )

    def mirrored(self) -> GradedMatrix:
        """With the axes in reverse order."""
        return self.regraded(lambda grades: grades[:, ::-1].copy())

    def beside(self, other: GradedMatrix) -> GradedMatrix:
        """These columns followed by those of another map into the same free module."""
        grades = np.concatenate([self.column_grades, other.column_grades])
        return self.with_columns(grades, hstack([self.entries, other.entries]))

    def regraded(self, change: Callable[[Floats], Floats]) -> GradedMatrix:
        """The same entries, with ``change`` applied to all grades. It must keep their order."""
        return GradedMatrix(change(self.row_grades), change(self.column_grades), self.entries)

    def all_grades(self) -> Floats:
        return np.concatenate([self.row_grades, self.column_grades])

    def first_ungraded(self) -> tuple[int, int] | None:
        """The row and column of the first entry that the grades forbid, if there is one."""
        wrong = _first_ungraded(self.row_grades, self.column_grades, self.entries)
        return wrong if wrong[0] >= 0 else None

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, tuple(self)


def _unpickled(
    rows: Floats, columns: Floats, entries: Columns, poset_grades: Floats | None
) -> GradedMatrix:
    """Copy the grades, for the reason given at :class:`Columns`."""
    poset_grades = None if poset_grades is None else np.array(poset_grades)
    return GradedMatrix(np.array(rows), np.array(columns), entries, poset_grades)


def graded_sum(matrices: Sequence[GradedMatrix]) -> GradedMatrix:
    rows, columns, entries, poset_grades = zip(*matrices, strict=True)
    return GradedMatrix(
        np.concatenate(rows), np.concatenate(columns), block_diagonal(entries), poset_grades[0]
    )


def sweep_order(grades: Floats) -> Integers:
    """The stable order of every sweep: by the last coordinate, then the one before."""
    return lexicographic_order(grades[:, ::-1])


def lexicographic_order(grades: Floats) -> Integers:
    """The stable order by the first coordinate, then the second."""
    if grades.shape[1] == 2:  # complex numbers sort this way in one pass, which uses sorted runs
        return np.ascontiguousarray(grades, float).view(complex).ravel().argsort(kind="stable")
    return np.lexsort(grades.T[::-1])


def grade_labels(grades: Floats) -> Integers:
    """Equal numbers for equal grades."""
    order = sweep_order(grades)
    labels = np.zeros(len(grades), np.int64)
    labels[order[1:]] = (grades[order[1:]] != grades[order[:-1]]).any(axis=1).cumsum()
    return labels


@helper
def below(first: Floats, i: Index, second: Floats, j: Index) -> bool:
    """Whether ``first[i] <= second[j]`` on every axis."""
    for axis in range(first.shape[1]):  # noqa: SIM110 - Numba compiles no generators
        if first[i, axis] > second[j, axis]:
            return False
    return True


@helper
def same_grade(first: Floats, i: Index, second: Floats, j: Index) -> bool:
    return below(first, i, second, j) and below(second, j, first, i)


@kernel
def _first_ungraded(row_grades: Floats, column_grades: Floats, entries: Columns) -> tuple[int, int]:
    ptr = entries.ptr
    rows = entries.rows
    for j in range(len(ptr) - 1):
        for k in range(ptr[j], ptr[j + 1]):
            if not below(row_grades, int64(rows[k]), column_grades, j):
                return rows[k], j
    return -1, -1
