"""Finding generators in which a minimal presentation is block diagonal, with indecomposable blocks.

For each primitive idempotent of the top take any endomorphism e that acts as it. By Fitting's lemma
the image of a high power of e is an indecomposable summand with that top. These images together
generate X and have its dimensions, so their sum is direct, although the e are not orthogonal. So it
is enough to apply to each generator its own e, again and again, until the relations fall apart.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ... import graded
from ...graded import GradedMatrix
from ...graded.grids import on_grid, own_grid
from ...graded.rebasing import untangled
from ...homs import end
from ...homs.inside import combined_maps
from ...homs.tops import Splitting, split_top, top_action
from ...linalg import Batch, Columns, invert
from ...linalg.batches import Grouped
from ...modules import Module, inside
from ...runtime import Integers


class Blocks(NamedTuple):
    """A presentation in new generators, in which every relation stays within one part."""

    matrix: GradedMatrix
    parts: Integers  # of each new generator
    basis: Columns  # the new generators in terms of the old
    inverse: Columns


class _Cut(NamedTuple):
    matrix: GradedMatrix  # the shares of the old relations, on the new generators
    origins: Integers  # the old relation of each share
    basis: Columns
    inverse: Columns


def split(minimal: GradedMatrix, rng: np.random.Generator) -> Blocks:
    minimal, before, back = untangled(minimal)
    apart = minimal if minimal.sites is not None else _components_apart(minimal)
    module = inside.module(apart, is_minimal=True)
    top, maps = _idempotents(module, rng)
    found = _iterated(module, top, maps)
    # From the grades that the components were moved to, back to their own.
    needed = graded.minimal_columns(found.matrix)
    grades = minimal.row_grades[top.vectors.pivots()], minimal.column_grades[found.origins[needed]]
    matrix = GradedMatrix(*grades, found.matrix.entries.take(needed), minimal.sites)
    return Blocks(matrix, top.parts, before @ found.basis, found.inverse @ back)


def _idempotents(module: Module, rng: np.random.Generator) -> tuple[Splitting, Grouped]:
    """The parts of the top, and an endomorphism for each. End itself, which is large, is let go."""
    algebra = end(module, "exact")
    top = split_top(top_action(algebra), algebra.dim, rng)
    return top, combined_maps(algebra, top.idempotents).grouped()


def _iterated(module: Module, top: Splitting, maps: Grouped) -> _Cut:
    """Apply each part's map to its own generators, twice as often in each round, until they split.

    The maps fix their generators on the top, so these are always a basis. They split the module
    when each relation's share in each part is a relation by itself.
    """
    old, stairs = inside.presentation(module), inside.staircase(module)
    basis, births, repeats = top.vectors, old.row_grades[top.vectors.pivots()], 1
    while True:
        for _ in range(repeats):
            basis = graded.normal_form(stairs, _own_images(maps, basis, top.parts), births)
        inverse = invert(basis)
        shares = _shares(inverse @ old.entries, top.parts)
        grades = old.column_grades[shares.ids]
        if graded.normal_form(stairs, basis @ shares.vectors, grades).nnz == 0:
            matrix = GradedMatrix(births, grades, shares.vectors, old.sites)
            return _Cut(matrix, shares.ids, basis, inverse)
        repeats *= 2


def _components_apart(matrix: GradedMatrix) -> GradedMatrix:
    """Move the connected components of a presentation to mutually incomparable grades.

    End of the result has no maps between components, which no summand needs and which are most.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    entries, size = matrix.entries, matrix.entries.num_rows
    edges = entries.rows, entries.pivots().repeat(entries.lengths())
    graph = csr_array((np.ones(entries.nnz), edges), shape=(size, size))
    _count, labels = connected_components(graph)
    indexed = on_grid(matrix, own_grid(matrix))
    rows, columns = indexed.row_grades, indexed.column_grades
    if matrix.num_parameters == 1:
        rows, columns = rows.repeat(2, axis=1), columns.repeat(2, axis=1)
    step = np.zeros(rows.shape[1])
    step[0], step[-1] = len(rows) + len(columns), -(len(rows) + len(columns))
    moves = labels[:, np.newaxis] * step
    return GradedMatrix(rows + moves, columns + moves[entries.pivots()], entries)


def _own_images(maps: Grouped, basis: Columns, parts: Integers) -> Columns:
    """Each vector under the map of its part."""
    images, ids, columns = maps
    keys = ids * basis.num_rows + columns
    owners = basis.entry_columns()
    wanted = parts[owners] * basis.num_rows + basis.rows
    at = keys.searchsorted(wanted).clip(max=len(keys) - 1)
    hit, shape = keys[at] == wanted, (len(keys), basis.num_columns)
    return images @ Columns.from_entries(at[hit], owners[hit], basis.values[hit], shape, basis.p)


def _shares(relations: Columns, parts: Integers) -> Grouped:
    """Each relation's entries in each part, as a column whose id is that relation."""
    rows, shape = relations.rows, (relations.num_rows,) * 2
    owners = relations.entry_columns()
    return Batch(owners, rows, parts[rows], relations.values, shape, relations.p).grouped()
