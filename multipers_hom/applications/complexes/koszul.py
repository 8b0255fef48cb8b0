"""Asashiba's relative Koszul coresolution of one interval."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from ...graded.corners import Corners
from ...graded.grids import Grid, coordinates, own_grid
from ...linalg import check_prime
from ...modules import Interval, Module, internals
from ...modules.arguments import as_choice
from ...runtime import work
from .chains import ModuleComplex
from .families import FAMILIES, Masks
from .interval_family import interval_family


def interval_at(corners: Corners, grid: Grid, shown: Grid) -> Interval:
    """The interval with corners at these indices of ``grid``, whose points refer to ``shown``."""
    births = coordinates(corners.births, grid)
    deaths = coordinates(corners.deaths, grid)
    return internals.interval(Corners(births, deaths), shown)


def check_on_grid(interval: Interval, grid: Grid) -> None:
    if not isinstance(interval, Interval):
        raise ValueError(f"expected an Interval; got {type(interval).__name__}")
    corners = [*interval.births.tolist(), *interval.deaths.tolist()]
    if len(corners[0]) != len(grid) or any(
        x not in axis for corner in corners for x, axis in zip(corner, grid, strict=True)
    ):
        raise ValueError(f"{interval!r} has a corner that is not a point of the grid")


def mask_on(interval: Interval, grid: Grid) -> Masks:
    """The flat boolean grid of an interval, which must have its corners on the grid."""
    check_on_grid(interval, grid)
    return internals.mask(interval, grid).ravel()


class KoszulCoresolution(ModuleComplex):
    """A :class:`ModuleComplex` of sums of interval modules, from :func:`koszul_coresolution`."""

    def __init__(self, interval: Interval, family: str, p: int) -> None:
        self._interval = interval
        self._family = family
        grid = interval.grid
        known = interval_family(tuple(len(axis) for axis in grid), family)
        member = known.number(mask_on(interval, grid))
        if member is None:
            raise ValueError(f"{interval!r} is not in the family {family!r} on its grid")
        terms = known.coresolution(member, p)
        self._intervals = tuple(
            tuple(interval_at(known.corners(j), grid, grid) for j in term.summands)
            for term in terms
        )
        indexed = (known.presentation(term.summands, p) for term in terms)
        modules = [
            internals.module(term.regraded(lambda a: coordinates(a, grid))) for term in indexed
        ]
        maps = [
            internals.morphism(source, target, term.incoming)
            for (source, target), term in zip(pairwise(modules), terms[1:], strict=True)
        ]
        super().__init__(maps or modules[0])

    @property
    def intervals(self) -> tuple[tuple[Interval, ...], ...]:
        """The summands of each term."""
        return self._intervals

    def _adapted_to(self, module: Module) -> ModuleComplex:
        interval = self._interval
        if (
            internals.given_grid(interval) is None
            and module.num_parameters == interval.births.shape[1]
        ):
            internals.require_euclidean(module, "grids")
            module_grid = own_grid(internals.minimized(module).matrix)
            grid = list(map(np.union1d, interval.grid, module_grid))
            if list(map(len, grid)) != list(map(len, interval.grid)):
                interval = internals.interval(internals.corners(interval), grid)
        if interval is self._interval and module.p == self.terms[0].p:
            return self
        return KoszulCoresolution(interval, self._family, module.p)


def koszul_coresolution(
    interval: Interval,
    family: str = "intervals",
    *,
    p: int = 2,
    progress: bool = False,
    max_memory: float | None = None,
) -> KoszulCoresolution:
    """The Koszul coresolution of an interval, relative to a family on the interval's grid.

    It starts with the interval's source map and goes on by minimal left approximations. It depends
    on no module, and is kept for the next call.

    Parameters
    ----------
    interval : Interval
    family : str
        As in :func:`relative_betti`, with the same limits.
    p : int
        The prime. :func:`hom_complex` takes the result beside a module over any field.
    progress, max_memory
        As in :func:`hom`.

    Returns
    -------
    KoszulCoresolution

    Raises
    ------
    ValueError
        If the interval is not in the family, or has a corner off its grid.

    References
    ----------
    Asashiba, on relative Koszul coresolutions and relative Betti numbers. The manual says what the
    definition was checked against.

    Examples
    --------
    >>> grid = [[0, 1, 2], [0, 1]]
    >>> K = mh.koszul_coresolution(mh.Interval.from_points([(0, 1), (1, 1), (1, 0), (2, 0)], grid))
    >>> [len(summands) for summands in K.intervals]
    [1, 3, 3, 1]
    """
    if not isinstance(interval, Interval):
        raise ValueError(f"interval must be an Interval; got {type(interval).__name__}")
    with work(progress, max_memory):
        return KoszulCoresolution(interval, as_choice(family, "family", FAMILIES), check_prime(p))
