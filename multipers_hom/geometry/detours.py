"""Paths of Delaunay edges that stand for other edges in the union of balls.

Suppose that the edge ab is not in the incremental Delaunay complex, and that b is its later end.
Then an earlier point lies in or on the ball with the diameter ab. Shrink that ball towards b until
no such point is left inside: then b has a neighbour c on it. The triangle abc has the same smallest
ball and the same last point as ab, so it enters the Cech complex with ab. Hence the edge cb and the
shorter edge ac stand for ab, and ac is treated in the same way.
"""

from __future__ import annotations

import numpy as np

from ..runtime import Floats, Index, Integers, grown_rows, helper, int64, kernel, run, stopped
from .big_integers import SPARE, ExactPoints, add_product, clear, set_difference, sign
from .graphs import Adjacency, time_between

_PRODUCT, _TO_A, _TO_B = range(SPARE, SPARE + 3)


def detours(points: Floats, known: Integers, edges: Integers) -> Integers:
    """A row for each step on the path of each edge: the edge's number, and the step's two ends.

    The points are in the order of their insertion. ``known`` has the edges of their complex, at
    least those that are no longer than the longest of ``edges``.
    """
    graph = Adjacency.of(known, np.zeros(len(known)), len(points))
    exact = ExactPoints.of(points)
    return run(_walk, exact, graph, edges, size=10 * len(edges), label="rerouting edges")


@helper
def _is_in_ball(exact: ExactPoints, a: Index, b: Index, c: Index) -> bool:
    """Whether c is in or on the ball with the diameter ab."""
    clear(exact.registers, int64(_PRODUCT))
    for axis in range(exact.points.shape[1]):
        set_difference(exact, int64(_TO_A), a, c, axis)
        set_difference(exact, int64(_TO_B), b, c, axis)
        add_product(exact.registers, int64(_PRODUCT), int64(_TO_A), int64(_TO_B), int64(1))
    return sign(exact.registers, int64(_PRODUCT)) <= 0


@helper
def _neighbour_in_ball(exact: ExactPoints, graph: Adjacency, a: Index, b: Index) -> Index:
    """The first one of b. Neighbours ascend, so it is earlier than b."""
    slot = graph.ptr[b]
    while graph.times[slot] == np.inf or not _is_in_ball(
        exact, a, b, int64(graph.neighbours[slot])
    ):
        slot += 1
    return int64(graph.neighbours[slot])


@kernel
def _walk(exact: ExactPoints, graph: Adjacency, edges: Integers, control: Integers) -> Integers:
    steps = np.empty((len(edges), 3), np.int64)
    count = int64(0)
    for edge in range(len(edges)):
        tail = edges[edge, 0]
        head = edges[edge, 1]
        while tail != head:
            steps = grown_rows(steps, count + 1, control)
            if stopped(control, edge):
                return steps
            earlier = min(tail, head)
            later = max(tail, head)
            reached = earlier
            if time_between(graph, later, earlier) == np.inf:
                reached = _neighbour_in_ball(exact, graph, earlier, later)
            steps[count, 0] = edge
            if later == head:
                steps[count, 1], steps[count, 2] = reached, head
                head = reached
            else:
                steps[count, 1], steps[count, 2] = tail, reached
                tail = reached
            count += 1
    return steps[:count]
