"""Gudhi's complexes. Nothing here goes through multipers, whose conversion can end the process."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from multipers_hom.filtered import Complex, Level, ListedSimplices
from multipers_hom.filtered.simplex_trees import skeleton
from multipers_hom.modules.arguments import as_choice, as_numbers
from multipers_hom.runtime import Floats

from .cubical import gudhi_cubical


def gudhi_complex(
    given: Any, vertex_values: ArrayLike | None, values_on: str | None, top: int | None = None
) -> Complex:
    """The arguments are those of ``Filtration.from_gudhi``; no cell above ``top`` is needed."""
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
    return ListedSimplices(levels, 0 if values is None else len(values)).check()


def _with_lower_star(level: Level, values: Floats) -> Level:
    """Each function adds a coordinate: its greatest value on the simplex's vertices."""
    simplices = level.vertices
    outside = simplices[(simplices < 0) | (simplices >= len(values))]
    if len(outside):
        raise ValueError(
            f"vertex_values has {len(values)} rows, but the tree has a vertex {outside[0]}; "
            "give a row for each vertex label"
        )
    return Level(simplices, np.column_stack([level.grades, values[simplices].max(axis=1)]))
