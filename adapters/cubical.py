"""Gudhi's cubical complexes."""

from __future__ import annotations

from typing import Any

import numpy as np

from multipers_hom.filtered import Cubical
from multipers_hom.filtered.complexes import check_cells
from multipers_hom.filtered.cubes import from_top_cells, from_vertices
from multipers_hom.modules.arguments import as_numbers
from multipers_hom.runtime import Floats

_SPREAD = {"vertices": from_vertices, "top_cells": from_top_cells}


def gudhi_cubical(cubical: Any, values: Floats | None, values_on: str | None) -> Cubical:
    grades = as_numbers(cubical.all_cells(), "the complex's filtration")[..., np.newaxis]
    if values is not None:
        grades = np.concatenate([grades, _spread(values, values_on, grades)], axis=-1)
    complex = Cubical(grades)
    check_cells([complex.cells(k, 2) for k in range(grades.ndim)], complex.name)
    return complex


def _spread(values: Floats, values_on: str | None, own: Floats) -> Floats:
    """Functions on the vertices or on the top cells, extended to all cells."""
    shape = own.shape[:-1]
    shapes = {
        "vertices": tuple((side + 1) // 2 for side in shape),
        "top_cells": tuple(side // 2 for side in shape),
    }
    functions = values[..., np.newaxis] if values.ndim == len(shape) else values
    ways = [
        way for way in shapes if shapes[way] == functions.shape[:-1] and values_on in (None, way)
    ]
    if not ways:
        raise ValueError(
            f"vertex_values must have the shape of the complex's vertices, {shapes['vertices']}, "
            f"or of its top cells, {shapes['top_cells']}, with an optional last axis of functions; "
            f"got {values.shape}" + f" and values_on={values_on!r}" * (values_on is not None)
        )
    if len(ways) == 2:  # periodic along every axis: do as the complex itself was built
        parts = (own[(slice(start, None, 2),) * len(shape)] for start in (0, 1))
        built = zip(ways, parts, strict=True)
        ways = [
            way for way, part in built if np.array_equal(_SPREAD[way](part, shape), own)
        ] or ways
    first, *others = (_SPREAD[way](functions, shape) for way in ways)
    if others and not np.array_equal(first, others[0]):
        raise ValueError(
            "this periodic complex does not show if it was built from vertices or from top cells; "
            "say where vertex_values lie with values_on='vertices' or values_on='top_cells'"
        )
    return first
