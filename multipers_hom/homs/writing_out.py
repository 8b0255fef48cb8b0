"""Carrying many maps to other generators: the product L M R for each matrix M.

The products are far larger than the matrices, so each entry is written just once, in its final
place. A first pass counts the entries. Most matrices have one, and give a column times a row.
"""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..graded import LocalBases
from ..linalg import Columns
from ..linalg.accumulator import Accumulator, accumulator, add_entries, add_entry, pop_last
from ..linalg.field import times
from ..runtime import (
    Index,
    Integers,
    grown_rows,
    helper,
    in_threads,
    int64,
    kernel,
    require_memory,
    run,
    stopped,
)
from ..runtime.chunks import BASIS_MAPS

# Fields of an entry of L M. NEXT is another entry in its row, or -1.
ROW, COLUMN, VALUE, NEXT = range(4)


class Factors(NamedTuple):
    """L and R, for matrices M in the coordinates of these local bases."""

    bases: LocalBases
    left: Columns  # the column of L for each place
    right: Columns  # the rows of R


class FlatMatrices(NamedTuple):
    """A compressed row for each matrix, in the order of the arguments of SciPy's ``csr_array``."""

    values: Integers
    places: Integers  # ``row * width + column``
    ptr: Integers


class _Scratch(NamedTuple):
    column: Accumulator
    row: Accumulator
    heads: Integers  # for each row an entry of L M, or -1
    entries: Integers


def written_out(vectors: Columns, factors: Factors) -> FlatMatrices:
    """The product for each vector of coordinates, with ascending places."""
    count = vectors.num_columns
    shares = BASIS_MAPS.shares(vectors.nnz, overhead=factors.right.num_columns)
    bounds = [count * share // shares for share in range(shares + 1)]

    def fill(flat: FlatMatrices, size: int) -> None:
        def share(ends: tuple[int, int]) -> None:
            run(_fill, vectors, factors, *ends, flat, size=size, label="writing out", total=count)

        in_threads(share, list(pairwise(bounds)), None)

    ptr = np.zeros(count + 1, np.int64)
    nothing = np.empty(0, np.int64)
    fill(FlatMatrices(nothing, nothing, ptr), vectors.nnz + factors.left.nnz + factors.right.nnz)
    total = int(ptr.cumsum(out=ptr)[-1])
    require_memory(16 * total, "the basis, written out,")
    flat = FlatMatrices(np.empty(total, np.int64), np.empty(total, np.int64), ptr)
    if total:
        fill(flat, vectors.nnz + total)
    return flat


@helper
def _column_of(bases: LocalBases, coordinate: Index, guess: Index) -> Index:
    """The column of M in which a coordinate lies."""
    ptr = bases.ptr
    if ptr[guess] <= coordinate < ptr[guess + 1]:
        return guess
    low = 0
    high = len(ptr) - 1
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if ptr[middle] <= coordinate else (low, middle)
    return low


@helper
def _write_outer_product(
    factors: Factors, place: Index, x: Index, value: int, flat: FlatMatrices, start: Index
) -> None:
    _, left, right = factors
    end = start
    for k in range(left.ptr[place], left.ptr[place + 1]):
        factor = times(value, left.values[k], left.p)
        offset = left.rows[k] * right.num_rows
        for m in range(right.ptr[x], right.ptr[x + 1]):
            flat.places[end] = offset + right.rows[m]
            flat.values[end] = times(factor, right.values[m], left.p)
            end += 1


@helper
def _most_entries(vectors: Columns, j: Index, factors: Factors) -> int:
    """A bound on the entries of L M."""
    bases, left, right = factors
    most = 0
    for k in range(vectors.ptr[j], vectors.ptr[j + 1]):
        place = bases.places[vectors.rows[k]]
        most += left.ptr[place + 1] - left.ptr[place]
    return min(most, left.num_rows * right.num_rows)


@helper
def _left_product(vectors: Columns, j: Index, factors: Factors, scratch: _Scratch) -> int:
    """List the entries of L M, column by column, and give their number."""
    bases, left, _ = factors
    column, _, _, entries = scratch
    count = 0
    x = int64(0)
    k = vectors.ptr[j]
    while k < vectors.ptr[j + 1]:
        x = _column_of(bases, int64(vectors.rows[k]), x)
        while k < vectors.ptr[j + 1] and vectors.rows[k] < bases.ptr[x + 1]:
            place = bases.places[vectors.rows[k]]
            start = left.ptr[place]
            end = left.ptr[place + 1]
            add_entries(column, left.rows, left.values, start, end, vectors.values[k], left.p)
            k += 1
        row, value = pop_last(column)
        while row >= 0:
            entries[count, ROW] = row
            entries[count, COLUMN] = x
            entries[count, VALUE] = value
            count += 1
            row, value = pop_last(column)
    return count


@helper
def _right_product(
    scratch: _Scratch, listed: int, right: Columns, flat: FlatMatrices, end: Index
) -> int:
    """Multiply the listed entries by R, row by row, and give the number of entries.

    If ``flat`` has room, they are written last first, before ``end``.
    """
    used_rows, row, heads, entries = scratch
    for k in range(listed):
        y = entries[k, ROW]
        if heads[y] < 0:
            add_entry(used_rows, y, 1, right.p)
        entries[k, NEXT] = heads[y]
        heads[y] = k
    count = 0
    y, _ = pop_last(used_rows)
    while y >= 0:
        while heads[y] >= 0:
            k = heads[y]
            start = right.ptr[entries[k, COLUMN]]
            stop = right.ptr[entries[k, COLUMN] + 1]
            add_entries(row, right.rows, right.values, start, stop, entries[k, VALUE], right.p)
            heads[y] = entries[k, NEXT]
        x, value = pop_last(row)
        while x >= 0:
            count += 1
            if len(flat.values):
                flat.places[end - count] = y * right.num_rows + x
                flat.values[end - count] = value
            x, value = pop_last(row)
        y, _ = pop_last(used_rows)
    return count


@helper
def _fill_outer_products(
    vectors: Columns, factors: Factors, first: Index, last: Index, flat: FlatMatrices
) -> Index:
    """Go through the matrices from ``first`` on while they have one entry. Gives the next one."""
    bases, left, right = factors
    x = int64(0)
    for j in range(first, last):
        k = vectors.ptr[j]
        if vectors.ptr[j + 1] != k + 1:
            return j
        x = _column_of(bases, int64(vectors.rows[k]), x)
        place = int64(bases.places[vectors.rows[k]])
        if len(flat.values):
            _write_outer_product(factors, place, x, int64(vectors.values[k]), flat, flat.ptr[j])
        else:
            height = left.ptr[place + 1] - left.ptr[place]
            flat.ptr[j + 1] = height * (right.ptr[x + 1] - right.ptr[x])
    return last


@kernel
def _fill(
    vectors: Columns, factors: Factors, first: int, last: int, flat: FlatMatrices, control: Integers
) -> None:
    """Write the products ``first`` to ``last``. If ``flat`` has no room, count them in ``ptr``."""
    height = factors.left.num_rows
    column = accumulator(height)
    row = accumulator(factors.right.num_rows)
    heads = np.empty(height, np.int64)
    for y in range(height):
        heads[y] = -1
    entries = np.empty((height, 4), np.int64)
    j = first
    while j < last and not stopped(control, j):
        if vectors.ptr[j + 1] == vectors.ptr[j] + 1:
            j = _fill_outer_products(vectors, factors, j, min(j + 256, last), flat)
            continue
        entries = grown_rows(entries, _most_entries(vectors, j, factors), control)
        if stopped(control, j):
            break
        scratch = _Scratch(column, row, heads, entries)
        listed = _left_product(vectors, j, factors, scratch)
        count = _right_product(scratch, listed, factors.right, flat, flat.ptr[j + 1])
        if len(flat.values) == 0:
            flat.ptr[j + 1] = count
        j += 1
