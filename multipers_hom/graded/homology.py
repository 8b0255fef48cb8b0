"""Minimal presentations of the homology of a filtered chain complex."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..linalg import Columns, hstack, vstack
from ..runtime import Floats, Integers
from .kernels import Lifter, graded_kernel, minimal_columns
from .matrix import GradedMatrix
from .minimal import cancel_local_pairs, local_columns, minimize


class Cells(NamedTuple):
    """The cells of one dimension. A cell may enter at several grades, or at none.

    ``owners`` is the cell of each grade, ascending; None means one finite grade per cell.
    """

    grades: Floats
    boundary: Columns
    owners: Integers | None = None

    @staticmethod
    def of(grades: Floats, boundary: Columns, owners: Integers | None = None) -> Cells:
        """Leave out the grades that have a coordinate +inf, which are never reached."""
        cells = np.arange(boundary.num_columns)
        if (grades == np.inf).any():
            finite = (grades < np.inf).all(axis=1)
            grades, owners = grades[finite], (cells if owners is None else owners)[finite]
        if owners is not None and np.array_equal(owners, cells):
            owners = None
        return Cells(np.ascontiguousarray(grades + 0.0), boundary, owners)

    @staticmethod
    def none(d: int, faces: int, p: int) -> Cells:
        return Cells(np.empty((0, d)), Columns.zeros(faces, 0, p))

    def grades_of(self, cell: int) -> Floats:
        return self.grades[[cell] if self.owners is None else self.owners == cell]

    def cover(self) -> GradedMatrix:
        """The map from one free generator per grade to the cells, taken as always present."""
        count = self.boundary.num_columns
        owners = np.arange(count) if self.owners is None else self.owners
        always = np.full((count, self.grades.shape[1]), -np.inf)
        return GradedMatrix(always, self.grades, Columns.units(owners, count, self.boundary.p))

    def identifications(self) -> GradedMatrix:
        """The relations by which the copies of each cell agree wherever two are present."""
        if self.owners is None:
            return GradedMatrix.free(self.grades, self.boundary.p)
        return graded_kernel(self.cover())


class NotAComplexError(ValueError):
    """A cell enters before its ``face``; or that is None, and its boundary's boundary is not 0.

    The numbers are places among the cells of one dimension. The caller knows what they stand for.
    """

    def __init__(self, dimension: int, cell: int, face: int | None, p: int) -> None:
        super().__init__(dimension, cell, face, p)
        self.dimension, self.cell, self.face, self.p = dimension, cell, face, p

    def problem(self, name: Callable[[int, int], str]) -> str:
        """What to say after the cell's name, given names by dimension and number."""
        if self.face is not None:
            return (
                f"is not at or above the grade of its face, {name(self.dimension - 1, self.face)}"
            )
        hint = "; the complex may lack the signs that this field needs" * (self.p > 2)
        return f"has a boundary whose boundary is not zero over F_{self.p}{hint}"


def check_complex(cells: list[Cells]) -> None:
    """Raise :class:`NotAComplexError` unless these, by dimension, are a filtered chain complex."""
    p = cells[0].boundary.p
    for k in range(1, len(cells)):
        if (early := _first_before_face(cells[k], cells[k - 1])) is not None:
            raise NotAComplexError(k, *early, p)
    for k in range(2, len(cells)):
        square = cells[k - 1].boundary @ cells[k].boundary
        if square.nnz:
            raise NotAComplexError(k, int(square.lengths().nonzero()[0][0]), None, p)


def _first_before_face(cells: Cells, faces: Cells) -> tuple[int, int] | None:
    owners = cells.owners
    boundary = cells.boundary if owners is None else cells.boundary.take(owners)
    if faces.owners is None:
        wrong = GradedMatrix(faces.grades, cells.grades, boundary).first_ungraded()
    else:
        columns = boundary.entry_columns()
        each = Columns.units(boundary.rows, boundary.num_rows, boundary.p)
        absent = Lifter(faces.cover()).failures(each, cells.grades[columns])
        wrong = (boundary.rows[absent[0]], columns[absent[0]]) if len(absent) else None
    if wrong is None:
        return None
    return int(wrong[1] if owners is None else owners[wrong[1]]), int(wrong[0])


def lowest_homology(cells: list[Cells]) -> GradedMatrix:
    """The cokernel in dimension 0, on the given generators and relations in their order."""
    return _boundaries(cells, 0)


def homology(cells: list[Cells], degree: int) -> GradedMatrix:
    """A minimal presentation of one homology module of a complex that passes the check."""
    up = _boundaries(cells, degree)
    if degree == 0 or degree >= len(cells):
        return minimize(up).matrix
    down = _boundaries(cells, degree - 1)
    if cells[degree - 1].owners is not None:
        up = _with_homotopies(up, down, cells[degree - 1].identifications())
    return minimize(_cycles_modulo_boundaries(down, up)).matrix


def _boundaries(cells: list[Cells], k: int) -> GradedMatrix:
    """All that is zero among k-chains, on a generator per grade: boundaries, identifications."""
    d, p = cells[0].grades.shape[1], cells[0].boundary.p
    faces = cells[k] if k < len(cells) else Cells.none(d, 0, p)
    identifications = faces.identifications()
    if k + 1 >= len(cells):
        return identifications
    grades, boundary, owners = cells[k + 1]
    if owners is not None:
        boundary = boundary.take(owners)
    if faces.owners is None:
        return identifications.with_columns(grades, boundary)
    lifted = Lifter(faces.cover())(boundary, grades)
    return identifications.with_columns(grades, lifted).beside(identifications)


def _with_homotopies(up: GradedMatrix, down: GradedMatrix, glue: GradedMatrix) -> GradedMatrix:
    """Extend ``up`` to the last columns of ``down``, which are ``glue``, so that down @ up = 0."""
    size, p = up.entries.num_rows, up.entries.p
    square = down.entries.take(np.arange(size)) @ up.entries
    homotopies = Lifter(glue)(square, up.column_grades).scaled(-1)
    loops = graded_kernel(glue)
    grades = loops.column_grades
    padded = vstack([Columns.zeros(size, len(grades), p), loops.entries])
    entries = hstack([vstack([up.entries, homotopies]), padded])
    return GradedMatrix(down.column_grades, np.concatenate([up.column_grades, grades]), entries)


def _cycles_modulo_boundaries(down: GradedMatrix, up: GradedMatrix) -> GradedMatrix:
    # A cell that pairs off with a face of its own grade is in no cycle that matters.
    unpaired = np.delete(np.arange(up.entries.num_rows), local_columns(down))
    down = cancel_local_pairs(down).matrix.take(unpaired)
    up = GradedMatrix(down.column_grades, up.column_grades, up.entries.take_rows(unpaired))
    # One that pairs off with a coface is cleared: it is never reduced in the kernel computation.
    cleared = cancel_local_pairs(up)
    cycles = graded_kernel(down.take(cleared.kept))
    up = cleared.matrix.take(minimal_columns(cleared.matrix))
    relations = Lifter(cycles)(up.entries, up.column_grades)
    presentation = GradedMatrix(cycles.column_grades, up.column_grades, relations)
    if down.num_parameters <= 2:  # the cycles are free
        return presentation
    return presentation.beside(graded_kernel(cycles))
