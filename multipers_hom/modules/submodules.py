"""Submodules, each held as its inclusion. Any morphism into a module stands for its image."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import graded
from ..graded import GradedMatrix
from ..runtime import work
from .arguments import as_grades
from .module import Module
from .morphism import Morphism, common_target, inclusion
from .operands import as_module


def submodule(
    X: Module,
    grades: ArrayLike,
    vectors: Any,
    *,
    progress: bool = False,
    max_memory: float | None = None,
) -> Morphism:
    """The submodule that some elements generate.

    Parameters
    ----------
    X : Module
    grades : (k, d) array
        The grade of each element. One with a coordinate +inf is never reached.
    vectors : (g, k) array or scipy.sparse matrix
        The elements, as combinations of the generators of X.
    progress, max_memory
        As in :func:`hom`.

    Returns
    -------
    Morphism
        The inclusion. Its source is minimally presented.

    Raises
    ------
    ValueError
        If an element uses a generator that is not born at its grade.

    Examples
    --------
    >>> mh.submodule(mh.Module([[0]], [[3]], [[1]]), [[1]], [[1]]).source.generators
    array([[1.]])
    """
    module = as_module(X)
    if module._graded.poset_grades is not None:
        raise ValueError("over a poset, give a submodule as the image of a morphism")
    births = as_grades(grades, "grades", module.num_parameters)
    free = Module._of(GradedMatrix.free(births, module.p))
    reached = np.flatnonzero((births < np.inf).all(axis=1))
    with work(progress, max_memory):
        elements = Morphism(free, module, vectors)._graded
        return inclusion(module, elements.take(reached))


def submodule_sum(
    f: Morphism, g: Morphism, *, progress: bool = False, max_memory: float | None = None
) -> Morphism:
    """The sum of the images of two morphisms.

    Parameters
    ----------
    f, g : Morphism
        Into one module.
    progress, max_memory
        As in :func:`hom`.

    Returns
    -------
    Morphism
        The inclusion of ``im f + im g``.

    Examples
    --------
    >>> A = mh.Module([[0, 0]], [], [])
    >>> f, g = mh.submodule(A, [[1, 0]], [[1]]), mh.submodule(A, [[0, 1]], [[1]])
    >>> mh.submodule_sum(f, g).source.relations
    array([[1., 1.]])
    """
    module = common_target(f, g)
    with work(progress, max_memory):
        return inclusion(module, f._graded.beside(g._graded), f.source, g.source)


def intersection(
    f: Morphism, g: Morphism, *, progress: bool = False, max_memory: float | None = None
) -> Morphism:
    """The intersection of the images of two morphisms.

    Parameters
    ----------
    f, g : Morphism
        Into one module.
    progress, max_memory
        As in :func:`hom`.

    Returns
    -------
    Morphism
        Its inclusion.

    Examples
    --------
    >>> A = mh.Module([[0, 0]], [], [])
    >>> f, g = mh.submodule(A, [[1, 0]], [[1]]), mh.submodule(A, [[0, 1]], [[1]])
    >>> mh.intersection(f, g).source.generators
    array([[1., 1.]])
    """
    module = common_target(f, g)
    with work(progress, max_memory):
        generators = graded.meet(f._graded, g._graded.beside(module._graded))
        return inclusion(module, generators, f.source, g.source)


def quotient(
    f: Morphism, g: Morphism, *, progress: bool = False, max_memory: float | None = None
) -> Module:
    """The module ``(im f + im g) / im g``, which is U / V when V lies in U.

    Parameters
    ----------
    f, g : Morphism
        Into one module.
    progress, max_memory
        As in :func:`hom`.

    Returns
    -------
    Module
        A minimal presentation.

    Examples
    --------
    >>> A = mh.Module([[0, 0]], [], [])
    >>> f, g = mh.submodule(A, [[1, 0]], [[1]]), mh.submodule(A, [[0, 1]], [[1]])
    >>> mh.quotient(f, g).relations
    array([[1., 1.]])
    """
    module = common_target(f, g)
    with work(progress, max_memory):
        subquotient = graded.subquotient(f._graded, g._graded.beside(module._graded))
    return module._derived(subquotient.presentation, f.source, g.source)
