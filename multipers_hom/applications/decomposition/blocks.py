"""Finding generators in which a minimal presentation is block diagonal, with indecomposable blocks.

For each primitive idempotent of the top take any endomorphism e that acts as it. By Fitting's lemma
the image of a high power of e is an indecomposable summand with that top. These images together
generate X and have its dimensions, so their sum is direct, although the e are not orthogonal. So it
is enough to apply to each generator its own e, again and again, until the relations fall apart.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ... import graded
from ...graded import GradedMatrix
from ...graded.grids import blocks_apart, on_grid, own_grid
from ...graded.rebasing import ChangeOfGenerators, with_sparser_generators
from ...homs.tops import Splitting, split_top
from ...linalg import Batch, Columns, block_diagonal, invert
from ...linalg.batches import Grouped
from ...modules import Module, internals
from ...runtime import Integers
from .top_action import streamed_top_action

_LARGE_BLOCK = 600  # generators


class Blocks(NamedTuple):
    """A presentation in new generators, in which every relation stays within one part."""

    matrix: GradedMatrix
    parts: Integers  # of each new generator
    basis: Columns  # the new generators in terms of the old
    inverse: Columns


class _Separated(NamedTuple):
    matrix: GradedMatrix  # each old relation, cut into its entries in each part
    origins: Integers  # the old relation that each column comes from
    basis: Columns
    inverse: Columns


def split(minimal: GradedMatrix, rng: np.random.Generator) -> Blocks:
    return _by_blocks(
        with_sparser_generators(minimal), lambda joined: _in_better_axis_order(joined, rng)
    )


def _by_blocks(
    sparse: ChangeOfGenerators, split_joined: Callable[[GradedMatrix], Blocks]
) -> Blocks:
    """A generator that cut no relation is a summand as it stands. The others are passed on."""
    matrix = sparse.matrix
    blocks = matrix.entries.components()
    is_alone = np.bincount(blocks)[blocks] == 1
    alone = np.flatnonzero(is_alone)
    joined = np.flatnonzero(~is_alone)
    own = is_alone[matrix.entries.pivots()]
    identity = Columns.identity(len(alone), matrix.p)
    found = Blocks(
        matrix.submatrix(alone, np.flatnonzero(own)), np.arange(len(alone)), identity, identity
    )
    if len(joined):
        others = split_joined(matrix.submatrix(joined, np.flatnonzero(~own)))
        found = Blocks(
            graded.graded_sum([found.matrix, others.matrix]),
            np.concatenate([found.parts, len(alone) + others.parts]),
            block_diagonal([identity, others.basis]),
            block_diagonal([identity, others.inverse]),
        )
    order = np.concatenate([alone, joined])
    return found._replace(
        basis=sparse.basis.take(order) @ found.basis,
        inverse=found.inverse @ sparse.inverse.take_rows(order),
    )


def _in_better_axis_order(matrix: GradedMatrix, rng: np.random.Generator) -> Blocks:
    """A large block may fall apart further, and be sparser, when its axes are in reverse order."""
    largest = np.bincount(matrix.entries.components()).max()
    if matrix.poset_grades is None and largest > _LARGE_BLOCK:
        other = with_sparser_generators(matrix.mirrored())
        if other.matrix.entries.nnz < matrix.entries.nnz:
            found = _by_blocks(other, lambda joined: _by_idempotents(joined, rng))
            return found._replace(matrix=found.matrix.mirrored())
    return _by_idempotents(matrix, rng)


def _by_idempotents(minimal: GradedMatrix, rng: np.random.Generator) -> Blocks:
    apart = minimal
    if minimal.poset_grades is None:
        # Most endomorphisms go from one connected block to another, and no summand needs those.
        apart, _ = blocks_apart(on_grid(minimal, own_grid(minimal)), minimal.entries.components())
    module = internals.module(apart)
    top, maps = _idempotents(module, rng)
    found = _fitting_iteration(module, top, maps)
    # From the grades that the blocks were moved to, back to their own.
    needed = graded.minimal_columns(found.matrix)
    matrix = GradedMatrix(
        minimal.row_grades[top.vectors.pivots()],
        minimal.column_grades[found.origins[needed]],
        found.matrix.entries.take(needed),
        minimal.poset_grades,
    )
    return Blocks(matrix, top.parts, found.basis, found.inverse)


def _idempotents(module: Module, rng: np.random.Generator) -> tuple[Splitting, Grouped]:
    """The parts of the top, and an endomorphism for each. The system, which is large, is let go."""
    action, count, maps = streamed_top_action(module)
    top = split_top(action, count, rng)
    return top, maps(top.idempotents).grouped()


def _fitting_iteration(module: Module, top: Splitting, maps: Grouped) -> _Separated:
    """Apply each part's map to its own generators, twice as often in each round, until they split.

    The maps fix their generators modulo the radical, so these are always a basis. They split the
    module when the entries of each relation in each part are a relation by themselves.
    """
    old = internals.presentation(module)
    groebner = internals.groebner_basis(module)
    basis = top.vectors
    births = old.row_grades[top.vectors.pivots()]
    repeats = 1
    while True:
        for _ in range(repeats):
            basis = graded.normal_form(groebner, _own_images(maps, basis, top.parts), births)
        inverse = invert(basis)
        cut = _cut_by_part(inverse @ old.entries, top.parts)
        grades = old.column_grades[cut.ids]
        if graded.normal_form(groebner, basis @ cut.vectors, grades).nnz == 0:
            matrix = GradedMatrix(births, grades, cut.vectors, old.poset_grades)
            return _Separated(matrix, cut.ids, basis, inverse)
        repeats *= 2


def _own_images(maps: Grouped, basis: Columns, parts: Integers) -> Columns:
    """Each vector under the map of its part."""
    images, ids, columns = maps
    keys = ids * basis.num_rows + columns
    owners = basis.entry_columns()
    wanted = parts[owners] * basis.num_rows + basis.rows
    at = keys.searchsorted(wanted).clip(max=len(keys) - 1)
    hit = keys[at] == wanted
    shape = (len(keys), basis.num_columns)
    return images @ Columns.from_entries(at[hit], owners[hit], basis.values[hit], shape, basis.p)


def _cut_by_part(relations: Columns, parts: Integers) -> Grouped:
    """Each relation's entries in each part, as a column whose id is that relation."""
    rows = relations.rows
    shape = (relations.num_rows,) * 2
    owners = relations.entry_columns()
    return Batch(owners, rows, parts[rows], relations.values, shape, relations.p).grouped()
