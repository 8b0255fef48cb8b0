"""From points or distances, and the caller's options, to a complex."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..geometry.metrics import Distances, Euclidean
from ..modules.arguments import as_choice, as_number, as_numbers, brief, warn
from ..runtime import Floats, Integers, TooLargeError, interruptible, require_memory
from .alpha import MOST_COORDINATES, alpha_complex
from .complexes import Complex, NamedComplex
from .delaunay import FunctionDelaunay
from .distance_matrices import as_distances
from .rips import DegreeRips, Rips
from .vertex_functions import check_function_options, function_names, vertex_values

COMPLEXES = ("delaunay", "rips", "degree_rips", "alpha")
_MINKOWSKI = "minkowski", "mi", "m", "pnorm"  # its names in SciPy
_WIDEST = 1e140  # so that squared distances are neither infinite nor zero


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


class PointOptions(NamedTuple):
    """The arguments of ``Filtration.from_points``, but for the points."""

    complex: str
    function: str | ArrayLike
    metric: str
    metric_options: Mapping[str, Any] | None
    k: int
    bandwidth: float | None
    max_scale: float
    degrees: ArrayLike | None


def point_complex(points: ArrayLike, options: PointOptions, top: int | None = None) -> NamedComplex:
    """No cell of a dimension above ``top`` is needed."""
    check_point_options(options)
    max_scale = as_number(options.max_scale, "max_scale")
    given = as_distances(points) if options.metric == "precomputed" else as_cloud(points)
    distances = _distances(given, options.metric, options.metric_options or {})
    everyone = np.arange(len(given))
    if options.complex == "degree_rips":
        degrees = as_degrees(options.degrees)
        by_degree = DegreeRips(distances.graph(max_scale), degrees, everyone, len(given))
        return NamedComplex(by_degree, ("distance", "-degree"))
    if options.complex == "delaunay" and given.shape[1] > 3:
        raise ValueError(
            f"the points have {given.shape[1]} coordinates, and function-Delaunay takes up to 3; "
            "use complex='rips', or project them first"
        )
    values = vertex_values(distances, options.function, options.k, options.bandwidth)
    names = function_names(options.function, values.shape[1])
    if options.complex == "rips":
        rips = Rips(distances.graph(max_scale), values, everyone)
        return NamedComplex(rips, ("distance", *names))
    if options.complex == "alpha":
        return NamedComplex(alpha_complex(given, values, max_scale, top), ("radius", *names))
    if values.shape[1] != 1:
        raise ValueError(
            f"function-Delaunay takes one function, not {values.shape[1]}; use complex='rips'"
        )
    delaunay = FunctionDelaunay(given, values[:, 0], max_scale, everyone)
    return NamedComplex(delaunay, ("radius", *names))


def check_point_options(options: PointOptions) -> None:
    """Refuse what is wrong whatever the points are."""
    complex = as_choice(options.complex, "complex", COMPLEXES)
    metric = options.metric
    if as_number(options.max_scale, "max_scale") < 0:
        raise ValueError(f"max_scale must not be negative; got {options.max_scale}")
    if not isinstance(metric, str):
        raise ValueError(f"metric must be a name of SciPy's or 'precomputed'; got {brief(metric)}")
    if options.metric_options is not None and not isinstance(options.metric_options, Mapping):
        got = brief(options.metric_options)
        raise ValueError(f"metric_options must be a dict, such as {{'p': 3}}; got {got}")
    if options.metric_options and metric == "precomputed":
        raise ValueError("metric_options are for SciPy's metrics, not for precomputed distances")
    if (metric != "euclidean" or options.metric_options) and complex in ("delaunay", "alpha"):
        other = "metric_options" if metric == "euclidean" else f"metric={metric!r}"
        raise ValueError(
            f"complex={complex!r} needs Euclidean points; for {other} use complex='rips'"
        )
    if options.degrees is not None and complex != "degree_rips":
        raise ValueError(f"degrees= is for complex='degree_rips', not for {complex!r}")
    as_degrees(options.degrees)
    check_function_options(options.function, options.k, options.bandwidth)
    is_default = isinstance(options.function, str) and options.function == "knn"
    if complex == "degree_rips" and not is_default:
        raise ValueError("complex='degree_rips' takes no function; use complex='rips' with one")


def warn_if_p_may_be_an_exponent(p: object, metric: object, metric_options: object) -> None:
    """For a call that takes both a metric and the prime."""
    is_minkowski = isinstance(metric, str) and metric.lower() in _MINKOWSKI
    if is_minkowski and np.any(p != 2) and not metric_options:
        warn(
            f"p={p} is the prime of the field, and this Minkowski distance is the Euclidean one; "
            f"for its exponent pass metric_options={{'p': {p}}}"
        )


def as_cloud(points: ArrayLike) -> Floats:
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


def _distances(given: Floats, metric: Any, options: Mapping[str, Any]) -> Distances:
    from scipy.spatial.distance import pdist, squareform

    if metric == "precomputed":
        return Distances(given)
    if metric == "euclidean" and not options:
        return Euclidean(given)
    n = len(given)
    require_memory(12 * n * n, f"the {metric} distances of {n:,} points", Complex.remedy)
    try:
        condensed = interruptible(lambda: pdist(given, metric, **options), n * n)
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
    return Distances(matrix, given.shape[1])


def as_degrees(degrees: ArrayLike | None) -> Integers | None:
    if degrees is None:
        return None
    kept = as_numbers(degrees, "degrees")
    are_counts = (kept >= 0) & (kept <= 2**31) & (kept == kept.round())
    if kept.ndim != 1 or len(kept) == 0 or not are_counts.all():
        raise ValueError(
            f"degrees must be a list of counts, such as range(20); got {brief(degrees)}"
        )
    return np.unique(kept).astype(np.int64)
