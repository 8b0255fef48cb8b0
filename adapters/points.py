"""Point clouds, filtered by scale and by density or the caller's functions."""

from __future__ import annotations

from math import comb
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from multipers_hom.linalg import check_prime
from multipers_hom.modules import Module
from multipers_hom.modules.arguments import as_choice, as_count, as_grade, as_numbers
from multipers_hom.runtime import Floats, require_memory, work

from .chains import homology_module
from .trees import tree_cells

_BYTES_PER_SIMPLEX = 400
_MOST_ALPHA_COORDINATES = 8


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
    degree, p, cloud = as_count(degree, "degree"), check_prime(p), as_numbers(points, "points")
    complex = as_choice(complex, "complex", ("alpha", "rips"))
    if cloud.shape == (0,):
        cloud = cloud.reshape(0, 1)
    if cloud.ndim != 2 or cloud.shape[1] == 0:
        raise ValueError(f"points must have shape (n, dimension); got {cloud.shape}")
    if not np.isfinite(cloud).all():
        raise ValueError(f"point {np.isinf(cloud).any(axis=1).argmax()} is infinite; remove it")
    max_scale = float(as_grade(max_scale, "max_scale", 1)[0])
    if max_scale < 0:
        raise ValueError(f"max_scale must not be negative; got {max_scale}")
    values = _values(cloud, function, as_count(k, "k", 1), bandwidth)
    with work(progress, max_memory):
        if complex == "rips":
            cells = tree_cells(_rips(cloud, degree + 1, max_scale), values, degree, p)
        else:
            distinct, groups = np.unique(cloud, axis=0, return_inverse=True)
            least = np.full((len(distinct), *values.shape[1:]), np.inf)
            np.minimum.at(least, groups.ravel(), values)
            cells = tree_cells(_alpha(distinct, max_scale), least, degree, p)
            for level in cells:  # gudhi gives squared radii
                level.grades[:, 0] = np.sqrt(level.grades[:, 0])
        return homology_module(cells, degree)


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
    if bandwidth is None:
        bandwidth = float(np.sqrt(cloud.var(axis=0).mean())) * n ** (-1 / (dimension + 4)) or 1.0
    bandwidth = float(as_grade(bandwidth, "bandwidth", 1)[0])
    if not 0 < bandwidth < np.inf:
        raise ValueError(f"bandwidth must be a positive number; got {bandwidth}")
    sums = [
        np.exp(-0.5 * (cdist(part, cloud) / bandwidth) ** 2).sum(axis=1)
        for part in np.array_split(cloud, n * n // 2**22 + 1)
    ]
    return np.concatenate(sums) / n


def _alpha(cloud: Floats, max_scale: float) -> Any:
    import gudhi

    if min(cloud.shape[1], len(cloud) - 1) > _MOST_ALPHA_COORDINATES:
        raise ValueError(
            f"the points have {cloud.shape[1]} coordinates, and an alpha complex is impractical "
            f"above {_MOST_ALPHA_COORDINATES}; use complex='rips', or transpose the points"
        )
    if len(cloud) == 0:
        return gudhi.SimplexTree()
    return gudhi.AlphaComplex(points=cloud).create_simplex_tree(
        max_alpha_square=max_scale * max_scale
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
