"""The Groebner basis of a presentation: where each generator is alive, and normal forms.

Generators are numbered by their *place* in lexicographic order. One is *alive* at a grade if it is
born by then and no column with it as pivot is; the live ones are a basis of the cokernel there.
They are the standard monomials of that grade.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..linalg import Columns, inverse_order
from ..linalg.accumulator import accumulator, add_entries, add_entry, pop_last, reverse_and_scale
from ..linalg.columns import CscArrays
from ..runtime import Floats, Index, Integers, helper, int64, kernel, reserve, run, stopped
from .completion import Completion, complete
from .matrix import GradedMatrix, below, lexicographic_order


class GroebnerBasis(NamedTuple):
    """A completed presentation. Kernels take it as it is."""

    order: Integers  # place -> generator
    places: Integers  # generator -> place
    births: Floats  # grade of each place
    columns: Columns  # rows are places; in sweep order
    grades: Floats  # grade of each column
    sources: Integers  # see Completion
    pivot_ptr: Integers  # the columns with pivot i are by_pivot[pivot_ptr[i]:pivot_ptr[i + 1]]
    by_pivot: Integers

    @staticmethod
    def of(
        completion: Completion, order: Integers, places: Integers, grades: Floats
    ) -> GroebnerBasis:
        """From a completion whose rows, of these ``grades``, were moved to ``places``."""
        columns, column_grades, sources = completion
        pivot_ptr, by_pivot = _group_by_pivot(columns)
        births = grades.take(order, axis=0)
        return GroebnerBasis(
            order, places, births, columns, column_grades, sources, pivot_ptr, by_pivot
        )

    def regraded(self, births: Floats, grades: Floats) -> GroebnerBasis:
        """The Groebner basis after a non-decreasing map of each axis, given the two images.

        Such a map, a shift with its rounding for instance, keeps the columns complete.
        """
        return self._replace(births=births, grades=grades)


def groebner_basis(matrix: GradedMatrix, order: Integers | None = None) -> GroebnerBasis:
    """Complete a presentation. Another ``order`` of the rows must ascend on the first axis."""
    if order is None:
        order = lexicographic_order(matrix.row_grades)
    places = inverse_order(order)
    return GroebnerBasis.of(complete(matrix, places), order, places, matrix.row_grades)


def normal_form(groebner: GroebnerBasis, vectors: Columns, grades: Floats) -> Columns:
    """Each vector, taken at its grade, written in the generators that are alive there.

    It is zero exactly when the vector lies in the image. Rows are generators, not places.
    """
    size = vectors.nnz + groebner.columns.nnz
    total = vectors.num_columns
    arrays = run(_normal_form, groebner, vectors, grades, size=size, label="reducing", total=total)
    return Columns(*arrays, vectors.num_rows, vectors.p).renumbered(
        groebner.order, vectors.num_rows
    )


def sparsified(matrix: GradedMatrix, groebner: GroebnerBasis | None = None) -> GradedMatrix:
    """Minimal relations of the same span, each a generator minus its normal form.

    ``groebner`` is the matrix's own Groebner basis, if the caller has it.
    """
    groebner = groebner or groebner_basis(matrix)
    essential = (groebner.sources >= 0).nonzero()[0]
    essential = essential[groebner.sources[essential].argsort()]
    grades = groebner.grades[essential]
    pivots = Columns.units(
        groebner.order[groebner.columns.pivots()[essential]], len(groebner.order), matrix.p
    )
    return matrix.with_columns(grades, pivots.plus(normal_form(groebner, pivots, grades), -1))


@helper
def reducer(groebner: GroebnerBasis, place: Index, grades: Floats, i: Index) -> Index:
    """A column with this pivot and a grade <= ``grades[i]``, or -1 if there is none."""
    by_pivot = groebner.by_pivot
    last = grades.shape[1] - 1
    first = groebner.pivot_ptr[place]
    low = first
    high = groebner.pivot_ptr[place + 1]
    while low < high:
        middle = (low + high) >> 1
        if groebner.grades[by_pivot[middle], last] <= grades[i, last]:
            low = middle + 1
        else:
            high = middle
    for k in range(low - 1, first - 1, -1):
        if below(groebner.grades, by_pivot[k], grades, i):
            return by_pivot[k]
        if last <= 1:  # in the plane, the earlier ones lie further right
            break
    return -1


@kernel
def reducers(groebner: GroebnerBasis, places: Integers, grades: Floats) -> Integers:
    """The :func:`reducer` of each place at the grade beside it."""
    found = np.empty(len(places), np.int64)
    for i in range(len(places)):
        found[i] = reducer(groebner, places[i], grades, i)
    return found


@kernel
def _group_by_pivot(columns: Columns) -> tuple[Integers, Integers]:
    ptr = columns.ptr
    rows = columns.rows
    num_rows = columns.num_rows
    pivot_ptr = np.zeros(num_rows + 1, np.int64)
    by_pivot = np.empty(len(ptr) - 1, np.int64)
    for j in range(len(by_pivot)):
        pivot_ptr[rows[ptr[j + 1] - 1]] += 1
    for row in range(num_rows):
        pivot_ptr[row + 1] += pivot_ptr[row]
    for j in range(len(by_pivot) - 1, -1, -1):
        pivot = rows[ptr[j + 1] - 1]
        pivot_ptr[pivot] -= 1
        by_pivot[pivot_ptr[pivot]] = j
    return pivot_ptr, by_pivot


@kernel
def _normal_form(
    groebner: GroebnerBasis, vectors: Columns, grades: Floats, control: Integers
) -> CscArrays:
    known_ptr, known_rows, known_values, num_rows, p = groebner.columns
    ptr = np.zeros(len(vectors.ptr), np.int64)
    rows = np.empty(num_rows, np.int32)
    values = np.empty(num_rows, np.int32)
    column = accumulator(num_rows)
    for j in range(len(ptr) - 1):
        end = ptr[j]
        if end + num_rows > len(rows):
            rows = reserve(rows, end, num_rows, control)
            values = reserve(values, end, num_rows, control)
        if stopped(control, j):
            break
        for k in range(vectors.ptr[j], vectors.ptr[j + 1]):
            add_entry(column, groebner.places[vectors.rows[k]], int64(vectors.values[k]), p)
        row, value = pop_last(column)
        while row >= 0:
            other = reducer(groebner, row, grades, j)
            if other >= 0:
                start = known_ptr[other]
                tail_end = known_ptr[other + 1] - 1
                add_entries(column, known_rows, known_values, start, tail_end, p - value, p)
            else:
                rows[end], values[end] = row, value
                end += 1
            row, value = pop_last(column)
        reverse_and_scale(rows, values, ptr[j], end, 1, p)
        ptr[j + 1] = end
    return ptr, rows[: ptr[-1]], values[: ptr[-1]]
