"""The action of End(X) on the top of X, without End(X) itself and without holding its system.

Relations come in chunks. An unknown that earlier chunks have shown to vanish is left out of the
later ones, and of each chunk only the long equations stay. While the equations of some chunks are
set up, another thread lets the union-find absorb those of the chunks before them.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...graded import GradedMatrix, GroebnerBasis, LocalBases, sweep_order
from ...graded.matrix import grade_labels
from ...homs.algorithms.exact import equations
from ...homs.coordinates import Coordinates
from ...linalg import Batch, Columns, hstack, offsets, ranges
from ...linalg.projections import Projection
from ...linalg.union_find import UnionFind
from ...modules import Module, internals
from ...runtime import Indices, Integers, in_threads, steps
from ...runtime.chunks import STREAMED_RELATIONS

_AT_ONCE = 4  # chunks; not the number of threads, which would then show in the generators
_BYTES_PER_UNKNOWN = 30


class TopAction(NamedTuple):
    action: Batch  # of some endomorphisms, which spans that of all
    dim: int
    maps: Callable[[Columns], Batch]  # the matrices of their combinations, a column each


class _Chunk(NamedTuple):
    relations: GradedMatrix
    bases: LocalBases
    numbers: Indices  # of these unknowns among all


def streamed_top_action(module: Module) -> TopAction:
    """For a minimal presentation."""
    coordinates = Coordinates(module, module, _BYTES_PER_UNKNOWN)
    # Places are in lexicographic order, so those of a generator's own grade end its local basis.
    labels = grade_labels(module.generators)
    counts = np.bincount(labels)[labels]
    on_top = ranges(coordinates.bases.ptr[1:] - counts, counts)
    sets = UnionFind.of(len(coordinates))
    rest = sets.absorb(hstack(_long_equations(coordinates, sets)))
    projection = Projection(sets, rest, on_top)
    basis = projection.basis._replace(rows=on_top[projection.basis.rows].astype(np.int32))
    return TopAction(
        coordinates.matrices(basis),
        basis.num_columns,
        lambda combinations: coordinates.matrices(projection.lifted(combinations)),
    )


def _long_equations(coordinates: Coordinates, sets: UnionFind) -> list[Columns]:
    matrix = internals.presentation(coordinates.source)
    bases = coordinates.bases
    groebner = internals.groebner_basis(coordinates.target)
    matrix = matrix.take(sweep_order(matrix.column_grades))
    terms = offsets(np.diff(bases.ptr)[matrix.entries.rows])[matrix.entries.ptr]
    chunks = STREAMED_RELATIONS.runs(np.diff(terms), overhead=len(groebner.order))
    kept: list[Columns] = []

    def absorb_and_prepare(systems: list[Columns], following: list[Integers]) -> list[_Chunk]:
        for system in systems:
            rest = sets.absorb(system, last=False)
            kept.append(rest.take(np.arange(rest.num_columns)))  # a copy lets the rest go
        return [_without_zeros(matrix.take(chunk), bases, sets) for chunk in following]

    ready = absorb_and_prepare([], chunks[:_AT_ONCE])
    systems: list[Columns] = []
    if len(ready) == 1:
        return [_set_up(ready[0], groebner, len(coordinates))]
    for start in steps(range(_AT_ONCE, len(chunks) + _AT_ONCE, _AT_ONCE), "relations"):
        jobs: list[Callable[[], Any]] = [
            partial(absorb_and_prepare, systems, chunks[start : start + _AT_ONCE])
        ]
        jobs += [partial(_set_up, chunk, groebner, len(coordinates)) for chunk in ready]
        ready, *systems = in_threads(lambda job: job(), jobs, None)
    absorb_and_prepare(systems, [])
    return kept


def _without_zeros(relations: GradedMatrix, bases: LocalBases, sets: UnionFind) -> _Chunk:
    entries = relations.entries
    generators, rows = np.unique(entries.rows, return_inverse=True)
    entries = entries._replace(rows=rows.astype(np.int32), num_rows=len(generators))
    own = relations._replace(row_grades=relations.row_grades[generators], entries=entries)
    live, numbers = bases.select(generators.astype(np.int64), sets.parent, sets.weight)
    return _Chunk(own, live, numbers)


def _set_up(chunk: _Chunk, groebner: GroebnerBasis, num_unknowns: int) -> Columns:
    system = equations(chunk.relations, groebner, chunk.bases)
    return system._replace(rows=chunk.numbers.take(system.rows), num_rows=num_unknowns)
