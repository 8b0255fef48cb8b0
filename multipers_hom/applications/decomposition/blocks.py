"""Finding generators in which a minimal presentation is block diagonal, with indecomposable blocks.

Sparser generators split off most summands, and :mod:`.attaching` splits the large blocks that are
left. Small blocks, and those that it leaves open, are split by their endomorphisms.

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
from ...graded.matrix import grade_labels
from ...graded.rebasing import ChangeOfGenerators, with_sparser_generators
from ...homs.tops import Splitting, split_top
from ...linalg import Batch, Columns, block_diagonal, invert
from ...linalg.batches import Grouped
from ...modules import Module, internals
from ...runtime import Flags, Integers
from .attaching import attached
from .top_action import streamed_top_action

_LARGE_BLOCK = 600  # generators
_ROUNDS = 4
# Attaching is given up when it has cost about what the endomorphisms would.
_PAIRS_PER_WORK = 16
_WORK_PER_ENTRY = 30
_WORK_PER_TIE = 100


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
    return _after(
        with_sparser_generators(minimal), lambda joined: _in_better_axis_order(joined, rng)
    )


def _after(
    change: ChangeOfGenerators,
    split_open: Callable[[GradedMatrix], Blocks],
    is_open: Flags | None = None,
    ranks: Integers | None = None,
) -> Blocks:
    """Keep the connected blocks that are known to be indecomposable, and pass on the others.

    Those have an open generator, or by default more than one. They are passed on by their ranks.
    """
    matrix = change.matrix
    blocks = matrix.entries.components()
    is_open = np.bincount(blocks)[blocks] > 1 if is_open is None else is_open
    is_passed = np.bincount(blocks, is_open)[blocks] > 0
    kept = np.flatnonzero(~is_passed)
    passed = np.flatnonzero(is_passed)
    if ranks is not None:
        passed = passed[ranks[passed].argsort(kind="stable")]
    theirs = is_passed[matrix.entries.pivots()]
    parts = np.unique_inverse(blocks[kept]).inverse_indices
    identity = Columns.identity(len(kept), matrix.p)
    found = Blocks(matrix.submatrix(kept, np.flatnonzero(~theirs)), parts, identity, identity)
    if len(passed):
        others = split_open(matrix.submatrix(passed, np.flatnonzero(theirs)))
        found = Blocks(
            graded.graded_sum([found.matrix, others.matrix]),
            np.concatenate([parts, parts.max(initial=-1) + 1 + others.parts]),
            block_diagonal([identity, others.basis]),
            block_diagonal([identity, others.inverse]),
        )
    order = np.concatenate([kept, passed])
    return found._replace(
        basis=change.basis.take(order) @ found.basis,
        inverse=found.inverse @ change.inverse.take_rows(order),
    )


def _in_better_axis_order(matrix: GradedMatrix, rng: np.random.Generator) -> Blocks:
    """A large block may fall apart further, and be sparser, when its axes are in reverse order."""
    largest = np.bincount(matrix.entries.components()).max()
    if matrix.poset_grades is None and largest > _LARGE_BLOCK:
        other = with_sparser_generators(matrix.mirrored())
        if other.matrix.entries.nnz < matrix.entries.nnz:
            found = _after(other, lambda joined: _by_attaching(joined, rng, _ROUNDS))
            return found._replace(matrix=found.matrix.mirrored())
    return _by_attaching(matrix, rng, _ROUNDS)


def _by_attaching(matrix: GradedMatrix, rng: np.random.Generator, rounds: int) -> Blocks:
    """For a large block with few ties. What stays open is tried with its ties in a better order."""
    blocks = matrix.entries.components()
    largest = int(np.bincount(blocks).max())
    if rounds == 0 or largest <= _LARGE_BLOCK:
        return _by_idempotents(matrix, rng)
    ties = np.unique_counts(blocks * len(blocks) + grade_labels(matrix.row_grades)).counts
    most_work = largest**2 // _PAIRS_PER_WORK + _WORK_PER_ENTRY * matrix.entries.nnz
    found = None
    if _WORK_PER_TIE * (ties * (ties - 1)).sum() < most_work:
        found = attached(matrix, most_work)
    if found is None:
        return _by_idempotents(matrix, rng)
    return _after(
        found.change, lambda rest: _by_attaching(rest, rng, rounds - 1), found.is_open, found.reach
    )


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
