"""The pruning pair K <= I <= X, computed on whole submodules.

X and X[2 eps] have the same generators, so the canonical map ``can`` is the identity matrix. A
submodule is held as its generators: graded columns over those of X. The same columns at the same
grades, read in X[2 eps], generate its image under ``can``. So only joins of the grades of the two
modules ever occur, and nothing is rounded after the shift that makes X[2 eps].
"""

from __future__ import annotations

from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ... import graded
from ...graded import GradedMatrix
from ...graded.grids import coordinates, indices, own_grid
from ...homs import hom
from ...linalg import Batch, Columns
from ...modules import Module, Morphism, as_module, internals
from ...modules.arguments import show, within_float64
from ...modules.morphism import inclusion
from ...runtime import Floats, steps, work
from ..decomposition import block_form
from .common_kernel import common_kernel
from .evaluation import MapEvaluator
from .shifts import as_epsilon

# A round imposes few maps per generator, and ever more: a long chain of conditions still ends soon.
_IMPOSED = 2
_GROWTH = 1.1
_ALL_EVERY = 6  # rounds


class _PruningPair(NamedTuple):
    """I and K, on the generators of a block diagonal presentation of X."""

    relations: GradedMatrix
    into: Columns  # those generators, in terms of the caller's
    invariant: GradedMatrix  # generators of I
    closed: GradedMatrix  # generators of K


def pruning_pair(
    X: Module, eps: ArrayLike, *, progress: bool = False, max_memory: float | None = None
) -> tuple[Morphism, Morphism]:
    """The two submodules K <= I <= X whose quotient is the pruning.

    Let ``can`` be the canonical map X -> X[2 eps], and let f run over all maps X -> X[2 eps]. I is
    the largest submodule that every f sends into ``can(I)``. K is the smallest submodule of I that
    holds every x in I with ``can(x)`` in some ``f(K)``.

    Parameters
    ----------
    X : Module
    eps : number, or one per parameter
        Not negative, in the units of the grades.
    progress, max_memory
        As in :func:`hom`.

    Returns
    -------
    (Morphism, Morphism)
        The inclusions into X of I and of K.

    References
    ----------
    Bjerkevik, arXiv:2305.15550. The manual says what the definition was checked against.

    Examples
    --------
    >>> I, K = mh.pruning_pair(mh.Module([[0]], [[4]], [[1]]), 1)
    >>> I.source.generators.tolist(), K.source.generators.tolist()
    ([[0.0]], [[2.0]])
    """
    module = as_module(X)
    with work(progress, max_memory):
        pair = _pruning_pair(module, as_epsilon(eps, module))
        presentation = internals.presentation(module)

        def included(generators: GradedMatrix) -> Morphism:
            entries = pair.into @ generators.entries
            return inclusion(module, presentation.with_columns(generators.column_grades, entries))

        return included(pair.invariant), included(pair.closed)


def prune(
    X: Module, eps: ArrayLike, *, progress: bool = False, max_memory: float | None = None
) -> Module:
    """The eps-pruning of X: I / K of :func:`pruning_pair`, with eps added to every grade.

    It drops short-lived classes and loosens summands that are only briefly glued. At eps = 0 it is
    X, and for thickness 1 it is the erosion of X.

    Parameters
    ----------
    X : Module
    eps : number, or one per parameter
        Not negative, in the units of the grades.
    progress, max_memory
        As in :func:`hom`.

    Returns
    -------
    Module
        A minimal presentation, within interleaving distance (2r - 1) eps of X for thickness r.

    Notes
    -----
    It costs :func:`decompose`, Hom(X, X[2 eps]), and some tens of passes over that basis.

    References
    ----------
    Bjerkevik, arXiv:2305.15550. The manual says what the definition was checked against.

    Examples
    --------
    >>> square = mh.Module([[0, 0]], [[4, 0], [0, 4]], [[1, 1]])
    >>> pruned = mh.prune(square, 1)
    >>> pruned.generators.tolist(), sorted(pruned.relations.tolist())
    ([[1.0, 1.0]], [[1.0, 3.0], [3.0, 1.0]])
    """
    module = as_module(X)
    shift = as_epsilon(eps, module)
    with work(progress, max_memory):
        pair = _pruning_pair(module, shift)
        zero = pair.relations.beside(pair.closed)
        quotient = graded.subquotient(pair.invariant, zero).presentation
        with within_float64(f"pruning by {show(shift)}"):
            moved = quotient.regraded(lambda a: _plus_eps(a, own_grid(pair.relations), shift))
        return internals.module(moved, module).minimize()  # rounding may have merged grades


def _plus_eps(grades: Floats, own: list[Floats], eps: Floats) -> Floats:
    """Add eps to grades whose coordinates are each a c of X's ``own`` grid, or a c - 2 eps.

    Adding to the rounded c - 2 eps would round twice, so look c up and give c - eps instead.
    """
    before = []
    after = []
    for axis, e in zip(own, eps, strict=True):
        values, first = np.unique(np.concatenate([axis, axis - 2 * e]), return_index=True)
        before.append(values)
        after.append(np.concatenate([axis + e, axis - e])[first])
    return coordinates(indices(grades, before), after)


def _pruning_pair(module: Module, eps: Floats) -> _PruningPair:
    # In a block diagonal presentation each basis map joins just two summands, so all stays sparse.
    # The summands are not pruned separately: the maps between them are all here.
    blocks = block_form(module)
    source = internals.module(blocks.matrix)
    target = source.shift(2 * eps)
    # The conditions are linear in the map, so a basis is enough.
    maps = MapEvaluator.of(hom(source, target, "exact"))
    invariant = _largest_invariant(maps, source, target)
    closed = _smallest_closed(maps, source, target, invariant)
    return _PruningPair(blocks.matrix, blocks.into, invariant, closed)


def _largest_invariant(maps: MapEvaluator, source: Module, target: Module) -> GradedMatrix:
    """I, by constraint generation: each map f is the constraint that f(I) lies in ``can(I)``.

    Start from X. Each round finds the maps that ``kept`` violates, and shrinks it to what a few of
    them send into ``can(kept)``. So ``kept`` always contains I, and is I once it violates none.
    Most rounds try only the ``active`` maps, which were violated when all were last tried.
    """
    relations = internals.presentation(source)
    kept = relations.identity()
    active = maps
    for turn in steps(count(), "shrinking I"):
        # X[2 eps] / can(kept)
        quotient = graded.groebner_basis(internals.presentation(target).beside(kept), maps.order)
        tried = active if turn % _ALL_EVERY else maps
        violations = tried.images(kept, quotient)
        if len(violations.ids) == 0 and tried is not maps:
            tried = maps
            violations = maps.images(kept, quotient)
        if len(violations.ids) == 0:
            break
        if tried is maps:
            active = maps.only(np.flatnonzero(np.bincount(violations.ids)))
        violations = _most_violated(violations, tried, turn)
        staying = common_kernel(violations, kept.column_grades, quotient)
        kept = kept.with_columns(staying.column_grades, kept.entries @ staying.entries)
        kept = kept.take(graded.needed_columns(kept, relations))
    return kept


def _most_violated(violations: Batch, maps: MapEvaluator, turn: int) -> Batch:
    """For each generator of X, the few most violated maps. They imply most of the others."""
    counts = np.bincount(violations.ids)
    numbers = np.flatnonzero(counts)
    owners = maps.sources(numbers)
    order = (owners * (counts.max() + 1) - counts[numbers]).argsort(kind="stable")
    ranks = np.arange(len(order)) - owners[order].searchsorted(owners[order])
    allowed = _IMPOSED * _GROWTH ** min(turn, 200)
    counts[numbers[order[ranks >= allowed]]] = 0
    return violations.select(counts[violations.ids] > 0)


def _smallest_closed(
    maps: MapEvaluator, source: Module, target: Module, invariant: GradedMatrix
) -> GradedMatrix:
    """K: start from 0, and take in all of I that ``can`` sends into the images of K so far.

    Every f sends I into ``can(I)``, so K is closed exactly if all f(K) lie in ``can(K)``; that lets
    the images be added up. ``found`` always lies in K. ``covered`` is the relations of X[2 eps] and
    the images of ``found`` under all maps, so the first round takes in the kernel of ``can`` on I.
    When the images of the new generators are in ``covered`` already, no more can come: ``found`` is
    K. Each grade is final once it stalls, which is after at most as many rounds as X is thick.
    """
    covered = internals.presentation(target)
    groebner = internals.groebner_basis(target)
    found = invariant.take([])
    for _ in steps(count(), "growing K"):
        in_target = covered.with_columns(invariant.column_grades, invariant.entries)  # can(I)
        known = found.entries.num_columns
        found = found.beside(graded.meet(in_target, covered))
        needed = graded.needed_columns(found, internals.presentation(source))
        new = found.take(needed[needed >= known])
        found = found.take(needed)
        images = maps.images(new, groebner).grouped()
        if images.vectors.nnz == 0:
            break
        grades = new.column_grades[images.columns]
        covered = covered.beside(covered.with_columns(grades, images.vectors))
        groebner = graded.groebner_basis(covered, maps.order)
        covered = covered.take(np.sort(groebner.sources[groebner.sources >= 0]))
    return found
