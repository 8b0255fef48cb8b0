"""Splitting that needs no Hom. On real data it leaves End a small part of its unknowns."""

from __future__ import annotations

import numpy as np

from ... import graded
from ...graded import GradedMatrix
from ...graded.grids import on_grid, own_grid
from ...linalg import Columns, solve

_ROUNDS = 4


def untangled(matrix: GradedMatrix) -> tuple[GradedMatrix, Columns, Columns]:
    """A sparser presentation, with its generators in terms of the old ones and the inverse.

    This is the elder rule: a generator takes in those terms of its first relation that are born no
    later than itself, which removes them from that relation.
    """
    size, p = matrix.entries[3:]
    basis = inverse = identity = Columns.identity(size, p)
    for _ in range(_ROUNDS):
        stairs = graded.staircase(matrix)
        firsts = stairs.columns.take(np.unique(stairs.columns.pivots(), return_index=True)[1])
        rows, pivots = firsts.rows, firsts.pivots().repeat(firsts.lengths())
        elder = (stairs.births[rows] <= stairs.births[pivots]).all(axis=1) & (rows != pivots)
        if not elder.any():
            break
        terms = stairs.order[rows[elder]], stairs.order[pivots[elder]], firsts.values[elder]
        step = identity.plus(Columns.from_entries(*terms, (size, size), p))
        back = invert(step)
        matrix = matrix._replace(entries=back @ matrix.entries)
        basis, inverse = basis @ step, back @ inverse
    return graded.sparsified(matrix), basis, inverse


def invert(matrix: Columns) -> Columns:
    inverse = solve(matrix, Columns.identity(matrix.num_rows, matrix.p))
    assert inverse is not None
    return inverse


def components_apart(matrix: GradedMatrix) -> GradedMatrix:
    """Move the connected components of a presentation to mutually incomparable grades.

    End of the result has no maps between components, which no summand needs and which are most.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    entries, size = matrix.entries, matrix.entries.num_rows
    edges = entries.rows, entries.pivots().repeat(entries.lengths())
    _, labels = connected_components(csr_array((np.ones(entries.nnz), edges), shape=(size, size)))
    rows, columns, _, _ = on_grid(matrix, own_grid(matrix))
    if matrix.num_parameters == 1:
        rows, columns = rows.repeat(2, axis=1), columns.repeat(2, axis=1)
    step = np.zeros(rows.shape[1])
    step[0], step[-1] = len(rows) + len(columns), -(len(rows) + len(columns))
    moves = labels[:, np.newaxis] * step
    return GradedMatrix(rows + moves, columns + moves[entries.pivots()], entries)
