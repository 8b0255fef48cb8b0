"""gudhi's alpha complex of a whole cloud, filtered also by the lower star of functions."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..runtime import Floats, Integers, require_memory
from .complexes import Complex, Level, Simplicial
from .simplex_trees import skeleton

MOST_COORDINATES = 8
_BYTES_PER_SIMPLEX = 600  # with exact radii
_SAMPLING = 8


class Alpha(Simplicial):
    """Points that coincide are one vertex, with their first number and their least value."""

    kind = "alpha"

    def __init__(self, radii: list[Level], places: Integers, values: Floats, points: Integers):
        """``radii`` is the complex on the distinct places, and ``places`` that of each point."""
        super().__init__(1 + values.shape[1], len(values))
        self._radii = radii
        self._places = places
        self._values = values
        self._points = points
        self._vertices = np.full(len(values) + 1, -1)  # of each place, if it has a point
        self._vertices[places[points[::-1]]] = points[::-1]
        self._least = np.full(values.shape, np.inf)
        np.minimum.at(self._least, places[points], values[points])

    def _build(self, k: int) -> Level:
        if k >= len(self._radii):
            return self.empty_level(k)
        corners = self._radii[k].vertices
        grades = np.column_stack([self._radii[k].grades, self._least[corners].max(axis=1)])
        vertices = np.sort(self._vertices[corners])
        return Level(vertices, grades).select(vertices[:, 0] >= 0)

    def subset(self, points: Integers) -> Complex:
        """The simplices of the whole cloud's complex that lie on these points."""
        return Alpha(self._radii, self._places, self._values, np.intersect1d(points, self._points))

    def points(self) -> Integers:
        return self._points

    def vertex_at(self, points: Integers) -> Integers:
        is_there = np.isin(points, self._points)
        return self._vertices[np.append(self._places, -1)[np.where(is_there, points, -1)]]


def alpha_complex(cloud: Floats, values: Floats, max_radius: float, top: int | None) -> Alpha:
    distinct, places = np.unique(cloud, axis=0, return_inverse=True)
    squares = skeleton(_tree(distinct, max_radius), top)
    rooted = (level._replace(grades=np.sqrt(level.grades)) for level in squares)
    radii = [level.select(level.grades[:, 0] <= max_radius) for level in rooted]
    return Alpha(radii, places.ravel(), values, np.arange(len(cloud)))


def _tree(cloud: Floats, max_radius: float) -> Any:
    import gudhi

    if min(cloud.shape[1], len(cloud) - 1) > MOST_COORDINATES:
        raise ValueError(
            f"the points have {cloud.shape[1]} coordinates, and an alpha complex is impractical "
            f"above {MOST_COORDINATES}; use complex='rips'"
        )
    if len(cloud) == 0:
        return gudhi.SimplexTree()
    _require_memory(cloud)
    # The default precision gives radii that tie different last digits. And the square of a radius
    # can be rounded to less than the one that it is the root of, so the caller makes the cut.
    alpha = gudhi.AlphaComplex(points=cloud, precision="exact")
    return alpha.create_simplex_tree(max_alpha_square=max_radius * max_radius * (1 + 2.0**-48))


def _require_memory(cloud: Floats) -> None:
    """gudhi cannot be stopped, so foresee its size from that of a sample."""
    import gudhi

    n = len(cloud)
    require_memory(_BYTES_PER_SIMPLEX * n, f"an alpha complex on {n:,} points", Alpha.remedy)
    if n > 100 * max(2 ** (6 - cloud.shape[1]), 1):
        sample = cloud[np.random.default_rng(0).choice(n, n // _SAMPLING, replace=False)]
        _require_memory(sample)
        tree = gudhi.DelaunayComplex(points=sample).create_simplex_tree()
        count = _SAMPLING * tree.num_simplices()
        what = f"an alpha complex of some {count:,} simplices on {n:,} points"
        require_memory(_BYTES_PER_SIMPLEX * count, what, Alpha.remedy)
