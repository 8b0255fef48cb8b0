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
from ...homs.tops import split_top, top_action
from ...linalg import Batch, Columns, invert
from ...modules import Module
from ...runtime import Integers


class Blocks(NamedTuple):
    """A presentation in new generators, in which every relation stays within one part."""

    matrix: GradedMatrix
    parts: Integers  # of each new generator
    basis: Columns  # the new generators in terms of the old
    inverse: Columns


def split(minimal: GradedMatrix, rng: np.random.Generator) -> Blocks:
    minimal, before, back = untangled(minimal)
    module = Module._of(minimal if minimal.sites is not None else _components_apart(minimal))
    # It is minimal, and saying so spares a second completion.
    size, p = minimal.entries[3:]
    module._minimized = graded.Minimized(module._graded, np.arange(size), Columns.identity(size, p))
    algebra = end(module, "exact")
    basis, parts, idempotents, _ = split_top(top_action(algebra), algebra.dim, rng)
    maps = algebra._coordinates.matrices(algebra._basis @ idempotents).grouped()
    del algebra
    leading = basis.pivots()
    births, relations = module._graded.row_grades[leading], module._graded.column_grades
    repeats = 1
    while True:
        for _ in range(repeats):
            basis = graded.normal_form(module._stairs, _own_images(maps, basis, parts), births)
        inverse = invert(basis)
        pieces, origins = _cut(inverse @ minimal.entries, parts)
        if graded.normal_form(module._stairs, basis @ pieces, relations[origins]).nnz == 0:
            break
        repeats *= 2
    matrix = GradedMatrix(births, relations[origins], pieces, minimal.sites)
    needed = graded.minimal_columns(matrix)
    grades = minimal.row_grades[leading], minimal.column_grades[origins[needed]]
    matrix = GradedMatrix(*grades, pieces.take(needed), minimal.sites)
    return Blocks(matrix, parts, before @ basis, inverse @ back)


def _components_apart(matrix: GradedMatrix) -> GradedMatrix:
    """Move the connected components of a presentation to mutually incomparable grades.

    End of the result has no maps between components, which no summand needs and which are most.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    entries, size = matrix.entries, matrix.entries.num_rows
    edges = entries.rows, entries.pivots().repeat(entries.lengths())
    _, labels = connected_components(csr_array((np.ones(entries.nnz), edges), shape=(size, size)))
    rows, columns, _, _ = on_grid(matrix, own_grid(matrix))
    if matrix.num_parameters == 1:
        rows, columns = rows.repeat(2, axis=1), columns.repeat(2, axis=1)
    step = np.zeros(rows.shape[1])
    step[0], step[-1] = len(rows) + len(columns), -(len(rows) + len(columns))
    moves = labels[:, np.newaxis] * step
    return GradedMatrix(rows + moves, columns + moves[entries.pivots()], entries)


def _own_images(
    maps: tuple[Columns, Integers, Integers], basis: Columns, parts: Integers
) -> Columns:
    """Each vector under the map of its part. ``maps`` is a grouped :class:`Batch`."""
    images, ids, columns = maps
    keys = ids * basis.num_rows + columns
    owners = basis.entry_columns()
    wanted = parts[owners] * basis.num_rows + basis.rows
    at = keys.searchsorted(wanted).clip(max=len(keys) - 1)
    hit, shape = keys[at] == wanted, (len(keys), basis.num_columns)
    return images @ Columns.from_entries(at[hit], owners[hit], basis.values[hit], shape, basis.p)


def _cut(relations: Columns, parts: Integers) -> tuple[Columns, Integers]:
    """Each relation's share in each part, and the relation that it came from."""
    _, rows, values, size, p = relations
    shares = Batch(relations.entry_columns(), rows, parts[rows], values, (size, size), p)
    pieces, origins, _ = shares.grouped()
    return pieces, origins
