"""Intervals: the connected, convex sets of grades, and their modules."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from math import prod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..graded import lexicographic_order
from ..graded.corners import Corners, interval_presentation, minimal_points
from ..graded.grids import Grid, coordinates
from ..linalg import check_prime
from ..runtime import Floats, require_memory
from .arguments import as_grade, as_grades, as_grid, read_only, show
from .module import Module
from .operands import as_module


class Interval:
    """The grades above some birth and above no death, if they form a connected set.

    Intervals are equal when these sets are, and can be keys of a dict.

    Parameters
    ----------
    births : (k, d) array
    deaths : (m, d) array
        Corners that make no difference are dropped.
    grid : list of d lists of coordinates, optional
        What :attr:`points` refers to; by default the coordinates of the corners.

    Examples
    --------
    >>> hook = mh.Interval([[0, 0]], [[1, 1]], grid=[[0, 1, 2], [0, 1]])
    >>> sorted(hook.points)
    [(0, 0), (0, 1), (1, 0), (2, 0)]
    >>> hook.module().dim_at([[5, 0], [1, 1]])
    array([1, 0])
    """

    _corners: Corners
    _grid: Grid | None

    def __init__(self, births: ArrayLike, deaths: ArrayLike = (), grid: Any = None) -> None:
        lower = as_grades(births, "births")
        if len(lower) == 0 or (lower == np.inf).any():
            raise ValueError("an interval needs at least one birth, and no birth at +inf")
        upper = as_grades(deaths, "deaths", lower.shape[1])
        lower = minimal_points(lower)
        upper = _inside_upset(upper[(upper < np.inf).all(axis=1)], lower)
        form = Module._of(interval_presentation(Corners(lower, upper), 2))._interval
        if form is None:
            raise ValueError("these corners bound a set that is empty or not connected")
        self._set(form.corners, None if grid is None else as_grid(grid, lower.shape[1]))

    def _set(self, corners: Corners, grid: Grid | None) -> Interval:
        births, deaths = (side[lexicographic_order(side)] + 0.0 for side in corners)
        self._corners = Corners(births, deaths)
        self._grid = grid
        return self

    @staticmethod
    def _of(corners: Corners, grid: Grid | None) -> Interval:
        """From minimal corners that need no checking."""
        return object.__new__(Interval)._set(corners, grid)

    @staticmethod
    def from_module(X: Module) -> Interval | None:
        """The interval whose module X is isomorphic to, or None if there is none.

        Parameters
        ----------
        X : Module

        Returns
        -------
        Interval or None

        Examples
        --------
        >>> mh.Interval.from_module(mh.Module([[0, 0]], [[1, 2]], [[1]]))
        <Interval: the grades >= (0, 0), but not >= (1, 2)>
        """
        module = as_module(X)
        module._require_euclidean("intervals with corners")
        return None if module._interval is None else Interval._of(module._interval.corners, None)

    @staticmethod
    def from_points(points: Iterable[Sequence[int]], grid: Any) -> Interval:
        """The interval with these index tuples on a grid. It is unbounded past the grid's end.

        Parameters
        ----------
        points : tuples of d indices
            A connected and convex set.
        grid : d lists of ascending coordinates

        Returns
        -------
        Interval

        Examples
        --------
        >>> mh.Interval.from_points([(0, 0), (0, 1)], [[0, 5], [0, 5]])
        <Interval: the grades >= (0, 0), but not >= (5, 0)>
        """
        cells = as_grades([tuple(point) for point in points], "points")
        axes = as_grid(grid, cells.shape[1] or len(grid))
        shape = tuple(len(axis) for axis in axes)
        if len(cells) == 0 or ((cells < 0) | (cells >= shape) | (cells % 1 != 0)).any():
            raise ValueError(f"points must be one or more index tuples within the shape {shape}")
        member = np.zeros(shape, bool)
        member[tuple(cells.astype(np.int64).T)] = True
        births, deaths = (np.argwhere(side[0]) for side in grid_corners(member[np.newaxis]))
        interval = Interval(coordinates(births, axes), coordinates(deaths, axes), axes)
        if len(interval.points) != member.sum():
            raise ValueError("the points are not convex: one between two of them is missing")
        return interval

    @property
    def births(self) -> Floats:
        """The minimal grades of the interval, in lexicographic order."""
        return read_only(self._corners.births)

    @property
    def deaths(self) -> Floats:
        """The minimal grades that are above the interval and not in it."""
        return read_only(self._corners.deaths)

    @property
    def grid(self) -> list[Floats]:
        """The coordinates on each axis that :attr:`points` are indices of."""
        grid = self._grid
        if grid is None:
            grid = [np.unique(axis) for axis in np.concatenate(self._corners).T]
        return [read_only(axis) for axis in grid]

    @cached_property
    def points(self) -> frozenset[tuple[int, ...]]:
        """The index tuples of the grid's points in the interval."""
        return frozenset(map(tuple, np.argwhere(self._mask(self.grid)).tolist()))

    def _mask(self, grid: Grid) -> np.ndarray:
        shape = tuple(len(axis) for axis in grid)
        require_memory(prod(shape), f"the points of an interval on a grid of shape {shape}")
        mask = np.zeros(shape, bool)

        def upset(corner: Floats) -> tuple[slice, ...]:
            return tuple(slice(start, None) for start in map(np.searchsorted, grid, corner))

        for birth in self._corners.births:
            mask[upset(birth)] = True
        for death in self._corners.deaths:
            mask[upset(death)] = False
        return mask

    def module(self, p: int = 2) -> Module:
        """A minimal presentation of the interval module over F_p, with a generator per birth.

        Parameters
        ----------
        p : int
            The prime.

        Returns
        -------
        Module

        Examples
        --------
        >>> mh.Interval([[0, 1], [1, 0]]).module().relations
        array([[1., 1.]])
        """
        return Module._of(interval_presentation(self._corners, check_prime(p))).minimize()

    def __contains__(self, grade: ArrayLike) -> bool:
        point = as_grade(grade, "grade", self.births.shape[1])
        born, dead = ((side <= point).all(axis=1).any() for side in self._corners)
        return bool(born and not dead)

    def _key(self) -> tuple[Any, ...]:
        return self.births.shape, self.births.tobytes(), self.deaths.tobytes()

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Interval) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._set(state["_corners"], state["_grid"])

    def __repr__(self) -> str:
        births, deaths = (
            " or ".join(map(show, side)) if len(side) <= 4 else f"one of {len(side):,} corners"
            for side in self._corners
        )
        if not deaths:
            return f"<Interval: the grades >= {births}>"
        return f"<Interval: the grades >= {births}, but not >= {deaths}>"


def _inside_upset(deaths: Floats, births: Floats) -> Floats:
    """Deaths that cut the same set out of the births' upset, and lie in it."""
    inside = Corners(births, births[:0]).birth_below(deaths) >= 0
    raised = [minimal_points(np.maximum(births, death)) for death in deaths[~inside]]
    return np.concatenate([deaths[inside], *raised])


def grid_corners(members: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For a stack of boolean grids, the births and the deaths of each, as boolean grids."""

    def upward_closure(sets: np.ndarray) -> np.ndarray:
        for axis in range(1, sets.ndim):
            sets = np.logical_or.accumulate(sets, axis)
        return sets

    def minimal(upsets: np.ndarray) -> np.ndarray:
        steps = (np.diff(upsets, axis=axis, prepend=False) for axis in range(1, upsets.ndim))
        return np.logical_and.reduce([upsets, *steps])

    upsets = upward_closure(members)
    return minimal(upsets), minimal(upward_closure(upsets & ~members))
