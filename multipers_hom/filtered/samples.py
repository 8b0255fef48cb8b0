"""A filtration as a sample: what its scale measures, where its points lie, and others like it.

This is all that statistics on a filtration needs to know of its kind.
"""

from __future__ import annotations

from functools import cached_property
from itertools import count, takewhile
from math import comb
from typing import Any, Literal, NamedTuple

import numpy as np

from ..geometry.clouds import Euclidean, nearest_copies, wrapped
from ..geometry.metrics import Graph
from ..geometry.simplices import find_rows
from ..linalg import Columns, offsets
from ..runtime import Floats, Integers
from .complexes import Complex, Level, ListedSimplices
from .cubes import Cubical, from_vertices
from .delaunay import FunctionDelaunay
from .filtration import Filtration
from .homology import Homology
from .recipes import Recipe
from .rips import DegreeRips, Rips

_LANDMARKS_AROUND = 5


class Scale(NamedTuple):
    """The axis along which a filtration's holes open and close."""

    axis: int
    # A radius of balls, a length of edges, a weight of a graph's edges, or a value as of pixels.
    kind: Literal["radius", "length", "weight", "value"]
    end: float  # how far the filtration was built

    @property
    def is_metric(self) -> bool:
        """Whether it is a distance, so that ratios have a meaning."""
        return self.kind in ("radius", "length")


class Sample:
    """A view of a filtration. Arrays with a row per point are indexed by the caller's numbers."""

    def __init__(self, filtration: Filtration) -> None:
        self.filtration = filtration
        self.complex = filtration._complex
        self.recipe = filtration._recipe or Recipe(None, None)

    @cached_property
    def points(self) -> Integers:
        """Ascending, and by number also where the caller has names."""
        return np.sort(self.complex.points())

    @cached_property
    def members(self) -> Integers:
        """The points that it stands for: with landmarks, also those that were left out."""
        if self.recipe.landmarks is None:
            return self.points
        members = self.recipe.members
        return np.arange(self.complex.num_points) if members is None else members

    def labels_of_members(self, labels: Integers) -> Integers:
        """A point takes the label of its landmark, unless it lies far beyond those around that."""
        landmarks = self.recipe.landmarks
        if landmarks is None or len(self.points) == 0:
            return labels
        spacings = np.zeros(len(labels))
        spacings[self.points] = self.nearest(self.points, _LANDMARKS_AROUND)[:, -1]
        if self.scale.kind == "radius":
            spacings *= 2
        is_near = landmarks.distances <= 2 * spacings[landmarks.nearest]
        near = self.members[is_near[self.members]]
        found = np.full(len(labels), -1)
        found[near] = labels[landmarks.nearest[near]]
        return found

    @cached_property
    def box(self) -> Floats | None:
        """The sides of its periodic box; +inf for an axis that is not periodic."""
        boxsize = (self.recipe.options or {}).get("boxsize")
        if boxsize is None or self.coordinates is None:
            return None
        return np.full(self.coordinates.shape[1], boxsize, np.float64)

    def corners(self, cells: Integers, anchors: Integers) -> Floats:
        """Their coordinates; in a periodic box, of the copies nearest to each cell's anchor."""
        assert self.coordinates is not None
        corners = self.coordinates[cells]
        if self.box is None:
            return corners
        return nearest_copies(corners, self.coordinates[anchors, np.newaxis], self.box)

    def with_coordinate_names(self, names: list[str]) -> Filtration:
        """Of a whole cloud, as if it had come in a table with these columns."""
        recipe = self.recipe._replace(coordinate_names=tuple(names))
        return Filtration(self.complex, self.filtration.parameter_names, recipe=recipe)

    def in_box(self, places: Floats) -> Floats:
        return places if self.box is None else wrapped(places, self.box)

    @cached_property
    def whole(self) -> Filtration:
        """The filtration that this is a subset of; or else itself."""
        complex = self.complex
        if self.filtration._whole is not None:
            return self.filtration._whole
        # A pickle may hold a subset alone, but function-Delaunay keeps the whole cloud.
        if isinstance(complex, FunctionDelaunay) and self.recipe.landmarks is None:
            everyone = np.flatnonzero(complex.values < np.inf)
            if len(complex.points()) < len(everyone):
                return Filtration(
                    FunctionDelaunay(
                        complex.coordinates, complex.values, complex.max_radius, everyone
                    )
                )
        return self.filtration

    @cached_property
    def options(self) -> dict[str, Any] | None:
        """Those of ``from_points`` that made the whole, if they are known. See :class:`Recipe`."""
        complex = self.complex
        if self.filtration._recipe is not None:
            return self.filtration._recipe.options
        if not isinstance(complex, FunctionDelaunay):
            return None
        # A pickle without its recipe: the values show whether they are the default density.
        k = min(10, complex.num_points - 1)
        if k > 0 and np.array_equal(
            Euclidean(complex.coordinates).mean_to_nearest(k), complex.values
        ):
            return {"function": "knn", "max_scale": complex.max_radius}
        names = self.filtration.parameter_names or ()
        return {"max_scale": complex.max_radius} if "function" in names else None

    @property
    def degrees(self) -> Integers | None:
        """Those that degree-Rips keeps, ascending; None for another complex."""
        return self.complex._degrees if isinstance(self.complex, DegreeRips) else None

    @property
    def is_by_density(self) -> bool:
        """Whether its function is an estimate of the density of its own points."""
        return "function" in (self.options or {}) and not isinstance(self.complex, DegreeRips)

    @cached_property
    def coordinates(self) -> Floats | None:
        """Of each point; of a pixel, its indices."""
        if isinstance(self.complex, FunctionDelaunay):
            return self.complex.coordinates
        if isinstance(self.complex, Cubical):
            shape = self.complex.vertex_shape
            return np.indices(shape, np.float64).reshape(len(shape), -1).T
        return self.recipe.coordinates

    @cached_property
    def scale(self) -> Scale:
        complex = self.complex
        if isinstance(complex, FunctionDelaunay):
            return Scale(0, "radius", complex.max_radius)
        if isinstance(complex, Cubical):
            return Scale(0, "value", _greatest(complex._grades[..., 0]))
        if isinstance(complex, (Rips, DegreeRips)):
            return self._rips_scale(complex)
        return _inferred_scale(complex)

    def _rips_scale(self, complex: Rips | DegreeRips) -> Scale:
        """Edges that are missing, though no ``max_scale`` cut them off, make it a graph.

        But lengths from which a density is estimated are distances, however few.
        """
        axis = complex.num_parameters - 1 if complex._scale_last else 0
        if self.recipe.is_graph:
            return Scale(axis, "weight", np.inf)
        max_scale = (self.options or {}).get("max_scale")
        whole = Sample(self.whole)
        lengths = whole.graph.lengths
        lacks_edges = len(lengths) < comb(len(whole.complex.points()), 2)
        is_unweighted = len(lengths) > 0 and lengths.min() == lengths.max()
        is_graph = is_unweighted if max_scale is None else max_scale == np.inf
        are_distances = self.recipe.had_density and not is_unweighted
        if (lacks_edges and is_graph and not are_distances) or (lengths < 0).any():
            return Scale(axis, "weight", np.inf)
        if max_scale is None or max_scale == np.inf:
            return Scale(axis, "length", _greatest(lengths))
        return Scale(axis, "length", max_scale)

    @cached_property
    def graph(self) -> Graph:
        """Every edge with its scale, also those that a collapse has put off or dropped."""
        if isinstance(self.complex, (Rips, DegreeRips)):
            return self.complex._graph
        level = self.complex.level(1)
        scales = np.full(len(level.vertices), np.inf)
        np.minimum.at(scales, level.cell_of_each_grade(), level.grades[:, self.scale.axis])
        return Graph(level.vertices[scales < np.inf], scales[scales < np.inf])

    def nearest(self, points: Integers, k: int) -> Floats:
        """The scales at which each point meets its k nearest others; +inf for one that it lacks."""
        if isinstance(self.complex, FunctionDelaunay):
            from scipy.spatial import KDTree

            cloud = self.complex.coordinates
            distances, _ = KDTree(cloud[self.complex.points()]).query(cloud[points], k + 1)
            return np.asarray(distances)[:, 1:] / 2
        ends = self.graph.edges.ravel()
        lengths = self.graph.lengths.repeat(2)
        counts = np.bincount(ends, minlength=self.complex.num_points)
        nearest_first = np.append(lengths[np.lexsort((lengths, ends))], np.inf)
        ranks = np.arange(k)
        counts_here = counts[points, np.newaxis]
        if isinstance(self.complex, ListedSimplices):  # a triangulation joins only the very nearest
            ranks = np.minimum(ranks, np.maximum(counts_here - 1, 0))
        places = offsets(counts)[points, np.newaxis] + ranks
        return nearest_first[np.where(ranks < counts_here, places, -1)]

    def volumes(self, cells: Integers) -> Floats:
        """In proportion to the length, area or volume of each cell; 1 where nothing tells it."""
        if not self.scale.is_metric:
            return np.ones(len(cells))
        if cells.shape[1] == 2 and not isinstance(self.complex, FunctionDelaunay):
            return np.append(self.graph.lengths, np.inf)[find_rows(self.graph.edges, cells)]
        if self.coordinates is None or len(cells) == 0:
            return np.ones(len(cells))
        corners = self.corners(cells, cells[:, 0])
        sides = corners[:, 1:] - corners[:, :1]
        sides /= abs(sides).max() or 1.0
        return np.sqrt(abs(np.linalg.det(sides @ sides.transpose(0, 2, 1))))

    @cached_property
    def values(self) -> Floats | None:
        """The functions on the points, if cells enter with the last of their vertices."""
        complex = self.complex
        if isinstance(complex, FunctionDelaunay):
            return complex.values[:, np.newaxis]
        if isinstance(complex, Rips):
            return complex._values
        if isinstance(complex, Cubical):
            pixels = complex._grades[(slice(None, None, 2),) * len(complex.shape)]
            is_lower_star = np.array_equal(from_vertices(pixels, complex.shape), complex._grades)
            return pixels.reshape(complex.num_points, -1) if is_lower_star else None
        if not isinstance(complex, ListedSimplices) or complex.level(0).owners is not None:
            return None
        return self._vertex_grades[:, self._function_axes] if len(self._function_axes) else None

    @cached_property
    def _vertex_grades(self) -> Floats:
        vertices = self.complex.level(0)
        grades = np.full((self.complex.num_points, self.complex.num_parameters), np.inf)
        grades[vertices.vertices[:, 0]] = vertices.grades
        return grades

    @cached_property
    def _function_axes(self) -> Integers:
        """Those on which each listed simplex enters with its last vertex."""
        assert isinstance(self.complex, ListedSimplices)
        is_function = np.ones(self.complex.num_parameters, bool)
        for level in self.complex._given:
            is_function &= (level.grades == _lower_star(level, self._vertex_grades)).all(axis=0)
        return np.flatnonzero(is_function)

    def with_values(self, values: Floats) -> Filtration:
        """The same points under other :attr:`values`."""
        old = self.complex
        new: Complex
        if isinstance(old, FunctionDelaunay):
            new = FunctionDelaunay(old.coordinates, values[:, 0], old.max_radius, old.points())
        elif isinstance(old, Rips):
            new = Rips(old._graph, values, old.points(), old._scale_last)
        elif isinstance(old, Cubical):
            new = Cubical(from_vertices(values.reshape(*old.vertex_shape, -1), old.shape))
        else:
            assert isinstance(old, ListedSimplices)
            levels = [level._replace(grades=level.grades.copy()) for level in old._given]
            for level in levels:
                level.grades[:, self._function_axes] = _lower_star(level, values)
            new = ListedSimplices(levels, old.num_points)
        new.vertex_names = old.vertex_names
        recipe = self.filtration._recipe
        if recipe is not None and recipe.options is not None:
            options = {key: value for key, value in recipe.options.items() if key != "function"}
            recipe = recipe._replace(options=options)
        return Filtration(new, recipe=recipe, whole=self.filtration._whole)

    def with_times_shuffled(self, rng: np.random.Generator) -> Filtration:
        """For a whole series: of the same values in a random order, with the same delay."""
        series = self.recipe.series
        assert series is not None
        return self.with_coordinates(series._replace(values=rng.permutation(series.values)).cloud())

    def with_coordinates(self, moved: Floats) -> Filtration:
        """Built in the same way after its members have moved. Those of the whole stay."""
        assert self.coordinates is not None and self.options is not None
        cloud = self.coordinates.copy()
        cloud[self.members] = moved
        built = Filtration.from_points(cloud, **{"function": self.values, **self.options})
        return built if self.whole is self.filtration else built.subset(self.members)


def chains(homology: Homology, classes: Columns) -> Columns:
    """A cycle for each combination of generators, with a row per cell of the complex."""
    used = np.unique(classes.rows).astype(np.int64)
    found = homology._representatives
    return found._replace(generators=found.generators[used]).chains() @ classes.take_rows(used)


def _lower_star(level: Level, values: Floats) -> Floats:
    """For each grade, the greatest values on its cell."""
    return values[level.vertices[level.cell_of_each_grade()]].max(axis=1)


def _greatest(values: Floats) -> float:
    finite = values[np.isfinite(values)]
    return float(finite.max()) if len(finite) else 0.0


def _inferred_scale(complex: Complex) -> Scale:
    """An axis on which all vertices enter at 0 and nothing before is taken to be a distance."""
    levels = list(takewhile(lambda level: len(level.vertices), map(complex.level, count())))
    if not levels:
        return Scale(0, "value", 0.0)
    grades = np.concatenate([level.grades for level in levels])
    is_distance = np.asarray(~levels[0].grades.any(axis=0) & (grades > 0).any(axis=0))
    axis = int(is_distance.argmax())
    if len(levels) <= 2:
        return Scale(axis, "weight", np.inf)
    kind: Literal["length", "value"] = "length" if is_distance[axis] else "value"
    return Scale(axis, kind, _greatest(grades[:, axis]))
