"""Simplices of one dimension, as the rows of an array of ascending vertex numbers."""

from __future__ import annotations

import numpy as np

from ..runtime import Integers, interruptible, require_memory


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
    return rows[order[np.diff(keys[order], prepend=-1) != 0]]


def find_rows(table: Integers, rows: Integers) -> Integers:
    """The place of each row in a table of distinct rows, or -1 if it is not there."""
    if len(table) == 0:
        return np.full(len(rows), -1)
    count = len(table) + len(rows)
    require_memory(8 * count * (rows.shape[1] + 4), f"looking up {len(rows):,} simplices")
    known, wanted = np.split(_keys(np.concatenate([table, rows])), [len(table)])
    order = interruptible(known.argsort, len(known))
    known = known[order]
    places = interruptible(lambda: known.searchsorted(wanted), len(wanted)).clip(max=len(known) - 1)
    return np.where(known[places] == wanted, order[places], -1)


def find_facets(simplices: Integers, faces: Integers) -> Integers:
    """Column i is the place among ``faces`` of each simplex without its vertex i, or -1."""
    size = simplices.shape[1]
    require_memory(2 * simplices.nbytes * (size - 1), f"the facets of {len(simplices):,} simplices")
    others = [[j for j in range(size) if j != i] for i in range(size)]
    return find_rows(faces, simplices[:, others].reshape(-1, size - 1)).reshape(-1, size)


def orientations(rows: Integers) -> Integers:
    """The sign of the permutation that sorts each row, or 0 if it repeats a vertex."""
    signs = np.ones(len(rows), np.int64)
    for j in range(rows.shape[1]):
        for i in range(j):
            signs *= np.sign(rows[:, j] - rows[:, i])
    return signs
