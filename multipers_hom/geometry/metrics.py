"""The distances between points, and the densities that are estimated from them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from math import fsum
from typing import NamedTuple

import numpy as np

from ..linalg import offsets
from ..runtime import (
    Floats,
    Integers,
    TooLargeError,
    interruptible,
    memory_limit,
    require_memory,
    steps,
)

RIPS_REMEDY = "Set a smaller max_scale, take fewer points, or pass a larger max_memory."
_BLOCK = 2**17  # distances at a time
_BYTES_PER_DISTANCE = 50  # with what is computed from it
_HOPELESS_COLLAPSE = 6.25e10  # steps; those of 5,000 points with all their edges
_BYTES_PER_EDGE = 160  # through the collapse

Places = Integers | slice
ALL = slice(None)


class Graph(NamedTuple):
    edges: Integers  # rows ascend
    lengths: Floats

    def up_to(self, max_length: float) -> Graph:
        kept = self.lengths <= max_length
        return Graph(self.edges[kept], self.lengths[kept])

    def degrees(self, n: int) -> Integers:
        return np.bincount(self.edges.ravel(), minlength=n)

    def nth_nearest(self, n: int, points: Integers, ranks: Integers) -> Floats:
        """From points to their neighbours of these ranks, or +inf; the two broadcast.

        Each of the ``n`` points is its own neighbour of rank 0.
        """
        lengths = self.lengths.repeat(2)
        counts = self.degrees(n)
        order = interruptible(lambda: np.lexsort((lengths, self.edges.ravel())), 2 * len(lengths))
        nearest_first = np.append(lengths[order], np.inf)
        places = offsets(counts)[points] + ranks - 1
        found = nearest_first[np.where(ranks <= counts[points], places, -1)]
        return np.where(ranks == 0, 0.0, found)


class Distances:
    """From a symmetric matrix, whose entries may be +inf.

    A method that takes ``points`` answers for those alone, but measures to all; None means all.
    """

    def __init__(self, table: Floats, dimension: int = 1) -> None:
        """The ``dimension`` is for Scott's rule."""
        self.table = table
        self.dimension = dimension

    def __len__(self) -> int:
        return len(self.table)

    def between(self, rows: Places, columns: Places = ALL) -> Floats:
        return self.table[rows][:, columns]

    def among(self, points: Integers) -> Distances:
        """Those of some points, which are numbered anew."""
        require_memory(8 * len(points) ** 2, f"the distances of {len(points):,} points")
        return Distances(self.table[np.ix_(points, points)], self.dimension)

    def _blocks(self, points: Integers | None = None) -> Iterator[tuple[int, Floats]]:
        entries = min(_BLOCK, memory_limit() // _BYTES_PER_DISTANCE)
        height = entries // max(len(self), 1) + 1
        count = len(self if points is None else points)
        for start in steps(range(0, max(count, 1), height), "distances"):
            rows = slice(start, start + height)
            yield start, self.between(rows if points is None else points[rows])

    def graph(self, max_length: float) -> Graph:
        """The finite edges of at most this length."""
        edges = []
        lengths = []
        count = 0
        for start, block in self._blocks():
            later = np.arange(len(self)) > start + np.arange(len(block))[:, np.newaxis]
            rows, columns = np.nonzero(later & (block <= max_length) & (block < np.inf))
            count += len(rows)
            require_edges(count, len(self), max_length)
            edges.append(np.column_stack([start + rows, columns]))
            lengths.append(block[rows, columns])
        return Graph(np.concatenate(edges), np.concatenate(lengths))

    def nth_nearest(self, points: Integers | None, ranks: Integers) -> Floats:
        """A line per point, and a column per rank as in a :class:`Graph`. The ranks ascend."""
        known = ranks[ranks < len(self)]
        count = len(self if points is None else points)
        require_memory(24 * count * len(ranks), f"{len(ranks):,} neighbours of {count:,} points")
        found = np.full((count, len(ranks)), np.inf)
        for start, block in self._blocks(points):
            found[start : start + len(block), : len(known)] = np.sort(block)[:, known]
        return found

    def mean_to_nearest(self, k: int, points: Integers | None = None) -> Floats:
        """The mean distance to the k nearest other points, of which there must be as many."""
        return self.nth_nearest(points, np.arange(1, k + 1)).mean(axis=1)

    def nearest_of(self, chosen: Integers) -> tuple[Integers, Floats]:
        """For each point, the nearest of the chosen ones and its distance."""
        nearest = np.full(len(self), chosen[0])
        least = np.full(len(self), np.inf)
        for start, block in self._blocks(chosen):
            here = block.min(axis=0)
            closer = np.flatnonzero(here < least)
            nearest[closer] = chosen[start + block[:, closer].argmin(axis=0)]
            least[closer] = here[closer]
        return nearest, least

    def density(self, bandwidth: float | None, points: Integers | None = None) -> Floats:
        """The mean of a Gaussian kernel over all points; by default with Scott's bandwidth."""
        n = len(self)
        if bandwidth is None:
            variance = self._sum_of_squares(points) / (2 * n * n * self.dimension)
            bandwidth = variance**0.5 * n ** (-1 / (self.dimension + 4)) or 1.0
        with np.errstate(over="ignore"):
            return self._sums(lambda block: np.exp(-0.5 * (block / bandwidth) ** 2), points) / n

    def _sum_of_squares(self, points: Integers | None) -> float:
        """Of all finite distances, however few ``points`` the density is wanted for."""
        return fsum(self._sums(lambda block: np.where(block < np.inf, block, 0) ** 2, None))

    def _sums(self, terms: Callable[[Floats], Floats], points: Integers | None) -> Floats:
        """Sorted first, so that the order of the points changes no digit and splits no tie."""
        blocks = self._blocks(points)
        return np.concatenate([np.sort(terms(block)).sum(axis=1) for _start, block in blocks])


class SparseDistances(Distances):
    """From the edges of a graph. All other distances are +inf, and cost nothing."""

    def __init__(self, graph: Graph, n: int) -> None:
        super().__init__(np.empty((n, 0)))
        self._graph = graph

    def between(self, rows: Places, columns: Places = ALL) -> Floats:
        raise TypeError("sparse distances have no table")

    def graph(self, max_length: float) -> Graph:
        graph = self._graph.up_to(max_length)
        require_edges(len(graph.lengths), len(self), max_length)
        return graph

    def mean_to_nearest(self, k: int, points: Integers | None = None) -> Floats:
        have_enough = np.flatnonzero(self._graph.degrees(len(self)) >= k)
        means = np.full(len(self), np.inf)
        nearest = self._graph.nth_nearest(
            len(self), have_enough[:, np.newaxis], np.arange(1, k + 1)
        )
        means[have_enough] = nearest.mean(axis=1)
        return means if points is None else means[points]

    def _sums(self, terms: Callable[[Floats], Floats], points: Integers | None) -> Floats:
        values = terms(self._graph.lengths)
        order = values.argsort()
        others = np.bincount(self._graph.edges[order].ravel(), values[order].repeat(2), len(self))
        sums = others + terms(np.zeros(1))  # each point itself
        return sums if points is None else sums[points]


def collapse_steps(edges: int, n: int) -> float:
    """About the time to collapse a graph: each edge looks at the neighbours of its ends."""
    return 2 * edges * edges / max(n, 1)


def require_edges(count: int, n: int, max_length: float) -> None:
    """Refuse what does not fit; and what would take hours, unless the caller chose its scale."""
    what = f"a Rips graph of {count:,} or more edges on {n:,} points"
    if max_length == np.inf and collapse_steps(count, n) > _HOPELESS_COLLAPSE:
        raise TooLargeError(
            f"{what} takes time up to the cube of their number. Set max_scale, or take fewer "
            "points; any finite max_scale is obeyed, however long it takes."
        )
    require_memory(_BYTES_PER_EDGE * count, what, RIPS_REMEDY)
