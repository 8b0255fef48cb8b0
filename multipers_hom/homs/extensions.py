"""Ext in degree zero: the cohomology of Hom(F, Y), for a free resolution F of X."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..graded import dimensions
from ..graded.grids import on_grid, own_grid
from ..graded.resolutions import truncated
from ..linalg import Columns, echelon
from ..modules import Module, Morphism, as_modules, internals
from ..modules.arguments import as_count
from ..runtime import Integers, work
from .compute import hom
from .coordinates import Coordinates
from .counting import dimension
from .space import HomSpace


class ExtSpace:
    """Ext^i(X, Y), from :func:`ext`."""

    def __init__(self, i: int, source: Module, target: Module) -> None:
        self._i = i
        self._target = target
        self._resolution = source.resolution()
        self._dim = _dimension(i, source, target)

    @property
    def dim(self) -> int:
        """The dimension over F_p."""
        return self._dim

    def representative(
        self, index: int, *, progress: bool = False, max_memory: float | None = None
    ) -> Morphism:
        """A map from the i-th syzygy module of X to Y; these represent a basis of the space.

        Parameters
        ----------
        index : int
            From 0 to ``dim - 1``.
        progress, max_memory
            As in :func:`hom`. The first call finds all the maps.

        Returns
        -------
        Morphism

        Examples
        --------
        >>> bar = mh.Module([[0]], [[1]], [[1]])
        >>> mh.ext(1, bar, bar.shift(-1)).representative(0).source.generators
        array([[1.]])
        """
        with work(progress, max_memory):
            cocycles, chosen = self._complement
        return cocycles[int(chosen[index])]

    @cached_property
    def _complement(self) -> tuple[HomSpace, Integers]:
        cocycles = hom(self._resolution.syzygy(self._i), self._target)
        if self._i == 0:
            return cocycles, np.arange(cocycles.dim)
        before = self._resolution.syzygy(self._i - 1)
        cochains = Coordinates(before, self._target)
        units = cochains.matrices(Columns.identity(len(cochains), before.p))
        coboundaries = cocycles._in_basis(
            units.times(internals.presentation(before).entries), len(cochains)
        )
        return cocycles, np.delete(np.arange(cocycles.dim), echelon(coboundaries).basis.pivots())

    def __repr__(self) -> str:
        return f"<Ext^{self._i} over F_{self._target.p}: dimension {self._dim:,}>"


def _dimension(i: int, source: Module, target: Module) -> int:
    resolution = source.resolution()
    d = source.num_parameters
    if i == 0:
        return dimension(source, target)

    def cochains(k: int) -> int:
        grades = resolution.syzygy(k).generators.copy()
        return int(dimensions(internals.groebner_basis(target), grades).sum())

    if internals.is_euclidean(source) and i == d:
        return _top_dimension(source, target)
    if internals.is_euclidean(source) and (i, d) == (1, 2):  # by the Euler characteristic
        euler = cochains(0) - cochains(1) + cochains(2)
        return dimension(source, target) + _top_dimension(source, target) - euler
    # The coboundaries are the maps from F_(i-1), less those from its syzygy module.
    before = dimension(resolution.syzygy(i - 1), target)
    cocycles = dimension(resolution.syzygy(i), target)
    return cocycles - cochains(i - 1) + before


def _top_dimension(source: Module, target: Module) -> int:
    """Ext^d(X, Y), which needs no syzygies: they are long where the relations are short.

    By local duality it is dual to the maps from Y into the part of X that dies along every axis,
    with X moved one step up. Those are the maps from Y, cut off beyond all grades.
    """
    first = internals.presentation(source)
    second = internals.presentation(target)
    grid = own_grid(first, second)
    cut = truncated(on_grid(second, grid), np.array([len(axis) for axis in grid], np.float64))
    moved = on_grid(first, grid).regraded(lambda grades: grades + 1)
    return dimension(internals.module(cut), internals.module(moved))


def ext(
    i: int, X: Module, Y: Module, *, progress: bool = False, max_memory: float | None = None
) -> ExtSpace:
    """Ext^i(X, Y) in degree zero: the cohomology of Hom(F, Y), for a free resolution F of X.

    Parameters
    ----------
    i : int
        Not negative. Ext^0 is Hom.
    X, Y : Module
        Over one field, with one number of parameters. For another degree u, pass ``Y.shift(u)``.
    progress, max_memory
        As in :func:`hom`.

    Returns
    -------
    ExtSpace

    Notes
    -----
    It costs the resolution of X, and two calls of :func:`hom_dim`.

    Examples
    --------
    >>> bar = mh.Module([[0]], [[1]], [[1]])
    >>> mh.ext(1, bar, bar.shift(-1)).dim
    1
    """
    source, target = as_modules(X=X, Y=Y)
    with work(progress, max_memory):
        return ExtSpace(as_count(i, "i"), source, target)
