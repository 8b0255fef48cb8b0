"""Arithmetic in F_p for primes below 2**31, whose products fit in 64 bits."""

from __future__ import annotations

from functools import lru_cache
from math import isqrt
from numbers import Integral

import numpy as np

from ..runtime import Integers, Residue, helper, int64


@lru_cache(maxsize=64)
def _is_prime(n: int) -> bool:
    return n >= 2 and all(n % divisor for divisor in range(2, isqrt(n) + 1))


def check_prime(p: object) -> int:
    """Return ``p`` as an ``int``, or raise if it is not a prime below 2**31."""
    if not isinstance(p, Integral) or int(p) >= 2**31 or not _is_prime(int(p)):
        given = repr(p) if np.isscalar(p) else f"a {type(p).__name__}"
        raise ValueError(f"p must be a prime integer below 2**31, such as 2 or 3; got {given}")
    return int(p)


def inverses(values: Integers, p: int) -> Integers:
    """The inverse of each non-zero element, by Fermat's little theorem."""
    result = np.ones(len(values), np.int64)
    for bit in bin(p - 2)[2:]:
        result = result * result % p
        if bit == "1":
            result = result * values % p
    return result


@helper
def plus(a: Residue, b: Residue, p: int) -> Residue:
    total = int64(a) + int64(b)
    return total - p if total >= p else total


@helper
def times(a: Residue, b: Residue, p: int) -> Residue:
    """The product. It divides only when needed, which over F_2 is never."""
    product = int64(a) * int64(b)
    return product if product < p else int64(np.uint64(product) % np.uint64(p))


@helper
def inverse(a: Residue, p: int) -> Residue:
    """The inverse of a non-zero element, by Euclid's algorithm."""
    if a == 1 or a == p - 1:
        return int64(a)
    larger = int64(p)
    smaller = int64(a)
    before = int64(0)
    factor = int64(1)
    while smaller > 1:
        quotient = int64(np.uint32(larger) // np.uint32(smaller))
        larger, smaller = smaller, larger - quotient * smaller
        before, factor = factor, before - quotient * factor
    return factor + p if factor < 0 else factor
