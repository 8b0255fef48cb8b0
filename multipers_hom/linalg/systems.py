"""Homogeneous linear systems. Short equations are settled first, and the rest is eliminated."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from ..runtime import Flags, Indices, Integers, helper, interruptible, kernel, reserve, run, stopped
from .columns import Columns, CscArrays
from .echelon import echelon, reduced_echelon
from .field import times
from .union_find import UnionFind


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
    forest = UnionFind.of(equations.num_rows)
    rest = forest.settle(equations)
    if rest.num_columns:
        rest, unknowns = interruptible(partial(ordered, rest), rest.nnz)
        rest = reduced_echelon(rest)
        rest = rest._replace(rows=unknowns[rest.rows])
    *parts, free = run(_expand, forest, rest, size=equations.num_rows, label="building the basis")
    return Solutions(Columns._make((*parts, equations.num_rows, equations.p)), free)


def free_unknowns(equations: Columns) -> Integers:
    """The ``free`` of :func:`solutions`, one per dimension, without the basis."""
    forest = UnionFind.of(equations.num_rows)
    rest = forest.settle(equations)
    is_free = (forest.parent == np.arange(rest.num_rows, dtype=np.int32)) & (forest.weight != 0)
    if rest.num_columns:
        rest, unknowns = interruptible(partial(ordered, rest), rest.nnz)
        is_free[unknowns[echelon(rest).basis.pivots()]] = False
    return is_free.nonzero()[0]


def ordered(
    rest: Columns, first: Flags | None = None, chosen: Integers | None = None
) -> tuple[Columns, Indices]:
    """Arrange for little fill: short equations first, and rare unknowns last, to be pivots.

    Gives the old number of each unknown too. Those that are flagged come ``first`` of all.
    """
    chosen = np.arange(rest.num_columns) if chosen is None else chosen
    rest = rest.take(chosen[_ascending(rest.lengths()[chosen])])
    counts = np.bincount(rest.rows, minlength=0 if first is None else len(first))
    if first is not None:
        counts[first] += counts.max(initial=0) + 1
    unknowns = (counts > 0).nonzero()[0].astype(np.int32)
    unknowns = unknowns[_ascending(counts.max(initial=0) - counts[unknowns])]
    places = np.empty(len(counts), np.int32)
    places[unknowns] = np.arange(len(unknowns))
    return rest._replace(rows=places.take(rest.rows), num_rows=len(unknowns)), unknowns


def _ascending(counts: Integers) -> Integers:
    """The stable order, which NumPy finds in linear time for 16-bit numbers."""
    return (counts.astype(np.uint16) if counts.max(initial=0) < 2**16 else counts).argsort(
        kind="stable"
    )


@helper
def _substitute(
    forest: UnionFind,
    role: Indices,
    rest: Columns,
    basis: CscArrays,
    filling: int,
    control: Integers,
) -> None:
    """Count the entries of vector i into ``ptr[i + 2]``, or fill them in, moving ``ptr[i + 1]``."""
    parent, weight = forest
    ptr, rows, values = basis
    p = rest.p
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
                rows[ptr[j + 1]] = u
                values[ptr[j + 1]] = times(p - rest.values[k], weight[u], p)
            ptr[j + 2 - filling] += 1


@kernel
def _expand(
    forest: UnionFind, rest: Columns, control: Integers
) -> tuple[Integers, Indices, Indices, Indices]:
    """Back-substitute. Each column of ``rest`` gives its last unknown in terms of free ones."""
    parent, weight = forest
    # For a live root: the number of its basis vector, or -1 - e if equation e determines it.
    role = np.zeros(len(parent), np.int32)
    for e in range(len(rest.ptr) - 1):
        role[rest.rows[rest.ptr[e + 1] - 1]] = -1 - e
    free = np.empty(len(parent), np.int32)
    count = 0
    for u in range(len(parent)):
        if parent[u] == u and weight[u] != 0 and role[u] == 0:
            role[u] = count
            free[count] = u
            count += 1
    ptr = np.zeros(count + 2, np.int64)
    rows = np.empty(0, np.int32)
    values = np.empty(0, np.int32)
    for filling in range(2):
        if not stopped(control, 0):
            _substitute(forest, role, rest, (ptr, rows, values), filling, control)
        if not filling:
            for i in range(count):
                ptr[i + 2] += ptr[i + 1]
            rows = reserve(rows, 0, ptr[-1], control)
            values = reserve(values, 0, ptr[-1], control)
    return ptr[:-1], rows, values, free[:count]
