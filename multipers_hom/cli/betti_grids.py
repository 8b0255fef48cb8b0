"""Relative Betti numbers, on the family and the grid that the flags name or on ones that fit."""

from __future__ import annotations

from argparse import Namespace
from math import comb
from typing import Any, NamedTuple

import numpy as np

from ..applications.complexes import relative_betti
from ..graded.grids import trimmed_extent
from ..modules import Module, internals
from ..modules.arguments import as_grade
from ..runtime import Floats, TooLargeError
from .messages import tell

_MOST_DEFAULT_HOOKS = 45_000  # a 20 x 20 grid


class BettiNumbers(NamedTuple):
    multiplicities: dict[Any, int]  # as relative_betti gives them
    family: str
    grid: float | list[float] | None  # as after --grid


def betti_numbers(module: Module, options: Namespace) -> BettiNumbers:
    """Where a default is past its limit, this takes hooks on a grid that fits, and says so."""
    family = options.family or "intervals"
    sides = options.grid
    grid = None if sides is None else even_grid(module, sides)
    try:
        return BettiNumbers(relative_betti(module, grid, family), family, sides)
    except TooLargeError:
        can_change_grid = family == "hooks" and grid is None
        if options.family is not None and not can_change_grid:
            raise
    if grid is None:
        d = module.num_parameters
        sides = max(n for n in range(1, 21) if comb(n + 1, 2) ** d <= _MOST_DEFAULT_HOOKS)
        grid = even_grid(module, sides)
    shape = " x ".join(str(len(axis)) for axis in grid)
    tell(
        f"the default is past the limit, so these are hooks on a {shape} "
        "grid; choose with --family and --grid"
    )
    return BettiNumbers(relative_betti(module, grid, "hooks"), "hooks", sides)


def even_grid(module: Module, sides: float | list[float]) -> list[Floats]:
    counts = as_grade(sides, "--grid", module.num_parameters, finite=True)
    if ((counts < 1) | (counts > 1e6) | (counts % 1 != 0)).any():
        raise ValueError(f"--grid counts points per axis, from 1 to a million; got {sides}")
    lows, highs = trimmed_extent(internals.presentation(module))
    return [
        np.unique(np.linspace(low, high, int(count)))
        for low, high, count in zip(lows, highs, counts, strict=True)
    ]
