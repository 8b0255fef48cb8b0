"""Linear equations with one or two terms, solved by a weighted union-find with path halving.

Unknown u equals ``weight[u]`` times ``parent[u]``. A root has weight 1, or 0 once it is known to
vanish, and no parent has a greater number than its child. An equation is *absorbed* once the
union-find implies it: one term makes a root vanish, and two terms join two roots.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..runtime import Index, Indices, Integers, Residue, helper, int64, kernel, run, stopped
from .columns import Columns
from .field import inverse, plus, times

_SCATTER = 0x9E3779B1  # Knuth's multiplier, for hashing


class UnionFind(NamedTuple):
    parent: Indices
    weight: Indices

    @staticmethod
    def of(num_unknowns: int) -> UnionFind:
        return UnionFind(np.arange(num_unknowns, dtype=np.int32), np.ones(num_unknowns, np.int32))

    def absorb(self, equations: Columns, *, last: bool = True) -> Columns:
        """Absorb the short equations, in place, and give the others.

        The ``last`` call repeats while that pays. Then every parent is a root, and the equations
        that are left name live roots only.
        """
        ptr, rows, values, num_rows, p = equations
        longest = int(equations.lengths().max(initial=0))
        slots = np.full(4 << longest.bit_length(), -1, np.int64)
        size = equations.nnz + num_rows if last else equations.nnz
        count = run(_absorb, equations, self, slots, last, size=size, label="solving")
        return Columns(ptr[: count + 1], rows[: ptr[count]], values[: ptr[count]], num_rows, p)


@helper
def _find(sets: UnionFind, unknown: Index, p: int) -> tuple[Index, Residue]:
    """The root of an unknown, and the multiple of it that the unknown equals. Halves the path."""
    parent, weight = sets
    node = int64(unknown)
    factor = int64(1)
    while parent[node] != node:
        above = parent[node]
        weight[node] = times(weight[node], weight[above], p)
        parent[node] = parent[above]
        factor = times(factor, weight[node], p)
        node = int64(parent[node])
    return node, factor * weight[node]


@helper
def _rewrite(
    equations: Columns,
    start: Index,
    end: Index,
    to: Index,
    sets: UnionFind,
    slots: Integers,
    now: int,
) -> Index:
    """Write the entries ``start`` to ``end`` in terms of roots, from entry ``to`` on.

    ``slots`` hashes each root to ``now`` plus its place. Smaller values are stale, and are free.
    """
    rows = equations.rows
    values = equations.values
    p = equations.p
    length = 0
    cancelled = False
    for k in range(start, end):
        root, factor = _find(sets, rows[k], p)
        if factor == 0:
            continue
        value = times(values[k], factor, p)
        slot = (root * _SCATTER >> 24) & (len(slots) - 1)
        while slots[slot] >= now and rows[to + slots[slot] - now] != root:
            slot = (slot + 1) & (len(slots) - 1)
        if slots[slot] >= now:
            seen = to + slots[slot] - now
            values[seen] = plus(values[seen], value, p)
            cancelled = True
        else:
            rows[to + length] = root
            values[to + length] = value
            slots[slot] = now + length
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
def _absorb_once(
    equations: Columns,
    count: int,
    sets: UnionFind,
    slots: Integers,
    clock: int,
    absorbing: bool,
    control: Integers,
) -> tuple[int, int]:
    """One pass over the first ``count`` equations. Returns how many are kept and absorbed."""
    ptr = equations.ptr
    rows = equations.rows
    values = equations.values
    p = equations.p
    parent, weight = sets
    kept = 0
    absorbed = 0
    start = 0
    for e in range(count):
        if stopped(control, e):
            return 0, 0
        to = ptr[kept]
        end = ptr[e + 1]
        if end == start + 1 and absorbing:  # the commonest kind
            weight[_find(sets, rows[start], p)[0]] = 0
            absorbed += 1
            start = end
            continue
        length = _rewrite(equations, start, end, to, sets, slots, clock + start)
        start = end
        if length > 2 or (length > 0 and not absorbing):
            kept += 1
            ptr[kept] = to + length
        elif length == 1:
            weight[rows[to]] = 0
            absorbed += 1
        elif length == 2:
            high, low = (to, to + 1) if rows[to] > rows[to + 1] else (to + 1, to)
            parent[rows[high]] = rows[low]
            weight[rows[high]] = times(p - values[low], inverse(values[high], p), p)
            absorbed += 1
    return kept, absorbed


@kernel
def _absorb(
    equations: Columns, sets: UnionFind, slots: Integers, last: bool, control: Integers
) -> int:
    """The equations that are not absorbed move to the front. Returns their number."""
    parent, weight = sets
    count = len(equations.ptr) - 1
    absorbed = count
    clock = 0
    while count > 0 and absorbed > 0 and (last or clock == 0):
        # Once a pass gains little, the last one only rewrites.
        pays = 16 * absorbed > count
        count, absorbed = _absorb_once(equations, count, sets, slots, clock, pays, control)
        clock += len(equations.rows) + 1
    if last:
        for u in range(len(parent)):  # parents come first, so one pass leads each to its root
            above = parent[u]
            parent[u] = parent[above]
            weight[u] = times(weight[u], weight[above], equations.p)
    return count
