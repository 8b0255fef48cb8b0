"""Graphs whose edges enter at given times, and the cliques that they span."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..linalg import inverse_order, offsets
from ..runtime import (
    Floats,
    Index,
    Indices,
    Integers,
    helper,
    int64,
    interruptible,
    kernel,
    require_memory,
    run,
    stopped,
)

_BYTES_PER_CLIQUE = 200  # with its boundary, through homology
_WITNESSES = 16  # that are tried for one clique
_FULL_FROM = 40  # entries of the whole table per edge


class Adjacency(NamedTuple):
    """Each edge twice, once from each end. The neighbours of a vertex ascend.

    A graph with many edges is *full*: every vertex lists all vertices, itself too, so that rows can
    be compared entry by entry.
    """

    ptr: Integers
    neighbours: Indices
    times: Floats  # +inf where there is no edge
    slots: Integers  # (m, 2): the two places of each edge
    is_full: bool

    @staticmethod
    def of(edges: Integers, times: Floats, n: int) -> Adjacency:
        slots = np.ascontiguousarray(edges * n + edges[:, ::-1])
        if n * n <= _FULL_FROM * len(edges):
            table = np.full(n * n, np.inf)
            table[slots] = times[:, np.newaxis]
            everyone = np.tile(np.arange(n, dtype=np.int32), n)
            return Adjacency(np.arange(n + 1) * n, everyone, table, slots, is_full=True)
        order = interruptible(slots.ravel().argsort, slots.size)
        ptr = offsets(np.bincount(edges.ravel(), minlength=n))
        ends = slots.ravel()[order] % n
        slots = inverse_order(order).reshape(-1, 2)
        return Adjacency(ptr, ends.astype(np.int32), times[order // 2], slots, is_full=False)


@helper
def vertex_degree(graph: Adjacency, u: Index) -> Index:
    return graph.ptr[u + 1] - graph.ptr[u]


@helper
def slot_towards(graph: Adjacency, u: Index, v: Index) -> Index:
    """The first place of u whose neighbour is v or later, or else its last. It must have one."""
    low = graph.ptr[u]
    high = graph.ptr[u + 1] - 1
    while low < high:
        middle = (low + high) >> 1
        if graph.neighbours[middle] < v:
            low = middle + 1
        else:
            high = middle
    return low


@helper
def time_between(graph: Adjacency, u: Index, v: Index) -> float:
    """When the edge enters; +inf if there is none."""
    if graph.is_full:
        return graph.times[graph.ptr[u] + v]
    if vertex_degree(graph, u) == 0:
        return np.inf
    slot = slot_towards(graph, u, v)
    return graph.times[slot] if graph.neighbours[slot] == v else np.inf


def larger_cliques(graph: Adjacency, cliques: Integers) -> Integers:
    """Each clique with each later vertex that is adjacent to all of it."""
    return _listed(_extend, graph, cliques)


def spanning_cliques(graph: Adjacency, cliques: Integers, values: Floats) -> Integers:
    """Enough of the larger cliques for their boundaries to span those of all, at every grade.

    ``cliques`` are all those of one size, two or more. The edges' times must be distinct, and the
    vertices in the lexicographic order of their ``values``, which are their other grades.

    Order cliques by their last edge, then by their other vertices. Take one in which c is the first
    of those others. A *witness* is a vertex before c that is present wherever the clique is, and
    that is joined to all of it before its last edge. Together they make a simplex whose other
    facets come before the clique and enter no later. Their boundaries sum to its own, so it is left
    out. With one parameter, most such pairs are the apparent pairs of Bauer's Ripser.
    """
    return _listed(_extend_without_witness, graph, cliques, values)


def _listed(
    extension: Callable[..., int], graph: Adjacency, cliques: Integers, *rest: Floats
) -> Integers:
    """Run a kernel twice: to count the larger cliques, and to write them."""
    cliques = np.ascontiguousarray(cliques)
    size = cliques.shape[1] + 1

    def extend(found: Integers) -> int:
        steps = 10 * len(cliques)
        return run(extension, graph, cliques, *rest, found, size=steps, label="finding cliques")

    count = extend(np.empty((0, size), np.int64))
    what = f"a Rips complex with {count:,} simplices of dimension {size - 1}"
    require_memory(_BYTES_PER_CLIQUE * count, what)
    found = np.empty((count, size), np.int64)
    extend(found)
    return found


@helper
def _pivot(graph: Adjacency, cliques: Integers, c: Index) -> Index:
    """The vertex of a clique with the fewest neighbours, so that a hub's are not walked."""
    pivot = cliques[c, -1]
    for i in range(cliques.shape[1] - 1):
        if vertex_degree(graph, cliques[c, i]) < vertex_degree(graph, pivot):
            pivot = cliques[c, i]
    return pivot


@helper
def _is_joined(graph: Adjacency, cliques: Integers, c: Index, x: Index, before: float) -> bool:
    """Whether x has an edge to each vertex of a clique before some time."""
    i = 0
    while i < cliques.shape[1] and time_between(graph, cliques[c, i], x) < before:
        i += 1
    return bool(i == cliques.shape[1])


@helper
def _write(found: Integers, row: Index, cliques: Integers, c: Index, x: Index) -> None:
    if row < len(found):
        for j in range(cliques.shape[1]):
            found[row, j] = cliques[c, j]
        found[row, -1] = x


@kernel
def _extend(graph: Adjacency, cliques: Integers, found: Integers, control: Integers) -> int:
    """Count the larger cliques, and write as many as ``found`` has room for."""
    count = int64(0)
    for c in range(len(cliques)):
        if stopped(control, c):
            break
        pivot = _pivot(graph, cliques, c)
        for k in range(graph.ptr[pivot], graph.ptr[pivot + 1]):
            x = int64(graph.neighbours[k])
            is_candidate = x > cliques[c, -1] and graph.times[k] < np.inf
            if is_candidate and _is_joined(graph, cliques, c, x, np.inf):
                _write(found, count, cliques, c, x)
                count += 1
    return count


@helper
def _last_edge(graph: Adjacency, cliques: Integers, c: Index) -> tuple[float, Index]:
    """Its time, and the first vertex of the clique that is not on it, or else one past all."""
    last = -np.inf
    ends = int64(0), int64(0)
    for j in range(cliques.shape[1]):
        for i in range(j):
            time = time_between(graph, cliques[c, i], cliques[c, j])
            if time > last:
                last = time
                ends = i, j
    first = len(graph.ptr)
    for i in range(cliques.shape[1]):
        if i != ends[0] and i != ends[1]:
            first = min(first, cliques[c, i])
    return last, first


@helper
def _is_present(values: Floats, w: Index, cliques: Integers, c: Index, x: Index) -> bool:
    """Whether w is there wherever a clique and x are. On the first axis, their order says so."""
    for axis in range(1, values.shape[1]):
        latest = values[x, axis]
        for i in range(cliques.shape[1]):
            latest = max(latest, values[cliques[c, i], axis])
        if values[w, axis] > latest:
            return False
    return True


@kernel
def _extend_without_witness(
    graph: Adjacency, cliques: Integers, values: Floats, found: Integers, control: Integers
) -> int:
    """As :func:`_extend`. A larger clique comes from its facet without the first other vertex."""
    count = int64(0)
    joined = np.empty(len(graph.ptr), np.int64)  # the vertices so far that extend this clique
    for c in range(len(cliques)):
        if stopped(control, c):
            break
        last, first_other = _last_edge(graph, cliques, c)
        pivot = _pivot(graph, cliques, c)
        length = 0
        for k in range(graph.ptr[pivot], graph.ptr[pivot + 1]):
            x = int64(graph.neighbours[k])
            if x >= first_other:
                break
            if graph.times[k] >= last or not _is_joined(graph, cliques, c, x, last):
                continue
            is_needed = True
            for i in range(length - 1, max(length - _WITNESSES, 0) - 1, -1):
                w = joined[i]
                if time_between(graph, x, w) < last and _is_present(values, w, cliques, c, x):
                    is_needed = False
                    break
            if is_needed:
                _write(found, count, cliques, c, x)
                count += 1
            joined[length] = x
            length += 1
    return count
