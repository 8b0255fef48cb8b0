"""Simplices of one dimension, as the rows of an array of ascending vertex numbers."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..runtime import (
    Index,
    Indices,
    Integers,
    helper,
    interruptible,
    kernel,
    require_memory,
    run,
    stopped,
)

_SCATTER = 0x61C8864680B583EB  # 2**64 over the square of the golden ratio, for hashing
_FREE = -1


def _keys(rows: Integers) -> Integers:
    """One integer per row, in the rows' lexicographic order."""
    keys = np.zeros(len(rows), np.int64)
    if len(rows) == 0:
        return keys
    for column in rows.T:
        if int(column.max()) - int(column.min()) >= 2**31:
            column = np.unique_inverse(column).inverse_indices
        column = column - column.min()
        base = int(column.max()) + 1
        if (int(keys.max()) + 1) * base >= 2**63:
            keys = np.unique_inverse(keys).inverse_indices
        keys = keys * base + column
    return keys


def distinct_rows(rows: Integers) -> Integers:
    """Each row once, in lexicographic order."""
    keys = _keys(rows)
    order = interruptible(keys.argsort, len(keys))
    return rows.take(order[np.diff(keys[order], prepend=-1) != 0], axis=0)


def find_rows(table: Integers, rows: Integers) -> Integers:
    """The place of each row in a table of distinct rows, or -1 if it is not there."""
    return _find_faces(table, rows, [range(rows.shape[1])]).ravel()


def find_facets(simplices: Integers, faces: Integers) -> Integers:
    """Column i is the place among ``faces`` of each simplex without its vertex i, or -1."""
    size = simplices.shape[1]
    return _find_faces(faces, simplices, [[j for j in range(size) if j != i] for i in range(size)])


def _find_faces(table: Integers, rows: Integers, choices: Sequence[Sequence[int]]) -> Integers:
    total = len(rows) * len(choices)
    if len(table) == 0:
        return np.full((len(rows), len(choices)), -1)
    require_memory(16 * len(table) + 8 * total, f"looking up {total:,} simplices")
    columns = np.array(choices, np.int64)
    slots = np.full(2 << len(table).bit_length(), _FREE, np.int32)
    size = table.size + len(rows) * columns.size
    return run(_look_up, rows, columns, table, slots, size=size, label="looking up simplices")


def orientations(rows: Integers) -> Integers:
    """The sign of the permutation that sorts each row, or 0 if it repeats a vertex."""
    signs = np.ones(len(rows), np.int64)
    for j in range(rows.shape[1]):
        for i in range(j):
            signs *= np.sign(rows[:, j] - rows[:, i])
    return signs


@helper
def _slot(table: Integers, slots: Indices, row: Integers) -> Index:
    """The slot with the number of this row in the table, or else the free one for it."""
    slot = 0
    for i in range(len(row)):
        slot = (slot + row[i]) * _SCATTER
        slot ^= slot >> 32
    while True:
        slot &= len(slots) - 1
        if slots[slot] == _FREE:
            return slot
        differences = 0
        for i in range(len(row)):
            differences |= table[slots[slot], i] ^ row[i]
        if differences == 0:
            return slot
        slot += 1


@kernel
def _look_up(
    rows: Integers, choices: Integers, table: Integers, slots: Indices, control: Integers
) -> Integers:
    """Hash the table's rows into ``slots``, whose length is a power of two. Then find each face."""
    found = np.empty((len(rows), len(choices)), np.int64)
    face = np.empty(choices.shape[1], np.int64)
    for r in range(len(table)):
        if stopped(control, 0):
            return found
        slots[_slot(table, slots, table[r])] = r
    for r in range(len(rows)):
        if stopped(control, r):
            break
        for c in range(len(choices)):
            for i in range(len(face)):
                face[i] = rows[r, choices[c, i]]
            found[r, c] = slots[_slot(table, slots, face)]
    return found
