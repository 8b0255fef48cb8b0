"""Algorithm B on the pieces of a large system that no equation joins.

A piece is some connected blocks of X's presentation with some of Y's Groebner basis. Pieces are
solved on all cores, and each is small enough to stay near the processor. They depend on the modules
alone.
"""

from __future__ import annotations

from collections.abc import Callable
from time import perf_counter
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ..graded import GradedMatrix
from ..linalg import Columns, Solutions, free_unknowns, hstack, offsets, solutions
from ..modules import internals
from ..runtime import Indices, Integers, in_threads
from .algorithms.exact import equations
from .coordinates import Coordinates

T = TypeVar("T")

_PIECE = 150_000  # unknowns
_PER_CELL = 6  # unknowns that a piece must have for each generator or entry that it goes through
_MOST_CUTS = 4  # of the target, for one group of the source: each goes through all its unknowns


class Cost(NamedTuple):
    """The size of a system, and the seconds that one core spent on it."""

    equations: int
    entries: int
    setting_up: float
    solving: float


class _Piece(NamedTuple):
    size: float
    relations: GradedMatrix  # on the piece's own generators of X
    generators: Integers  # their numbers in X
    is_chosen: Indices  # 0 or 1, by place of Y


class _Solved(NamedTuple, Generic[T]):
    found: T
    cost: Cost


def exact_solutions(coordinates: Coordinates) -> tuple[Solutions, Cost]:
    def solve(system: Columns, numbers: Indices | None) -> Solutions:
        basis, free = found = solutions(system)
        if numbers is None:
            return found
        rows = numbers[basis.rows]
        return Solutions(basis._replace(rows=rows, num_rows=len(coordinates)), numbers[free])

    parts = _by_piece(coordinates, solve)
    if len(parts) == 1:
        return parts[0]
    bases, free = zip(*(part.found for part in parts), strict=True)
    cost = Cost._make(map(sum, zip(*(part.cost for part in parts), strict=True)))
    return Solutions(hstack(bases), np.concatenate(free)), cost


def exact_free(coordinates: Coordinates) -> Integers:
    """One coordinate for each dimension of Hom, in the block of the maps that it counts."""

    def solve(system: Columns, numbers: Indices | None) -> Integers | Indices:
        return free_unknowns(system) if numbers is None else numbers[free_unknowns(system)]

    return np.concatenate([part.found for part in _by_piece(coordinates, solve)])


def _by_piece(
    coordinates: Coordinates, solve: Callable[[Columns, Indices | None], T]
) -> list[_Solved[T]]:
    """``solve`` gets a piece's equations and the numbers of its unknowns, or None for all."""
    groebner = internals.groebner_basis(coordinates.target)

    def solved(piece: _Piece | None) -> _Solved[T]:
        start = perf_counter()
        relations = internals.presentation(coordinates.source)
        bases = coordinates.bases
        numbers = None
        if piece is not None:
            relations = piece.relations
            bases, numbers = bases.part(piece.generators, bases.places, piece.is_chosen)
        system = equations(relations, groebner, bases)
        middle = perf_counter()
        count = system.num_columns
        entries = system.nnz
        found = solve(system, numbers)
        return _Solved(found, Cost(count, entries, middle - start, perf_counter() - middle))

    pieces = _pieces(coordinates)
    return in_threads(solved, pieces, "solving") if len(pieces) > 1 else [solved(None)]


def _pieces(coordinates: Coordinates) -> list[_Piece]:
    """The largest first; none if the system is small."""
    source = internals.presentation(coordinates.source)
    ptr, places = coordinates.bases
    size = max(_PIECE, _PER_CELL * coordinates.target.num_generators)
    if len(places) < 2 * size:
        return []
    counts = np.diff(ptr)
    blocks = internals.groebner_basis(coordinates.target).columns.components()
    pieces = []
    for generators, relations in block_groups(source, counts, size):
        total = int(counts[generators].sum())
        cells = len(generators) + relations.entries.nnz
        step = max(size, _PER_CELL * cells // 2, total / _MOST_CUTS)
        if total < 2 * step:
            pieces.append(_Piece(total, relations, generators, np.ones(len(blocks), np.int32)))
            continue
        some = generators[:: len(generators) // 64 + 1]  # enough to weigh the target's blocks
        seen = np.concatenate([places[ptr[x] : ptr[x + 1]] for x in some])
        weights = np.bincount(blocks[seen], minlength=blocks.max() + 1) * total / max(len(seen), 1)
        groups = _packed(weights, step)
        for group, weight in enumerate(np.bincount(groups, weights)):
            is_chosen = (groups[blocks] == group).astype(np.int32)
            pieces.append(_Piece(weight, relations, generators, is_chosen))
    return sorted(pieces, key=lambda piece: -piece.size)


def block_groups(
    matrix: GradedMatrix, weights: Integers, size: float
) -> list[tuple[Integers, GradedMatrix]]:
    """Sums of connected blocks that weigh about ``size``, each after its generators' numbers."""
    blocks = matrix.entries.components()
    entries = matrix.entries
    groups = _packed(np.bincount(blocks, weights), size)[blocks]
    rows = groups.argsort(kind="stable")
    used = np.flatnonzero(entries.lengths())
    owners = groups[entries.rows[entries.ptr[used]]]
    starts = offsets(np.bincount(groups))
    columns = used[owners.argsort(kind="stable")]
    ends = np.bincount(owners, minlength=len(starts) - 1).cumsum()
    places = np.empty(len(rows), np.int32)
    places[rows] = np.arange(len(rows)) - starts[groups[rows]]
    found = []
    for own, chosen in zip(np.split(rows, starts[1:-1]), np.split(columns, ends[:-1]), strict=True):
        part = entries.take(chosen)
        part = part._replace(rows=places[part.rows], num_rows=len(own))
        grades = matrix.row_grades[own], matrix.column_grades[chosen]
        found.append((own, GradedMatrix(*grades, part, matrix.poset_grades)))
    return found


def _packed(weights: np.ndarray, size: float) -> Integers:
    """A group for each weight, counted from 0. A weight over ``size`` is alone in its group."""
    is_large = weights > size
    running = np.where(is_large, 0, weights).cumsum()
    count = max(round(running[-1] / size), 1)
    groups = (running * (count / (running[-1] + 1))).astype(np.int64)
    groups[is_large] = count + np.arange(is_large.sum())
    return (np.bincount(groups) > 0).cumsum()[groups] - 1
