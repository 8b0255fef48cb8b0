"""Grids learnt from the training modules, and the probes on a grid.

Those are a free module at each point, and hooks along the first axis. No system is solved for
them. A local basis is ordered by the first coordinate of its births, so the image of an earlier
point on the same line is spanned by a prefix of it.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..graded import local_bases
from ..graded.grids import trimmed_extent
from ..modules import Module, internals
from ..modules.arguments import as_count, within_float64
from ..runtime import Floats, Integers

_POINTS = 200  # of the whole grid, by default
_LENGTHS = 1, 2, 4  # of the hooks, in steps
_COVERED = 0.99  # of the grades; a few late ones would leave most of an even grid empty


def quantiles(modules: list[Module], levels: Floats) -> Floats:
    """For each row of levels, a grade. Each column is one axis's levels, from 0 to 1.

    Half of the weight lies on the modules' coordinates and half evenly on their range: most grades
    are short-lived noise, and the few classes that matter lie far from it.
    """
    matrices = [internals.presentation(module) for module in modules]
    columns = []
    grades = np.concatenate([matrix.all_grades() for matrix in matrices])
    lows, highs = trimmed_extent(*matrices)
    for axis, wanted, low, high in zip(grades.T, levels.T, lows, highs, strict=True):
        values = np.sort(np.append(axis[(axis >= low) & (axis <= high)], low))
        spread = (values - values[0]) / (values[-1] - values[0] or 1.0)
        columns.append(np.interp(wanted, (np.linspace(0, 1, len(values)) + spread) / 2, values))
    return np.column_stack(columns)


def quantile_grid(modules: list[Module], side: int) -> list[Floats]:
    """Up to ``side`` coordinates on each axis, at even levels of :func:`quantiles`."""
    levels = np.arange(1, side + 1)[:, np.newaxis].repeat(modules[0].num_parameters, axis=1)
    return [np.unique(axis) for axis in quantiles(modules, levels / (side + 1)).T]


def grid_side(resolution: Any, d: int) -> int:
    if resolution is None:
        return max(round(math.pow(_POINTS, 1 / d)), 2)
    return as_count(resolution, "resolution", 2)


def learnt_grid(modules: list[Module], resolution: Any, *, even: bool) -> list[Floats]:
    """An even grid over the grades of the modules, or one at their quantiles."""
    side = grid_side(resolution, modules[0].num_parameters)
    if not even:
        return quantile_grid(modules, side)
    grades = np.concatenate([internals.presentation(module).all_grades() for module in modules])
    finite = [axis[np.isfinite(axis)] if np.isfinite(axis).any() else [0.0] for axis in grades.T]
    ends = [np.quantile(axis, [0, _COVERED], method="higher") for axis in finite]
    with within_float64("a grid over the training grades"):
        return [np.unique(np.linspace(low, high, side)) for low, high in ends]


class GridProbes(NamedTuple):
    """The free modules come first; hook i goes from point ``starts[i]`` to point ``ends[i]``."""

    points: Floats
    starts: Integers
    ends: Integers
    p: int

    @staticmethod
    def on(grid: list[Floats], p: int) -> GridProbes:
        points = np.stack(np.meshgrid(*grid, indexing="ij"), axis=-1).reshape(-1, len(grid))
        steps = [length * len(points) // len(grid[0]) for length in _LENGTHS]
        starts = np.concatenate([np.arange(len(points) - step) for step in steps])
        ends = np.concatenate([np.arange(step, len(points)) for step in steps])
        return GridProbes(points, starts, ends, p)

    def modules(self) -> list[Module]:
        free = [Module([point], [], [], self.p) for point in self.points]
        pairs = zip(self.points[self.starts], self.points[self.ends], strict=True)
        return free + [Module([a], [b], [[1]], self.p) for a, b in pairs]

    def names(self, with_ranks: bool) -> list[str]:
        count = len(self.points) + len(self.starts)
        names = [f"hom_from_probe{i}" for i in range(count)]
        if with_ranks:
            names += [f"rank_along_probe{i}" for i in range(len(self.points), count)]
        return names

    def measure(self, module: Module, with_ranks: bool) -> Integers:
        """The dimension of Hom from each probe, and perhaps the rank along each hook."""
        if module.num_generators == 0:
            dims = np.zeros(len(self.points), np.int64)
            ranks = np.zeros(len(self.starts), np.int64)
        else:
            dims, ranks = self._dimensions_and_ranks(module)
        homs = np.concatenate([dims, dims[self.starts] - ranks])
        return np.concatenate([homs, ranks]) if with_ranks else homs

    def _dimensions_and_ranks(self, module: Module) -> tuple[Integers, Integers]:
        internals.require_compatible(Module(self.points[:1], [], [], self.p), module)
        groebner = internals.groebner_basis(module)
        ptr, places = local_bases(groebner, self.points)
        size = len(groebner.order)
        dims = np.diff(ptr)
        # One ascending key for each point and each generator of its local basis. The rank along a
        # hook counts those at its end that are born by its start.
        keys = np.arange(0, size * len(dims), size).repeat(dims)
        keys += places
        born_by = groebner.births[:, 0].searchsorted(self.points[:, 0], "right")
        ranks = keys.searchsorted(self.ends * size + born_by[self.starts]) - ptr[self.ends]
        return dims, ranks
