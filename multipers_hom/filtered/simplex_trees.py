"""The simplices of a simplex tree, as arrays by dimension."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ..runtime import Integers, require_memory
from .complexes import Level

_BETWEEN_CHECKPOINTS = 500  # simplices
_BYTES_PER_SIMPLEX = 80  # in arrays, while the lists are still there


class TreeLevel(NamedTuple):
    simplices: Integers
    values: list[Any]  # as the tree gave them


def tree_levels(pairs: Iterable[tuple[Any, Any]], top: int | None) -> list[TreeLevel]:
    """A tree's simplices by dimension, up to ``top`` if that is given; at least the vertices."""
    vertices: defaultdict[int, list[int]] = defaultdict(list)
    values: defaultdict[int, list[Any]] = defaultdict(list)
    for count, (simplex, value) in enumerate(pairs):  # trees offer no arrays
        if count % _BETWEEN_CHECKPOINTS == 0:
            require_memory(_BYTES_PER_SIMPLEX * count, f"copying {count:,} or more simplices")
        if top is None or len(simplex) <= top + 1:
            vertices[len(simplex)].extend(simplex)
            values[len(simplex)].append(value)
    return [
        TreeLevel(np.sort(np.array(vertices[size], np.int64).reshape(-1, size)), values[size])
        for size in range(1, max(vertices, default=1) + 1)
    ]


def skeleton(tree: Any, top: int | None) -> list[Level]:
    """The simplices of a gudhi tree, with its own filtration as their one parameter."""
    found = tree_levels(tree.get_simplices() if top is None else tree.get_skeleton(top), None)
    levels = [Level(rows, np.array(values, np.float64).reshape(-1, 1)) for rows, values in found]
    if any(np.isnan(level.grades).any() for level in levels):
        raise ValueError(
            "the tree's filtration is NaN, as gudhi's DelaunayComplex leaves it; "
            "use AlphaComplex or DelaunayCechComplex"
        )
    return levels
