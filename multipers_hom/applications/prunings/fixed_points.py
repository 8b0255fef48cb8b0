"""The two iterations of the pruning: one shrinks a submodule to I, and one grows one to K."""

from __future__ import annotations

from itertools import count

import numpy as np

from ... import graded
from ...graded import GradedMatrix, GroebnerBasis
from ...linalg import Batch, inverse_order
from ...modules import Module, internals
from ...runtime import Integers, steps
from .common_kernel import common_kernel
from .evaluation import MapEvaluator

_GROWTH = 1.5  # of the number of maps that a round imposes besides the strongest
_FIRST_LENGTHS = (1, 3, 9, 27, 81)  # the most entries of the maps that the first rounds try
_FEW_ENTRIES = 50_000  # of the longer maps; with no more, leaving them out saves too little
_UNTRIED = -1


def largest_submodule(
    maps: MapEvaluator,
    kept: GradedMatrix,
    relations: GradedMatrix,
    target: Module,
    *,
    modulo_itself: bool = False,
) -> GradedMatrix:
    """The largest submodule S of ``kept`` that all maps send to zero in the ``target``.

    ``kept`` lies in the module with these ``relations``, and is as ``_reduced`` leaves it. With
    ``modulo_itself`` the target is a shift of that module, and S need only go into ``can(S)``.

    This is constraint generation. Each round finds the maps that ``kept`` violates, and shrinks it
    to the kernel of a few of them. So it always contains S, and is S once it violates none.
    The first rounds, which cut most, try only maps with few entries, which are cheap to impose.
    A generator that has passed all maps is tried again only if ``can(kept)`` has shrunk at its
    grade, which the dimension of the quotient there shows.
    """
    if maps.by_map.num_columns == 0:
        return kept
    shifted = internals.presentation(target)
    quotient = internals.groebner_basis(target)
    passed_at = np.full(kept.entries.num_columns, _UNTRIED)  # a dimension for each generator
    for turn in steps(count(), "shrinking I"):
        dimensions = np.zeros(len(passed_at), np.int64)
        if modulo_itself:
            quotient = graded.groebner_basis(shifted.beside(kept), maps.order)
            dimensions = graded.dimensions(quotient, kept.column_grades)
        tried = _tried_in(turn, maps)
        unsure = np.flatnonzero(passed_at != dimensions)
        violations = tried.images(kept.take(unsure), quotient)
        if tried is maps:
            if len(violations.ids) == 0:
                break
            passed_at = dimensions
            passed_at[unsure[violations.columns]] = _UNTRIED
        elif len(violations.ids) == 0:
            continue

        # Only the generators that the imposed maps do not send to zero are replaced.
        imposed = _strongest(violations, quotient, turn)
        cut, columns = np.unique(unsure[imposed.columns], return_inverse=True)
        imposed = imposed._replace(columns=columns, shape=(imposed.shape[0], len(cut)))
        part = kept.take(cut)
        staying = common_kernel(imposed, part.column_grades, quotient)
        part = part.with_columns(staying.column_grades, part.entries @ staying.entries)
        rest = np.delete(np.arange(len(passed_at)), cut)
        kept, sources = _reduced(kept.take(rest).beside(part), relations)
        passed_at = np.append(passed_at[rest], np.full(part.entries.num_columns, _UNTRIED))[sources]
    return kept


def _tried_in(turn: int, maps: MapEvaluator) -> MapEvaluator:
    if turn >= len(_FIRST_LENGTHS):
        return maps
    lengths = maps.by_map.lengths()
    is_long = lengths > _FIRST_LENGTHS[turn]
    return maps.only(np.flatnonzero(~is_long)) if lengths[is_long].sum() > _FEW_ENTRIES else maps


def _strongest(violations: Batch, quotient: GroebnerBasis, turn: int) -> Batch:
    """For each generator and axis, the map with the youngest image. These imply most others.

    An even sample of the others grows from round to round, so that a long chain of conditions
    ends soon too.
    """
    ids = violations.ids
    is_imposed = np.zeros(ids.max() + 1, bool)
    is_imposed[ids[:: int(len(ids) * _GROWTH**-turn) + 1]] = True
    for births in quotient.births.T:
        youth = inverse_order(quotient.order[births.argsort(kind="stable")])
        best = np.full(violations.shape[1], -1)
        np.maximum.at(best, violations.columns, youth[violations.rows] * len(is_imposed) + ids)
        is_imposed[best[best >= 0] % len(is_imposed)] = True
    return violations.select(is_imposed[ids])


def _reduced(generators: GradedMatrix, relations: GradedMatrix) -> tuple[GradedMatrix, Integers]:
    """Minimal generators, each reduced by the earlier ones to keep it sparse; and their numbers.

    One that was reduced in a larger submodule stays as it is, since there are only fewer reducers.
    """
    groebner = graded.groebner_basis(relations.beside(generators))
    sources = groebner.sources - relations.entries.num_columns
    needed = np.flatnonzero(sources >= 0)
    entries = groebner.columns.take(needed).renumbered(groebner.order, len(groebner.order))
    return generators.with_columns(groebner.grades[needed], entries), sources[needed]


def smallest_closed(
    maps: MapEvaluator, invariant: GradedMatrix, relations: GradedMatrix, covered: GradedMatrix
) -> GradedMatrix:
    """K: start from 0, and take in all of I that ``can`` sends into the images of K so far.

    The maps are those among some summands of X, which have these ``relations``. ``covered`` is
    their relations in X[2 eps], and the images of K in the other summands.

    Every f sends I into ``can(I)``, so K is closed exactly if all f(K) lie in ``can(K)``; that lets
    the images be added up. ``found`` always lies in K, and its images under all maps are added to
    ``covered``. When the images of the new generators are there already, no more can come:
    ``found`` is K. Each grade is final once it stalls, after at most as many rounds as X is thick.
    """
    in_target = covered.with_columns(invariant.column_grades, invariant.entries)  # can(I)
    found = invariant.take([])
    for _ in steps(count(), "growing K"):
        groebner = graded.groebner_basis(covered, maps.order)
        covered = covered.take(np.sort(groebner.sources[groebner.sources >= 0]))
        known = found.entries.num_columns
        found = found.beside(graded.meet(in_target, covered))
        found, sources = _reduced(found, relations)
        images = maps.image_vectors(found.take(np.flatnonzero(sources >= known)), groebner)
        if images.entries.nnz == 0:
            break
        covered = covered.beside(images)
    return found
