"""Changes of generators that make a presentation sparser."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..linalg import Columns, inverse_order, invert, reduced_echelon, vstack
from .matrix import GradedMatrix, grade_labels, sweep_order
from .staircase import Staircase, sparsified, staircase

_DENSE = 8  # entries per relation; real homology has about two
_ROUNDS = 4


class Untangled(NamedTuple):
    """A presentation of the same cokernel on other generators of the same grades."""

    matrix: GradedMatrix
    basis: Columns  # the new generators in terms of the old
    inverse: Columns

    def changed(self, step: Columns, back: Columns) -> Untangled:
        matrix = self.matrix._replace(entries=back @ self.matrix.entries)
        return Untangled(matrix, self.basis @ step, back @ self.inverse)


def is_dense(matrix: GradedMatrix) -> bool:
    return matrix.entries.nnz > _DENSE * matrix.entries.num_columns


def untangled(matrix: GradedMatrix) -> Untangled:
    """Sparser generators, and minimal relations on them."""
    identity = matrix.identity().entries
    # Where operations on relations are enough they come first: they keep maps sparse too.
    result = Untangled(sparsified(matrix) if is_dense(matrix) else matrix, identity, identity)
    if is_dense(result.matrix):
        back = _row_reduction(result.matrix)
        result = result.changed(invert(back), back)
    stairs = staircase(result.matrix)  # always that of the result
    for _ in range(_ROUNDS):
        terms = _elder_terms(stairs)
        if terms.nnz == 0:
            break
        step = identity.plus(terms)
        following = result.changed(step, invert(step))
        if following.matrix.entries.nnz > 2 * result.matrix.entries.nnz:
            break
        result, stairs = following, staircase(following.matrix)
    return result._replace(matrix=sparsified(result.matrix, stairs))


def _row_reduction(matrix: GradedMatrix) -> Columns:
    """The operations that reduce the rows of each grade, so that early relations become units."""
    entries, labels = matrix.entries, grade_labels(matrix.row_grades)
    size, width = entries.shape
    lateness = inverse_order(sweep_order(matrix.column_grades)[::-1])[entries.entry_columns()]
    keys, places = np.unique(labels[entries.rows] * width + lateness, return_inverse=True)
    rows = Columns.from_entries(places, entries.rows, entries.values, (len(keys), size), entries.p)
    reduced = reduced_echelon(vstack([Columns.identity(size, entries.p), rows]))
    operations = reduced.take_rows(np.arange(size))
    # Each new generator takes the number of an old one of its grade.
    by_grade = labels[operations.pivots()].argsort(kind="stable")
    return operations.take(by_grade[inverse_order(labels.argsort(kind="stable"))]).transposed()


def _elder_terms(stairs: Staircase) -> Columns:
    """For each generator, the terms of its first relation that are born no later than itself.

    By the elder rule it takes them in, which removes them from that relation.
    """
    starts, size = stairs.step_ptr, len(stairs.order)
    firsts = stairs.columns.take(stairs.steps[starts[:-1][starts[:-1] < starts[1:]]])
    rows, pivots = firsts.rows, firsts.pivots().repeat(firsts.lengths())
    elder = (stairs.births[rows] <= stairs.births[pivots]).all(axis=1) & (rows != pivots)
    terms = stairs.order[rows[elder]], stairs.order[pivots[elder]], firsts.values[elder]
    return Columns.from_entries(*terms, (size, size), firsts.p)
