"""From points or distances, and the caller's options, to a complex."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..geometry.landmarks import Landmarks, choose_landmarks
from ..geometry.metrics import Distances, Graph
from ..modules.arguments import as_choice, as_count, as_number, as_numbers, brief, warn
from ..runtime import Integers
from .alpha import alpha_complex
from .complexes import Complex
from .delaunay import FunctionDelaunay
from .edges import is_sparse
from .reach import Reach
from .rips import DegreeRips, Rips
from .spaces import as_box, as_cloud, metric_distances, periodic, precomputed
from .vertex_functions import check_function_options, function_names, vertex_values

COMPLEXES = ("delaunay", "rips", "degree_rips", "alpha")
_MINKOWSKI = "minkowski", "mi", "m", "pnorm"  # its names in SciPy


def default_complex(metric: str, boxsize: object = None, landmarks: object = None) -> str:
    """For the calls in which naming no complex has always meant "alpha"."""
    if metric != "euclidean" or boxsize is not None or landmarks is not None:
        return "rips"
    _recommend_delaunay()
    return "alpha"


def best_complex(dimension: int, metric: str, metric_options: object, boxsize: object) -> str:
    """Function-Delaunay wherever it applies."""
    is_euclidean = metric == "euclidean" and not metric_options and boxsize is None
    return "delaunay" if is_euclidean and dimension <= 3 else "rips"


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
    boxsize: ArrayLike | None
    landmarks: int | None


class PointComplex(NamedTuple):
    complex: Complex
    names: tuple[str, ...]
    landmarks: Landmarks | None


def point_complex(points: Any, options: PointOptions, top: int | None = None) -> PointComplex:
    """No cell of a dimension above ``top`` is needed."""
    check_point_options(options)
    max_scale = as_max_scale(options.max_scale)
    distances = _distances(points, options)
    if options.complex == "delaunay" and distances.dimension > 3:
        raise ValueError(
            f"the points have {distances.dimension} coordinates, and function-Delaunay takes up "
            "to 3; use complex='rips', or project them first"
        )
    n = len(distances)
    landmarks = None
    if options.landmarks is not None and options.landmarks < n:
        landmarks = choose_landmarks(distances, int(options.landmarks), options.k)
    kept = np.arange(n) if landmarks is None else landmarks.points
    if options.complex == "degree_rips":
        by_degree = _degree_rips(distances, kept, as_degrees(options.degrees), max_scale)
        return PointComplex(by_degree, ("distance", "-degree"), landmarks)
    values = vertex_values(distances, options.function, options.k, options.bandwidth, landmarks)
    names = function_names(options.function, values.shape[1])
    if options.complex == "rips":
        rips = Rips(_graph_on(distances, kept, max_scale), values, kept)
        return PointComplex(rips, ("distance", *names), landmarks)
    if options.complex == "alpha":
        alpha = alpha_complex(distances.table, values, max_scale, top)
        return PointComplex(alpha, ("radius", *names), landmarks)
    if values.shape[1] != 1:
        raise ValueError(
            f"function-Delaunay takes one function, not {values.shape[1]}; use complex='rips'"
        )
    delaunay = FunctionDelaunay(distances.table, values[:, 0], max_scale, kept)
    return PointComplex(delaunay, ("radius", *names), landmarks)


def _distances(points: Any, options: PointOptions) -> Distances:
    has_landmarks = options.landmarks is not None
    if options.metric == "precomputed":
        if has_landmarks and is_sparse(points):
            raise ValueError(
                "landmarks are chosen by the distances of all pairs, which a sparse matrix lacks; "
                "leave landmarks out"
            )
        return precomputed(points)
    cloud = as_cloud(points)
    if options.boxsize is not None:
        return periodic(cloud, options.boxsize)
    metric_options = options.metric_options or {}
    return metric_distances(cloud, options.metric, metric_options, on_demand=has_landmarks)


def _graph_on(distances: Distances, points: Integers, max_scale: float) -> Graph:
    if len(points) == len(distances):
        return distances.graph(max_scale)
    edges, lengths = distances.among(points).graph(max_scale)
    return Graph(points[edges], lengths)


def _degree_rips(
    distances: Distances, points: Integers, degrees: Integers | None, max_scale: float
) -> DegreeRips:
    """Landmarks count their neighbours in the whole cloud, by default in as many even steps."""
    n = len(distances)
    graph = _graph_on(distances, points, max_scale)
    if len(points) == n:
        return DegreeRips(graph, degrees, points, n)
    if degrees is None:
        degrees = np.linspace(0, n - 1, len(points)).round().astype(np.int64)
    reach = distances.nth_nearest(points, degrees)
    reach[reach > max_scale] = np.inf
    return DegreeRips(graph, degrees, points, n, reach=Reach.of_table(reach, points, n))


def check_point_options(options: PointOptions) -> None:
    """Refuse what is wrong whatever the points are."""
    complex = as_choice(options.complex, "complex", COMPLEXES)
    metric = options.metric
    as_max_scale(options.max_scale)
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
    as_degrees(options.degrees, complex)
    if options.boxsize is not None:
        _check_periodic(options)
    if options.landmarks is not None:
        as_count(options.landmarks, "landmarks", 1)
        if complex == "alpha":
            raise ValueError("complex='alpha' takes no landmarks; use complex='delaunay'")
    check_function_options(options.function, options.k, options.bandwidth)
    check_degree_rips_function(complex, options.function, default="knn")


def check_degree_rips_function(complex: str, function: Any, default: str) -> None:
    """Degree-Rips filters by the degree, so the function must be left at its default."""
    is_default = isinstance(function, str) and function == default
    if complex == "degree_rips" and not is_default:
        raise ValueError("complex='degree_rips' takes no function; use complex='rips' with one")


def _check_periodic(options: PointOptions) -> None:
    as_box(options.boxsize)
    if options.complex in ("delaunay", "alpha"):
        raise ValueError(
            f"complex={options.complex!r} has no periodic form; for a periodic box use "
            "complex='rips', which is Vietoris-Rips"
        )
    if options.metric != "euclidean" or options.metric_options:
        raise ValueError(
            "boxsize is for the plain Euclidean distance of points, and for no other metric"
        )


def warn_if_p_may_be_an_exponent(p: object, metric: object, metric_options: object) -> None:
    """For a call that takes both a metric and the prime."""
    is_minkowski = isinstance(metric, str) and metric.lower() in _MINKOWSKI
    if is_minkowski and np.any(p != 2) and not metric_options:
        warn(
            f"p={p} is the prime of the field, and this Minkowski distance is the Euclidean one; "
            f"for its exponent pass metric_options={{'p': {p}}}"
        )


def as_max_scale(max_scale: float) -> float:
    number = as_number(max_scale, "max_scale")
    if number < 0:
        raise ValueError(f"max_scale must not be negative; got {max_scale}")
    return number


def as_degrees(degrees: ArrayLike | None, complex: str = "degree_rips") -> Integers | None:
    if degrees is None:
        return None
    if complex != "degree_rips":
        raise ValueError(f"degrees= is for complex='degree_rips', not for {complex!r}")
    kept = as_numbers(degrees, "degrees")
    are_counts = (kept >= 0) & (kept <= 2**31) & (kept == kept.round())
    if kept.ndim != 1 or len(kept) == 0 or not are_counts.all():
        raise ValueError(
            f"degrees must be a list of counts, such as range(20); got {brief(degrees)}"
        )
    return np.unique(kept).astype(np.int64)
