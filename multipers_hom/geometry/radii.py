"""Radii of smallest enclosing balls: the exact ones, rounded once to the nearest float.

So radii that are equal are equal floats, whichever simplices they come from. A simplex's smallest
ball is that of a facet, unless the centre of its own sphere lies strictly inside it.

Let G be the Gram matrix of the edges from one vertex, and b its diagonal. The centre has the
coordinates x with 2 G x = b in those edges, and the squared radius is b . x / 2.
"""

from __future__ import annotations

import math

import numpy as np

from ..runtime import Floats, Index, Integers, helper, int64, kernel, run, stopped, subroutine
from .big_integers import (
    MATRIX,
    MINORS,
    SPARE,
    ExactPoints,
    add_float,
    add_product,
    clear,
    expand_minors,
    leading,
    set_difference,
    sign,
)

_NUMERATOR, _TEMPORARY, _SQUARE, _SCALE, _EDGES = range(SPARE, SPARE + 5)
_FINER = 56  # bits below the unit in which a radius, of at least half a unit, is an integer


def central_radii(points: Floats, simplices: Integers) -> Floats:
    """The radius of each simplex's sphere if the centre is strictly inside the simplex, else 0."""
    if not 2 <= simplices.shape[1] <= points.shape[1] + 1:
        return np.zeros(len(simplices))
    return run(
        _radii,
        ExactPoints.of(points),
        np.ascontiguousarray(simplices),
        size=simplices.size,
        label="finding radii",
        total=len(simplices),
    )


@kernel
def _radii(exact: ExactPoints, simplices: Integers, control: Integers) -> Floats:
    radii = np.zeros(len(simplices))
    registers = exact.registers
    k = simplices.shape[1] - 1
    clear(registers, int64(_SCALE))
    add_float(registers, int64(_SCALE), 2.0 ** (2 * _FINER), int64(0))
    for s in range(len(simplices)):
        if stopped(control, s):
            break
        _set_system(exact, simplices, s)
        expand_minors(registers, k, k + 1)
        if _solve_if_central(registers, k):
            radii[s] = _rounded_radius(exact, MINORS + (1 << k) - 1)
    return radii


@helper
def _set_system(exact: ExactPoints, simplices: Integers, s: Index) -> None:
    """Write the matrix [G | b]."""
    registers = exact.registers
    k = simplices.shape[1] - 1
    d = exact.points.shape[1]
    for i in range(k):
        for axis in range(d):
            set_difference(exact, _EDGES + i * d + axis, simplices[s, i + 1], simplices[s, 0], axis)
    for i in range(k):
        for column in range(k + 1):
            entry = MATRIX + i * (k + 1) + column
            j = i if column == k else column
            clear(registers, entry)
            for axis in range(d):
                add_product(
                    registers, entry, _EDGES + i * d + axis, _EDGES + j * d + axis, int64(1)
                )


@helper
def _solve_if_central(registers: Integers, k: int) -> bool:
    """Whether x > 0 and sum(x) < 1. Then the squared diameter is the numerator over det G.

    By Cramer's rule, 2 x_i det G is the minor without column i, up to the sign of moving b there.
    """
    everything = (2 << k) - 1
    one = int64(MINORS)
    room = int64(_TEMPORARY)
    clear(registers, int64(_NUMERATOR))
    clear(registers, room)  # becomes 2 det G (1 - sum(x))
    for i in range(k):
        minor = MINORS + everything - (1 << i)
        factor = 1 - 2 * ((k - 1 - i) & 1)
        if factor * sign(registers, minor) <= 0:
            return False
        add_product(registers, room, minor, one, -factor)
        add_product(registers, int64(_NUMERATOR), minor, MATRIX + i * (k + 1) + k, factor)
    for _ in range(2):
        add_product(registers, room, MINORS + (1 << k) - 1, one, int64(1))
    return sign(registers, room) > 0


@helper
def _rounded_radius(exact: ExactPoints, denominator: Index) -> float:
    """Start from an estimate, and step to the float between whose midpoints the radius lies."""
    above, above_exponent = leading(exact.registers, int64(_NUMERATOR))
    below, below_exponent = leading(exact.registers, denominator)
    exponent = (above_exponent - below_exponent) // 2 + exact.unit - 1  # digits have even width
    radius = math.ldexp(math.sqrt(above / below), exponent)
    while _rounds_up(exact, denominator, radius):
        radius = np.nextafter(radius, np.inf)
    while radius > 0 and not _rounds_up(exact, denominator, np.nextafter(radius, 0.0)):
        radius = np.nextafter(radius, 0.0)
    return radius


@subroutine
def _rounds_up(exact: ExactPoints, denominator: Index, low: float) -> bool:
    """Whether the radius rounds to more than ``low``. A tie goes to the even neighbour."""
    registers = exact.registers
    high = np.nextafter(low, np.inf)
    total = int64(_TEMPORARY)
    square = int64(_SQUARE)
    clear(registers, total)
    add_float(registers, total, low, exact.unit - _FINER)
    add_float(registers, total, high, exact.unit - _FINER)
    clear(registers, square)
    add_product(registers, square, total, total, int64(1))
    clear(registers, total)
    add_product(registers, total, int64(_NUMERATOR), int64(_SCALE), int64(1))
    add_product(registers, total, square, denominator, int64(-1))
    excess = sign(registers, total)
    return excess > 0 or (excess == 0 and (low + high) / 2 == high)
