"""From another library's complex to one homology module in one call."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from multipers_hom.filtered import Filtration
from multipers_hom.filtered.shortcuts import plain_homology
from multipers_hom.linalg import check_prime
from multipers_hom.modules import Module
from multipers_hom.modules.arguments import as_count
from multipers_hom.runtime import work

from .slicers import is_multi_tree, is_slicer, multi_tree_complex, slicer_module
from .trees import gudhi_complex


def from_gudhi(
    simplex_tree: Any,
    vertex_values: ArrayLike | None = None,
    degree: int = 1,
    p: int = 2,
    *,
    values_on: str | None = None,
    progress: bool = False,
    max_memory: float | None = None,
) -> Module:
    """The homology of a gudhi complex with functions on its vertices.

    Parameters
    ----------
    simplex_tree, vertex_values, values_on
        As in :meth:`Filtration.from_gudhi`.
    degree, p, progress, max_memory
        As in :func:`from_points`.

    Returns
    -------
    Module
        A minimal presentation.

    Examples
    --------
    >>> import gudhi
    >>> tree = gudhi.SimplexTree()
    >>> for edge in [0, 1], [1, 2], [0, 2]:
    ...     _ = tree.insert(edge, 1.0)
    >>> _ = tree.insert([0, 1, 2], 3.0)
    >>> X = mh.from_gudhi(tree, [0.0, 0.5, 0.25], degree=1)
    >>> X.generators.tolist(), X.relations.tolist()
    ([[1.0, 0.5]], [[3.0, 0.5]])
    """
    with work(progress, max_memory):
        top = as_count(degree, "degree") + 1
        complex = gudhi_complex(simplex_tree, vertex_values, values_on, top)
        return plain_homology(Filtration(complex, may_be_graph=True), degree, p)


def from_multipers(
    slicer_or_tree: Any,
    degree: int | None = None,
    *,
    p: int = 2,
    progress: bool = False,
    max_memory: float | None = None,
) -> Module:
    """The module of a multipers ``Slicer`` or ``SimplexTreeMulti``.

    Parameters
    ----------
    slicer_or_tree : Slicer or SimplexTreeMulti
        Squeezed grades become real ones again, and a cell with a coordinate ``+inf`` is left out.
    degree : int, optional
        The degree of homology. A presentation or resolution needs none.
    p : int
        The prime. A Slicer has no signs, so only a tree can be read over a field other than F_2.
    progress, max_memory
        As in :func:`hom`.

    Returns
    -------
    Module
        A presentation or resolution keeps its generators and relations, in their order. A complex
        gives a minimal presentation of its homology.

    Examples
    --------
    >>> X = mh.Module([[0, 0]], [[1, 1]], [[1]])
    >>> mh.from_multipers(mh.to_multipers(X)) == X
    True
    """
    given = slicer_or_tree
    p = check_prime(p)
    if degree is not None:
        degree = as_count(degree, "degree")
    with work(progress, max_memory):
        if is_slicer(given):
            if p != 2:
                raise ValueError(f"a Slicer has no signs, so p must be 2; got {p}. Pass the tree")
            return slicer_module(given, degree)
        if not is_multi_tree(given):
            raise ValueError(
                f"expected a multipers Slicer or SimplexTreeMulti; got {type(given).__name__}. "
                "Use from_gudhi for gudhi's complexes"
            )
        if degree is None:
            raise ValueError("a SimplexTreeMulti is a complex: say which homology with degree=")
        filtration = Filtration(multi_tree_complex(given, degree + 1), may_be_graph=True)
        return plain_homology(filtration, degree, p)
