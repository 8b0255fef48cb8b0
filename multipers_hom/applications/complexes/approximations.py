"""The next term of a Koszul coresolution: a minimal left approximation by a family.

The current *term* is a sum of members, with a generator at each birth of each summand. A map from
it to a member V_J is a vector: its scalar at each generator. For every J, the maps that vanish on
the previous term are compared with those that factor through the maps chosen so far, and what is
missing is chosen too. Visiting near intervals first keeps that list short; a last pass drops what
later choices made redundant. The spaces have a few dimensions, so elimination here is dense.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...linalg.field import inverse, plus, times
from ...runtime import Flags, Index, Integers, grown_rows, helper, kernel, stopped

POINT, BIRTH, EQUAL = range(3)  # fields of a relation
MEMBER, SCALARS = range(2)  # fields of a chosen map: its target, and where its scalars begin
DROPPED = -1  # in place of a member


class Tables(NamedTuple):
    """A family on a grid, for kernels. Points are numbered in C order."""

    birth_below: NDArray[np.int8]  # [J, point]: a birth of J below it, or -1 if it is outside J
    birth_ptr: Integers
    births: Integers  # their points
    relation_ptr: Integers
    relations: Integers  # at POINT, this BIRTH equals the birth EQUAL, or zero if that is -1
    most_births: int  # of any member


class DenseTerm(NamedTuple):
    """The term to map from, and the map into it from the term before."""

    summands: Integers
    points: Integers  # of its generators
    previous_points: Integers
    incoming: Integers  # a row per generator of the previous term, with its image


class _Basis(NamedTuple):
    """The basis of Hom(term, V_J) for the current J: each map is 1 on a set of generators."""

    owner: Integers  # generator -> the map that is 1 on it, or -1
    first_generator: Integers  # map -> its first generator
    labels: Integers  # scratch for _components


class _DenseEchelon(NamedTuple):
    """Dense rows, each 1 at its pivot and 0 at the earlier pivots; one more is room to work."""

    rows: Integers
    pivots: Integers


@helper
def _components(tables: Tables, source: Index, target: Index, labels: Integers) -> bool:
    """Label each birth of the source by the basis map of Hom that is 1 on it; tell if there is any.

    The label is one more than the first birth of that map, or 0 if all maps vanish there. Each
    relation of the source inside the target merges two labels, or one with 0.
    """
    first = tables.birth_ptr[source]
    inside = tables.birth_below[target]
    count = tables.birth_ptr[source + 1] - first
    alive = 0
    for i in range(count):
        labels[i] = i + 1 if inside[tables.births[first + i]] >= 0 else 0
        alive += labels[i] > 0  # without a branch, for speed, and likewise below
    for k in range(tables.relation_ptr[source], tables.relation_ptr[source + 1]):
        if alive == 0:
            break
        if inside[tables.relations[k, POINT]] >= 0:
            one = labels[tables.relations[k, BIRTH]]
            other = labels[tables.relations[k, EQUAL]] if tables.relations[k, EQUAL] >= 0 else 0
            alive -= one != other
            for i in range(count):
                if labels[i] == max(one, other):
                    labels[i] = min(one, other)
    return alive > 0


@kernel
def mark_targets(tables: Tables, source: Index, has_map: Flags) -> None:
    """Fill in, for every member, whether the source has a non-zero map to it."""
    labels = np.empty(tables.most_births, np.int64)
    for target in range(len(has_map)):
        has_map[target] = _components(tables, source, target, labels)


@helper
def _insert(echelon: _DenseEchelon, rank: int, width: int, p: int) -> bool:
    """Reduce row ``rank`` by those before. If something is left, make it the next echelon row."""
    rows, pivots = echelon
    for k in range(rank):
        factor = rows[rank, pivots[k]]
        if factor != 0:
            for j in range(width):
                rows[rank, j] = plus(rows[rank, j], times(p - factor, rows[k, j], p), p)
    for pivot in range(width):
        if rows[rank, pivot] != 0:
            unit = inverse(rows[rank, pivot], p)
            for j in range(pivot, width):
                rows[rank, j] = times(rows[rank, j], unit, p)
            pivots[rank] = pivot
            return True
    return False


@helper
def _hom_basis(
    tables: Tables, term: DenseTerm, target: Index, has_map: Flags, basis: _Basis
) -> int:
    """Fill in the basis of Hom(term, V_target), summand by summand, and return its dimension."""
    owner, first_generator, labels = basis
    width = 0
    first = 0
    for summand in term.summands:
        count = tables.birth_ptr[summand + 1] - tables.birth_ptr[summand]
        some = has_map[summand, target] and _components(tables, summand, target, labels)
        for i in range(count):
            if not some or labels[i] == 0:
                owner[first + i] = -1
            elif labels[i] == i + 1:
                owner[first + i] = width
                first_generator[width] = first + i
                width += 1
            else:
                owner[first + i] = owner[first + labels[i] - 1]
        first += count
    return width


@helper
def _vanishing_conditions(
    tables: Tables,
    term: DenseTerm,
    target: Index,
    basis: _Basis,
    width: int,
    found: _DenseEchelon,
    p: int,
) -> int:
    """The conditions for a map to vanish on the previous term, in echelon form; returns the rank.

    There is one for each previous generator inside the target: the map kills its image.
    """
    rows = found.rows
    owner = basis.owner
    rank = 0
    for h in range(len(term.previous_points)):
        if tables.birth_below[target, term.previous_points[h]] >= 0 and rank < width:
            for u in range(width):
                rows[rank, u] = 0
            for g in range(len(owner)):
                if term.incoming[h, g] != 0 and owner[g] >= 0:
                    rows[rank, owner[g]] = plus(rows[rank, owner[g]], term.incoming[h, g], p)
            if _insert(found, rank, width, p):
                rank += 1
    return rank


@helper
def _factoring_maps(
    tables: Tables,
    term: DenseTerm,
    chosen: Integers,
    target: Index,
    basis: _Basis,
    width: int,
    enough: int,
    found: _DenseEchelon,
    p: int,
) -> int:
    """The maps to the target that factor through chosen ones, in echelon form; returns the rank.

    Each is a chosen map followed by a basis map from its member to the target, which keeps the
    scalars at the generators in one component. The search ends at the rank ``enough``.
    """
    first_generator = basis.first_generator
    labels = basis.labels
    rank = 0
    for c in range(len(chosen)):
        through = chosen[c, MEMBER]
        if rank == enough or through == DROPPED or not _components(tables, through, target, labels):
            continue
        for i in range(tables.birth_ptr[through + 1] - tables.birth_ptr[through]):
            if labels[i] == i + 1:
                for u in range(width):
                    birth = tables.birth_below[through, term.points[first_generator[u]]]
                    passes = birth >= 0 and labels[birth] == i + 1
                    found.rows[rank, u] = chosen[c, SCALARS + first_generator[u]] if passes else 0
                if _insert(found, rank, width, p):
                    rank += 1
    return rank


@helper
def _solution(
    conditions: _DenseEchelon, rank: int, free: Index, width: int, vector: Integers, p: int
) -> bool:
    """The solution that is 1 at the unknown ``free`` and 0 at other free ones, if that is free."""
    rows, pivots = conditions
    for u in range(width):
        vector[u] = 1 if u == free else 0
    for k in range(rank - 1, -1, -1):
        if pivots[k] == free:
            return False
        total = 0
        for u in range(width):
            total = plus(total, times(rows[k, u], vector[u], p), p)
        vector[pivots[k]] = times(total, p - 1, p)
    return True


@helper
def _drop_redundant(
    tables: Tables,
    term: DenseTerm,
    chosen: Integers,
    has_map: Flags,
    basis: _Basis,
    work: _DenseEchelon,
    p: int,
) -> None:
    """Drop, one at a time, each map that factors through the others that are left.

    What is left stays an approximation throughout, and in the end is a minimal one.
    """
    for c in range(len(chosen)):
        target = chosen[c, MEMBER]
        chosen[c, MEMBER] = DROPPED
        width = _hom_basis(tables, term, target, has_map, basis)
        rank = _factoring_maps(tables, term, chosen, target, basis, width, width, work, p)
        for u in range(width):
            work.rows[rank, u] = chosen[c, SCALARS + basis.first_generator[u]]
        if _insert(work, rank, width, p):
            chosen[c, MEMBER] = target


@kernel
def approximate(
    tables: Tables, has_map: Flags, term: DenseTerm, targets: Integers, p: int, control: Integers
) -> Integers:
    """The chosen maps, a row each, some of them marked as dropped. ``targets`` are tried in turn.

    Once a target has had its turn, every map to it that vanishes on the previous term factors
    through the chosen ones.
    """
    size = len(term.points)
    labels = np.empty(tables.most_births, np.int64)
    basis = _Basis(np.empty(size, np.int64), np.empty(size, np.int64), labels)
    conditions = _DenseEchelon(np.empty((size + 1, size), np.int64), np.empty(size + 1, np.int64))
    covered = _DenseEchelon(np.empty((size + 1, size), np.int64), np.empty(size + 1, np.int64))
    chosen = np.empty((size, SCALARS + size), np.int64)
    count = 0
    for target in targets:
        width = _hom_basis(tables, term, target, has_map, basis)
        bound = _vanishing_conditions(tables, term, target, basis, width, conditions, p)
        wanted = width - bound
        if wanted == 0:
            continue
        rank = _factoring_maps(
            tables, term, chosen[:count], target, basis, width, wanted, covered, p
        )
        if rank == wanted:
            continue
        chosen = grown_rows(chosen, count + width, control)
        if stopped(control, count):
            return chosen[:0]
        for free in range(width):
            solved = _solution(conditions, bound, free, width, covered.rows[rank], p)
            if solved and _insert(covered, rank, width, p):
                chosen[count, MEMBER] = target
                for g in range(size):
                    owner = basis.owner[g]
                    chosen[count, SCALARS + g] = covered.rows[rank, owner] if owner >= 0 else 0
                rank += 1
                count += 1
    _drop_redundant(tables, term, chosen[:count], has_map, basis, covered, p)
    return chosen[:count]
