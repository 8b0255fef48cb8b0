"""The two iterations of the pruning: one shrinks a submodule to I, and one grows one to K."""

from __future__ import annotations

from collections.abc import Callable
from itertools import count

import numpy as np

from ... import graded
from ...graded import GradedMatrix, GroebnerBasis
from ...linalg import Batch
from ...runtime import steps
from .common_kernel import common_kernel
from .evaluation import MapEvaluator

# A round imposes few maps per generator, and ever more: a long chain of conditions still ends soon.
_IMPOSED = 1
_GROWTH = 1.1
_ALL_EVERY = 6  # rounds
_FIRST_LENGTHS = (1, 3)  # the most entries of the maps that the first rounds try
_FEW_ENTRIES = 50_000  # of all maps; with no more, such rounds cost more than they save


def largest_submodule(
    maps: MapEvaluator,
    kept: GradedMatrix,
    relations: GradedMatrix,
    quotient_for: Callable[[GradedMatrix], GroebnerBasis],
) -> GradedMatrix:
    """The largest submodule S of ``kept`` that all maps send to zero in ``quotient_for(S)``.

    ``kept`` lies in summands of X with these ``relations``. The quotient is one of X[2 eps], by
    a submodule that does not grow when S shrinks.

    This is constraint generation. Each round finds the maps that ``kept`` violates, and shrinks it
    to the kernel of a few of them. So it always contains S, and is S once it violates none.
    The first rounds, which cut most, try only maps with few entries, which are cheap to impose.
    Most later ones try only the ``active`` maps, which were violated when all were last tried.
    """
    if maps.by_map.num_columns == 0:
        return kept
    active = maps
    for turn in steps(count(), "shrinking I"):
        quotient = quotient_for(kept)
        if turn < len(_FIRST_LENGTHS) and maps.by_map.nnz > _FEW_ENTRIES:
            tried = maps.only(np.flatnonzero(maps.by_map.lengths() <= _FIRST_LENGTHS[turn]))
        else:
            tried = active if turn % _ALL_EVERY else maps
        violations = tried.images(kept, quotient)
        if len(violations.ids) == 0 and tried is not maps:
            tried = maps
            violations = maps.images(kept, quotient)
        if len(violations.ids) == 0:
            break
        if tried is maps:
            active = maps.only(np.flatnonzero(np.bincount(violations.ids)))
        staying = common_kernel(_strongest(violations, tried, turn), kept.column_grades, quotient)
        kept = kept.with_columns(staying.column_grades, kept.entries @ staying.entries)
        kept = kept.take(graded.needed_columns(kept, relations))
    return kept


def _strongest(violations: Batch, maps: MapEvaluator, turn: int) -> Batch:
    """For each generator of X, the few maps with the youngest images. They imply most others."""
    is_imposed = np.bincount(violations.ids) > 0
    numbers = np.flatnonzero(is_imposed)
    owners = maps.sources(numbers)
    order = (owners * len(maps.order) - maps.last_places(numbers)).argsort(kind="stable")
    ranks = np.arange(len(order)) - owners[order].searchsorted(owners[order])
    allowed = _IMPOSED * _GROWTH ** min(turn, 200)
    is_imposed[numbers[order[ranks >= allowed]]] = False
    return violations.select(is_imposed[violations.ids])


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
        needed = graded.needed_columns(found, relations)
        images = maps.image_vectors(found.take(needed[needed >= known]), groebner)
        found = found.take(needed)
        if images.entries.nnz == 0:
            break
        covered = covered.beside(images)
    return found
