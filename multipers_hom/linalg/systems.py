"""Homogeneous linear systems: a union-find absorbs short equations, and the rest is eliminated."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from ..runtime import (
    Flags,
    Index,
    Indices,
    Integers,
    Residue,
    helper,
    interruptible,
    kernel,
    reserve,
    run,
    stopped,
)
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
    sets = UnionFind.of(equations.num_rows)
    rest = sets.absorb(equations)
    if rest.num_columns:
        rest, unknowns = interruptible(partial(fill_reducing_order, rest), rest.nnz)
        rest = reduced_echelon(rest)
        rest = rest._replace(rows=unknowns[rest.rows])
    ptr, rows, values, free = run(
        _back_substitute, sets, rest, size=equations.num_rows, label="building the basis"
    )
    return Solutions(Columns(ptr, rows, values, equations.num_rows, equations.p), free)


def free_unknowns(equations: Columns) -> Integers:
    """The ``free`` of :func:`solutions`, one per dimension, without the basis."""
    sets = UnionFind.of(equations.num_rows)
    rest = sets.absorb(equations)
    is_free = (sets.parent == np.arange(rest.num_rows, dtype=np.int32)) & (sets.weight != 0)
    if rest.num_columns:
        rest, unknowns = interruptible(partial(fill_reducing_order, rest), rest.nnz)
        is_free[unknowns[echelon(rest).basis.pivots()]] = False
    return is_free.nonzero()[0]


def fill_reducing_order(
    rest: Columns, first: Flags | None = None, chosen: Integers | None = None
) -> tuple[Columns, Indices]:
    """Short equations first, and rare unknowns last, to be pivots: Markowitz's rule, used once.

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
    if counts.max(initial=0) < 2**16:
        return counts.astype(np.uint16).argsort(kind="stable")
    return counts.argsort(kind="stable")


@helper
def _count_entries(
    sets: UnionFind, role: Indices, rest: Columns, ptr: Integers, control: Integers
) -> None:
    """Count the entries of basis vector i into ``ptr[i + 2]``."""
    parent, weight = sets
    for u in range(len(parent)):
        if weight[u] == 0:
            continue
        i = role[parent[u]]
        if i >= 0:
            ptr[i + 2] += 1
            continue
        if stopped(control, u):
            return
        equation = -1 - i
        for k in range(rest.ptr[equation], rest.ptr[equation + 1] - 1):
            ptr[role[rest.rows[k]] + 2] += 1


@helper
def _append(basis: CscArrays, i: Index, unknown: Index, value: Residue) -> None:
    ptr, rows, values = basis
    end = ptr[i + 1]
    rows[end], values[end] = unknown, value
    ptr[i + 1] = end + 1


@helper
def _write_entries(
    sets: UnionFind, role: Indices, rest: Columns, basis: CscArrays, control: Integers
) -> None:
    """Write those entries. ``ptr[i + 1]`` moves from the start of vector i to its end."""
    parent, weight = sets
    p = rest.p
    for u in range(len(parent)):
        if weight[u] == 0:
            continue
        i = role[parent[u]]
        if i >= 0:
            _append(basis, i, u, weight[u])
            continue
        if stopped(control, u):
            return
        equation = -1 - i
        for k in range(rest.ptr[equation], rest.ptr[equation + 1] - 1):
            _append(basis, role[rest.rows[k]], u, times(p - rest.values[k], weight[u], p))


@kernel
def _back_substitute(
    sets: UnionFind, rest: Columns, control: Integers
) -> tuple[Integers, Indices, Indices, Indices]:
    """The basis and its free unknowns. A column of ``rest`` gives its last unknown by free ones."""
    parent, weight = sets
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
    _count_entries(sets, role, rest, ptr, control)
    for i in range(count):
        ptr[i + 2] += ptr[i + 1]
    rows = reserve(np.empty(0, np.int32), 0, ptr[-1], control)
    values = reserve(np.empty(0, np.int32), 0, ptr[-1], control)
    if not stopped(control, 0):
        _write_entries(sets, role, rest, (ptr, rows, values), control)
    return ptr[:-1], rows, values, free[:count]
