"""The functions on the points that a filtration takes as parameters: given, or densities."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..geometry.landmarks import Landmarks
from ..geometry.metrics import ALL, Distances, SparseDistances
from ..modules.arguments import as_choice, as_count, as_number, as_numbers, warn
from ..runtime import Floats, Integers

_AXIS_NAMES = {"knn": "knn distance", "kde": "-density"}
_SLOW_KDE = 50_000  # points


def check_function_options(function: str | ArrayLike, k: int, bandwidth: float | None) -> None:
    as_count(k, "k", 1)
    if not isinstance(function, str):
        return
    as_choice(function, "function", _AXIS_NAMES)
    is_used = function == "kde" and bandwidth is not None
    if is_used and not 0 < as_number(bandwidth, "bandwidth") < np.inf:
        raise ValueError(f"bandwidth must be a positive number; got {bandwidth}")


def vertex_values(
    distances: Distances,
    function: str | ArrayLike,
    k: int,
    bandwidth: float | None,
    landmarks: Landmarks | None,
) -> Floats:
    """A row per point and a column per function. With landmarks, only they get a density."""
    n = len(distances)
    if not isinstance(function, str):
        return given_values(function, n)
    if n < 2:
        return np.zeros((n, 1))
    points = None if landmarks is None else landmarks.points
    k = min(k, n - 1)
    if function == "kde":
        found = -_density(distances, bandwidth, points)
    else:
        found = distances.mean_to_nearest(k) if landmarks is None else landmarks.knn_distances
        _warn_of_isolated_points(found, k)
    values = np.full((n, 1), np.inf)
    values[ALL if points is None else points, 0] = found
    return values


def given_values(function: ArrayLike, n: int) -> Floats:
    values = as_numbers(function, "function")
    if values.ndim not in (1, 2) or len(values) != n:
        raise ValueError(
            f"function must have shape ({n},) or ({n}, m), a row per point; got {values.shape}"
        )
    return values if values.ndim == 2 else values[:, np.newaxis]


def _density(distances: Distances, bandwidth: float | None, points: Integers | None) -> Floats:
    if bandwidth is not None:
        bandwidth = as_number(bandwidth, "bandwidth")
    is_all_pairs = points is None and not isinstance(distances, SparseDistances)
    if is_all_pairs and len(distances) > _SLOW_KDE:
        warn(
            f"function='kde' sums over all pairs of {len(distances):,} points, which takes minutes "
            "or more; use function='knn' for an answer in seconds"
        )
    return distances.density(bandwidth, points)


def _warn_of_isolated_points(means: Floats, k: int) -> None:
    if isolated := np.isinf(means).sum():
        warn(
            f"{isolated:,} points have fewer than {k} others at a finite distance, and "
            "never enter; pass a smaller k, or function='kde'"
        )


def function_names(function: Any, count: int) -> tuple[str, ...]:
    """The name of each function's axis. Those of a pandas object are its own."""
    if isinstance(function, str):
        return (_AXIS_NAMES[function],)
    own = list(getattr(function, "columns", [getattr(function, "name", None)]))
    if len(own) == count and all(isinstance(name, str) for name in own):
        return tuple(own)
    if count == 1:
        return ("function",)
    return tuple(f"function {i + 1}" for i in range(count))
