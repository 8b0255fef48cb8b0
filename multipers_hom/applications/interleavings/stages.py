"""The order in which the equations of large summands are solved.

The equation of x and z has a *lifetime*: that of z, from 2 eps past x on. A *stage* has the
equations of at least some lifetime. It asks for little more than an interleaving's two composites
after a further shift, so its solution is a good start for the next stage.

The equations of a large summand are far from independent, which misleads a local search. But
h(h(x)) - x is a homomorphism, and so is zero if it is zero at the leading entries of a basis.
The other equations of large summands are in no stage.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...runtime import Flags, Floats, Integers
from .bases import joined_basis
from .direct_sum import DirectSum

_LARGE_SUMMAND = 100  # generators; for smaller ones, one stage with all equations is quicker
_STEP = 16  # inhomogeneous equations of large summands that a stage adds


class Stage(NamedTuple):
    Z: DirectSum
    eps: Floats
    is_large: Flags  # for each generator, whether its summand is
    independent: Integers  # the keys, ascending, of the equations of large summands that count
    least_lifetime: float

    def includes(self, keys: Integers) -> Flags:
        xs, zs = np.divmod(keys, max(self.Z.size, 1))
        is_included = ~self.is_large[xs]
        if len(self.independent):
            places = self.independent.searchsorted(keys).clip(max=len(self.independent) - 1)
            is_included |= self.independent[places] == keys
        if self.least_lifetime > 0:
            lifetimes = self.Z.lifetimes_past(xs[is_included], 2 * self.eps, zs[is_included])
            is_included[is_included.copy()] = lifetimes >= self.least_lifetime
        return is_included


def only_stage(Z: DirectSum, eps: Floats) -> Stage:
    """It has all equations."""
    return Stage(Z, eps, np.zeros(Z.size, bool), np.empty(0, np.int64), 0.0)


def in_large_summands(Z: DirectSum) -> Flags:
    """For each generator, whether its summand is large."""
    return np.diff(Z.summand_starts)[Z.summand_of] >= _LARGE_SUMMAND


def stages(Z: DirectSum, eps: Floats, inhomogeneous: Integers) -> list[Stage]:
    """Each has the equations of the one before. A solution of the last is an interleaving."""
    is_large = in_large_summands(Z)
    if not is_large.any():
        return [only_stage(Z, eps)]
    blocks = Z.blocks_within_halves(is_large)
    leading = joined_basis(Z, blocks, 2 * eps, by_lifetime=True).source_and_target
    independent = np.sort(leading[:, 0].astype(np.int64) * Z.size + leading[:, 1])
    last = Stage(Z, eps, is_large, independent, 0.0)
    xs, zs = np.divmod(np.intersect1d(inhomogeneous, independent, assume_unique=True), Z.size)
    descending = np.sort(Z.lifetimes_past(xs, 2 * eps, zs))[::-1]
    bounds = np.unique(descending[_STEP::_STEP])[::-1]
    return [*(last._replace(least_lifetime=bound) for bound in bounds.tolist()), last]
