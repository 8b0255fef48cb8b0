"""The caller's ways to name points: masks, lists of numbers or names, and maps between them."""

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
from .vertex_names import VertexNames, as_name_array


def _as_integers(value: Any, name: str) -> Integers:
    numbers = as_numbers(value, name)
    if numbers.ndim != 1 or not (np.isfinite(numbers) & (numbers == numbers.round())).all():
        raise ValueError(f"{name} must be a list of point numbers; got {brief(value)}")
    return numbers.astype(np.int64)


def as_points(mask: ArrayLike, complex: Complex) -> Integers:
    """The ascending numbers that a mask, or a list of numbers, stands for."""
    n = complex.num_points
    if complex.vertex_names is not None:
        mask = _as_numbers_or_truths(mask, complex)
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


def _as_numbers_or_truths(mask: Any, complex: Complex) -> Any:
    listed = list(mask) if np.iterable(mask) and not isinstance(mask, str) else mask
    if isinstance(listed, list) and listed and set(map(type, listed)) <= {bool, np.bool_}:
        return listed
    names = as_name_array(listed)
    numbers = complex.numbers_of(names)
    if (numbers < 0).any():
        stray = VertexNames(names).show(int(numbers.argmin()))
        raise ValueError(f"mask names {stray}, which is no vertex of the graph")
    return numbers


def _names(complex: Complex) -> VertexNames:
    names = complex.vertex_names
    return VertexNames(np.arange(complex.num_points)) if names is None else names


def _map_by_names(vertex_map: Any, source: Complex, target: Complex) -> VertexMap:
    """A name that the target lacks goes to -1, which never enters."""
    own = _names(source)
    if vertex_map is None:
        keys = images = own.array
    elif isinstance(vertex_map, Mapping):
        keys = as_name_array(vertex_map)
        images = as_name_array(vertex_map.values())
    else:
        images = as_name_array(vertex_map)
        keys = own.array[: len(images)]
    places = VertexNames(keys).numbers(own.array)
    missing = source.points()[places[source.points()] < 0]
    if len(missing):
        raise ValueError(f"vertex_map has no entry for the vertex {own.show(missing[0])}")
    table = np.append(_names(target).numbers(images), -1)[places]
    return lambda vertices: table[vertices]


def as_vertex_map(vertex_map: Any, source: Complex, target: Complex) -> VertexMap | None:
    """From an array with an entry per vertex, or a dict. None is the same numbers, or names."""
    if source.vertex_names is not None or target.vertex_names is not None:
        return _map_by_names(vertex_map, source, target)
    if vertex_map is None:
        return None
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
