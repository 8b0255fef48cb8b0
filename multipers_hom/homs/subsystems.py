"""Algorithm B on the subsystems of a large system that no equation joins.

A subsystem is some connected blocks of X's presentation with some of Y's Groebner basis. They are
solved on all cores, and each is small enough to stay near the processor.
"""

from __future__ import annotations

from collections.abc import Callable
from time import perf_counter
from typing import NamedTuple, TypeVar

import numpy as np

from ..graded import GradedMatrix
from ..linalg import Columns, Solutions, free_unknowns, hstack, offsets, solutions
from ..modules import internals
from ..runtime import Indices, Integers, in_threads
from ..runtime.chunks import SOURCE_BLOCKS, TARGET_BLOCKS, packed
from .algorithms.exact import equations
from .algorithms.system import Cost
from .coordinates import Coordinates

T = TypeVar("T")

_SAMPLES = 64  # generators of X, which are enough to weigh the blocks of Y


class _Subsystem(NamedTuple):
    unknowns: float  # an estimate
    relations: GradedMatrix  # on the subsystem's own generators of X
    generators: Integers  # their numbers in X
    is_chosen: Indices  # 0 or 1, by place of Y


class Subsystems:
    """The :class:`Solver` of Algorithm B. It sets up each subsystem just before it solves it."""

    to_maps = None

    def __init__(self, coordinates: Coordinates) -> None:
        self._coordinates = coordinates

    def solve(self) -> tuple[Solutions, Cost]:
        unknowns = len(self._coordinates)

        def solve(system: Columns, numbers: Indices | None) -> Solutions:
            basis, free = solutions(system)
            if numbers is None:
                return Solutions(basis, free)
            basis = basis._replace(rows=numbers[basis.rows], num_rows=unknowns)
            return Solutions(basis, numbers[free])

        results = self._for_each(solve)
        if len(results) == 1:
            return results[0]
        basis = hstack([found.basis for found, _ in results])
        free = np.concatenate([found.free for found, _ in results])
        costs = [cost for _, cost in results]
        return Solutions(basis, free), Cost._make(map(sum, zip(*costs, strict=True)))

    def free_unknowns(self) -> Integers:
        """Each of these coordinates lies in the block of the maps that it counts."""

        def solve(system: Columns, numbers: Indices | None) -> Integers | Indices:
            free = free_unknowns(system)
            return free if numbers is None else numbers[free]

        return np.concatenate([free for free, _ in self._for_each(solve)])

    def _for_each(self, solve: Callable[[Columns, Indices | None], T]) -> list[tuple[T, Cost]]:
        """``solve`` gets some equations and the numbers of their unknowns, or None for all."""
        coordinates = self._coordinates
        groebner = internals.groebner_basis(coordinates.target)

        def solved(subsystem: _Subsystem | None) -> tuple[T, Cost]:
            start = perf_counter()
            relations = internals.presentation(coordinates.source)
            bases = coordinates.bases
            numbers = None
            if subsystem is not None:
                relations = subsystem.relations
                bases, numbers = bases.select(
                    subsystem.generators, bases.places, subsystem.is_chosen
                )
            system = equations(relations, groebner, bases)
            middle = perf_counter()
            found = solve(system, numbers)
            solving = perf_counter() - middle
            return found, Cost(
                system.num_rows, system.num_columns, system.nnz, middle - start, solving
            )

        subsystems = _subsystems(coordinates)
        return in_threads(solved, subsystems, "solving") if len(subsystems) > 1 else [solved(None)]


def _subsystems(coordinates: Coordinates) -> list[_Subsystem]:
    """The largest first; none if the system is small. X is cut first, and then Y if need be."""
    source = internals.presentation(coordinates.source)
    ptr, places = coordinates.bases
    num_places = coordinates.target.num_generators
    if not SOURCE_BLOCKS.cuts(len(places), num_places):
        return []
    counts = np.diff(ptr)
    blocks = internals.groebner_basis(coordinates.target).columns.components()
    found = []
    size = SOURCE_BLOCKS.size(len(places), num_places)
    for generators, relations in block_chunks(source, counts, size):
        total = int(counts[generators].sum())
        overhead = max(num_places, (len(generators) + relations.entries.nnz) / 2)
        if not TARGET_BLOCKS.cuts(total, overhead):
            found.append(_Subsystem(total, relations, generators, np.ones(len(blocks), np.int32)))
            continue
        sample = generators[:: len(generators) // _SAMPLES + 1]
        seen = np.concatenate([places[ptr[x] : ptr[x + 1]] for x in sample])
        weights = np.bincount(blocks[seen], minlength=blocks.max() + 1) * total / max(len(seen), 1)
        chunks = packed(weights, TARGET_BLOCKS.size(total, overhead))
        for chunk, weight in enumerate(np.bincount(chunks, weights)):
            is_chosen = (chunks[blocks] == chunk).astype(np.int32)
            found.append(_Subsystem(weight, relations, generators, is_chosen))
    return sorted(found, key=lambda subsystem: -subsystem.unknowns)


def block_chunks(
    matrix: GradedMatrix, weights: Integers, size: float
) -> list[tuple[Integers, GradedMatrix]]:
    """Sums of connected blocks that weigh about ``size``, each after its generators' numbers."""
    entries = matrix.entries
    blocks = entries.components()
    chunks = packed(np.bincount(blocks, weights), size)[blocks]
    rows = chunks.argsort(kind="stable")
    used = np.flatnonzero(entries.lengths())
    owners = chunks[entries.rows[entries.ptr[used]]]
    starts = offsets(np.bincount(chunks))
    columns = used[owners.argsort(kind="stable")]
    ends = np.bincount(owners, minlength=len(starts) - 1).cumsum()
    places = np.empty(len(rows), np.int32)
    places[rows] = np.arange(len(rows)) - starts[chunks[rows]]
    found = []
    for own, chosen in zip(np.split(rows, starts[1:-1]), np.split(columns, ends[:-1]), strict=True):
        relations = entries.take(chosen)
        relations = relations._replace(rows=places[relations.rows], num_rows=len(own))
        births = matrix.row_grades[own]
        deaths = matrix.column_grades[chosen]
        found.append((own, GradedMatrix(births, deaths, relations, matrix.poset_grades)))
    return found
