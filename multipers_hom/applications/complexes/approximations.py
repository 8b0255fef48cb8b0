"""One step of a Koszul coresolution: the minimal left approximation of a cokernel by a family.

A map from a sum of interval modules to V_J is a vector: its scalar at each birth of each summand.
For every J, the maps that vanish on the previous term are compared with those that factor through
the maps chosen so far, and what is missing is chosen too. Visiting near intervals first keeps that
list short; a last pass drops what later choices made redundant.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...linalg.field import inverse, plus, times
from ...runtime import Integers, grown_rows, helper, kernel, stopped


class Tables(NamedTuple):
    """A family on a grid, for kernels. Points are numbered in C order."""

    anchors: NDArray[np.int8]  # [J, point]: a birth of J below it, or -1 if it is not in J
    birth_ptr: Integers
    births: Integers  # their points
    relation_ptr: Integers
    relations: Integers  # rows of (point, birth, the birth that it equals there or -1 for zero)


@helper
def _components(tables: Tables, source: Any, target: Any, labels: Integers) -> bool:
    """Label each birth of the source by the basis map of Hom that is 1 on it; tell if there is any.

    The label is one more than the first birth of that map, or 0 if all maps vanish there.
    """
    first, inside = tables.birth_ptr[source], tables.anchors[target]
    count, alive = tables.birth_ptr[source + 1] - first, 0
    for i in range(count):
        labels[i] = i + 1 if inside[tables.births[first + i]] >= 0 else 0
        alive += labels[i] > 0
    for k in range(tables.relation_ptr[source], tables.relation_ptr[source + 1]):
        if alive == 0:
            break
        if inside[tables.relations[k, 0]] >= 0:
            one = labels[tables.relations[k, 1]]
            other = labels[tables.relations[k, 2]] if tables.relations[k, 2] >= 0 else 0
            alive -= one != other
            for i in range(count):
                if labels[i] == max(one, other):
                    labels[i] = min(one, other)
    return alive > 0


@kernel
def targets_of(tables: Tables, source: int, reaches: NDArray[np.bool_]) -> None:
    """Fill in, for every member, whether the source has a non-zero map to it."""
    labels = np.empty(128, np.int64)
    for target in range(len(reaches)):
        reaches[target] = _components(tables, source, target, labels)


@helper
def _insert(rows: Integers, pivots: Integers, count: Any, width: Any, p: int) -> bool:
    """Reduce row ``count`` by those before. If something is left, make it the next echelon row."""
    for k in range(count):
        factor = rows[count, pivots[k]]
        if factor != 0:
            for j in range(width):
                rows[count, j] = plus(rows[count, j], times(p - factor, rows[k, j], p), p)
    for pivot in range(width):
        if rows[count, pivot] != 0:
            unit = inverse(rows[count, pivot], p)
            for j in range(pivot, width):
                rows[count, j] = times(rows[count, j], unit, p)
            pivots[count] = pivot
            return True
    return False


@helper
def _unknowns(tables: Tables, summands: Integers, target: Any, reaches: Any, scratch: Any) -> Any:
    """Number a basis of Hom(term, V_target): the map that is 1 on each generator, or -1."""
    labels, owner, leader = scratch
    width, first = 0, 0
    for summand in summands:
        count = tables.birth_ptr[summand + 1] - tables.birth_ptr[summand]
        some = reaches[summand, target] and _components(tables, summand, target, labels)
        for i in range(count):
            if not some or labels[i] == 0:
                owner[first + i] = -1
            elif labels[i] == i + 1:
                owner[first + i], leader[width] = width, first + i
                width += 1
            else:
                owner[first + i] = owner[first + labels[i] - 1]
        first += count
    return width


@helper
def _factoring(
    tables: Tables, chosen: Integers, at: tuple[Any, Any, Any], state: Any, p: int
) -> Any:
    """An echelon basis of the maps to the target through chosen ones, up to rank ``enough``."""
    target, width, enough = at
    labels, leader, points, rows, pivots = state
    rank = 0
    for c in range(len(chosen)):
        through = chosen[c, 0]
        if rank == enough or through < 0 or not _components(tables, through, target, labels):
            continue
        for i in range(tables.birth_ptr[through + 1] - tables.birth_ptr[through]):
            if labels[i] == i + 1:
                for u in range(width):
                    anchor = tables.anchors[through, points[leader[u]]]
                    passes = anchor >= 0 and labels[anchor] == i + 1
                    rows[rank, u] = chosen[c, 1 + leader[u]] if passes else 0
                rank += _insert(rows, pivots, rank, width, p)
    return rank


@helper
def _constraints(
    inside: Any, previous: Any, owner: Integers, width: Any, state: Any, p: int
) -> Any:
    """An echelon basis of the conditions for a map to vanish on the previous term."""
    points, matrix = previous
    rows, pivots = state
    rank = 0
    for h in range(len(points)):
        if inside[points[h]] >= 0 and rank < width:
            for u in range(width):
                rows[rank, u] = 0
            for g in range(len(owner)):
                if matrix[h, g] != 0 and owner[g] >= 0:
                    rows[rank, owner[g]] = plus(rows[rank, owner[g]], matrix[h, g], p)
            rank += _insert(rows, pivots, rank, width, p)
    return rank


@helper
def _solution(conditions: Any, rank: Any, free: Any, width: Any, vector: Integers, p: int) -> bool:
    """The solution that is 1 at the unknown ``free`` and 0 at other free ones, if that is free."""
    rows, pivots = conditions
    for u in range(width):
        vector[u] = u == free
    for k in range(rank - 1, -1, -1):
        if pivots[k] == free:
            return False
        total = 0
        for u in range(width):
            total = plus(total, times(rows[k, u], vector[u], p), p)
        vector[pivots[k]] = times(total, p - 1, p)
    return True


@kernel
def approximate(
    tables: Tables,
    reaches: NDArray[np.bool_],
    summands: Integers,
    points: Integers,
    previous: tuple[Integers, Integers],
    targets: Integers,
    p: int,
    control: Integers,
) -> Integers:
    """Rows of (member, its map's scalar at each generator); a member of -1 marks a dropped row.

    The term has these summands and generators at these points. ``previous`` gives the points of the
    generators of the term before, and a row with the image of each. ``targets`` are tried in turn.
    """
    size = len(points)
    labels, owner, leader = (
        np.empty(128, np.int64),
        np.empty(size, np.int64),
        np.empty(size, np.int64),
    )
    conditions = np.empty((size + 1, size), np.int64), np.empty(size + 1, np.int64)
    rows, pivots = np.empty((size + 1, size), np.int64), np.empty(size + 1, np.int64)
    scratch, state = (labels, owner, leader), (labels, leader, points, rows, pivots)
    chosen, count = np.empty((size, size + 1), np.int64), 0
    for target in targets:
        width = _unknowns(tables, summands, target, reaches, scratch)
        bound = _constraints(tables.anchors[target], previous, owner, width, conditions, p)
        if bound == width:
            continue
        rank = _factoring(tables, chosen[:count], (target, width, width - bound), state, p)
        if rank == width - bound:
            continue
        chosen = grown_rows(chosen, count + width, control)
        if stopped(control, count):
            return chosen[:0]
        for free in range(width):
            solved = _solution(conditions, bound, free, width, rows[rank], p)
            if solved and _insert(rows, pivots, rank, width, p):
                chosen[count, 0] = target
                for g in range(size):
                    chosen[count, 1 + g] = rows[rank, owner[g]] if owner[g] >= 0 else 0
                rank, count = rank + 1, count + 1
    for c in range(count):
        target, chosen[c, 0] = chosen[c, 0], -1
        width = _unknowns(tables, summands, target, reaches, scratch)
        rank = _factoring(tables, chosen[:count], (target, width, width), state, p)
        for u in range(width):
            rows[rank, u] = chosen[c, 1 + leader[u]]
        if _insert(rows, pivots, rank, width, p):
            chosen[c, 0] = target
    return chosen[:count]
