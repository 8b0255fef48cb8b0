"""Dimensions of Hom for many pairs at once.

Hom of two direct sums is the sum of the Homs of the pairs, and no equation mixes two pairs. So one
system serves a whole table: each free unknown counts for the pair that its generators belong to.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..linalg import offsets
from ..modules import Module, as_two_lists, direct_sum
from ..runtime import Integers, in_parallel, work
from .coordinates import Coordinates, Numbers
from .subsystems import exact_free

_GROUP = 4000  # generators that are summed into one source or target


class BasisPairs(NamedTuple):
    """For each dimension of Hom, a generator of the source and one of the target that it joins."""

    source: Numbers
    target: Numbers


class _Group(NamedTuple):
    """A direct sum of consecutive modules."""

    module: Module
    sizes: Integers  # of the summands


def basis_pairs(source: Module, target: Module) -> BasisPairs:
    coordinates = Coordinates(source, target)
    free = exact_free(coordinates)
    return BasisPairs(coordinates.columns(free), coordinates.rows(free))


def pairwise_hom_dim(
    Xs: Iterable[Module],
    Ys: Iterable[Module] | None = None,
    *,
    n_jobs: int | None = None,
    progress: bool = False,
    max_memory: float | None = None,
) -> Integers:
    """The dimension of Hom for every pair from two lists.

    The matrix is neither symmetric nor a positive kernel: use its rows as features, never as a
    precomputed kernel or distance.

    Parameters
    ----------
    Xs, Ys : lists of Module
        ``Ys`` defaults to ``Xs``.
    n_jobs : int, optional
        Workers, as in scikit-learn.
    progress, max_memory
        As in :func:`hom`.

    Returns
    -------
    (len(Xs), len(Ys)) array of int
        ``hom_dim(Xs[i], Ys[j])``.

    Notes
    -----
    Small modules are summed and solved together, so a pair costs far less than a call.

    Examples
    --------
    >>> bars = [mh.Module([[0]], [[2]], [[1]]), mh.Module([[1]], [[3]], [[1]])]
    >>> mh.pairwise_hom_dim(bars)
    array([[1, 0],
           [1, 1]])
    """
    sources, targets = as_two_lists(Xs, Ys, "hom_dim")
    if not sources or not targets:
        return np.zeros((len(sources), len(targets)), np.int64)
    with work(progress, max_memory):
        summed = _groups(sources)
        tasks = [(summed, group) for group in (summed if Ys is None else _groups(targets))]
        return np.hstack(in_parallel(_table, tasks, n_jobs, "Hom dimensions"))


def _groups(modules: Sequence[Module]) -> list[_Group]:
    sizes = np.array([module.num_generators for module in modules])
    cuts = [0, *(np.diff(offsets(sizes)[:-1] // _GROUP).nonzero()[0] + 1), len(modules)]
    return [
        _Group(modules[a] if b == a + 1 else direct_sum(*modules[a:b]), sizes[a:b])
        for a, b in pairwise(cuts)
    ]


def _table(sources: list[_Group], targets: _Group) -> Integers:
    target, widths = targets
    columns = np.arange(len(widths)).repeat(widths)
    blocks = []
    for source, heights in sources:
        x, y = basis_pairs(source, target)
        cells = np.arange(len(heights)).repeat(heights)[x] * len(widths) + columns[y]
        blocks.append(np.bincount(cells, minlength=len(heights) * len(widths)))
    return np.concatenate(blocks).reshape(-1, len(widths))
