"""Distances that are computed from coordinates when they are needed, and never all held."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ..runtime import Floats, Integers, interruptible, memory_limit, require_memory, steps
from .metrics import ALL, Distances, Graph, Places, require_edges

if TYPE_CHECKING:
    from scipy.spatial import KDTree

_MANY_POINTS = 2000  # from here on, a tree finds the short edges sooner than a scan of all pairs
_TREE_DIMENSIONS = 8  # beyond these, a k-d tree looks at most points for each query
_PRODUCTS = 2**22  # at a time
_PROBED = 4096  # points, whose nearest bound those among all


class Euclidean(Distances):
    """The ``table`` has a row per point."""

    def __init__(self, points: Floats) -> None:
        super().__init__(points, points.shape[1])

    def between(self, rows: Places, columns: Places = ALL) -> Floats:
        from scipy.spatial.distance import cdist

        return cdist(self.table[rows], self.table[columns])

    def among(self, points: Integers) -> Distances:
        return Euclidean(self.table[points])

    def _tree(self, points: Places = ALL) -> KDTree:
        from scipy.spatial import KDTree

        return KDTree(self.table[points])

    def _lengths(self, first: Places, second: Places) -> Floats:
        """From each of the first points to the second at the same place."""
        return np.sqrt(sum((x[first] - x[second]) ** 2 for x in self.table.T))

    def _reach(self, length: float) -> float:
        """A little more, since the tree rounds differently."""
        return length * (1 + 1e-12)

    def graph(self, max_length: float) -> Graph:
        n = len(self)
        if max_length == np.inf:
            require_edges(n * (n - 1) // 2, n, max_length)
        if max_length == np.inf or n < _MANY_POINTS:
            return super().graph(max_length)
        tree = self._tree()
        reach = self._reach(max_length)
        count = (int(tree.count_neighbors(tree, reach)) - n) // 2
        require_edges(count, n, max_length)
        edges = interruptible(lambda: tree.query_pairs(reach, output_type="ndarray"), count)
        edges = edges[np.lexsort(edges.T[::-1])].astype(np.int64)
        return Graph(edges, self._lengths(edges[:, 0], edges[:, 1])).up_to(max_length)

    def _query(self, k: int, points: Integers | None) -> tuple[Floats, Integers]:
        """The distances and the numbers of the k nearest points, and of each point itself."""
        asked = self.table if points is None else self.table[points]
        what = f"finding the {k:,} nearest neighbours of {len(asked):,} points"
        require_memory(16 * k * len(asked) + 100 * len(self), what)
        found = interruptible(lambda: self._tree().query(asked, k + 1), 2 * len(asked) * k)
        return np.asarray(found[0]), np.asarray(found[1])

    def mean_to_nearest(self, k: int, points: Integers | None = None) -> Floats:
        if points is not None and self.dimension > _TREE_DIMENSIONS:
            return self._nearest_by_products(k, points)[:, 1:].mean(axis=1)
        distances, _neighbours = self._query(k, points)
        return distances[:, 1:].mean(axis=1)

    def _nearest_by_products(self, k: int, points: Integers) -> Floats:
        """The distances of :meth:`_query`, to the last digit.

        Products give |y|^2 - 2 x.y, which ranks the points y as their distance from x does, but
        loses digits. So they only draw up a shortlist, with room for that loss.
        """
        n = len(self)
        require_memory(3 * self.table.nbytes + 40 * n, f"the products of {n:,} points")
        centred = self.table - self.table.mean(axis=0)
        squares = np.einsum("ij,ij->i", centred, centred)
        columns = np.vstack([-2 * centred.T, squares])
        slack = 16 * (self.dimension + 2) * np.finfo(np.float64).eps * squares.max()
        probed = slice(None, None, max(n // max(_PROBED, k + 1), 1))
        height = min(_PRODUCTS, memory_limit() // 100) // n + 1
        found = np.empty((len(points), k + 1))
        for start in steps(range(0, len(points), height), "nearest neighbours"):
            some = points[start : start + height]
            products = np.column_stack([centred[some], np.ones(len(some))]) @ columns
            bounds = np.partition(products[:, probed], k)[:, [k]]
            near = np.flatnonzero((products <= bounds + slack).any(axis=0))
            products = products[:, near]
            bounds = np.partition(products, k)[:, [k]]
            shortlist = near[(products <= bounds + slack).any(axis=0)]
            found[start : start + height] = self._tree(shortlist).query(self.table[some], k + 1)[0]
        return found

    def nearest_of(self, chosen: Integers) -> tuple[Integers, Floats]:
        if self.dimension > _TREE_DIMENSIONS:
            return super().nearest_of(chosen)
        _, places = interruptible(lambda: self._tree(chosen).query(self.table), 2 * len(self))
        nearest = chosen[places]
        return nearest, self._lengths(ALL, nearest)

    def _sum_of_squares(self, points: Integers | None) -> float:
        if points is None or len(self) < _MANY_POINTS:
            return super()._sum_of_squares(points)
        return 2 * len(self) ** 2 * float(self.table.var(axis=0).sum())


class Periodic(Euclidean):
    """In a box whose opposite sides are glued. An infinite side is not glued."""

    def __init__(self, points: Floats, box: Floats) -> None:
        super().__init__(wrapped(points, box))
        self.box = box

    def between(self, rows: Places, columns: Places = ALL) -> Floats:
        everyone = np.arange(len(self))
        return self._lengths(everyone[rows, np.newaxis], columns)

    def among(self, points: Integers) -> Distances:
        return Periodic(self.table[points], self.box)

    def _tree(self, points: Places = ALL) -> KDTree:
        from scipy.spatial import KDTree

        return KDTree(self.table[points], boxsize=np.where(self.box < np.inf, self.box, 0))

    def _lengths(self, first: Places, second: Places) -> Floats:
        gaps = (abs(x[first] - x[second]) for x in self.table.T)
        sides = zip(gaps, self.box, strict=True)
        return np.sqrt(sum(np.minimum(gap, side - gap) ** 2 for gap, side in sides))

    def _reach(self, length: float) -> float:
        return length + 1e-12 * self.box[self.box < np.inf].max(initial=length)

    def mean_to_nearest(self, k: int, points: Integers | None = None) -> Floats:
        """The tree only names the neighbours, so that their distances are those of the edges."""
        _, neighbours = self._query(k, points)
        asked = np.arange(len(self)) if points is None else points
        require_memory(5 * neighbours.nbytes, f"the neighbours of {len(asked):,} points")
        return np.sort(self._lengths(asked[:, np.newaxis], neighbours))[:, 1:].mean(axis=1)

    def _sum_of_squares(self, points: Integers | None) -> float:
        return Distances._sum_of_squares(self, points)


class NamedMetric(Distances):
    """By a metric of SciPy's that takes no parameter from the data."""

    def __init__(self, points: Floats, metric: Any, options: Mapping[str, Any]) -> None:
        super().__init__(points, points.shape[1])
        self._metric = metric
        self._options = options

    def between(self, rows: Places, columns: Places = ALL) -> Floats:
        from scipy.spatial.distance import cdist

        found = cdist(self.table[rows], self.table[columns], self._metric, **self._options)
        if not (found >= 0).all():
            raise ValueError(f"some {self._metric} distance is {found[~(found >= 0)][0]}")
        return found

    def among(self, points: Integers) -> Distances:
        return NamedMetric(self.table[points], self._metric, self._options)


def wrapped(points: Floats, box: Floats) -> Floats:
    """Moved by whole sides into the box that starts at the origin."""
    inside = np.mod(points, box, out=points.copy(), where=box < np.inf)
    inside[inside == box] = 0  # from a tiny negative coordinate
    return inside


def nearest_copies(points: Floats, anchors: Floats, box: Floats) -> Floats:
    """Moved by whole sides to lie nearest to the anchors."""
    return points - np.round((points - anchors) / box) * np.where(box < np.inf, box, 0)
