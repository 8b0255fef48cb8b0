"""Regions in which to draw uniform points: a cloud's convex hull, a box or a polygon."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ...modules.arguments import as_numbers
from ...runtime import Flags, Floats

Window = Callable[[np.random.Generator, int], Floats]  # draws so many points
_MOST_DIMENSIONS = 6  # of a hull, whose facets grow exponentially in number
_FLAT = 1e-9  # of the cloud's greatest width
_LEAST_COVER = 1e-3  # of its box, for a polygon


def hull(cloud: Floats) -> Window:
    """Within the line or plane of the points, if they lie in one."""
    from scipy.spatial import ConvexHull

    if len(cloud) == 0 or not np.ptp(cloud, axis=0).any():
        point = cloud[0] if len(cloud) else np.zeros(cloud.shape[1])
        return partial(_in_box, point, point)
    middle = cloud.mean(axis=0)
    whitened, widths, _ = np.linalg.svd(cloud - middle, full_matrices=False)
    spanning = whitened[:, widths > _FLAT * widths[0]]
    dimension = spanning.shape[1]
    if dimension > _MOST_DIMENSIONS:
        raise ValueError(
            f"the points span {dimension} dimensions, and null='uniform' draws in a hull of up to "
            f"{_MOST_DIMENSIONS}; give a box as window=(low, high), or a function as null"
        )
    if dimension == 1:
        facets = np.array([[spanning.argmin()], [spanning.argmax()]])
    else:
        facets = ConvexHull(spanning).simplices
    # The hull is the union of the cones from the mean over its facets.
    volumes = abs(np.linalg.det(spanning[facets]))
    return partial(_in_cones, middle, cloud[facets] - middle, volumes / volumes.sum())


def as_window(window: ArrayLike, cloud: Floats) -> Window:
    corners = as_numbers(window, "window")
    dimension = cloud.shape[1]
    if dimension == 1 and corners.shape == (2,):
        corners = corners[:, np.newaxis]
    is_box = corners.shape == (2, dimension)
    is_polygon = dimension == 2 and corners.shape[1:] == (2,) and len(corners) > 2
    if not (is_box or is_polygon) or not np.isfinite(corners).all():
        raise ValueError(
            f"window must be (low, high), two finite corners of a box with {dimension} "
            "coordinates each, or in the plane the corners of a polygon in order; "
            f"got shape {corners.shape}"
        )
    if is_box:
        low, high = corners
        if (low > high).any():
            raise ValueError(
                f"window must be (low, high), two corners of a box; but {low.tolist()} is not "
                f"below {high.tolist()}"
            )
        _require_most(np.asarray(((cloud >= low) & (cloud <= high)).all(axis=1)))
        return partial(_in_box, low, high)
    _require_most(_is_in_polygon(corners, cloud))
    trial = _in_box(corners.min(axis=0), corners.max(axis=0), np.random.default_rng(0), 20_000)
    if _is_in_polygon(corners, trial).mean() < _LEAST_COVER:
        raise ValueError("window is a polygon with next to no area; give its corners in order")
    return partial(_in_polygon, corners)


def _require_most(is_inside: Flags) -> None:
    if 2 * is_inside.sum() < len(is_inside):
        raise ValueError(
            f"window holds only {is_inside.sum():,} of the {len(is_inside):,} points; a box is "
            "given by two corners, as ((left, bottom), (right, top))"
        )


def _in_box(low: Floats, high: Floats, rng: np.random.Generator, count: int) -> Floats:
    return rng.uniform(low, high, (count, len(low)))


def _in_cones(
    apex: Floats, sides: Floats, shares: Floats, rng: np.random.Generator, count: int
) -> Floats:
    cones = rng.choice(len(shares), count, p=shares)
    weights = rng.dirichlet(np.ones(sides.shape[1] + 1), count)
    return apex + np.einsum("ni,nij->nj", weights[:, 1:], sides[cones])


def _in_polygon(corners: Floats, rng: np.random.Generator, count: int) -> Floats:
    found = np.empty((0, 2))
    while len(found) < count:
        trial = _in_box(corners.min(axis=0), corners.max(axis=0), rng, 2 * count)
        found = np.concatenate([found, trial[_is_in_polygon(corners, trial)]])
    return found[:count]


def _is_in_polygon(corners: Floats, points: Floats) -> Flags:
    """Whether a ray to the right crosses an odd number of sides."""
    x, y = points.T
    is_inside = np.zeros(len(points), bool)
    for (x0, y0), (x1, y1) in zip(corners, np.roll(corners, 1, axis=0), strict=True):
        if y0 != y1:
            is_inside ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) / (y1 - y0) * (x1 - x0))
    return is_inside
