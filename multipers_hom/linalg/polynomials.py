"""Just enough about polynomials over F_p to find one irreducible factor.

A polynomial is a list of coefficients, the constant first, that does not end in zero.
"""

from __future__ import annotations

from itertools import zip_longest

import numpy as np

Polynomial = list[int]


def irreducible_factor(f: Polynomial, p: int, rng: np.random.Generator) -> Polynomial:
    """A monic irreducible factor of least degree of a non-constant f (Cantor and Zassenhaus)."""
    degree = 0
    frobenius = [0, 1]
    product = [1]
    while len(product) == 1:  # x^(p^k) - x is the product of the irreducibles of degree dividing k
        degree += 1
        frobenius = _power(frobenius, p, f, p)
        product = _gcd(f, _add(frobenius, [0, p - 1], p), p)
    while len(product) > degree + 1:
        sample = _add(rng.integers(p, size=len(product) - 1).tolist(), [], p)
        if p == 2:  # the trace to F_2 vanishes modulo about half of the factors
            test = sample
            for _ in range(degree - 1):
                test = _add(_power(test, 2, product, p), sample, p)
        else:  # the sample is a square modulo about half of them
            test = _add(_power(sample, (p**degree - 1) // 2, product, p), [p - 1], p)
        common = _gcd(product, test, p)
        if len(common) > 1:
            product = common
    return product


def _add(f: Polynomial, g: Polynomial, p: int) -> Polynomial:
    total = [(a + b) % p for a, b in zip_longest(f, g, fillvalue=0)]
    while total and total[-1] == 0:
        total.pop()
    return total


def _remainder(f: Polynomial, g: Polynomial, p: int) -> Polynomial:
    unit = pow(g[-1], -1, p)
    while len(f) >= len(g):
        factor = -f[-1] * unit % p
        f = _add(f, [0] * (len(f) - len(g)) + [factor * c for c in g], p)
    return f


def _gcd(f: Polynomial, g: Polynomial, p: int) -> Polynomial:
    while g:
        f, g = g, _remainder(f, g, p)
    unit = pow(f[-1], -1, p)
    return [c * unit % p for c in f]


def _product(f: Polynomial, g: Polynomial, modulus: Polynomial, p: int) -> Polynomial:
    if not f or not g:
        return []
    full = np.convolve(np.array(f, object), np.array(g, object)).tolist()
    return _remainder(_add(full, [], p), modulus, p)


def _power(f: Polynomial, exponent: int, modulus: Polynomial, p: int) -> Polynomial:
    result = [1]
    for bit in bin(exponent)[2:]:
        result = _product(result, result, modulus, p)
        if bit == "1":
            result = _product(result, f, modulus, p)
    return result
