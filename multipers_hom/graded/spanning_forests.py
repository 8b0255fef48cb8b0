"""The cycles of a graph in two parameters, without writing them out.

Written out they have about n^1.5 entries, though the relations among them are sparse.

Edges enter in sweep order, one per *step*, into a spanning forest that is minimal for the first
coordinate. An edge that closes a cycle pushes out the cycle's greatest edge, perhaps itself: the
*leaving edge*, as in the network simplex method. These cycles, each 1 on its leaving edge, are a
basis of the free module of all cycles.

Any cycle is the sum of the *fundamental* cycles of its edges outside the current forest. That of an
edge g begins as the basis cycle at which g left. It changes only when an edge on it leaves, by a
multiple of the basis cycle of that step. So it is enough to ask, again and again, which edge on a
path of the forest leaves next.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..linalg import Columns, inverse_order
from ..linalg.columns import CscArrays
from ..runtime import (
    Flags,
    Floats,
    Index,
    Integers,
    allocating,
    helper,
    int64,
    kernel,
    require_memory,
    reserve,
    run,
    stopped,
)
from .matrix import GradedMatrix, sweep_order

_LABEL = "following a spanning forest"
_BYTES_PER_EDGE = 140
_TAIL = 0
_HEAD = 1
_PARENT = 0
_WEIGHT = 1
_NONE = 2**62  # the weight above a root
_WAITING, _NEXT, _SIGN = range(3)


class GraphCycles(NamedTuple):
    """The basis, in the sweep order of its grades. Edges are known here by their steps."""

    grades: Floats
    closing_steps: Integers  # the step that closes each basis cycle
    order: Integers  # step -> column of the differential
    ends: Integers  # tail and head of each edge
    leaving_edges: Integers  # the edge that leaves at each step, or -1
    num_vertices: int
    p: int

    @staticmethod
    def of(differential: GradedMatrix) -> GraphCycles | None:
        """None unless there are two parameters, and each column is head minus tail, or zero."""
        entries = differential.entries
        p = differential.p
        lengths = entries.lengths()
        n = entries.num_rows + 1
        if differential.num_parameters != 2 or ((lengths != 0) & (lengths != 2)).any():
            return None
        rows = entries.rows.reshape(-1, 2)
        values = entries.values.reshape(-1, 2)
        if (np.sort(values) != [1, p - 1]).any():
            return None
        require_memory(_BYTES_PER_EDGE * len(lengths), _LABEL)
        # Random numbers for the vertices keep the trees of `_insert` shallow.
        numbers = np.random.default_rng(0).permutation(n)
        ends = np.zeros((len(lengths), 2), np.int64)
        ends[lengths > 0] = numbers[np.where(values[:, 1:] == 1, rows, rows[:, ::-1])]
        order = sweep_order(differential.column_grades)
        ends = ends[order]
        xs, ys = differential.column_grades[order].T
        by_weight = xs.argsort(kind="stable")
        found = run(
            _find_leaving_edges, ends, inverse_order(by_weight), n, size=len(ends), label=_LABEL
        )
        leaving_edges = np.where(found < 0, -1, by_weight[found])
        closing_steps = np.flatnonzero(leaving_edges >= 0)
        grades = np.column_stack([xs[leaving_edges[closing_steps]], ys[closing_steps]])
        swept = sweep_order(grades)
        return GraphCycles(grades[swept], closing_steps[swept], order, ends, leaving_edges, n, p)

    def coordinates(self, cycles: Columns) -> Columns:
        """Cycles, given on the columns of the differential, in the basis."""
        count = len(self.order)
        require_memory(_BYTES_PER_EDGE * count + 40 * cycles.nnz, _LABEL)
        by_step = cycles.renumbered(inverse_order(self.order), count)
        # A cycle is whole once its last edge is in, so later changes to its edges cancel.
        whole = np.full(cycles.num_columns, -1)
        last_use = np.full(count, -1)
        np.maximum.at(whole, by_step.entry_columns(), by_step.rows.astype(np.int64))
        np.maximum.at(last_use, by_step.rows, whole.repeat(by_step.lengths()))
        leaving_step = np.full(count, count)
        leaving_step[self.leaving_edges[self.leaving_edges >= 0]] = np.flatnonzero(
            self.leaving_edges >= 0
        )
        arrays = run(
            _changes,
            self.ends,
            self.leaving_edges,
            leaving_step,
            last_use,
            self.num_vertices,
            self.p,
            size=count,
            label=_LABEL,
        )
        changes = Columns(*arrays, count, self.p)
        found = changes.transposed() @ by_step
        early = found.rows <= whole.repeat(found.lengths())
        numbers = inverse_order(self.closing_steps, count)
        found = found._replace(values=np.where(early, found.values, 0))
        return found.renumbered(numbers, len(self.closing_steps))

    def take(self, chosen: Integers) -> Columns:
        """Some of the basis cycles, written out on the columns of the differential."""
        count = len(self.order)
        wanted = np.zeros(len(self.order), bool)
        wanted[self.closing_steps[chosen]] = True
        arrays = run(
            _write_cycles,
            self.ends,
            self.leaving_edges,
            wanted,
            self.num_vertices,
            self.p,
            size=count,
            label=_LABEL,
        )
        written = Columns(*arrays, count, self.p)
        return written.take(self.closing_steps[chosen]).renumbered(self.order, count)


@allocating
def _new_forest(num_vertices: int) -> Integers:
    forest = np.empty((num_vertices, 2), np.int64)
    for v in range(num_vertices):
        forest[v, _PARENT] = -1
        forest[v, _WEIGHT] = _NONE
    return forest


@helper
def _insert(forest: Integers, a: Index, b: Index, weight: int) -> int:
    """Add an edge, and give the weight of the one that leaves, or -1.

    ``forest`` stands for the minimal spanning forest: it has the same greatest weight between any
    two vertices, but every parent has a smaller number than its child. Sliding one end of an edge
    along a lighter edge keeps that so.
    """
    while a != b:
        a, b = max(a, b), min(a, b)
        parent = forest[a, _PARENT]
        if forest[a, _WEIGHT] > weight:
            forest[a, _PARENT] = b
            forest[a, _WEIGHT], weight = weight, forest[a, _WEIGHT]
            if parent < 0:
                return -1
        a = parent
    return weight


@helper
def _bottleneck(forest: Integers, a: Index, b: Index) -> int:
    """The greatest weight between two vertices of one tree; 0 if they are the same."""
    weight = 0
    while a != b:
        a, b = max(a, b), min(a, b)
        weight = max(weight, forest[a, _WEIGHT])
        a = forest[a, _PARENT]
    return weight


@kernel
def _find_leaving_edges(
    ends: Integers, weights: Integers, num_vertices: int, control: Integers
) -> Integers:
    forest = _new_forest(num_vertices)
    found = np.empty(len(ends), np.int64)
    for step in range(len(ends)):
        if stopped(control, step):
            break
        found[step] = _insert(forest, ends[step, _TAIL], ends[step, _HEAD], weights[step])
    return found


@kernel
def _changes(
    ends: Integers,
    leaving_edges: Integers,
    leaving_step: Integers,
    last_use: Integers,
    num_vertices: int,
    p: int,
    control: Integers,
) -> CscArrays:
    """Column s: the multiple of its basis cycle that step s adds to each fundamental cycle.

    The forest is built again, with weights that are greater for edges that leave sooner. Each edge
    that has left waits, on a list, for the next step that changes its cycle.
    """
    count = len(ends)
    forest = _new_forest(num_vertices)
    ptr = np.zeros(count + 1, np.int64)
    lists = np.empty((count, 3), np.int64)
    rows = np.empty(2 * count, np.int32)
    values = np.empty(2 * count, np.int32)
    used = int64(0)
    for step in range(count):
        lists[step, _WAITING] = leaving_edges[step]
        lists[step, _NEXT] = -1
        lists[step, _SIGN] = 1
    for step in range(count):
        if used + count > len(rows):
            rows = reserve(rows, used, count, control)
            values = reserve(values, used, count, control)
        if stopped(control, step):
            break
        _insert(forest, ends[step, _TAIL], ends[step, _HEAD], count - leaving_step[step])
        edge = lists[step, _WAITING]
        while edge >= 0:
            rows[used] = edge
            values[used] = lists[edge, _SIGN]
            following = lists[edge, _NEXT]
            used += 1
            weight = _bottleneck(forest, ends[edge, _TAIL], ends[edge, _HEAD])
            if count - weight <= last_use[edge]:
                # From this edge's head, the cycle meets the leaving edge's tail or its head first.
                due = count - weight
                forwards = (
                    _bottleneck(forest, ends[edge, _HEAD], ends[leaving_edges[due], _TAIL]) < weight
                )
                lists[edge, _SIGN] = p - 1 if forwards else 1
                lists[edge, _NEXT] = lists[due, _WAITING]
                lists[due, _WAITING] = edge
            edge = following
        ptr[step + 1] = used
    return ptr, rows[:used], values[:used]


@helper
def _other_end(ends: Integers, edge: Index, vertex: Index) -> Index:
    return ends[edge, _TAIL] + ends[edge, _HEAD] - vertex


@helper
def _common_ancestor(ends: Integers, up: Integers, marks: Integers, step: Index) -> Index:
    """Where the ways up from the two ends of an edge meet. They are climbed in turns."""
    a = ends[step, _TAIL]
    b = ends[step, _HEAD]
    while a < 0 or marks[a] != step:
        if a >= 0:
            marks[a] = step
            a = _other_end(ends, up[a], a) if up[a] >= 0 else -1
        a, b = b, a
    return a


@helper
def _reroot(ends: Integers, up: Integers, vertex: Index, edge: Index, leaving: Index) -> None:
    """Attach a vertex by an edge, reversing its path up as far as ``leaving``, or the root."""
    while edge != leaving:
        edge, up[vertex] = up[vertex], edge
        vertex = _other_end(ends, edge, vertex) if edge >= 0 else -1


@helper
def _write_cycle(
    ends: Integers, up: Integers, step: Index, top: Index, leaving: Index, out: Columns
) -> Index:
    """Write the cycle that a step closes, 1 on the leaving edge. Gives the end below that edge."""
    start = out.ptr[step]
    out.rows[start], out.values[start] = step, 1
    used = start + 1
    below = _TAIL
    is_negative = False
    for end in range(2):
        vertex = ends[step, end]
        while vertex != top:  # the cycle runs up from the head, and down to the tail
            edge = up[vertex]
            along = (ends[edge, _TAIL] == vertex) == (end == _HEAD)
            out.rows[used], out.values[used] = edge, 1 if along else out.p - 1
            if edge == leaving:
                below = end
                is_negative = not along
            used += 1
            vertex = _other_end(ends, edge, vertex)
    if is_negative:
        for k in range(start, used):
            out.values[k] = out.p - out.values[k]
    out.ptr[step + 1] = used
    return below


@kernel
def _write_cycles(
    ends: Integers,
    leaving_edges: Integers,
    wanted: Flags,
    num_vertices: int,
    p: int,
    control: Integers,
) -> CscArrays:
    """The wanted cycles by step, from the forest: ``up`` is each vertex's edge to its parent."""
    up = np.empty(num_vertices, np.int64)
    marks = np.empty(num_vertices, np.int64)
    for v in range(num_vertices):
        up[v] = -1
        marks[v] = -1
    ptr = np.zeros(len(ends) + 1, np.int64)
    rows = np.empty(num_vertices, np.int32)
    values = np.empty(num_vertices, np.int32)
    for step in range(len(ends)):
        used = ptr[step]
        leaving = leaving_edges[step]
        below = _HEAD
        if used + num_vertices > len(rows):
            rows = reserve(rows, used, num_vertices, control)
            values = reserve(values, used, num_vertices, control)
        if stopped(control, step):
            break
        if leaving >= 0 and (wanted[step] or leaving != step):
            top = _common_ancestor(ends, up, marks, step)
            below = _write_cycle(ends, up, step, top, leaving, Columns(ptr, rows, values, 0, p))
        if not wanted[step]:
            ptr[step + 1] = used
        _reroot(ends, up, ends[step, below], step, leaving)
    return ptr, rows[: ptr[-1]], values[: ptr[-1]]
