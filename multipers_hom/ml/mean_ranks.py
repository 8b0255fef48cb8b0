"""Ranks averaged over the cells of a grid, from the exact signed barcode."""

from __future__ import annotations

from itertools import product
from math import prod
from typing import Any, NamedTuple

import numpy as np

from ..applications.ranks import signed_barcode
from ..modules import Module
from ..modules.arguments import as_count, brief
from ..runtime import Floats, Integers
from .barcodes import exact_barcode, require_parameters
from .base import ToFeatures
from .grids import grid_side, quantiles
from .samples import with_generators

_SUBDIVISIONS = 4  # of a cell's side, where three or more parameters need a grid
_DECIMALS = 9  # bars that cancel leave rounding errors, which a tree would split on


class _Cells(NamedTuple):
    corners: list[Floats]  # on each axis, where the cells begin; the last cell is that one value
    shifts: Integers  # in cells, a row for each


class MeanRanks(ToFeatures):
    """For each cell of a grid, the mean dimension, and the mean rank to a few cells further on.

    The value at one point of a grid jumps when a bar's end crosses that point, and misses all that
    happens between two points. A mean changes little when the grades change little. The grid lies
    at quantiles of the training grades, and spans their whole range.

    Parameters
    ----------
    resolution : int, optional
        The cells on each axis. By default there are about 200 in all: 14 x 14.
    steps : list of int
        How many cells further on, along each axis and along the diagonal. With none, the features
        are the mean dimensions alone.
    n_jobs, progress
        As in :class:`Presentations`.

    Notes
    -----
    With three or more parameters, grades first move up to the next quarter of a cell.

    Examples
    --------
    >>> bars = [mh.Module([[0]], [[end]], [[1]]) for end in (4, 1)]
    >>> mh.ml.MeanRanks(2, steps=[]).fit_transform(bars).tolist()
    [[1.0, 0.0], [0.25, 0.0]]
    """

    def __init__(
        self,
        resolution: int | None = None,
        *,
        steps: Any = (1, 2, 4),
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self.resolution = resolution
        self.steps = steps
        self.n_jobs = n_jobs
        self.progress = progress

    def _check_options(self) -> None:
        super()._check_options()
        if self.resolution is not None:
            as_count(self.resolution, "resolution", 2)
        if not hasattr(self.steps, "__len__"):
            raise ValueError(f"steps must be a list of numbers of cells; got {brief(self.steps)}")
        for step in self.steps:
            as_count(step, "each of steps", 1)

    def _learn(self, modules: list[Module]) -> _Cells:
        modules = with_generators(modules)
        d = modules[0].num_parameters
        levels = np.linspace(np.zeros(d), np.ones(d), grid_side(self.resolution, d))
        directions = np.unique(np.vstack([np.eye(d), np.ones(d)]), axis=0)
        shifts = np.vstack([np.zeros(d), *(step * directions for step in sorted({*self.steps}))])
        corners = [np.unique(axis) for axis in quantiles(modules, levels).T]
        return _Cells(corners, shifts.astype(np.int64))

    @staticmethod
    def _measure(module: Module, state: Any) -> Any:
        corners, shifts = state
        shape = tuple(map(len, corners))
        if module.num_generators == 0:
            return np.zeros(len(shifts) * prod(shape))
        require_parameters(module, len(shape))
        if len(shape) <= 2:
            hooks = exact_barcode(module, "hooks")
        else:
            hooks = signed_barcode(module, "hooks", list(map(_subdivided, corners)))
        births = _in_cells(hooks.births, corners)
        deaths = _in_cells(hooks.deaths, corners)
        # A hook holds s and s + shift if s is above its birth, and not also above death - shift.
        born = _mean_count_below(births, hooks.multiplicities, shape)
        dead = [
            _mean_count_below(np.maximum(births, deaths - shift), hooks.multiplicities, shape)
            for shift in shifts[:, :, np.newaxis]
        ]
        return (born - np.array(dead)).ravel().round(_DECIMALS) + 0.0

    def _names(self, state: Any) -> list[str]:
        corners, shifts = state
        cells = [".".join(map(str, cell)) for cell in np.ndindex(*map(len, corners))]
        moves = [".".join(map(str, shift)) for shift in shifts]
        return [f"rank_at_{cell}_by_{move}" for move in moves for cell in cells]


def _subdivided(axis: Floats) -> Floats:
    places = np.arange(_SUBDIVISIONS * (len(axis) - 1) + 1) / _SUBDIVISIONS
    return np.unique(np.interp(places, np.arange(len(axis)), axis))


def _in_cells(grades: Floats, corners: list[Floats]) -> Floats:
    """A row for each axis, in units in which cell i is [i, i + 1). Past the grid it is +inf."""
    pairs = zip(grades.T, corners, strict=True)
    return np.array([np.interp(x, axis, np.arange(len(axis)), right=np.inf) for x, axis in pairs])


def _mean_count_below(points: Floats, weights: Integers, shape: tuple[int, ...]) -> Floats:
    """For each cell, the mean over its grades s of the weight of the points at or below s.

    Each point is shared linearly among the corners of its cell, and those are summed up.
    """
    padded = [side + 2 for side in shape]
    points = np.minimum(points, np.array(shape)[:, np.newaxis])
    cells = points.astype(np.int64)
    fractions = points - cells
    shares = (1 - fractions, fractions)
    places = np.ravel_multi_index(tuple(cells), padded)
    sums = np.zeros(padded)
    for corner in product((0, 1), repeat=len(shape)):
        share = weights * prod(shares[end][axis] for axis, end in enumerate(corner))
        offset = np.ravel_multi_index(corner, padded)
        sums += np.bincount(places + offset, share, sums.size).reshape(padded)
    for axis in range(len(shape)):
        sums = sums.cumsum(axis)
    return sums[tuple(map(slice, shape))]
