"""Betti numbers relative to hooks, by the closed formula, for a module graded by grid indices.

The hook (a, b) is the grades above a and not above b. Its coresolution is the cube of the hooks
(a - e_S, b - e_U) with Koszul signs, where U uses only axes on which b is past a. The unbounded
hooks count the ordinary Betti numbers of the module modulo all that ever dies.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import partial
from math import prod
from typing import NamedTuple

import numpy as np

from ... import graded
from ...graded import GradedMatrix
from ...graded.corners import Corners
from ...graded.grids import Grid, blocks_apart, coordinates, indices, own_grid
from ...graded.resolutions import cyclic_resolutions
from ...linalg import Columns
from ...modules import Module, internals
from ...runtime import Floats, Integers, TooLargeError, in_threads, require_memory, steps
from ...runtime.chunks import HOOK_SUMMANDS, HOOKS
from ..decomposition import decompose, form_of
from .chains import homology_table
from .families import comparable_pairs, grid_points

_MOST_HOOKS = 3_000_000  # for one summand; the closed formula is linear in their number

BettiNumbers = Iterator[tuple[int, Corners, int]]  # degree, corners as indices, multiplicity


class _NonZero(NamedTuple):
    """The Betti numbers of some hooks that are not zero."""

    hooks: Integers  # the number of the hook of each
    degrees: Integers
    values: Integers


class _Candidates(NamedTuple):
    """The hooks that can occur for one summand: on its grid, and born on that of its generators."""

    indexed: GradedMatrix
    grid: Grid
    lows: list[Integers]  # on each axis, the indices of the generators

    @staticmethod
    def of(summand: GradedMatrix) -> _Candidates:
        grid = own_grid(summand)
        indexed = summand.regraded(partial(indices, grid=grid))
        lows = [np.unique(axis).astype(np.int64) for axis in indexed.row_grades.T]
        return _Candidates(indexed, grid, lows)

    def checked_count(self) -> int:
        pairs = zip(self.grid, self.lows, strict=True)
        count = prod(int((len(axis) - low).sum()) for axis, low in pairs)
        if count > _MOST_HOOKS:
            shape = " x ".join(str(len(axis)) for axis in self.grid)
            raise TooLargeError(
                f"a summand has {count:,} possible hooks on its own {shape} grid, and the limit is "
                f"{_MOST_HOOKS:,}. Pass a coarser grid, or use signed_barcode for the "
                "alternating sum."
            )
        return count

    def bounded(self, move: Integers) -> tuple[Integers, Integers, Floats, Floats]:
        """The two corners of each, as indices after the move, and then as coordinates."""
        low, high = comparable_pairs(tuple(map(len, self.grid)), self.lows)
        is_bounded = (low != high).any(axis=1)
        low = low[is_bounded]
        high = high[is_bounded]
        return low + move, high + move, coordinates(low, self.grid), coordinates(high, self.grid)


def hook_betti(module: Module, only: list[Corners] | None) -> BettiNumbers:
    """At all hooks, or at some. A hook may come several times, and then the numbers add up."""
    unbounded = None
    if only is None:
        yield from _by_summand(module)
    else:
        unbounded = {tuple(births[0]) for births, deaths in only if len(deaths) == 0}
        bounded = [corners for corners in only if len(corners.deaths)]
        shape = (len(bounded), module.num_parameters)
        low = np.array([corners.births[0] for corners in bounded], np.int64).reshape(shape)
        high = np.array([corners.deaths[0] for corners in bounded], np.int64).reshape(shape)
        yield from _listed(_bounded(module, low, high), low, high)
    for i, grades in enumerate(_image_at_infinity(internals.presentation(module)).betti()):
        for grade, multiplicity in Counter(map(tuple, grades.tolist())).items():
            if unbounded is None or grade in unbounded:
                yield i, Corners(np.array([grade]), grades[:0]), multiplicity


def _listed(found: _NonZero, low: Floats | Integers, high: Floats | Integers) -> BettiNumbers:
    """Add up the numbers of equal hooks, whose two corners are ``low`` and ``high``."""
    hooks, degrees, counts = found
    d = low.shape[1]
    table = np.column_stack([degrees, low[hooks], high[hooks]]) + 0.0
    table, same = np.unique(table, axis=0, return_inverse=True)
    for line, count in zip(table, np.bincount(same.ravel(), counts).tolist(), strict=True):
        yield int(line[0]), Corners(line[None, 1 : d + 1], line[None, d + 1 :]), int(count)


def _by_summand(module: Module) -> BettiNumbers:
    """The bounded hooks. Each summand needs only those on the grid of its own coordinates."""
    summands = decompose(module)
    matrix, _, _, rows, columns = form_of(summands)
    count = int((np.diff(rows) > 1).sum())  # the cyclic summands come last
    # The hooks of a cyclic module start at its generator, and end at the terms of its resolution.
    cyclic = matrix.take(np.arange(columns[count], columns[-1]))
    for degree, (owners, grades) in enumerate(cyclic_resolutions(cyclic)):
        each = np.arange(len(owners))
        found = _NonZero(each, np.full_like(each, degree), np.ones_like(each))
        yield from _listed(found, matrix.row_grades[owners], grades)
    if count == 0:
        return
    others = [_Candidates.of(internals.presentation(summand)) for summand in summands[:count]]
    sizes = np.array([candidates.checked_count() for candidates in others])
    for chunk in steps(HOOK_SUMMANDS.runs(sizes), "summands"):
        require_memory(sizes[chunk].sum() * 64 * module.num_parameters, "the list of hooks")
        yield from _in_one_system([others[k] for k in chunk])


def _in_one_system(summands: list[_Candidates]) -> BettiNumbers:
    """The bounded hooks of each summand on its grid, with the summands moved apart."""
    indexed = [summand.indexed for summand in summands]
    blocks = np.arange(len(indexed)).repeat([len(matrix.row_grades) for matrix in indexed])
    apart, moves = blocks_apart(graded.graded_sum(indexed), blocks)
    hooks = [summand.bounded(move) for summand, move in zip(summands, moves, strict=True)]
    low, high, births, deaths = map(np.concatenate, zip(*hooks, strict=True))
    del hooks  # a second copy of them all
    return _listed(_bounded(internals.module(apart), low, high), births, deaths)


def _image_at_infinity(matrix: GradedMatrix) -> Module:
    """The image of the module in its space at infinity."""
    always = matrix.regraded(lambda grades: np.full_like(grades, -np.inf))
    generators = always.with_columns(matrix.row_grades, matrix.identity().entries)
    return internals.module(graded.preimage(generators, always))


def _bounded(module: Module, low: Integers, high: Integers) -> _NonZero:
    """The Betti numbers at the hooks with these corners."""
    d = module.num_parameters
    groebner = internals.groebner_basis(module)
    # A hook matters only if the module is non-zero at some a - e_S.
    weights = np.zeros(len(low), np.int64)
    for corner in grid_points((2,) * d):
        weights += graded.dimensions(groebner, low - corner + 0.0)
    hooks = np.flatnonzero(weights)
    unknowns = 2**d * (weights[hooks] + 16)  # a cube costs something even where the module is thin
    chunks = [hooks[numbers] for numbers in HOOKS.runs(unknowns)]

    def table(chunk: Integers) -> Integers:
        terms, maps, owners = _cubes(low[chunk], high[chunk], module.p)
        return homology_table(terms, maps, owners, len(chunk), module)

    found = np.hstack(in_threads(table, chunks, "hooks"))
    degrees, places = found.nonzero()
    return _NonZero(hooks[places], degrees, found[degrees, places])


def _cubes(
    low: Integers, high: Integers, p: int
) -> tuple[list[GradedMatrix], list[Columns], list[Integers]]:
    """The direct sum of the cubes of these hooks: its terms, its maps, and their owners."""
    d = low.shape[1]
    vertices = grid_points((2,) * (2 * d))  # S, then U
    present = (high[:, np.newaxis] - vertices[:, d:] >= low[:, np.newaxis]).all(axis=2)
    numbers = np.zeros(present.shape, np.int64)
    terms: list[GradedMatrix] = []
    maps = []
    owners = []
    for degree in range(2 * d + 1):
        hook, vertex = (present & (vertices.sum(axis=1) == degree)).nonzero()
        numbers[hook, vertex] = np.arange(len(hook))
        moved = vertices[vertex]
        births = low[hook] - moved[:, :d] + 0.0
        deaths = high[hook] - moved[:, d:] + 0.0
        rows, axes = moved.nonzero()
        columns = numbers[hook[rows], vertex[rows] - (1 << (2 * d - 1 - axes))]
        signs = 1 - 2 * (moved.cumsum(axis=1)[rows, axes] % 2)
        width = terms[-1].entries.num_rows if terms else 0
        shape = (len(hook), width)
        maps.append(Columns.from_entries(rows, columns, signs, shape, p))
        terms.append(GradedMatrix(births, deaths, Columns.identity(len(hook), p)))
        owners.append(hook)
    return terms, maps, owners
