"""The pruning pair K <= I <= X, summand by summand.

X and X[2 eps] have the same generators, so the canonical map ``can`` is the identity matrix. A
submodule is held as its generators: graded columns over those of X. The same columns at the same
grades, read in X[2 eps], generate its image under ``can``. So only joins of the grades of the two
modules ever occur, and nothing is rounded after the shift that makes X[2 eps].

I and K are sums of their parts in the summands of X, and each basis map joins just two summands.
A summand is *short* if ``can`` vanishes on it, and *long* if it is neither short nor free.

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
from ...linalg import Columns, offsets
from ...modules import Module, internals
from ...runtime import Flags, Floats
from ..decomposition import BlockForm, block_form
from .evaluation import MapEvaluator
from .fixed_points import largest_submodule, smallest_closed
from .free_summands import free_conditions
from .supports import may_meet

_FEW_GENERATORS = 1000  # with no more, it is quicker to treat the short summands as long


class PruningPair(NamedTuple):
    """I and K, on the generators of a block diagonal presentation of X."""

    relations: GradedMatrix
    into: Columns  # those generators, in terms of the caller's
    invariant: GradedMatrix  # generators of I
    closed: GradedMatrix  # generators of K


def find_pair(module: Module, eps: Floats, *, whole: bool) -> PruningPair:
    """Unless the ``whole`` pair is wanted, both lack the short summands, which cancel in I / K."""
    blocks = block_form(module)
    matrix = blocks.matrix
    source = internals.module(matrix)
    target = source.shift(2 * eps)
    groebner = internals.groebner_basis(target)
    is_short = np.zeros(source.num_generators, bool)
    if source.num_generators > _FEW_GENERATORS:
        images = graded.normal_form(groebner, matrix.identity().entries, matrix.row_grades)
        is_short = ~_in_summand_of(images.lengths() > 0, blocks)
    is_free = (np.diff(blocks.columns) == 0).repeat(np.diff(blocks.rows))  # these come last
    is_long = ~is_short & ~is_free
    relations = _relations_of(matrix, is_long)
    shifted = _relations_of(internals.presentation(target), is_long)

    # I in the long and the free summands. The conditions are linear, so a basis of maps is enough.
    from_long = MapEvaluator.of(matrix, is_long, target)
    maps = from_long
    kept = _generators_of(matrix, is_long)
    if is_free.any():
        free = free_conditions(source, target, np.flatnonzero(is_free))
        maps = maps.followed_by(free.maps)
        kept = kept.beside(free.bound)
    if is_short.any():
        kept = largest_submodule(maps.into(is_short), kept, relations, lambda _: groebner)
        maps = maps.into(~is_short)
    invariant = largest_submodule(
        maps,
        kept,
        relations,
        lambda part: graded.groebner_basis(shifted.beside(part), groebner.order),
    )

    # I in the short summands, and what that adds to the images of K.
    if is_short.any() and not whole:
        image = graded.groebner_basis(graded.subquotient(invariant, shifted).presentation)
        is_short &= _in_summand_of(may_meet(internals.groebner_basis(source), image), blocks)
    in_short = matrix.take([])
    covered = shifted
    if is_short.any():
        maps = MapEvaluator.of(matrix, is_short, target)
        everything = internals.presentation(target).beside(invariant)
        quotient = graded.groebner_basis(everything, groebner.order)
        kept = _generators_of(matrix, is_short)
        in_short = largest_submodule(
            maps, kept, _relations_of(matrix, is_short), lambda _: quotient
        )
        covered = covered.beside(maps.into(is_long).image_vectors(in_short, groebner))

    closed = smallest_closed(from_long.into(is_long), invariant, relations, covered)
    if whole:
        return PruningPair(matrix, blocks.into, invariant.beside(in_short), closed.beside(in_short))
    return PruningPair(matrix, blocks.into, invariant, closed)


def _in_summand_of(is_marked: Flags, blocks: BlockForm) -> Flags:
    """For each generator, whether its summand has a marked one."""
    return (np.diff(offsets(is_marked)[blocks.rows]) > 0).repeat(np.diff(blocks.rows))


def _generators_of(matrix: GradedMatrix, is_chosen: Flags) -> GradedMatrix:
    return matrix.identity().take(np.flatnonzero(is_chosen))


def _relations_of(matrix: GradedMatrix, is_chosen: Flags) -> GradedMatrix:
    return matrix.take(np.flatnonzero(is_chosen[matrix.entries.pivots()]))
