"""Integers of any size inside kernels, for the geometry that floats cannot decide.

Coordinates are floats, and so integer multiples of one power of two, the *unit*. A table of
*registers* holds one integer per row: its length, then its digits, the lowest first. Digits lie in
[-BASE / 2, BASE / 2), so the highest one that is not zero gives the sign. Past the length all is 0.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..runtime import Floats, Index, Integers, helper, int64, subroutine

BITS = 28  # products of two digits can be added 500 times within 64 bits
_BASE = 1 << BITS
_LENGTH = 0
MOST_COLUMNS = 5  # of a matrix: a simplex in R^4 has five vertices

# The registers: a matrix by rows, a minor for each set of its columns, and some for the caller.
MATRIX = 0
MINORS = MOST_COLUMNS**2
SPARE = MINORS + 2**MOST_COLUMNS
_REGISTERS = SPARE + 16


class ExactPoints(NamedTuple):
    """Points, with room to compute on their coordinates without rounding."""

    points: Floats
    unit: int  # every coordinate is a multiple of 2**unit
    registers: Integers

    @staticmethod
    def of(points: Floats) -> ExactPoints:
        """With room for polynomials of degree 8 in the coordinates."""
        fractions, exponents = np.frexp(np.append(points[points != 0], 1.0))
        digits = np.ldexp(fractions, 53).astype(np.int64)
        unit = int((exponents - 53 + np.bitwise_count((digits & -digits) - 1)).min())
        width = 8 * ((int(exponents.max()) - unit) // BITS + 4) + 16
        return ExactPoints(
            np.ascontiguousarray(points), unit, np.zeros((_REGISTERS, width), np.int64)
        )


@helper
def clear(registers: Integers, to: Index) -> None:
    for k in range(registers[to, _LENGTH] + 1):
        registers[to, k] = 0


@helper
def sign(registers: Integers, of: Index) -> int:
    top = registers[of, registers[of, _LENGTH]]  # for zero, this is the length itself
    return (top > 0) - (top < 0)


@helper
def leading(registers: Integers, of: Index) -> tuple[float, int]:
    """A positive integer as about ``value * 2**exponent``."""
    length = registers[of, _LENGTH]
    last = max(length - 4, 0)
    value = 0.0
    for k in range(length, last, -1):
        value = value * _BASE + registers[of, k]
    return value, BITS * last


@helper
def _carry(registers: Integers, to: Index, touched: int) -> None:
    """Bring the digits back into their range, of which the first ``touched`` were added to."""
    k = 1
    length = 0
    carried = 0
    end = max(touched, registers[to, _LENGTH])
    while k <= end or carried != 0:
        total = registers[to, k] + carried
        carried = (total + _BASE // 2) >> BITS
        registers[to, k] = total - (carried << BITS)
        if registers[to, k] != 0:
            length = k
        k += 1
    registers[to, _LENGTH] = length


@subroutine
def add_float(registers: Integers, to: Index, x: float, unit: int) -> None:
    """Add ``x / 2**unit``, which must be an integer."""
    if x == 0:
        return
    fraction, exponent = math.frexp(x)
    digits = int64(fraction * 2.0**53)
    shift = exponent - 53 - unit
    if shift < 0:
        digits = digits >> -shift
        shift = 0
    place = 1 + shift // BITS
    bits = shift % BITS
    registers[to, place] += (digits & (_BASE - 1)) << bits
    registers[to, place + 1] += (digits >> BITS) << bits
    _carry(registers, to, place + 1)


@subroutine
def add_product(registers: Integers, to: Index, a: Index, b: Index, factor: int) -> None:
    """Add register a times register b times ``factor``, which is 1 or -1. Neither may be ``to``."""
    for i in range(1, registers[a, _LENGTH] + 1):
        digit = factor * registers[a, i]
        for j in range(1, registers[b, _LENGTH] + 1):
            registers[to, i + j - 1] += digit * registers[b, j]
    _carry(registers, to, registers[a, _LENGTH] + registers[b, _LENGTH])


@helper
def set_difference(exact: ExactPoints, to: Index, point: Index, origin: Index, axis: Index) -> None:
    clear(exact.registers, to)
    add_float(exact.registers, to, exact.points[point, axis], exact.unit)
    add_float(exact.registers, to, -exact.points[origin, axis], exact.unit)


@helper
def bit_count(mask: int) -> int:
    count = 0
    while mask:
        mask = mask & (mask - 1)
        count = count + 1
    return count


@subroutine
def expand_minors(registers: Integers, height: int, width: int) -> None:
    """For each set of at most ``height`` columns, as a bit mask, its minor in the top rows.

    Each is expanded along its last row, from the minors one smaller. That of no columns is 1.
    """
    clear(registers, int64(MINORS))
    registers[MINORS, _LENGTH] = registers[MINORS, 1] = 1
    for mask in range(1, 1 << width):
        row = bit_count(mask) - 1
        factor = 1
        if row < height:
            clear(registers, MINORS + mask)
            for j in range(width - 1, -1, -1):
                if mask >> j & 1:
                    smaller = MINORS + mask - (1 << j)
                    add_product(registers, MINORS + mask, MATRIX + row * width + j, smaller, factor)
                    factor = -factor
