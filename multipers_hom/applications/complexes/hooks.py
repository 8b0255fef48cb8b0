"""Betti numbers relative to hooks, by the closed formula, for a module graded by grid indices.

The hook (a, b) is the grades above a and not above b. Its coresolution is the cube of the hooks
(a - e_S, b - e_U) with Koszul signs, where U uses only axes on which b is past a. The unbounded
hooks count the ordinary Betti numbers of the module modulo all that ever dies.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ... import graded
from ...graded import GradedMatrix
from ...graded.corners import Corners
from ...linalg import Columns
from ...modules import Module, inside
from ...runtime import Integers, steps
from .chains import homology_table
from .families import MOST_HOOKS, Shape, comparable_pairs, grid_points, known_count, too_many

Found = Iterator[tuple[int, Corners, int]]  # degree, corners as indices, multiplicity
_UNKNOWNS_AT_ONCE = 4_000_000


def hook_betti(module: Module, shape: Shape, only: list[Corners] | None) -> Found:
    if only is None:
        if (count := known_count(shape, "hooks") or 0) > MOST_HOOKS:
            raise too_many(shape, "hooks", count, MOST_HOOKS)
        low, high = comparable_pairs(shape)
    else:
        ends = [(births[0], [*deaths, births[0]][0]) for births, deaths in only]
        low, high = np.array(ends, np.int64).reshape(-1, 2, len(shape)).transpose(1, 0, 2)
    unbounded = (low == high).all(axis=1)
    wanted = set(map(tuple, low[unbounded].tolist()))
    for i, grades in enumerate(_undying(inside.presentation(module)).betti()):
        for grade, multiplicity in Counter(map(tuple, grades.tolist())).items():
            if grade in wanted:
                yield i, Corners(np.array([grade]), grades[:0]), multiplicity
    yield from _bounded(module, low[~unbounded], high[~unbounded])


def _undying(matrix: GradedMatrix) -> Module:
    """The image of the module in its space at infinity."""
    always = matrix.regraded(lambda grades: np.full_like(grades, -np.inf))
    generators = always.with_columns(matrix.row_grades, matrix.identity().entries)
    return inside.module(graded.preimage(generators, always))


def _bounded(module: Module, low: Integers, high: Integers) -> Found:
    d = module.num_parameters
    # A hook matters only if the module is non-zero at some a - e_S.
    starts, groups = np.unique(low, axis=0, return_inverse=True)
    near = (starts[:, np.newaxis] - grid_points((2,) * d)).reshape(-1, d) + 0.0
    weights = module.dim_at(near).reshape(-1, 2**d).sum(axis=1)[groups.ravel()]
    low, high, weights = low[weights > 0], high[weights > 0], weights[weights > 0]
    cuts = np.diff((weights + 16).cumsum() * 2**d // _UNKNOWNS_AT_ONCE).nonzero()[0] + 1
    for chunk in steps(np.split(np.arange(len(low)), cuts), "hooks"):
        a, b = low[chunk], high[chunk]
        table = homology_table(*_cubes(a, b, module.p), len(chunk), module)
        for i, k in np.argwhere(table).tolist():
            yield i, Corners(a[k : k + 1] + 0.0, b[k : k + 1] + 0.0), int(table[i, k])


def _cubes(
    low: Integers, high: Integers, p: int
) -> tuple[list[GradedMatrix], list[Columns], list[Integers]]:
    """The direct sum of the cubes of these hooks: its terms, its maps, and their owners."""
    d = low.shape[1]
    vertices = grid_points((2,) * (2 * d))  # S, then U
    present = (high[:, np.newaxis] - vertices[:, d:] >= low[:, np.newaxis]).all(axis=2)
    numbers = np.zeros(present.shape, np.int64)
    terms: list[GradedMatrix] = []
    maps, owners = [], []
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
