"""Algorithms A*, A-1/2* and B*: solve for Hom(DY, DX), and carry its basis back to generators.

The duals are presented by the transposed last maps of the resolutions of the truncations. Lifting
a map along the transposed resolutions ends, transposed, on the generators of X and Y.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...graded import GradedMatrix
from ...graded.grids import on_grid, own_grid
from ...graded.resolutions import dual_resolution, lift_step, resolve, truncated
from ...linalg import Columns
from ...modules import Module, internals
from ..coordinates import Coordinates
from .system import System, span


def dual_system(primal: Callable[[Coordinates], System], coordinates: Coordinates) -> System:
    source = coordinates.source
    target = coordinates.target
    internals.require_euclidean(source, "dual algorithms")
    grid = own_grid(internals.presentation(source), internals.presentation(target))
    beyond = np.array([len(axis) for axis in grid], np.float64)

    def resolution_of_dual(module: Module) -> list[GradedMatrix]:
        bounded = truncated(on_grid(internals.presentation(module), grid), beyond)
        return dual_resolution(resolve(bounded, len(grid)), lambda a: 1 - a)

    of_source = resolution_of_dual(source)
    of_target = resolution_of_dual(target)
    inner = Coordinates(internals.module(of_target[0]), internals.module(of_source[0]))
    system = primal(inner)

    def on_generators(found: Columns) -> Columns:
        basis = found if system.to_maps is None else span(system.to_maps(found)).basis
        maps = inner.matrices(basis)
        for mine, theirs in zip(of_target, of_source, strict=True):
            maps = lift_step(maps, mine, theirs)
        return coordinates.vectors(maps.transposed(), basis.num_columns)

    return System(system.equations, on_generators)
