"""Minimal presentations: cancel what is born and killed at one grade, drop what is implied."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..linalg import Columns, echelon, inverse_order, remainder
from ..linalg.columns import CscArrays
from ..runtime import Floats, Integers, int64, kernel
from .kernels import minimal_columns
from .matrix import GradedMatrix, below, lexicographic_order


class Minimized(NamedTuple):
    """A smaller presentation of the same cokernel, on some of the old generators."""

    matrix: GradedMatrix
    kept: Integers  # the old number of each generator, ascending
    projection: Columns  # each old generator, written in the new ones

    @staticmethod
    def of_minimal(matrix: GradedMatrix) -> Minimized:
        """For a presentation in which no generator cancels."""
        return Minimized(matrix, np.arange(len(matrix.row_grades)), matrix.identity().entries)


def minimize(matrix: GradedMatrix) -> Minimized:
    """A minimal presentation. One that is minimal already comes back unchanged."""
    smaller, kept, projection = cancel_local_pairs(matrix)
    return Minimized(smaller.take(minimal_columns(smaller)), kept, projection)


def cancel_local_pairs(matrix: GradedMatrix) -> Minimized:
    """Remove each generator that a relation of its own grade expresses, and that relation."""
    pairs = LocalPairs.of(matrix)
    if not len(pairs.columns):
        return Minimized.of_minimal(matrix)
    projection = pairs.projection()
    rest = matrix.take(pairs.other_columns(matrix))
    smaller = rest._replace(
        row_grades=matrix.row_grades[pairs.kept], entries=projection @ rest.entries
    )
    return Minimized(smaller, pairs.kept, projection)


class LocalPairs(NamedTuple):
    """Columns that each cancel with a row of their own grade."""

    columns: Integers
    kept: Integers  # the other rows, ascending
    places: Integers  # of each row in lexicographic order
    killers: Columns  # the columns in echelon form, on the places

    @staticmethod
    def of(matrix: GradedMatrix) -> LocalPairs:
        entries = matrix.entries
        size = entries.num_rows
        columns = local_columns(matrix)
        if len(columns) == 0:
            rows = np.arange(size)
            return LocalPairs(columns, rows, rows, Columns.zeros(size, 0, matrix.p))
        # In lexicographic order the local entries of a column are its last, so its pivot is local.
        order = lexicographic_order(matrix.row_grades)
        places = inverse_order(order)
        killers = echelon(entries.take(columns).renumbered(places, size)).basis
        kept = np.delete(np.arange(size), order[killers.pivots()])
        return LocalPairs(columns, kept, places, killers)

    def other_columns(self, matrix: GradedMatrix) -> Integers:
        return np.delete(np.arange(matrix.entries.num_columns), self.columns)

    def projection(self) -> Columns:
        """Each row, written in the kept ones."""
        return self.project(Columns.identity(len(self.places), self.killers.p))

    def project(self, vectors: Columns) -> Columns:
        """The product of the projection with some vectors. For few, it is not written out."""
        size = len(self.places)
        if len(self.columns) == 0:
            return vectors
        if vectors.num_columns > size:
            return self.projection() @ vectors
        left = remainder(vectors.renumbered(self.places, size), self.killers)
        return left.take_rows(self.places[self.kept])

    def cancelled(self, matrix: GradedMatrix) -> GradedMatrix:
        """Some columns of the matrix, on the kept rows."""
        grades = matrix.row_grades[self.kept]
        return matrix._replace(row_grades=grades, entries=self.project(matrix.entries))


def local_columns(matrix: GradedMatrix) -> Integers:
    """The first columns whose *local* entries, those in rows of their grade, are independent."""
    arrays = _local_entries(matrix.row_grades, matrix.column_grades, matrix.entries)
    blocks = Columns(*arrays, matrix.entries.num_rows, matrix.p)
    # The local entries form one block per grade, so eliminating them never mixes grades.
    return echelon(blocks).sources if blocks.nnz else np.empty(0, np.int64)


@kernel
def _local_entries(row_grades: Floats, column_grades: Floats, entries: Columns) -> CscArrays:
    old_ptr = entries.ptr
    old_rows = entries.rows
    old_values = entries.values
    ptr = np.zeros(len(old_ptr), np.int64)
    rows = np.empty(len(old_rows), np.int32)
    values = np.empty(len(old_rows), np.int32)
    end = 0
    for j in range(len(ptr) - 1):
        for k in range(old_ptr[j], old_ptr[j + 1]):
            if below(column_grades, j, row_grades, int64(old_rows[k])):
                rows[end], values[end] = old_rows[k], old_values[k]
                end += 1
        ptr[j + 1] = end
    return ptr, rows[:end], values[:end]
