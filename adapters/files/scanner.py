"""One compiled pass over cell lines: grades, an optional semicolon, then ``index[:coefficient]``.

A decimal is converted here only when its correctly rounded value is certain. Anything else, from a
near tie to ``inf`` to a typing error, is left as NaN for Python's ``float`` to decide.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from multipers_hom.runtime import Floats, Index, Integers, fused_multiply_add, helper, int64, kernel

Bytes = NDArray[np.uint8]
_NEWLINE, _SPACE, _PLUS, _MINUS, _POINT, _ZERO, _NINE, _COLON, _SEMICOLON, _E = b"\n +-.09:;e"
_POWERS = np.array([float(10**k) for k in range(23)])  # all that float64 holds exactly
_FULL = 10**17  # one more digit still fits in 63 bits

# Fields of a row of Scan.lines: its number from 0, where its coordinates and entries begin, and
# whether it has a semicolon. A last row holds the totals.
NUMBER, COORDINATES, ENTRIES, HAS_SEMICOLON = range(4)


class Scan(NamedTuple):
    lines: Integers  # a row per line that is not blank
    coordinates: Floats
    indices: Integers
    coefficients: Integers
    starts: Integers  # where the text of each NaN among the coordinates begins
    failure: int  # where the text stopped making sense, or -1


@helper
def _ends_word(byte: int) -> bool:
    return bool(byte <= _SPACE or byte == _SEMICOLON)


@helper
def _integer(text: Bytes, at: Index) -> tuple[int, Index]:
    """The value and its end; the end is -1 if there are no digits. It stops after 18 of them."""
    sign = -1 if text[at] == _MINUS else 1
    at += text[at] == _MINUS or text[at] == _PLUS
    value = 0
    start = at
    while _ZERO <= text[at] <= _NINE and value < _FULL:
        value = 10 * value + (text[at] - _ZERO)
        at += 1
    return sign * value, at if at > start else -1


@helper
def _quotient(digits: int, power: float, slack: float) -> float:
    """``(digits + slack) / power``, from the rounded quotient and its exact remainder."""
    high = float(digits)
    quotient = high / power
    remainder = fused_multiply_add(-quotient, power, high) + (digits - int64(high))
    return quotient + (remainder + slack) / power


@helper
def _decimal(text: Bytes, at: Index, powers: Floats) -> tuple[float, Index]:
    """The value of a word, or NaN, and its end."""
    sign = -1.0 if text[at] == _MINUS else 1.0
    at += text[at] == _MINUS or text[at] == _PLUS
    digits = 0
    places = 0
    seen = False
    fraction = False
    cut = False
    while _ZERO <= text[at] <= _NINE or (text[at] == _POINT and not fraction):
        if text[at] == _POINT:
            fraction = True
        elif digits < _FULL:
            digits = 10 * digits + (text[at] - _ZERO)
            places = places + fraction
            seen = True
        else:
            places = places + fraction - 1
            cut = cut or text[at] != _ZERO
        at += 1
    if text[at] | 32 == _E:  # in either case
        exponent, end = _integer(text, at + 1)
        places = places - exponent
        at = max(at, end)
    value = np.nan
    if seen and _ends_word(text[at]) and 0 <= places < len(powers):
        value = digits / powers[places]  # correctly rounded if both operands are exact
        if digits >= 2**53:
            value = _quotient(digits, powers[places], -1e-6)
            if value != _quotient(digits, powers[places], 1.000001 if cut else 1e-6):
                value = np.nan
    while not _ends_word(text[at]):
        at += 1
    return sign * value, at


@kernel
def _scan(text: Bytes, d: int, powers: Floats, out: Scan) -> tuple[int, int, int]:
    """Fill ``out``; return the numbers of lines and of NaNs, and the failure."""
    lines = out.lines
    coordinates = out.coordinates
    starts = out.starts
    indices = out.indices
    coefficients = out.coefficients
    at = 0
    number = 0
    count = 0
    used = 0
    entries = 0
    hard = 0
    while at < len(text):
        stop = at
        first = used
        while text[stop] != _NEWLINE and text[stop] != _SEMICOLON:
            stop += 1
        marked = text[stop] == _SEMICOLON
        lines[count, NUMBER] = number
        lines[count, HAS_SEMICOLON] = marked
        lines[count, COORDINATES] = used
        lines[count, ENTRIES] = entries
        while text[at] != _NEWLINE:
            word = at
            if text[at] <= _SPACE or at == stop:
                at += 1
            elif at < stop and (marked or used < first + d):
                coordinates[used], at = _decimal(text, at, powers)
                starts[hard] = word
                hard += coordinates[used] != coordinates[used]
                used += 1
            else:
                indices[entries], at = _integer(text, at)
                coefficients[entries] = 1
                if at >= 0 and text[at] == _COLON:
                    coefficients[entries], at = _integer(text, at + 1)
                if at < 0 or text[at] > _SPACE:
                    return count, hard, word
                entries += 1
        count += marked or used > first
        at = at + 1
        number = number + 1
    lines[count, COORDINATES] = used
    lines[count, ENTRIES] = entries
    return count, hard, -1


def scan(data: bytes, d: int) -> Scan:
    """Scan text that ends in a newline. A line with no semicolon starts with d coordinates."""
    words = len(data) // 2 + 1  # pages that are never touched cost nothing
    indices, coefficients, starts = (np.empty(words, np.int64) for _ in range(3))
    out = Scan(
        np.empty((words + 1, 4), np.int64), np.empty(words), indices, coefficients, starts, -1
    )
    count, hard, failure = _scan(np.frombuffer(data, np.uint8), d, _POWERS, out)
    return out._replace(lines=out.lines[: count + 1], starts=out.starts[:hard], failure=failure)
