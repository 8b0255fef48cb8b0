"""The caller's ways to name points: masks, lists of numbers, and maps between them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..modules.arguments import as_numbers, brief
from ..runtime import Integers
from .complexes import Complex, ListedSimplices
from .cubes import Cubical
from .maps import VertexMap


def _as_integers(value: Any, name: str) -> Integers:
    numbers = as_numbers(value, name)
    if numbers.ndim != 1 or not (np.isfinite(numbers) & (numbers == numbers.round())).all():
        raise ValueError(f"{name} must be a list of point numbers; got {brief(value)}")
    return numbers.astype(np.int64)


def as_points(mask: ArrayLike, complex: Complex) -> Integers:
    """The ascending numbers that a mask, or a list of numbers, stands for."""
    n = complex.num_points
    if np.asarray(mask).dtype == bool:
        truths = as_numbers(mask, "mask")
        shape = complex.vertex_shape if isinstance(complex, Cubical) else (n,)
        # Another library's complex does not tell how many labels follow its greatest one.
        has_spare_labels = (
            isinstance(complex, ListedSimplices) and truths.ndim == 1 and len(truths) > n
        )
        if truths.shape not in (shape, (n,)) and not has_spare_labels:
            raise ValueError(
                f"mask must have shape {shape}, a truth value per point; got {truths.shape}"
            )
        return np.flatnonzero(truths)
    numbers = np.sort(_as_integers(mask, "mask, unless it is of type bool,"))
    if (numbers[1:] == numbers[:-1]).any():
        raise ValueError(
            "mask repeats a point number; if it means true and false, use astype(bool)"
        )
    strays = np.setdiff1d(numbers[(numbers < 0) | (numbers >= n)], complex.points())
    if len(strays):
        raise ValueError(f"mask names the point {strays[0]}, but the numbers are 0 to {n - 1}")
    return numbers


def as_vertex_map(vertex_map: Any, source: Complex) -> VertexMap:
    """From an array that is indexed by the source's numbers, or from a dict."""
    if isinstance(vertex_map, Mapping):
        keys = _as_integers(list(vertex_map), "the keys of vertex_map")
        images = _as_integers(list(vertex_map.values()), "the values of vertex_map")
    else:
        images = _as_integers(vertex_map, "vertex_map")
        keys = np.arange(len(images))
    missing = np.setdiff1d(source.points(), keys)
    if len(missing):
        raise ValueError(f"vertex_map has no entry for the vertex {missing[0]}")
    order = keys.argsort()
    return lambda vertices: images[order[keys.searchsorted(vertices, sorter=order)]]
