"""Probes on a grid: a free module at each point, and hooks along the first axis.

No system is solved for these. A local basis is ordered by the first coordinate of its births, so
the image of an earlier point on the same line is spanned by a prefix of it.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..graded import local_bases
from ..modules import Module, internals
from ..modules.arguments import as_count, within_float64
from ..runtime import Floats, Integers
from .base import quantile_grid

_POINTS = 200  # of the whole grid, by default
_LENGTHS = 1, 2, 4  # of the hooks, in steps
_COVERED = 0.99  # of the grades; a few late ones would leave most of an even grid empty


def learnt_grid(modules: list[Module], resolution: Any, *, even: bool) -> list[Floats]:
    d = modules[0].num_parameters
    side = max(round(_POINTS ** (1 / d)), 2)
    side = side if resolution is None else as_count(resolution, "resolution", 2)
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

    def names(self, ranks: bool) -> list[str]:
        free = len(self.points)
        count = len(self.points) + len(self.starts)
        names = [f"hom_from_probe{i}" for i in range(count)]
        return names + [f"rank_along_probe{i}" for i in range(free, count) if ranks]

    def measure(self, module: Module, ranks: bool) -> Integers:
        """The dimension of Hom from each probe, and perhaps the rank along each hook."""
        if module.num_generators == 0:
            return np.zeros(len(self.points) + (1 + ranks) * len(self.starts), np.int64)
        internals.require_compatible(Module(self.points[:1], [], [], self.p), module)
        groebner = internals.groebner_basis(module)
        ptr, places = local_bases(groebner, self.points)
        size = len(groebner.order)
        dims = np.diff(ptr)
        born = groebner.births[:, 0].searchsorted(self.points[:, 0], "right")
        keys = np.arange(0, size * len(dims), size).repeat(dims)
        keys += places
        lasting = keys.searchsorted(self.ends * size + born[self.starts]) - ptr[self.ends]
        return np.concatenate([dims, dims[self.starts] - lasting, *[lasting] * ranks])
