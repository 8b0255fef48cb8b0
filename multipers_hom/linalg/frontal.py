"""Solving ``A x + b = 0``, where A is too large to be written down, as in Irons's frontal method.

Equations and unknowns are named by integer keys. The caller asks for the next equation, writes the
whole column of each of its unknowns that is new, and has it eliminated. So a column that is not
written yet is zero on every eliminated equation. The system is solved when b has become zero, and
has no solution if an equation where b is not zero has no column left.

Equations of greater keys go first. A column becomes a pivot only at its greatest equation, so most
of those that are of no use are found out before they are added to the others.

Every write is taken from a fixed amount of *room*. When that is used up, the state means nothing.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..runtime import Index, Indices, Integers, Residue, allocating, helper, int64, subroutine
from .field import inverse, plus, times

BYTES_PER_ROOM = 72
# A *line* is an equation or the column of an unknown. Line 0 is b. These are its fields.
_FIRST = 0  # of its entries, which form a linked list
_SLOT = 1  # in the hash table
WEIGHT = 2  # of an equation: its entry of b; of an unknown: its value in the solution
_LENGTH = 3  # of a column: its entries that are not zero; -1 once it has been a pivot
IS_WRITTEN = 3  # of an equation: whether the caller has written all its unknowns
_IS_NEEDED = 4  # of an equation: whether a column waits for it
# Fields of an entry. One that has become zero stays so.
_ROW, _COLUMN, _VALUE, _NEXT_IN_ROW, _NEXT_IN_COLUMN = range(5)
_SOURCE, _TARGET, _FACTOR = range(3)  # a step added a multiple of one column to another
LINES, ENTRIES, STEPS, _QUEUED, ROOM, _MASK = range(6)  # the counters
_SCATTER = 0x61C8864680B583EB  # for hashing


class Front(NamedTuple):
    keys: Integers  # of each line
    lines: Indices
    entries: Indices
    steps: Indices
    queue: Indices  # a binary heap of equations
    slots: Indices  # the hash table of the lines, with 0 for none
    counts: Integers
    p: int


@allocating
def empty_front(most_room: int, p: int) -> Front:
    size = most_room + 2
    return Front(
        np.empty(size, np.int64),
        np.empty((size, 5), np.int32),
        np.empty((size, 5), np.int32),
        np.empty((size, 3), np.int32),
        np.empty(size, np.int32),
        np.zeros(2 * most_room, np.int32),
        np.zeros(6, np.int64),
        p,
    )


@helper
def restart(front: Front, room: int) -> None:
    """Forget everything. The room is a power of two; a small one keeps the table in the cache."""
    counts = front.counts
    for line in range(1, counts[LINES]):
        front.slots[front.lines[line, _SLOT]] = 0
    for counter in range(ROOM):
        counts[counter] = 0
    counts[LINES] = 1
    counts[ROOM] = room
    counts[_MASK] = 2 * room - 1


@helper
def is_full(front: Front) -> bool:
    return bool(front.counts[ROOM] <= 0)


@helper
def _next_row(front: Front, counter: int) -> Index:
    """A fresh row of one of the tables. Without room, it is the same row again and again."""
    row = front.counts[counter]
    if not is_full(front):
        front.counts[counter] += 1
        front.counts[ROOM] -= 1
    return int64(row)


@helper
def line_of(front: Front, key: int) -> Index:
    """The line with this key. A new one has the next number."""
    slots = front.slots
    slot = (key * _SCATTER >> 32) & front.counts[_MASK]
    while slots[slot] != 0:
        if front.keys[slots[slot]] == key:
            return int64(slots[slot])
        slot = (slot + 1) & front.counts[_MASK]
    if not is_full(front):
        slots[slot] = front.counts[LINES]
    line = _next_row(front, int64(LINES))
    front.keys[line] = key
    front.lines[line, _FIRST] = -1
    front.lines[line, _SLOT] = slot
    for field in range(WEIGHT, front.lines.shape[1]):
        front.lines[line, field] = 0
    return line


@helper
def new_entry(front: Front, row: Index, column: Index, value: Residue) -> None:
    """For a place whose value is zero so far."""
    if is_full(front):
        return
    lines = front.lines
    entries = front.entries
    entry = _next_row(front, int64(ENTRIES))
    entries[entry, _ROW] = row
    entries[entry, _COLUMN] = column
    entries[entry, _VALUE] = value
    entries[entry, _NEXT_IN_ROW] = lines[row, _FIRST]
    entries[entry, _NEXT_IN_COLUMN] = lines[column, _FIRST]
    lines[row, _FIRST] = entry
    lines[column, _FIRST] = entry
    lines[column, _LENGTH] += 1


@helper
def _enqueue(front: Front, row: Index) -> None:
    queue = front.queue
    keys = front.keys
    place = _next_row(front, int64(_QUEUED))
    while place > 0 and keys[queue[(place - 1) >> 1]] < keys[row]:
        queue[place] = queue[(place - 1) >> 1]
        place = (place - 1) >> 1
    queue[place] = row


@helper
def _dequeue(front: Front) -> None:
    queue = front.queue
    keys = front.keys
    front.counts[_QUEUED] -= 1
    size = front.counts[_QUEUED]
    place = 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += child + 1 < size and keys[queue[child + 1]] > keys[queue[child]]
        if keys[queue[size]] >= keys[queue[child]]:
            break
        queue[place] = queue[child]
        place = child
    queue[place] = queue[size]


@helper
def add_to_constant(front: Front, row: Index, value: Residue) -> None:
    if front.lines[row, WEIGHT] == 0:
        _enqueue(front, row)
    front.lines[row, WEIGHT] = plus(front.lines[row, WEIGHT], value, front.p)


@helper
def next_equation(front: Front) -> Index:
    """The greatest one where b is not zero or that a column waits for; -1 if there is none."""
    while front.counts[_QUEUED] > 0:
        row = int64(front.queue[0])
        if front.lines[row, WEIGHT] != 0 or front.lines[row, _IS_NEEDED]:
            return row
        _dequeue(front)
    return int64(-1)


@helper
def _add_entry(front: Front, row: Index, column: Index, value: Residue) -> None:
    entries = front.entries
    entry = front.lines[row, _FIRST]
    while entry >= 0 and (entries[entry, _COLUMN] != column or entries[entry, _VALUE] == 0):
        entry = entries[entry, _NEXT_IN_ROW]
    if entry < 0:
        new_entry(front, row, column, value)
        return
    entries[entry, _VALUE] = plus(entries[entry, _VALUE], value, front.p)
    front.lines[column, _LENGTH] -= entries[entry, _VALUE] == 0


@subroutine
def _cancel(front: Front, pivot: Index, target: Index, value: Residue) -> None:
    """Cancel the target's ``value`` in the row of the entry ``pivot``, by that entry's column."""
    entries = front.entries
    p = front.p
    source = entries[pivot, _COLUMN]
    factor = times(p - value, inverse(entries[pivot, _VALUE], p), p)
    step = _next_row(front, int64(STEPS))
    front.steps[step, _SOURCE] = source
    front.steps[step, _TARGET] = target
    front.steps[step, _FACTOR] = factor
    entry = front.lines[source, _FIRST]
    while entry >= 0:
        added = times(entries[entry, _VALUE], factor, p)
        if target == 0:
            add_to_constant(front, int64(entries[entry, _ROW]), added)
        elif entry != pivot:
            _add_entry(front, int64(entries[entry, _ROW]), target, added)
        front.counts[ROOM] -= 1
        entry = entries[entry, _NEXT_IN_COLUMN]


@helper
def _link(front: Front, line: Index, previous: Index, field: int, following: Index) -> None:
    """In a line's list, let ``following`` come after ``previous``, or first if that is -1."""
    if previous < 0:
        front.lines[line, _FIRST] = following
    else:
        front.entries[previous, field] = following


@helper
def _shortest_column(front: Front, row: Index) -> Index:
    """Its entry in this row, or -1. Zeros and the entries of earlier pivots leave the row."""
    entries = front.entries
    lines = front.lines
    shortest = int64(-1)
    least = len(entries)
    previous = int64(-1)
    entry = int64(lines[row, _FIRST])
    while entry >= 0:
        length = lines[entries[entry, _COLUMN], _LENGTH]
        following = int64(entries[entry, _NEXT_IN_ROW])
        if entries[entry, _VALUE] != 0 and length > 0:
            previous = entry
            if length <= least:
                shortest = entry
                least = length
        else:
            _link(front, row, previous, int64(_NEXT_IN_ROW), following)
        entry = following
    return shortest


@helper
def _greatest_row(front: Front, column: Index) -> Index:
    """Of a column that is not zero. Its zeros leave it."""
    entries = front.entries
    greatest = int64(-1)
    previous = int64(-1)
    entry = int64(front.lines[column, _FIRST])
    while entry >= 0:
        following = int64(entries[entry, _NEXT_IN_COLUMN])
        row = int64(entries[entry, _ROW])
        if entries[entry, _VALUE] != 0:
            previous = entry
            if greatest < 0 or front.keys[row] > front.keys[greatest]:
                greatest = row
        else:
            _link(front, column, previous, int64(_NEXT_IN_COLUMN), following)
        entry = following
    return greatest


@helper
def eliminate(front: Front, row: Index) -> bool:
    """Clear an equation by its shortest column, or queue a greater one that this column is in.

    False if the equation cannot be met.
    """
    entries = front.entries
    lines = front.lines
    pivot = _shortest_column(front, row)
    if pivot < 0:
        lines[row, _IS_NEEDED] = False
        return bool(lines[row, WEIGHT] == 0)
    greatest = _greatest_row(front, int64(entries[pivot, _COLUMN]))
    if greatest != row:
        lines[greatest, _IS_NEEDED] = True
        _enqueue(front, greatest)
        return True
    lines[row, _IS_NEEDED] = False
    lines[entries[pivot, _COLUMN], _LENGTH] = -1
    entry = lines[row, _FIRST]
    while entry >= 0 and not is_full(front):
        if entry != pivot:
            column = int64(entries[entry, _COLUMN])
            _cancel(front, pivot, column, int64(entries[entry, _VALUE]))
            entries[entry, _VALUE] = 0
            lines[column, _LENGTH] -= 1
        entry = entries[entry, _NEXT_IN_ROW]
    if lines[row, WEIGHT] != 0:
        _cancel(front, pivot, int64(0), int64(lines[row, WEIGHT]))
    return True


@helper
def find_solution(front: Front) -> None:
    """Once b is zero, give each unknown its weight. The equations have none left."""
    lines = front.lines
    steps = front.steps
    lines[0, WEIGHT] = 1
    for step in range(front.counts[STEPS] - 1, -1, -1):
        source = steps[step, _SOURCE]
        added = times(steps[step, _FACTOR], lines[steps[step, _TARGET], WEIGHT], front.p)
        lines[source, WEIGHT] = plus(lines[source, WEIGHT], added, front.p)
