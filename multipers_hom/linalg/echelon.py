"""Gaussian elimination of columns, and what follows from it: ranks, remainders and solving."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..runtime import Index, Indices, Integers, helper, kernel, memory_limit, reserve, run, stopped
from .accumulator import Accumulator, accumulator, add_entries, pop_last, reverse_and_scale
from .columns import Columns, CscArrays, hstack, inverse_order, vstack
from .dense import dense_echelon
from .field import inverse

_DENSITY = 32  # a column is dense if it fills one in this many of the rows without a pivot
_DENSE_WORK = 4_000_000  # entries added since the first dense column, before the method changes
_BYTES_PER_CELL = 32  # of the dense remainder: its table, and its way in and out


class Echelon(NamedTuple):
    basis: Columns  # of the column space, with distinct pivots of value 1
    sources: Integers  # ascending: the columns that are independent of those before them


def echelon(matrix: Columns) -> Echelon:
    """Each column modulo those before it. Once they fill in, the rest is eliminated densely."""
    size = matrix.nnz
    total = matrix.num_columns
    cells = memory_limit() // _BYTES_PER_CELL
    ptr, rows, values, sources, done = run(
        _echelon, matrix, cells, size=size, label="eliminating", total=total
    )
    basis = Columns(ptr, rows, values, matrix.num_rows, matrix.p)
    if done == total:
        return Echelon(basis, sources)
    rest = remainder(matrix.take(np.arange(done, total)), basis)
    used = np.flatnonzero(np.bincount(rest.rows))
    found, later = dense_echelon(rest.take_rows(used))
    found = found._replace(rows=used.astype(np.int32)[found.rows], num_rows=matrix.num_rows)
    return Echelon(hstack([basis, found]), np.concatenate([sources, done + later]))


def reduced_echelon(matrix: Columns) -> Columns:
    """The unique basis of the column space with ascending pivots, each alone in its row."""
    basis = echelon(matrix).basis
    return echelon(basis.take(basis.pivots().argsort())).basis


def rank(matrix: Columns) -> int:
    return echelon(matrix).basis.num_columns


def remainder(vectors: Columns, basis: Columns) -> Columns:
    """Each vector modulo a ``basis`` from :func:`echelon`: what is left has no pivot row."""
    owner = inverse_order(basis.pivots(), basis.num_rows)
    size = vectors.nnz + basis.nnz
    total = vectors.num_columns
    arrays = run(_remainder, vectors, basis, owner, size=size, label="reducing", total=total)
    return Columns(*arrays, vectors.num_rows, vectors.p)


def solve(matrix: Columns, targets: Columns) -> Columns | None:
    """Some ``x`` with ``matrix @ x == targets``, or None if there is none."""
    width = matrix.num_columns
    p = matrix.p
    # The rows on top record how each column was formed.
    basis = echelon(vstack([Columns.identity(width, p), matrix])).basis
    left = remainder(vstack([Columns.zeros(width, targets.num_columns, p), targets]), basis)
    if (left.rows >= width).any():
        return None
    return left._replace(num_rows=width).scaled(-1)


def invert(matrix: Columns) -> Columns:
    inverse = solve(matrix, Columns.identity(matrix.num_rows, matrix.p))
    if inverse is None:
        raise ValueError("the matrix is singular")
    return inverse


@helper
def _reduce(
    column: Accumulator,
    basis: CscArrays,
    owner: Integers,
    rows: Indices,
    values: Indices,
    start: Index,
    p: int,
) -> tuple[Index, int]:
    """Empty ``column``: cancel the rows that have an owner, write the others last first.

    Gives the end of what was written, and the number of entries that were added on the way.
    """
    ptr, basis_rows, basis_values = basis
    end = start
    added = 0
    row, value = pop_last(column)
    while row >= 0:
        j = owner[row]
        if j >= 0:
            add_entries(column, basis_rows, basis_values, ptr[j], ptr[j + 1] - 1, p - value, p)
            added += ptr[j + 1] - ptr[j]
        else:
            rows[end], values[end] = row, value
            end += 1
        row, value = pop_last(column)
    return end, added


@helper
def _is_sparse(length: int, rows_without_pivot: int) -> bool:
    return _DENSITY * (length - _DENSITY) < rows_without_pivot


@helper
def _dense_is_better(work: int, cells: int, most_cells: int) -> bool:
    """Whether the sparse work on dense columns has outgrown a table of ``cells``, and that fits."""
    return work > max(_DENSE_WORK, cells) and cells <= most_cells


@kernel
def _echelon(
    matrix: Columns, most_cells: int, control: Integers
) -> tuple[Integers, Indices, Indices, Integers, int]:
    """The arrays of the basis, its sources, and the number of columns that it accounts for.

    Before column j, the ``count`` basis columns span the columns before j, and ``owner`` has for
    each row the basis column with that pivot, or -1. The first ``sparse`` basis columns are sparse.
    If the later ones prove too dear they are dropped, and the caller goes on densely from there.
    """
    old_ptr, old_rows, old_values, num_rows, p = matrix
    width = len(old_ptr) - 1
    greatest_rank = min(width, num_rows)
    ptr = np.zeros(greatest_rank + 1, np.int64)
    sources = np.empty(greatest_rank, np.int64)
    rows = np.empty(num_rows, np.int32)
    values = np.empty(num_rows, np.int32)
    owner = np.empty(num_rows, np.int64)
    for row in range(num_rows):
        owner[row] = -1
    column = accumulator(num_rows)
    count = 0
    sparse = 0
    dense_work = 0
    done = width
    for j in range(width):
        start = ptr[count]
        if start + num_rows > len(rows):
            rows = reserve(rows, start, num_rows, control)
            values = reserve(values, start, num_rows, control)
        if stopped(control, j) or count == greatest_rank:
            break

        # Reduce column j by the basis. What is left, if anything, joins the basis.
        add_entries(column, old_rows, old_values, old_ptr[j], old_ptr[j + 1], 1, p)
        end, added = _reduce(column, (ptr, rows, values), owner, rows, values, start, p)
        if end > start:
            owner[rows[start]] = count
            sources[count] = j
            reverse_and_scale(rows, values, start, end, inverse(values[start], p), p)
            if sparse == count and _is_sparse(end - start, num_rows - count):
                sparse += 1
            count += 1
            ptr[count] = end

        # From the first dense column on, weigh the work against starting again from it.
        if sparse < count:
            dense_work += added
            cells = (num_rows - sparse) * (width - sources[sparse])
            if _dense_is_better(dense_work, cells, most_cells):
                count = sparse
                done = sources[sparse]
                break
    return ptr[: count + 1], rows[: ptr[count]], values[: ptr[count]], sources[:count], done


@kernel
def _remainder(vectors: Columns, basis: Columns, owner: Integers, control: Integers) -> CscArrays:
    old_ptr, old_rows, old_values, num_rows, p = vectors
    ptr = np.zeros(len(old_ptr), np.int64)
    rows = np.empty(num_rows, np.int32)
    values = np.empty(num_rows, np.int32)
    column = accumulator(num_rows)
    arrays = basis.ptr, basis.rows, basis.values
    for j in range(len(ptr) - 1):
        if ptr[j] + num_rows > len(rows):
            rows = reserve(rows, ptr[j], num_rows, control)
            values = reserve(values, ptr[j], num_rows, control)
        if stopped(control, j):
            break
        add_entries(column, old_rows, old_values, old_ptr[j], old_ptr[j + 1], 1, p)
        ptr[j + 1] = _reduce(column, arrays, owner, rows, values, ptr[j], p)[0]
        reverse_and_scale(rows, values, ptr[j], ptr[j + 1], 1, p)
    return ptr, rows[: ptr[-1]], values[: ptr[-1]]
