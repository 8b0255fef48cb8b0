"""The signed hooks of a presentation that is graded by grid indices."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

import numpy as np

from ... import graded
from ...graded import GradedMatrix
from ...graded.rebasing import with_sparser_generators
from ...graded.resolutions import cyclic_resolutions
from ...modules import internals
from ...runtime import TooLargeError, require_memory, steps
from ...runtime.chunks import SLICES
from ..decomposition import block_form
from .bars import NEVER, Bars, added, running_sum
from .slices import SlicedMatrix, Slices
from .walk import Regions, regions

_MOST_SLICED = 5_000_000  # generators and relations, in all slices together
_WORTH_DECOMPOSING = 100_000


def signed_hooks(indexed: GradedMatrix) -> Bars:
    """The hooks, in lexicographic order. The deaths of a free one are all NEVER."""
    d = indexed.num_parameters
    minimal = graded.minimize(indexed).matrix
    if len(minimal.row_grades) == 0:
        return Bars.none(d)
    if d <= 2:
        return _by_slices(SlicedMatrix(with_sparser_generators(minimal).matrix))
    # The walk takes the two axes that would give the most slices.
    axes = np.argsort([-len(np.unique(axis)) for axis in minimal.row_grades.T], kind="stable")
    births, deaths, multiplicities = _by_slices(
        _in_few_slices(minimal.regraded(lambda grades: grades.take(axes, axis=1)))
    )
    back = axes.argsort()
    return added([Bars(births[:, back], deaths[:, back], multiplicities)])


def _in_few_slices(minimal: GradedMatrix) -> SlicedMatrix:
    sliced = SlicedMatrix(with_sparser_generators(minimal).matrix)
    if (sliced.counts() - 1) @ sliced.sizes > _WORTH_DECOMPOSING:
        sliced = SlicedMatrix(block_form(internals.module(minimal, is_minimal=True)).matrix)
    counts = sliced.counts()
    if (counts - 1) @ sliced.sizes > _MOST_SLICED:
        worst = (counts * sliced.sizes).argmax()
        raise TooLargeError(
            f"with {minimal.num_parameters} parameters each summand is computed once per point of "
            f"its grid on all axes but two. One has {counts[worst]:,.0f} such points and "
            f"{sliced.sizes[worst]:,} generators and relations; these products add up to "
            f"{counts @ sliced.sizes:,.0f}, and the limit is {_MOST_SLICED:,}. Pass a coarser grid."
        )
    return sliced


def _by_slices(sliced: SlicedMatrix) -> Bars:
    slices = sliced.slices()
    chunks = [chunk for chunk in SLICES.runs(sliced.sizes[slices.blocks]) if len(chunk)]
    parts = (_of_slices(sliced, slices.take(chunk)) for chunk in steps(chunks, "summands"))
    return running_sum(parts, sliced.num_parameters)


def _of_slices(sliced: SlicedMatrix, slices: Slices) -> Bars:
    matrix, owners = sliced.copies(slices)
    d = matrix.num_parameters
    found = regions(matrix, (matrix.row_grades[:, 2:] == slices.lows[owners]).all(axis=1))
    count = sum(found.cyclic.entries.shape)
    require_memory(count * (32 * d + 100), f"the hooks of {count:,} corners")
    return added(list(_hooks(found, slices.take(owners[found.generators]))))


def _hooks(found: Regions, cells: Slices) -> Iterator[Bars]:
    """A region is the alternating sum of the upsets at the grades of its free resolution.

    Born at a, the upset at b is the free module at a less the hook from a to the join of a and b.
    A region counts only while s is in its slice's cell, so it is taken back where the cell ends.
    """
    terms = [(np.arange(len(found.signs)), found.cyclic.row_grades)]
    terms += cyclic_resolutions(found.cyclic)
    owners = np.concatenate([owners for owners, _ in terms])
    ends = np.concatenate([grades.astype(np.int32) for _, grades in terms])
    signs = np.concatenate([found.signs[term] * (-1) ** i for i, (term, _) in enumerate(terms)])
    free = np.bincount(owners, signs, len(found.signs)).astype(np.int64)
    for is_past in product((False, True), repeat=cells.lows.shape[1]):
        births = found.births.astype(np.int32)
        births[:, 2:] = np.where(is_past, cells.highs, cells.lows)
        is_born = (births != NEVER).all(axis=1)
        sign = (-1) ** sum(is_past)
        unbounded = Bars(births, np.full_like(births, NEVER), sign * free)
        yield unbounded.take(np.flatnonzero(is_born & (free != 0)))
        starts = births[owners]
        bounded = Bars(starts, np.maximum(starts, ends), -sign * signs)
        yield bounded.take(np.flatnonzero(is_born[owners] & (ends > starts).any(axis=1)))
