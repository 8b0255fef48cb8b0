"""Persistence in one parameter by the standard reduction, keeping a cycle for each bar."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...linalg import Columns, hstack, inverse_order, remainder, vstack
from ...linalg.accumulator import accumulator, add_entries, add_entry, pop_all, pop_last
from ...linalg.field import inverse, times
from ...runtime import Floats, Indices, Integers, int64, kernel, reserve, run, stopped


class Barcode(NamedTuple):
    """An entry for each row of a matrix. A bar is known by the row at which it is born."""

    births: Floats  # +inf for a row that never enters
    deaths: Floats
    killers: Integers  # the column that ends the bar, or -1
    cycles: Columns  # column i has the pivot i, of value 1, and is zero from deaths[i] on

    @staticmethod
    def of(matrix: Columns, births: Floats, entries: Floats) -> Barcode:
        """The times of the rows and those of the columns ascend, but for any that are +inf."""
        present = np.flatnonzero(entries < np.inf)
        ptr, rows, values, sources = run(
            _reduce, matrix, present, size=matrix.nnz, label="finding bars", total=len(present)
        )
        size = matrix.num_rows
        reduced = Columns(ptr, rows, values, size, matrix.p)
        owners = inverse_order(reduced.pivots(), size)
        killers = np.append(sources, -1)[owners]
        both = hstack([reduced, Columns.identity(size, matrix.p)])
        cycles = both.take(np.where(owners < 0, len(sources) + np.arange(size), owners))
        return Barcode(births, np.append(entries, np.inf)[killers], killers, cycles)

    def bars(self) -> Integers:
        """Those that are not empty."""
        return np.flatnonzero(self.births < self.deaths)


def coordinates(basis: Columns, vectors: Columns) -> Columns:
    """The vectors in a basis whose column i has the pivot i, of value 1."""
    size = basis.num_rows
    p = basis.p
    # The rows on top record which columns were subtracted.
    recording = vstack([Columns.identity(size, p).scaled(-1), basis])
    lowered = vstack([Columns.zeros(size, vectors.num_columns, p), vectors])
    return remainder(lowered, recording)._replace(num_rows=size)


@kernel
def _reduce(
    matrix: Columns, chosen: Integers, control: Integers
) -> tuple[Integers, Indices, Indices, Integers]:
    """Reduce the chosen columns until their pivots differ. Gives those left, and their numbers."""
    old_ptr, old_rows, old_values, num_rows, p = matrix
    ptr = np.zeros(num_rows + 1, np.int64)
    rows = np.empty(num_rows, np.int32)
    values = np.empty(num_rows, np.int32)
    sources = np.empty(num_rows, np.int64)
    successors = np.zeros(num_rows, np.int64)  # one more than the reduced column with each pivot
    column = accumulator(num_rows)
    count = 0
    for step in range(len(chosen)):
        start = ptr[count]
        if start + num_rows > len(rows):
            rows = reserve(rows, start, num_rows, control)
            values = reserve(values, start, num_rows, control)
        if stopped(control, step):
            break
        j = chosen[step]
        add_entries(column, old_rows, old_values, old_ptr[j], old_ptr[j + 1], int64(1), p)
        row, value = pop_last(column)
        while row >= 0 and successors[row] > 0:
            other = successors[row] - 1
            add_entries(column, rows, values, ptr[other], ptr[other + 1] - 1, p - value, p)
            row, value = pop_last(column)
        if row >= 0:
            add_entry(column, row, value, p)
            end = pop_all(column, rows, values, start, p)
            factor = inverse(value, p)
            for k in range(start, end):
                values[k] = times(values[k], factor, p)
            sources[count] = j
            count += 1
            successors[row] = count
            ptr[count] = end
    return ptr[: count + 1], rows[: ptr[count]], values[: ptr[count]], sources[:count]
