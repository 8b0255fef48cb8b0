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
_NEARLY_FULL = 10**17  # one more digit still fits in 63 bits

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
    while _ZERO <= text[at] <= _NINE and value < _NEARLY_FULL:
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
    """The value of a word, or NaN, and its end.

    The word is ``digits / 10**places``. Below 2**53 both operands are exact, and one division is
    correctly rounded (Clinger's fast path). Above, the value is certain if a bound from below and
    one from above round to the same float.
    """
    sign = -1.0 if text[at] == _MINUS else 1.0
    at += text[at] == _MINUS or text[at] == _PLUS
    digits = 0
    places = 0
    has_digits = False
    after_point = False
    is_truncated = False
    while _ZERO <= text[at] <= _NINE or (text[at] == _POINT and not after_point):
        if text[at] == _POINT:
            after_point = True
        elif digits < _NEARLY_FULL:
            digits = 10 * digits + (text[at] - _ZERO)
            places += after_point
            has_digits = True
        else:
            places += after_point - 1
            is_truncated = is_truncated or text[at] != _ZERO
        at += 1
    if text[at] | 32 == _E:  # in either case
        exponent, end = _integer(text, at + 1)
        places -= exponent
        at = max(at, end)
    value = np.nan
    if has_digits and _ends_word(text[at]) and 0 <= places < len(powers):
        value = digits / powers[places]
        if digits >= 2**53:
            value = _quotient(digits, powers[places], -1e-6)
            if value != _quotient(digits, powers[places], 1.000001 if is_truncated else 1e-6):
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
    line_number = 0
    line_count = 0
    coordinate_count = 0
    entry_count = 0
    nan_count = 0
    while at < len(text):
        grades_end = at
        first_coordinate = coordinate_count
        while text[grades_end] != _NEWLINE and text[grades_end] != _SEMICOLON:
            grades_end += 1
        has_semicolon = text[grades_end] == _SEMICOLON
        lines[line_count, NUMBER] = line_number
        lines[line_count, HAS_SEMICOLON] = has_semicolon
        lines[line_count, COORDINATES] = coordinate_count
        lines[line_count, ENTRIES] = entry_count
        while text[at] != _NEWLINE:
            word_start = at
            if text[at] <= _SPACE or at == grades_end:
                at += 1
            elif at < grades_end and (has_semicolon or coordinate_count < first_coordinate + d):
                coordinates[coordinate_count], at = _decimal(text, at, powers)
                starts[nan_count] = word_start
                nan_count += (
                    coordinates[coordinate_count] != coordinates[coordinate_count]
                )  # is NaN
                coordinate_count += 1
            else:
                indices[entry_count], at = _integer(text, at)
                coefficients[entry_count] = 1
                if at >= 0 and text[at] == _COLON:
                    coefficients[entry_count], at = _integer(text, at + 1)
                if at < 0 or text[at] > _SPACE:
                    return line_count, nan_count, word_start
                entry_count += 1
        if has_semicolon or coordinate_count > first_coordinate:  # the line is not blank
            line_count += 1
        at += 1
        line_number += 1
    lines[line_count, COORDINATES] = coordinate_count
    lines[line_count, ENTRIES] = entry_count
    return line_count, nan_count, -1


def scan(data: bytes, d: int) -> Scan:
    """Scan text that ends in a newline. A line with no semicolon starts with d coordinates."""
    text = np.frombuffer(data, np.uint8)
    words = np.count_nonzero(text <= _SPACE) + data.count(b";")  # one of these follows each word
    out = Scan(
        lines=np.empty((data.count(b"\n") + 1, 4), np.int64),
        coordinates=np.empty(words),
        indices=np.empty(words, np.int64),
        coefficients=np.empty(words, np.int64),
        starts=np.empty(words, np.int64),
        failure=-1,
    )
    line_count, nan_count, failure = _scan(text, d, _POWERS, out)
    return out._replace(
        lines=out.lines[: line_count + 1], starts=out.starts[:nan_count], failure=failure
    )
