"""The one sparse matrix type of the package."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..runtime import (
    Indices,
    Integers,
    int64,
    interruptible,
    kernel,
    require_memory,
    reserve,
    run,
    stopped,
)
from .accumulator import accumulator, add_entries, pop_all

if TYPE_CHECKING:
    from scipy.sparse import csc_array

CscArrays = tuple[Integers, Indices, Indices]  # ptr, rows, values: how kernels return a matrix


def offsets(lengths: ArrayLike) -> Integers:
    """Where consecutive runs of the given lengths start, and where the last one ends."""
    lengths = np.asarray(lengths, np.int64)
    result = np.zeros(len(lengths) + 1, np.int64)
    lengths.cumsum(out=result[1:])
    return result


def ranges(starts: Integers, lengths: Integers) -> Integers:
    """The concatenation of ``range(start, start + length)``."""
    ends = offsets(lengths)
    return np.arange(ends[-1]) + (starts - ends[:-1]).repeat(lengths)


def inverse_order(order: NDArray[Any], size: int | None = None) -> Integers:
    """For each of ``size`` items its place in ``order``, or -1 if it is not there."""
    places = np.empty(len(order), np.int64) if size is None else np.full(size, -1, np.int64)
    places[order] = np.arange(len(order))
    return places


class Columns(NamedTuple):
    """A matrix over F_p in compressed columns, which kernels take as it is.

    Column j has the entries ``ptr[j]`` to ``ptr[j + 1]``. Its rows ascend and its values lie in
    1..p-1; the last row is its *pivot*. Nobody writes to the arrays, yet they stay flagged
    writable, since Numba would compile every kernel again for read-only ones.
    """

    ptr: Integers
    rows: Indices
    values: Indices
    num_rows: int
    p: int

    @staticmethod
    def zeros(num_rows: int, num_columns: int, p: int) -> Columns:
        nothing = np.empty(0, np.int32)
        return Columns(np.zeros(num_columns + 1, np.int64), nothing, nothing, int(num_rows), p)

    @staticmethod
    def units(rows: ArrayLike, num_rows: int, p: int) -> Columns:
        """The matrix whose column j is the unit vector of ``rows[j]``."""
        rows = np.array(rows, np.int32)
        ptr = np.arange(len(rows) + 1, dtype=np.int64)
        return Columns(ptr, rows, np.ones(len(rows), np.int32), int(num_rows), p)

    @staticmethod
    def identity(size: int, p: int) -> Columns:
        return Columns.units(np.arange(size), size, p)

    @staticmethod
    def from_entries(
        rows: ArrayLike, columns: ArrayLike, values: ArrayLike, shape: tuple[int, int], p: int
    ) -> Columns:
        """From entries in any order; values are read modulo p and repeated places add up."""
        columns = np.asarray(columns, np.int64)
        order = interruptible(partial(columns.argsort, kind="stable"), len(columns))
        ptr = offsets(np.bincount(columns, minlength=shape[1]))
        residues = (np.asarray(values, np.int64) % p).astype(np.int32)
        loose = Columns(ptr, np.asarray(rows, np.int32)[order], residues[order], int(shape[0]), p)
        return loose.tidied()

    @staticmethod
    def from_dense(array: ArrayLike, p: int) -> Columns:
        residues = np.asarray(array, np.int64).T % p
        columns, rows = residues.nonzero()
        ptr = offsets(np.count_nonzero(residues, axis=1))
        values = residues[columns, rows].astype(np.int32)
        return Columns(ptr, rows.astype(np.int32), values, residues.shape[1], p)

    @property
    def num_columns(self) -> int:
        return len(self.ptr) - 1

    @property
    def shape(self) -> tuple[int, int]:
        return self.num_rows, self.num_columns

    @property
    def nnz(self) -> int:
        return len(self.rows)

    def lengths(self) -> Integers:
        return self.ptr[1:] - self.ptr[:-1]

    def entry_columns(self) -> Integers:
        """The column of each entry."""
        return np.arange(self.num_columns).repeat(self.lengths())

    def pivots(self) -> Indices:
        """The last row of each column. No column may be zero."""
        return self.rows[self.ptr[1:] - 1]

    def to_dense(self) -> Integers:
        height, width = self.shape
        require_memory(8 * height * width, f"a dense {height:,} x {width:,} matrix")
        dense = np.zeros(self.shape, np.int64)
        dense[self.rows, self.entry_columns()] = self.values
        return dense

    def to_scipy(self) -> csc_array[np.int64]:
        """A copy that the caller may change."""
        from scipy.sparse import csc_array

        arrays = self.values.astype(np.int64), self.rows.copy(), self.ptr.copy()
        return csc_array(arrays, shape=self.shape)

    def tidied(self) -> Columns:
        """The proper form of a matrix whose columns hold unsorted, repeated or zero entries."""
        return Columns(*interruptible(lambda: _tidy(self), self.nnz), self.num_rows, self.p)

    def transposed(self) -> Columns:
        return Columns(*interruptible(lambda: _transpose(self), self.nnz), self.num_columns, self.p)

    def take(self, columns: ArrayLike) -> Columns:
        """The columns with these numbers, in this order."""
        chosen = np.array(columns, np.int64)
        ptr = offsets(self.ptr[chosen + 1] - self.ptr[chosen])
        rows, values = interruptible(lambda: _gather(self, chosen, ptr), ptr[-1])
        return Columns(ptr, rows, values, self.num_rows, self.p)

    def renumbered(self, new_rows: NDArray[Any], num_rows: int) -> Columns:
        """Move row i to ``new_rows[i]``, or drop it if that is -1. Rows that meet add up."""
        rows = new_rows.take(self.rows).astype(np.int32, copy=False)
        return Columns(self.ptr, rows, self.values, int(num_rows), self.p).tidied()

    def take_rows(self, rows: ArrayLike) -> Columns:
        """The rows with these distinct numbers, in this order."""
        chosen = np.asarray(rows, np.int64)
        return self.renumbered(inverse_order(chosen, self.num_rows), len(chosen))

    def scaled(self, factor: int) -> Columns:
        if factor % self.p == 0:
            return Columns.zeros(*self.shape, self.p)
        values = self.values.astype(np.int64) * (factor % self.p) % self.p
        return self._replace(values=values.astype(np.int32))

    def plus(self, other: Columns, factor: int = 1) -> Columns:
        """``self + factor * other``."""
        identity = Columns.identity(self.num_columns, self.p)
        return hstack([self, other]) @ vstack([identity, identity.scaled(factor)])

    def __matmul__(self, other: Columns) -> Columns:
        if self.num_columns != other.num_rows:
            raise ValueError(f"cannot multiply shapes {self.shape} and {other.shape}")
        size = self.nnz + other.nnz
        total = other.num_columns
        arrays = run(_multiply, self, other, size=size, label="multiplying", total=total)
        return Columns(*arrays, self.num_rows, self.p)

    def components(self) -> Integers:
        """A label for each row, counted from 0: the same for rows that a chain of columns joins."""
        return _components(self)

    def equals(self, other: Columns) -> bool:
        return (
            self.shape == other.shape
            and self.p == other.p
            and np.array_equal(self.ptr, other.ptr)
            and np.array_equal(self.rows, other.rows)
            and np.array_equal(self.values, other.values)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, tuple(self)


def _unpickled(ptr: Integers, rows: Indices, values: Indices, num_rows: int, p: int) -> Columns:
    """Copy the arrays, which joblib and Dask hand to their workers read-only."""
    return Columns(np.array(ptr), np.array(rows), np.array(values), num_rows, p)


def hstack(blocks: Sequence[Columns]) -> Columns:
    """Matrices of equal height, side by side."""
    return Columns(
        offsets(np.concatenate([block.lengths() for block in blocks])),
        np.concatenate([block.rows for block in blocks]),
        np.concatenate([block.values for block in blocks]),
        blocks[0].num_rows,
        blocks[0].p,
    )


def block_diagonal(blocks: Sequence[Columns]) -> Columns:
    starts = offsets([block.num_rows for block in blocks])
    joined = hstack(blocks)
    moves = starts[:-1].astype(np.int32).repeat([block.nnz for block in blocks])
    return joined._replace(rows=joined.rows + moves, num_rows=int(starts[-1]))


def vstack(blocks: Sequence[Columns]) -> Columns:
    """Matrices of equal width, the first on top."""
    diagonal = block_diagonal(blocks)
    interleaved = diagonal.take(np.arange(diagonal.num_columns).reshape(len(blocks), -1).T.ravel())
    return interleaved._replace(ptr=interleaved.ptr[:: len(blocks)].copy())


def kronecker(left: Columns, right: Columns) -> Columns:
    rows = np.add.outer(left.rows.astype(np.int64) * right.num_rows, right.rows)
    columns = np.add.outer(left.entry_columns() * right.num_columns, right.entry_columns())
    values = np.multiply.outer(left.values.astype(np.int64), right.values)
    shape = left.num_rows * right.num_rows, left.num_columns * right.num_columns
    return Columns.from_entries(rows.ravel(), columns.ravel(), values.ravel(), shape, left.p)


@kernel
def _tidy(matrix: Columns) -> CscArrays:
    """Sort each column and merge its repeated rows; entries in row -1 are dropped."""
    old_ptr, old_rows, old_values, num_rows, p = matrix
    ptr = np.zeros(len(old_ptr), np.int64)
    rows = np.empty(len(old_rows), np.int32)
    values = np.empty(len(old_rows), np.int32)
    column = accumulator(num_rows)
    for j in range(len(ptr) - 1):
        end = ptr[j]
        last = -1
        is_sorted = True
        for k in range(old_ptr[j], old_ptr[j + 1]):
            if old_rows[k] >= 0 and old_values[k] != 0:
                rows[end], values[end] = old_rows[k], old_values[k]
                is_sorted = is_sorted and old_rows[k] > last
                last = old_rows[k]
                end += 1
        if not is_sorted:
            add_entries(column, rows, values, ptr[j], end, 1, p)
            end = pop_all(column, rows, values, ptr[j], p)
        ptr[j + 1] = end
    return ptr, rows[: ptr[-1]], values[: ptr[-1]]


@kernel
def _transpose(matrix: Columns) -> CscArrays:
    old_ptr = matrix.ptr
    old_rows = matrix.rows
    old_values = matrix.values
    num_rows = matrix.num_rows
    # ptr[i + 1] is first the start of column i, and has moved to its end once that is filled.
    ptr = np.zeros(num_rows + 2, np.int64)
    for k in range(len(old_rows)):
        ptr[old_rows[k] + 2] += 1
    for i in range(num_rows):
        ptr[i + 2] += ptr[i + 1]
    rows = np.empty(len(old_rows), np.int32)
    values = np.empty(len(old_rows), np.int32)
    for j in range(len(old_ptr) - 1):
        for k in range(old_ptr[j], old_ptr[j + 1]):
            place = ptr[old_rows[k] + 1]
            ptr[old_rows[k] + 1] += 1
            rows[place], values[place] = j, old_values[k]
    return ptr[:-1], rows, values


@kernel
def _gather(matrix: Columns, chosen: Integers, ptr: Integers) -> tuple[Indices, Indices]:
    old_ptr = matrix.ptr
    old_rows = matrix.rows
    old_values = matrix.values
    rows = np.empty(ptr[-1], np.int32)
    values = np.empty(ptr[-1], np.int32)
    for j in range(len(chosen)):
        distance = old_ptr[chosen[j]] - ptr[j]
        for k in range(ptr[j], ptr[j + 1]):
            rows[k] = old_rows[k + distance]
            values[k] = old_values[k + distance]
    return rows, values


@kernel
def _multiply(left: Columns, right: Columns, control: Integers) -> CscArrays:
    left_ptr, left_rows, left_values, num_rows, p = left
    ptr = np.zeros(len(right.ptr), np.int64)
    rows = np.empty(len(right.rows), np.int32)
    values = np.empty(len(right.rows), np.int32)
    column = accumulator(num_rows)
    for j in range(len(ptr) - 1):
        touched = 0
        for k in range(right.ptr[j], right.ptr[j + 1]):
            start = left_ptr[right.rows[k]]
            end = left_ptr[right.rows[k] + 1]
            add_entries(column, left_rows, left_values, start, end, right.values[k], p)
            touched += end - start
        if ptr[j] + touched > len(rows):
            rows = reserve(rows, ptr[j], min(touched, num_rows), control)
            values = reserve(values, ptr[j], min(touched, num_rows), control)
        if stopped(control, j):
            break
        ptr[j + 1] = pop_all(column, rows, values, ptr[j], p)
    return ptr, rows[: ptr[-1]], values[: ptr[-1]]


@kernel
def _components(matrix: Columns) -> Integers:
    """A union-find: ``labels`` first holds each row's parent, and the least row is the root."""
    labels = np.empty(matrix.num_rows, np.int64)
    for row in range(len(labels)):
        labels[row] = row
    for j in range(len(matrix.ptr) - 1):
        for k in range(matrix.ptr[j] + 1, matrix.ptr[j + 1]):
            a = int64(matrix.rows[k - 1])
            b = int64(matrix.rows[k])
            while labels[a] != labels[b]:  # Rem's algorithm: climb on the higher side, and splice
                if labels[a] < labels[b]:
                    a, b = b, a
                above = labels[a]
                labels[a] = labels[b]
                a = above
    count = 0
    for row in range(len(labels)):
        is_root = labels[row] == row
        labels[row] = count if is_root else labels[labels[row]]
        count += is_root  # without a branch, for speed
    return labels
