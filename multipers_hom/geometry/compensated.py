"""Polynomials in about twice the precision of a float, with a bound on their error.

Beside the value in plain floats goes the sum of its rounding errors, each found exactly by Knuth's
two-sum or by a fused multiply-add: the compensated arithmetic of Ogita, Rump and Oishi.

The bound. Let u = 2**-53. Give an input the *depth* 1, a sum one more than the greater depth of its
terms, and a product one more than the sum of those of its factors. Up to the depth 64, by
induction and but for a factor near 1, ``|low| <= depth * u * size``. So an operation, which rounds
``low`` twice and drops the product of two, errs by less than ``2**11 * u**2 * size``.
Relative to the size, errors add up as depths do, to less than ``2**17 * u**2 = 2**-89``.

An underflow loses at most 2**-1074, which the later factors must not raise by more than 2**100.
"""

from __future__ import annotations

from typing import NamedTuple

from ..runtime import fused_multiply_add, helper

_RELATIVE_ERROR = 2.0**-86
_UNDERFLOW = 2.0**-900


class Estimate(NamedTuple):
    """About ``high + low``."""

    high: float
    low: float
    size: float  # the same polynomial in absolute values


Vector = tuple[Estimate, Estimate, Estimate]


@helper
def exact_sum(a: float, b: float) -> Estimate:
    """An input."""
    high = a + b
    from_b = high - a
    return Estimate(high, (a - (high - from_b)) + (b - from_b), abs(high))


@helper
def plus(a: Estimate, b: Estimate) -> Estimate:
    total = exact_sum(a.high, b.high)
    return Estimate(total.high, total.low + (a.low + b.low), a.size + b.size)


@helper
def minus(a: Estimate, b: Estimate) -> Estimate:
    return plus(a, Estimate(-b.high, -b.low, b.size))


@helper
def times(a: Estimate, b: Estimate) -> Estimate:
    high = a.high * b.high
    low = fused_multiply_add(a.high, b.high, -high)
    low = fused_multiply_add(a.high, b.low, low)
    low = fused_multiply_add(a.low, b.high, low)
    return Estimate(high, low, a.size * b.size)


@helper
def dot(a: Vector, b: Vector) -> Estimate:
    return plus(plus(times(a[0], b[0]), times(a[1], b[1])), times(a[2], b[2]))


@helper
def cross(a: Vector, b: Vector) -> Vector:
    return (
        minus(times(a[1], b[2]), times(a[2], b[1])),
        minus(times(a[2], b[0]), times(a[0], b[2])),
        minus(times(a[0], b[1]), times(a[1], b[0])),
    )


@helper
def sure_sign(a: Estimate) -> int:
    """The sign of the exact value, or 0 if the error may hide it."""
    value = a.high + a.low
    bound = _RELATIVE_ERROR * a.size + _UNDERFLOW
    return (value > bound) - (value < -bound)
