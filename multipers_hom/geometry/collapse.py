"""Edge collapse: a far smaller graph, whose cliques have the same homology at every grade.

An edge is *dominated* by a common neighbour w of its ends if w is adjacent to all the others. The
clique complex then collapses onto the one without the edge. So an edge may wait for as long as it
is dominated, and is gone if it always is.

Vertices may also enter along further parameters. Then w counts only if it is present wherever the
edge is; and if it dominates among all vertices, it does so among those present at any grade.

The method is that of Boissonnat and Pritam, *Edge Collapse and Persistence of Flag Complexes*, with
the delays of Glisse and Pritam, *Swap, Shift and Trim to Edge Collapse a Filtration*.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..runtime import Floats, Index, Integers, helper, int64, kernel, run, stopped
from .graphs import Adjacency, slot_towards, time_between, vertex_degree

_BLOCK = 64
_HUB = 16  # times the neighbours of an edge's other end; a hub's are searched, not walked
_WORTH_A_ROUND = 0.9  # another round follows while one leaves less than this share of the edges


class VertexGrades(NamedTuple):
    """When the vertices enter: a row per vertex, and an edge needs the maximum of its two rows."""

    values: Floats
    are_times: bool  # or else they are on other axes than the edges' times


class _Link(NamedTuple):
    """The common neighbours of the current edge's ends."""

    vertices: Integers
    times: Floats  # from when each is adjacent to both


def collapsed(
    edges: Integers, times: Floats, deadlines: Floats, vertex_grades: VertexGrades
) -> Floats:
    """A later time for each edge, or +inf. None waits past its deadline."""
    times = times.copy()
    left = np.flatnonzero(times < np.inf)
    # Without the vertices that have no edge, a few points of a large cloud make a full graph.
    is_used = np.bincount(edges.ravel(), minlength=len(vertex_grades.values)) > 0
    if not is_used.all():
        edges = (is_used.cumsum() - 1)[edges]
    values = np.ascontiguousarray(vertex_grades.values[is_used])
    vertex_grades = vertex_grades._replace(values=values)
    while len(left):
        graph = Adjacency.of(edges[left], times[left], len(vertex_grades.values))
        order = (-times[left]).argsort(kind="stable")  # late edges first, which makes links small
        run(
            _delay_edges,
            graph,
            order,
            deadlines[left],
            vertex_grades,
            size=10 * len(left),
            label="collapsing edges",
            total=len(left),
        )
        times[left] = graph.times[graph.slots[:, 0]]
        before = len(left)
        left = left[times[left] < np.inf]
        if len(left) >= _WORTH_A_ROUND * before:
            break
    return times


@helper
def _gather_link(graph: Adjacency, u: Index, v: Index, link: _Link) -> int:
    """Fill in the link, and give its size. In a full graph it lists all vertices, some at +inf."""
    if graph.is_full:
        first = graph.times[graph.ptr[u] :]
        second = graph.times[graph.ptr[v] :]
        for x in range(len(link.times)):
            link.times[x] = first[x] if first[x] > second[x] else second[x]
        return len(link.times)
    few = u if vertex_degree(graph, u) <= vertex_degree(graph, v) else v
    many = u + v - few
    is_hub = vertex_degree(graph, many) > _HUB * vertex_degree(graph, few)
    count = 0
    k = graph.ptr[many]
    for slot in range(graph.ptr[few], graph.ptr[few + 1]):
        x = graph.neighbours[slot]
        if is_hub:
            k = slot_towards(graph, many, x)
        while k + 1 < graph.ptr[many + 1] and graph.neighbours[k] < x:
            k += 1
        time = max(graph.times[slot], graph.times[k])
        link.vertices[count], link.times[count] = x, time
        count += (graph.neighbours[k] == x) & (time < np.inf)
    return count


@helper
def _nearest_candidate(
    link: _Link, count: int, vertex_grades: VertexGrades, u: Index, v: Index, time: float
) -> Index:
    """The candidate that is nearest to both ends: most edges are gone after it alone."""
    best = 0
    least = np.inf
    for i in range(count):
        if link.times[i] < least and _is_present(vertex_grades, link.vertices[i], u, v, time):
            best = i
            least = link.times[i]
    return best


@helper
def _is_present(vertex_grades: VertexGrades, w: Index, u: Index, v: Index, time: float) -> bool:
    """Whether w is there wherever the edge is, from this time on."""
    values = vertex_grades.values
    floor = time if vertex_grades.are_times else -np.inf
    for j in range(values.shape[1] - 1, -1, -1):
        if values[w, j] > max(values[u, j], values[v, j], floor):
            return False
    return True


@helper
def _may_fail(
    graph: Adjacency, link: _Link, w: Index, start: Index, time: float, until: float
) -> bool:
    """Whether w misses one of a block of a full link before ``until``, without a branch."""
    row = graph.times[graph.ptr[w] + start :]
    joins = link.times[start : start + _BLOCK]
    misses = 0
    for i in range(len(joins)):
        misses += (joins[i] < until) & (row[i] > joins[i]) & (row[i] > time)
    return misses > 0


@helper
def _dominated_until(graph: Adjacency, link: _Link, count: int, w: Index, time: float) -> float:
    """When w first fails to dominate, from ``time`` on."""
    until = np.inf
    for start in range(0, count, _BLOCK):
        if not graph.is_full or _may_fail(graph, link, w, start, time, until):
            for i in range(start, min(start + _BLOCK, count)):
                x = link.vertices[i]
                needed = max(link.times[i], time)
                if needed < until and x != w and time_between(graph, w, x) > needed:
                    until = needed
                    if until == time:
                        return until
    return until


@kernel
def _delay_edges(
    graph: Adjacency,
    order: Integers,
    deadlines: Floats,
    vertex_grades: VertexGrades,
    control: Integers,
) -> None:
    link = _Link(np.empty(len(graph.ptr) - 1, np.int64), np.empty(len(graph.ptr) - 1))
    for x in range(len(link.vertices)):
        link.vertices[x] = x
    for step in range(len(order)):
        if stopped(control, step):
            return
        forth = graph.slots[order[step], 0]
        back = graph.slots[order[step], 1]
        u = int64(graph.neighbours[back])
        v = int64(graph.neighbours[forth])
        time = graph.times[forth]
        deadline = deadlines[order[step]]
        if time >= deadline:
            continue
        count = _gather_link(graph, u, v, link)
        # Go round the link until every candidate has failed at the current time.
        i = _nearest_candidate(link, count, vertex_grades, u, v, time)
        failures = 0
        while failures < count and time < deadline:
            w = link.vertices[i]
            until = time
            if link.times[i] <= time and _is_present(vertex_grades, w, u, v, time):
                until = _dominated_until(graph, link, count, w, time)
            if until > time:  # the edge waits, and at its new time only w has failed
                failures = 0
            failures += 1
            i = i + 1 if i + 1 < count else 0
            time = min(until, deadline)
        graph.times[forth] = graph.times[back] = time
