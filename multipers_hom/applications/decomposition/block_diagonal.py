"""A module as one block diagonal matrix, in which the summands stand in a fixed order."""

from __future__ import annotations

import weakref
from functools import partial
from typing import NamedTuple

import numpy as np

from ...graded import GradedMatrix
from ...graded.grids import indices, own_grid
from ...linalg import Columns, inverse_order, offsets
from ...modules import Module, internals
from ...runtime import Integers
from .blocks import split


class BlockForm(NamedTuple):
    matrix: GradedMatrix  # the direct sum of the minimal indecomposable summands, largest first
    into: Columns  # an isomorphism from it to the module
    onto: Columns  # the inverse
    rows: Integers  # where the generators of each summand begin
    columns: Integers  # and its relations


# By the identity of the module: comparing modules costs a pass over them.
_KEPT: dict[int, tuple[BlockForm, weakref.ref[Module]]] = {}


def block_form(module: Module, seed: int = 0) -> BlockForm:
    """That of the default seed is computed once, and kept for as long as the module lives."""
    if seed != 0:
        return _block_form(module, seed)
    key = id(module)
    if key not in _KEPT:
        form = _block_form(module, seed)
        # The callback runs no Python code, in which a Ctrl-C would be lost.
        _KEPT[key] = (form, weakref.ref(module, partial(_KEPT.pop, key)))
    return _KEPT[key][0]


def _block_form(module: Module, seed: int) -> BlockForm:
    minimal, kept, projection = internals.minimized(module)
    matrix, parts, basis, inverse = split(minimal, np.random.default_rng(seed))
    parts = _ranking(matrix, parts)[parts]
    relation_parts = parts[matrix.entries.pivots()]
    rows = np.lexsort((*matrix.row_grades.T[::-1], parts))
    columns = np.lexsort((*matrix.column_grades.T[::-1], relation_parts))
    sizes = np.bincount(parts)
    return BlockForm(
        matrix.submatrix(rows, columns),
        basis.take(rows).renumbered(kept, module.num_generators),
        inverse.take_rows(rows) @ projection,
        offsets(sizes),
        offsets(np.bincount(relation_parts, minlength=len(sizes))),
    )


def _ranking(matrix: GradedMatrix, parts: Integers) -> Integers:
    """A place for each part: larger ones first, then by grades, so that chance plays no role."""
    grid = own_grid(matrix)
    count = int(parts.max(initial=-1)) + 1
    sizes = []
    keys = []
    sides = (matrix.row_grades, parts), (matrix.column_grades, parts[matrix.entries.pivots()])
    for grades, owners in sides:
        keys += [np.bincount(owners, axis, count) for axis in indices(grades, grid).T]
        sizes.append(-np.bincount(owners, minlength=count))
    return inverse_order(np.lexsort((sizes + keys)[::-1]))
