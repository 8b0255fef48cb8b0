"""Kernels, preimages and lifts: completion that records how each column was formed.

The records of the columns that reduce to zero generate the kernel, by Schreyer's theorem.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..linalg import Columns, inverse_order, vstack
from ..runtime import Floats, Integers, require_memory
from .completion import Completion, complete
from .groebner import GroebnerBasis, normal_form
from .matrix import GradedMatrix, lexicographic_order


def minimal_columns(matrix: GradedMatrix) -> Integers:
    """Ascending numbers of columns that generate the image minimally, preferring earlier ones."""
    places = inverse_order(lexicographic_order(matrix.row_grades))
    nonzero = matrix.entries.lengths().nonzero()[0]
    sources = complete(matrix.take(nonzero), places).sources
    return nonzero[np.sort(sources[sources >= 0])]


def graded_kernel(matrix: GradedMatrix) -> GradedMatrix:
    """Minimal generators of the kernel, as a map into the source of ``matrix``."""
    generators = _recorded_kernel(matrix, matrix.entries.num_columns)
    if matrix.num_parameters <= 2 and matrix.poset_grades is None:
        return generators  # in the plane the sweep gives a basis
    return generators.take(minimal_columns(generators))


def preimage(matrix: GradedMatrix, image: GradedMatrix) -> GradedMatrix:
    """Generators, not always minimal, of the x for which ``matrix @ x`` lies in ``image``."""
    return _recorded_kernel(matrix.beside(image), matrix.entries.num_columns)


class Lifter:
    """Solves ``matrix @ x = v`` modulo the columns of ``modulo``, completing both only once."""

    def __init__(self, matrix: GradedMatrix, modulo: GradedMatrix | None = None) -> None:
        width = matrix.entries.num_columns
        self._width = width
        whole = matrix if modulo is None else matrix.beside(modulo)
        (columns, grades, sources), order, row_grades = _recording(whole, width)
        useful = (columns.pivots() >= width).nonzero()[0]
        completion = Completion(columns.take(useful), grades[useful], sources[useful])
        self._groebner = GroebnerBasis.of(completion, order, inverse_order(order), row_grades)

    def __call__(self, vectors: Columns, grades: Floats) -> Columns:
        """An x of the same grade for each vector v, all of which must have one."""
        left = self._reduced(vectors, grades)
        if (left.rows >= self._width).any():
            raise ValueError("the map does not factor: its image is not inside the other's")
        return left._replace(num_rows=self._width).scaled(-1)

    def failures(self, vectors: Columns, grades: Floats) -> Integers:
        """The numbers of the vectors that have no solution at their grade."""
        left = self._reduced(vectors, grades)
        return np.unique(left.entry_columns()[left.rows >= self._width])

    def _reduced(self, vectors: Columns, grades: Floats) -> Columns:
        width = self._width
        moved = vectors._replace(rows=vectors.rows + width, num_rows=vectors.num_rows + width)
        return normal_form(self._groebner, moved, grades)


class _Recording(NamedTuple):
    completion: Completion
    order: Integers  # of all rows, the records first
    row_grades: Floats


def _recording(matrix: GradedMatrix, width: int) -> _Recording:
    """Complete under ``width`` new rows that record the use of the first ``width`` columns."""
    require_memory(3 * matrix.nbytes, "setting up a kernel")
    entries = matrix.entries
    ptr = np.minimum(np.arange(entries.num_columns + 1, dtype=np.int64), width)
    records = Columns.identity(width, entries.p)._replace(ptr=ptr)
    grades = np.concatenate([matrix.column_grades[:width], matrix.row_grades])
    order = np.concatenate([np.arange(width), width + lexicographic_order(matrix.row_grades)])
    tall = matrix._replace(row_grades=grades, entries=vstack([records, entries]))
    return _Recording(complete(tall, inverse_order(order), floor=width), order, grades)


def _recorded_kernel(matrix: GradedMatrix, width: int) -> GradedMatrix:
    completion = _recording(matrix, width).completion
    columns = completion.columns
    grades = completion.grades
    found = (columns.pivots() < width).nonzero()[0]
    entries = columns.take(found)._replace(num_rows=width)
    return GradedMatrix(matrix.column_grades[:width], grades[found], entries, matrix.poset_grades)
