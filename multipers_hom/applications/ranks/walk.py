"""The ranks of a module, read off while its generators are sorted from one axis to the other.

If the generators below s come first in the order, the rank from s to t is the number of them that
have no corner below t. The order starts by the first axis. Each generator in turn then moves down
to its position by the second axis, among those that have moved before it. So every s has its time.

A moving generator passes others unnoticed until it meets one that stands in a tail of its own.
Only there is work done, and both staircases change: the one that is passed gains a *region* of
grades, which the moving one loses. This is a vineyard (Cohen-Steiner, Edelsbrunner and Morozov) for
all values of t at once. Morozov and Patel sweep monotone paths to the same end.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...graded import GradedMatrix, groebner_basis
from ...linalg import Columns, inverse_order
from ...linalg.accumulator import Accumulator, accumulator
from ...linalg.field import inverse, times
from ...runtime import (
    Flags,
    Floats,
    Index,
    Indices,
    Integers,
    grown_rows,
    helper,
    int64,
    kernel,
    run,
    stopped,
    subroutine,
)
from .staircases import (
    CORNERS,
    ENTRIES,
    Order,
    Staircases,
    append_entry,
    compacted,
    copy_corner,
    copy_grade,
    insert_corner,
    leading,
    reduce_tail,
    write_joins,
)


class Regions(NamedTuple):
    """The rank from s to t is the signed number of regions with a birth below s that hold t."""

    cyclic: GradedMatrix  # a generator for each region, which is where that generator lives
    births: Floats
    signs: Integers
    generators: Integers  # the one whose move gave the region


class _Log(NamedTuple):
    """Each region as a row for its least grade, followed by rows for the grades that end it."""

    grades: Floats
    labels: Indices  # in a first row the moving generator and the one it passed; else -1
    used: Integers  # how many rows are written


def regions(matrix: GradedMatrix, movable: Flags) -> Regions:
    """The ranks of the submodule of the ``movable`` generators, along the first two axes of s."""
    groebner = groebner_basis(matrix)
    births = groebner.births
    count = len(births)
    by_height = births[:, :2][:, -1].argsort(kind="stable")
    order = Order(count + np.arange(count), np.concatenate([by_height, np.arange(count)]))
    grades, labels = run(
        _walk,
        Staircases.of(groebner),
        order,
        births,
        np.flatnonzero(movable[groebner.order]),
        inverse_order(by_height),
        size=count**2 + groebner.columns.nnz,
        label="sorting generators",
        total=int(movable.sum()),
    )
    is_first = labels[:, 0] >= 0
    moving, passed = labels[is_first].T
    ends = Columns.units(is_first.cumsum()[~is_first] - 1, len(moving), matrix.p)
    return Regions(
        GradedMatrix(grades[is_first], grades[~is_first], ends),
        np.maximum(births[moving], births[passed]),
        np.where(moving == passed, 1, -1),
        groebner.order[moving],
    )


@kernel
def _walk(
    staircases: Staircases,
    order: Order,
    births: Floats,
    movers: Integers,
    targets: Integers,
    control: Integers,
) -> tuple[Floats, Indices]:
    """With n generators, positions from n on are where they start, and those below are targets."""
    vector = accumulator(len(order.generators))
    log = _Log(np.empty((0, births.shape[1])), np.empty((0, 2), np.int32), np.zeros(1, np.int64))
    done = 0
    room = len(births)
    while done < len(movers) and not stopped(control, done):
        moving = movers[done]
        if _move(staircases, order, births, moving, targets[moving], vector, log):
            done += 1
            room = len(births)
        else:
            room *= 2
            staircases = compacted(staircases, room, control)
            grades = grown_rows(log.grades, log.used[0] + room, control)
            labels = grown_rows(log.labels, log.used[0] + room, control)
            log = _Log(grades, labels, log.used)
    return log.grades[: log.used[0]], log.labels[: log.used[0]]


@subroutine
def _move(
    staircases: Staircases,
    order: Order,
    births: Floats,
    moving: Index,
    target: Index,
    vector: Accumulator,
    log: _Log,
) -> bool:
    """Take a generator to its target. If a table is full, it stays on its way and this is False."""
    spans = staircases.spans
    for corner in range(spans[moving, 0], spans[moving, 1]):
        if not reduce_tail(staircases, order, corner, vector):
            return False
    passed = _next_to_pass(staircases, order, moving, target)
    while passed >= 0:
        if not _swap(staircases, order, moving, passed, vector, log):
            return False
        passed = _next_to_pass(staircases, order, moving, target)
    start = log.used[0]
    end = start + 1 + spans[moving, 1] - spans[moving, 0]
    if end > len(log.grades):
        return False
    copy_grade(births, moving, log.grades, start)
    for row in range(start + 1, end):
        copy_grade(staircases.grades, spans[moving, 0] + row - start - 1, log.grades, row)
    _label(log, start, end, moving, moving)
    log.used[0] = end
    order.positions[moving] = target
    return True


@helper
def _label(log: _Log, start: Index, end: Index, moving: Index, passed: Index) -> None:
    log.labels[start, 0] = moving
    log.labels[start, 1] = passed
    for row in range(start + 1, end):
        log.labels[row, 0] = -1
        log.labels[row, 1] = -1


@helper
def _next_to_pass(staircases: Staircases, order: Order, moving: Index, target: Index) -> Index:
    """The latest generator in the moving one's tails, or -1 if all are before the target."""
    latest = target
    for corner in range(staircases.spans[moving, 0], staircases.spans[moving, 1]):
        generator = leading(staircases, corner)
        if generator >= 0:
            latest = max(latest, order.positions[generator])
    return order.generators[latest] if latest > target else -1


@subroutine
def _swap(
    staircases: Staircases,
    order: Order,
    moving: Index,
    passed: Index,
    vector: Accumulator,
    log: _Log,
) -> bool:
    """Write the staircases that the two have once the moving one is the earlier."""
    start = staircases.used[CORNERS]
    middle = _narrowed(staircases, moving, passed, start, log)
    if middle < 0:
        return False
    for corner in range(start, middle):
        is_raised = leading(staircases, corner) == passed
        if is_raised and not reduce_tail(staircases, order, corner, vector):
            return False
    end, logged = _widened(staircases, moving, passed, middle, log)
    if end < 0:
        return False
    staircases.spans[moving, 0] = start
    staircases.spans[moving, 1] = middle
    staircases.spans[passed, 0] = middle
    staircases.spans[passed, 1] = end
    staircases.used[CORNERS] = end
    if order.positions[passed] < len(order.positions):  # one that never moves is below no s
        log.used[0] = logged
    return True


@subroutine
def _narrowed(
    staircases: Staircases, moving: Index, passed: Index, start: Index, log: _Log
) -> Index:
    """Write the moving generator's staircase, and return its end; -1 if there is no room.

    A corner with the passed generator in its tail is raised to where that can be reduced away.
    """
    first = staircases.spans[moving, 0]
    last = staircases.spans[moving, 1]
    low = staircases.spans[passed, 0]
    high = staircases.spans[passed, 1]
    scratch = log.used[0]
    if scratch + 1 + high - low > len(log.grades):
        return -1
    end = start
    for corner in range(first, last):
        if leading(staircases, corner) == passed:
            joined = write_joins(staircases.grades, low, high, corner, log.grades, scratch)
        else:
            copy_grade(staircases.grades, corner, log.grades, scratch)
            joined = scratch + 1
        if end + joined - scratch > len(staircases.grades):
            return -1
        for row in range(scratch, joined):
            new, end = insert_corner(staircases, start, end, log.grades, row)
            if new >= 0:
                staircases.tails[new, 0] = staircases.tails[corner, 0]
                staircases.tails[new, 1] = staircases.tails[corner, 1]
    return end


@subroutine
def _widened(
    staircases: Staircases, moving: Index, passed: Index, start: Index, log: _Log
) -> tuple[Index, Index]:
    """Write the passed generator's staircase, and a region for each corner that it takes over.

    Gives the ends of the staircase and of the log; -1 if there is no room.
    """
    first = staircases.spans[moving, 0]
    last = staircases.spans[moving, 1]
    low = staircases.spans[passed, 0]
    high = staircases.spans[passed, 1]
    if start + high - low + last - first > len(staircases.grades):
        return -1, -1
    end = start
    for corner in range(low, high):
        copy_corner(staircases, corner, staircases, end)
        end += 1
    logged = log.used[0]
    for corner in range(first, last):
        if leading(staircases, corner) != passed:
            continue
        if logged + 1 + end - start > len(log.grades):
            return -1, -1
        if staircases.used[ENTRIES] + len(staircases.spans) > len(staircases.entries):
            return -1, -1
        region = logged
        copy_grade(staircases.grades, corner, log.grades, region)
        logged = write_joins(staircases.grades, start, end, corner, log.grades, region + 1)
        _label(log, region, logged, moving, passed)
        new, end = insert_corner(staircases, start, end, log.grades, region)
        if new >= 0:
            _solve_for_leading(staircases, corner, moving, new)
    return end, logged


@helper
def _solve_for_leading(staircases: Staircases, corner: Index, moving: Index, new: Index) -> None:
    """Give ``new`` the relation of the moving generator's corner, solved for the passed one."""
    entries = staircases.entries
    start = staircases.tails[corner, 0]
    factor = inverse(int64(entries[start, 1]), staircases.p)
    staircases.tails[new, 0] = staircases.used[ENTRIES]
    append_entry(staircases, moving, factor)
    for k in range(start + 1, staircases.tails[corner, 1]):
        append_entry(staircases, int64(entries[k, 0]), times(entries[k, 1], factor, staircases.p))
    staircases.tails[new, 1] = staircases.used[ENTRIES]
