"""Point clouds, filtered by scale and by density or the caller's functions."""

from __future__ import annotations

from collections.abc import Callable
from math import comb, fsum, inf, nextafter, sqrt
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from multipers_hom.linalg import check_prime
from multipers_hom.modules import Module
from multipers_hom.modules.arguments import as_choice, as_count, as_grade, as_numbers, warn
from multipers_hom.runtime import Floats, require_memory, work

from .chains import homology_module
from .trees import tree_cells

_BYTES_PER_SIMPLEX = 400
_BYTES_PER_ALPHA_SIMPLEX = 600  # with exact radii
_MOST_ALPHA_COORDINATES = 8
_SAMPLING = 8


def from_points(
    points: ArrayLike,
    degree: int = 1,
    complex: str = "alpha",
    function: str | ArrayLike = "knn",
    *,
    p: int = 2,
    k: int = 10,
    bandwidth: float | None = None,
    max_scale: float = np.inf,
    progress: bool = False,
    max_memory: float | None = None,
) -> Module:
    """A minimal presentation of the homology of a point cloud, by scale and by function value.

    Parameters
    ----------
    points : (n, dimension) array
    degree : int
        The degree of homology.
    complex : "alpha" or "rips"
        The scale is the radius for "alpha" and the edge length for "rips". The alpha complex is
        that of the whole cloud, so this is not multipers' function-Delaunay bifiltration.
    function : "knn", "kde", or an (n,) or (n, m) array
        Low values enter first. "knn" is the mean distance to the ``k`` nearest other points, and
        "kde" minus the mean of exp(-r^2 / (2 bandwidth^2)) over all points, so dense regions come
        first. An array gives one parameter per column. In an alpha complex, coinciding points take
        their least value.
    p : int
        The prime.
    bandwidth : float, optional
        Of "kde"; by default Scott's rule.
    max_scale : float
        Leave out the simplices that enter later.

    Examples
    --------
    >>> square = [[0, 0], [1, 0], [1, 1], [0, 1]]
    >>> X = mh.from_points(square, degree=1, complex="rips", function=[0, 0, 0, 2])
    >>> X.generators
    array([[1., 2.]])
    """
    if np.ndim(degree) and np.size(degree) == np.shape(points)[0]:
        raise ValueError(
            "the second argument is the degree; give values on the points as function="
        )
    degree, p, cloud = as_count(degree, "degree"), check_prime(p), as_numbers(points, "points")
    complex = as_choice(complex, "complex", ("alpha", "rips"))
    if cloud.shape == (0,):
        cloud = cloud.reshape(0, 1)
    if cloud.ndim != 2 or cloud.shape[1] == 0:
        raise ValueError(f"points must have shape (n, dimension); got {cloud.shape}")
    if not np.isfinite(cloud).all():
        raise ValueError(f"point {np.isinf(cloud).any(axis=1).argmax()} is infinite; remove it")
    _warn_of_other_shapes(cloud)
    max_scale = float(as_grade(max_scale, "max_scale", 1)[0])
    if max_scale < 0:
        raise ValueError(f"max_scale must not be negative; got {max_scale}")
    with work(progress, max_memory):
        values = _values(cloud, function, as_count(k, "k", 1), bandwidth)
        if complex == "rips":
            cells, name = tree_cells(_rips(cloud, degree + 1, max_scale), values, degree, p)
        else:
            distinct, groups = np.unique(cloud, axis=0, return_inverse=True)
            least = np.full((len(distinct), *values.shape[1:]), np.inf)
            np.minimum.at(least, groups.ravel(), values)
            cells, name = tree_cells(_alpha(distinct, max_scale), least, degree, p)
            for level in cells:  # gudhi gives squared radii
                level.grades[:, 0] = np.sqrt(level.grades[:, 0])
        return homology_module(cells, degree, name)


def _warn_of_other_shapes(cloud: Floats) -> None:
    n, dimension = cloud.shape
    if n == dimension > 2 and not cloud.diagonal().any() and np.allclose(cloud, cloud.T, atol=0):
        warn(
            f"the points look like a {n} x {n} distance matrix, but each row is taken as a point; "
            'for distances pass metric="precomputed"'
        )
    elif 0 < n <= _MOST_ALPHA_COORDINATES and dimension > max(n, 3):
        warn(
            f"there are {n} points with {dimension:,} coordinates each; if a point is a column, "
            "pass points.T"
        )


def _values(cloud: Floats, function: Any, k: int, bandwidth: float | None) -> Floats:
    from scipy.spatial import KDTree

    n = len(cloud)
    if not isinstance(function, str):
        values = as_numbers(function, "function")
        if values.ndim not in (1, 2) or len(values) != n:
            raise ValueError(
                f"function must have shape ({n},) or ({n}, m), a row per point; got {values.shape}"
            )
        return values
    as_choice(function, "function", ("knn", "kde"))
    if n < 2:
        return np.zeros(n)
    if function == "knn":
        distances = np.asarray(KDTree(cloud).query(cloud, min(k, n - 1) + 1)[0])
        return distances[:, 1:].mean(axis=1)
    return -_density(cloud, bandwidth)


def _density(cloud: Floats, bandwidth: float | None) -> Floats:
    from scipy.spatial.distance import cdist

    n, dimension = cloud.shape
    parts = np.array_split(cloud, n * n // 2**22 + 1)

    def sums(terms: Callable[[Floats], Floats]) -> Floats:
        """Sorted first, so that the order of the points changes no digit and splits no tie."""
        return np.concatenate([np.sort(terms(cdist(part, cloud))).sum(axis=1) for part in parts])

    if bandwidth is None:
        variance = fsum(sums(np.square)) / (2 * n * n * dimension)
        bandwidth = variance**0.5 * n ** (-1 / (dimension + 4)) or 1.0
    bandwidth = float(as_grade(bandwidth, "bandwidth", 1)[0])
    if not 0 < bandwidth < np.inf:
        raise ValueError(f"bandwidth must be a positive number; got {bandwidth}")
    return sums(lambda distances: np.exp(-0.5 * (distances / bandwidth) ** 2)) / n


def _alpha(cloud: Floats, max_scale: float) -> Any:
    import gudhi

    if min(cloud.shape[1], len(cloud) - 1) > _MOST_ALPHA_COORDINATES:
        raise ValueError(
            f"the points have {cloud.shape[1]} coordinates, and an alpha complex is impractical "
            f"above {_MOST_ALPHA_COORDINATES}; use complex='rips'"
        )
    if len(cloud) == 0:
        return gudhi.SimplexTree()
    _require_alpha_memory(cloud)
    # The default precision gives radii that tie different last digits.
    alpha = gudhi.AlphaComplex(points=cloud, precision="exact")
    return alpha.create_simplex_tree(max_alpha_square=_greatest_square(max_scale))


def _greatest_square(radius: float) -> float:
    """The greatest float whose rounded root is at most ``radius``."""
    square = radius * radius * (1 + 2.0**-50) + 1e-322
    while square < inf and sqrt(square) > radius:
        square = nextafter(square, 0)
    return square


def _require_alpha_memory(cloud: Floats) -> None:
    """gudhi cannot be stopped, so foresee its size from that of a sample."""
    import gudhi

    n = len(cloud)
    if n > 100 * 2 ** (6 - cloud.shape[1]) and n > 100:
        sample = cloud[np.random.default_rng(0).choice(n, n // _SAMPLING, replace=False)]
        _require_alpha_memory(sample)
        tree = gudhi.DelaunayComplex(points=sample).create_simplex_tree()
        count = _SAMPLING * tree.num_simplices()
        what = f"an alpha complex of some {count:,} simplices on {n:,} points"
        require_memory(
            _BYTES_PER_ALPHA_SIMPLEX * count, what, "Pass a larger max_memory, or fewer points."
        )


def _rips(cloud: Floats, dimension: int, max_scale: float) -> Any:
    import gudhi
    from scipy.spatial import KDTree

    n = len(cloud)
    if n == 0:
        return gudhi.SimplexTree()
    neighbours = np.asarray(KDTree(cloud).query_ball_point(cloud, max_scale, return_length=True))
    # Each simplex is counted at every one of its vertices.
    most = sum(comb(int(count) - 1, dimension) for count in neighbours) // (dimension + 1)
    what = f"a Rips complex of up to {most:,} simplices on {n:,} points"
    require_memory(_BYTES_PER_SIMPLEX * most, what, "Set max_scale, or use complex='alpha'.")
    rips = gudhi.RipsComplex(points=cloud, max_edge_length=max_scale)
    return rips.create_simplex_tree(max_dimension=dimension)
