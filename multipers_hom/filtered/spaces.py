"""From the caller's points or matrix to their distances."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..geometry.clouds import Euclidean, NamedMetric, Periodic
from ..geometry.metrics import Distances
from ..modules.arguments import as_numbers, brief, warn
from ..runtime import Floats, TooLargeError, interruptible, require_memory
from .alpha import MOST_COORDINATES
from .complexes import Complex
from .distance_matrices import as_distances
from .edges import is_sparse, sparse_distances

_WIDEST = 1e140  # so that squared distances are neither infinite nor zero
_FITTED_METRICS = "seuclidean", "se", "s", "mahalanobis", "mahal", "mah"  # to all the points
_MANY_ZEROS = 0.2  # of the distances between different points
_SAMPLED_ROWS = 50


def precomputed(matrix: Any) -> Distances:
    if is_sparse(matrix):
        return sparse_distances(matrix)
    table = as_distances(matrix)
    if _has_zeros_for_missing_edges(table):
        warn(
            "many distances are 0 between points that do not coincide, as after toarray(), and "
            "each is an edge of length 0; if they are missing edges, pass the sparse matrix itself"
        )
    return Distances(table)


def _has_zeros_for_missing_edges(table: Floats) -> bool:
    """Points at distance 0 have the same distances to all others."""
    n = len(table)
    rows = table[:: n // _SAMPLED_ROWS + 1]
    is_zero = rows == 0
    if is_zero.sum() - len(rows) <= _MANY_ZEROS * len(rows) * (n - 1) or np.isinf(rows).any():
        return False
    twins = is_zero.argmax(axis=1), n - 1 - is_zero[:, ::-1].argmax(axis=1)
    return any(abs(rows - table[twin]).max() > 1e-3 * rows.max() for twin in twins)


def as_box(boxsize: Any) -> Floats:
    box = as_numbers(boxsize, "boxsize")
    if box.ndim > 1 or box.size == 0 or (box <= 0).any():
        raise ValueError(
            f"boxsize must be a positive number, or one per axis; got {brief(boxsize)}"
        )
    return box


def periodic(cloud: Floats, boxsize: ArrayLike) -> Periodic:
    box = as_box(boxsize)
    dimension = cloud.shape[1]
    if box.shape not in ((), (dimension,)):
        raise ValueError(
            f"boxsize must be a number, or {dimension} of them, one per axis; got {len(box)}"
        )
    return Periodic(cloud, np.full(dimension, box))


def metric_distances(
    cloud: Floats, metric: Any, options: Mapping[str, Any], *, on_demand: bool
) -> Distances:
    """``on_demand`` is for work that needs only some of them."""
    from scipy.spatial.distance import pdist, squareform

    if metric == "euclidean" and not options:
        return Euclidean(cloud)
    on_demand = on_demand and metric.lower() not in _FITTED_METRICS
    measured = cloud[:2] if on_demand else cloud  # two points show whether SciPy takes the options
    n = len(measured)
    require_memory(12 * n * n, f"the {metric} distances of {n:,} points", Complex.remedy)
    try:
        condensed = interruptible(lambda: pdist(measured, metric, **options), n * n)
    except TooLargeError:
        raise
    except (ValueError, TypeError) as error:
        reason = str(error).partition("\n")[0]
        with_options = f" with metric_options {brief(options)}" if options else ""
        raise ValueError(
            f"metric={metric!r}{with_options} fails in scipy's pdist: {reason}"
        ) from None
    matrix = squareform(condensed)[:n, :n]
    if not (condensed >= 0).all():
        i, j = np.argwhere(~(matrix >= 0))[0]
        raise ValueError(f"the {metric} distance from point {i} to point {j} is {matrix[i, j]}")
    return NamedMetric(cloud, metric, options) if on_demand else Distances(matrix, cloud.shape[1])


def as_cloud(points: ArrayLike) -> Floats:
    if is_sparse(points):
        raise ValueError(
            'points is a sparse matrix; for distances pass metric="precomputed", and for '
            "coordinates points.toarray()"
        )
    cloud = as_numbers(points, "points")
    if cloud.shape == (0,):
        cloud = cloud.reshape(0, 1)
    if cloud.ndim != 2 or cloud.shape[1] == 0:
        hint = '; for condensed distances pass metric="precomputed"' if cloud.ndim == 1 else ""
        raise ValueError(f"points must have shape (n, dimension); got {cloud.shape}{hint}")
    if not np.isfinite(cloud).all():
        raise ValueError(f"point {np.isinf(cloud).any(axis=1).argmax()} is infinite; remove it")
    n, dimension = cloud.shape
    half_width = np.ptp(cloud / 2, axis=0).max() if n else 0
    if half_width > _WIDEST or 0 < half_width < 1 / _WIDEST:
        raise ValueError("squared distances between these points are beyond float64; rescale them")
    if n == dimension > 2 and _looks_like_distances(cloud):
        warn(
            f"the points look like a {n} x {n} distance matrix, but each row is taken as a point; "
            'for distances pass metric="precomputed"'
        )
    elif 0 < n <= MOST_COORDINATES and dimension > max(n, 3):
        warn(
            f"there are {n} points with {dimension:,} coordinates each; if a point is a column, "
            "pass points.T"
        )
    return cloud


def _looks_like_distances(square: Floats) -> bool:
    try:
        as_distances(square)
    except TooLargeError:
        raise
    except ValueError:
        return False
    # A few points with small whole coordinates can be a triangular matrix by chance.
    return len(square) > 4 or np.allclose(square, square.T)
