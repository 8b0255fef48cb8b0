"""The distances between points, and the densities that are estimated from them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from math import fsum
from typing import NamedTuple

import numpy as np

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
_MANY_POINTS = 2000  # from here on, a tree finds the short edges sooner than a scan of all pairs


class Graph(NamedTuple):
    edges: Integers  # rows ascend
    lengths: Floats


class Distances:
    """From a symmetric matrix, whose entries may be +inf."""

    def __init__(self, table: Floats, dimension: int = 1) -> None:
        """The ``dimension`` is for Scott's rule."""
        self.table = table
        self.dimension = dimension

    def __len__(self) -> int:
        return len(self.table)

    def _rows(self, start: int, end: int) -> Floats:
        return self.table[start:end]

    def _blocks(self) -> Iterator[tuple[int, Floats]]:
        entries = min(_BLOCK, memory_limit() // _BYTES_PER_DISTANCE)
        height = entries // max(len(self), 1) + 1
        for start in steps(range(0, max(len(self), 1), height), "distances"):
            yield start, self._rows(start, start + height)

    def graph(self, max_length: float) -> Graph:
        """The finite edges of at most this length."""
        edges = []
        lengths = []
        count = 0
        for start, block in self._blocks():
            later = np.arange(len(self)) > start + np.arange(len(block))[:, np.newaxis]
            rows, columns = np.nonzero(later & (block <= max_length) & (block < np.inf))
            count += len(rows)
            _require_edges(count, len(self), max_length)
            edges.append(np.column_stack([start + rows, columns]))
            lengths.append(block[rows, columns])
        return Graph(np.concatenate(edges), np.concatenate(lengths))

    def mean_to_nearest(self, k: int) -> Floats:
        """The mean distance to the k nearest other points, of which there must be as many."""
        return np.concatenate(
            [np.sort(b)[:, 1 : k + 1].mean(axis=1) for _start, b in self._blocks()]
        )

    def density(self, bandwidth: float | None) -> Floats:
        """The mean of a Gaussian kernel over all points; by default with Scott's bandwidth."""
        n = len(self)
        if bandwidth is None:
            squares = self._sums(lambda block: np.where(block < np.inf, block, 0) ** 2)
            variance = fsum(squares) / (2 * n * n * self.dimension)
            bandwidth = variance**0.5 * n ** (-1 / (self.dimension + 4)) or 1.0
        with np.errstate(over="ignore"):
            return self._sums(lambda block: np.exp(-0.5 * (block / bandwidth) ** 2)) / n

    def _sums(self, terms: Callable[[Floats], Floats]) -> Floats:
        """Sorted first, so that the order of the points changes no digit and splits no tie."""
        return np.concatenate([np.sort(terms(b)).sum(axis=1) for _start, b in self._blocks()])


class Euclidean(Distances):
    """From the points, without ever holding all their distances."""

    def __init__(self, points: Floats) -> None:
        super().__init__(points, points.shape[1])

    def _rows(self, start: int, end: int) -> Floats:
        from scipy.spatial.distance import cdist

        return cdist(self.table[start:end], self.table)

    def graph(self, max_length: float) -> Graph:
        from scipy.spatial import KDTree

        n = len(self)
        if max_length == np.inf:
            _require_edges(n * (n - 1) // 2, n, max_length)
        if max_length == np.inf or n < _MANY_POINTS:
            return super().graph(max_length)
        tree = KDTree(self.table)
        reach = max_length * (1 + 1e-12)  # the tree rounds differently
        _require_edges((int(tree.count_neighbors(tree, reach)) - n) // 2, n, max_length)
        edges = interruptible(lambda: tree.query_pairs(reach, output_type="ndarray"), 100 * n)
        edges = edges[np.lexsort(edges.T[::-1])].astype(np.int64)
        lengths = np.sqrt(sum((x[edges[:, 0]] - x[edges[:, 1]]) ** 2 for x in self.table.T))
        return Graph(edges[lengths <= max_length], lengths[lengths <= max_length])

    def mean_to_nearest(self, k: int) -> Floats:
        from scipy.spatial import KDTree

        n = len(self)
        require_memory(n * (16 * k + 100), f"finding the {k:,} nearest neighbours of {n:,} points")
        distances, _neighbours = interruptible(
            lambda: KDTree(self.table).query(self.table, k + 1), 2 * n * k
        )
        return np.asarray(distances)[:, 1:].mean(axis=1)


def collapse_steps(edges: int, n: int) -> float:
    """About the time to collapse a graph: each edge looks at the neighbours of its ends."""
    return 2 * edges * edges / max(n, 1)


def _require_edges(count: int, n: int, max_length: float) -> None:
    """Refuse what does not fit; and what would take hours, unless the caller chose its scale."""
    what = f"a Rips graph of {count:,} or more edges on {n:,} points"
    if max_length == np.inf and collapse_steps(count, n) > _HOPELESS_COLLAPSE:
        raise TooLargeError(
            f"{what} takes time up to the cube of their number. Set max_scale, or take fewer "
            "points; any finite max_scale is obeyed, however long it takes."
        )
    require_memory(_BYTES_PER_EDGE * count, what, RIPS_REMEDY)
