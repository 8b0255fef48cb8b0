"""Where two modules may both be non-zero, from a box around the life of each generator."""

from __future__ import annotations

import numpy as np

from ...graded import GroebnerBasis
from ...runtime import Flags, Floats, steps

_PAIRS_AT_ONCE = 4_000_000


def may_meet(first: GroebnerBasis, second: GroebnerBasis) -> Flags:
    """For each generator of the first: False only if the second is zero wherever it is alive."""
    births = first.births
    ends = _ends(first)
    other_ends = _ends(second)
    meets = np.zeros(len(births), bool)
    step = _PAIRS_AT_ONCE // (len(births) + 1) + 1
    for start in steps(range(0, len(other_ends), step), "comparing supports"):
        some = slice(start, start + step)
        left = np.flatnonzero(~meets)
        overlap = np.ones((len(other_ends[some]), len(left)), bool)
        for axis in range(births.shape[1]):
            overlap &= second.births[some, axis, None] < ends[left, axis]
            overlap &= other_ends[some, axis, None] > births[left, axis]
        meets[left] = overlap.any(axis=0)
    return meets[first.places]


def _ends(groebner: GroebnerBasis) -> Floats:
    """For each place and axis, the coordinate from which the place is dead, whatever the others."""
    pivots = groebner.columns.pivots()
    is_later = groebner.grades > groebner.births[pivots]
    columns, axes = np.nonzero(is_later & (is_later.sum(axis=1, keepdims=True) == 1))
    ends = np.full(groebner.births.shape, np.inf)
    np.minimum.at(ends, (pivots[columns], axes), groebner.grades[columns, axes])
    return ends
