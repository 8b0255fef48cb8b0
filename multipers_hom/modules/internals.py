"""The one door through which the upper folders reach into modules, morphisms and intervals.

It is not for users: nothing here checks its arguments, and nothing returned may be written to.
``homs/internals.py`` is its counterpart for Hom spaces.
"""

from __future__ import annotations

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ..graded import GradedMatrix, GroebnerBasis, Minimized
from ..graded.corners import Corners, IntervalForm
from ..graded.grids import Grid
from ..graded.rebasing import ChangeOfGenerators
from ..linalg import Columns
from ..runtime import Floats
from .intervals import Interval
from .module import Module
from .morphism import Morphism

M = TypeVar("M", bound=Module)


# What a module holds. Everything after the presentation is computed once, when first asked for.


def presentation(X: Module) -> GradedMatrix:
    """The relations, on the caller's generators in the caller's order."""
    return X._graded


def groebner_basis(X: Module) -> GroebnerBasis:
    """The completed relations, from which local bases and normal forms are read."""
    return X._groebner


def minimized(X: Module) -> Minimized:
    """A minimal presentation, with the way to it from the caller's generators."""
    return X._minimized


def sparser(X: Module, *, shared: bool = False) -> tuple[Module, ChangeOfGenerators]:
    """An isomorphic module whose presentation falls into more blocks, and the way to it.

    With ``shared``, all shifts of a module use its generators. That spares work, but where rounding
    ties grades an equal module may get other generators: so it is for dimensions, not for bases.
    """
    if not shared or X._origin is None:
        return X._sparser
    origin, offset = X._origin
    unshifted, change = origin._sparser
    shifted = unshifted.shift(np.array(offset, np.float64))
    return shifted, change._replace(matrix=shifted._graded)


def interval_form(X: Module) -> IntervalForm | None:
    """The corners of X, if it is an interval module."""
    return X._interval


def lattice(X: Module) -> bool | None:
    """For a dual and all that is made from it, whether it steps by 1; None for other modules."""
    return X._lattice


def shift_between(X: Module, Y: Module) -> Floats | None:
    """The v with Y = X[v] before rounding, if both were made from one module by shifts."""
    first, here = X._origin_and_offset()
    second, there = Y._origin_and_offset()
    if first is not second:
        return None
    return np.array([b - a for a, b in zip(here, there, strict=True)], np.float64)


def is_euclidean(X: Module) -> bool:
    """Whether X is graded by R^d, and not by a finite poset."""
    return X._graded.poset_grades is None


def require_euclidean(X: Module, what: str) -> None:
    """Refuse a representation of a poset, which has no ``what``."""
    X._require_euclidean(what)


def require_compatible(X: Module, Y: Module) -> None:
    """Refuse two modules between which there can be no maps."""
    X._check_compatible(Y)


# Making modules from presentations that are known to be graded.


def module(matrix: GradedMatrix, *sources: Module, is_minimal: bool = False) -> Module:
    """The cokernel. If the caller will see it, name the ``sources`` that it was made from.

    It then lies over their poset, and knows what they know about their grades. ``is_minimal``
    vouches for the presentation, which spares a completion.
    """
    made = sources[0]._derived(matrix, *sources[1:]) if sources else Module._of(matrix)
    if is_minimal:
        made._minimized = Minimized.of_minimal(matrix)
    return made


def module_of_kind(
    kind: type[M],
    matrix: GradedMatrix,
    *sources: Module,
    names: tuple[str, ...] | None = None,
    is_minimal: bool = False,
) -> M:
    """As :func:`module`, for a subclass over R^d, which goes on to set its own fields."""
    made = object.__new__(kind)
    made._graded = matrix
    made._inherit(*sources)
    if names is not None:
        made._names = names
    if is_minimal:
        made._minimized = Minimized.of_minimal(matrix)
    return made


def as_dual(X: Module, lattice: bool) -> Module:
    """X, known again as a dual with this kind of step."""
    made = X._derived(X._graded)
    made._lattice = lattice
    return made


# Morphisms.


def entries(f: Morphism) -> Columns:
    """The image of each generator of the source, in the generators of the target."""
    return f._entries


def graded_map(f: Morphism) -> GradedMatrix:
    """The :func:`entries`, with the grades of both sets of generators."""
    return f._graded


def morphism(source: Module, target: Module, images: Columns) -> Morphism:
    """The map with these :func:`entries`, which must respect grades and relations."""
    return Morphism._of(source, target, images)


# Intervals.


def corners(J: Interval) -> Corners:
    return J._corners


def given_grid(J: Interval) -> Grid | None:
    """The grid that J was made on, or None if it has only that of its corners."""
    return J._grid


def mask(J: Interval, grid: Grid) -> NDArray[np.bool_]:
    """Which points of a grid lie in J."""
    return J._mask(grid)


def interval(minimal: Corners, grid: Grid | None) -> Interval:
    """The interval with these corners, none of which may be needless."""
    return Interval._of(minimal, grid)
