"""From listed edges, or the entries of a sparse matrix, to a simple undirected graph."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..geometry.metrics import Graph, SparseDistances
from ..modules.arguments import as_numbers, warn
from ..runtime import Floats, Integers, interruptible, require_memory
from .distance_matrices import Rounding

BYTES_PER_EDGE = 150  # while the edges are sorted
BYTES_PER_VERTEX = 100
GRAPH_REMEDY = "Pass a larger max_memory, or take a part of the graph."


class Arcs(NamedTuple):
    """Edges as they were listed: with a direction, and perhaps with loops and repeats."""

    tails: Integers
    heads: Integers
    weights: Floats
    is_single: bool = False  # whether the weights were float32, and so are rounded more


def is_sparse(value: object) -> bool:
    return hasattr(value, "tocoo")


def require_graph(edges: int, n: int) -> None:
    size = BYTES_PER_EDGE * edges + BYTES_PER_VERTEX * n
    require_memory(size, f"a graph of {edges:,} edges on {n:,} vertices", GRAPH_REMEDY)


def stored_entries(matrix: Any) -> Arcs:
    """A stored zero is an entry, but for those that only pad a block or a diagonal."""
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(
            f"a sparse matrix of edges must be square, a row per vertex; got shape {matrix.shape}"
        )
    require_graph(matrix.nnz, matrix.shape[0])
    entries = matrix.tocoo(copy=True)
    count = entries.nnz
    if entries.dtype.kind in "iu":
        entries.data = as_numbers(entries.data, "the matrix")  # small types would wrap in a sum
    interruptible(entries.sum_duplicates, count)
    if entries.nnz < count and entries.dtype != bool:
        warn(
            "the sparse matrix stores some entries more than once, and SciPy adds those up; "
            "list each edge once, or call its sum_duplicates() if the sums are meant"
        )
    if entries.dtype == bool or getattr(matrix, "blocksize", (1, 1)) != (1, 1):
        entries.eliminate_zeros()
    tails = entries.row.astype(np.int64)
    heads = entries.col.astype(np.int64)
    if (is_nan := entries.data != entries.data).any():
        i = is_nan.argmax()
        raise ValueError(f"the entry ({tails[i]}, {heads[i]}) of the matrix is NaN")
    return Arcs(tails, heads, as_numbers(entries.data, "the matrix"), entries.dtype == np.float32)


def sparse_distances(matrix: Any) -> SparseDistances:
    """As for a dense matrix, the diagonal must be zero or infinite."""
    arcs = stored_entries(matrix)
    loops = np.flatnonzero(arcs.tails == arcs.heads)
    _rounding(arcs).check_diagonal(arcs.weights[loops], arcs.tails[loops])
    n = matrix.shape[0]
    return SparseDistances(simple_graph(arcs, n, str), n)


def _rounding(arcs: Arcs) -> Rounding:
    return Rounding(arcs.weights[:: len(arcs.weights) // 10_000 + 1], arcs.is_single)


def simple_graph(arcs: Arcs, n: int, show: Callable[[int], str]) -> Graph:
    """Loops and infinite weights are dropped, and of repeated arcs the least weight counts.

    An edge may be listed in one direction or in both, which must then agree up to rounding.
    """
    rounding = _rounding(arcs)
    is_edge = arcs.tails != arcs.heads
    tails = arcs.tails[is_edge]
    heads = arcs.heads[is_edge]
    weights = arcs.weights[is_edge]

    def name(i: int) -> str:
        return f"the edge from {show(int(tails[i]))} to {show(int(heads[i]))}"

    negative = np.flatnonzero(weights < 0)
    wrong = negative[~rounding.explains(weights[negative], np.zeros(len(negative)))]
    if len(wrong):
        raise ValueError(
            f"{name(wrong[0])} has the weight {weights[wrong[0]]}, but a weight is the scale at "
            "which an edge enters, and the vertices enter at 0; add a constant to all weights"
        )
    weights[negative] = 0

    pairs = np.minimum(tails, heads) * n + np.maximum(tails, heads)
    keys = 2 * pairs + (tails > heads)
    order = interruptible(lambda: np.lexsort((weights, keys)), 2 * len(keys))
    order = order[np.diff(keys[order], prepend=-1) != 0]
    is_reverse = np.diff(pairs[order], prepend=-1) == 0
    forth = order[np.flatnonzero(is_reverse) - 1]
    back = order[is_reverse]
    differs = weights[forth] != weights[back]
    forth = forth[differs]
    back = back[differs]
    is_rounding = rounding.explains(weights[forth], weights[back])
    if not is_rounding.all():
        i = is_rounding.argmin()
        raise ValueError(
            f"{name(forth[i])} has the weight {weights[forth[i]]}, and in the other direction "
            f"{weights[back[i]]}; give both the same value, or list one direction alone"
        )
    weights[forth] = weights[forth] / 2 + weights[back] / 2
    kept = order[~is_reverse & (weights[order] < np.inf)]
    return Graph(np.column_stack(np.divmod(pairs[kept], max(n, 1))), weights[kept])
