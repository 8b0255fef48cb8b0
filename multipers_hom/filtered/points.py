"""From points or distances, and the caller's options, to a complex."""

from __future__ import annotations

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..geometry.metrics import Distances, Euclidean
from ..modules.arguments import as_choice, as_count, as_number, as_numbers, brief, warn
from ..runtime import Floats, Integers, require_memory
from .alpha import MOST_COORDINATES, alpha_complex
from .complexes import Complex
from .delaunay import FunctionDelaunay
from .rips import DegreeRips, Rips

COMPLEXES = ("delaunay", "rips", "degree_rips", "alpha")
_FUNCTION_NAMES = {"knn": "knn distance", "kde": "-density"}
_WIDEST = 1e140  # so that squared distances are neither infinite nor zero


class Named(NamedTuple):
    """A complex, with the names of its parameters."""

    complex: Complex
    names: tuple[str, ...] | None


def default_complex(metric: str) -> str:
    """For the calls in which naming no complex has always meant "alpha"."""
    if metric != "euclidean":
        return "rips"
    _recommend_delaunay()
    return "alpha"


@cache
def _recommend_delaunay() -> None:
    warn(
        "no complex is named, so this is the alpha complex of the whole cloud, whose holes need "
        "not close as the radius grows. complex='delaunay' is the one to use; complex='alpha' "
        "keeps this result without the warning"
    )


def point_complex(
    points: ArrayLike,
    complex: str,
    function: str | ArrayLike,
    metric: str,
    *,
    k: int,
    bandwidth: float | None,
    max_scale: float,
    degrees: ArrayLike | None,
    top: int | None = None,
) -> Named:
    """The arguments are those of ``Filtration.from_points``; no cell above ``top`` is needed."""
    complex = as_choice(complex, "complex", COMPLEXES)
    max_scale = as_number(max_scale, "max_scale")
    if max_scale < 0:
        raise ValueError(f"max_scale must not be negative; got {max_scale}")
    if not isinstance(metric, str):
        raise ValueError(f"metric must be a name of SciPy's or 'precomputed'; got {brief(metric)}")
    if metric != "euclidean" and complex in ("delaunay", "alpha"):
        raise ValueError(
            f"complex={complex!r} needs Euclidean points; for metric={metric!r} use complex='rips'"
        )
    if degrees is not None and complex != "degree_rips":
        raise ValueError(f"degrees= is for complex='degree_rips', not for {complex!r}")
    given = as_distances(points) if metric == "precomputed" else as_cloud(points)
    distances = _distances(given, metric)
    everyone = np.arange(len(given))
    if complex == "degree_rips":
        if not isinstance(function, str) or function != "knn":
            raise ValueError("complex='degree_rips' takes no function; use complex='rips' with one")
        graph = distances.graph(max_scale)
        return Named(
            DegreeRips(graph, _as_degrees(degrees), everyone, len(given)), ("distance", "-degree")
        )
    if complex == "delaunay" and given.shape[1] > 3:
        raise ValueError(
            f"the points have {given.shape[1]} coordinates, and function-Delaunay takes up to 3; "
            "use complex='rips', or project them first"
        )
    values = _values(distances, function, as_count(k, "k", 1), bandwidth)
    names = _function_names(function, values.shape[1])
    if complex == "rips":
        return Named(Rips(distances.graph(max_scale), values, everyone), ("distance", *names))
    if complex == "alpha":
        return Named(alpha_complex(given, values, max_scale, top), ("radius", *names))
    if values.shape[1] != 1:
        raise ValueError(
            f"function-Delaunay takes one function, not {values.shape[1]}; use complex='rips'"
        )
    return Named(FunctionDelaunay(given, values[:, 0], max_scale, everyone), ("radius", *names))


def as_cloud(points: ArrayLike) -> Floats:
    cloud = as_numbers(points, "points")
    if cloud.shape == (0,):
        cloud = cloud.reshape(0, 1)
    if cloud.ndim != 2 or cloud.shape[1] == 0:
        hint = '; for condensed distances pass metric="precomputed"' * (cloud.ndim == 1)
        raise ValueError(f"points must have shape (n, dimension); got {cloud.shape}{hint}")
    if not np.isfinite(cloud).all():
        raise ValueError(f"point {np.isinf(cloud).any(axis=1).argmax()} is infinite; remove it")
    n, dimension = cloud.shape
    half_width = np.ptp(cloud / 2, axis=0).max() if n else 0
    if half_width > _WIDEST or 0 < half_width < 1 / _WIDEST:
        raise ValueError("squared distances between these points are beyond float64; rescale them")
    if n == dimension > 2 and not cloud.diagonal().any() and np.allclose(cloud, cloud.T, atol=0):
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


def as_distances(given: ArrayLike) -> Floats:
    """A square matrix, from one or from the condensed list of its upper triangle."""
    from scipy.spatial.distance import squareform

    matrix = as_numbers(given, "distances")
    n = round((1 + (1 + 8 * matrix.size) ** 0.5) / 2)
    if matrix.ndim == 1 and n * (n - 1) // 2 == matrix.size:
        matrix = squareform(matrix)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(
            "precomputed distances must be a square matrix, or the n (n - 1) / 2 numbers of "
            f"scipy's pdist; got shape {matrix.shape}"
        )
    for wrong, problem in [
        (matrix < 0, "but distances cannot be negative"),
        (np.diag(matrix.diagonal() != 0), "but the diagonal must be 0"),
        (matrix != matrix.T, "and differs from its mirror image; for rounding, pass (D + D.T) / 2"),
    ]:
        for i, j in np.argwhere(wrong)[:1]:
            raise ValueError(
                f"the distance from point {i} to point {j} is {matrix[i, j]}, {problem}"
            )
    return matrix


def _distances(given: Floats, metric: Any) -> Distances:
    from scipy.spatial.distance import pdist, squareform

    if metric in ("euclidean", "precomputed"):
        return Euclidean(given) if metric == "euclidean" else Distances(given)
    n = len(given)
    require_memory(12 * n * n, f"the {metric} distances of {n:,} points", "Take fewer points.")
    try:
        matrix = squareform(pdist(given, metric))[:n, :n]
    except ValueError as error:
        raise ValueError(f"metric={metric!r} fails in scipy's pdist: {error}") from None
    for i, j in np.argwhere(~(matrix >= 0))[:1]:
        raise ValueError(f"the {metric} distance from point {i} to point {j} is {matrix[i, j]}")
    return Distances(matrix, given.shape[1])


def _as_degrees(degrees: ArrayLike | None) -> Integers | None:
    if degrees is None:
        return None
    kept = as_numbers(degrees, "degrees")
    if (
        kept.ndim != 1
        or len(kept) == 0
        or ((kept < 0) | (kept > 2**31) | (kept != kept.round())).any()
    ):
        raise ValueError(
            f"degrees must be a list of counts, such as range(20); got {brief(degrees)}"
        )
    return np.unique(kept).astype(np.int64)


def _values(
    distances: Distances, function: str | ArrayLike, k: int, bandwidth: float | None
) -> Floats:
    """A row per point and a column per function."""
    n = len(distances)
    if not isinstance(function, str):
        values = as_numbers(function, "function")
        if values.ndim not in (1, 2) or len(values) != n:
            raise ValueError(
                f"function must have shape ({n},) or ({n}, m), a row per point; got {values.shape}"
            )
        return values if values.ndim == 2 else values[:, np.newaxis]
    as_choice(function, "function", _FUNCTION_NAMES)
    if n < 2:
        return np.zeros((n, 1))
    if function == "kde":
        if (
            bandwidth is not None
            and not 0 < (bandwidth := as_number(bandwidth, "bandwidth")) < np.inf
        ):
            raise ValueError(f"bandwidth must be a positive number; got {bandwidth}")
        return -distances.density(bandwidth)[:, np.newaxis]
    means = distances.mean_to_nearest(min(k, n - 1))
    if lonely := np.isinf(means).sum():
        warn(
            f"{lonely:,} points have fewer than {min(k, n - 1)} others at a finite distance, and "
            "never enter; pass a smaller k, or function='kde'"
        )
    return means[:, np.newaxis]


def _function_names(function: Any, count: int) -> tuple[str, ...]:
    """Those of a pandas object are its own."""
    if isinstance(function, str):
        return (_FUNCTION_NAMES[function],)
    own = list(getattr(function, "columns", [getattr(function, "name", None)]))
    if len(own) == count and all(isinstance(name, str) for name in own):
        return tuple(own)
    return ("function",) if count == 1 else tuple(f"function {i + 1}" for i in range(count))
