"""Where a point lies with respect to a simplex and its sphere, decided exactly.

Take the matrix with a column for each vertex: its coordinates relative to the point, and below them
its squared distance. For a positively oriented simplex, the cofactors of that last row are the
point's barycentric coordinates, times the volume, and the determinant is positive exactly if the
point is inside the sphere. Floats decide where they clear a bound on their error, else integers do:
the filtered predicates of Fortune and Van Wyk.
"""

from __future__ import annotations

import numpy as np

from ..runtime import Floats, Index, Indices, allocating, helper, int64, subroutine
from .big_integers import (
    MATRIX,
    MINORS,
    MOST_COLUMNS,
    ExactPoints,
    add_product,
    bit_count,
    clear,
    expand_minors,
    set_difference,
    sign,
)

INSIDE = -1
# A minor of up to five columns passes through under 30 roundings, of 2**-53 each, relative to the
# same expansion in absolute values. Coordinates are below 2**10, so underflow adds less than this:
_RELATIVE_ERROR = 1e-14
_UNDERFLOW = 1e-280
_VALUE, _SIZE, _ENTRY = range(3)  # rows of the scratch table


@allocating
def new_scratch() -> Floats:
    return np.empty((3, 2**MOST_COLUMNS))


@subroutine
def locate(
    exact: ExactPoints, simplices: Indices, s: Index, point: Index, scratch: Floats
) -> Index:
    """INSIDE if the point is strictly inside the sphere of simplex s.

    Otherwise the number of a vertex such that the point lies strictly beyond the opposite facet.
    There is one, since the sphere holds all of the simplex but its vertices.
    """
    d = exact.points.shape[1]
    everything = (2 << d) - 1
    is_exact = False
    _float_minors(exact.points, simplices, s, point, scratch)
    for i in range(d + 1, -1, -1):  # first the sphere, then each facet
        mask = everything & ~(1 << i)
        value = scratch[_VALUE, mask]
        if abs(value) <= _RELATIVE_ERROR * scratch[_SIZE, mask] + _UNDERFLOW:
            if not is_exact:
                _exact_minors(exact, simplices, s, point)
            value = float(sign(exact.registers, MINORS + mask))
            is_exact = True
        if i > d and value > 0:
            return INSIDE
        if i <= d and (value > 0 if (d + i) & 1 else value < 0):
            return i
    return 0  # only for a point that is a vertex


@helper
def _float_minors(
    points: Floats, simplices: Indices, s: Index, point: Index, scratch: Floats
) -> None:
    """As :func:`expand_minors`, and beside each minor its expansion in absolute values."""
    d = points.shape[1]
    for j in range(d + 1):
        square = 0.0
        for axis in range(d):
            difference = points[simplices[s, j], axis] - points[point, axis]
            scratch[_ENTRY, axis * (d + 1) + j] = difference
            square += difference * difference
        scratch[_ENTRY, d * (d + 1) + j] = square
    scratch[_VALUE, 0] = scratch[_SIZE, 0] = 1.0
    for mask in range(1, 2 << d):
        first = (bit_count(mask) - 1) * (d + 1)
        factor = 1.0
        value = 0.0
        size = 0.0
        for j in range(d, -1, -1):
            if mask >> j & 1:
                entry = scratch[_ENTRY, first + j]
                smaller = mask - (1 << j)
                value += factor * entry * scratch[_VALUE, smaller]
                size += abs(entry) * scratch[_SIZE, smaller]
                factor = -factor
        scratch[_VALUE, mask] = value
        scratch[_SIZE, mask] = size


@helper
def _exact_minors(exact: ExactPoints, simplices: Indices, s: Index, point: Index) -> None:
    d = exact.points.shape[1]
    for j in range(d + 1):
        square = MATRIX + d * (d + 1) + j
        clear(exact.registers, square)
        for axis in range(d):
            entry = MATRIX + axis * (d + 1) + j
            set_difference(exact, entry, int64(simplices[s, j]), point, axis)
            add_product(exact.registers, square, entry, entry, int64(1))
    expand_minors(exact.registers, d + 1, d + 1)
