"""Radii of smallest enclosing balls: the exact ones, rounded once to the nearest float.

So radii that are equal are equal floats, whichever simplices they come from. A simplex's smallest
ball is that of a facet, unless the centre of its own sphere lies strictly inside it.

Let G be the Gram matrix of the edges from one vertex, and b its diagonal. The centre has the
coordinates x with 2 G x = b in those edges, and the squared radius is b . x / 2.

Compensated floats settle nearly every simplex. Integers take those with a sign that is left open.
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
from .compensated import Estimate, Vector, cross, dot, exact_sum, minus, plus, sure_sign, times

_OPEN = -1.0  # in place of a radius
_LEAST_NORMAL = 2.0**-1022
_NUMERATOR, _TEMPORARY, _SQUARE, _SCALE, _EDGES = range(SPARE, SPARE + 5)
_FINER = 56  # bits below the unit in which a radius, of at least half a unit, is an integer


def central_radii(points: Floats, simplices: Integers) -> Floats:
    """The radius of each simplex's sphere if the centre is strictly inside the simplex, else 0."""
    if not 2 <= simplices.shape[1] <= points.shape[1] + 1:
        return np.zeros(len(simplices))
    exponent = int(np.frexp(abs(points).max(initial=0))[1])
    scaled = np.zeros((len(points), 3))
    scaled[:, : points.shape[1]] = np.ldexp(points, -exponent)
    return run(
        _radii,
        ExactPoints.of(points),
        scaled,
        exponent,
        np.ascontiguousarray(simplices),
        size=simplices.size,
        label="finding radii",
        total=len(simplices),
    )


@kernel
def _radii(
    exact: ExactPoints, scaled: Floats, exponent: int, simplices: Integers, control: Integers
) -> Floats:
    """``scaled`` has the points over ``2**exponent``, with three coordinates between -1 and 1."""
    radii = np.zeros(len(simplices))
    registers = exact.registers
    k = simplices.shape[1] - 1
    clear(registers, int64(_SCALE))
    add_float(registers, int64(_SCALE), 2.0 ** (2 * _FINER), int64(0))
    for s in range(len(simplices)):
        if stopped(control, s):
            break
        diameter = _sure_diameter(scaled, simplices, s)
        if diameter == 0:
            continue
        radius = math.ldexp(diameter, exponent - 1)
        if radius > _LEAST_NORMAL:  # a smaller one may have been rounded a second time
            radii[s] = radius
            continue
        _set_system(exact, simplices, s)
        expand_minors(registers, k, k + 1)
        if _solve_if_central(registers, k):
            radii[s] = _rounded_radius(exact, MINORS + (1 << k) - 1)
    return radii


@helper
def _edge(points: Floats, simplices: Integers, s: Index, i: Index) -> Vector:
    """From vertex 0 to vertex i, or zero if there is no such vertex."""
    start = simplices[s, 0]
    end = simplices[s, i] if i < simplices.shape[1] else start
    return (
        exact_sum(points[end, 0], -points[start, 0]),
        exact_sum(points[end, 1], -points[start, 1]),
        exact_sum(points[end, 2], -points[start, 2]),
    )


@helper
def _sure_diameter(points: Floats, simplices: Integers, s: Index) -> float:
    """Twice the central radius, or _OPEN. With fewer than three edges, G is filled up with ones."""
    k = simplices.shape[1] - 1
    u = _edge(points, simplices, s, int64(1))
    v = _edge(points, simplices, s, int64(2))
    w = _edge(points, simplices, s, int64(3))
    one = Estimate(1.0, 0.0, 1.0)
    b = dot(u, u), dot(v, v), dot(w, w)
    first = b[0], dot(u, v), dot(u, w)
    second = first[1], b[1] if k > 1 else one, dot(v, w)
    third = first[2], second[2], b[2] if k > 2 else one
    cofactors = cross(second, third)
    determinant = dot(cofactors, first)
    x = dot(cofactors, b), dot(cross(third, first), b), dot(cross(first, second), b)  # by 2 det G
    least = sure_sign(minus(plus(determinant, determinant), plus(plus(x[0], x[1]), x[2])))
    for i in range(k):
        least = min(least, sure_sign(x[i]))
    if least > 0:
        return _sure_root(dot(x, b), determinant)
    return 0.0 if least < 0 else _OPEN


@helper
def _sure_root(numerator: Estimate, denominator: Estimate) -> float:
    """The float nearest to the root of a quotient of positive numbers, or _OPEN.

    After one step of Newton's method, the root must lie between the midpoints to both neighbours.
    """
    below = denominator.high + denominator.low
    root = math.sqrt((numerator.high + numerator.low) / below)
    residual = _residual(numerator, denominator, root, 0.0)
    root += (residual.high + residual.low) / (2 * root * below)
    if not 2.0**-500 < root < 4:  # or NaN
        return _OPEN
    half = (root - np.nextafter(root, 0.0)) / 2  # the gap above is no smaller
    is_above = sure_sign(_residual(numerator, denominator, root, -half)) > 0
    is_below = sure_sign(_residual(numerator, denominator, root, half)) < 0
    return root if is_above and is_below else _OPEN


@helper
def _residual(numerator: Estimate, denominator: Estimate, root: float, step: float) -> Estimate:
    """Positive if ``root + step`` is too small. Its depth is 33, and no other is greater."""
    guess = exact_sum(root, step)
    return minus(numerator, times(times(guess, guess), denominator))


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
