"""Graphs whose edges enter at given times, and the cliques that they span."""

from __future__ import annotations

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
    cliques = np.ascontiguousarray(cliques)
    size = cliques.shape[1] + 1

    def extend(found: Integers) -> int:
        return run(_extend, graph, cliques, found, size=10 * len(cliques), label="finding cliques")

    count = extend(np.empty((0, size), np.int64))
    what = f"a Rips complex with {count:,} simplices of dimension {size - 1}"
    require_memory(_BYTES_PER_CLIQUE * count, what)
    found = np.empty((count, size), np.int64)
    extend(found)
    return found


@kernel
def _extend(graph: Adjacency, cliques: Integers, found: Integers, control: Integers) -> int:
    """Count the larger cliques, and write as many as ``found`` has room for."""
    count = 0
    size = cliques.shape[1]
    for c in range(len(cliques)):
        if stopped(control, c):
            break
        last = cliques[c, size - 1]
        pivot = last  # the vertex with the fewest neighbours, so that a hub's are not walked
        for i in range(size - 1):
            if vertex_degree(graph, cliques[c, i]) < vertex_degree(graph, pivot):
                pivot = cliques[c, i]
        for k in range(graph.ptr[pivot], graph.ptr[pivot + 1]):
            x = int64(graph.neighbours[k])
            i = 0
            if x <= last or graph.times[k] == np.inf:
                continue
            while i < size and (
                cliques[c, i] == pivot or time_between(graph, cliques[c, i], x) < np.inf
            ):
                i += 1
            if i == size:
                if count < len(found):
                    for j in range(size):
                        found[count, j] = cliques[c, j]
                    found[count, size] = x
                count += 1
    return count
