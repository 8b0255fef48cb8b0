"""Edge collapse: a far smaller graph, whose cliques have the same homology at every grade.

An edge is *dominated* by a common neighbour w of its ends if w is adjacent to all the others. The
clique complex then collapses onto the one without the edge. So an edge may wait for as long as it
is dominated, and is gone if it always is.

Vertices may also enter along further axes, and the edge must then be dominated at each of their
grades. Along one of them, the *level*, different vertices may dominate in turn. Along any others, w
must be present wherever the edge is, and must dominate among all vertices.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..linalg import inverse_order
from ..runtime import Floats, Index, Integers, helper, int64, kernel, run, stopped
from .graphs import Adjacency, time_between

_TRIES = 16  # candidates per level; leaving an edge in is never wrong
_BLOCK = 64
_WORTH_A_ROUND = 0.9  # another round follows while one leaves less than this share of the edges


class Presence(NamedTuple):
    """When the vertices enter. An edge needs the maximum over its two ends."""

    levels: Floats  # one per vertex
    others: Floats  # a row per vertex
    others_are_times: bool  # and not on further axes


class _Link(NamedTuple):
    """The common neighbours of the current edge's ends."""

    vertices: Integers
    times: Floats  # from when each is adjacent to both


class _Edge(NamedTuple):
    u: Index
    v: Index
    time: float


def collapsed(edges: Integers, times: Floats, deadlines: Floats, presence: Presence) -> Floats:
    """A later time for each edge, or +inf. None waits past its deadline."""
    times, left = times.copy(), np.flatnonzero(times < np.inf)
    by_level = presence.levels.argsort(kind="stable")  # so that links are listed by level
    edges, n = inverse_order(by_level)[edges], len(by_level)
    presence = presence._replace(
        levels=presence.levels[by_level], others=np.ascontiguousarray(presence.others[by_level])
    )
    while len(left):
        graph = Adjacency.of(edges[left], times[left], n)
        order = (-times[left]).argsort(kind="stable")  # late edges first, which makes links small
        arguments = graph, order, deadlines[left], presence
        run(_delay, *arguments, size=10 * len(left), label="collapsing edges", total=len(left))
        times[left], before = graph.times[graph.slots[:, 0]], len(left)
        left = left[times[left] < np.inf]
        if len(left) >= _WORTH_A_ROUND * before:
            break
    return times


@helper
def _gather(graph: Adjacency, u: Index, v: Index, link: _Link) -> int:
    """Fill in the link, and give its size. In a full graph it lists all vertices, some at +inf."""
    if graph.is_full:
        first, second = graph.times[graph.ptr[u] :], graph.times[graph.ptr[v] :]
        for x in range(len(link.times)):
            link.times[x] = first[x] if first[x] > second[x] else second[x]
        return len(link.times)
    count, k = 0, graph.ptr[v]
    for slot in range(graph.ptr[u], graph.ptr[u + 1]):
        x = graph.neighbours[slot]
        while k + 1 < graph.ptr[v + 1] and graph.neighbours[k] < x:
            k += 1
        time = max(graph.times[slot], graph.times[k])
        link.vertices[count], link.times[count] = x, time
        count += (graph.neighbours[k] == x) & (time < np.inf)
    return count


@helper
def _is_present(presence: Presence, w: Index, u: Index, v: Index, time: float) -> bool:
    """Whether, on the other axes, w is there wherever the edge is from this time on."""
    others, floor = presence.others, time if presence.others_are_times else -np.inf
    for j in range(others.shape[1] - 1, -1, -1):
        if others[w, j] > max(others[u, j], others[v, j], floor):
            return False
    return True


@helper
def _next_candidate(
    link: _Link, count: int, presence: Presence, edge: _Edge, level: float, last: Index
) -> Index:
    """Of the neighbours present at the edge's time and this level, the earliest after ``last``; or -1.

    The earliest is the nearest to both ends, and so the likeliest to dominate.
    """
    best, least, floor = -1, np.inf, link.times[last] if last >= 0 else -np.inf
    for i in range(count):
        if presence.levels[link.vertices[i]] > level:
            break
        joins = link.times[i]
        if (
            joins < least
            and joins <= edge.time
            and (joins > floor or (joins == floor and i > last))
        ):
            if _is_present(presence, link.vertices[i], edge.u, edge.v, edge.time):
                best, least = i, joins
    return best


@helper
def _may_fail(
    graph: Adjacency, link: _Link, w: Index, start: Index, time: float, until: float
) -> bool:
    """Whether w misses one of a block of a full link before ``until``, without a branch."""
    row, joins, misses = graph.times[graph.ptr[w] + start :], link.times[start : start + _BLOCK], 0
    for i in range(len(joins)):
        misses += (joins[i] < until) & (row[i] > joins[i]) & (row[i] > time)
    return misses > 0


@helper
def _domination(
    graph: Adjacency, link: _Link, count: int, levels: Floats, w: Index, time: float
) -> tuple[float, float]:
    """The level below which w dominates at this time, and the time until which it goes on doing so."""
    until = np.inf
    for start in range(0, count, _BLOCK):
        if not graph.is_full or _may_fail(graph, link, w, start, time, until):
            for i in range(start, min(start + _BLOCK, count)):
                x, needed = link.vertices[i], max(link.times[i], time)
                if needed < until and x != w and time_between(graph, w, x) > needed:
                    if needed == time:
                        return levels[x], until
                    until = needed
    return np.inf, until


@helper
def _dominated_until(
    graph: Adjacency, link: _Link, count: int, presence: Presence, edge: _Edge
) -> float:
    """A time until which the edge is dominated at every level; its own time if none is found.

    It is dominated below ``level`` until ``until``, by the candidates that have been used so far.
    """
    level, until = max(presence.levels[edge.u], presence.levels[edge.v]), np.inf
    i, tries = int64(-1), 0
    while level < np.inf:
        i = _next_candidate(link, count, presence, edge, level, i)
        if i < 0 or tries == _TRIES:
            return edge.time
        reached, lasts = _domination(
            graph, link, count, presence.levels, link.vertices[i], edge.time
        )
        tries += 1
        if reached > level:
            level, until, i, tries = reached, min(until, lasts), -1, 0
    return until


@kernel
def _delay(
    graph: Adjacency, order: Integers, deadlines: Floats, presence: Presence, control: Integers
) -> None:
    link = _Link(np.empty(len(graph.ptr) - 1, np.int64), np.empty(len(graph.ptr) - 1))
    for x in range(len(link.vertices)):
        link.vertices[x] = x
    for step in range(len(order)):
        if stopped(control, step):
            return
        forth, back = graph.slots[order[step], 0], graph.slots[order[step], 1]
        u, v = int64(graph.neighbours[back]), int64(graph.neighbours[forth])
        time, deadline = graph.times[forth], deadlines[order[step]]
        count = _gather(graph, u, v, link) if time < deadline else 0
        while time < deadline:
            until = _dominated_until(graph, link, count, presence, _Edge(u, v, time))
            if until == time:
                break
            time = min(until, deadline)
        graph.times[forth] = graph.times[back] = time
