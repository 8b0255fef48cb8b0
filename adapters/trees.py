"""Gudhi's complexes. Nothing here goes through multipers, whose conversion can end the process."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from multipers_hom.graded.homology import Cells
from multipers_hom.linalg import check_prime
from multipers_hom.modules import Module
from multipers_hom.modules.arguments import as_choice, as_count, as_numbers
from multipers_hom.runtime import Floats, Integers, work

from .chains import (
    Namer,
    homology_module,
    simplex_boundary,
    simplex_names,
    simplices_around,
    warn_if_unfilled,
)
from .cubical import gudhi_cubical_cells


def from_gudhi(
    simplex_tree: Any,
    vertex_values: ArrayLike | None = None,
    degree: int = 1,
    p: int = 2,
    *,
    values_on: str | None = None,
    progress: bool = False,
    max_memory: float | None = None,
) -> Module:
    """A minimal presentation of the homology of a gudhi complex with functions on its vertices.

    The first parameter is the complex's own filtration, in its own units: an alpha complex gives
    squared radii. Each function adds a parameter, its lower-star filtration.

    Parameters
    ----------
    simplex_tree : gudhi.SimplexTree, CubicalComplex or PeriodicCubicalComplex
    vertex_values : (n,) or (n, m) array, optional
        Row v belongs to the vertex labelled v. For a cubical complex: an array of the shape of its
        vertices or of its top cells, with an optional last axis of m functions.
    degree : int
        The degree of homology.
    p : int
        The prime.
    values_on : "vertices" or "top_cells", optional
        For a cubical complex that is periodic along every axis, where the two have one shape. By
        default as the complex itself was built; if that cannot be told, it is an error.

    Examples
    --------
    >>> import gudhi
    >>> tree = gudhi.SimplexTree()
    >>> for edge in [0, 1], [1, 2], [0, 2]:
    ...     _ = tree.insert(edge, 1.0)
    >>> _ = tree.insert([0, 1, 2], 3.0)
    >>> X = mh.from_gudhi(tree, [0.0, 0.5, 0.25], degree=1)
    >>> X.generators.tolist(), X.relations.tolist()
    ([[1.0, 0.5]], [[3.0, 0.5]])
    """
    degree, p = as_count(degree, "degree"), check_prime(p)
    values = None if vertex_values is None else as_numbers(vertex_values, "vertex_values")
    if values_on is not None:
        as_choice(values_on, "values_on", ("vertices", "top_cells"))
    with work(progress, max_memory):
        if hasattr(simplex_tree, "all_cells"):
            cells, name = gudhi_cubical_cells(simplex_tree, values, values_on, degree, p)
        elif hasattr(simplex_tree, "get_skeleton") and not hasattr(simplex_tree, "num_parameters"):
            cells, name = tree_cells(simplex_tree, values, degree, p)
        else:
            raise ValueError(
                "simplex_tree must be a gudhi SimplexTree or cubical complex; got "
                f"{type(simplex_tree).__name__}. Call create_simplex_tree() on a Rips or alpha "
                "complex, and use from_multipers for multipers' objects"
            )
        warn_if_unfilled(cells[-1], degree)
        return homology_module(cells, degree, name)


def tree_cells(tree: Any, values: Floats | None, degree: int, p: int) -> tuple[list[Cells], Namer]:
    if values is not None and values.ndim not in (1, 2):
        raise ValueError(f"vertex_values must have shape (n,) or (n, m); got {values.shape}")
    levels = simplices_around(tree.get_skeleton(degree + 1), degree)
    cells: list[Cells] = []
    for i, (simplices, filtration) in enumerate(levels):
        grades = np.array(filtration, np.float64).reshape(-1, 1)
        if np.isnan(grades).any():
            raise ValueError(
                "the tree's filtration is NaN, as gudhi's DelaunayComplex leaves it; "
                "use AlphaComplex or DelaunayCechComplex"
            )
        if values is not None:
            grades = np.column_stack([grades, _lower_star(simplices, values)])
        boundary = simplex_boundary(simplices, levels[i - 1][0] if i else None, p)
        cells.append(Cells.of(grades, boundary))
    return cells, simplex_names([simplices for simplices, _ in levels], max(degree - 1, 0))


def _lower_star(simplices: Integers, values: Floats) -> Floats:
    outside = simplices[(simplices < 0) | (simplices >= len(values))]
    if len(outside):
        raise ValueError(
            f"vertex_values has {len(values)} rows, but the tree has a vertex {outside[0]}; "
            "give a row for each vertex label"
        )
    return values[simplices].max(axis=1)
