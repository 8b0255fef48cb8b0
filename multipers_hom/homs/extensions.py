"""Ext in degree zero: the cohomology of Hom(F, Y), for a free resolution F of X."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..linalg import Columns, echelon, free_unknowns
from ..modules import Module, Morphism, as_modules, inside
from ..modules.arguments import as_count
from ..runtime import Integers, work
from .compute import hom
from .coordinates import Coordinates
from .exact import exact_system
from .space import HomSpace


class _Dimensions(NamedTuple):
    cochains: int
    cocycles: int


class ExtSpace:
    """Ext^i(X, Y), from :func:`ext`."""

    def __init__(self, i: int, source: Module, target: Module) -> None:
        self._i, self._target = i, target
        self._resolution = source.resolution()
        self._dim = self._count(i).cocycles
        if i > 0:  # the coboundaries are the maps from F_(i-1), less those from its syzygy module
            before = self._count(i - 1)
            self._dim -= before.cochains - before.cocycles

    def _count(self, i: int) -> _Dimensions:
        coordinates = Coordinates(self._resolution.syzygy(i), self._target)
        return _Dimensions(
            len(coordinates), len(free_unknowns(exact_system(coordinates).equations))
        )

    @property
    def dim(self) -> int:
        """The dimension over F_p."""
        return self._dim

    def representative(self, index: int) -> Morphism:
        """A map from the i-th syzygy module of X to Y; these represent a basis of the space."""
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
            units.times(inside.presentation(before).entries), len(cochains)
        )
        return cocycles, np.delete(np.arange(cocycles.dim), echelon(coboundaries).basis.pivots())

    def __repr__(self) -> str:
        return f"<Ext^{self._i} over F_{self._target.p}: dimension {self._dim:,}>"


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
    It costs the resolution of X, and :func:`hom_dim` from two of its syzygy modules.

    Examples
    --------
    >>> bar = mh.Module([[0]], [[1]], [[1]])
    >>> mh.ext(1, bar, bar.shift(-1)).dim
    1
    """
    source, target = as_modules(X=X, Y=Y)
    with work(progress, max_memory):
        return ExtSpace(as_count(i, "i"), source, target)
