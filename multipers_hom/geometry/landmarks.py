"""A well-spread subset of a large cloud, which outliers cannot use up.

Plain farthest-point sampling takes the outliers first. Here the i-th of m landmarks is the farthest
point among the densest i / m of the cloud. So the sparsest share q of the points gets at most about
a share q of the landmarks, and each sublevel set of the density is covered by landmarks of its own.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..runtime import Floats, Integers, require_memory, steps
from .metrics import Distances

_CANDIDATES_PER_LANDMARK = 10
_LEAST_CANDIDATES = 2000


class Landmarks(NamedTuple):
    points: Integers  # ascending
    knn_distances: Floats  # of these, in the whole cloud
    nearest: Integers  # the landmark of each point of the cloud
    distances: Floats  # to that one


def choose_landmarks(distances: Distances, count: int, k: int) -> Landmarks:
    """Fewer than all points. Only the candidates, a fixed random sample, need their density."""
    n = len(distances)
    require_memory(100 * n, f"choosing landmarks among {n:,} points")
    size = min(max(_CANDIDATES_PER_LANDMARK * count, _LEAST_CANDIDATES), n)
    candidates = np.sort(np.random.default_rng(0).choice(n, size, replace=False))
    sparseness = distances.mean_to_nearest(min(k, n - 1), candidates)
    densest_first = sparseness.argsort(kind="stable")
    places = _farthest_points(distances.among(candidates[densest_first]), count)
    chosen = np.sort(densest_first[places])
    points = candidates[chosen]
    nearest, gaps = distances.nearest_of(points)
    nearest[points] = points
    gaps[points] = 0
    return Landmarks(points, sparseness[chosen], nearest, gaps)


def _farthest_points(distances: Distances, count: int) -> Integers:
    """Each from a longer start of the list, unless all there coincide with those already taken."""
    gaps = np.full(len(distances), np.inf)
    chosen = np.empty(count, np.int64)
    for i in steps(range(count), "landmarks"):
        best = int(gaps[: (i + 1) * len(gaps) // count].argmax())
        if gaps[best] <= 0 and gaps.max() > 0:
            best = int((gaps > 0).argmax())
        chosen[i] = best
        np.minimum(gaps, distances.between(slice(best, best + 1))[0], out=gaps)
        gaps[best] = -1
    return chosen
