"""Dimensions of Hom for many pairs at once.

Hom of two direct sums is the sum of the Homs of the pairs, and no equation mixes two pairs. So one
system serves a whole table: each free unknown counts for the pair that its generators belong to.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..modules import Module, as_two_lists, direct_sum
from ..runtime import Integers, in_parallel, work
from ..runtime.chunks import SUMMED_MODULES
from .coordinates import Coordinates, Numbers
from .subsystems import Subsystems


class FreeEntries(NamedTuple):
    """For each dimension of Hom, a generator of the source and one of the target that it joins."""

    source: Numbers
    target: Numbers


class _Sum(NamedTuple):
    """A direct sum of consecutive modules."""

    module: Module
    sizes: Integers  # of the summands


def free_entries(source: Module, target: Module) -> FreeEntries:
    coordinates = Coordinates(source, target)
    free = Subsystems(coordinates).free_unknowns()
    return FreeEntries(coordinates.columns(free), coordinates.rows(free))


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
        source_sums = _sums(sources)
        target_sums = source_sums if Ys is None else _sums(targets)
        tasks = [(source_sums, target_sum) for target_sum in target_sums]
        return np.hstack(in_parallel(_table, tasks, n_jobs, "Hom dimensions"))


def _sums(modules: Sequence[Module]) -> list[_Sum]:
    sizes = np.array([module.num_generators for module in modules])
    sums = []
    for chunk in SUMMED_MODULES.runs(sizes):
        summands = [modules[i] for i in chunk]
        module = summands[0] if len(summands) == 1 else direct_sum(*summands)
        sums.append(_Sum(module, sizes[chunk]))
    return sums


def _table(sources: list[_Sum], targets: _Sum) -> Integers:
    target, widths = targets
    columns = np.arange(len(widths)).repeat(widths)
    blocks = []
    for source, heights in sources:
        x, y = free_entries(source, target)
        cells = np.arange(len(heights)).repeat(heights)[x] * len(widths) + columns[y]
        blocks.append(np.bincount(cells, minlength=len(heights) * len(widths)))
    return np.concatenate(blocks).reshape(-1, len(widths))
