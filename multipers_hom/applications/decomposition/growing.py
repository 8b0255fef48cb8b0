"""A Groebner basis that grows by one generator at a time, with its connected blocks.

Its pivots and grades are known from the start, since no change of generators moves them. So it is
known where each generator is alive, and only the tails of the columns are written as they come.
Generators go by their places, and the columns are in the order of their pivots.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...graded import GroebnerBasis
from ...graded.groebner import reducer
from ...linalg.accumulator import Accumulator, accumulator, add_entries, pop_last
from ...runtime import Index, Indices, Integers, Residue, allocating, helper, int64


class Growing(NamedTuple):
    groebner: GroebnerBasis  # the whole one, on the old generators
    ptr: Integers  # a column's pivot is its last entry, and the others are in no order
    rows: Indices
    values: Indices
    columns: Indices  # of each entry
    newer: Indices  # the next entry in its row, or -1
    older: Indices
    oldest: Indices  # the first entry of each row, or -1
    newest: Indices
    parents: Integers  # a union-find of the blocks
    vector: Accumulator  # scratch space


@allocating
def empty_basis(groebner: GroebnerBasis, most_entries: int) -> Growing:
    size = len(groebner.order)
    oldest = np.empty(size, np.int32)
    newest = np.empty(size, np.int32)
    parents = np.empty(size, np.int64)
    for x in range(size):
        oldest[x] = -1
        newest[x] = -1
        parents[x] = x
    return Growing(
        groebner,
        np.zeros(len(groebner.grades) + 1, np.int64),
        np.empty(most_entries, np.int32),
        np.empty(most_entries, np.int32),
        np.empty(most_entries, np.int32),
        np.empty(most_entries, np.int32),
        np.empty(most_entries, np.int32),
        oldest,
        newest,
        parents,
        accumulator(size),
    )


@helper
def block_of(basis: Growing, x: Index) -> Index:
    """The first generator of its block."""
    parents = basis.parents
    root = int64(x)
    while parents[root] != root:
        parents[root] = parents[parents[root]]
        root = parents[root]
    return root


@helper
def pivot_of(basis: Growing, r: Index) -> Index:
    return int64(basis.rows[basis.ptr[r + 1] - 1])


@helper
def pop_normal(basis: Growing, r: Index) -> tuple[Index, Residue]:
    """Take the last term of the vector's normal form at the grade of column r; -1 if it is zero."""
    groebner = basis.groebner
    p = groebner.columns.p
    while True:
        z, value = pop_last(basis.vector)
        j = reducer(groebner, z, groebner.grades, r) if z >= 0 else -1
        if j < 0:
            return z, value
        tail_end = basis.ptr[j + 1] - 1
        add_entries(basis.vector, basis.rows, basis.values, basis.ptr[j], tail_end, p - value, p)


@helper
def _link(basis: Growing, k: Index, to: Index) -> None:
    """Let what comes before entry k in its row lead to this entry."""
    if basis.older[k] < 0:
        basis.oldest[basis.rows[k]] = to
    else:
        basis.newer[basis.older[k]] = to


@helper
def append(basis: Growing, r: Index, row: Index, value: Residue) -> None:
    """Add an entry to column r, which is the last so far."""
    k = basis.ptr[r + 1]
    basis.rows[k] = row
    basis.values[k] = value
    basis.columns[k] = r
    basis.older[k] = basis.newest[row]
    basis.newer[k] = -1
    basis.newest[row] = k
    _link(basis, k, k)
    basis.ptr[r + 1] = k + 1


@helper
def drop_block(basis: Growing, x: Index, block: Index) -> None:
    """Remove the terms in one block from the columns of the last generator, x."""
    first = basis.groebner.pivot_ptr[x]
    last = basis.groebner.pivot_ptr[x + 1]
    for k in range(basis.ptr[last] - 1, basis.ptr[first] - 1, -1):
        basis.newest[basis.rows[k]] = basis.older[k]
        _link(basis, k, int64(-1))
    start = basis.ptr[first]
    for r in range(first, last):
        end = basis.ptr[r + 1]
        basis.ptr[r + 1] = basis.ptr[r]
        for k in range(start, end):
            if block_of(basis, basis.rows[k]) != block:
                append(basis, r, int64(basis.rows[k]), int64(basis.values[k]))
        start = end
