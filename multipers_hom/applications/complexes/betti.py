"""Betti numbers relative to a family of intervals."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from math import prod
from typing import Any

import numpy as np

from ... import graded
from ...graded.corners import Corners
from ...graded.grids import Grid, indices, on_grid, own_grid
from ...linalg import Columns, block_diagonal
from ...modules import Interval, Module, as_module, internals
from ...modules.arguments import as_choice, as_grid
from ...runtime import steps, work
from ...runtime.chunks import CORESOLUTIONS
from ..decomposition import decompose
from .chains import homology_table
from .families import (
    FAMILIES,
    MOST_POINTS,
    Shape,
    grid_points,
    known_count,
    too_many,
)
from .hooks import BettiNumbers, hook_betti
from .interval_family import CoresolutionTerm, IntervalFamily, interval_family
from .koszul import check_on_grid, interval_at, mask_on

_SMALL_FAMILY = 1000  # up to here the whole family is used, so that other modules can reuse it
# For these a summand's own grid gives the answer that any finer grid does. So for hooks too.
_BY_SUMMAND = ("intervals", "single_source")


def relative_betti(
    X: Module,
    grid: Any = None,
    family: str = "intervals",
    *,
    intervals: Iterable[Interval] | None = None,
    progress: bool = False,
    max_memory: float | None = None,
) -> dict[tuple[int, Interval], int]:
    """The multiplicities in the minimal resolution of X by the interval modules of a family.

    Parameters
    ----------
    X : Module
    grid : list of d lists of coordinates, optional
        X is restricted to it, and each interval's ``points`` are indices of it. By default the
        coordinates of X itself; intervals, hooks and single-source ones then go by summand.
    family : "intervals", "hooks", "rectangles", "single_source" or "upsets"
    intervals : list of Interval, optional
        Report on these members alone.
    progress, max_memory
        As in :func:`hom`.

    Returns
    -------
    dict
        ``{(degree, interval): multiplicity}``, without zeros.

    Raises
    ------
    TooLargeError
        For more than 12,000 members. Of "intervals", only those inside the support count: a full
        5 x 5 grid has 6,431. For hooks the limit is 3,000,000 on the grid of any one summand.

    Notes
    -----
    Hooks cost a small linear system each. Other families cost the square of their size, once per
    shape of grid. The alternating sum over the degrees is :func:`signed_barcode` for hooks, which
    is far faster and has no such limit.

    References
    ----------
    Asashiba, on relative Koszul coresolutions and relative Betti numbers. The manual says what the
    definition was checked against.

    Examples
    --------
    >>> X = mh.Module([[0, 1], [1, 0]], [[2, 1]], [[1], [-1]])
    >>> betti = mh.relative_betti(X, grid=[[0, 1, 2], [0, 1]])
    >>> [sorted(interval.points) for degree, interval in betti if degree == 1]
    [[(1, 1), (2, 0), (2, 1)]]
    """
    module = as_module(X)
    family = as_choice(family, "family", FAMILIES)
    internals.require_euclidean(module, "grids")
    chosen = None if intervals is None else list(dict.fromkeys(intervals))
    for interval in chosen or ():
        _check_member(interval, family, module.num_parameters)
    with work(progress, max_memory):
        if grid is None:
            axes = own_grid(internals.presentation(module))
        else:
            axes = as_grid(grid, module.num_parameters)
        if grid is None and family in _BY_SUMMAND:
            found = _by_summand(module, family, axes)
        else:
            some = None if grid is None and family == "hooks" else chosen
            found = _on_grid(module, family, axes, axes, some) if len(axes[0]) else Counter()
    wanted = set(chosen or ())
    keys = [(degree, J) for degree, J in found if chosen is None or J in wanted]
    return {key: found[key] for key in sorted(keys, key=_sort_key)}


def _sort_key(key: tuple[int, Interval]) -> tuple[object, ...]:
    degree, interval = key
    return degree, interval.births.tolist(), interval.deaths.tolist()


def _check_member(interval: Interval, family: str, d: int) -> None:
    """What can be told without a grid."""
    if not isinstance(interval, Interval) or interval.births.shape[1] != d:
        raise ValueError(f"intervals must hold Intervals with {d} parameters; got {interval!r}")
    several_births = family in ("hooks", "single_source") and len(interval.births) > 1
    if several_births or (family == "hooks" and len(interval.deaths) > 1):
        raise ValueError(f"{interval!r} is not in the family {family!r}")


def _by_summand(module: Module, family: str, shown: Grid) -> Counter[tuple[int, Interval]]:
    total: Counter[tuple[int, Interval]] = Counter()
    # The largest summand comes first, so one that is too large is refused before any other work.
    for summand in steps(decompose(module), "summands"):
        births = summand.generators
        deaths = summand.relations
        if len(births) == 1:
            total[0, internals.interval(Corners(births, deaths), shown)] += 1
        elif family == "intervals" and (form := internals.interval_form(summand)):
            total[0, internals.interval(form.corners, shown)] += 1
        else:
            grid = own_grid(internals.presentation(summand))
            total.update(_on_grid(summand, family, grid, shown, None))
    return total


def _on_grid(
    module: Module, family: str, grid: Grid, shown: Grid, chosen: list[Interval] | None
) -> Counter[tuple[int, Interval]]:
    shape = tuple(len(axis) for axis in grid)
    restricted = on_grid(internals.presentation(module), grid)
    indexed = internals.module(graded.minimize(restricted).matrix)
    for interval in chosen or ():
        check_on_grid(interval, grid)
    if family == "hooks":
        found = hook_betti(indexed, None if chosen is None else _hooks(chosen, grid))
    else:
        known = _family_for(indexed, shape, family)
        members: list[Any] = list(range(len(known)))
        if chosen is not None:
            members = [known.number(mask_on(interval, grid)) for interval in chosen]
        if chosen is not None and family != "intervals" and None in members:
            raise ValueError(f"{chosen[members.index(None)]!r} is not in the family {family!r}")
        found = _koszul_betti(indexed, known, [member for member in members if member is not None])
    total: Counter[tuple[int, Interval]] = Counter()
    for i, corners, count in found:
        total[i, interval_at(corners, grid, shown)] += count
    return total


def _hooks(chosen: list[Interval], grid: Grid) -> list[Corners]:
    return [
        Corners(*(indices(side, grid) for side in internals.corners(interval)))
        for interval in chosen
    ]


def _family_for(module: Module, shape: Shape, family: str) -> IntervalFamily:
    """All intervals of a resolution lie inside the support, so the others need not be listed."""
    count = known_count(shape, family)
    if family != "intervals" or (count is not None and count <= _SMALL_FAMILY):
        return interval_family(shape, family)
    if prod(shape) > MOST_POINTS:
        raise too_many(shape, family, count)
    support = module.dim_at(grid_points(shape)) > 0
    return interval_family(shape, family, None if support.all() else support.tobytes())


def _koszul_betti(module: Module, known: IntervalFamily, members: list[int]) -> BettiNumbers:
    p = module.p
    nothing = np.empty(0, np.int64)
    if not members:
        return
    for numbers in steps(CORESOLUTIONS.runs(np.ones(len(members), np.int64)), "intervals"):
        chunk = [members[i] for i in numbers]
        complexes = [list(known.coresolution(member, p)) for member in chunk]
        length = max(map(len, complexes))
        for terms in complexes:
            while len(terms) < length:
                terms.append(
                    CoresolutionTerm(nothing, Columns.zeros(0, terms[-1].incoming.num_rows, p))
                )
        sums = []
        maps = []
        owners = []
        for level in zip(*complexes, strict=True):
            sums.append(known.presentation(np.concatenate([term.summands for term in level]), p))
            maps.append(block_diagonal([term.incoming for term in level]))
            owners.append(np.arange(len(chunk)).repeat([term.incoming.num_rows for term in level]))
        table = homology_table(sums, maps, owners, len(chunk), module)
        for i, k in np.argwhere(table).tolist():
            yield i, known.corners(chunk[k]), int(table[i, k])
