"""What every kind of filtered complex offers, and the simplicial kind that lists its simplices."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..geometry.simplices import find_facets, find_rows, orientations
from ..graded.homology import Cells, NotAComplexError, check_complex
from ..linalg import Columns, offsets, ranges
from ..modules.arguments import show
from ..runtime import Flags, Floats, Integers
from .vertex_names import Names, VertexNames

Namer = Callable[[int, int], str]  # from a dimension and a place in it to the caller's own words


class Level(NamedTuple):
    """The cells of one dimension. As in :class:`Cells`, one may enter at several grades."""

    vertices: Integers  # a row per cell, ascending
    grades: Floats
    owners: Integers | None = None

    def cell_of_each_grade(self) -> Integers:
        """The cell of each grade."""
        return np.arange(len(self.vertices)) if self.owners is None else self.owners

    def select(self, kept: Flags) -> Level:
        if self.owners is None:
            return Level(self.vertices[kept], self.grades[kept])
        held = kept[self.owners]
        return Level(self.vertices[kept], self.grades[held], (kept.cumsum() - 1)[self.owners[held]])


class Receiver(NamedTuple):
    """A complex that holds a map's target, with the same homology, and the images of some cycles.

    It is needed where the target is a reduced model, which may lack the cells of those images.
    The two functions give its vertex for each vertex of the target and of the source.
    """

    complex: Complex
    from_target: Callable[[Integers], Integers]
    from_source: Callable[[Integers], Integers]


class Complex(ABC):
    """A filtered complex over the integers. It is immutable, and builds a dimension when asked."""

    num_parameters: int
    num_points: int  # one more than the greatest number that the caller has for a vertex
    kind: str  # for messages
    remedy = "Pass a larger max_memory, or take fewer points."  # for a refusal
    vertex_names: VertexNames | None = None  # None if the caller knows the vertices by number

    @abstractmethod
    def level(self, k: int) -> Level:
        """The k-cells; there may be none."""

    @abstractmethod
    def cells(self, k: int, p: int) -> Cells:
        """The same cells in the same order, with their boundary over F_p."""

    @abstractmethod
    def subset(self, points: Integers) -> Complex:
        """The complex of these points alone, under the same numbers."""

    def points(self) -> Integers:
        """The caller's numbers of the points that are there."""
        return self.level(0).vertices.ravel()

    def name(self, k: int, cell: int) -> str:
        return cell_name(k, self.names_of(self.level(k).vertices[cell]))

    def names_of(self, numbers: Integers) -> Names:
        """The vertices as the caller knows them."""
        return numbers if self.vertex_names is None else self.vertex_names.array[numbers]

    def numbers_of(self, names: Names) -> Integers:
        """The way back, for an array of any shape; -1 for a name that no vertex has."""
        if self.vertex_names is None:
            return names
        return self.vertex_names.numbers(names.ravel()).reshape(names.shape)

    def chains_around(self, degree: int, p: int) -> list[Cells]:
        """The chain complex, with only the cells that homology in this degree depends on."""
        lower = [self.cells(k, p) for k in dimensions_around(degree)[:-1]]
        return padded([*lower, self.spanning_cells(degree + 1, p)], degree)

    def spanning_cells(self, k: int, p: int) -> Cells:
        """Enough of the k-cells for their boundaries to span those of all, at every grade."""
        return self.cells(k, p)

    # What a map of complexes needs.

    def determining_cells(self, target: Complex) -> list[Level]:
        """Cells on which a map into ``target`` must respect the grades, to do so on all."""
        levels: list[Level] = []
        while len((level := self.level(len(levels))).vertices):
            levels.append(level)
        return levels

    def vertex_at(self, points: Integers) -> Integers:
        """The vertex that stands for each point: another, where several coincide."""
        return points

    def entry_grades(self, vertices: Integers, wanted: Floats) -> Floats:
        """For each row of vertices a grade of that cell, or +inf if it never enters.

        Of several grades, it is the one that passes the ``wanted`` one by least.
        """
        level = self.level(self.dimension_of(vertices))
        cells = find_rows(level.vertices, vertices)
        found = np.full(wanted.shape, np.inf)
        starts = offsets(np.bincount(level.cell_of_each_grade(), minlength=len(level.vertices)))
        counts = np.where(cells < 0, 0, starts[cells + 1] - starts[cells])
        grades = level.grades[ranges(starts[cells], counts)]
        rows = np.arange(len(cells)).repeat(counts)
        if level.owners is not None:
            worst_first = (-excess(grades, wanted[rows]).max(axis=1)).argsort(kind="stable")
            grades = grades[worst_first]
            rows = rows[worst_first]
        found[rows] = grades  # the last one for each row stays
        return found

    def dimension_of(self, vertices: Integers) -> int:
        return int(vertices.shape[1]) - 1

    def as_chains(self, simplices: Integers, p: int) -> Columns:
        """A column for each oriented simplex of a map's image; zero if its vertices meet."""
        cells = self.level(self.dimension_of(simplices)).vertices
        signs = orientations(simplices)
        kept = np.flatnonzero(signs)
        places = find_rows(cells, np.sort(simplices[kept]))
        assert (places >= 0).all()
        return Columns.from_entries(places, kept, signs[kept], (len(cells), len(simplices)), p)

    def receiver(
        self,
        source: Complex,
        images: Callable[[Integers], Integers],
        needed: Integers,
        shift: Floats,
    ) -> Receiver:
        """For a map into this complex, shifted, whose cycles use the ``needed`` cells."""
        return Receiver(self, np.asarray, images)


class NamedComplex(NamedTuple):
    """A complex, with the names of its parameters."""

    complex: Complex
    names: tuple[str, ...] | None


class Simplicial(Complex):
    """A subclass only says how to build a level, and may ask for the lower ones while it does."""

    def __init__(self, num_parameters: int, num_points: int) -> None:
        self.num_parameters = num_parameters
        self.num_points = num_points
        self._levels: dict[int, Level] = {}
        self._facets: dict[int, Integers] = {}

    @abstractmethod
    def _build(self, k: int) -> Level: ...

    def level(self, k: int) -> Level:
        if k not in self._levels:
            self._levels[k] = self._build(k)
        return self._levels[k]

    def facets(self, k: int) -> Integers:
        """Column i is the place of each k-simplex without its vertex i, or -1 if it is missing."""
        if k not in self._facets:
            self._facets[k] = find_facets(self.level(k).vertices, self.level(k - 1).vertices)
        return self._facets[k]

    def cells(self, k: int, p: int) -> Cells:
        vertices, grades, owners = self.level(k)
        if k == 0:
            return Cells.of(grades, Columns.zeros(0, len(vertices), p), owners)
        boundary = boundary_of(self.facets(k), len(self.level(k - 1).vertices), p)
        return Cells.of(grades, boundary, owners)

    def empty_level(self, k: int) -> Level:
        return Level(np.empty((0, k + 1), np.int64), np.empty((0, self.num_parameters)))


class ListedSimplices(Simplicial):
    """The simplices of each dimension as they were given."""

    kind = "simplicial"

    def __init__(self, levels: Sequence[Level], num_points: int = 0) -> None:
        greatest = int(levels[0].vertices.max(initial=-1))
        super().__init__(levels[0].grades.shape[1], max(num_points, greatest + 1))
        self._given = list(levels)

    def _build(self, k: int) -> Level:
        return self._given[k] if k < len(self._given) else self.empty_level(k)

    def subset(self, points: Integers) -> Complex:
        kept = (np.asarray(np.isin(level.vertices, points).all(axis=1)) for level in self._given)
        return ListedSimplices(list(map(Level.select, self._given, kept)), self.num_points)

    def check(self, name: Namer | None = None) -> ListedSimplices:
        """Refuse a simplex that lacks a face, or that enters before one."""
        name = name or self.name
        for k in range(1, len(self._given)):
            missing = np.argwhere(self.facets(k) < 0)
            if len(missing):
                cell, i = missing[0]
                face = cell_name(k - 1, np.delete(self.level(k).vertices[cell], i))
                raise ValueError(f"{name(k, cell)} lacks a face, {face}; add it")
        check_cells([self.cells(k, 2) for k in range(len(self._given))], name)
        return self


def boundary_of(facets: Integers, num_faces: int, p: int) -> Columns:
    """The boundary matrix of simplices with these facets, as :func:`find_facets` gives them."""
    count, size = facets.shape
    ptr = np.arange(count + 1) * size
    signs = np.tile(np.where(np.arange(size) % 2, p - 1, 1).astype(np.int32), count)
    return Columns(ptr, facets.ravel().astype(np.int32), signs, num_faces, p).tidied()


def cell_name(k: int, vertices: Names) -> str:
    if k == 0:
        return f"the vertex {vertices.tolist()[0]!r}"
    if k == 1:
        kind = "edge"
    elif len(vertices) == k + 1:
        kind = "simplex"
    else:
        kind = "cube"
    return f"the {kind} {tuple(vertices.tolist())}"


def excess(grades: Floats, wanted: Floats) -> Floats:
    """By how much each coordinate passes the wanted one, or 0; both may be infinite."""
    return np.subtract(grades, wanted, out=np.zeros(grades.shape), where=grades > wanted)


def dimensions_around(degree: int) -> range:
    """The dimensions of the cells that homology in this degree depends on."""
    return range(max(degree - 1, 0), degree + 2)


def padded(around: Sequence[Cells], degree: int) -> list[Cells]:
    """A chain complex from the cells of :func:`dimensions_around`, with nothing below them."""
    d = around[0].grades.shape[1]
    p = around[0].boundary.p
    lowest = around[0]._replace(boundary=Columns.zeros(0, around[0].boundary.num_columns, p))
    below = [Cells.none(d, 0, p)] * max(degree - 1, 0)
    return [*below, lowest, *around[1:]]


def check_cells(cells: list[Cells], name: Namer) -> None:
    """Refuse what is no filtered complex, naming the cells as the caller knows them."""

    def with_grades(k: int, cell: int) -> str:
        grades = " and ".join(map(show, cells[k].grades_of(cell)[:3])) or "infinity"
        return f"{name(k, cell)} at {grades}"

    try:
        check_complex(cells)
    except NotAComplexError as error:
        cell = with_grades(error.dimension, error.cell)
        raise ValueError(f"{cell} {error.problem(with_grades)}") from None
