"""Arrays of integers of any length, without a Python object for each.

A number is a column of digits, the least first. Arrays are added and subtracted by NumPy's own
operators, so a digit may be any int64 until it is carried. All is modulo the base to the number of
digits, with negative numbers in two's complement.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ...runtime import Floats, Integers

MANTISSA_BITS = 53
_BITS = 24  # of a digit, so that thousands of products of two digits add up within int64
_MASK = (1 << _BITS) - 1


def digits_for(bound: int) -> int:
    """How many digits hold every number from ``-bound`` to ``bound``."""
    return bound.bit_length() // _BITS + 1


def from_int(value: int, num_digits: int) -> Integers:
    """An array of one number."""
    return np.array([[(value >> (_BITS * k)) & _MASK] for k in range(num_digits)], np.int64)


def from_floats(values: Floats, exponent: int, num_digits: int) -> Integers:
    """Finite floats over ``2 ** exponent``, which must not exceed the last place of any but 0."""
    fractions, exponents = np.frexp(values)
    mantissas = np.ldexp(abs(fractions), MANTISSA_BITS).astype(np.int64)
    # The bit of each mantissa at which each digit starts.
    starts = _BITS * np.arange(num_digits)[:, np.newaxis] - (exponents - MANTISSA_BITS - exponent)
    aligned = (mantissas >> starts.clip(0, MANTISSA_BITS)) << (-starts).clip(0, _BITS)
    return (aligned & _MASK) * np.sign(values).astype(np.int64)


def multiplied(numbers: Integers, factor: int) -> Integers:
    """Each number times a Python integer."""
    digits = _carried(numbers)
    product = np.zeros_like(digits)
    for k, digit in enumerate(from_int(factor, len(digits)).ravel().tolist()):
        if digit:
            product[k:] += digit * digits[: len(digits) - k]
    return product


def sort_keys(numbers: Integers) -> NDArray[np.bytes_]:
    """Byte strings that NumPy compares, sorts and searches as the numbers themselves."""
    digits = _carried(numbers)
    digits[-1] ^= 1 << (_BITS - 1)  # the sign, so that negative numbers come first
    big_endian = np.ascontiguousarray(digits[::-1].T, ">u4")
    return big_endian.view(f"S{4 * len(digits)}").ravel()


def _carried(numbers: Integers) -> Integers:
    digits = numbers.copy()
    for k in range(1, len(digits)):
        digits[k] += digits[k - 1] >> _BITS
    digits &= _MASK
    return digits
