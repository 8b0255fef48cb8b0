"""Gudhi's cubical complexes."""

from __future__ import annotations

from typing import Any

import numpy as np

from multipers_hom.filtered import Cubical
from multipers_hom.filtered.complexes import check_cells
from multipers_hom.filtered.cubes import from_top_cells, from_vertices
from multipers_hom.modules.arguments import as_numbers
from multipers_hom.runtime import Floats

_EXTEND = {"vertices": from_vertices, "top_cells": from_top_cells}


def gudhi_cubical(cubical: Any, values: Floats | None, values_on: str | None) -> Cubical:
    """By the complex's own filtration, and then by each function in ``values``."""
    grades = as_numbers(cubical.all_cells(), "the complex's filtration")[..., np.newaxis]
    if values is not None:
        grades = np.concatenate([grades, _extend_to_all_cells(values, values_on, grades)], axis=-1)
    complex = Cubical(grades)
    check_cells([complex.cells(k, 2) for k in range(grades.ndim)], complex.name)
    return complex


def _extend_to_all_cells(values: Floats, values_on: str | None, own: Floats) -> Floats:
    """Functions on the vertices or on the top cells, extended to all cells.

    ``own`` has the complex's own grades, in gudhi's array of all cells.
    """
    shape = own.shape[:-1]
    shapes = {
        "vertices": tuple((side + 1) // 2 for side in shape),
        "top_cells": tuple(side // 2 for side in shape),
    }
    functions = values[..., np.newaxis] if values.ndim == len(shape) else values
    places = [place for place in shapes if shapes[place] == functions.shape[:-1]]
    if values_on is not None:
        places = [place for place in places if place == values_on]
    if not places:
        got = f"{values.shape}"
        if values_on is not None:
            got += f" and values_on={values_on!r}"
        raise ValueError(
            f"vertex_values must have the shape of the complex's vertices, {shapes['vertices']}, "
            f"or of its top cells, {shapes['top_cells']}, with an optional last axis of functions; "
            f"got {got}"
        )
    if len(places) == 2:  # periodic along every axis: do as the complex itself was built
        places = [place for place in places if _is_built_from(place, own)] or places
    first, *others = (_EXTEND[place](functions, shape) for place in places)
    if others and not np.array_equal(first, others[0]):
        raise ValueError(
            "this periodic complex does not show if it was built from vertices or from top cells; "
            "say where vertex_values lie with values_on='vertices' or values_on='top_cells'"
        )
    return first


def _is_built_from(place: str, own: Floats) -> bool:
    """Whether the grades of all cells follow from those of the vertices, or of the top cells."""
    shape = own.shape[:-1]
    every_other = slice(0 if place == "vertices" else 1, None, 2)
    given = own[(every_other,) * len(shape)]
    return bool(np.array_equal(_EXTEND[place](given, shape), own))
