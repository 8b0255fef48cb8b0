"""The working column of every elimination: add entries in any order, take out the last first.

The values are dense. A tree of 64-bit words, in which node k has the children 64k+1 to 64k+64,
marks the rows that were touched, so each operation costs a few words whatever the height.
This is the bit tree pivot column of PHAT (Bauer, Kerber, Reininghaus and Wagner), over F_p.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..runtime import Index, Indices, Integers, Residue, allocating, helper, int64, top_bit
from .field import plus, times


class Accumulator(NamedTuple):
    values: Indices
    tree: Integers
    first_leaf: Index


@allocating
def accumulator(num_rows: int) -> Accumulator:
    first_leaf = 0
    leaves = 1
    while 64 * leaves < num_rows:
        first_leaf += leaves
        leaves *= 64
    tree = np.zeros(first_leaf + num_rows // 64 + 1, np.int64)
    return Accumulator(np.zeros(num_rows, np.int32), tree, first_leaf)


@helper
def _parent(node: Index) -> tuple[Index, int]:
    """The parent of a node, and the bit in it that stands for the node."""
    return (node - 1) >> 6, (node - 1) & 63


@helper
def add_entry(column: Accumulator, row: Index, value: Residue, p: int) -> None:
    values, tree, first_leaf = column
    values[row] = plus(values[row], value, p)
    node = first_leaf + (row >> 6)
    bit = row & 63
    while True:
        word = tree[node]
        tree[node] = word | (1 << bit)
        if word != 0 or node == 0:
            return
        node, bit = _parent(node)


@helper
def add_entries(
    column: Accumulator,
    rows: Indices,
    values: Indices,
    start: Index,
    end: Index,
    factor: Residue,
    p: int,
) -> None:
    """Add ``factor`` times the entries ``start`` to ``end`` of a sparse matrix."""
    for k in range(start, end):
        add_entry(column, int64(rows[k]), times(values[k], factor, p), p)


@helper
def pop_last(column: Accumulator) -> tuple[Index, Residue]:
    """Remove the last non-zero entry and return its row and value; row -1 if there is none."""
    values, tree, first_leaf = column
    while tree[0] != 0:
        node = 0
        while node < first_leaf:
            node = 64 * node + 1 + top_bit(tree[node])
        bit = top_bit(tree[node])
        row = 64 * (node - first_leaf) + bit
        tree[node] ^= 1 << bit
        while tree[node] == 0 and node > 0:
            node, bit = _parent(node)
            tree[node] ^= 1 << bit
        value = int64(values[row])
        if value != 0:
            values[row] = 0
            return row, value
    return -1, 0


@helper
def reverse_and_scale(
    rows: Indices, values: Indices, start: Index, end: Index, factor: Residue, p: int
) -> None:
    """Turn entries written last first into a column, rows ascending, scaled by ``factor``."""
    low = start
    high = end - 1
    while low <= high:
        rows[low], rows[high] = rows[high], rows[low]
        values[low], values[high] = times(values[high], factor, p), times(values[low], factor, p)
        low += 1
        high -= 1


@helper
def pop_all(column: Accumulator, rows: Indices, values: Indices, start: Index, p: int) -> Index:
    """Move the column into a sparse matrix from entry ``start`` on, and return where it ends."""
    end = start
    row, value = pop_last(column)
    while row >= 0:
        rows[end], values[end] = row, value
        end += 1
        row, value = pop_last(column)
    reverse_and_scale(rows, values, start, end, 1, p)
    return end
