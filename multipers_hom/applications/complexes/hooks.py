"""Betti numbers relative to hooks, by the closed formula, for a module graded by grid indices.

The hook (a, b) is the grades above a and not above b. Its coresolution is the cube of the hooks
(a - e_S, b - e_U) with Koszul signs, where U uses only axes on which b is past a. The unbounded
hooks count the ordinary Betti numbers of the module modulo all that ever dies.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ... import graded
from ...graded import GradedMatrix
from ...graded.corners import Corners
from ...graded.grids import coordinates, indices, own_grid
from ...graded.resolutions import resolve
from ...linalg import Columns
from ...modules import Module, internals
from ...runtime import Floats, Integers, in_threads
from ..decomposition import decompose, form_of
from .chains import homology_table
from .families import MOST_HOOKS, Shape, comparable_pairs, grid_points, known_count, too_many

Found = Iterator[tuple[int, Corners, int]]  # degree, corners as indices, multiplicity
_UNKNOWNS_AT_ONCE = 1_000_000
_HOOKS_AT_ONCE = 200_000


def check_hooks(shape: Shape) -> None:
    if (count := known_count(shape, "hooks") or 0) > MOST_HOOKS:
        raise too_many(shape, "hooks", count, MOST_HOOKS)


def hook_betti(module: Module, only: list[Corners] | None) -> Found:
    """At all hooks, or at some. A hook may come several times, and then the numbers add up."""
    unbounded = None
    if only is None:
        yield from _by_summand(module)
    else:
        unbounded = {tuple(births[0]) for births, deaths in only if len(deaths) == 0}
        ends = [(births[0], deaths[0]) for births, deaths in only if len(deaths)]
        low, high = (
            np.array(ends, np.int64).reshape(-1, 2, module.num_parameters).transpose(1, 0, 2)
        )
        yield from _listed(*_bounded(module, low, high), low, high)
    for i, grades in enumerate(_undying(internals.presentation(module)).betti()):
        for grade, multiplicity in Counter(map(tuple, grades.tolist())).items():
            if unbounded is None or grade in unbounded:
                yield i, Corners(np.array([grade]), grades[:0]), multiplicity


def _listed(hooks: Integers, degrees: Integers, counts: Integers, low: Any, high: Any) -> Found:
    d = low.shape[1]
    table = np.column_stack([degrees, low[hooks], high[hooks]]) + 0.0
    table, same = np.unique(table, axis=0, return_inverse=True)
    for line, count in zip(table, np.bincount(same.ravel(), counts).tolist(), strict=True):
        yield int(line[0]), Corners(line[None, 1 : d + 1], line[None, d + 1 :]), int(count)


def _by_summand(module: Module) -> Found:
    """The bounded hooks. Each summand needs only those on the grid of its own coordinates."""
    summands = decompose(module)
    matrix, _, _, rows, columns = form_of(summands)
    count = int((np.diff(rows) > 1).sum())  # the cyclic summands come last
    # The hooks of a cyclic module start at its generator, and end at the terms of its resolution.
    owners = np.arange(len(matrix.row_grades))
    for i, step in enumerate(resolve(matrix.take(np.arange(columns[count], columns[-1])))):
        owners = owners[step.entries.pivots()]
        each = np.arange(step.entries.num_columns)
        ones = np.ones_like(each)
        yield from _listed(each, i * ones, ones, matrix.row_grades[owners], step.column_grades)
    batch: list[_Placed] = []
    zone = np.zeros(module.num_parameters, np.int64)
    size = 0
    for k in range(count):
        batch.append(_placed(internals.presentation(summands[k]), zone))
        size += len(batch[-1].low)
        if size > _HOOKS_AT_ONCE or k == count - 1:
            matrices, *ends = zip(*batch, strict=True)
            low, high, *grades = map(np.concatenate, ends)
            batch = []
            ends = []
            size = 0
            apart = internals.module(graded.graded_sum(matrices))
            yield from _listed(*_bounded(apart, low, high), *grades)


class _Placed(NamedTuple):
    """A summand and its hooks, at grades that are incomparable with those of other summands.

    So one system serves many of them.
    """

    matrix: GradedMatrix
    low: Integers
    high: Integers
    births: Floats  # the hooks' own grades
    deaths: Floats


def _placed(summand: GradedMatrix, zone: Integers) -> _Placed:
    """Moves ``zone`` on, for the next summand."""
    grid = own_grid(summand)
    check_hooks(shape := tuple(map(len, grid)))
    low, high = comparable_pairs(shape)
    low, high = [end[(low != high).any(axis=1)] for end in (low, high)]
    zone[-1] -= shape[-1] + 1
    moved = summand.regraded(lambda grades: indices(grades, grid) + zone), low + zone, high + zone
    zone[0] += shape[0] + 1
    return _Placed(*moved, coordinates(low, grid), coordinates(high, grid))


def _undying(matrix: GradedMatrix) -> Module:
    """The image of the module in its space at infinity."""
    always = matrix.regraded(lambda grades: np.full_like(grades, -np.inf))
    generators = always.with_columns(matrix.row_grades, matrix.identity().entries)
    return internals.module(graded.preimage(generators, always))


def _bounded(module: Module, low: Integers, high: Integers) -> tuple[Integers, Integers, Integers]:
    """For each Betti number that is not zero: its hook, its degree and its value."""
    d = module.num_parameters
    groebner = internals.groebner_basis(module)
    # A hook matters only if the module is non-zero at some a - e_S.
    weights = np.zeros(len(low), np.int64)
    for step in grid_points((2,) * d):
        weights += graded.dimensions(groebner, low - step + 0.0)
    hooks = np.flatnonzero(weights)
    cuts = np.diff((weights[hooks] + 16).cumsum() * 2**d // _UNKNOWNS_AT_ONCE).nonzero()[0] + 1

    def table(chunk: Integers) -> Integers:
        return homology_table(*_cubes(low[chunk], high[chunk], module.p), len(chunk), module)

    found = np.hstack(in_threads(table, np.split(hooks, cuts), "hooks"))
    degrees, places = found.nonzero()
    return hooks[places], degrees, found[degrees, places]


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
        grades = low[hook] - moved[:, :d] + 0.0, high[hook] - moved[:, d:] + 0.0
        rows, axes = moved.nonzero()
        columns = numbers[hook[rows], vertex[rows] - (1 << (2 * d - 1 - axes))]
        signs = 1 - 2 * (moved.cumsum(axis=1)[rows, axes] % 2)
        shape = len(hook), terms[-1].entries.num_rows if terms else 0
        maps.append(Columns.from_entries(rows, columns, signs, shape, p))
        terms.append(GradedMatrix(*grades, Columns.identity(len(hook), p)))
        owners.append(hook)
    return terms, maps, owners
