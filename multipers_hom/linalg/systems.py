"""Homogeneous linear systems in which most equations have one or two terms.

Those are settled by a union-find with weights: unknown u equals ``weight[u]`` times ``parent[u]``,
and a root has weight 1, or 0 once it is known to vanish. The rest goes to elimination.
"""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from ..runtime import (
    Index,
    Indices,
    Integers,
    Residue,
    aside,
    helper,
    int64,
    kernel,
    reserve,
    run,
    stopped,
)
from .columns import Columns, Parts, inverse_order
from .echelon import echelon, reduced_echelon
from .field import inverse, plus, times


class Forest(NamedTuple):
    parent: Indices
    weight: Indices
    notes: Indices  # a number per unknown, which each kernel uses in its own way


class Solutions(NamedTuple):
    """A basis whose vector i is 1 at the unknown ``free[i]`` and 0 at the other free unknowns."""

    basis: Columns
    free: Indices


def nullspace(matrix: Columns) -> Columns:
    """A basis of the vectors x with ``matrix @ x == 0``."""
    return solutions(matrix.transposed()).basis


def solutions(equations: Columns) -> Solutions:
    """Solve a system with one column per equation, whose rows may be in any order.

    The arrays of ``equations`` are used as scratch space.
    """
    parent, weight, rest = _settled(equations)
    if rest.num_columns:
        rest, unknowns = aside(partial(_ordered, rest), rest.nnz)
        rest = reduced_echelon(rest)
        rest = rest._replace(rows=unknowns[rest.rows])
    *parts, free = run(_expand, parent, weight, rest, size=len(parent), label="building the basis")
    return Solutions(Columns._make((*parts, equations.num_rows, equations.p)), free)


def free_unknowns(equations: Columns) -> Integers:
    """The ``free`` of :func:`solutions`, one per dimension, without the basis."""
    parent, weight, rest = _settled(equations)
    is_free = (parent == np.arange(len(parent), dtype=np.int32)) & (weight != 0)
    if rest.num_columns:
        rest, unknowns = aside(partial(_ordered, rest), rest.nnz)
        is_free[unknowns[echelon(rest).basis.pivots()]] = False
    return is_free.nonzero()[0]


def _settled(equations: Columns) -> tuple[Indices, Indices, Columns]:
    size = equations.nnz + equations.num_rows
    parent, weight, count = run(_settle, equations, size=size, label="solving short equations")
    ptr, rows, values, num_rows, p = equations
    end = ptr[count]
    return parent, weight, Columns(ptr[: count + 1], rows[:end], values[:end], num_rows, p)


def _ordered(rest: Columns) -> tuple[Columns, Indices]:
    """Arrange for little fill: short equations first, and rare unknowns last, to be pivots."""
    counts = np.bincount(rest.rows)
    unknowns = counts.nonzero()[0]
    unknowns = unknowns[(-counts[unknowns]).argsort(kind="stable")]
    rows = inverse_order(unknowns, len(counts)).astype(np.int32)[rest.rows]
    rest = rest._replace(rows=rows, num_rows=len(unknowns))
    return rest.take(rest.lengths().argsort(kind="stable")), unknowns.astype(np.int32)


@helper
def _find(parent: Indices, weight: Indices, unknown: Index, p: int) -> tuple[Index, Residue]:
    """The root of an unknown, and the multiple of it that the unknown equals. Halves the path."""
    node, factor = int64(unknown), int64(1)
    while parent[node] != node:
        above = parent[node]
        weight[node] = times(weight[node], weight[above], p)
        parent[node] = parent[above]
        factor = times(factor, weight[node], p)
        node = int64(parent[node])
    return node, factor * weight[node]


@helper
def _rewrite(equations: Columns, start: Index, end: Index, to: Index, forest: Forest) -> Index:
    """Write the entries ``start`` to ``end`` in terms of roots, from entry ``to`` on."""
    rows, values, p = equations.rows, equations.values, equations.p
    parent, weight, slot = forest
    length, cancelled = 0, False
    for k in range(start, end):
        root, factor = _find(parent, weight, rows[k], p)
        if factor == 0:
            continue
        value = times(values[k], factor, p)
        # A slot is believed only if the entry that it names points back, so none is ever cleared.
        seen = slot[root]
        if seen < length and rows[to + seen] == root:
            values[to + seen] = plus(values[to + seen], value, p)
            cancelled = True
        else:
            rows[to + length], values[to + length], slot[root] = root, value, length
            length += 1
    if not cancelled:
        return length
    kept = 0
    for k in range(to, to + length):
        if values[k] != 0:
            rows[to + kept], values[to + kept] = rows[k], values[k]
            kept += 1
    return kept


@helper
def _settle_once(
    equations: Columns, count: int, forest: Forest, settling: bool, control: Integers
) -> tuple[int, int]:
    """One pass over the first ``count`` equations. Returns how many are kept and settled."""
    ptr, rows, values, p = equations.ptr, equations.rows, equations.values, equations.p
    parent, weight = forest.parent, forest.weight
    kept, settled, start = 0, 0, 0
    for e in range(count):
        if stopped(control, e):
            return 0, 0
        to, end = ptr[kept], ptr[e + 1]
        length = _rewrite(equations, start, end, to, forest)
        start = end
        if length > 2 or (length > 0 and not settling):
            kept += 1
            ptr[kept] = to + length
        elif length == 1:
            weight[rows[to]] = 0
            settled += 1
        elif length == 2:
            high, low = (to, to + 1) if rows[to] > rows[to + 1] else (to + 1, to)
            parent[rows[high]] = rows[low]
            weight[rows[high]] = times(p - values[low], inverse(values[high], p), p)
            settled += 1
    return kept, settled


@kernel
def _settle(equations: Columns, control: Integers) -> tuple[Indices, Indices, int]:
    """Use up short equations. The ``count`` others move to the front, written in live roots."""
    ptr, num_unknowns, p = equations.ptr, equations.num_rows, equations.p
    parent, weight = np.empty(num_unknowns, np.int32), np.empty(num_unknowns, np.int32)
    for u in range(num_unknowns):
        parent[u], weight[u] = u, 1
    forest = Forest(parent, weight, np.zeros(num_unknowns, np.int32))
    count = settled = len(ptr) - 1
    while count > 0 and settled > 0:
        # Once a pass gains little, the last one only rewrites.
        count, settled = _settle_once(equations, count, forest, 16 * settled > count, control)
    for u in range(num_unknowns):  # parents precede children, so one pass flattens the forest
        above = parent[u]
        parent[u], weight[u] = parent[above], times(weight[u], weight[above], p)
    return parent, weight, count


@helper
def _substitute(
    forest: Forest, rest: Columns, basis: Parts, filling: int, control: Integers
) -> None:
    """Count the entries of vector i into ``ptr[i + 2]``, or fill them in, moving ``ptr[i + 1]``."""
    (parent, weight, role), (ptr, rows, values), p = forest, basis, rest.p
    for u in range(len(parent)):
        if weight[u] == 0:
            continue
        i = role[parent[u]]
        if i >= 0:
            if filling:
                rows[ptr[i + 1]], values[ptr[i + 1]] = u, weight[u]
            ptr[i + 2 - filling] += 1
            continue
        if stopped(control, u):
            return
        for k in range(rest.ptr[-1 - i], rest.ptr[-i] - 1):
            j = role[rest.rows[k]]
            if filling:
                rows[ptr[j + 1]], values[ptr[j + 1]] = u, times(p - rest.values[k], weight[u], p)
            ptr[j + 2 - filling] += 1


@kernel
def _expand(
    parent: Indices, weight: Indices, rest: Columns, control: Integers
) -> tuple[Integers, Indices, Indices, Indices]:
    """Back-substitute. Each column of ``rest`` gives its last unknown in terms of free ones."""
    # For a live root: the number of its basis vector, or -1 - e if equation e determines it.
    role = np.zeros(len(parent), np.int32)
    for e in range(len(rest.ptr) - 1):
        role[rest.rows[rest.ptr[e + 1] - 1]] = -1 - e
    free = np.empty(len(parent), np.int32)
    count = 0
    for u in range(len(parent)):
        if parent[u] == u and weight[u] != 0 and role[u] == 0:
            role[u], free[count] = count, u
            count += 1
    ptr = np.zeros(count + 2, np.int64)
    rows, values = np.empty(0, np.int32), np.empty(0, np.int32)
    for filling in range(2):
        if not stopped(control, 0):
            _substitute(Forest(parent, weight, role), rest, (ptr, rows, values), filling, control)
        if not filling:
            for i in range(count):
                ptr[i + 2] += ptr[i + 1]
            rows, values = reserve(rows, 0, ptr[-1], control), reserve(values, 0, ptr[-1], control)
    return ptr[:-1], rows, values, free[:count]
