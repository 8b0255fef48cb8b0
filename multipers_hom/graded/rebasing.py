"""Changes of generators that make a presentation sparser."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..linalg import Columns, inverse_order, invert, reduced_echelon, vstack
from .groebner import GroebnerBasis, groebner_basis, normal_form, sparsified
from .matrix import GradedMatrix, grade_labels, lexicographic_order, sweep_order

_DENSE = 8  # entries per relation; real homology has about two
_ROUNDS = 8
_WORTH_A_ROUND = 0.9


class ChangeOfGenerators(NamedTuple):
    """A presentation of the same cokernel on other generators of the same grades."""

    matrix: GradedMatrix
    basis: Columns  # the new generators in terms of the old
    inverse: Columns

    def changed(self, change: Columns, back: Columns) -> ChangeOfGenerators:
        matrix = self.matrix._replace(entries=back @ self.matrix.entries)
        return ChangeOfGenerators(matrix, self.basis @ change, back @ self.inverse)


def is_dense(matrix: GradedMatrix) -> bool:
    return matrix.entries.nnz > _DENSE * matrix.entries.num_columns


def with_sparser_generators(matrix: GradedMatrix) -> ChangeOfGenerators:
    """Sparser generators, and minimal relations on them.

    Each round goes on only with the connected blocks that it can change, and the rounds end when
    they separate few more blocks.
    """
    identity = matrix.identity().entries
    order = lexicographic_order(matrix.row_grades)
    # Where operations on relations are enough they come first: they keep maps sparse too.
    start = sparsified(matrix) if is_dense(matrix) else matrix
    result = ChangeOfGenerators(start, identity, identity)
    if is_dense(result.matrix):
        back = _row_reduction(result.matrix)
        result = result.changed(invert(back), back)
    finished = matrix.take([])
    before = None
    left_before = 0
    for _ in range(_ROUNDS):
        groebner = groebner_basis(result.matrix, order)
        relations = sparsified(result.matrix, groebner)
        if before is not None and relations.entries.nnz > 2 * before.matrix.entries.nnz:
            result = before
            break
        terms = _elder_terms(groebner)
        blocks = relations.entries.components()
        is_open = np.zeros(len(blocks), bool)
        is_open[blocks[terms.rows]] = True
        changing = is_open[blocks[relations.entries.pivots()]]
        finished = finished.beside(relations.take(np.flatnonzero(~changing)))
        result = result._replace(matrix=relations.take(np.flatnonzero(changing)))
        left = int(is_open[blocks].sum() - is_open.sum())
        if left == 0 or (before is not None and left > _WORTH_A_ROUND * left_before):
            break
        change = identity.plus(terms)
        before = result
        left_before = left
        result = result.changed(change, invert(change))
    return result._replace(matrix=finished.beside(result.matrix))


def _row_reduction(matrix: GradedMatrix) -> Columns:
    """The operations that reduce the rows of each grade, so that early relations become units."""
    entries = matrix.entries
    labels = grade_labels(matrix.row_grades)
    size, width = entries.shape
    lateness = inverse_order(sweep_order(matrix.column_grades)[::-1])[entries.entry_columns()]
    keys, places = np.unique(labels[entries.rows] * width + lateness, return_inverse=True)
    rows = Columns.from_entries(places, entries.rows, entries.values, (len(keys), size), entries.p)
    reduced = reduced_echelon(vstack([Columns.identity(size, entries.p), rows]))
    operations = reduced.take_rows(np.arange(size))
    # Each new generator takes the number of an old one of its grade.
    by_grade = labels[operations.pivots()].argsort(kind="stable")
    return operations.take(by_grade[inverse_order(labels.argsort(kind="stable"))]).transposed()


def _elder_terms(groebner: GroebnerBasis) -> Columns:
    """For each generator, the terms of its first relation that are born no later than itself.

    By the elder rule it takes them in, which removes them from that relation.
    """
    starts = groebner.pivot_ptr
    columns = groebner.columns
    size = len(groebner.order)
    firsts = groebner.by_pivot[starts[:-1][starts[:-1] < starts[1:]]]
    firsts = firsts[columns.lengths()[firsts] > 1]
    owners = groebner.order[columns.pivots()[firsts]]
    forms = normal_form(groebner, Columns.units(owners, size, columns.p), groebner.grades[firsts])
    rows = forms.rows
    owners = owners.repeat(forms.lengths())
    term_births = groebner.births[groebner.places[rows]]
    owner_births = groebner.births[groebner.places[owners]]
    elder = (term_births <= owner_births).all(axis=1)
    return Columns.from_entries(
        rows[elder], owners[elder], -forms.values[elder], (size, size), columns.p
    )
