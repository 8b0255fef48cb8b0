"""The action of End(X) on the top of X, without End(X) itself and without holding its system.

Relations come in batches. An unknown that earlier batches have shown to vanish is left out of the
later ones, and of each batch only the long equations stay. While some batches are set up, another
thread settles those before them.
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
from ...linalg import Batch, Columns, hstack, ranges
from ...linalg.projections import Projection
from ...linalg.union_find import UnionFind
from ...modules import Module, internals
from ...runtime import Indices, Integers, in_threads, steps

_BATCH = 400_000  # pairs of an entry of X's presentation and an unknown of its generator
_WAVE = 4  # batches that are set up at once
_BYTES_PER_UNKNOWN = 30


class TopAction(NamedTuple):
    action: Batch  # of some endomorphisms, which spans that of all
    dim: int
    maps: Callable[[Columns], Batch]  # the matrices of their combinations, a column each


class _Batch(NamedTuple):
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
    forest = UnionFind.of(len(coordinates))
    rest = forest.settle(hstack(_long_equations(coordinates, forest)))
    projection = Projection(forest, rest, on_top)
    basis = projection.basis._replace(rows=on_top[projection.basis.rows].astype(np.int32))
    return TopAction(
        coordinates.matrices(basis),
        basis.num_columns,
        lambda combinations: coordinates.matrices(projection.lifted(combinations)),
    )


def _long_equations(coordinates: Coordinates, forest: UnionFind) -> list[Columns]:
    matrix = internals.presentation(coordinates.source)
    bases = coordinates.bases
    groebner = internals.groebner_basis(coordinates.target)
    matrix = matrix.take(sweep_order(matrix.column_grades))
    work = np.diff(bases.ptr)[matrix.entries.rows].cumsum()[matrix.entries.ptr[1:] - 1]
    size = max(_BATCH, 10 * len(groebner.order))
    batches = np.split(np.arange(len(work)), np.flatnonzero(np.diff(work // size)) + 1)
    kept: list[Columns] = []

    def settle_and_prepare(systems: list[Columns], wave: list[Integers]) -> list[_Batch]:
        for system in systems:
            rest = forest.settle(system, last=False)
            kept.append(rest.take(np.arange(rest.num_columns)))  # a copy lets the rest go
        return [_without_zeros(matrix.take(batch), bases, forest) for batch in wave]

    ready = settle_and_prepare([], batches[:_WAVE])
    systems: list[Columns] = []
    if len(ready) == 1:
        return [_set_up(ready[0], groebner, len(coordinates))]
    for start in steps(range(_WAVE, len(batches) + _WAVE, _WAVE), "relations"):
        jobs: list[Callable[[], Any]] = [
            partial(settle_and_prepare, systems, batches[start : start + _WAVE])
        ]
        jobs += [partial(_set_up, batch, groebner, len(coordinates)) for batch in ready]
        ready, *systems = in_threads(lambda job: job(), jobs, None)
    settle_and_prepare(systems, [])
    return kept


def _without_zeros(relations: GradedMatrix, bases: LocalBases, forest: UnionFind) -> _Batch:
    entries = relations.entries
    generators, rows = np.unique(entries.rows, return_inverse=True)
    entries = entries._replace(rows=rows.astype(np.int32), num_rows=len(generators))
    own = relations._replace(row_grades=relations.row_grades[generators], entries=entries)
    return _Batch(own, *bases.part(generators.astype(np.int64), forest.parent, forest.weight))


def _set_up(batch: _Batch, groebner: GroebnerBasis, num_unknowns: int) -> Columns:
    system = equations(batch.relations, groebner, batch.bases)
    return system._replace(rows=batch.numbers.take(system.rows), num_rows=num_unknowns)
