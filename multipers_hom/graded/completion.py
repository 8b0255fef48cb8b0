"""Buchberger's algorithm for a graded matrix: the routine under Groebner bases and kernels.

The *pivot* of a column is its last row. Columns are *complete*, a Groebner basis, if at each grade
a those of grade <= a have every pivot that any vector of the image at a has. Two columns with one
pivot can spoil that: where both are present their difference, the *S-pair*, has an earlier pivot.

A *task* is an input column or an S-pair, with a grade. Tasks run in sweep order, so all that lies
below a grade is done before it. Each is reduced by the finished columns at or below its grade. What
is left is a new finished column, which forms S-pairs with the older ones of its pivot. Only those
at minimal grades are queued, since they imply the others (Buchberger's chain criterion).

The sweep never returns to a smaller last coordinate. So a new column *supersedes* an older one of
its pivot that is at or above it on all other axes: from now on it can reduce whatever that one can.
The older one needs no later S-pairs either. Its join with any later column is at or above both its
join with the new column and theirs, so those two S-pairs imply its own.

With two parameters this leaves one reducer per pivot, and one S-pair whenever that changes: the
algorithm of Lesnick and Wright, *Computing minimal presentations and bigraded Betti numbers of
2-parameter persistent homology*.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..linalg import Columns
from ..linalg.accumulator import (
    Accumulator,
    accumulator,
    add_entries,
    add_entry,
    pop_last,
    reverse_and_scale,
)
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

# The table has a row per task: first the inputs in sweep order, then the S-pairs as they arise.
OLDER = 0  # of an S-pair: the two finished tasks whose difference it is
NEWER = 1
START = 2  # of a finished task: where the entries of its column are
END = 3
NEXT = 4  # and the next older reducer with its pivot, or -1
# Two lists of tasks are kept in the same table, only so that they grow with it.
HEAP = 5  # the S-pairs that wait, as a binary heap in sweep order
FINISHED = 6  # the tasks that left a column, in the order in which they ran
_FIELDS = 7


class Completion(NamedTuple):
    """The finished columns in sweep order, each with pivot value 1.

    ``sources`` is the input column that each came from, or -1 for an S-pair. The inputs whose
    finished column has its pivot at or after the floor generate the image minimally.
    """

    columns: Columns
    grades: Floats
    sources: Integers


class _State(NamedTuple):
    table: Integers
    grades: Floats  # of each task
    head: Integers  # for each pivot its newest reducer, or -1; NEXT leads to the others
    rows: Indices  # the entries of all finished columns
    values: Indices


def complete(matrix: GradedMatrix, places: Integers, *, floor: int = 0) -> Completion:
    """Complete the columns so that those of grade <= a hold every pivot of the image at a.

    Row i is moved to ``places[i]`` first. Rows before ``floor`` only record how a column was
    formed: one with nothing else left is reported, but reduces nothing. So only the pivots at or
    after ``floor`` are complete.
    """
    entries = matrix.entries
    d = matrix.num_parameters
    poset_grades = matrix.row_grades[:0] if matrix.poset_grades is None else matrix.poset_grades
    grades = matrix.column_grades
    # Room for two tasks per input and for their results, twice the entries, and the arrays by row.
    memory = len(grades) * (16 * (_FIELDS + d) + 8 * (d + 2)) + 16 * entries.nnz + 20 * len(places)
    ptr, rows, values, finished_grades, sources = run(
        _complete,
        entries,
        grades,
        sweep_order(grades),
        places,
        poset_grades,
        floor,
        size=entries.nnz * d**3,  # the work can far exceed the input
        label="completing relations",
        total=len(grades),
        memory=memory,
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
    """Add a task to the heap, which holds ``size`` of them."""
    place = size
    while place > 0 and _compare(grades, task, table[(place - 1) >> 1, HEAP]) < 0:
        table[place, HEAP] = table[(place - 1) >> 1, HEAP]
        place = (place - 1) >> 1
    table[place, HEAP] = task


@helper
def _pop(table: Integers, grades: Floats, size: int) -> Index:
    """Take the first task in sweep order from the heap, which holds ``size`` of them."""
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
def _pair_is_next(table: Integers, grades: Floats, queued: int, started: int, inputs: int) -> bool:
    """Whether the first waiting S-pair runs before the input ``started``.

    At equal grades it does. So an input leaves a column only if the earlier ones do not span it.
    """
    return queued > 0 and (started == inputs or _compare(grades, table[0, HEAP], started) <= 0)


@helper
def _load_input(column: Accumulator, matrix: Columns, j: Index, places: Integers) -> None:
    for k in range(matrix.ptr[j], matrix.ptr[j + 1]):
        add_entry(column, places[matrix.rows[k]], int64(matrix.values[k]), matrix.p)


@helper
def _load_pair(
    column: Accumulator, table: Integers, task: Index, rows: Indices, values: Indices, p: int
) -> None:
    """The older column minus the newer. Both have the value 1 at their pivot, so that cancels."""
    older = table[task, OLDER]
    newer = table[task, NEWER]
    add_entries(column, rows, values, table[older, START], table[older, END], 1, p)
    add_entries(column, rows, values, table[newer, START], table[newer, END], p - 1, p)


@helper
def _reduce(
    column: Accumulator,
    task: Index,
    state: _State,
    start: Index,
    p: int,
) -> Index:
    """Empty ``column``, cancelling each row that has a reducer at or below the task's grade.

    The other entries are written last first, from ``start`` on. Gives where they end.
    """
    table, grades, head, rows, values = state
    end = start
    row, value = pop_last(column)
    while row >= 0:
        other = head[row]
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
    """The rows ``first:end`` are an antichain of S-pairs, and row ``end`` is a candidate.

    The minimal ones among them all move to the rows from ``first`` on. Gives the row after these.
    """
    for other in range(first, end):
        if below(grades, other, grades, end):
            return end
    kept = first
    for other in range(first, end + 1):
        if other == end or not below(grades, end, grades, other):
            table[kept, OLDER] = table[other, OLDER]
            table[kept, NEWER] = table[other, NEWER]
            for axis in range(grades.shape[1]):
                grades[kept, axis] = grades[other, axis]
            kept += 1
    return kept


@helper
def _pair_at_join(
    table: Integers, grades: Floats, older: Index, newer: Index, first: Index, end: Index
) -> Index:
    """In R^d two columns first meet at the join of their grades."""
    table[end, OLDER] = older
    table[end, NEWER] = newer
    for axis in range(grades.shape[1]):
        grades[end, axis] = max(grades[newer, axis], grades[older, axis])
    return _keep_minimal(table, grades, first, end)


@helper
def _pair_at_upper_bounds(
    table: Integers,
    grades: Floats,
    older: Index,
    newer: Index,
    poset_grades: Floats,
    first: Index,
    end: Index,
) -> Index:
    """A finite poset may lack the join, so each element above both columns is a candidate."""
    for element in range(len(poset_grades)):
        is_above_newer = below(grades, newer, poset_grades, element)
        if is_above_newer and below(grades, older, poset_grades, element):
            table[end, OLDER] = older
            table[end, NEWER] = newer
            for axis in range(grades.shape[1]):
                grades[end, axis] = poset_grades[element, axis]
            end = _keep_minimal(table, grades, first, end)
    return end


@helper
def _supersedes(grades: Floats, newer: Index, older: Index) -> bool:
    is_below = True
    for axis in range(grades.shape[1] - 1):
        is_below &= grades[newer, axis] <= grades[older, axis]
    return is_below


@helper
def _form_pairs(
    table: Integers, grades: Floats, newer: Index, poset_grades: Floats, first: Index
) -> Index:
    """Pair a new reducer with the older ones of its pivot, and unlink those that it supersedes.

    The S-pairs at minimal grades become the tasks from ``first`` on. Gives where these end.
    """
    end = first
    previous = newer
    older = table[newer, NEXT]
    while older >= 0:
        if len(poset_grades) == 0:
            end = _pair_at_join(table, grades, older, newer, first, end)
        else:
            end = _pair_at_upper_bounds(table, grades, older, newer, poset_grades, first, end)
        if _supersedes(grades, newer, older):
            table[previous, NEXT] = table[older, NEXT]
        else:
            previous = older
        older = table[older, NEXT]
    return end


@helper
def _count_reducers(table: Integers, newest: Index) -> int:
    count = 0
    task = newest
    while task >= 0:
        count += 1
        task = table[task, NEXT]
    return count


@helper
def _list_finished(
    table: Integers,
    grades: Floats,
    order: Integers,
    ptr: Integers,
    finished_grades: Floats,
    sources: Integers,
) -> None:
    """Fill in the last three arrays. The entries are in the order of FINISHED already."""
    for j in range(len(sources)):
        task = table[j, FINISHED]
        ptr[j + 1] = table[task, END]
        sources[j] = order[task] if task < len(order) else -1
        for axis in range(grades.shape[1]):
            finished_grades[j, axis] = grades[task, axis]


@kernel
def _complete(
    matrix: Columns,
    input_grades: Floats,
    order: Integers,
    places: Integers,
    poset_grades: Floats,
    floor: int,
    control: Integers,
) -> tuple[Integers, Indices, Indices, Floats, Integers]:
    """Run the tasks until none is left. ``order`` is the sweep order of the inputs.

    Between two tasks:

    - at every grade, the finished columns span what the inputs that were started span;
    - they are complete at every grade with no queued S-pair and no unstarted input at or below it;
    - the reducers of a pivot are the finished columns with that pivot that are not superseded.

    A new column has no reducer at or below its grade. So its S-pairs lie strictly above it, and
    come later in the sweep.
    """
    num_rows = matrix.num_rows
    p = matrix.p
    inputs, d = input_grades.shape
    table = np.empty((2 * inputs, _FIELDS), np.int64)
    grades = np.empty((2 * inputs, d), np.float64)
    for task in range(inputs):
        for axis in range(d):
            grades[task, axis] = input_grades[order[task], axis]
    head = np.empty(num_rows, np.int64)
    for row in range(num_rows):
        head[row] = -1
    room = 2 * len(matrix.rows) + num_rows
    rows = np.empty(room, np.int32)
    values = np.empty(room, np.int32)
    column = accumulator(num_rows)
    tasks = inputs  # rows of the table that are in use
    started = 0  # inputs that have run
    queued = 0  # S-pairs in the heap
    finished = 0  # columns so far
    used = 0  # and their entries
    while started < inputs or queued > 0:
        if used + num_rows > len(rows):
            rows = reserve(rows, used, num_rows, control)
            values = reserve(values, used, num_rows, control)
        if stopped(control, started):
            break

        # 1. Load the next task in sweep order into the working column.
        if _pair_is_next(table, grades, queued, started, inputs):
            task = _pop(table, grades, queued)
            queued -= 1
            _load_pair(column, table, task, rows, values, p)
        else:
            task = started
            started += 1
            _load_input(column, matrix, order[task], places)

        # 2. Reduce it at its grade. If nothing is left, the finished columns span it already.
        end = _reduce(column, task, _State(table, grades, head, rows, values), used, p)
        if end == used:
            continue

        # 3. Keep what is left as a finished column, with the value 1 at its pivot.
        pivot = rows[used]
        reverse_and_scale(rows, values, used, end, inverse(values[used], p), p)
        table[task, START] = used
        table[task, END] = end
        table[finished, FINISHED] = task
        used = end
        finished += 1
        if pivot < floor:  # only its record is left: it is a syzygy, and reduces nothing
            continue

        # 4. Make it the newest reducer of its pivot.
        table[task, NEXT] = head[pivot]
        head[pivot] = task

        # 5. Queue its S-pairs: at most one for each older reducer, or each element of the poset.
        needed = tasks + _count_reducers(table, task) + len(poset_grades)
        if needed > len(table):
            table = grown_rows(table, needed, control)
            grades = grown_rows(grades, needed, control)
            if stopped(control, started):
                break
        first = tasks
        tasks = _form_pairs(table, grades, task, poset_grades, first)
        for pair in range(first, tasks):
            _push(table, grades, queued, pair)
            queued += 1

    ptr = np.zeros(finished + 1, np.int64)
    finished_grades = np.empty((finished, d), np.float64)
    sources = np.empty(finished, np.int64)
    _list_finished(table, grades, order, ptr, finished_grades, sources)
    return ptr, rows[:used], values[:used], finished_grades, sources
