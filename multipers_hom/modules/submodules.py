"""Submodules, each held as its inclusion. Any morphism into a module stands for its image."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import graded
from ..graded import GradedMatrix
from .arguments import as_grades
from .module import Module, as_module
from .morphism import Morphism, common_target, inclusion


def submodule(X: Module, grades: ArrayLike, vectors: Any) -> Morphism:
    """The submodule that some elements generate.

    Parameters
    ----------
    X : Module
    grades : (k, d) array
        The grade of each element. One with a coordinate +inf is never reached.
    vectors : (g, k) array or scipy.sparse matrix
        The elements, as combinations of the generators of X.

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
    return inclusion(module, Morphism(free, module, vectors)._graded.take(reached))


def submodule_sum(f: Morphism, g: Morphism) -> Morphism:
    """The sum of the images of two morphisms.

    Parameters
    ----------
    f, g : Morphism
        Into one module.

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
    return inclusion(common_target(f, g), f._graded.beside(g._graded), f.source, g.source)


def intersection(f: Morphism, g: Morphism) -> Morphism:
    """The intersection of the images of two morphisms.

    Parameters
    ----------
    f, g : Morphism
        Into one module.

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
    return inclusion(
        module, graded.meet(f._graded, g._graded.beside(module._graded)), f.source, g.source
    )


def quotient(f: Morphism, g: Morphism) -> Module:
    """The module ``(im f + im g) / im g``, which is U / V when V lies in U.

    Parameters
    ----------
    f, g : Morphism
        Into one module.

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
    return module._like(
        graded.subquotient(f._graded, g._graded.beside(module._graded)).presentation,
        f.source,
        g.source,
    )
