"""A cokernel along straight lines: barcodes, and how long each generator lives."""

from __future__ import annotations

import numpy as np

from ..linalg.accumulator import accumulator, add_entries, add_entry, pop_last
from ..runtime import Floats, Index, Integers, helper, int64, kernel, run, stopped
from .groebner import GroebnerBasis, groebner_basis
from .matrix import GradedMatrix


def barcode(matrix: GradedMatrix, point: Floats, direction: Floats) -> Floats:
    """The sorted bars, none empty, along ``point + t * direction``."""
    moving = direction > 0

    def times(grades: Floats) -> Floats:
        """When the line is first at or above each grade."""
        first = ((grades[:, moving] - point[moving]) / direction[moving]).max(axis=1)
        return np.where((grades[:, ~moving] > point[~moving]).any(axis=1), np.inf, first)

    births = times(matrix.row_grades)
    applied = times(matrix.column_grades)
    met = np.flatnonzero(applied < np.inf)
    on_line = GradedMatrix(
        births[:, np.newaxis], applied[met, np.newaxis], matrix.entries.take(met)
    )
    # With one parameter each pivot has one column: the elder rule's pairing.
    groebner = groebner_basis(on_line)
    deaths = np.full(len(births), np.inf)
    deaths[groebner.order[groebner.columns.pivots()]] = groebner.grades[:, 0]
    bars = np.column_stack([births, deaths])[births < deaths] + 0.0
    return bars[np.lexsort(bars.T[::-1])]


def lifetimes(groebner: GroebnerBasis, direction: Floats) -> Floats:
    """For each generator, the least t such that it is zero at its grade plus ``t * direction``."""
    generators = np.arange(len(groebner.order))
    return lifetimes_from(groebner, generators, groebner.births[groebner.places], direction)


def lifetimes_from(
    groebner: GroebnerBasis, generators: Integers, grades: Floats, direction: Floats
) -> Floats:
    """As :func:`lifetimes`, for some generators, each from the grade beside it."""
    return run(
        _lifetimes,
        groebner,
        groebner.places[generators],
        grades,
        direction,
        size=groebner.columns.nnz + len(generators),
        label="finding lifetimes",
        total=len(generators),
    )


@helper
def _time_to_column(
    groebner: GroebnerBasis, start: Floats, column: Index, direction: Floats
) -> float:
    """When the ray from ``start`` is first at or above a column's grade."""
    time = 0.0
    for axis in range(len(direction)):
        if groebner.grades[column, axis] > start[axis]:
            gap = groebner.grades[column, axis] - start[axis]
            time = max(time, gap / direction[axis])
    return time


@helper
def _soonest_reducer(
    groebner: GroebnerBasis, start: Floats, pivot: Index, direction: Floats, now: float
) -> tuple[Index, float]:
    """The column with this pivot that the ray meets first, or any that it has met, and when.

    That is -1 and infinity if the ray meets none.
    """
    best = -1
    soonest = np.inf
    for k in range(groebner.pivot_ptr[pivot], groebner.pivot_ptr[pivot + 1]):
        time = _time_to_column(groebner, start, groebner.by_pivot[k], direction)
        if time < soonest:
            best = groebner.by_pivot[k]
            soonest = time
        if soonest <= now:
            break
    return best, soonest


@kernel
def _lifetimes(
    groebner: GroebnerBasis, places: Integers, starts: Floats, direction: Floats, control: Integers
) -> Floats:
    """Reduce each generator while going along its ray, no further than each step needs.

    A vector is not zero before its pivot has a column, so ``time`` never passes the answer.
    """
    ptr, rows, values, size, p = groebner.columns
    found = np.empty(len(places))
    vector = accumulator(size)
    for i in range(len(places)):
        if stopped(control, i):
            break
        time = 0.0
        add_entry(vector, places[i], int64(1), p)
        row, value = pop_last(vector)
        while row >= 0:
            if time < np.inf:  # or else the generator never dies, and the vector is only emptied
                best, soonest = _soonest_reducer(groebner, starts[i], row, direction, time)
                time = max(time, soonest)
                if best >= 0:
                    add_entries(vector, rows, values, ptr[best], ptr[best + 1] - 1, p - value, p)
            row, value = pop_last(vector)
        found[i] = time
    return found
