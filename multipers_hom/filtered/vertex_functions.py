"""The functions on the points that a filtration takes as parameters: given, or densities."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..geometry.metrics import Distances
from ..modules.arguments import as_choice, as_count, as_number, as_numbers, warn
from ..runtime import Floats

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
    distances: Distances, function: str | ArrayLike, k: int, bandwidth: float | None
) -> Floats:
    """A row per point and a column per function."""
    n = len(distances)
    if not isinstance(function, str):
        return given_values(function, n)
    if n < 2:
        return np.zeros((n, 1))
    if function == "kde":
        return -_density(distances, bandwidth)[:, np.newaxis]
    return _knn_distance(distances, min(k, n - 1))[:, np.newaxis]


def given_values(function: ArrayLike, n: int) -> Floats:
    values = as_numbers(function, "function")
    if values.ndim not in (1, 2) or len(values) != n:
        raise ValueError(
            f"function must have shape ({n},) or ({n}, m), a row per point; got {values.shape}"
        )
    return values if values.ndim == 2 else values[:, np.newaxis]


def _density(distances: Distances, bandwidth: float | None) -> Floats:
    if bandwidth is not None:
        bandwidth = as_number(bandwidth, "bandwidth")
    if len(distances) > _SLOW_KDE:
        warn(
            f"function='kde' sums over all pairs of {len(distances):,} points, which takes minutes "
            "or more; use function='knn' for an answer in seconds"
        )
    return distances.density(bandwidth)


def _knn_distance(distances: Distances, k: int) -> Floats:
    means = distances.mean_to_nearest(k)
    if isolated := np.isinf(means).sum():
        warn(
            f"{isolated:,} points have fewer than {k} others at a finite distance, and "
            "never enter; pass a smaller k, or function='kde'"
        )
    return means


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
