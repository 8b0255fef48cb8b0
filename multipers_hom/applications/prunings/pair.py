"""The pruning pair K <= I <= X, summand by summand.

X and X[2 eps] have the same generators, so the canonical map ``can`` is the identity matrix. A
submodule is held as its generators: graded columns over those of X. The same columns at the same
grades, read in X[2 eps], generate its image under ``can``. So only joins of the grades of the two
modules ever occur, and nothing is rounded after the shift that makes X[2 eps].

I and K are sums of their parts in the summands of X, and each basis map joins just two summands.
A summand is *short* if ``can`` vanishes on it, and *lasting* otherwise.

- ``can(I)`` is zero in the short summands. So the others decide it alone, and a map into a short
  summand is a condition that never changes.
- K holds all of I in a short summand, and needs only its images in ``can(I)``. So that summand
  cannot change I / K if ``can(I)`` is zero wherever the summand is not.
- K lies in the kernel of a power of ``can``, and so meets no free summand.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ... import graded
from ...graded import GradedMatrix
from ...graded.grids import own_grid
from ...linalg import Columns, offsets
from ...modules import Module, internals
from ...runtime import Flags, Floats, Integers
from ..decomposition import BlockForm, block_form
from .evaluation import MapEvaluator
from .fixed_points import largest_submodule, smallest_closed
from .free_summands import FreeSummands
from .supports import may_meet

_FEW_GENERATORS = 1000  # with no more, it is quicker to treat the short summands as lasting


class PruningPair(NamedTuple):
    """I and K, on the generators of a block diagonal presentation of summands of X."""

    relations: GradedMatrix
    into: Columns  # those generators, in terms of the caller's
    invariant: GradedMatrix  # generators of I
    closed: GradedMatrix  # generators of K
    grid: list[Floats]  # the coordinates of all summands; each grade has these, or these - 2 eps


def find_pair(module: Module, eps: Floats, *, whole: bool) -> PruningPair:
    """Unless the ``whole`` pair is wanted, both lack the short summands, which cancel in I / K."""
    blocks = block_form(module)
    is_short = _short_summands(blocks, eps)
    lasting = _Summands.of(blocks.matrix, ~is_short, eps)
    short = _Summands.of(blocks.matrix, is_short, eps)
    relations = lasting.relations
    shifted = internals.presentation(lasting.shifted)

    # I in the lasting summands. The conditions are linear, so a basis of maps is enough.
    free = FreeSummands.of(relations, shifted)
    kept = free.bound()
    if is_short.any():
        maps = MapEvaluator.of(relations, short.shifted).followed_by(free.maps_into(short.shifted))
        kept = largest_submodule(maps, kept, relations, short.shifted)
    within = MapEvaluator.of(relations, lasting.shifted)
    maps = within.followed_by(free.maps_within(lasting.shifted))
    invariant = largest_submodule(maps, kept, relations, lasting.shifted, modulo_itself=True)

    # I in the short summands, and what that adds to the images of K.
    chosen = short
    if is_short.any() and not whole:
        image = graded.groebner_basis(graded.subquotient(invariant, shifted).presentation)
        is_short[short.numbers] = may_meet(graded.groebner_basis(short.relations), image)
        chosen = _Summands.of(blocks.matrix, _in_summand_of(is_short, blocks), eps)
    in_short = chosen.relations.identity()
    covered = shifted
    if len(chosen.numbers):
        maps = MapEvaluator.of(chosen.relations, short.shifted)
        in_short = largest_submodule(maps, in_short, chosen.relations, short.shifted)
        maps = MapEvaluator.of(chosen.relations, lasting.shifted)
        quotient = internals.module(shifted.beside(invariant))
        in_short = largest_submodule(maps, in_short, chosen.relations, quotient)
        images = maps.image_vectors(in_short, internals.groebner_basis(lasting.shifted))
        covered = covered.beside(images)

    closed = smallest_closed(within, invariant, relations, covered)
    grid = own_grid(blocks.matrix)
    if not whole:
        return PruningPair(relations, blocks.into.take(lasting.numbers), invariant, closed, grid)
    return PruningPair(
        graded.graded_sum([relations, short.relations]),
        blocks.into.take(np.concatenate([lasting.numbers, short.numbers])),
        graded.graded_sum([invariant, in_short]),
        graded.graded_sum([closed, in_short]),
        grid,
    )


class _Summands(NamedTuple):
    """The direct sum of some summands of X."""

    numbers: Integers  # of their generators in the block form
    relations: GradedMatrix
    shifted: Module  # by 2 eps

    @staticmethod
    def of(matrix: GradedMatrix, is_chosen: Flags, eps: Floats) -> _Summands:
        numbers = np.flatnonzero(is_chosen)
        relations = matrix.submatrix(numbers, np.flatnonzero(is_chosen[matrix.entries.pivots()]))
        return _Summands(numbers, relations, internals.module(relations).shift(2 * eps))


def _short_summands(blocks: BlockForm, eps: Floats) -> Flags:
    """For each generator, whether its summand is set apart as short."""
    matrix = blocks.matrix
    if matrix.entries.num_rows <= _FEW_GENERATORS:
        return np.zeros(matrix.entries.num_rows, bool)
    groebner = internals.groebner_basis(internals.module(matrix).shift(2 * eps))
    images = graded.normal_form(groebner, matrix.identity().entries, matrix.row_grades)
    return ~_in_summand_of(images.lengths() > 0, blocks)


def _in_summand_of(is_marked: Flags, blocks: BlockForm) -> Flags:
    """For each generator, whether its summand has a marked one."""
    return (np.diff(offsets(is_marked)[blocks.rows]) > 0).repeat(np.diff(blocks.rows))
