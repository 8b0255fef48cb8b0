"""Minimal presentations of the homology of a filtered chain complex.

Pairs of cells of one grade cancel first (the chunk reduction of Fugacci and Kerber). What is left
is presented as cycles modulo boundaries, as by Lesnick and Wright.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..linalg import Columns, solve
from ..runtime import Floats, Integers
from .kernels import Lifter, graded_kernel, minimal_columns
from .matrix import GradedMatrix
from .minimal import LocalPairs, minimize
from .spanning_forests import GraphCycles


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
            grades = grades[finite]
            owners = (cells if owners is None else owners)[finite]
        if owners is not None and np.array_equal(owners, cells):
            owners = None
        return Cells(np.ascontiguousarray(grades + 0.0), boundary, owners)

    @staticmethod
    def none(d: int, faces: int, p: int) -> Cells:
        return Cells(np.empty((0, d)), Columns.zeros(faces, 0, p))

    def grades_of(self, cell: int) -> Floats:
        return self.grades[[cell] if self.owners is None else self.owners == cell]

    def boundary_by_grade(self) -> Columns:
        return self.boundary if self.owners is None else self.boundary.take(self.owners)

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
        self.dimension = dimension
        self.cell = cell
        self.face = face
        self.p = p

    def problem(self, name: Callable[[int, int], str]) -> str:
        """What to say after the cell's name, given names by dimension and number."""
        if self.face is not None:
            return (
                f"is not at or above the grade of its face, {name(self.dimension - 1, self.face)}"
            )
        hint = "; the complex may lack the signs that this field needs" if self.p > 2 else ""
        return f"has a boundary whose boundary is not zero over F_{self.p}{hint}"


def check_complex(cells: list[Cells]) -> None:
    """Raise :class:`NotAComplexError` unless these, by dimension, are a filtered chain complex."""
    p = cells[0].boundary.p
    for k in range(1, len(cells)):
        if (early := _first_before_face(cells[k], cells[k - 1])) is not None:
            cell, face = early
            raise NotAComplexError(k, cell, face, p)
    for k in range(2, len(cells)):
        square = cells[k - 1].boundary @ cells[k].boundary
        if square.nnz:
            raise NotAComplexError(k, int(square.lengths().nonzero()[0][0]), None, p)


def _first_before_face(cells: Cells, faces: Cells) -> tuple[int, int] | None:
    owners = cells.owners
    boundary = cells.boundary_by_grade()
    if faces.owners is None:
        wrong = GradedMatrix(faces.grades, cells.grades, boundary).first_ungraded()
    else:
        columns = boundary.entry_columns()
        each = Columns.units(boundary.rows, boundary.num_rows, boundary.p)
        absent = Lifter(faces.cover()).failures(each, cells.grades[columns])
        wrong = (boundary.rows[absent[0]], columns[absent[0]]) if len(absent) else None
    if wrong is None:
        return None
    face, column = wrong
    cell = column if owners is None else owners[column]
    return int(cell), int(face)


def lowest_homology(cells: list[Cells]) -> GradedMatrix:
    """The cokernel in dimension 0, on the given generators and relations in their order."""
    return _boundaries(cells, 0)


class Representatives(NamedTuple):
    """What the computation of homology leaves behind, from which its generators' cycles follow.

    The cycles were found without the *paired* cells, each of which had cancelled with a face.
    """

    cells: Cells
    # Cycles but for the paired cells, on the grades that ``used`` numbers.
    partial: Columns | GraphCycles
    used: Integers
    paired: Integers
    generators: Integers  # the columns of ``partial`` that are left in the minimal presentation

    def chains(self) -> Columns:
        """A cycle for each generator, with a row per cell."""
        cover = self.cells.cover().entries
        boundary = self.cells.boundary
        chains = cover.take(self.used) @ self.partial.take(self.generators)
        if len(self.paired) == 0:
            return chains
        # The boundaries of the paired cells are independent, so just one combination closes up.
        paired = cover.take(self.paired)
        rest = solve(boundary @ paired, boundary @ chains)
        assert rest is not None
        return chains.plus(paired @ rest, -1)


class GraphClasses(NamedTuple):
    """The way back from cycles to generators, where cycles are those of a graph."""

    unpaired: Integers  # the edges that do not cancel with a vertex
    cleared: LocalPairs  # of those with triangles
    graph: GraphCycles
    minimized: Columns  # each basis cycle of the graph, written in the generators

    def of(self, cycles: Columns) -> Columns:
        """The class of each cycle. It uses only generators that are born when the cycle is."""
        on_graph = self.cleared.project(cycles.take_rows(self.unpaired))
        return self.minimized @ self.graph.coordinates(on_graph)


class Presented(NamedTuple):
    presentation: GradedMatrix
    representatives: Representatives
    classes: GraphClasses | None


def homology(cells: list[Cells], degree: int) -> Presented:
    """A minimal presentation of one homology module of a complex that passes the check."""
    up = _boundaries(cells, degree)
    every = np.arange(len(up.row_grades))
    if degree == 0:
        minimal = minimize(up)
        found = Representatives(cells[0], up.identity().entries, every, every[:0], minimal.kept)
        return Presented(minimal.matrix, found, None)
    down = _differential(cells[degree], cells[degree - 1])
    # A cell that pairs off with a face of its own grade is in no cycle that matters.
    paired = LocalPairs.of(down)
    unpaired = paired.other_columns(down)
    if len(paired.columns):
        up = GradedMatrix(up.row_grades[unpaired], up.column_grades, up.entries.take_rows(unpaired))
    # One that pairs off with a coface is cleared: it is never reduced in the kernel.
    cleared = LocalPairs.of(up)
    used = unpaired[cleared.kept]
    down = paired.cancelled(down.take(used))
    up = cleared.cancelled(up.take(cleared.other_columns(up)))
    presentation, cycles = _cycles_modulo(down, up)
    minimal = minimize(presentation)
    found = Representatives(cells[degree], cycles, used, paired.columns, minimal.kept)
    classes = None
    if isinstance(cycles, GraphCycles) and cells[degree].owners is None:
        classes = GraphClasses(unpaired, cleared, cycles, minimal.projection)
    return Presented(minimal.matrix, found, classes)


def first_inexact(cells: list[Cells]) -> int | None:
    """The first dimension strictly inside the complex with homology; None for a resolution."""
    inner = range(1, len(cells) - 1)
    return next((k for k in inner if len(homology(cells, k).presentation.row_grades)), None)


def _differential(cells: Cells, faces: Cells) -> GradedMatrix:
    """What is a cycle does not depend on when the faces enter; several grades are left out."""
    grades = faces.grades if faces.owners is None else faces.cover().row_grades
    return GradedMatrix(grades, cells.grades, cells.boundary_by_grade())


def _cycles_modulo(
    down: GradedMatrix, boundaries: GradedMatrix
) -> tuple[GradedMatrix, Columns | GraphCycles]:
    """A presentation of the kernel modulo the boundaries, and the cycles that generate it."""
    boundaries = boundaries.take(np.flatnonzero(boundaries.entries.lengths()))
    if (graph := GraphCycles.of(down)) is not None:
        relations = graph.coordinates(boundaries.entries)
        return GradedMatrix(graph.grades, boundaries.column_grades, relations), graph
    cycles = graded_kernel(down)
    boundaries = boundaries.take(minimal_columns(boundaries))
    relations = Lifter(cycles)(boundaries.entries, boundaries.column_grades)
    presentation = GradedMatrix(cycles.column_grades, boundaries.column_grades, relations)
    if down.num_parameters > 2:  # the cycles are not free
        presentation = presentation.beside(graded_kernel(cycles))
    return presentation, cycles.entries


def _boundaries(cells: list[Cells], k: int) -> GradedMatrix:
    """All that is zero among k-chains, on a generator per grade: boundaries, identifications."""
    faces = cells[k]
    identifications = faces.identifications()
    if k + 1 >= len(cells):
        return identifications
    grades = cells[k + 1].grades
    boundary = cells[k + 1].boundary_by_grade()
    if faces.owners is None:
        return identifications.with_columns(grades, boundary)
    lifted = Lifter(faces.cover())(boundary, grades)
    return identifications.with_columns(grades, lifted).beside(identifications)
