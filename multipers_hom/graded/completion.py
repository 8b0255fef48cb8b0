"""Groebner completion of a graded matrix: the routine under Groebner bases and kernels.

A *task* is an input column or a pair of finished columns with one pivot. Tasks run in sweep order,
pairs before inputs of the same grade. Each is reduced at its grade; what is left is a new column,
which pairs with the earlier ones of its pivot at the minimal joins of their grades (Buchberger's
algorithm, with the chain criterion).

The sweep never returns to a smaller last coordinate, so a column that is above a newer one on all
other axes is retired from its pivot's list. With two parameters that leaves one owner per pivot
and one pair per change of owner: the sweep of Lesnick and Wright.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..linalg import Columns
from ..linalg.accumulator import Accumulator, accumulator, add_entries, add_entry, finish, pop_last
from ..linalg.field import inverse
from ..runtime import (
    Floats,
    Index,
    Indices,
    Integers,
    grown_rows,
    helper,
    int64,
    kernel,
    reserve,
    run,
    stopped,
)
from .matrix import GradedMatrix, below, sweep_order

# One table has a row per task: the pair it joins; once it is finished, where its entries are and
# the next column on its pivot's list. Two more fields are arrays of tasks in their own right.
FIRST, SECOND, START, END, NEXT, HEAP, FINISHED = range(7)


class Completion(NamedTuple):
    """The finished columns in sweep order, each with pivot value 1.

    ``sources`` is the input column that each came from, or -1 for a pair. The inputs named there,
    beside a pivot at or after the floor, generate the image minimally.
    """

    columns: Columns
    grades: Floats
    sources: Integers


class _State(NamedTuple):
    table: Integers
    grades: Floats  # of each task
    head: Integers  # for each pivot, the newest column on its list, or -1
    rows: Indices  # the entries of all finished columns
    values: Indices


def complete(
    matrix: GradedMatrix, places: Integers, *, floor: int = 0, tails: bool = True
) -> Completion:
    """Complete the columns so that those of grade <= a hold every pivot of the image at a.

    Row i is moved to ``places[i]`` first. Rows before ``floor`` only keep records: a column with
    nothing else left is reported but never used. ``tails`` reduces past the pivot too.
    """
    entries = matrix.entries
    d = matrix.num_parameters
    poset_grades = matrix.row_grades[:0] if matrix.poset_grades is None else matrix.poset_grades
    grades = matrix.column_grades
    ptr, rows, values, finished_grades, sources = run(
        _complete,
        entries,
        grades,
        sweep_order(grades),
        places,
        poset_grades,
        floor,
        tails,
        size=entries.nnz * d**3,  # the work can far exceed the input
        label="completing relations",
        total=len(grades),
    )
    columns = Columns(ptr, rows, values, entries.num_rows, entries.p)
    return Completion(columns, finished_grades, sources)


@helper
def _compare(grades: Floats, a: Index, b: Index) -> int:
    """Negative, zero or positive as task a's grade comes before, with or after task b's."""
    for axis in range(grades.shape[1] - 1, -1, -1):
        if grades[a, axis] != grades[b, axis]:
            return -1 if grades[a, axis] < grades[b, axis] else 1
    return 0


@helper
def _push(table: Integers, grades: Floats, size: int, task: Index) -> None:
    place = size
    while place > 0 and _compare(grades, task, table[(place - 1) >> 1, HEAP]) < 0:
        table[place, HEAP] = table[(place - 1) >> 1, HEAP]
        place = (place - 1) >> 1
    table[place, HEAP] = task


@helper
def _pop(table: Integers, grades: Floats, size: int) -> Index:
    top = table[0, HEAP]
    last = table[size - 1, HEAP]
    place = 0
    child = 1
    while child < size - 1:
        if child + 2 < size and _compare(grades, table[child + 1, HEAP], table[child, HEAP]) < 0:
            child += 1
        if _compare(grades, last, table[child, HEAP]) <= 0:
            break
        table[place, HEAP] = table[child, HEAP]
        place = child
        child = 2 * child + 1
    table[place, HEAP] = last
    return top


@helper
def _reduce(
    column: Accumulator,
    task: Index,
    state: _State,
    start: Index,
    tails: bool,
    p: int,
) -> Index:
    """Empty ``column``, reducing it at the task's grade and writing what stays last first."""
    table, grades, head, rows, values = state
    end = start
    row, value = pop_last(column)
    while row >= 0:
        other = head[row] if tails or end == start else -1
        while other >= 0 and not below(grades, other, grades, task):
            other = table[other, NEXT]
        if other >= 0:
            tail_end = table[other, END] - 1
            add_entries(column, rows, values, table[other, START], tail_end, p - value, p)
        else:
            rows[end], values[end] = row, value
            end += 1
        row, value = pop_last(column)
    return end


@helper
def _keep_minimal(table: Integers, grades: Floats, first: Index, end: Index) -> Index:
    """Add candidate ``end`` to the antichain of pairs ``first`` to ``end``; return its new end."""
    for other in range(first, end):
        if below(grades, other, grades, end):
            return end
    kept = first
    for other in range(first, end + 1):
        if other == end or not below(grades, end, grades, other):
            table[kept, FIRST], table[kept, SECOND] = table[other, FIRST], table[other, SECOND]
            for axis in range(grades.shape[1]):
                grades[kept, axis] = grades[other, axis]
            kept += 1
    return kept


@helper
def _add_pairs(
    table: Integers, grades: Floats, task: Index, poset_grades: Floats, first: Index
) -> Index:
    """Write a new column's pairs as the tasks from ``first`` on, and retire what it covers."""
    d = grades.shape[1]
    end = first
    previous = task
    other = table[task, NEXT]
    while other >= 0:
        for site in range(max(len(poset_grades), 1)):
            if len(poset_grades) == 0:
                for axis in range(d):
                    grades[end, axis] = max(grades[task, axis], grades[other, axis])
            elif below(grades, task, poset_grades, site) and below(
                grades, other, poset_grades, site
            ):
                for axis in range(d):
                    grades[end, axis] = poset_grades[site, axis]
            else:
                continue
            table[end, FIRST] = other
            table[end, SECOND] = task
            end = _keep_minimal(table, grades, first, end)
        covered = True
        for axis in range(d - 1):
            covered &= grades[task, axis] <= grades[other, axis]
        if covered:
            table[previous, NEXT] = table[other, NEXT]
        else:
            previous = other
        other = table[other, NEXT]
    return end


@helper
def _list_length(table: Integers, task: Index) -> int:
    length = 0
    while task >= 0:
        length += 1
        task = table[task, NEXT]
    return length


@kernel
def _complete(
    matrix: Columns,
    input_grades: Floats,
    order: Integers,
    places: Integers,
    poset_grades: Floats,
    floor: int,
    tails: bool,
    control: Integers,
) -> tuple[Integers, Indices, Indices, Floats, Integers]:
    input_ptr, input_rows, input_values, num_rows, p = matrix
    inputs, d = input_grades.shape
    table = np.empty((2 * inputs, 7), np.int64)
    grades = np.empty((2 * inputs, d), np.float64)
    for task in range(inputs):
        for axis in range(d):
            grades[task, axis] = input_grades[order[task], axis]
    head = np.empty(num_rows, np.int64)
    for row in range(num_rows):
        head[row] = -1
    room = 2 * len(input_rows) + num_rows
    rows = np.empty(room, np.int32)
    values = np.empty(room, np.int32)
    column = accumulator(num_rows)
    tasks = inputs
    started = 0
    queued = 0
    finished = 0
    used = 0
    while started < inputs or queued > 0:
        if used + num_rows > len(rows):
            rows = reserve(rows, used, num_rows, control)
            values = reserve(values, used, num_rows, control)
        if stopped(control, started):
            break
        if queued > 0 and (started == inputs or _compare(grades, table[0, HEAP], started) <= 0):
            task = _pop(table, grades, queued)
            queued -= 1
            older = table[task, FIRST]
            newer = table[task, SECOND]
            add_entries(column, rows, values, table[older, START], table[older, END], 1, p)
            add_entries(column, rows, values, table[newer, START], table[newer, END], p - 1, p)
        else:
            task = started
            started += 1
            for k in range(input_ptr[order[task]], input_ptr[order[task] + 1]):
                add_entry(column, places[input_rows[k]], int64(input_values[k]), p)
        end = _reduce(column, task, _State(table, grades, head, rows, values), used, tails, p)
        if end == used:
            continue
        pivot = rows[used]
        finish(rows, values, used, end, inverse(values[used], p), p)
        table[task, START] = used
        table[task, END] = end
        table[finished, FINISHED] = task
        used = end
        finished = finished + 1
        if pivot < floor:
            continue
        table[task, NEXT] = head[pivot]
        head[pivot] = task
        needed = tasks + _list_length(table, task) + len(poset_grades)
        if needed > len(table):
            table = grown_rows(table, needed, control)
            grades = grown_rows(grades, needed, control)
            if stopped(control, started):
                break
        first = tasks
        tasks = _add_pairs(table, grades, task, poset_grades, tasks)
        for pair in range(first, tasks):
            _push(table, grades, queued, pair)
            queued += 1

    ptr = np.zeros(finished + 1, np.int64)
    sources = np.empty(finished, np.int64)
    finished_grades = np.empty((finished, d), np.float64)
    for j in range(finished):
        task = table[j, FINISHED]
        ptr[j + 1] = table[task, END]
        sources[j] = order[task] if task < inputs else -1
        for axis in range(d):
            finished_grades[j, axis] = grades[task, axis]
    return ptr, rows[:used], values[:used], finished_grades, sources
