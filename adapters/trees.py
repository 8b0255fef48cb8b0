"""Gudhi's complexes. Nothing here goes through multipers, whose conversion can end the process."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from multipers_hom.filtered import Complex, Level, Listed
from multipers_hom.modules.arguments import as_choice, as_numbers, warn
from multipers_hom.runtime import Floats, Integers

from .cubical import gudhi_cubical


class TreeLevel(NamedTuple):
    simplices: Integers
    values: list[Any]  # as the tree gave them


def tree_levels(pairs: Iterable[tuple[Any, Any]], top: int | None) -> list[TreeLevel]:
    """A tree's simplices by dimension, up to ``top`` if that is given; at least the vertices."""
    vertices: defaultdict[int, list[int]] = defaultdict(list)
    values: defaultdict[int, list[Any]] = defaultdict(list)
    for simplex, value in pairs:  # trees offer no arrays; one pass into flat lists is the quickest
        if top is None or len(simplex) <= top + 1:
            vertices[len(simplex)].extend(simplex)
            values[len(simplex)].append(value)
    return [
        TreeLevel(np.sort(np.array(vertices[size], np.int64).reshape(-1, size)), values[size])
        for size in range(1, max(vertices, default=1) + 1)
    ]


def gudhi_complex(
    given: Any, vertex_values: ArrayLike | None, values_on: str | None, top: int | None = None
) -> Complex:
    values = None if vertex_values is None else as_numbers(vertex_values, "vertex_values")
    if values_on is not None:
        as_choice(values_on, "values_on", ("vertices", "top_cells"))
    if hasattr(given, "all_cells"):
        return gudhi_cubical(given, values, values_on)
    if not hasattr(given, "get_skeleton") or hasattr(given, "num_parameters"):
        raise ValueError(
            "simplex_tree must be a gudhi SimplexTree or cubical complex; got "
            f"{type(given).__name__}. Call create_simplex_tree() on a Rips or alpha "
            "complex, and use from_multipers for multipers' objects"
        )
    if values is not None and values.ndim not in (1, 2):
        raise ValueError(f"vertex_values must have shape (n,) or (n, m); got {values.shape}")
    levels = skeleton(given, top)
    if values is not None:
        levels = [_with_lower_star(level, values) for level in levels]
    return Listed(levels, 0 if values is None else len(values)).check()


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


def _with_lower_star(level: Level, values: Floats) -> Level:
    simplices = level.vertices
    outside = simplices[(simplices < 0) | (simplices >= len(values))]
    if len(outside):
        raise ValueError(
            f"vertex_values has {len(values)} rows, but the tree has a vertex {outside[0]}; "
            "give a row for each vertex label"
        )
    return Level(simplices, np.column_stack([level.grades, values[simplices].max(axis=1)]))


def warn_of_no_cells_above(degree: int) -> None:
    warn(
        f"the complex has no cells of dimension {degree + 1}, so no class of degree {degree} "
        f"ever dies; if it is the graph of a Rips complex, call expansion({degree + 1}) first"
    )
