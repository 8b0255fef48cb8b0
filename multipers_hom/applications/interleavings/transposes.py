"""Modules with an invertible presentation, and their Auslander transposes.

If a presentation M is square and invertible over the field, its transpose with negated grades
presents Ext^1(X, R). That is a duality which keeps shifts, so two such modules are interleaved
exactly where their transposes are (Auslander and Bridger, *Stable Module Theory*, 1969).

The top homology of an image is of this kind. By Alexander duality its transpose is like a homology
in degree 0, and there the equations of an interleaving have far fewer terms.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...graded import GradedMatrix
from ...linalg import Columns, solve
from ...modules import Module, internals


class Transpose(NamedTuple):
    module: Module
    presentation: Columns  # of the module that was transposed
    inverse: Columns


def transpose(module: Module) -> Transpose | None:
    """None unless the presentation is invertible and its grades are finite."""
    matrix = internals.presentation(module)
    size, num_relations = matrix.entries.shape
    if size != num_relations or not np.isfinite(matrix.all_grades()).all():
        return None
    inverse = solve(matrix.entries, Columns.identity(size, matrix.p))
    if inverse is None:
        return None
    transposed = GradedMatrix(
        0.0 - matrix.column_grades, 0.0 - matrix.row_grades, matrix.entries.transposed()
    )
    return Transpose(internals.module(transposed), matrix.entries, inverse)


def transposed_back(f: Columns, source: Transpose, target: Transpose) -> Columns:
    """From a map between two transposes, the map the other way between the modules themselves.

    The transpose of f is what that map does to the relations, which determines it.
    """
    return source.presentation @ f.transposed() @ target.inverse
