"""The function-Delaunay bifiltration: at (r, t), the balls of radius r around the points f <= t.

Its simplices are those of ``geometry/delaunay.py``, with the points inserted by increasing f. Each
enters at the radius of its smallest enclosing ball and the greatest f on it.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce

import numpy as np

from ..geometry.delaunay import cavities
from ..geometry.detours import detours
from ..geometry.radii import central_radii
from ..geometry.simplices import distinct_rows, find_facets
from ..graded.homology import Cells
from ..linalg import Columns, inverse_order, offsets
from ..runtime import Floats, Integers
from .complexes import Complex, Level, Receiver, Simplicial, boundary_of


class _CechSubcomplex(Simplicial):
    """Simplices on points, graded by their smallest enclosing balls and by a function."""

    def __init__(self, coordinates: Floats, values: Floats, max_radius: float) -> None:
        super().__init__(2, len(coordinates))
        self.coordinates = coordinates
        self.values = values
        self.max_radius = max_radius

    def _graded(self, simplices: Integers) -> Level:
        """Those of some simplices that enter. Their facets are in the level below, or too big."""
        k = simplices.shape[1] - 1
        radii = central_radii(self.coordinates, simplices)
        if k > 0:
            below = self.level(k - 1)
            facets = find_facets(simplices, below.vertices)
            radii = reduce(np.maximum, np.append(below.grades[:, 0], np.inf)[facets.T], radii)
        kept = (radii <= self.max_radius) & (radii < np.inf)
        if k > 0:
            self._facets[k] = facets[kept]
        grades = np.column_stack([radii, self.values[simplices.T].max(axis=0)])
        return Level(simplices, grades).select(kept)


class FunctionDelaunay(_CechSubcomplex):
    kind = "function-Delaunay"

    def __init__(
        self, coordinates: Floats, values: Floats, max_radius: float, points: Integers
    ) -> None:
        """On these ``points`` of the cloud. Of those that coincide, the first to enter counts."""
        super().__init__(coordinates, values, max_radius)
        self._points = points = points[values[points] < np.inf]
        # In the order of their coordinates, so that the caller's order plays no role.
        points = points[np.lexsort((values[points], *coordinates[points].T))]
        is_first = np.ones(len(points), bool)
        is_first[1:] = (coordinates[points[1:]] != coordinates[points[:-1]]).any(axis=1)
        self._vertices = np.full(len(coordinates), -1)
        self._vertices[points] = points[is_first][is_first.cumsum() - 1]
        # Tied points go in at random, as any regular order can make the complex quadratic.
        shuffled = np.random.default_rng(0).permutation(points[is_first])
        self.order = shuffled[values[shuffled].argsort(kind="stable")]
        self._cavities = cavities(coordinates[self.order])

    def _build(self, k: int) -> Level:
        return self._graded(self._simplices(k))

    def _simplices(self, k: int) -> Integers:
        return np.sort(self.order[self._cavities.faces(k, len(self.order))])

    def spanning_cells(self, k: int, p: int) -> Cells:
        """The boundary of a larger simplex's last facet is a sum of those of its other facets.

        So the last one, by radius and then by number, is left out if no other has a greater value.
        """
        if k < 2:
            return self.cells(k, p)
        vertices, grades, _ = self.level(k)
        facets = find_facets(self._simplices(k + 1), vertices)
        facets = np.sort(facets[(facets >= 0).all(axis=1)])[:, ::-1]
        last = facets[np.arange(len(facets)), grades[facets, 0].argmax(axis=1)]
        is_needed = np.ones(len(vertices), bool)
        is_needed[last[grades[last, 1] == grades[facets.T, 1].max(axis=0)]] = False
        boundary = boundary_of(self.facets(k)[is_needed], len(self.level(k - 1).vertices), p)
        return Cells.of(grades[is_needed], boundary)

    def subset(self, points: Integers) -> Complex:
        kept = np.intersect1d(points, self._points)
        return FunctionDelaunay(self.coordinates, self.values, self.max_radius, kept)

    def points(self) -> Integers:
        return self._points

    def vertex_at(self, points: Integers) -> Integers:
        known = (points >= 0) & (points < self.num_points)
        return np.where(known, np.append(self._vertices, -1)[np.where(known, points, -1)], -1)

    def determining_cells(self, target: Complex) -> list[Level]:
        """Between two unions of balls the points decide, since the simplices need have no image."""
        return (
            [self.level(0)]
            if isinstance(target, FunctionDelaunay)
            else super().determining_cells(target)
        )

    def as_chains(self, simplices: Integers, p: int) -> Columns:
        """An edge that the complex lacks becomes a path, which is homotopic to it in the balls."""
        if simplices.shape[1] != 2:
            return super().as_chains(simplices, p)
        places = inverse_order(self.order, self.num_points)
        known = places[self.level(1).vertices]
        steps = detours(self.coordinates[self.order], known, places[simplices])
        chains = super().as_chains(self.order[steps[:, 1:]], p)
        lengths = np.bincount(steps[:, 0], minlength=len(simplices))
        return chains._replace(ptr=offsets(lengths)).tidied()

    def receiver(
        self,
        source: Complex,
        images: Callable[[Integers], Integers],
        needed: Integers,
        shift: Floats,
    ) -> Receiver:
        """Only triangles need another complex, since :meth:`as_chains` has paths for edges."""
        if not isinstance(source, FunctionDelaunay) or needed.shape[1] <= 2:
            return super().receiver(source, images, needed, shift)
        first = self.num_points
        return Receiver(_ChromaticDelaunay(self, source, shift[1]), np.asarray, lambda v: v + first)


class _ChromaticDelaunay(_CechSubcomplex):
    """Two function-Delaunay complexes, and the simplices between them when put in parallel layers.

    The points are inserted with one more coordinate, their layer, and graded without it. At every
    grade this holds the chromatic alpha complex of the two clouds, in which each cycle of the upper
    layer is homologous to one of the lower. And as it lies in the Cech complex, whose homology is
    that of the lower layer, it makes no two of that layer's classes equal.
    """

    kind = "two-layer"

    def __init__(
        self,
        lower: FunctionDelaunay,
        upper: FunctionDelaunay,
        delay: float,
    ) -> None:
        # The lower complex is yet to be shifted, so put the upper points among its own values.
        times = np.full(upper.num_points, np.inf)
        times[upper.order] = _latest_before(
            upper.values[upper.order], delay, lower.values[lower.order]
        )
        coordinates = np.concatenate([lower.coordinates, upper.coordinates])
        super().__init__(coordinates, np.concatenate([lower.values, times]), lower.max_radius)
        self._layers = lower, upper
        # Each layer keeps its own order, and so its own choice among cospherical triangulations.
        points = np.concatenate([lower.order, upper.order + lower.num_points])
        shares = np.concatenate([np.linspace(0, 1, len(layer.order)) for layer in self._layers])
        self._order = points[np.lexsort((shares, self.values[points]))]
        flat = coordinates[self._order]
        gap = np.ldexp(2.0, np.frexp(np.ptp(flat, axis=0).max())[1])
        self._cavities = cavities(np.column_stack([flat, gap * (self._order >= lower.num_points)]))

    def _build(self, k: int) -> Level:
        lower, upper = self._layers
        faces = self._cavities.faces(k, len(self._order))
        own = lower.level(k).vertices, upper.level(k).vertices + lower.num_points
        return self._graded(distinct_rows(np.concatenate([np.sort(self._order[faces]), *own])))

    def subset(self, points: Integers) -> Complex:
        raise NotImplementedError


def _latest_before(values: Floats, delay: float, known: Floats) -> Floats:
    """For each value the last of the ascending ``known`` ones that is no later once shifted."""
    return known[(known - delay).searchsorted(values, "right") - 1]
