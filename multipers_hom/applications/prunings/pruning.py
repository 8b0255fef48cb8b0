"""The pruning of a module, and the pair of submodules that defines it."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ... import graded
from ...graded import GradedMatrix
from ...graded.grids import coordinates, indices
from ...modules import Module, Morphism, as_module, internals
from ...modules.arguments import show, within_float64
from ...modules.morphism import inclusion
from ...runtime import Floats, work
from .pair import find_pair
from .shifts import as_epsilon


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
        pair = find_pair(module, as_epsilon(eps, module), whole=True)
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
    It costs :func:`decompose`, the maps into X[2 eps] from the summands that are not free and that
    can change the result, and some tens of passes over these maps.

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
        pair = find_pair(module, shift, whole=False)
        zero = pair.relations.beside(pair.closed)
        quotient = graded.subquotient(pair.invariant, zero).presentation
        with within_float64(f"pruning by {show(shift)}"):
            moved = quotient.regraded(lambda a: _plus_eps(a, pair.grid, shift))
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
