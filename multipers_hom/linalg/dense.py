"""Elimination of dense columns, in loops that the processor does many entries at a time.

Each column is a line of one table. Over F_2 a cell holds 16 entries as bits. For other primes it
holds one entry, which is kept below p^2 and is reduced only when it is read.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..runtime import Index, Indices, Integers, Residue, helper, int64, kernel, run, stopped
from .columns import Columns, CscArrays, offsets
from .field import inverse

Table = NDArray[Any]

_BITS = 16
_SHORT_PRIME = 127  # the last one for which 2 p^2 fits in 16 bits
_BLOCK = 32  # columns that stay in the cache while the finished ones pass by
_LOW_HALF = 2**32 - 1  # tells the compiler that a narrow multiplication will do


def dense_echelon(matrix: Columns) -> tuple[Columns, Integers]:
    """What :func:`.echelon.echelon` gives, entry for entry."""
    height, width = matrix.shape
    p = matrix.p
    cells = -(-height // _BITS) if p == 2 else height
    table = np.zeros((min(height, width) + _BLOCK, cells), np.int16 if p <= _SHORT_PRIME else int)
    size = height * width
    pivots, sources, lengths = run(_eliminate, matrix, table, size=size, label="eliminating")
    ptr = offsets(lengths)
    return Columns(*_written_out(table, pivots, ptr, p), height, p), sources


@helper
def _entry(line: Table, row: Index, p: int) -> Residue:
    return (int64(line[row // _BITS]) >> row % _BITS) & 1 if p == 2 else int64(line[row]) % p


@helper
def _cancel(line: Table, other: Table, pivot: Index, p: int) -> None:
    """Clear a row of ``line`` with the finished column that ends there."""
    value = _entry(line, pivot, p)
    cell = line.dtype.type
    if value != 0 and p == 2:
        for k in range(pivot // _BITS + 1):
            line[k] ^= other[k]
    elif value != 0:
        factor = (p - value) & _LOW_HALF
        square = cell(p * p)
        for k in range(pivot + 1):
            total = cell(line[k] + factor * (other[k] & _LOW_HALF))
            line[k] = total if total < square else cell(total - square)


@helper
def _store_normalized(line: Table, finished: Table, height: int, p: int) -> tuple[Index, int]:
    """Copy a line, scaled to end in 1. Gives its pivot and its number of entries."""
    pivot = height - 1
    length = 0
    while pivot >= 0 and _entry(line, pivot, p) == 0:
        pivot -= 1
    if pivot >= 0:
        unit = inverse(_entry(line, pivot, p), p)
        for k in range(len(line)):
            finished[k] = line[k] if p == 2 else _entry(line, k, p) * unit % p
        for row in range(pivot + 1):
            length += _entry(finished, row, p) != 0  # without a branch, for speed
    return pivot, length


@kernel
def _eliminate(
    matrix: Columns, table: Table, control: Integers
) -> tuple[Integers, Integers, Integers]:
    """The first lines of the table become the basis; a block of columns is worked on after them."""
    ptr, rows, values, height, p = matrix
    pivots = np.empty(len(table), np.int64)
    sources = np.empty(len(table), np.int64)
    lengths = np.empty(len(table), np.int64)
    count = 0
    for first in range(0, len(ptr) - 1, _BLOCK):
        if stopped(control, first) or count == height:
            break
        size = min(_BLOCK, len(ptr) - 1 - first)
        known = count
        for j in range(size):
            line = table[known + j]
            for k in range(len(line)):
                line[k] = 0
            for k in range(ptr[first + j], ptr[first + j + 1]):
                if p == 2:
                    line[rows[k] // _BITS] ^= 1 << rows[k] % _BITS
                else:
                    line[rows[k]] = values[k]
        # A finished column is zero at the earlier pivots, so no cleared row fills again.
        for i in range(known):
            for j in range(size):
                _cancel(table[known + j], table[i], pivots[i], p)
        for j in range(size):
            for i in range(known, count):
                _cancel(table[known + j], table[i], pivots[i], p)
            pivot, length = _store_normalized(table[known + j], table[count], height, p)
            if pivot >= 0:
                pivots[count] = pivot
                lengths[count] = length
                sources[count] = first + j
                count += 1
    return pivots[:count], sources[:count], lengths[:count]


@kernel
def _written_out(table: Table, pivots: Integers, ptr: Integers, p: int) -> CscArrays:
    rows: Indices = np.empty(ptr[-1], np.int32)
    values: Indices = np.empty(ptr[-1], np.int32)
    for i in range(len(pivots)):
        end = ptr[i]
        line = table[i]
        for row in range(pivots[i] + 1):  # the last entry is not zero, so there is always room
            rows[end], values[end] = row, _entry(line, row, p)
            end += values[end] != 0  # without a branch, for speed
    return ptr, rows, values
