"""Rips complexes, filtered also by functions on the points or by their degrees.

Both keep the whole graph, for subsets and maps, and take their simplices from a collapsed one.
"""

from __future__ import annotations

import copy
from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property, reduce
from itertools import combinations
from typing import Any

import numpy as np

from ..geometry.collapse import VertexGrades, collapsed
from ..geometry.graphs import Adjacency, larger_cliques, spanning_cliques
from ..geometry.metrics import RIPS_REMEDY, Graph, collapse_steps
from ..geometry.simplices import find_facets, find_rows
from ..graded.homology import Cells
from ..linalg import inverse_order, ranges
from ..modules.arguments import warn
from ..runtime import Floats, Integers, require_memory, steps
from .complexes import Complex, Level, Receiver, Simplicial, boundary_of
from .reach import Reach

_BYTES_PER_GRADE = 250  # through homology
_SMALL_TABLE = 5_000_000  # points times degrees
_SLOW_COLLAPSE = 2e9  # steps; those of 1,600 points with all their edges


class _FlagComplex(Simplicial):
    """The cliques of a graph. With ``scale_last`` the axes are in RIVET's order."""

    remedy = RIPS_REMEDY

    def __init__(self, graph: Graph, points: Integers, n: int, d: int, scale_last: bool) -> None:
        super().__init__(d, n)
        self._graph = graph
        self._points = points
        self._scale_last = scale_last
        self._protected = np.zeros(len(graph.lengths), bool)  # edges that the collapse leaves alone

    @abstractmethod
    def _collapse(self) -> Level:
        """The edges that are left, with their grades."""

    @abstractmethod
    def _graded(self, cliques: Integers) -> Level:
        """Cliques of the edges that are left."""

    @abstractmethod
    def _on(self, graph: Graph, points: Integers) -> Complex:
        """The same kind of complex, on a part of the graph."""

    def _build(self, k: int) -> Level:
        if k == 1:
            return self._collapse()
        if k == 0:
            return self._graded(self._points[:, np.newaxis])
        return self._graded(larger_cliques(self._adjacency, self.level(k - 1).vertices))

    @cached_property
    def _adjacency(self) -> Adjacency:
        edges = self.level(1).vertices
        return Adjacency.of(edges, np.zeros(len(edges)), self.num_points)

    def _grades(self, scales: Floats, rest: Floats) -> Floats:
        return np.column_stack([rest, scales] if self._scale_last else [scales, rest])

    def _scales(self, grades: Floats) -> Floats:
        return grades[:, -1 if self._scale_last else 0]

    def subset(self, points: Integers) -> Complex:
        kept = np.isin(self._graph.edges, points).all(axis=1)
        graph = Graph(self._graph.edges[kept], self._graph.lengths[kept])
        part = self._on(graph, np.intersect1d(points, self._points))
        part.vertex_names = self.vertex_names
        return part

    def _diameters(self, simplices: Integers) -> Floats:
        """In the whole graph; +inf for what is no clique of it."""
        lengths = np.append(self._graph.lengths, np.inf)[_edges_of(simplices, self._graph.edges)]
        return np.where(
            np.isin(simplices, self._points).all(axis=1), lengths.max(axis=1, initial=0), np.inf
        )

    def points(self) -> Integers:
        return self._points

    def determining_cells(self, target: Complex) -> list[Level]:
        """A map between clique complexes is decided by vertices and the first grades of edges."""
        if not isinstance(target, _FlagComplex):
            raise ValueError(
                f"a Rips complex maps only into another, not into a {target.kind} one; "
                "build both with complex='rips'"
            )
        lowest = np.tile(
            self._grades(np.zeros(1), np.zeros((1, self.num_parameters - 1))),
            (len(self._graph.edges), 1),
        )
        return [
            self.level(0),
            Level(self._graph.edges, self.entry_grades(self._graph.edges, lowest)),
        ]

    def receiver(
        self,
        source: Complex,
        images: Callable[[Integers], Integers],
        needed: Integers,
        shift: Floats,
    ) -> Receiver:
        """The same graph, collapsed again without touching the edges that are left or needed."""
        wider = copy.copy(self)
        Simplicial.__init__(wider, self.num_parameters, self.num_points)
        vars(wider).pop("_adjacency", None)
        wider._protected = np.zeros(len(self._protected), bool)
        for simplices in self.level(1).vertices, needed:
            wider._protected[_edges_of(simplices, self._graph.edges)] = True
        return Receiver(wider, np.asarray, images)

    def _delayed(self, edges: Integers, vertex_grades: VertexGrades) -> Floats:
        """``edges`` are the graph's, with their ends as places in ``vertex_grades``."""
        lengths = self._graph.lengths
        if collapse_steps(len(edges), len(self._points)) > _SLOW_COLLAPSE:
            warn(
                f"collapsing {len(edges):,} edges on {len(self._points):,} points takes minutes or "
                "more; set a smaller max_scale, or take fewer points"
            )
        return collapsed(edges, lengths, np.where(self._protected, lengths, np.inf), vertex_grades)


class Rips(_FlagComplex):
    """At (r, t): the cliques, with edges up to length r, on the points whose values are <= t."""

    kind = "Rips"

    def __init__(self, graph: Graph, values: Floats, points: Integers, scale_last: bool = False):
        super().__init__(graph, points, len(values), 1 + values.shape[1], scale_last)
        self._values = values

    def _collapse(self) -> Level:
        times = self._delayed(self._graph.edges, VertexGrades(self._values, are_times=False))
        edges = self._graph.edges[times < np.inf]
        return Level(edges, self._grades(times[times < np.inf], self._values[edges].max(axis=1)))

    def _graded(self, cliques: Integers) -> Level:
        k = cliques.shape[1] - 1
        if k == 0:
            return Level(cliques, self._grades(np.zeros(len(cliques)), self._values[self._points]))
        self._facets[k] = facets = find_facets(cliques, self.level(k - 1).vertices)
        return Level(cliques, self._joins(facets))

    def _joins(self, facets: Integers) -> Floats:
        """The grades of the cliques with these facets."""
        below = self.level(facets.shape[1] - 2).grades
        return reduce(np.maximum, (below[column] for column in facets.T))

    def spanning_cells(self, k: int, p: int) -> Cells:
        if k < 2:
            return self.cells(k, p)
        order = np.lexsort([np.arange(self.num_points), *self._values.T[::-1]])
        places = inverse_order(order)
        edges = self.level(1)
        ranks = inverse_order(self._scales(edges.grades).argsort(kind="stable"))
        graph = Adjacency.of(places[edges.vertices], ranks.astype(float), self.num_points)
        faces = self.level(k - 1).vertices
        cliques = spanning_cliques(graph, places[faces], self._values[order])
        facets = find_facets(np.sort(order[cliques]), faces)
        return Cells.of(self._joins(facets), boundary_of(facets, len(faces), p))

    def _on(self, graph: Graph, points: Integers) -> Complex:
        return Rips(graph, self._values, points, self._scale_last)

    def entry_grades(self, vertices: Integers, wanted: Floats) -> Floats:
        values = self._values.take(vertices, axis=0, mode="clip").max(axis=1)
        return self._grades(self._diameters(vertices), values)


class DegreeRips(_FlagComplex):
    """At (r, -j): the cliques, with edges up to r, on the points with j or more others within r.

    Each degree that is kept is a *row*. A cell enters each row at some scale, later in higher rows.
    """

    kind = "degree-Rips"
    remedy = "Keep fewer degrees=, set a smaller max_scale, or take fewer points."
    _is_reach_given = False

    def __init__(
        self,
        graph: Graph,
        degrees: Integers | None,
        points: Integers,
        n: int,
        scale_last: bool = False,
        reach: Reach | None = None,
    ) -> None:
        """Without ``reach``, a point's neighbours are those in the graph."""
        super().__init__(graph, points, n, 2, scale_last)
        self._asked = degrees
        most = int(graph.degrees(n).max(initial=0))
        self._degrees = np.arange(most + 1) if degrees is None else degrees
        self._is_reach_given = reach is not None
        self._reach = Reach.of_graph(graph, n, self._degrees) if reach is None else reach

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if isinstance(table := state["_reach"], np.ndarray):  # in a released pickle
            self._reach = Reach.of_table(table, np.arange(len(table)), len(table))

    def _collapse(self) -> Level:
        """First for all rows at once. Then row by row from the top, each no later than the last."""
        lengths = self._delayed_in_all_rows()
        left = lengths < np.inf
        edges = self._graph.edges[left]
        lengths = lengths[left]
        protected = self._protected[left]

        def scales(row: int, live: Integers, above: Floats) -> Floats:
            points, ends = np.unique_inverse(edges[live].ravel())
            ends = ends.reshape(-1, 2)
            times = np.maximum(lengths[live], self._reach.at(points, row)[ends].max(axis=1))
            always = VertexGrades(np.empty((len(points), 0)), are_times=False)
            return collapsed(ends, times, np.where(protected[live], times, above), always)

        return self._by_rows(edges, scales)

    def _delayed_in_all_rows(self) -> Floats:
        """This only saves time, and is left out where hubs would make its table mostly empty."""
        size = len(self._points) * len(self._degrees)
        if size > max(_SMALL_TABLE, 10 * len(self._reach.scales)):
            return self._graph.lengths
        what = f"{len(self._degrees):,} degrees of {len(self._points):,} points"
        require_memory(40 * size, what, self.remedy)
        table = self._reach.at(self._points[:, np.newaxis], np.arange(len(self._degrees)))
        ends = self._points.searchsorted(self._graph.edges)
        return self._delayed(ends, VertexGrades(table, are_times=True))

    def _graded(self, cliques: Integers) -> Level:
        if cliques.shape[1] == 1:
            return self._graded_points()
        edges = self.level(1)
        own = _edges_of(cliques, edges.vertices).T.copy()
        times = np.full(len(edges.vertices), np.inf)
        negated_degrees = edges.grades[:, 0 if self._scale_last else 1]
        top_first = negated_degrees.argsort(kind="stable")
        ends = negated_degrees[top_first].searchsorted(-self._degrees, "right")
        owners = edges.cell_of_each_grade()[top_first]
        edge_scales = self._scales(edges.grades)[top_first]
        start = 0

        def scales(row: int, live: Integers, _above: Floats) -> Floats:
            nonlocal start
            np.minimum.at(times, owners[start : ends[row]], edge_scales[start : ends[row]])
            start = ends[row]
            return times[own[:, live]].max(axis=0)

        return self._by_rows(cliques, scales)

    def _graded_points(self) -> Level:
        """As :meth:`_by_rows` would give them, without a step for each row of a hub."""
        heights = self._reach.heights(self._points)
        require_memory(100 * heights.sum(), f"the degrees of {len(heights):,} points", self.remedy)
        owners = np.arange(len(heights)).repeat(heights)
        rows = heights[owners] - 1 - ranges(np.zeros_like(heights), heights)
        scales = self._reach.at(self._points[owners], rows)
        sooner = scales < self._reach.at(self._points[owners], rows + 1)
        grades = self._grades(scales[sooner], 0.0 - self._degrees[rows[sooner]])
        return Level(self._points[:, np.newaxis], grades, owners[sooner]).select(heights > 0)

    def _by_rows(
        self, simplices: Integers, scales: Callable[[int, Integers, Floats], Floats]
    ) -> Level:
        """The simplices that enter, with a grade for each row they enter sooner than the next.

        ``scales`` is asked for the rows from the top down. It is given the simplices whose points
        all enter that row, and their scales in the row above.
        """
        heights = self._reach.heights(simplices).min(axis=1)
        highest_first = (-heights).argsort(kind="stable")
        counts = np.bincount(heights)[::-1].cumsum()[::-1][1:]  # of those in each row
        above = np.full(len(simplices), np.inf)
        grades = [np.empty((0, 2))]
        owners = [np.empty(0, np.int64)]
        count = 0
        for row in steps(range(len(counts) - 1, -1, -1), "degrees"):
            live = np.sort(highest_first[: counts[row]])
            here = scales(row, live, above[live])
            sooner = live[here < above[live]]
            above[live] = here
            count += len(sooner)
            require_memory(
                _BYTES_PER_GRADE * count, f"a complex of {count:,} or more grades", self.remedy
            )
            grades.append(
                self._grades(above[sooner], np.full(len(sooner), 0.0 - self._degrees[row]))
            )
            owners.append(sooner)
        holders = np.concatenate(owners)
        order = holders.argsort(kind="stable")
        return Level(simplices, np.concatenate(grades)[order], holders[order]).select(
            above < np.inf
        )

    def _on(self, graph: Graph, points: Integers) -> Complex:
        """Degrees are counted among the points that are kept, unless they were given."""
        reach = self._reach if self._is_reach_given else None
        return DegreeRips(graph, self._asked, points, self.num_points, self._scale_last, reach)

    def entry_grades(self, vertices: Integers, wanted: Floats) -> Floats:
        """In the lowest row that reaches the wanted degree, or the highest that has the cell."""
        known = vertices.clip(0, self.num_points - 1)
        highest = self._reach.heights(known).min(axis=1) - 1
        rows = self._degrees.searchsorted(-wanted[:, 0 if self._scale_last else 1])
        rows = np.minimum(rows, highest).clip(min=0)
        reach = self._reach.at(known, rows[:, np.newaxis]).max(axis=1)
        return self._grades(np.maximum(self._diameters(vertices), reach), 0.0 - self._degrees[rows])


def _edges_of(simplices: Integers, edges: Integers) -> Integers:
    """For each simplex the places of all its edges, or -1 for one that is missing."""
    pairs = np.array(list(combinations(range(simplices.shape[1]), 2)), np.int64).reshape(-1, 2)
    return find_rows(edges, simplices[:, pairs].reshape(-1, 2)).reshape(len(simplices), len(pairs))
