"""The spaces Hom(X, X[2 eps])."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...graded import GradedMatrix
from ...graded.grids import trimmed_extent
from ...homs import HomSpace, hom_dim
from ...homs.compute import solved
from ...linalg import Columns
from ...modules import Module, Morphism, as_module, internals
from ...modules.arguments import as_grade, brief, show, within_float64
from ...runtime import Floats, Integers, steps, work


class ShiftSpace(HomSpace):
    """The :class:`HomSpace` from X to X[2 eps], from :func:`pruning_shifts`."""

    @property
    def canonical(self) -> Morphism:
        """The map X -> X[2 eps] that the structure maps of X make."""
        identity = Columns.identity(self.source.num_generators, self.source.p)
        return internals.morphism(self.source, self.target, identity)


def as_epsilon(value: Any, module: Module, name: str = "eps") -> Floats:
    internals.require_euclidean(module, "shifts or prunings")
    eps = as_grade(value, name, module.num_parameters, finite=True)
    if (eps < 0).any():
        raise ValueError(f"{name} must not be negative; got {show(eps)}")
    with within_float64(f"{name} = {show(eps)}"):
        return 2 * eps / 2  # every caller doubles it, so an overflow is refused here


def default_shifts(*matrices: GradedMatrix, count: int = 11) -> Floats:
    """Even steps from 0 to a tenth of the range of each axis."""
    low, high = trimmed_extent(*matrices)
    return np.linspace(0, (high - low) / 10, count)


def pruning_shifts(
    X: Module, eps: ArrayLike, *, progress: bool = False, max_memory: float | None = None
) -> ShiftSpace:
    """Hom(X, X[2 eps]): the maps that define the pruning.

    Parameters
    ----------
    X : Module
    eps : number, or one per parameter
        Not negative, in the units of the grades.
    progress, max_memory
        As in :func:`hom`.

    Returns
    -------
    ShiftSpace
        A :class:`HomSpace` that also has the canonical map.

    Examples
    --------
    >>> H = mh.pruning_shifts(mh.Module([[0]], [[4]], [[1]]), 1)
    >>> H.coordinates(H.canonical)
    array([1])
    """
    module = as_module(X)
    shifted = module.shift(2 * as_epsilon(eps, module))
    with work(progress, max_memory):
        return ShiftSpace(*solved(module, shifted, "auto"))


def shift_profile(
    X: Module, epsilons: Any, *, progress: bool = False, max_memory: float | None = None
) -> Integers:
    """The dimension of Hom(X, X[2 eps]) for each eps, completing the relations of X only once.

    Parameters
    ----------
    X : Module
    epsilons : list
        Each a number or one value per parameter, not negative.
    progress, max_memory
        As in :func:`hom`.

    Returns
    -------
    array of int

    Examples
    --------
    >>> bar = mh.Module([[0]], [[1]], [[1]])
    >>> mh.shift_profile(bar, [0, 0.25, 0.5])
    array([1, 1, 0])
    """
    module = as_module(X)
    if not np.iterable(epsilons):
        raise ValueError(f"epsilons must be a list of shifts; got {brief(epsilons)}")
    shifts = [2 * as_epsilon(eps, module, f"epsilons[{i}]") for i, eps in enumerate(epsilons)]
    with work(progress, max_memory):
        dims = [hom_dim(module, module.shift(shift)) for shift in steps(shifts, "shifts")]
    return np.array(dims, np.int64)
