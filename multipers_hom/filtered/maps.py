"""The map on homology that a map of filtered complexes induces.

The image of each cycle of the source is written in the cycles of the target, modulo boundaries.
The target may be a reduced model, which need not hold those images. Function-Delaunay then has a
path for each edge. Otherwise it is done in a larger complex with the same homology: see
:class:`Receiver`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..geometry.simplices import orientations
from ..graded import GradedMatrix, Lifter
from ..graded.minimal import cancel_local_pairs
from ..linalg import Columns
from ..modules import Morphism, internals
from ..modules.arguments import show
from ..runtime import Floats, Integers, require_memory
from .complexes import Complex, cell_name, excess
from .cubes import Cubical
from .delaunay import FunctionDelaunay
from .homology import Homology

VertexMap = Callable[[Integers], Integers]


class _Images(NamedTuple):
    """Cells of the source, one row for each of their grades, and when their images enter."""

    k: int
    vertices: Integers
    grades: Floats
    image_grades: Floats


class ComplexMap:
    """A map of vertices, between two complexes of which it may or may not respect the grades."""

    def __init__(self, source: Complex, target: Complex, vertex_map: VertexMap | None) -> None:
        self._source = source
        self._target = target
        self._given = vertex_map or np.asarray
        if source.num_parameters != target.num_parameters:
            raise ValueError(
                f"the filtrations have {source.num_parameters} and {target.num_parameters} "
                "parameters; build both in the same way"
            )
        if isinstance(source, Cubical) or isinstance(target, Cubical):
            _check_cubical(source, target, vertex_map)
        if isinstance(source, FunctionDelaunay) and isinstance(target, FunctionDelaunay):
            _check_nested_balls(source, target, self._vertices)

    def _vertices(self, vertices: Integers) -> Integers:
        return self._target.vertex_at(self._given(vertices))

    def _name(self, images: _Images, i: int) -> str:
        return cell_name(images.k, self._source.names_of(images.vertices[i]))

    def least_shift(self) -> Floats:
        """The least v >= 0 for which every image is in the target, shifted by v, in time."""
        shift = np.zeros(self._source.num_parameters)
        for images in self._images(shift.copy()):
            needs = excess(images.image_grades, images.grades)
            is_missing = (needs == np.inf).any(axis=1)
            if is_missing.any():
                i = int(is_missing.argmax())
                raise ValueError(
                    f"{self._name(images, i)} has no image in the target, and no "
                    "shift mends that; check vertex_map, the masks and max_scale"
                )
            shift = np.maximum(shift, needs.max(axis=0, initial=0))
            while (late := (images.image_grades - shift > images.grades).any(axis=0)).any():
                shift[late] = np.nextafter(shift[late], np.inf)  # the difference was rounded down
        return shift

    def check(self, shift: Floats) -> None:
        for images in self._images(shift):
            is_late = (images.image_grades - shift > images.grades).any(axis=1)
            if is_late.any():
                i = int(is_late.argmax())
                least = show(self.least_shift())
                after = f", after the shift {show(shift)}" if shift.any() else ""
                raise ValueError(
                    f"the map does not respect the grades: "
                    f"{self._name(images, i)} "
                    f"enters at {show(images.grades[i])}, but its image only at "
                    f"{show(images.image_grades[i] - shift)}{after}. "
                    f"The least shift that mends all cells is {least}: "
                    "pass shift=least_shift(K, L), with the same vertex_map"
                )

    def _images(self, shift: Floats) -> Iterator[_Images]:
        for k, level in enumerate(self._source.determining_cells(self._target)):
            size = 6 * (level.vertices.nbytes + level.grades.nbytes)
            require_memory(size, f"mapping {len(level.vertices):,} cells")
            enters = np.asarray((level.grades < np.inf).all(axis=1))
            vertices = level.vertices[level.cell_of_each_grade()[enters]]
            grades = level.grades[enters]
            yield _Images(
                k, vertices, grades, self._entry_grades(self._vertices(vertices), grades + shift)
            )

    def _entry_grades(self, images: Integers, wanted: Floats) -> Floats:
        """An image in which vertices meet is a simplex of lower dimension."""
        images = np.sort(images)
        if isinstance(self._target, Cubical):
            return self._target.entry_grades(images, wanted)
        is_new = np.diff(images, axis=1, prepend=images[:, :1] - 1) != 0
        sizes = is_new.sum(axis=1)
        entries = np.empty(wanted.shape)
        for size in np.unique(sizes).tolist():
            some = sizes == size
            entries[some] = self._target.entry_grades(
                images[some][is_new[some]].reshape(-1, size), wanted[some]
            )
        return entries

    def induced(self, source: Homology, target: Homology, shift: Floats) -> Morphism:
        """The map from ``source`` to ``target.shift(shift)``, once :meth:`check` has passed."""
        shifted = target.shift(shift)
        degree = source._degree
        p = source.p
        if source.num_generators == 0 or target.num_generators == 0:
            return Morphism.zero(source, shifted)
        used = _used_rows(source._chains)
        images = self._vertices(source._vertices[used])
        needed = np.sort(images[orientations(images) != 0])
        receiver = self._target.receiver(self._source, self._vertices, needed, shift)
        mapped = _pushed_forward(source, receiver.complex, receiver.from_source)
        if receiver.complex is self._target and target._classes is not None:
            return internals.morphism(source, shifted, target._classes.of(mapped))
        cycles = _pushed_forward(target, receiver.complex, receiver.from_target)
        # Cancelling local pairs first leaves far less to complete.
        small = cancel_local_pairs(
            _boundaries(receiver.complex, degree, p).regraded(lambda a: a - shift)
        )
        generators = small.matrix.with_columns(shifted.generators.copy(), small.projection @ cycles)
        lifter = Lifter(generators, small.matrix.take(small.matrix.entries.lengths().nonzero()[0]))
        entries = lifter(small.projection @ mapped, source.generators.copy())
        return internals.morphism(source, shifted, entries)


def _pushed_forward(module: Homology, into: Complex, vertex_map: VertexMap) -> Columns:
    """The module's cycles, as chains of another complex."""
    chains = module._chains
    if isinstance(into, Cubical):  # it has the same cells
        return chains
    used = _used_rows(chains)
    images = into.as_chains(vertex_map(module._vertices[used]), chains.p)
    return images @ chains.take_rows(used)


def _used_rows(chains: Columns) -> Integers:
    return np.flatnonzero(np.bincount(chains.rows))


def _boundaries(complex: Complex, degree: int, p: int) -> GradedMatrix:
    """A row per cell of this degree, at the meet of its grades, and a column per grade above."""
    level = complex.level(degree)
    above = complex.spanning_cells(degree + 1, p)
    meets = np.full((len(level.vertices), complex.num_parameters), np.inf)
    np.minimum.at(meets, level.cell_of_each_grade(), level.grades)
    return GradedMatrix(meets, above.grades, above.boundary_by_grade())


def _check_cubical(source: Complex, target: Complex, vertex_map: VertexMap | None) -> None:
    shapes = [getattr(side, "shape", None) for side in (source, target)]
    if vertex_map is not None or shapes[0] != shapes[1]:
        raise ValueError(
            "an image maps only into one of the same shape, pixel for pixel and with no "
            "vertex_map; for a part of it, use subset"
        )


def _check_nested_balls(
    source: FunctionDelaunay, target: FunctionDelaunay, vertices: VertexMap
) -> None:
    """The balls of the source must be among those of the target."""
    points = source.order
    points = points[vertices(points) >= 0]  # the others have their own error
    here = source.coordinates[points]
    there = target.coordinates[vertices(points)]
    moved = points if here.shape != there.shape else points[(here != there).any(axis=1)]
    if len(moved):
        raise ValueError(
            f"point {moved[0]} goes to a point with other coordinates, and function-Delaunay has "
            "maps for subsets only; make the part from the whole L by L.subset(mask), give "
            "vertex_map, or build both with complex='rips'"
        )
    if source.max_radius > target.max_radius:
        raise ValueError(
            f"the source goes on to the radius {source.max_radius}, but the target stops at "
            f"{target.max_radius}; build both with one max_scale"
        )
