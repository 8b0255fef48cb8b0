"""A Groebner basis that kernels can change: a staircase of corners for each generator.

A *corner* of a generator is a grade from which it equals a combination of generators that come
earlier in the order. The corner's *tail* is minus that combination. The corners of one generator
are consecutive, and ascend on the last axis. Nothing in use is overwritten: a new staircase or
tail goes to the end of its table, so a step that runs out of room can be taken again.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...graded import GroebnerBasis
from ...graded.matrix import below
from ...linalg.accumulator import Accumulator, add_entry, pop_last
from ...linalg.field import times
from ...runtime import (
    Floats,
    Index,
    Indices,
    Integers,
    Residue,
    allocating,
    grown_rows,
    helper,
    int64,
    subroutine,
)

CORNERS = 0
ENTRIES = 1


class Staircases(NamedTuple):
    spans: Integers  # for each generator, where its corners start and end
    grades: Floats  # of each corner
    tails: Integers  # for each corner, where its entries start and end
    entries: Indices  # a generator and its coefficient
    used: Integers  # how many CORNERS and ENTRIES are written
    p: int

    @staticmethod
    def of(groebner: GroebnerBasis) -> Staircases:
        """Generators are numbered by their places in the Groebner basis."""
        ptr, rows, values, _, p = groebner.columns
        corners = groebner.by_pivot
        return Staircases(
            np.column_stack([groebner.pivot_ptr[:-1], groebner.pivot_ptr[1:]]),
            groebner.grades[corners],
            np.column_stack([ptr[corners], ptr[corners + 1] - 1]),
            np.column_stack([rows, values]),
            np.array([len(corners), len(rows)], np.int64),
            p,
        )


class Order(NamedTuple):
    """An order of the generators, with gaps that they can move into."""

    positions: Integers  # of each generator
    generators: Integers  # at each position


@helper
def copy_grade(source: Floats, i: Index, target: Floats, j: Index) -> None:
    for axis in range(source.shape[1]):
        target[j, axis] = source[i, axis]


@helper
def copy_corner(source: Staircases, i: Index, target: Staircases, j: Index) -> None:
    copy_grade(source.grades, i, target.grades, j)
    target.tails[j, 0] = source.tails[i, 0]
    target.tails[j, 1] = source.tails[i, 1]


@helper
def append_entry(staircases: Staircases, generator: Index, value: Residue) -> None:
    end = staircases.used[ENTRIES]
    staircases.entries[end, 0] = generator
    staircases.entries[end, 1] = value
    staircases.used[ENTRIES] = end + 1


@helper
def leading(staircases: Staircases, corner: Index) -> Index:
    """The latest generator in a tail that was just reduced, or -1 if the tail is empty."""
    start = staircases.tails[corner, 0]
    if start == staircases.tails[corner, 1]:
        return -1
    return int64(staircases.entries[start, 0])


@subroutine
def write_joins(
    grades: Floats, first: Index, last: Index, corner: Index, table: Floats, start: Index
) -> Index:
    """Write the joins of ``corner`` with the corners ``first`` to ``last``, and return the end.

    Of two comparable neighbours the lower one stays. In the plane that leaves the minimal joins.
    """
    end = start
    for other in range(first, last):
        for axis in range(grades.shape[1]):
            table[end, axis] = max(grades[corner, axis], grades[other, axis])
        if end > start and below(table, end, table, end - 1):
            copy_grade(table, end, table, end - 1)
        elif end == start or not below(table, end - 1, table, end):
            end += 1
    return end


@helper
def _first_higher(grades: Floats, start: Index, end: Index, table: Floats, row: Index) -> Index:
    """Where the corners begin that are past ``table[row]`` on the last axis."""
    while start < end:
        middle = (start + end) >> 1
        if grades[middle, -1] <= table[row, -1]:
            start = middle + 1
        else:
            end = middle
    return start


@subroutine
def _corner_below(grades: Floats, start: Index, end: Index, table: Floats, row: Index) -> Index:
    """One of the corners ``start`` to ``end`` that is at or below ``table[row]``, or -1."""
    for corner in range(_first_higher(grades, start, end, table, row) - 1, start - 1, -1):
        if below(grades, corner, table, row):
            return corner
        if grades.shape[1] <= 2:  # in the plane the earlier ones lie further right
            break
    return -1


@subroutine
def insert_corner(
    staircases: Staircases, start: Index, end: Index, table: Floats, row: Index
) -> tuple[Index, Index]:
    """Add the grade ``table[row]`` to the staircase from ``start`` to ``end``, the last written.

    Gives the new corner, whose tail the caller must set, and the new end. The corner is -1 if the
    staircase has one below that grade.
    """
    grades = staircases.grades
    if _corner_below(grades, start, end, table, row) >= 0:
        return -1, end
    level = end
    while level > start and grades[level - 1, -1] >= table[row, -1]:
        level -= 1
    kept = level
    for corner in range(level, end):
        if not below(table, row, grades, corner):
            copy_corner(staircases, corner, staircases, kept)
            kept += 1
    place = kept
    while place > start and grades[place - 1, -1] > table[row, -1]:
        copy_corner(staircases, place - 1, staircases, place)
        place -= 1
    copy_grade(table, row, grades, place)
    return place, kept + 1


@helper
def _add_tail(
    staircases: Staircases, order: Order, corner: Index, factor: Residue, vector: Accumulator
) -> None:
    entries = staircases.entries
    p = staircases.p
    for k in range(staircases.tails[corner, 0], staircases.tails[corner, 1]):
        add_entry(vector, order.positions[entries[k, 0]], times(entries[k, 1], factor, p), p)


@subroutine
def reduce_tail(staircases: Staircases, order: Order, corner: Index, vector: Accumulator) -> bool:
    """Rewrite a tail in the generators alive at its corner, the latest first. False if no room."""
    start = staircases.used[ENTRIES]
    if start + len(staircases.spans) > len(staircases.entries):
        return False
    _add_tail(staircases, order, corner, int64(1), vector)
    position, value = pop_last(vector)
    while position >= 0:
        generator = order.generators[position]
        first = staircases.spans[generator, 0]
        last = staircases.spans[generator, 1]
        reducer = _corner_below(staircases.grades, first, last, staircases.grades, corner)
        if reducer < 0:
            append_entry(staircases, generator, value)
        else:
            _add_tail(staircases, order, reducer, staircases.p - value, vector)
        position, value = pop_last(vector)
    staircases.tails[corner, 0] = start
    staircases.tails[corner, 1] = staircases.used[ENTRIES]
    return True


@allocating
def compacted(old: Staircases, room: int, control: Integers) -> Staircases:
    """What is in use, in tables with as much again and ``room`` more rows.

    Past the memory limit it stops the kernel instead, as :func:`reserve` does.
    """
    spans = old.spans
    corners = 0
    entries = 0
    for generator in range(len(spans)):
        for corner in range(spans[generator, 0], spans[generator, 1]):
            corners += 1
            entries += old.tails[corner, 1] - old.tails[corner, 0]
    new = Staircases(
        spans,
        grown_rows(old.grades[:0], 2 * corners + room, control),
        grown_rows(old.tails[:0], 2 * corners + room, control),
        grown_rows(old.entries[:0], 2 * entries + room, control),
        np.zeros(2, np.int64),
        old.p,
    )
    if min(len(new.grades), len(new.tails), len(new.entries)) > 0:
        _copy_all(old, new)
    return new


@subroutine
def _copy_all(old: Staircases, new: Staircases) -> None:
    spans = old.spans
    end = 0
    for generator in range(len(spans)):
        start = end
        for corner in range(spans[generator, 0], spans[generator, 1]):
            copy_grade(old.grades, corner, new.grades, end)
            new.tails[end, 0] = new.used[ENTRIES]
            for k in range(old.tails[corner, 0], old.tails[corner, 1]):
                append_entry(new, int64(old.entries[k, 0]), int64(old.entries[k, 1]))
            new.tails[end, 1] = new.used[ENTRIES]
            end += 1
        spans[generator, 0] = start
        spans[generator, 1] = end
    new.used[CORNERS] = end
