"""The shortest loop of a graph on which a cochain is not zero.

If the loop passes through a vertex, it is one edge and the shortest paths from that vertex to its
two ends. So it is enough to run Dijkstra's search from one end of each edge of the cochain.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...linalg import Columns, offsets
from ...runtime import (
    Floats,
    Index,
    Indices,
    Integers,
    helper,
    int64,
    kernel,
    reserve,
    run,
    stopped,
)

# What a search knows of a vertex. The first three hold the number of a search or of a cochain.
_REACHED, _SETTLED, _REMOVED, _ARC, _SUM = range(5)


class Network(NamedTuple):
    """A graph in which edge e is the arc 2e from its lower vertex, and the arc 2e + 1 back."""

    tails: Integers  # of each arc
    lengths: Floats  # of each edge
    ptr: Integers  # the arcs from vertex v are arcs[ptr[v]:ptr[v + 1]], and ascend
    arcs: Integers

    @staticmethod
    def of(edges: Integers, lengths: Floats) -> Network:
        tails = np.unique_inverse(edges.ravel()).inverse_indices.astype(np.int64)
        return Network(tails, lengths, offsets(np.bincount(tails)), tails.argsort(kind="stable"))


class _Search(NamedTuple):
    marks: Integers  # a row per vertex
    distances: Floats
    keys: Floats  # of a binary heap, which may hold a vertex several times
    queued: Integers
    cochain: Integers  # its value on each arc


def shortest_loops(network: Network, cochains: Columns, counts: Integers) -> Columns:
    """For each cochain the shortest such loop among the first ``counts`` edges. One must exist."""
    parts = run(
        _shortest_loops,
        network,
        cochains,
        counts,
        size=len(network.arcs),
        label="finding shortest loops",
        total=len(counts),
    )
    return Columns(*parts, cochains.num_rows, cochains.p).tidied()


@helper
def _push(search: _Search, size: Index, key: float, vertex: Index) -> None:
    place = size
    while place > 0 and search.keys[(place - 1) >> 1] > key:
        parent = (place - 1) >> 1
        search.keys[place] = search.keys[parent]
        search.queued[place] = search.queued[parent]
        place = parent
    search.keys[place] = key
    search.queued[place] = vertex


@helper
def _pop(search: _Search, size: Index) -> Index:
    nearest = search.queued[0]
    last = size - 1
    place = 0
    while 2 * place + 1 < last:
        child = 2 * place + 1
        if child + 1 < last and search.keys[child + 1] < search.keys[child]:
            child += 1
        if search.keys[last] <= search.keys[child]:
            break
        search.keys[place] = search.keys[child]
        search.queued[place] = search.queued[child]
        place = child
    search.keys[place] = search.keys[last]
    search.queued[place] = search.queued[last]
    return nearest


@helper
def _closing_arc(
    network: Network, search: _Search, source: Index, stamp: int, count: Index, best: float, p: int
) -> tuple[Index, float]:
    """The arc that closes the shortest loop through the source, or -1 if none is below ``best``."""
    marks = search.marks
    distances = search.distances
    removed = marks[source, _REMOVED]
    marks[source, _REACHED] = stamp
    marks[source, _ARC] = -1
    marks[source, _SUM] = 0
    distances[source] = 0.0
    _push(search, int64(0), 0.0, source)
    size = int64(1)
    closing = -1
    while size > 0 and 2 * search.keys[0] < best:
        u = _pop(search, size)
        size -= 1
        if marks[u, _SETTLED] == stamp:
            continue
        marks[u, _SETTLED] = stamp
        for k in range(network.ptr[u], network.ptr[u + 1]):
            arc = network.arcs[k]
            if arc >= 2 * count:
                break
            v = network.tails[arc ^ 1]
            distance = distances[u] + network.lengths[arc >> 1]
            total = (marks[u, _SUM] + search.cochain[arc]) % p
            if marks[v, _SETTLED] == stamp:
                if total != marks[v, _SUM] and distance + distances[v] < best:
                    best = distance + distances[v]
                    closing = arc
            elif marks[v, _REMOVED] != removed and (
                marks[v, _REACHED] != stamp or distance < distances[v]
            ):
                marks[v, _REACHED] = stamp
                marks[v, _ARC] = arc
                marks[v, _SUM] = total
                distances[v] = distance
                _push(search, size, distance, v)
                size += 1
    return closing, best


@helper
def _write_loop(
    network: Network, search: _Search, closing: Index, rows: Indices, values: Indices, p: int
) -> Index:
    """Write the arc, the path to its tail, and the path to its head reversed. Gives their count."""
    rows[0] = closing >> 1
    values[0] = p - 1 if closing & 1 else 1
    used = 1
    for side in range(2):
        arc = search.marks[network.tails[closing ^ side], _ARC]
        while arc >= 0:
            rows[used] = arc >> 1
            values[used] = p - 1 if (arc ^ side) & 1 else 1
            used += 1
            arc = search.marks[network.tails[arc], _ARC]
    return used


@kernel
def _shortest_loops(
    network: Network, cochains: Columns, counts: Integers, control: Integers
) -> tuple[Integers, Indices, Indices]:
    n = len(network.ptr) - 1
    arcs = len(network.arcs)
    p = cochains.p
    search = _Search(
        np.zeros((n, 5), np.int64),
        np.empty(n),
        np.empty(arcs + 1),
        np.empty(arcs + 1, np.int64),
        np.zeros(arcs, np.int64),
    )
    ptr = np.zeros(len(counts) + 1, np.int64)
    rows = np.empty(2 * n, np.int32)
    values = np.empty(2 * n, np.int32)
    stamp = int64(0)
    for j in range(len(counts)):
        start = ptr[j]
        rows = reserve(rows, start, 2 * n, control)
        values = reserve(values, start, 2 * n, control)
        entries = range(cochains.ptr[j], cochains.ptr[j + 1])
        for k in entries:
            search.cochain[2 * cochains.rows[k]] = cochains.values[k]
            search.cochain[2 * cochains.rows[k] + 1] = p - cochains.values[k]
        best = np.inf
        for k in entries:
            if stopped(control, j):
                return ptr, rows, values
            source = network.tails[2 * cochains.rows[k]]
            other = network.tails[2 * cochains.rows[k] + 1]
            if max(search.marks[source, _REMOVED], search.marks[other, _REMOVED]) > j:
                continue
            # Every loop through the source is seen now, so later searches go without it.
            search.marks[source, _REMOVED] = j + 1
            stamp += 1
            closing, best = _closing_arc(network, search, source, stamp, counts[j], best, p)
            if closing >= 0:
                used = _write_loop(network, search, closing, rows[start:], values[start:], p)
                ptr[j + 1] = start + used
        for k in entries:
            search.cochain[2 * cochains.rows[k]] = 0
            search.cochain[2 * cochains.rows[k] + 1] = 0
    return ptr, rows[: ptr[-1]], values[: ptr[-1]]
