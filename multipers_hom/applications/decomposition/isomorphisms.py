"""Isomorphism, by matching indecomposable summands.

Between indecomposables the maps that are not isomorphisms form a subspace, so if there is an
isomorphism then a basis of Hom contains one. Between minimal presentations with the same grades, a
map is one exactly when it is invertible on the top.
"""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ...graded import sweep_order
from ...homs import hom
from ...homs.internals import basis_maps
from ...linalg import Columns, block_diagonal, echelon
from ...modules import Module, Morphism, as_modules, internals
from ...runtime import steps, work
from .summands import decompose


def isomorphism(
    X: Module, Y: Module, *, progress: bool = False, max_memory: float | None = None
) -> Morphism | None:
    """An isomorphism from X to Y, if there is one.

    Grades must agree to the last digit. Where two programs rounded them differently, compare
    ``X.round(12)`` with ``Y.round(12)``: see :meth:`Module.round`.

    Parameters
    ----------
    X, Y : Module
        Over one field, with one number of parameters.
    progress, max_memory
        As in :func:`hom`.

    Returns
    -------
    Morphism or None
        None is certain: the modules are not isomorphic.

    Notes
    -----
    It costs :func:`decompose` of both, and Hom between summands that have the same grades.

    Examples
    --------
    >>> X = mh.Module([[0, 0], [0, 0]], [[1, 0], [0, 1]], [[1, 0], [0, 1]])
    >>> Y = mh.Module([[0, 0], [0, 0]], [[1, 0], [0, 1]], [[1, 1], [0, 0]])
    >>> mh.isomorphism(X, Y) is None
    True
    """
    source, target = as_modules(X=X, Y=Y)
    with work(progress, max_memory):
        if _grades(source.minimize()) != _grades(target.minimize()):
            return None
        first = decompose(source)
        second = decompose(target)
        unmatched = defaultdict(list)
        for j, summand in enumerate(steps(second, "sorting summands")):
            unmatched[_grades(summand)].append(j)
        blocks = [Columns.zeros(0, 0, source.p)]
        rows = [np.empty(0, np.int64)]
        for summand in steps(first, "matching summands"):
            candidates = unmatched[_grades(summand)]
            for j in reversed(candidates):
                if (block := _between_indecomposables(summand, second[j])) is not None:
                    break
            else:
                return None
            candidates.remove(j)
            blocks.append(block)
            rows.append(np.arange(second._rows[j], second._rows[j + 1]))
        entries = second._into.take(np.concatenate(rows)) @ block_diagonal(blocks) @ first._onto
        return internals.morphism(source, target, entries)


def _grades(module: Module) -> tuple[bytes, ...]:
    return tuple(
        (side[sweep_order(side)] + 0.0).tobytes() for side in (module.generators, module.relations)
    )


def _between_indecomposables(source: Module, target: Module) -> Columns | None:
    size = source.num_generators
    if size == 1 or source == target:  # a cyclic module is determined by its grades
        return Columns.identity(size, source.p)
    space = hom(source, target, "exact")
    maps = basis_maps(space)
    tops = maps.select(
        (target.generators[maps.rows] == source.generators[maps.columns]).all(axis=1)
    )
    # All tops as the blocks of one matrix, so that one elimination gives every rank.
    ids, blocks = np.unique(tops.ids, return_inverse=True)
    rows = blocks * size + tops.rows
    columns = blocks * size + tops.columns
    shape = (len(ids) * size, len(ids) * size)
    independent = echelon(Columns.from_entries(rows, columns, tops.values, shape, source.p)).sources
    invertible = (np.bincount(independent // size) == size).nonzero()[0]
    return internals.entries(space[int(ids[invertible[0]])]) if len(invertible) else None
